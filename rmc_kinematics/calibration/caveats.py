"""The last lines of the verdict: joints that hardly moved, and parameters that the samples do not determine."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..compute.arrays import Array
from ..errors import listed
from ..robot.survey import working_ranges
from .arm import NominalArm
from .descriptions import describe_parameter, joint_title
from .fitting import LevelFits
from .identifiability import determined_parameters, information_matrix
from .model import FRAME_PARAMETERS, MARKER, WORLD, CalibrationModel
from .parameters import JointMotion, Parameter
from .samples import Samples

# A joint that covered less than this share of its range is named.
_MIN_COVERAGE = 0.5
# This stands in for the range of a joint whose limits are equal, so that it can be divided by.
_MIN_RANGE = 1e-9
# A driver may read a little past a limit, so this much is not mentioned, in radians or metres.
_LIMIT_TOLERANCE = 0.05
# More samples are advised if this many times the arm's `spread_configurations` would determine a parameter.
_IDEAL_REPEATS = 10.0


def _angular_spans(angles: Array) -> Array:
    """Return the shortest arc (n,) that holds each column of the angles (N, n), which may have been wrapped.

    It is a full turn less the widest gap between neighbours on the circle.
    """
    on_circle = np.sort(angles % math.tau, axis=0)
    gaps = np.diff(on_circle, axis=0, append=on_circle[:1] + math.tau)
    return math.tau - gaps.max(axis=0)


def _coverage(arm: NominalArm, q: Array) -> dict[str, float]:
    """Return the share of its range that q (N, n) spans, for each of `arm.q_indices`. A full turn counts as all."""
    prismatic_ranges = np.diff(working_ranges(arm.robot), axis=1)[:, 0]
    revolute_ranges = np.minimum(np.diff(arm.robot.limits, axis=1)[:, 0], math.tau)
    ranges = np.where(arm.is_prismatic_in_q, prismatic_ranges, revolute_ranges)
    spans = np.where(arm.is_prismatic_in_q, np.ptp(q, axis=0), _angular_spans(q))
    shares = spans / np.maximum(ranges, _MIN_RANGE)
    return {arm.robot.joint_names[index]: float(shares[index]) for index in arm.q_indices}


def coverage_lines(arm: NominalArm, q: Array) -> Iterator[str]:
    """Name the joints whose values in q (N, n) cover little of their range, and those that go past their limits."""
    little = {name: share for name, share in _coverage(arm, q).items() if share < _MIN_COVERAGE}
    if little:
        # Rounding can make the span of a joint at rest a little negative, which would be printed as -0%.
        shares = listed(f"{joint_title(arm, name)} {abs(share):.0%}" for name, share in little.items())
        yield f"The samples cover little of these joints' ranges: {shares}. Outside them the error may be larger."
    lower, upper = arm.robot.limits.T
    is_past = ((q < lower - _LIMIT_TOLERANCE) | (q > upper + _LIMIT_TOLERANCE)).any(axis=0)
    past = [arm.robot.joint_names[index] for index in arm.q_indices if is_past[index]]
    if past:
        yield f"Some samples are past the limits of {listed(past)}. The limits were left as they are, so check them."


def _adjacent_joints(parameter: Parameter, arm: NominalArm) -> list[str]:
    """Return the joints at the two ends of a parameter's link. Only their motion tells it from its neighbours."""
    joints_before = 0
    for factor in arm.factors:
        if isinstance(factor, Parameter) and factor == parameter:
            break
        if isinstance(factor, JointMotion):
            joints_before += 1
    return [joint.name for joint in arm.joints[max(joints_before - 1, 0) : joints_before + 1]]


def _determined_by_ideal_samples(model: CalibrationModel, fits: LevelFits, level: str) -> list[Parameter]:
    """Return the parameters that the same instrument would determine, with samples all over the working range.

    For touches, measured positions stand in.
    """
    estimate = replace(fits.by_level[level].estimate, fixed_points=np.empty((0, 3)))
    joint_values = model.arm.joint_values(model.arm.spread_configurations)
    poses = model.predict(joint_values, estimate.changes)
    rotations = poses[:, :3, :3] if fits.samples.kind == "poses" else None
    ideal_samples = Samples(joint_values, poses[:, :3, 3], rotations)
    parameters = list(dict.fromkeys([*WORLD, *fits.parameters_by_level[level]]))
    information = _IDEAL_REPEATS * information_matrix(model, ideal_samples, parameters, estimate)
    return determined_parameters(model, parameters, information)


def _advice_on_equipment(parameter: Parameter, kind: str) -> str:
    """Return what would determine a parameter for which more samples of this kind would not do."""
    if parameter in WORLD + MARKER:
        return "No motion of this arm can determine that, so measure it by hand."
    if kind == "poses":
        return "That takes a more precise instrument."
    return "That takes a marker further from the last joint's axis, or whole poses."


def _advice_on_samples(parameter: Parameter, arm: NominalArm, samples: Samples, coverage: dict[str, float]) -> str:
    """Return which further samples would determine a parameter."""
    if parameter in WORLD + MARKER:
        return "That takes samples with the tool turned about a second axis."
    is_nonzero_length = not parameter.is_angle and parameter.nominal != 0.0
    if samples.kind == "touches" and not samples.spacing and is_nonzero_length:
        return "Touches do not show the arm's size. That takes two points at a known spacing, touched in many postures."
    # A mimic joint has no coverage of its own. Between two of them, any of the arm's joints may be the one to move.
    joints = [name for name in _adjacent_joints(parameter, arm) if name in coverage] or list(coverage)
    least_moved = min(joints, key=lambda name: coverage[name])
    advice = f"That takes more samples, in which {joint_title(arm, least_moved)} moves further"
    return f"{advice}, perhaps at another point." if samples.kind == "touches" else f"{advice}."


def _doubtful_parameters(model: CalibrationModel, fits: LevelFits, level: str) -> list[Parameter]:
    """Return those of the frames' and the level's parameters that the samples do not determine well."""
    validated = fits.by_level[level]
    information = information_matrix(model, fits.samples, validated.free, validated.estimate)
    well_determined = set(determined_parameters(model, validated.free, information))
    parameters = dict.fromkeys([*FRAME_PARAMETERS[fits.samples.kind], *fits.parameters_by_level[level]])
    return [parameter for parameter in parameters if parameter not in well_determined]


def undetermined_lines(model: CalibrationModel, fits: LevelFits, q: Array) -> Iterator[str]:
    """Name the doubtful parameters of the richest level that was tried, with a line for each piece of advice."""
    richest_level, arm = list(fits.by_level)[-1], model.arm
    doubtful = _doubtful_parameters(model, fits, richest_level)
    if not doubtful:
        return
    determinable, coverage = _determined_by_ideal_samples(model, fits, richest_level), _coverage(arm, q)
    phrases_by_line: dict[tuple[str, str], list[str]] = {}
    for parameter in doubtful:
        if parameter in fits.chosen.free:
            state = "Barely determined, and held near nominal"
        else:
            state = "Not determined, and left nominal"
        if parameter in determinable:
            advice = _advice_on_samples(parameter, arm, fits.samples, coverage)
        else:
            advice = _advice_on_equipment(parameter, fits.samples.kind)
        phrases_by_line.setdefault((state, advice), []).append(describe_parameter(parameter, arm))
    for (state, advice), phrases in phrases_by_line.items():
        yield f"{state}: {listed(dict.fromkeys(phrases))}. {advice}"
