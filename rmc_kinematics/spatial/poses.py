"""Homogeneous transforms: (..., 4, 4) in space and (..., 3, 3) in the plane.

`a_T_b` = [[R, p], [0, 1]] is the pose of frame b in frame a. It takes coordinates x in b to R x + p in a.
"""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_array, as_finite, common_batch
from ..compute.formula import Components, Math
from ..compute.function import Function
from ..errors import KinematicsError
from . import conversions, formulas
from .rotations import rotation_z

# A pose in the plane is these rows and columns of a pose in space. It lacks those of z.
_PLANAR = np.array([0, 1, 3])
# The last row may differ from 0 0 0 1 by this much in all, which allows for rounding and for nothing else.
_LAST_ROW_TOLERANCE = 1e-9


def repair_pose(m: Math, pose: Components) -> Components:
    """Check the 16 entries of a pose, and return them with the rotation repaired and the last row exact."""
    r11, r12, r13, x, r21, r22, r23, y, r31, r32, r33, z, zero_1, zero_2, zero_3, one = pose
    m.require(m.finite(x, y, z), formulas.NOT_FINITE)
    last_row_error = abs(zero_1) + abs(zero_2) + abs(zero_3) + abs(one - 1.0)
    m.require(last_row_error <= _LAST_ROW_TOLERANCE, "has a last row other than 0 ... 0 1")
    rotation = r11, r12, r13, r21, r22, r23, r31, r32, r33
    r11, r12, r13, r21, r22, r23, r31, r32, r33 = formulas.repair_matrix(m, rotation)
    return r11, r12, r13, x, r21, r22, r23, y, r31, r32, r33, z, 0.0, 0.0, 0.0, 1.0


_REPAIR_POSE = Function(repair_pose, (4, 4), (4, 4), "pose")


def as_spatial_pose(pose: ArrayLike) -> Array:
    """Return a checked copy of 4x4 poses, with drifted rotations repaired."""
    return _REPAIR_POSE.of(pose)


def _as_pose(pose: ArrayLike) -> Array:
    """Return a checked copy of 4x4 or 3x3 poses. One in the plane is checked as a pose in space with z = 0."""
    array = as_array(pose, (), "pose")
    if array.shape[-2:] != (3, 3):
        return as_spatial_pose(array)
    in_space = np.zeros(array.shape[:-2] + (4, 4))
    in_space[..., 2, 2] = 1.0
    in_space[..., _PLANAR[:, None], _PLANAR] = array
    return as_spatial_pose(in_space)[..., _PLANAR[:, None], _PLANAR]


def _assemble(rotation: Array, position: Array) -> Array:
    """Return [[R, p], [0, 1]], in space or in the plane."""
    size = position.shape[-1]
    pose = np.zeros(common_batch(rotation.shape[:-2], position.shape[:-1]) + (size + 1, size + 1))
    pose[..., :size, :size], pose[..., :size, size], pose[..., size, size] = rotation, position, 1.0
    return pose


def _rotate(pose: Array, vectors: Array) -> Array:
    """Return R v, where R is the rotation of the pose."""
    common_batch(pose.shape[:-2], vectors.shape[:-1])
    return np.einsum("...ij,...j->...i", pose[..., :-1, :-1], vectors)


def make_pose(
    position: ArrayLike = (0.0, 0.0, 0.0),
    *,
    quaternion: ArrayLike | None = None,
    matrix: ArrayLike | None = None,
    euler: ArrayLike | None = None,
    rotvec: ArrayLike | None = None,
    axis_angle: tuple[ArrayLike, ArrayLike] | None = None,
    axes: str = "sxyz",
    degrees: bool = False,
) -> Array:
    """Return a 4x4 pose from a position and at most one form of rotation. `axes` and `degrees` go with `euler`."""
    forms = {"quaternion": quaternion, "matrix": matrix, "euler": euler, "rotvec": rotvec}
    given = {name: value for name, value in forms.items() if value is not None}
    if len(given) + (axis_angle is not None) > 1:
        raise KinematicsError("give only one of quaternion, matrix, euler, rotvec and axis_angle")
    if degrees and euler is None:
        raise KinematicsError("degrees applies to euler alone; the other forms are in radians")
    rotation = np.eye(3)
    if given:
        ((name, value),) = given.items()
        rotation = conversions.convert(value, conversions.form_named(name, axes, degrees), conversions.MATRIX)
    if axis_angle is not None:
        if not isinstance(axis_angle, tuple | list) or len(axis_angle) != 2:
            raise KinematicsError("axis_angle must be a pair (axis, angle)")
        rotation = conversions.matrix_from_axis_angle(*axis_angle)
    return _assemble(rotation, as_finite(position, (3,), "position"))


