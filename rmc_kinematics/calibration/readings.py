"""Measurements as they were written, with each way in which their numbers might be meant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array, Indices
from .samples import kind_of, rotated, transposed


@dataclass(frozen=True, eq=False)
class Conversion:
    """One way to turn written numbers into joint values or rotation matrices.

    `words` describe it, and are empty if there is nothing to say.
    """

    words: str
    convert: Callable[[Array], Array]
    is_usual: bool = True


class LengthUnit(NamedTuple):
    words: str
    metres: float


class Direction(NamedTuple):
    """Whether the poses are the inverse of ours."""

    is_inverse: bool
    is_usual: bool = True


AS_GIVEN = Conversion("", np.asarray)
METRES = LengthUnit("", 1.0)
FORWARD = Direction(False)
EITHER_DIRECTION = (FORWARD, Direction(True, is_usual=False))


class Reading(NamedTuple):
    """One way to read all the numbers."""

    joints: Conversion
    rotation: Conversion = AS_GIVEN
    direction: Direction = FORWARD
    length_unit: LengthUnit = METRES

    @property
    def unusual_choices(self) -> int:
        return sum(not choice.is_usual for choice in (self.joints, self.rotation, self.direction))

    @property
    def words(self) -> str:
        inverse = "each pose is the inverse of ours" if self.direction.is_inverse else ""
        return "; ".join(filter(None, (self.joints.words, self.length_unit.words, self.rotation.words, inverse)))


@dataclass(frozen=True, eq=False)
class Measurements:
    """The written numbers, a row for each sample, and the ways to read them that the evidence must choose from.

    `place_of` names a sample for the user, by its line or its index. `point_names` names the points that were touched.
    """

    joints: Array
    positions: Array | None = None
    rotations: Array | None = None
    touched: Indices | None = None
    spacing: Mapping[tuple[int, int], float] = field(default_factory=dict)
    joint_conversions: Sequence[Conversion] = (AS_GIVEN,)
    rotation_conversions: Sequence[Conversion] = (AS_GIVEN,)
    length_units: Sequence[LengthUnit] = (METRES,)
    directions: Sequence[Direction] = (FORWARD,)
    place_of: Callable[[int], str] = "index {}".format
    point_names: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.joints)

    @property
    def point_count(self) -> int:
        return len(self.point_names)

    def subset(self, indices: Indices) -> "Measurements":
        arrays = {name: getattr(self, name) for name in ("joints", "positions", "rotations", "touched")}
        return replace(self, **{name: array[indices] for name, array in arrays.items() if array is not None})

    @property
    def kind(self) -> str:
        return kind_of(self.rotations, self.touched)

    def q(self, reading: Reading) -> Array:
        """The robot's q (N, n)."""
        return reading.joints.convert(self.joints)

    def marker_poses(self, reading: Reading) -> tuple[Array | None, Array | None]:
        """The marker's positions (N, 3) and rotations (N, 3, 3) in the world, as far as they were measured."""
        if self.positions is None:
            return None, None
        positions = self.positions * reading.length_unit.metres
        if self.rotations is None:
            return positions, None
        rotations = reading.rotation.convert(self.rotations)
        if reading.direction.is_inverse:
            return -rotated(transposed(rotations), positions), transposed(rotations)
        return positions, rotations
