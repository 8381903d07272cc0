"""Formulas for people, as plain text or LaTeX, with cos(q2 + q3) written as c23."""

import re
import textwrap
from collections.abc import Callable, Iterator

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from .sheet import Item, Sheet

# A matrix with a longer row than this is printed entry by entry, so that it fits a terminal or a page.
_WIDEST_ROW = 100
_LATEX_ESCAPES = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", **{sign: "\\" + sign for sign in "_&%$#{}"}}


def _abbreviations(sheet: Sheet) -> dict[sympy.Expr, sympy.Symbol]:
    """For the sine and cosine of a sum of the variables q1 to q9, unless the table has a symbol of that name."""
    short = {}
    for part in sheet.parts:
        if isinstance(part, sympy.sin | sympy.cos):
            terms = sympy.Add.make_args(part.args[0])
            if all(term in sheet.joints and len(term.name) == 2 for term in terms):
                symbol = sympy.Symbol(type(part).__name__[0] + "".join(sorted(term.name[1] for term in terms)))
                if symbol not in sheet.symbols:
                    short[part] = symbol
    return dict(sorted(short.items(), key=lambda pair: (pair[1].name[1:], pair[1].name)))


def _order(sheet: Sheet) -> str | None:
    """Sorting the terms reads better, but takes SymPy seconds for a long formula."""
    return None if len(sheet.parts) < 400 else "none"


def _entries(item: Item, write: Callable[[sympy.Expr], str]) -> Iterator[tuple[str, str, str]]:
    """The letter, the subscript and the formula of each entry that is not always the same."""
    is_pose = item.function != "jacobian"
    for row in range(3 if is_pose else 6):
        for column in range(item.matrix.cols):
            letter = "r" if is_pose else "J"
            place = f"{row + 1}{column + 1}" if column < 9 else f"{row + 1},{column + 1}"
            if is_pose and column == 3:
                letter, place = "p", "xyz"[row]
            yield letter, place, write(item.matrix[row, column])


def _text_lines(item: Item, write: Callable[[sympy.Expr], str]) -> list[str]:
    entries = list(_entries(item, write))
    cells = [text for _, _, text in entries]
    if item.function != "jacobian":
        cells += ["0", "0", "0", "1"]
    count = item.matrix.cols
    widths = [max(map(len, cells[column::count])) for column in range(count)]
    if sum(widths) + 2 * count > _WIDEST_ROW:
        return [f"  {letter}{place} = {text}" for letter, place, text in entries]
    rows = (cells[row * count : (row + 1) * count] for row in range(item.matrix.rows))
    return ["  [" + ", ".join(cell.rjust(width) for cell, width in zip(row, widths)) + "]" for row in rows]


def as_text(sheet: Sheet) -> str:
    short, printer = _abbreviations(sheet), StrPrinter({"full_prec": False, "order": _order(sheet)})

    def write(entry: sympy.Expr) -> str:
        return re.sub(r"(?<!\*)\*(?!\*)", " ", printer.doprint(entry.xreplace(short))).replace("**", "^")

    blocks = ["\n".join([f"{item.title}:", *_text_lines(item, write)]) for item in sheet.items]
    # A space that does not break keeps each pair on one line.
    key = ", ".join(f"{symbol} = {part}".replace(" ", "\xa0") for part, symbol in short.items())
    notes = [textwrap.fill(note, _WIDEST_ROW).replace("\xa0", " ") for note in (key, *sheet.notes()) if note]
    return "\n\n".join([*blocks, "\n".join(notes)])


def _latex_text(text: str) -> str:
    return "".join(_LATEX_ESCAPES.get(letter, letter) for letter in text)


def _latex_block(item: Item, write: Callable[[sympy.Expr], str]) -> str:
    entries = list(_entries(item, write))
    count, texts = item.matrix.cols, [text for _, _, text in entries]
    widths = [
        max(len(re.sub(r"\\[a-z]+|[{}_ ]", "", text)) for text in texts[column::count]) for column in range(count)
    ]
    if sum(widths) > 0.6 * _WIDEST_ROW or count > 10:
        lines = " \\\\\n".join(f"{letter}_{{{place}}} &= {text}" for letter, place, text in entries)
        return f"\\begin{{align*}}\n{lines}\n\\end{{align*}}"
    lines = " \\\\\n".join(" & ".join(map(write, item.matrix[row, :])) for row in range(item.matrix.rows))
    return f"\\[\n{'J' if item.function == 'jacobian' else 'T'} = \\begin{{bmatrix}}\n{lines}\n\\end{{bmatrix}}\n\\]"


def as_latex(sheet: Sheet) -> str:
    """For a document that has the amsmath package."""
    short, printer = _abbreviations(sheet), LatexPrinter({"order": _order(sheet)})
    blocks = [
        f"{_latex_text(item.title)}:\n{_latex_block(item, lambda entry: printer.doprint(entry.xreplace(short)))}"
        for item in sheet.items
    ]
    key = ", ".join(f"${printer.doprint(symbol)} = {printer.doprint(part)}$" for part, symbol in short.items())
    if key:
        blocks.append(f"Here {key}.")
    return "\n".join([*blocks, *map(_latex_text, sheet.notes())])
