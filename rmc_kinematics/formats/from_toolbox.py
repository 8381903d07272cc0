"""A robot from a live `DHRobot` of the Robotics Toolbox for Python. The Toolbox is never imported."""

from typing import Any

import numpy as np

from ..errors import KinematicsError
from ..robot.dh import Row, Table, Tool
from ..robot.joint import IDENTITY, UNLIMITED
from ..robot.model import Robot, robot_from_table
from .from_arrays import limits_in_si, pose_in_si
from .notation.units import read_choice, to_si

_LINK_ATTRIBUTES = ("a", "alpha", "d", "theta", "offset", "sigma", "mdh")


def _links_of(robot: Any) -> list[Any]:
    links = getattr(robot, "links", None)
    has_links = isinstance(links, list | tuple) and len(links) > 0
    if has_links and all(hasattr(link, name) for link in robot.links for name in _LINK_ATTRIBUTES):
        return list(robot.links)
    raise KinematicsError(
        f"robot_from_toolbox needs a DHRobot, whose links have DH parameters, not a {type(robot).__name__}. "
        "For a model that was made from a URDF, give that file to load_robot"
    )


def _parameter(link: Any, name: str, number: int) -> float:
    value = getattr(link, name)
    try:
        if np.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise KinematicsError(f"link {number}: {name} is {value}, and must be a finite number; give symbols their values")


def _row(link: Any, number: int, length_unit: str) -> Row:
    """The Toolbox puts q + offset in place of the joint's own parameter: theta if it turns, and d if it slides."""
    kind = "prismatic" if link.sigma else "revolute"
    d_name, theta_name = ("offset", "theta") if link.sigma else ("d", "offset")
    a, alpha, d, theta = (_parameter(link, name, number) for name in ("a", "alpha", d_name, theta_name))
    # Before its release 1.0 the Toolbox called `isflip` just `flip`.
    is_flipped = getattr(link, "isflip", getattr(link, "flip", False))
    limits = UNLIMITED
    # A limit that was never set is None, or NaN in some releases.
    if (qlim := getattr(link, "qlim", None)) is not None and not np.all(np.not_equal(qlim, qlim)):
        limits = limits_in_si(qlim, kind, length_unit if link.sigma else "rad")
    a, d = to_si(a, length_unit), to_si(d, length_unit)
    return Row(f"joint_{number}", f"link_{number}", kind, a, alpha, d, theta, -1.0 if is_flipped else 1.0, limits)


def _matrix(pose: Any) -> Any:
    """The 4x4 array of an SE3, of an array, or of None."""
    if pose is None:
        return IDENTITY
    return getattr(pose, "A", pose)


def robot_from_toolbox(robot: Any, *, length_unit: str = "m") -> Robot:
    """The robot of a `DHRobot`, with its offsets, limits, flipped joints, base and tool.

    `length_unit` is that of the Toolbox model, which does not record one. The joints are `joint_1`, `joint_2` and so
    on. The tip is `tool` if the model has a tool, and else the last link's frame.
    """
    length_unit = read_choice("length_unit", length_unit)
    links = _links_of(robot)
    if len({bool(link.mdh) for link in links}) > 1:
        raise KinematicsError("the robot has both standard and modified links; all must be in one convention")
    convention = "modified" if links[0].mdh else "standard"
    rows = tuple(_row(link, number, length_unit) for number, link in enumerate(links, 1))
    base = pose_in_si(_matrix(getattr(robot, "base", None)), "base", length_unit)
    tool_pose = pose_in_si(_matrix(getattr(robot, "tool", None)), "tool", length_unit)
    tool = None if np.array_equal(tool_pose, IDENTITY) else Tool("tool", tool_pose)
    name = str(getattr(robot, "name", None) or "").strip() or "robot"
    return robot_from_table(Table(name, convention, rows, "base_link", base, tool, length_unit, "rad"))
