"""Null-space motion: moving a redundant arm towards a rest posture while its tip stays at the goal.

With the residual e, the damped pseudo-inverse J^+ and the pull p = gain (rest - q), a step is

    dq = J^+ e + (I - J^+ J) p = p + J^+ (e - J p).

The first term corrects the tip's drift, and the second is the part of the pull that does not move the tip. As in
`descent.py`, a step is a formula from one row of numbers to the next.

The constants are tuned, and not derived.
"""

from functools import cached_property

from ...compute.arrays import Array
from ...compute.formula import Components, Math, Number
from ...compute.function import Function
from ...compute.row_format import RowFormat
from ..chain import dot
from .descent import Bounds, repeat_until_done
from .least_squares import after_step, damped_step, free_joints, shortened
from .question import GOAL_SIZE
from .residual import ScaledResidual, with_scaled_columns

# The first pull covers this share of the way to the rest posture.
_FIRST_GAIN = 0.8
# A step that undoes more than this share of the last one shows an overshoot, and the gain then shrinks by a factor.
_OVERSHOOT = 0.5
_GAIN_SHRINKAGE = 0.7
# Steps are at most this many radians long, since the null space turns as the arm moves.
_LONGEST_STEP = 0.1
# The motion ends with a step shorter than this many radians, or after the most steps.
_NEGLIGIBLE_STEP = 1e-9
_MOST_STEPS = 300
# The damping is this factor times the cost e . e, plus a least damping for singularities.
_DAMPING_FACTOR = 0.1
_LEAST_DAMPING = 1e-11


class NullSpaceMotion:
    """The null-space motion for one chain and mask."""

    def __init__(self, residual: ScaledResidual) -> None:
        self._residual = residual
        n = len(residual.joint_units)
        # A step replaces the parts that come before `goal`.
        self._row = RowFormat(is_done=1, gain=1, q=n, last_step=n, goal=GOAL_SIZE, lower=n, upper=n, rest=n)

    def _step(self, m: Math, row: Components) -> Components:
        """Return the next `is_done`, `gain`, `q` and `last_step` of a row."""
        given, units = self._row.split(row), self._residual.joint_units
        (is_done,), (gain,) = given.is_done, given.gain
        error, jacobian = self._residual.linearise(m, given.q, given.goal)
        damping = _DAMPING_FACTOR * dot(error, error) + _LEAST_DAMPING
        pull = [gain * ((rest - value) * (1.0 / unit)) for rest, value, unit in zip(given.rest, given.q, units)]

        # The step is computed twice. The second pass holds the joints that the first would push past a bound.
        free: list[Number] = [1.0] * len(pull)
        for _ in range(2):
            free_jacobian = with_scaled_columns(jacobian, free)
            error_after_pull = [part - dot(row_of_j, pull) for part, row_of_j in zip(error, zip(*free_jacobian))]
            correction, _ = damped_step(m, free_jacobian, error_after_pull, damping)
            step = [(pulled + corrected) * is_free for pulled, corrected, is_free in zip(pull, correction, free)]
            free = free_joints(m, given.q, step, given.lower, given.upper)

        is_negligible = m.largest(*map(abs, step), 0.0) < _NEGLIGIBLE_STEP
        step = shortened(m, step, _LONGEST_STEP)
        moved = after_step(m, given.q, step, units, given.lower, given.upper)
        next_q = [m.where(is_done == 0.0, new, old) for new, old in zip(moved, given.q)]
        has_overshot = dot(step, given.last_step) < -_OVERSHOOT * dot(given.last_step, given.last_step)
        next_gain = m.where(has_overshot, _GAIN_SHRINKAGE * gain, gain)
        return [m.where(is_negligible, 1.0, is_done), next_gain, *next_q, *step]

    @cached_property
    def _step_function(self) -> Function:
        return Function(self._step, (self._row.size,), (self._row.at["goal"].start,), is_folded=True)

    def run(self, solutions: Array, goals: Array, bounds: Bounds, rest: Array) -> Array:
        """Move each of the `solutions` (N, n) towards `rest`. The results need a descent to be exact again."""
        lower, upper = bounds
        rows = self._row.rows(
            len(solutions),
            is_done=0.0,
            gain=_FIRST_GAIN,
            q=solutions,
            last_step=0.0,
            goal=goals,
            lower=lower,
            upper=upper,
            rest=rest,
        )
        repeat_until_done(self._step_function, rows, _MOST_STEPS)
        return rows[:, self._row.at["q"]]
