"""Finding and parsing a row's joint limits. `si_values.py` converts them to metres or radians."""

import math
from dataclasses import replace

from ..errors import quoted
from ..formats.notation.arithmetic import read_infinity
from ..formats.notation.decimals import DecimalMarks
from ..formats.source import errors_at_line
from .columns import ColumnLayout
from .headings import Column
from .kinds import JointRow
from .ranges import is_no_limit, split_range
from .rows import ParsedCell, ParsedRow, read_cell


def _range_in(row: ParsedRow, layout: ColumnLayout) -> tuple[str, Column] | None:
    """Return the row's range with its column: from a column of ranges, or else from a DH cell such as `q1 (±170)`."""
    if text := row.clean_text("range"):
        return text, layout.by_role["range"]
    for cell in row.all_cells:
        if cell.content.limits:
            return cell.content.limits, cell.column
    return None


def _limit_texts(row: ParsedRow, layout: ColumnLayout) -> list[tuple[str, Column | None]]:
    """Return the text and the column of the lower and of the upper limit. A range wins over two separate columns."""
    if found := _range_in(row, layout):
        text, column = found
        with errors_at_line(row.line.number, column.label):
            return [(end, column) for end in split_range(text)]
    return [(row.clean_text(role), layout.by_role.get(role)) for role in ("lower", "upper")]


def _with_unit_of_variable(limit_column: Column, variable_column: Column | None) -> Column:
    """Give a column of limits that has no unit the unit of the joint variable's column.

    Radians are not passed on, since limits are often in degrees even where theta is in radians.
    """
    if limit_column.units or variable_column is None or variable_column.units == ("rad",):
        return limit_column
    return replace(limit_column, units=variable_column.units, is_unit_assumed=True)


def _read_limit(text: str, column: Column, joint: JointRow, layout: ColumnLayout, marks: DecimalMarks) -> ParsedCell:
    is_prismatic = joint.kind == "prismatic"
    column = _with_unit_of_variable(column, layout.by_role.get("d" if is_prismatic else "theta"))
    cell = read_cell(joint.row.line.number, column, text, marks, is_length=is_prismatic)
    if cell.content.expression is None:
        raise cell.error(f"{quoted(text)} must be a number")
    if joint.kind == "continuous":
        raise cell.error("a continuous joint cannot have limits")
    return cell


def read_limits(joint: JointRow, layout: ColumnLayout, marks: DecimalMarks) -> list[ParsedCell | float]:
    """Return the lower and the upper limit. Each is a cell, or an infinity where there is no limit."""
    limits: list[ParsedCell | float] = [-math.inf, math.inf]
    if joint.kind == "fixed":
        return limits
    for side, (text, column) in enumerate(_limit_texts(joint.row, layout)):
        if infinity := read_infinity(text):
            limits[side] = infinity
        elif column and not is_no_limit(text):
            limits[side] = _read_limit(text, column, joint, layout, marks)
    return limits
