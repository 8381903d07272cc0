"""One robust least-squares fit, for poses, positions and touches alike.

It minimises  sum w |error|^2 / noise^2  +  sum (change - centre)^2 / width^2.  Between rounds of SciPy's solver, three
things are estimated again: the noise, Cauchy weights w that take the pull from wild samples, and the priors' widths.
"""

from collections.abc import Sequence
from dataclasses import replace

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
_MOST_ROUNDS = 10
# Near the solution a round takes 2 to 4. More are spent only on a model that cannot fit.
_MOST_EVALUATIONS = 15


class LeastSquares:
    """The weighted residuals and their Jacobian. The unknowns are the `free` parameters, and then the fixed points.

    The rows are the samples' positions, their orientations if they have any, the spacings, and the priors.
    """

    def __init__(self, model: Model, samples: Samples, free: Sequence[Parameter], estimate: Estimate) -> None:
        self._model, self._samples, self._estimate = model, samples, estimate
        self._free = model.indices(free)
        self._joint_poses = model.product.joint_poses(samples.joint_values)
        distances, angles = model.errors(samples, estimate)
        self._position_weights = _row_weights(distances, estimate.position_noise)
        self._angle_weights = _row_weights(angles, estimate.angle_noise)
        self._spacing_weight = _SPACING_WEIGHT / estimate.position_noise
        self.start = np.concatenate([estimate.changes[self._free], estimate.fixed_points.ravel()])

    def estimate_at(self, unknowns: Array) -> Estimate:
        changes = self._estimate.changes.copy()
        changes[self._free] = unknowns[: len(self._free)]
        return replace(self._estimate, changes=changes, fixed_points=unknowns[len(self._free) :].reshape(-1, 3))

    def residuals(self, unknowns: Array) -> Array:
        estimate, samples = self.estimate_at(unknowns), self._samples
        points = estimate.fixed_points
        poses = self._model.product.evaluate(self._joint_poses, estimate.changes).poses
        predicted, measured = samples.compared_points(poses, points)
        rows = [((predicted - measured) * self._position_weights[:, None]).ravel()]
        if samples.rotations is not None:
            rows.append((samples.rotation_errors(poses) * self._angle_weights[:, None]).ravel())
        for (first, second), distance in samples.spacing.items():
            excess = np.linalg.norm(points[first] - points[second]) - distance
            rows.append(np.array([self._spacing_weight * excess]))
        rows.append(((estimate.changes - self._model.prior_centres) / estimate.prior_widths)[self._free])
        return np.concatenate(rows)

    def jacobian(self, unknowns: Array) -> Array:
        """A rotation vector's derivative is taken as the angular velocity. The cost's gradient is exact even so."""
        estimate, samples, product = self.estimate_at(unknowns), self._samples, self._model.product
        points, count = estimate.fixed_points, len(samples)
        evaluation = product.evaluate(self._joint_poses, estimate.changes, with_axes=True)
        linear, angular = product.jacobians(evaluation, samples.compared_points(evaluation.poses, points)[0])
        by_points = np.zeros((count, 3, *points.shape))
        if samples.touched is not None:
            by_points[np.arange(count), :, samples.touched, :] = -np.eye(3)
        by_unknowns = np.concatenate([linear[:, :, self._free], by_points.reshape(count, 3, -1)], axis=2)
        rows = [(by_unknowns * self._position_weights[:, None, None]).reshape(3 * count, -1)]
        if samples.rotations is not None:
            rows.append((angular[:, :, self._free] * self._angle_weights[:, None, None]).reshape(3 * count, -1))
        for first, second in samples.spacing:
            between, by_each_point = points[first] - points[second], np.zeros(points.shape)
            by_each_point[first] = self._spacing_weight * between / max(float(np.linalg.norm(between)), _LEAST_NOISE)
            by_each_point[second] = -by_each_point[first]
            rows.append(np.append(np.zeros(len(self._free)), by_each_point)[None])
        rows.append(np.eye(len(self._free), len(unknowns)) / estimate.prior_widths[self._free, None])
        return np.concatenate(rows)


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
    One more parameter with the usual error is counted in, which steadies a small group.
    """
    determined = np.zeros(len(model.parameters))
    determined[free] = np.clip(1.0 - variances / estimate.prior_widths[free] ** 2, 0.0, 1.0)
    squares = ((estimate.changes - model.prior_centres) / model.usual_errors) ** 2
    is_joint_zero = np.array([parameter.is_joint_zero for parameter in model.parameters])
    is_angle, widths = model.product.is_angle, model.prior_widths.copy()
    for kind in (is_joint_zero, ~is_joint_zero & is_angle, ~is_joint_zero & ~is_angle):
        group = kind & ~model.is_wide
        widths[group] *= np.sqrt((squares[group].sum() + 1.0) / (determined[group].sum() + 1.0))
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
    estimate, covariance, rows = problem.estimate_at(solution.x), _covariance(solution.jac), 3 * len(samples)
    distances, angles = model.errors(samples, estimate)

    def fitted_numbers(jacobian: Array) -> float:
        """The trace of the hat matrix over these rows."""
        return float(np.sum(covariance * (jacobian.T @ jacobian)))

    used_by_angles = 0.0 if samples.rotations is None else fitted_numbers(solution.jac[rows : 2 * rows])
    return replace(
        estimate,
        position_noise=_noise(distances, fitted_numbers(solution.jac[:rows])),
        angle_noise=_noise(angles, used_by_angles),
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
