"""Two operations on stacks of matrices, which older versions of numpy have no short name for."""

import numpy as np

from ..compute.arrays import Array


def transposed(matrices: Array) -> Array:
    """Return the transpose of each matrix in (..., m, n)."""
    return np.swapaxes(matrices, -1, -2)


def matvec(matrices: Array, vectors: Array) -> Array:
    """Return A v (..., m), for matrices A (..., m, n) and vectors v (..., n)."""
    return np.einsum("...ij,...j->...i", matrices, vectors)
