"""One robust least-squares fit of a `CalibrationModel`, for poses, positions and touches alike.

It finds the maximum a posteriori estimate, which minimises

      sum over samples of  w_p |position error|^2 / position noise^2  +  w_a |angle error|^2 / angle noise^2
    + sum over known spacings of  (100 (distance - spacing) / position noise)^2
    + sum over parameters of  (change - prior centre)^2 / prior width^2

by iteratively reweighted least squares. In each round, SciPy's Levenberg-Marquardt minimises this sum. Then three
things are estimated again: the two noises, the Cauchy weights w_p and w_a, which make outliers count for little, and
the priors' widths, which are their standard deviations.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..compute.arrays import Array
from .model import CalibrationModel, Estimate
from .parameters import Parameter
from .samples import Samples

# This is the median length of a vector of three standard normal numbers.
_MEDIAN_NORM = 1.538
# A sample has half its weight when it is off by this many times the noise.
_CAUCHY_WIDTH = 4.0
# The noise is at least this many metres or radians. Exact data would otherwise have infinite weights.
_MIN_NOISE = 1e-10
# Neither noise is below this share of the other, in metres and radians. Simulated data may have exact rotations and
# noisy positions, and the squares of such different weights would leave too few digits for the positions.
_MIN_NOISE_RATIO = 1e-4
# This keeps a divisor above 0: a distance between two points, or the length of a column of the Jacobian.
_MIN_DIVISOR = 1e-10
# This is added to a diagonal of ones, so that a singular matrix can be inverted.
_RIDGE = 1e-13
# A known spacing is met this much more closely than one touch, which makes it as good as exact.
_SPACING_WEIGHT = 100.0
# The priors have tails as heavy as Student's t with this many degrees of freedom. So one part of an arm may be much
# worse than the rest.
_PRIOR_DEGREES_OF_FREEDOM = 3.0

# A round ends when a step lowers the cost by less than this share. The next round changes the weights anyway.
_COST_TOLERANCE = 1e-3
# Near the solution a round takes 2 to 4 evaluations. More are spent only on a model that cannot fit.
_MAX_EVALUATIONS = 15
# The rounds end when neither noise falls by this share.
_NOISE_TOLERANCE = 0.05
_MAX_ROUNDS = 10
# So many samples at a time stay in the processor's cache. With all at once, 20,000 took twice as long for each.
_CHUNK = 250


class ResidualBlocks(NamedTuple):
    """The row blocks of the matrix [J r]. A row has one residual's derivatives by the unknowns, and then its value."""

    positions: Array
    angles: Array
    spacings: Array
    priors: Array


class _SampleChunk(NamedTuple):
    """Some of the samples, with what stays the same for them through a round."""

    samples: Samples
    joint_poses: Array
    position_weights: Array
    angle_weights: Array


def _residual_weights(errors: Array, noise: float) -> Array:
    """Return sqrt(w) / noise for each sample, with Cauchy's weight w = 1 / (1 + (error / (width noise))^2)."""
    return 1.0 / np.hypot(noise, errors / _CAUCHY_WIDTH)


def _chunk_of(model: CalibrationModel, samples: Samples, estimate: Estimate) -> _SampleChunk:
    joint_poses = model.chain.joint_poses(samples.joint_values)
    predicted = model.chain.evaluate(joint_poses, estimate.changes).poses
    distances, angles = samples.errors(predicted, estimate.fixed_points)
    position_weights = _residual_weights(distances, estimate.position_noise)
    return _SampleChunk(samples, joint_poses, position_weights, _residual_weights(angles, estimate.angle_noise))


def _weighted_rows(jacobians: Sequence[Array], errors: Array, weights: Array) -> Array:
    """Return the 3 N rows of [J r], from the column blocks (N, 3, k) of J, the errors (N, 3) and the weights (N,)."""
    rows = np.concatenate([*jacobians, errors[:, :, None]], axis=2) * weights[:, None, None]
    return rows.reshape(-1, rows.shape[2])


def _append_compressed(rows: Array, more_rows: Array) -> Array:
    """Return the triangular factor R of the QR decomposition of both sets of rows A. It has R^T R = A^T A."""
    if not len(more_rows):
        return rows
    return np.asarray(np.linalg.qr(np.concatenate([rows, more_rows]), mode="r"))


