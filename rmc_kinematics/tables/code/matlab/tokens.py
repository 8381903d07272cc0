"""Split MATLAB text into tokens, and group those into statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ....formats.source import LimitError
from ..script import MAX_TOKENS

_TOKEN = re.compile(
    r"""(?P<space>(?:[ \t]|\.\.\..*\n?)*)                           # three dots continue a line
    (?:
        (?P<comment>[%#].*)
      | (?P<number>
            (?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)? | \.[0-9]+)       # the dot of `2.*x` belongs to the operator
            (?:[eE][+-]?[0-9]+)?
        )
      | (?P<name>[A-Za-z_]\w*)
      | (?P<sign>
            (?<=[\w)\]}'])\.?'                                      # a quote right after a value transposes it
          | \.[*/^] | [=~!<>]= | && | \|\|                          # the operators of two characters
        )
      | (?P<text>'(?:[^'\n]|'')*'|"[^"\n]*")                        # 'it''s' or "text"
      | (?P<other>.|\n|\Z)                                          # any single sign, or the end of a line
    )""",
    re.VERBOSE,
)
# A block comment runs from `%{` on a line of its own to `%}`.
_BLOCK_COMMENT = re.compile(r"(?ms)^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)")


class Token(NamedTuple):
    """`kind` names a group of `_TOKEN`. Spaces matter in a matrix, so a token knows if it comes `after_space`."""

    kind: str
    text: str
    line: int
    after_space: bool


def tokens_of(text: str) -> list[Token]:
    """Return the tokens of a file, with its line comments but without its block comments."""
    text = _BLOCK_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    tokens, line = [], 1
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        line += match["space"].count("\n")
        tokens.append(Token(kind, match[kind], line, bool(match["space"])))
        line += match[kind].count("\n")
        if len(tokens) > MAX_TOKENS:
            raise LimitError(f"it has more than {MAX_TOKENS} words and signs")
    return tokens


def nesting_change(token: Token) -> int:
    """Return 1 for an opening bracket, -1 for a closing one, and 0 for any other token."""
    if token.text in ("(", "[", "{"):
        return 1
    return -1 if token.text in (")", "]", "}") else 0


def statements_of(tokens: list[Token]) -> Iterator[list[Token]]:
    """Yield the tokens of each statement. A semicolon, a comma or a line's end ends one, except in brackets."""
    statement: list[Token] = []
    depth = 0
    for token in tokens:
        if token.kind == "comment" or not token.text:
            continue
        depth = max(0, depth + nesting_change(token))
        if depth > 0 or token.text not in (";", ",", "\n"):
            statement.append(token)
        elif statement:
            yield statement
            statement = []
    if statement:
        yield statement
