"""Finding the world's frame and the marker's with no first guess, for many candidate arms at once.

With the tip at (R, f), the marker at t on it, and Q = base_R_world, a position p that was measured in units of s obeys

    R t + f + l u - c = s Q p

where c is the world's origin in the base, and l is the change of one length of the arm, which lies along u. This is
linear in t, l and c, so least squares removes them. What is left is a quadratic form in the nine entries of Q. A
measured orientation M adds another, since R^T Q M must be the same in all samples. The sum is minimised over a grid
of rotations, and then by Gauss-Newton steps. So motion about one axis only, or in one plane, is no special case.

For touches, p is 0, and each fixed point has a c of its own.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array, Indices
from ..spatial.conversions import matrix_from_quaternion, matrix_from_rotvec
from ..spatial.rotations import skew
from .samples import rotated, transposed

# No rotation is further than about 30 degrees from one of this many, and Gauss-Newton converges from there.
_GRID_SIZE = 600
_GAUSS_NEWTON_STEPS = 6
# Relative to the diagonal. It keeps at 0 what the samples do not determine, and changes nothing else.
_RIDGE = 1e-10

# The linear system has 14 columns: 4 that go with t and l, and then 10 that go with Q, row by row, and with f.
_LINEAR, _OTHERS = slice(0, 4), slice(4, 14)
# The places of Q and f among those 10.
_ROTATION, _TIP = slice(0, 9), 9


@dataclass(frozen=True, eq=False)
class AlignmentTask:
    """B candidates, each with the same N samples, as that candidate reads them.

    `tip_poses` is (B, N, 4, 4). `positions` and `length_axes` (u) are (B, N, 3), and `rotations` is (B, N, 3, 3).
    `groups` (N,) says which samples share a c. `scales` are the values that s may have. An error in orientation counts
    as much as the distance that it makes at the end of `lever`.
    """

    tip_poses: Array
    positions: Array
    rotations: Array | None
    length_axes: Array
    groups: Indices
    scales: Array
    lever: float


class Alignment(NamedTuple):
    """For each candidate: its two frames (B, 4, 4), l, the index of its scale, and each sample's error in metres."""

    world_T_base: Array
    tip_T_marker: Array
    length_change: Array
    scale_index: Indices
    errors: Array


@cache
def _rotation_grid() -> Array:
    """(G, 9). The identity comes first, so that it wins a tie."""
    quaternions = np.random.default_rng(0).normal(size=(_GRID_SIZE, 4))
    quaternions[0] = 0.0, 0.0, 0.0, 1.0
    return matrix_from_quaternion(quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)).reshape(-1, 9)


def _solve(matrices: Array, right_sides: Array) -> Array:
    """For symmetric matrices that may be singular."""
    ridges = _RIDGE * np.trace(matrices, axis1=1, axis2=2) + 1e-20
    return np.linalg.solve(matrices + ridges[:, None, None] * np.eye(matrices.shape[1]), right_sides)


def _centred(columns: Array, groups: Indices, weights: Array) -> Array:
    """`columns` (B, N, ...) less the weighted mean of each one's group. That removes c."""
    is_together = groups[:, None] == groups
    shares = is_together * weights[:, None, :]
    shares /= np.maximum(shares.sum(axis=2, keepdims=True), 1.0)
    return columns - (shares @ columns.reshape(*weights.shape, -1)).reshape(columns.shape)


def _orientation_form(task: AlignmentTask, weights: Array) -> tuple[Array, Array]:
    """K (B, 9, 9), which takes Q to the mean of R^T Q M. And the quadratic form of the squared errors about it."""
    if task.rotations is None:
        return np.zeros((2, len(weights), 9, 9))  # type: ignore[return-value]
    tips = (task.tip_poses[..., :3, :3] * weights[..., None, None]).reshape(*weights.shape, 9)
    totals = weights.sum(axis=1)[:, None, None]
    # The sum of R[a, i] M[b, j] goes to row (i, j) and column (a, b).
    sums = transposed(tips) @ task.rotations.reshape(*weights.shape, 9)
    mean = sums.reshape(-1, 3, 3, 3, 3).transpose(0, 2, 4, 1, 3).reshape(-1, 9, 9) / totals
    # Two rotations that are a small angle apart differ by 2 angle^2 in the squared Frobenius norm.
    return mean, 0.5 * task.lever**2 * totals * (np.eye(9) - transposed(mean) @ mean)


