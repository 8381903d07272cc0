"""The message of a calibration: what was found, how well it fits, and what was assumed or left open."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..compute.arrays import Array
from ..errors import listed
from ..robot.joint import Joint
from ..spatial.conversions import rotvec_from_matrix
from .arm import Arm
from .choosing import Choice, Rival
from .fitting import Fitted
from .gaps import coverage_sentences, undetermined_sentences
from .geometry import calibrated_table
from .model import Model
from .readings import Measurements
from .search import has_enough_for_slips
from .slips import Slip, Swapped, WrongValue, estimated_parameters, joint_title, rewired, sentence
from .validation import Validated
from .wording import (
    configuration_words,
    counted,
    degrees,
    explanation_words,
    millimetres,
    parameter_words,
    pose_words,
    position_words,
)

# A table is said to match only if it is off by less than this share of the arm's size: 2 mm in a metre.
_MATCHING_SHARE = 0.002
# A change that moves the tip by more than this share of the arm's size is suspect.
_SUSPECT_SHARE = 0.03
_MOST_RIVALS_LISTED = 4
_MOST_CHANGES_LISTED = 4
_MOST_POINTS_LISTED = 12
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
        changes = self.model.changes_of_arm(self.fitted.chosen.estimate)
        return [
            replace(slip, change=changes[slip.parameter]) if isinstance(slip, WrongValue) and slip.is_estimate else slip
            for slip in self.choice.chosen.guess.slips
        ]


def error_words(validated: Validated, kind: str) -> str:
    angle = f" and {degrees(float(validated.angles.mean()))}" if kind == "poses" else ""
    return millimetres(validated.error) + angle


def _are_frames_plain(findings: Findings) -> bool:
    """Whether the measurements are of the tip itself, in the base frame. Only then does FK give the same numbers."""
    model, estimate = findings.model, findings.fitted.chosen.estimate
    differences = np.abs(np.array([model.world_T_base(estimate), model.tip_T_marker(estimate)]) - np.eye(4))
    return bool(differences[:, :3, :3].max() < _ON_AXIS and differences[:, :3, 3].max() < _ON_AXIS * model.arm.size)


def _headline(findings: Findings) -> str:
    fitted, arm = findings.fitted, findings.model.arm
    before, after = (error_words(each, fitted.samples.kind) for each in (findings.before, fitted.chosen))
    steps = [f"{counted(len(findings.slips), 'slip')} mended"] if findings.slips else []
    if fitted.level != "frames":
        steps.append(f"the {fitted.level} fitted")
    if steps:
        return f"With {' and '.join(steps)}, the error falls from {before} to {after}."
    subject = "The table" if calibrated_table(arm.robot) else "The robot"
    mean_angle = float(fitted.chosen.angles.mean())
    if fitted.chosen.error / arm.size < _MATCHING_SHARE and mean_angle < 4.0 * _MATCHING_SHARE:
        proviso = "" if _are_frames_plain(findings) else ", with the frames given below"
        return f"{subject} matches the measurements{proviso}: the error is {after}. The arm was not changed."
    return f"{subject} is off by {after}. The arm was not changed."


def _method(findings: Findings) -> Iterator[str]:
    fitted = findings.fitted
    samples = f"{len(fitted.samples)} {fitted.samples.kind}"
    largest = millimetres(float(fitted.chosen.distances.max()))
    yield f"That is the mean over {samples}, each left out of the fit that predicted it. The largest is {largest}."
    if fitted.samples.kind == "touches":
        yield "It is how well the touches of a point agree. Away from these points, the arm may be off by more."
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
            yield (
                "Their values were read the right way round, and the robot keeps its order. "
                "If the driver itself swaps them, swap the two names in the robot."
            )


def rival_words(rival: Rival, choice: Choice) -> str:
    words, arm = explanation_words(rival.explanation, choice.chosen), choice.chosen.guess.arm
    if rival.deciding_q is not None:
        return f"{words}. A sample with {configuration_words(rival.deciding_q, arm)} would decide"
    return f"{words}. It predicts the same in every posture, so no such samples can decide"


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
    if others := [rotation.words for rotation in dict.fromkeys(rotations) if rotation is not reading.rotation]:
        more = f", or in {len(others) - 1} more ways" if len(others) > 1 else ""
        yield (
            f"The rotations fit as well when read as {others[0]}{more}. That would change only the frames. "
            "--rotation says which is meant. Or samples with the tool tilted about all three axes would decide."
        )


def outlier_sentences(findings: Findings) -> Iterator[str]:
    if findings.outliers:
        places = listed(map(findings.measurements.place_of, findings.outliers), 20)
        yield f"Set aside as outliers, and not counted in the errors: {places}."


def _largest_changes(findings: Findings) -> Iterator[str]:
    model = findings.model
    slipped = [slip.parameter for slip in findings.slips if isinstance(slip, WrongValue)]
    changes = {
        each: change
        for each, change in model.changes_of_arm(findings.fitted.chosen.estimate).items()
        if each not in slipped
    }
    by_effect = sorted(changes, key=lambda each: -model.arm.effect_of(each, changes[each]))
    words = [
        f"{parameter_words(each, model.arm)} by {(degrees if each.is_angle else millimetres)(changes[each])}"
        for each in by_effect[:_MOST_CHANGES_LISTED]
    ]
    if words:
        yield f"{counted(len(changes), 'parameter')} changed, most of all {listed(words)}."
        if model.arm.effect_of(by_effect[0], changes[by_effect[0]]) > _SUSPECT_SHARE * model.arm.size:
            yield "That is far more than an error of manufacture. Check that this is the right robot."


def marker_uncertainty(model: Model, validated: Validated) -> float:
    """The jackknife's standard error of the marker's position, in metres, from how it differs between the folds."""
    positions = np.array([model.tip_T_marker(estimate)[:3, 3] for estimate in validated.of_folds])
    return math.sqrt((len(positions) - 1) * float(positions.var(axis=0).sum()))


def _as_fault_of_a_joint(frame: Array, axis: Array, arm: Arm, joint: Joint) -> str:
    """A frame's pose, said as a fault of that joint. It is empty unless the pose only turns about and shifts along
    `axis`, which passes through its origin.
    """
    rotation, position = rotvec_from_matrix(frame[:3, :3]), frame[:3, 3]
    angle, distance = float(rotation @ axis), float(position @ axis)
    tilt, sideways = np.linalg.norm(rotation - angle * axis), np.linalg.norm(position - distance * axis)
    if tilt > _ON_AXIS or sideways > _ON_AXIS * arm.size:
        return ""
    faults = []
    if abs(angle) > _ON_AXIS:
        faults.append(f"{'angle' if joint.slides else 'zero'} is off by {degrees(angle)}")
    if abs(distance) > _ON_AXIS * arm.size:
        faults.append(f"offset along its axis is off by {millimetres(distance)}")
    if not faults:
        return ""
    return f"{joint_title(arm, joint.name)}'s {' and its '.join(faults)}. This was not changed."


def _fixed_points(findings: Findings) -> Iterator[str]:
    names, base_frame = findings.measurements.point_names, findings.model.arm.robot.base_frame
    for name, point in zip(names[:_MOST_POINTS_LISTED], findings.fitted.chosen.estimate.fixed_points):
        yield f"The point {name} is at {position_words(point)} in {base_frame}."


def _world(findings: Findings) -> Iterator[str]:
    """A fault in the first joint looks like a pose of the world's frame. A user with a pendant must hear of that."""
    arm, world_T_base = findings.model.arm, findings.model.world_T_base(findings.fitted.chosen.estimate)
    base_frame = arm.robot.base_frame
    yield f"In the measurements' frame, {base_frame} is at {pose_words(world_T_base)}."
    if fault := _as_fault_of_a_joint(world_T_base, arm.first_axis_in_base, arm, arm.joints[0]):
        yield f"If that frame should be {base_frame} itself, as on a pendant, then {fault}"


