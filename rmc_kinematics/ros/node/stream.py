"""Take each joint state through the node: decode it, check it, limit its rate, and publish TF and the tool topics.

A message goes one of three ways to /tf, and all give the same transforms:

1. The first message of a layout is decoded and serialized by rclpy. So is the TF of any message that has lost a joint
   to a bad value or to the rate limit.
2. A message of a known layout is unpacked directly, checked in Python, and written into prepared bytes.
3. After a clean message of the second kind, those like it take the shortcut of shortcut.py, unless a rate limit is on.

This code runs for every message, up to thousands of times a second, so each call in it counts.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any

from ...robot.model import Robot
from ..joint_states.decoding import DecodedJointState, JointStateDecoder
from ..joint_states.mapping import JointMapping
from ..joint_states.tracker import JointTracker
from ..log import ThrottledLog
from ..topics import NO_STAMP, Stamp
from .diagnostics import Diagnostics
from .outputs import Outputs
from .rate_limit import RateLimit
from .shortcut import LayoutShortcut
from .tf_output import TfOutput
from .tool_output import ToolOutput


class JointStateStream:
    """Processes the joint states of one robot. The node makes a new stream for each robot that it loads.

    `fast` is the parameter `fast_path`. `clock` gives the stamp for a message that has none.
    """

    def __init__(
        self,
        robot: Robot,
        prefix: str,
        fast: bool,
        outputs: Outputs,
        diagnostics: Diagnostics,
        log: ThrottledLog,
        clock: Callable[[], Stamp],
    ) -> None:
        self.tracker = JointTracker(robot, prefix, log)
        self._decoder = JointStateDecoder(fast)
        self._tf = TfOutput(outputs.tf, self.tracker.robot_without_mimics, prefix) if outputs.tf else None
        self._tool = ToolOutput(outputs.tool_pose, outputs.tool_twist, self.tracker, fast)
        self._diagnostics = diagnostics
        self._clock = clock
        self._rate_limit: RateLimit | None = None
        self._shortcut: LayoutShortcut | None = None

    def limit_rate(self, frequency: float) -> None:
        """Publish each joint at most `frequency` times a second from now on. 0 is no limit."""
        self._rate_limit = RateLimit(frequency) if frequency else None
        self._shortcut = None

    def on_message(self, data: bytes, info: dict[str, Any]) -> None:
        """Process one serialized joint state with rclpy's message `info`. Raise `BadMessage` if it is dropped."""
        shortcut, now = self._shortcut, monotonic()
        if shortcut and (stamp := shortcut.try_message(data, now)):
            mapping = shortcut.mapping
            is_tool_due = mapping.moves_tip
        else:
            message = self._decoder.decode(data)
            if message.stamp == NO_STAMP:
                message.stamp = self._clock()
            stamp = message.stamp
            mapping, is_tool_due = self._check_and_publish_tf(message, now)
        if self._diagnostics.has_several_publishers and mapping.named_joints:
            self._diagnostics.duplicates.note_message(mapping.named_joints, info.get("publication_sequence_number"))
        if is_tool_due and now >= self._tool.idle_until:
            self._tool.publish(stamp, now)

    def _check_and_publish_tf(self, message: DecodedJointState, now: float) -> tuple[JointMapping, bool]:
        """Check a message in full, and publish its TF. Return its mapping, and whether the tool topics are due."""
        self._shortcut = None
        mapping, joints, values, is_clean = self.tracker.update(message, now)
        if not joints:
            self._diagnostics.note_unused(mapping)
            return mapping, False
        if self._rate_limit:
            joints, values = self._rate_limit.admit(joints, values, message.stamp, now)
            if not joints:
                return mapping, False
        if self._tf:
            # Prepared bytes pay only for a layout that repeats, and they cannot leave out any of the mapping's joints.
            if message.layout and joints == mapping.joints:
                self._tf.send_bytes(self._tf.prepared_for_checked_values(mapping).fill(values, message.stamp))
                if is_clean and not self._rate_limit:
                    self._shortcut = LayoutShortcut(message.layout, self.tracker.streak, self._tf, self._clock)
            else:
                self._tf.publish_by_rclpy(joints, values, message.stamp)
        return mapping, mapping.moves_tip

    def publish_held_values(self) -> None:
        """Publish the values that the rate limit held back and that no newer value has replaced."""
        if not self._rate_limit:
            return
        now = monotonic()
        released = self._rate_limit.release(now)
        if self._tf:
            for stamp, (joints, values) in released.items():
                self._tf.publish_by_rclpy(joints, values, stamp)
        if released:
            self._tool.publish(self.tracker.snapshot().stamp, now)
