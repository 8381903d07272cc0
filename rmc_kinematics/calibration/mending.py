"""The corrected robot: the user's own, with the fitted changes, the slips mended, and a frame for the marker."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..compute.arrays import Array
from ..robot.dh import Names, Row, Tool
from ..robot.joint import Joint, Mimic
from ..robot.model import Robot, tree_of
from ..robot.tips import MARKER_JOINT
from ..spatial.conversions import euler_from_matrix
from ..spatial.poses import make_pose
from .arm import Arm
from .geometry import Parameter, calibrated_table, rounded, with_changes, with_joints, with_table
from .slips import Coupled, Reversed, Slip

_MARKER = "marker"


def _unused_names(robot: Robot) -> Names:
    return Names([*robot.frames, *tree_of(robot).by_name])


def _with_reversed_joint(robot: Robot, name: str) -> Robot:
    if table := calibrated_table(robot):
        rows = [replace(row, direction=-row.direction) if row.name == name else row for row in table.rows]
        return with_table(robot, replace(table, rows=tuple(rows)))
    joints = list(tree_of(robot).joints)
    joint = tree_of(robot).by_name[name]
    joints[joints.index(joint)] = replace(joint, axis=tuple(0.0 - component for component in joint.axis))
    return with_joints(robot, joints)


def _with_coupling(robot: Robot, name: str, mimic: Mimic) -> Robot:
    """A mimic joint on the same axis as the joint `name`. Every frame that the robot had stays where it belongs."""
    names = _unused_names(robot)
    joint_name, frame = names.new(f"{name}_coupling"), names.new(f"{name}_uncoupled")
    if table := calibrated_table(robot):
        rows = list(table.rows)
        index = [row.name for row in rows].index(name)
        row = rows[index]
        coupling = Row(joint_name, frame, "continuous", direction=row.direction, mimic=mimic)
        # A standard row begins on its joint's axis, and a modified row ends on it.
        if table.convention == "standard":
            rows[index : index + 1] = replace(coupling, parent=row.parent), replace(row, parent=None)
        else:
            rows[index : index + 1] = replace(row, frame=frame), replace(coupling, frame=row.frame)
        return with_table(robot, replace(table, rows=tuple(rows)))
    joints, joint = list(tree_of(robot).joints), tree_of(robot).by_name[name]
    joints[joints.index(joint)] = replace(joint, child=frame)
    return with_joints(
        robot, [*joints, Joint(joint_name, "continuous", frame, joint.child, axis=joint.axis, mimic=mimic)]
    )


def _without_earlier_marker(robot: Robot) -> Robot:
    """The marker of an earlier calibration of this tip gives way, unless something hangs on it."""
    tree, table = tree_of(robot), calibrated_table(robot)
    if _MARKER not in tree.leaves or _MARKER not in (joint.child for joint in tree.children[robot.tip]):
        return robot
    if table:
        return with_table(robot, replace(table, frames=tuple(each for each in table.frames if each.frame != _MARKER)))
    earlier = tree.by_child[_MARKER]
    return with_joints(robot, [joint for joint in tree.joints if joint is not earlier or joint.name != MARKER_JOINT])


def _with_marker(robot: Robot, tip_T_marker: Array) -> tuple[Robot, str]:
    robot = _without_earlier_marker(robot)
    names = _unused_names(robot)
    frame = names.new(_MARKER)
    if table := calibrated_table(robot):
        xyz = [rounded(length, table.length_unit) for length in tip_T_marker[:3, 3]]
        rpy = [rounded(angle, table.angle_unit) for angle in euler_from_matrix(tip_T_marker[:3, :3])]
        marker = Tool(frame, make_pose(xyz, euler=rpy), robot.tip)
        return with_table(robot, replace(table, frames=(*table.frames, marker))), frame
    joint = Joint(names.new(MARKER_JOINT), "fixed", robot.tip, frame, tip_T_marker)
    return with_joints(robot, [*tree_of(robot).joints, joint]), frame


def mended(
    arm: Arm, changes: Mapping[Parameter, float], slips: Sequence[Slip], tip_T_marker: Array
) -> tuple[Robot, str]:
    """The robot, and the name of its marker's frame. `arm` has the right convention already.

    Swapped joints change nothing here. That is nearly always a fault of the log, and the driver's names are right.
    """
    robot, names = with_changes(arm.robot, changes), arm.robot.joint_names
    for slip in slips:
        if isinstance(slip, Reversed):
            robot = _with_reversed_joint(robot, arm.joints[slip.joint].name)
    for slip in slips:
        if isinstance(slip, Coupled):
            robot = _with_coupling(robot, names[slip.column], Mimic(names[slip.neighbour], slip.factor))
    return _with_marker(robot, tip_T_marker)
