"""What one IK question asks for, and how far a configuration is from it."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ...errors import KinematicsError, quoted
from ...spatial import formulas
from ...spatial.arrays import Array, as_array
from ...spatial.components import Components, Floats
from ...spatial.poses import as_spatial_pose
from ..chain import Chain
from ..tree import MAX_VALUE

EVERYTHING = (1.0,) * 6


def _read_mask(mask: ArrayLike | None) -> tuple[float, ...]:
    if mask is None:
        return EVERYTHING
    flags = as_array(mask, (), "the mask")
    if flags.shape != (6,) or not set(flags.tolist()) <= {0.0, 1.0} or not flags.any():
        raise KinematicsError("the mask must be six flags (x, y, z, and turns about x, y, z), at least one of them set")
    return tuple(flags.tolist())


def _read_tolerance(value: float, what: str) -> float:
    if not isinstance(value, float | Real) or not 0.0 < value < MAX_VALUE:
        raise KinematicsError(f"{what} must be a positive number, not {quoted(value)}")
    return float(value)


class Goal:
    """The residual is the position error in the base's axes, then the rotation vector of R^T R_goal.

    That vector has the same components in the goal's axes as in the frame's own. With its z left free, the rest
    vanishes exactly when the two z axes agree.
    """

    def __init__(
        self, chain: Chain, pose: ArrayLike, mask: ArrayLike | None, position: float, orientation: float
    ) -> None:
        self.chain = chain
        self.pose = as_spatial_pose(pose)
        if self.pose.ndim != 2:
            raise KinematicsError(f"ik takes one 4x4 pose at a time, not shape {self.pose.shape}")
        self._entries = self.pose.ravel().tolist()[:12]
        if max(map(abs, self._entries)) > MAX_VALUE:
            raise KinematicsError(f"the goal is more than {MAX_VALUE:g} m away")
        self.mask = _read_mask(mask)
        self.position_tolerance = _read_tolerance(position, "position_tolerance")
        self.orientation_tolerance = _read_tolerance(orientation, "orientation_tolerance")

    def _residual(self, pose: Components) -> tuple[float, ...]:
        a, b, c, x, d, e, f, y, g, h, i, z = pose[:12]
        ga, gb, gc, gx, gd, ge, gf, gy, gg, gh, gi, gz = self._entries
        turn = (
            a * ga + d * gd + g * gg, a * gb + d * ge + g * gh, a * gc + d * gf + g * gi,
            b * ga + e * gd + h * gg, b * gb + e * ge + h * gh, b * gc + e * gf + h * gi,
            c * ga + f * gd + i * gg, c * gb + f * ge + i * gh, c * gc + f * gf + i * gi,
        )  # fmt: skip
        u, v, w = formulas.write_rotvec(Floats, formulas.read_rotation(Floats, turn))
        return gx - x, gy - y, gz - z, u, v, w

    def sizes(self, residual: Sequence[float]) -> tuple[float, float]:
        """The position and orientation errors, over the components that matter."""
        x, y, z, u, v, w = residual if self.mask is EVERYTHING else (a * b for a, b in zip(residual, self.mask))
        return math.hypot(x, y, z), math.hypot(u, v, w)

    def errors(self, q: Sequence[float]) -> tuple[float, float]:
        """The errors at `q`, by forward kinematics."""
        return self.sizes(self._residual(self.chain.pose(Floats, q)))

    def met(self, errors: tuple[float, float], margin: float = 1.0) -> bool:
        return errors[0] <= margin * self.position_tolerance and errors[1] <= margin * self.orientation_tolerance

    def linearise(self, q: Sequence[float]) -> tuple[tuple[float, ...], Array]:
        """The residual at `q`, and the transpose of the matrix J for which a step dq lowers it by J dq."""
        values = self.chain.pose_and_jacobian(Floats, q)
        residual = self._residual(values)
        array = np.array(values)
        columns = array[12:].reshape(-1, 6)
        to_residual = array[:12].reshape(3, 4)[:, :3]
        if self.mask[3:] != EVERYTHING[3:]:
            # Unless the whole vector goes to zero, its rate differs from the angular velocity at the solution.
            to_residual = to_residual @ _rotvec_rate(*residual[3:]).T
        columns[:, 3:] = columns[:, 3:] @ to_residual
        return residual, columns


def _rotvec_rate(x: float, y: float, z: float) -> Array:
    """The inverse of the left Jacobian of SO(3): it takes angular velocity to the rate of the rotation vector."""
    angle = math.hypot(x, y, z)
    cross = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    factor = (1.0 - 0.5 * angle / math.tan(0.5 * angle)) / angle**2 if angle > 1e-4 else 1.0 / 12.0
    return np.eye(3) - 0.5 * cross + factor * cross @ cross
