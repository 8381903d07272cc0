"""`Robot.ik_path`: follow a sequence of poses on one branch, and stop before anything that would make a real arm jump.

Each configuration comes from a descent that starts at the one before, and that may move each joint only a little.

The constants are tuned, and not derived. A joint's motion is in `Task.units`, which are called radians here.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...compute.arrays import Array, require
from ...errors import KinematicsError
from ...spatial.quaternions import angle_between
from ..ik.descent import THOROUGH
from ..ik.near_seed import descend_near_seeds
from ..ik.question import GOAL_SIZE, NEAR_SEED, IKSettings, check_configuration
from ..ik.solver import FrameSolver
from ..ik.task import Evaluated, Task
from ..tree import MAX_VALUE
from .damping import damped_options
from .stop_reasons import why_it_cannot_go_on, why_it_cannot_start

MAX_POSES = 100_000
# Unless the caller says otherwise, a joint jumps if it moves more than this many radians from one pose to the next.
LONGEST_STEP = 0.5
# It also jumps if it moves more than this many times as far as the tool does, unless that step is harmlessly short.
_GREATEST_STEP_RATIO = 20.0
_HARMLESS_STEP = NEAR_SEED
# In one step, null-space motion moves a joint at most this many times as far as the pose alone moves any joint.
_NULL_SPACE_STEP_RATIO = 2.0
# Joints whose steps change by less than this many radians from one pose to the next do not shake.
_NEGLIGIBLE_SHAKING = 1e-3
# A damped path is only approximate. It is worth that if it has less than this share of the exact path's shaking.
_WORTHWHILE_SHAKING = 0.5
# A seed whose combined error is below this is at its pose.
_AT_THE_POSE = 0.01


@dataclass(frozen=True, eq=False)
class IKPath:
    """The answer of `Robot.ik_path`. `q` is (k, n), for the first k poses.

    `status` is `solved`, or says what stopped it at pose k: `jump`, `joint_limits` or `out_of_reach`.
    """

    success: bool
    status: str
    message: str
    q: Array

    def __bool__(self) -> bool:
        return self.success


class _PoseStepper:
    """Steps from one pose to the next. `is_damped` trades exactness for smoothness, as `damping.py` explains."""

    def __init__(self, task: Task, rest: Array, settings: IKSettings, is_damped: bool) -> None:
        self._task, self._rest, self._settings = task, rest, settings
        self._damped_options = damped_options(task, settings.loose) if is_damped else None

    def _descend(self, q: Array, goal: Array, bounds: tuple[Array, Array]) -> Evaluated:
        """Descend from `q`. If the goal cannot be met exactly, go on to the compromise that suits the tolerances."""
        task = self._task
        reached = task.evaluate_in_limits(task.descent.run(q[None], goal, bounds, THOROUGH).q, q, goal)
        if reached.within(self._settings.exact)[0]:
            return reached
        weighted = task.descent.weighted_by(self._settings.loose)
        return task.evaluate_in_limits(task.descent.run(reached.q, goal, bounds, weighted).q, q, goal)

    def _towards_rest(self, q: Array, goal: Array, distance: float, bounds: tuple[Array, Array]) -> Array:
        """Move a solution in the null space towards the rest posture, by at most `distance` and within `bounds`."""
        lower, upper = self._task.bounds_around(q, distance)
        narrower_bounds = np.maximum(lower, bounds[0]), np.minimum(upper, bounds[1])
        moved = self._task.null_space_motion.run(q[None], goal, narrower_bounds, self._rest)
        corrected = self._descend(moved[0], goal, bounds)
        return corrected.q[0] if corrected.within(self._settings.exact)[0] else q

    def step(self, q: Array, goal: Array, longest: float) -> Array | None:
        """Return the configuration that follows `q`, or None if there is none within `longest` radians of it.

        The first of these that exists is taken:

        1. If `is_damped`, the end of the damped steps, where it is within the loose tolerances but not exact.
        2. An exact solution within NEAR_SEED of `q`.
        3. Any configuration that near, within the loose tolerances. As in `ik`, that beats an exact one far off.
        4. A configuration further off, within the loose tolerances.

        A redundant arm then moves an exact result towards its rest posture.
        """
        task, exact, loose = self._task, self._settings.exact, self._settings.loose
        bounds = task.bounds_around(q, longest)
        if self._damped_options:
            damped = task.evaluate_in_limits(task.descent.run(q[None], goal, bounds, self._damped_options).q, q, goal)
            if damped.within(loose)[0] and not damped.within(exact)[0]:
                return damped.q[0]

        reached = self._descend(q, goal, bounds)
        is_exact_and_near = reached.within(exact)[0] and task.distance(reached.q[0], q) <= NEAR_SEED
        if not is_exact_and_near:
            near = descend_near_seeds(task, q[None], goal, self._settings, min(NEAR_SEED, longest))
            if near.within(loose)[0]:
                reached = near
            elif not reached.within(loose)[0]:
                return None
        if task.is_redundant and reached.within(exact)[0]:
            distance = _NULL_SPACE_STEP_RATIO * float(task.distance(reached.q[0], q))
            return self._towards_rest(reached.q[0], goal, distance, bounds)
        return reached.q[0]


def _follow(
    task: Task,
    seed: Array,
    rest: Array,
    goals: Array,
    longest_steps: list[float],
    settings: IKSettings,
    is_damped: bool,
) -> Array:
    """Return the configurations (k, n) for as many of the goals as can be reached in turn."""
    stepper = stepper_in_limits = _PoseStepper(task, rest, settings, is_damped)
    # A seed may be just past a limit. The limit is moved out to it until the arm is back inside, where it then stays.
    is_past_a_limit = not task.limits.contain(seed)
    if is_past_a_limit:
        widened = Task(task.chain, task.limits.widened_to(seed), task.reach, task.mask)
        stepper = _PoseStepper(widened, rest, settings, is_damped)
    path, q = np.empty((len(goals), len(seed))), seed
    for index, (goal, longest) in enumerate(zip(goals, longest_steps)):
        if is_past_a_limit and task.limits.contain(q):
            stepper, is_past_a_limit = stepper_in_limits, False
        next_q = stepper.step(q, goal, longest)
        if next_q is None:
            return path[:index]
        path[index] = q = next_q
    return path


def _longest_steps(poses: Array, size: float) -> list[float]:
    """Return how far a joint may move on the way to each pose. The tool's motion is distance / size + angle."""
    distances = np.linalg.norm(np.diff(poses[:, :3, 3], axis=0), axis=1)
    tool_motion = distances / size + angle_between(poses[:-1, :3, :3], poses[1:, :3, :3])
    return [LONGEST_STEP, *np.clip(_GREATEST_STEP_RATIO * tool_motion, _HARMLESS_STEP, LONGEST_STEP).tolist()]


