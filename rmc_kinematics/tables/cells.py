"""Simple questions about the text of one cell, which all steps share. `cell_content.py` parses a cell in full."""

import re

from ..errors import KinematicsError
from ..formats.notation.expression import MAX_LENGTH, parse
from ..formats.notation.markup import plain
from ..formats.splitting import read_name
from .translation import with_english_units

_NOT_AVAILABLE = {"n/a", "na", "n.a."}
# The ways to write that a cell is empty.
EMPTY_MARKS = {"", "-", "--", "---", "/", *_NOT_AVAILABLE}

# `-0.5`, `1e-3`, `(pi/2)`, `90°`, `25 mm`
_NUMBER = re.compile(
    r"(?i)[-+(\s]*(?:\.?\d|pi)"  # after any signs, it starts with a digit or with pi
    r"(?:[-+*/().,°\d\s]|pi|e(?=[-+\d])|deg|rad|[cm]?m)*"  # and goes on with arithmetic, an exponent or a unit
)
# A cell is judged by this many of its first characters.
_NUMBER_WITHIN = 60


def clean_cell(cell: str) -> str:
    """Return a cell without markup, and with its units in English: `$\\theta_1$` gives `theta_1`, and `-` gives "".

    A cell that is too long to be arithmetic is returned as it is.
    """
    if len(cell) > MAX_LENGTH:
        return cell
    unquoted = read_name(cell, delimiter=",")  # this removes a spreadsheet's quoting, as in '-90
    text = with_english_units(plain(unquoted))
    return "" if text.lower() in EMPTY_MARKS else text


def is_number(cell: str) -> bool:
    """Return whether a cell looks like a number, perhaps with pi or a unit. This tells rows from headers and text."""
    return bool(_NUMBER.fullmatch(clean_cell(cell[: MAX_LENGTH + 1])[:_NUMBER_WITHIN]))


def is_not_available(cell: str) -> bool:
    """Return whether a cell says `n/a`, which may mean 0, or that nobody knew the value."""
    return plain(cell[:MAX_LENGTH]).lower() in _NOT_AVAILABLE


def parse_symbol(text: str) -> str:
    """Return the name of the symbol if the text is a single symbol, and otherwise ""."""
    try:
        expression = parse(text)
    except KinematicsError:
        return ""
    return expression.text if expression.is_name else ""
