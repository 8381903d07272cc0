"""Cutting a text file of samples into cells, and telling its rows of numbers from titles, headers and remarks."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high

from ...calibration.arguments import MAX_SAMPLES
from ...errors import KinematicsError
from ..files import MEGABYTE, decode, read_bytes
from ..source import LimitError, SourceError
from ..splitting import CellRow, read_name, split

MAX_SIZE = 64 * MEGABYTE
MAX_COLUMNS = 1000
# The delimiter, the decimal mark and the usual length of a row are judged from this many lines.
LINES_TO_JUDGE_BY = 200
# A cell of this many characters does not count as a number.
_TOO_LONG_FOR_A_NUMBER = 100
# A header may be repeated among the rows, together with lines next to it, such as its units. So many may recur.
_MAX_REPEATED_HEADER_LINES = 3

# Of delimiters that give equally many numbers, the first is taken.
_DELIMITERS = ("\t", ";", ",", "|", " ")
# This matches what looks like one number, such as `-0,5`, `1 200`, `12 mm` and `pi/2`. It does not match several that a
# wrong delimiter left together, such as `1;2`, `1 2` and `1.5,2.5`.
_NUMBER_LIKE = re.compile(
    r"""
    [-+−–(]* \s*                        # signs and opening brackets
    (?: [.,]?[0-9] | pi\b | π )         # the first digit, or pi
    (?:
        [^\s;|,]                        # anything but a delimiter
      | , (?= [0-9]+ (?![0-9.]) )       # a comma before digits that have no decimal point of their own
      | \s (?= [^\W\d] | [0-9]{3}\b | ° )   # a space before a unit, or before a group of three digits
    )*
    """,
    re.VERBOSE,
)
_MISSING_WORDS = {"", "-", "nan", "na", "n/a", "none", "null"}
# For example `#N/A`, `#DIV/0!` and `#NAME?`.
_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
# A comment starts with `#`, `%` or `//`. A row whose first cell is a spreadsheet's error is no comment.
_COMMENT_START = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR.pattern})(?:#|%|//)\s*")
# Where spaces are the delimiter, a unit in brackets stays with the word before it, as in `x (mm)`.
_CELL_BETWEEN_SPACES = re.compile(r"\S+(?:\s+[(\[][^\d\s]+[)\]])?")


@dataclass(frozen=True)
class SampleSheet:
    """The lines of a file, cut into cells.

    `rows` are the samples. `above` has the lines before the first of them, where the header is, if there is one.
    `unread` has the later lines that are neither samples nor comments.
    """

    above: list[CellRow]
    rows: list[CellRow]
    unread: list[CellRow]
    delimiter: str

    @property
    def width(self) -> int:
        """How many cells most rows have, without empty ones at their ends."""
        return _usual_length(self.rows, is_counted=bool)

    @property
    def numeric_width(self) -> int:
        """How many cells most rows have up to their last number. A whole row may lack later ones, such as a remark."""
        return _usual_length(self.rows, is_counted=_NUMBER_LIKE.match)


def _usual_length(rows: list[CellRow], is_counted: Callable[[str], object]) -> int:
    """Return the median length of the first rows, each up to its last cell that `is_counted`."""
    lengths = []
    for row in rows[:LINES_TO_JUDGE_BY]:
        lengths.append(max((place for place, cell in enumerate(row.cells, 1) if is_counted(cell)), default=0))
    return median_high(lengths)


def is_missing(cell: str) -> bool:
    """Return whether a cell says that it has no value, as an empty one, `NaN` and `#DIV/0!` do."""
    return cell.lower() in _MISSING_WORDS or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def _split_into_cells(lines: list[str], delimiter: str) -> list[CellRow]:
    """Cut each line into cells.

    A comment is cut too, without its mark, since numpy writes a header as one. A row that was pasted as a list, such as
    `[1, 2, 3]`, loses its brackets.
    """
    bare = [_COMMENT_START.sub("", line, count=1) if _COMMENT_START.match(line) else line for line in lines]
    bare = [line.strip(" []") if line.lstrip().startswith("[") else line for line in bare]
    if delimiter == " ":
        return [CellRow(number, _CELL_BETWEEN_SPACES.findall(line)) for number, line in enumerate(bare, 1)]
    return split(bare, delimiter)


def _count_numbers(line: CellRow, delimiter: str) -> int:
    cells = (read_name(cell, delimiter) for cell in line.cells[:MAX_COLUMNS] if len(cell) < _TOO_LONG_FOR_A_NUMBER)
    return sum(_NUMBER_LIKE.fullmatch(cell) is not None for cell in cells)


def _find_delimiter(lines: list[str]) -> tuple[str, int]:
    """Return the delimiter that gives most numbers, and how many numbers a row then usually has."""
    first_lines = [line for line in lines[:LINES_TO_JUDGE_BY] if not _COMMENT_START.match(line)]
    counts_by_delimiter = {}
    for delimiter in _DELIMITERS:
        try:
            split_lines = _split_into_cells(first_lines, delimiter)
        except SourceError:
            continue
        counts_by_delimiter[delimiter] = [_count_numbers(line, delimiter) for line in split_lines]
    best = max(counts_by_delimiter, key=lambda delimiter: sum(counts_by_delimiter[delimiter]))
    counts = sorted(count for count in counts_by_delimiter[best] if count > 0)
    if not counts:
        raise KinematicsError("it has no rows of numbers")
    # Titles and short rows have fewer numbers than a whole row, so the upper quartile is taken.
    return best, counts[len(counts) * 3 // 4]


def _is_sample(line: CellRow, delimiter: str, usual_count: int) -> bool:
    """Return whether a line is a sample. One that is cut short or mistyped still is, so that it is not passed over.

    With six numbers to a row, `1,2,3,,,` and `1,2,3,4,5,oops` are samples, and `Run 2,March` is not.
    """
    count = _count_numbers(line, delimiter)
    if count > usual_count / 2:
        return True
    return count > 0 and count + sum(map(is_missing, line.cells)) == len(line.cells)


def _is_blank_or_rule(line: CellRow) -> bool:
    """Return whether a line is empty, or a rule such as Markdown's `|---|:--:|`."""
    return not any(cell.strip(":- ") for cell in line.cells)


def _repeats_header(line: CellRow, sheet: SampleSheet) -> bool:
    return any(line.cells == earlier.cells for earlier in sheet.above[-_MAX_REPEATED_HEADER_LINES:])


def _check_is_no_second_header(line: CellRow, sheet: SampleSheet) -> None:
    """Refuse text among the rows that has about a cell for each column. The rows below it may have other columns."""
    has_enough_cells = len(line.filled) >= max(sheet.width - 1, 2)
    if has_enough_cells and len(line.cells) <= len(sheet.rows[0].cells) + 1:
        raise SourceError(line.number, "it is no sample, and not the first header again; mend it or delete it")


def _read_lines(path: Path) -> list[str]:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise KinematicsError("samples are read from text; save the spreadsheet as CSV")
    # A file in a legacy code page has several possible texts. Only a degree sign matters here, and the first has that.
    text, *_ = decode(read_bytes(path, MAX_SIZE)).values()
    return text.split("\n")


def read_sheet(path: Path) -> SampleSheet:
    """Read a file of samples, and sort its lines into rows and others."""
    texts = _read_lines(path)
    delimiter, usual_count = _find_delimiter(texts)
    sheet = SampleSheet(above=[], rows=[], unread=[], delimiter=delimiter)
    for line in _split_into_cells(texts, delimiter):
        if len(line.cells) > MAX_COLUMNS:
            raise LimitError(f"it has more than {MAX_COLUMNS} columns", line.number)
        if _is_blank_or_rule(line):
            continue
        is_comment = _COMMENT_START.match(texts[line.number - 1]) is not None
        if not is_comment and _is_sample(line, delimiter, usual_count):
            sheet.rows.append(line)
        elif not sheet.rows:
            sheet.above.append(line)
        elif not is_comment and not _repeats_header(line, sheet):
            _check_is_no_second_header(line, sheet)
            sheet.unread.append(line)
        if len(sheet.rows) > MAX_SAMPLES:
            raise LimitError(f"it has more than {MAX_SAMPLES} rows", line.number)
    if not sheet.rows:
        raise KinematicsError("it has no rows of numbers")
    return sheet
