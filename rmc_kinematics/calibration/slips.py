"""Gross mistakes in a table or in the wiring of its joints: what each one is, and how it is said."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from .arm import Arm
from .geometry import Parameter


@dataclass(frozen=True)
class OtherConvention:
    """The table's numbers are right, but are those of the other DH convention."""

    actual: str
    stated: str


@dataclass(frozen=True)
class Swapped:
    """Two columns of q have each other's values."""

    first: int
    second: int


@dataclass(frozen=True)
class Coupled:
    """The joint of `column` turns by its own value plus `factor` (1 or -1) times that of the column `neighbour`."""

    column: int
    neighbour: int
    factor: float


@dataclass(frozen=True)
class Reversed:
    """The joint at this index in the arm's chain moves the other way."""

    joint: int


@dataclass(frozen=True)
class WrongValue:
    """A zero or a length needs `change` added. That is exact for a quarter turn, and else `is_estimate`."""

    parameter: Parameter
    change: float
    is_estimate: bool = False


Slip = OtherConvention | Swapped | Coupled | Reversed | WrongValue


def rewired(q: Array, slips: Sequence[Slip]) -> Array:
    """q (..., n) with swapped columns put back, and then with the angles of coupled joints added."""
    q = q.copy()
    for slip in slips:
        if isinstance(slip, Swapped):
            q[..., [slip.first, slip.second]] = q[..., [slip.second, slip.first]]
    for slip in slips:
        if isinstance(slip, Coupled):
            q[..., slip.column] += slip.factor * q[..., slip.neighbour]
    return q


def true_joint_values(arm: Arm, q: Array, slips: Sequence[Slip]) -> Array:
    """How far each joint of the arm really moved, in the sense that its table has."""
    values = arm.joint_values(rewired(q, slips))
    for slip in slips:
        if isinstance(slip, Reversed):
            values[..., slip.joint] *= -1.0
    return values


def gross_changes(slips: Sequence[Slip]) -> dict[Parameter, float]:
    return {slip.parameter: slip.change for slip in slips if isinstance(slip, WrongValue)}


def estimated_parameters(slips: Sequence[Slip]) -> list[Parameter]:
    return [slip.parameter for slip in slips if isinstance(slip, WrongValue) and slip.is_estimate]


def joint_title(arm: Arm, name: str) -> str:
    """`joint 3`, or the name of a row or joint that has no number."""
    number = arm.number_of(name)
    return f"joint {number}" if number else name


def _wrong_value_sentence(slip: WrongValue, arm: Arm) -> str:
    parameter = slip.parameter
    title, name = joint_title(arm, parameter.owner), parameter.owner
    if parameter.is_angle:
        degrees = np.round(math.degrees(slip.change), 1)
        return (
            f"{title}'s zero is off by {abs(degrees):g} degrees ({name}: {degrees:+g} is added to its {parameter.key})"
        )
    if parameter.is_joint_zero:
        return f"{title}'s zero is off by {1000.0 * abs(slip.change):.1f} mm ({name})"
    key = f"origin's {parameter.key}" if parameter.key in ("x", "y", "z") else parameter.key
    measured, written = 1000.0 * (parameter.nominal + slip.change), round(1000.0 * parameter.nominal, 3) + 0.0
    return f"one length is wrong: {title}'s {key} is {measured:.1f} mm, not {written:.6g} mm ({name})"


def sentence(slip: Slip, arm: Arm) -> str:
    names = arm.robot.joint_names
    if isinstance(slip, OtherConvention):
        return f"the table is in {slip.actual} DH, not {slip.stated}"
    if isinstance(slip, Swapped):
        first, second = names[slip.first], names[slip.second]
        return f"{joint_title(arm, first)} and {joint_title(arm, second)} are in swapped order ({first}, {second})"
    if isinstance(slip, Coupled):
        own, other = names[slip.column], names[slip.neighbour]
        verb = "adds" if slip.factor > 0.0 else "subtracts"
        return f"{joint_title(arm, own)} {verb} the angle of {joint_title(arm, other)} ({own}, {other})"
    if isinstance(slip, Reversed):
        joint = arm.joints[slip.joint]
        return f"{joint_title(arm, joint.name)} {'slides' if joint.slides else 'turns'} the other way ({joint.name})"
    return _wrong_value_sentence(slip, arm)
