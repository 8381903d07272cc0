"""Answer one IK question for one task: find candidates, choose the solutions, and explain the result.

`TaskSolver.solve` tries the fast route of `quick.py` first. Any goal that it leaves open takes the general route:

1. Find exact solutions. A redundant arm searches for one. Any other arm lists candidates for all of them, and searches
   only if no candidate is a solution within the limits.
2. If the seed is at the goal already, it is a solution as it stands. If there is still no solution, descend to the
   least error, and accept what is within the loose tolerances.
3. If every solution is far from the seed, look beside the seed. What is found there comes first.
4. With no solution, say why. Otherwise return the solutions, of which a redundant arm gives only one.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...compute.arrays import Array
from ...compute.formula import FLOATS
from . import choosing, explaining
from .closed_form.solver import ClosedForm
from .descent import TO_LOCAL_MINIMUM
from .finding import CLOSED_FORM, SEARCH, Finder, IKCandidates
from .near_seed import answer_near_seed, may_reach_goal_near_seed
from .question import IKQuestion, IKSettings
from .quick import QuickIK
from .result import IKResult
from .task import Evaluated, Task

# Once it is certain, or all but, that there is no solution, a search only serves to report the nearest configuration.
# It then gets at most this many iterations, which is a tuned number.
_ITERATIONS_FOR_NEAREST = 300
# A search that ignores the limits only serves to word a failure. It gets the iterations divided by this tuned number.
_DIVISOR_WITHOUT_LIMITS = 10


def _why_approximate(solutions: Evaluated, candidates: IKCandidates | None, settings: IKSettings) -> str:
    """Return the caveat for solutions of which the first is approximate."""
    if solutions.within(settings.exact).any():
        return explaining.EXACT_ONES_ARE_FAR
    if candidates is not None and candidates.is_complete:
        return explaining.NONE_IS_EXACT
    return explaining.NO_EXACT_ONE_FOUND


class TaskSolver:
    """The solver for one chain under one mask. Configurations hold only the joints of that chain."""

    def __init__(self, task: Task, closed_form: ClosedForm | None) -> None:
        self.task, self.finder = task, Finder(task, closed_form)

    @cached_property
    def quick(self) -> QuickIK | None:
        """The fast route, if the task has a closed form that can be recorded."""
        closed_form = self.finder.closed_form
        return QuickIK(self.task, closed_form) if closed_form and closed_form.can_be_recorded else None

    def question(
        self, goal: ArrayLike, given_seed: ArrayLike, has_seed: bool, rest: Array | None, settings: IKSettings
    ) -> IKQuestion:
        """Gather the arguments in an `IKQuestion`, which adds the seed clamped to the limits."""
        limits, given = self.task.limits, np.asarray(given_seed, float)
        clamped = np.minimum(np.maximum(given, limits.lower), limits.upper)
        return IKQuestion(np.asarray(goal), given, clamped, has_seed, rest, settings)

    def solve(
        self, goal: list[float], seed: list[float], has_seed: bool, rest: Array | None, settings: IKSettings
    ) -> IKResult:
        """Answer by the fast route if it settles the goal, and else by the general one.

        The arguments are plain lists, and the fast route makes no `IKQuestion`, which would cost several arrays.
        """
        if self.quick:
            verdict, branches = self.quick.solve(goal, seed, settings)
            count = int(verdict.solution_count)
            is_settled = count > 0 and verdict.is_clear_cut > 0.0
            solutions = branches[:count]
            if is_settled and has_seed and verdict.may_be_near_seed:
                question = self.question(goal, seed, has_seed, rest, settings)
                is_settled = answer_near_seed(self.task, solutions, question) is None
            if is_settled:
                message, nearest = explaining.count_message(count, CLOSED_FORM), solutions[0].copy()
                return IKResult(
                    True, "solved", message, solutions, nearest, verdict.position_error, verdict.orientation_error
                )
        return self.solve_in_general(self.question(goal, seed, has_seed, rest, settings))

    def solve_in_general(self, question: IKQuestion) -> IKResult:
        """Answer any question, by the four steps in this module's docstring.

        They are in one function because this is the hot path of every arm that has no closed form.
        """
        task, settings, method = self.task, question.settings, self.finder.method

        # Step 1: find exact solutions. `tried` gathers every configuration that was evaluated on the way.
        if method == SEARCH:
            candidates = None
            tried, iterations = self._search(question, candidates)
            exact_solutions = choosing.within_tolerance(task, tried, question, settings.exact)
        else:
            candidates = self.finder.all_solutions(question)
            tried, iterations = choosing.brought_within_limits(task, candidates, question), 0
            exact_solutions = choosing.within_tolerance(task, tried, question, settings.exact)
            if not len(exact_solutions.q):
                searched, iterations = self._search(question, candidates)
                tried = tried.followed_by(searched)
                exact_solutions = choosing.within_tolerance(task, searched, question, settings.exact)

        # Step 2: add the seed, or else fall back on approximate solutions.
        at_seed = task.evaluate_in_limits(question.seed[None], question.seed, question.goal)
        position_error, orientation_error = at_seed.errors[0].tolist()
        # While this is False, step 4 need not test the answer against the exact tolerances again.
        may_be_approximate = False
        if choosing.is_at_goal(FLOATS, position_error, orientation_error, settings.exact):
            accepted = at_seed.followed_by(exact_solutions)
        elif len(exact_solutions.q):
            accepted = exact_solutions
        else:
            tried = tried.followed_by(self._local_minimum(tried, question))
            accepted, may_be_approximate = self._exact_or_approximate(tried, question), True
        solutions = choosing.distinct_and_sorted(task, accepted, question)

        # Step 3: look beside the seed, if the caller gave one.
        if question.has_seed and may_reach_goal_near_seed(task, position_error, orientation_error, settings.loose):
            near = answer_near_seed(task, solutions.q, question)
            if near is not None:
                solutions, may_be_approximate = near.followed_by(solutions), True

        # Step 4: word the result.
        if not len(solutions.q):
            return self._failure(question, tried, candidates, iterations)
        answer = self._one_solution(solutions, question) if method == SEARCH else solutions
        caveat = ""
        if may_be_approximate and not answer.within(settings.exact)[0]:
            caveat = _why_approximate(solutions, candidates, settings)
        return explaining.success(answer, explaining.count_message(len(answer.q), method, iterations), caveat)

    def _are_all_solutions_known(self, question: IKQuestion, candidates: IKCandidates | None) -> bool:
        """Tell whether it is proved that there is no solution besides the candidates."""
        task = self.task
        if task.chain.size == 0 or (candidates is not None and candidates.is_complete):
            return True
        return task.reach.excludes(question.goal, task.mask, question.settings.exact)

    def _search(self, question: IKQuestion, candidates: IKCandidates | None) -> tuple[Evaluated, int]:
        """Search within the limits, and return the ends and the iterations spent.

        `candidates`, if given, have all failed. A descent from each of them is added to the ends.
        """
        task, max_iterations = self.task, question.settings.max_iterations
        # A method that lists all solutions seldom misses one, unless a candidate shows that a singularity is near.
        is_failure_likely = candidates is not None and not candidates.is_inexact.any()
        if is_failure_likely or self._are_all_solutions_known(question, candidates):
            max_iterations = min(max_iterations, _ITERATIONS_FOR_NEAREST)
        ends, iterations = self.finder.search(question, max_iterations)
        found = task.evaluate_in_limits(ends, question.seed, question.goal)
        if candidates is not None:
            in_limits = task.evaluate_in_limits(candidates.q, question.seed, question.goal)
            found = found.followed_by(choosing.refined(task, in_limits.q, question))
        return found, iterations

    def _local_minimum(self, tried: Evaluated, question: IKQuestion) -> Evaluated:
        """Descend from the best configuration so far, for as long as the error falls at all."""
        most_steps = min(TO_LOCAL_MINIMUM.most_steps, question.settings.max_iterations)
        best = tried.q[[self.task.combined_error(tried).argmin()]]
        return choosing.refined(self.task, best, question, TO_LOCAL_MINIMUM._replace(most_steps=most_steps))

    def _exact_or_approximate(self, tried: Evaluated, question: IKQuestion) -> Evaluated:
        """Return the exact solutions among `tried`, or else the approximate ones, if there are any."""
        exact_solutions = choosing.within_tolerance(self.task, tried, question, question.settings.exact)
        if len(exact_solutions.q):
            return exact_solutions
        return choosing.approximate_solutions(self.task, tried, question)

    def _one_solution(self, solutions: Evaluated, question: IKQuestion) -> Evaluated:
        """Return a redundant arm's first solution, moved in the null space towards the rest posture if there is one."""
        first = solutions.select([0]) if len(solutions.q) > 1 else solutions
        if question.rest is None:
            return first
        q = self.finder.moved_towards(question.rest, first.q, question.goal)
        moved = self.task.evaluate_in_limits(q, q, question.goal)
        return moved if moved.within(question.settings.exact)[0] else first

    def _blocking_joints(self, unclamped: Array, question: IKQuestion) -> list[str]:
        """Take the solution among (k, n) that passes the limits least, and name the joints whose limits it passes."""
        task = self.task
        solutions = unclamped[task.evaluate(unclamped, question.goal).within(question.settings.loose)]
        if not len(solutions):
            return []
        in_limits = task.evaluate_in_limits(solutions, question.seed, question.goal)
        closest = in_limits.clamped_by.argmin()
        return explaining.clamped_joints(task, solutions[closest], in_limits.q[closest])

    def _failure(
        self, question: IKQuestion, tried: Evaluated, candidates: IKCandidates | None, iterations: int
    ) -> IKResult:
        """Return the result for no solution. To tell whether the limits are to blame, look for one outside them."""
        task = self.task
        is_certain = self._are_all_solutions_known(question, candidates)
        nearest = tried.select([int(task.combined_error(tried).argmin())])
        if candidates is not None:
            # The candidates were found with no regard to limits.
            blocking = self._blocking_joints(candidates.q, question)
        elif is_certain:
            # A redundant arm's goal is provably out of reach, whatever the limits.
            blocking = []
        else:
            # A redundant arm's search kept within the limits, so search again without them.
            max_iterations = max(question.settings.max_iterations // _DIVISOR_WITHOUT_LIMITS, 1)
            ends, _ = self.finder.search(replace(question, seed=nearest.q[0]), max_iterations, has_bounds=False)
            blocking = self._blocking_joints(ends, question)
        return explaining.diagnosed_failure(task, question, nearest, blocking, is_certain, iterations)
