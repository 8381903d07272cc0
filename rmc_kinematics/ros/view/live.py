"""Run `rmc view --live`: show the robot on `robot_description` in a browser, posed by /tf and /tf_static.

It publishes nothing, and does no kinematics of its own. The picture shows what TF says.
"""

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
from ..listening import listening_node
from ..messages import pose_from_msg
from ..topics import LATCHED, STATIC_TF_LISTENER_QOS, TF_LISTENER_QOS
from .signals import signals_deferred

_SECONDS_BETWEEN_PICTURES = 0.05
# Without messages, the page is still refreshed this often.
_LONGEST_SPIN_SECONDS = 0.2
# After this long without a transform of the robot, the page warns that it may be out of date.
_SECONDS_UNTIL_STALE = 2.0
_STALE_WARNING = "No transforms are coming, so the picture may be out of date."
# This bounds the memory, against a publisher whose frames keep changing.
_MOST_FRAMES = 10_000

# The latest `TransformStamped` of each child frame.
_Transforms = dict[str, Any]


def _poses_in_base(robot: Robot, prefix: str, transforms: _Transforms) -> dict[str, Array]:
    """Return base_T_frame for each frame that TF joins to the base frame along the robot's own joints."""
    poses = {robot.base_frame: np.eye(4)}
    for joint in tree_of(robot).downward:
        stamped = transforms.get(prefix + joint.child)
        if stamped is None or stamped.header.frame_id != prefix + joint.parent:
            continue
        if joint.parent in poses:
            poses[joint.child] = poses[joint.parent] @ pose_from_msg(stamped.transform)
    return poses


def _prefix_in_tf(robot: Robot, transforms: _Transforms, namespace: str) -> str:
    """Guess the prefix that TF has before the URDF's names, from the frames that end like the robot's first link.

    For `link_1`, the frames `left/link_1` and `right/link_1` give two candidates. No prefix is preferred, then the
    namespace, and then a candidate that is the only one.
    """
    joints = tree_of(robot).downward
    first_link = joints[0].child if joints else ""
    candidates = {frame.removesuffix(first_link) for frame in transforms if frame.endswith(first_link)}
    for preferred in ("", namespace.strip("/") + "/"):
        if preferred in candidates:
            return preferred
    return candidates.pop() if len(candidates) == 1 else ""


class _LivePageUpdater:
    """Listens to the description and to TF, and brings the page up to date at each `refresh`."""

    def __init__(self, page: Page, tip: str | None, namespace: str) -> None:
        self._page = page
        self._tip = tip
        self._robot: Robot | None = None
        self._description_error = ""
        self._transforms: _Transforms = {}
        # The robot's links by their names in TF, and when a transform of one of them came last.
        self._links_in_tf: set[str] = set()
        self._last_arrival_time = time.monotonic()
        self._is_drawn = False
        self.node = node = listening_node("rmc_view", namespace)
        node.create_subscription(String, "robot_description", self._on_description, LATCHED)
        node.create_subscription(TFMessage, "/tf", self._on_transforms, TF_LISTENER_QOS)
        node.create_subscription(TFMessage, "/tf_static", self._on_transforms, STATIC_TF_LISTENER_QOS)

    def _on_description(self, message: String) -> None:
        try:
            source = read_description(message.data, Options(tip=self._tip))
        except KinematicsError as error:
            self._description_error = str(error)
            return
        self._robot = source.robot
        self._description_error = ""
        self._is_drawn = False
        self._page.draw(source, plan_sweep(source.robot).centre)

    def _on_transforms(self, message: TFMessage) -> None:
        if len(self._transforms) > _MOST_FRAMES:
            self._transforms.clear()
        self._transforms.update({stamped.child_frame_id: stamped for stamped in message.transforms})
        # Odometry or another arm may keep /tf busy long after this robot's transforms have stopped.
        if any(stamped.child_frame_id in self._links_in_tf for stamped in message.transforms):
            self._last_arrival_time = time.monotonic()
        self._is_drawn = False

    def refresh(self) -> None:
        """Redraw the robot if anything has changed, or else tell the user what is missing."""
        if self._description_error:
            self._page.say(self._description_error, "error")
        elif self._robot is None:
            self._page.say(f"Waiting for {self.node.resolve_topic_name('robot_description')}.", "warning")
        elif not self._is_drawn:
            self._is_drawn = True
            self._draw(self._robot)
        elif self._is_stale:
            self._page.say(_STALE_WARNING, "warning")

    @property
    def _is_stale(self) -> bool:
        return time.monotonic() - self._last_arrival_time > _SECONDS_UNTIL_STALE

    def _draw(self, robot: Robot) -> None:
        prefix = _prefix_in_tf(robot, self._transforms, self.node.get_namespace())
        links_in_tf = {prefix + joint.child for joint in tree_of(robot).joints}
        if links_in_tf != self._links_in_tf:  # Nothing has been counted for a new robot or prefix yet.
            self._links_in_tf = links_in_tf
            self._last_arrival_time = time.monotonic()
        try:
            poses = _poses_in_base(robot, prefix, self._transforms)
        except KinematicsError as error:
            self._page.say(f"A transform cannot be used: {error}", "error")
            return
        self._page.show(poses)
        if self._is_stale:
            self._page.say(_STALE_WARNING, "warning")
        elif missing_count := len(robot.frames) - len(poses):
            self._page.say(f"{missing_count} frames are not in TF yet.", "warning")
        else:
            self._page.say("")


def follow(page: Page, tip: str | None = None, namespace: str = "", check: Callable[[], None] = lambda: None) -> None:
    """Keep the page up to date until Ctrl-C, or until `check` raises an error. It is called before each refresh."""
    if not rclpy.ok():
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        updater = _LivePageUpdater(page, tip, namespace)
        executor = SingleThreadedExecutor()
        executor.add_node(updater.node)
        last_refresh_time = 0.0
        while True:
            with signals_deferred():
                executor.spin_once(timeout_sec=_LONGEST_SPIN_SECONDS)
            if time.monotonic() - last_refresh_time > _SECONDS_BETWEEN_PICTURES:
                check()
                updater.refresh()
                last_refresh_time = time.monotonic()
    finally:
        rclpy.try_shutdown()
