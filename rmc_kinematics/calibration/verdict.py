"""The message of a calibration: what was found, how well it fits, and what was assumed or left open.

`message`, at the end, lists its parts in order. Each `_lines` function yields one part, which may have no lines.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..compute.arrays import Array
from ..errors import listed
from ..robot.joint import Joint
from ..spatial.conversions import rotvec_from_matrix
from .arm import LEVER_SHARE, NominalArm
from .caveats import coverage_lines, undetermined_lines
from .choosing import AlternativeExplanation, ExplanationChoice
from .descriptions import describe_alternative, describe_error, describe_parameter, describe_slip, joint_title
from .findings import Findings
from .parameters import calibrated_table
from .search import has_enough_for_slips
from .slips import Swapped, apply_wiring_slips, estimated_parameters, parameter_changes, swaps_among
from .wording import counted, degrees_text, millimetres_text, pose_text, position_text

# A table is said to match only if it is off by less than this share of the arm's size: 2 mm in a metre.
_MATCHING_SHARE = 0.002
# Its orientations must be off by less than the angle that makes that distance at the end of the arm's lever.
_MATCHING_ANGLE = _MATCHING_SHARE / LEVER_SHARE
# A change that moves the tip by more than this share of the arm's size is suspect.
_SUSPECT_SHARE = 0.03
# A frame's offset counts as none if it is less than this, in radians or as a share of the arm's size.
_NEGLIGIBLE_OFFSET = 0.005
_MAX_ALTERNATIVES_LISTED = 4
_MAX_CHANGES_LISTED = 4
_MAX_POINTS_LISTED = 12
_MAX_OUTLIERS_LISTED = 20


def _are_frames_identity(findings: Findings) -> bool:
    """Return whether the measurements are of the tip itself, in the base frame, so that FK gives their numbers."""
    model, estimate = findings.model, findings.estimate
    offsets = np.abs(np.array([model.world_T_base(estimate), model.tip_T_marker(estimate)]) - np.eye(4))
    largest_rotation, largest_translation = offsets[:, :3, :3].max(), offsets[:, :3, 3].max()
    return bool(largest_rotation < _NEGLIGIBLE_OFFSET and largest_translation < _NEGLIGIBLE_OFFSET * model.arm.size)


def _headline(findings: Findings) -> str:
    fits, arm, slips = findings.fits, findings.model.arm, findings.slips
    before = describe_error(findings.fit_as_given, fits.samples.kind)
    after = describe_error(fits.chosen, fits.samples.kind)
    changes = []
    if slips:
        changes.append(f"{counted(len(slips), 'slip')} mended")
    if fits.level != "frames":
        changes.append(f"the {fits.level} fitted")
    if changes:
        return f"With {' and '.join(changes)}, the error falls from {before} to {after}."

    subject = "The table" if calibrated_table(arm.robot) else "The robot"
    matches = fits.chosen.mean_distance / arm.size < _MATCHING_SHARE and fits.chosen.mean_angle < _MATCHING_ANGLE
    if not matches:
        return f"{subject} is off by {after}. The arm was not changed."
    proviso = "" if _are_frames_identity(findings) else ", with the frames given below"
    return f"{subject} matches the measurements{proviso}: the error is {after}. The arm was not changed."


def _method_lines(findings: Findings) -> Iterator[str]:
    """Say what the headline's error means, and what else was tried or could not be."""
    fits, kind = findings.fits, findings.fits.samples.kind
    samples = f"{len(fits.samples)} {kind}"
    largest = millimetres_text(float(fits.chosen.distances.max()))
    yield f"That is the mean over {samples}, each left out of the fit that predicted it. The largest is {largest}."
    if kind == "touches":
        yield "It is how well the touches of a point agree. Away from these points, the arm may be off by more."
    richer = {level: validated for level, validated in fits.by_level.items() if level != "frames"}
    if fits.level == "frames" and richer:
        errors = " and ".join(
            f"the {level} gave {millimetres_text(each.mean_distance)}" for level, each in richer.items()
        )
        nothing = "Nothing else" if findings.slips else "Nothing"
        yield f"{nothing} improves clearly: fitting {errors}."
    for level, needed in fits.untried_levels.items():
        yield f"Fitting the {level} was not tried, since it takes {needed} {kind}."
    if not has_enough_for_slips(findings.measurements):
        yield "There are too few samples to look for slips."