def split_pose(pose: ArrayLike) -> tuple[Array, Array]:
    """Return the position (..., 3) and the rotation matrix (..., 3, 3)."""
    checked = as_spatial_pose(pose)
    return checked[..., :3, 3], checked[..., :3, :3]


def make_pose_2d(position: ArrayLike = (0.0, 0.0), angle: ArrayLike = 0.0, degrees: bool = False) -> Array:
    """Return a 3x3 pose in the plane."""
    return _assemble(rotation_z(angle, degrees)[..., :2, :2], as_finite(position, (2,), "position"))


def split_pose_2d(pose: ArrayLike, degrees: bool = False) -> tuple[Array, Array]:
    """Return the position (..., 2) and the angle in (-pi, pi]."""
    checked = _as_pose(as_array(pose, (3, 3), "pose in the plane"))
    position = checked[..., :2, 2].copy()
    # Without its position, a pose in the plane is the matrix of a rotation about z, whose yaw is the angle.
    checked[..., :2, 2] = 0.0
    return position, conversions.euler_from_matrix(checked, degrees=degrees)[..., 2][()]


def compose_poses(*poses: ArrayLike) -> Array:
    """Return the product, left to right: `compose_poses(a_T_b, b_T_c)` is `a_T_c`."""
    checked = [_as_pose(pose) for pose in poses]
    if len({pose.shape[-1] for pose in checked}) != 1:
        raise KinematicsError("give one or more poses, all in space (4x4) or all in the plane (3x3)")
    common_batch(*(pose.shape[:-2] for pose in checked))
    return reduce(np.matmul, checked)


def invert_pose(a_T_b: ArrayLike) -> Array:
    """Return `b_T_a`, in closed form: (R^T, -R^T p)."""
    pose = _as_pose(a_T_b)
    transposed = np.swapaxes(pose, -1, -2)
    return _assemble(transposed[..., :-1, :-1], 0.0 - _rotate(transposed, pose[..., :-1, -1]))


def relative_pose(world_T_a: ArrayLike, world_T_b: ArrayLike) -> Array:
    """Return `a_T_b` = world_T_a^-1 world_T_b, the pose of b as seen from a."""
    return compose_poses(invert_pose(world_T_a), world_T_b)


def move_in_fixed_frame(pose: ArrayLike, motion: ArrayLike) -> Array:
    """Return the pose after a motion about the axes of the frame that it is given in: motion @ pose."""
    return compose_poses(motion, pose)


def move_in_moving_frame(pose: ArrayLike, motion: ArrayLike) -> Array:
    """Return the pose after a motion about its own axes: pose @ motion."""
    return compose_poses(pose, motion)


def transform_motion(a_T_b: ArrayLike, motion: ArrayLike) -> Array:
    """Express in frame a a motion that is given in frame b: a_T_b @ motion @ b_T_a."""
    return compose_poses(a_T_b, motion, invert_pose(a_T_b))


def transform_points(a_T_b: ArrayLike, points: ArrayLike) -> Array:
    """Express in frame a points that are given in frame b: R x + p."""
    pose = _as_pose(a_T_b)
    return _rotate(pose, as_finite(points, (pose.shape[-1] - 1,), "point")) + pose[..., :-1, -1]


def transform_vectors(a_T_b: ArrayLike, vectors: ArrayLike) -> Array:
    """Express in frame a free vectors that are given in frame b: R x."""
    pose = _as_pose(a_T_b)
    return _rotate(pose, as_finite(vectors, (pose.shape[-1] - 1,), "vector"))


def _transform_screw(a_T_b: ArrayLike, direction: Array, moment: Array) -> tuple[Array, Array]:
    """Return (R d, R m + p x R d) for a direction d and a moment m. Twists and wrenches both transform so."""
    pose = as_spatial_pose(a_T_b)
    rotated = _rotate(pose, direction)
    return rotated, _rotate(pose, moment) + np.cross(pose[..., :3, 3], rotated)


def transform_twist(a_T_b: ArrayLike, twist: ArrayLike) -> Array:
    """Move a body's twist (v, w) from b's origin and axes to a's: (R v + p x R w, R w)."""
    checked = as_finite(twist, (6,), "twist")
    angular, linear = _transform_screw(a_T_b, checked[..., 3:], checked[..., :3])
    return np.concatenate([linear, angular], axis=-1)


def transform_wrench(a_T_b: ArrayLike, wrench: ArrayLike) -> Array:
    """Move a wrench (f, t) from b's origin and axes to a's: (R f, R t + p x R f)."""
    checked = as_finite(wrench, (6,), "wrench")
    return np.concatenate(_transform_screw(a_T_b, checked[..., :3], checked[..., 3:]), axis=-1)
