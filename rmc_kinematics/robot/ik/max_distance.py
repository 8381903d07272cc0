"""The option `max_distance`: keep only the solutions in which no joint is further than that from the seed.

The distance is in plain radians or metres, and not in `Task.units`. It is from the seed as the caller gave it.
"""

import numpy as np

from ...compute.arrays import Array
from . import choosing, explaining
from .question import IKQuestion
from .result import IKResult
from .task import Evaluated, Task

# The search within the distance starts from the seed, and from this many random configurations around it: 32 in all.
_RANDOM_STARTS = 31
# A joint that was clamped to seed + max_distance may seem further than that by this factor, through rounding.
_ROUNDING_FACTOR = 1.0 + 1e-12


def _distances(q: Array, seed: Array) -> Array:
    return np.abs(q - seed).max(axis=-1, initial=0.0)


def _search_nearby(task: Task, question: IKQuestion, max_distance: float) -> Evaluated:
    """Return the ends of descents that keep within the distance, as far as the limits allow."""
    limits = task.limits
    lower = np.clip(question.given_seed - max_distance, limits.lower, limits.upper)
    upper = np.clip(question.given_seed + max_distance, limits.lower, limits.upper)
    random_starts = np.random.default_rng(0).uniform(lower, upper, (_RANDOM_STARTS, len(lower)))
    starts = np.where(task.is_effective, np.vstack([question.seed, random_starts]), question.seed)
    options = task.descent.weighted_by(question.settings.loose)
    ends = task.descent.run(starts, question.goal, (lower, upper), options).q
    # Each end is its own seed here, so that no full turn is added to it.
    return task.evaluate_in_limits(ends, ends, question.goal)


def _why_too_far(names: list[str], solutions: Array, seed: Array, max_distance: float) -> str:
    changes = np.abs(solutions[_distances(solutions, seed).argmin()] - seed)
    joint = names[int(changes.argmax())]
    return (
        f"the nearest solution that was found moves {joint} by {changes.max():.3g}, "
        f"and max_distance is {max_distance:g}"
    )


def _why_approximate(task: Task, question: IKQuestion, result: IKResult) -> str:
    """Return the caveat for an approximate answer within the distance. `result` is the answer without the bound."""
    if result.success and task.evaluate(result.solutions, question.goal).within(question.settings.exact).any():
        return explaining.EXACT_ONES_ARE_FAR
    return explaining.NO_EXACT_ONE_FOUND


def within_distance(task: Task, question: IKQuestion, result: IKResult, max_distance: float) -> IKResult:
    """Apply the bound to `result`, the answer without it. If the limits allow, `nearest` is within the bound."""
    seed, settings = question.given_seed, question.settings
    is_near = _distances(result.solutions, seed) <= max_distance
    if result.success and is_near.all():
        return result
    if is_near.any():
        kept = task.evaluate_in_limits(result.solutions[is_near], result.solutions[is_near], question.goal)
        message = f"{is_near.sum()} of {len(is_near)} solutions are within max_distance"
        return explaining.success(kept, message, "" if kept.within(settings.exact)[0] else "the first is approximate")

    # A search for one solution of a redundant arm may have passed over a nearer one.
    ends = _search_nearby(task, question, max_distance)
    # Where the seed is past a limit, even the limit may be too far.
    allowed = ends.select(_distances(ends.q, seed) <= max_distance * _ROUNDING_FACTOR)
    for tolerance in (settings.exact, settings.loose):
        is_solution = allowed.within(tolerance)
        if is_solution.any():
            first = choosing.distinct_and_sorted(task, allowed.select(is_solution), question).select([0])
            caveat = "" if first.within(settings.exact)[0] else _why_approximate(task, question, result)
            return explaining.success(first, "1 solution within max_distance", caveat)

    nearest = ends.select([int(task.combined_error(ends).argmin())])
    if result.success:
        return explaining.failure(
            "too_far", _why_too_far(task.chain.names, result.solutions, seed, max_distance), nearest
        )
    return explaining.failure(result.status, explaining.reason_of(result), nearest)


def checked_for_whole_robot(result: IKResult, names: list[str], seed: Array, max_distance: float) -> IKResult:
    """Apply the bound to the joints outside the chain too. They move only if the seed has them past a limit."""
    if not result.success or _distances(result.nearest, seed) <= max_distance * _ROUNDING_FACTOR:
        return result
    errors = np.array([[result.position_error, result.orientation_error]])
    nearest = Evaluated(result.nearest[None], np.zeros(1), errors)
    return explaining.failure("too_far", _why_too_far(names, result.solutions, seed, max_distance), nearest)
