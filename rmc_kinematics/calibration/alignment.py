"""Finding both frames with no initial guess, for B hypotheses at once. This is the inner loop of the search.

In one sample, let the tip be at the rotation R and the position f in the base. The measured position p obeys

    R t + l u + f - c = s Q p

with these unknowns:

    t   the marker's position on the tip            Q   the rotation base_R_world
    c   the world's origin in the base              s   the size of p's unit, which is one of a few given values
    l   the error of one length of the arm, which lies along the known direction u

For touches, p is 0, and each fixed point has a c of its own.

The equation is linear in t, l and c, so least squares eliminates them. The squared error that remains is a quadratic
form in vec(Q), the nine entries of Q row by row. A measured orientation M adds a second such form, since
tip_R_marker = R^T Q M must be the same in all samples. Their sum is minimised over a grid of rotations, and then by
Gauss-Newton steps. So motion about one axis only, or in one plane, is no special case.
"""

from dataclasses import dataclass
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array, Indices
from ..spatial.conversions import matrix_from_quaternion, matrix_from_rotvec
from ..spatial.rotations import skew
from .linear_algebra import matvec, transposed

# The grid has this many random rotations. 99% of all rotations are within 30 degrees of one, and Gauss-Newton starts
# from the best.
_GRID_SIZE = 600
_GAUSS_NEWTON_STEPS = 6
# The linearisation holds only for small rotations, so a step is cut to this many radians about each axis.
_MAX_STEP = 1.0
# This share of a matrix's trace is added to its diagonal. It keeps at 0 what the samples do not determine, and is too
# small to change the rest. The absolute amount does the same for a matrix of zeros.
_RELATIVE_RIDGE = 1e-10
_ABSOLUTE_RIDGE = 1e-20

# A sample's error in position is C (x, y), where C is its 3 x 14 design matrix, x = (t, l) and y = (-s vec(Q), 1).
_X, _Y = slice(0, 4), slice(4, 14)
_T_IN_X, _L_IN_X = slice(0, 3), 3
_Q_IN_Y, _ONE_IN_Y = slice(0, 9), 9

# The derivative of Q by a rotation about the k-th axis of the base is _GENERATORS[k] Q.
_GENERATORS = skew(np.eye(3))


@dataclass(frozen=True, eq=False)
class AlignmentTask:
    """The same N samples, as each of B hypotheses reads them.

    `tip_poses` (B, N, 4, 4) has R and f. `positions` (B, N, 3) is p, `rotations` (B, N, 3, 3) is M, and `length_axes`
    (B, N, 3) is u, or 0 if no length is free. Samples with the same number in `groups` (N,) share a c. `scales` are the
    values that s may have. An error in orientation counts as the distance that it makes at the end of `lever`.
    """

    tip_poses: Array
    positions: Array
    rotations: Array | None
    length_axes: Array
    groups: Indices
    scales: Array
    lever: float


class Alignment(NamedTuple):
    """Each hypothesis's two frames (B, 4, 4), its l (B,), the index of its s (B,), and its errors (B, N) in metres."""

    world_T_base: Array
    tip_T_marker: Array
    length_change: Array
    scale_index: Indices
    errors: Array


def _solve_with_ridge(matrices: Array, right_sides: Array) -> Array:
    """Solve A X = B for symmetric matrices A (B, k, k) that may be singular."""
    ridges = _RELATIVE_RIDGE * np.trace(matrices, axis1=1, axis2=2) + _ABSOLUTE_RIDGE
    return np.linalg.solve(matrices + ridges[:, None, None] * np.eye(matrices.shape[1]), right_sides)


def _design_matrices(task: AlignmentTask) -> Array:
    """Return C = [R  u  P  f] for each sample, as (B, N, 3, 14). P is the 3 x 9 matrix for which P vec(Q) = Q p."""
    tip_rotations, tip_positions = task.tip_poses[..., :3, :3], task.tip_poses[..., :3, 3]
    # P is the Kronecker product of the identity and p^T.
    p_blocks = np.eye(3)[:, :, None] * task.positions[:, :, None, None, :]
    p_matrices = p_blocks.reshape(*task.positions.shape, 9)
    return np.concatenate([tip_rotations, task.length_axes[..., None], p_matrices, tip_positions[..., None]], axis=3)


def _subtract_group_means(design: Array, groups: Indices, weights: Array) -> Array:
    """Subtract from each design matrix the weighted mean of its group. That eliminates c, which the group shares."""
    is_same_group = groups[:, None] == groups
    averaging = is_same_group * weights[:, None, :]
    # A group whose samples are all left out has no mean.
    averaging /= np.maximum(averaging.sum(axis=2, keepdims=True), 1.0)
    return design - (averaging @ design.reshape(*weights.shape, -1)).reshape(design.shape)


