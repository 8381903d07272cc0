"""Splitting a column's heading into words and a unit, so that `tcpPosX_mm` and `TCP pos x (mm)` are read alike."""

import re
from dataclasses import dataclass

from ..notation.units import UNIT_WORDS

# This is the place before a capital that follows two small letters, as in `goalX`. One, as in `qW`, stays joined.
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
# A word is a run of letters, a run of digits, or a degree sign. `J1_[°]` has the words j, 1 and °.
_WORD = re.compile(r"[^\W\d_]+|[0-9]+|°")
# Only so many characters of a heading are looked at, which bounds the work on a line that is no header.
_MAX_HEADING_LENGTH = 300


@dataclass(frozen=True)
class Heading:
    """The heading `Goal X1 (mm)` has that `text`, the `words` (goal, x, 1), and the `unit` mm."""

    text: str
    words: tuple[str, ...]
    unit: str | None


def words_of(text: str) -> tuple[str, ...]:
    """Return the words of a heading or a name, in lower case."""
    return tuple(_WORD.findall(_CAMEL_CASE_BREAK.sub(" ", text[:_MAX_HEADING_LENGTH]).lower()))


def read_heading(text: str) -> Heading:
    """Return the heading. A unit comes last and never alone, as in `x (mm)`, `x_mm`, `x in mm` and `J1 [°]`."""
    words = words_of(text)
    if len(words) < 2 or words[-1] not in UNIT_WORDS:
        return Heading(text, words, None)
    *name, unit_word = words
    if len(name) > 1 and name[-1] == "in":
        name.pop()
    return Heading(text, tuple(name), UNIT_WORDS[unit_word])
