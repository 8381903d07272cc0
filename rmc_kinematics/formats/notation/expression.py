"""Parse arithmetic as people write it into a syntax tree: `-pi/2`, `90°`, `L4 + L5`, `q_2 - \\frac{\\pi}{2}`.

Nothing is passed to `eval`. `arithmetic.py` gives a tree its value.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ...errors import KinematicsError
from .markup import FOOTNOTE_MARK, plain
from .units import UNIT_WORDS

# These limits on characters and on nesting keep any input quick to parse, and within Python's stack.
MAX_LENGTH = 200
MAX_DEPTH = 20
# Each function, with the number of its arguments.
FUNCTIONS = {"sqrt": 1, "sin": 1, "cos": 1, "tan": 1, "asin": 1, "acos": 1, "atan": 1, "atan2": 2, "radians": 1}
_FUNCTION_SYNONYMS = {"deg2rad": "radians", "rad": "radians", "arctan": "atan", "arctan2": "atan2"}
_NOT_SYMBOLS = {"nan", "inf", "infinity", "none", "null", "true", "false", *FUNCTIONS}

_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)   # 12, .5 or 1e-3
      | (?P<pi>(?i:pi)(?:\(\))?(?![A-Za-z0-9_]))                       # pi, or a spreadsheet's PI()
      | (?P<word>
            °
          | (?P<name>
                (?i:theta|th|q|d)\ (?:[0-9]+|i)(?![\w.])               # theta 2, with a space before its index
              | [A-Za-z][A-Za-z0-9_]*                                  # L_1, sqrt or mm
            )
            (?P<mark>\(t\) | \^\(\*\) | \^\* | \*(?=\s*(?:$|\+|-\s)))? # books mark a variable as d3(t) or d3*
        )
      | (?P<sign>\*\*|[-+*/^(),])
    )""",
    re.VERBOSE,
)
# In `a*-1` the star multiplies, but in `q2*-90` it marks the joint variable.
_STARRED_JOINT_BEFORE_MINUS = re.compile(r"\b((?:theta|th|q|d)_?[0-9]*\*)-")


class Expression(NamedTuple):
    """A node of the syntax tree. Its `kind` says what `text` and `parts` hold:

    number, symbol, variable   `text` is the number as typed, or the name. A variable has a mark, as in `d3*`
    pi
    +                          any number of parts
    -                          the negative of one part
    * / ^                      two parts
    unit, function             `text` is the unit of the one part, or the function of the parts
    """

    kind: str
    text: str = ""
    parts: tuple["Expression", ...] = ()

    @property
    def is_name(self) -> bool:
        return self.kind in ("symbol", "variable")

    def names(self) -> Iterator[str]:
        """Yield the name of every symbol and variable in the tree, from left to right."""
        if self.is_name:
            yield self.text
        for part in self.parts:
            yield from part.names()

    def terms(self) -> list["Expression"]:
        """Return the terms of a sum, with signs and units carried into each: -(a - b) mm gives -a mm and b mm."""
        if self.kind == "+":
            return [term for part in self.parts for term in part.terms()]
        if self.kind == "-":
            return [_negated(term) for term in self.parts[0].terms()]
        if self.kind == "unit":
            return [self._replace(parts=(term,)) for term in self.parts[0].terms()]
        return [self]

    def signed_name(self) -> tuple[float, "Expression"] | None:
        """Return (1.0, q) for `q` and (-1.0, q) for `-q`, with or without a unit. Return None for anything else."""
        if self.is_name:
            return 1.0, self
        if self.kind == "unit":
            return self.parts[0].signed_name()
        if self.kind == "-" and (inner := self.parts[0].signed_name()):
            sign, name = inner
            return -sign, name
        return None


def _negated(term: Expression) -> Expression:
    """Return -term. Two minus signs cancel."""
    return term.parts[0] if term.kind == "-" else Expression("-", parts=(term,))


def sum_of(terms: list[Expression]) -> Expression:
    """Return the sum of `terms` as one expression."""
    return terms[0] if len(terms) == 1 else Expression("+", parts=tuple(terms))


def symbol_name(text: str) -> str:
    """Return the usual spelling of a symbol: `d4`, `d_4` and `d 4` all give `d4`."""
    return re.sub(r"[ _]+(?=[0-9]|i$)|_+$", "", text)


class _Token(NamedTuple):
    """`kind` is the name of a group of `_TOKEN`, or `end`. A name `is_marked` if it is written as `d3*` or `d3(t)`."""

    kind: str
    text: str
    is_marked: bool = False