def _best_rotation(position_form: Array, orientation_form: Array, scales: Array) -> tuple[Array, Indices]:
    """Q (B, 9) and the index of s that minimise s^2 Q.A.Q - 2 s b.Q + Q.O.Q, with A and b from `position_form`."""
    a, b = position_form[:, _ROTATION, _ROTATION], position_form[:, _ROTATION, _TIP]
    grid = _rotation_grid()
    products = (grid[:, :, None] * grid[:, None, :]).reshape(-1, 81).T
    quadratic, linear = a.reshape(-1, 81) @ products, b @ grid.T
    costs = np.min([scale**2 * quadratic - 2.0 * scale * linear for scale in scales], axis=0)
    entries = grid[np.argmin(costs + orientation_form.reshape(-1, 81) @ products, axis=1)]
    generators = skew(np.eye(3))
    for _ in range(_GAUSS_NEWTON_STEPS):
        quadratic, linear = np.sum(entries * rotated(a, entries), axis=1), np.sum(b * entries, axis=1)
        costs = np.outer(quadratic, scales**2) - 2.0 * np.outer(linear, scales)
        scale_index = np.argmin(costs, axis=1)
        scale = scales[scale_index]
        form = scale[:, None, None] ** 2 * a + orientation_form
        gradient = rotated(form, entries) - scale[:, None] * b
        # How the entries change as Q turns about x, y and z: (B, 3, 9).
        turns = (generators @ entries.reshape(-1, 1, 3, 3)).reshape(-1, 3, 9)
        step = -_solve(turns @ form @ transposed(turns), turns @ gradient[..., None])[..., 0]
        entries = (matrix_from_rotvec(np.clip(step, -1.0, 1.0)) @ entries.reshape(-1, 3, 3)).reshape(-1, 9)
    return entries, scale_index


def _nearest_rotations(matrices: Array) -> Array:
    """Unlike the public `nearest_rotation`, this takes any matrix: a wrong candidate gives one that is far from any."""
    u, _, vt = np.linalg.svd(matrices)
    u[:, :, 2] *= np.linalg.det(u @ vt)[:, None]
    return u @ vt


def _align_once(task: AlignmentTask, weights: Array) -> Alignment:
    count = len(weights)
    tip_rotations, tip_positions = task.tip_poses[..., :3, :3], task.tip_poses[..., :3, 3]
    # Row a of Q p has p in the columns of row a of Q.
    of_rotation = (np.eye(3)[:, :, None] * task.positions[:, :, None, None, :]).reshape(*weights.shape, 3, 9)
    columns = np.concatenate(
        [tip_rotations, task.length_axes[..., None], of_rotation, tip_positions[..., None]], axis=3
    )
    columns = _centred(columns, task.groups, weights)
    weighted = (columns * weights[..., None, None]).reshape(count, -1, columns.shape[-1])
    gram = transposed(weighted) @ weighted

    # The Schur complement removes t and l.
    elimination = _solve(gram[:, _LINEAR, _LINEAR], gram[:, _LINEAR, _OTHERS])
    position_form = gram[:, _OTHERS, _OTHERS] - gram[:, _OTHERS, _LINEAR] @ elimination
    mean_orientation, orientation_form = _orientation_form(task, weights)
    entries, scale_index = _best_rotation(position_form, orientation_form, task.scales)

    scales = task.scales[scale_index]
    known_values = np.column_stack([-scales[:, None] * entries, np.ones(count)])
    unknowns = -rotated(elimination, known_values)
    squared_errors = np.sum(rotated(columns, np.hstack([unknowns, known_values])[:, None]) ** 2, axis=2)

    world_T_base, tip_T_marker = np.tile(np.eye(4), (2, count, 1, 1))
    base_R_world = entries.reshape(-1, 3, 3)
    tip_T_marker[:, :3, 3] = unknowns[:, :3]
    markers = (
        rotated(tip_rotations, unknowns[:, None, :3]) + tip_positions + unknowns[:, 3, None, None] * task.length_axes
    )
    offsets = scales[:, None, None] * task.positions - markers @ base_R_world
    world_T_base[:, :3, :3] = transposed(base_R_world)
    world_T_base[:, :3, 3] = np.sum(offsets * weights[..., None], axis=1) / weights.sum(axis=1, keepdims=True)
    if task.rotations is not None:
        tip_T_marker[:, :3, :3] = _nearest_rotations(rotated(mean_orientation, entries).reshape(-1, 3, 3))
        differences = tip_rotations @ tip_T_marker[:, None, :3, :3] - base_R_world[:, None] @ task.rotations
        squared_errors += 0.5 * task.lever**2 * np.sum(differences**2, axis=(2, 3))
    return Alignment(world_T_base, tip_T_marker, unknowns[:, 3], scale_index, np.sqrt(squared_errors))


def align(task: AlignmentTask, left_out: int) -> Alignment:
    """Least trimmed squares: each candidate leaves out the `left_out` samples that suit it worst.

    Half of them go at first. A wild sample spoils the first fit, so that the second worst is not yet known.
    """
    alignment = _align_once(task, np.ones(task.positions.shape[:2]))
    for count in sorted({(left_out + 1) // 2, left_out} - {0}):
        ranks = np.argsort(np.argsort(-alignment.errors, axis=1), axis=1)
        alignment = _align_once(task, (ranks >= count).astype(float))
    return alignment