def _slip_lines(findings: Findings) -> Iterator[str]:
    for slip in findings.slips:
        yield f"Slip: {describe_slip(slip, findings.model.arm)}."
        if isinstance(slip, Swapped):
            yield (
                "Their values were read the right way round, and the robot keeps its order. "
                "If the driver itself swaps them, swap the two names in the robot."
            )


def _is_worth_mentioning(alternative: AlternativeExplanation, are_frames_identity: bool) -> bool:
    """Return whether the user should hear of an explanation that was not chosen."""
    if alternative.is_as_simple or alternative.is_more_upright:
        return True
    # Only the user knows whether a frame is upside down, unless the chosen slips make both frames vanish altogether.
    if alternative.lost_for_upside_down_frames and not are_frames_identity:
        return True
    # One more slip of estimated size fits any samples a little better, so that is no news.
    is_different_arm = alternative.deciding_q is not None
    return is_different_arm and not estimated_parameters(alternative.explanation.hypothesis.slips)


def _alternative_lines(findings: Findings) -> Iterator[str]:
    choice, are_frames_identity = findings.choice, _are_frames_identity(findings)
    alternatives = [each for each in choice.alternatives if _is_worth_mentioning(each, are_frames_identity)]
    for alternative in alternatives[:_MAX_ALTERNATIVES_LISTED]:
        yield f"This fits as well: {describe_alternative(alternative, choice.chosen)}."
    if len(alternatives) > _MAX_ALTERNATIVES_LISTED:
        yield f"So do {len(alternatives) - _MAX_ALTERNATIVES_LISTED} more explanations."


def _interpretation_lines(choice: ExplanationChoice) -> Iterator[str]:
    interpretation = choice.chosen.hypothesis.interpretation
    if interpretation.description:
        yield f"Read as: {interpretation.description}."
    rotations = dict.fromkeys(each.hypothesis.interpretation.rotation for each in choice.other_interpretations)
    others = [rotation.description for rotation in rotations if rotation is not interpretation.rotation]
    if others:
        more = f", or in {len(others) - 1} more ways" if len(others) > 1 else ""
        yield (
            f"The rotations fit as well when read as {others[0]}{more}. That would change only the frames. "
            "--rotation says which is meant. Or samples with the tool tilted about all three axes would decide."
        )


def outlier_lines(findings: Findings) -> Iterator[str]:
    if findings.outliers:
        places = listed(map(findings.measurements.place_of, findings.outliers), _MAX_OUTLIERS_LISTED)
        yield f"Set aside as outliers, and not counted in the errors: {places}."


def _largest_change_lines(findings: Findings) -> Iterator[str]:
    """Name the fitted changes that move the tip most, apart from slips."""
    arm, slipped = findings.model.arm, parameter_changes(findings.slips)
    all_changes = findings.model.changes_of_arm(findings.estimate)
    changes = {parameter: change for parameter, change in all_changes.items() if parameter not in slipped}
    if not changes:
        return
    effects = {parameter: arm.effect_on_tip(parameter, change) for parameter, change in changes.items()}
    largest_first = sorted(changes, key=lambda parameter: -effects[parameter])
    phrases = []
    for parameter in largest_first[:_MAX_CHANGES_LISTED]:
        amount = degrees_text(changes[parameter]) if parameter.is_angle else millimetres_text(changes[parameter])
        phrases.append(f"{describe_parameter(parameter, arm)} by {amount}")
    yield f"{counted(len(changes), 'parameter')} changed, most of all {listed(phrases)}."
    if max(effects.values()) > _SUSPECT_SHARE * arm.size:
        yield "That is far more than an error of manufacture. Check that this is the right robot."


