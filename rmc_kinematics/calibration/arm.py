"""The part of a robot that is calibrated: the chain from its base to its tip."""

from functools import cached_property

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError
from ..robot.model import Robot, tree_of, without_mimics
from ..robot.survey import sample_configurations
from .geometry import Parameter, chain_factors
from .product import Evaluation, Product

# The size of an arm that has no lengths at all, such as a gimbal, in metres.
_LEAST_SIZE = 0.05
# Half a turn, or as many metres. Some URDFs give a slide limits of a million metres.
_LONGEST_TRAVEL = np.pi


class Arm:
    """`joints` are the m moving joints from base to tip, mimic joints among them. Their values are `joint_values`.

    `columns` are the places in the robot's q of the independent joints that drive them, from base to tip.
    """

    def __init__(self, robot: Robot) -> None:
        tree = tree_of(robot)
        self.robot = robot
        self.joints = [joint for joint in tree.lineage(robot.tip) if joint.moves]
        if not self.joints:
            raise KinematicsError(f"no joint moves the tip {robot.tip!r}, so there is nothing to calibrate")
        self._drives = [tree.drive[joint.name] for joint in self.joints]
        self._driving_columns = [robot.joint_names.index(drive.joint) for drive in self._drives]
        self.columns = list(dict.fromkeys(self._driving_columns))
        self.factors = chain_factors(robot)
        self.product = Product(self.factors)
        self.slides = np.array([joint.slides for joint in self.joints])
        self.joint_zeros = [parameter for parameter in self.product.parameters if parameter.is_joint_zero]

    def joint_values(self, q: Array) -> Array:
        """(..., m), from the robot's q (..., n)."""
        multipliers = np.array([drive.multiplier for drive in self._drives])
        return q[..., self._driving_columns] * multipliers + [drive.offset for drive in self._drives]

    @cached_property
    def _with_free_mimics(self) -> Robot:
        return without_mimics(self.robot)

    def tip_poses(self, joint_values: Array) -> Array:
        """The nominal base_T_tip, by the robot's own FK, which is 20 times as quick as `product`."""
        by_name = {joint.name: joint_values[..., index] for index, joint in enumerate(self.joints)}
        return self._with_free_mimics.fk(by_name)

    @cached_property
    def spread_configurations(self) -> Array:
        """Values of q over the whole working range, enough to determine any parameter that can be."""
        q, neutral = sample_configurations(self.robot, 20 + 4 * len(self.joints)), self.robot.neutral
        return np.clip(q, neutral - _LONGEST_TRAVEL, neutral + _LONGEST_TRAVEL)

    @cached_property
    def size(self) -> float:
        """A typical length in metres: twice the tip's mean distance from the middle of its workspace."""
        positions = self.robot.fk(self.spread_configurations)[:, :3, 3]
        return max(_LEAST_SIZE, 2.0 * float(np.linalg.norm(positions - positions.mean(axis=0), axis=1).mean()))

    @cached_property
    def _axes_at_zero(self) -> Evaluation:
        joint_poses = self.product.joint_poses(np.zeros((1, len(self.joints))))
        return self.product.evaluate(joint_poses, np.zeros(len(self.product.parameters)), with_axes=True)

    @cached_property
    def first_axis_in_base(self) -> Array:
        return self._axes_at_zero.axes[0, :, self.index_of(self.joint_zeros[0])]

    @cached_property
    def last_axis_in_tip(self) -> Array:
        in_base = self._axes_at_zero.axes[0, :, self.index_of(self.joint_zeros[-1])]
        return self._axes_at_zero.poses[0, :3, :3].T @ in_base

    @property
    def lever(self) -> float:
        """An error in an angle counts as the distance that it makes at the end of this length."""
        return 0.25 * self.size

    def effect_of(self, parameter: Parameter, change: float) -> float:
        """About how far a change moves the tip, in metres."""
        return abs(change) * (self.lever if parameter.is_angle else 1.0)

    def number_of(self, name: str) -> int | None:
        """Independent joints are counted from 1, from base to tip. Other rows and joints have no number."""
        names = [self.robot.joint_names[column] for column in self.columns]
        return names.index(name) + 1 if name in names else None

    def index_of(self, parameter: Parameter) -> int:
        return self.product.parameters.index(parameter)
