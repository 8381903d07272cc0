"""Numbers as people write them: `-pi/2`, `90°`, `0.1 + d3`, `q_2 - \\frac{\\pi}{2}`. Nothing is passed to `eval`."""

import html
import math
import re
import unicodedata
from typing import NamedTuple

from ..errors import KinematicsError, quoted
from ..robot.tree import MAX_VALUE
from .units import UNIT_WORDS

MAX_LENGTH = 200
MAX_DEPTH = 20

_RAISED = str.maketrans("0123456789+-o", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻°")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
# Before Unicode normalisation, which would turn 10² into 102 and 1½ into 11/2. A raised 0 is how people type a degree
# sign, and any other raised digit may be a footnote mark, which no number accepts.
_BEFORE = str.maketrans(
    {
        **dict.fromkeys("º˚∘⁰", "°"),
        **dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹", "†"),
        **{sign: f"({unicodedata.numeric(sign)!r})" for sign in "¼½¾⅓⅔⅛⅜⅝⅞"},
        **{"⁻": " min", "⁺": " max"},
    }
)
_AFTER = str.maketrans(
    {
        **dict.fromkeys("−–—‐‒", "-"),
        **dict.fromkeys("×·⋅∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("$`\u200b\u200e\u200f\ufeff", ""),
        **{"α": "alpha", "ɑ": "alpha", "⍺": "alpha", "β": "beta", "θ": "theta", "π": "pi", "σ": "sigma", "∞": "inf"},
    }
)
_MARKUP = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"^\s*(\*\*|__|\*)(?!\*)(.*[^*])\1\s*$", r"\2"),
        (r"<sub>", "_"),
        (r"<br\s*/?>", " "),
        (r"</?(?:sub|sup|b|i|em|strong|code)>", ""),
        (r"\^\s*\{\s*\\circ\s*\}|\^\s*\\circ|\\(?:degree|textdegree|circ)\b", "°"),
        (r"\^(?:[0o]|\{[0o]\})(?![\w.])", "°"),
        (r"\\(?:star|ast)\b", "*"),
        (r"\b(?:np|numpy|math)\.pi\b", "pi"),
        (r"\\[dt]?frac\s*\\pi\s*(\d)", r"(pi/\1)"),
        (r"\\(?:si|mathrm|mathbf|mathit|boldsymbol|textbf|text|bm)\s*\{([^{}]*)\}", r"\1"),
        (r"_\s*\{([^{}]*)\}", r"_\1"),
        (r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"((\1)/(\2))"),
        (r"\\(?:cdot|times)(?![a-z])", "*"),
        (r"\\pm", "±"),
        (r"\\(?:left|right|[,;!() ])", " "),
        (r"\\(?:var)?", ""),
        (r"\{", "("),
        (r"\}", ")"),
    ]
]
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+\.?[0-9]*")
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)
      | (?P<variable>(?:theta|th|q|d) (?:[ _]?(?:[0-9]+|i))? (?![a-z0-9])
            (?:\(t\))? (?:(?:\^\(\*\)|\^?\*)(?=\s*(?:$|[+-])))?)   # books mark a variable with (t) or a star
      | (?P<word>pi\(\)|[a-z][a-z0-9_]*|°)
      | (?P<sign>\*\*|[-+*/^()])
    )""",
    re.VERBOSE,
)


class Value(NamedTuple):
    """number + coefficient * variable. `unit` is one written in the text, or `pi` for a multiple of pi."""

    number: float = 0.0
    unit: str | None = None
    variable: str | None = None
    coefficient: float = 0.0


def plain(text: str) -> str:
    """Lower-case ASCII for text in Unicode, LaTeX, Markdown or HTML, as far as there is such a form."""
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    text = re.sub(r"<sup>([-+0-9o]+)</sup>", lambda match: match[1].translate(_RAISED), html.unescape(text))
    text = re.sub(r"([×*·]\s*10)([⁺⁻]?[⁰¹²³⁴-⁹]+)", lambda match: f"{match[1]}^{match[2].translate(_LOWERED)}", text)
    text = unicodedata.normalize("NFKC", text.translate(_BEFORE)).lower().translate(_AFTER)
    for pattern, replacement in _MARKUP:
        text = pattern.sub(replacement, text)
    return text.strip()


class _Parser:
    """sum := product {+|- product}; product := signed {*|/ signed}; signed := {+|-} atom [^ signed] [unit]."""

    def __init__(self, text: str) -> None:
        self.tokens: list[tuple[str | None, str]] = []
        position = 0
        while position < len(text):
            match = _TOKEN.match(text, position)
            if not match:
                sign = text[position:].strip()[0]
                what = "a raised digit could be a power or a footnote, so it" if sign == "†" else repr(sign)
                raise KinematicsError(f"{what} has no meaning in a number")
            self.tokens.append((match.lastgroup, match.group().strip()))
            position = match.end()
        self.tokens = [("end", ""), *reversed(self.tokens)]
        self.depth = 0

    def take(self, *signs: str) -> str:
        return self.tokens.pop()[1] if self.tokens[-1][1] in signs else ""

    def whole(self) -> Value:
        value = self.sum()
        if self.tokens[-1][0] != "end":
            raise KinematicsError(f"{self.tokens[-1][1]!r} was not expected")
        return value

    def sum(self) -> Value:
        left = self.product()
        while sign := self.take("+", "-"):
            right = _scaled(self.product(), 1.0 if sign == "+" else -1.0)
            if left.variable and right.variable:
                raise KinematicsError("it has more than one joint variable")
            if len({part.unit for part in (left, right) if part.number or part.unit}) > 1 and not (
                {left.unit, right.unit} <= {"pi", "rad", None} and {left.unit, right.unit} != {"rad", None}
            ):
                raise KinematicsError("its terms are not all in one unit")
            unit, variable = left.unit or right.unit, left.variable or right.variable
            left = Value(left.number + right.number, unit, variable, left.coefficient + right.coefficient)
        return left

    def product(self) -> Value:
        left, sign = self.signed(), ""
        while True:
            if self.tokens[-1][1] in ("pi", "pi()"):
                if sign == "/":
                    raise KinematicsError("pi after a division could be above or below the line; add brackets")
                sign = "*"
            elif not (sign := self.take("*", "/")):
                return left
            right = self.signed()
            if right.variable and (left.variable or sign == "/"):
                raise KinematicsError("a joint variable can only be added or subtracted")
            unit = left.unit or right.unit
            if sign == "/" and right.unit == "pi":
                unit = None if left.unit in ("pi", None) else left.unit
            elif left.unit and right.unit and (left.unit, right.unit) != ("pi", "rad"):
                raise KinematicsError("it has more than one unit")
            if sign == "/":
                left = Value(left.number / right.number, unit, left.variable, left.coefficient / right.number)
            else:
                left = (_scaled(right, left.number) if right.variable else _scaled(left, right.number))._replace(
                    unit=unit
                )

    def signed(self) -> Value:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise KinematicsError(f"it is nested more than {MAX_DEPTH} deep, which is the limit")
        if sign := self.take("+", "-"):
            value = _scaled(self.signed(), 1.0 if sign == "+" else -1.0)
        else:
            value = self.atom()
            if self.take("**", "^"):
                power = self.signed()
                if value.variable or power.variable or power.unit:
                    raise KinematicsError("only plain numbers can be raised to a power")
                value = Value(math.pow(value.number, power.number), value.unit)
            if self.tokens[-1][1] in UNIT_WORDS:
                unit = UNIT_WORDS[self.tokens.pop()[1]]
                if value.unit and (value.unit, unit) != ("pi", "rad"):
                    raise KinematicsError("it has more than one unit")
                value = value._replace(unit=unit)
        self.depth -= 1
        return value

    def atom(self) -> Value:
        kind, text = self.tokens[-1]
        if kind == "end":
            raise KinematicsError("it ends too soon")
        self.tokens.pop()
        if kind == "number":
            return Value(float(text))
        if kind == "variable":
            return Value(variable=re.sub(r"\(t\)|[ _^*()]", "", text), coefficient=1.0)
        if text in ("pi", "pi()"):
            return Value(math.pi, "pi")
        if text == "(" or (text == "sqrt" and self.take("(")):
            value = self.sum()
            if not self.take(")"):
                raise KinematicsError("a bracket is not closed")
            if text == "sqrt" and (value.variable or value.unit):
                raise KinematicsError("sqrt takes a plain number")
            return Value(math.sqrt(value.number)) if text == "sqrt" else value
        raise KinematicsError(f"{text!r} is not a number or pi" if kind == "word" else f"{text!r} was not expected")


def _scaled(value: Value, factor: float) -> Value:
    return value._replace(number=value.number * factor + 0.0, coefficient=value.coefficient * factor)


def read_value(text: str, shown: str | None = None) -> Value:
    """Read arithmetic that may hold one joint variable. `shown` is what a message quotes, if not `text`."""
    try:
        if len(text) > MAX_LENGTH:
            raise KinematicsError(f"it is longer than {MAX_LENGTH} characters, which is the limit")
        value = _Parser(plain(text).removeprefix("=")).whole()
        if abs(value.number) <= MAX_VALUE:
            return value
        cause = f"it is larger than {MAX_VALUE:g}, which is the limit"
    except KinematicsError as error:
        cause = str(error)
    except OverflowError:
        cause = f"it is larger than {MAX_VALUE:g}, which is the limit"
    except ZeroDivisionError:
        cause = "it divides by zero"
    except ValueError:
        cause = "it has no real value"
    raise KinematicsError(f"cannot read {quoted(shown or text)}: {cause}")


def read_number(text: str, unit: str | None = None) -> float:
    """Read a constant that is meant to be in `unit`, and refuse one that says otherwise."""
    value = read_value(text)
    if value.variable:
        raise KinematicsError(f"cannot read {quoted(text)}: a number is needed here, not a joint variable")
    if value.unit == "pi" and unit == "deg":
        raise KinematicsError(f"{quoted(text)} is in radians, but degrees are expected here")
    if value.unit not in (None, "pi", unit):
        raise KinematicsError(f"{quoted(text)} is in {value.unit}, but {unit or 'a plain number'} is expected here")
    return value.number


def read_infinity(text: str) -> float | None:
    """Plus or minus infinity, if that is what the text says. It stands for a limit that is not there."""
    match = re.fullmatch(r"([+-]?)\s*\.?inf(?:inity|ty)?", plain(text[:MAX_LENGTH]))
    return float(match[1] + "inf") if match else None
