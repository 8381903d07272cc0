"""The fast route for an arm with a closed form: finding and choosing in one formula, which is recorded once.

`robot/__init__.py` says what a formula is. This one takes three steps:

1. Compute every branch of the closed form, bring it within the limits, and check it by forward kinematics.
2. Sort the branches: first the solutions, nearest the seed first, and then the others.
3. If the seed is at the goal already, put it in the place of the nearest branch.

It runs no descent, so it can settle only a clear-cut goal. A goal is clear-cut if each branch is a solution away from
any singularity, or is out of reach, or is blocked by a limit (see `branch_rules.py`). For any other goal the verdict
says so, and `TaskSolver.solve_in_general` takes over.

The formula's result is one row: a `QuickVerdict`, and then the joint values of every branch. `QuickIK._formula` writes
that row, and only `QuickIK._decode` reads it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import Components, Math, Number, Truth
from ...compute.function import Function
from ...compute.row_format import RowFormat
from .branch_rules import is_blocked_by_a_limit, is_hopeless
from .choosing import SAME_SOLUTION, is_at_goal
from .closed_form.solver import SINGULAR_MARGIN, ClosedForm
from .closed_form.subproblems import IKBranch
from .near_seed import may_reach_goal_near_seed
from .question import GOAL_SIZE, NEAR_SEED, IKSettings, Tolerance
from .residual import errors
from .sorting_network import choose_row, sorted_by_first_entry
from .task import Task


class QuickVerdict(NamedTuple):
    """The formula's findings on a goal. Each field is a float, or an array (N,) for N goals. True is 1.0."""

    solution_count: Number
    # The goal is clear-cut, so the general route would find the same exact solutions.
    is_clear_cut: Number
    # Every branch is so far out of reach, or so far past a limit, that not even an approximate solution exists.
    is_hopeless: Number
    # No solution is near the seed, but a configuration there may be within the loose tolerances. See `near_seed.py`.
    may_be_near_seed: Number
    # This is the first branch's error in metres.
    position_error: Number
    # This is the first branch's error in radians.
    orientation_error: Number


_VERDICT_SIZE = len(QuickVerdict._fields)


class _Configuration(NamedTuple):
    """Joint values `q` within the limits, with their errors by forward kinematics."""

    position_error: Number
    orientation_error: Number
    q: Components

    def as_row(self) -> Components:
        return [self.position_error, self.orientation_error, *self.q]

    @staticmethod
    def from_row(row: Components) -> "_Configuration":
        return _Configuration(row[0], row[1], row[2:])


class _CheckedBranch(NamedTuple):
    """A branch after step 1. The last two flags are those of `QuickVerdict`, for this branch alone."""

    configuration: _Configuration
    is_solution: Truth
    is_clear_cut: Truth
    is_hopeless: Truth


def _check_branch(
    m: Math, task: Task, branch: IKBranch, goal: Components, seed: Components, exact: Tolerance, loose: Tolerance
) -> _CheckedBranch:
    """Do step 1 for one branch. The `seed` must be within the limits."""
    margin, arm_size = branch.margin, task.reach.size
    q, clamped_by = task.limits.wrap_and_clamp(m, branch.angles, seed)
    position_error, orientation_error = errors(m, task.chain, task.mask, q, goal)
    meets_goal = (position_error <= exact.position) & (orientation_error <= exact.orientation)
    is_solution = (margin > SINGULAR_MARGIN) & meets_goal
    is_out_of_reach = margin < -SINGULAR_MARGIN
    return _CheckedBranch(
        configuration=_Configuration(position_error, orientation_error, q),
        is_solution=is_solution,
        is_clear_cut=is_solution | is_out_of_reach | is_blocked_by_a_limit(m, margin, clamped_by, exact, arm_size),
        is_hopeless=is_hopeless(m, margin, clamped_by, loose, arm_size),
    )


