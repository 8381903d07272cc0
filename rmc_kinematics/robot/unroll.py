"""Turn a formula over components into straight-line Python, with its constants folded in.

A DH row is mostly zeros and ones. Running the general formula once on `Term` objects records only the operations
that remain for one particular robot, which makes forward kinematics several times faster, for floats and for
arrays alike. The generated text holds operators, numbered variables and float literals, and never a user's text.
"""

from collections.abc import Callable
from typing import Any

from ..spatial.components import Components, Formula


class Term:
    """A value that is known only at run time: plus or minus one line of a tape."""

    __slots__ = ("tape", "line", "sign")

    def __init__(self, tape: "Tape", line: int, sign: float = 1.0) -> None:
        self.tape, self.line, self.sign = tape, line, sign

    def __neg__(self) -> "Term":
        return Term(self.tape, self.line, -self.sign)

    def __mul__(self, other: "Term | float") -> "Term | float":
        if isinstance(other, Term):
            return self.tape.record("{} * {}", (self.line, other.line), self.sign * other.sign)
        if other == 0.0:
            return 0.0
        if abs(other) == 1.0:
            return Term(self.tape, self.line, self.sign * other)
        return self.tape.record(f"{{}} * {float(self.sign * other)!r}", (self.line,))

    def __add__(self, other: "Term | float") -> "Term":
        if not isinstance(other, Term):
            if other == 0.0:
                return self
            return self.tape.record(f"{float(other)!r} {'+' if self.sign > 0 else '-'} {{}}", (self.line,))
        if self.sign == other.sign:
            return self.tape.record("{} + {}", (self.line, other.line), self.sign)
        return self.tape.record("{} - {}", (self.line, other.line) if self.sign > 0 else (other.line, self.line))

    def __sub__(self, other: "Term | float") -> "Term":
        return self + -other

    def __rsub__(self, other: float) -> "Term":
        return -self + other

    def __rtruediv__(self, other: float) -> "Term":
        return self.tape.record(f"{float(other)!r} / {{}}", (self.line,), self.sign)

    __rmul__ = __mul__
    __radd__ = __add__


class Tape:
    """The operations recorded so far. It stands in for `Floats` or `Arrays` while a formula runs."""

    def __init__(self) -> None:
        self.lines: list[tuple[str, tuple[int, ...]]] = []

    def record(self, template: str, operands: tuple[int, ...] = (), sign: float = 1.0) -> Term:
        self.lines.append((template, operands))
        return Term(self, len(self.lines) - 1, sign)

    def sin(self, angle: Term) -> Term:
        return self.record("sin({})", (angle.line,), angle.sign)

    def tan(self, angle: Term) -> Term:
        return self.record("tan({})", (angle.line,), angle.sign)

    def cos(self, angle: Term) -> Term:
        return self.record("cos({})", (angle.line,))

    def source(self, results: Components) -> str:
        """A function that computes `results`. Unused lines are dropped, and a variable is reused once it is dead."""
        last_use = {term.line: len(self.lines) for term in results if isinstance(term, Term)}
        for line in reversed(range(len(self.lines))):
            if line in last_use:
                for operand in self.lines[line][1]:
                    last_use.setdefault(operand, line)
        names: dict[int, str] = {}
        free: list[str] = []
        body = ["sin, cos, tan = m.sin, m.cos, m.tan"]
        for line in sorted(last_use):
            template, operands = self.lines[line]
            expression = template.format(*(names[operand] for operand in operands))
            free.extend(names[operand] for operand in set(operands) if last_use[operand] == line)
            names[line] = free.pop() if free else f"v{line}"
            body.append(f"{names[line]} = {expression}")

        def text(result: Any) -> str:
            if not isinstance(result, Term):
                return repr(float(result) + 0.0)
            return names[result.line] if result.sign > 0 else f"0.0 - {names[result.line]}"

        body.append(f"return ({''.join(text(result) + ', ' for result in results)})")
        return "def unrolled(m, x):\n    " + "\n    ".join(body)


def unroll(formula: Formula, size: int) -> Formula:
    """The same formula of `size` inputs, made faster. It may use +, -, *, number / term, sin, cos and tan."""
    tape = Tape()
    results = formula(tape, [tape.record(f"x[{index}]") for index in range(size)])
    namespace: dict[str, Callable[..., Components]] = {}
    exec(compile(tape.source(results), "<unrolled kinematics>", "exec"), {"__builtins__": {}}, namespace)
    return namespace["unrolled"]
