"""What the samples leave open: joints that hardly moved, and parameters that they do not determine."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..compute.arrays import Array
from ..errors import listed
from ..robot.survey import working_ranges
from .arm import Arm
from .fitting import Fitted
from .geometry import JointMotion, Parameter
from .identifiability import determined_parameters, information_of
from .model import FRAMES_OF, MARKER, WORLD, Model
from .samples import Samples
from .slips import joint_title
from .wording import parameter_words

# A joint that covered less than this share of its range is named.
_LITTLE_COVERED = 0.5
# A remedy is judged as if the user took this many times the samples that span the working range.
_TIMES_THE_SAMPLES = 10.0


def covered_shares(arm: Arm, q: Array) -> dict[str, float]:
    """For each independent joint of the arm, the share of its range that q spans. A full turn counts as all."""
    ranges = np.diff(working_ranges(arm.robot), axis=1)[:, 0]
    limits = np.diff(arm.robot.limits, axis=1)[:, 0]
    slides = np.array([kind == "prismatic" for kind in arm.robot.joint_types])
    ranges = np.where(slides, ranges, np.minimum(limits, math.tau))
    # Angles may have been wrapped, so their span is a full turn less the widest gap between them.
    around = np.sort(q % math.tau, axis=0)
    widest_gaps = np.diff(around, axis=0, append=around[:1] + math.tau).max(axis=0)
    shares = np.where(slides, np.ptp(q, axis=0), math.tau - widest_gaps) / np.maximum(ranges, 1e-9)
    return {arm.robot.joint_names[column]: float(shares[column]) for column in arm.columns}


def coverage_sentences(arm: Arm, q: Array) -> Iterator[str]:
    shares = {name: share for name, share in covered_shares(arm, q).items() if share < _LITTLE_COVERED}
    if shares:
        covered = listed(f"{joint_title(arm, name)} {abs(share):.0%}" for name, share in shares.items())
        yield f"The samples cover little of these joints' ranges: {covered}. Outside them the error may be larger."
    lower, upper = arm.robot.limits.T
    # A driver may read a little past a limit.
    is_past = ((q < lower - 0.05) | (q > upper + 0.05)).any(axis=0)
    if past := [arm.robot.joint_names[column] for column in arm.columns if is_past[column]]:
        yield f"Some samples are past the limits of {listed(past)}. The limits were left as they are, so check them."


def _joints_beside(parameter: Parameter, arm: Arm) -> list[str]:
    """The joints at the two ends of a parameter's link. Only their motion tells it from its neighbours."""
    passed = 0
    for factor in arm.factors:
        if isinstance(factor, Parameter) and factor == parameter:
            break
        passed += isinstance(factor, JointMotion)
    return [joint.name for joint in arm.joints[max(passed - 1, 0) : passed + 1]]


def _determined_by_wider_samples(model: Model, fitted: Fitted, level: str) -> list[Parameter]:
    """With the marker measured all over the working range. For touches, its positions stand in."""
    estimate, values = fitted.tried[level].estimate, model.arm.joint_values(model.arm.spread_configurations)
    poses = model.predict(values, estimate.changes)
    wider = Samples(values, poses[:, :3, 3], poses[:, :3, :3] if fitted.samples.kind == "poses" else None)
    parameters = list(dict.fromkeys([*WORLD, *fitted.wanted[level]]))
    without_points = replace(estimate, fixed_points=np.empty((0, 3)))
    return determined_parameters(
        model, parameters, _TIMES_THE_SAMPLES * information_of(model, wider, parameters, without_points)
    )


def _remedy(parameter: Parameter, arm: Arm, samples: Samples, shares: dict[str, float], is_within_reach: bool) -> str:
    if not is_within_reach:
        if parameter in (*WORLD, *MARKER):
            return "No motion of this arm can determine that, so measure it by hand."
        if samples.kind == "poses":
            return "That takes a more precise instrument."
        return "That takes a marker further from the last joint's axis, or whole poses."
    if parameter in (*WORLD, *MARKER):
        return "That takes samples with the tool turned about a second axis."
    beside = [name for name in _joints_beside(parameter, arm) if name in shares]
    least_moved = min(beside or shares, key=shares.__getitem__)
    remedy = f"more samples, in which {joint_title(arm, least_moved)} moves further"
    if samples.kind != "touches":
        return f"That takes {remedy}."
    if not samples.spacing and not parameter.is_angle and parameter.nominal:
        return "Touches do not show the arm's size. That takes two points at a known spacing, touched in many postures."
    return f"That takes {remedy}, perhaps at another point."


def undetermined_sentences(model: Model, fitted: Fitted, q: Array) -> Iterator[str]:
    """For the richest fit that was tried, one for each remedy."""
    level, arm = list(fitted.tried)[-1], model.arm
    free, estimate = fitted.tried[level].free, fitted.tried[level].estimate
    well_determined = determined_parameters(model, free, information_of(model, fitted.samples, free, estimate))
    wanted = dict.fromkeys([*FRAMES_OF[fitted.samples.kind], *fitted.wanted[level]])
    doubtful = [parameter for parameter in wanted if parameter not in well_determined]
    if not doubtful:
        return
    within_reach, shares = _determined_by_wider_samples(model, fitted, level), covered_shares(arm, q)
    names: dict[tuple[str, str], list[str]] = {}
    for parameter in doubtful:
        is_fitted = parameter in fitted.chosen.free
        state = "Barely determined, and held near nominal" if is_fitted else "Not determined, and left nominal"
        remedy = _remedy(parameter, arm, fitted.samples, shares, parameter in within_reach)
        names.setdefault((state, remedy), []).append(parameter_words(parameter, arm))
    for (state, remedy), own in names.items():
        yield f"{state}: {listed(dict.fromkeys(own))}. {remedy}"
