"""Interpret a MATLAB script's statements in their order. docs/scripts.md lists those that are followed."""

import re
from collections import Counter
from operator import eq, ge, gt, le, lt, ne

from ..arithmetic import number
from ..changes import doubt_all_variables
from ..joint_variables import is_a_joint_vector, joint_by_index
from ..script import IN_A_BLOCK, Scope, Script
from ..unknown_calls import call_unknown
from ..values import Matrix, Value, whole_number
from ..variables import bind, forget_loop_variables, prepare_outer_assignment, uncalled_function_replaces_numbers
from . import syntax
from .assignment import ANY_FIELD, ANY_INDEX, Accessor, assign_at_path
from .expressions import MatlabEvaluator
from .matrices import transposed
from .namespace import FileNamespace
from .parser import parse_program
from .tokens import Token

# Any other command may be the name of a script, which can set any variable.
_HARMLESS_COMMANDS = re.compile(
    r"cl[caf]|close|figure|hold|grid|axis|box|view|legend|colorbar|colormap|shading|lighting|light|camlight|material"
    r"|rotate3d|zoom|shg|drawnow|pause|tic|toc|format|warning|more|echo|diary|whos?|help|disp|save|print|beep|break"
    r"|continue|import|pkg|addpath|cd|startup_rvc|rosinit|rosshutdown|persistent|keyboard|dbstop|profile|subplot"
)
_COMPARISONS = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "~=": ne}


def _truth_of(condition: syntax.Statement, nargin: int) -> bool | None:
    """Return the truth of a condition such as `nargin < 2`, or None for any other kind."""
    # The parser gives a bare expression as an `Assignment` with no targets.
    match condition:
        case syntax.Assignment(value=syntax.Comparison(sign, syntax.Name("nargin"), syntax.Literal(float(count)))):
            return _COMPARISONS[sign](nargin, count) if sign in _COMPARISONS else None
    return None


def _branch_taken(block: syntax.Block, nargin: int | None) -> list[syntax.Statement] | None:
    """Return the statements that run, for an `if` on the number of arguments. Return None for any other block."""
    if block.keyword != "if" or nargin is None:
        return None
    for branch in block.branches:
        if branch.head is None:  # `else`
            return branch.body
        truth = _truth_of(branch.head, nargin)
        if truth is None:
            return None
        if truth:
            return branch.body
    return []


def _with_joints_marked(name: str, value: Value) -> Value:
    """Mark the elements of `q = [0.1 0.2]` as joint variables, so that they stay so under any other name."""
    if not is_a_joint_vector(name) or not isinstance(value, Matrix) or 1 not in value.shape:
        return value
    row = Matrix((tuple(joint_by_index(name, position, item) for position, item in enumerate(value.items, 1)),))
    return row if len(value.rows) == 1 else transposed(row)


