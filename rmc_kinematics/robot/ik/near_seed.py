"""Look for an approximate answer beside the seed, where every exact one is far from it.

Near a singularity, a tiny change of the goal asks for a large motion of the joints. So the exact solution of a rounded
goal can be half a turn away from an arm that is at the goal already. A configuration that is near the seed and within
the loose tolerances is then the better answer.

The numbers in this module are tuning values. They decide how hard the search tries, and every result is checked by FK.
"""

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import Number, Truth
from .descent import THOROUGH, DescentOptions
from .question import GOAL_SIZE, NEAR_SEED, IKQuestion, IKSettings, Tolerance
from .task import Evaluated, Task

_FIRST_DESCENT = DescentOptions(most_steps=12, patience=2.0)
# This damping holds back the first descent along any singular value of the Jacobian below sqrt(1e-4) = 0.01.
_FIRST_DAMPING = 1e-4
# A second descent follows if the combined error is then below 0.01 + 3 (the loose orientation tolerance).
_PROMISING_ERROR = 0.01
_PROMISING_TOLERANCES = 3.0
# It is longer and undamped, but stops as soon as the error is within a share of the tolerances.
_SECOND_STEPS = 40
_SECOND_PATIENCE = 6.0
_SHARE_OF_TOLERANCE = 0.7
# An exact solution within this many radians of the seed is near enough to make another exact one needless.
_NEAR_ENOUGH = 3.0 * NEAR_SEED


def descend_near_seeds(task: Task, seeds: Array, goals: Array, settings: IKSettings, distance: float) -> Evaluated:
    """Try to bring each seed (N, n) within the loose tolerances of its goal, with no joint moving more than `distance`.

    Return one configuration for each seed, whether or not it gets there. The first descent is well damped, so that the
    arm does not drift in a direction that hardly moves its tip.
    """
    loose = settings.loose
    lower, upper = task.bounds_around(seeds, distance)
    options = task.descent.weighted_by(loose, _FIRST_DESCENT)
    lighter_weight = min(options.position_weight, options.orientation_weight)
    damped = options._replace(least_damping=_FIRST_DAMPING * lighter_weight**2)
    result = task.evaluate_in_limits(task.descent.run(seeds, goals, (lower, upper), damped).q, seeds, goals)

    is_promising = task.combined_error(result) < _PROMISING_ERROR + _PROMISING_TOLERANCES * loose.orientation
    is_retried = ~result.within(loose) & is_promising
    if is_retried.any():
        # The weights make either tolerance as large as the other, so that of orientation stands for both.
        target_cost = (_SHARE_OF_TOLERANCE * loose.orientation * options.orientation_weight) ** 2
        undamped = options._replace(most_steps=_SECOND_STEPS, patience=_SECOND_PATIENCE, target_cost=target_cost)
        retried_goals = np.broadcast_to(goals, (len(seeds), GOAL_SIZE))[is_retried]
        ends = task.descent.run(result.q[is_retried], retried_goals, (lower[is_retried], upper[is_retried]), undamped)
        second = task.evaluate_in_limits(ends.q, seeds[is_retried], retried_goals)
        result.q[is_retried], result.clamped_by[is_retried], result.errors[is_retried] = second
    return result


def may_reach_goal_near_seed(task: Task, position_error: Number, orientation_error: Number, loose: Tolerance) -> Truth:
    """Tell whether joints that stay near the seed could make up for its errors. It serves formulas too."""
    position_change, orientation_change = task.error_change_near_seed
    may_reach_position = position_error <= position_change + loose.position
    return may_reach_position & (orientation_error <= orientation_change + loose.orientation)


def answer_near_seed(task: Task, solutions: Array, question: IKQuestion) -> Evaluated | None:
    """Return a configuration near the seed that is within the loose tolerances, if none of `solutions` is as near."""
    settings = question.settings
    distances = task.distance(solutions, question.seed)
    if (distances <= NEAR_SEED).any():
        return None
    near = descend_near_seeds(task, question.seed[None], question.goal, settings, NEAR_SEED)
    if near.within(settings.exact)[0]:
        # It may be just one more point on a singular curve of solutions, of which a near enough one is known already.
        return None if (distances <= _NEAR_ENOUGH).any() else near
    if not near.within(settings.loose)[0]:
        return None
    # The damped descent can stop just short of an exact solution that is near the seed too.
    ends = task.descent.run(near.q, question.goal, task.bounds_around(question.seed, NEAR_SEED), THOROUGH)
    polished = task.evaluate_in_limits(ends.q, question.seed, question.goal)
    return polished if polished.within(settings.exact)[0] else near
