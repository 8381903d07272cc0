"""Apply the parameter `locked_joints`: IK and paths work on a reduced robot, in which those joints are fixed.

The whole robot has n joints, of which m are free. The locked ones stay where the request's seed has them.
"""

from functools import lru_cache

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError, listed
from ...robot.model import Robot, with_locked_joints
from ..parameters import Settings, check_locked_joints, locked_joints
from .request_inputs import MOST_JOINTS_LISTED, RequestJoints, driving_joints


@lru_cache(maxsize=1)
def _reduced_robot(robot: Robot, locks: tuple[tuple[str, float], ...]) -> Robot:
    """Cache the last one, since a new robot must record its IK formulas again and a locked joint seldom moves."""
    return with_locked_joints(robot, dict(locks))


class JointLocks:
    """The locked joints of one request, which moves `frame` from `seed` (n,)."""

    def __init__(self, robot: Robot, settings: Settings, joints: RequestJoints, seed: Array, frame: str) -> None:
        check_locked_joints(settings, robot)
        locked = locked_joints(settings)
        # The seed has a neutral value for a joint that is not known, and the real joint is unlikely to be locked there.
        locked_on_chain = [name for name in driving_joints(robot, frame) if name in locked]
        if guessed := joints.unknown_among(locked_on_chain):
            raise KinematicsError(f"no joint state has come for the locked {listed(guessed)}; give a seed")
        locks = tuple((name, value) for name, value in zip(robot.joint_names, seed.tolist()) if name in locked)
        self.reduced_robot = _reduced_robot(robot, locks) if locked else robot
        # This goes at the end of the reply's message.
        self.remark = f" (locked: {listed(locked, MOST_JOINTS_LISTED)})" if locked else ""
        self._is_free = np.array([name not in locked for name in robot.joint_names], bool)

    def reduce(self, values: Array) -> Array:
        """From values (n,) for the whole robot, return those (m,) for the reduced one."""
        return values[self._is_free]

    def expand(self, reduced: Array, locked_values: Array) -> Array:
        """From values (..., m) for the reduced robot, return (..., n). The rest are taken from `locked_values` (n,)."""
        values = np.tile(locked_values, (*reduced.shape[:-1], 1))
        values[..., self._is_free] = reduced
        return values
