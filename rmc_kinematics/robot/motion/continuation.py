"""One pass of the joints along a tool's path, by predictor-corrector continuation.

The pass starts with a coarse grid of distances s along the path, of which only the first has a configuration: the seed.
It then repeats this round until every point of the grid has one:

1. Predict the configurations of the next few points, by `predictor.py`.
2. Correct them all at once, by `corrector.py`.
3. Accept those before the first that is off the path, or at which a joint moves too far from the point before.
4. If not even the first is accepted_count, refine the grid there. If it is as fine as it may be, the path is blocked.

So the points end up close together wherever the joints move fast. At the end, needless ones are left out again.

The constants are tuned, and not derived. A joint's motion is in `Task.units`, which are called radians here.
"""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...compute.arrays import Array, Flags
from ..ik.task import Task
from .corrector import SINGULAR_PIVOT_ON_A_PATH, Corrector, SolutionRule
from .predictor import prediction_length, spring_acceleration
from .tool_path import ToolPath

# The points of the coarse grid are at most this share of the arm's size apart.
_COARSE_SPACING = 0.005
# No joint may move more than this many radians from one point to the next.
_MOST_JOINT_MOTION = 0.03
# An interval of the grid that is shorter than this share of the arm's size is not divided again.
_FINEST_SPACING = 1e-9
# The rule NEAREST_REST gives up at this wider spacing, since there is another rule to fall back on.
_FINEST_SPACING_NEAR_REST = 1e-3

# A round predicts and corrects at most this many points.
_POINTS_IN_A_ROUND = 32
# An arm whose error is nearly as large as the tolerances allow may go on in ever shorter intervals, and get nowhere.
# It is blocked after this many rounds within one interval of the coarse grid. A swing of the wrist needs far fewer.
_MOST_ROUNDS_IN_AN_INTERVAL = 300

# Refining divides an interval into at most this many parts.
_MOST_PARTS = 4
# Where the joints are fast but on the path, this many intervals are refined at once, since they will stay fast.
_INTERVALS_AHEAD = 8
# Those intervals get this many times the parts that the first needs, since the joints may get faster still.
_SAFETY_FACTOR = 1.5
# A point that refining added is needless if no joint moves this share of the most joint motion to get there.
_NEEDLESS_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class JointPath:
    """Configurations `q` (k, n) at `distances` (k,) along the tool's path.

    If the path ends early, `blocked_at` is the next distance of the coarse grid. `worst_error` (2,) has the greatest
    position and orientation errors. `least_pivot` is the least that the corrector met, and is small near a singularity.
    """

    distances: Array
    q: Array
    blocked_at: float | None
    worst_error: Array
    least_pivot: float


def _leading_true_count(flags: Flags) -> int:
    """Return how many flags come before the first that is False."""
    return len(flags) if flags.all() else int(flags.argmin())


def _are_needed(task: Task, q: Array, is_coarse: Flags, least_motion: float) -> Flags:
    """Tell which of the configurations (k, n) to keep. The first and the last are points of the coarse grid.

    Every point of the coarse grid is kept. Any other is kept if it is `least_motion` radians from the last point that
    was kept. If a coarse point comes next, it must be as far from that one too.
    """
    is_needed, last_kept = is_coarse.copy(), 0
    for index in np.flatnonzero(~is_coarse).tolist():
        if is_needed[index - 1]:
            last_kept = index - 1
        neighbours = [last_kept, index + 1] if is_coarse[index + 1] else [last_kept]
        is_needed[index] = task.distance(q[neighbours], q[index]).min() >= least_motion
    return is_needed


