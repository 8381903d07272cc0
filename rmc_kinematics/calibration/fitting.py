"""Deciding how much to fit. There are three levels, of which each adds parameters to the one before:

    frames      the two frames, and the slips of estimated size
    zeros       also the joints' zeros
    geometry    also every other length and angle that is not redundant

Each level is cross-validated. Outliers are then set aside. The arm is changed only if a richer level predicts better
than the frames alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..compute.arrays import Indices
from ..errors import KinematicsError
from .identifiability import (
    BARELY_DETERMINED,
    WELL_DETERMINED,
    determined_parameters,
    independent_parameters,
    information_matrix,
)
from .model import FRAME_PARAMETERS, CalibrationModel, Estimate, fixed_point_unknowns
from .parameters import Parameter
from .samples import EQUATIONS_PER_SAMPLE, Samples
from .solver import fit
from .validation import Progress, ValidatedFit, configuration_count, cross_validate, find_outliers

LEVELS = ("frames", "zeros", "geometry")
# With ten folds, each fit has this share of the samples.
_TRAINING_SHARE = 0.9
# `auto` changes the arm only for a gain that passes a one-sided paired t-test at this level.
_CONFIDENCE = 0.995
# A gain of less than this, in metres, is not worth a change.
_MIN_GAIN = 1e-6
# A modest gain in position that is paid for in orientation is noise that was fitted. A gain is modest if the first
# share of the error remains, and the orientations pay if their error grows by the second factor.
_MODEST_GAIN_RATIO = 0.5
_WORSE_ANGLE_RATIO = 1.15


@dataclass(frozen=True, eq=False)
class FittingTask:
    """A model, the samples to fit it to, and the parameters of each level. Make one with `fitting_task`."""

    model: CalibrationModel
    samples: Samples
    parameters_by_level: dict[str, list[Parameter]]


@dataclass(frozen=True, eq=False)
class LevelFits:
    """The fit of each level that was tried, simplest first, and the `level` to use.

    `samples` are those that are no outliers, and `kept` has their indices. `parameters_by_level` includes those that
    the samples do not determine. `untried_levels` has, for each level that had too few samples, how many it needs.
    """

    samples: Samples
    kept: Indices
    by_level: dict[str, ValidatedFit]
    level: str
    parameters_by_level: dict[str, list[Parameter]]
    untried_levels: dict[str, int]

    @property
    def chosen(self) -> ValidatedFit:
        return self.by_level[self.level]


def fitting_task(model: CalibrationModel, samples: Samples) -> FittingTask:
    """Find each level's parameters, without redundant ones. A frame may have one too, as the z of a SCARA's marker."""
    independent = set(independent_parameters(model))
    frames = [each for each in FRAME_PARAMETERS[samples.kind] if each in independent] + model.estimated_slips
    of_arm = [each for each in model.arm.parameters if each in independent and each not in model.estimated_slips]
    zeros = [each for each in of_arm if each.is_joint_zero]
    return FittingTask(model, samples, {"frames": frames, "zeros": frames + zeros, "geometry": frames + of_arm})


def _samples_needed(samples: Samples, parameters: Sequence[Parameter]) -> int:
    """Return how many samples it takes for each fit of a cross-validation to have one to spare."""
    unknowns = len(parameters) + fixed_point_unknowns(samples)
    in_each_fit = math.ceil(unknowns / EQUATIONS_PER_SAMPLE[samples.kind]) + 1
    # This counts on ten folds, each with at least one sample. Above 30 configurations there are only five, so a fit
    # may have fewer equations than unknowns. The priors still make it solvable.
    return max(in_each_fit + 1, round(in_each_fit / _TRAINING_SHARE))


def require_enough_samples(samples: Samples, parameters: Sequence[Parameter], what: str) -> None:
    """Refuse samples that are too few to fit and check the parameters. `what` names those, as in "the frames"."""
    configurations, needed = configuration_count(samples.joint_values), _samples_needed(samples, parameters)
    if configurations < needed:
        repeats = f", in only {configurations} different configurations" if configurations < len(samples) else ""
        raise KinematicsError(
            f"too few samples: there are {len(samples)} {samples.kind}{repeats}. "
            f"It takes {needed} to fit {what} and check the result"
        )


def _fit_level(
    model: CalibrationModel,
    samples: Samples,
    level: str,
    parameters: list[Parameter],
    start: Estimate,
    progress: Progress,
) -> ValidatedFit:
    """Cross-validate those of the parameters that are determined. A first fit of all shows the noise, and so which."""
    progress(f"fitting the {level}")
    first_fit = fit(model, samples, parameters, start)
    # Touches agree better the smaller the arm is, so a size that is barely determined would shrink.
    tolerance = WELL_DETERMINED if samples.kind == "touches" else BARELY_DETERMINED
    information = information_matrix(model, samples, parameters, first_fit)
    # Samples that determine nothing are still fitted, so that their refusal can give a figure.
    free = determined_parameters(model, parameters, information, tolerance) or parameters
    return cross_validate(model, samples, free, first_fit, lambda step: progress(f"fitting the {level}, {step}"))


def _fit_in_turn(
    task: FittingTask, samples: Samples, levels: Sequence[str], start: Estimate, progress: Progress
) -> dict[str, ValidatedFit]:
    """Fit each level to `samples`, which may be fewer than the task's. Each starts where the one before ended."""
    by_level = {}
    for level in levels:
        by_level[level] = _fit_level(task.model, samples, level, task.parameters_by_level[level], start, progress)
        start = by_level[level].estimate
    return by_level


