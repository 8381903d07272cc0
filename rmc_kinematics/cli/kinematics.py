"""`rmc fk` and `rmc ik`."""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError, listed, quoted, unknown
from ..formats.notation.arithmetic import read_number
from ..formats.slips import joints_out_of_order
from ..load import as_path
from ..robot.ik.question import DEFAULT_ITERATIONS, NAMED_MASKS
from ..robot.joint_values import check_joint_name
from ..robot.model import Robot, joint_array_of, tree_of
from ..show.summary import row
from ..spatial.conversions import quaternion_from_matrix
from ..spatial.poses import make_pose
from .arguments import add_robot, add_sample_options, joint_units_in, load, numbers, show, show_json, warn
from .rotation import add_output_options, add_rotation_options, given_rotation, rotation_in

_COMPONENTS = ("x", "y", "z", "rx", "ry", "rz")


def _scales(robot: Robot, degrees: bool) -> Array:
    """What takes each joint from the user's unit to radians or metres."""
    return np.array([math.pi / 180.0 if degrees and kind != "prismatic" else 1.0 for kind in robot.joint_types])


def _units(robot: Robot, degrees: bool) -> dict[str, str]:
    angle_unit = "deg" if degrees else "rad"
    return {
        name: "m" if kind == "prismatic" else angle_unit for name, kind in zip(robot.joint_names, robot.joint_types)
    }


def _values_by_name(robot: Robot, words: Sequence[str], degrees: bool) -> dict[str, float]:
    """In radians and metres, from words such as `elbow=pi/2`."""
    units, scales = _units(robot, degrees), dict(zip(robot.joint_names, _scales(robot, degrees)))
    values = {}
    for word in words:
        name, equals, text = word.rpartition("=")
        if not equals:
            raise KinematicsError(f"{quoted(word)} has no name; give every joint value as NAME=VALUE, or none")
        check_joint_name(name, tree_of(robot))
        if name in values:
            raise KinematicsError(f"the joint {name} is given twice")
        values[name] = read_number(text.removesuffix(","), units[name]) * scales[name]
    return values


@cache
def _warn_of_order(robot: Robot) -> None:
    """Once, though a command may have both a seed and a rest posture."""
    warn(list(joints_out_of_order(robot)))


def joint_values(
    robot: Robot, words: Sequence[str], degrees: bool, frame: str | None = None, relative_to: str | None = None
) -> Array:
    """A number for each joint, or NAME=VALUE for each joint between the two frames."""
    if any("=" in word for word in words):
        return joint_array_of(robot, _values_by_name(robot, words, degrees), "the command", frame, relative_to)
    _warn_of_order(robot)
    units = list(_units(robot, degrees).values())
    return numbers(words, units, f"{robot.name} ({listed(robot.joint_names)})") * _scales(robot, degrees)


def _named_values(robot: Robot, values: Array) -> str:
    """From base to tip, in a form that can be given to a command again."""
    indices = tree_of(robot).indices_base_to_tip
    return "  ".join(f"{robot.joint_names[index]}={row([values[index]])}" for index in indices)


def _show_configurations(robot: Robot, label: str, configurations: Array) -> None:
    """With names if the file's order is not the chain's, so that a line is safe to paste into another command."""
    if tree_of(robot).is_in_chain_order:
        print(f"{'joints':<22}{'  '.join(robot.joint_names)}")
        show(label, configurations)
        return
    for number, values in enumerate(np.atleast_2d(configurations)):
        print(f"{'' if number else label:<22}{_named_values(robot, values)}")


def show_pose(pose: Array, arguments: argparse.Namespace) -> None:
    quaternion = quaternion_from_matrix(pose[:3, :3])
    show("position (m)", pose[:3, 3])
    show("quaternion (x y z w)", quaternion)
    unit = "deg" if arguments.degrees else "rad"
    show(f"euler {arguments.axes} ({unit})", rotation_in("euler", quaternion, arguments))


def _warn_if_past_limits(robot: Robot, q: Array) -> None:
    outside = np.atleast_2d((q < robot.limits[:, 0] - 1e-9) | (q > robot.limits[:, 1] + 1e-9))
    if names := [name for name, column in zip(robot.joint_names, outside.T) if column.any()]:
        warn([f"past their limits: {listed(names)}"])


def _fk_of_log(robot: Robot, frame: str, origin: str, arguments: argparse.Namespace) -> None:
    from ..formats.measurements.reader import SampleOptions, read_joint_log
    from ..formats.measurements.writer import POSE_COLUMNS, csv_text, pose_numbers

    units = {**({"joint angles": "deg"} if arguments.degrees else {}), **joint_units_in(arguments.joint_unit)}
    q, notes = read_joint_log(as_path(arguments.log), robot, frame, origin, SampleOptions(units, arguments.header))
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    _warn_if_past_limits(robot, q)
    poses = robot.fk(q, frame, origin)
    numbers = pose_numbers(poses)
    if arguments.json:
        names = {"frame": frame, "relative_to": origin}
        show_json({**names, "position": numbers[:, :3], "quaternion": numbers[:, 3:], "matrix": poses})
    else:
        print(csv_text([POSE_COLUMNS, *numbers.tolist()]), end="")


