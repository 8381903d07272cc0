"""Joint values as a `tf2_msgs/TFMessage`: as prepared bytes, or as message objects for rclpy to serialize."""

import struct
from collections.abc import Sequence
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from ..robot.joint import Joint
from ..robot.unroll import unroll
from ..spatial import formulas
from ..spatial.components import Components, Floats
from ..spatial.conversions import quaternion_from_matrix
from .messages import build_transform

Stamp = tuple[int, int]


def header(stamp: Stamp, frame: str) -> Header:
    return Header(stamp=Time(sec=stamp[0], nanosec=stamp[1]), frame_id=frame)


def _cdr_string(text: str) -> bytes:
    encoded = text.encode() + b"\0"
    return struct.pack("<I", len(encoded)) + encoded + bytes(-len(encoded) % 4)


class Edge:
    """One joint's transform, with everything that does not depend on its value worked out."""

    def __init__(self, joint: Joint, prefix: str) -> None:
        self.parent, self.child = prefix + joint.parent, prefix + joint.child
        self._position = joint.origin[:3, 3].tolist()
        self._rotation = quaternion_from_matrix(joint.origin[:3, :3]).tolist()
        self._turned = formulas.product(self._rotation, (*joint.axis, 0.0))
        self._slide = (joint.origin[:3, :3] @ joint.axis).tolist() if joint.slides else None

    def at(self, m: Any, value: Any) -> Components:
        """Translation and quaternion, as a formula. A turn is origin * (axis sin(value / 2), cos(value / 2))."""
        if self._slide:
            return *(start + value * step for start, step in zip(self._position, self._slide)), *self._rotation
        half = 0.5 * value
        c, s = m.cos(half), m.sin(half)
        return *self._position, *(c * start + s * end for start, end in zip(self._rotation, self._turned))


class PreparedTf:
    """The serialized message of some joints, laid out once. Filling it takes one unrolled formula and one `pack`."""

    def __init__(self, edges: Sequence[Edge]) -> None:
        count, layout = len(edges), "<8s"
        names = [_cdr_string(edge.parent) + _cdr_string(edge.child) for edge in edges]
        for index, text in enumerate(names):
            # Doubles lie at multiples of 8. The first transform starts at 4, after the count, and every other at 0.
            layout += f"iI{len(text)}s{(len(text) + 4 * (index == 0)) % 8}x7d"

        def fields(m: Any, given: Components) -> Components:
            stamp, values, (start, *texts) = given[:2], given[2 : 2 + count], given[2 + count :]
            return [start, *(x for edge, q, text in zip(edges, values, texts) for x in (*stamp, text, *edge.at(m, q)))]

        self._texts = struct.pack("<4sI", b"\0\1\0\0", count), *names
        self._fields, self._pack = unroll(fields, 3 + 2 * count), struct.Struct(layout).pack

    def fill(self, values: tuple[float, ...], stamp: Stamp) -> bytes:
        return self._pack(*self._fields(Floats, stamp + values + self._texts))


def tf_message(edges: Sequence[Edge], values: Sequence[float], stamp: Stamp) -> TFMessage:
    return TFMessage(
        transforms=[
            TransformStamped(
                header=header(stamp, edge.parent),
                child_frame_id=edge.child,
                transform=build_transform(*edge.at(Floats, value)),
            )
            for edge, value in zip(edges, values)
        ]
    )
