"""Wrap a formula as a function of arrays, which runs in C where the evaluator is built, and else in Python.

The evaluator either returns the result or declines. Unusual input and every refusal are left to Python, so the
messages are the same with and without it.
"""

import importlib
import math
import os
from array import array
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from .arrays import Array, Shape, as_array
from .formula import FLOATS, Components, Formula, run_on_arrays, run_on_floats
from .recording import Recording

# In Python, a batch of fewer items than this is quicker item by item than as numpy arrays.
_SMALLEST_ARRAY_BATCH = 24
# Each step of the evaluator reads this many operands, whether or not its operation uses them all.
_OPERANDS_PER_STEP = 3


def _load_evaluator() -> Any:
    """Return the C module, or None if it is not built or RMC_PURE_PYTHON turns it off."""
    if os.environ.get("RMC_PURE_PYTHON", "0") not in ("", "0"):
        return None
    try:
        return importlib.import_module("rmc_kinematics._evaluator")
    except ImportError:
        return None


EVALUATOR = _load_evaluator()


def program_of(recording: Recording, shape: Shape, result_shape: Shape) -> Any:
    """Encode a recording as a `Program` of evaluator.c. Each step is five integers: operation, result, a, b, c."""
    operation_codes = {name: code for code, name in enumerate(EVALUATOR.OPERATIONS)}
    steps = array("i")
    for operation, result, operands in recording.steps:
        # Repeating the operands fills the unused places with registers that are safe to read: (a, b) becomes (a, b, a).
        padded = (operands * _OPERANDS_PER_STEP)[:_OPERANDS_PER_STEP]
        steps.extend((operation_codes[operation], result, *padded))
    return EVALUATOR.Program(
        steps.tobytes(),
        array("d", recording.constants).tobytes(),
        array("i", recording.results).tobytes(),
        array("i", recording.conditions.keys()).tobytes(),
        recording.register_count,
        shape,
        result_shape,
        np.empty,
    )


class Function:
    """A formula as a function from arrays (..., *shape) to arrays (..., *result_shape).

    `what` names an item in messages. `check` replaces `as_array`: it turns what a caller passes into an array, or
    refuses it. Input that the evaluator takes as it is never gets there, so bad values are for the formula to refuse.

    With `is_folded`, Python too runs the recording in place of the formula itself. That is quicker where the formula is
    full of constants that fold away, such as the zeros and ones of a DH table. A recording has only the usual branch of
    `Math.usually` and `Math.length`, so a formula that needs their rare cases must not be folded.

    The formula is not recorded until the first call needs it.
    """

    def __init__(
        self,
        formula: Formula,
        shape: Shape,
        result_shape: Shape,
        what: str = "item",
        *,
        is_folded: bool = False,
        check: Callable[[Any], Array] | None = None,
    ) -> None:
        self._formula = formula
        self._shape = shape
        self._result_shape = result_shape
        self._what = what
        self._is_folded = is_folded
        self._check = check

    def _record(self) -> Recording:
        return Recording(self._formula, math.prod(self._shape))

    @cached_property
    def _program(self) -> Any:
        """The evaluator's program, or None if Python has to do all the work."""
        has_empty_axis = 0 in self._shape or 0 in self._result_shape
        if EVALUATOR is None or has_empty_axis:
            return None
        return program_of(self._record(), self._shape, self._result_shape)

    @cached_property
    def _float_formula(self) -> Formula:
        return self._record().as_python(is_for_floats=True) if self._is_folded else self._formula

    @cached_property
    def _array_formula(self) -> Formula:
        return self._record().as_python(is_for_floats=False) if self._is_folded else self._formula

    def of(self, value: Any) -> Array:
        """Return the result for one item, or for a batch of them."""
        program = self._program
        result = program.run(value) if program else None
        return self._convert_and_run(value) if result is None else result

    def _convert_and_run(self, value: Any) -> Array:
        """Handle a value that the evaluator did not take as it came, such as a nested list or a strided array."""
        items = self._check(value) if self._check else as_array(value, self._shape, self._what)
        if self._program:
            # If the evaluator declined this very array and its memory is plain, then an item failed a condition.
            would_decline_again = items is value and items.flags.c_contiguous and items.flags.aligned
            if not would_decline_again:
                result = self._program.run(np.require(items, requirements=["C", "A"]))
                if result is not None:
                    return result
        if items.shape == self._shape:
            return run_on_floats(self._float_formula, items, self._result_shape, self._what)
        return run_on_arrays(self._array_formula, items, self._shape, self._result_shape, self._what)

    def of_rows(self, rows: Array) -> Array:
        """Return `of(rows)` for a batch (N, size) that the formula cannot refuse. It is quicker where N is small."""
        if self._program or not 0 < len(rows) < _SMALLEST_ARRAY_BATCH:
            return self.of(rows)
        return np.array([self.of_floats(row) for row in rows.tolist()], float)

    def of_floats(self, item: Sequence[float]) -> Components:
        """Run the formula in Python on one flat item. If it refuses the item, the `Refusal` is raised as it is."""
        return self._float_formula(FLOATS, item)

    def repeat(self, states: Array, most_rounds: int) -> None:
        """Iterate each row of `states` (N, size) in place: row[:k] = formula(row), for k results.

        Column 0 is the flag "finished". The formula must set it to 1 when it is done with a row, and must return that
        row unchanged from then on.
        """
        if self._program and self._program.repeat(states, most_rounds):
            return
        (result_count,) = self._result_shape
        for _ in range(most_rounds):
            unfinished = np.flatnonzero(states[:, 0] == 0.0)
            if not len(unfinished):
                return
            states[unfinished, :result_count] = self.of_rows(states[unfinished])

    def shortcut(self) -> Callable[[Any], Array | None]:
        """Return a C callable equivalent to `of`. It returns None for input that it cannot handle.

        Without the evaluator, the callable returns None for all input.
        """
        if not self._program:
            return lambda value: None
        return self._program.run

    def writer(self, offsets: Sequence[int]) -> Callable[[Sequence[float], bytearray], bool]:
        """Return a C callable `write(item, buffer)` that stores result i as a double at byte `offsets[i]` of `buffer`.

        It returns False and writes nothing for an item that it cannot handle, and without the evaluator for all items.
        """
        if not self._program:
            return lambda item, buffer: False
        return partial(self._program.write, array("i", offsets).tobytes())
