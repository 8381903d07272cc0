"""A table's lines as rows whose cells are read as arithmetic. Nothing has a unit or a kind yet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import KinematicsError, quoted
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import Expression
from ..formats.remarks import Doubt
from ..formats.source import SourceError, at
from ..formats.splitting import Line
from .cells import Content, is_not_available, read_content, simplify
from .columns import Layout
from .document import NO_STORED_VALUE
from .finding import Candidate
from .headings import DH_UNITS, LABEL_ROLES, Column
from .words import english

# The unit that the numbers of each parameter are in. That of `offset` and the limits depends on the row's kind.
SETTING_OF = {"a": "length_unit", "alpha": "angle_unit", "d": "length_unit", "theta": "angle_unit"}
_DH_ROLES = (*DH_UNITS, "theta_offset", "d_offset")


@dataclass(frozen=True)
class Cell:
    """`terms` are what it adds up. Once the row's joint variable is known, that is taken out of them."""

    line: int
    column: Column
    text: str
    content: Content
    terms: tuple[Expression, ...]

    @property
    def is_blank(self) -> bool:
        return self.content.expression is None and not self.content.is_variable

    def names(self) -> Iterator[str]:
        return (name for term in self.terms for name in term.names())

    def error(self, cause: str) -> SourceError:
        return SourceError(self.line, cause, self.column.label)


@dataclass(frozen=True)
class TableRow:
    """Each DH parameter is the sum of its `cells`. `offset` is a cell that adds to the joint variable.

    `texts` has every cell as it was typed, by the role of its column. `labels` are the row's names, in English.
    """

    line: Line
    cells: dict[str, list[Cell]]
    offset: Cell | None
    texts: dict[str, str]
    labels: list[str]

    @property
    def all_cells(self) -> list[Cell]:
        return [*(cell for cells in self.cells.values() for cell in cells), *filter(None, [self.offset])]

    @property
    def is_blank(self) -> bool:
        return all(cell.is_blank for cell in self.all_cells)

    def simple_text(self, role: str) -> str:
        return simplify(self.texts.get(role, ""))

    def is_labelled(self, pattern: str) -> bool:
        return any(re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", label) for label in self.labels)


class Rows(NamedTuple):
    rows: list[TableRow]
    marks: DecimalMarks
    doubts: list[Doubt]


def read_cell(line: int, column: Column, text: str, marks: DecimalMarks, is_length: bool) -> Cell:
    with at(line, column.label):
        if text == NO_STORED_VALUE:
            raise KinematicsError("its formula has no stored value; open the file in a spreadsheet and save it")
        content = read_content(text, marks, is_length)
    terms = content.expression.terms() if content.expression else []
    return Cell(line, column, text, content, tuple(terms))


def _is_a_row(line: Line, layout: Layout) -> bool:
    """A line that has only notes, or only what stands in other unused columns, is not."""
    used = {column.index for column in layout.by_role.values()}
    unused = {column.index for column in layout.columns if column.heading} - used
    return any(cell for index, cell in enumerate(line.cells) if index not in unused)


def _check_width(line: Line, table: Candidate, layout: Layout) -> None:
    headings, delimiter = table.header.cells or table.rows[0].cells, table.grid.delimiter
    needed = max(column.index for role, column in layout.by_role.items() if role in _DH_ROLES) + 1
    if delimiter == " ":
        needed = len(headings)  # between spaces, nothing shows which cell is the empty one
    named = max(needed, *(index + 1 for index, cell in enumerate(headings) if cell))
    if len(line.cells) < needed or any(line.cells[named:]):
        hint = "; is there a decimal comma?" if delimiter == "," and len(line.cells) > named else ""
        raise SourceError(line.number, f"this row has {len(line.cells)} cells, but the header has {named}{hint}")


def _doubts_of_numbering(rows: list[TableRow]) -> Iterator[Doubt]:
    for role in ("label", "joint", "link"):
        texts = [(row.texts.get(role, ""), row.line.number) for row in rows]
        numbered = [(int(text), line) for text, line in texts if re.fullmatch("[0-9]{1,4}", text)]
        for (before, _), (after, line) in zip(numbered, numbered[1:]):
            if after < before:
                raise SourceError(line, f"row {after} follows row {before}; rows must run from base to tool")
            if after > before + 1 and len(numbered) == len(rows):
                yield Doubt(line, f"row {after} follows row {before}; is one missing?")


def _doubts_of_cells(row: TableRow) -> Iterator[Doubt]:
    line = row.line.number
    for cell in row.all_cells:
        if is_not_available(cell.text):
            yield Doubt(line, f"{quoted(cell.text)} in {cell.column.label} was read as 0")
        if cell.content.other_number:
            yield Doubt(line, f"in {quoted(cell.text)}, the number in brackets was passed over")
        if re.search(r"\d\([A-Za-z]\w*\)$", simplify(cell.text)) and cell.content.note:
            yield Doubt(line, f"in {quoted(cell.text)}, the bracket was taken for a note; write * before a factor")


def _read_row(line: Line, layout: Layout, marks: DecimalMarks) -> TableRow:
    texts = {role: line.cell(column.index) for role, column in layout.by_role.items()}
    labels = [english(texts[role][:200]) for role in LABEL_ROLES if role in texts]
    if any(re.fullmatch(r"totals?|sum", label) for label in labels):
        raise SourceError(line.number, "this row is a total, not a link; remove it")
    cells: dict[str, list[Cell]] = {parameter: [] for parameter in DH_UNITS}
    for role in _DH_ROLES:
        if role in texts:
            parameter = role.removesuffix("_offset")
            is_length = SETTING_OF[parameter] == "length_unit"
            cells[parameter].append(read_cell(line.number, layout.by_role[role], texts[role], marks, is_length))
    offset = None
    if "offset" in texts:
        offset = read_cell(line.number, layout.by_role["offset"], texts["offset"], marks, is_length=False)
    return TableRow(line, cells, offset, texts, labels)


def read_rows(table: Candidate, layout: Layout) -> Rows:
    lines = [line for line in table.rows if _is_a_row(line, layout)]
    if not lines:
        raise SourceError(table.header.number, "the table has no rows")
    for line in lines:
        _check_width(line, table, layout)
    numeric = [column for role, column in layout.by_role.items() if role in (*_DH_ROLES, "offset", "lower", "upper")]
    texts = (simplify(line.cell(column.index)) for line in lines for column in numeric)
    marks = DecimalMarks(texts, table.grid.delimiter)
    rows = [_read_row(line, layout, marks) for line in lines]
    doubts = [*_doubts_of_numbering(rows), *(doubt for row in rows for doubt in _doubts_of_cells(row))]
    return Rows(rows, marks, doubts)
