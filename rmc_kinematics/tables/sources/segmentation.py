"""Dividing lines of cells into DH tables, other grids and text, where no markup says where a table ends.

`segment_lines` scans the lines once, from the top. Each `_add_...` function files one line, and returns the state in
which the scan goes on. `row_or_text.py` decides the hard case: whether a line below a DH header is still a row.
"""

import re
from dataclasses import dataclass, field

from ...errors import quoted
from ...formats.remarks import Doubt
from ...formats.source import SourceError
from ...formats.splitting import CellRow
from ...robot.tree import MAX_JOINTS
from ..cells import is_number
from ..document import Grid, check_row_count
from ..headings import FEWEST_DH_HEADINGS, read_heading
from .row_or_text import ScanState, is_dh_header, is_horizontal_rule, is_row_of_table

# The search for the first DH header ends after this many lines that have enough cells to be one.
_FIRST_HEADER_WITHIN = 2000
# A grid of a single line is kept only if there is a number among this many of its first cells.
_NUMBER_WITHIN = 9
# The start of a comment in Python, C or MATLAB, or the fence of a block of code in Markdown.
_COMMENT = re.compile(r"#+(\s|$)|//|```|~~~|% ")
_CODE_FENCE = re.compile("```|~~~")
_MARKDOWN_HEADING = re.compile("#+ ")


@dataclass
class SegmentedLines:
    """The lines of a file, divided. `tables` start with a DH header, and `other_grids` are any further runs of rows.

    `text_lines` has the rows of the other grids as well, since those may be sentences that were cut at their commas.
    """

    delimiter: str
    tables: list[Grid] = field(default_factory=list)
    other_grids: list[Grid] = field(default_factory=list)
    text_lines: list[CellRow] = field(default_factory=list)


def _refuse_row_of_dashes(rule: CellRow, state: ScanState) -> None:
    """Refuse `-, -, -, -` inside a DH table, where it could be a row of zeros. Below a Markdown header it is a rule."""
    if state.table is None or state.other_grid is not None:
        return
    is_below_markdown_header = state.delimiter == "|" and len(state.table.rows) == 1
    if set(rule.filled) == {"-"} and len(rule.cells) > 1 and not is_below_markdown_header:
        raise SourceError(rule.number, "a row of dashes could be a rule or a joint; remove it, or write zeros")


def _add_header(line: CellRow, state: ScanState, segments: SegmentedLines) -> ScanState:
    """Start a DH table, unless the line is the second row of the header just above it."""
    if state.table is not None and len(state.table.rows) == 1 and not state.is_detached:
        state.table.rows.append(line)
        return state
    table = Grid([line], state.delimiter)
    segments.tables.append(table)
    return ScanState(state.delimiter, table)


def _split_adjacent_numbers(cell: str) -> list[str]:
    """Split a cell such as `-0.0825 0.384`. In aligned columns a long number may leave one space before the next."""
    parts = cell.split()
    return parts if all(re.fullmatch(r"[-+]?[\d.]+", part) for part in parts) else [cell]


def _doubt_of_short_row(line: CellRow, header: CellRow) -> Doubt:
    """Return the doubt about a Markdown row that has too few cells.

    It is minor, unless the row ends in a joint angle under another heading. Then a cell in its middle may be missing.
    """
    ends_in_joint_angle = re.search("q|θ|theta", line.cells[-1])
    seems_shifted = ends_in_joint_angle and read_heading(header.cell(len(line.cells) - 1)).role != "theta"
    return Doubt(line.number, "this row is short, so its last cells were taken to be empty", is_minor=not seems_shifted)


def _add_row(line: CellRow, table: Grid, after_prose: bool) -> ScanState:
    """Add a row to a DH table. A short row is repaired where its format allows that."""
    if re.match(r"#\D", line.cells[0]):  # `#1` is a label, but `#old` may be a row that was commented out
        raise SourceError(line.number, f"is {quoted(line.cells[0])} a comment? One starts with # and a space")
    if after_prose:
        table.doubts.append(Doubt(line.number, "this row follows other text, but was added to the table"))
    header = table.rows[0]
    missing = len(header.cells) - len(line.cells)
    if missing > 0 and table.delimiter == " ":
        line = CellRow(line.number, [part for cell in line.cells for part in _split_adjacent_numbers(cell)])
    elif missing > 0 and table.delimiter == "|":
        table.doubts.append(_doubt_of_short_row(line, header))
        line = CellRow(line.number, line.cells + [""] * missing)
    table.rows.append(line)
    if len(table.rows) > MAX_JOINTS:
        check_row_count(table.rows[1:])
    return ScanState(table.delimiter, table)


