"""Parsing the lines of a table into rows of arithmetic, once its columns are known.

At this step symbols have no values yet, numbers have only the units that were typed with them, and no row has a kind.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..errors import KinematicsError, quoted
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import Expression
from ..formats.remarks import Doubt
from ..formats.source import SourceError, errors_at_line
from ..formats.splitting import CellRow
from .cell_content import CellContent, read_content
from .cells import clean_cell, is_not_available
from .column_cells import ROW_NUMBER
from .columns import ColumnLayout
from .document import NO_STORED_VALUE
from .finding import CandidateTable
from .headings import DH_UNITS, LABEL_ROLES, Column
from .translation import to_english

# The roles of the columns that add up to the four DH parameters.
_SUMMED_ROLES = (*DH_UNITS, "theta_offset", "d_offset")
# The roles of the columns that show which decimal mark the table uses.
_NUMERIC_ROLES = (*_SUMMED_ROLES, "offset", "lower", "upper")
_LONGEST_LABEL = 200
# `2(L1)`, which may be a product.
_DIGIT_BEFORE_BRACKETED_NAME = re.compile(r"\d\([A-Za-z]\w*\)$")


@dataclass(frozen=True)
class ParsedCell:
    """A cell with its place, its text as typed, and its content.

    `terms` are the summands of its arithmetic: `q2 - 90` has q2 and -90. `kinds/` takes the joint variable out of them.
    """

    line: int
    column: Column
    text: str
    content: CellContent
    terms: tuple[Expression, ...]

    @property
    def is_blank(self) -> bool:
        return self.content.expression is None and not self.content.is_variable

    def names(self) -> Iterator[str]:
        """Yield the symbols in the terms."""
        return (name for term in self.terms for name in term.names())

    def error(self, cause: str) -> SourceError:
        """Return an error that names the line and the column of this cell."""
        return SourceError(self.line, cause, self.column.label)


@dataclass(frozen=True)
class ParsedRow:
    """One row of the table."""

    line: CellRow
    # The cells that add up to each of a, alpha, d and theta. Theta may have none, and theta and d may have two.
    cells: dict[str, list[ParsedCell]]
    # The cell in the column `offset`. It adds to theta or to d, depending on the row's kind.
    offset: ParsedCell | None
    # The cells of all used columns as they were typed, by their role.
    texts: dict[str, str]
    # The cells that name or number the row, in English and in lower case.
    labels: list[str]

    @property
    def all_cells(self) -> list[ParsedCell]:
        cells = [cell for of_parameter in self.cells.values() for cell in of_parameter]
        return [*cells, self.offset] if self.offset else cells

    @property
    def is_blank(self) -> bool:
        return all(cell.is_blank for cell in self.all_cells)

    def clean_text(self, role: str) -> str:
        """Return the cell of this role without markup, or "" if the table has no such column."""
        return clean_cell(self.texts.get(role, ""))

    def is_labelled(self, pattern: str) -> bool:
        """Return whether a whole word of some label matches the pattern."""
        return any(re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", label) for label in self.labels)


class ParsedRows(NamedTuple):
    """The rows of a table, the decimal mark that they use, and the doubts about them."""

    rows: list[ParsedRow]
    marks: DecimalMarks
    doubts: list[Doubt]


def read_cell(line: int, column: Column, text: str, marks: DecimalMarks, is_length: bool) -> ParsedCell:
    """Parse one cell. An error names its line and its column."""
    with errors_at_line(line, column.label):
        if text == NO_STORED_VALUE:
            raise KinematicsError("its formula has no stored value; open the file in a spreadsheet and save it")
        content = read_content(text, marks, is_length)
    terms = content.expression.terms() if content.expression else []
    return ParsedCell(line, column, text, content, tuple(terms))


def _lines_with_data(table: CandidateTable, layout: ColumnLayout) -> list[CellRow]:
    """Return the table's lines, except those that have text only below unused headings such as `notes`."""
    used = {column.index for column in layout.by_role.values()}
    unused = {column.index for column in layout.columns if column.heading} - used
    return [line for line in table.rows if any(cell for index, cell in enumerate(line.cells) if index not in unused)]


