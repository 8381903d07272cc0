"""Rows in brackets, one to a line, as when an array is pasted from code into a text."""

import re
from collections.abc import Iterator

from ...formats.splitting import Line
from ..cells import is_number
from ..document import Grid

_ROW = re.compile(r"[^|]*?[\[{]([^\[\]{}|]+)[\]}][\]})\s,;]*(?:(?:#|//|%).*)?")


def bracket_grids(lines: list[str]) -> Iterator[tuple[Grid, int, int]]:
    """Each run of such lines, with the indexes of its first line and of the line after it."""
    rows: list[Line] = []
    for index, line in enumerate([*lines, ""]):
        row = _ROW.fullmatch(line) if len(line) < 300 and "," in line else None
        cells = [cell.strip() for cell in row[1].split(",")] if row else []
        is_row = len(cells) >= 4 and any(map(is_number, cells))
        if rows and not (is_row and len(cells) == len(rows[0].cells)):
            if len(rows) > 1:
                yield Grid(rows), rows[0].number - 1, index
            rows = []
        if is_row:
            rows.append(Line(index + 1, cells))
