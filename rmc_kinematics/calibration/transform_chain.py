"""Forward kinematics as a product of elementary transforms, and its Jacobian with respect to the parameters.

The robot's own FK has its geometry built in. Here the geometry is an argument, since a fit changes it at every step.
Below, N is the number of configurations, m that of joints, and P that of parameters.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array
from ..robot.joint import IDENTITY
from ..spatial.rotations import skew
from .parameters import Factor, JointMotion, Parameter


class ChainEvaluation(NamedTuple):
    """The pose (N, 4, 4) of the chain's end, and for each parameter its unit axis and a point on that axis (N, 3, P).

    All are in the frame in which the chain starts.
    """

    poses: Array
    axes: Array
    origins: Array


class _RigidSection(NamedTuple):
    """The factors between two joints: a slice of the chain's parameters, and the constant pose after the last one."""

    parameters: slice
    constant_after: Array


def _split_at_joints(factors: Sequence[Factor]) -> tuple[list[_RigidSection], Array]:
    """Return the m + 1 sections, and the constant pose (P, 4, 4) that comes just before each parameter."""
    sections = []
    constants_before: list[Array] = []
    constant, first_parameter = IDENTITY, 0
    for factor in factors:
        if isinstance(factor, Parameter):
            constants_before.append(constant)
            constant = IDENTITY
        elif isinstance(factor, JointMotion):
            sections.append(_RigidSection(slice(first_parameter, len(constants_before)), constant))
            constant, first_parameter = IDENTITY, len(constants_before)
        else:
            constant = constant @ factor
    sections.append(_RigidSection(slice(first_parameter, len(constants_before)), constant))
    return sections, np.reshape(constants_before, (-1, 4, 4))


class TransformChain:
    """The product  L_0 J_1(q_1) L_1 ... J_m(q_m) L_m  of a sequence of factors.

    Each J is a joint's motion. Each L is the product of a rigid section, which depends on the parameters but not on the
    configuration, and so is computed once for all N.
    """

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.motions = [factor for factor in factors if isinstance(factor, JointMotion)]
        self.parameters = [factor for factor in factors if isinstance(factor, Parameter)]
        self.is_angle = np.array([parameter.is_angle for parameter in self.parameters], dtype=bool)
        self._nominal = np.array([parameter.nominal for parameter in self.parameters])
        self._axes = np.eye(3)[[parameter.axis for parameter in self.parameters]]
        self._skews = skew(self._axes)
        self._squared_skews = self._skews @ self._skews
        self._sections, self._constants_before = _split_at_joints(factors)

    def joint_poses(self, joint_values: Array) -> Array:
        """Return the joints' motions J (m, N, 4, 4) for the values (N, m). Each is Rz or Tz."""
        poses = np.tile(np.eye(4), (len(self.motions), len(joint_values), 1, 1))
        for pose, motion, values in zip(poses, self.motions, joint_values.T):
            if motion.is_prismatic:
                pose[:, 2, 3] = motion.direction * values
            else:
                sine, cosine = np.sin(motion.direction * values), np.cos(values)
                pose[:, 0, 0], pose[:, 0, 1], pose[:, 1, 0], pose[:, 1, 1] = cosine, -sine, sine, cosine
        return poses

    def _parameter_poses(self, changes: Array) -> Array:
        """Return each parameter's transform (P, 4, 4), multiplied by the constant pose before it.

        A rotation by t about the axis with skew matrix K is Rodrigues' I + sin(t) K + (1 - cos(t)) K^2.
        """
        values = self._nominal + changes
        angles = np.where(self.is_angle, values, 0.0)[:, None, None]
        lengths = np.where(self.is_angle, 0.0, values)[:, None]
        poses = np.tile(IDENTITY, (len(values), 1, 1))
        poses[:, :3, :3] += np.sin(angles) * self._skews + (1.0 - np.cos(angles)) * self._squared_skews
        poses[:, :3, 3] = lengths * self._axes
        return self._constants_before @ poses

    def evaluate(self, joint_poses: Array, changes: Array, with_axes: bool = False) -> ChainEvaluation:
        """Return the product, with `changes` (P,) added to the parameters' nominal values.

        The axes and origins are empty unless `with_axes` is set. For speed, N poses are multiplied by one matrix as a
        single product, with their rows stacked.
        """
        parameter_poses, count = self._parameter_poses(changes), joint_poses.shape[1]
        axes, origins = np.empty((2, count, 3, len(changes) if with_axes else 0))
        # These are the poses of the start of the current section.
        poses = np.tile(IDENTITY, (count, 1, 1))
        for number, (parameters, constant_after) in enumerate(self._sections):
            partial_products = list(accumulate(parameter_poses[parameters], np.matmul, initial=IDENTITY))
            if with_axes and len(partial_products) > 1:
                # A parameter's transform leaves its own axis in place, so the frame just after it lies on that axis.
                frames = np.array(partial_products[1:])
                # Both have homogeneous coordinates (4, parameters), in the section's start.
                local_axes = np.einsum("pij,pj->ip", frames[:, :, :3], self._axes[parameters])
                local_origins = frames[:, :, 3].T
                stacked_rows = poses[:, :3].reshape(-1, 4)
                axes[:, :, parameters] = (stacked_rows @ local_axes).reshape(count, 3, -1)
                origins[:, :, parameters] = (stacked_rows @ local_origins).reshape(count, 3, -1)
            section_pose = partial_products[-1] @ constant_after
            poses = (poses.reshape(-1, 4) @ section_pose).reshape(count, 4, 4)
            if number < len(joint_poses):
                poses = poses @ joint_poses[number]
        return ChainEvaluation(poses, axes, origins)

    def jacobians(self, evaluation: ChainEvaluation, points: Array) -> tuple[Array, Array]:
        """Return the linear and the angular Jacobian (N, 3, P) of `points` (N, 3) that are fixed to the chain's end.

        As for joints, an angle's column is (axis x (point - origin), axis), and a length's is (axis, 0).
        """
        axes = evaluation.axes
        linear_of_angles = np.cross(axes, points[:, :, None] - evaluation.origins, axis=1)
        return np.where(self.is_angle, linear_of_angles, axes), axes * self.is_angle
