"""The fast route for an arm with a closed form: finding and choosing in one recorded formula.

It settles a regular goal, which is one where every branch plainly is a solution or plainly is not. For any other goal,
as at a singularity or a limit, it says so, and `TaskSolver.solve_in_general` takes over. `IKBranch` explains a branch's
margin.

The formula's result is one row: a `QuickVerdict`, and then the joint values of every branch. The solutions come first,
nearest the seed first. `QuickIK._formula` writes that row, and only `QuickIK._decode` reads it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import Components, Math, Number, Truth
from ...compute.function import Function
from ...compute.row_format import RowFormat
from .choosing import ROUNDING, SAME_SOLUTION, SLIGHTLY_PAST_A_LIMIT
from .closed_form.solver import NEAR_MISS_MARGIN, SINGULAR_MARGIN, ClosedForm
from .near_seed import may_reach_goal_near_seed
from .question import GOAL_SIZE, NEAR_SEED, IKSettings, Tolerance
from .residual import errors
from .task import Task

# Within the exact tolerances a joint moves at most this many times those tolerances, divided by the branch's margin.
_JOINT_MOTION_PER_TOLERANCE = 1e3
# The loose tolerances change a branch's margin by less than this many times their size. That bound is called the slack.
_SLACK_PER_TOLERANCE = 10.0
# On a branch with a margin of this many slacks, the loose tolerances move no joint by the second number of slacks.
_SAFE_MARGIN_IN_SLACKS = 5.0
_JOINT_MOTION_IN_SLACKS = 20.0


class QuickVerdict(NamedTuple):
    """What the formula found out about a goal. Each field is a float, or an array (N,) for N goals. True is 1.0."""

    solution_count: Number
    # Whether the solutions can be trusted to be all that there are.
    is_regular: Number
    # Whether the goal is so far from every branch that not even an approximate solution exists.
    is_unreachable: Number
    # Whether a configuration near the seed may be within the loose tolerances, while no solution is that near.
    may_be_near_seed: Number
    # The errors of the first branch.
    position_error: Number
    orientation_error: Number


_VERDICT_SIZE = len(QuickVerdict._fields)


class _RankedBranch(NamedTuple):
    """A branch within the limits. `rank` is its squared distance from the seed, or infinity if it is no solution."""

    rank: Number
    position_error: Number
    orientation_error: Number
    q: Components


def _either(m: Math, condition: Truth, yes: _RankedBranch, no: _RankedBranch) -> _RankedBranch:
    return _RankedBranch(
        m.where(condition, yes.rank, no.rank),
        m.where(condition, yes.position_error, no.position_error),
        m.where(condition, yes.orientation_error, no.orientation_error),
        [m.where(condition, one, other) for one, other in zip(yes.q, no.q)],
    )


# Batcher's odd-even merge sort, for two items and for eight. Each pair of places is put in order, one after the other.
_SORTING_NETWORKS = {
    2: [[(0, 1)]],
    8: [
        # Sort each two.
        [(0, 1), (2, 3), (4, 5), (6, 7)],
        # Merge them into fours.
        [(0, 2), (1, 3), (4, 6), (5, 7), (1, 2), (5, 6)],
        # Merge the fours.
        [(0, 4), (1, 5), (2, 6), (3, 7), (2, 4), (3, 5), (1, 2), (3, 4), (5, 6)],
    ],
}


def _sorted_by_rank(m: Math, branches: list[_RankedBranch]) -> list[_RankedBranch]:
    """Sort by a fixed list of comparisons, since a formula cannot choose its next comparison by the values."""
    result = list(branches)
    for stage in _SORTING_NETWORKS[len(result)]:
        for low, high in stage:
            first, second = result[low], result[high]
            is_swapped = second.rank < first.rank
            result[low], result[high] = _either(m, is_swapped, second, first), _either(m, is_swapped, first, second)
    return result


def _is_blocked_by_a_limit(m: Math, margin: Number, past_limit: Number, exact: Tolerance, size: float) -> Truth:
    """Tell whether a branch exists, but is further past a limit than rounding or the exact tolerances can explain."""
    tolerance = exact.orientation + exact.position * (1.0 / size)
    is_past_tolerance = past_limit * m.smallest(margin, 1.0) > _JOINT_MOTION_PER_TOLERANCE * tolerance
    return (margin > SINGULAR_MARGIN) & ((past_limit > SLIGHTLY_PAST_A_LIMIT) | is_past_tolerance)


def _is_unreachable(m: Math, margin: Number, past_limit: Number, loose: Tolerance, size: float) -> Truth:
    """Tell whether not even the loose tolerances bring a branch within reach and within the limits."""
    tolerance = m.largest(loose.orientation, loose.position * (1.0 / size))
    slack = m.largest(NEAR_MISS_MARGIN, _SLACK_PER_TOLERANCE * tolerance)
    is_far_out_of_reach = margin < -slack
    is_far_past_a_limit = (margin > _SAFE_MARGIN_IN_SLACKS * slack) & (past_limit > _JOINT_MOTION_IN_SLACKS * slack)
    return is_far_out_of_reach | is_far_past_a_limit


def _is_at_goal(m: Math, seed: _RankedBranch, exact: Tolerance) -> Truth:
    """Tell whether the seed misses the goal by rounding alone. This is `choosing.is_at_goal` as a formula."""
    is_in_place = seed.position_error < m.smallest(exact.position, ROUNDING.position)
    return is_in_place & (seed.orientation_error < m.smallest(exact.orientation, ROUNDING.orientation))


class QuickIK:
    """The recorded formula for one task, whose `closed_form` must be one that can be recorded."""

    def __init__(self, task: Task, closed_form: ClosedForm) -> None:
        self._task, self._closed_form = task, closed_form
        self._joint_count = task.chain.size
        self._input = RowFormat(goal=GOAL_SIZE, seed=self._joint_count, exact=2, loose=2, wrist_tolerance=1)
        result_size = _VERDICT_SIZE + closed_form.branch_count * self._joint_count
        self._function = Function(self._formula, (self._input.size,), (result_size,), is_folded=True)

        @lru_cache(maxsize=8)
        def tolerances(settings: IKSettings) -> tuple[float, ...]:
            """Return the part of the input that follows the seed. It is cached, since settings seldom change."""
            return *settings.exact, *settings.loose, closed_form.wrist_tolerance(settings)

        self._tolerances = tolerances

    def _formula(self, m: Math, row: Components) -> Components:
        task, given = self._task, self._input.split(row)
        chain, limits, size = task.chain, task.limits, task.reach.size
        exact, loose = Tolerance(*given.exact), Tolerance(*given.loose)
        seed_and_limits = zip(given.seed, limits.lower.tolist(), limits.upper.tolist())
        seed_q = [m.smallest(m.largest(value, low), high) for value, low, high in seed_and_limits]

        solution_count, is_regular, is_unreachable, branches = 0.0, True, True, []
        for angles, margin in self._closed_form.branches(m, given.goal, seed_q, *given.wrist_tolerance):
            q, past_limit = limits.wrap_and_clamp(m, angles, seed_q)
            position_error, orientation_error = errors(m, chain, task.mask, q, given.goal)
            meets_goal = (position_error <= exact.position) & (orientation_error <= exact.orientation)
            is_solution = (margin > SINGULAR_MARGIN) & meets_goal
            is_out_of_reach = margin < -SINGULAR_MARGIN
            is_regular &= is_solution | is_out_of_reach | _is_blocked_by_a_limit(m, margin, past_limit, exact, size)
            is_unreachable &= _is_unreachable(m, margin, past_limit, loose, size)
            solution_count += m.where(is_solution, 1.0, 0.0)
            squared_distance = sum((value - start) * (value - start) for value, start in zip(q, given.seed))
            rank = m.where(is_solution, squared_distance, math.inf)
            branches.append(_RankedBranch(rank, position_error, orientation_error, q))
        nearest, *others = _sorted_by_rank(m, branches)

        # A seed that is at the goal already is the answer as it stands. For a regular goal, it is the nearest branch.
        seed = _RankedBranch(0.0, *errors(m, chain, task.mask, seed_q, given.goal), seed_q)
        changes = zip(nearest.q, seed_q, task.units.tolist())
        distance_to_nearest = m.largest(*(abs(value - start) * (1.0 / unit) for value, start, unit in changes))
        is_at_goal = _is_at_goal(m, seed, exact)
        is_regular &= m.where(is_at_goal, distance_to_nearest, 0.0) < SAME_SOLUTION
        first = _either(m, is_at_goal, seed, nearest)

        may_reach_goal = may_reach_goal_near_seed(task, seed.position_error, seed.orientation_error, loose)
        verdict = QuickVerdict(
            solution_count=solution_count,
            is_regular=is_regular,
            is_unreachable=is_unreachable,
            may_be_near_seed=may_reach_goal & (distance_to_nearest > NEAR_SEED),
            position_error=first.position_error,
            orientation_error=first.orientation_error,
        )
        return [*verdict, *(value for branch in (first, *others) for value in branch.q)]

    def _decode(self, result: Array) -> tuple[QuickVerdict, Array]:
        """Split one row of results, or N rows, into the verdict and the branches (branches, n) or (N, branches, n)."""
        if result.ndim == 1:
            verdict, branches = result[:_VERDICT_SIZE].tolist(), result[_VERDICT_SIZE:]
            return QuickVerdict(*verdict), branches.reshape(-1, self._joint_count)
        verdict, branches = result[:, :_VERDICT_SIZE].T, result[:, _VERDICT_SIZE:]
        return QuickVerdict(*verdict), branches.reshape(len(result), -1, self._joint_count)

    def solve(self, goal: list[float], seed: list[float], settings: IKSettings) -> tuple[QuickVerdict, Array]:
        """Return the verdict on one goal, and its branches (branches, n). The seed need not be within the limits."""
        return self._decode(self._function.of([*goal, *seed, *self._tolerances(settings)]))

    def solve_many(self, goals: Array, seeds: Array, settings: IKSettings) -> tuple[QuickVerdict, Array]:
        """Return the verdicts on goals (N, 12) with seeds (N, n), and their branches (N, branches, n)."""
        tolerances = self._tolerances(settings)
        rows = np.hstack([goals, seeds, np.broadcast_to(tolerances, (len(goals), len(tolerances)))])
        return self._decode(self._function.of_rows(rows))
