"""The corrector of `continuation.py`: bring predicted configurations onto the tool's path, by damped least squares.

The constants are tuned, and not derived.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array, Flags
from ..ik.descent import Bounds
from ..ik.question import IKSettings
from ..ik.task import Evaluated, Task
from .damping import damped_options
from .tool_path import ToolPath

# On a path, a configuration is singular if its least pivot (see `damped_step`) is below this. The Jacobian is weighted
# by the loose tolerances, so the test depends on their ratio.
SINGULAR_PIVOT_ON_A_PATH = 1e-7
# A descent that is stuck at a singularity starts again from this many random configurations.
_RESTARTS = 16
# In those configurations, each joint is within this many radians of the singular one.
_RESTART_RADIUS = 0.02
# For each radian between the seed and the rest posture, the arm gets this many arm sizes of path to change over.
_LENGTH_PER_RADIAN_TO_REST = 0.3
# That change takes at least this many metres, so that its length can be divided by.
_LEAST_LENGTH_TO_REST = 1e-9


class SolutionRule(Enum):
    """How the corrector picks among the configurations that reach a pose, or nearly do."""

    # Descend to the pose, and then move in the null space as near to the rest posture as possible.
    NEAREST_REST = auto()
    # Descend to the pose, which ends at a solution beside the prediction.
    NEAREST_PREDICTION = auto()
    # Take only the few strongly damped steps of `damping.py`, which stop short of the pose near a singularity.
    DAMPED_STEPS = auto()


class Corrected(NamedTuple):
    """The configurations `found` for k points, and for each whether it is near enough to the tool's path.

    `least_pivots` has one entry for each prediction. A restart does not change it, even though it returns one point.
    """

    found: Evaluated
    is_on_path: Flags
    least_pivots: Array


class Corrector:
    """The corrector for one pass along `tool_path`, which starts at `seed` and follows one `rule`."""

    def __init__(
        self, task: Task, tool_path: ToolPath, seed: Array, rest: Array, settings: IKSettings, rule: SolutionRule
    ) -> None:
        self._task, self._tool_path, self._settings = task, tool_path, settings
        self._seed, self._rest = seed, rest
        self.rule = rule
        if rule is SolutionRule.DAMPED_STEPS:
            self._options = damped_options(task, settings.loose)
        else:
            self._options = task.descent.weighted_by(settings.loose)

    def correct(self, last_q: Array, predicted: Array, distances: Array, goals: Array) -> Corrected:
        """Correct the `predicted` configurations (k, n) that follow `last_q`, for `goals` (k, 12) at `distances` (k,).

        If the first of them is stuck at a singularity and a restart frees it, only that point is returned.
        """
        task, rule, bounds = self._task, self.rule, self._bounds(last_q)
        ends = task.descent.run(predicted.clip(*bounds), goals, bounds, self._options)
        if rule is SolutionRule.NEAREST_REST:
            near_posture = task.null_space_motion.run(ends.q, goals, bounds, self._postures(distances))
            ends = task.descent.run(near_posture, goals, bounds, self._options)
        found = task.evaluate(ends.q, goals)

        is_first_singular = ends.least_pivot[0] < SINGULAR_PIVOT_ON_A_PATH
        is_stuck = is_first_singular and not found.within(self._settings.exact)[0]
        if is_stuck and rule is SolutionRule.NEAREST_PREDICTION:
            freed = self._restart_near(last_q, goals[0], bounds)
            if freed is not None:
                found = freed

        is_on_path = found.within(self._settings.loose)
        is_blended = self._tool_path.blend_angle > 0.0
        if rule is SolutionRule.DAMPED_STEPS and is_blended and not is_on_path.all():
            is_on_path |= self._have_orientation_of_lines(found, distances)
        return Corrected(found, is_on_path, ends.least_pivot)

    def _bounds(self, q: Array) -> Bounds:
        """Return the lower and upper bounds for the points that follow `q`.

        A joint that is past a limit may go no further. A joint that has no effect on the task stays where it is.
        """
        is_effective, limits = self._task.is_effective, self._task.limits.widened_to(q)
        return np.where(is_effective, limits.lower, q), np.where(is_effective, limits.upper, q)

    def _postures(self, distances: Array) -> Array:
        """Return the posture (k, n) to keep near at each distance: seed + (3 t^2 - 2 t^3) (rest - seed).

        Going to the rest posture at once would be a jump. So t rises from 0 to 1 over the first part of the path.
        """
        task, seed = self._task, self._seed
        length = _LENGTH_PER_RADIAN_TO_REST * task.reach.size * float(task.distance(self._rest, seed))
        t = np.minimum(distances / max(length, _LEAST_LENGTH_TO_REST), 1.0)[:, None]
        return seed + t * t * (3.0 - 2.0 * t) * (self._rest - seed)

    def _restart_near(self, q: Array, goal: Array, bounds: Bounds) -> Evaluated | None:
        """Return the exact solution nearest to a singular `q`, if descents from around it find any.

        A stretched arm must bend to pull its tool in. But its gradient is 0, so a descent from `q` itself cannot start.
        """
        task = self._task
        offsets = np.random.default_rng(0).uniform(-_RESTART_RADIUS, _RESTART_RADIUS, (_RESTARTS, len(q))) * task.units
        ends = task.descent.run(np.clip(q + offsets, *bounds), goal, bounds, self._options)
        found = task.evaluate(ends.q, goal)
        solutions = found.select(found.within(self._settings.exact))
        if not len(solutions.q):
            return None
        return solutions.select([int(task.distance(solutions.q, q).argmin())])

    def _have_orientation_of_lines(self, found: Evaluated, distances: Array) -> Flags:
        """Tell for each configuration whether it has the blended path's position, and the straight lines' orientation.

        The lines may pass straight through a singularity of the wrist. Blending turns the path just off it, and the
        wrist would have to swing round. So an orientation is accepted if it is within `blend_angle` of that of the
        lines, as the blended path's own is. That does not hold at a stop, where the tool must be at its waypoint.
        """
        path = self._tool_path
        has_position = found.errors[:, 0] <= self._settings.loose.position
        angle_from_lines = self._task.evaluate(found.q, path.goals_on_lines(distances)).errors[:, 1]
        return has_position & (angle_from_lines <= path.blend_angle) & ~np.isin(distances, path.stops)
