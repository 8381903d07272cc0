"""Reading joint values from the command line, and writing them so that they can be pasted into another command."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError, listed, quoted
from ..formats.notation.arithmetic import read_number
from ..formats.slips import joints_out_of_order
from ..robot.joint_values import check_joint_name
from ..robot.model import Robot, joint_array_of, tree_of
from ..show.number_text import significant
from .arguments import read_numbers
from .printing import warn


def _units(robot: Robot, degrees: bool) -> list[str]:
    """Return the unit in which the user gives each joint."""
    angle_unit = "deg" if degrees else "rad"
    return ["m" if kind == "prismatic" else angle_unit for kind in robot.joint_types]


def si_per_user_unit(robot: Robot, degrees: bool) -> Array:
    """Return the factor that takes each joint from the user's unit to radians or metres."""
    return np.array([math.pi / 180.0 if unit == "deg" else 1.0 for unit in _units(robot, degrees)])


def read_values_by_name(robot: Robot, words: Sequence[str], degrees: bool) -> dict[str, float]:
    """Read words such as `elbow=pi/2`, and return the values in radians and metres."""
    units, factors = _units(robot, degrees), si_per_user_unit(robot, degrees)
    values = {}
    for word in words:
        name, equals, text = word.rpartition("=")
        if not equals:
            raise KinematicsError(f"{quoted(word)} has no name; give every joint value as NAME=VALUE, or none")
        check_joint_name(name, tree_of(robot))
        if name in values:
            raise KinematicsError(f"the joint {name} is given twice")
        index = robot.joint_names.index(name)
        # A list that was pasted may have commas between its items.
        values[name] = read_number(text.removesuffix(","), units[index]) * factors[index]
    return values


@cache
def _warn_once_of_joint_order(robot: Robot) -> None:
    """Warn if the file does not list the joints from base to tip. The cache keeps a seed and a rest to one warning."""
    warn(list(joints_out_of_order(robot)))


def read_configuration(
    robot: Robot, words: Sequence[str], degrees: bool, frame: str | None = None, relative_to: str | None = None
) -> Array:
    """Read a number for each joint, or NAME=VALUE for each joint between the two frames. Return q in SI units."""
    if any("=" in word for word in words):
        by_name = read_values_by_name(robot, words, degrees)
        return joint_array_of(robot, by_name, "the command", frame, relative_to)
    _warn_once_of_joint_order(robot)
    subject = f"{robot.name} ({listed(robot.joint_names)})"
    return read_numbers(words, _units(robot, degrees), subject) * si_per_user_unit(robot, degrees)


def named_values_text(robot: Robot, values: Array) -> str:
    """Write NAME=VALUE for each joint, from base to tip."""
    indices = tree_of(robot).indices_base_to_tip
    return "  ".join(f"{robot.joint_names[index]}={significant(values[index])}" for index in indices)
