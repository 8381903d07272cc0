"""Define the nodes of a MATLAB script's syntax tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field

LOOPS = ("for", "parfor", "while", "do")
# This is the `what` of an `Unfollowed` that could not be parsed.
UNPARSED = "this statement"


@dataclass(frozen=True)
class Literal:
    """`0.25` or `'modified'`."""

    value: float | str


@dataclass(frozen=True)
class Name:
    """A variable, a symbol, or a function that is called without brackets."""

    name: str


@dataclass(frozen=True)
class Colon:
    """The `:` of `dh(:, 1)`."""


@dataclass(frozen=True)
class Index:
    """`base(arguments)` or `base{arguments}`. MATLAB writes calls and indexing alike, so this may be either."""

    base: "Expression"
    arguments: tuple["Expression", ...]
    line: int


@dataclass(frozen=True)
class Field:
    """`base.name`. The name is empty for one that is computed, as in `base.(name)`."""

    base: "Expression"
    name: str


@dataclass(frozen=True)
class Brackets:
    """`[a b; c d]`, or with `is_cell`, `{a b; c d}`."""

    rows: tuple[tuple["Expression", ...], ...]
    is_cell: bool


@dataclass(frozen=True)
class Operation:
    """`sign` is one of + - * / ^ .* ./ .^ with two operands, or - or ' with one."""

    sign: str
    operands: tuple["Expression", ...]


@dataclass(frozen=True)
class Range:
    """`first:last`. With a step, `first` is a range itself."""

    first: "Expression"
    last: "Expression"


@dataclass(frozen=True)
class Comparison:
    """`left < right`, `left == right`, `left && right` and the like."""

    sign: str
    left: "Expression"
    right: "Expression"


@dataclass(frozen=True)
class Unfollowed:
    """A logical negation, a function handle, a left division, or text that could not be parsed.

    `what` names it for messages, and `parts` are the expressions inside it.
    """

    what: str
    parts: tuple["Expression", ...]


Expression = Literal | Name | Colon | Index | Field | Brackets | Operation | Range | Comparison | Unfollowed


@dataclass(frozen=True)
class Assignment:
    """`target = value` or `[one, two] = value`. An expression by itself has no targets."""

    line: int
    targets: tuple[Expression, ...]
    value: Expression


@dataclass(frozen=True)
class Command:
    """`clc`, `hold on`, `syms q1 q2`."""

    line: int
    name: str
    words: tuple[str, ...]


@dataclass
class BlockBranch:
    """The body of a loop, or one part of an `if`, a `switch` or a `try`. `head` is its condition or loop variable."""

    head: "Statement | None"
    body: list["Statement"]


@dataclass
class Block:
    """`keyword` is `for`, `while`, `if` and so on. Each `elseif`, `else`, `case` or `catch` starts another branch."""

    line: int
    keyword: str
    branches: list[BlockBranch]

    @property
    def statements(self) -> list["Statement"]:
        """Return the heads and the bodies of all the branches, in order."""
        return [statement for branch in self.branches for statement in (branch.head, *branch.body) if statement]


Statement = Assignment | Command | Block


@dataclass(eq=False)
class MatlabFunction:
    """`function [outputs] = name(inputs)`, with its body."""

    line: int
    name: str
    inputs: list[str]
    outputs: list[str]
    body: list[Statement] = field(default_factory=list)


@dataclass
class Program:
    """A file. If it defines a class, `body` sets that class's properties, and the functions are its methods."""

    body: list[Statement] = field(default_factory=list)
    functions: list[MatlabFunction] = field(default_factory=list)
    class_name: str = ""


def _all_statements(body: list[Statement]) -> Iterator[Statement]:
    """Yield the statements of a body, and those inside its blocks."""
    for statement in body:
        yield statement
        if isinstance(statement, Block):
            yield from _all_statements(statement.statements)


def assigned_names(body: list[Statement]) -> Iterator[str]:
    """Yield a variable's name each time that a body assigns the whole of it."""
    for statement in _all_statements(body):
        if isinstance(statement, Assignment):
            yield from (target.name for target in statement.targets if isinstance(target, Name))


def has_return(body: list[Statement]) -> bool:
    return any(isinstance(statement, Command) and statement.name == "return" for statement in _all_statements(body))


def last_name(node: Expression) -> str:
    """Return "q" for both `q` and `obj.q`, and an empty text for any other kind of node."""
    return node.name if isinstance(node, Name | Field) else ""
