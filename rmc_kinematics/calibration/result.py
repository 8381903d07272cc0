"""The results that `calibrate` and `hand_eye` return."""

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from ..compute.arrays import Array, Indices
from ..robot.joint_values import JointValues
from ..robot.model import Robot, joint_array_of
from ..spatial.poses import compose_poses, invert_pose
from .slips import Swapped, apply_wiring_slips


@dataclass(frozen=True, eq=False)
class SampleErrors:
    """Each sample's error in metres, for a plot.

    `before` and `after` are for the samples at `indices`, each from the fit that left it out. `of_outliers` are the
    errors of the remaining samples in the final fit.
    """

    indices: Indices
    before: Array
    after: Array
    of_outliers: Array


@dataclass(frozen=True, eq=False)
class Calibration:
    """The result of `calibrate`.

    `robot` is the corrected arm. It has one more fixed frame, named `marker_frame`, at what was measured.

    `error_before` and `error_after` are mean distances in metres, on samples that were left out of the fit and are no
    `outliers`. The first is for the robot as it was given, with only the two frames fitted. `fit` says what was kept:
    `frames`, `zeros` or `geometry`. `world_T_base` is the base's pose in the frame of the measurements.
    """

    message: str
    robot: Robot
    world_T_base: Array
    marker_frame: str
    fit: str
    error_before: float
    error_after: float
    slips: list[str]
    outliers: list[int]
    _errors: SampleErrors = field(repr=False)
    _swaps: list[Swapped] = field(repr=False)
    _is_inverse: bool = field(repr=False)

    def predict(self, q: JointValues) -> Array:
        """Return the poses (..., 4, 4) that would be measured at `q`.

        The order of q's columns and the direction of the poses are those of the measurements that were given.
        """
        values = apply_wiring_slips(joint_array_of(self.robot, q, "q"), self._swaps)
        world_T_marker = self.world_T_base @ self.robot.fk(values, self.marker_frame)
        return invert_pose(world_T_marker) if self._is_inverse else world_T_marker


def sample_errors_of(calibration: Calibration) -> SampleErrors:
    """Return each sample's error. This is for the rest of the package, and is no part of the public interface."""
    return calibration._errors


@dataclass(frozen=True, eq=False)
class HandEye:
    """The result of `hand_eye`.

    With the `mounting` `eye_in_hand`, there are `tool_T_camera` and `base_T_target`. With `eye_to_hand`, there are
    `base_T_camera` and `tool_T_target`. The other two are None.

    `error_after` is the mean distance in metres by which it misses the target's position in the camera, on pairs that
    were left out of the fit and are no `outliers`.
    """

    message: str
    mounting: str
    error_after: float
    outliers: list[int]
    tool_T_camera: Array | None = None
    base_T_target: Array | None = None
    base_T_camera: Array | None = None
    tool_T_target: Array | None = None

    def predict(self, base_T_tool: ArrayLike) -> Array:
        """Return camera_T_target (..., 4, 4) for these poses of the tool."""
        if self.tool_T_camera is not None and self.base_T_target is not None:
            return invert_pose(compose_poses(base_T_tool, self.tool_T_camera)) @ self.base_T_target
        assert self.base_T_camera is not None and self.tool_T_target is not None, "there are two mountings"
        return compose_poses(invert_pose(self.base_T_camera), base_T_tool, self.tool_T_target)
