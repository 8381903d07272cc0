"""The joints' path q(s) along a tool's path, by predictor-corrector continuation.

The path starts as a coarse grid of distances s. The rates dq/ds at the last point predict the next few points, and
descents correct them all in one batch. They are accepted up to the first that misses its pose, or at which a joint
moves too far. There the grid is refined. The path is blocked where no refinement helps.

A redundant arm takes, at each point, the solution that is nearest its rest posture. So a closed path brings it back to
where it began. Where that solution ceases to exist, the path is followed again with another rule: null-space motion as
by a critically damped spring towards the rest posture, which lags behind but never jumps.

In the constants below, lengths along the path are shares of the arm's size. So are a prismatic joint's motions, and
other joints' are in radians.
"""

import math
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...compute.arrays import Array, Flags
from ...compute.formula import FLOATS
from ..ik.question import IKSettings
from ..ik.task import Evaluated, Task
from .damping import damped_options
from .tool_path import ToolPath

# The coarse grid has steps of this length. It is refined until no joint moves more than the longest joint step.
_GRID_STEP = 0.005
_LONGEST_JOINT_STEP = 0.03
# The path is blocked if it needs a step shorter than this.
_FINEST_STEP = 1e-9
# Keeping nearest to the rest posture is given up sooner, since there is another rule to fall back on.
_FINEST_STEP_NEAR_REST = 1e-3
# The posture that a path keeps near moves from the seed to the rest posture over this length for each radian.
_LENGTH_TO_REST = 0.3

# A batch has at most this many points. Its prediction runs at most this far along the path, and this far in the joints.
_BATCH = 32
_PREDICTED_LENGTH = 0.08
_PREDICTED_MOTION = 0.3
# Joints that stand still are taken to have this rate, so that it can be divided by.
_LEAST_RATE = 1e-9
# Along the edge of the tolerances a path can creep on in tiny steps. It counts as blocked after this many batches
# within one step of the coarse grid. A swing of the wrist needs far fewer.
_MOST_BATCHES_IN_A_STEP = 300

# Refining divides a step into at most this many parts.
_MOST_PARTS = 4
# Where the joints are merely fast, it is done for this many steps ahead, and more finely than needed by a safety
# factor, since they may get faster still.
_STEPS_AHEAD = 8
_SAFETY_FACTOR = 1.5
# In the end, a point that refining added is left out if no joint has moved this share of the longest joint step.
_NEEDLESS_SHARE = 0.1

# The null-space spring's frequency is at least this many radians over the arm's size, and at least the second number
# times the rate at which the tool makes the joints move.
_SPRING_FREQUENCY = 6.0
_SPRING_FREQUENCY_PER_RATE = 2.0
# This keeps J J^T invertible at a singularity.
_PROJECTOR_DAMPING = 1e-6

# A least pivot (see `damped_step`) below the first is at a singularity, and one below the second is near one.
_SINGULAR_PIVOT = 1e-7
_NEARLY_SINGULAR_PIVOT = 1e-4
# A descent that is stuck at a singularity starts again from this many random points within this many radians.
_RESTARTS = 16
_RESTART_RADIUS = 0.02
# A damped path is only approximate. It replaces the exact one if it saves the joints this many radians of travel.
_WORTHWHILE_SAVING = 0.01


@dataclass(frozen=True, eq=False)
class JointPath:
    """Configurations `q` (k, n) at `distances` (k,) along the tool's path.

    If the path ends early, `blocked_at` is the next distance of the coarse grid. `worst_error` (2,) has the greatest
    position and orientation errors, and `least_pivot` says how near the path came to a singularity.
    """

    distances: Array
    q: Array
    blocked_at: float | None
    worst_error: Array
    least_pivot: float


class _SolutionRule(Enum):
    """How a pass chooses among the configurations that reach a pose, or nearly do."""

    NEAREST_PREDICTION = auto()
    NEAREST_REST = auto()
    DAMPED = auto()


