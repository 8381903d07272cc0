"""Evaluate a syntax tree of `expression.py` to a number, with the unit that it was written in.

This is not dimensional analysis. A unit is a label that passes through the arithmetic, and contradictory labels are
refused. Besides the real units there is the label "pi", for a number such as `pi/2` that is in radians although the
text does not say so.
"""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...errors import KinematicsError, quoted
from ...robot.tree import MAX_VALUE
from .expression import MAX_LENGTH, Expression, parse
from .markup import plain
from .units import ANGLE_UNITS, LENGTH_UNITS, SCALE


class Quantity(NamedTuple):
    """A number and its unit: a key of `units.SCALE`, "pi" for implied radians, or None for a bare number."""

    number: float = 0.0
    unit: str | None = None


# The table reader imports `Quantity` under this name.
Value = Quantity
# A function that returns the value of a symbol, given its name.
Lookup = Callable[[str], Quantity]
# `inf`, `-Infinity`, YAML's `.inf` or LaTeX's `\infty`, once it is plain and in lower case.
_INFINITY = re.compile(r"([+-]?)\s*\.?inf(?:inity|ty)?")


def _sum(terms: list[Quantity], may_convert: bool) -> Quantity:
    """Add terms that share a unit. If `may_convert`, lengths or angles in several units are added in SI units."""
    # A bare 0 fits any unit, and a multiple of pi fits radians and bare numbers.
    units = {term.unit for term in terms if term.number or term.unit}
    if len(units) <= 1 or units in ({"pi", "rad"}, {"pi", None}):
        first_unit = next((term.unit for term in terms if term.unit), None)
        return Quantity(sum(term.number for term in terms), first_unit)

    are_lengths = units <= set(LENGTH_UNITS)
    are_angles = units <= {"pi", *ANGLE_UNITS}
    if not may_convert or not (are_lengths or are_angles):
        raise KinematicsError("its terms are not all in one unit")
    in_si = sum(term.number * SCALE.get(term.unit or "", 1.0) for term in terms)
    return Quantity(in_si, "m" if are_lengths else "rad")


def _unit_of_product(left: str | None, right: str | None) -> str | None:
    """Only one factor may have a unit, except in `pi * 0.5 rad`."""
    if left and right and (left, right) != ("pi", "rad"):
        raise KinematicsError("it has more than one unit")
    return left or right


def _unit_of_quotient(numerator: str | None, denominator: str | None) -> str | None:
    """Equal units cancel, and pi in the denominator is only a number."""
    if numerator == denominator:
        return None
    if denominator == "pi":
        return numerator
    return _unit_of_product(numerator, denominator)


def _with_unit(value: Quantity, unit: str) -> Quantity:
    """Apply a unit that is written after a value, as in `(L1 + 5) mm` or `pi rad`."""
    if value.unit not in (None, unit) and (value.unit, unit) != ("pi", "rad"):
        raise KinematicsError("it has more than one unit")
    return Quantity(value.number, unit)


def _apply_function(name: str, arguments: list[Quantity]) -> Quantity:
    """Apply one of `expression.FUNCTIONS`. An angle that it returns is in radians, and has the label "pi"."""
    first = arguments[0]
    if name == "sqrt":
        # A length's unit comes through a power and a root unchanged, as in sqrt(a^2 + b^2).
        return Quantity(math.sqrt(first.number), None if first.unit == "pi" else first.unit)
    if name == "radians":
        if first.unit not in (None, "deg"):
            raise KinematicsError("radians() takes degrees")
        return Quantity(math.radians(first.number), "pi")
    if name in ("sin", "cos", "tan"):
        if first.unit not in ("pi", *ANGLE_UNITS):
            raise KinematicsError(f"the angle in {name}() needs a unit, as in {name}(30°)")
        return Quantity(getattr(math, name)(first.number * SCALE.get(first.unit, 1.0)))
    # The rest are the inverse trigonometric functions, which return radians.
    if len({argument.unit for argument in arguments}) > 1:
        raise KinematicsError("it has more than one unit")
    return Quantity(getattr(math, name)(*(argument.number for argument in arguments)), "pi")


def _evaluate(expression: Expression, lookup: Lookup) -> Quantity:
    kind, text = expression.kind, expression.text
    if kind == "number":
        return Quantity(float(text))
    if kind == "pi":
        return Quantity(math.pi, "pi")
    if expression.is_name:
        return lookup(text)

    operands = [_evaluate(part, lookup) for part in expression.parts]
    if kind == "+":
        # Numbers that are typed together must have one unit, but each symbol may be defined in its own.
        return _sum(operands, may_convert=any(expression.names()))
    if kind == "-":
        return Quantity(0.0 - operands[0].number, operands[0].unit)
    if kind == "function":
        return _apply_function(text, operands)
    if kind == "unit":
        return _with_unit(operands[0], text)

    left, right = operands
    if kind == "^":
        if right.unit:
            raise KinematicsError("only plain numbers can be raised to a power")
        return Quantity(math.pow(left.number, right.number), left.unit)
    if kind == "*":
        return Quantity(left.number * right.number, _unit_of_product(left.unit, right.unit))
    unit = _unit_of_quotient(left.unit, right.unit)
    return Quantity(left.number / right.number, unit)


def value_of(expression: Expression, lookup: Lookup) -> Quantity:
    """Evaluate an expression. Call this inside `reading`, which turns Python's arithmetic errors into messages."""
    value = _evaluate(expression, lookup)
    if math.isnan(value.number) or abs(value.number) > MAX_VALUE:
        raise OverflowError
    return Quantity(value.number + 0.0, value.unit)  # Adding 0.0 turns -0.0 into 0.0.


@contextmanager
def reading(shown: str) -> Iterator[None]:
    """Turn whatever goes wrong in parsing and evaluating into a message that quotes the text."""
    try:
        yield
        return
    except KinematicsError as error:
        cause = str(error)
    except OverflowError:
        cause = f"it is larger than {MAX_VALUE:g}, which is the limit"
    except ZeroDivisionError:
        cause = "it divides by zero"
    except ValueError:
        cause = "it has no real value"
    raise KinematicsError(f"cannot read {quoted(shown)}: {cause}")


def no_symbols(name: str) -> Quantity:
    """Refuse every symbol. This is the `Lookup` for an expression that must be a constant."""
    raise KinematicsError(f"{name!r} is not a number or pi")


def number_in(value: Quantity, unit: str | None, shown: str) -> float:
    """Return the number of a value that is meant to be in `unit`, or refuse it by its text, `shown`, if it is not."""
    if value.unit == "pi" and unit == "deg":
        raise KinematicsError(f"{quoted(shown)} is in radians, but degrees are expected here")
    if value.unit not in (None, "pi", unit):
        raise KinematicsError(f"{quoted(shown)} is in {value.unit}, but {unit or 'a plain number'} is expected here")
    return value.number


def read_number(text: str, unit: str | None = None) -> float:
    """Read a constant, with no symbols, that is meant to be in `unit`."""
    with reading(text):
        value = value_of(parse(text), no_symbols)
    return number_in(value, unit, text)


def read_infinity(text: str) -> float | None:
    """Return plus or minus infinity if the text says so, as for a joint with no limit. Otherwise return None."""
    match = _INFINITY.fullmatch(plain(text[:MAX_LENGTH]).lower())
    return float(match[1] + "inf") if match else None