class LeastSquaresProblem:
    """The weighted residuals r and their Jacobian J for one round, with the weights that `estimate` gives.

    The unknowns are the changes of the `free` parameters, and then x, y and z of each fixed point. `start` has their
    values in `estimate`.

    A least-squares step depends only on J^T J, J^T r and |r|. So the samples' rows of [J r] are replaced by their
    triangular QR factor, which has the same three. That is done chunk by chunk, which keeps the time linear in the
    number of samples.
    """

    def __init__(
        self, model: CalibrationModel, samples: Samples, free: Sequence[Parameter], estimate: Estimate
    ) -> None:
        self._model, self._spacing, self._estimate = model, samples.spacing, estimate
        self._free = model.indices(free)
        self._chunks = []
        for first in range(0, len(samples), _CHUNK):
            indices = np.arange(first, min(first + _CHUNK, len(samples)))
            self._chunks.append(_chunk_of(model, samples.subset(indices), estimate))
        self.start = np.concatenate([estimate.changes[self._free], estimate.fixed_points.ravel()])
        self._row_length = len(self.start) + 1
        self._latest: tuple[Array, ResidualBlocks] | None = None

    def estimate_at(self, unknowns: Array) -> Estimate:
        """Return the round's estimate, with these values of the unknowns."""
        changes = self._estimate.changes.copy()
        changes[self._free] = unknowns[: len(self._free)]
        fixed_points = unknowns[len(self._free) :].reshape(-1, 3).copy()
        return replace(self._estimate, changes=changes, fixed_points=fixed_points)

    def _sample_rows(self, chunk: _SampleChunk, estimate: Estimate) -> tuple[Array, Array]:
        """Return [J r] for r = predicted - measured position, and for r = the rotation vector of the error.

        The rotation vector's derivative is taken to be the angular Jacobian. That holds only for small errors, but the
        cost's gradient J^T r is exact even for large ones.
        """
        samples, chain, count = chunk.samples, self._model.chain, len(chunk.samples)
        evaluation = chain.evaluate(chunk.joint_poses, estimate.changes, with_axes=True)
        predicted, measured = samples.compared_points(evaluation.poses, estimate.fixed_points)
        linear, angular = chain.jacobians(evaluation, predicted)

        # A touch's residual has the derivative -I by its own fixed point, and 0 by the others.
        by_points = np.zeros((count, 3, *estimate.fixed_points.shape))
        if samples.touched is not None:
            by_points[np.arange(count), :, samples.touched, :] = -np.eye(3)
        position_jacobians = [linear[:, :, self._free], by_points.reshape(count, 3, -1)]
        position_rows = _weighted_rows(position_jacobians, predicted - measured, chunk.position_weights)
        if samples.rotations is None:
            return position_rows, np.empty((0, self._row_length))
        rotation_errors = samples.rotation_errors(evaluation.poses)
        return position_rows, _weighted_rows([angular[:, :, self._free]], rotation_errors, chunk.angle_weights)

    def _spacing_rows(self, points: Array) -> Array:
        """Return [J r] for r = |a - b| - spacing. Its derivative is (a - b) / |a - b| by a, and the negative by b."""
        rows = np.zeros((len(self._spacing), self._row_length))
        for row, ((first, second), spacing) in zip(rows, self._spacing.items()):
            distance = max(float(np.linalg.norm(points[first] - points[second])), _MIN_DIVISOR)
            by_points = np.zeros(points.shape)
            by_points[first] = (points[first] - points[second]) / distance
            by_points[second] = -by_points[first]
            row[len(self._free) : -1] = by_points.ravel()
            row[-1] = distance - spacing
        return rows * _SPACING_WEIGHT / self._estimate.position_noise

    def _prior_rows(self, changes: Array) -> Array:
        """Return [J r] for r = (change - centre) / width."""
        rows = np.eye(len(self._free), self._row_length)
        rows[:, -1] = (changes - self._model.prior_centres)[self._free]
        return rows / self._estimate.prior_widths[self._free, None]

    def _compute_blocks(self, estimate: Estimate) -> ResidualBlocks:
        positions = angles = np.empty((0, self._row_length))
        for chunk in self._chunks:
            position_rows, angle_rows = self._sample_rows(chunk, estimate)
            positions, angles = _append_compressed(positions, position_rows), _append_compressed(angles, angle_rows)
        spacings, priors = self._spacing_rows(estimate.fixed_points), self._prior_rows(estimate.changes)
        return ResidualBlocks(positions, angles, spacings, priors)

    def blocks(self, unknowns: Array) -> ResidualBlocks:
        """Return [J r]. SciPy asks for r and then for J at the same unknowns, so the latest result is kept."""
        if self._latest is None or not np.array_equal(self._latest[0], unknowns):
            self._latest = unknowns.copy(), self._compute_blocks(self.estimate_at(unknowns))
        return self._latest[1]

    def residuals(self, unknowns: Array) -> Array:
        return np.concatenate([block[:, -1] for block in self.blocks(unknowns)])

    def jacobian(self, unknowns: Array) -> Array:
        return np.concatenate([block[:, :-1] for block in self.blocks(unknowns)])


def _estimate_noise(errors: Array, effective_unknowns: float = 0.0) -> float:
    """Return the standard deviation of one coordinate, from the median length of N errors of three coordinates each.

    A fit with k effective unknowns leaves errors whose variance is too small by the factor (3 N - k) / (3 N).
    """
    equations = 3 * len(errors)
    spare_share = max(equations - effective_unknowns, 1.0) / equations
    return max(float(np.median(errors)) / _MEDIAN_NORM / np.sqrt(spare_share), _MIN_NOISE)


