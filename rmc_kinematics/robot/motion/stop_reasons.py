"""Say why a path cannot start or cannot go on: a joint limit, a jump of the joints, or the edge of reach."""

from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...errors import listed
from ..ik.descent import NO_BOUNDS, THOROUGH
from ..ik.explaining import pointing_advice
from ..ik.question import FULL_POSE, IKSettings
from ..ik.task import Task
from ..ik.task_solver import TaskSolver

# A real arm overshoots a limit a little, or its encoder reads so. A path may start up to this many radians past one.
_JUST_PAST_A_LIMIT = 0.05


class StopReason(NamedTuple):
    """Why a path stops. `status` is `jump`, `joint_limits` or `out_of_reach`, and `text` is a clause for a message.

    `is_jump_within_branch` marks a jump that a singularity may explain. How near one is has not been measured.
    """

    status: str
    text: str
    is_jump_within_branch: bool = False


def _unit(task: Task, joint: int) -> str:
    return "m" if task.limits.is_prismatic[joint] else "rad"


def why_it_cannot_start(task: Task, seed: Array) -> StopReason | None:
    """Return the reason if the seed is too far past a limit for a path to start from it."""
    excess = np.maximum(task.limits.lower - seed, seed - task.limits.upper)
    too_far = np.flatnonzero(excess > _JUST_PAST_A_LIMIT * task.units).tolist()
    if not too_far:
        return None
    joints = listed(f"{task.chain.names[joint]} by {excess[joint]:.3g} {_unit(task, joint)}" for joint in too_far)
    return StopReason("joint_limits", f"the seed is past a limit: {joints}. Move the arm back inside first")


def _largest_jump(task: Task, q: Array, other: Array) -> str:
    change = np.abs(other - q)
    joint = int((change / task.units).argmax())
    return f"{task.chain.names[joint]} would jump by {change[joint]:.3g} {_unit(task, joint)}"


def _reason_on_this_branch(task: Task, q: Array, solution: Array, longest_step: float) -> StopReason:
    """Explain a stop where a descent from `q` finds a `solution` once the limits and the step's length are ignored."""
    is_outside = (solution < task.limits.lower) | (solution > task.limits.upper)
    joints_outside = listed(np.compress(is_outside, task.chain.names))
    # A step that is too long would be refused even with no limits, so it counts as a jump.
    if is_outside.any() and task.distance(solution, q) <= longest_step:
        return StopReason("joint_limits", f"it would take {joints_outside} past a limit")
    text = _largest_jump(task, q, solution)
    if is_outside.any():
        text += f", and {joints_outside} would pass a limit"
    return StopReason("jump", text, is_jump_within_branch=True)


def _reason_beyond_this_branch(solver: TaskSolver, q: Array, goal: Array, settings: IKSettings) -> StopReason:
    """Explain a stop where no descent from `q` gets to the goal, by what IK finds on the other branches."""
    task = solver.task
    result = solver.solve(goal.tolist(), q.tolist(), has_seed=True, rest=None, settings=settings)
    if result.success:
        jump = _largest_jump(task, q, result.nearest)
        return StopReason("jump", f"it is past the edge of this branch's reach, and to get to another {jump}")
    if result.status == "joint_limits":
        return StopReason("joint_limits", "it is past the edge of this branch's reach, and the others pass a limit")
    # A search that found nothing proves nothing, but a path has no other status for it.
    verb = "is" if result.status == "out_of_reach" else "seems to be"
    text = f"it {verb} past the edge of reach, by {result.position_error:.3g} m and {result.orientation_error:.3g} rad"
    lacks_a_joint = task.chain.size == 5 and task.mask == FULL_POSE
    if lacks_a_joint and not task.reach.excludes(goal, task.mask, settings.loose):
        text += f"; 5 joints cannot follow every pose ({pointing_advice(task)})"
    return StopReason("out_of_reach", text)


def why_it_cannot_go_on(
    solver: TaskSolver, q: Array, goal: Array, longest_step: float, settings: IKSettings
) -> StopReason:
    """Return what keeps the arm from going from `q` to `goal` in a step of at most `longest_step` radians."""
    task = solver.task
    unlimited = task.evaluate(task.descent.run(q[None], goal, NO_BOUNDS, THOROUGH).q, goal)
    if unlimited.within(settings.loose)[0]:
        return _reason_on_this_branch(task, q, unlimited.q[0], longest_step)
    return _reason_beyond_this_branch(solver, q, goal, settings)
