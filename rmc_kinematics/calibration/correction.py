"""Building the corrected robot: the user's own, with the fitted changes, the slips mended, and a frame for the marker.

A robot that has a DH table is changed in its rows, so that it can be written as a table again. Any other robot is
changed in its joints.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ..compute.arrays import Array
from ..robot.dh import FixedFrame, Row, Table, UniqueNames
from ..robot.joint import Joint, Mimic, frame_on_axis
from ..robot.model import Robot, robot_from_table, tree_of
from ..robot.tips import MARKER_JOINT
from ..spatial.conversions import euler_from_matrix
from ..spatial.poses import make_pose
from .arm import NominalArm
from .parameters import Parameter, calibrated_table, factors_of_origin
from .slips import Coupled, Reversed, Slip

_MARKER_FRAME = "marker"
# A change is rounded to about a nanometre or a nanoradian. Each step is in SI units, and is a power of ten in the unit
# of its key, so that the table's numbers stay short.
_ROUNDING_STEPS = {"m": 1e-9, "cm": 1e-9, "mm": 1e-9, "in": 0.0254e-7, "rad": 1e-9, "deg": math.radians(1e-7)}


def with_table(robot: Robot, table: Table) -> Robot:
    """Return the robot of another table, with the same tip."""
    return robot_from_table(table, robot.tip)


def _with_joints(robot: Robot, joints: Sequence[Joint]) -> Robot:
    return Robot(robot.name, joints, tree_of(robot).roots, robot.tip)


def _joints_with_one_replaced(robot: Robot, changed: Joint) -> list[Joint]:
    return [changed if joint.name == changed.name else joint for joint in tree_of(robot).joints]


def _unused_names(robot: Robot) -> UniqueNames:
    return UniqueNames([*robot.frames, *tree_of(robot).by_name])


def _rounded(value: float, unit: str) -> float:
    """Round a value in metres or radians, so that it is short when it is written in `unit`."""
    return round(value / _ROUNDING_STEPS[unit]) * _ROUNDING_STEPS[unit]


def _changed_row(row: Row, table: Table, changes: Mapping[Parameter, float]) -> Row:
    cells: dict = {}
    for parameter, change in changes.items():
        if parameter.owner != row.name:
            continue
        # A slip of whole quarter turns is exact, and rounding would spoil it.
        is_exact = parameter.is_angle and change % (0.5 * math.pi) == 0.0
        if not is_exact:
            change = _rounded(change, table.angle_unit if parameter.is_angle else table.length_unit)
        cells[parameter.key] = parameter.nominal + change
    return replace(row, **cells)


def _changed_joint(joint: Joint, changes: Mapping[Parameter, float]) -> Joint:
    if not any(parameter.owner == joint.name for parameter in changes):
        return joint
    poses = [
        factor.pose(changes.get(factor, 0.0)) if isinstance(factor, Parameter) else factor
        for factor in factors_of_origin(joint)
    ]
    back_from_axis = frame_on_axis(joint.axis).T
    return replace(joint, origin=reduce(np.matmul, poses) @ back_from_axis)


def _with_changes(robot: Robot, changes: Mapping[Parameter, float]) -> Robot:
    """Return the robot with an amount added to some of the parameters of its `chain_factors`."""
    if table := calibrated_table(robot):
        rows = tuple(_changed_row(row, table, changes) for row in table.rows)
        return with_table(robot, replace(table, rows=rows))
    return _with_joints(robot, [_changed_joint(joint, changes) for joint in tree_of(robot).joints])


def _with_reversed_joint(robot: Robot, name: str) -> Robot:
    if table := calibrated_table(robot):
        rows = [replace(row, direction=-row.direction) if row.name == name else row for row in table.rows]
        return with_table(robot, replace(table, rows=tuple(rows)))
    joint = tree_of(robot).by_name[name]
    # Subtracting from 0.0 gives no -0.0, as negating would.
    reversed_joint = replace(joint, axis=tuple(0.0 - component for component in joint.axis))
    return _with_joints(robot, _joints_with_one_replaced(robot, reversed_joint))


def _table_with_coupling(table: Table, name: str, mimic: Mimic, new_joint: str, new_frame: str) -> Table:
    """Return the table with a mimic row next to the row `name`."""
    index = [row.name for row in table.rows].index(name)
    row = table.rows[index]
    coupling = Row(new_joint, new_frame, "continuous", direction=row.direction, mimic=mimic)
    # A standard row begins on its joint's axis, and a modified row ends on it.
    if table.convention == "standard":
        pair = replace(coupling, parent=row.parent), replace(row, parent=None)
    else:
        pair = replace(row, frame=new_frame), replace(coupling, frame=row.frame)
    return replace(table, rows=(*table.rows[:index], *pair, *table.rows[index + 1 :]))


def _with_coupling(robot: Robot, name: str, mimic: Mimic) -> Robot:
    """Add a mimic joint on the axis of the joint `name`. The frame of that joint's link comes after both."""
    names = _unused_names(robot)
    new_joint, new_frame = names.new(f"{name}_coupling"), names.new(f"{name}_uncoupled")
    if table := calibrated_table(robot):
        return with_table(robot, _table_with_coupling(table, name, mimic, new_joint, new_frame))
    joint = tree_of(robot).by_name[name]
    coupling = Joint(new_joint, "continuous", new_frame, joint.child, axis=joint.axis, mimic=mimic)
    return _with_joints(robot, [*_joints_with_one_replaced(robot, replace(joint, child=new_frame)), coupling])


