"""The first step of IK: propose configurations that may reach a goal. `choosing.py` checks them all afterwards.

A task gets the first of these methods that suits it:

    closed form       every solution, by the formulas in `closed_form/`
    search            one of the infinitely many solutions of a redundant arm, by descents that start at the seed
    eigenvalues       every solution of any other six-revolute arm, by `eigenvalues.py` and then Newton's steps
    scattered starts  every solution that is found by descents from all over the joints' ranges

The thresholds and counts are tuned, and not derived, unless their comment gives a reason.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...compute.arrays import Array, Flags
from ...compute.formula import FLOATS
from .closed_form.solver import NEAR_MISS_MARGIN, SINGULAR_MARGIN, ClosedForm
from .descent import NO_BOUNDS, THOROUGH, DescentOptions, DescentResult
from .eigenvalues import SixRevolute
from .question import FULL_POSE, NEAR_SEED, IKQuestion
from .task import Task

CLOSED_FORM = "closed form"
SEARCH = "search"
EIGENVALUES = "eigenvalues"
SCATTERED_STARTS = "scattered starts"

# A descent has converged if its cost is below this, which is an error of 1e-10.
_CONVERGED_COST = 1e-20
# A configuration is singular if its least pivot (see `damped_step`) is below this.
_SINGULAR_PIVOT = 1e-13
# It is safely away from any singularity if its least pivot is above this.
_REGULAR_PIVOT = 1e-8
# A start from an eigenvalue is much nearer to its solution than this many radians, unless the arm is nearly singular.
_EIGENVALUE_ACCURACY = 0.01

# To find every solution, this many random starts join the seed.
_SCATTERED_START_COUNT = 176
# This many random starts are stored. Further ones repeat them, each time shifted by a share of every joint's range. The
# share is the golden section, whose multiples stay far apart.
_STORED_STARTS = 256
_GOLDEN_SECTION = 0.381966
# Starts for a prismatic joint with an open range lie within this many arm sizes of the seed.
_OPEN_RANGE = 2.0

# A search tries this many starts at once, which takes the evaluator the time of three single descents.
_SEARCH_BATCH = 32
# When few iterations remain, a batch is cut down so that each descent still gets about this many steps.
_USEFUL_STEPS = 20
# No descent of a search gets more steps than this.
_MOST_STEPS = 100


@dataclass
class IKCandidates:
    """Configurations `q` (k, n) that may be solutions, with no regard to limits.

    `is_inexact` (k,) marks those at a singularity or just out of reach. One of them that misses the goal, once it is
    within the limits, may still get there by a descent. `is_complete` says that there is provably no other solution.
    """

    q: Array
    is_inexact: Flags
    is_complete: bool = False


def _as_matrix(goal: Array) -> Array:
    return np.append(goal, [0.0, 0.0, 0.0, 1.0]).reshape(4, 4)


class Finder:
    """The methods for one task."""

    def __init__(self, task: Task, closed_form: ClosedForm | None) -> None:
        self._task, self.closed_form = task, closed_form

    @cached_property
    def method(self) -> str:
        """The name of the task's method, as in this module's docstring."""
        task = self._task
        if self.closed_form:
            return CLOSED_FORM
        if task.is_redundant:
            return SEARCH
        is_six_revolute = task.chain.size == 6 and task.chain.has_plain_joints and not task.limits.is_prismatic.any()
        return EIGENVALUES if is_six_revolute and task.mask == FULL_POSE else SCATTERED_STARTS

    def all_solutions(self, question: IKQuestion) -> IKCandidates:
        """Return a candidate for each solution, for any method but the search."""
        if self.closed_form:
            return self._by_closed_form(self.closed_form, question)
        if self.method == EIGENVALUES:
            return self._by_eigenvalues(question)
        return self._by_scattered_starts(question)

    def _by_closed_form(self, closed_form: ClosedForm, question: IKQuestion) -> IKCandidates:
        wrist_tolerance = closed_form.wrist_tolerance(question.settings)
        branches = list(closed_form.branches(FLOATS, question.goal.tolist(), question.seed.tolist(), wrist_tolerance))
        # If every branch falls far short, all are kept, since they are good starts for the nearest configuration.
        kept = [branch for branch in branches if branch.margin > -NEAR_MISS_MARGIN] or branches
        q = np.array([branch.angles for branch in kept]).reshape(len(kept), len(question.seed))
        margins = np.array([branch.margin for branch in kept])
        is_singular = np.abs(margins) < SINGULAR_MARGIN
        is_complete = all(self._task.mask) and not is_singular.any()
        return IKCandidates(q, is_inexact=margins < SINGULAR_MARGIN, is_complete=is_complete)

    @cached_property
    def _six_revolute(self) -> SixRevolute:
        return SixRevolute(self._task.chain, self._task.reach.size)

    def _by_eigenvalues(self, question: IKQuestion) -> IKCandidates:
        """Refine the starts that the eigenvalues give. Near a singularity, fall back on scattered starts as well.

        The signs of a singularity are an odd number of starts, since real solutions come in pairs, and a start that
        does not lead to a regular solution right beside it.
        """
        task = self._task
        is_too_far = task.reach.excludes(question.goal, task.mask, question.settings.loose)
        starts = np.empty((0, 6)) if is_too_far else self._six_revolute.starts(_as_matrix(question.goal))
        ends = task.descent.run(starts, question.goal, NO_BOUNDS, THOROUGH)
        is_beside_start = task.distance(ends.q, starts) < _EIGENVALUE_ACCURACY
        is_regular = (ends.cost < _CONVERGED_COST) & is_beside_start & (ends.least_pivot > _REGULAR_PIVOT)
        if len(starts) % 2 == 0 and is_regular.all():
            return IKCandidates(ends.q, is_inexact=np.zeros(len(starts), bool))
        return self._by_scattered_starts(question, starts)

    @cached_property
    def _random_shares(self) -> Array:
        return np.random.default_rng(0).random((_STORED_STARTS, self._task.chain.size))

    @cached_property
    def _scatter_radius(self) -> Array:
        """How far from the seed each joint may start: a full turn, or a prismatic joint's whole range if it has one."""
        limits = self._task.limits
        has_open_range = np.isinf(limits.upper - limits.lower)
        prismatic_radius = np.where(has_open_range, _OPEN_RANGE * self._task.units, math.inf)
        return np.where(limits.is_prismatic, prismatic_radius, math.tau)

    def _scattered(self, seed: Array, count: int, first: int = 0) -> Array:
        """Return the `count` starts from number `first` on, of a fixed random sequence that covers the joints' ranges.

        A joint that is not effective keeps the seed's value.
        """
        limits = self._task.limits
        lower = np.maximum(limits.lower, seed - self._scatter_radius)
        upper = np.minimum(limits.upper, seed + self._scatter_radius)
        numbers = first + np.arange(count)
        shifts = _GOLDEN_SECTION * (numbers // _STORED_STARTS)
        shares = (self._random_shares[numbers % _STORED_STARTS] + shifts[:, None]) % 1.0
        return np.where(self._task.is_effective, lower + (upper - lower) * shares, seed)

    def _by_scattered_starts(self, question: IKQuestion, more_starts: Array | None = None) -> IKCandidates:
        task, seed = self._task, question.seed
        scattered = self._scattered(seed, _SCATTERED_START_COUNT)
        starts = np.vstack([seed, scattered] if more_starts is None else [seed, more_starts, scattered])
        ends = task.descent.run(starts, question.goal, NO_BOUNDS, THOROUGH)

        # The ends that may be within the loose tolerances are kept, or else the best one.
        position, orientation = question.settings.loose
        cost_at_tolerances = (position / task.reach.size) ** 2 + orientation**2
        is_kept = ends.cost <= max(cost_at_tolerances, ends.cost.min())
        q, cost, is_singular = ends.q[is_kept], ends.cost[is_kept], ends.least_pivot[is_kept] < _SINGULAR_PIVOT

        # A singular solution lies on a curve of solutions, along which it can move towards the seed. A joint that is
        # not effective makes every pivot look singular, so then nothing is known.
        is_on_a_curve = is_singular & (cost < _CONVERGED_COST)
        if is_on_a_curve.any() and task.is_effective.all():
            in_limits = task.evaluate_in_limits(q[is_on_a_curve], seed, question.goal).q
            q[is_on_a_curve] = self.moved_towards(seed, in_limits, question.goal)
        return IKCandidates(q, is_inexact=is_singular)

    def moved_towards(self, posture: Array, solutions: Array, goal: Array) -> Array:
        """Move each solution (k, n) in the null space towards `posture`. One that loses the goal stays as it was."""
        task = self._task
        bounds = task.limits.lower, task.limits.upper
        moved = task.null_space_motion.run(solutions, goal, bounds, posture)
        ends = task.descent.run(moved, goal, bounds, THOROUGH)
        return np.where((ends.cost < _CONVERGED_COST)[:, None], ends.q, solutions)

    def _search_starts(self, seed: Array) -> Iterator[Array]:
        """Yield batches of starts without end: the seed, halfway to the middle of the limits, that middle, random ones.

        From the middle, the limits block the way to few goals.
        """
        task = self._task
        yield seed[None]
        middle = np.where(np.isnan(task.middle_of_limits), seed, task.middle_of_limits)
        if task.distance(middle, seed) > NEAR_SEED:
            yield 0.5 * (seed + middle)[None]
            yield middle[None]
        for first in itertools.count(0, _SEARCH_BATCH):
            yield self._scattered(seed, _SEARCH_BATCH, first)

    def search(self, question: IKQuestion, max_iterations: int, has_bounds: bool = True) -> tuple[Array, int]:
        """Descend from one batch of starts after another, until one meets the goal or the iterations are spent.

        Return the ends (k, n) of the batch that came nearest, and the number of iterations that were spent.
        """
        task, exact = self._task, question.settings.exact
        bounds = task.limits.search_bounds if has_bounds else NO_BOUNDS
        cost_of_a_solution = min(exact.position / task.reach.size, exact.orientation) ** 2
        best: DescentResult | None = None
        least_cost, spent = math.inf, 0
        for batch in self._search_starts(question.seed):
            remaining = max_iterations - spent
            starts = batch[: 1 + remaining // _USEFUL_STEPS]
            most_steps = min(_MOST_STEPS, max(remaining // len(starts), 1))
            ends = task.descent.run(starts, question.goal, bounds, DescentOptions(most_steps))
            spent += int(sum(ends.steps.tolist()))
            cost = min(ends.cost.tolist())
            if best is None or cost < least_cost:
                best, least_cost = ends, cost
            if least_cost <= cost_of_a_solution or spent >= max_iterations or task.chain.size == 0:
                break
        assert best is not None
        return best.q, min(spent, max_iterations)
