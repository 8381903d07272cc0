"""A robot's chain to its tip as a product of elementary transforms, in the terms of the user's own file.

For a DH table the parameters are the cells of its rows. For a URDF they are the origins of its moving joints.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ..compute.arrays import Array
from ..robot.dh import Row, Table
from ..robot.joint import Joint, frame_on_axis
from ..robot.model import Robot, robot_from_table, table_of, tree_of
from ..spatial.poses import make_pose

X, Y, Z = 0, 1, 2

# Between axes that are within 30 degrees of parallel, a small tilt would need a large change of d. So they get a beta.
_SINE_OF_NEARLY_PARALLEL = 0.5
# Changes are written to a nanometre, or about a nanoradian, in the table's own unit.
_SMALLEST_STEP = {"m": 1e-9, "cm": 1e-9, "mm": 1e-9, "in": 0.0254e-7, "rad": 1e-9, "deg": math.radians(1e-7)}


@dataclass(frozen=True)
class Parameter:
    """A turn about, or a shift along, the current frame's `axis`, by an amount that a fit may change.

    `owner` names a row or a joint, and `key` one of its numbers. `is_joint_zero` marks the joint's own offset.
    """

    owner: str
    key: str
    is_angle: bool
    axis: int
    nominal: float = 0.0
    is_joint_zero: bool = False

    def pose(self, change: float) -> Array:
        along_axis = (self.nominal + change) * np.eye(3)[self.axis]
        return make_pose(rotvec=along_axis) if self.is_angle else make_pose(along_axis)


@dataclass(frozen=True)
class JointMotion:
    """A turn about, or a slide along, z by `direction` times a joint's value."""

    slides: bool
    direction: float = 1.0


# An array is a constant pose.
Factor = Parameter | JointMotion | Array


def calibrated_table(robot: Robot) -> Table | None:
    """The table whose rows a calibration changes. There is none for a URDF, or a tip that is not one of its frames."""
    table = table_of(robot)
    if table and robot.tip in table.named_frames:
        return table
    return None


def _factors_of_row(row: Row, convention: str) -> list[Factor]:
    """Modified: Rx(alpha) Tx(a) Ry(beta) Rz(theta) Tz(d). Standard: Rz(theta) Tz(d) Rx(alpha) Tx(a) Ry(beta)."""
    slides, turns = row.kind == "prismatic", row.kind in ("revolute", "continuous")
    along_x: list[Factor] = [
        Parameter(row.name, "alpha", True, X, row.alpha),
        Parameter(row.name, "a", False, X, row.a),
    ]
    if row.beta or abs(math.sin(row.alpha)) < _SINE_OF_NEARLY_PARALLEL:
        along_x.append(Parameter(row.name, "beta", True, Y, row.beta))
    along_z: list[Factor] = [
        Parameter(row.name, "theta", True, Z, row.theta, is_joint_zero=turns),
        Parameter(row.name, "d", False, Z, row.d, is_joint_zero=slides),
    ]
    if slides or turns:
        along_z.append(JointMotion(slides, row.direction))
    return along_x + along_z if convention == "modified" else along_z + along_x


def _factors_of_origin(joint: Joint) -> list[Parameter | Array]:
    """From the parent to a frame whose z is the joint's axis."""
    shifts = [Parameter(joint.name, key, False, axis, float(joint.origin[axis, 3])) for axis, key in enumerate("xyz")]
    onto_axis = frame_on_axis(joint.axis)
    onto_axis[:3, :3] = joint.origin[:3, :3] @ onto_axis[:3, :3]
    tilts = [Parameter(joint.name, "first tilt", True, X), Parameter(joint.name, "second tilt", True, Y)]
    twist = [Parameter(joint.name, "twist", True, Z)] if joint.slides else []
    return [*shifts, onto_axis, *tilts, *twist, Parameter(joint.name, "zero", not joint.slides, Z, is_joint_zero=True)]


def _factors_of_joint(joint: Joint) -> list[Factor]:
    if not joint.moves:
        return [joint.origin]
    return [*_factors_of_origin(joint), JointMotion(joint.slides), frame_on_axis(joint.axis).T]


def chain_factors(robot: Robot) -> list[Factor]:
    """The factors whose product is base_T_tip."""
    chain, table = tree_of(robot).lineage(robot.tip), calibrated_table(robot)
    if table is None:
        return [factor for joint in chain for factor in _factors_of_joint(joint)]
    frames_on_chain = {joint.child for joint in chain}
    factors: list[Factor] = [table.base] if table.rows[0].frame in frames_on_chain else []
    for row in table.rows:
        if row.frame in frames_on_chain:
            factors += _factors_of_row(row, table.convention)
    return factors + [fixed.pose for fixed in table.fixed_frames if fixed.frame in frames_on_chain]


def with_table(robot: Robot, table: Table) -> Robot:
    return robot_from_table(table, robot.tip)


def with_joints(robot: Robot, joints: Sequence[Joint]) -> Robot:
    return Robot(robot.name, joints, tree_of(robot).roots, robot.tip)


def rounded(value: float, unit: str) -> float:
    """In metres or radians, and short when it is written in `unit`."""
    return round(value / _SMALLEST_STEP[unit]) * _SMALLEST_STEP[unit]


def _changed_row(row: Row, table: Table, changes: Mapping[Parameter, float]) -> Row:
    values: dict = {}
    for parameter, change in changes.items():
        if parameter.owner == row.name:
            unit = table.angle_unit if parameter.is_angle else table.length_unit
            is_quarter_turn = parameter.is_angle and change % (0.5 * math.pi) == 0.0
            values[parameter.key] = parameter.nominal + (change if is_quarter_turn else rounded(change, unit))
    return replace(row, **values)


def _changed_joint(joint: Joint, changes: Mapping[Parameter, float]) -> Joint:
    if not any(parameter.owner == joint.name for parameter in changes):
        return joint
    poses = [
        factor.pose(changes.get(factor, 0.0)) if isinstance(factor, Parameter) else factor
        for factor in _factors_of_origin(joint)
    ]
    return replace(joint, origin=reduce(np.matmul, poses) @ frame_on_axis(joint.axis).T)


def with_changes(robot: Robot, changes: Mapping[Parameter, float]) -> Robot:
    """The robot with an amount added to some of the parameters of its `chain_factors`."""
    if table := calibrated_table(robot):
        return with_table(robot, replace(table, rows=tuple(_changed_row(row, table, changes) for row in table.rows)))
    return with_joints(robot, [_changed_joint(joint, changes) for joint in tree_of(robot).joints])
