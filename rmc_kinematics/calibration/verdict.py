"""The message of a calibration: what was found, how well it fits, and what was assumed or left open."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..compute.arrays import Array
from ..errors import listed
from ..spatial.conversions import rotvec_from_matrix
from .choosing import Choice, Rival
from .fitting import Fitted
from .gaps import coverage_sentences, undetermined_sentences
from .geometry import calibrated_table
from .model import Model
from .readings import Measurements
from .search import has_enough_for_slips
from .slips import Slip, Swapped, WrongValue, estimated_parameters, joint_title, rewired, sentence
from .validation import Validated
from .wording import configuration_words, counted, degrees, explanation_words, millimetres, parameter_words, pose_words

# A table is said to match only if it is off by less than this share of the arm's size: 2 mm in a metre.
_MATCHING_SHARE = 0.002
_MOST_RIVALS_LISTED = 4
_MOST_CHANGES_LISTED = 4
# A frame lies on a joint's axis if it is this near, as a share of the arm's size and in radians.
_ON_AXIS = 0.005


@dataclass(frozen=True, eq=False)
class Findings:
    """`before` is the fit of the frames alone to the robot as it was given."""

    measurements: Measurements
    choice: Choice
    model: Model
    fitted: Fitted
    before: Validated

    @property
    def outliers(self) -> list[int]:
        return np.setdiff1d(np.arange(len(self.measurements)), self.fitted.kept).tolist()

    @property
    def slips(self) -> list[Slip]:
        """With the sizes that the last fit found."""
        changes = self.model.changes_of_arm(self.fitted.best.estimate)
        return [
            replace(slip, change=changes[slip.parameter]) if isinstance(slip, WrongValue) and slip.is_estimate else slip
            for slip in self.choice.chosen.guess.slips
        ]


def error_words(validated: Validated, kind: str) -> str:
    angle = f" and {degrees(float(validated.angles.mean()))}" if kind == "poses" else ""
    return millimetres(validated.error) + angle


def _headline(findings: Findings) -> str:
    fitted, arm = findings.fitted, findings.model.arm
    before, after = (error_words(each, fitted.samples.kind) for each in (findings.before, fitted.best))
    steps = [f"{counted(len(findings.slips), 'slip')} mended"] if findings.slips else []
    if fitted.level != "frames":
        steps.append(f"the {fitted.level} fitted")
    if steps:
        return f"With {' and '.join(steps)}, the error falls from {before} to {after}."
    subject = "The table" if calibrated_table(arm.robot) else "The robot"
    mean_angle = float(fitted.best.angles.mean())
    if fitted.best.error / arm.size < _MATCHING_SHARE and mean_angle < 4.0 * _MATCHING_SHARE:
        return f"{subject} matches the measurements: the error is {after}. The arm was not changed."
    return f"{subject} is off by {after}. The arm was not changed."


def _method(findings: Findings) -> Iterator[str]:
    fitted = findings.fitted
    samples = f"{len(fitted.samples)} {fitted.samples.kind}"
    largest = millimetres(float(fitted.best.distances.max()))
    yield f"That is the mean over {samples}, each left out of the fit that predicted it. The largest is {largest}."
    others = [level for level in fitted.tried if level != "frames"]
    if fitted.level == "frames" and others:
        errors = " and ".join(f"the {level} gave {millimetres(fitted.tried[level].error)}" for level in others)
        yield f"Nothing {'else ' if findings.slips else ''}improves clearly: fitting {errors}."
    for level, needed in fitted.too_few_for.items():
        yield f"Fitting the {level} was not tried, since it takes {needed} {fitted.samples.kind}."
    if not has_enough_for_slips(findings.measurements):
        yield "There are too few samples to look for slips."


def _slips(findings: Findings) -> Iterator[str]:
    for slip in findings.slips:
        yield f"Slip: {sentence(slip, findings.model.arm)}."
        if isinstance(slip, Swapped):
            yield "Their values were read the right way round, and the robot keeps its order. If the driver itself swaps them, swap the two names in the robot."


def rival_words(rival: Rival, choice: Choice) -> str:
    words, arm = explanation_words(rival.explanation, choice.chosen), choice.chosen.guess.arm
    if rival.deciding_q is not None:
        return f"{words}. A sample with {configuration_words(rival.deciding_q, arm)} would decide"
    return f"{words}. No such samples can decide, since only the frames would differ"


def _rivals(choice: Choice) -> Iterator[str]:
    """One that needs more changes is worth a word only if it is a different arm, or would set a frame upright."""
    worth_saying = [
        rival
        for rival in choice.rivals
        if rival.is_as_simple
        or rival.is_more_upright
        or (rival.deciding_q is not None and not estimated_parameters(rival.explanation.guess.slips))
    ]
    for rival in worth_saying[:_MOST_RIVALS_LISTED]:
        yield f"This fits as well: {rival_words(rival, choice)}."
    if len(worth_saying) > _MOST_RIVALS_LISTED:
        yield f"So do {len(worth_saying) - _MOST_RIVALS_LISTED} more explanations."


def _reading(choice: Choice) -> Iterator[str]:
    reading = choice.chosen.guess.reading
    if reading.words:
        yield f"Read as: {reading.words}."
    rotations = (other.guess.reading.rotation for other in choice.other_readings)
    if options := [rotation.option for rotation in dict.fromkeys(rotations) if rotation is not reading.rotation]:
        yield (
            f"The rotations fit as well with {listed(options, _MOST_RIVALS_LISTED)}. That would change only the frames. "
            "Samples with the tool tilted about all three axes would decide."
        )


def outlier_sentences(findings: Findings) -> Iterator[str]:
    if findings.outliers:
        places = listed(map(findings.measurements.place_of, findings.outliers), 20)
        yield f"Set aside as outliers, and in no figure: {places}."


def _largest_changes(findings: Findings) -> Iterator[str]:
    model = findings.model
    slipped = [slip.parameter for slip in findings.slips if isinstance(slip, WrongValue)]
    changes = {
        each: change
        for each, change in model.changes_of_arm(findings.fitted.best.estimate).items()
        if each not in slipped
    }
    # An angle counts as the distance that it makes at half the arm's size.
    by_effect = sorted(changes, key=lambda each: -abs(changes[each]) * (0.5 * model.arm.size if each.is_angle else 1.0))
    words = [
        f"{parameter_words(each, model.arm)} by {(degrees if each.is_angle else millimetres)(changes[each])}"
        for each in by_effect[:_MOST_CHANGES_LISTED]
    ]
    if words:
        yield f"{counted(len(changes), 'parameter')} changed, most of all {listed(words)}."


def marker_uncertainty(model: Model, validated: Validated) -> float:
    """The jackknife's standard error of the marker's position, in metres, from how it differs between the folds."""
    positions = np.array([model.tip_T_marker(estimate)[:3, 3] for estimate in validated.of_folds])
    return math.sqrt((len(positions) - 1) * float(positions.var(axis=0).sum()))


def _screw_words(pose: Array, axis: Array, size: float) -> list[str]:
    """What a pose does about and along an axis through its origin. There are no words if it does anything else."""
    rotation, position = rotvec_from_matrix(pose[:3, :3]), pose[:3, 3]
    angle, distance = float(rotation @ axis), float(position @ axis)
    if (
        np.linalg.norm(rotation - angle * axis) > _ON_AXIS
        or np.linalg.norm(position - distance * axis) > _ON_AXIS * size
    ):
        return []
    words = [f"zero is off by {degrees(angle)}"] if abs(angle) > _ON_AXIS else []
    return words + (
        [f"offset along its axis is off by {millimetres(distance)}"] if abs(distance) > _ON_AXIS * size else []
    )


def _frames(findings: Findings) -> Iterator[str]:
    """A fault in the first or last joint looks like a frame's pose. A user with a pendant must hear of that."""
    model, validated, kind = findings.model, findings.fitted.best, findings.fitted.samples.kind
    arm, robot = model.arm, model.arm.robot
    first, last = (joint_title(arm, joint.name) for joint in (arm.joints[0], arm.joints[-1]))
    world_T_base, tip_T_marker = model.world_T_base(validated.estimate), model.tip_T_marker(validated.estimate)
    if kind == "touches":
        for name, point in zip(findings.measurements.point_names[:12], validated.estimate.fixed_points):
            pose = np.eye(4)
            pose[:3, 3] = point
            yield f"The point {name} is at {pose_words(pose, False)} in {robot.base_frame}."
    else:
        yield f"In the measurements' frame, {robot.base_frame} is at {pose_words(world_T_base)}."
        if words := _screw_words(world_T_base, arm.first_axis_in_base, arm.size):
            yield f"If that frame should be {robot.base_frame} itself, as on a pendant, then {first}'s {' and its '.join(words)}. This was not changed."
    uncertainty = millimetres(marker_uncertainty(model, validated))
    yield f"On {robot.tip}, the marker is at {pose_words(tip_T_marker, kind == 'poses')}, give or take {uncertainty}."
    if kind == "poses" and (words := _screw_words(tip_T_marker, arm.last_axis_in_tip, arm.size)):
        yield f"If the marker should be {robot.tip} itself, then {last}'s {' and its '.join(words)}. This was not changed."
    if len(findings.fitted.tried) > 1:
        yield f"The zeros of {first} and {last}, and what lies before and after them, stay nominal: the frames stand in for them."


def message(findings: Findings, notes: Sequence[str]) -> str:
    """The first line is the verdict. `notes` are what the reader of a file assumed or left unread."""
    chosen = findings.choice.chosen
    as_read = findings.measurements.subset(findings.fitted.kept).samples(chosen.guess.reading)
    q = rewired(as_read.q, [slip for slip in chosen.guess.slips if isinstance(slip, Swapped)])
    lines = [
        _headline(findings),
        *_method(findings),
        *_slips(findings),
        *_rivals(findings.choice),
        *_reading(findings.choice),
        *notes,
        *outlier_sentences(findings),
        *_largest_changes(findings),
        *_frames(findings),
        *undetermined_sentences(findings.model, findings.fitted, q),
        *coverage_sentences(findings.model.arm, q),
    ]
    return "\n".join(lines)
