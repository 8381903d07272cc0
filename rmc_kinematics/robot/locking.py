"""`Robot.lock`: turn moving joints into fixed ones, at given values."""

from collections.abc import Mapping

import numpy as np

from ..compute.arrays import as_finite
from ..errors import KinematicsError, quoted
from ..spatial.poses import make_pose
from .joint import Joint
from .joint_values import check_joint_name
from .tree import Tree

# A value may be this far past a limit by rounding alone.
_ROUNDING = 1e-9


def read_locks(tree: Tree, values: Mapping[str, float]) -> dict[str, float]:
    """Return a caller's values as floats. Each must be for an independent joint, and within its limits."""
    if not isinstance(values, Mapping):
        raise KinematicsError(f"lock takes a dictionary of joint names and values, not {quoted(values)}")
    checked = {}
    for name, given in values.items():
        check_joint_name(name, tree)
        value = as_finite(given, (), f"the value of {name}")
        lower, upper = tree.by_name[name].limits
        if value.ndim or not lower - _ROUNDING <= value <= upper + _ROUNDING:
            limits = f"from {lower:.6g} to {upper:.6g}"
            raise KinematicsError(f"{name} must be locked at one number {limits}, not at {quoted(value.tolist())}")
        checked[name] = float(value)
    return checked


def _fixed_at(joint: Joint, value: float) -> Joint:
    """Return a fixed joint whose origin includes the motion of `joint` by `value`."""
    along_axis = value * np.array(joint.axis)
    motion = make_pose(along_axis) if joint.slides else make_pose(rotvec=along_axis)
    return Joint(joint.name, "fixed", joint.parent, joint.child, joint.origin @ motion)


def locked_joints(tree: Tree, values: Mapping[str, float]) -> list[Joint]:
    """Return every joint of the tree, with those in `values`, and the joints that mimic them, made fixed."""
    joints = []
    for joint in tree.joints:
        drive = tree.drive.get(joint.name)
        if drive and drive.joint in values:
            joints.append(_fixed_at(joint, drive.multiplier * values[drive.joint] + drive.offset))
        else:
            joints.append(joint)
    return joints
