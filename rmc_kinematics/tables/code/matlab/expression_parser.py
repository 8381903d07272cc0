"""Parse one MATLAB expression into the nodes of `syntax.py`."""

from ....formats.notation.expression import MAX_DEPTH
from .syntax import (
    UNPARSED,
    Brackets,
    Colon,
    Comparison,
    Expression,
    Field,
    Index,
    Literal,
    Name,
    Operation,
    Range,
    Unfollowed,
)
from .tokens import Token

_COMPARISONS = ("==", "~=", "!=", "<", ">", "<=", ">=", "&", "&&", "|", "||")


class _ParseError(Exception):
    """The tokens are not an expression that this parser knows."""


class _MatlabExpressionParser:
    """A recursive-descent parser, with one method for each rule of this grammar:

        comparison  := sum {(":" | "==" | "<" | "&&" | ...) sum}
        sum         := product {("+" | "-") product}
        product     := signed {("*" | "/" | ".*" | "./" | ...) signed}
        signed      := (("+" | "-" | "~") signed | atom {suffix}) {("^" | ".^") signed}
        suffix      := "(" arguments ")" | "{" arguments "}" | "'" | "." name
        atom        := number | text | name | "[" rows "]" | "{" rows "}" | "(" comparison ")" | "@" comparison

    `in_matrix` is true directly inside a matrix's brackets, where a space can end an element.
    """

    def __init__(self, tokens: list[Token]) -> None:
        # The tokens are a stack, with the next one on top.
        self._tokens = [Token("end", "", 0, False), *reversed(tokens)]
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _take(self, *texts: str) -> str:
        """Consume and return the next token if it is one of `texts`. Otherwise return an empty text."""
        return self._tokens.pop().text if self._next.text in texts else ""

    def whole(self) -> Expression:
        """Parse an expression that must use up all the tokens."""
        expression = self._comparison(in_matrix=False)
        if self._next.kind != "end":
            raise _ParseError
        return expression

    def _comparison(self, in_matrix: bool) -> Expression:
        left = self._sum(in_matrix)
        while sign := self._take(":", *_COMPARISONS):
            right = self._sum(in_matrix)
            left = Range(left, right) if sign == ":" else Comparison(sign, left, right)
        return left

    def _sign_starts_an_element(self) -> bool:
        """Return whether the next token has a space before it but none after: `[a -b]` has two elements."""
        if self._next.kind == "end":
            return False
        sign, operand = self._tokens[-1], self._tokens[-2]
        return sign.after_space and not operand.after_space

    def _sum(self, in_matrix: bool) -> Expression:
        left = self._product(in_matrix)
        while not (in_matrix and self._sign_starts_an_element()) and (sign := self._take("+", "-")):
            left = Operation(sign, (left, self._product(in_matrix)))
        return left

    def _product(self, in_matrix: bool) -> Expression:
        left = self._signed(in_matrix)
        while sign := self._take("*", "/", ".*", "./", "\\"):
            operands = (left, self._signed(in_matrix))
            left = Unfollowed("a left division", operands) if sign == "\\" else Operation(sign, operands)
        return left

    def _signed(self, in_matrix: bool, is_exponent: bool = False) -> Expression:
        """Powers bind tighter than a sign, and run from the left: -2^2 is -4, and 2^3^2 is 64."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _ParseError
        expression: Expression
        if self._take("+"):
            expression = self._signed(in_matrix, is_exponent)
        elif self._take("-"):
            expression = Operation("-", (self._signed(in_matrix, is_exponent),))
        elif self._take("~", "!"):
            expression = Unfollowed("a comparison", (self._signed(in_matrix, is_exponent),))
        else:
            expression = self._with_suffixes(self._atom(), in_matrix)
        # An exponent leaves any further `^` to the loop of its base.
        while not is_exponent and (power := self._take("^", ".^")):
            expression = Operation(power, (expression, self._signed(in_matrix, is_exponent=True)))
        self._depth -= 1
        return expression

    def _with_suffixes(self, expression: Expression, in_matrix: bool) -> Expression:
        """Parse the indexes, transposes and fields after a value. In a matrix, the space of `[a (b)]` ends them."""
        while not (in_matrix and self._next.after_space):
            line = self._next.line
            if bracket := self._take("(", "{"):
                expression = Index(expression, self._arguments(")" if bracket == "(" else "}"), line)
            elif self._take("'", ".'"):
                expression = Operation("'", (expression,))
            elif self._take("."):
                expression = Field(expression, self._next.text if self._next.kind == "name" else "")
                self._atom()  # This consumes the name, or the brackets of a computed name.
            else:
                break
        return expression

    def _arguments(self, closing: str) -> tuple[Expression, ...]:
        """Parse the arguments after an opening bracket, and the `closing` bracket."""
        arguments: list[Expression] = []
        while not self._take(closing):
            if arguments and not self._take(","):
                raise _ParseError
            self._take("\n")
            argument = Colon() if self._take(":") else self._comparison(in_matrix=False)
            if isinstance(argument, Name) and self._take("="):  # `d=0.3` stands for `'d', 0.3`.
                arguments += [Literal(argument.name), self._comparison(in_matrix=False)]
            else:
                arguments.append(argument)
            self._take("\n")
        return tuple(arguments)

    def _atom(self) -> Expression:
        if self._next.kind == "end":
            raise _ParseError
        token = self._tokens.pop()
        if token.kind == "number":
            return Literal(float(token.text))
        if token.kind == "text":
            return Literal(token.text[1:-1].replace("''", "'"))
        if token.kind == "name":
            return Name(token.text)
        if token.text in ("[", "{"):
            return self._brackets("]" if token.text == "[" else "}")
        if token.text == "(" and len(inside := self._arguments(")")) == 1:
            return inside[0]
        if token.text == "@":  # `@name` or `@(x) x + 1`
            if self._take("("):
                self._arguments(")")
            return Unfollowed("a function handle", (self._comparison(in_matrix=False),))
        raise _ParseError

    def _brackets(self, closing: str) -> Brackets:
        """Parse the rows of a matrix or a cell array, and its `closing` bracket."""
        rows: list[list[Expression]] = [[]]
        while not self._take(closing):
            if self._take(";", "\n"):
                rows.append([])
            elif not self._take(","):
                rows[-1].append(self._comparison(in_matrix=True))
        return Brackets(tuple(tuple(row) for row in rows if row), is_cell=closing == "}")


def parse_expression(tokens: list[Token]) -> Expression:
    """Return an expression's tree. If it cannot be parsed, return an `Unfollowed` with the names that are in it."""
    try:
        return _MatlabExpressionParser(tokens).whole()
    except _ParseError:
        return Unfollowed(UNPARSED, tuple(Name(token.text) for token in tokens if token.kind == "name"))
