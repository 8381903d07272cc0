"""The values that a second table gives to symbols, for `definitions.py`. They stand beside the symbols, or below them:

    | Symbol | Length [mm] |        | L1 [mm] | L2 [mm] |
    | L1     | 50          |        | 50      | 150     |

A unit may stand in a heading or below it, beside the symbol, or in a cell next to the number. A number in a unit that
is not supported defines nothing, so the user is asked for the symbol.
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
from .sentence_definitions import definitions_in_line, is_unsupported_unit, unit_named_in, value_at_start
from .transforms import is_transform
from .translation import to_english
from .vocabulary import UNSUPPORTED_UNITS

# `L1 [mm]`, `Upper arm (L1)`, `L1 / mm`
_WITH_REMARK = re.compile(
    r"(?P<main>[^()\[\]/]+?)\s*(?:[(\[](?P<in_brackets>[^()\[\]]+)[)\]]|/\s*(?P<after_slash>\w+))"
)
_LONGEST_SYMBOL_CELL = 60
_LONGEST_UNIT_CELL = 20
# A heading with one of these words is of a link's dynamics, unless it also has one of the next.
_DYNAMICS = {"mass", "masses", "weight", "kg", "inertia", "torque"}
_KINEMATICS = {"length", "distance", "angle"}


class _NumberCell(NamedTuple):
    """A cell that holds a symbol's value, with the unit that a neighbouring cell or a heading gives it."""

    line: int
    text: str
    unit: str | None


def _unit_in_cell(cell: str) -> str | None:
    """Return the unit of a cell such as `mm` or `[ft]`, even if it is not supported. Return None for any other cell."""
    word = to_english(cell[:_LONGEST_UNIT_CELL]).strip("[]()")
    return word if is_unsupported_unit(word) else UNIT_WORDS.get(word)


def _symbol_and_unit(cell: str) -> tuple[str, str | None]:
    """Return the symbol, or "", and the unit, or None, of a cell such as `L1`, `L1 [mm]` or `Upper arm (L1)`."""
    text = clean_cell(cell) if len(cell) < _LONGEST_SYMBOL_CELL else ""
    match = _WITH_REMARK.fullmatch(text)
    if not match:
        return parse_symbol(text), None
    remark = match["in_brackets"] or match["after_slash"]
    if unit := unit_named_in(remark) or _unit_in_cell(remark):
        return parse_symbol(match["main"]), unit
    return parse_symbol(match["main"]) or parse_symbol(remark), None


def _unit_below_heading(grid: Grid, column: int) -> str | None:
    """Return a column's unit from the second row, if that is a row of units and has no numbers."""
    if len(grid.rows) < 2 or any(map(is_number, grid.rows[1].filled[:MAX_COLUMNS])):
        return None
    return _unit_in_cell(grid.rows[1].cell(column))


def _cannot_head_a_value(heading: str) -> bool:
    """Return whether a column is of masses or the like, or is in a unit that is not supported."""
    words = read_heading(heading).words
    is_of_dynamics = bool(words & _DYNAMICS) and not words & _KINEMATICS
    return is_of_dynamics or bool(words & UNSUPPORTED_UNITS)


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
            if symbol and not _unit_in_cell(cell):
                return


def _numbers_beside(grid: Grid, row: CellRow, symbol_column: int, symbol_unit: str | None) -> Iterator[_NumberCell]:
    """Yield the numbers to the right of a symbol. A unit comes from the row, the symbol, or the heading."""
    header = grid.rows[0]
    columns = list(_columns_of_numbers(row, symbol_column))
    if not columns:
        return
    # In `L1 | mm | 50`, the unit comes before its number.
    units_before_numbers = list(filter(None, map(_unit_in_cell, row.cells[symbol_column + 1 : columns[0]])))
    for column in columns:
        heading = "" if row is header else header.cell(column)
        if _cannot_head_a_value(heading):
            continue
        unit_in_row = _unit_in_cell(row.cell(column + 1))
        if units_before_numbers:
            unit_in_row = _unit_in_cell(row.cell(column - 1)) or units_before_numbers[-1]
        unit = unit_in_row or symbol_unit or unit_named_in(heading) or _unit_below_heading(grid, column)
        yield _NumberCell(row.number, row.cells[column], unit)


def _numbers_below(grid: Grid, symbol_column: int, symbol_unit: str | None) -> Iterator[_NumberCell]:
    """Yield the numbers below a symbol of the first row, unless that row has numbers itself and so is no header."""
    header, *body = grid.rows
    if any(map(is_number, header.filled[:MAX_COLUMNS])):
        return
    unit = symbol_unit or _unit_below_heading(grid, symbol_column)
    for row in body:
        if is_number(row.cell(symbol_column)):
            yield _NumberCell(row.number, row.cell(symbol_column), unit)


def definitions_in_grid(grid: Grid, wanted: set[str], marks: DecimalMarks) -> Iterator[Definition]:
    """Yield the values that a grid gives to the `wanted` symbols, and every definition such as `L1 = 5` in its cells.

    `wanted` has the symbols' names in lower case and without underscores. `marks` tells whether 0,5 means 0.5.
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
                value = value_at_start(clean_cell(number.text), marks)
                if value and number.unit not in UNSUPPORTED_UNITS:
                    yield Definition(name, value, number.line, number.unit)
