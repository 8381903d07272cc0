"""Measurements in metres and radians, and how far predictions are from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..compute.arrays import Array, Indices
from ..spatial.conversions import rotvec_from_matrix

# How many numbers one sample gives.
EQUATIONS_EACH = {"poses": 6, "positions": 3, "touches": 3}


def kind_of(rotations: Array | None, touched: Indices | None) -> str:
    if touched is not None:
        return "touches"
    return "positions" if rotations is None else "poses"


def transposed(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)


def rotated(rotations: Array, vectors: Array) -> Array:
    """R v, for batches of each."""
    return np.einsum("...ij,...j->...i", rotations, vectors)


@dataclass(frozen=True, eq=False)
class Samples:
    """What was measured at each of N configurations: a pose, a position, or a touch of a fixed point.

    `joint_values` (N, m) say how far each joint of the `Arm` really moved, with any slips undone.
    `positions` (N, 3) and `rotations` (N, 3, 3) are the marker's, in the measurements' frame, which is called the
    world. `is_inverse` says that they were given the other way round, as the world's pose in the marker's frame.
    `touched` (N,) numbers the point that each touch was of, and `spacing` has known distances between such points.
    """

    joint_values: Array
    positions: Array | None = None
    rotations: Array | None = None
    is_inverse: bool = False
    touched: Indices | None = None
    spacing: Mapping[tuple[int, int], float] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.joint_values)

    @property
    def kind(self) -> str:
        return kind_of(self.rotations, self.touched)

    def subset(self, indices: Indices) -> "Samples":
        arrays = {name: getattr(self, name) for name in ("joint_values", "positions", "rotations", "touched")}
        return replace(self, **{name: array[indices] for name, array in arrays.items() if array is not None})

    def compared_points(self, world_T_marker: Array, fixed_points: Array) -> tuple[Array, Array]:
        """Where a prediction puts the point that was measured, and where it was measured, both (N, 3) in the world.

        That point is the marker's origin. For inverse poses it is the world's origin, as seen from the marker, so
        that the error is that of the numbers that were given.
        """
        predicted = world_T_marker[:, :3, 3]
        if self.touched is not None:
            return predicted, fixed_points[self.touched]
        assert self.positions is not None, "samples that are not touches have positions"
        if self.is_inverse and self.rotations is not None:
            origin_in_marker = -rotated(transposed(self.rotations), self.positions)
            return predicted + rotated(world_T_marker[:, :3, :3], origin_in_marker), np.zeros_like(predicted)
        return predicted, self.positions

    def rotation_errors(self, world_T_marker: Array) -> Array:
        """The rotation vectors (N, 3) from the measured orientations to the predicted. Zeros if none was measured."""
        if self.rotations is None:
            return np.zeros((len(self), 3))
        return rotvec_from_matrix(world_T_marker[:, :3, :3] @ transposed(self.rotations))

    def errors(self, world_T_marker: Array, fixed_points: Array) -> tuple[Array, Array]:
        """How far each prediction is off, in metres and in radians."""
        predicted, measured = self.compared_points(world_T_marker, fixed_points)
        angles = np.linalg.norm(self.rotation_errors(world_T_marker), axis=1)
        return np.linalg.norm(predicted - measured, axis=1), angles
