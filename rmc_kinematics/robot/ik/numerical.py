"""Damped least squares within the joint limits, with restarts."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .goal import Goal
from .limits import Limits

_EYE = np.eye(6)
# A descent is given up after this many steps in a row that each leave more than `progress` of the cost.
_PATIENCE = 4


class Attempt(NamedTuple):
    """Where a descent ended. `cost` is |position error / size|^2 + |orientation error|^2."""

    cost: float
    q: list[float]
    errors: tuple[float, float]


class Search:
    """Descents towards one goal. Only the joints of the goal's chain move."""

    def __init__(self, goal: Goal, limits: Limits, size: float, bounded: bool = True) -> None:
        self.goal, self.size = goal, size
        self.iterations = 0
        self._limits, self._indices = limits, goal.chain.indices
        # A joint with a full turn of travel is never in the way: `Limits.place` turns it back afterwards.
        free = [
            not bounded or (limits.periodic[i] and limits.upper[i] - limits.lower[i] >= math.tau) for i in self._indices
        ]
        self._lower = [-math.inf if loose else limits.lower[i] for i, loose in zip(self._indices, free)]
        self._upper = [math.inf if loose else limits.upper[i] for i, loose in zip(self._indices, free)]

    def descend(self, start: Sequence[float], most: int = 100, progress: float = 0.9) -> Attempt:
        """Go downhill from `start` for at most `most` steps."""
        goal, last = self.goal, self.iterations + most
        attempt = self._descend(list(start), last, progress, 1.0)
        # Where the pose cannot be met exactly, the even compromise may miss a tight tolerance beside a loose one.
        position, orientation = goal.position_tolerance / self.size, goal.orientation_tolerance
        if not goal.met(attempt.errors) and attempt.cost <= position**2 + orientation**2:
            balance = min(max(position / orientation, 1e-5), 1e5)
            attempt = self._descend(attempt.q, last, progress, balance)
        return attempt

    def _descend(self, q: list[float], last: int, progress: float, balance: float) -> Attempt:
        """The damping is proportional to the cost, so steps are cautious far away and Newton's near a solution."""
        goal, indices, lower, upper = self.goal, self._indices, self._lower, self._upper
        weights = np.array([1.0 / self.size] * 3 + [balance] * 3) * goal.mask / max(balance, 1.0)
        least_damping = 1e-15 * (len(indices) + 6)
        residual, columns = goal.linearise(q)
        error = weights * residual
        cost, damping, stalled = float(error @ error), 0.1, 0
        while self.iterations < last and stalled < _PATIENCE and not goal.met(goal.sizes(residual), 0.1):
            self.iterations += 1
            active = columns * weights
            for k, slope in enumerate((active @ error).tolist()):
                if q[indices[k]] <= lower[k] if slope < 0.0 else q[indices[k]] >= upper[k]:
                    active[k] = 0.0
            try:
                step = active @ np.linalg.solve(active.T @ active + (damping * cost + least_damping) * _EYE, error)
            except np.linalg.LinAlgError:
                break
            trial = q.copy()
            for index, change, low, high in zip(indices, step.tolist(), lower, upper):
                value = q[index] + change
                trial[index] = low if value < low else high if value > high else value
            trial_residual, trial_columns = goal.linearise(trial)
            trial_error = weights * trial_residual
            trial_cost = float(trial_error @ trial_error)
            if trial_cost < cost:
                stalled = stalled + 1 if trial_cost > progress * cost else 0
                q, residual, columns, error, cost = trial, trial_residual, trial_columns, trial_error, trial_cost
                damping = max(0.5 * damping, 0.01)
            else:
                # Near a solution the cost is tiny, and the damping must grow by many powers of ten to matter.
                damping *= 10.0
                stalled += damping * cost > 1e-2 or cost < 1e-28
        errors = goal.sizes(residual)
        return Attempt((errors[0] / self.size) ** 2 + errors[1] ** 2, q, errors)

    def starts(self, seed: Sequence[float]) -> Iterator[list[float]]:
        """The seed, and then points scattered ever further from it. They are the same on every call."""
        yield list(seed)
        limits, generator, spread = self._limits, random.Random(0), 0.0
        while self._indices:
            spread = min(spread + 0.5, 1.0)
            start = list(seed)
            for i in self._indices:
                span = self.size if limits.slides[i] else math.tau
                low, high = max(limits.lower[i], seed[i] - span), min(limits.upper[i], seed[i] + span)
                start[i] += spread * (low + (high - low) * generator.random() - seed[i])
            yield start

    def run(self, starts: Iterator[list[float]], budget: int) -> Attempt:
        """Descend from one start after another, until the goal is met or the budget is spent. Returns the best."""
        last = self.iterations + budget
        best = self.descend(next(starts), min(budget, 200))
        for start in starts:
            if self.goal.met(best.errors) or self.iterations >= last:
                break
            self.iterations += 1
            attempt = self.descend(start, min(last - self.iterations, 200))
            if attempt.cost < best.cost or self.goal.met(attempt.errors):
                best = attempt
        return best
