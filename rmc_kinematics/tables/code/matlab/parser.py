"""Parse MATLAB's statements, and nest them into blocks and functions.

The parser never fails. It keeps what it cannot parse as an `Unfollowed`, since most of a script has no bearing on its
robot.
"""

from .expression_parser import parse_expression
from .syntax import (
    LOOPS,
    Assignment,
    Block,
    BlockBranch,
    Brackets,
    Command,
    Expression,
    MatlabFunction,
    Name,
    Operation,
    Program,
    Statement,
)
from .tokens import Token, nesting_change, statements_of

_CONDITIONALS = ("if", "switch", "try", "unwind_protect")
_NEXT_BRANCH = ("else", "elseif", "case", "otherwise", "catch")
# These only group the lines of a class or of a function's arguments.
_SECTIONS = ("classdef", "properties", "methods", "events", "enumeration", "arguments")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "endfunction", "end_try_catch", "until")


def _positions_outside_brackets(tokens: list[Token], text: str) -> list[int]:
    """Return the positions of the tokens that have this `text` and do not stand in any brackets."""
    positions, depth = [], 0
    for position, token in enumerate(tokens):
        depth += nesting_change(token)
        if depth == 0 and token.text == text:
            positions.append(position)
    return positions


def _targets(tokens: list[Token]) -> tuple[Expression, ...]:
    """Parse the left side of an assignment. The `~` of `[~, b] = ...` drops a result, so it is read as `ans`."""
    named = [token._replace(kind="name", text="ans") if token.text == "~" else token for token in tokens]
    target = parse_expression(named)
    if isinstance(target, Brackets):
        return tuple(element for row in target.rows for element in row)
    return (target,)


def _is_a_command(tokens: list[Token]) -> bool:
    """Return whether tokens are in MATLAB's command syntax: a name alone as in `clc`, or with words as in `hold on`."""
    if tokens[0].kind != "name":
        return False
    return len(tokens) == 1 or (tokens[1].after_space and tokens[1].kind in ("name", "number", "text"))


def _simple_statement(tokens: list[Token]) -> Statement:
    """Parse an assignment, a command, or an expression by itself."""
    line = tokens[0].line
    equals = _positions_outside_brackets(tokens, "=")
    if not equals:
        if _is_a_command(tokens):
            return Command(line, tokens[0].text, tuple(token.text for token in tokens[1:]))
        return Assignment(line, (), parse_expression(tokens))
    left, value = tokens[: equals[0]], parse_expression(tokens[equals[0] + 1 :])
    if len(left) > 1 and left[-1].text in ("+", "-", "*", "/"):  # Octave's `a += 1` is `a = a + 1`.
        target = parse_expression(left[:-1])
        return Assignment(line, (target,), Operation(left[-1].text, (target, value)))
    return Assignment(line, _targets(left), value)


def _split_after_condition(tokens: list[Token]) -> list[list[Token]]:
    """Split the `long a = 2` of `if long a = 2` into a condition and a statement, where a name follows a value."""
    depth = 0
    for position, (before, token) in enumerate(zip(tokens, tokens[1:]), 1):
        depth += nesting_change(before)
        ends_a_value = before.kind in ("name", "number", "text") or nesting_change(before) < 0
        if depth == 0 and ends_a_value and token.kind == "name":
            return [tokens[:position], tokens[position:]]
    return [tokens] if tokens else []


def _branch(keyword: str, tokens: list[Token]) -> BlockBranch:
    """Start a branch from the `tokens` that follow its keyword in the same statement."""
    if not tokens:
        return BlockBranch(None, [])
    if keyword in ("else", "otherwise", "try"):
        return BlockBranch(None, [_simple_statement(tokens)])
    if keyword in ("for", "parfor") and len(tokens) > 2 and tokens[0].text == "(" and tokens[-1].text == ")":
        tokens = tokens[1:-1]  # `for (i = 1:6)`
    head, *body = [_simple_statement(part) for part in _split_after_condition(tokens)]
    if isinstance(head, Command):  # a condition that is only a name
        head = Assignment(head.line, (), Name(head.name))
    return BlockBranch(head, body)


