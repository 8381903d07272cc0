"""Gathering the leftovers: all that stands in and around a table, and was not used to build its robot."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...errors import quoted
from ...formats.remarks import Doubt
from ...formats.splitting import CellRow
from ..cells import is_number
from ..column_cells import cells_of
from ..columns import ColumnLayout
from ..document import HTML_DELIMITER, LATEX_DELIMITER, LONGEST_LINE, MAX_COLUMNS, Document, Grid, Listing, Text
from ..finding import CandidateTable, other_grids
from ..headings import LABEL_ROLES
from ..transforms import is_transform
from ..translation import to_english
from .parsed_robot import ParsedRobot

# The words before a list, which may be set as code or in bold.
_LIST_NAME = r"(?P<name>[^\W\d][\w ]{0,40}?)[`*]*\s*"
# `offsets = [0, -90, 0]`, `offsets = np.array([0, -90, 0])`
_LIST_IN_BRACKETS = re.compile(
    _LIST_NAME + r"(?:[=:]|\b(?:are|is)\b)[^,\d]{0,30}?[\[({](?P<entries>[^\[\](){}]+)[\])}]"
)
# `The joint offsets are 0, -90 and 0`
_SERIES_OF_NUMBERS = re.compile(
    _LIST_NAME + r"(?:[=:]|\b(?:are|of)\b)[`*\s]*(?P<entries>(?:[-+−]?[\d.]+°?(?:,? and |, ))+[-+−]?[\d.]*\d)"
)
# Lists are looked for in this many characters of a line.
_LIST_WITHIN = 300

# `joint 1`, `j1`, `1`
_JOINT_LABEL = re.compile(r"(?:joint|link|axis|theta|[jqa])?[ _]?\d{1,2}\b")
_HEADING_OF_JOINT_LABELS = re.compile(r"joint|link|axis|motor|servo|^[ij]$")
_LONGEST_LABEL = 50
_LONGEST_LIST_NAME = 60

# The rows of HTML and LaTeX tables are cut out of the document's text. Other rows may be in that text as well.
_DELIMITERS_OF_CUT_OUT_GRIDS = (HTML_DELIMITER, LATEX_DELIMITER)
_END_OF_SENTENCE = re.compile(r"\.\s|\.$")
# The cells of the 4x4 identity, row by row.
_IDENTITY_CELLS = ["1" if row == column else "0" for row in range(4) for column in range(4)]


class LeftoverSentence(NamedTuple):
    """A sentence of the text, a note in a row of the table, or a line of code."""

    line: int
    # The sentence in English and in lower case.
    english: str
    # Its whole line or cell as it was typed.
    typed: str
    # For a note in a row, the index of that row.
    row_index: int | None = None
    # Whether it stands in the table's own section.
    is_near: bool = True
    is_code: bool = False

    def doubt(self, what_it_does: str, option: str = "") -> Doubt:
        """Return the doubt that says that this sentence was not used. `option` is the one that would settle it."""
        return Doubt(self.line, f"{quoted(self.typed.strip('-*#| '))} was not used, and {what_it_does}", option)


def _neighbouring_grids(table: CandidateTable, tables: list[CandidateTable], document: Document) -> list[Grid]:
    """Return the grids that are neither DH tables nor matrices. With several robots, return only those of this one."""
    if document.kind != "prose":
        return []
    grids = [grid for grid in other_grids(document, tables) if not grid.is_matrix and not is_transform(grid.rows)]
    if len(tables) == 1:
        return grids
    title = table.grid.title  # the grids of one sheet share it
    return [grid for grid in grids if grid.line in table.section or (title and grid.title == title)]


def doubts_of_transforms(table: CandidateTable, document: Document) -> Iterator[Doubt]:
    """Yield a doubt for each numeric transform before the table in its section, which may be its base or its tool.

    A transform after the table is nearly always a result.
    """
    for grid in document.grids:
        is_before_table = grid.line in table.section and grid.line < table.header.number
        if is_before_table and is_transform(grid.rows):
            cells = [re.sub(r"(?<=\d)\.0*$", "", cell) for row in grid.rows for cell in row.cells]  # `1.0` is `1`
            if all(map(is_number, cells)) and cells != _IDENTITY_CELLS[: len(cells)]:
                yield Doubt(grid.line, "this transform was not used, and may place the base or the tool")


# Lists


def _has_a_row_for_each_joint(header: CellRow, body: list[CellRow]) -> bool:
    """Return whether the rows are called J1, J2 and so on, or 1, 2 below a heading such as `Joint`."""
    labels = [to_english(row.cell(0)[:_LONGEST_LABEL]) for row in body]
    if not all(map(_JOINT_LABEL.match, labels)):
        return False
    heading = to_english(header.cell(0)[:_LONGEST_LABEL])
    return bool(_HEADING_OF_JOINT_LABELS.search(heading)) or all(label[0].isalpha() for label in labels)


def _columns_as_lists(grid: Grid, is_near: bool) -> Iterator[Listing]:
    """Yield each column of a grid that has a header, named by its heading. A column of joint labels is left out."""
    header, *body = grid.rows
    if not body or any(map(is_number, header.filled[:MAX_COLUMNS])):
        return
    is_by_joint = _has_a_row_for_each_joint(header, body)
    first_column = 1 if is_by_joint else 0
    for index, heading in enumerate(header.cells[first_column:MAX_COLUMNS], first_column):
        entries = tuple(row.cell(index) for row in body)
        yield Listing(header.number, heading, entries, is_among_table_columns=is_near and is_by_joint)


def _rows_as_lists(grid: Grid) -> Iterator[Listing]:
    """Yield each row such as `Direction, 1, -1, 1`, named by its first cell. The first of several rows is a header."""
    for row in grid.rows[1:] or grid.rows:
        has_name_and_several_entries = len(row.filled) > 2 and not is_number(row.cells[0])
        if has_name_and_several_entries and len(row.cells[0]) < _LONGEST_LIST_NAME:
            yield Listing(row.number, row.cells[0], tuple(row.filled[1:MAX_COLUMNS]))


def _lists_in_line(line: Text) -> Iterator[Listing]:
    """Yield the lists in a sentence, or in code that was pasted into the text."""
    text = line.content[:_LIST_WITHIN]
    for match in _LIST_IN_BRACKETS.finditer(text):
        entries = match["entries"].strip()
        separator = r"\s*[,;]\s*" if re.search("[,;]", entries) else r"\s+"  # MATLAB has `[0 -90 0]`
        yield Listing(line.number, match["name"], tuple(re.split(separator, entries)))
    for match in _SERIES_OF_NUMBERS.finditer(text):
        yield Listing(line.number, match["name"], tuple(re.split(",? and |, ", match["entries"])))


def leftover_lists(
    layout: ColumnLayout, table: CandidateTable, tables: list[CandidateTable], document: Document
) -> Iterator[Listing]:
    """Yield the table's unused columns, the keys or arrays around it, and the lists in other grids and in the text."""
    used = {column.index for column in layout.by_role.values()}
    for column in layout.columns:
        if column.index not in used and column.role != "skipped":
            name = column.heading or column.label
            yield Listing(table.header.number, name, tuple(cells_of(column, table)), is_among_table_columns=True)
    yield from table.grid.listings
    # A table that brings its own text, as one on a sheet does, has no section. All its neighbours count as near.
    has_no_section = table.grid.text is not None
    for grid in _neighbouring_grids(table, tables, document):
        yield from _columns_as_lists(grid, is_near=has_no_section or grid.line in table.section)
        yield from _rows_as_lists(grid)
    if document.kind == "prose":
        for line in sorted({*table.near_text, *table.far_text}):
            yield from _lists_in_line(line)


