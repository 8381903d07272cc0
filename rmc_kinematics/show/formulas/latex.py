"""Printing a formula sheet as LaTeX, for a document that has the amsmath package.

A narrow matrix is set as a matrix. A wider one is set entry by entry, each as a paragraph of inline math, which TeX
itself breaks into lines and pages.
"""

import re
import textwrap
from collections.abc import Callable

import sympy
from sympy.printing.latex import LatexPrinter

from .latex_text import latex_symbol, latex_text
from .sheet import FormulaSheet, NamedMatrix
from .shorthand import abbreviations, labelled_entries, term_order

# All in points, at a font size of 10. A line of the article class has 345, and "T = [ ]" takes 40 of them.
_WIDEST_MATRIX = 305.0
_WIDEST_TERM = 250.0
_CHARACTER_WIDTH = 6.0
_SIGN_WIDTH = 12.0
_COLUMN_GAP = 10.0
# amsmath refuses a matrix with more.
_MOST_COLUMNS = 10
# What takes no room on the page, as in \mathit{L}_{1}.
_MARKUP = re.compile(r"\\mathit|[\\{}_^ ]")
# In characters. TeX cannot read a line of any length, and nor can an editor.
_SOURCE_LINE_WIDTH = 120

Write = Callable[[sympy.Expr], str]


class _BreakablePrinter(LatexPrinter):
    """SymPy's printer, with brackets in which TeX can break a line. SymPy finds the methods by their names."""

    def __init__(self, order: str | None) -> None:
        # A line cannot break in a fraction, so a long sum over 2 is written as a half times the sum.
        super().__init__({"order": order, "long_frac_ratio": 2})

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        return latex_symbol(symbol.name)

    def _print_sin(self, function: sympy.Expr, exp: str | None = None) -> str:
        """SymPy puts the angle in braces, where no line can break."""
        power = f"^{{{exp}}}" if exp else ""
        return f"\\{type(function).__name__}{power}({self._print(function.args[0])})"

    _print_cos = _print_sin

    def doprint(self, formula: sympy.Expr) -> str:
        """No line can break between \\left and \\right either."""
        return super().doprint(formula).replace(r"\left(", "(").replace(r"\right)", ")")


def _width(formula: str) -> float:
    """Estimate from above how many points a formula takes."""
    shown = _MARKUP.sub("", formula)
    signs = shown.count("+") + shown.count("-")
    return signs * _SIGN_WIDTH + (len(shown) - signs) * _CHARACTER_WIDTH


def _fits_as_matrix(cells: list[str], columns: int) -> bool:
    """`cells` are the entries, row by row."""
    widths = [max(map(_width, cells[column::columns])) for column in range(columns)]
    return columns <= _MOST_COLUMNS and sum(widths) + _COLUMN_GAP * (columns - 1) <= _WIDEST_MATRIX


def _wrapped(source: str) -> str:
    return textwrap.fill(source, _SOURCE_LINE_WIDTH, break_long_words=False, break_on_hyphens=False)


def _paragraph(text: str) -> str:
    """Set text with a ragged right edge, so that a long name or term goes to the next line and not into the margin."""
    return _wrapped(f"{{\\raggedright {text}\\par}}")


def _with_more_breaks(formula: str) -> str:
    """TeX breaks a line only after a plus or a minus. In a term that is too wide, let it break before a bracket too."""
    terms_and_signs = re.split("( [+-] )", formula)
    return "".join(
        term.replace("(", r"\allowbreak(") if _width(term) > _WIDEST_TERM else term for term in terms_and_signs
    )


def _equation(left: str, right: str) -> str:
    """Set an equation whose further lines are indented."""
    return _paragraph(f"\\smallskip\\hangindent=3em ${left} = {_with_more_breaks(right)}$")


def _matrix_block(named: NamedMatrix, write: Write) -> str:
    entries = list(labelled_entries(named))
    cells = [write(entry.formula) for entry in entries]
    if _fits_as_matrix(cells, named.matrix.cols):
        rows = [" & ".join(map(write, named.matrix[row, :])) for row in range(named.matrix.rows)]
        letter = "J" if named.is_jacobian else "T"
        lines = [r"\[", f"{letter} = \\begin{{bmatrix}}", " \\\\\n".join(rows), r"\end{bmatrix}", r"\]"]
    else:
        lines = [_equation(f"{entry.letter}_{{{entry.subscript}}}", cell) for entry, cell in zip(entries, cells)]
    return "\n".join([r"\medskip", _paragraph(latex_text(named.title) + r":\par\nopagebreak"), *lines])


def as_latex(sheet: FormulaSheet) -> str:
    short_names = abbreviations(sheet)
    printer = _BreakablePrinter(term_order(sheet))

    def write(formula: sympy.Expr) -> str:
        return printer.doprint(formula.xreplace(short_names))

    notes = [latex_text(note) for note in sheet.notes()]
    legend = [f"${printer.doprint(symbol)} = {printer.doprint(function)}$" for function, symbol in short_names.items()]
    if legend:
        notes.insert(0, f"Here {', '.join(legend)}.")
    blocks = [_matrix_block(named, write) for named in sheet.matrices]
    return "\n".join([*blocks, r"\medskip", _paragraph(" ".join(notes))])
