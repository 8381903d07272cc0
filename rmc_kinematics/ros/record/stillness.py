"""Keep the recent joint states, and decide from them whether the arm is at rest, so that a sample can be taken."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array

# A joint is at rest if its values over this long keep within both the span and the drift below.
STILL_SECONDS = 0.5
# They may span this much, in radians or metres. One step of a hobby servo's encoder is 0.0015 rad.
_LARGEST_SPAN = 0.002
# The means of their first and second halves may differ by this much, or else by this many standard errors.
_LARGEST_DRIFT = 0.0002
_STANDARD_ERRORS_OF_DRIFT = 3.0
# The history is long enough for a driver that publishes once a second.
_SECONDS_KEPT = 3.0
# This bounds the memory, against a publisher whose names keep changing.
_MOST_JOINTS = 2000


class NotYet(Exception):
    """No sample can be taken at this moment. The message says why."""


class TimedPosition(NamedTuple):
    """One position of one joint. `arrival_time` is by `time.monotonic`, and `stamp` is the message's, in seconds."""

    arrival_time: float
    stamp: float
    position: float


class Standstill(NamedTuple):
    """A period, up to now, in which all joints were at rest."""

    # The median of each joint over the period.
    positions: list[float]
    # The value with which the period begins. Only its two times are of interest.
    start: TimedPosition
    # Whether the stamps rose during the period. Some drivers send 0, and some never change their stamp.
    has_running_clock: bool


def _is_drifting(positions: Array) -> bool:
    """Return whether the means of the two halves of n positions differ by more than their noise explains.

    For white noise of standard deviation sigma, the differences between neighbours have the deviation sqrt(2) sigma,
    and a steady creep adds nothing to that. Each half's mean has the variance sigma^2 / (n/2), so the difference of the
    two has the standard error 2 sigma / sqrt(n).
    """
    first_half, second_half = np.array_split(positions, 2)
    drift = abs(first_half.mean() - second_half.mean())
    sigma = np.diff(positions).std() / math.sqrt(2.0)
    standard_error = 2.0 * sigma / math.sqrt(len(positions))
    return drift > max(_LARGEST_DRIFT, _STANDARD_ERRORS_OF_DRIFT * standard_error)


class JointHistory:
    """The last few seconds of each joint. They are kept apart, since several publishers may each send some joints."""

    def __init__(self) -> None:
        self._by_joint: dict[str, deque[TimedPosition]] = {}

    @property
    def names(self) -> list[str]:
        """The joints that have been heard of, in that order."""
        return list(self._by_joint)

    def add(self, names: Sequence[str], positions: Sequence[float], stamp: float, now: float) -> None:
        """Add the finite positions of one joint state, and forget those joints' old ones."""
        if len(names) != len(positions):
            return
        for name, position in zip(names, positions):
            has_room = name in self._by_joint or len(self._by_joint) < _MOST_JOINTS
            if math.isfinite(position) and has_room:
                history = self._by_joint.setdefault(name, deque())
                history.append(TimedPosition(now, stamp, position))
                while history[0].arrival_time < now - _SECONDS_KEPT:
                    history.popleft()

    def _window(self, name: str, request_time: float, now: float) -> list[TimedPosition]:
        """Return the fewest of a joint's latest values that span `STILL_SECONDS`."""
        history = list(self._by_joint.get(name, ()))
        if not history or history[-1].arrival_time < request_time:
            raise NotYet(f"no joint state has come for {name}")
        last_arrival_time = history[-1].arrival_time
        # A sample may wait long for its marker, and an arm that is not heard meanwhile may have been moved.
        if now - last_arrival_time > STILL_SECONDS:
            raise NotYet(f"no joint state has come for {name} in the last {STILL_SECONDS:g} s")
        for first in reversed(range(len(history))):
            if history[first].arrival_time <= last_arrival_time - STILL_SECONDS:
                return history[first:]
        raise NotYet(f"too few joint states have come for {name} to show that it is still")

    def standstill(self, names: Sequence[str], request_time: float, now: float) -> Standstill:
        """Return the standstill of these joints. Raise `NotYet` if one moves, or has no value that is new enough.

        `request_time` is when the user pressed Enter. Each joint must have been heard since then.
        """
        medians, starts, has_running_clock = [], [], True
        for name in names:
            window = self._window(name, request_time, now)
            positions = np.array([value.position for value in window])
            if np.ptp(positions) > _LARGEST_SPAN or _is_drifting(positions):
                raise NotYet(f"{name} is moving")
            medians.append(float(np.median(positions)))
            starts.append(window[0])
            has_running_clock &= window[-1].stamp > window[0].stamp
        # All joints are known to be at rest from the latest of the starts on.
        return Standstill(medians, max(starts, key=lambda start: start.arrival_time), has_running_clock)
