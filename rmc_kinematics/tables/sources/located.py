"""The result type of the readers that find tables inside a longer text."""

from typing import NamedTuple

from ..document import Grid


class LocatedGrid(NamedTuple):
    """A grid, and the slice `source[start:end]` that it was read from.

    The source is what the reader was given: a string, or a list of lines.
    """

    grid: Grid
    start: int
    end: int
