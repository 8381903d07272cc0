"""The recent joint states, and whether they show an arm at rest."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array

# An arm is still if, over this many seconds, no joint spans more than `_JITTER` or drifts by more than `_DRIFT`.
STILL_SECONDS = 0.5
# In radians or metres. One step of a hobby servo's encoder is 0.0015 rad.
_JITTER = 0.002
_DRIFT = 0.0002
# Long enough for a driver that publishes once a second.
_SECONDS_KEPT = 3.0
_MOST_JOINTS = 2000


class NotYet(Exception):
    """No sample can be taken at this moment. The message says why."""


class Value(NamedTuple):
    """`heard_at` is by this machine's monotonic clock, and `stamp` is the message's own, in seconds."""

    heard_at: float
    stamp: float
    position: float


class Rest(NamedTuple):
    """The joints' medians while they were still, and the latest of the values with which that time began.

    Stamps are of use only if `has_running_clock`. Some drivers send 0, and some never change theirs.
    """

    positions: list[float]
    since: Value
    has_running_clock: bool


def _is_drifting(positions: Array) -> bool:
    """Whether the two halves of the values differ by more than their flicker explains."""
    first_half, second_half = np.array_split(positions, 2)
    # A steady creep has no flicker. The halves' difference has a standard error of 2 noise / sqrt(n).
    noise = np.diff(positions).std() / math.sqrt(2.0)
    return abs(first_half.mean() - second_half.mean()) > max(_DRIFT, 3.0 * 2.0 * noise / math.sqrt(len(positions)))


class JointHistory:
    """Several publishers may each send some of the joints."""

    def __init__(self) -> None:
        self._values: dict[str, deque[Value]] = {}

    @property
    def names(self) -> list[str]:
        return list(self._values)

    def add(self, names: Sequence[str], positions: Sequence[float], stamp: float, now: float) -> None:
        if len(names) != len(positions):
            return
        for name, position in zip(names, positions):
            if math.isfinite(position) and (name in self._values or len(self._values) < _MOST_JOINTS):
                values = self._values.setdefault(name, deque())
                values.append(Value(now, stamp, position))
                while values[0].heard_at < now - _SECONDS_KEPT:
                    values.popleft()

    def _window(self, name: str, asked_at: float) -> list[Value]:
        """The latest values, from one that is at least `STILL_SECONDS` older than the last."""
        values = list(self._values.get(name, ()))
        if not values or values[-1].heard_at < asked_at:
            raise NotYet(f"no joint state has come for {name}")
        earlier = [index for index, value in enumerate(values) if value.heard_at <= values[-1].heard_at - STILL_SECONDS]
        if not earlier:
            raise NotYet(f"too few joint states have come for {name} to show that it is still")
        return values[earlier[-1] :]

    def rest(self, names: Sequence[str], asked_at: float) -> Rest:
        """Raises `NotYet` unless each of the joints is still, by a value that came after `asked_at`."""
        medians, beginnings, has_running_clock = [], [], True
        for name in names:
            window = self._window(name, asked_at)
            positions = np.array([value.position for value in window])
            if np.ptp(positions) > _JITTER or _is_drifting(positions):
                raise NotYet(f"{name} is moving")
            medians.append(float(np.median(positions)))
            beginnings.append(window[0])
            has_running_clock &= window[-1].stamp > window[0].stamp
        return Rest(medians, max(beginnings), has_running_clock)