def _with_noises(estimate: Estimate, position_noise: float, angle_noise: float) -> Estimate:
    """Return the estimate with these noises, of which the smaller is raised to `_MIN_NOISE_RATIO` of the larger."""
    least = _MIN_NOISE_RATIO * max(position_noise, angle_noise)
    return replace(estimate, position_noise=max(position_noise, least), angle_noise=max(angle_noise, least))


def _covariance(jacobian: Array) -> Array:
    """Return (J^T J)^-1. It is inverted with a unit diagonal, since J's columns differ by many orders of magnitude."""
    information = jacobian.T @ jacobian
    column_lengths = np.sqrt(np.diag(information)) + _MIN_DIVISOR
    scales = np.outer(column_lengths, column_lengths)
    return np.linalg.inv(information / scales + _RIDGE * np.eye(len(scales))) / scales


def _effective_unknowns(block: Array, covariance: Array) -> float:
    """Return how many unknowns one block of [J r] determines: the trace of its hat matrix J covariance J^T."""
    jacobian = block[:, :-1]
    return float(np.sum(covariance * (jacobian.T @ jacobian)))


def _adapted_prior_widths(model: CalibrationModel, estimate: Estimate, free: list[int], variances: Array) -> Array:
    """Return widths (P,) that suit this arm, whether it is ground steel or printed plastic, by MacKay's evidence rule.

    Let z be a parameter's change in units of its usual error. Let g = 1 - variance / width^2 say how far the data
    determine it, from 0 to 1. The joints' zeros, the other angles and the other lengths are three groups, each with

        group variance = (sum of z^2 + 1) / (sum of g + 1)

    The ones count in one more parameter with the usual error, which steadies a small group. With d degrees of freedom,

        (width / usual error)^2 = (z^2 + d group variance) / (g + d)
    """
    determined_shares = np.zeros(len(model.parameters))
    determined_shares[free] = np.clip(1.0 - variances / estimate.prior_widths[free] ** 2, 0.0, 1.0)
    squared_changes = ((estimate.changes - model.prior_centres) / model.usual_errors) ** 2
    is_joint_zero = np.array([parameter.is_joint_zero for parameter in model.parameters])
    is_angle, d = model.chain.is_angle, _PRIOR_DEGREES_OF_FREEDOM

    widths = model.prior_widths.copy()
    for is_of_kind in (is_joint_zero, ~is_joint_zero & is_angle, ~is_joint_zero & ~is_angle):
        group = is_of_kind & ~model.has_vague_prior
        z_squared, g = squared_changes[group], determined_shares[group]
        group_variance = (z_squared.sum() + 1.0) / (g.sum() + 1.0)
        widths[group] *= np.sqrt((z_squared + d * group_variance) / (g + d))
    return widths


def _one_round(model: CalibrationModel, samples: Samples, free: Sequence[Parameter], start: Estimate) -> Estimate:
    """Minimise the cost with the weights that `start` gives, and then estimate the noises and the widths again."""
    problem = LeastSquaresProblem(model, samples, free, start)
    solution = least_squares(
        problem.residuals,
        problem.start,
        problem.jacobian,
        method="lm",
        x_scale="jac",
        ftol=_COST_TOLERANCE,
        max_nfev=_MAX_EVALUATIONS,
    )
    estimate, blocks = problem.estimate_at(solution.x), problem.blocks(solution.x)
    covariance = _covariance(problem.jacobian(solution.x))
    parameter_variances = np.diag(covariance)[: len(free)]
    distances, angles = model.errors(samples, estimate)
    position_noise = _estimate_noise(distances, _effective_unknowns(blocks.positions, covariance))
    angle_noise = _estimate_noise(angles, _effective_unknowns(blocks.angles, covariance))
    prior_widths = _adapted_prior_widths(model, estimate, model.indices(free), parameter_variances)
    return _with_noises(replace(estimate, prior_widths=prior_widths), position_noise, angle_noise)


def _has_converged(before: Estimate, after: Estimate) -> bool:
    noise_ratios = after.position_noise / before.position_noise, after.angle_noise / before.angle_noise
    return min(noise_ratios) > 1.0 - _NOISE_TOLERANCE


def fit(model: CalibrationModel, samples: Samples, free: Sequence[Parameter], start: Estimate) -> Estimate:
    """Fit the `free` parameters and the fixed points, from `start`. Other parameters go to their priors' centres."""
    changes, indices = model.prior_centres.copy(), model.indices(free)
    changes[indices] = start.changes[indices]
    estimate = replace(start, changes=changes)
    is_noise_known = start.position_noise != 0.0 and np.array_equal(changes, start.changes)
    if not is_noise_known:
        distances, angles = model.errors(samples, estimate)
        estimate = _with_noises(estimate, _estimate_noise(distances), _estimate_noise(angles))
    for _ in range(_MAX_ROUNDS):
        before, estimate = estimate, _one_round(model, samples, free, estimate)
        if _has_converged(before, estimate):
            break
    return estimate
