"""Finding the DH tables among the grids of a document, and dividing each into its header and its rows."""

import re
from dataclasses import dataclass, field, replace

from ..errors import KinematicsError
from ..formats.source import SourceError
from ..formats.splitting import CellRow
from .cells import is_number
from .document import MAX_COLUMNS, Document, Grid, Text, check_row_count
from .headings import DH_UNITS, FEWEST_DH_HEADINGS, dh_roles, is_header, is_partial_header, read_heading
from .transforms import is_transform

# A header may have this many rows of titles above it.
_MOST_TITLE_ROWS = 200
# Whether a table holds values is judged by this many of its first rows.
_SAMPLE_ROWS = 20
# A grid with more columns than this is other data, unless its header or the user names DH columns in it.
_WIDEST_UNNAMED = 12
# A word of three or more letters with a space after it, or two characters of Chinese, Japanese or Korean.
_WORD_OF_A_PHRASE = re.compile(r"[^\W\d]{3,} |[\u3040-\ud7af]{2}")


@dataclass(frozen=True)
class CandidateTable:
    """A grid, or a part of one, that may be a DH table. `sections.py` fills in its text and its title."""

    grid: Grid
    # A table without a header has a line with no cells here, whose number is that of the first row.
    header: CellRow
    rows: list[CellRow]
    # The text of the table's own section, with its caption and the headings that it stands under.
    near_text: list[Text] = field(default_factory=list)
    # The text of the file as a whole, as far as it may concern this table. It can overlap with `near_text`.
    far_text: list[Text] = field(default_factory=list)
    # The line numbers of its own section.
    section: range = range(0)
    title: str = ""

    @property
    def last_line(self) -> int:
        return self.rows[-1].number if self.rows else self.header.number


def other_grids(document: Document, tables: list[CandidateTable]) -> list[Grid]:
    """Return the grids of a document that hold none of its DH tables."""
    return [grid for grid in document.grids if not any(grid is table.grid for table in tables)]


# The header


def _join_header_rows(first: CellRow, second: CellRow) -> CellRow:
    """Join a header of two rows, such as `link length` above `a`. If that gives no known heading, take the lower."""
    cells = []
    for above, below in zip(first.cells, second.cells):
        both = above if above == below else f"{above} {below}".strip()
        cells.append(both if read_heading(both).role else below)
    return CellRow(first.number, cells)


def _is_row_of_units(row: CellRow, header: CellRow) -> bool:
    """Return whether a row is like `mm, deg, mm, deg`. A cell that is merged with its heading repeats the heading."""
    cells = [cell for index, cell in enumerate(row.cells) if cell not in ("", "-", header.cell(index))]
    return bool(cells) and all(column.units and not column.words for column in map(read_heading, cells))


def _join_with_units(header: CellRow, units: CellRow) -> CellRow:
    """Add a row of units to the header above it: `a` above `mm` gives `a mm`."""
    cells = []
    for index, heading in enumerate(header.cells):
        has_unit = units.cell(index) not in ("-", heading)
        cells.append(f"{heading} {units.cell(index)}".strip() if has_unit else heading)
    return CellRow(header.number, cells)


def _lacks_corner_cell(header: CellRow, rows: list[CellRow]) -> bool:
    """Return whether the header lacks the empty cell above a first column of labels.

    That cell is lost where spaces divide the columns. Every row is then one cell longer than the header.
    """
    if not rows or any(len(row.cells) != len(header.cells) + 1 or not row.cells[-1] for row in rows):
        return False
    if read_heading(header.cells[0]).role == "label":
        return False
    labels = [row.cells[0] for row in rows]
    numbers = [str(number) for number in range(len(rows) + 1)]
    # The labels count from 0 or from 1. Two rows could do so by chance.
    are_row_numbers = len(rows) > 2 and labels in (numbers[:-1], numbers[1:])
    are_distinct_names = all(labels) and not any(map(is_number, labels)) and len(set(labels)) == len(labels)
    return are_row_numbers or are_distinct_names


def _table_with_header(grid: Grid, titles: list[CellRow], header: CellRow, body: list[CellRow]) -> CandidateTable:
    """Return the table below a header. A second row of headings and a row of units are moved into the header."""
    if body and is_header(body[0].cells) and len(body[0].cells) == len(header.cells):
        header, body = _join_header_rows(header, body[0]), body[1:]
    if body and _is_row_of_units(body[0], header):
        header, body = _join_with_units(header, body[0]), body[1:]
    check_row_count(body)
    if _lacks_corner_cell(header, body):
        header = CellRow(header.number, ["", *header.cells])
    # A merged title may be repeated in each of its cells, and is kept once.
    title_text = [Text(row.number, " ".join(dict.fromkeys(row.filled))) for row in titles]
    return CandidateTable(grid, header, body, near_text=title_text)


