"""The search for how to read the measurements, and for gross slips: with no slip first, then one, then two, and on.

At each depth, the candidates pass through three sieves: the angles between a few samples, a fit of the frames to those
samples, and the same fit to more of them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from .angles import AngleTest
from .arm import Arm
from .candidates import Candidates, candidates
from .choosing import DECISIVE, simplest, upside_down_frames
from .geometry import calibrated_table, with_table
from .judging import Explanation, Guess, frame_unknowns, groups_of, judge
from .model import FRAMES_OF, Model
from .readings import Conversion, Measurements, Reading
from .samples import EQUATIONS_EACH
from .slips import OtherConvention, Slip, WrongValue, gross_changes
from .solver import fit
from .validation import Progress
from .wording import counted

# The misfit of a real arm against its right table is below this. Those in the benchmark have 0.002 to 0.02.
PLAUSIBLE_MISFIT = 0.025
# Slips that leave a larger misfit than this have explained nothing.
WORST_MISFIT = 0.1
# Smaller errors than these, in metres and radians, are no slips. They are left to the fit.
_LEAST_WRONG_LENGTH = 0.005
_LEAST_WRONG_ZERO = math.radians(5.0)
_NEARLY_A_QUARTER_TURN = math.radians(3.0)

# In radians. The right candidate is nearer than this in the test of angles, even with two wild samples in eight.
_NEAR_IN_ANGLES = 0.1

# How many samples the first sieves use, and the last.
_FEW_SAMPLES = 8
_FEW_TOUCHES = 12
_MANY_SAMPLES = 40
# These bound the time to a few seconds: how many joints' poses a family of candidates may need for the test of
# angles, or without that test, how many candidates it may have. Then, how many pass each sieve.
_MOST_JOINT_POSES = 1_500_000
_MOST_WITHOUT_ANGLES = 2000
_MOST_PAST_ANGLES = 300
_MOST_WITH_LENGTHS = 1000
_MOST_PAST_FRAMES = 30
_MOST_WITH_FREE_ZEROS = 12
# Zeros that are off by any angle take a fit for each guess. They are looked for only after these depths.
_DEPTHS_FOR_ANY_ZEROS = (1, 3, 6)


def is_gross(slip: WrongValue) -> bool:
    return abs(slip.change) >= (_LEAST_WRONG_ZERO if slip.parameter.is_angle else _LEAST_WRONG_LENGTH)


def has_enough_for_slips(measurements: Measurements) -> bool:
    """Six poses or seven positions, or five more touches than points. With fewer, some wrong table would fit."""
    spare_equations = EQUATIONS_EACH[measurements.kind] * len(measurements) - frame_unknowns(measurements)
    return len(measurements) >= 6 and spare_equations >= 12


def spread_samples(measurements: Measurements, count: int = _MANY_SAMPLES) -> Measurements:
    """Samples from all over the file. Touches come from the points that have most, at least four from each."""
    groups = groups_of(measurements)
    sizes = np.bincount(groups)
    each = max(4, math.ceil(count / len(sizes)))
    indices: list[int] = []
    for group in np.argsort(-sizes, kind="stable"):
        own = np.flatnonzero(groups == group)
        if len(indices) < count:
            indices += np.random.default_rng(0).permutation(own)[:each].tolist()
    return measurements.subset(np.array(indices))


def _arms(arm: Arm) -> list[tuple[Arm, tuple[Slip, ...]]]:
    """The arm, and its table read in the other convention."""
    table = calibrated_table(arm.robot)
    if table is None:
        return [(arm, ())]
    other = "standard" if table.convention == "modified" else "modified"
    converted = Arm(with_table(arm.robot, replace(table, convention=other)))
    return [(arm, ()), (converted, (OtherConvention(other, table.convention),))]


class Search:
    """`explanations` has all that have passed the sieves so far."""

    def __init__(self, arm: Arm, measurements: Measurements) -> None:
        self._arms = _arms(arm)
        self._has_enough = has_enough_for_slips(measurements)
        self._few = spread_samples(measurements, _FEW_SAMPLES if measurements.touched is None else _FEW_TOUCHES)
        self._many = spread_samples(measurements)
        self._angle_test = None if measurements.rotations is None else AngleTest(self._few)
        self._least_angle_difference = math.inf
        self._least_misfit_of_few = math.inf
        self.explanations: list[Explanation] = []

    def _families(self, depth: int) -> Iterator[tuple[Candidates, tuple[Slip, ...], Conversion]]:
        """Each with the slip in its table's convention, if any, and a way to read the joints."""
        for (arm, convention), joints in product(self._arms, self._few.joint_conversions):
            most = _MOST_JOINT_POSES // len(arm.joints) if self._angle_test else _MOST_WITHOUT_ANGLES
            if depth >= len(convention):
                for family in candidates(arm, depth - len(convention), most):
                    yield family, convention, joints

    def _guesses(
        self, arm: Arm, slips: tuple[Slip, ...], joints: Conversion, rotations: Sequence[Conversion]
    ) -> list[Guess]:
        return [Guess(arm, Reading(joints, *others), slips) for others in product(rotations, self._few.directions)]

    def _every_guess(self, depth: int) -> list[Guess]:
        guesses = []
        for family, convention, joints in self._families(depth):
            for number in range(len(family)):
                slips = convention + family.slips(number)
                guesses += self._guesses(family.arm, slips, joints, self._few.rotation_conversions)
        return guesses

    @property
    def _most_past_angles(self) -> int:
        """While none comes near, a few pass all the same, as starts for zeros that are off by any angle."""
        return _MOST_PAST_ANGLES if self._least_angle_difference < _NEAR_IN_ANGLES else _MOST_WITH_FREE_ZEROS

    def _guesses_past_angles(self, depth: int, test: AngleTest) -> list[Guess]:
        scored: list[tuple[float, list[Guess]]] = []
        for family, convention, joints in self._families(depth):
            differences = test.differences(family, joints.convert(self._few.joints))
            self._least_angle_difference = min(self._least_angle_difference, float(differences.min()))
            passing = np.argwhere(differences <= DECISIVE * self._least_angle_difference)
            order = np.argsort(differences[tuple(passing.T)], kind="stable")
            for number, rotations in passing[order[: self._most_past_angles]]:
                guesses = self._guesses(family.arm, convention + family.slips(number), joints, test.groups[rotations])
                scored.append((float(differences[number, rotations]), guesses))
        scored = [entry for entry in scored if entry[0] <= DECISIVE * self._least_angle_difference]
        scored.sort(key=lambda entry: entry[0])
        return [guess for _, guesses in scored[: self._most_past_angles] for guess in guesses]

    def _sift(self, guesses: Sequence[Guess], has_no_bound: bool = False) -> list[Explanation]:
        """Add the best of the guesses to `explanations`, as the larger set of samples judges them.

        Returns all of them as the few samples judge them, best first, for the next depth to build on.
        """
        judged = [each for each in judge(guesses, self._few) if not _has_a_small_length_slip(each)]
        if judged:
            self._least_misfit_of_few = min(self._least_misfit_of_few, judged[0].misfit)
        # The few samples judge roughly, so this sieve is twice as wide as the final choice.
        bound = math.inf if has_no_bound else 2.0 * DECISIVE * max(self._least_misfit_of_few, 1e-3)
        best = [each for each in judged[:_MOST_PAST_FRAMES] if each.misfit <= bound]
        if len(self._many) > len(self._few):
            best = judge([each.guess for each in best], self._many)
        self.explanations += [each for each in best if not _has_a_small_length_slip(each)]
        return judged

    def _with_a_wrong_length(self, best_first: Sequence[Explanation]) -> list[Guess]:
        guesses: list[Guess] = []
        for explanation in best_first:
            parameters = explanation.guess.arm.product.parameters
            guesses += [replace(explanation.guess, free_length=each) for each in parameters if not each.is_angle]
            if len(guesses) > _MOST_WITH_LENGTHS:
                break
        return guesses

    def _with_any_zeros(self, explanation: Explanation) -> Guess:
        """The guess with the zeros that a fit finds, where they are off by 5 degrees or more."""
        arm, guess = explanation.guess.arm, explanation.guess
        zeros = [zero for zero in arm.joint_zeros[1:-1] if zero.is_angle]
        model = Model(arm, explanation.world_T_base, explanation.tip_T_marker, gross_changes(guess.slips), zeros)
        samples = explanation.samples(self._many)
        start = model.first_estimate(samples, self._many.point_count)
        changes = model.changes_of_arm(fit(model, replace(samples, spacing={}), FRAMES_OF[samples.kind] + zeros, start))
        slips: list[Slip] = [slip for slip in guess.slips if not isinstance(slip, WrongValue)]
        for zero in zeros:
            change = math.remainder(changes.get(zero, 0.0), math.tau)
            quarters = round(change / (0.5 * math.pi))
            if quarters and abs(change - 0.5 * math.pi * quarters) < _NEARLY_A_QUARTER_TURN:
                slips.append(WrongValue(zero, math.pi if abs(quarters) == 2 else 0.5 * math.pi * quarters))
            elif is_gross(WrongValue(zero, change)):
                slips.append(WrongValue(zero, change, is_estimate=True))
        return replace(guess, slips=tuple(slips))

    def _try_any_zeros(self, starts: Sequence[Explanation]) -> None:
        """From the best of the `starts`, or only from the simplest explanation if that is plausible and exact."""
        chosen, _ = simplest(self.explanations)
        if chosen.misfit <= PLAUSIBLE_MISFIT and not chosen.guess.free_length:
            starts = [chosen]
        best = sorted(starts, key=lambda each: each.misfit)[:_MOST_WITH_FREE_ZEROS]
        self.explanations += judge([self._with_any_zeros(each) for each in best], self._many)

    def _is_settled(self, depth: int) -> bool:
        """When a plausible explanation stands, and those with one more change have been tried against it."""
        chosen, cost = simplest(self.explanations)
        # It takes two slips to set a frame upright.
        enough = max(math.floor(cost) + 1, 2 if upside_down_frames(chosen) else 0)
        return chosen.misfit <= PLAUSIBLE_MISFIT and depth >= enough

    def run(self, finds_slips: bool, report: Progress) -> None:
        latest = self._sift(self._every_guess(0), has_no_bound=True)
        if not (finds_slips and self._has_enough):
            return
        starts = latest[:_MOST_WITH_FREE_ZEROS]
        # A convention, a swap, a coupling, a length, and a sign and a zero in each joint.
        deepest = 4 + 2 * len(self._arms[0][0].joints)
        for depth in range(1, deepest + 1):
            report(f"looking for {counted(depth, 'slip')}")
            self._sift(self._with_a_wrong_length(latest))
            test = self._angle_test
            latest = self._sift(self._guesses_past_angles(depth, test) if test else self._every_guess(depth))
            starts += latest[:_MOST_WITH_FREE_ZEROS]
            if depth in _DEPTHS_FOR_ANY_ZEROS:
                self._try_any_zeros(starts)
                starts = []
            if self._is_settled(depth):
                return


def _has_a_small_length_slip(explanation: Explanation) -> bool:
    length = explanation.guess.free_length
    return length is not None and not is_gross(WrongValue(length, gross_changes(explanation.guess.slips)[length]))
