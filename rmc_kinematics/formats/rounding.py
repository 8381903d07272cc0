"""Replace a robot's evidently rounded angles by exact ones, such as 1.5708 by pi/2. This is `rmc convert --snap`."""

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
from .exact_angles import EXACT_WITHIN, nearest_multiple, nearest_right_angles, rounded_from
from .options import Options
from .source import Source
from .urdf.reader import read_urdf

# CAD programs leave errors up to this size, in metres and radians, in numbers that should be exact.
_CAD_NOISE = 1e-5
_FIFTEEN_DEGREES = math.pi / 12.0
_HALF_A_DEGREE = math.radians(0.5)
# Euler angles from a matrix are rounded to this many decimals, which gives back the short decimals that were typed.
_EULER_DECIMALS = 10

# A URDF is edited as text, so that all else in it stays as it was written. Each pattern's first group is kept.
# ` rpy="1.5708 0 0` or ` xyz="0 1e-7 0.2`
_TRIPLE = re.compile(r"""(\s(rpy|xyz)\s*=\s*["'])([^"'<>]{1,300})""")
# From `<joint name="elbow" type="revolute"` up to the joint's end tag.
_REVOLUTE_JOINT = re.compile(r"""(?s)<joint\s[^<>]*["']revolute["'](?:(?!</?joint).)*""")
# ` lower="-2.9671`
_LIMIT = re.compile(
    r"""(\s(?:lower|upper)\s*=\s*["'])\s*([-+]?[0-9]{0,3}\.[0-9]+(?:[eE][-+]?[0-9]{1,2})?)\s*(?=["'])"""
)


def _exact_angle(angle: float) -> float:
    """Return the multiple of 15 degrees that an angle evidently stands for, or else the angle itself."""
    nearest = nearest_multiple(angle, _FIFTEEN_DEGREES)
    if abs(angle - nearest) < _CAD_NOISE:
        return nearest
    # Two decimals are evidence only for a right angle: 0.26 may be meant as it stands, but 0.2618 is 15 degrees.
    has_two_decimals = round(angle, 2) == angle
    step = 0.5 * math.pi if has_two_decimals else _FIFTEEN_DEGREES
    return rounded_from(angle, step) or angle


def _exact_length(length: float) -> float:
    return 0.0 if abs(length) < _CAD_NOISE else length


def _exact_rotation(rotation: Array) -> Array:
    """Return a 3x3 rotation with its roll, pitch and yaw made exact."""
    right_angles = nearest_right_angles(rotation)
    # An entry of the matrix depends on several angles, so it is allowed more noise than one angle is.
    if right_angles.error < 2.0 * _CAD_NOISE:
        return right_angles.rotation
    typed = [round(angle, _EULER_DECIMALS) for angle in euler_from_matrix(rotation).tolist()]
    exact = make_pose(euler=[_exact_angle(angle) for angle in typed])[:3, :3]
    # If no angle was rounded, the original is more accurate than its round trip through Euler angles.
    is_unchanged = np.abs(exact - rotation).max() < EXACT_WITHIN
    return rotation if is_unchanged else exact


def _exact_pose(pose: Array) -> Array:
    result = np.eye(4)
    result[:3, :3] = _exact_rotation(pose[:3, :3])
    result[:3, 3] = [_exact_length(length) for length in pose[:3, 3].tolist()]
    return snap(result)


def _exact_limit(limit: float) -> float:
    """Return the whole or half degree, as data sheets give them, that a limit in radians evidently stands for."""
    # Half degrees are only 0.009 rad apart, so fewer than four decimals are no evidence of one.
    if not math.isfinite(limit) or round(limit, 3) == limit:
        return limit
    nearest = math.radians(nearest_multiple(math.degrees(limit), 0.5))
    if abs(limit - nearest) < _CAD_NOISE or rounded_from(limit, _HALF_A_DEGREE):
        return nearest
    return limit


def _exact_limits(kind: str, limits: tuple[float, float]) -> tuple[float, float]:
    if kind != "revolute":
        return limits
    lower, upper = limits
    return _exact_limit(lower), _exact_limit(upper)


def _exact_triple_text(match: re.Match[str]) -> str:
    """Return the replacement for a match of `_TRIPLE`."""
    start, attribute, text = match.groups()
    make_exact = _exact_angle if attribute == "rpy" else _exact_length
    try:
        typed = [float(word) for word in text.split()]
        exact = [make_exact(number) for number in typed]
    except (ValueError, OverflowError):  # The reader has checked only the numbers inside joints.
        return match[0]
    if exact == typed:
        return match[0]
    return start + " ".join(repr(number + 0.0) for number in exact)  # Adding 0.0 turns -0.0 into 0.0.


def _exact_limit_text(match: re.Match[str]) -> str:
    """Return the replacement for a match of `_LIMIT`."""
    start, number = match.groups()
    return start + repr(_exact_limit(float(number)))


def _exact_urdf(text: str) -> str:
    text = _TRIPLE.sub(_exact_triple_text, text)
    return _REVOLUTE_JOINT.sub(lambda joint: _LIMIT.sub(_exact_limit_text, joint[0]), text)


def _exact_row(row: Row) -> Row:
    limits = _exact_limits(row.kind, row.limits)
    return replace(row, alpha=_exact_angle(row.alpha), theta=_exact_angle(row.theta), limits=limits)


def _exact_table(table: Table) -> Table:
    tool = replace(table.tool, pose=_exact_pose(table.tool.pose)) if table.tool else None
    return replace(table, rows=tuple(map(_exact_row, table.rows)), base=_exact_pose(table.base), tool=tool)


def snapped(source: Source) -> Source:
    """Return the same robot with its rounded angles made exact, and CAD noise made 0."""
    robot, tree = source.robot, tree_of(source.robot)
    if source.urdf:
        return read_urdf(_exact_urdf(source.urdf), Options(tip=robot.tip))
    if source.table:
        table = _exact_table(source.table)
        return Source(robot_from_table(table, robot.tip), table)
    joints = [
        replace(joint, origin=_exact_pose(joint.origin), limits=_exact_limits(joint.kind, joint.limits))
        for joint in tree.joints
    ]
    return Source(Robot(robot.name, joints, tree.roots, robot.tip))


def greatest_difference(robot: Robot, other: Robot, count: int = 200) -> tuple[float, float]:
    """Return the largest distance (m) and angle (rad) between the tips of two robots, over `count` configurations."""
    q = sample_configurations(robot, count)
    one, two = (frame_poses(version, q)[robot.tip] for version in (robot, other))
    distance = np.linalg.norm(one[:, :3, 3] - two[:, :3, 3], axis=1).max()
    return float(distance), float(angle_between(one[:, :3, :3], two[:, :3, :3]).max())
