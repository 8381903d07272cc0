"""A robot's file that is polled, so that the view can follow each time that it is saved."""

from dataclasses import replace
from pathlib import Path

from ...formats.options import Options
from ...formats.slips import find_slips
from ...formats.source import Source
from ...load import locate, read_source


def _version_of(path: Path) -> tuple[int, ...]:
    """Return numbers that change whenever a file is written or replaced. A missing file has none."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


class WatchedFile:
    def __init__(self, name: str, options: Options) -> None:
        self._name, self._options, self._path = name, options, locate(name)
        self._reported_version = self._polled_version = _version_of(self._path)

    def read(self) -> Source:
        """Read the robot, with the warnings that `rmc check` would give."""
        source = read_source(self._name, self._options)
        return replace(source, warnings=source.warnings + find_slips(source))

    def poll(self) -> bool:
        """Return True once for each new version of the file.

        A version must be seen by two polls in a row, so that a file is not read while an editor is writing it.
        """
        version = _version_of(self._path)
        is_settled = version == self._polled_version
        self._polled_version = version
        if is_settled and version != self._reported_version:
            self._reported_version = version
            return True
        return False
