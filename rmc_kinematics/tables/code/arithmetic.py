"""Do arithmetic on a script's scalars.

Each operation works out all the fields of a `Number` at once: its text with the symbols kept, its value, what it
suggests about units, and its form in terms of joint variables.
"""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...formats.notation.expression import MAX_LENGTH
from ...formats.remarks import Doubt
from .values import JointSum, Number, Unknown, Value, unknown_from


def number(value: float) -> Number:
    """Return the `Number` of a literal."""
    return Number(repr(float(value)).removesuffix(".0"), float(value))


ZERO, ONE = number(0), number(1)
# Arithmetic with pi gives radians. It may have converted degrees, so a comment that says "degrees" no longer holds.
PI = Number(repr(math.pi), math.pi, pi_power=1, converted_from=frozenset({"deg"}))
DEGREE = replace(PI, text=f"{math.pi!r}/180", value=math.pi / 180.0)
CONSTANTS = {"pi": PI, "inf": number(math.inf), "Inf": number(math.inf), "true": ONE, "false": ZERO}

_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
# The factors that convert from each unit to the others in common use: from mm to m, cm and inches, and so on.
_CONVERSION_FACTORS = {
    "mm": (0.001, 0.1, 1.0 / 25.4),
    "cm": (0.01, 10.0),
    "m": (100.0, 1000.0),
    "in": (0.0254, 2.54, 25.4),
    "deg": (1.0 / 180.0, math.pi / 180.0),
    "rad": (1.0 / math.pi, 180.0 / math.pi),
}
# Scripts write such a factor with as few as four digits.
_FACTOR_TOLERANCE = 1e-3
# The text must fit a table's cell, where a joint variable and a unit may be added to it.
_LONGEST_TEXT = MAX_LENGTH - 20
# A longer sum is dropped, since `x = x + x` doubles its length on each line.
_MOST_JOINT_TERMS = 9


def unit_converted_by(factor: float) -> str:
    """Return the unit that multiplying by `factor` would convert from, such as "mm" for 0.001, or an empty text."""
    for unit, factors in _CONVERSION_FACTORS.items():
        if any(math.isclose(factor, known, rel_tol=_FACTOR_TOLERANCE) for known in factors):
            return unit
    return ""


def in_brackets(value: Number) -> str:
    """Return a number's text as an operand: in brackets, unless it is one name or one unsigned decimal."""
    is_one_word = value.text.replace(".", "").replace("_", "").isalnum()
    return value.text if is_one_word else f"({value.text})"


def _try_computing(function: Callable[..., float], *operands: Number) -> float | None:
    """Return None if an operand has no value or the function fails. The table reader reports such a failure."""
    try:
        return function(*(operand.value for operand in operands))
    except (TypeError, ValueError, ArithmeticError):
        return None


def _result(text: str, value: float | None, operands: Sequence[Number], line: int, pi_power: int = 0) -> Value:
    """Return a number that inherits the doubts and the unit conversions of its operands."""
    if len(text) > _LONGEST_TEXT:
        return Unknown(line, f"arithmetic of more than {_LONGEST_TEXT} characters")
    converted_from: frozenset[str] = frozenset()
    doubts: frozenset[Doubt] = frozenset()
    for operand in operands:
        converted_from |= operand.converted_from
        doubts |= operand.doubts
    return Number(text, value, pi_power, converted_from, doubts)


def _unit_converted_from(operation: str, left: Number, right: Number) -> str:
    """Return the unit that an operation seems to convert from, or an empty text."""
    if operation == "/" and right.value:
        return unit_converted_by(1.0 / right.value)
    if operation == "*":
        # In `100 * 0.001` either could be the factor. The smaller is tried first, since most tables go to metres.
        for factor in sorted(operand.value for operand in (left, right) if operand.value):
            if unit := unit_converted_by(factor):
                return unit
    return ""


def _pi_power(operation: str, left: Number, right: Number) -> int:
    if operation == "*":
        return left.pi_power + right.pi_power
    if operation == "/":
        return left.pi_power - right.pi_power
    if operation == "^":
        return 0
    # A sum such as `pi/2 + 0.1` is in radians if either term is.
    return max(left.pi_power, right.pi_power)


def _combine_numbers(operation: str, left: Value, right: Value, line: int) -> Value:
    """Return `left operation right`, without its form in joint variables."""
    if not (isinstance(left, Number) and isinstance(right, Number)):
        return unknown_from(line, "this arithmetic", [left, right])
    text = f"{in_brackets(left)}{operation}{in_brackets(right)}"
    value = _try_computing(_OPERATORS[operation], left, right)
    result = _result(text, value, (left, right), line, _pi_power(operation, left, right))
    if isinstance(result, Number) and left.is_python_int and right.is_python_int and operation in ("+", "-", "*"):
        result = replace(result, is_python_int=True)
    if isinstance(result, Number) and (unit := _unit_converted_from(operation, left, right)):
        return replace(result, converted_from=result.converted_from | {unit})
    return result


