"""Turn joint values into a `tf2_msgs/TFMessage`, either as prepared bytes or as objects for rclpy to serialize.

Each joint gives one transform, parent_T_child, as a translation in metres and a quaternion x, y, z, w.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

from geometry_msgs.msg import TransformStamped
from tf2_msgs.msg import TFMessage

from ...compute.formula import FLOATS, Components, Formula, Math, Number
from ...robot.joint import Joint
from ...robot.model import Robot, tree_of
from ...spatial import formulas
from ...spatial.conversions import quaternion_from_matrix
from ..joint_states.decoding import MAX_LAYOUTS
from ..joint_states.mapping import JointMapping, JointValueTuple
from ..messages import NUMBERS_IN_A_POSE, build_transform
from ..topics import Stamp, header
from .prepared import (
    DOUBLE_SIZE,
    LITTLE_ENDIAN_CDR,
    STAMP_SIZE,
    PreparedMessage,
    aligned_for_doubles,
    bytes_sender,
    cdr_string,
    cdr_uint32,
)


class Edge:
    """One edge of the TF tree: a joint's transform as a function of the joint's value q.

    The joint's origin has the position p and the rotation R, whose quaternion is r. Its axis u is in the child frame.

        prismatic:  translation = p + q R u     quaternion = r
        revolute:   translation = p             quaternion = r * (u sin(q/2), cos(q/2))
                                                           = cos(q/2) r + sin(q/2) r * (u, 0)

    A fixed joint is a revolute one at q = 0. All that does not depend on q is computed once.
    """

    def __init__(self, joint: Joint, prefix: str) -> None:
        self.parent = prefix + joint.parent
        self.child = prefix + joint.child
        rotation = joint.origin[:3, :3]
        self._position = joint.origin[:3, 3].tolist()
        self._quaternion = quaternion_from_matrix(rotation).tolist()
        self._quaternion_times_axis = formulas.product(self._quaternion, (*joint.axis, 0.0))
        self._prismatic_direction = (rotation @ joint.axis).tolist() if joint.slides else None

    def transform(self, m: Math, q: Number) -> Components:
        """Return x, y, z, qx, qy, qz, qw for a joint value in radians or metres. This can be part of a formula."""
        if self._prismatic_direction:
            translation = [p + q * direction for p, direction in zip(self._position, self._prismatic_direction)]
            return translation + self._quaternion
        half_angle = 0.5 * q
        cos, sin = m.cos(half_angle), m.sin(half_angle)
        quaternion = [cos * r + sin * r_u for r, r_u in zip(self._quaternion, self._quaternion_times_axis)]
        return self._position + quaternion


def prepare_tf(edges: Sequence[Edge], joint_values: Formula, input_count: int) -> PreparedMessage:
    """Prepare the TF message of some joints. `joint_values` computes their values from the inputs of `fill`.

    After the number of transforms, each one is a stamp, the parent's name, the child's name, padding and seven doubles.
    """
    pieces = [LITTLE_ENDIAN_CDR + cdr_uint32(len(edges))]
    block_starts = []
    message_size = len(pieces[0])
    for edge in edges:
        names = cdr_string(edge.parent) + cdr_string(edge.child)
        names_end = message_size + STAMP_SIZE + len(names)
        block_start = aligned_for_doubles(names_end)
        message_size = block_start + NUMBERS_IN_A_POSE * DOUBLE_SIZE
        pieces.append(names + bytes(message_size - names_end))
        block_starts.append(block_start)

    def transforms(m: Math, inputs: Components) -> Components:
        numbers: list[Number] = []
        for edge, q in zip(edges, joint_values(m, inputs)):
            numbers += edge.transform(m, q)
        return numbers

    return PreparedMessage(pieces, block_starts, NUMBERS_IN_A_POSE, transforms, input_count)


def tf_message(edges: Sequence[Edge], values: Sequence[float], stamp: Stamp) -> TFMessage:
    """Build the TF message of some joints at these values, as rclpy's objects."""
    transforms = [
        TransformStamped(
            header=header(stamp, edge.parent),
            child_frame_id=edge.child,
            transform=build_transform(*edge.transform(FLOATS, q)),
        )
        for edge, q in zip(edges, values)
    ]
    return TFMessage(transforms=transforms)


def static_message(robot: Robot | None, prefix: str, stamp: Stamp) -> TFMessage:
    """Build the message for /tf_static, with all of the robot's fixed joints. It is empty if there is no robot."""
    joints = tree_of(robot).joints if robot else ()
    edges = [Edge(joint, prefix) for joint in joints if not joint.moves]
    return tf_message(edges, [0.0] * len(edges), stamp)


class TfOutput:
    """Publishes /tf for one robot. A joint is known by its index in the robot's `joint_names`."""

    def __init__(self, publisher: Any, robot: Robot, prefix: str) -> None:
        self._publisher = publisher
        by_name = tree_of(robot).by_name
        self._edges = [Edge(by_name[name], prefix) for name in robot.joint_names]
        # Preparing a message costs as much as publishing several, so the prepared ones are cached for each mapping.
        self.prepared_for_checked_values = lru_cache(MAX_LAYOUTS)(self._prepare_for_checked_values)
        self.prepared_for_raw_positions = lru_cache(MAX_LAYOUTS)(self._prepare_for_raw_positions)

    @cached_property
    def send_bytes(self) -> Callable[[bytes | None], None]:
        """The function that publishes a filled-in prepared message."""
        return bytes_sender(self._publisher)

    def _prepare_for_checked_values(self, mapping: JointMapping) -> PreparedMessage:
        """Prepare a message whose inputs are the values of `mapping.joints`, which the tracker has checked."""
        edges = [self._edges[joint] for joint in mapping.joints]
        return prepare_tf(edges, lambda m, values: values, len(mapping.joints))

    def _prepare_for_raw_positions(self, mapping: JointMapping) -> PreparedMessage:
        """Prepare a message whose inputs are a joint state's raw positions. It refuses any that are past a limit."""

        def checked_values(m: Math, positions: Components) -> Components:
            values = mapping.joint_values(positions)
            m.require(mapping.within_limits(values), "is past a limit")
            return values

        edges = [self._edges[joint] for joint in mapping.joints]
        return prepare_tf(edges, checked_values, len(mapping.names))

    def publish_by_rclpy(self, joints: tuple[int, ...], values: JointValueTuple, stamp: Stamp) -> None:
        """Publish any set of joints, with no preparation."""
        self._publisher.publish(tf_message([self._edges[joint] for joint in joints], values, stamp))
