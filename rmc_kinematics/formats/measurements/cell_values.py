"""Reading the cells of a sheet's columns as numbers, and settling the units that the file or the user states.

A unit may stand in a heading, in each cell, or on the command line. It holds for a whole quantity, such as all joint
angles. A unit that nobody states stays open here, for the calibration to find.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...calibration.units import ANGLE_UNIT_NAMES, LENGTH_UNIT_NAMES
from ...compute.arrays import Array
from ...errors import KinematicsError, listed, quoted
from ...robot.tree import MAX_VALUE
from ..notation.arithmetic import no_symbols, quoting_errors, value_of
from ..notation.decimals import DecimalMarks
from ..notation.markup import plain
from ..notation.units import SCALE
from ..source import SourceError, errors_at_line
from ..splitting import read_name
from .headings import Heading
from .sheet import LINES_TO_JUDGE_BY, SampleSheet, is_missing

# These are the quantities in a file, each with the units that it may be in. "angles" are those of a measured rotation.
POSSIBLE_UNITS = {
    "joint angles": ANGLE_UNIT_NAMES,
    "joint lengths": LENGTH_UNIT_NAMES,
    "positions": LENGTH_UNIT_NAMES,
    "angles": ANGLE_UNIT_NAMES,
}

# For example `-1.5`, `.5` and `2e-3`.
_PLAIN_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
# For example `(1.5)`, which is how accountants write -1.5.
_BRACKETED_NUMBER = re.compile(r"\([0-9., ]+\)")


def _read_cell(text: str, marks: DecimalMarks) -> tuple[float, str | None]:
    """Return a cell's number, which is NaN if it is missing, and its unit if it has one. `pi/2` is in radians."""
    if is_missing(text):
        return math.nan, None
    with quoting_errors(text):
        if _BRACKETED_NUMBER.fullmatch(text):
            raise KinematicsError(
                "a spreadsheet may mean a negative number by brackets; write a minus sign, or no brackets"
            )
        # Nearly all cells are plain numbers, and for speed those do not go through the parser of expressions.
        with_points = marks.with_points(text, is_length=True)
        if _PLAIN_NUMBER.fullmatch(with_points) and abs(float(with_points)) <= MAX_VALUE:
            return float(with_points), None
        value = value_of(marks.parse(plain(read_name(text, ",")), is_length=True), no_symbols)
    return value.number, "rad" if value.unit == "pi" else value.unit


def _common_unit(units_of_cells: set[str | None], heading: Heading) -> str | None:
    """Return the one unit of a column's cells. Bare numbers may stand beside `pi/2`, but not beside `90 deg`."""
    if units_of_cells == {"rad", None}:
        return "rad"
    if len(units_of_cells) > 1:
        names = sorted(unit or "none" for unit in units_of_cells)
        raise KinematicsError(f"the cells of {quoted(heading.text)} differ in their units: {listed(names)}")
    return next(iter(units_of_cells), None)


def _read_cells(
    sheet: SampleSheet, headings: Sequence[Heading], columns: Sequence[int]
) -> tuple[Array, list[str | None]]:
    """Return the numbers (rows, columns), with NaN for missing ones, and the unit that each column's cells state."""
    first_cells = (row.cell(column) for row in sheet.rows[:LINES_TO_JUDGE_BY] for column in columns)
    marks = DecimalMarks(first_cells, sheet.delimiter)
    column_count, min_row_length = len(headings), sheet.numeric_width
    numbers = np.full((len(sheet.rows), len(columns)), np.nan)
    units_of_cells: list[set[str | None]] = [set() for _ in columns]
    for row, row_numbers in zip(sheet.rows, numbers):
        if any(row.cells[column_count:]):
            hint = "; is there a decimal comma?" if sheet.delimiter == "," else ""
            raise SourceError(row.number, f"it has {len(row.cells)} cells, and there are {column_count} columns{hint}")
        if len(row.cells) < min_row_length:
            # Nothing says which cell a short row lacks, so all its numbers count as missing.
            continue
        for index, column in enumerate(columns):
            try:
                number, unit = _read_cell(row.cell(column), marks)
            except KinematicsError:
                # `errors_at_line` adds the place to the error. For speed, it is entered only when there is one.
                with errors_at_line(row.number, f"column {quoted(headings[column].text)}"):
                    raise
            row_numbers[index] = number
            # A bare 0 is the same in every unit, and NaN fails this comparison too. Neither counts as having no unit.
            if unit or abs(number) > 0.0:
                units_of_cells[index].add(unit)
    return numbers, [_common_unit(units, headings[column]) for column, units in zip(columns, units_of_cells)]


def _stated_unit(heading: Heading, unit_of_cells: str | None, quantity: str, given_unit: str | None) -> str | None:
    """Return the unit that a column's cells or heading state. It must agree with whatever else is known."""
    unit = unit_of_cells or heading.unit
    if unit is None:
        return None
    if heading.unit not in (None, unit):
        expected = heading.unit
    elif unit not in POSSIBLE_UNITS[quantity] or given_unit not in (None, unit):
        expected = given_unit or " or ".join(POSSIBLE_UNITS[quantity])
    else:
        return unit
    raise KinematicsError(f"the column {quoted(heading.text)} is in {unit}, where {expected} is expected")


def read_numbers(
    sheet: SampleSheet, headings: Sequence[Heading], quantities: dict[int, str | None], given_units: dict[str, str]
) -> tuple[Array, dict[str, str]]:
    """Return the numbers (rows, columns), and the unit of each quantity for which one is known.

    `quantities` has the columns to read, in order, each with its quantity, or None if it has no unit. The columns of
    one quantity are converted to the first unit that any of them states. A column that states none has the others'.
    """
    numbers, units_of_cells = _read_cells(sheet, headings, list(quantities))
    units_by_quantity: dict[str, dict[int, str | None]] = {quantity: {} for quantity in POSSIBLE_UNITS}
    for index, (column, quantity) in enumerate(quantities.items()):
        if quantity:
            unit = _stated_unit(headings[column], units_of_cells[index], quantity, given_units.get(quantity))
            units_by_quantity[quantity][index] = unit

    known_units = dict(given_units)
    for quantity, column_units in units_by_quantity.items():
        stated = {index: unit for index, unit in column_units.items() if unit}
        if not stated:
            continue
        if len(set(stated.values())) > 1 and len(stated) < len(column_units):
            raise KinematicsError(f"the {quantity} are in several units, so each of their columns must state its own")
        common_unit, *_ = stated.values()
        known_units[quantity] = common_unit
        for index, unit in stated.items():
            numbers[:, index] *= SCALE[unit] / SCALE[common_unit]
    return numbers, known_units