def _function(tokens: list[Token]) -> MatlabFunction:
    """Parse `function [outputs] = name(inputs)` or `function name(inputs)`. An input may be `~`."""
    equals = _positions_outside_brackets(tokens, "=")
    before_name = equals[0] if equals else 0
    outputs = [token.text for token in tokens[1:before_name] if token.kind == "name"]
    words = [token.text for token in tokens[before_name + 1 :] if token.kind == "name" or token.text == "~"]
    name = words[0] if words else ""
    return MatlabFunction(tokens[0].line, name, words[1:], outputs)


def _class_name(tokens: list[Token]) -> str:
    """Return the `Arm` of `classdef (Sealed) Arm < handle`."""
    depth = 0
    for token in tokens[1:]:
        depth += nesting_change(token)
        if depth == 0 and token.kind == "name":
            return token.text
    return "class"


def _opens_a_section(tokens: list[Token]) -> bool:
    """Tell the keyword `properties` and its kin from a variable of that name, which is assigned to."""
    return tokens[0].text in _SECTIONS and not _positions_outside_brackets(tokens, "=")


def _functions_have_ends(statements: list[list[Token]]) -> bool:
    """A file closes all its functions with `end`, or none. It does if it has more `end`s than blocks."""
    blocks = sum(tokens[0].text in (*LOOPS, *_CONDITIONALS) or _opens_a_section(tokens) for tokens in statements)
    return sum(tokens[0].text in _ENDS for tokens in statements) > blocks


def _split_off_end(tokens: list[Token]) -> list[list[Token]]:
    """Make a statement of the `end` in `if x, y = 1 end`. That of `x(end)` or `s.end` stays where it is."""
    last = len(tokens) - 1
    if last > 0 and tokens[last - 1].text != "." and last in _positions_outside_brackets(tokens, "end"):
        return [tokens[:last], tokens[last:]]
    return [tokens]


def _innermost_block(open_bodies: list[list[Statement]]) -> Block | None:
    """Return the block whose branch is the innermost open body. It is the last statement of the body around that."""
    if len(open_bodies) < 2 or not open_bodies[-2]:
        return None
    statement = open_bodies[-2][-1]
    return statement if isinstance(statement, Block) else None


def parse_program(tokens: list[Token]) -> Program:
    """Return the syntax tree of a whole file."""
    statements = [part for statement in statements_of(tokens) for part in _split_off_end(statement)]
    functions_have_ends = _functions_have_ends(statements)
    program = Program()
    # This stack has the bodies whose `end` has not come yet. Each new statement goes into the top one.
    open_bodies = [program.body]
    for statement in statements:
        keyword, line = statement[0].text, statement[0].line
        if keyword == "function":
            function = _function(statement)
            program.functions.append(function)
            if not functions_have_ends:  # Then each function ends where the next one starts.
                open_bodies = [program.body]
            open_bodies.append(function.body)
        elif keyword in (*LOOPS, *_CONDITIONALS):
            branch = _branch(keyword, statement[1:])
            open_bodies[-1].append(Block(line, keyword, [branch]))
            open_bodies.append(branch.body)
        elif keyword in _NEXT_BRANCH:
            if block := _innermost_block(open_bodies):
                branch = _branch(keyword, statement[1:])
                block.branches.append(branch)
                open_bodies[-1] = branch.body
        elif keyword in _ENDS:
            if len(open_bodies) > 1:
                open_bodies.pop()
        elif _opens_a_section(statement):
            if keyword == "classdef":
                program.class_name = _class_name(statement)
            # The lines of `arguments` only declare sizes and defaults, so they go into a list that is dropped. Those
            # of any other section go into the body around it.
            open_bodies.append([] if keyword == "arguments" else open_bodies[-1])
        else:
            open_bodies[-1].append(_simple_statement(statement))
    return program
