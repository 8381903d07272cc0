"""`rmc ik`: the configurations that bring a frame to a goal."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError, unknown
from ..formats.notation.arithmetic import read_number
from ..robot.ik.question import DEFAULT_ITERATIONS, NAMED_MASKS
from ..robot.ik.result import IKResult
from ..robot.model import Robot, tree_of
from ..spatial.poses import make_pose
from .arguments import add_robot, load_source, read_numbers
from .joint_values import named_values_text, read_configuration, read_values_by_name, si_per_user_unit
from .printing import print_json, print_labelled, print_numbers
from .rotation import add_rotation_options, given_rotation

_POSITION_COMPONENTS = ("x", "y", "z")
_COMPONENTS = (*_POSITION_COMPONENTS, "rx", "ry", "rz")


def _read_mask(words: Sequence[str] | None, has_rotation: bool) -> list[bool] | str:
    """Read `--mask`, which is a name such as `pointing`, components such as `x y rz`, or six flags."""
    if not words:
        return [has_rotation or component in _POSITION_COMPONENTS for component in _COMPONENTS]
    names = " ".join(words).replace(",", " ").lower().split()
    if len(names) == 1 and names[0] in NAMED_MASKS:
        if names[0] != "position" and not has_rotation:
            raise KinematicsError(f"--mask is {names[0]}, but the goal has no rotation")
        return names[0]
    are_flags = len(names) == len(_COMPONENTS) and set(names) <= {"0", "1"}
    if are_flags:
        names = [component for component, flag in zip(_COMPONENTS, names) if flag == "1"]
    for name in names:
        if name not in _COMPONENTS:
            raise KinematicsError(unknown("component", name, _COMPONENTS))
        if name not in _POSITION_COMPONENTS and not has_rotation:
            raise KinematicsError(f"--mask has {name}, but the goal has no rotation")
    return [component in names for component in _COMPONENTS]


def _optional_number(text: str | None, unit: str) -> float | None:
    return None if text is None else read_number(text, unit)


def _solve(robot: Robot, quaternion: Array | None, arguments: argparse.Namespace) -> IKResult:
    def optional_configuration(words: Sequence[str] | None) -> Array | None:
        return read_configuration(robot, words, arguments.degrees, arguments.frame) if words else None

    position = read_numbers(arguments.position, ["m", "m", "m"], "--position")
    return robot.ik(
        make_pose(position, quaternion=quaternion),
        seed=optional_configuration(arguments.seed),
        rest=optional_configuration(arguments.rest),
        max_distance=_optional_number(arguments.max_distance, "rad"),
        frame=arguments.frame,
        mask=_read_mask(arguments.mask, has_rotation=quaternion is not None),
        position_tolerance=_optional_number(arguments.position_tolerance, "m"),
        orientation_tolerance=_optional_number(arguments.orientation_tolerance, "rad"),
        max_iterations=arguments.max_iterations,
    )


def _print_configurations(robot: Robot, label: str, configurations: Array) -> None:
    if tree_of(robot).is_in_chain_order:
        print_labelled("joints", ["  ".join(robot.joint_names)])
        print_numbers(label, configurations)
    else:
        # The file's order of the joints is not the one that people expect, so every value gets its name.
        print_labelled(label, [named_values_text(robot, q) for q in np.atleast_2d(configurations)])


def _run(arguments: argparse.Namespace) -> int:
    robot = load_source(arguments).robot
    quaternion = given_rotation(arguments)
    if arguments.lock:
        robot = robot.lock(read_values_by_name(robot, arguments.lock, arguments.degrees))
    result = _solve(robot, quaternion, arguments)

    factors = si_per_user_unit(robot, arguments.degrees)
    solutions, nearest = result.solutions / factors, result.nearest / factors
    if arguments.json:
        joints = {"joint_names": robot.joint_names, "degrees": arguments.degrees}
        print_json({**asdict(result), **joints, "solutions": solutions, "nearest": nearest})
    elif result.success:
        print(result.message)
        _print_configurations(robot, "solutions", solutions)
    else:
        print(result.message, file=sys.stderr)
        _print_configurations(robot, "nearest", nearest)
    return 0 if result.success else 1


def add_commands(commands: Any) -> None:
    text = "the joint values that reach a pose"
    example = "rmc ik ur5e --position 0.4 0.2 0.3 --rpy pi 0 0"
    parser = commands.add_parser("ik", help=text, description=f"{text}: {example}")
    add = parser.add_argument
    add_robot(parser)
    add("--position", "--xyz", nargs="+", required=True, metavar="N", help="X Y Z in metres, in the base frame")
    add_rotation_options(parser, required=False)
    add("--seed", nargs="+", metavar="Q", help="a configuration; the solution that is nearest to it comes first")
    add("--rest", nargs="+", metavar="Q", help="a configuration that a redundant arm moves towards, in the null space")
    add("--lock", nargs="+", metavar="NAME=VALUE", help="joints to hold fixed; leave them out of --seed and --rest")
    add("--max-distance", metavar="D", help="how far any joint may be from the seed, always in radians or metres")
    add("--frame", help="the frame to bring to the goal; the tip by default")
    add(
        "--mask",
        nargs="+",
        metavar="C",
        help="what must be met: some of x y z rx ry rz, six flags of 0 or 1, or pointing; by default all of the goal",
    )
    add("--position-tolerance", metavar="M", help="in metres; by default 1e-9, or 1e-4 where that cannot be met")
    add("--orientation-tolerance", metavar="RAD", help="in radians; by default 1e-9, or 1e-3 where that cannot be met")
    add("--max-iterations", type=int, default=DEFAULT_ITERATIONS, metavar="N", help="the budget of a numerical search")
    parser.set_defaults(run=_run)
