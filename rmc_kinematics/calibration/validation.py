"""Cross-validation: each sample's error comes from a fit that did not have it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array, Flags, Indices
from .geometry import Parameter
from .judging import groups_of
from .model import Estimate, Model
from .samples import Samples
from .solver import fit

# It is told of each step, in words.
Progress = Callable[[str], None]

# Samples whose joints agree to about this, in radians or metres, are repeats. One would give the other away.
_SAME_CONFIGURATION = 0.01
# An outlier is off by this many times the median, which is 9 standard deviations of normal noise.
_OUTLIER_FACTOR = 6.0
# And by more than this, in metres and radians, so that rounding makes none.
_LEAST_OUTLIER = 1e-4, 1e-3


@dataclass(frozen=True, eq=False)
class Validated:
    """A fit of the `free` parameters to all samples, the errors (N,) of samples left out, and each fold's own fit."""

    free: list[Parameter]
    estimate: Estimate
    distances: Array
    angles: Array
    of_folds: list[Estimate]

    @property
    def error(self) -> float:
        return float(self.distances.mean())


def _configurations_of(joint_values: Array) -> Indices:
    """A number for each sample, which repeats of one configuration share."""
    return np.unique(np.rint(joint_values / _SAME_CONFIGURATION) + 0.0, axis=0, return_inverse=True)[1].ravel()


def configuration_count(joint_values: Array) -> int:
    return int(_configurations_of(joint_values).max(initial=-1)) + 1


def _fold_count(configurations: int) -> int:
    """A fit to few samples should lose few of them."""
    return min(configurations, 10) if configurations <= 30 else 5


def make_folds(samples: Samples) -> list[Flags]:
    """For each fold, the samples that it leaves out. They are dealt in turn, so each point's touches are shared out."""
    configurations = _configurations_of(samples.joint_values)
    count = int(configurations.max()) + 1
    group_of_configuration = np.empty(count, dtype=np.intp)
    group_of_configuration[configurations] = groups_of(samples)
    shuffled = np.random.default_rng(0).permutation(count)
    dealing_order = shuffled[np.argsort(group_of_configuration[shuffled], kind="stable")]
    fold_of_configuration = np.argsort(dealing_order) % _fold_count(count)
    return [fold_of_configuration[configurations] == fold for fold in range(_fold_count(count))]


def validate(model: Model, samples: Samples, free: Sequence[Parameter], start: Estimate, report: Progress) -> Validated:
    estimate, folds = fit(model, samples, free, start), make_folds(samples)
    distances, angles = np.empty((2, len(samples)))
    of_folds = []
    for number, is_left_out in enumerate(folds, 1):
        report(f"fold {number} of {len(folds)}")
        of_folds.append(fit(model, samples.subset(np.flatnonzero(~is_left_out)), free, estimate))
        left_out = np.flatnonzero(is_left_out)
        distances[left_out], angles[left_out] = model.errors(samples.subset(left_out), of_folds[-1])
    return Validated(list(free), estimate, distances, angles, of_folds)


def find_outliers(model: Model, samples: Samples, validated: Validated) -> Flags:
    """Samples that are far off even in the fit that has them. One that is far off only when left out is just rare."""
    is_outlier = np.zeros(len(samples), dtype=bool)
    in_fit, left_out = model.errors(samples, validated.estimate), (validated.distances, validated.angles)
    for errors, usual_errors, least in zip(in_fit, left_out, _LEAST_OUTLIER):
        is_outlier |= errors > max(_OUTLIER_FACTOR * float(np.median(usual_errors)), least)
    return is_outlier
