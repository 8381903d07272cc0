"""The parameters of a robot's geometry: its chain from base to tip, factored into elementary transforms.

The parameters are those of the user's own file, so that a fitted change can be written straight back. For a DH table
they are the cells of its rows. For a URDF they are the origins of its moving joints.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from ..robot.dh import Row, Table
from ..robot.joint import Joint, frame_on_axis
from ..robot.model import Robot, table_of, tree_of
from ..spatial.poses import make_pose

X, Y, Z = 0, 1, 2

# Between axes that are within 30 degrees of parallel, a small tilt would need a large change of d. Such a row gets
# Hayati's parameter beta, a rotation about y.
_SINE_OF_NEARLY_PARALLEL = 0.5


@dataclass(frozen=True)
class Parameter:
    """A rotation about, or a translation along, one `axis` of the current frame, by an amount that a fit may change.

    `owner` names a row or a joint, and `key` one of its numbers, such as "alpha". `nominal` is that number in the
    user's file, in radians or metres. `is_joint_zero` marks the offset that is added to the joint's own value.
    """

    owner: str
    key: str
    is_angle: bool
    axis: int
    nominal: float
    is_joint_zero: bool

    def pose(self, change: float) -> Array:
        """Return the transform (4, 4) by the amount nominal + change."""
        along_axis = (self.nominal + change) * np.eye(3)[self.axis]
        return make_pose(rotvec=along_axis) if self.is_angle else make_pose(along_axis)


def rotation_parameter(owner: str, key: str, axis: int, nominal: float = 0.0, is_joint_zero: bool = False) -> Parameter:
    return Parameter(owner, key, is_angle=True, axis=axis, nominal=nominal, is_joint_zero=is_joint_zero)


def translation_parameter(
    owner: str, key: str, axis: int, nominal: float = 0.0, is_joint_zero: bool = False
) -> Parameter:
    return Parameter(owner, key, is_angle=False, axis=axis, nominal=nominal, is_joint_zero=is_joint_zero)


@dataclass(frozen=True)
class JointMotion:
    """A rotation about z, or a translation along it, by `direction` (1 or -1) times a joint's value."""

    is_prismatic: bool
    direction: float = 1.0


# A factor that is an array is a constant pose (4, 4).
Factor = Parameter | JointMotion | Array


def calibrated_table(robot: Robot) -> Table | None:
    """Return the DH table whose rows a calibration changes. There is none for a URDF, or if the tip is not in it."""
    table = table_of(robot)
    if table and robot.tip in table.named_frames:
        return table
    return None


def _factors_of_row(row: Row, convention: str) -> list[Factor]:
    """Return the factors of a DH row, in which J is the joint's motion:

    modified:   Rx(alpha) Tx(a) Ry(beta)   Rz(theta) Tz(d) J
    standard:   Rz(theta) Tz(d) J   Rx(alpha) Tx(a) Ry(beta)
    """
    is_prismatic, is_revolute = row.kind == "prismatic", row.kind in ("revolute", "continuous")
    along_x: list[Factor] = [
        rotation_parameter(row.name, "alpha", X, row.alpha),
        translation_parameter(row.name, "a", X, row.a),
    ]
    if row.beta or abs(math.sin(row.alpha)) < _SINE_OF_NEARLY_PARALLEL:
        along_x.append(rotation_parameter(row.name, "beta", Y, row.beta))
    along_z: list[Factor] = [
        rotation_parameter(row.name, "theta", Z, row.theta, is_joint_zero=is_revolute),
        translation_parameter(row.name, "d", Z, row.d, is_joint_zero=is_prismatic),
    ]
    if is_prismatic or is_revolute:
        along_z.append(JointMotion(is_prismatic, row.direction))
    return along_x + along_z if convention == "modified" else along_z + along_x


def factors_of_origin(joint: Joint) -> list[Parameter | Array]:
    """Return the factors from a URDF joint's parent to a frame whose z is the joint's axis:

        revolute:    Tx(x) Ty(y) Tz(z) A Rx(first tilt) Ry(second tilt) Rz(zero)
        prismatic:   Tx(x) Ty(y) Tz(z) A Rx(first tilt) Ry(second tilt) Rz(twist) Tz(zero)

    The constant A is the origin's rotation, followed by one that takes z onto the axis.
    """
    name = joint.name
    position = [translation_parameter(name, key, axis, float(joint.origin[axis, 3])) for axis, key in enumerate("xyz")]
    onto_axis = frame_on_axis(joint.axis)
    onto_axis[:3, :3] = joint.origin[:3, :3] @ onto_axis[:3, :3]
    tilts = [rotation_parameter(name, "first tilt", X), rotation_parameter(name, "second tilt", Y)]
    if joint.slides:
        along_z = [rotation_parameter(name, "twist", Z), translation_parameter(name, "zero", Z, is_joint_zero=True)]
    else:
        along_z = [rotation_parameter(name, "zero", Z, is_joint_zero=True)]
    return [*position, onto_axis, *tilts, *along_z]


def _factors_of_joint(joint: Joint) -> list[Factor]:
    """Return the factors from a URDF joint's parent to its child."""
    if not joint.moves:
        return [joint.origin]
    back_from_axis = frame_on_axis(joint.axis).T
    return [*factors_of_origin(joint), JointMotion(joint.slides), back_from_axis]


def chain_factors(robot: Robot) -> list[Factor]:
    """Return the factors whose product is base_T_tip."""
    joints, table = tree_of(robot).lineage(robot.tip), calibrated_table(robot)
    if table is None:
        return [factor for joint in joints for factor in _factors_of_joint(joint)]
    frames_on_chain = {joint.child for joint in joints}
    factors: list[Factor] = []
    if table.rows[0].frame in frames_on_chain:
        factors.append(table.base)
    for row in table.rows:
        if row.frame in frames_on_chain:
            factors += _factors_of_row(row, table.convention)
    return factors + [fixed.pose for fixed in table.fixed_frames if fixed.frame in frames_on_chain]
