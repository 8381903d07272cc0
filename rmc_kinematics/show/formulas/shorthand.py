"""The textbook's notation that plain text and LaTeX share: c23 for cos(q2 + q3), and r11 or px for a matrix's entry."""

from collections.abc import Iterator
from typing import NamedTuple

import sympy

from .sheet import FormulaSheet, NamedMatrix

# Sorted terms read better, but sorting takes SymPy seconds for a sheet with more subexpressions than this.
_MOST_SUBEXPRESSIONS_TO_SORT = 400


def term_order(sheet: FormulaSheet) -> str | None:
    """Return the `order` setting for SymPy's printers. None is its usual order, and "none" does not sort."""
    return None if len(sheet.subexpressions) < _MOST_SUBEXPRESSIONS_TO_SORT else "none"


def _abbreviation(function: sympy.Expr, sheet: FormulaSheet) -> sympy.Symbol | None:
    """Return c23 for cos(q2 + q3). There is none from q10 on, since c110 could be read in two ways."""
    terms = sympy.Add.make_args(function.args[0])
    if not all(term in sheet.joints for term in terms):
        return None
    numbers = sorted(term.name.removeprefix("q") for term in terms)
    if any(len(number) > 1 for number in numbers):
        return None
    letter = "s" if isinstance(function, sympy.sin) else "c"
    return sympy.Symbol(letter + "".join(numbers))


def abbreviations(sheet: FormulaSheet) -> dict[sympy.Expr, sympy.Symbol]:
    """Map sines and cosines to their short names, in the order c1, s1, c2. A table's own symbol keeps its name."""
    found = {}
    for expression in sheet.subexpressions:
        if isinstance(expression, sympy.sin | sympy.cos):
            symbol = _abbreviation(expression, sheet)
            if symbol is not None and symbol not in sheet.table_symbols:
                found[expression] = symbol

    def joints_then_letter(expression: sympy.Expr) -> tuple[str, str]:
        name = found[expression].name
        return name[1:], name[0]

    return {expression: found[expression] for expression in sorted(found, key=joints_then_letter)}


class LabelledEntry(NamedTuple):
    letter: str
    subscript: str
    formula: sympy.Expr


def labelled_entries(named: NamedMatrix) -> Iterator[LabelledEntry]:
    """Yield r11, r12, r13, px, r21 and so on of a pose, without its last row, or J11 and so on of a Jacobian."""
    matrix = named.matrix
    for row in range(6 if named.is_jacobian else 3):
        for column in range(matrix.cols):
            separator = "" if column + 1 < 10 else ","
            subscript = f"{row + 1}{separator}{column + 1}"
            if named.is_jacobian:
                yield LabelledEntry("J", subscript, matrix[row, column])
            elif column < 3:
                yield LabelledEntry("r", subscript, matrix[row, column])
            else:
                yield LabelledEntry("p", "xyz"[row], matrix[row, column])
