"""Cells that span several columns. HTML, LaTeX and spreadsheets share this rule, so that they all read the same."""

import re

from ..cells import is_number
from ..document import MAX_COLUMNS

# A letter with one digit, in any markup: `L1`, `a_2`, `$d_{3}$`.
_SYMBOL = re.compile(r"\W*[A-Za-z]\W?_?\W?\d\W*")


def spread_over_columns(text: str, width: int) -> list[str]:
    """Return the cells that stand for one cell that spans `width` columns.

    A number or a symbol is repeated in every column. Any other text is a title, and fills only the first.
    """
    is_value = is_number(text) or _SYMBOL.fullmatch(text)
    filler = text if is_value else ""
    return [text] + [filler] * (min(width, MAX_COLUMNS) - 1)