def _fk(arguments: argparse.Namespace) -> None:
    robot = load(arguments).robot
    frame, origin = arguments.frame or robot.tip, arguments.relative_to or robot.base_frame
    if bool(arguments.q) == bool(arguments.log):
        raise KinematicsError("give either the joint values, or a file of them with --from (see `rmc fk --help`)")
    if arguments.log:
        _fk_of_log(robot, frame, origin, arguments)
        return
    q = joint_values(robot, arguments.q, arguments.degrees, frame, origin)
    as_given = q / _scales(robot, arguments.degrees)
    pose = robot.fk(q, frame, origin)
    quaternion = quaternion_from_matrix(pose[:3, :3])
    euler = rotation_in("euler", quaternion, arguments)
    _warn_if_past_limits(robot, q)
    if arguments.json:
        names = {"frame": frame, "relative_to": origin, "axes": arguments.axes, "degrees": arguments.degrees}
        joints = {"joint_names": robot.joint_names, "q": as_given}
        show_json(
            {**names, **joints, "position": pose[:3, 3], "quaternion": quaternion, "euler": euler, "matrix": pose}
        )
        return
    print(f"{frame} in {origin}")
    print(f"{'joints':<22}{_named_values(robot, as_given)}")
    show_pose(pose, arguments)
    show("matrix", pose)


def _mask(words: Sequence[str] | None, has_rotation: bool) -> list[bool] | str:
    names = " ".join(words).replace(",", " ").lower().split() if words else _COMPONENTS[: 6 if has_rotation else 3]
    if len(names) == 1 and names[0] in NAMED_MASKS:
        if names[0] != "position" and not has_rotation:
            raise KinematicsError(f"--mask is {names[0]}, but the goal has no rotation")
        return names[0]
    if len(names) == 6 and set(names) <= {"0", "1"}:
        names = [component for component, flag in zip(_COMPONENTS, names) if flag == "1"]
    for name in names:
        if name not in _COMPONENTS:
            raise KinematicsError(unknown("component", name, _COMPONENTS))
        if name.startswith("r") and not has_rotation:
            raise KinematicsError(f"--mask has {name}, but the goal has no rotation")
    return [component in names for component in _COMPONENTS]


def _tolerance(text: str | None, unit: str) -> float | None:
    return None if text is None else read_number(text, unit)


def _ik(arguments: argparse.Namespace) -> int:
    robot, quaternion = load(arguments).robot, given_rotation(arguments)
    if arguments.lock:
        robot = robot.lock(_values_by_name(robot, arguments.lock, arguments.degrees))
    result = robot.ik(
        make_pose(numbers(arguments.position, ["m"] * 3, "--position"), quaternion=quaternion),
        joint_values(robot, arguments.seed, arguments.degrees, arguments.frame) if arguments.seed else None,
        rest=joint_values(robot, arguments.rest, arguments.degrees, arguments.frame) if arguments.rest else None,
        max_distance=_tolerance(arguments.max_distance, "rad"),
        frame=arguments.frame,
        mask=_mask(arguments.mask, quaternion is not None),
        position_tolerance=_tolerance(arguments.position_tolerance, "m"),
        orientation_tolerance=_tolerance(arguments.orientation_tolerance, "rad"),
        max_iterations=arguments.max_iterations,
    )
    scales = _scales(robot, arguments.degrees)
    solutions, nearest = result.solutions / scales, result.nearest / scales
    if arguments.json:
        joints = {"joint_names": robot.joint_names, "degrees": arguments.degrees}
        show_json({**asdict(result), **joints, "solutions": solutions, "nearest": nearest})
    else:
        print(result.message, file=sys.stdout if result.success else sys.stderr)
        if result.success:
            _show_configurations(robot, "solutions", solutions)
        else:
            _show_configurations(robot, "nearest", nearest)
    return 0 if result.success else 1


def add_commands(commands: Any) -> None:
    text = "the pose of a frame for given joint values"
    fk = commands.add_parser("fk", help=text, description=f"{text}: rmc fk ur5e 0 -pi/2 0 0 0 0")
    add_robot(fk)
    values = fk.add_argument("q", nargs="+", metavar="Q", help="a value or NAME=VALUE for each joint, in rad and m")
    # With nargs="*", argparse would not take values that come after an option.
    values.required = False
    fk.add_argument("--from", dest="log", metavar="LOG", help="a file with joint values in rows; prints CSV")
    add_sample_options(fk)
    fk.add_argument("--frame", help="the frame to locate; the tip by default")
    fk.add_argument("--relative-to", metavar="FRAME", help="the base frame by default")
    add_output_options(fk)
    fk.set_defaults(run=_fk)

    text = "the joint values that reach a pose"
    ik = commands.add_parser("ik", help=text, description=f"{text}: rmc ik ur5e --position 0.4 0.2 0.3 --rpy pi 0 0")
    add_robot(ik)
    ik.add_argument(
        "--position", "--xyz", nargs="+", required=True, metavar="N", help="X Y Z in metres, in the base frame"
    )
    add_rotation_options(ik, required=False)
    ik.add_argument("--seed", nargs="+", metavar="Q", help="solutions come nearest to this first")
    ik.add_argument("--rest", nargs="+", metavar="Q", help="the posture that spare joints lean towards")
    ik.add_argument(
        "--lock", nargs="+", metavar="NAME=VALUE", help="joints to fix; the other options then leave them out"
    )
    ik.add_argument("--max-distance", metavar="D", help="how far any joint may be from the seed, in radians or metres")
    ik.add_argument("--frame", help="the frame to bring to the goal; the tip by default")
    ik.add_argument(
        "--mask", nargs="+", metavar="C", help="what matters, from x y z rx ry rz, or pointing; by default all given"
    )
    ik.add_argument("--position-tolerance", metavar="M", help="in metres; 1e-9 where it can be met, and else 1e-4")
    ik.add_argument("--orientation-tolerance", metavar="RAD", help="in radians; 1e-9, and else 1e-3")
    ik.add_argument("--max-iterations", type=int, default=DEFAULT_ITERATIONS, metavar="N", help="of a numerical search")
    ik.set_defaults(run=_ik)
