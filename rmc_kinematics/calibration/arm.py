"""The part of a robot that is calibrated: the chain from its base to its tip, as its description gives it."""

from functools import cached_property

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError
from ..robot.model import Robot, tree_of, without_mimics
from ..robot.survey import sample_configurations
from .parameters import Parameter, chain_factors
from .transform_chain import ChainEvaluation, TransformChain
from .units import prismatic_mask

# An arm that has no lengths at all, such as a gimbal, is given this size in metres.
_MIN_SIZE = 0.05
# A joint is sampled at most this many radians or metres from neutral. Some URDFs have limits of a million metres.
_MAX_TRAVEL = np.pi
# Angles and distances are compared by means of a lever, whose length is this share of the arm's size.
LEVER_SHARE = 0.25


class NominalArm:
    """The chain from a robot's base to its tip. Its joints are numbered in two ways.

    The robot's q has n entries, for its independent joints on all branches. `q_indices` are those that move the tip,
    from base to tip, and `is_prismatic_in_q` (n,) marks the lengths.

    `joints` are the m moving joints of the chain, mimic joints among them. An array of `joint_values` has one entry for
    each, and so have `is_prismatic` and `joint_zeros`, the parameters that are the joints' offsets.
    """

    def __init__(self, robot: Robot) -> None:
        tree = tree_of(robot)
        self.robot = robot
        self.joints = [joint for joint in tree.lineage(robot.tip) if joint.moves]
        if not self.joints:
            raise KinematicsError(f"no joint moves the tip {robot.tip!r}, so there is nothing to calibrate")
        drives = [tree.drive[joint.name] for joint in self.joints]
        self._q_index_of_joint = [robot.joint_names.index(drive.joint) for drive in drives]
        self._multipliers = np.array([drive.multiplier for drive in drives])
        self._offsets = np.array([drive.offset for drive in drives])
        self.q_indices = list(dict.fromkeys(self._q_index_of_joint))
        self.is_prismatic_in_q = prismatic_mask(robot)
        self.is_prismatic = np.array([joint.slides for joint in self.joints])
        self.factors = chain_factors(robot)
        self.chain = TransformChain(self.factors)
        self.parameters = self.chain.parameters
        self.joint_zeros = [parameter for parameter in self.parameters if parameter.is_joint_zero]

    def joint_values(self, q: Array) -> Array:
        """Return the values (..., m) of the chain's joints at q (..., n). Each is multiplier * q_i + offset."""
        return q[..., self._q_index_of_joint] * self._multipliers + self._offsets

    @cached_property
    def _robot_without_mimics(self) -> Robot:
        return without_mimics(self.robot)

    def tip_poses(self, joint_values: Array) -> Array:
        """Return the nominal base_T_tip (..., 4, 4) by the robot's own FK, which is 20 times as quick as `chain`."""
        values_by_name = {joint.name: joint_values[..., index] for index, joint in enumerate(self.joints)}
        return self._robot_without_mimics.fk(values_by_name)

    def evaluate_with_axes(self, joint_values: Array) -> ChainEvaluation:
        """Return the nominal base_T_tip at the values (N, m), with the axis of each of the `parameters`."""
        no_changes = np.zeros(len(self.parameters))
        return self.chain.evaluate(self.chain.joint_poses(joint_values), no_changes, with_axes=True)

    @cached_property
    def spread_configurations(self) -> Array:
        """Fixed values of q that are spread over the working range.

        A joint brings at most four independent parameters, and there is a configuration for each, with 20 to spare.
        """
        q, neutral = sample_configurations(self.robot, 20 + 4 * len(self.joints)), self.robot.neutral
        return np.clip(q, neutral - _MAX_TRAVEL, neutral + _MAX_TRAVEL)

    @cached_property
    def size(self) -> float:
        """A typical length of the arm, in metres: twice the tip's mean distance from the middle of its workspace."""
        positions = self.robot.fk(self.spread_configurations)[:, :3, 3]
        mean_radius = float(np.linalg.norm(positions - positions.mean(axis=0), axis=1).mean())
        return max(_MIN_SIZE, 2.0 * mean_radius)

    @property
    def lever(self) -> float:
        """An error in an angle counts as the distance that it makes at the end of this length, in metres."""
        return LEVER_SHARE * self.size

    @cached_property
    def _at_zero(self) -> ChainEvaluation:
        return self.evaluate_with_axes(np.zeros((1, len(self.joints))))

    def _joint_axis_in_base(self, joint: int) -> Array:
        return self._at_zero.axes[0, :, self.parameters.index(self.joint_zeros[joint])]

    @cached_property
    def first_axis_in_base(self) -> Array:
        """The direction (3,) of the first joint's axis, in the base frame."""
        return self._joint_axis_in_base(0)

    @cached_property
    def last_axis_in_tip(self) -> Array:
        """The direction (3,) of the last joint's axis, in the tip's frame."""
        base_R_tip = self._at_zero.poses[0, :3, :3]
        return base_R_tip.T @ self._joint_axis_in_base(-1)

    def _joint_origin_in_base(self, joint: int) -> Array:
        return self._at_zero.origins[0, :, self.parameters.index(self.joint_zeros[joint])]

    @property
    def first_origin_in_base(self) -> Array:
        """A point (3,) on the first joint's axis, in the base frame."""
        return self._joint_origin_in_base(0)

    @property
    def last_origin_in_tip(self) -> Array:
        """A point (3,) on the last joint's axis, in the tip's frame."""
        base_T_tip = self._at_zero.poses[0]
        return base_T_tip[:3, :3].T @ (self._joint_origin_in_base(-1) - base_T_tip[:3, 3])

    def effect_on_tip(self, parameter: Parameter, change: float) -> float:
        """Return about how far a change of one parameter moves the tip, in metres."""
        return abs(change) * (self.lever if parameter.is_angle else 1.0)