class _MatlabInterpreter:
    """Runs the statements of one file on abstract values. It is used once, through `run`."""

    def __init__(self, program: syntax.Program) -> None:
        bodies = [program.body, *(function.body for function in program.functions)]
        self._script = Script(Counter(name for body in bodies for name in syntax.assigned_names(body)))
        self._program = program
        self._namespace = FileNamespace(self._script, program)
        self._evaluator = MatlabEvaluator(self._script, self._namespace, self._run_function)
        self._followed_functions: set[syntax.MatlabFunction] = set()

    def run(self) -> Script:
        """Interpret the file's own statements, then a class's constructor, then each function that was not called."""
        program, instance = self._program, self._namespace.instance
        file_scope = self._script.new_scope()
        self._run_body(program.body, file_scope)
        if program.class_name:
            # The statements of a class file give its properties their defaults.
            instance.fields, instance.lines = file_scope.variables, file_scope.lines

        for constructor in filter(self._is_constructor, program.functions):
            if constructor not in self._followed_functions:
                self._run_function(constructor, [])
        for function in program.functions:
            if function not in self._followed_functions:
                self._script.start_uncalled_function()
                self._run_function(function, [instance] if program.class_name else [])
        return self._script

    # Functions

    def _is_constructor(self, function: syntax.MatlabFunction) -> bool:
        return function.name == self._program.class_name

    def _run_function(self, function: syntax.MatlabFunction, arguments: list[Value]) -> list[Value]:
        """Return the outputs of one of the script's functions, of which there is always at least one."""
        script = self._script
        if function in self._followed_functions and not script.can_follow(function):
            return [call_unknown(script, function.name, arguments, is_result_used=True)]
        self._followed_functions.add(function)

        scope = script.new_scope(is_function=True)
        scope.variables["nargin"] = number(len(arguments))
        with script.calling(function):
            if self._is_constructor(function) and function.outputs:
                scope.variables[function.outputs[0]] = self._namespace.instance
            for name, value in zip(function.inputs, arguments):
                self._assign(syntax.Name(name), value, scope)
            self._run_body(function.body, scope)

        if syntax.has_return(function.body):
            # It may have returned before its outputs got their last values.
            outputs = [scope.variables.get(name) for name in function.outputs] or [None]
            return [script.unknown(IN_A_BLOCK, may_refer_to=[output]) for output in outputs]
        missing = script.unknown(f"the result of `{function.name}`")
        return [scope.variables.get(name, missing) for name in function.outputs] or [missing]

    # Statements

    def _run_body(self, body: list[syntax.Statement], scope: Scope) -> bool:
        """Interpret statements, and return whether they have certainly reached a `return`."""
        for statement in body:
            self._script.start_statement(statement.line)
            has_returned = False
            if isinstance(statement, syntax.Assignment):
                self._assignment(statement, scope)
            elif isinstance(statement, syntax.Block):
                has_returned = self._block(statement, scope)
            elif statement.name == "return":
                has_returned = not scope.is_in_block
            else:
                self._command(statement, scope)
            if has_returned:
                return True
        return False

    def _block(self, block: syntax.Block, scope: Scope) -> bool:
        """Follow the branch that is taken, if that is known. Otherwise read all, as code that may or may not run."""
        taken = _branch_taken(block, whole_number(scope.variables.get("nargin")))
        if taken is not None:
            return self._run_body(taken, scope)
        statements = block.statements
        with self._script.block(scope):
            if block.keyword in syntax.LOOPS:
                forget_loop_variables(self._script, scope, set(syntax.assigned_names(statements)))
            self._run_body(statements, scope)
        if syntax.has_return(statements):
            self._script.may_have_returned()
        return False

    def _command(self, command: syntax.Command, scope: Scope) -> None:
        """Follow a statement without brackets or an equals sign, such as `syms q1 q2` or `clear all`."""
        name, words = command.name, command.words
        if name == "global":
            scope.global_names.update(words)
        elif name == "syms":
            # An undefined name is a symbol. If the script has `L1 = 0.2` too, that is taken as the symbol's value.
            for word in words:
                self._namespace.scope_of(word, scope).variables.pop(word, None)
        elif name in ("clear", "clearvars"):
            self._clear(words, scope)
        elif name in self._namespace.functions:
            self._run_function(self._namespace.functions[name], list(words))
        elif self._may_be_a_script(name, scope):
            doubt_all_variables(self._script, scope, name)

    def _may_be_a_script(self, name: str, scope: Scope) -> bool:
        """A name on a line of its own runs a script, unless it displays a variable or declares a class's property."""
        declares_a_property = bool(self._program.class_name) and not scope.is_function
        displays_a_variable = self._namespace.is_variable(name, scope)
        return not (declares_a_property or displays_a_variable or _HARMLESS_COMMANDS.fullmatch(name))

    def _clear(self, words: tuple[str, ...], scope: Scope) -> None:
        """Move cleared variables to a scope of their own, where the search for tables looks if it finds no other."""
        if scope.is_in_block:
            return
        archive = self._script.new_scope(is_function=True)  # The scopes of functions are searched last.
        names = tuple(scope.variables) if words in ((), ("all",)) else words
        for name in names:
            if name in scope.variables:
                archive.variables[name] = scope.variables.pop(name)
                archive.lines[name] = scope.lines.get(name, 1)

    # Assignments

    def _assignment(self, statement: syntax.Assignment, scope: Scope) -> None:
        """Follow `x = value`, `[x, y] = f(...)`, or an expression by itself."""
        targets, node = statement.targets, statement.value
        if isinstance(node, syntax.Index | syntax.Field):
            values = self._evaluator.results(node, scope, is_result_used=bool(targets))
        else:
            values = [self._evaluator.value(node, scope)]
        self._script.line = statement.line
        for position, target in enumerate(targets):
            if position < len(values):
                value = values[position]
            else:  # An unknown function has one result here, however many it really returns.
                value = self._script.unknown("this assignment", values, may_refer_to=values)
            self._assign(target, value, scope)

    def _root_and_path(self, target: syntax.Expression, scope: Scope) -> tuple[syntax.Expression, list[Accessor]]:
        """Split `robot.links(2).offset` into the variable `robot` and the path ["links", [2], "offset"]."""
        path: list[Accessor] = []
        while isinstance(target, syntax.Index | syntax.Field):
            path.insert(0, target.name if isinstance(target, syntax.Field) else self._evaluator.indexes(target, scope))
            target = target.base
        return target, path

    def _assign(self, target: syntax.Expression, value: Value, scope: Scope) -> None:
        root, path = self._root_and_path(target, scope)
        if isinstance(root, syntax.Unfollowed) and root.parts:
            # The target could not be parsed, so any part of the first variable in it may be set to anything.
            path, value = [ANY_INDEX, ANY_FIELD], self._script.unknown(root.what)
            root = root.parts[0]
        if isinstance(root, syntax.Name):
            self._assign_variable(root.name, path, value, scope)

    def _assign_variable(self, name: str, path: list[Accessor], value: Value, scope: Scope) -> None:
        """Assign to a variable, or to the part of it at the end of `path` if that is not empty."""
        script = self._script
        owner = self._namespace.scope_of(name, scope)
        is_global = owner is not scope
        old, old_line = owner.variables.get(name), owner.lines.get(name)
        # A caller's block does not matter to a local variable, which is new in each call. It does to a global one.
        if scope.is_in_block or (is_global and script.may_not_run):
            # `value` is for one part if there is a path, and the old value of the whole is no alternative to that.
            value = script.either(None if path else old, value)
        new = assign_at_path(script, old, path, value)
        old_value_is_archived = is_global and uncalled_function_replaces_numbers(script, owner, name)
        if is_global:
            new = prepare_outer_assignment(script, owner, name, new)
        bind(script, owner, name, _with_joints_marked(name, new))
        if path and old_line and not old_value_is_archived:
            # A table keeps the line on which it was made, when a part of it is changed.
            owner.lines[name] = old_line


def follow_matlab(tokens: list[Token]) -> Script:
    """Parse and interpret a MATLAB file, and return the state at its end."""
    return _MatlabInterpreter(parse_program(tokens)).run()
