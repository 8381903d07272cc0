"""`rmc fk`: the pose of a frame for one configuration, or for each row of a file."""

import argparse
import sys
from typing import Any

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError, listed
from ..load import as_path
from ..robot.model import Robot
from ..spatial.conversions import quaternion_from_matrix
from .arguments import add_robot, add_sample_options, load_source, read_joint_units
from .joint_values import named_values_text, read_configuration, si_per_user_unit
from .printing import print_json, print_labelled, print_numbers, warn
from .rotation import DEFAULT_AXES, add_notation_options, rotation_in

# `rmc ik` prints six significant digits, so a solution that is at a limit may come back this fraction beyond it.
_PRINTED_ROUNDING = 5e-6
# The same for a limit of 0, in radians or metres.
_ROUNDING_AT_ZERO = 1e-9


def _warn_if_past_limits(robot: Robot, q: Array) -> None:
    """`q` is one configuration or many."""
    slack = _ROUNDING_AT_ZERO + _PRINTED_ROUNDING * np.abs(q)
    lower, upper = robot.limits.T
    is_outside = np.atleast_2d((q < lower - slack) | (q > upper + slack))
    names = [name for index, name in enumerate(robot.joint_names) if is_outside[:, index].any()]
    if names:
        warn([f"past their limits: {listed(names)}"])


def _fk_of_log(robot: Robot, frame: str, relative_to: str, arguments: argparse.Namespace) -> None:
    from ..formats.measurements.reader import SampleOptions, read_joint_log
    from ..formats.measurements.writer import POSE_COLUMNS, csv_text, pose_numbers

    if arguments.axes != DEFAULT_AXES:
        warn(["--axes has no effect with --from, which prints quaternions"])
    units = read_joint_units(arguments.joint_unit)
    if arguments.degrees:
        units.setdefault("joint angles", "deg")
    q, notes = read_joint_log(as_path(arguments.log), robot, frame, relative_to, SampleOptions(units, arguments.header))
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    _warn_if_past_limits(robot, q)
    poses = robot.fk(q, frame, relative_to)
    # Each row is x y z qx qy qz qw.
    rows = pose_numbers(poses)
    if arguments.json:
        print_json(
            {
                "frame": frame,
                "relative_to": relative_to,
                "position": rows[:, :3],
                "quaternion": rows[:, 3:],
                "matrix": poses,
            }
        )
    else:
        print(csv_text([POSE_COLUMNS, *rows.tolist()]), end="")


def _fk_of_configuration(robot: Robot, frame: str, relative_to: str, arguments: argparse.Namespace) -> None:
    if arguments.joint_unit or arguments.header:
        warn(["--joint-unit and --header have no effect without --from; for values in degrees, give --degrees"])
    q = read_configuration(robot, arguments.q, arguments.degrees, frame, relative_to)
    q_in_user_units = q / si_per_user_unit(robot, arguments.degrees)
    pose = robot.fk(q, frame, relative_to)
    quaternion = quaternion_from_matrix(pose[:3, :3])
    euler = rotation_in("euler", quaternion, arguments.axes, arguments.degrees)
    _warn_if_past_limits(robot, q)
    if arguments.json:
        print_json(
            {
                "frame": frame,
                "relative_to": relative_to,
                "axes": arguments.axes,
                "degrees": arguments.degrees,
                "joint_names": robot.joint_names,
                "q": q_in_user_units,
                "position": pose[:3, 3],
                "quaternion": quaternion,
                "euler": euler,
                "matrix": pose,
            }
        )
        return
    print(f"{frame} in {relative_to}")
    print_labelled("joints", [named_values_text(robot, q_in_user_units)])
    print_numbers("position (m)", pose[:3, 3])
    print_numbers("quaternion (x y z w)", quaternion)
    print_numbers(f"euler {arguments.axes} ({'deg' if arguments.degrees else 'rad'})", euler)
    print_numbers("matrix", pose)


def _run(arguments: argparse.Namespace) -> None:
    robot = load_source(arguments).robot
    frame = arguments.frame or robot.tip
    relative_to = arguments.relative_to or robot.base_frame
    if arguments.log and not arguments.q:
        _fk_of_log(robot, frame, relative_to, arguments)
    elif arguments.q and not arguments.log:
        _fk_of_configuration(robot, frame, relative_to, arguments)
    else:
        raise KinematicsError("give either the joint values, or a file of them with --from (see `rmc fk --help`)")


def add_commands(commands: Any) -> None:
    text = "the pose of a frame for given joint values"
    parser = commands.add_parser("fk", help=text, description=f"{text}: rmc fk ur5e 0 -pi/2 0 0 0 0")
    add_robot(parser)
    values = parser.add_argument("q", nargs="+", metavar="Q", help="a value or NAME=VALUE for each joint, in rad and m")
    # With nargs="*", argparse would not take values that come after an option.
    values.required = False
    parser.add_argument("--from", dest="log", metavar="LOG", help="a file with joint values in rows; prints CSV")
    add_sample_options(parser)
    parser.add_argument("--frame", help="the frame to locate; the tip by default")
    parser.add_argument("--relative-to", metavar="FRAME", help="the frame to locate it in; the base frame by default")
    add_notation_options(parser)
    parser.set_defaults(run=_run)
