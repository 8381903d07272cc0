"""Recording a formula: running it once on placeholders, which note each operation instead of doing it.

A DH row is mostly zeros and ones, and those are folded away here. What remains is straight-line code for one robot,
which becomes a program for the evaluator, or Python source. Neither ever holds a user's text.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from .formula import FLOATS, Components, Formula, Number, Truth

# Each operation, as Python. The evaluator knows the same ones by the same names.
OPERATIONS = {
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": "{} * {}",
    "multiply_add": "{} * {} + {}",
    "multiply_subtract": "{} * {} - {}",
    "subtract_product": "{2} - {0} * {1}",
    "divide": "{} / {}",
    "negate": "-1.0 * {}",
    "abs": "abs({})",
    "less": "{} < {}",
    "less_or_equal": "{} <= {}",
    "equal": "{} == {}",
    "both": "{} & {}",
    "either": "{} | {}",
    **{name: f"m.{name}({{}})" for name in ("sin", "cos", "sqrt", "nearest_whole")},
    **{name: f"m.{name}({{}}, {{}})" for name in ("atan2", "copysign", "largest", "smallest")},
    "where": "m.where({}, {}, {})",
}
# For floats these need no call, which nearly halves the time of a formula that chooses a lot.
_FOR_FLOATS = {
    **OPERATIONS,
    "where": "{1} if {0} else {2}",
    "largest": "{1} if {1} > {0} else {0}",
    "smallest": "{1} if {1} < {0} else {0}",
}


class Line(NamedTuple):
    """`operation` is `input`, `constant` or one of OPERATIONS. `operands` are the numbers of earlier lines."""

    operation: str
    operands: tuple[int, ...] = ()
    value: float = 0.0


class Term:
    """A value that is known only at run time: the result of one line."""

    __slots__ = ("tape", "line")
    __hash__ = None  # type: ignore[assignment]
    # numpy's scalars leave an operator to us.
    __array_ufunc__ = None

    def __init__(self, tape: "Tape", line: int) -> None:
        self.tape, self.line = tape, line

    def _negated(self) -> "Term | None":
        """What this is the negative of, if it is one."""
        line = self.tape.lines[self.line]
        return Term(self.tape, line.operands[0]) if line.operation == "negate" else None

    def __neg__(self) -> "Term":
        positive = self._negated()
        return self.tape.record("negate", self) if positive is None else positive

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, Term):
            return self.tape.record("add", self, other) if other else self
        minus_self, minus_other = self._negated(), other._negated()
        if minus_self is None:
            if minus_other is None:
                return self.tape.record("add", self, other)
            return self.tape.record("subtract", self, minus_other)
        return other + self if minus_other is None else -(minus_self + minus_other)

    def __mul__(self, other: Number) -> Number:
        if not isinstance(other, Term) and other in (0.0, 1.0, -1.0):
            return 0.0 if other == 0.0 else self if other == 1.0 else -self
        # Signs move outward, to where a sum takes them in for nothing.
        if (positive := self._negated()) is not None:
            return -(positive * other)
        if isinstance(other, Term) and other._negated() is not None:
            return other * self
        return self.tape.record("multiply", self, other)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: float) -> Number:
        return self.tape.record("subtract", other, self) if other else -self

    def __truediv__(self, other: Number) -> Number:
        return self.tape.record("divide", self, other)

    def __rtruediv__(self, other: float) -> Number:
        return self.tape.record("divide", other, self) if other else 0.0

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
        return self.tape.record("both", self, other) if isinstance(other, Term) else self if other else False

    def __or__(self, other: Truth) -> Truth:
        return self.tape.record("either", self, other) if isinstance(other, Term) else True if other else self

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot branch on a value; use m.where")

    __radd__, __rmul__, __rand__, __ror__ = __add__, __mul__, __and__, __or__


def _function(name: str) -> Callable[..., Number]:
    def method(tape: "Tape", *operands: Number) -> Number:
        if any(isinstance(operand, Term) for operand in operands):
            return tape.record(name, *operands)
        return getattr(FLOATS, name)(*operands)

    return method


class Tape:
    """The `Math` that records. An operation that was recorded before is not recorded again."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self._known: dict[Line, int] = {}
        # The lines that must come out true, each with the fault that it stands for, or "" if it is only unusual.
        self.conditions: dict[int, str] = {}

    def line_of(self, value: Number) -> int:
        return value.line if isinstance(value, Term) else self.add(Line("constant", (), float(value) + 0.0)).line

    def add(self, line: Line) -> Term:
        number = self._known.setdefault(line, len(self.lines))
        if number == len(self.lines):
            self.lines.append(line)
        return Term(self, number)

    def record(self, operation: str, *operands: Number) -> Term:
        return self.add(Line(operation, tuple(map(self.line_of, operands))))

    _sin, _cos, sqrt, atan2 = _function("sin"), _function("cos"), _function("sqrt"), _function("atan2")
    copysign, nearest_whole = _function("copysign"), _function("nearest_whole")
    _larger, _smaller = _function("largest"), _function("smallest")

    def _sin_and_cos(self, angle: Number) -> tuple[Number, Number]:
        """Recorded side by side, where the evaluator works both out at once. One that is not used is dropped later."""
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
        if not isinstance(condition, Term):
            return yes if condition else no
        return yes if self.line_of(yes) == self.line_of(no) else self.record("where", condition, yes, no)

    def length(self, x: Number, y: Number, z: Number) -> Number:
        square = x * x + y * y + z * z
        self.usually((square < 1e280) & ((square > 1e-280) | (abs(x) + abs(y) + abs(z) == 0.0)))
        return self.sqrt(square)

    def best(self, scores: Components, options: Sequence[Components]) -> Components:
        top, chosen = scores[0], options[0]
        for score, option in zip(scores[1:], options[1:]):
            is_better = score > top
            top, chosen = self.largest(top, score), [self.where(is_better, *pair) for pair in zip(option, chosen)]
        return chosen

    def _times(self, value: Number, factor: float) -> Number:
        """A product that is not folded away."""
        return self.record("multiply", value, factor) if isinstance(value, Term) else value * factor

    def finite(self, *values: Number) -> Truth:
        # Zero times a number is zero, unless that is NaN or infinite.
        return sum(self._times(value, 0.0) for value in values) == 0.0

    def require(self, good: Truth, fault: str) -> None:
        if isinstance(good, Term):
            self.conditions.setdefault(good.line, fault)
        else:
            FLOATS.require(good, fault)

    def usually(self, condition: Truth) -> bool:
        if not isinstance(condition, Term):
            return bool(condition)
        self.conditions.setdefault(condition.line, "")
        return True

    def ever(self, condition: Truth) -> bool:
        return True


