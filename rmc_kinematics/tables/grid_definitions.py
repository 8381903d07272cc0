"""The values that a second table gives to symbols, for `definitions.py`. They stand beside the symbols, or below them:

    | Symbol | Length [mm] |        | L1 [mm] | L2 [mm] |
    | L1     | 50          |        | 50      | 150     |

A unit may stand in a heading, beside the symbol, or in the cell after the number.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.units import UNIT_WORDS
from ..formats.splitting import CellRow
from ..formats.symbols import Definition, key_of
from .cells import clean_cell, is_number, parse_symbol
from .document import MAX_COLUMNS, Grid, Text
from .headings import dh_roles, read_heading
from .sentence_definitions import definitions_in_line, unit_named_in, value_at_start
from .transforms import is_transform
from .translation import to_english
from .vocabulary import UNSUPPORTED_UNITS

# `L1 [mm]`, `Upper arm (L1)`, `L1 / mm`
_WITH_REMARK = re.compile(
    r"(?P<main>[^()\[\]/]+?)\s*(?:[(\[](?P<in_brackets>[^()\[\]]+)[)\]]|/\s*(?P<after_slash>\w+))"
)
_LONGEST_SYMBOL_CELL = 60
_LONGEST_UNIT_CELL = 20


class _NumberCell(NamedTuple):
    """A cell that holds a symbol's value, with the unit that a neighbouring cell or a heading gives it."""

    line: int
    text: str
    unit: str | None


def _symbol_and_unit(cell: str) -> tuple[str, str | None]:
    """Return the symbol, or "", and the unit, or None, of a cell such as `L1`, `L1 [mm]` or `Upper arm (L1)`."""
    text = clean_cell(cell) if len(cell) < _LONGEST_SYMBOL_CELL else ""
    match = _WITH_REMARK.fullmatch(text)
    if not match:
        return parse_symbol(text), None
    remark = match["in_brackets"] or match["after_slash"]
    if unit := unit_named_in(remark):
        return parse_symbol(match["main"]), unit
    return parse_symbol(match["main"]) or parse_symbol(remark), None


def _columns_of_numbers(row: CellRow, symbol_column: int) -> Iterator[int]:
    """Yield the columns of the numbers to the right of a symbol, until another symbol follows one of them."""
    has_number = False
    for column in range(symbol_column + 1, min(len(row.cells), MAX_COLUMNS)):
        cell = row.cells[column]
        if is_number(cell):
            has_number = True
            yield column
        elif has_number:
            symbol, _ = _symbol_and_unit(cell)
            if symbol and to_english(cell) not in UNIT_WORDS:
                return


def _numbers_beside(grid: Grid, row: CellRow, symbol_column: int, symbol_unit: str | None) -> Iterator[_NumberCell]:
    """Yield the numbers to the right of a symbol. A unit comes from the next cell, the symbol, or the heading."""
    header = grid.rows[0]
    for column in _columns_of_numbers(row, symbol_column):
        heading = "" if row is header else header.cell(column)
        if UNSUPPORTED_UNITS & read_heading(heading).words:
            continue
        next_cell = to_english(row.cell(column + 1)[:_LONGEST_UNIT_CELL]).strip("[]()")
        unit = UNIT_WORDS.get(next_cell) or symbol_unit or unit_named_in(heading)
        yield _NumberCell(row.number, row.cells[column], unit)


def _numbers_below(grid: Grid, symbol_column: int, symbol_unit: str | None) -> Iterator[_NumberCell]:
    """Yield the numbers below a symbol of the first row, unless that row has numbers itself and so is no header."""
    header, *body = grid.rows
    if any(map(is_number, header.filled[:MAX_COLUMNS])):
        return
    for row in body:
        if is_number(row.cell(symbol_column)):
            yield _NumberCell(row.number, row.cell(symbol_column), symbol_unit)


def definitions_in_grid(grid: Grid, wanted: set[str], marks: DecimalMarks) -> Iterator[Definition]:
    """Yield the values that a grid gives to the `wanted` symbols, and every definition such as `L1 = 5` in its cells.

    `wanted` has the `key_of` each symbol, in lower case.
    """
    # A grid that is headed alpha and theta is the DH table of another robot, whose header was only partly understood.
    is_a_dh_table = {"alpha", "theta"} <= dh_roles(grid.rows[0].cells[:MAX_COLUMNS])
    if grid.is_matrix or is_transform(grid.rows) or is_a_dh_table:
        return
    for row in grid.rows:
        for column, cell in enumerate(row.cells[:MAX_COLUMNS]):
            yield from definitions_in_line(Text(row.number, cell), marks)
            name, unit = _symbol_and_unit(cell)
            if key_of(name).lower() not in wanted:
                continue
            numbers = list(_numbers_beside(grid, row, column, unit))
            if row is grid.rows[0]:
                numbers += _numbers_below(grid, column, unit)
            for number in numbers:
                if value := value_at_start(clean_cell(number.text), marks):
                    yield Definition(name, value, number.line, number.unit)
