"""How well guesses explain some of the samples, when only the two frames are fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..compute.arrays import Array, Indices
from .alignment import AlignmentTask, align
from .arm import Arm
from .geometry import Parameter
from .model import FRAMES_OF, Model
from .readings import METRES, Measurements, Reading
from .samples import EQUATIONS_EACH, Samples
from .slips import Slip, WrongValue, estimated_parameters, gross_changes, true_joint_values

# Up to this share of the samples may be wild, while this many equations are still to spare.
_WILD_SHARE = 0.25
_SPARE_EQUATIONS = 9


@dataclass(frozen=True, eq=False)
class Guess:
    """That the numbers are to be read in this way, and that the arm has these slips.

    Judging finds two things. It sets the reading's length unit. And if a `free_length` is named, it finds how wrong
    that length is, and adds that to the slips. The length stays named, so that more samples can judge it anew.
    """

    arm: Arm
    reading: Reading
    slips: tuple[Slip, ...] = ()
    free_length: Parameter | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """A guess with its frames. `errors` are each sample's, as shares of how far the arm moved (see `motion`).

    `misfit` is their root mean square, without the worst few.
    """

    guess: Guess
    world_T_base: Array
    tip_T_marker: Array
    errors: Array
    misfit: float

    def model(self) -> Model:
        slips = self.guess.slips
        frames = self.world_T_base, self.tip_T_marker
        return Model(self.guess.arm, *frames, gross_changes(slips), estimated_parameters(slips))

    def samples(self, measurements: Measurements) -> Samples:
        """The measurements as this explains them."""
        arm, reading, slips = self.guess.arm, self.guess.reading, self.guess.slips
        return Samples(
            true_joint_values(arm, measurements.q(reading), slips),
            *measurements.marker_poses(reading),
            reading.direction.is_inverse,
            measurements.touched,
            measurements.spacing,
        )


def motion(arm: Arm, joint_values: Array, groups: Indices) -> Array:
    """About how far, in metres, a typical joint moved the tip between the samples (..., N, m) of a group.

    Errors are judged against this. Otherwise radians read as degrees would fit any touches, with an arm at rest.
    """
    on_circles = np.where(arm.slides, joint_values, 0.5 * arm.size * np.exp(1j * joint_values))
    squares = 0.0
    for group in np.unique(groups):
        own = on_circles[..., groups == group, :]
        squares += np.sum(np.abs(own - own.mean(axis=-2, keepdims=True)) ** 2, axis=(-2, -1))
    return np.sqrt(squares / (len(groups) * len(arm.joints))) + 1e-12


def groups_of(samples: Samples | Measurements) -> Indices:
    return np.zeros(len(samples), dtype=np.intp) if samples.touched is None else samples.touched


def frame_unknowns(samples: Samples | Measurements) -> int:
    """How many numbers it takes to fit only the frames."""
    points = 0 if samples.touched is None else len(np.unique(samples.touched))
    return len(FRAMES_OF[samples.kind]) + 3 * points


def _tip_poses_and_length_axes(arm: Arm, guesses: Sequence[Guess], values: Array) -> tuple[Array, Array]:
    """Wrong zeros are added to the joint values, so that one nominal arm serves all the guesses."""
    values = values.copy()
    for own, guess in zip(values, guesses):
        for parameter, change in gross_changes(guess.slips).items():
            joint = arm.joint_zeros.index(parameter)
            own[:, joint] += arm.product.motions[joint].direction * change
    axes = np.zeros((*values.shape[:2], 3))
    lengths = {number: arm.index_of(guess.free_length) for number, guess in enumerate(guesses) if guess.free_length}
    if lengths:
        joint_poses = arm.product.joint_poses(values[list(lengths)].reshape(-1, len(arm.joints)))
        evaluation = arm.product.evaluate(joint_poses, np.zeros(len(arm.product.parameters)), with_axes=True)
        by_guess = evaluation.axes.reshape(len(lengths), values.shape[1], 3, -1)
        for axes_of_guess, (number, length) in zip(by_guess, lengths.items()):
            axes[number] = axes_of_guess[:, :, length]
    return arm.tip_poses(values), axes


def _judge_for_one_arm(arm: Arm, guesses: Sequence[Guess], measurements: Measurements) -> list[Explanation]:
    readings = [guess.reading._replace(length_unit=METRES) for guess in guesses]
    q = {reading: measurements.q(reading) for reading in set(readings)}
    poses = {reading: measurements.marker_poses(reading) for reading in set(readings)}
    values = np.array([true_joint_values(arm, q[reading], guess.slips) for reading, guess in zip(readings, guesses)])
    tip_poses, length_axes = _tip_poses_and_length_axes(arm, guesses, values)
    groups, is_touches = groups_of(measurements), measurements.kind == "touches"
    positions = np.zeros(length_axes.shape) if is_touches else np.array([poses[reading][0] for reading in readings])
    rotations = np.array([poses[reading][1] for reading in readings]) if measurements.kind == "poses" else None
    scales = np.array([unit.metres for unit in measurements.length_units])

    count, each, unknowns = len(measurements), EQUATIONS_EACH[measurements.kind], frame_unknowns(measurements)
    left_out = max(0, min(int(_WILD_SHARE * count), (each * count - unknowns - _SPARE_EQUATIONS) // each))
    task = AlignmentTask(tip_poses, positions, rotations, length_axes, groups, scales, arm.lever)
    found = align(task, left_out)
    errors = found.errors / motion(arm, values, groups)[:, None]
    sums_of_squares = np.sum(np.sort(errors, axis=1)[:, : count - left_out] ** 2, axis=1)

    explanations = []
    for number, guess in enumerate(guesses):
        guess = replace(
            guess, reading=guess.reading._replace(length_unit=measurements.length_units[found.scale_index[number]])
        )
        estimates = len(estimated_parameters(guess.slips)) + (guess.free_length is not None)
        spare_samples = max(count - left_out - (unknowns + estimates) / each, 0.5)
        misfit = float(np.sqrt(sums_of_squares[number] / spare_samples))
        if guess.free_length:
            guess = replace(
                guess, slips=(*guess.slips, WrongValue(guess.free_length, float(found.length_change[number]), True))
            )
        world_T_base = np.eye(4) if is_touches else found.world_T_base[number]
        explanations.append(Explanation(guess, world_T_base, found.tip_T_marker[number], errors[number], misfit))
    return explanations


def _without_estimated_length(guess: Guess) -> Guess:
    if guess.free_length is None:
        return guess
    kept = [slip for slip in guess.slips if not (isinstance(slip, WrongValue) and slip.parameter == guess.free_length)]
    return replace(guess, slips=tuple(kept))


def judge(guesses: Sequence[Guess], measurements: Measurements) -> list[Explanation]:
    """The best come first. A free length is found anew, even if the guess has an estimate of it already."""
    by_arm: dict[Arm, list[Guess]] = {}
    for guess in guesses:
        by_arm.setdefault(guess.arm, []).append(_without_estimated_length(guess))
    explanations = [each for arm, own in by_arm.items() for each in _judge_for_one_arm(arm, own, measurements)]
    return sorted(explanations, key=lambda explanation: explanation.misfit)
