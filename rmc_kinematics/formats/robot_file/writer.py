"""Write a DH table as the text of a robot file, in the table's own units and with one line for each joint."""

import json
import math
import re

import numpy as np

from ...compute.arrays import Array
from ...robot.dh import FixedFrame, Row, Table
from ...robot.joint import IDENTITY, UNLIMITED
from ...spatial.conversions import euler_from_matrix
from ..notation.units import number_text
from .reader import mimic_scale

_IDENTIFIER = re.compile(r"[A-Za-z_]\w*", re.ASCII)
# YAML 1.1 reads these words as booleans or as null.
_YAML_KEYWORD = re.compile("(?i)y|n|yes|no|on|off|true|false|null")


def _name(name: str) -> str:
    """Return a name in quotes, unless every YAML reader takes it as text without them."""
    if _IDENTIFIER.fullmatch(name) and not _YAML_KEYWORD.fullmatch(name):
        return name
    return json.dumps(name, ensure_ascii=False)


def _number(value: float, unit: str) -> str:
    return number_text(value, unit, fractions_of_pi=True)


def _inline_list(values: Array | tuple[float, float], unit: str) -> str:
    return "[" + ", ".join(_number(float(value), unit) for value in values) + "]"


def _inline_mapping(fields: dict[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in fields.items()) + "}"


def _pose_fields(pose: Array, table: Table) -> dict[str, str]:
    rpy = euler_from_matrix(pose[:3, :3])
    return {"xyz": _inline_list(pose[:3, 3], table.length_unit), "rpy": _inline_list(rpy, table.angle_unit)}


def _row(row: Row, table: Table, kinds: dict[str, str]) -> str:
    """Return an entry of `joints`. An optional key is left out where it has its default value."""
    length, angle = table.length_unit, table.angle_unit
    joint_unit = length if row.kind == "prismatic" else angle
    fields = {"name": _name(row.name), "frame": _name(row.frame)}
    if row.parent:
        fields["parent"] = _name(row.parent)
    fields["type"] = row.kind
    fields["a"] = _number(row.a, length)
    fields["alpha"] = _number(row.alpha, angle)
    fields["d"] = _number(row.d, length)
    fields["theta"] = _number(row.theta, angle)
    if row.beta:
        fields["beta"] = _number(row.beta, angle)
    if row.direction < 0.0:
        fields["direction"] = "-1"
    if row.limits != UNLIMITED:
        fields["limits"] = _inline_list(row.limits, joint_unit)
    if math.isfinite(row.velocity):
        fields["velocity"] = _number(row.velocity, joint_unit)
    if row.mimic:
        multiplier = f"{row.mimic.multiplier / mimic_scale(table, row, kinds):.16g}"
        offset = _number(row.mimic.offset, joint_unit)
        fields["mimic"] = _inline_mapping({"joint": _name(row.mimic.joint), "multiplier": multiplier, "offset": offset})
    return _inline_mapping(fields)


def _fixed_frame(fixed: FixedFrame, table: Table) -> str:
    """Return the value of `tool`, or an entry of `frames`."""
    fields = {"frame": _name(fixed.frame)}
    if fixed.parent:
        fields["parent"] = _name(fixed.parent)
    return _inline_mapping({**fields, **_pose_fields(fixed.pose, table)})


def robot_file_text(table: Table) -> str:
    """Return the YAML that `read_robot_file` reads back as this table."""
    lines = [
        f"name: {_name(table.name)}",
        f"convention: {table.convention}",
        f"length_unit: {table.length_unit}",
        f"angle_unit: {table.angle_unit}",
        f"base_frame: {_name(table.base_frame)}",
    ]
    if not np.array_equal(table.base, IDENTITY):
        lines.append(f"base: {_inline_mapping(_pose_fields(table.base, table))}")
    kinds = {row.name: row.kind for row in table.rows}
    lines += ["joints:", *(f"  - {_row(row, table, kinds)}" for row in table.rows)]
    if table.tool:
        lines.append(f"tool: {_fixed_frame(table.tool, table)}")
    if table.frames:
        lines += ["frames:", *(f"  - {_fixed_frame(fixed, table)}" for fixed in table.frames)]
    return "\n".join(lines) + "\n"
