"""Every combination of a given number of discrete slips: swaps, couplings, reversed joints, and quarter turns of zeros.

There may be a million, so they are held as arrays. Only those that pass a first test become `Slip` objects.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from ..compute.arrays import Array
from ..robot.joint import Joint
from ..robot.model import tree_of
from .arm import NominalArm
from .slips import Coupled, Reversed, Slip, Swapped, WrongValue, apply_wiring_slips

_QUARTER_TURNS = (0.5 * math.pi, -0.5 * math.pi, math.pi)
# A combination has at most one swap and one coupling.
_MAX_WIRING_SLIPS = 2
# Swaps and couplings are rarer than the other slips. So the limit on the size of a batch with 0, 1 or 2 of them is
# divided by these.
_LIMIT_DIVISORS = (1, 4, 7)
# So many combinations at a time stay in the processor's cache.
_CHUNK = 1024


@dataclass(frozen=True, eq=False)
class SlipCombinations:
    """A batch of combinations: each of the `wirings`, together with each of K rows of `signs` and `zero_changes`.

    A wiring is a tuple of swaps and couplings. `signs` (K, m) is -1 for a reversed joint and 1 for the others, and
    `zero_changes` (K, m) is in radians. Wiring w with row k is the combination number w K + k.
    """

    arm: NominalArm
    wirings: list[tuple[Slip, ...]]
    signs: Array
    zero_changes: Array

    def __len__(self) -> int:
        return len(self.wirings) * len(self.signs)

    def joint_values(self, q: Array) -> Iterator[Array]:
        """Yield the joint values at which the nominal arm stands as each combination's arm does at q (N, n).

        They come in order, in chunks (combinations, N, m).
        """
        values_by_wiring = self.arm.joint_values(np.array([apply_wiring_slips(q, wiring) for wiring in self.wirings]))
        offsets = self.zero_changes * [motion.direction for motion in self.arm.chain.motions]
        for start in range(0, len(self), _CHUNK):
            numbers = np.arange(start, min(start + _CHUNK, len(self)))
            wirings, rows = np.divmod(numbers, len(self.signs))
            yield self.signs[rows, None] * values_by_wiring[wirings] + offsets[rows, None]

    def slips(self, number: int) -> tuple[Slip, ...]:
        """Return the slips of one combination."""
        wiring, row = divmod(number, len(self.signs))
        reversals = [Reversed(joint) for joint, sign in enumerate(self.signs[row]) if sign < 0.0]
        changes = zip(self.arm.joint_zeros, self.zero_changes[row].tolist())
        wrong_zeros = [WrongValue(zero, change) for zero, change in changes if change]
        return (*self.wirings[wiring], *reversals, *wrong_zeros)


def _possible_swaps(arm: NominalArm) -> list[Slip]:
    """Any two joints may be swapped, if both are revolute or both are prismatic."""
    is_prismatic, pairs = arm.is_prismatic_in_q, combinations(arm.q_indices, 2)
    return [Swapped(first, second) for first, second in pairs if is_prismatic[first] == is_prismatic[second]]


def _possible_couplings(arm: NominalArm) -> list[Slip]:
    """Either of two revolute neighbours may add or subtract the other's angle."""
    mimicked = {drive.joint for name, drive in tree_of(arm.robot).drive.items() if drive.joint != name}

    def may_be_coupled(joint: Joint) -> bool:
        """A joint that mimics or is mimicked has its coupling stated already."""
        return not (joint.slides or joint.mimic or joint.name in mimicked)

    couplings: list[Slip] = []
    for pair in zip(arm.joints, arm.joints[1:]):
        if all(map(may_be_coupled, pair)):
            earlier, later = (arm.robot.joint_names.index(joint.name) for joint in pair)
            couplings += [Coupled(later, earlier, factor) for factor in (1.0, -1.0)]
            couplings += [Coupled(earlier, later, factor) for factor in (1.0, -1.0)]
    return couplings


def _wirings(arm: NominalArm, slip_count: int) -> list[tuple[Slip, ...]]:
    """Return every wiring that has 0, 1 or 2 slips."""
    if slip_count == 0:
        return [()]
    if slip_count == 1:
        return [(slip,) for slip in _possible_swaps(arm) + _possible_couplings(arm)]
    return list(product(_possible_swaps(arm), _possible_couplings(arm)))


def _rows_with_changes(default_row: Array, places: Sequence[int], count: int, values: Sequence[float]) -> Array:
    """Return every row that has one of the `values` at `count` of the `places`, and is the default elsewhere.

    For the default [1, 1, 1], the places [0, 2], a count of 1 and the values [-1], that is [[-1, 1, 1], [1, 1, -1]].
    """
    fillings = np.array(list(product(values, repeat=count))).reshape(len(values) ** count, count)
    blocks = []
    for chosen_places in combinations(places, count):
        block = np.full((len(fillings), len(default_row)), default_row)
        block[:, list(chosen_places)] = fillings
        blocks.append(block)
    return np.concatenate(blocks)


def inner_revolute_joints(arm: NominalArm) -> list[int]:
    """Return the joints in which a wrong zero can be seen.

    The first joint's zero looks like a rotation of the world, and the last one's like a rotation of the marker.
    """
    return [joint for joint in range(1, len(arm.joints) - 1) if not arm.is_prismatic[joint]]


def slip_combinations(arm: NominalArm, slip_count: int, max_batch_size: int) -> Iterator[SlipCombinations]:
    """Yield the combinations of exactly `slip_count` slips.

    There is a batch for each way to divide that count among wiring slips, reversed joints and wrong zeros. A batch that
    would be too large is left out.
    """
    joint_count, inner_joints = len(arm.joints), inner_revolute_joints(arm)
    for wiring_count in range(min(slip_count, _MAX_WIRING_SLIPS) + 1):
        wirings = _wirings(arm, wiring_count)
        for sign_count in range(slip_count - wiring_count + 1):
            zero_count = slip_count - wiring_count - sign_count
            sign_rows = math.comb(joint_count, sign_count)
            zero_rows = math.comb(len(inner_joints), zero_count) * len(_QUARTER_TURNS) ** zero_count
            batch_size = len(wirings) * sign_rows * zero_rows
            if not 0 < batch_size <= max_batch_size // _LIMIT_DIVISORS[wiring_count]:
                continue
            signs = _rows_with_changes(np.ones(joint_count), range(joint_count), sign_count, [-1.0])
            zeros = _rows_with_changes(np.zeros(joint_count), inner_joints, zero_count, _QUARTER_TURNS)
            # Each row of signs is paired with each row of zeros.
            yield SlipCombinations(arm, wirings, np.repeat(signs, zero_rows, axis=0), np.tile(zeros, (sign_rows, 1)))