def _without_earlier_marker(robot: Robot) -> Robot:
    """Remove the marker that an earlier calibration put on this tip, unless another frame hangs on it."""
    tree = tree_of(robot)
    is_on_tip = any(joint.child == _MARKER_FRAME for joint in tree.children[robot.tip])
    if not (_MARKER_FRAME in tree.leaves and is_on_tip):
        return robot
    if table := calibrated_table(robot):
        other_frames = tuple(each for each in table.frames if each.frame != _MARKER_FRAME)
        return with_table(robot, replace(table, frames=other_frames))
    marker_joint = tree.by_child[_MARKER_FRAME]
    if marker_joint.name != MARKER_JOINT:
        # A calibration would have given it that name, so this frame is the user's own.
        return robot
    return _with_joints(robot, [joint for joint in tree.joints if joint is not marker_joint])


def _with_marker(robot: Robot, tip_T_marker: Array) -> tuple[Robot, str]:
    """Return the robot with a fixed frame at the marker, and that frame's name."""
    robot = _without_earlier_marker(robot)
    names = _unused_names(robot)
    frame = names.new(_MARKER_FRAME)
    if table := calibrated_table(robot):
        xyz = [_rounded(length, table.length_unit) for length in tip_T_marker[:3, 3]]
        rpy = [_rounded(angle, table.angle_unit) for angle in euler_from_matrix(tip_T_marker[:3, :3])]
        marker = FixedFrame(frame, make_pose(xyz, euler=rpy), robot.tip)
        return with_table(robot, replace(table, frames=(*table.frames, marker))), frame
    joint = Joint(names.new(MARKER_JOINT), "fixed", robot.tip, frame, tip_T_marker)
    return _with_joints(robot, [*tree_of(robot).joints, joint]), frame


def corrected_robot(
    arm: NominalArm, changes: Mapping[Parameter, float], slips: Sequence[Slip], tip_T_marker: Array
) -> tuple[Robot, str]:
    """Return the corrected robot, and the name of its marker's frame.

    `arm` is in the right DH convention already, and `changes` include the wrong values among the slips. Swapped joints
    change nothing here. A swap is nearly always a fault of the log, and the driver's names are right.
    """
    robot, names = _with_changes(arm.robot, changes), arm.robot.joint_names
    for slip in slips:
        if isinstance(slip, Reversed):
            robot = _with_reversed_joint(robot, arm.joints[slip.joint].name)
    # A coupling copies its joint's direction, so it comes after the reversals.
    for slip in slips:
        if isinstance(slip, Coupled):
            robot = _with_coupling(robot, names[slip.driven], Mimic(names[slip.neighbour], slip.factor))
    return _with_marker(robot, tip_T_marker)
