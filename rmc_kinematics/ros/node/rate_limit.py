"""Implement `publish_frequency`: limit the TF updates of each joint, and still publish the last value before a pause.

Each joint has its own schedule, since several publishers may each send some of the joints. Times are seconds of the
machine's steady clock, so neither a stamp nor a simulated clock can block a joint.
"""

from collections.abc import Sequence

from ..topics import Stamp

# The indices of some joints, and their values.
JointsAndValues = tuple[tuple[int, ...], tuple[float, ...]]

# An update that comes this many periods late starts a new schedule. Catching up after a pause would be a burst.
_MOST_PERIODS_LATE = 2.0


def _as_tuples(values: dict[int, float]) -> JointsAndValues:
    return tuple(values), tuple(values.values())


class RateLimit:
    """Lets each joint through `frequency` times a second on average."""

    def __init__(self, frequency: float) -> None:
        self._period = 1.0 / frequency
        self._due_times: dict[int, float] = {}
        # For each joint whose latest value is not published yet: that value, its stamp, and its time of arrival.
        self._held: dict[int, tuple[float, Stamp, float]] = {}

    def _claim_update(self, joint: int, now: float) -> bool:
        """Return whether the joint may be published now. If so, schedule its next update and forget its held value."""
        due = self._due_times.get(joint, now)
        if now < due:
            return False
        if now - due < _MOST_PERIODS_LATE * self._period:
            # Counting from when the update was due, not from when it came, keeps the rate whatever the input's rate is.
            self._due_times[joint] = due + self._period
        else:
            self._due_times[joint] = now + self._period
        self._held.pop(joint, None)
        return True

    def admit(self, joints: Sequence[int], values: Sequence[float], stamp: Stamp, now: float) -> JointsAndValues:
        """Return the joints of a message that are to be published now, and hold back the others."""
        admitted = {}
        for joint, value in zip(joints, values):
            if self._claim_update(joint, now):
                admitted[joint] = value
            else:
                self._held[joint] = value, stamp, now
        return _as_tuples(admitted)

    def release(self, now: float) -> dict[Stamp, JointsAndValues]:
        """Return the values that have been held for a whole period, grouped by their stamps.

        Without this, TF would stop short of where the arm stopped.
        """
        released: dict[Stamp, dict[int, float]] = {}
        for joint, (value, stamp, arrival_time) in list(self._held.items()):
            if now - arrival_time >= self._period and self._claim_update(joint, now):
                released.setdefault(stamp, {})[joint] = value
        return {stamp: _as_tuples(values) for stamp, values in released.items()}
