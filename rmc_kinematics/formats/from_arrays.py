"""A robot from the columns of its DH table, for Python code that has them as lists or arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_finite
from ..errors import KinematicsError, quoted
from ..robot.dh import Row, Table, Tool
from ..robot.joint import IDENTITY, UNLIMITED
from ..robot.model import Robot, robot_from_table
from ..spatial.poses import make_pose, split_pose
from .notation.units import read_choice, to_si
from .options import read_types


def _column(values: ArrayLike, name: str, count: int | None, unit: str) -> list[float]:
    column = as_finite(values, (), name)
    if column.ndim != 1 or count not in (None, len(column)):
        wanted = "one number for each row" if count is None else f"{count} numbers, as a has"
        raise KinematicsError(f"{name} must be a list of {wanted}, not of shape {column.shape}")
    return [to_si(number, unit) for number in column.tolist()]


def _for_each_row(given: object, name: str, kinds: Sequence[str]) -> list[Any]:
    """A list with an entry for each row, from one for each row or for each moving joint. None fills the gaps."""
    if given is None:
        return [None] * len(kinds)
    if not isinstance(given, Sequence | np.ndarray) or isinstance(given, str) or getattr(given, "ndim", 1) == 0:
        raise KinematicsError(f"{name} must be a list with an entry for each row, not {quoted(given)}")
    entries = list(given)
    if len(entries) == len(kinds):
        return entries
    if len(entries) != sum(kind != "fixed" for kind in kinds):
        raise KinematicsError(f"{name} has {len(entries)} entries, but the table has {len(kinds)} rows")
    return [None if kind == "fixed" else entries.pop(0) for kind in kinds]


def limits_in_si(pair: Any, kind: str, unit: str) -> tuple[float, float]:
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
    """The robot of a DH table, given as its columns. `convention` is `modified` or `standard`.

    `theta` and `d` are the values with the joint at 0. `types` has a letter for each row, R, P or F, and is all R by
    default. `limits` and `names` have an entry for each row, or for each row that moves. `base` and `tool` are 4x4
    poses: of DH frame 0 in `base_link`, and of `tool` in the last frame. Their lengths too are in `length_unit`.
    """
    convention = read_choice("convention", convention)
    length, angle = read_choice("length_unit", length_unit), read_choice("angle_unit", angle_unit)
    columns = [_column(a, "a", None, length)]
    count = len(columns[0])
    columns += [_column(alpha, "alpha", count, angle), _column(d, "d", count, length)]
    columns.append(_column(np.zeros(count) if theta is None else theta, "theta", count, angle))
    kinds = read_types(types) or ("revolute",) * count
    if len(kinds) != count:
        raise KinematicsError(f"types has {len(kinds)} letters, but the table has {count} rows")

    rows = []
    entries = zip(kinds, _for_each_row(names, "names", kinds), _for_each_row(limits, "limits", kinds), zip(*columns))
    for number, (kind, name, pair, (row_a, row_alpha, row_d, row_theta)) in enumerate(entries, 1):
        if not isinstance(name, str | None):
            raise KinematicsError(f"each entry of names must be text, not {quoted(name)}")
        bounds = limits_in_si(pair, kind, length if kind == "prismatic" else angle)
        name = f"joint_{number}" if name is None else str(name)
        rows.append(Row(name, f"link_{number}", kind, row_a, row_alpha, row_d, row_theta, limits=bounds))
    start = IDENTITY if base is None else pose_in_si(base, "base", length)
    end = None if tool is None else Tool("tool", pose_in_si(tool, "tool", length))
    return robot_from_table(Table("robot", convention, tuple(rows), "base_link", start, end, length, angle))
