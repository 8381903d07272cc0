"""Finding the DH tables among a file's grids."""

import re
from dataclasses import dataclass, field, replace

from ..errors import KinematicsError
from ..formats.source import SourceError
from ..formats.splitting import Line
from .cells import is_number
from .document import MAX_COLUMNS, Document, Grid, Text, check_rows
from .headings import dh_roles, is_header, read_heading
from .transforms import is_transform

# A header may have this many rows of titles above it.
_MOST_TITLE_ROWS = 200
# Rows of more bare numbers than this are other data, unless the user names their columns.
_WIDEST_UNNAMED = 12
# A word with a space after it, or two signs of a script that has no spaces.
_WORD_OF_A_PHRASE = re.compile(r"[^\W\d]{3,} |[\u3040-\ud7af]{2}")


@dataclass(frozen=True)
class Candidate:
    """A grid, or a part of one, that may be a DH table. Its header has no cells if it has none.

    `near` is the text of its own section, which lies on the lines `section`. `far` is the rest that may concern it.
    """

    grid: Grid
    header: Line
    rows: list[Line]
    near: list[Text] = field(default_factory=list)
    far: list[Text] = field(default_factory=list)
    section: range = range(0)
    title: str = ""

    @property
    def last_line(self) -> int:
        return self.rows[-1].number if self.rows else self.header.number


def _joined_with_second_row(header: Line, second: Line) -> Line:
    """A heading may have words in one row, and its symbol in the row below."""
    cells = []
    for above, below in zip(header.cells, second.cells):
        both = above if above == below else f"{above} {below}".strip()
        cells.append(both if read_heading(both).role else below)
    return Line(header.number, cells)


def _holds_only_units(row: Line, header: Line) -> bool:
    """A cell that is merged with the heading above it repeats that heading."""
    own = [cell for index, cell in enumerate(row.cells) if cell not in ("", "-", header.cell(index))]
    return bool(own) and all(read_heading(cell).units and not read_heading(cell).words for cell in own)


def _joined_with_units(header: Line, units: Line) -> Line:
    cells = []
    for index, heading in enumerate(header.cells):
        has_unit = units.cell(index) not in ("-", heading)
        cells.append(f"{heading} {units.cell(index)}".strip() if has_unit else heading)
    return Line(header.number, cells)


def _lost_its_corner(header: Line, rows: list[Line]) -> bool:
    """Whether the header lacks the empty cell above a first column of labels, as it does when spaces divide it."""
    if not rows or any(len(row.cells) != len(header.cells) + 1 or not row.cells[-1] for row in rows):
        return False
    labels = [row.cells[0] for row in rows]
    counts = ([str(first + step) for step in range(len(rows))] for first in (0, 1))
    are_counted = len(rows) > 2 and labels in counts
    are_words = all(labels) and not any(map(is_number, labels)) and len(set(labels)) == len(labels)
    return read_heading(header.cells[0]).role != "label" and (are_counted or are_words)


def _under_header(grid: Grid, titles: list[Line], header: Line, body: list[Line]) -> Candidate:
    if body and is_header(body[0].cells) and len(body[0].cells) == len(header.cells):
        header, body = _joined_with_second_row(header, body[0]), body[1:]
    if body and _holds_only_units(body[0], header):
        header, body = _joined_with_units(header, body[0]), body[1:]
    check_rows(body)
    if _lost_its_corner(header, body):
        header = Line(header.number, ["", *header.cells])
    near = [Text(row.number, " ".join(dict.fromkeys(row.filled))) for row in titles]
    return Candidate(grid, header, body, near)


def _stacked_tables(grid: Grid, first_header: int) -> list[Candidate]:
    """A header that comes again further down starts another table. A lone cell above it is that table's title."""
    rows = grid.rows
    headers = [first_header]
    headers += [place for place in range(first_header + 2, len(rows)) if rows[place].cells == rows[first_header].cells]
    starts = [0, *(place - 1 if len(set(rows[place - 1].filled)) == 1 else place for place in headers[1:])]
    tables = []
    for start, header, end in zip(starts, headers, [*starts[1:], len(rows)]):
        table = _under_header(grid, rows[start:header], rows[header], rows[header + 1 : end])
        tables.append(replace(table, title=table.near[-1].words) if table.near and len(headers) > 1 else table)
    return tables


def _transposed(rows: list[Line]) -> list[Line]:
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise SourceError(row.number, f"this row has {len(row.cells)} cells, but the first has {width}")
    return [Line(rows[0].number, list(cells)) for cells in zip(*(row.cells for row in rows))]


def _has_values(rows: list[Line]) -> bool:
    """A table that explains the four parameters in words has their names too, but mostly phrases under them."""
    cells = [cell for row in rows[:20] for cell in row.filled[:MAX_COLUMNS]]
    phrases = [cell for cell in cells if len(_WORD_OF_A_PHRASE.findall(cell)) > 1]
    return 2 * len(phrases) < len(cells) and any(map(is_number, cells))


def _with_dh_header(grid: Grid) -> list[Candidate]:
    """The header runs across a row, or down the first column if there is a column for each joint."""
    for place, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        if len(row.filled) <= MAX_COLUMNS and is_header(row.filled):
            return _stacked_tables(grid, place)
    if len(grid.rows) <= MAX_COLUMNS and is_header([row.cells[0] for row in grid.rows if row.cells]):
        header, *body = _transposed([row for row in grid.rows if len(row.filled) > 1] or grid.rows)
        if _has_values(body):
            return [_under_header(grid, [], header, body)]
    return []


def _without_dh_header(grid: Grid, columns_given: bool) -> Candidate | None:
    """Bare numbers, or numbers under a header that names too few DH columns."""
    first = grid.rows[0]
    has_header = not any(map(is_number, first.filled[:MAX_COLUMNS]))
    body = grid.rows[1:] if has_header else grid.rows
    least_width = 3 if columns_given or has_header else 4
    if not body or not all(least_width <= len(row.cells) <= MAX_COLUMNS for row in body) or not _has_values(body):
        return None
    if not columns_given:
        known = dh_roles(first.cells[:MAX_COLUMNS])
        is_too_wide = len(first.cells) > _WIDEST_UNNAMED and len(known) < 2
        is_too_narrow = len(first.cells) < 4 and not known
        if is_too_wide or is_too_narrow:
            return None
    check_rows(body)
    if has_header:
        return _under_header(grid, [], first, body)
    return Candidate(grid, Line(first.number, []), body)


def find_tables(document: Document, columns_given: bool) -> list[Candidate]:
    """The grids with a DH header and values. Only if there are none, those that could be a table without one."""
    grids = [grid for grid in document.grids if not is_transform(grid.rows)]
    headed = [table for grid in grids for table in _with_dh_header(grid)]
    found = [table for table in headed if _has_values(table.rows)] or [table for table in headed if table.rows]
    if not found:
        bare = [table for grid in grids if (table := _without_dh_header(grid, columns_given))]
        # In a longer text, a single line of numbers is a pose, a command or a formula.
        is_all_there_is = len(bare) == 1
        found = [table for table in bare if len(table.rows) > 1 or is_all_there_is] or headed
    if not found:
        raise KinematicsError("no DH table was found: it needs a header row that names a, alpha, d and theta")
    return found
