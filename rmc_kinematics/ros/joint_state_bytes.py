"""Reading serialized `sensor_msgs/JointState` messages without building message objects.

A driver sends the same names every time, so the place of every number is the same too. The first message of each
layout goes through rclpy. Later ones that match it in everything but the numbers are unpacked directly.
"""

import struct
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ..errors import KinematicsError

MAX_LAYOUTS = 128
# Bytes of messages, summed over the remembered layouts.
MAX_REMEMBERED = 1_000_000

_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}
_ENCAPSULATION = 4
_STAMP: Any = struct.Struct("<4xiI").unpack_from


# The stamp, the names, the positions, the velocities, and whether the message had a known layout.
# A plain tuple, because a named one takes as long to build as the message takes to read.
Reading = tuple[tuple[int, int], tuple[str, ...], Sequence[float], Sequence[float], bool]


class _Layout:
    """The structure of one CDR message. Building it checks every length against the bytes that are there."""

    def __init__(self, data: bytes) -> None:
        if data[:2] not in _BYTE_ORDERS:
            raise KinematicsError("it is not in CDR encoding")
        self.order, self.size = _BYTE_ORDERS[data[:2]], len(data)
        self._data, self._offset = data, 0
        # The runs of bytes that must stay the same, with their offsets. Padding may hold anything, and is left out.
        self.fixed: list[tuple[bytes, int]] = []
        self._take(2, fixed=True)
        self._take(10)
        self._take(self._count() - 1)
        self._terminator()
        self.names = tuple(self._name().decode(errors="replace") for _ in range(self._count()))
        self.positions, self.velocities, _ = self._doubles(), self._doubles(), self._doubles()
        del self._data

    def _take(self, size: int, fixed: bool = False) -> bytes:
        start, self._offset = self._offset, self._offset + size
        if size < 0 or self._offset > self.size:
            raise KinematicsError("it is cut off or garbled")
        if fixed:
            adjoins = self.fixed and self.fixed[-1][1] + len(self.fixed[-1][0]) == start
            first = self.fixed.pop()[1] if adjoins else start
            self.fixed.append((self._data[first : self._offset], first))
        return self._data[start : self._offset]

    def _align(self, size: int) -> None:
        self._take((_ENCAPSULATION - self._offset) % size)

    def _count(self) -> int:
        self._align(4)
        return struct.unpack(self.order + "I", self._take(4, fixed=True))[0]

    def _terminator(self) -> None:
        if self._take(1, fixed=True) != b"\0":
            raise KinematicsError("a string in it does not end")

    def _name(self) -> bytes:
        length = self._count() - 1
        name = self._take(length, fixed=True)
        self._terminator()
        if b"\0" in name:
            raise KinematicsError("a name in it is garbled")
        return name

    def _doubles(self) -> Callable[[bytes], tuple[float, ...]]:
        """What unpacks the next sequence from a message of this layout."""
        count = self._count()
        self._align(8 if count else 1)
        start = self._offset
        self._take(8 * count)
        return struct.Struct(f"<{start}x{count}d").unpack_from


class JointStateReader:
    """With `fast` off, every message goes through rclpy."""

    def __init__(self, fast: bool = True) -> None:
        self._fast = fast
        self._by_size: dict[int, list[_Layout]] = {}
        self.layouts: deque[_Layout] = deque()

    def read(self, data: bytes) -> Reading:
        for layout in self._by_size.get(len(data), ()):
            for run, offset in layout.fixed:
                if not data.startswith(run, offset):
                    break
            else:
                return _STAMP(data), layout.names, layout.positions(data), layout.velocities(data), True
        # The check comes first, because rclpy allocates whatever a garbled length asks for.
        layout = _Layout(data)
        try:
            message = deserialize_message(data, JointState)
        except (RuntimeError, ValueError, SystemError) as error:
            raise KinematicsError(f"rclpy cannot read it ({error})") from None
        names, stamp = tuple(message.name), message.header.stamp
        if self._fast and layout.order == "<" and layout.names == names:
            self._remember(layout)
        return (stamp.sec, stamp.nanosec), names, message.position, message.velocity, False

    def _remember(self, layout: _Layout) -> None:
        self.layouts.append(layout)
        self._by_size.setdefault(layout.size, []).append(layout)
        while len(self.layouts) > MAX_LAYOUTS or sum(known.size for known in self.layouts) > MAX_REMEMBERED:
            oldest = self.layouts.popleft()
            self._by_size[oldest.size].remove(oldest)
            if not self._by_size[oldest.size]:
                del self._by_size[oldest.size]
