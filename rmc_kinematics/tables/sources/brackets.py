"""Tables whose rows stand in brackets, one to a line, as when an array is pasted from code into a text:

    dh = [[0, 90, 0.4, 0],   # shoulder
          [0.3, 0, 0, 0]]

The code around the rows is not followed. Only a script of its own is, by `code/`.
"""

import re
from collections.abc import Iterator

from ...formats.splitting import CellRow
from ..cells import is_number
from ..document import Grid
from .located import LocatedGrid

_ROW = re.compile(
    r"[^|]*?"  # anything before the row, unless the line belongs to a Markdown table
    r"[\[{]([^\[\]{}|]+)[\]}]"  # the cells, in the innermost [] or {}
    r"[\]})\s,;]*"  # closing brackets and separators
    r"(?:(?:#|//|%).*)?"  # a comment
)
_LONGEST_ROW = 300
# A row has a cell for each of a, alpha, d and theta.
_FEWEST_CELLS = 4


def _cells_of_row(line: str) -> list[str]:
    """Return the cells of a line such as `[0, 90, 0.4, 0],`, or an empty list if the line is no such row."""
    match = _ROW.fullmatch(line)
    if not match:
        return []
    cells = [cell.strip() for cell in match[1].split(",")]
    is_row = len(cells) >= _FEWEST_CELLS and any(map(is_number, cells))
    return cells if is_row else []


def bracket_grids(lines: list[str]) -> Iterator[LocatedGrid]:
    """Yield each run of two or more such rows that have the same number of cells."""
    run: list[CellRow] = []
    # The empty line at the end closes the last run.
    for index, line in enumerate([*lines, ""]):
        may_be_row = len(line) < _LONGEST_ROW and "," in line
        cells = _cells_of_row(line) if may_be_row else []
        if run and len(cells) != len(run[0].cells):
            if len(run) > 1:
                yield LocatedGrid(Grid(run), start=index - len(run), end=index)
            run = []
        if cells:
            run.append(CellRow(index + 1, cells))
