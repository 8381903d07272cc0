"""Finding the table in a file: its delimiter, its header, its rows, and the text around it."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...errors import KinematicsError, listed, quoted
from ...robot.tree import MAX_JOINTS
from ..source import SourceError
from .header import is_header, read_heading

MAX_LINES = 20_000
MAX_COLUMNS = 64
# The header must be among this many first rows that are wide enough to be one.
_HEADER_WITHIN = 200


class Line(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Grid:
    delimiter: str
    header: Line
    rows: list[Line]
    prose: list[Line]


def _piped(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        cells = re.findall(r"((?:\\.|[^|\\])*)(?:\||\\?$)", line)[:-1] if "|" in line else [line]
        yield Line(number, [cell.strip() for cell in cells[line.startswith("|") :]])


def _tabular(text: str) -> Iterator[Line]:
    for number, line in enumerate(re.sub(r"\\(?:hline|toprule|midrule|bottomrule)|\\\\", "", text).split("\n"), 1):
        yield Line(number, [cell.strip() for cell in line.split("&")] if "&" in line else [f"# {line}"])


def _spaced(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), 1):
        yield Line(number, re.split(r"\s{2,}" if "  " in line.strip() else r"\s", line.strip()))


def _delimited(delimiter: str) -> Callable[[str], Iterator[Line]]:
    def split(text: str) -> Iterator[Line]:
        reader = csv.reader((line + "\n" for line in text.split("\n")), delimiter=delimiter, skipinitialspace=True)
        start = 1
        try:
            for cells in reader:
                yield Line(start, [cell.strip() for cell in cells])
                start = reader.line_num + 1
        except csv.Error as error:
            raise SourceError(start, f"not valid CSV: {error}") from None

    return split


_SPLITTERS = {
    "|": _piped,
    "\t": _delimited("\t"),
    ";": _delimited(";"),
    ",": _delimited(","),
    "&": _tabular,
    " ": _spaced,
}


def _wide(lines: list[Line]) -> Iterator[int]:
    return (index for index, line in enumerate(lines) if 3 <= len(line.filled) <= MAX_COLUMNS)


def _is_rule(line: Line) -> bool:
    return bool(line.filled) and all(re.fullmatch(r":?[-=+]+:?", cell) for cell in line.filled)


def _is_note(line: Line) -> bool:
    """A comment, a code fence, or a sentence alone on its row."""
    first, alone = line.filled[0], len(line.filled) == 1
    if first == line.cells[0] and re.match(r"#+(\s|$)|//|```", first):
        return True
    return alone and (
        re.match(r"#|[*†]+\s*[^\W\d]{3}", first) is not None or bool(re.search(r"[^\W\d]{3}(\s*:|(\s+\S+){3})", first))
    )


def _transposed(lines: list[Line]) -> list[Line] | None:
    """A table with a row for each parameter and a column for each joint, turned the usual way."""
    wide = [line for line in lines if len(line.filled) > 1 and not _is_rule(line) and not _is_note(line)]
    if not 3 <= len(wide) <= MAX_COLUMNS or not is_header([line.cells[0] for line in wide]):
        return None
    for line in wide:
        if len(line.cells) != len(wide[0].cells):
            raise SourceError(
                line.number, f"this row has {len(line.cells)} cells, but the first has {len(wide[0].cells)}"
            )
    turned = [Line(wide[0].number, list(cells)) for cells in zip(*(line.cells for line in wide))]
    return [line for line in lines if line not in wide and not _is_rule(line)] + turned


def _with_unit_row(header: Line, row: Line) -> Line | None:
    """The header joined to the row under it, if that holds nothing but units."""
    headings = [read_heading(cell) for cell in row.filled if cell != "-"]
    if not headings or not all(column.units and not column.words for column in headings):
        return None
    units = row.cells + [""] * len(header.cells)
    return Line(header.number, [f"{cell} {unit}".removesuffix(" -").strip() for cell, unit in zip(header.cells, units)])


def _grid(delimiter: str, lines: list[Line], start: int) -> Grid:
    grid = Grid(delimiter, lines[start], [], lines[:start])
    rest = lines[start + 1 :]
    # In Markdown a rule marks the header of another table, which runs to the next line of text.
    others = {line.number - 1 for line in rest[1:] if delimiter == "|" and len(line.cells) > 1 and _is_rule(line)}
    elsewhere = False
    for previous, line in zip(lines[start:], rest):
        elsewhere = len(line.cells) > 1 and (elsewhere or (len(previous.cells) == 1 and line.number in others))
        under_header = elsewhere or (delimiter == "|" and previous is grid.header)
        if set(line.filled) == {"-"} and len(line.cells) > 1 and not under_header:
            raise SourceError(line.number, "a row of dashes could be a rule or a joint; remove it, or write zeros")
        if not line.filled or _is_rule(line):
            continue
        if is_header(line.cells[:MAX_COLUMNS]):
            raise SourceError(line.number, "a second DH table starts here; a file holds one robot")
        if elsewhere or (delimiter == "|" and len(line.cells) == 1) or _is_note(line):
            grid.prose.append(line)
        elif re.match(r"#\D", line.cells[0]):
            raise SourceError(line.number, f"is {quoted(line.cells[0])} a comment? One starts with # and a space")
        elif not grid.rows and (joined := _with_unit_row(grid.header, line)):
            grid.header = joined
        else:
            grid.rows.append(line)
        if len(grid.rows) > MAX_JOINTS:
            raise SourceError(line.number, f"the table has more than {MAX_JOINTS} rows, which is the limit")
    return grid


def find_grid(text: str) -> Grid:
    """The delimiter is the one under which some row reads as a DH header."""
    if text.count("\n") > MAX_LINES:
        raise KinematicsError(f"it has more than {MAX_LINES} lines, which is the limit")
    text = re.sub("[─━═┌┬┐├┼┤└┴┘]+", "", text).replace("│", "|")
    splits = {}
    for delimiter, split in _SPLITTERS.items():
        if delimiter in text:
            lines = splits[delimiter] = list(split(text))
            for index in islice(_wide(lines), _HEADER_WITHIN):
                cells = lines[index].filled
                # With spaces any sentence about a, d and alpha would pass, so there every word must be a heading.
                if is_header(cells) and (delimiter != " " or all(read_heading(cell).role for cell in cells)):
                    return _grid(delimiter, lines, index)
    for delimiter, lines in splits.items():
        if turned := _transposed(lines):
            return _grid(delimiter, turned, next(i for i, line in enumerate(turned) if is_header(line.cells)))
    hint = ""
    for lines in (lines for delimiter, lines in splits.items() if delimiter != " "):
        for line in (lines[index] for index in islice(_wide(lines), _HEADER_WITHIN)):
            strange = [quoted(cell) for cell in line.filled if not read_heading(cell).role]
            if not hint and strange and is_header(line.filled, least=2):
                hint = f"; on line {line.number} these were not understood: {listed(strange)}"
    raise KinematicsError(f"no DH table was found: it needs a header row that names a, alpha, d and theta{hint}")
