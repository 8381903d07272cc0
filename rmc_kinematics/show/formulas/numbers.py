"""Turning a table's numbers and cells into SymPy expressions, in metres and radians. SymPy never parses any text.

A symbol always stands for metres or radians, so a unit on a symbol, as in `L mm`, is dropped. A number with a unit is
converted. A bare factor, as in `2*L`, needs no unit. A bare number that is added to a symbol is taken only where it is
known to be in metres or radians. The reader has already converted those at the top of a cell, as in `L + 25`.
"""

import math

import sympy

from ...errors import KinematicsError
from ...formats.notation.arithmetic import no_symbols, value_of
from ...formats.notation.expression import Expression

# SymPy works out a power of a number in full, so (2*L)^999999 would take very long.
_LARGEST_POWER = 10
# What rounding leaves of a zero, such as cos(pi/2) = 6e-17.
_ROUNDING_OF_ZERO = 1e-15
# About two units in the last place of an angle near 2 pi.
_ROUNDING_OF_ANGLE = 2e-15


def as_typed(value: float) -> sympy.Expr:
    """Return a number as a person wrote it. 15 digits drop what binary rounding and a change of unit have added."""
    if abs(value) <= _ROUNDING_OF_ZERO:
        return sympy.Integer(0)
    value = float(f"{value:.15g}")
    return sympy.Integer(int(value)) if value.is_integer() else sympy.Float(value)


def as_angle(radians: float) -> sympy.Expr:
    """Return a whole number of thousandths of a degree as an exact multiple of pi, and any other angle as typed."""
    thousandths = round(1000.0 * math.degrees(radians))
    if abs(math.radians(thousandths / 1000.0) - radians) < _ROUNDING_OF_ANGLE:
        return sympy.pi * sympy.Rational(thousandths, 180_000)
    return as_typed(radians)


def _constant(expression: Expression) -> sympy.Expr:
    """Evaluate an expression that has no symbols, such as `25 mm` or `pi/2`."""
    value = value_of(expression, no_symbols, is_partial=True)
    # The unit "pi" marks a multiple of pi, which is in radians without saying so.
    return as_angle(value.in_si) if value.unit in ("pi", "deg", "rad") else as_typed(value.in_si)


def _is_bare_number(expression: Expression) -> bool:
    """Whether an expression has neither a symbol nor a unit."""
    return not any(expression.names()) and value_of(expression, no_symbols, is_partial=True).unit is None


def _has_power(expression: Expression) -> bool:
    return expression.kind == "^" or any(map(_has_power, expression.parts))


def _power(parsed_base: Expression, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Refuse a power of a power too, since that could get round the limit."""
    is_small_number = exponent.is_Number and abs(exponent) <= _LARGEST_POWER
    if _has_power(parsed_base) or not is_small_number:
        raise KinematicsError(f"only a single power of at most {_LARGEST_POWER} can stay in a formula")
    return base**exponent


def _unit_given_by(expression: Expression) -> str | None:
    """Return the unit in which `(L + 25) mm` or `radians(g + 90)` takes its operand. Other operators give None."""
    if expression.kind == "unit":
        return expression.text
    if expression.kind == "function" and expression.text == "radians":
        return "deg"
    return None


def _apply_operator(expression: Expression, operands: list[sympy.Expr]) -> sympy.Expr:
    """Apply the operator or function at the top of `expression` to its operands, which are already SymPy's."""
    kind = expression.kind
    if kind == "+":
        return sympy.Add(*operands)
    if kind == "-":
        # This is the sign of a term. The parser writes a - b as a + (-b).
        return -operands[0]
    if kind == "*":
        return operands[0] * operands[1]
    if kind == "/":
        if operands[1] == 0:
            # The caller turns this into a message that names the cell.
            raise ZeroDivisionError
        return operands[0] / operands[1]
    if kind == "^":
        return _power(expression.parts[0], *operands)
    if _unit_given_by(expression):
        # A symbol stands for metres or radians already, so there is nothing to convert.
        return operands[0]
    # The parser knows a fixed list of functions, and SymPy has the same names for them.
    return getattr(sympy, expression.text)(*operands)


def _bare_is_si_inside(expression: Expression, bare_is_si: bool, are_angles_in_radians: bool) -> bool:
    """Whether bare numbers inside an expression are metres or radians, given whether those around it are."""
    if unit := _unit_given_by(expression):
        return bare_is_si and unit in ("m", "rad")
    if expression.kind == "function" and expression.text in ("sin", "cos", "tan"):
        return bare_is_si and are_angles_in_radians
    return bare_is_si


def as_formula(expression: Expression, bare_is_si: bool, are_angles_in_radians: bool) -> sympy.Expr:
    """Convert a term of a cell, such as `2*(L1 + 25 mm)`.

    `bare_is_si` says whether a bare number at this place is in metres or radians. At the top of a cell, that goes by
    the unit of its column. Inside a sine it also takes `are_angles_in_radians`, which is by the table's unit of angle.
    """
    if expression.is_name:
        return sympy.Symbol(expression.text)
    if not any(expression.names()):
        return _constant(expression)
    bare_is_si_inside = _bare_is_si_inside(expression, bare_is_si, are_angles_in_radians)
    operands = [as_formula(part, bare_is_si_inside, are_angles_in_radians) for part in expression.parts]
    if expression.kind == "+" and not bare_is_si and any(map(_is_bare_number, expression.parts)):
        raise KinematicsError("a number inside its brackets needs a unit, as in 2*(L1 + 25 mm)")
    formula = _apply_operator(expression, operands)
    # SymPy's results for tan(g - g + pi/2) and for sqrt(L - L - 1), where the symbols cancel.
    if formula.has(sympy.zoo, sympy.nan, sympy.I) or formula.is_real is False:
        raise KinematicsError("it has no real value")
    return formula
