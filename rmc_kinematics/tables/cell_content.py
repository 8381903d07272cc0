"""Parsing the cell of a DH parameter or a limit, for `rows.py`. It holds arithmetic, and what people write beside it:

    q2 - 90          arithmetic
    variable         a joint variable without a name
    ±170             the same, with its range
    90 + (±170)      the same, with an offset
    d1 = 0.333       a symbol with its value
    425 (upper arm)  any of these, with something in brackets after it

The arithmetic itself is parsed by formats/notation/expression.py.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import product

from ..errors import KinematicsError, quoted
from ..formats.notation.arithmetic import Quantity, no_symbols, quoting_errors, value_of
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import FUNCTIONS, MAX_LENGTH, Expression, parse
from ..formats.notation.units import ANGLE_UNITS, LENGTH_UNITS, UNIT_WORDS
from .cells import clean_cell, is_number
from .ranges import UNMISTAKABLE_RANGE
from .vocabulary import UNSUPPORTED_UNITS

# `variable`, `var.`, `*`
_SAYS_VARIABLE = re.compile(r"(?i)var(?:iable)?\.?|joint variable|\*")
# `90 + (±170)`
_OFFSET_PLUS_BRACKET = re.compile(r"(?P<offset>.+?)\s*\+\s*\((?P<bracket>[^()]+)\)")
# `425 (upper arm)`, `q1 [-90, 90]`. What stands before the bracket ends in an operand, or in the star of `d3* (...)`.
_ENDS_IN_BRACKET = re.compile(
    r"(?P<before>.*(?:[\w°)]|\d\*(?= )))\s*(?:\((?P<round>[^()]*)\)|\[(?P<square>[^\[\]]*)\])"
)
# A bracket after `sqrt` or `2 * rad` holds an argument. In `2 rad (...)`, rad is a unit and not a function.
_ENDS_IN_FUNCTION = re.compile(rf"(?i)(?:{'|'.join(FUNCTIONS)}|deg2rad|(?:^|[-+*/(]\s*)rad)$")
# `d1 = 0.333`, `q1: ±170`
_EQUATION = re.compile(r"(?P<name>[A-Za-z][\w ]{0,20}?\*?)\s*[=:]\s*(?P<value>.+)")
# The `-90, 90` of `q1 (-90, 90)`. The space tells it from a decimal comma.
_PAIR_OF_NUMBERS = re.compile(r"\d\s*,\s+[-+\d]")
# The `L1 + 2` of `3 (L1 + 2)`.
_HAS_ARITHMETIC = re.compile(r"[-+*/]\s*\d|\d\s*[-+*/]")
# Spreadsheets can show -90 as `(90)`.
_NUMBER_IN_BRACKETS = re.compile(r"\([\d\s.,°]+\)")

# A number that is repeated in another unit may be rounded, as in `90° (1.57)`.
_ROUNDING_TOLERANCE = 0.01


@dataclass(frozen=True)
class CellContent:
    """What a cell holds. An empty cell has all the defaults."""

    # The arithmetic. It is None in a cell that holds only a range or the word "variable".
    expression: Expression | None = None
    # Whether the cell says that it varies, by that word or by a range. A symbol such as q1 does not set this.
    is_variable: bool = False
    # The range as text, for `ranges.split_range`.
    limits: str = ""
    # The value that the cell gives to its own symbol, as in `d1 = 0.333` or `a2 (425)`.
    symbol_value: Expression | None = None
    # Words in brackets, as in `425 (upper arm)`.
    note: str = ""
    # A number in brackets that differs from the cell's own, as in `0 (125)`.
    other_number: str = ""


def _possible_si_values(quantity: Quantity, units: dict[str, float]) -> list[float]:
    """Return a quantity in metres or radians, for each of these units that it may be in."""
    own_unit = "rad" if quantity.unit == "pi" else quantity.unit
    return [quantity.number * scale for unit, scale in units.items() if own_unit in (None, unit)]


def _can_be_equal(one: Expression, other: Expression, is_length: bool) -> bool:
    """Return whether two constants can be the same length or the same angle, as 25 and 0.025 can."""
    try:
        first, second = value_of(one, no_symbols), value_of(other, no_symbols)
    except (ValueError, ArithmeticError):
        return False
    # A cell that is not known to be a length may still be one, in the column `offset`.
    for units in [LENGTH_UNITS] if is_length else [ANGLE_UNITS, LENGTH_UNITS]:
        pairs = product(_possible_si_values(first, units), _possible_si_values(second, units))
        if any(math.isclose(*pair, rel_tol=_ROUNDING_TOLERANCE) for pair in pairs):
            return True
    return False


def _with_bracket(content: CellContent, bracket: str, marks: DecimalMarks, is_length: bool) -> CellContent:
    """Add what stands in brackets at the end of a cell: the word "variable", a unit, a range, a number, or a note."""
    expression, word = content.expression, bracket.strip().lower()
    if _SAYS_VARIABLE.fullmatch(word):
        return replace(content, is_variable=True)
    if word in UNSUPPORTED_UNITS:
        raise KinematicsError(f"the unit {word} is not one of ours")
    if expression and word in UNIT_WORDS:
        return replace(content, expression=Expression("unit", UNIT_WORDS[word], (expression,)))
    if UNMISTAKABLE_RANGE.search(word) or _PAIR_OF_NUMBERS.search(word):
        return replace(content, is_variable=True, limits=bracket)
    number_text = bracket.lstrip("=≈ ")
    if expression and is_number(number_text):
        number = marks.parse(number_text, is_length)
        if expression.is_name:
            return replace(content, symbol_value=number)
        return content if _can_be_equal(expression, number, is_length) else replace(content, other_number=bracket)
    if _HAS_ARITHMETIC.search(bracket):
        raise KinematicsError("its bracket could be a note or a factor; write * before a factor")
    return replace(content, note=bracket)


def _split_off_bracket(text: str) -> tuple[str, str] | None:
    """Return the text before a final bracket and the text inside it, or None if no bracket is a remark on the cell."""
    match = _ENDS_IN_BRACKET.fullmatch(text)
    if not match or _ENDS_IN_FUNCTION.search(match["before"]):
        return None
    bracket = match["round"] or match["square"]
    if not bracket or bracket == "t":  # `pi()` is a number, and `q1(t)` is a function of time
        return None
    return match["before"].strip(), bracket


def _equation_content(name: Expression, right_side: CellContent) -> CellContent:
    """Return the content of `name = right_side`."""
    if right_side.limits:  # `q1 = ±170`
        return replace(right_side, expression=name)
    if right_side.expression and not any(right_side.expression.names()):  # `d1 = 0.333`
        return replace(right_side, expression=name, symbol_value=right_side.expression)
    return right_side  # in `theta2 = q2 - 90` the name only repeats the heading


def _parse(text: str, marks: DecimalMarks, is_length: bool) -> CellContent:
    """Parse a cleaned cell, or a part of one, by the first form that fits.

    A form comes before those that it can contain: `q1 = 0..90 (base)` has a bracket, an equation and a range.
    """
    offset_and_range = _OFFSET_PLUS_BRACKET.fullmatch(text)
    if offset_and_range and UNMISTAKABLE_RANGE.search(offset_and_range["bracket"]):
        offset = marks.parse(offset_and_range["offset"], is_length)
        return CellContent(offset, is_variable=True, limits=offset_and_range["bracket"])
    if _SAYS_VARIABLE.fullmatch(text):
        return CellContent(is_variable=True)
    if parts := _split_off_bracket(text):
        before, bracket = parts
        return _with_bracket(_parse(before, marks, is_length), bracket, marks, is_length)
    if equation := _EQUATION.fullmatch(text):
        return _equation_content(parse(equation["name"]), _parse(equation["value"], marks, is_length))
    if UNMISTAKABLE_RANGE.search(text):
        return CellContent(is_variable=True, limits=text)
    return CellContent(marks.parse(text, is_length))


def read_content(cell: str, marks: DecimalMarks, is_length: bool) -> CellContent:
    """Parse a cell as it was typed. `marks` and `is_length` decide whether `1,234` and `1.234` are decimals."""
    text = clean_cell(cell)
    if not text:
        return CellContent()
    if _NUMBER_IN_BRACKETS.fullmatch(text):
        raise KinematicsError(f"{quoted(cell)} may be a spreadsheet's negative number; write it with its sign")
    with quoting_errors(cell):
        if len(text) > MAX_LENGTH:
            return CellContent(parse(text))  # `parse` refuses it for its length, before any pattern is tried on it
        return _parse(text, marks, is_length)
