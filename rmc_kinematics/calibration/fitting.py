"""Fitting the frames, the zeros and the geometry in turn, setting outliers aside, and choosing among the three."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..compute.arrays import Indices
from ..errors import KinematicsError
from .geometry import Parameter
from .identifiability import BARELY, WELL, determined_parameters, independent_parameters, information_of
from .judging import frame_unknowns
from .model import FRAMES_OF, Estimate, Model
from .samples import EQUATIONS_EACH, Samples
from .solver import fit
from .validation import Progress, Validated, configuration_count, find_outliers, validate

LEVELS = ("frames", "zeros", "geometry")
# `auto` changes the arm only for a gain that passes a paired t-test at this level.
_CONFIDENCE = 0.995
# Orientations are clearly worse if their error grows by this factor.
_CLEARLY_WORSE = 1.15
# A gain of less than this, in metres, is not worth a change.
_LEAST_GAIN = 1e-6


@dataclass(frozen=True, eq=False)
class Fitted:
    """`samples` are those that were `kept`. `tried` has each level's fit, and `level` names the one to use.

    `wanted` has the parameters of each level, determined or not. `too_few_for` has the levels that were not tried,
    with the samples that each needs.
    """

    samples: Samples
    kept: Indices
    tried: dict[str, Validated]
    level: str
    wanted: dict[str, list[Parameter]]
    too_few_for: dict[str, int]

    @property
    def chosen(self) -> Validated:
        return self.tried[self.level]


def _parameters_by_level(model: Model, kind: str) -> dict[str, list[Parameter]]:
    """Without those that are redundant. A frame may have one too, such as the z of a SCARA's marker."""
    independent = independent_parameters(model)
    frames = [parameter for parameter in FRAMES_OF[kind] if parameter in independent] + model.estimated_slips
    of_arm = [each for each in model.arm.product.parameters if each in independent and each not in frames]
    zeros = [parameter for parameter in of_arm if parameter.is_joint_zero]
    return {"frames": frames, "zeros": frames + zeros, "geometry": frames + of_arm}


def _samples_needed(samples: Samples, parameters: list[Parameter]) -> int:
    """For a fit that has one sample to spare when a tenth of them, or at least one, is left out."""
    unknowns = frame_unknowns(samples) - len(FRAMES_OF[samples.kind]) + len(parameters)
    in_each_fit = math.ceil(unknowns / EQUATIONS_EACH[samples.kind]) + 1
    return max(in_each_fit + 1, round(in_each_fit / 0.9))


def require_enough(samples: Samples, parameters: list[Parameter], what: str) -> None:
    different, needed = configuration_count(samples.joint_values), _samples_needed(samples, parameters)
    if different < needed:
        repeats = f", in only {different} different configurations" if different < len(samples) else ""
        raise KinematicsError(
            f"too few samples: there are {len(samples)} {samples.kind}{repeats}. "
            f"It takes {needed} to fit {what} and check the result"
        )


def fit_everything(model: Model, samples: Samples, point_count: int) -> tuple[Estimate, list[Parameter]]:
    """The whole geometry, with no cross-validation, and the parameters that are well determined."""
    wanted = _parameters_by_level(model, samples.kind)["geometry"]
    estimate = fit(model, samples, wanted, model.first_estimate(samples, point_count))
    return estimate, determined_parameters(model, wanted, information_of(model, samples, wanted, estimate))


def _fit_level(
    model: Model, samples: Samples, wanted: list[Parameter], start: Estimate, title: str, report: Progress
) -> Validated:
    """A first fit of all the `wanted` parameters shows the noise, and so which of them are determined."""
    report(title)
    rough = fit(model, samples, wanted, start)
    # Touches agree better the smaller the arm is, so a size that is barely determined would shrink.
    how = WELL if samples.kind == "touches" else BARELY
    determined = determined_parameters(model, wanted, information_of(model, samples, wanted, rough), how)
    # Samples that determine nothing are still fitted, so that their refusal can give a figure.
    return validate(model, samples, determined or wanted, rough, lambda step: report(f"{title}, {step}"))


