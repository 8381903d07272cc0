"""Spreadsheets: dividing each sheet into grids and text. Tables may stand side by side, and below one another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest

from ...formats.splitting import CellRow
from ..document import Document, Grid, Text
from ..headings import read_heading
from .segmentation import segment_lines
from .xlsx import read_sheets

# A column's heading is looked for in this many of the sheet's first rows.
_HEADING_WITHIN = 50
# A column with one of these roles belongs to the table on its left, even across an empty column.
_ROLES_OF_ADDED_COLUMNS = {"lower", "upper", "range", "type", "offset"}


def _starts_a_block(columns: Sequence[Sequence[str]], index: int) -> bool:
    """Return whether a column follows an empty one, and is not a further column of the table on its left."""
    if not any(columns[index]) or any(columns[index - 1]):
        return False
    roles = {read_heading(cell).role for cell in columns[index][:_HEADING_WITHIN] if cell} - {""}
    # A single column is no table in itself, so any known heading is enough to keep it with its neighbour.
    is_single = index + 1 == len(columns) or not any(columns[index + 1])
    belongs_to_the_left = bool(roles) if is_single else bool(roles & _ROLES_OF_ADDED_COLUMNS)
    return not belongs_to_the_left


def _side_by_side_blocks(lines: list[CellRow]) -> Iterator[list[CellRow]]:
    """Cut a sheet at its empty columns, and yield the lines of each block."""
    columns = list(zip_longest(*(line.cells for line in lines), fillvalue=""))
    starts = [index for index in range(1, len(columns)) if _starts_a_block(columns, index)]
    for left, right in pairwise([0, *starts, len(columns)]):
        padding = [""] * right
        yield [CellRow(line.number, (line.cells + padding)[left:right]) for line in lines]


def _as_text(lines: list[CellRow]) -> list[Text]:
    return [Text(line.number, " ".join(line.filled)) for line in lines]


def _introduction(grid: Grid, tables: list[Grid], text: list[Text]) -> list[Text]:
    """Return the text between a grid and the DH table above it."""
    end_of_table_above = max((table.rows[-1].number for table in tables if table.line < grid.line), default=0)
    return [line for line in text if end_of_table_above < line.number < grid.line]


def _read_sheet(name: str, lines: list[CellRow]) -> tuple[list[Grid], list[Text]]:
    """Return the grids of a sheet, each with its title and its own text, and all text of the sheet.

    If the sheet has several DH tables, each grid gets only the text that introduces it.
    """
    blocks = [segment_lines(block, delimiter="") for block in _side_by_side_blocks(lines)]
    tables = [table for block in blocks for table in block.tables]
    sheet_text = _as_text([line for block in blocks for line in block.text_lines])
    grids = []
    for block in blocks:
        block_text = _as_text(block.text_lines)
        for grid in (*block.tables, *block.other_grids):
            title, own_text = name, sheet_text
            if len(tables) > 1:
                own_text = _introduction(grid, tables, block_text)
                if own_text:
                    title = f"{name}: {own_text[-1].content}"
            grids.append(replace(grid, title=title, text=[Text(grid.line, name), *own_text]))
    return grids, sheet_text


def read_spreadsheet(data: bytes) -> Document:
    """Cut an .xlsx file into grids and text. Line numbers are the row numbers of each sheet."""
    grids: list[Grid] = []
    text: list[Text] = []
    for name, lines in read_sheets(data).items():
        sheet_grids, sheet_text = _read_sheet(name, lines)
        grids += sheet_grids
        text += sheet_text
    return Document(grids, text)
