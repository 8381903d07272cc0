"""Throttle a node's warnings and errors, so that a fault in every message of a fast topic cannot flood the log."""

import time
import traceback
from collections.abc import Callable
from typing import Any

# The pauses between two messages of one kind grow exponentially: 30 s, 3 min, 18 min, and then an hour each.
_FIRST_PAUSE_SECONDS = 30.0
_PAUSE_GROWTH = 6.0
_LONGEST_PAUSE_SECONDS = 3600.0
# A kind may contain a joint's name, so their number is bounded. Any further kinds share one schedule.
_MOST_KINDS = 200
# A longer message or traceback is cut, since it may quote whatever came on a topic.
_MOST_CHARACTERS = 2000


class ThrottledLog:
    """Logs each kind of message at once, and then ever more rarely. It also counts the node's internal errors."""

    def __init__(self, logger: Any) -> None:
        self._logger = logger
        # For each kind: the time from which it may be logged again, and the pause that will follow that.
        self._schedules: dict[str, tuple[float, float]] = {}
        self.internal_errors = 0

    def _claim_turn(self, kind: str) -> bool:
        """Return whether a message of this kind may be logged now. If so, start its next pause."""
        if kind not in self._schedules and len(self._schedules) >= _MOST_KINDS:
            kind = "other"
        now = time.monotonic()
        due, pause = self._schedules.get(kind, (now, _FIRST_PAUSE_SECONDS))
        if now < due:
            return False
        self._schedules[kind] = now + pause, min(_PAUSE_GROWTH * pause, _LONGEST_PAUSE_SECONDS)
        return True

    def warn(self, kind: str, message: str) -> None:
        """Log a warning, unless one of the same `kind` was logged recently. The kind itself is not shown."""
        if self._claim_turn(kind):
            self._logger.warning(message[:_MOST_CHARACTERS])

    def internal_error(self, where: str, error: Exception) -> None:
        """Count a bug of our own, and log it with its traceback. `where` is a phrase such as "the diagnostics"."""
        self.internal_errors += 1
        if self._claim_turn(f"{type(error).__name__} in {where}"):
            trace = "".join(traceback.format_exception(error))[-_MOST_CHARACTERS:]
            self._logger.error(f"internal error in {where}; the node carries on. Please report this:\n{trace}")

    def guarded(self, where: str, callback: Callable[[], None]) -> Callable[[], None]:
        """Wrap a timer's callback, so that an exception in it is logged and does not reach the executor."""

        def safe_callback() -> None:
            try:
                callback()
            except Exception as error:
                self.internal_error(where, error)

        return safe_callback
