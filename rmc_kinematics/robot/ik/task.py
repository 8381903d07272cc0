"""An IK task is a chain with a mask. This module has what all steps of IK and of path planning need to know of it."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array, Flags, Indices
from ...compute.formula import FLOATS, Components, Math
from ...compute.function import Function
from ..chain import Chain
from .descent import Descent
from .limits import Limits
from .null_space import NullSpaceMotion
from .question import GOAL_SIZE, NEAR_SEED, Mask, Tolerance
from .reach import Reach
from .residual import ScaledResidual, errors

# What holds at this many random configurations, each joint within this many radians of 0, is taken to hold nearly
# everywhere. A random configuration is almost never singular.
_SAMPLE_COUNT = 3
_SAMPLE_RANGE = 2.0
# An entry or a singular value of the scaled Jacobian below this is 0 but for rounding.
_ZERO = 1e-9


class Evaluated(NamedTuple):
    """Configurations `q` (k, n), with their position and orientation `errors` (k, 2) by forward kinematics.

    `clamped_by` (k,) is the furthest that a joint of each was moved to bring it within its limits.
    """

    q: Array
    clamped_by: Array
    errors: Array

    def within(self, tolerance: Tolerance) -> Flags:
        """Tell for each configuration whether both its errors are within the tolerance."""
        return (self.errors[:, 0] <= tolerance.position) & (self.errors[:, 1] <= tolerance.orientation)

    def select(self, chosen: Flags | Indices | list[int]) -> "Evaluated":
        return Evaluated(self.q[chosen], self.clamped_by[chosen], self.errors[chosen])

    def followed_by(self, other: "Evaluated") -> "Evaluated":
        return Evaluated(*map(np.concatenate, zip(self, other)))


class Task:
    """A chain whose end is to match the components of a goal that are in `mask`.

    `units` (n,) is the motion of each joint that counts as one radian. For a prismatic joint, it is the arm's size.
    """

    def __init__(self, chain: Chain, limits: Limits, reach: Reach, mask: Mask) -> None:
        self.chain, self.limits, self.reach, self.mask = chain, limits, reach, mask
        self.residual = ScaledResidual(chain, mask, reach.size, limits.is_prismatic)
        self.descent = Descent(self.residual)
        self.units = np.array(self.residual.joint_units)

        n = chain.size
        # The two formulas below take the rows (q, goal) and (q, goal, seed).
        self._q_part, self._goal_part, self._seed_part = slice(n), slice(n, n + GOAL_SIZE), slice(n + GOAL_SIZE, None)
        self._errors = Function(self._errors_formula, (n + GOAL_SIZE,), (2,), is_folded=True)
        self._clamped = Function(self._clamped_formula, (2 * n + GOAL_SIZE,), (n + 3,), is_folded=True)

    @cached_property
    def null_space_motion(self) -> NullSpaceMotion:
        return NullSpaceMotion(self.residual)

    def _errors_formula(self, m: Math, row: Components) -> Components:
        return errors(m, self.chain, self.mask, row[self._q_part], row[self._goal_part])

    def _clamped_formula(self, m: Math, row: Components) -> Components:
        """Return the fields of `Evaluated` one after the other: n joint values, `clamped_by`, and two errors."""
        q, clamped_by = self.limits.wrap_and_clamp(m, row[self._q_part], row[self._seed_part])
        return [*q, clamped_by, *errors(m, self.chain, self.mask, q, row[self._goal_part])]

    def evaluate(self, q: Array, goals: Array) -> Evaluated:
        """Measure configurations (k, n) against one goal, or one for each. Limits are ignored."""
        rows = np.hstack([q, np.broadcast_to(goals, (len(q), GOAL_SIZE))])
        return Evaluated(q, np.zeros(len(q)), self._errors.of_rows(rows))

    def evaluate_in_limits(self, q: Array, seeds: Array, goals: Array) -> Evaluated:
        """Bring configurations (k, n) within the limits, in the full turns nearest the seeds, and then measure them."""
        n = self.chain.size
        rows = np.empty((len(q), 2 * n + GOAL_SIZE))
        rows[:, self._q_part], rows[:, self._goal_part], rows[:, self._seed_part] = q, goals, seeds
        result = self._clamped.of_rows(rows)
        return Evaluated(result[:, :n], result[:, n], result[:, n + 1 :])

    def combined_error(self, evaluated: Evaluated) -> Array:
        """Return sqrt((position error / size)^2 + orientation error^2) for each configuration."""
        return np.hypot(evaluated.errors[:, 0] / self.reach.size, evaluated.errors[:, 1])

    def distance(self, q: Array, other: Array | float) -> Array:
        """Return the most that any joint differs between configurations (..., n), in `units`."""
        return np.abs((q - other) / self.units).max(axis=-1, initial=0.0)

    def bounds_around(self, seeds: Array, distance: float) -> tuple[Array, Array]:
        """Return the lower and upper bounds of what is both within `distance` of the seeds and within the limits."""
        change = distance * self.units
        return np.maximum(seeds - change, self.limits.lower), np.minimum(seeds + change, self.limits.upper)

    @cached_property
    def error_change_near_seed(self) -> tuple[float, float]:
        """The most that the position and orientation errors can change while every joint stays near the seed.

        The end turns by at most the sum of the joints' turns, and moves by at most that angle times the arm's length.
        """
        turn = NEAR_SEED * sum(abs(step.multiplier) for step in self.chain.steps)
        return turn * (self.reach.size + self.reach.travel), turn

    @cached_property
    def _sample_jacobians(self) -> Array:
        """The residual's Jacobians (samples, components in the mask, n) at random configurations, each at its goal."""
        n = self.chain.size
        samples = np.random.default_rng(0).uniform(-_SAMPLE_RANGE, _SAMPLE_RANGE, (_SAMPLE_COUNT, n)) * self.units
        goals = self.chain.pose.of(samples)[:, :3].reshape(_SAMPLE_COUNT, GOAL_SIZE)
        columns = [self.residual.linearise(FLOATS, q, goal)[1] for q, goal in zip(samples.tolist(), goals.tolist())]
        return np.array(columns).reshape(_SAMPLE_COUNT, n, sum(self.mask)).transpose(0, 2, 1)

    @cached_property
    def sensitivity(self) -> Array:
        """How strongly each joint changes the components in the mask: the largest entry of its Jacobian column."""
        return np.abs(self._sample_jacobians).max(axis=(0, 1))

    @cached_property
    def is_effective(self) -> Flags:
        """Whether each joint changes those components at all. The roll of a tool that only has to point does not."""
        return self.sensitivity > _ZERO

    @cached_property
    def is_redundant(self) -> bool:
        """Whether a goal has infinitely many solutions: the columns of the effective joints are linearly dependent."""
        jacobians = self._sample_jacobians[:, :, self.is_effective]
        _, equations, joints = jacobians.shape
        if joints == 0:
            return False
        if joints > equations:
            return True
        least_singular_values = np.linalg.svd(jacobians, compute_uv=False)[:, -1]
        return bool(least_singular_values.max() < _ZERO)

    @cached_property
    def middle_of_limits(self) -> Array:
        """The middle of each joint's range. It is NaN for a joint that has no search bounds, or is not effective."""
        lower, upper = self.limits.search_bounds
        has_middle = np.isfinite(upper - lower) & self.is_effective
        return 0.5 * (np.where(has_middle, lower, math.nan) + upper)