def _check_widths(lines: list[CellRow], table: CandidateTable, layout: ColumnLayout) -> None:
    """Refuse a line that ends before the last DH column, or that has text beyond the last heading."""
    headings, delimiter = table.header.cells or table.rows[0].cells, table.grid.delimiter
    if delimiter == " ":
        # Between spaces nothing shows which cell was left out, so a row must have them all.
        least_width = len(headings)
    else:
        least_width = 1 + max(column.index for role, column in layout.by_role.items() if role in _SUMMED_ROLES)
    up_to_last_heading = max((index + 1 for index, heading in enumerate(headings) if heading), default=0)
    header_width = max(least_width, up_to_last_heading)
    for line in lines:
        width = len(line.cells)
        if width < least_width or any(line.cells[header_width:]):
            hint = "; is there a decimal comma?" if delimiter == "," and width > header_width else ""
            raise SourceError(line.number, f"this row has {width} cells, but the header has {header_width}{hint}")


def _check_numbering(rows: list[ParsedRow]) -> list[Doubt]:
    """Refuse rows whose numbers go down. Return a doubt for each gap in a column that numbers every row."""
    doubts = []
    for role in ("label", "joint", "link"):
        numbered = [row for row in rows if ROW_NUMBER.fullmatch(row.texts.get(role, ""))]
        for above, row in pairwise(numbered):
            previous, number = int(above.texts[role]), int(row.texts[role])
            order = f"row {number} follows row {previous}"
            if number < previous:
                raise SourceError(row.line.number, f"{order}; rows must run from base to tool")
            if number > previous + 1 and len(numbered) == len(rows):
                doubts.append(Doubt(row.line.number, f"{order}; is one missing?"))
    return doubts


def _doubts_of_cells(row: ParsedRow) -> Iterator[Doubt]:
    """Yield a doubt for each cell that may hide a value: `n/a`, `0 (125)` or `2(L1)`."""
    line = row.line.number
    for cell in row.all_cells:
        if is_not_available(cell.text):
            yield Doubt(line, f"{quoted(cell.text)} in {cell.column.label} was read as 0")
        if cell.content.other_number:
            yield Doubt(line, f"in {quoted(cell.text)}, the number in brackets was passed over")
        if cell.content.note and _DIGIT_BEFORE_BRACKETED_NAME.search(clean_cell(cell.text)):
            yield Doubt(line, f"in {quoted(cell.text)}, the bracket was taken for a note; write * before a factor")


def _read_row(line: CellRow, layout: ColumnLayout, marks: DecimalMarks) -> ParsedRow:
    texts = {role: line.cell(column.index) for role, column in layout.by_role.items()}
    labels = [to_english(texts[role][:_LONGEST_LABEL]) for role in LABEL_ROLES if role in texts]
    if any(label in ("total", "totals", "sum") for label in labels):
        raise SourceError(line.number, "this row is a total, not a link; remove it")
    cells: dict[str, list[ParsedCell]] = {parameter: [] for parameter in DH_UNITS}
    for role in _SUMMED_ROLES:
        if role in texts:
            parameter = role.removesuffix("_offset")
            is_length = parameter in ("a", "d")
            cells[parameter].append(read_cell(line.number, layout.by_role[role], texts[role], marks, is_length))
    offset = None
    if "offset" in texts:
        offset = read_cell(line.number, layout.by_role["offset"], texts["offset"], marks, is_length=False)
    return ParsedRow(line, cells, offset, texts, labels)


def read_rows(table: CandidateTable, layout: ColumnLayout) -> ParsedRows:
    """Parse all rows of a table."""
    lines = _lines_with_data(table, layout)
    if not lines:
        raise SourceError(table.header.number, "the table has no rows")
    _check_widths(lines, table, layout)

    numeric_columns = [column for role, column in layout.by_role.items() if role in _NUMERIC_ROLES]
    numeric_cells = (clean_cell(line.cell(column.index)) for line in lines for column in numeric_columns)
    marks = DecimalMarks(numeric_cells, table.grid.delimiter)
    rows = [_read_row(line, layout, marks) for line in lines]

    doubts = _check_numbering(rows)
    for row in rows:
        doubts += _doubts_of_cells(row)
    return ParsedRows(rows, marks, doubts)
