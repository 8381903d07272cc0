"""K-fold cross-validation of a fit, so that each sample's error comes from a fit whose cost leaves that sample out.

Only the fit is repeated for each fold. The slips, the choice of free parameters, and the estimate from which each fit
starts (with its noises and prior widths) come from all samples.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..compute.arrays import Array, Flags, Indices
from .model import CalibrationModel, Estimate
from .parameters import Parameter
from .samples import Samples
from .solver import fit

# Such a function is called with a description of each step of the work, such as "fold 2 of 5".
Progress = Callable[[str], None]

# Samples whose joints agree to about this, in radians or metres, are repeats of one configuration. They stay in one
# fold, since a fit that had one of them would predict the others too well.
_SAME_CONFIGURATION = 0.01
# A fit to few configurations should lose few of them, so up to this many get more folds.
_FEW_CONFIGURATIONS = 30
_FOLDS_FOR_FEW = 10
_FOLDS_FOR_MANY = 5
# An outlier is off by this many times the median error, which is 9 standard deviations of normal noise.
_OUTLIER_RATIO = 6.0
# It is also off by more than this, in metres or radians, so that rounding in exact data makes no outliers.
_MIN_OUTLIER_DISTANCE = 1e-4
_MIN_OUTLIER_ANGLE = 1e-3


@dataclass(frozen=True, eq=False)
class ValidatedFit:
    """A fit of the `free` parameters. `estimate` is from all samples, and `fold_estimates` are each without one fold.

    `distances` and `angles` (N,) are the samples' errors in metres and radians, each in the fit that left it out.
    """

    free: list[Parameter]
    estimate: Estimate
    distances: Array
    angles: Array
    fold_estimates: list[Estimate]

    @property
    def mean_distance(self) -> float:
        return float(self.distances.mean())

    @property
    def mean_angle(self) -> float:
        return float(self.angles.mean())


def _merge_close(points: Array, radius: float) -> Indices:
    """Return a cluster number (K,), counted from 0, for each of the points (K, m). Close points share one.

    Each point in turn, unless it is taken already, takes the others that are within `radius` in every coordinate. So
    the points of a slow motion do not all merge into one.
    """
    tree, taken_by = cKDTree(points), np.arange(len(points))
    distances, _ = tree.query(points, k=2, p=np.inf, distance_upper_bound=radius)
    has_neighbour = np.isfinite(distances[:, 1])
    is_taken = np.zeros(len(points), dtype=bool)
    for point in np.flatnonzero(has_neighbour):
        if is_taken[point]:
            continue
        close = [other for other in tree.query_ball_point(points[point], radius, p=np.inf) if not is_taken[other]]
        taken_by[close], is_taken[close] = point, True
    return np.unique(taken_by, return_inverse=True)[1]


def _configuration_numbers(joint_values: Array) -> Indices:
    """Return a number (N,) for each sample, counted from 0, which repeats of one configuration share.

    The samples are sorted into the cells of a grid. Repeats may lie on both sides of a cell's border, so two cells are
    merged if their first samples are close.
    """
    # Adding zero turns -0.0 into 0.0.
    rounded = np.rint(joint_values / _SAME_CONFIGURATION) + 0.0
    _, first_in_cell, cells = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
    if len(first_in_cell) < 2:
        return cells.ravel()
    return _merge_close(joint_values[first_in_cell], 0.5 * _SAME_CONFIGURATION)[cells.ravel()]


def configuration_count(joint_values: Array) -> int:
    """Return how many different configurations there are among the joint values (N, m)."""
    return int(_configuration_numbers(joint_values).max(initial=-1)) + 1


def _make_folds(samples: Samples) -> list[Flags]:
    """Return a mask (N,) of each fold's samples.

    The configurations are shuffled, sorted by the point that they touch, and dealt to the folds like cards. So each
    point's touches are shared out evenly.
    """
    configurations = _configuration_numbers(samples.joint_values)
    count = int(configurations.max()) + 1
    fold_count = min(count, _FOLDS_FOR_FEW) if count <= _FEW_CONFIGURATIONS else _FOLDS_FOR_MANY
    group_of_configuration = np.empty(count, dtype=np.intp)
    group_of_configuration[configurations] = samples.groups

    shuffled = np.random.default_rng(0).permutation(count)
    dealing_order = shuffled[np.argsort(group_of_configuration[shuffled], kind="stable")]
    fold_of_configuration = np.empty(count, dtype=np.intp)
    fold_of_configuration[dealing_order] = np.arange(count) % fold_count
    return [fold_of_configuration[configurations] == fold for fold in range(fold_count)]


def cross_validate(
    model: CalibrationModel, samples: Samples, free: Sequence[Parameter], start: Estimate, progress: Progress
) -> ValidatedFit:
    """Fit the `free` parameters to all samples, and from there once more without each fold."""
    estimate, folds = fit(model, samples, free, start), _make_folds(samples)
    distances, angles = np.empty((2, len(samples)))
    fold_estimates = []
    for number, is_in_fold in enumerate(folds, 1):
        progress(f"fold {number} of {len(folds)}")
        training, held_out = np.flatnonzero(~is_in_fold), np.flatnonzero(is_in_fold)
        fold_estimate = fit(model, samples.subset(training), free, estimate)
        distances[held_out], angles[held_out] = model.errors(samples.subset(held_out), fold_estimate)
        fold_estimates.append(fold_estimate)
    return ValidatedFit(list(free), estimate, distances, angles, fold_estimates)


def find_outliers(model: CalibrationModel, samples: Samples, validated: ValidatedFit) -> Flags:
    """Return a mask (N,) of the samples that are far off even in the fit that has them.

    A sample that is far off only when it is left out is no outlier. Its configuration is merely unlike the others.
    """
    distances, angles = model.errors(samples, validated.estimate)
    max_distance = max(_OUTLIER_RATIO * float(np.median(validated.distances)), _MIN_OUTLIER_DISTANCE)
    max_angle = max(_OUTLIER_RATIO * float(np.median(validated.angles)), _MIN_OUTLIER_ANGLE)
    is_outlier = (distances > max_distance) | (angles > max_angle)
    if samples.touched is None:
        return is_outlier

    # If the touches of a point mostly disagree, then that is the arm's error there, and all of them stay.
    agreeing_counts = np.bincount(samples.touched, weights=~is_outlier)
    has_majority = agreeing_counts >= np.maximum(2, 0.5 * np.bincount(samples.touched))
    return is_outlier & has_majority[samples.touched]