def _as_joint_sum(value: Value) -> JointSum | None:
    """Return a scalar's form in joint variables. That of a plain number has no terms."""
    if isinstance(value, Number):
        return value.joint or JointSum((), value)
    return value.joint if isinstance(value, Unknown) else None


def _combine_joint_sums(operation: str, left: JointSum, right: JointSum, line: int) -> JointSum | None:
    """Return `left operation right`, or None if that is not linear in the joint variables."""
    if operation == "*" and not left.terms:  # `2 * q` is `q * 2`.
        left, right = right, left
    # This is None unless the right side is a constant with a value.
    scale = None if right.terms else right.constant.value
    if operation == "+":
        terms = left.terms + right.terms
    elif operation == "-":
        terms = left.terms + tuple(term._replace(factor=-term.factor) for term in right.terms)
    elif operation in ("*", "/") and scale is not None and scale != 0.0:
        terms = tuple(term._replace(factor=_OPERATORS[operation](term.factor, scale)) for term in left.terms)
        if left.constant == ZERO:
            # In `q * pi/180` the factor converts the joint's unit, and says nothing about the table's units.
            return JointSum(terms, ZERO)
    else:
        return None
    constant = _combine_numbers(operation, left.constant, right.constant, line)
    if isinstance(constant, Number) and len(terms) <= _MOST_JOINT_TERMS:
        return JointSum(terms, constant)
    return None


def combine(operation: str, left: Value, right: Value, line: int) -> Value:
    """Return `left operation right` for two scalars, where `operation` is one of + - * / ^."""
    result = _combine_numbers(operation, left, right, line)
    left_sum, right_sum = _as_joint_sum(left), _as_joint_sum(right)
    if left_sum and right_sum and (left_sum.terms or right_sum.terms):
        return replace(result, joint=_combine_joint_sums(operation, left_sum, right_sum, line))
    return result


def negate(value: Value, line: int) -> Value:
    """Return 0 - value, written as `-value`."""
    result = combine("-", ZERO, value, line)
    if isinstance(result, Number):
        return replace(result, text=f"-{in_brackets(value)}", is_python_int=value.is_python_int)
    return result


# The functions that are followed, by their names in numpy and MATLAB.
_TRIGONOMETRIC = {"sin": math.sin, "cos": math.cos, "tan": math.tan}
_TRIGONOMETRIC_IN_DEGREES = {"sind": "sin", "cosd": "cos", "tand": "tan"}
_INVERSE_TRIGONOMETRIC = {"asin": "asin", "acos": "acos", "atan": "atan", "atan2": "atan2"}
_INVERSE_TRIGONOMETRIC.update({"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2"})
# Each of these multiplies or divides by `DEGREE`.
_ANGLE_CONVERSIONS = {"deg2rad": "*", "radians": "*", "rad2deg": "/", "degrees": "/"}
FUNCTIONS = {"sqrt", *_TRIGONOMETRIC, *_TRIGONOMETRIC_IN_DEGREES, *_INVERSE_TRIGONOMETRIC, *_ANGLE_CONVERSIONS}


def apply_function(name: str, arguments: list[Value], line: int) -> Value:
    """Apply one of the `FUNCTIONS` to scalars."""
    has_right_count = len(arguments) == (2 if name in ("atan2", "arctan2") else 1)
    if has_right_count and name in _ANGLE_CONVERSIONS:
        return combine(_ANGLE_CONVERSIONS[name], arguments[0], DEGREE, line)
    if not has_right_count or not all(isinstance(argument, Number) for argument in arguments):
        return unknown_from(line, f"the result of `{name}`", arguments)

    first = arguments[0]
    if name in _TRIGONOMETRIC_IN_DEGREES:
        return apply_function(_TRIGONOMETRIC_IN_DEGREES[name], [combine("*", first, DEGREE, line)], line)
    if name in _TRIGONOMETRIC:
        # A cell must state the unit of an angle in sin() and its kin.
        text = f"{name}({in_brackets(first)} rad)"
        return _result(text, _try_computing(_TRIGONOMETRIC[name], first), arguments, line)
    if name == "sqrt":
        return _result(f"sqrt({first.text})", _try_computing(math.sqrt, first), arguments, line)
    # In a cell, `atan(x)` has a unit, but the numbers of a script must stay bare for further arithmetic. Dividing by
    # the symbol pi cancels the unit, and multiplying by 3.14... restores the value.
    name = _INVERSE_TRIGONOMETRIC[name]
    text = f"{name}({', '.join(argument.text for argument in arguments)})/pi*{PI.text}"
    return _result(text, _try_computing(getattr(math, name), *arguments), arguments, line, pi_power=1)
