"""Cells that span several columns. HTML, LaTeX and spreadsheets share this rule, so that they all read the same."""

import re

from ...formats.notation.expression import MAX_LENGTH
from ..cells import clean_cell, is_number
from ..document import MAX_COLUMNS
from ..headings import read_heading

# A letter with one digit, between any signs: `L1`, `(a_2)`, `$d_{3}$`.
_LETTER_WITH_DIGIT = re.compile(r"\W*[A-Za-z]\W?_?\W?\d\W*")
# The characters of arithmetic, and the names in it.
_ARITHMETIC = re.compile(r"[-+*/^().°\w ]+", re.ASCII)
_NAME = re.compile(r"[A-Za-z]\w*")
# A name that is no word of a title: `L`, `L12`, `l_upper`, `theta_2`, `pi`, `mm`.
_SYMBOL_OR_UNIT = re.compile(r"[A-Za-z](?:\d*|_\w+)|(?:alpha|theta|ell)_?\d+|pi|[cm]m|deg|rad")


def _is_value(text: str) -> bool:
    """Return whether a cell is a number, or arithmetic with symbols such as `a<sub>2</sub> + 5`, and no heading."""
    if is_number(text) or _LETTER_WITH_DIGIT.fullmatch(text):
        return True
    cleaned = clean_cell(text)
    if len(cleaned) > MAX_LENGTH or not _ARITHMETIC.fullmatch(cleaned) or read_heading(text).role:
        return False
    return all(map(_SYMBOL_OR_UNIT.fullmatch, _NAME.findall(cleaned)))


def spread_over_columns(text: str, width: int) -> list[str]:
    """Return the cells that stand for one cell that spans `width` columns.

    A value is repeated in every column. Any other text is a title, and fills only the first.
    """
    if width <= 1:
        return [text]
    filler = text if _is_value(text) else ""
    return [text] + [filler] * (min(width, MAX_COLUMNS) - 1)
