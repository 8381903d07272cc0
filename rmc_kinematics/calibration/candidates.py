"""Every combination of a given number of slips, as arrays, since there may be a million."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from ..compute.arrays import Array
from ..robot.model import tree_of
from .arm import Arm
from .slips import Coupled, Reversed, Slip, Swapped, WrongValue, rewired

QUARTER_TURNS = (0.5 * math.pi, -0.5 * math.pi, math.pi)
# So many candidates at a time stay in the processor's cache.
_CHUNK = 1024


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each of the `wirings`, with each row of `signs` and `zero_changes` (K, m). They are numbered wiring by wiring."""

    arm: Arm
    wirings: list[tuple[Slip, ...]]
    signs: Array
    zero_changes: Array

    def __len__(self) -> int:
        return len(self.wirings) * len(self.signs)

    def joint_values(self, q: Array) -> Iterator[Array]:
        """Chunks (candidates, N, m) of the values at which the nominal arm stands as each candidate does at q."""
        by_wiring = self.arm.joint_values(np.array([rewired(q, wiring) for wiring in self.wirings]))
        offsets = self.zero_changes * [motion.direction for motion in self.arm.product.motions]
        for start in range(0, len(self), _CHUNK):
            wirings, rows = np.divmod(np.arange(start, min(start + _CHUNK, len(self))), len(self.signs))
            yield self.signs[rows, None] * by_wiring[wirings] + offsets[rows, None]

    def slips(self, number: int) -> tuple[Slip, ...]:
        wiring, row = divmod(number, len(self.signs))
        reversals = [Reversed(joint) for joint, sign in enumerate(self.signs[row]) if sign < 0.0]
        zeros = [
            WrongValue(zero, change)
            for zero, change in zip(self.arm.joint_zeros, self.zero_changes[row].tolist())
            if change
        ]
        return (*self.wirings[wiring], *reversals, *zeros)


def _swaps(arm: Arm) -> list[Slip]:
    slides = [kind == "prismatic" for kind in arm.robot.joint_types]
    return [Swapped(first, second) for first, second in combinations(arm.columns, 2) if slides[first] == slides[second]]


def _couplings(arm: Arm) -> list[Slip]:
    """Between neighbours that both turn. Joints that mimic or are mimicked have their coupling stated already."""
    tree, names = tree_of(arm.robot), arm.robot.joint_names
    mimicked = {drive.joint for name, drive in tree.drive.items() if drive.joint != name}
    couplings: list[Slip] = []
    for pair in zip(arm.joints, arm.joints[1:]):
        if not any(joint.slides or joint.mimic or joint.name in mimicked for joint in pair):
            earlier, later = (names.index(joint.name) for joint in pair)
            couplings += [Coupled(later, earlier, factor) for factor in (1.0, -1.0)]
            couplings += [Coupled(earlier, later, factor) for factor in (1.0, -1.0)]
    return couplings


def _wirings(arm: Arm, count: int) -> list[tuple[Slip, ...]]:
    """With `count` slips, of which at most one is a swap and one a coupling."""
    if count == 0:
        return [()]
    if count == 1:
        return [(slip,) for slip in _swaps(arm) + _couplings(arm)]
    return list(product(_swaps(arm), _couplings(arm)))


def _patterns(size: int, places: list[int], count: int, values: tuple[float, ...], plain: float) -> Array:
    """Every row of `size` numbers that has one of `values` at `count` of the `places`, and is `plain` elsewhere."""
    fillings = np.array(list(product(values, repeat=count))).reshape(len(values) ** count, count)
    blocks = []
    for chosen in combinations(places, count):
        blocks.append(np.full((len(fillings), size), plain))
        blocks[-1][:, list(chosen)] = fillings
    return np.concatenate(blocks)


def candidates(arm: Arm, count: int, most: int) -> Iterator[Candidates]:
    """All with exactly `count` slips in wiring, signs and zeros, in families.

    A family of over `most` is left out. Swaps and couplings are rarer than the others, so theirs get less.

    The first joint's zero is a turn of the world's frame, and the last one's of the marker, so neither can be seen.
    """
    size = len(arm.joints)
    inner = [index for index in range(1, size - 1) if not arm.slides[index]]
    for wiring_count in range(min(count, 2) + 1):
        wirings = _wirings(arm, wiring_count)
        for sign_count in range(count - wiring_count + 1):
            zero_count = count - wiring_count - sign_count
            rows = math.comb(size, sign_count) * math.comb(len(inner), zero_count) * len(QUARTER_TURNS) ** zero_count
            if 0 < len(wirings) * rows <= most // (1 + 3 * wiring_count):
                signs = _patterns(size, list(range(size)), sign_count, (-1.0,), 1.0)
                zeros = _patterns(size, inner, zero_count, QUARTER_TURNS, 0.0)
                yield Candidates(arm, wirings, np.repeat(signs, len(zeros), axis=0), np.tile(zeros, (len(signs), 1)))
