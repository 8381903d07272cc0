"""A product of elementary transforms, and its derivatives by the parameters, for many configurations at once."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array
from ..robot.joint import IDENTITY
from ..spatial.rotations import skew
from .geometry import Factor, JointMotion, Parameter


class Evaluation(NamedTuple):
    """The product (N, 4, 4). For each of P parameters, its axis and a point on that axis, (N, 3, P), in the start."""

    poses: Array
    axes: Array
    origins: Array


class Product:
    """The factors, cut into links at the joints. A link's own product is the same for all configurations."""

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.motions = [factor for factor in factors if isinstance(factor, JointMotion)]
        self.parameters = [factor for factor in factors if isinstance(factor, Parameter)]
        self.is_angle = np.array([parameter.is_angle for parameter in self.parameters], dtype=bool)
        self._nominal = np.array([parameter.nominal for parameter in self.parameters])
        self._axes = np.eye(3)[[parameter.axis for parameter in self.parameters]]
        self._skews = skew(self._axes)
        # For each link, the indices of its parameters, and the constant pose after the last of them.
        self._links: list[tuple[slice, Array]] = []
        constants_before: list[Array] = []
        constant, first = IDENTITY, 0
        for factor in factors:
            if isinstance(factor, Parameter):
                constants_before.append(constant)
                constant = IDENTITY
            elif isinstance(factor, JointMotion):
                self._links.append((slice(first, len(constants_before)), constant))
                constant, first = IDENTITY, len(constants_before)
            else:
                constant = constant @ factor
        self._links.append((slice(first, len(constants_before)), constant))
        self._constants_before = np.reshape(constants_before, (-1, 4, 4))

    def joint_poses(self, joint_values: Array) -> Array:
        """Rz or Tz for each of the values (N, m), as (m, N, 4, 4)."""
        poses = np.tile(np.eye(4), (len(self.motions), len(joint_values), 1, 1))
        for pose, motion, values in zip(poses, self.motions, joint_values.T):
            if motion.slides:
                pose[:, 2, 3] = motion.direction * values
            else:
                sine, cosine = np.sin(motion.direction * values), np.cos(values)
                pose[:, 0, 0], pose[:, 0, 1], pose[:, 1, 0], pose[:, 1, 1] = cosine, -sine, sine, cosine
        return poses

    def _steps(self, changes: Array) -> Array:
        """Each parameter's transform, after the constant before it. R = I + sin(t) K + (1 - cos(t)) K^2."""
        amounts = self._nominal + changes
        angles = np.where(self.is_angle, amounts, 0.0)[:, None, None]
        steps = np.tile(np.eye(4), (len(amounts), 1, 1))
        steps[:, :3, :3] += np.sin(angles) * self._skews + (1.0 - np.cos(angles)) * (self._skews @ self._skews)
        steps[:, :3, 3] = np.where(self.is_angle, 0.0, amounts)[:, None] * self._axes
        return self._constants_before @ steps

    def evaluate(self, joint_poses: Array, changes: Array, with_axes: bool = False) -> Evaluation:
        """`changes` (P,) are added to the parameters' nominal values. Without `with_axes`, only the poses are found."""
        steps, count = self._steps(changes), joint_poses.shape[1]
        axes, origins = np.empty((2, count, 3, len(changes) if with_axes else 0))
        poses = np.tile(np.eye(4), (count, 1, 1))
        for number, (own, constant_after) in enumerate(self._links):
            frames = list(accumulate(steps[own], np.matmul, initial=IDENTITY))
            if with_axes and len(frames) > 1:
                in_link, upper_rows = np.array(frames[1:]), poses[:, :3].reshape(-1, 4)
                axes_in_link = np.einsum("pij,pj->ip", in_link[:, :, :3], self._axes[own])
                axes[:, :, own] = (upper_rows @ axes_in_link).reshape(count, 3, -1)
                origins[:, :, own] = (upper_rows @ in_link[:, :, 3].T).reshape(count, 3, -1)
            poses = (poses.reshape(-1, 4) @ (frames[-1] @ constant_after)).reshape(count, 4, 4)
            if number < len(joint_poses):
                poses = poses @ joint_poses[number]
        return Evaluation(poses, axes, origins)

    def jacobians(self, evaluation: Evaluation, points: Array) -> tuple[Array, Array]:
        """How `points` (N, 3), fixed to the end, move and turn with each parameter: two arrays (N, 3, P).

        A turn gives (axis x (point - origin), axis), and a shift gives (axis, 0).
        """
        axes = evaluation.axes
        about_axes = np.cross(axes, points[:, :, None] - evaluation.origins, axis=1)
        return np.where(self.is_angle, about_axes, axes), axes * self.is_angle
