"""`rmc rotation`, and the options by which any command takes a rotation."""

import argparse
import math
from typing import Any

import numpy as np

from ..compute.arrays import Array
from ..spatial.conversions import QUATERNION, convert, form_named
from ..spatial.euler import is_gimbal_lock
from .arguments import read_numbers
from .printing import print_json, print_numbers

# Roll, pitch and yaw about the fixed axes.
DEFAULT_AXES = "sxyz"
# Each option that gives a rotation, with its help.
_FORMS = {
    "quaternion": "X Y Z W",
    "matrix": "nine numbers, row by row",
    "euler": "three angles, in the order of --axes",
    "rpy": "ROLL PITCH YAW, the same as --euler with --axes sxyz",
    "rotvec": "X Y Z",
    "axis_angle": "X Y Z ANGLE",
}


def _flag(form_name: str) -> str:
    return "--" + form_name.replace("_", "-")


def add_rotation_options(parser: argparse.ArgumentParser, required: bool) -> None:
    group = parser.add_mutually_exclusive_group(required=required)
    for form_name, text in _FORMS.items():
        group.add_argument(_flag(form_name), nargs="+", metavar="N", help=text)
    add_notation_options(parser)


def add_notation_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say how angles are written, in the input and the output."""
    parser.add_argument(
        "--axes",
        default=DEFAULT_AXES,
        help="the Euler sequence: s for fixed or r for moving axes, then three axes; sxyz by default",
    )
    parser.add_argument(
        "--degrees", action="store_true", help="rotations and joint angles, given or printed, are in degrees"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with every digit")


def _user_unit_per_radian(form_name: str, degrees: bool) -> float | Array:
    """Return the factor for each number of a form. That of Euler angles is 1, since `convert` scales those itself."""
    per_radian = 180.0 / math.pi if degrees else 1.0
    if form_name == "rotvec":
        return per_radian
    if form_name == "axis_angle":
        return np.array([1.0, 1.0, 1.0, per_radian])
    return 1.0


def _units_of_numbers(form_name: str, degrees: bool) -> list[str | None]:
    angle = "deg" if degrees else "rad"
    if form_name == "quaternion":
        return [None] * 4
    if form_name == "matrix":
        return [None] * 9
    if form_name == "axis_angle":
        return [None, None, None, angle]
    return [angle] * 3


def given_rotation(arguments: argparse.Namespace) -> Array | None:
    """Return the quaternion of the rotation among the options, or None if there is none."""
    for form_name in _FORMS:
        words = getattr(arguments, form_name)
        if not words:
            continue
        values = np.array(read_numbers(words, _units_of_numbers(form_name, arguments.degrees), _flag(form_name)))
        if form_name == "rpy":
            form = form_named("euler", DEFAULT_AXES, arguments.degrees)
        else:
            form = form_named(form_name, arguments.axes, arguments.degrees)
        scaled = values.reshape(form.shape) / _user_unit_per_radian(form_name, arguments.degrees)
        return convert(scaled, form, QUATERNION)
    return None


def rotation_in(form_name: str, quaternion: Array, axes: str, degrees: bool) -> Array:
    """Convert a quaternion to a form, in the user's unit. `axes` matters only for Euler angles."""
    converted = convert(quaternion, QUATERNION, form_named(form_name, axes, degrees))
    return converted * _user_unit_per_radian(form_name, degrees)


def _run(arguments: argparse.Namespace) -> None:
    quaternion = given_rotation(arguments)
    assert quaternion is not None, "the parser requires one"
    axes, degrees = arguments.to_axes or arguments.axes, arguments.degrees
    forms = {name: rotation_in(name, quaternion, axes, degrees) for name in ("quaternion", "matrix", "euler", "rotvec")}
    axis_angle = rotation_in("axis_angle", quaternion, axes, degrees)
    axis, angle = axis_angle[:3], axis_angle[3]
    is_locked = bool(is_gimbal_lock(forms["euler"], axes, degrees))
    if arguments.json:
        print_json({**forms, "axis": axis, "angle": angle, "axes": axes, "degrees": degrees, "gimbal_lock": is_locked})
        return
    unit = "deg" if degrees else "rad"
    print_numbers("quaternion (x y z w)", forms["quaternion"])
    print_numbers("matrix", forms["matrix"])
    print_numbers(f"euler {axes} ({unit})", forms["euler"])
    print_numbers(f"rotvec ({unit})", forms["rotvec"])
    print_numbers("axis", axis)
    print_numbers(f"angle ({unit})", [angle])
    if is_locked:
        print("At gimbal lock: only the sum or the difference of the outer Euler angles is determined.")


def add_commands(commands: Any) -> None:
    text = "print one rotation in every form"
    parser = commands.add_parser("rotation", help=text, description=f"{text}: rmc rotation --rpy 0 -pi/2 0")
    add_rotation_options(parser, required=True)
    parser.add_argument("--to-axes", metavar="AXES", help="the Euler sequence to print, if not that of --axes")
    parser.set_defaults(run=_run)
