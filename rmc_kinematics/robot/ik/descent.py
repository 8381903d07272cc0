"""Numerical inverse kinematics by damped least squares (Levenberg-Marquardt), from one start or from many at once.

For the scaled residual e and its Jacobian J (see `residual.py`), the cost is e . e, and a step is

    dq = (J^T J + damping I)^-1 J^T e,    with damping = factor * cost + least_damping.

So steps are cautious far from a solution, and are Newton's near one. See Sugihara, "Solvability-unconcerned inverse
kinematics by the Levenberg-Marquardt method", IEEE Transactions on Robotics 27, 2011. Every step is taken, even one
that raises the cost, since a narrow curved valley beside a singularity can be followed no other way. The best point on
the way is the result.

The whole state of a descent is one row of numbers, and a step is a formula from that row to the next. So the evaluator
can repeat it with no Python in between.

The constants and the options' values are tuned, and not derived, unless their comment gives a reason.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import Components, Math, Number
from ...compute.function import Function
from ...compute.row_format import RowFormat
from ..chain import dot
from .least_squares import after_step, damped_step, free_joints, shortened
from .question import GOAL_SIZE, Tolerance
from .residual import ScaledResidual, with_scaled_columns

# The lower and the upper bound of each joint.
Bounds = tuple[Array | float, Array | float]
NO_BOUNDS: Bounds = (-math.inf, math.inf)

# No joint moves more than this many radians in one step, since the Jacobian says little about a longer one.
_LONGEST_STEP = 1.0
# The damping's factor grows after a step that raised the cost, and shrinks after any other. It stays within a range.
_FACTOR_GROWTH = 4.0
_FACTOR_SHRINKAGE = 0.5
_LEAST_FACTOR = 0.01
_GREATEST_FACTOR = 1e9
# Weights that differ by more than this ratio would leave the matrix too ill-conditioned.
_GREATEST_WEIGHT_RATIO = 1e5
# In a batch of more rows than this, those that have finished are taken out after each round of a few steps.
_SMALL_BATCH = 32
_STEPS_IN_A_ROUND = 8


class DescentOptions(NamedTuple):
    """When a descent ends, and how it weighs its errors.

    It ends after `most_steps`, or at a cost below `target_cost`, or after `patience` steps in a row that do not bring
    the cost below `progress` times the best so far. The default target is an error of 3e-13, which is near rounding. A
    larger `least_damping` keeps the arm still in directions that hardly move its tip.
    """

    most_steps: int = 100
    progress: float = 0.9
    patience: float = 5.0
    target_cost: float = 1e-25
    least_damping: float = 1e-15
    position_weight: float = 1.0
    orientation_weight: float = 1.0


# These options are for a start that is worth following, even where progress is slow for a while.
THOROUGH = DescentOptions(patience=12.0)
# These count any gain as progress, to find the nearest that the arm gets to a goal that it cannot meet.
TO_LOCAL_MINIMUM = DescentOptions(most_steps=150, progress=1.0 - 1e-9, patience=8.0)


class DescentResult(NamedTuple):
    """For each of N descents: its best configuration (N, n), the cost there, and the number of steps that it took.

    `least_pivot` is that of `damped_step` at the best configuration, so it is near 0 at a singularity.
    """

    q: Array
    cost: Array
    steps: Array
    least_pivot: Array


class _DescentState(NamedTuple):
    """The single numbers at the start of a descent's row, and their first values. `repeat` needs `is_done` first."""

    is_done: Number = 0.0
    best_cost: Number = math.inf
    steps: Number = 0.0
    best_least_pivot: Number = 1.0
    last_cost: Number = math.inf
    damping_factor: Number = 0.2
    steps_without_progress: Number = 0.0


_FIRST_STATE = np.array(_DescentState())
# The column of each of those numbers.
_COLUMN = _DescentState(*range(len(_DescentState._fields)))


def repeat_until_done(step: Function, rows: Array, most_steps: int) -> None:
    """Apply `step` to each row, in place, until it sets the row's first entry to 1 or `most_steps` are taken."""
    if len(rows) <= _SMALL_BATCH:
        step.repeat(rows, most_steps)
        return
    for _ in range(0, most_steps, _STEPS_IN_A_ROUND):
        running = np.flatnonzero(rows[:, _COLUMN.is_done] == 0.0)
        if not len(running):
            return
        running_rows = rows[running]
        step.repeat(running_rows, _STEPS_IN_A_ROUND)
        rows[running] = running_rows