class _Continuation:
    """One pass along a path. In its methods, `here` is the index of the last point that has its configuration."""

    def __init__(
        self,
        task: Task,
        path: ToolPath,
        seed: Array,
        rest: Array,
        settings: IKSettings,
        coarseness: float,
        most_points: int,
        rule: _SolutionRule,
    ) -> None:
        self._task, self._path, self._rest, self._settings, self._rule = task, path, rest, settings, rule
        if rule is _SolutionRule.DAMPED:
            self._options = damped_options(task, settings.loose)
        else:
            self._options = task.descent.weighted_by(settings.loose)
        self._most_points = most_points
        finest_share = _FINEST_STEP_NEAR_REST if rule is _SolutionRule.NEAREST_REST else _FINEST_STEP
        self._finest_step = task.reach.size * finest_share
        self._longest_joint_step = coarseness * _LONGEST_JOINT_STEP
        self._stops = np.array(path.stops)
        self._coarse_grid = path.grid(_GRID_STEP * task.reach.size, coarseness, most_points + 1)

        # The rest changes as the pass goes on. First the refined grid, with the goal at each of its points.
        self._distances = self._coarse_grid
        self._goals = path.goals(self._distances)
        # The configurations so far, with their errors.
        self._q, self._errors = [seed], [np.zeros(2)]
        self._least_pivot = 1.0
        # Whether all of the last batch was at a singularity, where even six joints have a null space.
        self._is_singular = False

    # The predictor

    def _rates(self, here: int) -> Array:
        """Return dq/ds by a backward difference. At a stop it is 0, since the path goes on in a new direction."""
        if self._distances[here] in self._stops:
            return np.zeros_like(self._q[here])
        return (self._q[here] - self._q[here - 1]) / (self._distances[here] - self._distances[here - 1])

    def _null_space_acceleration(self, here: int, rates: Array) -> Array:
        """Return d2q/ds2 = N (k^2 (rest - q) - 2 k dq/ds), the pull of a critically damped spring of frequency k.

        N = I - J^T (J J^T)^-1 J projects it onto the null space, so that it does not move the tool.
        """
        task, q = self._task, self._q[here]
        _, columns = task.residual.linearise(FLOATS, q.tolist(), self._goals[here].tolist())
        jacobian: Array = np.array(columns).T
        gram = jacobian @ jacobian.T + _PROJECTOR_DAMPING * np.eye(len(jacobian))
        projector = np.eye(len(q)) - jacobian.T @ np.linalg.solve(gram, jacobian)
        rates, to_rest = rates / task.units, (self._rest - q) / task.units
        # Where the tool alone makes the joints fast, the spring must keep up, or that speed lives on in the null space.
        rate_from_tool = np.abs(rates - projector @ rates).max()
        k = max(_SPRING_FREQUENCY / task.reach.size, _SPRING_FREQUENCY_PER_RATE * rate_from_tool)
        return projector @ (k**2 * to_rest - 2.0 * k * rates) * task.units

    def _predict(self, here: int) -> Array:
        """Return q + ds dq/ds + ds^2 / 2 d2q/ds2 for the next few points: at least one, and none past the next stop."""
        task, distance, rates = self._task, self._distances[here], self._rates(here)
        fastest_rate = max(float(task.distance(rates, 0.0)), _LEAST_RATE)
        horizon = distance + min(_PREDICTED_LENGTH * task.reach.size, _PREDICTED_MOTION / fastest_rate)
        next_stop = self._stops[np.searchsorted(self._stops, distance, side="right")]
        ahead = self._distances[here + 1 : here + 1 + _BATCH]
        count = max(1, np.searchsorted(ahead, min(horizon, next_stop), side="right"))
        ds = (ahead[:count] - distance)[:, None]
        predicted = self._q[here] + ds * rates
        has_null_space = task.is_redundant or self._is_singular
        if has_null_space and self._rule is not _SolutionRule.NEAREST_REST:
            predicted += 0.5 * ds**2 * self._null_space_acceleration(here, rates)
        return predicted

    # The corrector

    def _bounds(self, q: Array) -> tuple[Array, Array]:
        """Return the bounds for a step from `q`. A joint past a limit may only move back. An ineffective one stays."""
        is_effective, limits = self._task.is_effective, self._task.limits.widened_to(q)
        return np.where(is_effective, limits.lower, q), np.where(is_effective, limits.upper, q)

    def _postures(self, distances: Array) -> Array:
        """Return the posture to keep near at each distance. So that the arm does not jump, it starts as the seed.

        It then moves to the rest posture by the smooth step 3 t^2 - 2 t^3, as t goes from 0 to 1.
        """
        task, seed = self._task, self._q[0]
        length = _LENGTH_TO_REST * task.reach.size * float(task.distance(self._rest, seed))
        t = np.minimum(distances / max(length, _FINEST_STEP), 1.0)[:, None]
        return seed + t * t * (3.0 - 2.0 * t) * (self._rest - seed)

    def _restart_near(self, q: Array, goal: Array) -> Evaluated | None:
        """Return the exact solution nearest to a singular `q`, if descents from around it find any.

        A stretched arm must bend to pull its tool in. But its gradient is 0, so a descent from `q` itself cannot start.
        """
        task, (lower, upper) = self._task, self._bounds(q)
        offsets = np.random.default_rng(0).uniform(-_RESTART_RADIUS, _RESTART_RADIUS, (_RESTARTS, len(q))) * task.units
        ends = task.descent.run(np.clip(q + offsets, lower, upper), goal, (lower, upper), self._options)
        found = task.evaluate(ends.q, goal)
        solutions = found.select(found.within(self._settings.exact))
        if not len(solutions.q):
            return None
        return solutions.select([int(task.distance(solutions.q, q).argmin())])

    def _correct(self, here: int, predicted: Array) -> tuple[Evaluated, Array]:
        """Descend from each predicted configuration to its goal. Return the ends, and their least pivots."""
        task, bounds = self._task, self._bounds(self._q[here])
        ahead = slice(here + 1, here + 1 + len(predicted))
        goals = self._goals[ahead]
        ends = task.descent.run(np.clip(predicted, *bounds), goals, bounds, self._options)
        if self._rule is _SolutionRule.NEAREST_REST:
            nearest_rest = task.null_space_motion.run(ends.q, goals, bounds, self._postures(self._distances[ahead]))
            ends = task.descent.run(nearest_rest, goals, bounds, self._options)
        found = task.evaluate(ends.q, goals)
        is_stuck = ends.least_pivot[0] < _SINGULAR_PIVOT and not found.within(self._settings.exact)[0]
        if is_stuck and self._rule is _SolutionRule.NEAREST_PREDICTION:
            found = self._restart_near(self._q[here], goals[0]) or found
        return found, ends.least_pivot

    def _are_on_path(self, here: int, found: Evaluated) -> Flags:
        """Tell for each of the next configurations whether it is within the loose tolerances of its goal.

        Blending can turn the path just off a singularity that the lines pass through, which would swing the wrist. So,
        except at a stop, a damped pass may keep to the lines' orientation, as closely as the blended path does.
        """
        loose, blend_angle = self._settings.loose, self._path.blend_angle
        is_on_path = found.within(loose)
        if self._rule is not _SolutionRule.DAMPED or not blend_angle or is_on_path.all():
            return is_on_path
        distances = self._distances[here + 1 : here + 1 + len(found.q)]
        angle_from_lines = self._task.evaluate(found.q, self._path.goals_on_lines(distances)).errors[:, 1]
        keeps_to_lines = (found.errors[:, 0] <= loose.position) & (angle_from_lines <= blend_angle)
        return is_on_path | (keeps_to_lines & ~np.isin(distances, self._stops))

    # The grid

    def _refine(self, here: int, steps: int, parts: int) -> None:
        """Divide each of the next `steps` steps of the grid into `parts`."""
        old = self._distances[here : here + steps + 1]
        new = (old[:-1, None] + np.diff(old)[:, None] * (np.arange(parts) / parts)).ravel()
        after = here + len(old) - 1
        self._distances = np.concatenate([self._distances[:here], new, self._distances[after:]])
        self._goals = np.concatenate([self._goals[:here], self._path.goals(new), self._goals[after:]])

    def _advance(self) -> bool:
        """Add some points, or else refine the grid. Return False if neither is possible."""
        task, here = self._task, len(self._q) - 1
        found, least_pivots = self._correct(here, self._predict(here))
        self._least_pivot = min(self._least_pivot, float(least_pivots.min()))
        self._is_singular = bool(least_pivots.max() < _SINGULAR_PIVOT)

        joint_steps = task.distance(found.q, np.vstack([self._q[here], found.q[:-1]]))
        is_on_path = self._are_on_path(here, found)
        is_good = is_on_path & (joint_steps <= self._longest_joint_step)
        good_count = len(is_good) if is_good.all() else int(is_good.argmin())
        if good_count:
            # A point that failed later in the batch may only have been predicted badly, so it is tried again first.
            self._q.extend(found.q[:good_count])
            self._errors.extend(found.errors[:good_count])
            return True

        if self._distances[here + 1] - self._distances[here] < self._finest_step:
            return False
        times_too_long = joint_steps[0] / self._longest_joint_step
        if is_on_path[0] and times_too_long < _MOST_PARTS / _SAFETY_FACTOR:
            self._refine(here, _STEPS_AHEAD, math.ceil(_SAFETY_FACTOR * times_too_long))
        else:
            self._refine(here, 1, _MOST_PARTS)
        return True

    def _are_needed(self, q: Array, is_coarse: Flags) -> Flags:
        """Tell which points to keep: all of the coarse grid, and each other that is far enough from its neighbours.

        Those are the last point that was kept, and the next point if that is of the coarse grid.
        """
        shortest_step = _NEEDLESS_SHARE * self._longest_joint_step
        is_needed, last_kept = is_coarse.copy(), 0
        for index in np.flatnonzero(~is_coarse).tolist():
            if is_needed[index - 1]:
                last_kept = index - 1
            neighbours = [last_kept, index + 1] if is_coarse[index + 1] else [last_kept]
            is_needed[index] = self._task.distance(q[neighbours], q[index]).min() >= shortest_step
        return is_needed

    def _result(self) -> JointPath:
        """Return the points so far, up to the last one of the coarse grid."""
        is_coarse = np.isin(self._distances[: len(self._q)], self._coarse_grid)
        count = int(np.flatnonzero(is_coarse)[-1]) + 1
        q = np.array(self._q[:count])
        is_needed = self._are_needed(q, is_coarse[:count])
        coarse_count = np.count_nonzero(is_coarse)
        blocked_at = float(self._coarse_grid[coarse_count]) if coarse_count < len(self._coarse_grid) else None
        worst_error = np.max(self._errors[:count], axis=0)
        return JointPath(self._distances[:count][is_needed], q[is_needed], blocked_at, worst_error, self._least_pivot)

    def run(self) -> JointPath | None:
        """Follow the path until it ends or is blocked. Return None if that takes more than `most_points`."""
        batches_in_step: Counter[int] = Counter()
        while len(self._q) < len(self._distances) and self._advance():
            if len(self._q) > self._most_points:
                return None
            coarse_step = int(np.searchsorted(self._coarse_grid, self._distances[len(self._q) - 1], side="right"))
            batches_in_step[coarse_step] += 1
            if batches_in_step[coarse_step] > _MOST_BATCHES_IN_A_STEP:
                break
        return self._result()


