"""One robust least-squares fit, for poses, positions and touches alike.

It minimises  sum w |error|^2 / noise^2  +  sum (change - centre)^2 / width^2.  Between rounds of SciPy's solver, three
things are estimated again: the noise, Cauchy weights w that take the pull from wild samples, and the priors' widths.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ..compute.arrays import Array
from .geometry import Parameter
from .model import Estimate, Model
from .samples import Samples

# The median length of a vector of three standard normal numbers.
_MEDIAN_NORM = 1.538
# A sample has half its weight when it is off by this many times the noise.
_CAUCHY_WIDTH = 4.0
# In metres or radians. Exact data would otherwise have infinite weights.
_LEAST_NOISE = 1e-10
# A known spacing is met this much more closely than one touch, which makes it as good as exact.
_SPACING_WEIGHT = 100.0
# The rounds end when the noise falls by less than this share.
_SETTLED = 0.05
# The degrees of freedom of the priors. Tails as heavy as Student's t with 3 let one part be much worse than the rest.
_PRIOR_FREEDOM = 3.0
_MOST_ROUNDS = 10
# So many samples at a time stay in the processor's cache. With all at once, 20,000 took twice as long for each.
_CHUNK = 250
# Near the solution a round takes 2 to 4. More are spent only on a model that cannot fit.
_MOST_EVALUATIONS = 15


class Rows(NamedTuple):
    """The blocks of [J r]: each row has a residual's derivatives by the unknowns, and then the residual."""

    positions: Array
    angles: Array
    spacings: Array
    priors: Array


class _Chunk(NamedTuple):
    """Some of the samples, with what stays the same for them through a round."""

    samples: Samples
    joint_poses: Array
    position_weights: Array
    angle_weights: Array


class LeastSquares:
    """The weighted residuals r and their Jacobian J. The unknowns are the `free` parameters, then the fixed points.

    SciPy needs only J^T J, J^T r and |r|. So the samples' rows of [J r] are replaced by their triangular QR factor,
    which has the same three. That is done chunk by chunk, which keeps the time linear in the number of samples.
    """

    def __init__(self, model: Model, samples: Samples, free: Sequence[Parameter], estimate: Estimate) -> None:
        self._model, self._spacing, self._estimate = model, samples.spacing, estimate
        self._free = model.indices(free)
        self._chunks = []
        for first in range(0, len(samples), _CHUNK):
            some = samples.subset(np.arange(first, min(first + _CHUNK, len(samples))))
            joint_poses = model.product.joint_poses(some.joint_values)
            poses = model.product.evaluate(joint_poses, estimate.changes).poses
            distances, angles = some.errors(poses, estimate.fixed_points)
            weights = _row_weights(distances, estimate.position_noise), _row_weights(angles, estimate.angle_noise)
            self._chunks.append(_Chunk(some, joint_poses, *weights))
        self.start = np.concatenate([estimate.changes[self._free], estimate.fixed_points.ravel()])
        self._latest: tuple[Array, Rows] | None = None

    def estimate_at(self, unknowns: Array) -> Estimate:
        changes = self._estimate.changes.copy()
        changes[self._free] = unknowns[: len(self._free)]
        return replace(self._estimate, changes=changes, fixed_points=unknowns[len(self._free) :].reshape(-1, 3).copy())

    def _sample_rows(self, chunk: _Chunk, estimate: Estimate) -> tuple[Array, Array]:
        """[J r] for the positions, and for the orientations, of which there may be none.

        A rotation vector's derivative is taken as the angular velocity. The cost's gradient is exact even so.
        """
        samples, product, points = chunk.samples, self._model.product, estimate.fixed_points
        count, width = len(samples), len(self.start) + 1
        evaluation = product.evaluate(chunk.joint_poses, estimate.changes, with_axes=True)
        predicted, measured = samples.compared_points(evaluation.poses, points)
        linear, angular = product.jacobians(evaluation, predicted)
        by_points = np.zeros((count, 3, *points.shape))
        if samples.touched is not None:
            by_points[np.arange(count), :, samples.touched, :] = -np.eye(3)
        columns = [linear[:, :, self._free], by_points.reshape(count, 3, -1), (predicted - measured)[:, :, None]]
        of_positions = (np.concatenate(columns, axis=2) * chunk.position_weights[:, None, None]).reshape(-1, width)
        if samples.rotations is None:
            return of_positions, np.empty((0, width))
        columns = [angular[:, :, self._free], samples.rotation_errors(evaluation.poses)[:, :, None]]
        return of_positions, (np.concatenate(columns, axis=2) * chunk.angle_weights[:, None, None]).reshape(-1, width)

    def _spacing_rows(self, points: Array) -> Array:
        """r = |first point - second point| - spacing."""
        rows = np.zeros((len(self._spacing), len(self.start) + 1))
        for row, ((first, second), spacing) in zip(rows, self._spacing.items()):
            distance = max(float(np.linalg.norm(points[first] - points[second])), _LEAST_NOISE)
            by_points = np.zeros(points.shape)
            by_points[first] = (points[first] - points[second]) / distance
            by_points[second] = -by_points[first]
            row[len(self._free) :] = *by_points.ravel(), distance - spacing
        return rows * _SPACING_WEIGHT / self._estimate.position_noise

    def _prior_rows(self, changes: Array) -> Array:
        """r = (change - centre) / width."""
        rows = np.eye(len(self._free), len(self.start) + 1)
        rows[:, -1] = (changes - self._model.prior_centres)[self._free]
        return rows / self._estimate.prior_widths[self._free, None]

    def rows(self, unknowns: Array) -> Rows:
        """SciPy asks for r and then for J at the same unknowns, so the latest are kept."""
        if self._latest is None or not np.array_equal(self._latest[0], unknowns):
            estimate = self.estimate_at(unknowns)
            positions = angles = np.empty((0, len(unknowns) + 1))
            for chunk in self._chunks:
                more_positions, more_angles = self._sample_rows(chunk, estimate)
                positions, angles = _compressed(positions, more_positions), _compressed(angles, more_angles)
            rows = Rows(
                positions, angles, self._spacing_rows(estimate.fixed_points), self._prior_rows(estimate.changes)
            )
            self._latest = unknowns.copy(), rows
        return self._latest[1]

    def residuals(self, unknowns: Array) -> Array:
        return np.concatenate([block[:, -1] for block in self.rows(unknowns)])

    def jacobian(self, unknowns: Array) -> Array:
        return np.concatenate([block[:, :-1] for block in self.rows(unknowns)])