# The tables of one grid


def _stacked_tables(grid: Grid, first_header: int) -> list[CandidateTable]:
    """Return the tables of a grid whose row `first_header` is a DH header. Each repeat of that row starts another."""
    rows = grid.rows
    # For each table, the index of its header, and that of its first row, which may be a title.
    headers, starts = [first_header], [0]
    # The search skips the row just below the first header, which may be that header's second row.
    for index in range(first_header + 2, len(rows)):
        if rows[index].cells == rows[first_header].cells:
            has_title_above = len(set(rows[index - 1].filled)) == 1
            headers.append(index)
            starts.append(index - 1 if has_title_above else index)
    ends = [*starts[1:], len(rows)]

    tables = []
    for start, header, end in zip(starts, headers, ends):
        table = _table_with_header(grid, rows[start:header], rows[header], rows[header + 1 : end])
        if len(headers) > 1 and table.near_text:
            table = replace(table, title=table.near_text[-1].content)
        tables.append(table)
    return tables


def _transposed(rows: list[CellRow]) -> list[CellRow]:
    """Return the columns as rows, which all get the line number of the first row."""
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise SourceError(row.number, f"this row has {len(row.cells)} cells, but the first has {width}")
    return [CellRow(rows[0].number, list(cells)) for cells in zip(*(row.cells for row in rows))]


def _has_values(rows: list[CellRow]) -> bool:
    """Return whether there is a number in the rows, and fewer than half of their cells are phrases.

    A table that explains the four parameters in words has a DH header too, but mostly phrases below it.
    """
    cells = [cell for row in rows[:_SAMPLE_ROWS] for cell in row.filled[:MAX_COLUMNS]]
    phrases = [cell for cell in cells if len(_WORD_OF_A_PHRASE.findall(cell)) > 1]
    return len(phrases) < len(cells) / 2 and any(map(is_number, cells))


def _tables_with_dh_header(grid: Grid) -> list[CandidateTable]:
    """Return the tables whose header runs across a row, or else down the first column, with a column for each joint."""
    for index, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        if len(row.filled) <= MAX_COLUMNS and is_header(row.filled):
            return _stacked_tables(grid, index)
    if len(grid.rows) <= MAX_COLUMNS and is_header([row.cells[0] for row in grid.rows if row.cells]):
        without_titles = [row for row in grid.rows if len(row.filled) > 1]
        header, *body = _transposed(without_titles or grid.rows)
        if _has_values(body):
            return [_table_with_header(grid, [], header, body)]
    return []


def _has_plausible_width(first_row: CellRow) -> bool:
    """Return whether a grid is about as wide as a DH table, or has enough DH headings to make up for its width."""
    cells = first_row.cells
    if len(cells) > _WIDEST_UNNAMED:
        return is_partial_header(cells[:MAX_COLUMNS])
    if len(cells) < len(DH_UNITS):
        return bool(dh_roles(cells))
    return True


def _table_without_dh_header(grid: Grid, columns_given: bool) -> CandidateTable | None:
    """Return a grid of numbers as a table, if it has no header, or one that names too few DH parameters."""
    first_row = grid.rows[0]
    has_header = not any(map(is_number, first_row.filled[:MAX_COLUMNS]))
    body = grid.rows[1:] if has_header else grid.rows
    # Theta may be left out only where something names the columns.
    least_width = FEWEST_DH_HEADINGS if columns_given or has_header else len(DH_UNITS)
    if not all(least_width <= len(row.cells) <= MAX_COLUMNS for row in body) or not _has_values(body):
        return None
    if not columns_given and not _has_plausible_width(first_row):
        return None
    check_row_count(body)
    if has_header:
        return _table_with_header(grid, [], first_row, body)
    return CandidateTable(grid, CellRow(first_row.number, []), body)


def find_tables(document: Document, columns_given: bool) -> list[CandidateTable]:
    """Return the document's DH tables. `columns_given` says whether the user has named the columns.

    The tables come from the first of four groups that has any. The poorer groups serve to give a precise message.
    """
    grids = [grid for grid in document.grids if not is_transform(grid.rows)]
    with_header = [table for grid in grids for table in _tables_with_dh_header(grid)]
    if with_values := [table for table in with_header if _has_values(table.rows)]:
        return with_values
    if with_rows := [table for table in with_header if table.rows]:
        return with_rows

    without_header = [table for grid in grids if (table := _table_without_dh_header(grid, columns_given))]
    if len(without_header) > 1:
        # In a longer text, a single line of numbers is a pose, a command or a formula.
        without_header = [table for table in without_header if len(table.rows) > 1]
    if without_header:
        return without_header
    if with_header:
        return with_header
    raise KinematicsError("no DH table was found: it needs a header row that names a, alpha, d and theta")