def _length_in_joint_space(task: Task, path: JointPath) -> float:
    return float(np.linalg.norm(np.diff(path.q, axis=0) / task.units, axis=1).sum())


def _is_damped_better(task: Task, damped: JointPath, exact: JointPath) -> bool:
    """Tell whether the damped path gets further than the exact one, or as far with clearly less joint motion."""
    if damped.distances[-1] != exact.distances[-1]:
        return bool(damped.distances[-1] > exact.distances[-1])
    return _length_in_joint_space(task, damped) < _length_in_joint_space(task, exact) - _WORTHWHILE_SAVING


def joint_path(
    task: Task, path: ToolPath, seed: Array, rest: Array, settings: IKSettings, coarseness: float, most_points: int
) -> JointPath | None:
    """Return the joints' path from `seed`, or None if it needs more than `most_points`.

    It is exact, unless it passes near a singularity and a damped path is better. A `coarseness` of 2 doubles its steps.
    """

    def follow(rule: _SolutionRule) -> JointPath | None:
        return _Continuation(task, path, seed, rest, settings, coarseness, most_points, rule).run()

    exact = follow(_SolutionRule.NEAREST_REST) if task.is_redundant else None
    if exact is None or exact.blocked_at is not None:
        exact = follow(_SolutionRule.NEAREST_PREDICTION)
    if exact is None or exact.least_pivot > _NEARLY_SINGULAR_PIVOT:
        return exact
    damped = follow(_SolutionRule.DAMPED)
    return damped if damped is not None and _is_damped_better(task, damped, exact) else exact
