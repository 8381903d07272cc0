"""Follow the homogeneous transforms that a script builds for a robot's base or tool.

A pose is kept as a product of steps, each along or about one axis, so that symbols such as the h of `SE3(0, 0, h)`
survive. The axes are called tx, ty and tz for translations, and rx, ry and rz for rotations in radians.
"""

import re

import numpy as np

from ...formats.notation.expression import parse
from ...spatial.conversions import euler_from_matrix
from ..document import PoseStep
from .arithmetic import DEGREE, combine, number
from .values import Array, Number, Pose, Value, is_known_array, require

# `SE3.Tx`, `SE3.Rx` or `trotx`, and the same for y and z.
_SINGLE_STEP = re.compile(r"(?P<kind>T|R|trot)(?P<axis>[xyz])")
# The Toolbox uses a matrix with rounded entries as it is, which no product of rotations would reproduce.
_ORTHONORMAL_WITHIN = 1e-12


def _pose_of_steps(steps: dict[str, Number], is_array: bool) -> Pose:
    doubts = {doubt for amount in steps.values() for doubt in amount.doubts}
    return Pose(tuple(PoseStep(axis, amount.text) for axis, amount in steps.items()), is_array, doubts=doubts)


def _is_constant(entry: Number) -> bool:
    """Return whether a number has a value that the option `values` cannot change."""
    return entry.value is not None and not any(parse(entry.text).names())


def _rotation_steps(rotation: list[list[Number]]) -> dict[str, Number] | None:
    """Factor a 3x3 matrix as Rz(yaw) Ry(pitch) Rx(roll). Return None unless it is a constant rotation."""
    if not all(_is_constant(entry) for row in rotation for entry in row):
        return None
    matrix = np.array([[entry.value for entry in row] for row in rotation])
    is_orthonormal = np.allclose(matrix @ matrix.T, np.eye(3), rtol=0.0, atol=_ORTHONORMAL_WITHIN)
    if not is_orthonormal or np.linalg.det(matrix) < 0.0:
        return None
    roll, pitch, yaw = euler_from_matrix(matrix, "sxyz")
    return {axis: number(angle) for axis, angle in (("rz", yaw), ("ry", pitch), ("rx", roll)) if angle}


def _is_four_numbers(row: Value) -> bool:
    return is_known_array(row) and len(row.items) == 4 and all(isinstance(item, Number) for item in row.items)


def _pose_of_matrix(matrix: Array) -> Pose | None:
    """Factor [[R, p], [0, 0, 0, 1]] as a translation by p and then R. Return None for any other matrix."""
    if len(matrix.items) != 4 or not all(map(_is_four_numbers, matrix.items)):
        return None
    *upper_rows, last_row = (row.items for row in matrix.items)
    rotation = _rotation_steps([row[:3] for row in upper_rows])
    if rotation is None or [entry.value for entry in last_row] != [0.0, 0.0, 0.0, 1.0]:
        return None
    translation = {f"t{axis}": row[3] for axis, row in zip("xyz", upper_rows) if row[3].text != "0"}
    return _pose_of_steps({**translation, **rotation}, is_array=True)


def as_pose(value: Value) -> Value:
    """Return a `Pose` for a matrix that is a homogeneous transform, and any other value as it is."""
    if is_known_array(value):
        return _pose_of_matrix(value) or value
    return value


def _stated_units(arguments: list[Value], named: dict[str, Value]) -> set[str] | None:
    """Return the angle units of a call, as in `trotx(90, 'deg')`. Return None if it has any other option."""
    if any(name != "unit" for name in named):
        return None
    words = [value for value in (*arguments, *named.values()) if isinstance(value, str)]
    if named and not words:
        return None
    return set(words) if set(words) <= {"deg", "rad"} else None


def _single_step(name: str, amount: Number, is_in_degrees: bool, line: int) -> Pose | None:
    step = _SINGLE_STEP.fullmatch(name)
    if not step:
        return None
    if step["kind"] == "T":
        return _pose_of_steps({f"t{step['axis']}": amount}, is_array=False)
    angle = combine("*", amount, DEGREE, line) if is_in_degrees else amount
    if not isinstance(angle, Number):
        return None
    return _pose_of_steps({f"r{step['axis']}": angle}, is_array=step["kind"] == "trot")


def pose_from_call(name: str, arguments: list[Value], named: dict[str, Value], line: int) -> Pose | None:
    """Return the result of a call that makes a pose, or None if the call is not one of those that are followed."""
    units = _stated_units(arguments, named)
    if units is None:
        return None
    values = [value for value in arguments if not isinstance(value, str)]
    if len(values) == 1:
        if name == "SE3" and isinstance(given := as_pose(values[0]), Pose):  # `SE3(matrix)`
            return Pose(given.steps, invalidated_by=given.invalidated_by, doubts=set(given.doubts))
        if is_known_array(values[0]):  # `transl([x y z])` is `transl(x, y, z)`.
            values = values[0].items
    if not all(isinstance(value, Number) for value in values):
        return None

    if name in ("transl", "SE3", "Trans") and len(values) in (0, 3):
        return _pose_of_steps(dict(zip(("tx", "ty", "tz"), values)), is_array=name == "transl")
    if name in ("eye", "identity") and {value.value for value in values} == {4.0}:  # `eye(4)` or `eye(4, 4)`
        return Pose(is_array=True)
    if len(values) == 1:
        return _single_step(name, values[0], "deg" in units, line)
    return None


def compose(left: Pose, right: Pose) -> Pose:
    """Return the product of two poses."""
    invalidated_by = left.invalidated_by or right.invalidated_by
    doubts = left.doubts | right.doubts
    return Pose(left.steps + right.steps, left.is_array, invalidated_by=invalidated_by, doubts=doubts)


def require_pose(value: Value, line: int, what: str) -> Pose:
    """Return a base or a tool as a known pose, or raise `UnknownValueError`. One that was never set is the identity."""
    return Pose() if value is None else require(Pose, as_pose(value), line, what)
