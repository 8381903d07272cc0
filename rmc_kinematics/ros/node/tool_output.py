"""Publish the tip's pose on `~/tool_pose` and its velocity on `~/tool_twist`, both in the base frame.

Each is computed only while its topic has a subscriber.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3

from ...compute.formula import FLOATS, Components, Formula, Math
from ...robot.chain import Chain, dot
from ...robot.model import tree_of
from ...spatial import formulas
from ..joint_states.tracker import JointTracker, values_if_known
from ..messages import NUMBERS_IN_A_POSE, build_pose
from ..topics import Stamp, header
from .prepared import (
    DOUBLE_SIZE,
    LITTLE_ENDIAN_CDR,
    STAMP_SIZE,
    PreparedMessage,
    aligned_for_doubles,
    bytes_sender,
    cdr_string,
)

# Subscribers are counted no more often than this. At 1 kHz, counting them for each message is much of its cost.
_SECONDS_BETWEEN_COUNTS = 0.1
_NUMBERS_IN_A_TWIST = 6


def prepare_stamped(frame: str, formula: Formula, input_count: int, result_count: int) -> PreparedMessage:
    """Prepare a message such as `PoseStamped`: a header with this frame, and then the formula's results as doubles."""
    name = cdr_string(frame)
    name_end = len(LITTLE_ENDIAN_CDR) + STAMP_SIZE + len(name)
    block_start = aligned_for_doubles(name_end)
    after_stamp = name + bytes(block_start - name_end) + bytes(DOUBLE_SIZE * result_count)
    return PreparedMessage([LITTLE_ENDIAN_CDR, after_stamp], [block_start], result_count, formula, input_count)


class ToolOutput:
    """Publishes the tool topics for the tracker's robot. With `fast` off, rclpy serializes the messages."""

    def __init__(self, pose_publisher: Any, twist_publisher: Any, tracker: JointTracker, fast: bool) -> None:
        self._pose_publisher = pose_publisher
        self._twist_publisher = twist_publisher
        self._send_pose_bytes = bytes_sender(pose_publisher)
        self._tracker = tracker
        self._joint_count = len(tracker.joint_names)
        self._fast = fast
        self._frame = tracker.prefix + tracker.robot.base_frame
        self._next_count_time = 0.0
        self._pose_is_wanted = False
        self._twist_is_wanted = False
        # Before this time `publish` would do nothing, so the stream saves itself the call.
        self.idle_until = 0.0

    @cached_property
    def _chain(self) -> Chain:
        robot = self._tracker.robot_without_mimics
        return Chain(tree_of(robot), robot.base_frame, robot.tip)

    def _pose_formula(self, m: Math, q: Components) -> Components:
        """Return base_T_tip as x, y, z, qx, qy, qz, qw."""
        rows = self._chain.end_pose(m, q)  # the 3x4 matrix [R | p]
        position = [row[3] for row in rows]
        rotation = [entry for row in rows for entry in row[:3]]
        quaternion = formulas.write_quaternion(m, formulas.read_rotation(m, rotation))
        return [*position, *quaternion]

    def _twist_formula(self, m: Math, q_and_velocities: Components) -> Components:
        """Return (v, w) = J(q) dq/dt: the velocity of the tip's origin in m/s and its angular velocity in rad/s."""
        q, velocities = q_and_velocities[: self._joint_count], q_and_velocities[self._joint_count :]
        _, jacobian_columns = self._chain.pose_and_columns(m, q)
        return [dot(jacobian_row, velocities) for jacobian_row in zip(*jacobian_columns)]

    @cached_property
    def _prepared_pose(self) -> PreparedMessage:
        return prepare_stamped(self._frame, self._pose_formula, self._joint_count, NUMBERS_IN_A_POSE)

    @cached_property
    def _prepared_twist(self) -> PreparedMessage:
        return prepare_stamped(self._frame, self._twist_formula, 2 * self._joint_count, _NUMBERS_IN_A_TWIST)

    def publish(self, stamp: Stamp, now: float) -> None:
        """Publish the topics that have a subscriber, provided that every joint on the chain to the tip is known."""
        if now >= self._next_count_time:
            self._next_count_time = now + _SECONDS_BETWEEN_COUNTS
            self._pose_is_wanted = self._pose_publisher.get_subscription_count() > 0
            self._twist_is_wanted = self._twist_publisher.get_subscription_count() > 0
        if not (self._pose_is_wanted or self._twist_is_wanted):
            self.idle_until = self._next_count_time
            return
        q = self._tracker.positions_for_tip()
        if q is None:
            return
        if self._pose_is_wanted:
            if self._fast:
                self._send_pose_bytes(self._prepared_pose.fill(q, stamp))
            else:
                pose = build_pose(*self._pose_formula(FLOATS, q))
                self._pose_publisher.publish(PoseStamped(header=header(stamp, self._frame), pose=pose))
        if self._twist_is_wanted:
            self._publish_twist(q, stamp)

    def _publish_twist(self, q: Sequence[float], stamp: Stamp) -> None:
        velocities = values_if_known(self._tracker.snapshot().velocities, self._tracker.tip_joints)
        if not velocities:  # Many drivers send none.
            return
        if self._fast:
            self._twist_publisher.publish(self._prepared_twist.fill([*q, *velocities], stamp))
        else:
            vx, vy, vz, wx, wy, wz = self._twist_formula(FLOATS, [*q, *velocities])
            twist = Twist(linear=Vector3(x=vx, y=vy, z=vz), angular=Vector3(x=wx, y=wy, z=wz))
            self._twist_publisher.publish(TwistStamped(header=header(stamp, self._frame), twist=twist))
