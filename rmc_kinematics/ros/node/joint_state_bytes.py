"""Reading serialized `sensor_msgs/JointState` messages without building message objects.

A driver sends the same names every time, so the place of every number is the same too. The first message of each
layout goes through rclpy. Later ones that match it in everything but the numbers are unpacked directly.

Only lengths are checked here. What the bytes of a string mean is left to rclpy, so we read whatever it reads.
"""

import struct
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ...errors import KinematicsError
from ..topics import Stamp

MAX_LAYOUTS = 128
# Bytes of messages, summed over the remembered layouts.
MAX_REMEMBERED = 1_000_000

# A message starts with four bytes that name its encoding. Alignment counts from their end.
_ENCAPSULATION = 4
_STAMP_SIZE = 8
# The second of those bytes is odd for little-endian numbers. From this value on it means CDR version 2.
_FIRST_CDR2 = 6


class BadMessage(KinematicsError):
    """A joint state that cannot be used. `kind` is the same for all messages with the same fault."""

    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind


@dataclass(slots=True)
class Reading:
    """`layout` is None unless the message had one that was seen before."""

    stamp: Stamp
    names: tuple[str, ...]
    positions: Sequence[float]
    velocities: Sequence[float]
    layout: "Layout | None"


class Layout:
    """The structure of one CDR message. Building it checks every length against the bytes that are there.

    `unpack` takes a message of this size apart in one call. Of its fields, those that `structure` picks must be as
    `expected`. Padding may hold anything, and is skipped.
    """

    def __init__(self, data: bytes) -> None:
        self.size = len(data)
        # As rclpy read them. The reader fills them in.
        self.names: tuple[str, ...] = ()
        self._data, self._offset = data, 0
        # The format of `unpack` in pieces, the number of its fields so far, and those that must not change.
        self._format: list[str] = []
        self._fields = 0
        self._fixed: list[int] = []

        encoding = self._take_fixed(_ENCAPSULATION)[1]
        self._order = "<" if encoding % 2 else ">"
        self._double_alignment = 8 if encoding < _FIRST_CDR2 else 4
        self.stamp = self._take(_STAMP_SIZE, "iI", 2)
        self._skip(self._count())  # frame_id, which micro-ROS sends with length 0 and no terminator
        for _ in range(self._count()):
            self._take_fixed(self._count())  # a name
        self.positions = self._doubles()
        self.velocities = self._doubles()
        self._doubles(are_wanted=False)  # the efforts
        self.unpack = struct.Struct(self._order + "".join(self._format)).unpack_from
        self.structure = itemgetter(*self._fixed)
        self.expected = self.structure(self.unpack(data))
        del self._data, self._format

    def _take(self, size: int, code: str, fields: int) -> slice:
        """Where the next `size` bytes will be among the fields."""
        self._offset += size
        if self._offset > self.size:
            raise BadMessage("garbled", "it is cut off or garbled")
        self._format.append(code)
        self._fields += fields
        return slice(self._fields - fields, self._fields)

    def _skip(self, size: int) -> None:
        if size:
            self._take(size, f"{size}x", 0)

    def _take_fixed(self, size: int) -> bytes:
        """Runs that touch are joined, so that a message is recognised in few comparisons."""
        if self._format and self._format[-1].endswith("s"):
            self._take(size, f"{int(self._format.pop()[:-1]) + size}s", 0)
        else:
            self._fixed.append(self._take(size, f"{size}s", 1).start)
        return self._data[self._offset - size : self._offset]

    def _align(self, size: int) -> None:
        self._skip((_ENCAPSULATION - self._offset) % size)

    def _count(self) -> int:
        """The length of the string or sequence that comes next."""
        self._align(4)
        return struct.unpack(self._order + "I", self._take_fixed(4))[0]

    def _doubles(self, are_wanted: bool = True) -> slice:
        count = self._count()
        if not count:
            return slice(0)
        self._align(self._double_alignment)
        return self._take(8 * count, f"{count}d", count) if are_wanted else self._take(8 * count, f"{8 * count}x", 0)


class JointStateReader:
    """With `fast` off, every message goes through rclpy."""

    def __init__(self, fast: bool = True) -> None:
        self._fast = fast
        self._by_size: dict[int, list[Layout]] = {}
        self.layouts: deque[Layout] = deque()

    def read(self, data: bytes) -> Reading:
        for layout in self._by_size.get(len(data), ()):
            fields: Any = layout.unpack(data)
            if layout.structure(fields) == layout.expected:
                return Reading(
                    fields[layout.stamp], layout.names, fields[layout.positions], fields[layout.velocities], layout
                )
        return self._read_by_rclpy(data)

    def _read_by_rclpy(self, data: bytes) -> Reading:
        # The check of lengths comes first, because rclpy allocates whatever a garbled length asks for.
        layout = Layout(data)
        try:
            message = deserialize_message(data, JointState)
        except (RuntimeError, ValueError, SystemError) as error:
            raise BadMessage("unreadable", f"rclpy cannot read it ({error})") from None
        layout.names, stamp = tuple(message.name), message.header.stamp
        if self._fast:
            self._remember(layout)
        return Reading((stamp.sec, stamp.nanosec), layout.names, message.position, message.velocity, None)

    def _remember(self, layout: Layout) -> None:
        self.layouts.append(layout)
        self._by_size.setdefault(layout.size, []).append(layout)
        while len(self.layouts) > MAX_LAYOUTS or sum(known.size for known in self.layouts) > MAX_REMEMBERED:
            oldest = self.layouts.popleft()
            self._by_size[oldest.size].remove(oldest)
            if not self._by_size[oldest.size]:
                del self._by_size[oldest.size]
