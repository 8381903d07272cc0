"""Scoring hypotheses: how well each explains a set of measurements, when only the two frames are fitted.

`search.py` proposes the hypotheses. This module arranges them as arrays for `alignment.py`, and turns its errors into a
misfit that can be compared between hypotheses.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..compute.arrays import Array, Indices
from .alignment import AlignmentTask, align
from .arm import NominalArm
from .interpretation import METRES, Interpretation
from .measurements import Measurements
from .model import CalibrationModel, frame_unknowns
from .parameters import Parameter
from .samples import EQUATIONS_PER_SAMPLE, Samples
from .slips import Slip, WrongValue, estimated_parameters, parameter_changes, true_joint_values

# Up to this share of the samples is left out as possible outliers, as long as this many equations are still to spare.
_MAX_TRIMMED_SHARE = 0.25
_MIN_SPARE_EQUATIONS = 9
# These keep two divisors above 0: the samples that a fit has to spare, and the motion in metres of an arm at rest.
_MIN_SPARE_SAMPLES = 0.5
_MIN_MOTION = 1e-12


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """The claim that the measurements have this interpretation, and that the arm has these slips.

    Scoring completes a hypothesis in two ways. It sets the interpretation's length unit. And if a `free_length` is
    named, it estimates that length's error and adds it to the slips. The length stays named, so that scoring on more
    samples can estimate it again.
    """

    arm: NominalArm
    interpretation: Interpretation
    slips: tuple[Slip, ...] = ()
    free_length: Parameter | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """A hypothesis that has been scored, with the frames that suit it best.

    `errors` (N,) are the samples' errors, as shares of `typical_motion`. `misfit` is their root mean square, without
    the worst few, and corrected for the number of unknowns.
    """

    hypothesis: Hypothesis
    world_T_base: Array
    tip_T_marker: Array
    errors: Array
    misfit: float

    def model(self) -> CalibrationModel:
        """Return the model that has these frames and slips, from which a full fit can start."""
        arm, slips = self.hypothesis.arm, self.hypothesis.slips
        return CalibrationModel(
            arm, self.world_T_base, self.tip_T_marker, parameter_changes(slips), estimated_parameters(slips)
        )

    def samples(self, measurements: Measurements) -> Samples:
        """Return the measurements in metres and radians, as this hypothesis reads them."""
        arm, interpretation, slips = self.hypothesis.arm, self.hypothesis.interpretation, self.hypothesis.slips
        positions, rotations = measurements.marker_poses(interpretation)
        return Samples(
            true_joint_values(arm, measurements.q(interpretation), slips),
            positions,
            rotations,
            is_inverse=interpretation.direction.is_inverse,
            touched=measurements.touched,
            point_count=len(measurements.point_names),
            spacing=measurements.spacing,
        )


def typical_motion(arm: NominalArm, joint_values: Array, groups: Indices) -> Array:
    """Return about how far, in metres, a typical joint moved the tip between the samples (..., N, m) of a group.

    A revolute joint is taken to move the tip round a circle whose diameter is the arm's size, and a prismatic joint
    along a line. The result is the root mean square distance of those points from their group's mean.

    Errors are judged against this. Otherwise radians read as degrees would fit any touches, with an arm at rest.
    """
    # A complex number is a point in the circle's plane.
    points = np.where(arm.is_prismatic, joint_values, 0.5 * arm.size * np.exp(1j * joint_values))
    sum_of_squares = 0.0
    for group in np.unique(groups):
        members = points[..., groups == group, :]
        sum_of_squares += np.sum(np.abs(members - members.mean(axis=-2, keepdims=True)) ** 2, axis=(-2, -1))
    return np.sqrt(sum_of_squares / (len(groups) * len(arm.joints))) + _MIN_MOTION


def _with_zeros_added(arm: NominalArm, hypotheses: Sequence[Hypothesis], joint_values: Array) -> Array:
    """Add each hypothesis's wrong zeros to its joint values (B, N, m), so that one nominal arm serves for all."""
    shifted = joint_values.copy()
    for values, hypothesis in zip(shifted, hypotheses):
        # The only other wrong value is the free length, and `score` has taken that out.
        for zero, change in parameter_changes(hypothesis.slips).items():
            joint = arm.joint_zeros.index(zero)
            values[:, joint] += arm.chain.motions[joint].direction * change
    return shifted


def _free_length_axes(arm: NominalArm, hypotheses: Sequence[Hypothesis], joint_values: Array) -> Array:
    """Return the direction (B, N, 3) of each hypothesis's free length in the base, or zeros if it has none."""
    _, sample_count, joint_count = joint_values.shape
    length_axes = np.zeros((len(hypotheses), sample_count, 3))
    lengths = {number: each.free_length for number, each in enumerate(hypotheses) if each.free_length}
    if not lengths:
        return length_axes
    evaluation = arm.evaluate_with_axes(joint_values[list(lengths)].reshape(-1, joint_count))
    all_axes = evaluation.axes.reshape(len(lengths), sample_count, 3, len(arm.parameters))
    index_of = {parameter: index for index, parameter in enumerate(arm.parameters)}
    for axes, (number, length) in zip(all_axes, lengths.items()):
        length_axes[number] = axes[:, :, index_of[length]]
    return length_axes


