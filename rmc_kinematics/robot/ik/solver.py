"""The entry to inverse kinematics for one frame of a robot.

It checks a caller's goal and seed, and takes out the joints that do not move the frame. `task_solver.py` does the rest.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...spatial.poses import as_spatial_pose
from ..chain import Chain
from ..joint import frame_on_axis
from ..tree import MAX_VALUE, Tree
from .closed_form.families import recognise
from .closed_form.solver import closed_form_for
from .limits import Limits
from .max_distance import checked_for_whole_robot, within_distance
from .question import GOAL_SIZE, IKSettings, Mask, check_configuration
from .reach import Reach
from .result import IKResult
from .task import Task
from .task_solver import TaskSolver


class FrameSolver:
    """Inverse kinematics of `frame` in `base`. No answer depends on an earlier question.

    `chain` has only the joints that move the frame, and `ideal_arm` is the nearest arm with a closed form, if any. With
    `is_pointing`, the chain's end and every goal are turned so that their z is the axis of the last joint.
    """

    def __init__(self, tree: Tree, base: str, frame: str, is_pointing: bool) -> None:
        chain = Chain(tree, base, frame)
        self._frame_T_pointer = None
        if is_pointing:
            # The third row of the last constant transform is the last joint's axis, in the frame's own axes.
            self._frame_T_pointer = frame_on_axis(chain.after[2, :3])
            chain = Chain(tree, base, frame, self._frame_T_pointer)
        # The places in the robot's q of the joints that move the frame, or None if all do.
        self._indices = chain.indices if len(chain.indices) < chain.size else None
        self._robot_joint_names = chain.names
        self._lower, self._upper = np.reshape([joint.limits for joint in tree.independent], (-1, 2)).T

        self.chain = chain = chain.with_own_joints()
        self.ideal_arm = arm = recognise(chain)
        limits = Limits(tree, chain)
        reach = Reach(chain, limits)

        @lru_cache(maxsize=8)
        def for_mask(mask: Mask) -> TaskSolver:
            return TaskSolver(Task(chain, limits, reach, mask), closed_form_for(arm, mask))

        self.for_mask = for_mask

    def read_poses(self, poses: ArrayLike) -> Array:
        """Check a caller's poses (..., 4, 4), and return them in the axes in which the mask is meant."""
        checked = as_spatial_pose(poses)
        return checked if self._frame_T_pointer is None else checked @ self._frame_T_pointer

    def chain_joints(self, q: Array) -> Array:
        """Return the values of the chain's joints, from values (..., n) for the whole robot."""
        return q if self._indices is None else q[..., self._indices]

    def robot_joints(self, chain_q: Array, others: Array) -> Array:
        """Return values for the whole robot. Those of the joints that are not in the chain come from `others`."""
        if self._indices is None:
            return chain_q
        q = np.empty((*chain_q.shape[:-1], others.shape[-1]))
        q[...] = others
        q[..., self._indices] = chain_q
        return q

    def robot_solutions(self, chain_q: Array, seeds: Array) -> Array:
        """Return configurations of the whole robot. Joints outside the chain stay at the seed, within limits."""
        if self._indices is None:
            return chain_q
        return self.robot_joints(chain_q, np.clip(seeds, self._lower, self._upper))

    def solve(
        self,
        pose: ArrayLike,
        seed: Array,
        has_seed: bool,
        rest: Array | None,
        settings: IKSettings,
        max_distance: float | None,
    ) -> IKResult:
        """Answer `Robot.ik`. `seed`, `rest` and the result have all the robot's joints."""
        checked = self.read_poses(pose)
        if checked.ndim != 2:
            raise KinematicsError(f"ik takes one 4x4 pose at a time, not shape {checked.shape}; see ik_batch")
        goal = checked.ravel().tolist()[:GOAL_SIZE]
        x, y, z = goal[3], goal[7], goal[11]
        if abs(x) + abs(y) + abs(z) > MAX_VALUE:
            raise KinematicsError(f"the goal is more than {MAX_VALUE:g} m away")
        chain_seed = self.chain_joints(check_configuration(seed, "the seed")).tolist()
        chain_rest = None if rest is None else self.chain_joints(check_configuration(rest, "rest"))

        solver = self.for_mask(settings.mask)
        result = solver.solve(goal, chain_seed, has_seed, chain_rest, settings)
        if max_distance:
            question = solver.question(goal, chain_seed, has_seed, chain_rest, settings)
            result = within_distance(solver.task, question, result, max_distance)
        if self._indices is None:
            return result
        solutions, nearest = self.robot_solutions(result.solutions, seed), self.robot_solutions(result.nearest, seed)
        result = replace(result, solutions=solutions, nearest=nearest)
        if max_distance:
            return checked_for_whole_robot(result, self._robot_joint_names, seed, max_distance)
        return result
