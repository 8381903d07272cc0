"""A text file of samples as a header and rows of cells, and its cells as numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high

import numpy as np

from ...calibration.arguments import MAX_SAMPLES
from ...compute.arrays import Array
from ...errors import KinematicsError, listed, quoted
from ...robot.tree import MAX_VALUE
from ..files import MEGABYTE, decode, read_bytes
from ..notation.arithmetic import no_symbols, reading, value_of
from ..notation.decimals import DecimalMarks
from ..notation.markup import plain
from ..notation.units import UNIT_WORDS
from ..source import LimitError, SourceError, at
from ..splitting import Line, read_name, split

MAX_SIZE = 64 * MEGABYTE
MAX_COLUMNS = 1000
# The delimiter and the decimal mark are judged on this many lines.
_LINES_TO_JUDGE_BY = 200

_DELIMITERS = ("\t", ";", ",", "|", " ")
_PLAIN_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# One number, as `-0,5`, `1 200`, `12 mm` and `pi/2` are. Several that a wrong delimiter left together are not: `1;2`,
# `1 2`, `1.5,2.5`.
_NUMBER_LIKE = re.compile(
    r"[-+−–(]*\s*(?:[.,]?[0-9]|pi\b|π)(?:[^\s;|,]|,(?=[0-9]+(?![0-9.]))|\s(?=[^\W\d]|[0-9]{3}\b|°))*"
)
_MISSING = {"", "-", "nan", "na", "n/a", "none", "null"}
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR.pattern})(?:#|%|//)\s*")
# A word between spaces, with the unit in brackets that may follow it.
_SPACED_CELL = re.compile(r"\S+(?:\s+[(\[][^\d\s]+[)\]])?")


@dataclass(frozen=True)
class Sheet:
    """`above` has the lines before the first row, where the header is, if there is one. `unread` has later text."""

    above: list[Line]
    rows: list[Line]
    unread: list[Line]
    delimiter: str

    @property
    def width(self) -> int:
        """How many cells most rows have, without empty ones at their ends."""
        some = self.rows[:_LINES_TO_JUDGE_BY]
        return median_high(max(index + 1 for index, cell in enumerate(row.cells) if cell) for row in some)


def _is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def _cells(lines: list[str], delimiter: str) -> list[Line]:
    """A comment is cut too, since numpy writes a header as one. So is a row that was pasted as a list."""
    bare = [_COMMENT.sub("", line, count=1) if _COMMENT.match(line) else line for line in lines]
    bare = [line.strip(" []") if line.lstrip().startswith("[") else line for line in bare]
    if delimiter == " ":
        return [Line(number, _SPACED_CELL.findall(line)) for number, line in enumerate(bare, 1)]
    return split(bare, delimiter)


def _count_numbers(line: Line, delimiter: str) -> int:
    cells = (read_name(cell, delimiter) for cell in line.cells[:MAX_COLUMNS] if len(cell) < 100)
    return sum(_NUMBER_LIKE.fullmatch(cell) is not None for cell in cells)


def _delimiter_and_usual_count(lines: list[str]) -> tuple[str, int]:
    """The delimiter that sets most numbers free, and how many a row then has."""
    some = [line for line in lines[:_LINES_TO_JUDGE_BY] if not _COMMENT.match(line)]
    counts = {}
    for delimiter in _DELIMITERS:
        try:
            counts[delimiter] = sorted(
                filter(None, (_count_numbers(line, delimiter) for line in _cells(some, delimiter)))
            )
        except SourceError:
            continue
    best = max(counts, key=lambda delimiter: sum(counts[delimiter]))
    if not counts[best]:
        raise KinematicsError("it has no rows of numbers")
    return best, counts[best][len(counts[best]) * 3 // 4]


def _is_row(line: Line, delimiter: str, usual_count: int) -> bool:
    """Whether a line is a sample. One that is cut short or mistyped still is, so that it is not passed over.

    With six numbers to a row, `1,2,3,,,` and `1,2,3,4,5,oops` are samples, and `Run 2,March` is not.
    """
    count = _count_numbers(line, delimiter)
    has_only_numbers = count > 0 and count + sum(map(_is_missing, line.cells)) == len(line.cells)
    return has_only_numbers or 2 * count > usual_count


def _could_be_a_header(line: Line, sheet: Sheet) -> bool:
    """The rows below it may then have other columns."""
    return len(line.filled) >= max(sheet.width - 1, 2) and len(line.cells) <= len(sheet.rows[0].cells) + 1


def read_sheet(path: Path) -> Sheet:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise KinematicsError("samples are read from text; save the spreadsheet as CSV")
    # Of a legacy code page, only a degree sign matters here, and the first of them has that.
    lines = next(iter(decode(read_bytes(path, MAX_SIZE)).values())).split("\n")
    delimiter, usual_count = _delimiter_and_usual_count(lines)
    sheet = Sheet([], [], [], delimiter)
    for line in _cells(lines, delimiter):
        if len(line.cells) > MAX_COLUMNS:
            raise LimitError(f"it has more than {MAX_COLUMNS} columns", line.number)
        is_comment = _COMMENT.match(lines[line.number - 1]) is not None
        if not any(cell.strip(":- ") for cell in line.cells):
            continue
        if not is_comment and _is_row(line, delimiter, usual_count):
            sheet.rows.append(line)
        elif not sheet.rows:
            sheet.above.append(line)
        elif not is_comment and not any(line.cells == earlier.cells for earlier in sheet.above[-3:]):
            if _could_be_a_header(line, sheet):
                raise SourceError(line.number, "it is no sample, and not the first header again; mend it or delete it")
            sheet.unread.append(line)
        if len(sheet.rows) > MAX_SAMPLES:
            raise LimitError(f"it has more than {MAX_SAMPLES} rows", line.number)
    if not sheet.rows:
        raise KinematicsError("it has no rows of numbers")
    return sheet


def _number(text: str, marks: DecimalMarks) -> tuple[float, str | None]:
    """A cell's number, and its unit if it has one. It is NaN if the cell is empty."""
    if _is_missing(text):
        return math.nan, None
    with reading(text):
        if re.fullmatch(r"\([0-9., ]+\)", text):
            raise KinematicsError(
                "a spreadsheet may mean a negative number by brackets; write a minus sign, or no brackets"
            )
        with_points = marks.with_points(text, is_length=True)
        if _PLAIN_NUMBER.fullmatch(with_points) and abs(float(with_points)) <= MAX_VALUE:
            return float(with_points), None
        value = value_of(marks.parse(plain(read_name(text, ",")), is_length=True), no_symbols)
    return value.number, "rad" if value.unit == "pi" else value.unit