class Descent:
    """The descent for one chain and mask."""

    def __init__(self, residual: ScaledResidual) -> None:
        self._residual = residual
        n = self._joint_count = len(residual.joint_units)
        # A step replaces the parts that come before `goal`.
        self._row = RowFormat(
            state=len(_DescentState._fields),
            q=n,
            best_q=n,
            goal=GOAL_SIZE,
            lower=n,
            upper=n,
            options=len(DescentOptions._fields),
        )

    def weighted_by(self, tolerance: Tolerance, options: DescentOptions = THOROUGH) -> DescentOptions:
        """Return `options` with weights that are inversely proportional to the tolerances. The larger weight is 1.

            position weight * position tolerance / size = orientation weight * orientation tolerance

        Where a goal cannot be met exactly, an error of one tolerance then costs the same in position as in orientation.
        """
        ratio = tolerance.position / self._residual.size / tolerance.orientation
        ratio = min(max(ratio, 1.0 / _GREATEST_WEIGHT_RATIO), _GREATEST_WEIGHT_RATIO)
        return options._replace(position_weight=min(1.0 / ratio, 1.0), orientation_weight=min(ratio, 1.0))

    def _step(self, m: Math, row: Components) -> Components:
        """Return the next `state`, `q` and `best_q` of a row."""
        given = self._row.split(row)
        q, lower, upper = given.q, given.lower, given.upper
        before, options = _DescentState(*given.state), DescentOptions(*given.options)

        weights = options.position_weight, options.orientation_weight
        error, jacobian = self._residual.linearise(m, q, given.goal, *weights)
        cost = dot(error, error)
        grown = _FACTOR_GROWTH * before.damping_factor
        shrunk = m.largest(_FACTOR_SHRINKAGE * before.damping_factor, _LEAST_FACTOR)
        factor = m.where(cost > before.last_cost, grown, shrunk)

        # The cost falls fastest along J^T e. A joint that this would push past a bound has its column set to 0.
        downhill = [dot(column, error) for column in jacobian]
        free = free_joints(m, q, downhill, lower, upper)
        damping = factor * cost + options.least_damping
        step, least_pivot = damped_step(m, with_scaled_columns(jacobian, free), error, damping)
        next_q = after_step(m, q, shortened(m, step, _LONGEST_STEP), self._residual.joint_units, lower, upper)

        is_running = before.is_done == 0.0
        is_best = is_running & (cost < before.best_cost)
        has_progressed = cost < options.progress * before.best_cost
        stalled = m.where(has_progressed, 0.0, before.steps_without_progress + 1.0)
        is_over = (cost < options.target_cost) | (stalled >= options.patience) | (before.steps >= options.most_steps)
        after = _DescentState(
            is_done=m.where(is_over, 1.0, before.is_done),
            best_cost=m.where(is_best, cost, before.best_cost),
            steps=m.where(is_running, before.steps + 1.0, before.steps),
            best_least_pivot=m.where(is_best, least_pivot, before.best_least_pivot),
            last_cost=cost,
            damping_factor=m.smallest(factor, _GREATEST_FACTOR),
            steps_without_progress=stalled,
        )
        best_q = [m.where(is_best, now, earlier) for now, earlier in zip(q, given.best_q)]
        return [*after, *next_q, *best_q]

    @cached_property
    def _step_function(self) -> Function:
        return Function(self._step, (self._row.size,), (self._row.at["goal"].start,), is_folded=True)

    def run(self, starts: Array, goals: Array, bounds: Bounds, options: DescentOptions) -> DescentResult:
        """Descend from each of `starts` (N, n) within `bounds`, to one goal (12,) or to one for each (N, 12)."""
        lower, upper = bounds
        rows = self._row.rows(
            len(starts),
            state=_FIRST_STATE,
            q=starts,
            best_q=starts,
            goal=goals,
            lower=lower,
            upper=upper,
            options=options,
        )
        if self._joint_count:
            # The cost of a step's result is known only in the next step, so one more is needed.
            repeat_until_done(self._step_function, rows, options.most_steps + 1)
        return DescentResult(
            rows[:, self._row.at["best_q"]],
            rows[:, _COLUMN.best_cost],
            rows[:, _COLUMN.steps],
            rows[:, _COLUMN.best_least_pivot],
        )
