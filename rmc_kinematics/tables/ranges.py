"""The ways to write a joint's range in one cell, such as `±170`, `[-45, 225]` or `0 .. 300`.

The functions take text that `cells.clean_cell` has cleaned.
"""

import re

from ..errors import KinematicsError, quoted
from ..formats.notation.expression import MAX_LENGTH
from .cells import EMPTY_MARKS

_NO_LIMIT = {*EMPTY_MARKS, "none", "null", "unlimited", "continuous", "endless", "no limit", "infinite"}
# The forms that cannot be arithmetic, so that they are a range even in the cell of a DH parameter.
UNMISTAKABLE_RANGE = re.compile(
    r"^(?:±|\+/?-)"  # `±170`, `+/-170`
    r"|[\d°]\s*(?:~|\.\.|to |->|→)"  # `0~300`, `-90° to 90°`
    r"|^\[.*,.*\]$"  # `[-45, 225]`
)
_SYMMETRIC_RANGE = re.compile(r"(?:±|\+/?-)\s*(.+)")
# Words in brackets after the range, as in `±170 (soft limit)`. They start with four letters, and hold no digit.
_TRAILING_NOTE = re.compile(r"(?<=.)\s*\([^\W\d][^\W\d ]{3}[^()\d]*\)$")

_ARROW = "->|→"
_SLASH = "/"
# What may stand between the two ends. The first pattern that cuts the text in two counts, so those that can also be
# part of a number come last.
_SEPARATORS = (
    r"(?:≤|<=?|leq?)\s*[a-z]\w*\s*(?:≤|<=?|leq?)",  # `-90 <= q1 <= 90`
    r"\.{2,3}",  # `0 .. 300`
    r"\bto\b",  # `0 to 300`
    _ARROW,  # `0 -> 300`
    "~",  # `0~300`
    ";",  # `-1,5; 1,5`
    r",\s",  # `-1,5, 1,5`
    r"\s/\s",  # `-pi/2 / pi/2`
    ",",  # `-45,225`
    r"(?<=[\d°])\s*-\s*(?=[-+]?\d)",  # `0-300`
    _SLASH,  # `-45/225`
    r"\s+",  # `-45 225`
)


def is_no_limit(text: str) -> bool:
    """Return whether a text is empty, or says in a word that there is no limit."""
    return text.lower() in _NO_LIMIT


def _without_outer_brackets(text: str) -> str:
    """Return `0, 300` for `[0, 300]` or `(0, 300)`. Brackets that belong to the arithmetic of the ends stay."""
    if text[0] not in "[(" or text[-1] not in "])":
        return text
    inner = text[1:-1]
    opens_twice = "(" in inner[:2]  # `((1 + 2) * 3) .. (20)`, `(-(5)) .. (5)`
    closes_early = ")" in inner.partition("(")[0]  # `(-90) to (90)`
    return text if opens_twice or closes_early else inner.strip()


def _lower_end_first(first: str, second: str, separator: str) -> tuple[str, str]:
    """Swap the ends of `+165° to -165°` and `165 -> -165`, which is how data sheets write a range."""
    starts_positive = first[0] == "+" or (separator == _ARROW and first[0] != "-")
    if starts_positive and second[0] == "-":
        return second, first
    return first, second


def split_range(text: str) -> tuple[str, str]:
    """Return the lower and the upper end of a range as text. Both are empty if the text says that there is no limit."""
    text = _TRAILING_NOTE.sub("", text[: MAX_LENGTH + 1].lower())
    if is_no_limit(text):
        return "", ""
    if symmetric := _SYMMETRIC_RANGE.fullmatch(text):
        size = symmetric[1]
        return ("-inf", "inf") if size == "inf" else (f"-({size})", size)
    inner = _without_outer_brackets(text)
    for separator in _SEPARATORS:
        if separator == _SLASH and "pi" in inner:
            continue  # `pi/2` is one number
        ends = [end.strip() for end in re.split(separator, inner)]
        if len(ends) == 2 and all(ends):
            return _lower_end_first(ends[0], ends[1], separator)
    raise KinematicsError(f"cannot read {quoted(text)} as a range, such as ±170 or -45 .. 225")
