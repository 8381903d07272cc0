"""Reading serialized `sensor_msgs/JointState` messages without building message objects.

A driver sends the same names every time, so the place of every number is the same too. The first message of each
layout goes through rclpy. Later ones that match it in everything but the numbers are unpacked in one call.
"""

import struct
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from ..errors import KinematicsError

MAX_LAYOUTS = 128
# Bytes of messages, summed over the remembered layouts.
MAX_REMEMBERED = 1_000_000

_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}
_ENCAPSULATION = 4


class Reading(NamedTuple):
    """`prepared` says that the message had a known layout."""

    stamp: tuple[int, int]
    names: tuple[str, ...]
    positions: Sequence[float]
    velocities: Sequence[float]
    prepared: bool


class _Layout:
    """The structure of one CDR message. Building it checks every length against the bytes that are there."""

    def __init__(self, data: bytes) -> None:
        if data[:2] not in _BYTE_ORDERS:
            raise KinematicsError("it is not in CDR encoding")
        self.order, self.size = _BYTE_ORDERS[data[:2]], len(data)
        self._data, self._offset = data, 0
        # Two struct formats over the same bytes: what must stay the same, and the numbers. Padding is in neither.
        self._fixed, self._numbers = [self.order], [self.order]
        self._take(2, fixed="2s")
        self._take(2)
        self._take(8, numbers="iI")
        self._take(self._count() - 1)
        self._terminator()
        names = [self._name() for _ in range(self._count())]
        self.names = tuple(name.decode(errors="replace") for name in names)
        self.split = 2 + self._doubles(wanted=True)
        self._doubles(wanted=True)
        self._doubles(wanted=False)
        self.fixed, self.numbers = struct.Struct("".join(self._fixed)), struct.Struct("".join(self._numbers))
        self.expected = self.fixed.unpack_from(data)
        del self._data, self._fixed, self._numbers

    def _take(self, size: int, fixed: str = "", numbers: str = "") -> bytes:
        start, self._offset = self._offset, self._offset + size
        if size < 0 or self._offset > self.size:
            raise KinematicsError("it is cut off or garbled")
        self._fixed.append(fixed or f"{size}x")
        self._numbers.append(numbers or f"{size}x")
        return self._data[start : self._offset]

    def _align(self, size: int) -> None:
        self._take((_ENCAPSULATION - self._offset) % size)

    def _count(self) -> int:
        self._align(4)
        return struct.unpack(self.order + "I", self._take(4, fixed="I"))[0]

    def _terminator(self) -> None:
        if self._take(1, fixed="B") != b"\0":
            raise KinematicsError("a string in it does not end")

    def _name(self) -> bytes:
        length = self._count() - 1
        name = self._take(length, fixed=f"{length}s")
        self._terminator()
        if b"\0" in name:
            raise KinematicsError("a name in it is garbled")
        return name

    def _doubles(self, wanted: bool) -> int:
        count = self._count()
        if count:
            self._align(8)
            self._take(8 * count, numbers=f"{count}d" if wanted else "")
        return count


class JointStateReader:
    """With `fast` off, every message goes through rclpy."""

    def __init__(self, fast: bool = True) -> None:
        self._fast = fast
        self._by_size: dict[int, list[_Layout]] = {}
        self.layouts: deque[_Layout] = deque()

    def read(self, data: bytes) -> Reading:
        for layout in self._by_size.get(len(data), ()):
            if layout.fixed.unpack_from(data) == layout.expected:
                numbers = layout.numbers.unpack_from(data)
                return Reading(numbers[:2], layout.names, numbers[2 : layout.split], numbers[layout.split :], True)
        # The check comes first, because rclpy allocates whatever a garbled length asks for.
        layout = _Layout(data)
        try:
            message = deserialize_message(data, JointState)
        except (RuntimeError, ValueError, SystemError) as error:
            raise KinematicsError(f"rclpy cannot read it ({error})") from None
        names, stamp = tuple(message.name), message.header.stamp
        if self._fast and layout.order == "<" and layout.names == names:
            self._remember(layout)
        return Reading((stamp.sec, stamp.nanosec), names, message.position, message.velocity, False)

    def _remember(self, layout: _Layout) -> None:
        self.layouts.append(layout)
        self._by_size.setdefault(layout.size, []).append(layout)
        while len(self.layouts) > MAX_LAYOUTS or sum(known.size for known in self.layouts) > MAX_REMEMBERED:
            oldest = self.layouts.popleft()
            self._by_size[oldest.size].remove(oldest)
            if not self._by_size[oldest.size]:
                del self._by_size[oldest.size]
