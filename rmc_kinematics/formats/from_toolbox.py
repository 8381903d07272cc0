"""Build a robot from a live `DHRobot` of the Robotics Toolbox for Python, without importing the Toolbox."""

from typing import Any

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError
from ..robot.dh import FixedFrame, Row, Table
from ..robot.joint import IDENTITY, UNLIMITED
from ..robot.model import Robot, robot_from_table
from .from_arrays import limits_in_si, pose_in_si
from .notation.units import read_choice, to_si

_LINK_ATTRIBUTES = ("a", "alpha", "d", "theta", "offset", "sigma", "mdh")


def _links_of(robot: Any) -> list[Any]:
    """Return the links of a `DHRobot`, which is recognised by their attributes."""
    links = getattr(robot, "links", None)
    has_links = isinstance(links, list | tuple) and len(links) > 0
    if has_links and all(hasattr(link, name) for link in robot.links for name in _LINK_ATTRIBUTES):
        return list(robot.links)
    raise KinematicsError(
        f"robot_from_toolbox needs a DHRobot, whose links have DH parameters, not a {type(robot).__name__}. "
        "For a model that was made from a URDF, give that file to load_robot"
    )


def _parameter(link: Any, name: str, number: int) -> float:
    """Return the DH parameter `name` of a link as a float. `number` is the link's, for the error."""
    value = getattr(link, name)
    try:
        if np.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise KinematicsError(f"link {number}: {name} is {value}, and must be a finite number; give symbols their values")


def _limits(link: Any, kind: str, length_unit: str) -> tuple[float, float]:
    """Return a link's limits in metres or radians. Limits that were never set are None, or NaN in some releases."""
    qlim = getattr(link, "qlim", None)
    # Only NaN differs from itself. Unlike `np.isnan`, this test also takes entries that are not numbers.
    if qlim is None or np.all(np.not_equal(qlim, qlim)):
        return UNLIMITED
    return limits_in_si(qlim, kind, length_unit if kind == "prismatic" else "rad")


def _row(link: Any, number: int, length_unit: str) -> Row:
    """Return a link's DH row. The Toolbox uses theta = q + offset if it is revolute, and else d = q + offset."""
    if link.sigma:
        kind, attributes = "prismatic", ("a", "alpha", "offset", "theta")
    else:
        kind, attributes = "revolute", ("a", "alpha", "d", "offset")
    a, alpha, d, theta = (_parameter(link, name, number) for name in attributes)
    a, d = to_si(a, length_unit), to_si(d, length_unit)
    # Before its release 1.0 the Toolbox called `isflip` just `flip`.
    is_flipped = getattr(link, "isflip", getattr(link, "flip", False))
    direction = -1.0 if is_flipped else 1.0
    limits = _limits(link, kind, length_unit)
    return Row(f"joint_{number}", f"link_{number}", kind, a, alpha, d, theta, direction, limits)


def _pose(robot: Any, name: str, length_unit: str) -> Array:
    """Return the robot's `base` or `tool` as a 4x4 pose in metres. The Toolbox has an SE3, an array or None."""
    pose = getattr(robot, name, None)
    matrix = IDENTITY if pose is None else getattr(pose, "A", pose)
    return pose_in_si(matrix, name, length_unit)


def robot_from_toolbox(robot: Any, *, length_unit: str = "m") -> Robot:
    """Return the robot of a `DHRobot`, with its offsets, limits, flipped joints, base and tool.

    `length_unit` is that of the Toolbox model, which does not record one. The joints are `joint_1`, `joint_2` and so
    on. The tip is `tool` if the model has a tool, and else the last link's frame.
    """
    length_unit = read_choice("length_unit", length_unit)
    links = _links_of(robot)
    if len({bool(link.mdh) for link in links}) > 1:
        raise KinematicsError("the robot has both standard and modified links; all must be in one convention")
    convention = "modified" if links[0].mdh else "standard"
    rows = tuple(_row(link, number, length_unit) for number, link in enumerate(links, 1))
    base = _pose(robot, "base", length_unit)
    tool_pose = _pose(robot, "tool", length_unit)
    tool = None if np.array_equal(tool_pose, IDENTITY) else FixedFrame("tool", tool_pose)
    name = str(getattr(robot, "name", None) or "").strip() or "robot"
    return robot_from_table(Table(name, convention, rows, "base_link", base, tool, length_unit, "rad"))
