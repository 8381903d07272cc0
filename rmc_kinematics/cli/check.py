"""`rmc check`: a robot as it was understood, and what looks wrong with it."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from ..formats.slips import find_slips
from ..formats.source import Source
from ..load import read_source
from ..robot.model import Robot, ik_method
from ..robot.survey import reach
from ..show.number_text import pose_text
from ..show.summary import summary
from .arguments import add_robot, robot_options

_CLOSED_FORM_FAMILIES = {
    "spherical_wrist": "six joints with a spherical wrist",
    "three_parallel_axes": "six joints with three parallel axes",
    "scara": "SCARA",
}


def _ik_method_text(robot: Robot) -> str:
    method = ik_method(robot)
    if method == "closed form":
        return f"closed form, all solutions ({_CLOSED_FORM_FAMILIES[robot.ik_family()]})"
    if method == "search":
        return "numerical, one solution of many (the arm is redundant)"
    # The methods that are left are "eigenvalues" and "scattered starts".
    return f"numerical, all solutions (by {method})"


def _print_table(cells: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*cells)]
    for row in cells:
        print("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip())


def print_summary(source: Source) -> None:
    heading, cells, notes = summary(source)
    print(heading)
    _print_table(cells)
    for note in notes:
        print(f"  {note}")
    robot = source.robot
    pose_at_zero = robot.fk(np.zeros(len(robot.joint_names)))
    print(f"Tool pose at zero: {robot.tip} in {robot.base_frame}: {pose_text(pose_at_zero)}")


def _run(arguments: argparse.Namespace) -> int:
    # With `checking`, reversed limits are a warning and not an error, so that the rest of the file can be shown.
    source = read_source(arguments.robot, replace(robot_options(arguments), checking=True))
    robot = source.robot
    print_summary(source)
    print(f"Reach: {reach(robot):.3f} m from the origin of {robot.base_frame}")
    print(f"Inverse kinematics: {_ik_method_text(robot)}")
    warnings = source.warnings + find_slips(source)
    if warnings:
        print("\n".join(f"warning: {warning}" for warning in warnings))
    elif source.assumptions:
        print("No warnings. Compare what was assumed with your arm.")
    else:
        print("Nothing looks wrong.")
    return 1 if warnings and arguments.strict else 0


def add_commands(commands: Any) -> None:
    text = "show a robot as it was understood, and what looks wrong"
    parser = commands.add_parser("check", help=text, description=text)
    add_robot(parser)
    parser.add_argument("--strict", action="store_true", help="exit with status 1 if there is a warning")
    parser.set_defaults(run=_run)
