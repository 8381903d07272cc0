"""The ways in which the rotation columns of a file may be meant, as conversions to rotation matrices (N, 3, 3).

Headings seldom settle the Euler code, and are sometimes wrong. So every possible conversion is listed, with the usual
ones marked, and the calibration finds which fits.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from ...calibration.interpretation import Conversion
from ...compute.arrays import Array
from ...errors import KinematicsError, unknown
from ...spatial.conversions import matrix_from_euler, matrix_from_quaternion, matrix_from_rotvec
from ...spatial.euler import CODES
from ...spatial.rotations import nearest_rotation
from ..source import SourceError
from .pose_columns import ANGLE_NAMES, PoseColumns

# A quaternion's length may differ from 1 by this much, and R R^T from the identity. It allows for two decimals.
_ROUNDING_TOLERANCE = 0.03
# Three angles with no names usually mean one of these.
_USUAL_FOR_UNNAMED_ANGLES = ("sxyz", "rotvec")
# Each of these names says which axis its angle is about: x, y and z.
_NAMES_OF_AXES = (("rx", "ry", "rz"), ("roll", "pitch", "yaw"))
# Rotations about x, y and z can follow each other in six orders. Every other code with three axes is one of these.
_SIX_ORDERS = ("sxyz", "rxyz", "sxzy", "syxz", "syzx", "szxy")


def _from_angles(code: str, order: Sequence[int], unit: str, angles: Array) -> Array:
    radians = angles[:, order] * (math.pi / 180.0 if unit == "deg" else 1.0)
    return matrix_from_rotvec(radians) if code == "rotvec" else matrix_from_euler(radians, code)


def _angle_conversion(code: str, unit: str, *, is_by_axis: bool, is_usual: bool) -> Conversion:
    """Return the conversion for an Euler code or for `rotvec`.

    With `is_by_axis`, the columns are the angles about x, y and z, in whichever order the code has those. Without it,
    they are the code's first, second and third angle.
    """
    if code == "rotvec":
        return Conversion(f"a rotation vector in {unit}", partial(_from_angles, code, [0, 1, 2], unit), is_usual)
    axes = code[1:]
    order = ["xyz".index(axis) for axis in axes] if is_by_axis else [0, 1, 2]
    fixed_or_moving = "fixed" if code[0] == "s" else "moving"
    description = f"Euler angles {code} (about the {fixed_or_moving} {', '.join(axes)}) in {unit}"
    return Conversion(description, partial(_from_angles, code, order, unit), is_usual)


def _given_angle_conversions(names: tuple[str, ...], code: str, units: Sequence[str]) -> list[Conversion]:
    """Return the conversion for the user's own code, in each unit."""
    if code not in (*CODES, "rotvec"):
        raise KinematicsError(unknown("--rotation for three angles", code, ("rotvec", "none", *CODES)))
    has_all_three_axes = set(code[1:]) == set("xyz")
    is_by_axis = names in _NAMES_OF_AXES and has_all_three_axes
    return [_angle_conversion(code, unit, is_by_axis=is_by_axis, is_usual=True) for unit in units]


def _all_angle_conversions(names: tuple[str, ...], units: Sequence[str]) -> list[Conversion]:
    usual_codes = ANGLE_NAMES.get(names, _USUAL_FOR_UNNAMED_ANGLES)
    if names not in _NAMES_OF_AXES:
        return [
            _angle_conversion(code, unit, is_by_axis=False, is_usual=code in usual_codes)
            for unit, code in product(units, (*CODES, "rotvec"))
        ]
    conversions = [
        _angle_conversion(code, unit, is_by_axis=True, is_usual=code in usual_codes)
        for unit, code in product(units, (*_SIX_ORDERS, "rotvec"))
    ]
    # The headings may also have been typed over angles that come in another order.
    other_codes = [code for code in CODES if code[1:] != "xyz"]
    for unit, code in product(units, other_codes):
        conversion = _angle_conversion(code, unit, is_by_axis=False, is_usual=False)
        conversions.append(replace(conversion, description=f"{conversion.description}, whatever the columns' names"))
    return conversions