def _eliminate_x(design: Array, weights: Array) -> tuple[Array, Array]:
    """Return E (B, 4, 10) and S (B, 10, 10). For any y the best x is -E y, and the squared errors then sum to y.S.y.

    With the Gram matrix G = sum of C^T C, E is Gxx^-1 Gxy, and S is the Schur complement Gyy - Gyx E.
    """
    # A weight is 0 or 1, so it is its own square root.
    rows = (design * weights[..., None, None]).reshape(len(weights), -1, design.shape[-1])
    gram = transposed(rows) @ rows
    elimination = _solve_with_ridge(gram[:, _X, _X], gram[:, _X, _Y])
    return elimination, gram[:, _Y, _Y] - gram[:, _Y, _X] @ elimination


def _orientation_cost(task: AlignmentTask, weights: Array) -> tuple[Array, Array]:
    """Return K and O, both (B, 9, 9), which are zero if no orientations were measured.

    K vec(Q) is the mean of vec(R^T Q M) over the n samples. Their squared Frobenius distances from that mean sum to
    n vec(Q).(I - K^T K).vec(Q). Rotations that are a small angle apart have a squared distance of 2 angle^2. So

        O = lever^2 n (I - K^T K) / 2

    makes vec(Q).O.vec(Q) the sum of (lever angle)^2.
    """
    if task.rotations is None:
        zeros = np.zeros((len(weights), 9, 9))
        return zeros, zeros
    tip_rotations = (task.tip_poses[..., :3, :3] * weights[..., None, None]).reshape(*weights.shape, 9)
    counts = weights.sum(axis=1)[:, None, None]
    # (R^T Q M)[i, j] is the sum over a and b of R[a, i] M[b, j] Q[a, b]. The products come out with the indices
    # (a, i, b, j), and K needs (i, j) for its row and (a, b) for its column.
    products = transposed(tip_rotations) @ task.rotations.reshape(*weights.shape, 9)
    to_mean = products.reshape(-1, 3, 3, 3, 3).transpose(0, 2, 4, 1, 3).reshape(-1, 9, 9) / counts
    return to_mean, 0.5 * task.lever**2 * counts * (np.eye(9) - transposed(to_mean) @ to_mean)


class _RotationCost(NamedTuple):
    """The squared error that is left, apart from a constant. With v = vec(Q), it is s^2 v.A.v - 2 s b.v + v.O.v."""

    position_matrix: Array  # A (B, 9, 9)
    position_vector: Array  # b (B, 9)
    orientation_matrix: Array  # O (B, 9, 9)


@cache
def _rotation_grid() -> tuple[Array, Array]:
    """Return v = vec(Q) for G fixed rotations (G, 9), and the entries of each v v^T as a column (81, G).

    With the second, one matrix product gives v.A.v for every A and v. The identity comes first, so it wins a tie.
    """
    quaternions = np.random.default_rng(0).normal(size=(_GRID_SIZE, 4))
    quaternions[0] = 0.0, 0.0, 0.0, 1.0
    grid = matrix_from_quaternion(quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)).reshape(-1, 9)
    return grid, (grid[:, :, None] * grid[:, None, :]).reshape(-1, 81).T


def _best_on_grid(cost: _RotationCost, scales: Array) -> Array:
    """Return vec(Q) (B, 9) for the rotation of the grid that has the least cost at any scale."""
    grid, outer_products = _rotation_grid()
    quadratic, linear = cost.position_matrix.reshape(-1, 81) @ outer_products, cost.position_vector @ grid.T
    position_costs = reduce(np.minimum, (scale**2 * quadratic - 2.0 * scale * linear for scale in scales))
    orientation_costs = cost.orientation_matrix.reshape(-1, 81) @ outer_products
    return grid[np.argmin(position_costs + orientation_costs, axis=1)]


def _best_scale_index(cost: _RotationCost, vec_q: Array, scales: Array) -> Indices:
    """Return the index (B,) of the scale that has the least cost at this rotation."""
    if len(scales) == 1:
        return np.zeros(len(vec_q), dtype=np.intp)
    quadratic = np.sum(vec_q * matvec(cost.position_matrix, vec_q), axis=1)
    linear = np.sum(cost.position_vector * vec_q, axis=1)
    return np.argmin(np.outer(quadratic, scales**2) - 2.0 * np.outer(linear, scales), axis=1)


def _gauss_newton_step(cost: _RotationCost, vec_q: Array, scale: Array) -> Array:
    """Return vec(exp(w) Q), where the rotation vector w solves (D H D^T) w = -D (H v - s b), with H = s^2 A + O.

    The rows of D (3, 9) are the derivatives of v = vec(Q) by the three components of w.
    """
    hessian = scale[:, None, None] ** 2 * cost.position_matrix + cost.orientation_matrix
    gradient = matvec(hessian, vec_q) - scale[:, None] * cost.position_vector
    derivatives = (_GENERATORS @ vec_q.reshape(-1, 1, 3, 3)).reshape(-1, 3, 9)
    normal_matrix = derivatives @ hessian @ transposed(derivatives)
    step = -_solve_with_ridge(normal_matrix, derivatives @ gradient[..., None])[..., 0]
    return (matrix_from_rotvec(np.clip(step, -_MAX_STEP, _MAX_STEP)) @ vec_q.reshape(-1, 3, 3)).reshape(-1, 9)


