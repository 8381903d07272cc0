"""Differential kinematics: what follows from a Jacobian J (..., 6, n) and its singular values.

The singular value decomposition is J = U diag(s) V^T, with the s in falling order. `chain.py` computes J itself.
"""

from typing import Any

import numpy as np

from ..compute.arrays import Array, as_finite, common_batch
from ..errors import KinematicsError

# A singular value below this share of the largest counts as 0. Rounding alone leaves about 1e-16 of it.
_RANK_TOLERANCE = 1e-9


def matrix_times_vector(matrix: Array, vector: Array) -> Array:
    """Return the products (..., i) of matrices (..., i, j) and vectors (..., j), whose batches must broadcast."""
    common_batch(matrix.shape[:-2], vector.shape[:-1])
    return np.einsum("...ij,...j->...i", matrix, vector)


def damped_inverse(jacobian: Array, damping: float) -> Array:
    """Return V diag(g) U^T (..., n, 6), with the gains g = s / max(s, damping)^2.

    For s >= damping the gain is 1 / s, as in the pseudo-inverse. Below that it is s / (s^2 + lambda^2), as in damped
    least squares, with lambda^2 = damping^2 - s^2. So the gain is continuous in s, and falls to 0 at a singularity.
    """
    threshold = as_finite(damping, (), "damping")
    if threshold.shape or threshold < 0.0:
        raise KinematicsError(f"damping must be one number, 0 or more, not {damping!r}")
    u, s, v_transposed = np.linalg.svd(jacobian, full_matrices=False)
    is_nonzero = s > _RANK_TOLERANCE * s[..., :1]
    # Where s counts as 0, the gain is 0 / 1, which avoids 0 / 0 when there is no damping.
    denominators = np.where(is_nonzero, np.maximum(s, threshold), 1.0) ** 2
    gains = is_nonzero * s / denominators
    return np.swapaxes((u * gains[..., None, :]) @ v_transposed, -1, -2)


def singular_values(jacobian: Array) -> Array:
    """Return the singular values, largest first. A Jacobian with no columns gets the single value 0."""
    if jacobian.shape[-1] == 0:
        return np.zeros(jacobian.shape[:-2] + (1,))
    return np.asarray(np.linalg.svd(jacobian, compute_uv=False), dtype=float)


def rank(s: Array) -> Any:
    """Return how many of the singular values `s` do not count as 0."""
    return np.sum(s > _RANK_TOLERANCE * s[..., :1], axis=-1)


def condition_number(s: Array) -> Array:
    """Return s_max / s_min of the singular values `s`, or infinity where s_min counts as 0."""
    has_full_rank = rank(s) == s.shape[-1]
    smallest = np.where(has_full_rank, s[..., -1], 1.0)
    # Indexing with () turns an array with no axes into a plain number.
    return np.where(has_full_rank, s[..., 0] / smallest, np.inf)[()]