def _tokens(text: str) -> Iterator[_Token]:
    text = _STARRED_JOINT_BEFORE_MINUS.sub(r"\1 - ", text)
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if not match:
            sign = text[position:].strip()[0]
            if sign == FOOTNOTE_MARK:
                raise KinematicsError("a raised digit could be a power or a footnote, so it has no meaning in a number")
            raise KinematicsError(f"{sign!r} has no meaning in a number")
        yield _Token(match.lastgroup or "", match["name"] or match[0].strip(), bool(match["mark"]))
        position = match.end()


class _ArithmeticParser:
    """A recursive-descent parser, with one method for each rule of this grammar:

    sum      := product {("+" | "-") product}
    product  := signed {("*" | "/") signed | pi}
    signed   := ("+" | "-") signed | atom ["^" signed] [unit]
    atom     := number | pi | name | "(" sum ")" | function "(" sum {"," sum} ")"

    An exponent of 10 takes no unit, so the `m` of `10^-3 m` belongs to the whole power. Any other exponent keeps its
    unit and is then refused, since the `^2` of `425^2 mm` may be a footnote.
    """

    def __init__(self, text: str) -> None:
        # The tokens are a stack, with the next one on top.
        self.tokens = [_Token("end", ""), *reversed(list(_tokens(text)))]
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def take(self, *signs: str) -> str:
        """Consume and return the next token if it is one of `signs`. Otherwise return an empty text."""
        return self.tokens.pop().text if self.next.text in signs else ""

    def whole(self) -> Expression:
        """Parse a sum that must use up all the tokens."""
        expression = self.sum()
        if self.next.kind != "end":
            raise KinematicsError(f"{self.next.text!r} was not expected")
        return expression

    def sum(self) -> Expression:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            terms.append(term if sign == "+" else Expression("-", parts=(term,)))
        return sum_of(terms)

    def product(self) -> Expression:
        left = self.signed()
        sign = ""
        while True:
            if self.next.kind != "pi":
                sign = self.take("*", "/")
            elif sign == "/":  # `1/2pi`
                raise KinematicsError("pi after a division could be above or below the line; add brackets")
            else:  # `2pi` is `2*pi`.
                sign = "*"
            if not sign:
                return left
            left = Expression(sign, parts=(left, self.signed()))

    def signed(self, is_exponent_of_ten: bool = False) -> Expression:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise KinematicsError(f"it is nested more than {MAX_DEPTH} deep, which is the limit")
        if sign := self.take("+", "-"):
            operand = self.signed(is_exponent_of_ten)
            expression = operand if sign == "+" else Expression("-", parts=(operand,))
        else:
            expression = self.atom()
            if self.take("**", "^"):
                exponent = self.signed(is_exponent_of_ten=expression == Expression("number", "10"))
                expression = Expression("^", parts=(expression, exponent))
            if not is_exponent_of_ten and self.next.text.lower() in UNIT_WORDS:
                expression = Expression("unit", UNIT_WORDS[self.tokens.pop().text.lower()], (expression,))
        self.depth -= 1
        return expression

    def atom(self) -> Expression:
        if self.next.kind == "end":
            raise KinematicsError("it ends too soon")
        token = self.tokens.pop()
        if token.kind == "number":
            return Expression("number", token.text)
        if token.kind == "pi":
            return Expression("pi")
        if token.text == "(":
            return self.in_brackets(1)[0]
        function = _FUNCTION_SYNONYMS.get(token.text.lower(), token.text.lower())
        if function in FUNCTIONS and self.take("("):
            return Expression("function", function, self.in_brackets(FUNCTIONS[function]))
        if token.kind != "word" or token.text == "°":
            raise KinematicsError(f"{token.text!r} was not expected")
        if token.text.lower() in _NOT_SYMBOLS:
            raise KinematicsError(f"{token.text!r} is not a number or pi")
        return Expression("variable" if token.is_marked else "symbol", symbol_name(token.text))

    def in_brackets(self, count: int) -> tuple[Expression, ...]:
        """Parse the `count` expressions after an opening bracket, and the closing bracket."""
        parts = [self.sum()]
        while len(parts) < count and self.take(","):
            parts.append(self.sum())
        if len(parts) < count:
            raise KinematicsError(f"a function in it takes {count} arguments")
        if not self.take(")"):
            raise KinematicsError("a bracket is not closed")
        return tuple(parts)


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Return the syntax tree of `text`. An error gives only the cause, and `arithmetic.reading` adds the text."""
    if len(text) > MAX_LENGTH:
        raise KinematicsError(f"it is longer than {MAX_LENGTH} characters, which is the limit")
    return _ArithmeticParser(plain(text).removeprefix("=")).whole()