class Continuation:
    """One pass along `tool_path`. In its methods, `here` is the index of the last point that has a configuration."""

    def __init__(
        self,
        task: Task,
        tool_path: ToolPath,
        seed: Array,
        rest: Array,
        corrector: Corrector,
        coarseness: float,
        most_points: int,
    ) -> None:
        self._task, self._tool_path, self._rest, self._corrector = task, tool_path, rest, corrector
        self._most_points = most_points
        self._most_joint_motion = coarseness * _MOST_JOINT_MOTION
        self._stops = np.array(tool_path.stops)
        self._coarse_grid = tool_path.grid(_COARSE_SPACING * task.reach.size, coarseness, most_points + 1)
        if corrector.rule is SolutionRule.NEAREST_REST:
            # The corrector sees to the rest posture, so the predictor needs no spring.
            self._has_spring, self._finest_spacing = False, task.reach.size * _FINEST_SPACING_NEAR_REST
        else:
            self._has_spring, self._finest_spacing = True, task.reach.size * _FINEST_SPACING

        # The attributes below change as the pass goes on. These are the refined grid, and the goal at each point.
        self._distances = self._coarse_grid
        self._goals = tool_path.goals(self._distances)
        # These are the configurations so far, and their position and orientation errors.
        self._q, self._errors = [seed], [np.zeros(2)]
        self._least_pivot = 1.0
        # This tells whether all points of the last round were singular. There even six joints have a null space.
        self._is_singular = False

    def run(self) -> JointPath | None:
        """Follow the path until it ends or is blocked. Return None if that takes more than `most_points`."""
        rounds_in_interval: Counter[int] = Counter()
        while len(self._q) < len(self._distances) and self._try_round():
            if len(self._q) > self._most_points:
                return None
            reached = self._distances[len(self._q) - 1]
            coarse_interval = int(self._coarse_grid.searchsorted(reached, side="right"))
            rounds_in_interval[coarse_interval] += 1
            if rounds_in_interval[coarse_interval] > _MOST_ROUNDS_IN_AN_INTERVAL:
                break
        return self._result()

    def _try_round(self) -> bool:
        """Accept some points, or else refine the grid. Return False if neither is possible."""
        here, last_q = len(self._q) - 1, self._q[-1]
        predicted = self._predict(here)

        ahead = slice(here + 1, here + 1 + len(predicted))
        found, is_on_path, least_pivots = self._corrector.correct(
            last_q, predicted, self._distances[ahead], self._goals[ahead]
        )
        self._least_pivot = min(self._least_pivot, float(least_pivots.min()))
        self._is_singular = bool(least_pivots.max() < SINGULAR_PIVOT_ON_A_PATH)

        joint_motions = self._task.distance(found.q, np.vstack([last_q, found.q[:-1]]))
        accepted_count = _leading_true_count(is_on_path & (joint_motions <= self._most_joint_motion))
        if accepted_count:
            # A later point that failed may only have been predicted badly. The next round tries it again as it is.
            self._q.extend(found.q[:accepted_count])
            self._errors.extend(found.errors[:accepted_count])
            return True

        if self._distances[here + 1] - self._distances[here] < self._finest_spacing:
            return False
        parts_needed = _SAFETY_FACTOR * (joint_motions[0] / self._most_joint_motion)
        if is_on_path[0] and parts_needed < _MOST_PARTS:
            # The joints are only a little too fast.
            self._refine(here, _INTERVALS_AHEAD, math.ceil(parts_needed))
        else:
            # A singularity, a limit or the edge of reach may lie in this one interval, so the pass closes in on it.
            self._refine(here, 1, _MOST_PARTS)
        return True

    def _predict(self, here: int) -> Array:
        """Return the predictions (k, n) for the next few points: at least one, and none past the next stop."""
        task, q, distance = self._task, self._q[here], self._distances[here]
        if distance in self._stops:
            # The path goes on in a new direction, of which the motion so far says nothing. The start is a stop too.
            dq_ds = np.zeros_like(q)
        else:
            dq_ds = (q - self._q[here - 1]) / (distance - self._distances[here - 1])

        next_stop = self._stops[self._stops.searchsorted(distance, side="right")]
        furthest = min(distance + prediction_length(task, dq_ds), next_stop)
        ahead = self._distances[here + 1 : here + 1 + _POINTS_IN_A_ROUND]
        count = max(1, ahead.searchsorted(furthest, side="right"))

        ds = (ahead[:count] - distance)[:, None]
        predicted = q + ds * dq_ds
        has_null_space = task.is_redundant or self._is_singular
        if self._has_spring and has_null_space:
            predicted += 0.5 * ds**2 * spring_acceleration(task, q, dq_ds, self._goals[here], self._rest)
        return predicted

    def _refine(self, here: int, intervals: int, parts: int) -> None:
        """Divide each of the next `intervals` of the grid into equal `parts`."""
        old = self._distances[here : here + intervals + 1]
        new = (old[:-1, None] + np.diff(old)[:, None] * (np.arange(parts) / parts)).ravel()
        after = here + len(old) - 1
        self._distances = np.concatenate([self._distances[:here], new, self._distances[after:]])
        self._goals = np.concatenate([self._goals[:here], self._tool_path.goals(new), self._goals[after:]])

    def _result(self) -> JointPath:
        """Return the path up to the last point of the coarse grid that was reached, without its needless points."""
        is_coarse = np.isin(self._distances[: len(self._q)], self._coarse_grid)
        coarse_points_reached = np.count_nonzero(is_coarse)
        is_blocked = coarse_points_reached < len(self._coarse_grid)
        to_last_coarse = slice(int(np.flatnonzero(is_coarse)[-1]) + 1)
        q = np.array(self._q[to_last_coarse])
        is_needed = _are_needed(self._task, q, is_coarse[to_last_coarse], _NEEDLESS_SHARE * self._most_joint_motion)
        return JointPath(
            distances=self._distances[to_last_coarse][is_needed],
            q=q[is_needed],
            blocked_at=float(self._coarse_grid[coarse_points_reached]) if is_blocked else None,
            worst_error=np.max(self._errors[to_last_coarse], axis=0),
            least_pivot=self._least_pivot,
        )
