"""Decode serialized `sensor_msgs/JointState` messages without building message objects, which is slow in Python.

ROS 2 serializes a message as CDR. A joint state consists of these parts, in this order:

    encapsulation   4 bytes, of which the second gives the byte order and the version of CDR
    stamp           int32 seconds, uint32 nanoseconds
    frame_id        a string: a uint32 length, and that many bytes
    name            a uint32 count, and that many strings
    position        a uint32 count, and that many doubles
    velocity        likewise
    effort          likewise

Padding aligns each number, counted from the end of the encapsulation.

A driver sends the same names every time, so each number is at the same offset every time. The first message with a
given layout is decoded by rclpy. A later one that has the same lengths and names is unpacked by one `struct` call.
Only lengths are checked here. What the bytes of a string mean is left to rclpy, so we accept whatever it accepts.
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

# These bound the cache of layouts, against a publisher whose names keep changing. The bytes are those of the messages.
MAX_LAYOUTS = 128
MAX_CACHED_BYTES = 1_000_000

_ENCAPSULATION_SIZE = 4
_STAMP_SIZE = 8
_UINT32_SIZE = 4
_DOUBLE_SIZE = 8
# From this value on, the second byte of the encapsulation means CDR version 2, which aligns a double to 4 bytes.
_FIRST_CDR2_ENCODING = 6


class BadMessage(KinematicsError):
    """A joint state that has to be dropped. `kind` is the same for all messages with the same fault."""

    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind


@dataclass(slots=True)
class DecodedJointState:
    """The fields of a joint state that we use. `layout` is None if rclpy decoded the message."""

    stamp: Stamp
    names: tuple[str, ...]
    positions: Sequence[float]
    velocities: Sequence[float]
    layout: "CdrLayout | None"


class _FormatBuilder:
    """A cursor that moves through one message, and builds the `struct` format that unpacks messages like it.

    A "field" is one element of the tuple that the format unpacks. The fields in `constant_fields` hold the lengths and
    the names, which decide the layout.
    """

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._size = len(data)
        self._offset = 0
        self._codes: list[str] = []
        self._field_count = 0
        self.constant_fields: list[int] = []

        encoding = self.read_constant(_ENCAPSULATION_SIZE)[1]
        is_little_endian = encoding % 2 == 1
        self._byte_order = "<" if is_little_endian else ">"
        self._double_alignment = 8 if encoding < _FIRST_CDR2_ENCODING else 4

    def format(self) -> str:
        return self._byte_order + "".join(self._codes)

    def read_fields(self, size: int, code: str, count: int) -> slice:
        """Move past `size` bytes that the struct `code` unpacks into `count` fields. Return the slice of those."""
        self._offset += size
        if self._offset > self._size:
            raise BadMessage("garbled", "it is cut off or garbled")
        self._codes.append(code)
        self._field_count += count
        return slice(self._field_count - count, self._field_count)

    def skip(self, size: int) -> None:
        """Move past `size` bytes that may hold anything."""
        if size:
            self.read_fields(size, f"{size}x", 0)

    def read_constant(self, size: int) -> bytes:
        """Move past `size` bytes that are the same in all messages of this layout, and return them."""
        follows_a_constant = self._codes and self._codes[-1].endswith("s")
        if follows_a_constant:
            # "4s" and "12s" become "16s", so that recognising a message takes fewer comparisons.
            earlier_size = int(self._codes.pop().removesuffix("s"))
            self.read_fields(size, f"{earlier_size + size}s", 0)
        else:
            self.constant_fields.append(self.read_fields(size, f"{size}s", 1).start)
        return self._data[self._offset - size : self._offset]

    def _align(self, alignment: int) -> None:
        self.skip(-(self._offset - _ENCAPSULATION_SIZE) % alignment)

    def read_length(self) -> int:
        """Move past the length of a string or a sequence, and return it."""
        self._align(_UINT32_SIZE)
        return struct.unpack(self._byte_order + "I", self.read_constant(_UINT32_SIZE))[0]

    def read_doubles(self) -> slice:
        """Move past a sequence of doubles, and return the slice of its fields."""
        count = self.read_length()
        if not count:
            return slice(0)
        self._align(self._double_alignment)
        return self.read_fields(_DOUBLE_SIZE * count, f"{count}d", count)

    def skip_doubles(self) -> None:
        if count := self.read_length():
            self._align(self._double_alignment)
            self.skip(_DOUBLE_SIZE * count)


class CdrLayout:
    """Where the parts of one serialized joint state lie. Building it checks each length against the message's size.

    `fields = unpack(data)` takes apart any message of the same `size`. That message has this layout if
    `constants_of(fields) == constants`, and then `stamp`, `positions` and `velocities` are slices of its fields.
    """

    def __init__(self, data: bytes) -> None:
        builder = _FormatBuilder(data)
        self.stamp = builder.read_fields(_STAMP_SIZE, "iI", 2)
        builder.skip(builder.read_length())  # frame_id, which micro-ROS sends with length 0 and no terminator
        name_count = builder.read_length()
        for _ in range(name_count):
            builder.read_constant(builder.read_length())
        self.positions = builder.read_doubles()
        self.velocities = builder.read_doubles()
        builder.skip_doubles()  # the efforts

        self.size = len(data)
        self.unpack = struct.Struct(builder.format()).unpack_from
        self.constants_of = itemgetter(*builder.constant_fields)
        self.constants = self.constants_of(self.unpack(data))
        # `JointStateDecoder` sets these once rclpy has decoded them.
        self.names: tuple[str, ...] = ()


class JointStateDecoder:
    """Decodes joint states, and caches their layouts. With `fast` off, rclpy decodes every message."""

    def __init__(self, fast: bool = True) -> None:
        self._fast = fast
        self._layouts_by_size: dict[int, list[CdrLayout]] = {}
        # The same layouts, oldest first.
        self.layouts: deque[CdrLayout] = deque()

    def decode(self, data: bytes) -> DecodedJointState:
        """Return the message's fields, or raise `BadMessage`."""
        for layout in self._layouts_by_size.get(len(data), ()):
            fields: Any = layout.unpack(data)
            if layout.constants_of(fields) == layout.constants:
                return DecodedJointState(
                    fields[layout.stamp], layout.names, fields[layout.positions], fields[layout.velocities], layout
                )
        return self._decode_by_rclpy(data)

    def _decode_by_rclpy(self, data: bytes) -> DecodedJointState:
        # The lengths are checked first, because rclpy allocates whatever a garbled length asks for.
        layout = CdrLayout(data)
        try:
            message = deserialize_message(data, JointState)
        except (RuntimeError, ValueError, SystemError) as error:
            raise BadMessage("unreadable", f"rclpy cannot read it ({error})") from None
        layout.names = tuple(message.name)
        if self._fast:
            self._cache(layout)
        stamp = message.header.stamp
        return DecodedJointState((stamp.sec, stamp.nanosec), layout.names, message.position, message.velocity, None)

    def _cache(self, layout: CdrLayout) -> None:
        """Add a layout, and evict the oldest ones until the cache is within its bounds."""
        self.layouts.append(layout)
        self._layouts_by_size.setdefault(layout.size, []).append(layout)
        while len(self.layouts) > MAX_LAYOUTS or sum(cached.size for cached in self.layouts) > MAX_CACHED_BYTES:
            oldest = self.layouts.popleft()
            self._layouts_by_size[oldest.size].remove(oldest)
            if not self._layouts_by_size[oldest.size]:
                del self._layouts_by_size[oldest.size]
