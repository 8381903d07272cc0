"""Gathering all that stands in and around a table, and was not used to build its robot."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...formats.remarks import Doubt
from ...formats.splitting import Line
from ..cells import is_number
from ..columns import Layout, cells_of
from ..document import LONGEST_LINE, MAX_COLUMNS, Document, Grid, Listing, Text
from ..finding import Candidate
from ..headings import LABEL_ROLES
from ..transforms import is_transform
from ..words import english
from .understood import Understood

# As in `offsets = [0, -90, 0]`, in a sentence or in code that was pasted into the text.
_LIST_IN_TEXT = re.compile(
    r"([^\W\d][\w ]{0,40}?)[`*]*\s*(?:[=:]|\b(?:are|is)\b)[^,\d]{0,30}?[\[({]([^\[\](){}]+)[\])}]"
)
# As in `The joint offsets are 0, -90 and 0`.
_SERIES_IN_TEXT = re.compile(
    r"([^\W\d][\w ]{0,40}?)[`*]*\s*(?:[=:]|\b(?:are|of)\b)[`*\s]*((?:[-+−]?[\d.]+°?(?:,? and |, ))+[-+−]?[\d.]*\d)"
)
# The delimiters of HTML and LaTeX, whose tables are cut out of the text.
_MARKUP = ("<", "&")
_IDENTITY = list("1000010000100001")
_JOINT_LABEL = re.compile(r"(?:joint|link|axis|theta|[jqa])?[ _]?\d{1,2}\b")


class Sentence(NamedTuple):
    """`words` are in English and in lower case, and `typed` is the text as it stands.

    `row` is the index of the table's row, for a note in one. `is_near` is off for text in another section.
    """

    line: int
    words: str
    typed: str
    row: int | None = None
    is_near: bool = True
    is_code: bool = False


def _neighbours(table: Candidate, tables: list[Candidate], document: Document) -> list[Grid]:
    """The grids that are not DH tables. In a file of several robots, only those of this one's section."""
    if document.kind != "prose":
        return []
    grids = [grid for grid in document.grids if not any(grid is other.grid for other in tables)]
    grids = [grid for grid in grids if not grid.is_matrix and not is_transform(grid.rows)]
    if len(tables) == 1:
        return grids
    return [grid for grid in grids if grid.line in table.section or grid.title == table.grid.title != ""]


def _has_a_row_for_each_joint(header: Line, body: list[Line]) -> bool:
    """Its rows are called J1, J2 and so on, or 1, 2 under a heading such as `Joint`."""
    labels = [english(row.cell(0)[:50]) for row in body]
    says_joint = re.search(r"joint|link|axis|motor|servo|^[ij]$", english(header.cell(0)[:50]))
    return all(_JOINT_LABEL.match(label) and (says_joint or label[0].isalpha()) for label in labels)


def _lists_in_grid(grid: Grid, is_near: bool) -> Iterator[Listing]:
    """Each column under its heading, and each row after its label."""
    header, *body = grid.rows
    if body and not any(map(is_number, header.filled[:MAX_COLUMNS])):
        is_by_joint = _has_a_row_for_each_joint(header, body)
        for index, heading in list(enumerate(header.cells[:MAX_COLUMNS]))[1 if is_by_joint else 0 :]:
            yield Listing(header.number, heading, tuple(row.cell(index) for row in body), is_near and is_by_joint)
    for row in body if body else [header]:
        if len(row.filled) > 2 and not is_number(row.cells[0]) and len(row.cells[0]) < 60:
            yield Listing(row.number, row.cells[0], tuple(row.filled[1:MAX_COLUMNS]))


def _lists_in_text(lines: list[Text]) -> Iterator[Listing]:
    for line in lines:
        for match in _LIST_IN_TEXT.finditer(line.words[:300]):
            entries = re.split(r"\s*[,;]\s*" if re.search("[,;]", match[2]) else r"\s+", match[2].strip())
            yield Listing(line.number, match[1], tuple(entries))
        for match in _SERIES_IN_TEXT.finditer(line.words[:300]):
            yield Listing(line.number, match[1], tuple(re.split(",? and |, ", match[2])))


def leftover_transforms(table: Candidate, document: Document) -> Iterator[Doubt]:
    """A 4x4 matrix of numbers before a table may be its base or its tool. One after it is nearly always a result."""
    for grid in document.grids:
        if grid.line in table.section and grid.line < table.header.number and is_transform(grid.rows):
            cells = [cell for row in grid.rows for cell in row.cells]
            if all(map(is_number, cells)) and cells != _IDENTITY[: len(cells)]:
                yield Doubt(grid.line, "this transform was not used, and may place the base or the tool")


def leftover_lists(layout: Layout, table: Candidate, tables: list[Candidate], document: Document) -> Iterator[Listing]:
    used = {column.index for column in layout.by_role.values()}
    for column in layout.columns:
        if column.index not in used and column.role != "skipped":
            name = column.heading or column.label
            yield Listing(table.header.number, name, tuple(cells_of(column, table)), is_beside=True)
    yield from table.grid.listings
    for grid in _neighbours(table, tables, document):
        yield from _lists_in_grid(grid, grid.line in table.section or table.grid.text is not None)
    if document.kind == "prose":
        yield from _lists_in_text(sorted({*table.near, *table.far}))


def _sentences_of(line: Text, row: int | None = None, is_near: bool = True) -> Iterator[Sentence]:
    typed = line.words[:LONGEST_LINE]
    for words in re.split(r"\.\s|\.$", english(typed)):
        if words.strip():
            yield Sentence(line.number, words.strip(), typed, row, is_near)


def _notes_in_rows(arm: Understood) -> Iterator[Sentence]:
    """Cells of unused columns, labels, and what stands in brackets beside theta and d."""
    read = {column.index for role, column in arm.layout.by_role.items() if role not in LABEL_ROLES}
    unread = [column for column in arm.layout.columns if column.index not in read and column.role != "skipped"]
    for index, joint in enumerate(arm.joints):
        line = joint.row.line
        notes = [line.cell(column.index) for column in unread]
        notes += [cell.content.note for cell in joint.row.cells["theta"]]
        # Beside d, "fixed" says only that this length is.
        notes += [re.sub("(?i)fixed|const\\w*", "", cell.content.note) for cell in joint.row.cells["d"]]
        for note in notes:
            if note and not is_number(note):
                yield from _sentences_of(Text(line.number, note), index)


def leftover_sentences(
    arm: Understood, table: Candidate, tables: list[Candidate], document: Document
) -> Iterator[Sentence]:
    yield from _notes_in_rows(arm)
    near = set(table.near)
    # The rows of a plain text's table may be among its lines of text as well.
    is_plain_text = table.grid.text is None and table.grid.delimiter not in _MARKUP
    own_lines = {row.number for row in table.rows} if is_plain_text else set()
    for line in sorted(near | set(table.far)):
        if line.number not in own_lines:
            yield from _sentences_of(line, is_near=line in near)
    for line in table.grid.code:
        yield Sentence(line.number, english(line.words[:LONGEST_LINE]), line.words, is_near=False, is_code=True)
    for grid in _neighbours(table, tables, document):
        if grid.delimiter in _MARKUP:
            for row in grid.rows:
                yield from _sentences_of(Text(row.number, " ".join(row.filled)), is_near=grid.line in table.section)
