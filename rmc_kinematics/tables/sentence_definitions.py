"""The values that a sentence gives to symbols, as in `where L1 = 50 mm and a2 (upper arm) is 0.3`.

`definitions.py` collects them for the whole file.
"""

import re
from collections.abc import Iterator
from itertools import islice

from ..errors import KinematicsError
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import Expression
from ..formats.notation.markup import plain
from ..formats.notation.units import UNIT_WORDS
from ..formats.symbols import Definition, key_of
from .cells import parse_symbol
from .document import LONGEST_LINE, Text
from .headings import read_heading
from .translation import with_english_units
from .vocabulary import UNSUPPORTED_UNITS

# The left side of a definition

# This quick test spares most lines the patterns below.
_MAY_DEFINE = re.compile("[=:：＝≈]| is ")
_NAME = r"[A-Za-z][A-Za-z0-9_]*"
# `L1 = `, `(L1): `, `L1 [mm] = `, `L1 (upper arm) is `
_LEFT_SIDE = re.compile(
    rf"(?<![\w.])(?P<name>{_NAME})\)?\s*"
    r"(?:[(\[](?P<remark>[^()\[\]=]{1,60})[)\]]\s*)?"
    r"(?::?=|:|≈|\bis\b(?! an? ))\s*"  # but not `L1 is a length`
)
# `L1, L2, L3 = 10, 20, 30 mm`
_TUPLE_ASSIGNMENT = re.compile(rf"(?<![\w.])(?P<names>{_NAME}(?:\s*,\s*{_NAME})+)[)\]]?\s*=\s*[(\[]?(?P<values>[^=;]+)")
# The text before the L2 of `L1 + L2 = 300`.
_ENDS_IN_OPERATOR = re.compile(
    r"[\w)]\s*(?:[+/^]|\*(?!\*))\s*$"
    r"|(?:[\d)=]|\b[A-Za-z])\s*-\s*$"  # a dash after a word, or at the start of a line, is no minus sign
)
# The text before the a1 of `if a1 = 0`.
_ENDS_IN_CONDITION = re.compile(r"(?i)\b(?:if|when|unless)\s+$")
# This many characters before a name are searched for those two.
_CONTEXT_LENGTH = 30
_MOST_DEFINITIONS_PER_LINE = 50

# The right side

# A value certainly ends at punctuation, at "and", at a comment, or at a character beyond Latin-1. A comma between two
# digits is a decimal mark, and not punctuation.
_CERTAIN_END = re.compile(r",(?!\d)|(?<!\d),|[;|&#%=≈]|\.(?:\s|$)|\band\b|//|[^\0-\xff]")
# A value may end before a word, an opening bracket or ` - some words`, and at a closing bracket or a star.
_POSSIBLE_END = re.compile(r"\s+(?=[^\W\d]\w|\(|- [^\W\d]{3})|[)\]*]")
_MOST_POSSIBLE_ENDS = 8
_LONGEST_VALUE = 120
# `* x` or `(1 + x)` after a value, which is then only the first factor of a formula.
_FURTHER_FACTOR = re.compile(r"\s*(?:\*\s*[\w(]|\([^()]*[-+*/])")
# The `4 and ` of `a1 = 4 and a2 = 5 mm`: a number without a unit, and only a comma or "and" before the next name.
_ITEM_OF_A_SERIES = re.compile(r"[-+]?[\d.,]*\d\s*(?:[,;]|[,;]?\s*and)\s*")


def _with_following_unit(value: Expression, rest: str) -> Expression | None:
    """Return a value with the unit that the text after it starts with. Return None if that text invalidates it."""
    next_word = re.findall(r"^\s*\(?(\w*)", rest)[0].lower()
    if next_word in UNSUPPORTED_UNITS or _FURTHER_FACTOR.match(rest):
        return None
    if next_word in UNIT_WORDS and next_word != "in":
        return Expression("unit", UNIT_WORDS[next_word], (value,))
    return value


