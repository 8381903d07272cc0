"""Warnings that cannot flood the log."""

import time
from typing import Any

_FIRST_PAUSE, _LONGEST_PAUSE = 30.0, 3600.0
_MAX_KINDS = 200


class QuietLog:
    """Each kind of warning is logged at once, again after 30 s, and then ever more rarely, down to once an hour."""

    def __init__(self, logger: Any) -> None:
        self._logger = logger
        self._kinds: dict[str, tuple[float, float]] = {}

    def warn(self, kind: str, message: str) -> None:
        if kind not in self._kinds and len(self._kinds) >= _MAX_KINDS:
            kind = "other"
        now = time.monotonic()
        due, pause = self._kinds.get(kind, (now, _FIRST_PAUSE))
        if now >= due:
            self._kinds[kind] = now + pause, min(6.0 * pause, _LONGEST_PAUSE)
            self._logger.warning(message[:2000])
