"""A row's joint limits: from two columns, from one with a range, or from a range in the joint's own cell."""

import math
from dataclasses import replace

from ..errors import quoted
from ..formats.notation.arithmetic import read_infinity
from ..formats.notation.decimals import DecimalMarks
from ..formats.source import at
from .cells import is_no_limit, split_range
from .columns import Layout
from .headings import Column
from .rows import Cell, TableRow, read_cell


def _limit_texts(row: TableRow, layout: Layout) -> list[tuple[str, Column | None]]:
    """The lower and the upper limit, each with the column that it stands in."""
    ranges = [(cell.content.limits, cell.column) for cell in row.all_cells if cell.content.limits]
    if whole := row.simple_text("range"):
        ranges = [(whole, layout.by_role["range"])]
    if not ranges:
        return [(row.simple_text(role), layout.by_role.get(role)) for role in ("lower", "upper")]
    text, column = ranges[0]
    with at(row.line.number, column.label):
        return [(end, column) for end in split_range(text)]


def _with_unit_of_joint(limits: Column, joint: Column | None) -> Column:
    """Bare limits are in the unit of their joint's column. Not if that is rad: limits are often degrees then."""
    if limits.units or joint is None or joint.units == ("rad",):
        return limits
    return replace(limits, units=joint.units, is_unit_assumed=True)


def read_limits(row: TableRow, kind: str, layout: Layout, marks: DecimalMarks) -> list[Cell | float]:
    """The lower and the upper limit. Each is a cell, or an infinity where there is no limit."""
    limits: list[Cell | float] = [-math.inf, math.inf]
    if kind == "fixed":
        return limits
    slides = kind == "prismatic"
    for side, (text, column) in enumerate(_limit_texts(row, layout)):
        if infinite := read_infinity(text):
            limits[side] = infinite
        elif column and not is_no_limit(text):
            column = _with_unit_of_joint(column, layout.by_role.get("d" if slides else "theta"))
            cell = limits[side] = read_cell(row.line.number, column, text, marks, slides)
            if cell.content.expression is None:
                raise cell.error(f"{quoted(text)} must be a number")
            if kind == "continuous":
                raise cell.error("a continuous joint cannot have limits")
    return limits
