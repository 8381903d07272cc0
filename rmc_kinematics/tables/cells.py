"""Reading one cell: a name, a range, or arithmetic with whatever people write beside it."""

import math
import re
from dataclasses import dataclass, replace

from ..errors import KinematicsError, quoted
from ..formats.notation.arithmetic import no_symbols, reading, value_of
from ..formats.notation.decimals import THOUSANDS, DecimalMarks
from ..formats.notation.expression import FUNCTIONS, MAX_LENGTH, Expression, parse
from ..formats.notation.markup import plain
from ..formats.notation.units import SCALE, UNIT_WORDS
from ..formats.splitting import read_name
from .words import OTHER_UNITS, with_english_units

_CONSTANT = re.compile(r"(?i)[-+(\s]*(?:\.?\d|pi)(?:[-+*/().,°\d\s]|pi|e(?=[-+\d])|deg|rad|[cm]?m)*")
_NOT_AVAILABLE = {"n/a", "na", "n.a."}
_NOTHING = {"", "-", "--", "---", "/", *_NOT_AVAILABLE}
_NO_LIMIT = {*_NOTHING, "none", "null", "unlimited", "continuous", "endless", "no limit", "infinite"}
_RANGE_SIGNS = (
    r"(?:≤|<=?|leq?)\s*[a-z]\w*\s*(?:≤|<=?|leq?)",
    r"\.{2,3}",
    r"\bto\b",
    "->|→",
    "~",
    ";",
    r",\s",
    r"\s/\s",
    ",",
    r"(?<=[\d°])\s*-\s*(?=[-+]?\d)",
    "/",
    r"\s+",
)
_SURELY_A_RANGE = re.compile(r"^(?:±|\+/?-)|[\d°]\s*(?:~|\.\.|to |->|→)|^\[.*,.*\]$")
_SAYS_VARIABLE = re.compile(r"(?i)var(?:iable)?\.?|joint variable|\*")
# What follows arithmetic in brackets. Brackets after a sign or a function belong to the arithmetic.
_TAKES_BRACKETS = re.compile(rf"(?i)(?:{'|'.join(FUNCTIONS)}|deg2rad|(?:^|[-+*/(]\s*)rad)$")
_NOTE = re.compile(r"(?P<main>.*(?:[\w°)]|\d\*(?= )))\s*(?:\((?P<round>[^()]*)\)|\[(?P<square>[^\[\]]*)\])")
_EQUATION = re.compile(r"(?P<name>[A-Za-z][\w ]{0,20}?\*?)\s*[=:]\s*(?P<value>.+)")


def simplify(cell: str) -> str:
    """A numeric cell in plain ASCII. Nothing, or a lone dash, gives an empty text."""
    if len(cell) > MAX_LENGTH:
        return cell
    text = with_english_units(plain(read_name(cell, ",")))
    return "" if text.lower() in _NOTHING else text


def is_number(cell: str) -> bool:
    """Whether a cell is a number, perhaps with pi or a unit. It tells rows of values from headers and text."""
    return bool(_CONSTANT.fullmatch(simplify(cell[: MAX_LENGTH + 1])[:60]))


def is_not_available(cell: str) -> bool:
    """`n/a` may mean 0, or that nobody knew the value."""
    return plain(cell[:MAX_LENGTH]).lower() in _NOT_AVAILABLE


def parse_name(text: str) -> str:
    """The symbol that a text is, or an empty text."""
    try:
        expression = parse(text)
    except KinematicsError:
        return ""
    return expression.text if expression.is_name else ""


def stored_number(number: float) -> str:
    """The cell for a number that a program stored. Its point is a decimal point, so 1.234 is written 1.2340."""
    text = repr(number)
    return f"{text}0" if THOUSANDS.fullmatch(text.lstrip("-")) else text


def is_no_limit(text: str) -> bool:
    return text.lower() in _NO_LIMIT