# Sentences


def _sentences_of(line: Text, row_index: int | None = None, is_near: bool = True) -> Iterator[LeftoverSentence]:
    typed = line.content[:LONGEST_LINE]
    for english in _END_OF_SENTENCE.split(to_english(typed)):
        if english.strip():
            yield LeftoverSentence(line.number, english.strip(), typed, row_index, is_near)


def _notes_in_rows(robot: ParsedRobot) -> Iterator[LeftoverSentence]:
    """Yield the words in the table's rows: in its labels, in its unused columns, and in brackets in theta and d."""
    parsed = {column.index for role, column in robot.layout.by_role.items() if role not in LABEL_ROLES}
    columns = [column for column in robot.layout.columns if column.index not in parsed and column.role != "skipped"]
    for index, joint in enumerate(robot.joints):
        line = joint.row.line
        notes = [line.cell(column.index) for column in columns]
        notes += [cell.content.note for cell in joint.row.cells["theta"]]
        # In d, the word "fixed" says that this length is constant, and not that the row is fixed.
        notes += [re.sub(r"(?i)fixed|const\w*", "", cell.content.note) for cell in joint.row.cells["d"]]
        for note in notes:
            if note and not is_number(note):
                yield from _sentences_of(Text(line.number, note), row_index=index)


def _sentences_in_text(table: CandidateTable) -> Iterator[LeftoverSentence]:
    """Yield the sentences of the table's text, but not its own rows where those are among the lines of text."""
    rows_may_be_in_text = table.grid.text is None and table.grid.delimiter not in _DELIMITERS_OF_CUT_OUT_GRIDS
    row_lines = {row.number for row in table.rows} if rows_may_be_in_text else set()
    near_text = set(table.near_text)
    for line in sorted(near_text.union(table.far_text)):
        if line.number not in row_lines:
            yield from _sentences_of(line, is_near=line in near_text)


def leftover_sentences(
    robot: ParsedRobot, table: CandidateTable, tables: list[CandidateTable], document: Document
) -> Iterator[LeftoverSentence]:
    """Yield the notes in the table, its text, the lines of its script, and the rows of other HTML and LaTeX tables."""
    yield from _notes_in_rows(robot)
    yield from _sentences_in_text(table)
    for line in table.grid.code:
        english = to_english(line.content[:LONGEST_LINE])
        yield LeftoverSentence(line.number, english, line.content, is_near=False, is_code=True)
    for grid in _neighbouring_grids(table, tables, document):
        if grid.delimiter in _DELIMITERS_OF_CUT_OUT_GRIDS:
            for row in grid.rows:
                yield from _sentences_of(Text(row.number, " ".join(row.filled)), is_near=grid.line in table.section)
