"""Build a robot from the columns of its DH table, for Python code that has them as lists or arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_finite
from ..errors import KinematicsError, quoted
from ..robot.dh import FixedFrame, Row, Table
from ..robot.joint import IDENTITY, UNLIMITED
from ..robot.model import Robot, robot_from_table
from ..spatial.poses import make_pose, split_pose
from .notation.units import read_choice, to_si
from .options import read_types


def _column_in_si(values: ArrayLike, name: str, unit: str, count: int | None = None) -> list[float]:
    """Check that a column is a list of numbers, `count` of them if that is given, and convert it from `unit`."""
    column = as_finite(values, (), name)
    if column.ndim != 1 or (count is not None and len(column) != count):
        wanted = "one number for each row" if count is None else f"{count} numbers, as a has"
        raise KinematicsError(f"{name} must be a list of {wanted}, not of shape {column.shape}")
    return [to_si(number, unit) for number in column.tolist()]


def _is_a_list(given: object) -> bool:
    if isinstance(given, np.ndarray):
        return given.ndim > 0
    return isinstance(given, Sequence) and not isinstance(given, str)


def _for_each_row(given: Any, name: str, kinds: Sequence[str]) -> list[Any]:
    """Return an entry for each row. If `given` has entries only for the moving joints, the fixed rows get None."""
    if given is None:
        return [None] * len(kinds)
    if not _is_a_list(given):
        raise KinematicsError(f"{name} must be a list with an entry for each row, not {quoted(given)}")
    entries = list(given)
    if len(entries) == len(kinds):
        return entries
    if len(entries) != sum(kind != "fixed" for kind in kinds):
        raise KinematicsError(f"{name} has {len(entries)} entries, but the table has {len(kinds)} rows")
    return [None if kind == "fixed" else entries.pop(0) for kind in kinds]


def limits_in_si(pair: Any, kind: str, unit: str) -> tuple[float, float]:
    """Check the limits (lower, upper) of a joint of this `kind`, and convert them from `unit`. None means unlimited."""
    if pair is None or kind == "fixed":
        return UNLIMITED
    try:
        lower, upper = (to_si(float(limit), unit) for limit in pair)
    except (TypeError, ValueError, OverflowError):
        lower = upper = math.nan
    if math.isnan(lower) or math.isnan(upper):
        raise KinematicsError(f"each entry of limits must be a pair (lower, upper) or None, not {quoted(pair)}")
    if kind == "continuous" and (lower, upper) != UNLIMITED:
        raise KinematicsError("a continuous joint cannot have limits")
    return lower, upper


def pose_in_si(given: ArrayLike, name: str, unit: str) -> Array:
    """Check that the argument `name` is one 4x4 pose, and return it with its position in metres instead of `unit`."""
    pose = as_finite(given, (4, 4), name)
    if pose.shape != (4, 4):
        raise KinematicsError(f"{name} must be one 4x4 pose, not a batch")
    position, rotation = split_pose(pose)
    result = make_pose([to_si(number, unit) for number in position.tolist()])
    result[:3, :3] = rotation
    return result


def robot_from_dh(
    *,
    a: ArrayLike,
    alpha: ArrayLike,
    d: ArrayLike,
    theta: ArrayLike | None = None,
    convention: str,
    length_unit: str = "m",
    angle_unit: str = "rad",
    types: str | Sequence[str] | None = None,
    limits: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    base: ArrayLike | None = None,
    tool: ArrayLike | None = None,
) -> Robot:
    """Return the robot of a DH table, given as its columns. `convention` is `modified` or `standard`.

    `theta` and `d` are the values with the joint at 0. `types` has a letter for each row, R, P or F, and is all R by
    default. `limits` and `names` have an entry for each row, or for each row that moves. `base` and `tool` are 4x4
    poses: of DH frame 0 in `base_link`, and of `tool` in the last frame. Their lengths too are in `length_unit`.
    """
    convention = read_choice("convention", convention)
    length_unit = read_choice("length_unit", length_unit)
    angle_unit = read_choice("angle_unit", angle_unit)
    a_si = _column_in_si(a, "a", length_unit)
    count = len(a_si)
    alpha_si = _column_in_si(alpha, "alpha", angle_unit, count)
    d_si = _column_in_si(d, "d", length_unit, count)
    theta_si = [0.0] * count if theta is None else _column_in_si(theta, "theta", angle_unit, count)
    kinds = read_types(types) or ("revolute",) * count
    if len(kinds) != count:
        raise KinematicsError(f"types has {len(kinds)} letters, but the table has {count} rows")

    row_names = _for_each_row(names, "names", kinds)
    row_limits = _for_each_row(limits, "limits", kinds)

    rows = []
    for i, (kind, name) in enumerate(zip(kinds, row_names)):
        if not isinstance(name, str | None):
            raise KinematicsError(f"each entry of names must be text, not {quoted(name)}")
        bounds = limits_in_si(row_limits[i], kind, length_unit if kind == "prismatic" else angle_unit)
        name = f"joint_{i + 1}" if name is None else str(name)
        rows.append(Row(name, f"link_{i + 1}", kind, a_si[i], alpha_si[i], d_si[i], theta_si[i], limits=bounds))
    base_pose = IDENTITY if base is None else pose_in_si(base, "base", length_unit)
    tool_frame = None if tool is None else FixedFrame("tool", pose_in_si(tool, "tool", length_unit))
    table = Table("robot", convention, tuple(rows), "base_link", base_pose, tool_frame, length_unit, angle_unit)
    return robot_from_table(table)