def _as_error_of_joint(frame: Array, axis: Array, origin: Array, arm: NominalArm, joint: Joint) -> str:
    """Describe the pose `frame` as an error of the joint next to it, or return "" if it cannot be one.

    It can be one if it is a screw motion about the joint's axis, which has the direction `axis` and passes through the
    point `origin`. Such a motion rotates only about that direction, and moves that point only along it.
    """
    rotvec = rotvec_from_matrix(frame[:3, :3])
    shift = frame[:3, :3] @ origin + frame[:3, 3] - origin
    angle, distance = float(rotvec @ axis), float(shift @ axis)
    tilt, sideways = np.linalg.norm(rotvec - angle * axis), np.linalg.norm(shift - distance * axis)
    if tilt > _NEGLIGIBLE_OFFSET or sideways > _NEGLIGIBLE_OFFSET * arm.size:
        return ""
    errors = []
    if abs(angle) > _NEGLIGIBLE_OFFSET:
        name = "angle" if joint.slides else "zero"
        errors.append(f"{name} is off by {degrees_text(angle)}")
    if abs(distance) > _NEGLIGIBLE_OFFSET * arm.size:
        errors.append(f"offset along its axis is off by {millimetres_text(distance)}")
    if not errors:
        return ""
    return f"{joint_title(arm, joint.name)}'s {' and its '.join(errors)}. This was not changed."


def _world_lines(findings: Findings) -> Iterator[str]:
    """Say where the base is in the world, or for touches, where the fixed points are in the base."""
    arm, base_frame = findings.model.arm, findings.model.arm.robot.base_frame
    if findings.measurements.kind == "touches":
        for name, point in zip(findings.measurements.point_names[:_MAX_POINTS_LISTED], findings.estimate.fixed_points):
            yield f"The point {name} is at {position_text(point)} in {base_frame}."
        return
    world_T_base = findings.model.world_T_base(findings.estimate)
    yield f"In the measurements' frame, {base_frame} is at {pose_text(world_T_base)}."
    # An error in the first joint looks like a pose of the world. A user with a pendant must hear of that.
    if error := _as_error_of_joint(world_T_base, arm.first_axis_in_base, arm.first_origin_in_base, arm, arm.joints[0]):
        yield f"If that frame should be {base_frame} itself, as on a pendant, then {error}"


def _marker_lines(findings: Findings) -> Iterator[str]:
    arm, tip_T_marker = findings.model.arm, findings.model.tip_T_marker(findings.estimate)
    has_orientation = findings.measurements.kind == "poses"
    place = pose_text(tip_T_marker) if has_orientation else position_text(tip_T_marker[:3, 3])
    yield f"On {arm.robot.tip}, the marker is at {place}, give or take {millimetres_text(findings.marker_uncertainty)}."
    if not has_orientation:
        return
    if error := _as_error_of_joint(tip_T_marker, arm.last_axis_in_tip, arm.last_origin_in_tip, arm, arm.joints[-1]):
        yield f"If the marker should be {arm.robot.tip} itself, then {error}"


def _unchanged_ends_lines(findings: Findings) -> Iterator[str]:
    """Say why the two ends of the arm were not changed, if the rest was."""
    arm = findings.model.arm
    if findings.fits.level != "frames":
        first, last = joint_title(arm, arm.joints[0].name), joint_title(arm, arm.joints[-1].name)
        yield f"All before {first}'s motion and after {last}'s stays nominal, their zeros too: the frames take that up."


def _q_of_kept_samples(findings: Findings) -> Array:
    """Return the robot's q (N, n) for the samples that are no outliers, with swapped entries put back."""
    hypothesis = findings.choice.chosen.hypothesis
    q = findings.measurements.subset(findings.fits.kept).q(hypothesis.interpretation)
    return apply_wiring_slips(q, swaps_among(hypothesis.slips))


def message(findings: Findings, notes: Sequence[str]) -> str:
    """Return the message, whose first line is the verdict. `notes` say what a file's reader assumed or left unread."""
    q = _q_of_kept_samples(findings)
    lines = [
        _headline(findings),
        *_method_lines(findings),
        *_slip_lines(findings),
        *_alternative_lines(findings),
        *_interpretation_lines(findings.choice),
        *notes,
        *outlier_lines(findings),
        *_largest_change_lines(findings),
        *_world_lines(findings),
        *_marker_lines(findings),
        *_unchanged_ends_lines(findings),
        *undetermined_lines(findings.model, findings.fits, q),
        *coverage_lines(findings.model.arm, q),
    ]
    return "\n".join(lines)
