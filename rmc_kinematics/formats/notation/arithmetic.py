"""Evaluate a syntax tree of `expression.py` to a number, with the unit that it was written in.

A unit is a label that passes through the arithmetic, with its power, and contradictory labels are refused. Only one
factor of a product may have a unit. Besides the real units there is the label "pi", for a number such as `pi/2` that is
in radians although the text does not say so.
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
    # The power of the unit, such as 2 for the mm^2 inside sqrt(a^2 + b^2). It is 1 if the unit is "pi" or None.
    power: float = 1.0

    @property
    def in_si(self) -> float:
        """Return the number in metres or radians, or in their power. A bare number stays as it is."""
        return self.number * SCALE.get(self.unit or "", 1.0) ** self.power


# A function that returns the value of a symbol, given its name.
Lookup = Callable[[str], Quantity]
# `inf`, `-Infinity`, YAML's `.inf` or LaTeX's `\infty`, once it is plain and in lower case.
_INFINITY = re.compile(r"([+-]?)\s*\.?inf(?:inity|ty)?")
# A unit's power is rounded, so that (a^3)^(1/3) is a length again.
_DECIMALS_OF_A_POWER = 9


def _quantity(number: float, unit: str | None, power: float) -> Quantity:
    """Return a number in unit^power. A unit to the power 0 has cancelled."""
    power = round(power, _DECIMALS_OF_A_POWER)
    if unit not in SCALE:
        return Quantity(number, unit)
    return Quantity(number, unit, power) if power else Quantity(number)


def _sum(terms: list[Quantity], may_convert: bool) -> Quantity:
    """Add terms that share a unit. If `may_convert`, lengths or angles in several units are added in SI units."""
    # A bare 0 fits any unit.
    significant = [term for term in terms if term.number or term.unit]
    units = {term.unit for term in significant}
    power, *other_powers = {term.power for term in significant} or {1.0}
    if other_powers:
        raise KinematicsError("its terms are not all in one unit")

    # A multiple of pi may be added to radians or to bare numbers, as in `pi/2 + 0.1`.
    share_a_unit = len(units) <= 1 or units == {"pi", "rad"} or units == {"pi", None}
    if share_a_unit:
        first_unit = next((term.unit for term in terms if term.unit), None)
        return Quantity(sum(term.number for term in terms), first_unit, power)

    are_lengths = units <= set(LENGTH_UNITS)
    are_angles = units <= {"pi", *ANGLE_UNITS}
    if not may_convert or not (are_lengths or are_angles):
        raise KinematicsError("its terms are not all in one unit")
    return Quantity(sum(term.in_si for term in terms), "m" if are_lengths else "rad", power)


def _unit_of_product(left: str | None, right: str | None) -> str | None:
    """Only one factor may have a unit, except in `pi * 0.5 rad`."""
    if left and right and (left, right) != ("pi", "rad"):
        raise KinematicsError("it has more than one unit")
    return left or right


def _product(left: Quantity, right: Quantity) -> Quantity:
    power = left.power if left.unit in SCALE else right.power
    return _quantity(left.number * right.number, _unit_of_product(left.unit, right.unit), power)


def _ends_in_a_unit(expression: Expression) -> bool:
    """Return whether an expression is like `2 deg` or `-2 deg`."""
    return _ends_in_a_unit(expression.parts[0]) if expression.kind == "-" else expression.kind == "unit"


def _quotient(numerator: Quantity, denominator: Quantity, unit_is_for_quotient: bool) -> Quantity:
    """Divide two values. The parser gives the unit of `180/2 deg` to the 2, but it is meant for the quotient."""
    if numerator.unit == denominator.unit:
        unit = numerator.unit if numerator.unit in SCALE else None
        power = numerator.power - denominator.power
    elif denominator.unit not in SCALE:  # Here pi is only a number.
        unit, power = numerator.unit, numerator.power
    else:
        unit = _unit_of_product(numerator.unit, denominator.unit)
        power = denominator.power if unit_is_for_quotient else -denominator.power
    return _quantity(numerator.number / denominator.number, unit, power)


def _with_unit(value: Quantity, unit: str) -> Quantity:
    """Apply a unit that is written after a value, as in `(L1 + 5) mm` or `pi rad`."""
    if value.unit not in (None, unit) and (value.unit, unit) != ("pi", "rad"):
        raise KinematicsError("it has more than one unit")
    return Quantity(value.number, unit, value.power)


def _refuse_power_of_unit(value: Quantity) -> None:
    if value.power != 1.0:
        raise KinematicsError(f"it gives {value.unit}^{value.power:g}, which is neither a length nor an angle")


def _apply_function(name: str, arguments: list[Quantity]) -> Quantity:
    """Apply one of `expression.FUNCTIONS`. An angle that it returns is in radians, and has the label "pi"."""
    first = arguments[0]
    if name == "sqrt":
        return _quantity(math.sqrt(first.number), None if first.unit == "pi" else first.unit, first.power / 2.0)
    if name == "radians":
        if first.unit not in (None, "deg"):
            raise KinematicsError("radians() takes degrees")
        _refuse_power_of_unit(first)
        return Quantity(math.radians(first.number), "pi")
    if name in ("sin", "cos", "tan"):
        if first.unit not in ("pi", *ANGLE_UNITS):
            raise KinematicsError(f"the angle in {name}() needs a unit, as in {name}(30°)")
        _refuse_power_of_unit(first)
        return Quantity(getattr(math, name)(first.in_si))
    # The rest are the inverse trigonometric functions, which return radians.
    if len({(argument.unit, argument.power) for argument in arguments}) > 1:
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
        (operand,) = operands
        return Quantity(0.0 - operand.number, operand.unit, operand.power)
    if kind == "function":
        return _apply_function(text, operands)
    if kind == "unit":
        return _with_unit(operands[0], text)

    left, right = operands
    if kind == "^":
        if right.unit:
            raise KinematicsError("an exponent must be a plain number")
        return _quantity(math.pow(left.number, right.number), left.unit, left.power * right.number)
    if kind == "*":
        return _product(left, right)
    return _quotient(left, right, unit_is_for_quotient=_ends_in_a_unit(expression.parts[1]))


def value_of(expression: Expression, lookup: Lookup, is_partial: bool = False) -> Quantity:
    """Evaluate an expression. Call this inside `quoting_errors`, which turns Python's arithmetic errors into messages.

    The result is a length, an angle or a bare number. Only one that `is_partial`, and so will take part in further
    arithmetic, may be in a power of a unit, such as mm^2.
    """
    value = _evaluate(expression, lookup)
    if math.isnan(value.number) or abs(value.number) > MAX_VALUE:
        raise OverflowError
    if not is_partial:
        _refuse_power_of_unit(value)
    return Quantity(value.number + 0.0, value.unit, value.power)  # Adding 0.0 turns -0.0 into 0.0.


@contextmanager
def quoting_errors(shown: str) -> Iterator[None]:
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
    with quoting_errors(text):
        value = value_of(parse(text), no_symbols)
    return number_in(value, unit, text)


def read_infinity(text: str) -> float | None:
    """Return plus or minus infinity if the text says so, as for a joint with no limit. Otherwise return None."""
    match = _INFINITY.fullmatch(plain(text[:MAX_LENGTH]).lower())
    return float(match[1] + "inf") if match else None