def _alignment_task(
    arm: NominalArm, hypotheses: Sequence[Hypothesis], measurements: Measurements
) -> tuple[AlignmentTask, Array]:
    """Return the task, and the true joint values (B, N, m) under each hypothesis."""
    # The positions stay as they were written, since the alignment finds their unit.
    interpretations = [hypothesis.interpretation._replace(length_unit=METRES) for hypothesis in hypotheses]
    # Many hypotheses share an interpretation, so each is applied once.
    q_by_interpretation = {each: measurements.q(each) for each in set(interpretations)}
    poses_by_interpretation = {each: measurements.marker_poses(each) for each in q_by_interpretation}

    joint_values = np.array(
        [
            true_joint_values(arm, q_by_interpretation[interpretation], hypothesis.slips)
            for interpretation, hypothesis in zip(interpretations, hypotheses)
        ]
    )
    nominal_values = _with_zeros_added(arm, hypotheses, joint_values)
    length_axes = _free_length_axes(arm, hypotheses, nominal_values)
    positions, rotations = zip(*[poses_by_interpretation[each] for each in interpretations])
    task = AlignmentTask(
        tip_poses=arm.tip_poses(nominal_values),
        positions=np.zeros(length_axes.shape) if measurements.kind == "touches" else np.array(positions),
        rotations=np.array(rotations) if measurements.kind == "poses" else None,
        length_axes=length_axes,
        groups=measurements.groups,
        scales=np.array([unit.metres for unit in measurements.length_units]),
        lever=arm.lever,
    )
    return task, joint_values


def spare_equations(measurements: Measurements) -> int:
    """Return how many more equations than unknowns a fit of the frames has."""
    return EQUATIONS_PER_SAMPLE[measurements.kind] * len(measurements) - frame_unknowns(measurements)


def _trimmed_count(measurements: Measurements) -> int:
    """Return how many of its worst samples each hypothesis may leave out."""
    affordable = (spare_equations(measurements) - _MIN_SPARE_EQUATIONS) // EQUATIONS_PER_SAMPLE[measurements.kind]
    return max(0, min(int(_MAX_TRIMMED_SHARE * len(measurements)), affordable))


def _score_for_one_arm(
    arm: NominalArm, hypotheses: Sequence[Hypothesis], measurements: Measurements
) -> list[Explanation]:
    """Return an explanation for each hypothesis, with

    misfit^2 = (sum of the kept samples' squared errors) / (kept samples - unknowns / equations per sample)
    """
    task, joint_values = _alignment_task(arm, hypotheses, measurements)
    trimmed_count = _trimmed_count(measurements)
    kept_count = len(measurements) - trimmed_count
    alignment = align(task, trimmed_count)
    errors = alignment.errors / typical_motion(arm, joint_values, task.groups)[:, None]
    sums_of_squares = np.sum(np.sort(errors, axis=1)[:, :kept_count] ** 2, axis=1)

    kind, unknowns_of_frames = measurements.kind, frame_unknowns(measurements)
    explanations = []
    for number, hypothesis in enumerate(hypotheses):
        slips, free_length = hypothesis.slips, hypothesis.free_length
        if free_length:
            slips += (WrongValue(free_length, float(alignment.length_change[number]), is_estimate=True),)
        length_unit = measurements.length_units[alignment.scale_index[number]]
        completed = Hypothesis(arm, hypothesis.interpretation._replace(length_unit=length_unit), slips, free_length)

        unknowns = unknowns_of_frames + len(estimated_parameters(slips))
        spare_samples = max(kept_count - unknowns / EQUATIONS_PER_SAMPLE[kind], _MIN_SPARE_SAMPLES)
        misfit = float(np.sqrt(sums_of_squares[number] / spare_samples))
        world_T_base = np.eye(4) if kind == "touches" else alignment.world_T_base[number]
        explanations.append(
            Explanation(completed, world_T_base, alignment.tip_T_marker[number], errors[number], misfit)
        )
    return explanations


def _without_estimated_length(hypothesis: Hypothesis) -> Hypothesis:
    """Take out the slip that an earlier scoring added for the free length."""
    length = hypothesis.free_length
    if length is None:
        return hypothesis
    others = [slip for slip in hypothesis.slips if not (isinstance(slip, WrongValue) and slip.parameter == length)]
    return replace(hypothesis, slips=tuple(others))


def score(hypotheses: Sequence[Hypothesis], measurements: Measurements) -> list[Explanation]:
    """Return an explanation for each hypothesis, with the least misfit first."""
    # A table that is read in the other DH convention is another arm.
    by_arm: dict[NominalArm, list[Hypothesis]] = {}
    for hypothesis in hypotheses:
        by_arm.setdefault(hypothesis.arm, []).append(_without_estimated_length(hypothesis))
    explanations = []
    for arm, hypotheses_of_arm in by_arm.items():
        explanations += _score_for_one_arm(arm, hypotheses_of_arm, measurements)
    return sorted(explanations, key=lambda explanation: explanation.misfit)