def _fit_levels(
    model: Model, samples: Samples, wanted: dict[str, list[Parameter]], start: Estimate, report: Progress
) -> dict[str, Validated]:
    tried = {}
    for level, parameters in wanted.items():
        tried[level] = _fit_level(model, samples, parameters, start, f"fitting the {level}", report)
        start = tried[level].estimate
    return tried


def _improves(frames: Validated, richer: Validated, samples: Samples, must_be_significant: bool) -> bool:
    # A modest gain in position that is paid for in orientation is noise that was fitted.
    if richer.angles.mean() > _CLEARLY_WORSE * frames.angles.mean() and richer.error > 0.5 * frames.error:
        return False
    gains = frames.distances - richer.distances
    # The degrees of freedom of the t-test. Repeats of a configuration count as one sample.
    freedom = configuration_count(samples.joint_values) - 1
    by_chance = stdtrit(freedom, _CONFIDENCE) * gains.std() / np.sqrt(freedom)
    return bool(gains.mean() > max(by_chance if must_be_significant else 0.0, _LEAST_GAIN))


def _choose_level(tried: dict[str, Validated], samples: Samples, is_automatic: bool) -> str:
    """The frames alone, unless another level improves on them. Then the simplest of those with the least error."""
    if not any(_improves(tried["frames"], validated, samples, is_automatic) for validated in tried.values()):
        return "frames"
    least = min(validated.error for validated in tried.values())
    return next(level for level, validated in tried.items() if validated.error <= least + _LEAST_GAIN)


def _with_every_point_kept(samples: Samples, is_outlier: np.ndarray) -> np.ndarray:
    """A point whose touches mostly disagree has no outliers. It has an error."""
    if samples.touched is None:
        return is_outlier
    kept = np.bincount(samples.touched, ~is_outlier)
    return is_outlier & (kept >= np.maximum(2, 0.5 * np.bincount(samples.touched)))[samples.touched]


def fit_robot(model: Model, samples: Samples, point_count: int, asked: str, report: Progress) -> Fitted:
    """`asked` is one of the `LEVELS`, or `auto`."""
    every = _parameters_by_level(model, samples.kind)
    require_enough(
        samples, every["frames" if asked == "auto" else asked], f"the {'frames' if asked == 'auto' else asked}"
    )
    different = configuration_count(samples.joint_values)
    needs = {
        level: _samples_needed(samples, every[level])
        for level in LEVELS
        if asked in ("auto", level) or level == "frames"
    }
    too_few_for = {level: needed for level, needed in needs.items() if needed > different}
    wanted = {level: every[level] for level in needs if level not in too_few_for}

    kept = np.arange(len(samples))
    tried = _fit_levels(model, samples, wanted, model.first_estimate(samples, point_count), report)
    closest = min(tried.values(), key=lambda validated: float(np.median(validated.distances)))
    is_outlier = _with_every_point_kept(samples, find_outliers(model, samples, closest))
    if is_outlier.any():
        kept = np.flatnonzero(~is_outlier)
        samples = samples.subset(kept)
        require_enough(samples, every["frames"], f"the frames without the {is_outlier.sum()} that are outliers,")
        tried = _fit_levels(model, samples, wanted, tried["frames"].estimate, report)
    return Fitted(samples, kept, tried, _choose_level(tried, samples, asked == "auto"), wanted, too_few_for)


def fit_frames(model: Model, samples: Samples, point_count: int, report: Progress) -> Validated:
    """For a robot with its slips still in it. Its errors are so large that nothing would count as determined, so all
    of the frames are fitted regardless. Holding any would make the error before look worse than it is.
    """
    free, start = _parameters_by_level(model, samples.kind)["frames"], model.first_estimate(samples, point_count)
    return validate(model, samples, free, start, lambda step: report(f"fitting the robot as given, {step}"))
