"""The kinds of slip. A slip is a gross mistake in a robot's description, or in how its joint values were logged.

A least-squares fit cannot find one, since it is no small change of a parameter. So `search.py` looks for them first.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..compute.arrays import Array
from .arm import NominalArm
from .parameters import Parameter

# Smaller errors than these, in metres and radians, are no slips. They are left to the fit of the geometry.
_MIN_GROSS_LENGTH = 0.005
_MIN_GROSS_ANGLE = math.radians(5.0)


@dataclass(frozen=True)
class OtherConvention:
    """The table's numbers are right, but in the `actual` DH convention and not in the `stated` one."""

    actual: str
    stated: str


@dataclass(frozen=True)
class Swapped:
    """The entries `first` and `second` of q have each other's values."""

    first: int
    second: int


@dataclass(frozen=True)
class Coupled:
    """A joint really turns by q[driven] + factor * q[neighbour], where `factor` is 1 or -1."""

    driven: int
    neighbour: int
    factor: float


@dataclass(frozen=True)
class Reversed:
    """The joint `NominalArm.joints[joint]` moves the other way."""

    joint: int


@dataclass(frozen=True)
class WrongValue:
    """A joint's zero or a length needs `change` added.

    A whole number of quarter turns is exact. Any other change `is_estimate`, and every later fit refines it.
    """

    parameter: Parameter
    change: float
    is_estimate: bool = False


Slip = OtherConvention | Swapped | Coupled | Reversed | WrongValue


def is_gross(parameter: Parameter, change: float) -> bool:
    """Return whether a change of a parameter is large enough to count as a slip."""
    return abs(change) >= (_MIN_GROSS_ANGLE if parameter.is_angle else _MIN_GROSS_LENGTH)


def apply_wiring_slips(q: Array, slips: Sequence[Slip]) -> Array:
    """Return q (..., n) with swapped entries put back, and then with the angles of coupled joints added.

    Swaps and couplings are called wiring slips, since they change which entry of q drives which joint.
    """
    q = q.copy()
    for slip in slips:
        if isinstance(slip, Swapped):
            q[..., [slip.first, slip.second]] = q[..., [slip.second, slip.first]]
    for slip in slips:
        if isinstance(slip, Coupled):
            q[..., slip.driven] += slip.factor * q[..., slip.neighbour]
    return q


def true_joint_values(arm: NominalArm, q: Array, slips: Sequence[Slip]) -> Array:
    """Return how far (..., m) each joint really moved at q (..., n), in the direction that the nominal arm gives it."""
    values = arm.joint_values(apply_wiring_slips(q, slips))
    for slip in slips:
        if isinstance(slip, Reversed):
            values[..., slip.joint] *= -1.0
    return values


def parameter_changes(slips: Sequence[Slip]) -> dict[Parameter, float]:
    """Return the amount that the slips add to each parameter that they change."""
    return {slip.parameter: slip.change for slip in slips if isinstance(slip, WrongValue)}


def estimated_parameters(slips: Sequence[Slip]) -> list[Parameter]:
    """Return the parameters whose slips have an estimated size."""
    return [slip.parameter for slip in slips if isinstance(slip, WrongValue) and slip.is_estimate]


def swaps_among(slips: Sequence[Slip]) -> list[Swapped]:
    return [slip for slip in slips if isinstance(slip, Swapped)]
