"""Finding the symbol in a row's theta or d that may be its joint variable, as q2 is in `q2 - offset2`."""

import re
from collections import Counter
from typing import NamedTuple

from ...formats.notation.expression import Expression
from ...formats.symbols import Symbols
from ..rows import ParsedCell, ParsedRow

# `q`, `q2` and `qi` are joint variables wherever they stand.
Q_NAME = re.compile(r"(?i)q(?:\d+|i)?")
# `theta2`, `th2`, `t2` and `d3` may be joint variables, or constants.
THETA_NAME = re.compile(r"(?i)(?:theta|th|teta)(?:\d+|i)?|t\d+")
D_NAME = re.compile(r"(?i)d(?:\d+|i)?")

_ZERO = Expression("number", "0")


def stem_of(name: str) -> str:
    """Return `theta` for `theta2`."""
    return name.rstrip("0123456789")


def subscript_of(name: str) -> int | None:
    """Return 2 for `theta2`, and None for a name without a number."""
    digits = re.search(r"\d{1,6}", name)
    return int(digits[0]) if digits else None


def is_zero(expression: Expression | None) -> bool:
    """Return whether an expression is written as a plain `0`."""
    return expression == _ZERO


class VariableCandidate(NamedTuple):
    """A symbol that may be a row's joint variable."""

    cell: ParsedCell
    # The term of the cell that is this symbol or its negative. A cell such as `variable` or `±170` has no such term,
    # and then the name is empty.
    term: Expression | None
    name: str
    # -1.0 for `-q2`, and otherwise 1.0.
    sign: float
    # Whether it cannot be a constant: it is a q, or is marked as a variable, as in `d3*` or `d3 (variable)`.
    is_certain: bool
    # Whether the file gives it a value. That may be a constant's value, or only the joint's position in an example.
    has_value: bool

    @property
    def value_in_cell(self) -> Expression | None:
        """The 90 of `q4 = 90`."""
        return self.cell.content.symbol_value

    @property
    def has_nonzero_value_in_cell(self) -> bool:
        return self.value_in_cell is not None and not is_zero(self.value_in_cell)


class VariableFinder:
    """Finds the candidates in the rows of one table.

    A symbol to which the user gave a value is a constant, whatever its name. With `defined_is_constant`, so is one to
    which the file gives a value.
    """

    def __init__(self, rows: list[ParsedRow], symbols: Symbols, defined_is_constant: bool) -> None:
        self._symbols = symbols
        self._defined_is_constant = defined_is_constant
        names_in_theta = (name for row in rows for cell in row.cells["theta"] for name in cell.names())
        self._stem_counts = Counter(map(stem_of, names_in_theta))

    def _is_constant(self, name: str) -> bool:
        return self._symbols.is_given(name) or (self._defined_is_constant and self._symbols.is_defined(name))

    def _is_named_like_a_variable(self, name: str, parameter: str, cell: ParsedCell) -> bool:
        """Return whether a name is like `d3` in d, or like `theta3` in theta."""
        if parameter == "d":
            return bool(D_NAME.fullmatch(name))
        if THETA_NAME.fullmatch(name):
            return True
        # Any other name counts if it is one of a series without values, as phi1, phi2, ... down the column theta are.
        is_in_a_series = self._stem_counts[stem_of(name)] > 1
        return is_in_a_series and not self._symbols.is_defined(name) and "offset" not in cell.column.words

    def _candidates_in(self, cell: ParsedCell, parameter: str) -> list[VariableCandidate]:
        """Return the candidates among those terms of a cell that are a symbol or its negative."""
        symbol_terms = [(term, signed_name) for term in cell.terms if (signed_name := term.signed_name())]
        if cell.content.is_variable and not symbol_terms:
            return [VariableCandidate(cell, term=None, name="", sign=1.0, is_certain=True, has_value=False)]
        candidates = []
        for term, (sign, symbol) in symbol_terms:
            name = symbol.text
            if self._is_constant(name):
                continue
            is_certain = symbol.kind == "variable" or bool(Q_NAME.fullmatch(name)) or cell.content.is_variable
            if is_certain or self._is_named_like_a_variable(name, parameter, cell):
                has_value = self._symbols.is_defined(name)
                candidates.append(VariableCandidate(cell, term, name, sign, is_certain, has_value))
        return candidates

    def find(self, row: ParsedRow, parameter: str) -> VariableCandidate | None:
        """Return the one candidate in the row's `theta` or `d`, or None. A row that has two is refused."""
        candidates = [found for cell in row.cells[parameter] for found in self._candidates_in(cell, parameter)]
        # Of several, those without a value are preferred, and then those with one of the usual names.
        if len(candidates) > 1:
            candidates = [candidate for candidate in candidates if not candidate.has_value] or candidates
        if len(candidates) > 1:
            candidates = [candidate for candidate in candidates if _is_certain_or_usual(candidate)]
        if len(candidates) > 1:
            first, second = candidates[:2]
            cause = f"the row has two variables, {first.name} and {second.name}; give a constant its number by `values`"
            raise second.cell.error(cause)
        return candidates[0] if candidates else None


def _is_certain_or_usual(candidate: VariableCandidate) -> bool:
    """Return False for a candidate such as `phi2`, which is one only because it belongs to a series."""
    return bool(candidate.is_certain or THETA_NAME.fullmatch(candidate.name) or D_NAME.fullmatch(candidate.name))
