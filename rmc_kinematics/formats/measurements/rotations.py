"""The ways in which the rotation columns of a file may be meant."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...calibration.interpretation import Conversion
from ...compute.arrays import Array
from ...errors import KinematicsError, unknown
from ...spatial.conversions import matrix_from_euler, matrix_from_quaternion, matrix_from_rotvec
from ...spatial.euler import CODES
from ...spatial.rotations import nearest_rotation
from ..source import SourceError
from .headings import ANGLE_NAMES, PoseColumns

# How far from 1 a quaternion's length may be, or R^T R from the identity. It allows for two decimals.
_ROUNDING = 0.03
_NAMED_FOR_AXES = (("rx", "ry", "rz"), ("roll", "pitch", "yaw"))
# The six orders in which turns about x, y and z can follow each other.
_SIX_ORDERS = ("sxyz", "rxyz", "sxzy", "syxz", "syzx", "szxy")


def _from_angles(code: str, order: Sequence[int], unit: str, angles: Array) -> Array:
    radians = angles[:, order] * (math.pi / 180.0 if unit == "deg" else 1.0)
    return matrix_from_rotvec(radians) if code == "rotvec" else matrix_from_euler(radians, code)


def _angle_conversion(code: str, unit: str, is_by_axis: bool, usual: Sequence[str]) -> Conversion:
    """`is_by_axis` takes the columns as the turns about x, y and z, in whichever order the code has them."""
    if code == "rotvec":
        return Conversion(f"a rotation vector in {unit}", partial(_from_angles, code, [0, 1, 2], unit), code in usual)
    order = ["xyz".index(axis) for axis in code[1:]] if is_by_axis else [0, 1, 2]
    axes = f"the {'fixed' if code[0] == 's' else 'moving'} {', '.join(code[1:])}"
    words = f"Euler angles {code} (about {axes}) in {unit}"
    return Conversion(words, partial(_from_angles, code, order, unit), code in usual)


def _of_angles(names: tuple[str, ...], asked: str | None, units: Sequence[str]) -> list[Conversion]:
    usual, is_named_for_axes = ANGLE_NAMES.get(names, ("sxyz", "rotvec")), names in _NAMED_FOR_AXES
    if asked:
        if asked not in (*CODES, "rotvec"):
            raise KinematicsError(unknown("--rotation for three angles", asked, ("rotvec", "none", *CODES)))
        return [
            _angle_conversion(asked, unit, is_named_for_axes and len(set(asked[1:])) == 3, [asked]) for unit in units
        ]
    if not is_named_for_axes:
        return [_angle_conversion(code, unit, False, usual) for unit in units for code in (*CODES, "rotvec")]
    # The headings may be true to the axes, or may have been typed over angles that come in another order.
    by_axis = [_angle_conversion(code, unit, True, usual) for unit in units for code in (*_SIX_ORDERS, "rotvec")]
    other_codes = [code for code in CODES if code[1:] != "xyz"]
    by_column = [_angle_conversion(code, unit, False, ()) for unit in units for code in other_codes]
    return by_axis + [
        replace(each, description=f"{each.description}, whatever the columns' names") for each in by_column
    ]


def _from_quaternion(order: Sequence[int], values: Array) -> Array:
    return matrix_from_quaternion(values[:, order] / np.linalg.norm(values, axis=1, keepdims=True))


def _of_quaternion(columns: Sequence[int], asked: str | None) -> list[Conversion]:
    """`columns` are those headed x, y, z and w. The numbers under them may be in the other of the two usual orders."""
    as_headed = [0, 1, 2, 3]
    is_scalar_first = columns[3] < columns[0]
    orders = {"wxyz": as_headed, "xyzw": [3, 0, 1, 2]} if is_scalar_first else {"xyzw": as_headed, "wxyz": [1, 2, 3, 0]}
    if asked and asked not in orders:
        raise KinematicsError(unknown("--rotation for a quaternion", asked, (*orders, "none")))
    return [
        Conversion(f"a quaternion in the order {' '.join(name)}", partial(_from_quaternion, order), order == as_headed)
        for name, order in orders.items()
        if asked in (None, name)
    ]


def _from_matrix(is_by_columns: bool, values: Array) -> Array:
    matrices = nearest_rotation(values.reshape(-1, 3, 3))
    return np.swapaxes(matrices, 1, 2) if is_by_columns else matrices


def rotation_conversions(columns: PoseColumns, asked: str | None, units: Sequence[str]) -> list[Conversion]:
    """`asked` is the user's word for the form, and `units` are those that angles may be in."""
    if columns.form == "angles":
        return _of_angles(columns.angle_names, asked, units)
    if columns.form == "quaternion":
        return _of_quaternion(columns.rotation, asked)
    if asked:
        raise KinematicsError(f"the rotations are matrices, so --rotation cannot be {asked}")
    if columns.form == "transform":
        return [Conversion("a 4x4 matrix", partial(_from_matrix, False))]
    return [
        Conversion("a rotation matrix, row by row", partial(_from_matrix, False)),
        Conversion("a rotation matrix, column by column", partial(_from_matrix, True), False),
    ]


def split_transforms(values: Array) -> tuple[Array, Array]:
    """The positions (N, 3) and rotations (N, 9) of 4x4 or 3x4 matrices. The last row shows if they come by columns."""
    matrices = values.reshape(len(values), -1, 4)
    has_position_in_last_row = values.shape[1] == 16 and matrices[:, 3, :3].any() and not matrices[:, :3, 3].any()
    if has_position_in_last_row:
        matrices = np.swapaxes(matrices, 1, 2)
    return matrices[:, :3, 3], matrices[:, :3, :3].reshape(-1, 9)


def check_rotations(values: Array, lines: Sequence[int]) -> None:
    """Refuse the first quaternion (N, 4) or matrix (N, 9) that is not a rotation. Any three angles are one."""
    if values.shape[1] == 4:
        is_bad, fault = np.abs(np.linalg.norm(values, axis=1) - 1.0) > _ROUNDING, "its quaternion's length is not 1"
    elif values.shape[1] == 9:
        matrices = values.reshape(-1, 3, 3)
        drift = np.abs(matrices @ np.swapaxes(matrices, 1, 2) - np.eye(3)).max(axis=(1, 2))
        is_bad, fault = (drift > _ROUNDING) | (np.linalg.det(matrices) < 0.0), "its matrix is not a rotation"
    else:
        return
    if is_bad.any():
        raise SourceError(lines[int(np.argmax(is_bad))], f"{fault}; mend the line or delete it")
