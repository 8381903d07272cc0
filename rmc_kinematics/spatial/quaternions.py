"""Quaternion algebra. A quaternion is (..., 4) in the order x, y, z, w. Equations write it as (v, w).

The algebra (product, inverse, log, ...) keeps lengths and signs. Functions that use a quaternion as a
rotation normalise it first.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_array, as_finite, common_batch, join, require, split
from ..compute.formula import ARRAYS
from ..compute.function import Function
from ..errors import KinematicsError
from . import formulas
from .conversions import QUATERNION, convert, matrix_from_quaternion, quaternion_from_matrix
from .rotations import is_rotation

_CONJUGATE_SIGNS = np.array([-1.0, -1.0, -1.0, 1.0])
_NORMALISE = Function(lambda m, q: formulas.normalise(m, formulas.read_quaternion(m, q)), (4,), (4,), "quaternion")
_FROM_ROTVEC = Function(formulas.read_rotvec, (3,), (4,), "quaternion")


def _checked(quaternion: ArrayLike) -> Array:
    return as_finite(quaternion, (4,), "quaternion")


def _checked_pair(p: ArrayLike, q: ArrayLike) -> tuple[Array, Array]:
    first, second = _checked(p), _checked(q)
    common_batch(first.shape[:-1], second.shape[:-1])
    return first, second


def _without_overflow(result: Array) -> Array:
    """Return the quaternions `result`, or refuse them if one is not finite."""
    require(np.isfinite(result).all(axis=-1), "result", "is too large for float64")
    return result


def quaternion_multiply(p: ArrayLike, q: ArrayLike) -> Array:
    """Return Hamilton's product p q. As a rotation, it is the matrix of p times the matrix of q."""
    first, second = _checked_pair(p, q)
    with np.errstate(all="ignore"):
        return _without_overflow(join(formulas.product(split(first), split(second))))


def quaternion_conjugate(quaternion: ArrayLike) -> Array:
    """Return the conjugate (-x, -y, -z, w)."""
    return _checked(quaternion) * _CONJUGATE_SIGNS + 0.0


def quaternion_norm(quaternion: ArrayLike) -> Array:
    """Return |q| = sqrt(x^2 + y^2 + z^2 + w^2), without overflow or underflow on the way."""
    return np.hypot.reduce(_checked(quaternion), axis=-1)


def quaternion_normalize(quaternion: ArrayLike) -> Array:
    """Return q / |q|, the unit quaternion of the same sign."""
    return _NORMALISE.of(quaternion)


def quaternion_inverse(quaternion: ArrayLike) -> Array:
    """Return q^-1 = conj(q) / |q|^2."""
    norm = quaternion_norm(quaternion)
    require(norm > 0.0, "quaternion", "is zero, and has no inverse")
    with np.errstate(all="ignore"):
        return _without_overflow(quaternion_conjugate(quaternion) / norm[..., None] / norm[..., None])


def quaternion_dot(p: ArrayLike, q: ArrayLike) -> Array:
    """Return the dot product of the four components."""
    first, second = _checked_pair(p, q)
    return np.sum(first * second, axis=-1)


def quaternion_log(quaternion: ArrayLike) -> Array:
    """Return (phi u, ln |q|) for q = |q| (u sin phi, cos phi), with phi in [0, pi]. For a negative real, u is x."""
    q, norm = _checked(quaternion), quaternion_norm(quaternion)
    require(norm > 0.0, "quaternion", "is zero, and has no logarithm")
    x, y, z, w = split(q)
    length = ARRAYS.length(x, y, z)
    # Adding this flag, which is 1 or 0, avoids a division by zero and makes u = (1, 0, 0) for a real quaternion.
    is_real = length == 0.0
    phi, divisor = np.arctan2(length, w), length + is_real
    return join([(x / divisor + is_real) * phi, y / divisor * phi, z / divisor * phi, np.log(norm)])


def quaternion_exp(quaternion: ArrayLike) -> Array:
    """Return e^w (u sin |v|, cos |v|) for q = (v, w), with u = v / |v|."""
    q = _checked(quaternion)
    with np.errstate(all="ignore"):
        # (u sin |v|, cos |v|) is the quaternion of the rotation vector 2 v.
        unit = _FROM_ROTVEC.of(2.0 * q[..., :3])
        return _without_overflow(np.exp(q[..., 3:]) * unit)


def quaternion_power(quaternion: ArrayLike, exponent: ArrayLike) -> Array:
    """Return exp(exponent log q). The sign of q matters: with w < 0 the rotation goes the long way round."""
    logarithm, exponents = quaternion_log(quaternion), as_finite(exponent, (), "exponent")
    common_batch(logarithm.shape[:-1], exponents.shape)
    return quaternion_exp(exponents[..., None] * logarithm)


def quaternion_between(start: ArrayLike, end: ArrayLike) -> Array:
    """Return r = end start^-1, with w >= 0. It is the rotation about the fixed axes that takes `start` to `end`."""
    rotation = quaternion_multiply(quaternion_normalize(end), quaternion_conjugate(quaternion_normalize(start)))
    # This conversion gives unit length and w >= 0.
    return convert(rotation, QUATERNION, QUATERNION)


def _are_poses(array: Array) -> bool:
    if array.shape[-2:] != (4, 4) or not array.size:
        return False
    has_last_row_of_pose = np.all(array[..., 3, :] == [0.0, 0.0, 0.0, 1.0])
    return bool(has_last_row_of_pose and np.all(is_rotation(array[..., :3, :3], formulas.MAX_DRIFT)))


def _as_quaternion(orientation: ArrayLike) -> Array:
    array = as_array(orientation, (), "orientation")
    if array.shape[-2:] == (3, 3):
        return quaternion_from_matrix(array)
    if _are_poses(array):
        raise KinematicsError("this is a 4x4 pose, which would pass for four quaternions; give pose[..., :3, :3]")
    return array


def angle_between(a: ArrayLike, b: ArrayLike) -> Array:
    """Return the angle in [0, pi] between two orientations, each given as quaternions or as 3x3 matrices.

    It is 2 atan2(|v|, |w|) for the quaternion (v, w) = b a^-1.
    """
    rotation = quaternion_between(_as_quaternion(a), _as_quaternion(b))
    _, _, _, angle = formulas.write_axis_angle(ARRAYS, split(rotation))
    return angle


def rotate_vectors(quaternion: ArrayLike, vectors: ArrayLike) -> Array:
    """Return R v for the vectors v (..., 3), where R is the rotation matrix of the quaternion."""
    matrix, checked = matrix_from_quaternion(quaternion), as_finite(vectors, (3,), "vector")
    common_batch(matrix.shape[:-2], checked.shape[:-1])
    return np.einsum("...ij,...j->...i", matrix, checked)


def wxyz_from_quaternion(quaternion: ArrayLike) -> Array:
    """Return the same four numbers with w first, as transforms3d and Eigen's constructor take them."""
    return np.roll(_checked(quaternion), 1, axis=-1)


def quaternion_from_wxyz(wxyz: ArrayLike) -> Array:
    """Return the same four numbers with w last."""
    return np.roll(_checked(wxyz), -1, axis=-1)
