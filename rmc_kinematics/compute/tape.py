"""Trace a formula: run it once on placeholders, which write each operation on a tape in place of doing it.

Two optimisations happen as the tape is written:

- Constant folding. x * 0, x * 1 and x + 0 leave no operation, and a DH transform is mostly zeros and ones. x * 0 is
  then 0 even for NaN, so a formula that must refuse NaN has to check its inputs.
- Common subexpression elimination. An operation that is on the tape already is not written again.

For the formula `2 * x0 + 0 * x1 + 1 * x1` the tape is:

    0: input    1: input    2: constant 2.0    3: multiply (0, 2)    4: add (3, 1)

recording.py compiles the tape into something that can run.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from .formula import FLOATS, Components, Number, Truth

# Between these bounds, a sum of squares is far from the overflow (1e308) and the underflow (1e-308) of a double.
_SMALLEST_SAFE_SQUARE = 1e-280
_LARGEST_SAFE_SQUARE = 1e280
_NO_FAULT = ""


class TapeEntry(NamedTuple):
    """One operation on the tape. Its `operands` are the indices of earlier entries.

    `operation` is "input", "constant", or one of the operations that recording.py lists. `value` is a constant's value,
    or an input's number, which keeps two inputs from being taken for a common subexpression.
    """

    operation: str
    operands: tuple[int, ...] = ()
    value: float = 0.0


class Placeholder:
    """A value that is known only at run time: the result of the entry at `index` of a tape.

    The other operand of each operator is a placeholder too, or else a constant. Negations are moved outward until a sum
    absorbs them as a subtraction, so that they cost no step.
    """

    __slots__ = ("tape", "index")
    __hash__ = None  # type: ignore[assignment]
    # This makes `numpy scalar * placeholder` call our `__rmul__`, and likewise for the other operators.
    __array_ufunc__ = None

    def __init__(self, tape: "Tape", index: int) -> None:
        self.tape = tape
        self.index = index

    def _operand_if_negation(self) -> "Placeholder | None":
        """Return a if this value is -a, and None if it is not a negation."""
        entry = self.tape.entries[self.index]
        return Placeholder(self.tape, entry.operands[0]) if entry.operation == "negate" else None

    def __neg__(self) -> "Placeholder":
        a = self._operand_if_negation()
        if a is not None:
            return a  # -(-a) = a
        return self.tape.record("negate", self)

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, Placeholder):
            return self if other == 0.0 else self.tape.record("add", self, other)
        a, b = self._operand_if_negation(), other._operand_if_negation()
        if a is None and b is None:
            return self.tape.record("add", self, other)
        if a is None:
            return self.tape.record("subtract", self, b)  # self + (-b) = self - b
        if b is None:
            return self.tape.record("subtract", other, a)  # (-a) + other = other - a
        return -(a + b)  # (-a) + (-b) = -(a + b)

    def __mul__(self, other: Number) -> Number:
        is_by_constant = not isinstance(other, Placeholder)
        if is_by_constant:
            if other == 0.0:
                return 0.0
            if other == 1.0:
                return self
            if other == -1.0:
                return -self
        if (a := self._operand_if_negation()) is not None:
            return -(a * other)  # (-a) * other = -(a * other)
        if not is_by_constant and (b := other._operand_if_negation()) is not None:
            return -(b * self)  # self * (-b) = -(b * self)
        return self.tape.record("multiply", self, other)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: float) -> Number:
        return -self if other == 0.0 else self.tape.record("subtract", other, self)

    def __truediv__(self, other: Number) -> Number:
        return self.tape.record("divide", self, other)

    def __rtruediv__(self, other: float) -> Number:
        return 0.0 if other == 0.0 else self.tape.record("divide", other, self)

    def __abs__(self) -> Number:
        return self.tape.record("abs", self)

    def __lt__(self, other: Number) -> Truth:
        return self.tape.record("less", self, other)

    def __le__(self, other: Number) -> Truth:
        return self.tape.record("less_or_equal", self, other)

    def __gt__(self, other: Number) -> Truth:
        return self.tape.record("less", other, self)

    def __ge__(self, other: Number) -> Truth:
        return self.tape.record("less_or_equal", other, self)

    def __eq__(self, other: Number) -> Truth:
        return self.tape.record("equal", self, other)

    def __and__(self, other: Truth) -> Truth:
        if isinstance(other, Placeholder):
            return self.tape.record("both", self, other)
        return self if other else False

    def __or__(self, other: Truth) -> Truth:
        if isinstance(other, Placeholder):
            return self.tape.record("either", self, other)
        return True if other else self

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch on a value; use m.where")

    __radd__ = __add__
    __rmul__ = __mul__
    __rand__ = __and__
    __ror__ = __or__


def _traced(name: str) -> Callable[..., Number]:
    """Make a method of `Tape` that records the function `name`, or computes it at once if all operands are constant."""

    def method(tape: "Tape", *operands: Number) -> Number:
        if any(isinstance(operand, Placeholder) for operand in operands):
            return tape.record(name, *operands)
        return getattr(FLOATS, name)(*operands)

    return method


class Tape:
    """The `Math` for placeholders. It lists the operations of a formula in `entries`, in the order that they ran.

    `conditions` has the index of each entry that must come out true. With it goes the fault given to `require`, or
    `_NO_FAULT` for a condition of `usually`.
    """

    def __init__(self) -> None:
        self.entries: list[TapeEntry] = []
        self.conditions: dict[int, str] = {}
        self._index_by_entry: dict[TapeEntry, int] = {}

    def append(self, entry: TapeEntry) -> Placeholder:
        """Append an entry unless an equal one is on the tape, and return the placeholder of its result."""
        index = self._index_by_entry.setdefault(entry, len(self.entries))
        if index == len(self.entries):
            self.entries.append(entry)
        return Placeholder(self, index)

    def index_of(self, value: Number) -> int:
        """Return the index of the entry that holds `value`. A constant gets an entry if it has none."""
        if isinstance(value, Placeholder):
            return value.index
        # Adding zero turns -0.0 into 0.0. The two are equal, so they share one entry.
        return self.append(TapeEntry("constant", (), float(value) + 0.0)).index

    def record(self, operation: str, *operands: Number) -> Placeholder:
        return self.append(TapeEntry(operation, tuple(map(self.index_of, operands))))

    sqrt = _traced("sqrt")
    atan2 = _traced("atan2")
    copysign = _traced("copysign")
    nearest_whole = _traced("nearest_whole")
    _sin = _traced("sin")
    _cos = _traced("cos")
    _larger = _traced("largest")
    _smaller = _traced("smallest")

    def _sin_and_cos(self, angle: Number) -> tuple[Number, Number]:
        """Record both side by side, because the evaluator then computes them together. An unused one is dropped."""
        return self._sin(angle), self._cos(angle)

    def sin(self, angle: Number) -> Number:
        return self._sin_and_cos(angle)[0]

    def cos(self, angle: Number) -> Number:
        return self._sin_and_cos(angle)[1]

    def largest(self, *values: Number) -> Number:
        return reduce(self._larger, values)

    def smallest(self, *values: Number) -> Number:
        return reduce(self._smaller, values)

    def where(self, condition: Truth, yes: Number, no: Number) -> Number:
        if not isinstance(condition, Placeholder):
            return yes if condition else no
        if self.index_of(yes) == self.index_of(no):
            return yes
        return self.record("where", condition, yes, no)

    def length(self, x: Number, y: Number, z: Number) -> Number:
        """Record the plain sqrt(x^2 + y^2 + z^2). The evaluator declines a vector whose square is out of range."""
        square = x * x + y * y + z * z
        has_no_overflow = square < _LARGEST_SAFE_SQUARE
        has_no_underflow = (square > _SMALLEST_SAFE_SQUARE) | (abs(x) + abs(y) + abs(z) == 0.0)
        self.usually(has_no_overflow & has_no_underflow)
        return self.sqrt(square)

    def best(self, scores: Components, options: Sequence[Components]) -> Components:
        best_score, best_option = scores[0], options[0]
        for score, option in zip(scores[1:], options[1:]):
            is_better = score > best_score
            best_score = self.largest(best_score, score)
            best_option = [self.where(is_better, new, old) for new, old in zip(option, best_option)]
        return best_option

    def _times_zero(self, value: Number) -> Number:
        """Return value * 0 without folding it away: it is 0 for a finite value, and NaN for NaN or infinity."""
        return self.record("multiply", value, 0.0) if isinstance(value, Placeholder) else value * 0.0

    def finite(self, *values: Number) -> Truth:
        return sum(map(self._times_zero, values)) == 0.0

    def require(self, good: Truth, fault: str) -> None:
        if not isinstance(good, Placeholder):
            FLOATS.require(good, fault)
        elif self.conditions.get(good.index, _NO_FAULT) == _NO_FAULT:  # Of two faults, the first stays.
            self.conditions[good.index] = fault

    def usually(self, condition: Truth) -> bool:
        if not isinstance(condition, Placeholder):
            return bool(condition)
        self.conditions.setdefault(condition.index, _NO_FAULT)
        return True

    def ever(self, condition: Truth) -> bool:
        return True
