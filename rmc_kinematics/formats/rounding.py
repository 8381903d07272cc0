"""Angles that are evidently rounded, such as 1.5708 for pi/2: finding them, and making them exact."""

import math
import re
from dataclasses import replace

import numpy as np

from ..compute.arrays import Array
from ..robot.dh import Row, Table
from ..robot.joint import snap
from ..robot.model import Robot, robot_from_table, tree_of
from ..robot.survey import frame_poses, sample_configurations
from ..spatial.conversions import euler_from_matrix
from ..spatial.poses import make_pose
from ..spatial.quaternions import angle_between
from .notation.units import number_text
from .options import Options
from .source import Source
from .urdf.reader import read_urdf

# What CAD programs leave where there should be nothing, in metres and radians.
_NOISE = 1e-5
_TRIPLE = re.compile(r"""(\s(rpy|xyz)\s*=\s*["'])([^"'<>]{1,300})""")
_REVOLUTE_JOINT = re.compile(r"""(?s)<joint\s[^<>]*["']revolute["'](?:(?!</?joint).)*""")
_LIMIT = re.compile(
    r"""(\s(?:lower|upper)\s*=\s*["'])\s*([-+]?[0-9]{0,3}\.[0-9]+(?:[eE][-+]?[0-9]{1,2})?)\s*(?=["'])"""
)


def rounded_from(angle: float, step: float = 0.25 * math.pi) -> float | None:
    """The multiple of `step` that `angle` is a rounded or cut-off decimal of, if there is one other than 0."""
    exact = round(angle / step) * step
    decimals = len(number_text(angle).partition(".")[2])
    return exact if exact and decimals >= 2 and 1e-9 < abs(angle - exact) < 10.0**-decimals else None


def _exact_angle(angle: float) -> float:
    """Two decimals are evidence only for a right angle: 0.26 may be meant as it stands, and 0.2618 is 15 degrees."""
    fine = math.pi / 12.0
    nearest = round(angle / fine) * fine
    if abs(angle - nearest) < _NOISE:
        return nearest
    has_two_decimals = round(angle, 2) == angle
    return rounded_from(angle, 0.5 * math.pi if has_two_decimals else fine) or angle


def _exact_length(length: float) -> float:
    return 0.0 if abs(length) < _NOISE else length


def _exact_pose(pose: Array) -> Array:
    # At gimbal lock the typed angles cannot be told from the matrix, but right angles can.
    squared = np.rint(pose[:3, :3])
    result = make_pose(euler=[_exact_angle(round(angle, 10)) for angle in euler_from_matrix(pose[:3, :3]).tolist()])
    if np.abs(squared - pose[:3, :3]).max() < 2.0 * _NOISE:
        result[:3, :3] = squared
    elif np.abs(result - pose)[:3, :3].max() < 1e-9:
        result[:3, :3] = pose[:3, :3]
    result[:3, 3] = [_exact_length(length) for length in pose[:3, 3].tolist()]
    return snap(result)


def _exact_triple(match: re.Match[str]) -> str:
    exact = _exact_angle if match[2] == "rpy" else _exact_length
    try:
        typed = [float(word) for word in match[3].split()]
        numbers = list(map(exact, typed))
    except (ValueError, OverflowError):  # outside the joints, where nothing has checked it
        return match[0]
    return match[0] if numbers == typed else match[1] + " ".join(repr(number + 0.0) for number in numbers)


def _exact_limit(limit: float) -> float:
    """Limits are whole or half degrees on a data sheet. Fewer than four decimals are no evidence of one."""
    if not math.isfinite(limit) or round(limit, 3) == limit:
        return limit
    nearest = math.radians(round(2.0 * math.degrees(limit)) / 2.0)
    is_rounded = abs(limit - nearest) < _NOISE or rounded_from(limit, math.radians(0.5))
    return nearest if is_rounded else limit


def _exact_limits(kind: str, limits: tuple[float, float]) -> tuple[float, float]:
    return (_exact_limit(limits[0]), _exact_limit(limits[1])) if kind == "revolute" else limits


def _with_exact_limits(joint: re.Match[str]) -> str:
    def exact(limit: re.Match[str]) -> str:
        return f"{limit[1]}{_exact_limit(float(limit[2]))!r}"

    return _LIMIT.sub(exact, joint[0])


def _exact_row(row: Row) -> Row:
    limits = _exact_limits(row.kind, row.limits)
    return replace(row, alpha=_exact_angle(row.alpha), theta=_exact_angle(row.theta), limits=limits)


def _exact_table(table: Table) -> Table:
    tool = replace(table.tool, pose=_exact_pose(table.tool.pose)) if table.tool else None
    return replace(table, rows=tuple(map(_exact_row, table.rows)), base=_exact_pose(table.base), tool=tool)


def snapped(source: Source) -> Source:
    """The same robot with its rounded angles made exact, and CAD noise made 0."""
    robot, tree = source.robot, tree_of(source.robot)
    if source.urdf:
        text = _REVOLUTE_JOINT.sub(_with_exact_limits, _TRIPLE.sub(_exact_triple, source.urdf))
        return read_urdf(text, Options(tip=robot.tip))
    if source.table:
        table = _exact_table(source.table)
        return Source(robot_from_table(table, robot.tip), table)
    joints = [
        replace(joint, origin=_exact_pose(joint.origin), limits=_exact_limits(joint.kind, joint.limits))
        for joint in tree.joints
    ]
    return Source(Robot(robot.name, joints, tree.roots, robot.tip))


def greatest_difference(robot: Robot, other: Robot, count: int = 200) -> tuple[float, float]:
    """How far apart the tips of two versions of a robot get, in metres and radians, over `count` configurations."""
    q = sample_configurations(robot, count)
    one, two = (frame_poses(version, q)[robot.tip] for version in (robot, other))
    distance = np.linalg.norm(one[:, :3, 3] - two[:, :3, 3], axis=1).max()
    return float(distance), float(angle_between(one[:, :3, :3], two[:, :3, :3]).max())