class Recording:
    """A formula of `size` inputs as numbered registers: the inputs, then the constants, then room to work in.

    Lines whose result is never used are dropped, and a register is used again once its value is dead.
    """

    def __init__(self, formula: Formula, size: int) -> None:
        tape = Tape()
        results = formula(tape, [tape.add(Line("input", (), index)) for index in range(size)])
        result_lines = [tape.line_of(result) for result in results]
        kept = [*result_lines, *tape.conditions]
        _merge_products(tape.lines, kept)
        last_use = _last_uses(tape.lines, kept)
        constant_lines = [line for line in sorted(last_use) if tape.lines[line].operation == "constant"]
        register = {line: number for number, line in enumerate([*range(size), *constant_lines])}

        self.size, self.constants = size, [tape.lines[line].value for line in constant_lines]
        self.registers = first_spare = len(register)
        # Each step is an operation, the register of its result, and those of its operands.
        self.steps: list[tuple[str, int, tuple[int, ...]]] = []
        spare: list[int] = []
        for line in sorted(last_use.keys() - register.keys()):
            operation, operands, _ = tape.lines[line]
            register[line] = spare.pop() if spare else self.registers
            self.registers = max(self.registers, register[line] + 1)
            self.steps.append((operation, register[line], tuple(register[operand] for operand in operands)))
            spare += [register[o] for o in set(operands) if last_use[o] == line and register[o] >= first_spare]
        self.results = [register[line] for line in result_lines]
        self.conditions = {register[line]: fault for line, fault in tape.conditions.items()}

    def as_python(self, is_for_floats: bool) -> Formula:
        """The same steps as one Python function. It takes for granted what the formula says is usual."""
        forms = _FOR_FLOATS if is_for_floats else OPERATIONS
        names = [f"r{number}" for number in range(self.registers)]
        names[self.size : self.size + len(self.constants)] = map(repr, self.constants)
        last_write = {result: index for index, (_, result, _) in enumerate(self.steps)}
        body = [f"[{', '.join(names[: self.size])}] = x"]
        for index, (operation, result, operands) in enumerate(self.steps):
            body.append(f"{names[result]} = {forms[operation].format(*(names[operand] for operand in operands))}")
            if self.conditions.get(result) and last_write[result] == index:
                body.append(f"m.require({names[result]}, faults[{result}])")
        body.append(f"return [{', '.join(names[result] for result in self.results)}]")
        namespace: dict[str, Any] = {"__builtins__": {}, "abs": abs, "inf": math.inf, "faults": self.conditions}
        exec(compile("def recorded(m, x):\n    " + "\n    ".join(body), "<recorded formula>", "exec"), namespace)
        return namespace.pop("recorded")


def _last_uses(lines: list[Line], kept: list[int]) -> dict[int, int]:
    """For each line that is needed, the last line that reads it."""
    last_use = dict.fromkeys(kept, len(lines))
    for number in reversed(range(len(lines))):
        if number in last_use:
            for operand in lines[number].operands:
                last_use.setdefault(operand, number)
    return last_use


def _merge_products(lines: list[Line], kept: list[int]) -> None:
    """Let a sum work out a product that nothing else reads. That rounds the same, and saves a third of FK's steps."""
    needed = sorted(_last_uses(lines, kept))
    readers = Counter([*kept, *(operand for number in needed for operand in lines[number].operands)])
    merged = {"add": ("multiply_add", "multiply_add"), "subtract": ("multiply_subtract", "subtract_product")}
    for number in needed:
        operation, operands, _ = lines[number]
        for name, product, other in zip(merged.get(operation, ()), operands, reversed(operands)):
            if lines[product].operation == "multiply" and readers[product] == 1:
                lines[number] = Line(name, (*lines[product].operands, other))