def _shaking(task: Task, seed: Array, path: Array) -> float:
    """Return the largest second difference |q_(i+1) - 2 q_i + q_(i-1)| of any joint."""
    second_differences = np.diff(np.vstack([seed, path]), n=2, axis=0)
    return float(task.distance(second_differences, 0.0).max(initial=0.0))


def _smoothest_path(
    task: Task, seed: Array, rest: Array, goals: Array, longest_steps: list[float], settings: IKSettings
) -> Array:
    """Return the undamped path. If that shakes, prefer a damped one that gets further, or as far and more smoothly."""
    undamped = _follow(task, seed, rest, goals, longest_steps, settings, is_damped=False)
    shaking = _shaking(task, seed, undamped)
    if shaking < _NEGLIGIBLE_SHAKING:
        return undamped
    damped = _follow(task, seed, rest, goals, longest_steps, settings, is_damped=True)
    gets_further = len(damped) > len(undamped)
    is_smoother = len(damped) == len(undamped) and _shaking(task, seed, damped) < _WORTHWHILE_SHAKING * shaking
    return damped if gets_further or is_smoother else undamped


def follow_path(
    frame_solver: FrameSolver,
    poses: ArrayLike,
    seed: Array,
    rest: Array | None,
    max_step: float | None,
    settings: IKSettings,
) -> IKPath:
    """Answer `Robot.ik_path`. `seed`, `rest` and the result have all the robot's joints."""
    checked = frame_solver.read_poses(poses)
    if checked.ndim != 3 or len(checked) > MAX_POSES:
        raise KinematicsError(f"a path is up to {MAX_POSES} poses, of shape (N, 4, 4), not {checked.shape}")
    require(np.abs(checked[:, :3, 3]).sum(axis=-1) <= MAX_VALUE, "the pose", f"is more than {MAX_VALUE:g} m away")
    goals = checked.reshape(-1, 16)[:, :GOAL_SIZE]
    solver = frame_solver.for_mask(settings.mask)
    task = solver.task
    start = frame_solver.chain_joints(check_configuration(seed, "the seed"))
    chain_rest = start if rest is None else frame_solver.chain_joints(check_configuration(rest, "rest"))
    if reason := why_it_cannot_start(task, start):
        message = f"stopped before pose 0 of {len(goals)}: {reason.text}"
        return IKPath(False, reason.status, message, np.empty((0, len(seed))))

    longest_steps = [max_step] * len(goals) if max_step else _longest_steps(checked, task.reach.size)
    path = _smoothest_path(task, start, chain_rest, goals, longest_steps, settings)
    count, q = len(path), frame_solver.robot_joints(path, seed)
    if count == len(goals):
        approximate_count = np.count_nonzero(~task.evaluate(path, goals).within(settings.exact))
        caveat = f"; {approximate_count} of them are approximate" if approximate_count else ""
        return IKPath(True, "solved", f"followed all {count} poses{caveat}", q)

    last = path[-1] if count else start
    reason = why_it_cannot_go_on(solver, last, goals[count], longest_steps[count], settings)
    message = f"stopped before pose {count} of {len(goals)}: {reason.text}"
    jumps_at_once = reason.status == "jump" and count == 0
    if jumps_at_once and task.combined_error(task.evaluate(start[None], goals[0]))[0] > _AT_THE_POSE:
        message += ". The seed must be near the first pose: get one from ik"
    elif reason.is_jump_within_branch:
        message += "; the path is near a singularity, or its poses are too far apart"
    return IKPath(False, reason.status, message, q)
