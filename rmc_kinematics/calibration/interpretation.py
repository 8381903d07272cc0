"""The ways in which the numbers of a measurement may be meant: their units, form of rotation, and direction.

A file seldom states all of these. The search tries each combination, and the messages call one a "reading".
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array


@dataclass(frozen=True, eq=False)
class Conversion:
    """One way to turn written numbers into joint values, or into rotation matrices.

    `description` is for the user, as in "joints in deg", and is empty if there is nothing to say. Of conversions that
    fit equally well, one that `is_usual` is preferred.
    """

    description: str
    convert: Callable[[Array], Array]
    is_usual: bool = True


class LengthUnit(NamedTuple):
    """A unit in which positions may be written, and its size in metres."""

    description: str
    metres: float


class PoseDirection(NamedTuple):
    """Whether the written poses are marker_T_world, which is the inverse of the model's world_T_marker."""

    is_inverse: bool
    is_usual: bool = True


AS_GIVEN = Conversion("", np.asarray)
METRES = LengthUnit("", 1.0)
FORWARD = PoseDirection(is_inverse=False)
EITHER_DIRECTION = (FORWARD, PoseDirection(is_inverse=True, is_usual=False))


class Interpretation(NamedTuple):
    """One way to read all the numbers of a set of measurements."""

    joints: Conversion
    rotation: Conversion = AS_GIVEN
    direction: PoseDirection = FORWARD
    length_unit: LengthUnit = METRES

    @property
    def unusual_count(self) -> int:
        """How many of its parts are not the usual ones. Every length unit counts as usual."""
        return sum(not part.is_usual for part in (self.joints, self.rotation, self.direction))

    @property
    def description(self) -> str:
        """For example, "joints in deg; positions in mm"."""
        parts = [self.joints.description, self.length_unit.description, self.rotation.description]
        if self.direction.is_inverse:
            parts.append("each pose is the inverse of ours")
        return "; ".join(part for part in parts if part)
