"""Recognising the notation of Khalil and Kleinfinger, in which the letters of the two lengths are different.

That notation is modified DH with the columns sigma, alpha, d, theta, r. Its d is our a, its r is our d, and sigma is
the joint's type. Other books write r for our a, and keep d. So a header with both r and d can mean either.
"""

import re
from dataclasses import replace
from typing import Literal

from .document import LONGEST_LINE, Statement
from .finding import CandidateTable
from .headings import Column

# "Khalil-Kleinfinger", "Khalil's notation". The name Khalil alone may be that of the table's author.
_NAMES_THE_NOTATION = re.compile(
    r"kleinfinger|dombre|khalil.*(?:notation|convention|d-?h)|(?:notation|convention).*khalil"
)


def _first_with_role(role: str, columns: list[Column]) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def uses_khalil_notation(
    columns: list[Column], table: CandidateTable, stated_convention: Statement | None
) -> Literal["yes", "no", "maybe"]:
    """Return whether a table is in Khalil's notation. The columns have their usual roles, so r has the role `a`."""
    r = _first_with_role("a", columns)
    d = _first_with_role("d", columns)
    alpha = _first_with_role("alpha", columns)
    if not (r and d and alpha and "r" in r.words and "d" in d.words):
        return "no"

    # In modified DH, the length with the subscript i-1 is the one along x, which is our a.
    if r.subscript == "i-1":
        return "no"
    if d.subscript == alpha.subscript == "i-1":
        return "yes"

    text = [line.content[:LONGEST_LINE].lower() for line in table.near_text + table.far_text]
    if any(_NAMES_THE_NOTATION.search(line) for line in text):
        return "yes"
    has_his_order = r.index > max(alpha.index, d.index)
    has_a_hint = any("sigma" in column.words for column in columns) or any("khalil" in line for line in text)
    if has_a_hint:
        return "yes" if has_his_order else "maybe"
    is_said_to_be_standard = stated_convention is not None and stated_convention.value == "standard"
    return "maybe" if has_his_order and not is_said_to_be_standard else "no"


def with_lengths_swapped(columns: list[Column]) -> list[Column]:
    """Return the columns with the roles `a` and `d` exchanged."""
    swapped = {"a": "d", "d": "a"}
    return [replace(column, role=swapped.get(column.role, column.role)) for column in columns]