def split_range(text: str) -> tuple[str, str]:
    """The two limits in a simplified cell such as `±170`, `[-45, 225]` or `0 .. 300`."""
    text = re.sub(r"(?<=.)\s*\([^\W\d][^\W\d ]{3}[^()\d]*\)$", "", text[: MAX_LENGTH + 1].lower())
    if is_no_limit(text):
        return "", ""
    if both := re.fullmatch(r"(?:±|\+/?-)\s*(.+)", text):
        return ("-inf", "inf") if both[1] == "inf" else (f"-({both[1]})", both[1])
    inner = text[1:-1].strip() if text[0] in "[(" and text[-1] in "])" and "(" not in text[1:3] else text
    for sign in _RANGE_SIGNS:
        parts = [part.strip() for part in re.split(sign, inner)]
        if len(parts) == 2 and all(parts) and not (sign == "/" and "pi" in inner):
            # Data sheets put the positive end first, as in +165° to -165°.
            first, second = parts
            is_positive = first[0] == "+" or (">" in sign and first[0] != "-")
            return (second, first) if is_positive and second[0] == "-" else (first, second)
    raise KinematicsError(f"cannot read {quoted(text)} as a range, such as ±170 or -45 .. 225")


@dataclass(frozen=True)
class Content:
    """What a cell of a DH parameter holds."""

    # None for an empty cell, and for one that holds only a range or the word "variable".
    expression: Expression | None = None
    is_variable: bool = False
    limits: str = ""
    # The value that the cell gives to its own symbol, as in `d1 = 0.333` or `a2 (425)`.
    value: Expression | None = None
    # What stood in brackets and was not used: words, or a number that differs from the cell's own.
    note: str = ""
    other_number: str = ""


def _same_quantity(one: Expression, other: Expression) -> bool:
    """Whether two constants can be the same length or angle, in whichever units."""
    try:
        first, second = (value_of(expression, no_symbols).number for expression in (one, other))
    except (ValueError, ArithmeticError):
        return False
    return any(math.isclose(first * a, second * b, rel_tol=0.01) for a in SCALE.values() for b in SCALE.values())


def _with_note(content: Content, note: str, marks: DecimalMarks, is_length: bool) -> Content:
    """What stands in brackets after the arithmetic: `(variable)`, a unit, a range, a number, or words."""
    main, word = content.expression, note.strip().lower()
    if _SAYS_VARIABLE.fullmatch(word):
        return replace(content, is_variable=True)
    if word in OTHER_UNITS:
        raise KinematicsError(f"the unit {word} is not one of ours")
    if main and word in UNIT_WORDS:
        return replace(content, expression=Expression("unit", UNIT_WORDS[word], (main,)))
    if _SURELY_A_RANGE.search(word) or re.search(r"\d\s*,\s+[-+\d]", word):
        return replace(content, is_variable=True, limits=note)
    if main and is_number(note.lstrip("=≈ ")):
        number = marks.parse(note.lstrip("=≈ "), is_length)
        if main.is_name:
            return replace(content, value=number)
        return content if _same_quantity(main, number) else replace(content, other_number=note)
    if re.search(r"[-+*/]\s*\d|\d\s*[-+*/]", note):
        raise KinematicsError("its bracket could be a note or a factor; write * before a factor")
    return replace(content, note=note)


def _content(text: str, marks: DecimalMarks, is_length: bool) -> Content:
    if (shifted := re.fullmatch(r"(.+?)\s*\+\s*\(([^()]+)\)", text)) and _SURELY_A_RANGE.search(shifted[2]):
        return Content(marks.parse(shifted[1], is_length), is_variable=True, limits=shifted[2])
    if _SAYS_VARIABLE.fullmatch(text):
        return Content(is_variable=True)
    noted = _NOTE.fullmatch(text)
    if noted and not _TAKES_BRACKETS.search(noted["main"]):
        note = noted["round"] or noted["square"] or ""
        if note not in ("t", ""):  # `q1(t)` is a function of time
            return _with_note(_content(noted["main"].strip(), marks, is_length), note, marks, is_length)
    if _SURELY_A_RANGE.search(text):
        return Content(is_variable=True, limits=text)
    if equation := _EQUATION.fullmatch(text):
        name, content = parse(equation["name"]), _content(equation["value"], marks, is_length)
        if content.limits:
            return replace(content, expression=name)
        if content.expression and not any(content.expression.names()):
            return replace(content, expression=name, value=content.expression)
        return content
    return Content(marks.parse(text, is_length))


def read_content(cell: str, marks: DecimalMarks, is_length: bool) -> Content:
    text = simplify(cell)
    if not text:
        return Content()
    if re.fullmatch(r"\([\d\s.,°]+\)", text):
        raise KinematicsError(f"{quoted(cell)} may be a spreadsheet's negative number; write it with its sign")
    with reading(cell):
        if len(text) > MAX_LENGTH:
            return Content(parse(text))
        return _content(text, marks, is_length)
