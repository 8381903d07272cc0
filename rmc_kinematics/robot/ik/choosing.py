"""The second step of IK: choose the solutions among the candidates.

A solution is within the limits and is checked by forward kinematics. Each is given once, nearest the seed first.

The thresholds are tuned, and not derived, unless their comment gives a reason.
"""

import math

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import Math, Number, Truth
from .descent import THOROUGH, DescentOptions
from .finding import IKCandidates
from .question import IKQuestion, Tolerance
from .task import Evaluated, Task

# Configurations that differ by less than this many radians are one solution.
SAME_SOLUTION = 1e-6
# Near a singularity, rounding can spread one solution out over up to this many radians.
_POSSIBLY_SAME_SOLUTION = 0.1
# Two such configurations are distinct solutions if the error halfway between them is this many times that of the worse
# one, and is more than rounding.
_ERROR_RATIO_BETWEEN_SOLUTIONS = 1.5
_LEAST_ERROR_BETWEEN_SOLUTIONS = 1e-10
# A six-revolute arm has at most 16 isolated solutions. Of the infinitely many at a singularity, no more are given.
_MOST_SOLUTIONS = 16
# A seed this close to its goal is off by rounding alone, and is the answer as it stands.
_ROUNDING_ERRORS = Tolerance(1e-13, 1e-13)
# A solution may be up to this many radians past a limit by rounding alone, where a singularity amplifies it.
SLIGHTLY_PAST_A_LIMIT = 1e-2
# A joint with a lower `Task.sensitivity` hardly moves the tool. The damping is the square of that, so that a descent
# leaves such a joint nearly alone.
_WEAK_SENSITIVITY = 1e-3
_DAMPING_OF_WEAK_JOINTS = 1e-6


def refined(task: Task, starts: Array, question: IKQuestion, options: DescentOptions = THOROUGH) -> Evaluated:
    """Descend from each of `starts` (k, n) towards the goal, within the limits, and evaluate the ends."""
    ends = task.descent.run(starts, question.goal, task.limits.search_bounds, options)
    return task.evaluate_in_limits(ends.q, question.seed, question.goal)


def brought_within_limits(task: Task, candidates: IKCandidates, question: IKQuestion) -> Evaluated:
    """Bring the candidates within the limits. For one that then narrowly misses the goal, add a refined copy."""
    evaluated = task.evaluate_in_limits(candidates.q, question.seed, question.goal)
    misses_goal = ~evaluated.within(question.settings.exact)
    is_hardly_clamped = evaluated.clamped_by < SLIGHTLY_PAST_A_LIMIT
    is_worth_refining = misses_goal & (candidates.is_inexact | is_hardly_clamped)
    if is_worth_refining.any():
        return evaluated.followed_by(refined(task, evaluated.q[is_worth_refining], question))
    return evaluated


def within_tolerance(task: Task, evaluated: Evaluated, question: IKQuestion, tolerance: Tolerance) -> Evaluated:
    """Return the configurations that are within `tolerance`, or that get there when the errors are weighted by it.

    A plain descent shares an unavoidable error evenly between position and orientation. That can miss a tight tolerance
    on one although the other has plenty to spare.
    """
    is_within = evaluated.within(tolerance)
    if is_within.all():
        return evaluated
    combined_tolerance = math.hypot(tolerance.position / task.reach.size, tolerance.orientation)
    is_near_miss = (task.combined_error(evaluated) <= combined_tolerance) & ~is_within
    if is_near_miss.any():
        reweighted = refined(task, evaluated.q[is_near_miss], question, task.descent.weighted_by(tolerance))
        evaluated = evaluated.followed_by(reweighted)
    return evaluated.select(evaluated.within(tolerance))


def approximate_solutions(task: Task, evaluated: Evaluated, question: IKQuestion) -> Evaluated:
    """Return the configurations within the loose tolerances.

    A descent may have turned a joint that hardly moves the tool a long way for a tiny gain. Such a joint is set back to
    the seed's value, wherever the result is still within the tolerances.
    """
    loose = question.settings.loose
    solutions = within_tolerance(task, evaluated, question, loose)
    is_weak = task.sensitivity < _WEAK_SENSITIVITY
    if not (len(solutions.q) and is_weak.any()):
        return solutions
    options = task.descent.weighted_by(loose)._replace(least_damping=_DAMPING_OF_WEAK_JOINTS)
    set_back = refined(task, np.where(is_weak, question.seed, solutions.q), question, options)
    is_still_within = set_back.within(loose)
    return set_back.select(is_still_within).followed_by(solutions.select(~is_still_within))


def is_at_goal(m: Math, position_error: Number, orientation_error: Number, exact: Tolerance) -> Truth:
    """Tell whether a configuration with these errors misses its goal by rounding alone."""
    is_in_place = position_error <= m.smallest(_ROUNDING_ERRORS.position, exact.position)
    return is_in_place & (orientation_error <= m.smallest(_ROUNDING_ERRORS.orientation, exact.orientation))


def distinct_and_sorted(task: Task, solutions: Evaluated, question: IKQuestion) -> Evaluated:
    """Return each solution once, sorted by its Euclidean distance from the seed as that was given."""
    count = len(solutions.q)
    if count < 2:
        return solutions
    squared_distances = ((solutions.q - question.given_seed) ** 2).sum(axis=1)
    solutions = solutions.select(squared_distances.argsort(kind="stable"))
    if count <= _MOST_SOLUTIONS:
        # Usually each solution is close only to itself, which one table of all distances shows.
        distances = task.distance(task.limits.without_full_turns(solutions.q[:, None] - solutions.q), 0.0)
        if np.count_nonzero(distances < _POSSIBLY_SAME_SOLUTION) == count:
            return solutions
    return _without_copies(task, solutions, question)


def _without_copies(task: Task, solutions: Evaluated, question: IKQuestion) -> Evaluated:
    """Keep the first solution and drop its copies, then do the same with the first that remains, and so on."""
    errors = task.combined_error(solutions)
    kept: list[int] = []
    remains = np.ones(len(errors), bool)
    while remains.any() and len(kept) < _MOST_SOLUTIONS:
        first = int(remains.argmax())
        kept.append(first)
        offsets = task.limits.without_full_turns(solutions.q - solutions.q[first])
        distances = task.distance(offsets, 0.0)
        remains &= distances > SAME_SOLUTION
        is_close = remains & (distances < _POSSIBLY_SAME_SOLUTION)
        if is_close.any():
            # Halfway between two copies of one solution lies another copy. Between two solutions, the error rises.
            halfway = solutions.q[first] + 0.5 * offsets[is_close]
            halfway_errors = task.combined_error(task.evaluate_in_limits(halfway, question.seed, question.goal))
            worse_ends = np.maximum(errors[is_close], errors[first])
            threshold = np.maximum(_ERROR_RATIO_BETWEEN_SOLUTIONS * worse_ends, _LEAST_ERROR_BETWEEN_SOLUTIONS)
            remains[is_close] = halfway_errors > threshold
    return solutions.select(kept)