def _from_quaternion(order: Sequence[int], values: Array) -> Array:
    return matrix_from_quaternion(values[:, order] / np.linalg.norm(values, axis=1, keepdims=True))


def _quaternion_conversions(columns: Sequence[int], given_order: str | None) -> list[Conversion]:
    """Return the conversions for a file that has its numbers in the order x y z w, and in the order w x y z.

    `columns` are those headed x, y, z and w, and the values come in that order. The headings may be wrong. Each order
    below says where among those values the true x, y, z and w then are.
    """
    as_headed = [0, 1, 2, 3]
    x_column, _, _, w_column = columns
    if w_column < x_column:
        # If the file really has x y z w under the headings w x y z, then x is under w, and y is under x.
        orders = {"wxyz": as_headed, "xyzw": [3, 0, 1, 2]}
    else:
        # If the file really has w x y z under the headings x y z w, then x is under y, and y is under z.
        orders = {"xyzw": as_headed, "wxyz": [1, 2, 3, 0]}
    if given_order and given_order not in orders:
        raise KinematicsError(unknown("--rotation for a quaternion", given_order, (*orders, "none")))
    conversions = []
    for name, order in orders.items():
        if given_order in (None, name):
            description = f"a quaternion in the order {' '.join(name)}"
            conversions.append(Conversion(description, partial(_from_quaternion, order), is_usual=order == as_headed))
    return conversions


def _from_matrix_rows(values: Array) -> Array:
    return nearest_rotation(values.reshape(-1, 3, 3))


def _from_matrix_columns(values: Array) -> Array:
    return np.swapaxes(_from_matrix_rows(values), 1, 2)


def rotation_conversions(columns: PoseColumns, given: str | None, angle_units: Sequence[str]) -> list[Conversion]:
    """Return every way to read the rotation in `columns`. `given` is the user's `--rotation`, which narrows them."""
    if columns.form == "angles":
        if given:
            return _given_angle_conversions(columns.angle_names, given, angle_units)
        return _all_angle_conversions(columns.angle_names, angle_units)
    if columns.form == "quaternion":
        return _quaternion_conversions(columns.rotation, given)
    if given:
        raise KinematicsError(f"the rotations are matrices, so --rotation cannot be {given}")
    if columns.form == "transform":
        shape = "3x4" if len(columns.rotation) == 12 else "4x4"
        return [Conversion(f"a {shape} matrix", _from_matrix_rows)]
    return [
        Conversion("a rotation matrix, row by row", _from_matrix_rows),
        Conversion("a rotation matrix, column by column", _from_matrix_columns, is_usual=False),
    ]


def split_transforms(values: Array) -> tuple[Array, Array]:
    """Return the positions (N, 3) and the rotations (N, 9), row by row, of 3x4 or 4x4 matrices (N, 12 or 16).

    A 4x4 matrix that was written column by column seems to have its position in its last row, and is transposed.
    """
    matrices = values.reshape(len(values), -1, 4)
    if values.shape[1] == 16:
        last_rows, last_columns = matrices[:, 3, :3], matrices[:, :3, 3]
        if last_rows.any() and not last_columns.any():
            matrices = np.swapaxes(matrices, 1, 2)
    return matrices[:, :3, 3], matrices[:, :3, :3].reshape(-1, 9)


def check_rotations(values: Array, line_numbers: Sequence[int]) -> None:
    """Refuse the first quaternion (N, 4) or matrix (N, 9) that is not a rotation. Any three angles are one."""
    if values.shape[1] == 4:
        is_bad = np.abs(np.linalg.norm(values, axis=1) - 1.0) > _ROUNDING_TOLERANCE
        fault = "its quaternion's length is not 1"
    elif values.shape[1] == 9:
        matrices = values.reshape(-1, 3, 3)
        drift = np.abs(matrices @ np.swapaxes(matrices, 1, 2) - np.eye(3)).max(axis=(1, 2))
        is_bad = (drift > _ROUNDING_TOLERANCE) | (np.linalg.det(matrices) < 0.0)
        fault = "its matrix is not a rotation"
    else:
        return
    if is_bad.any():
        raise SourceError(line_numbers[int(np.argmax(is_bad))], f"{fault}; mend the line or delete it")