def _minimise(cost: _RotationCost, scales: Array) -> tuple[Array, Indices]:
    """Return vec(Q) (B, 9) and the index of s (B,) that have the least cost."""
    vec_q = _best_on_grid(cost, scales)
    for _ in range(_GAUSS_NEWTON_STEPS):
        scale_index = _best_scale_index(cost, vec_q, scales)
        vec_q = _gauss_newton_step(cost, vec_q, scales[scale_index])
    return vec_q, scale_index


def _nearest_rotations(matrices: Array) -> Array:
    """Return U diag(1, 1, det(U V^T)) V^T, from the SVD of each matrix (B, 3, 3).

    The public `nearest_rotation` would refuse the matrix of a wrong hypothesis, which is far from any rotation.
    """
    u, _, vt = np.linalg.svd(matrices)
    u[:, :, 2] *= np.linalg.det(u @ vt)[:, None]
    return u @ vt


def _world_T_base(task: AlignmentTask, weights: Array, x: Array, base_R_world: Array, scale: Array) -> Array:
    """Return the poses (B, 4, 4) with the rotation Q^T, whose position is the mean of s p - Q^T (R t + f + l u)."""
    tip_rotations, tip_positions = task.tip_poses[..., :3, :3], task.tip_poses[..., :3, 3]
    length_shifts = x[:, _L_IN_X, None, None] * task.length_axes
    markers_in_base = matvec(tip_rotations, x[:, None, _T_IN_X]) + tip_positions + length_shifts
    base_positions = scale[:, None, None] * task.positions - markers_in_base @ base_R_world
    poses = np.tile(np.eye(4), (len(weights), 1, 1))
    poses[:, :3, :3] = transposed(base_R_world)
    poses[:, :3, 3] = np.sum(base_positions * weights[..., None], axis=1) / weights.sum(axis=1, keepdims=True)
    return poses


def _align_once(task: AlignmentTask, design: Array, weights: Array) -> Alignment:
    """Fit the samples whose weight (B, N) is 1. Those whose weight is 0 are left out, but their errors are found."""
    count = len(weights)
    centred = _subtract_group_means(design, task.groups, weights)
    elimination, schur = _eliminate_x(centred, weights)
    to_mean_orientation, orientation_matrix = _orientation_cost(task, weights)
    cost = _RotationCost(schur[:, _Q_IN_Y, _Q_IN_Y], schur[:, _Q_IN_Y, _ONE_IN_Y], orientation_matrix)
    vec_q, scale_index = _minimise(cost, task.scales)

    base_R_world, scale = vec_q.reshape(-1, 3, 3), task.scales[scale_index]
    y = np.column_stack([-scale[:, None] * vec_q, np.ones(count)])
    x = -matvec(elimination, y)
    squared_errors = np.sum(matvec(centred, np.hstack([x, y])[:, None]) ** 2, axis=2)

    tip_T_marker = np.tile(np.eye(4), (count, 1, 1))
    tip_T_marker[:, :3, 3] = x[:, _T_IN_X]
    if task.rotations is not None:
        tip_T_marker[:, :3, :3] = _nearest_rotations(matvec(to_mean_orientation, vec_q).reshape(-1, 3, 3))
        # Both are base_R_marker.
        predicted = task.tip_poses[..., :3, :3] @ tip_T_marker[:, None, :3, :3]
        measured = base_R_world[:, None] @ task.rotations
        squared_errors += 0.5 * task.lever**2 * np.sum((predicted - measured) ** 2, axis=(2, 3))
    world_T_base = _world_T_base(task, weights, x, base_R_world, scale)
    return Alignment(world_T_base, tip_T_marker, x[:, _L_IN_X], scale_index, np.sqrt(squared_errors))


def _weights_without_worst(errors: Array, count: int) -> Array:
    """Return weights (B, N) that are 0 for the `count` largest errors of each hypothesis, and 1 for the others."""
    worst_first = np.argsort(-errors, axis=1)
    weights = np.ones(errors.shape)
    np.put_along_axis(weights, worst_first[:, :count], 0.0, axis=1)
    return weights


def align(task: AlignmentTask, trimmed_count: int) -> Alignment:
    """Fit by least trimmed squares: each hypothesis leaves out the `trimmed_count` samples that suit it worst.

    It takes two steps, of which the first leaves out half of them. A gross outlier spoils the fit to all samples, so
    that the second worst sample is not yet known.
    """
    design = _design_matrices(task)
    alignment = _align_once(task, design, np.ones(task.positions.shape[:2]))
    half_count = (trimmed_count + 1) // 2
    if half_count > 0:
        alignment = _align_once(task, design, _weights_without_worst(alignment.errors, half_count))
    if trimmed_count > half_count:
        alignment = _align_once(task, design, _weights_without_worst(alignment.errors, trimmed_count))
    return alignment
