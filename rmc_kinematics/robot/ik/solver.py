"""One IK question, from its options to its result."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain as concatenate
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ...errors import KinematicsError, listed, quoted
from ...spatial.arrays import Array
from ..chain import Chain
from ..tree import MAX_VALUE, Tree
from .closed_form import ClosedForm
from .families import recognise
from .goal import Goal
from .limits import Limits
from .numerical import Search
from .reach import Reach

DEFAULT_ITERATIONS = 3000
# What is spent on the nearest configuration once it is certain that there is no solution.
_CONSOLATION = 300
# Configurations nearer to each other than this are one solution.
_SAME = 1e-6
# A solution this far past a limit may be there only by rounding, where a singularity amplifies it.
_NUDGE = 1e-4

Found = tuple[list[float], tuple[float, float]]


@dataclass(frozen=True, eq=False)
class IKResult:
    """The answer of `Robot.ik`.

    `status` is `solved`, `out_of_reach`, `joint_limits` or `not_found`. `solutions` is (k, n), nearest the seed
    first, and empty on failure. `nearest` is the first solution, or else the closest that the arm was brought to
    the goal within its limits. The two errors, in metres and radians, are those of `nearest`.
    """

    success: bool
    status: str
    message: str
    solutions: Array
    nearest: Array
    position_error: float
    orientation_error: float

    def __bool__(self) -> bool:
        return self.success


class Solver:
    """Inverse kinematics of one chain. It keeps nothing from one question to the next."""

    def __init__(self, tree: Tree, chain: Chain) -> None:
        self.chain, self.limits = chain, Limits(tree)
        self.arm = recognise(chain)
        self._closed_form = ClosedForm(self.arm) if self.arm else None
        self._tool_length = max(math.hypot(*self.arm.tool_inverse[:3, 3]), self.arm.size) if self.arm else 1.0

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.chain, self.limits)

    def solve(
        self, pose: ArrayLike, start: Array, mask: ArrayLike | None, position: float, orientation: float, budget: int
    ) -> IKResult:
        goal = Goal(self.chain, pose, mask, position, orientation)
        if start.ndim != 1 or not sum(map(abs, start.tolist())) <= MAX_VALUE:
            raise KinematicsError(f"the seed must be one configuration of finite numbers, not {quoted(start.tolist())}")
        if not isinstance(budget, int | Integral) or budget < 1:
            raise KinematicsError(f"max_iterations must be a whole number, 1 or more, not {quoted(budget)}")
        wish = start.tolist()
        seed = self.limits.clip(wish)
        blocked: list[list[float]] = []
        certain = False
        if self._closed_form and self._fixes_every_joint(goal):
            found, blocked, doubtful = self._from_closed_form(self._closed_form, goal, seed)
            if found:
                found.sort(key=lambda solution: math.dist(solution[0], wish))
                return _solved(found, f"{len(found)} solution{'s' * (len(found) > 1)} in closed form")
            certain = not doubtful and all(goal.mask)
        return self._from_search(goal, seed, int(budget), blocked, certain)

    def _fixes_every_joint(self, goal: Goal) -> bool:
        if self.arm and self.arm.slide and abs(self.arm.tool_inverse[2, 2]) > 0.99:
            return all(goal.mask[:3]) and bool(goal.mask[5])
        return all(goal.mask)

    def _from_closed_form(
        self, closed_form: ClosedForm, goal: Goal, seed: list[float]
    ) -> tuple[list[Found], list[list[float]], bool]:
        """The solutions within limits, those outside, and whether a search might still find another."""
        limits, exact = self.limits, closed_form.arm.exact
        # Near a singularity many configurations give the pose but for rounding. If the seed is one, it is the answer.
        errors = goal.errors(seed)
        found: list[Found] = [(seed, errors)] if max(errors) < 1e-13 and goal.met(errors) else []
        blocked, doubtful = [], False
        # A wrist is singular if straightening it keeps the pose within the tolerances, with room to spare.
        aligned = 0.5 * min(goal.orientation_tolerance, goal.position_tolerance / self._tool_length, 0.01)
        candidates = closed_form.solutions(goal.pose, seed, max(aligned, 1e-14))
        # Near a singularity the ideal arm says little about where the true one's solutions are, but the seed may.
        for q, singular in candidates if exact else [(seed, False), *candidates]:
            doubtful |= singular or not exact
            if not exact:
                q = Search(goal, limits, self.reach.size, bounded=False).descend(q, progress=0.99).q
            placed, pushed = limits.place(q, seed)
            if pushed > _NUDGE and not singular:
                blocked.append(q)
                continue
            errors = goal.errors(placed)
            if not goal.met(errors):
                # A limit is in the way of the free joint's seed value, or rounding was amplified near a singularity.
                placed = limits.place(Search(goal, limits, self.reach.size).descend(placed).q, seed)[0]
                errors = goal.errors(placed)
            if not goal.met(errors):
                blocked.append(q)
            elif _is_new(goal, placed, found):
                found.append((placed, errors))
        return found, blocked, doubtful

    def _from_search(
        self, goal: Goal, seed: list[float], budget: int, blocked: list[list[float]], certain: bool
    ) -> IKResult:
        limits, outside = self.limits, self.reach.excludes(goal)
        search = Search(goal, limits, self.reach.size)
        starts = concatenate((limits.place(q, seed)[0] for q in blocked), search.starts(seed))
        best = search.run(starts, min(budget, _CONSOLATION) if certain or outside else budget)
        if not goal.met(best.errors):
            best = search.descend(best.q, min(budget, _CONSOLATION), progress=1.0 - 1e-9)
        q = limits.place(best.q, seed)[0]
        errors = goal.errors(q)
        if goal.met(errors):
            return _solved([(q, errors)], f"1 solution after {search.iterations} iterations")

        blocked = [other for other in blocked if goal.met(goal.errors(other))]
        if not (blocked or certain or outside):
            unbounded = Search(goal, limits, self.reach.size, bounded=False)
            blocked = [unbounded.run(unbounded.starts(q), max(budget // 10, 1)).q]
            blocked = [other for other in blocked if goal.met(goal.errors(other))]
        if blocked:
            free = min(blocked, key=lambda other: limits.place(other, seed)[1])
            placed = limits.place(free, seed)[0]
            if goal.met(goal.errors(placed)):
                return _solved([(placed, goal.errors(placed))], f"1 solution after {search.iterations} iterations")
            passed = (name for name, a, b in zip(limits.names, placed, free) if abs(math.sin(0.5 * (a - b))) > 1e-12)
            status = "joint_limits"
            which = "every solution" if certain else "every solution found"
            why = f"blocked by joint limits: {which} passes a limit; the closest does so at {listed(passed)}"
        elif certain or outside or not self.chain.steps:
            status, why = "out_of_reach", "the pose is out of reach"
        else:
            status, why = "not_found", f"no solution was found in {search.iterations} iterations, though one may exist"
        if max(errors) < 1e-3:
            why += "; if the goal was rounded, wider tolerances would accept it"
        elif status != "joint_limits" and not outside and len(self.chain.indices) < sum(goal.mask):
            why += f"; {len(self.chain.indices)} joints cannot set {sum(goal.mask):.0f} components freely (see `mask`)"
        message = f"{why}. The nearest configuration is off by {errors[0]:.3g} m and {errors[1]:.3g} rad"
        return IKResult(False, status, message, np.empty((0, len(q))), np.array(q), *errors)


def _is_new(goal: Goal, q: list[float], found: list[Found]) -> bool:
    """Near a singularity rounding spreads one solution out, and then the point between its copies is a solution too."""
    for other, _ in found:
        distance = math.dist(q, other)
        if distance < 0.1 and (distance < _SAME or max(goal.errors([0.5 * (a + b) for a, b in zip(q, other)])) < 1e-10):
            return False
    return True


def _solved(found: list[Found], message: str) -> IKResult:
    solutions = np.array([q for q, _ in found])
    return IKResult(True, "solved", message, solutions, solutions[0].copy(), *found[0][1])
