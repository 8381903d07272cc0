"""Writing the robot file."""

import json
import math
import re

import numpy as np

from ...compute.arrays import Array
from ...robot.dh import Row, Table, Tool
from ...robot.joint import IDENTITY, UNLIMITED
from ...spatial.conversions import euler_from_matrix
from ..notation.units import number_text
from .reader import mimic_scale


def _name(name: str) -> str:
    """In quotes, unless every YAML reader takes it as this text."""
    bare = re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and not re.fullmatch(
        "(?i)y|n|yes|no|on|off|true|false|null", name
    )
    return name if bare else json.dumps(name, ensure_ascii=False)


def _flow(fields: dict[str, str | None]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in fields.items() if value is not None) + "}"


def _numbers(values: Array | tuple[float, float], unit: str) -> str:
    return "[" + ", ".join(number_text(float(value), unit, True) for value in values) + "]"


def _pose(pose: Array, table: Table) -> dict[str, str | None]:
    rpy = euler_from_matrix(pose[:3, :3])
    return {"xyz": _numbers(pose[:3, 3], table.length_unit), "rpy": _numbers(rpy, table.angle_unit)}


def _row(row: Row, table: Table, kinds: dict[str, str]) -> str:
    length, angle = table.length_unit, table.angle_unit
    unit = length if row.kind == "prismatic" else angle
    fields = {
        "name": _name(row.name),
        "frame": _name(row.frame),
        "parent": _name(row.parent) if row.parent else None,
        "type": row.kind,
        "a": number_text(row.a, length),
        "alpha": number_text(row.alpha, angle, True),
        "d": number_text(row.d, length),
        "theta": number_text(row.theta, angle, True),
        "beta": number_text(row.beta, angle, True) if row.beta else None,
        "direction": "-1" if row.direction < 0.0 else None,
        "limits": _numbers(row.limits, unit) if row.limits != UNLIMITED else None,
        "velocity": number_text(row.velocity, unit, True) if math.isfinite(row.velocity) else None,
    }
    if row.mimic:
        multiplier = f"{row.mimic.multiplier / mimic_scale(table, row, kinds):.16g}"
        offset = number_text(row.mimic.offset, unit, True)
        fields["mimic"] = _flow({"joint": _name(row.mimic.joint), "multiplier": multiplier, "offset": offset})
    return _flow(fields)


def _fixed_frame(fixed: Tool, table: Table) -> str:
    names = {"frame": _name(fixed.frame), "parent": _name(fixed.parent) if fixed.parent else None}
    return _flow({**names, **_pose(fixed.pose, table)})


def robot_file_text(table: Table) -> str:
    lines = [
        f"name: {_name(table.name)}",
        f"convention: {table.convention}",
        f"length_unit: {table.length_unit}",
        f"angle_unit: {table.angle_unit}",
        f"base_frame: {_name(table.base_frame)}",
    ]
    if not np.array_equal(table.base, IDENTITY):
        lines.append(f"base: {_flow(_pose(table.base, table))}")
    kinds = {row.name: row.kind for row in table.rows}
    lines += ["joints:", *(f"  - {_row(row, table, kinds)}" for row in table.rows)]
    if table.tool:
        lines.append(f"tool: {_fixed_frame(table.tool, table)}")
    if table.frames:
        lines += ["frames:", *(f"  - {_fixed_frame(fixed, table)}" for fixed in table.frames)]
    return "\n".join(lines) + "\n"
