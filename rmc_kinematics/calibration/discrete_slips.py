"""Hypotheses with a given number of discrete slips, which are those that can be listed, for the search to score.

With measured orientations, a test of the angles between samples picks the promising ones out of a million. With
positions or touches there is no such test, so all are proposed, and the limit on their number is much lower.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from .arm import NominalArm
from .choosing import DECISIVE_RATIO
from .correction import with_table
from .hypotheses import Hypothesis
from .interpretation import Conversion, Interpretation
from .measurements import Measurements
from .parameters import calibrated_table
from .relative_angles import RelativeAngleTest
from .slip_combinations import SlipCombinations, slip_combinations
from .slips import OtherConvention, Slip

# These bound the time to a few seconds. With the test of angles, a batch's combinations times the arm's joints may be
# the first number. Without it, a batch may have the second number of combinations.
_MAX_JOINT_POSES = 1_500_000
_MAX_UNTESTED_COMBINATIONS = 2000
# The right combination differs by less than this many radians in the test, even with two outliers in eight samples.
_CLOSE_DIFFERENCE = 0.1
# So many combinations may pass the test, once any has come close. Until then a few pass all the same, as starts from
# which zeros that are off by any angle can be fitted.
_MAX_PASSING = 300
_MAX_PASSING_UNTIL_CLOSE = 12


class _Batch(NamedTuple):
    """Combinations of slips, with the slip in the DH convention (if any) and the joints' units that go with them."""

    combinations: SlipCombinations
    convention_slips: tuple[Slip, ...]
    joint_conversion: Conversion


def _arms_in_both_conventions(arm: NominalArm) -> list[tuple[NominalArm, tuple[Slip, ...]]]:
    """Return the arm, and if it has a table, the arm of the same numbers in the other convention, with that slip."""
    table = calibrated_table(arm.robot)
    if table is None:
        return [(arm, ())]
    other = "standard" if table.convention == "modified" else "modified"
    other_arm = NominalArm(with_table(arm.robot, replace(table, convention=other)))
    return [(arm, ()), (other_arm, (OtherConvention(actual=other, stated=table.convention),))]


class DiscreteSlips:
    """The source of hypotheses for one search, which asks for rising numbers of slips.

    It remembers the least difference in angles so far. A combination passes only if that is not decisively smaller than
    its own.
    """

    def __init__(self, arm: NominalArm, measurements: Measurements) -> None:
        self._arms = _arms_in_both_conventions(arm)
        self._measurements = measurements
        self._angle_test = None if measurements.rotations is None else RelativeAngleTest(measurements)
        self._least_difference = math.inf

    def hypotheses(self, slip_count: int) -> list[Hypothesis]:
        """Return the hypotheses with exactly `slip_count` slips that are worth scoring. With 0, that is all of them."""
        if self._angle_test is None or slip_count == 0:
            return self._all_hypotheses(slip_count)
        return self._passing_hypotheses(slip_count, self._angle_test)

    def _batches(self, slip_count: int) -> Iterator[_Batch]:
        for (arm, convention_slips), joint_conversion in product(self._arms, self._measurements.joint_conversions):
            other_slip_count = slip_count - len(convention_slips)
            if other_slip_count < 0:
                continue
            limit = _MAX_JOINT_POSES // len(arm.joints) if self._angle_test else _MAX_UNTESTED_COMBINATIONS
            for combinations in slip_combinations(arm, other_slip_count, limit):
                yield _Batch(combinations, convention_slips, joint_conversion)

    def _hypotheses_of(self, batch: _Batch, number: int, rotations: Sequence[Conversion]) -> list[Hypothesis]:
        """Return one combination of a batch, with each of these conversions of rotations and in each direction."""
        arm, slips = batch.combinations.arm, batch.convention_slips + batch.combinations.slips(number)
        return [
            Hypothesis(arm, Interpretation(batch.joint_conversion, rotation, direction), slips)
            for rotation, direction in product(rotations, self._measurements.directions)
        ]

    def _all_hypotheses(self, slip_count: int) -> list[Hypothesis]:
        hypotheses = []
        for batch in self._batches(slip_count):
            for number in range(len(batch.combinations)):
                hypotheses += self._hypotheses_of(batch, number, self._measurements.rotation_conversions)
        return hypotheses

    @property
    def _max_difference(self) -> float:
        return DECISIVE_RATIO * self._least_difference

    @property
    def _max_passing(self) -> int:
        return _MAX_PASSING if self._least_difference < _CLOSE_DIFFERENCE else _MAX_PASSING_UNTIL_CLOSE

    def _passing_hypotheses(self, slip_count: int, test: RelativeAngleTest) -> list[Hypothesis]:
        passed: list[tuple[float, list[Hypothesis]]] = []
        for batch in self._batches(slip_count):
            q = batch.joint_conversion.convert(self._measurements.joints)
            differences = test.differences(batch.combinations, q)
            self._least_difference = min(self._least_difference, float(differences.min()))
            rows, columns = np.nonzero(differences <= self._max_difference)
            best_first = np.argsort(differences[rows, columns], kind="stable")[: self._max_passing]
            for row, column in zip(rows[best_first], columns[best_first]):
                hypotheses = self._hypotheses_of(batch, row, test.equivalent_conversions[column])
                passed.append((float(differences[row, column]), hypotheses))

        # A later batch may have lowered the bar that an earlier one passed.
        max_difference = self._max_difference
        passed = [(difference, hypotheses) for difference, hypotheses in passed if difference <= max_difference]
        passed.sort(key=lambda entry: entry[0])
        return [hypothesis for _, hypotheses in passed[: self._max_passing] for hypothesis in hypotheses]