def _compressed(rows: Array, more_rows: Array) -> Array:
    return np.asarray(np.linalg.qr(np.concatenate([rows, more_rows]), mode="r")) if len(more_rows) else rows


def _row_weights(errors: Array, noise: float) -> Array:
    """sqrt(w) / noise, with Cauchy's w = 1 / (1 + (error / (c noise))^2)."""
    return 1.0 / np.hypot(noise, errors / _CAUCHY_WIDTH)


def _noise(errors: Array, fitted_numbers: float = 0.0) -> float:
    """From the median error. A fit that has used up some of the equations leaves errors that are too small."""
    equations = 3 * len(errors)
    spare_share = max(equations - fitted_numbers, 1.0) / equations
    return max(float(np.median(errors)) / _MEDIAN_NORM / np.sqrt(spare_share), _LEAST_NOISE)


def _covariance(jacobian: Array) -> Array:
    """(J^T J)^-1, scaled for the inversion, since the columns differ by many orders."""
    information = jacobian.T @ jacobian
    scales = np.sqrt(np.diag(information)) + _LEAST_NOISE
    outer = np.outer(scales, scales)
    return np.linalg.inv(information / outer + 1e-13 * np.eye(len(scales))) / outer


def _prior_widths(model: Model, estimate: Estimate, free: list[int], variances: Array) -> Array:
    """Widths that suit this arm, whether it is ground steel or printed plastic: MacKay's evidence rule.

    For each of zeros, other angles and lengths, width^2 = (sum of change^2) / (how many of them the data determine).
    One more parameter with the usual error is counted in, which steadies a small group. Each parameter's
    own width is then a weighted mean of its group's and of its own change.
    """
    determined = np.zeros(len(model.parameters))
    determined[free] = np.clip(1.0 - variances / estimate.prior_widths[free] ** 2, 0.0, 1.0)
    squares = ((estimate.changes - model.prior_centres) / model.usual_errors) ** 2
    is_joint_zero = np.array([parameter.is_joint_zero for parameter in model.parameters])
    is_angle, widths = model.product.is_angle, model.prior_widths.copy()
    for kind in (is_joint_zero, ~is_joint_zero & is_angle, ~is_joint_zero & ~is_angle):
        group = kind & ~model.is_wide
        shared = (squares[group].sum() + 1.0) / (determined[group].sum() + 1.0)
        own = (squares[group] + _PRIOR_FREEDOM * shared) / (determined[group] + _PRIOR_FREEDOM)
        widths[group] *= np.sqrt(own)
    return widths


def _one_round(model: Model, samples: Samples, free: Sequence[Parameter], estimate: Estimate) -> Estimate:
    problem = LeastSquares(model, samples, free, estimate)
    solution = least_squares(
        problem.residuals,
        problem.start,
        problem.jacobian,
        method="lm",
        x_scale="jac",
        ftol=1e-3,
        max_nfev=_MOST_EVALUATIONS,
    )
    estimate, rows = problem.estimate_at(solution.x), problem.rows(solution.x)
    covariance = _covariance(problem.jacobian(solution.x))
    distances, angles = model.errors(samples, estimate)

    def fitted_numbers(block: Array) -> float:
        """The trace of the hat matrix over these rows."""
        return float(np.sum(covariance * (block[:, :-1].T @ block[:, :-1])))

    return replace(
        estimate,
        position_noise=_noise(distances, fitted_numbers(rows.positions)),
        angle_noise=_noise(angles, fitted_numbers(rows.angles)),
        prior_widths=_prior_widths(model, estimate, model.indices(free), np.diag(covariance)[: len(free)]),
    )


def fit(model: Model, samples: Samples, free: Sequence[Parameter], start: Estimate) -> Estimate:
    """Fit the `free` parameters. All others go to the centres of their priors."""
    changes, indices = model.prior_centres.copy(), model.indices(free)
    changes[indices] = start.changes[indices]
    estimate = replace(start, changes=changes)
    if not start.position_noise or not np.array_equal(changes, start.changes):
        distances, angles = model.errors(samples, estimate)
        estimate = replace(estimate, position_noise=_noise(distances), angle_noise=_noise(angles))
    for _ in range(_MOST_ROUNDS):
        before, estimate = estimate, _one_round(model, samples, free, estimate)
        falls = estimate.position_noise / before.position_noise, estimate.angle_noise / before.angle_noise
        if min(falls) > 1.0 - _SETTLED:
            break
    return estimate