def _nearest_first(m: Math, branches: list[_CheckedBranch], seed: Components) -> list[_Configuration]:
    """Do step 2: sort by |q - seed|^2, which counts as infinite for a branch that is no solution."""
    rows = []
    for branch in branches:
        squared_distance = sum((value - start) * (value - start) for value, start in zip(branch.configuration.q, seed))
        sort_key = m.where(branch.is_solution, squared_distance, math.inf)
        rows.append([sort_key, *branch.configuration.as_row()])
    return [_Configuration.from_row(row[1:]) for row in sorted_by_first_entry(m, rows)]


def _joint_distance(m: Math, task: Task, q: Components, other: Components) -> Number:
    """Return the most that any joint differs between two configurations. This is `Task.distance` as a formula."""
    return m.largest(*(abs(a - b) * (1.0 / unit) for a, b, unit in zip(q, other, task.units.tolist())))


class QuickIK:
    """The recorded formula for one task, whose `closed_form` must be one that can be recorded."""

    def __init__(self, task: Task, closed_form: ClosedForm) -> None:
        self._task, self._closed_form = task, closed_form
        self._joint_count = task.chain.size
        # These are the parts of a row of input, each with its number of entries.
        self._input_format = RowFormat(goal=GOAL_SIZE, seed=self._joint_count, exact=2, loose=2, wrist_tolerance=1)
        result_size = _VERDICT_SIZE + closed_form.branch_count * self._joint_count
        self._function = Function(self._formula, (self._input_format.size,), (result_size,), is_folded=True)

        @lru_cache(maxsize=8)
        def tolerances(settings: IKSettings) -> tuple[float, ...]:
            """Return the part of the input that follows the seed. It is cached, since settings seldom change."""
            return *settings.exact, *settings.loose, closed_form.wrist_tolerance(settings)

        self._tolerances = tolerances

    def _formula(self, m: Math, row: Components) -> Components:
        """Return the row of results for one row of input, by the three steps in this module's docstring."""
        task, given = self._task, self._input_format.split(row)
        exact, loose = Tolerance(*given.exact), Tolerance(*given.loose)
        seed_and_limits = zip(given.seed, task.limits.lower.tolist(), task.limits.upper.tolist())
        clamped_seed = [m.smallest(m.largest(value, low), high) for value, low, high in seed_and_limits]

        # Step 1: check every branch.
        branches: list[_CheckedBranch] = []
        solution_count, is_clear_cut, are_all_hopeless = 0.0, True, True
        for branch in self._closed_form.branches(m, given.goal, clamped_seed, *given.wrist_tolerance):
            checked = _check_branch(m, task, branch, given.goal, clamped_seed, exact, loose)
            branches.append(checked)
            is_clear_cut &= checked.is_clear_cut
            are_all_hopeless &= checked.is_hopeless
            solution_count += m.where(checked.is_solution, 1.0, 0.0)

        # Step 2: sort. As on the general route, distances are from the seed as it was given.
        nearest, *others = _nearest_first(m, branches, given.seed)

        # Step 3: a seed that is at the goal replaces the nearest branch.
        seed_errors = errors(m, task.chain, task.mask, clamped_seed, given.goal)
        is_seed_at_goal = is_at_goal(m, *seed_errors, exact)
        at_seed = _Configuration(*seed_errors, clamped_seed)
        first = _Configuration.from_row(choose_row(m, is_seed_at_goal, at_seed.as_row(), nearest.as_row()))
        # The two should differ by rounding alone. If not, the seed is a solution that no branch gave.
        distance_to_nearest = _joint_distance(m, task, nearest.q, clamped_seed)
        first_from_nearest = m.where(is_seed_at_goal, distance_to_nearest, 0.0)
        is_clear_cut &= first_from_nearest < SAME_SOLUTION

        may_reach_goal = may_reach_goal_near_seed(task, *seed_errors, loose)
        verdict = QuickVerdict(
            solution_count=solution_count,
            is_clear_cut=is_clear_cut,
            is_hopeless=are_all_hopeless,
            may_be_near_seed=may_reach_goal & (distance_to_nearest > NEAR_SEED),
            position_error=first.position_error,
            orientation_error=first.orientation_error,
        )
        result = list(verdict)
        for configuration in (first, *others):
            result += configuration.q
        return result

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
