"""Rotation matrices (..., 3, 3): the elementary rotations, skew matrices, and the test and repair of drift."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_array, as_finite, join, require, split
from ..compute.function import Function
from . import formulas

# `unskew` takes a symmetric part for noise if it is below this share of the largest entry, plus this amount. The amount
# admits a matrix that is zero but for rounding.
_RELATIVE_SKEW_TOLERANCE = 0.05
_ABSOLUTE_SKEW_TOLERANCE = 1e-12


def _elementary(axis: int, angle: ArrayLike, degrees: bool) -> Array:
    """Return the rotation about one axis. In the plane of the next two axes, i and j, it is [[c, -s], [s, c]]."""
    angles = as_finite(angle, (), "angle")
    if degrees:
        angles = np.radians(angles)
    i, j = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.zeros(angles.shape + (3, 3))
    matrix[..., axis, axis] = 1.0
    matrix[..., i, i] = matrix[..., j, j] = np.cos(angles)
    matrix[..., j, i] = np.sin(angles)
    # Subtracting from 0.0 gives no -0.0, as negating would.
    matrix[..., i, j] -= matrix[..., j, i]
    return matrix


def rotation_x(angle: ArrayLike, degrees: bool = False) -> Array:
    """Return the rotation about x, which takes y towards z: [[1, 0, 0], [0, cos, -sin], [0, sin, cos]]."""
    return _elementary(0, angle, degrees)


def rotation_y(angle: ArrayLike, degrees: bool = False) -> Array:
    """Return the rotation about y, which takes z towards x: [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]]."""
    return _elementary(1, angle, degrees)


def rotation_z(angle: ArrayLike, degrees: bool = False) -> Array:
    """Return the rotation about z, which takes x towards y: [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]."""
    return _elementary(2, angle, degrees)


def skew(vector: ArrayLike) -> Array:
    """Return S = [[0, -z, y], [z, 0, -x], [-y, x, 0]], for which S @ u is the cross product of `vector` and u."""
    vectors = as_finite(vector, (3,), "vector")
    x, y, z = split(vectors)
    return join([0.0, -z, y, z, 0.0, -x, -y, x, 0.0]).reshape(vectors.shape + (3,)) + 0.0


def unskew(matrix: ArrayLike) -> Array:
    """Return the vector (S32 - S23, S13 - S31, S21 - S12) / 2 of a matrix S. This is the inverse of `skew`.

    A symmetric part of up to 5% (or 1e-12) is taken as noise; a larger one is refused.
    """
    # Halving before adding avoids overflow.
    s = as_finite(matrix, (3, 3), "skew matrix")
    symmetric_part = np.abs(0.5 * s + 0.5 * np.swapaxes(s, -1, -2)).max(axis=(-1, -2))
    tolerance = _RELATIVE_SKEW_TOLERANCE * np.abs(s).max(axis=(-1, -2)) + _ABSOLUTE_SKEW_TOLERANCE
    require(symmetric_part <= tolerance, "matrix", "is not skew-symmetric")
    rows, columns = [2, 0, 1], [1, 2, 0]
    return 0.5 * s[..., rows, columns] - 0.5 * s[..., columns, rows]


def is_rotation(matrix: ArrayLike, tolerance: float = 1e-9) -> Any:
    """Return whether max |R^T R - I| <= tolerance and the determinant is positive. NaN gives false."""
    matrices = as_array(matrix, (3, 3), "matrix")
    with np.errstate(all="ignore"):
        *drift, determinant = formulas.drift_and_determinant(split(matrices.reshape(matrices.shape[:-2] + (9,))))
        return (np.abs(drift).max(axis=0) <= as_finite(tolerance, (), "tolerance")) & (determinant > 0.0)


_REPAIR_MATRIX = Function(formulas.repair_matrix, (3, 3), (3, 3), "rotation matrix")


def nearest_rotation(matrix: ArrayLike) -> Array:
    """Return the rotation nearest to a drifted matrix R, in the Frobenius norm. It is R (R^T R)^(-1/2).

    A reflection is refused, and so is a matrix for which an entry of R^T R - I is larger than 0.05.
    """
    return _REPAIR_MATRIX.of(matrix)
