"""`rmc view --live`: the robot on `robot_description`, where /tf and /tf_static put it. It publishes nothing."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...formats.options import Options
from ...load import read_description
from ...robot.model import Robot, tree_of
from ...show.browser.page import Page
from ...show.sweep import plan_sweep
from ..listening import ANY_TF, EVERY_STATIC, listening_node
from ..messages import pose_from_msg
from ..topics import LATCHED

_SECONDS_BETWEEN_PICTURES = 0.05
_SECONDS_UNTIL_STALE = 2.0
_MOST_FRAMES = 10_000


def _poses(robot: Robot, prefix: str, transforms: dict[str, Any]) -> dict[str, Array]:
    """Of the frames that TF joins to the base frame by the robot's own joints."""
    base_T = {robot.base_frame: np.eye(4)}
    for joint in tree_of(robot).downward:
        stamped = transforms.get(prefix + joint.child)
        if joint.parent in base_T and stamped and stamped.header.frame_id == prefix + joint.parent:
            base_T[joint.child] = base_T[joint.parent] @ pose_from_msg(stamped.transform)
    return base_T


def _prefix_in_tf(robot: Robot, transforms: dict[str, Any], namespace: str) -> str | None:
    """What TF has before the description's names: nothing, the namespace, or the only prefix that fits."""
    first = tree_of(robot).downward[0].child if tree_of(robot).downward else ""
    prefixes = {frame.removesuffix(first) for frame in transforms if frame.endswith(first)}
    for likely in ("", namespace.strip("/") + "/"):
        if likely in prefixes:
            return likely
    return prefixes.pop() if len(prefixes) == 1 else None


class _Follower:
    def __init__(self, page: Page, tip: str | None, namespace: str) -> None:
        self._page, self._tip = page, tip
        self._robot: Robot | None = None
        self._transforms: dict[str, Any] = {}
        self._is_drawn, self._heard_at, self._fault = False, time.monotonic(), ""
        self.node = node = listening_node("rmc_view", namespace)
        node.create_subscription(String, "robot_description", self._on_description, LATCHED)
        node.create_subscription(TFMessage, "/tf", self._on_transforms, ANY_TF)
        node.create_subscription(TFMessage, "/tf_static", self._on_transforms, EVERY_STATIC)

    def _on_description(self, message: String) -> None:
        try:
            source = read_description(message.data, Options(tip=self._tip))
        except KinematicsError as error:
            self._fault = str(error)
            return
        self._robot, self._fault, self._is_drawn = source.robot, "", False
        self._page.draw(source, plan_sweep(source.robot).centre)

    def _on_transforms(self, message: TFMessage) -> None:
        if len(self._transforms) > _MOST_FRAMES:
            self._transforms.clear()
        self._transforms.update({stamped.child_frame_id: stamped for stamped in message.transforms})
        self._is_drawn, self._heard_at = False, time.monotonic()

    def refresh(self) -> None:
        if self._fault:
            self._page.say(self._fault, "error")
        elif self._robot is None:
            self._page.say(f"Waiting for {self.node.resolve_topic_name('robot_description')}.", "warning")
        elif not self._is_drawn:
            self._is_drawn = True
            self._draw(self._robot)
        elif time.monotonic() - self._heard_at > _SECONDS_UNTIL_STALE:
            self._page.say("No transforms are coming, so the picture may be out of date.", "warning")

    def _draw(self, robot: Robot) -> None:
        prefix = _prefix_in_tf(robot, self._transforms, self.node.get_namespace())
        try:
            base_T = _poses(robot, prefix or "", self._transforms)
        except KinematicsError as error:
            self._page.say(f"A transform cannot be used: {error}", "error")
            return
        self._page.show(base_T)
        missing = len(robot.frames) - len(base_T)
        self._page.say(f"{missing} frames are not in TF yet." if missing else "", "warning")


def follow(page: Page, tip: str | None = None, namespace: str = "", check: Callable[[], None] = lambda: None) -> None:
    """Until Ctrl-C, or until `check` raises an error."""
    if not rclpy.ok():
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        follower, executor = _Follower(page, tip, namespace), SingleThreadedExecutor()
        executor.add_node(follower.node)
        shown_at = 0.0
        while True:
            executor.spin_once(timeout_sec=0.2)
            if time.monotonic() - shown_at > _SECONDS_BETWEEN_PICTURES:
                check()
                follower.refresh()
                shown_at = time.monotonic()
    finally:
        rclpy.try_shutdown()