def _cells_of_a_whole_row(sheet: Sheet) -> int:
    """As far as most rows have numbers. Later cells, such as a remark, may be left off."""

    def cells_to_last_number(row: Line) -> int:
        return max((index + 1 for index, cell in enumerate(row.cells) if _NUMBER_LIKE.match(cell)), default=0)

    return median_high(map(cells_to_last_number, sheet.rows[:_LINES_TO_JUDGE_BY]))


def _unit_of_column(units: set[str | None], label: str) -> str | None:
    """Bare numbers go with `pi/2`, but not with `90 deg`."""
    if units == {"rad", None}:
        return "rad"
    if len(units) > 1:
        raise KinematicsError(
            f"the cells of {quoted(label)} differ in their units: {listed(sorted(unit or 'none' for unit in units))}"
        )
    return next(iter(units), None)


def read_columns(sheet: Sheet, columns: Sequence[int], labels: Sequence[str]) -> tuple[Array, list[str | None]]:
    """The numbers (rows, columns), and the unit that each column's cells give. `labels` name all of the columns."""
    some = (row.cell(column) for row in sheet.rows[:_LINES_TO_JUDGE_BY] for column in columns)
    marks = DecimalMarks(some, sheet.delimiter)
    numbers, fewest_cells = np.full((len(sheet.rows), len(columns)), np.nan), _cells_of_a_whole_row(sheet)
    units: list[set[str | None]] = [set() for _ in columns]
    for numbers_of_row, row in zip(numbers, sheet.rows):
        if any(row.cells[len(labels) :]):
            hint = "; is there a decimal comma?" if sheet.delimiter == "," else ""
            raise SourceError(row.number, f"it has {len(row.cells)} cells, and there are {len(labels)} columns{hint}")
        # Nothing says which cell a short row lacks, so all its numbers count as missing.
        for index, column in enumerate(columns if len(row.cells) >= fewest_cells else ()):
            try:
                numbers_of_row[index], unit = _number(row.cell(column), marks)
            except KinematicsError:
                with at(row.number, f"column {quoted(labels[column])}"):
                    raise
            if unit or abs(numbers_of_row[index]) > 0.0:
                units[index].add(unit)
    return numbers, [_unit_of_column(own, labels[column]) for column, own in zip(columns, units)]


def unit_in(text: str) -> str | None:
    """The unit that a cell such as `[mm]` consists of."""
    return UNIT_WORDS.get(text.strip(" ()[]").lower())
