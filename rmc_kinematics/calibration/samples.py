"""Measurements in metres and radians, ready to be fitted, and the errors of predictions against them."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, replace

import numpy as np

from ..compute.arrays import Array, Indices
from ..spatial.conversions import rotvec_from_matrix
from .linear_algebra import matvec, transposed

EQUATIONS_PER_SAMPLE = {"poses": 6, "positions": 3, "touches": 3}


class SampleSet(Sized):
    """The common part of `Samples` and `Measurements`, which both hold N samples of one kind.

    A sample is a configuration of the arm, with the marker's pose, with its position, or with the number of the fixed
    point that it touched.
    """

    rotations: Array | None
    touched: Indices | None

    @property
    def kind(self) -> str:
        """One of `poses`, `positions` and `touches`."""
        if self.touched is not None:
            return "touches"
        return "positions" if self.rotations is None else "poses"

    @property
    def groups(self) -> Indices:
        """A number (N,) that samples share if they can be compared: the touches of one point, or else all samples."""
        return np.zeros(len(self), dtype=np.intp) if self.touched is None else self.touched


@dataclass(frozen=True, eq=False)
class Samples(SampleSet):
    """What was measured at each of N configurations.

    `joint_values` (N, m) say how far each joint of the `NominalArm` really moved, with any slips in the wiring undone.
    `positions` (N, 3) and `rotations` (N, 3, 3) are the marker's, in the world. `is_inverse` says that the user gave
    them the other way round, as marker_T_world.

    For touches, `touched` (N,) has the number of each sample's fixed point, which is less than `point_count`. `spacing`
    maps pairs of those numbers to known distances.
    """

    joint_values: Array
    positions: Array | None = None
    rotations: Array | None = None
    is_inverse: bool = False
    touched: Indices | None = None
    point_count: int = 0
    spacing: Mapping[tuple[int, int], float] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.joint_values)

    def subset(self, indices: Indices) -> "Samples":
        arrays = {name: getattr(self, name) for name in ("joint_values", "positions", "rotations", "touched")}
        return replace(self, **{name: array[indices] for name, array in arrays.items() if array is not None})

    def compared_points(self, world_T_marker: Array, fixed_points: Array) -> tuple[Array, Array]:
        """Return the predicted and the measured place of the point that was observed, both (N, 3) in the world.

        `world_T_marker` (N, 4, 4) is the prediction. The point is the marker's origin, unless the poses were inverse.
        Then the instrument observed the world's origin from the marker, at -R^T p. The prediction takes that point to
        the world, where it should be 0. So the error is always that of the numbers that the user gave.
        """
        predicted = world_T_marker[:, :3, 3]
        if self.touched is not None:
            return predicted, fixed_points[self.touched]
        assert self.positions is not None, "samples that are not touches have positions"
        if self.is_inverse and self.rotations is not None:
            origin_in_marker = -matvec(transposed(self.rotations), self.positions)
            return predicted + matvec(world_T_marker[:, :3, :3], origin_in_marker), np.zeros_like(predicted)
        return predicted, self.positions

    def rotation_errors(self, world_T_marker: Array) -> Array:
        """Return the rotation vectors (N, 3) of R_predicted R_measured^T, or zeros if no rotations were measured."""
        if self.rotations is None:
            return np.zeros((len(self), 3))
        return rotvec_from_matrix(world_T_marker[:, :3, :3] @ transposed(self.rotations))

    def errors(self, world_T_marker: Array, fixed_points: Array) -> tuple[Array, Array]:
        """Return how far each prediction is off: distances (N,) in metres, and angles (N,) in radians."""
        predicted, measured = self.compared_points(world_T_marker, fixed_points)
        angles = np.linalg.norm(self.rotation_errors(world_T_marker), axis=1)
        return np.linalg.norm(predicted - measured, axis=1), angles