def _marker(findings: Findings) -> Iterator[str]:
    model, best, has_orientation = findings.model, findings.fitted.chosen, findings.fitted.samples.kind == "poses"
    arm, tip_T_marker = model.arm, model.tip_T_marker(best.estimate)
    place = pose_words(tip_T_marker) if has_orientation else position_words(tip_T_marker[:3, 3])
    yield f"On {arm.robot.tip}, the marker is at {place}, give or take {millimetres(marker_uncertainty(model, best))}."
    if has_orientation and (fault := _as_fault_of_a_joint(tip_T_marker, arm.last_axis_in_tip, arm, arm.joints[-1])):
        yield f"If the marker should be {arm.robot.tip} itself, then {fault}"


def _left_to_the_frames(findings: Findings) -> Iterator[str]:
    arm = findings.model.arm
    if findings.fitted.level != "frames":
        first, last = (joint_title(arm, joint.name) for joint in (arm.joints[0], arm.joints[-1]))
        yield f"All before {first}'s motion and after {last}'s stays nominal, their zeros too: the frames take that up."


def message(findings: Findings, notes: Sequence[str]) -> str:
    """The first line is the verdict. `notes` are what the reader of a file assumed or left unread."""
    chosen = findings.choice.chosen
    as_read = findings.measurements.subset(findings.fitted.kept)
    q = rewired(as_read.q(chosen.guess.reading), [slip for slip in chosen.guess.slips if isinstance(slip, Swapped)])
    lines = [
        _headline(findings),
        *_method(findings),
        *_slips(findings),
        *_rivals(findings.choice),
        *_reading(findings.choice),
        *notes,
        *outlier_sentences(findings),
        *_largest_changes(findings),
        *(_fixed_points(findings) if as_read.kind == "touches" else _world(findings)),
        *_marker(findings),
        *_left_to_the_frames(findings),
        *undetermined_sentences(findings.model, findings.fitted, q),
        *coverage_sentences(findings.model.arm, q),
    ]
    return "\n".join(lines)