def value_at_start(text: str, marks: DecimalMarks) -> Expression | None:
    """Return the longest arithmetic at the start of a text, or None: `50 mm as measured` gives 50 mm."""
    text = _CERTAIN_END.split(text[:_LONGEST_VALUE], maxsplit=1)[0].strip()
    possible_ends = [match.start() for match in islice(_POSSIBLE_END.finditer(text), _MOST_POSSIBLE_ENDS)]
    for end in [len(text), *reversed(possible_ends)]:
        head, rest = text[:end], text[end:]
        if rest and re.search(r"\bin$", head):  # `35 in all` is not in inches
            continue
        try:
            value = marks.parse(head, is_length=True)
        except KinematicsError:
            continue
        return _with_following_unit(value, rest)
    return None


def unit_named_in(text: str) -> str | None:
    """Return the unit in a heading or a remark such as `Value [mm]`, or None unless it names exactly one."""
    units = read_heading(text).units
    return units[0] if len(units) == 1 else None


def is_unsupported_unit(remark: str) -> bool:
    """Return whether a remark on a symbol is a unit such as `ft`. In `L3 (foot)`, it is a part of a leg."""
    return remark.strip().lower() in UNSUPPORTED_UNITS - {"foot"}


def _unit_of(value: Expression) -> str | None:
    """Return the unit at the end of a value such as `-35 mm`."""
    unsigned = value.parts[0] if value.kind == "-" else value
    return unsigned.text if unsigned.kind == "unit" else None


def _tuple_assignments(text: str, line: int, marks: DecimalMarks) -> Iterator[Definition]:
    """Yield the definitions in `L1, L2, L3 = 10, 20, 30 mm`. The unit at the end counts for all."""
    for match in _TUPLE_ASSIGNMENT.finditer(text):
        names = re.findall(_NAME, match["names"])
        value_texts = re.split(r",\s*", match["values"].rstrip(" .)]"))
        values = [value_at_start(value_text, marks) for value_text in value_texts[: len(names)]]
        constants = [value for value in values if value and not any(value.names())]
        if len(constants) == len(names):
            unit = _unit_of(constants[-1])
            for name, value in zip(names, constants):
                yield Definition(name, value, line, unit)


def _is_a_definition(left_side: re.Match[str], text: str) -> bool:
    """Return False for the L2 of `L1 + L2 = 300`, and for the a1 of `if a1 = 0`."""
    before = text[: left_side.start()][-_CONTEXT_LENGTH:]
    return not (_ENDS_IN_OPERATOR.search(before) or _ENDS_IN_CONDITION.search(before))


def _single_assignments(text: str, line: int, marks: DecimalMarks) -> Iterator[Definition]:
    """Yield the definitions of the form `name = value`, from right to left.

    In that order a name can inherit from the one after it: the value in `a1 = a2 = 5`, and the unit in
    `a1 = 4 and a2 = 5 mm`.
    """
    matches = islice(_LEFT_SIDE.finditer(text), _MOST_DEFINITIONS_PER_LINE)
    left_sides = [match for match in matches if _is_a_definition(match, text)]
    value: Expression | None = None
    unit_of_series: str | None = None
    end = len(text)
    for left_side in reversed(left_sides):
        right_side = text[left_side.end() : end]
        end = left_side.start()
        # An empty right side keeps the value of the next name.
        if right_side.strip():
            value = value_at_start(right_side, marks)
            if not _ITEM_OF_A_SERIES.fullmatch(right_side):
                unit_of_series = _unit_of(value) if value else None
        remark = left_side["remark"] or ""
        if value is not None and not is_unsupported_unit(remark):
            unit = unit_named_in(remark) or unit_of_series
            yield Definition(parse_symbol(left_side["name"]), value, line, unit)


def definitions_in_line(line: Text, marks: DecimalMarks) -> list[Definition]:
    """Return the definitions in one line of text."""
    if not _MAY_DEFINE.search(line.content):
        return []
    # LaTeX aligns equations as `L_1 &= 5 \\ L_2 &= 6`.
    text = line.content[:LONGEST_LINE].replace("&=", "=").replace("\\\\", ";")
    text = with_english_units(plain(text))
    in_tuples = list(_tuple_assignments(text, line.number, marks))
    # Read as a single assignment, `L1, L2 = 10, 20` would give L2 the value 10.
    tuple_names = {key_of(definition.name) for definition in in_tuples}
    singles = _single_assignments(text, line.number, marks)
    return in_tuples + [definition for definition in singles if key_of(definition.name) not in tuple_names]
