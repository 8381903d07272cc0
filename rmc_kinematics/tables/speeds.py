"""Reading the joints' speed limits, from a column that is headed as `rmc convert` heads it: `Max speed [deg/s]`.

Any other column about speed is passed over, since it may hold the speed of a motor, or one in rpm.
"""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from ..errors import KinematicsError, quoted
from ..formats.notation.arithmetic import read_number
from ..formats.notation.units import to_si
from ..formats.remarks import Doubt
from ..robot.dh import Table
from .cells import clean_cell
from .columns import ColumnLayout
from .headings import Column
from .kinds import JointRow
from .ranges import is_no_limit

# `max speed [deg/s]`, or with prismatic joints `max speed [deg/s or mm/s]`.
_HEADING = re.compile(r"max (?:speed|velocity) [\[(](?P<angle>deg|rad)/s(?: or (?P<length>m|cm|mm|in)/s)?[\])]")


class _SpeedColumn(NamedTuple):
    """The column of speeds, whose cells are in one of these units per second."""

    column: Column
    angle_unit: str
    length_unit: str | None


def _find_speed_column(layout: ColumnLayout) -> _SpeedColumn | None:
    for column in layout.columns:
        if match := _HEADING.fullmatch(" ".join(column.heading.lower().split())):
            return _SpeedColumn(column, match["angle"], match["length"])
    return None


def _read_speed(text: str, unit: str | None) -> float | None:
    """Return a speed in rad/s or m/s. Return None if the text is no positive number, or if there is no unit."""
    try:
        number = read_number(text, unit)
    except KinematicsError:
        return None
    return to_si(number, unit) if unit and number > 0.0 else None


def with_speeds(dh_table: Table, joints: list[JointRow], layout: ColumnLayout) -> tuple[Table, list[Doubt]]:
    """Return the table with the `velocity` of each row set, and a doubt for each cell that could not be read."""
    speeds = _find_speed_column(layout)
    if speeds is None:
        return dh_table, []
    rows, doubts = [], []
    for row, joint in zip(dh_table.rows, joints):
        line = joint.row.line
        text = clean_cell(line.cell(speeds.column.index))
        speed = None
        if row.kind != "fixed" and not is_no_limit(text):
            speed = _read_speed(text, speeds.length_unit if row.kind == "prismatic" else speeds.angle_unit)
            if speed is None:
                cause = f"{quoted(text)} in {speeds.column.label} was not read as a speed limit"
                doubts.append(Doubt(line.number, cause))
        rows.append(replace(row, velocity=speed or math.inf))
    return replace(dh_table, rows=tuple(rows)), doubts