def _add_text(line: CellRow, state: ScanState, segments: SegmentedLines) -> ScanState:
    """Add a line of text. A code fence ends a DH table that has rows, and so does a heading in Markdown."""
    segments.text_lines.append(line)
    table, after_prose = state.table, False
    if table is not None and len(table.rows) > 1:
        after_prose = state.after_prose or not _COMMENT.match(line.cells[0])
        text = line.filled[0]
        if _CODE_FENCE.match(text) or (state.delimiter == "|" and _MARKDOWN_HEADING.match(text)):
            table = None
    return ScanState(state.delimiter, table, after_gap=state.after_gap, after_text=True, after_prose=after_prose)


def _add_to_other_grid(line: CellRow, state: ScanState, segments: SegmentedLines) -> ScanState:
    """Add a line of several cells to the grid above it if it fits there, and otherwise to a new grid."""
    grid = state.other_grid
    is_as_wide = grid is not None and len(line.cells) == len(grid.rows[-1].cells)
    is_next_markdown_row = state.delimiter == "|" and not state.after_gap
    if grid is None or not (is_as_wide or is_next_markdown_row) or state.starts_a_markdown_table:
        grid = Grid([], state.delimiter)
        segments.other_grids.append(grid)
    grid.rows.append(line)
    segments.text_lines.append(line)
    return ScanState(state.delimiter, state.table, grid, after_prose=state.after_prose)


def _is_sparse_row_of_other_grid(line: CellRow, state: ScanState) -> bool:
    """Return whether a line with one filled cell, such as `| | cm |` or `| Wrist | |`, belongs to the grid above it.

    Outside Markdown, text in the first cell is rather a title or a sentence.
    """
    follows_grid = state.other_grid is not None and not state.after_gap
    return follows_grid and (state.delimiter == "|" or not line.cells[0])


def _is_worth_keeping(grid: Grid) -> bool:
    """Return whether a grid has several rows, or a number. A single line of words is only a sentence."""
    return len(grid.rows) > 1 or any(map(is_number, grid.rows[0].cells[:_NUMBER_WITHIN]))


def segment_lines(lines: list[CellRow], delimiter: str) -> SegmentedLines:
    """Divide lines that were cut into cells at `delimiter`, which is "" for the rows of a spreadsheet."""
    segments, state = SegmentedLines(delimiter), ScanState(delimiter)
    wide_lines = 0
    for line, next_line in zip(lines, [*lines[1:], CellRow(0, [])]):
        state.next_line = next_line
        filled_count = len(line.filled)
        if filled_count >= FEWEST_DH_HEADINGS:
            wide_lines += 1
        looks_for_header = bool(segments.tables) or wide_lines <= _FIRST_HEADER_WITHIN
        lacks_its_bars = delimiter == "|" and len(line.cells) == 1

        if filled_count == 0:
            state.after_gap = True
        elif is_horizontal_rule(line):
            _refuse_row_of_dashes(line, state)
        elif looks_for_header and is_dh_header(line, delimiter):
            state = _add_header(line, state, segments)
        elif lacks_its_bars or _COMMENT.match(line.cells[0]):
            state = _add_text(line, state, segments)
        elif state.table is not None and is_row_of_table(line, state.table.rows[0], state):
            state = _add_row(line, state.table, state.after_prose)
        elif filled_count > 1 or _is_sparse_row_of_other_grid(line, state):
            state = _add_to_other_grid(line, state, segments)
        else:
            state = _add_text(line, state, segments)

    # A header with no rows below it may be a sentence.
    segments.text_lines += [table.rows[0] for table in segments.tables if len(table.rows) == 1]
    segments.text_lines.sort(key=lambda line: line.number)
    segments.other_grids = [grid for grid in segments.other_grids if _is_worth_keeping(grid)]
    return segments
