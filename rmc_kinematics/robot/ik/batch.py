"""`Robot.ik_batch`: many goals at once, each with the solution nearest its seed.

An arm with a closed form settles most goals together, by `quick.py`. Every other goal is solved alone, as by `ik`.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...compute.arrays import Array, Flags, common_batch, require
from ...errors import KinematicsError
from ..tree import MAX_VALUE
from .descent import TO_LOCAL_MINIMUM
from .near_seed import descend_near_seeds
from .question import GOAL_SIZE, NEAR_SEED, IKSettings, check_configuration
from .quick import QuickIK
from .solver import FrameSolver
from .task import Task

MAX_GOALS = 1_000_000
# Goals are taken this many at a time, which keeps the working memory small.
_CHUNK = 2048


@dataclass(frozen=True, eq=False)
class IKBatch:
    """The answer of `Robot.ik_batch`: for each goal, what `ik` gives under the same names."""

    success: Flags
    nearest: Array
    position_error: Array
    orientation_error: Array


def _solve_quickly(
    task: Task, quick: QuickIK, goals: Array, seeds: Array, has_seeds: bool, settings: IKSettings
) -> tuple[IKBatch, Flags]:
    """Answer goals (N, 12) by the fast route. Return the answers, and for each whether it is settled."""
    verdict, branches = quick.solve_many(goals, seeds, settings)
    is_solved = (verdict.solution_count > 0.0) & (verdict.is_clear_cut > 0.0)
    nearest, position_error, orientation_error = branches[:, 0], verdict.position_error, verdict.orientation_error

    def clamped_seeds(chosen: Flags) -> Array:
        return np.clip(seeds[chosen], task.limits.lower, task.limits.upper)

    # A goal that has an approximate answer near its seed is left to the general route.
    is_doubtful = is_solved & (verdict.may_be_near_seed > 0.0)
    if has_seeds and is_doubtful.any():
        near = descend_near_seeds(task, clamped_seeds(is_doubtful), goals[is_doubtful], settings, NEAR_SEED)
        is_solved[is_doubtful] = ~near.within(settings.loose)

    # A goal that is plainly unreachable needs only its nearest configuration.
    is_hopeless = verdict.is_hopeless > 0.0
    if is_hopeless.any():
        their_goals = goals[is_hopeless]
        ends = task.descent.run(nearest[is_hopeless], their_goals, task.limits.search_bounds, TO_LOCAL_MINIMUM)
        closest = task.evaluate_in_limits(ends.q, clamped_seeds(is_hopeless), their_goals)
        nearest[is_hopeless] = closest.q
        position_error[is_hopeless], orientation_error[is_hopeless] = closest.errors.T
    return IKBatch(is_solved, nearest, position_error, orientation_error), is_solved | is_hopeless


def solve_batch(
    frame_solver: FrameSolver, poses: ArrayLike, seeds: Array, has_seeds: bool, rest: Array | None, settings: IKSettings
) -> IKBatch:
    """Answer `Robot.ik_batch`. The batch axes of `poses` (..., 4, 4) and `seeds` (..., n) must broadcast."""
    checked = frame_solver.read_poses(poses)
    shape = common_batch(checked.shape[:-2], seeds.shape[:-1])
    count, n = math.prod(shape), frame_solver.chain.size
    if count > MAX_GOALS:
        raise KinematicsError(f"there are {count} goals, and the limit is {MAX_GOALS}; solve them in parts")
    require(np.abs(checked[..., :3, 3]).sum(axis=-1) <= MAX_VALUE, "the goal", f"is more than {MAX_VALUE:g} m away")
    require(np.abs(seeds).sum(axis=-1) <= MAX_VALUE, "the seed", "contains NaN or infinity, or is far too large")
    goals = np.broadcast_to(checked, (*shape, 4, 4)).reshape(count, 16)[:, :GOAL_SIZE]
    chain_seeds = np.broadcast_to(frame_solver.chain_joints(seeds), (*shape, n)).reshape(count, n)
    chain_rest = None if rest is None else frame_solver.chain_joints(check_configuration(rest, "rest"))

    solver = frame_solver.for_mask(settings.mask)
    success, nearest = np.empty(count, bool), np.empty((count, n))
    position_error, orientation_error = np.empty(count), np.empty(count)
    is_settled = np.zeros(count, bool)
    if solver.quick:
        for start in range(0, count, _CHUNK):
            part = slice(start, start + _CHUNK)
            answers, is_settled[part] = _solve_quickly(
                solver.task, solver.quick, goals[part], chain_seeds[part], has_seeds, settings
            )
            success[part], nearest[part] = answers.success, answers.nearest
            position_error[part], orientation_error[part] = answers.position_error, answers.orientation_error
    for index in np.flatnonzero(~is_settled).tolist():
        question = solver.question(goals[index], chain_seeds[index], has_seeds, chain_rest, settings)
        answer = solver.solve_in_general(question)
        success[index], nearest[index] = answer.success, answer.nearest
        position_error[index], orientation_error[index] = answer.position_error, answer.orientation_error

    return IKBatch(
        # For a single pose, indexing with () gives a plain truth value.
        success.reshape(shape)[()],
        frame_solver.robot_solutions(nearest.reshape(*shape, n), seeds),
        position_error.reshape(shape),
        orientation_error.reshape(shape),
    )
