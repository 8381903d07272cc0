"""Printing a formula sheet as plain text."""

import re
import textwrap
from collections.abc import Callable

import sympy
from sympy.printing.str import StrPrinter

from .sheet import FormulaSheet, NamedMatrix
from .shorthand import abbreviations, labelled_entries, term_order

# In characters. A matrix that is wider than this is printed entry by entry, so that it fits a terminal.
_LINE_WIDTH = 100
# The * of a product, and not one of the two in a power.
_TIMES_SIGN = re.compile(r"(?<!\*)\*(?!\*)")
_NO_BREAK_SPACE = "\xa0"


def _matrix_lines(named: NamedMatrix, write: Callable[[sympy.Expr], str]) -> list[str]:
    entries = list(labelled_entries(named))
    cells = [write(entry.formula) for entry in entries]
    if not named.is_jacobian:
        cells += ["0", "0", "0", "1"]
    columns = named.matrix.cols
    widths = [max(map(len, cells[column::columns])) for column in range(columns)]
    if sum(widths) + len(", ") * columns > _LINE_WIDTH:
        return [f"  {entry.letter}{entry.subscript} = {cell}" for entry, cell in zip(entries, cells)]
    lines = []
    for row in range(named.matrix.rows):
        cells_of_row = cells[row * columns : (row + 1) * columns]
        lines.append("  [" + ", ".join(cell.rjust(width) for cell, width in zip(cells_of_row, widths)) + "]")
    return lines


def as_text(sheet: FormulaSheet) -> str:
    short_names = abbreviations(sheet)
    printer = StrPrinter({"full_prec": False, "order": term_order(sheet)})

    def write(formula: sympy.Expr) -> str:
        """Write a2*cos(q2)**2 as a2 c2^2."""
        in_python = printer.doprint(formula.xreplace(short_names))
        return _TIMES_SIGN.sub(" ", in_python).replace("**", "^")

    blocks = ["\n".join([f"{named.title}:", *_matrix_lines(named, write)]) for named in sheet.matrices]
    definitions = [f"{symbol} = {function}" for function, symbol in short_names.items()]
    # A line may end between two definitions, but not inside one.
    legend = ", ".join(definition.replace(" ", _NO_BREAK_SPACE) for definition in definitions)
    notes = [textwrap.fill(note, _LINE_WIDTH) for note in (legend, *sheet.notes()) if note]
    return "\n\n".join([*blocks, "\n".join(notes).replace(_NO_BREAK_SPACE, " ")])
