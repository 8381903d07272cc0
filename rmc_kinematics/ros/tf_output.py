"""Joint values as a `tf2_msgs/TFMessage`: as prepared bytes, or as message objects for rclpy to serialize."""

import struct
from collections.abc import Sequence
from math import cos, sin

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from ..robot.joint import Joint
from ..spatial import formulas
from ..spatial.conversions import quaternion_from_matrix
from .messages import build_transform

Stamp = tuple[int, int]

_START = struct.Struct("<4sI")


def header(stamp: Stamp, frame: str) -> Header:
    return Header(stamp=Time(sec=stamp[0], nanosec=stamp[1]), frame_id=frame)


def _cdr_string(text: str) -> bytes:
    encoded = text.encode() + b"\0"
    return struct.pack("<I", len(encoded)) + encoded + bytes(-len(encoded) % 4)


class Edge:
    """One joint's transform, with everything that does not depend on its value worked out."""

    def __init__(self, joint: Joint, prefix: str) -> None:
        self.parent, self.child = prefix + joint.parent, prefix + joint.child
        rotation = quaternion_from_matrix(joint.origin[:3, :3]).tolist()
        turned = formulas.product(rotation, (*joint.axis, 0.0))
        self._turning = (*joint.origin[:3, 3].tolist(), *rotation, *turned)
        self._slide = (joint.origin[:3, :3] @ joint.axis).tolist() if joint.slides else None
        self.names = _cdr_string(self.parent) + _cdr_string(self.child)
        # Doubles lie at multiples of 8. The first transform starts at 4, after the count, and every other at 0.
        self.pack_first, self.pack_later = (
            struct.Struct(f"<iI{len(self.names)}s{(start + len(self.names)) % 8}x7d").pack for start in (4, 0)
        )

    def at(self, value: float) -> tuple[float, ...]:
        """Translation and quaternion. A turn is origin * (axis sin(value / 2), cos(value / 2))."""
        px, py, pz, x, y, z, w, tx, ty, tz, tw = self._turning
        if self._slide:
            sx, sy, sz = self._slide
            return px + sx * value, py + sy * value, pz + sz * value, x, y, z, w
        c, s = cos(0.5 * value), sin(0.5 * value)
        return px, py, pz, c * x + s * tx, c * y + s * ty, c * z + s * tz, c * w + s * tw


def tf_bytes(edges: Sequence[Edge], values: Sequence[float], stamp: Stamp) -> bytes:
    sec, nanosec = stamp
    parts = [_START.pack(b"\0\1\0\0", len(edges))]
    for edge, value in zip(edges, values):
        pack = edge.pack_later if len(parts) > 1 else edge.pack_first
        parts.append(pack(sec, nanosec, edge.names, *edge.at(value)))
    return b"".join(parts)


def tf_message(edges: Sequence[Edge], values: Sequence[float], stamp: Stamp) -> TFMessage:
    return TFMessage(
        transforms=[
            TransformStamped(
                header=header(stamp, edge.parent), child_frame_id=edge.child, transform=build_transform(*edge.at(value))
            )
            for edge, value in zip(edges, values)
        ]
    )