def _improves(frames: ValidatedFit, richer: ValidatedFit, samples: Samples, must_be_significant: bool) -> bool:
    """Return whether the richer fit predicts the samples better than that of the frames alone."""
    is_modest_gain = richer.mean_distance > _MODEST_GAIN_RATIO * frames.mean_distance
    has_worse_angles = richer.mean_angle > _WORSE_ANGLE_RATIO * frames.mean_angle
    if is_modest_gain and has_worse_angles:
        return False
    gains = frames.distances - richer.distances
    min_gain = _MIN_GAIN
    if must_be_significant:
        # The t-test asks for mean > t std / sqrt(n - 1). Repeats of a configuration count as one sample.
        degrees_of_freedom = configuration_count(samples.joint_values) - 1
        gain_by_chance = stdtrit(degrees_of_freedom, _CONFIDENCE) * gains.std() / np.sqrt(degrees_of_freedom)
        min_gain = max(gain_by_chance, _MIN_GAIN)
    return bool(gains.mean() > min_gain)


def _choose_level(by_level: dict[str, ValidatedFit], samples: Samples, must_be_significant: bool) -> str:
    """Return `frames`, unless another level improves on it. Then return the simplest level with the least error.

    Only the decision to change the arm at all is tested. Between the zeros and the geometry, the mean distance decides.
    """
    if not any(_improves(by_level["frames"], each, samples, must_be_significant) for each in by_level.values()):
        return "frames"
    least_error = min(each.mean_distance for each in by_level.values())
    return next(level for level, each in by_level.items() if each.mean_distance <= least_error + _MIN_GAIN)


def _levels_to_try(task: FittingTask, requested_level: str) -> tuple[list[str], dict[str, int]]:
    """Return the levels to fit, and for each that has too few samples, how many it needs.

    The frames are always fitted, for comparison. Too few samples for a level that was requested by name are refused.
    """
    if requested_level == "auto":
        required, candidates = "frames", list(LEVELS)
    else:
        required, candidates = requested_level, [level for level in LEVELS if level in ("frames", requested_level)]
    require_enough_samples(task.samples, task.parameters_by_level[required], f"the {required}")

    configurations = configuration_count(task.samples.joint_values)
    levels, untried_levels = [], {}
    for level in candidates:
        needed = _samples_needed(task.samples, task.parameters_by_level[level])
        if needed <= configurations:
            levels.append(level)
        else:
            untried_levels[level] = needed
    return levels, untried_levels


def fit_levels(task: FittingTask, requested_level: str, progress: Progress) -> LevelFits:
    """Fit and compare the levels. `requested_level` is one of `LEVELS`, or `auto` for all of them."""
    model, samples = task.model, task.samples
    levels, untried_levels = _levels_to_try(task, requested_level)
    by_level = _fit_in_turn(task, samples, levels, model.initial_estimate(samples), progress)

    # The median is the measure that outliers do not affect.
    closest_fit = min(by_level.values(), key=lambda each: float(np.median(each.distances)))
    is_outlier = find_outliers(model, samples, closest_fit)
    kept = np.flatnonzero(~is_outlier)
    if is_outlier.any():
        # A richer level is refitted even if it now lacks a sample or two. Cross-validation still shows its true error.
        samples = samples.subset(kept)
        what = f"the frames without the {is_outlier.sum()} that are outliers,"
        require_enough_samples(samples, task.parameters_by_level["frames"], what)
        by_level = _fit_in_turn(task, samples, levels, by_level["frames"].estimate, progress)

    level = _choose_level(by_level, samples, must_be_significant=requested_level == "auto")
    return LevelFits(samples, kept, by_level, level, task.parameters_by_level, untried_levels)


def fit_whole_geometry(task: FittingTask) -> tuple[Estimate, list[Parameter]]:
    """Fit the geometry once, with no cross-validation. Return the estimate and the well determined parameters."""
    model, samples, parameters = task.model, task.samples, task.parameters_by_level["geometry"]
    estimate = fit(model, samples, parameters, model.initial_estimate(samples))
    return estimate, determined_parameters(model, parameters, information_matrix(model, samples, parameters, estimate))


def fit_frames_regardless(task: FittingTask, progress: Progress) -> ValidatedFit:
    """Cross-validate a fit of the frames, without asking whether they are determined.

    This is for a robot whose slips are not mended. Its errors are so large that nothing would count as determined, and
    holding any of the frames' parameters would make it look worse than it is.
    """
    model, samples, free = task.model, task.samples, task.parameters_by_level["frames"]
    start = model.initial_estimate(samples)
    return cross_validate(model, samples, free, start, lambda step: progress(f"fitting the robot as given, {step}"))
