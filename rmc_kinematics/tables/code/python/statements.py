"""Interpret a Python script's statements in their order. docs/scripts.md lists those that are followed."""

import ast
import re
import warnings
from collections import Counter
from collections.abc import Iterator

from ....errors import KinematicsError
from ....formats.remarks import Doubt
from ....formats.source import LimitError, SourceError
from ..arithmetic import CONSTANTS
from ..changes import doubt_all_variables, invalidate_attribute, invalidate_elements, invalidate_list, with_doubt
from ..joint_variables import is_a_joint_vector, joint_by_index
from ..script import IN_A_BLOCK, MAX_TOKENS, Scope, Script
from ..toolbox import set_property
from ..unknown_calls import call_unknown
from ..values import Array, Number, Pose, Record, ToolboxLink, ToolboxRobot, Unknown, Value, is_known_array
from ..variables import bind, forget_loop_variables, prepare_outer_assignment, set_field
from .arrays import any_item, binary_operation, change_in_place, store_item
from .calls import CallDispatcher, match_arguments
from .conditions import truth_of
from .expressions import OWN_METHOD, SIGNS, PythonEvaluator, last_name, scope_of
from .objects import (
    KNOWN_MODULES,
    BoundMethod,
    FunctionNode,
    Imported,
    PythonClass,
    PythonFunction,
    keyword_only_parameters,
    positional_parameters,
)

# A function's scope holds its result under this name, which no Python variable can have.
_RESULT = "<result>"
_WORD_OR_SIGN = re.compile(r"\w+|[^\w\s]")


def _assigned_names(node: ast.AST) -> Iterator[str]:
    for part in ast.walk(node):
        if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
            yield part.id


def _used_names(module: ast.Module) -> set[str]:
    """Return the names of the variables and attributes that the script reads anywhere."""
    names = (node for node in ast.walk(module) if isinstance(node, ast.Name | ast.Attribute))
    return {last_name(node) for node in names if isinstance(node.ctx, ast.Load)}


def _has_return(statement: ast.AST) -> bool:
    """Return whether a statement holds a `return`, other than that of a function defined inside it."""
    if isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.expr):
        return False
    return isinstance(statement, ast.Return) or any(map(_has_return, ast.iter_child_nodes(statement)))


def _with_joints_marked(name: str, value: Value) -> Value:
    """Mark the elements of `q = [0.1, 0.2]` as joint variables, so that they stay so under any other name.

    After `q = offsets`, only `q` must have the marks. So the result is a view of the array, and not the array itself.
    """
    if not is_a_joint_vector(name) or not isinstance(value, Array) or not value.items:
        return value
    if not all(isinstance(item, Number) for item in value.items):
        return value
    marked = [joint_by_index(name, position, item) for position, item in enumerate(value.items, 1)]
    view = Array(marked, value.is_list, base=value, invalidated_by=value.invalidated_by)
    value.views.append(view)
    return view


class _PythonInterpreter:
    """Runs the statements of one module on abstract values. It is used once, through `run`."""

    def __init__(self, module: ast.Module) -> None:
        self._script = Script(Counter(_assigned_names(module)))
        self._calls = CallDispatcher(self._script, self._run_function)
        self._evaluator = PythonEvaluator(self._script, self._calls, self._assign)
        self._module = module
        self._module_scope = self._script.new_scope()
        # A nested `def` makes a function each time that it is reached. This has the first one of each `def`.
        self._functions: dict[ast.AST, PythonFunction] = {}
        self._used_names = _used_names(module)

    def run(self) -> Script:
        """Interpret the module's own statements, and then each function that those did not call."""
        self._run_body(self._module.body, self._module_scope)
        # Running a function may define further ones.
        while uncalled := [function for function in self._functions.values() if not function.was_followed]:
            for function in sorted(uncalled, key=self._order_of_uncalled):
                if not function.was_followed:
                    self._run_uncalled(function)
        return self._script

    # Functions

    def _order_of_uncalled(self, function: PythonFunction) -> tuple[bool, bool]:
        """Sort likely callers first, so that the functions they call get real arguments.

        Plain functions and constructors come before other methods. Among each, those that nothing names come first.
        """
        if function.of_class and function.node.name == "__init__":
            return False, function.of_class.name in self._used_names
        return function.of_class is not None, function.node.name in self._used_names

    def _run_uncalled(self, function: PythonFunction) -> None:
        """Call a function with its defaults. A method is called on the newest object of its class, or on a new one."""
        self._script.start_uncalled_function()
        of_class, name = function.of_class, function.node.name
        if name in self._used_names and name != "__init__":
            # The script names it without calling it, as for a callback, so something may give it other arguments.
            doubt = Doubt(function.node.lineno, f"`{name}` was read with its defaults, but may be given other values")
            function.defaults = {key: with_doubt(value, doubt) for key, value in function.defaults.items()}
        if of_class and (name == "__init__" or not of_class.instances):
            self._calls.instantiate(of_class, [], {}, self._module_scope)
        if function.was_followed:  # It is the constructor, or the constructor has called it.
            return
        arguments = []
        if of_class and not function.has_decorator("staticmethod"):
            arguments.append(of_class.instances[-1])
        self._run_function(function, arguments, {})

    def _run_function(self, function: PythonFunction, arguments: list[Value], named: dict[str, Value]) -> Value:
        """Return the result of one of the script's functions. Its first call is followed even past the limits."""
        script, node = self._script, function.node
        first_defined = self._functions.get(node, function)
        if first_defined.was_followed and not script.can_follow(node):
            return call_unknown(script, node.name, [*arguments, *named.values()], is_result_used=True)
        function.was_followed = first_defined.was_followed = True

        parameters, surplus = match_arguments(script, function, arguments, named)
        scope = script.new_scope(function.scope, is_function=True)
        with script.calling(node):
            for name, value in parameters.items():
                self._assign_name(name, value, scope)
            for starred in (node.args.vararg, node.args.kwarg):
                if starred and surplus:
                    scope.variables[starred.arg] = script.unknown(f"`{starred.arg}`", may_refer_to=surplus)
                elif starred:
                    scope.variables[starred.arg] = Array([])
            if function.of_class and arguments:
                scope.variables[OWN_METHOD] = BoundMethod(arguments[0], node.name, function)
            self._run_body(node.body, scope)
        return scope.variables.get(_RESULT)

    # Statements

    def _value(self, node: ast.expr | None, scope: Scope) -> Value:
        return self._evaluator.value(node, scope) if node else None

    def _run_body(self, body: list[ast.stmt], scope: Scope) -> bool:
        """Interpret statements, and return whether they have reached a `return`."""
        for statement in body:
            self._script.start_statement(statement.lineno)
            has_returned = False
            if isinstance(statement, ast.Return):
                self._return(statement, scope)
                has_returned = True
            elif isinstance(statement, ast.If):
                has_returned = self._if(statement, scope)
            elif isinstance(statement, ast.With):
                has_returned = self._with(statement, scope)
            else:
                self._other_statement(statement, scope)
            if has_returned:
                return True
        return False

    def _return(self, statement: ast.Return, scope: Scope) -> None:
        value = self._value(statement.value, scope)
        # The result is certain only if this `return` is the first, and stands outside any block.
        if scope.is_in_block or _RESULT in scope.variables:
            value = self._script.either(scope.variables.get(_RESULT), value)
        scope.variables[_RESULT] = value

    def _if(self, statement: ast.If, scope: Scope) -> bool:
        truth = truth_of(statement.test, lambda node: self._value(node, scope))
        if truth is None:
            self._block(statement, scope)
            return False
        return self._run_body(statement.body if truth else statement.orelse, scope)

    def _with(self, statement: ast.With, scope: Scope) -> bool:
        for item in statement.items:
            manager = self._value(item.context_expr, scope)
            if item.optional_vars:
                entered = self._script.unknown("what `with` gives", may_refer_to=[manager])
                self._assign(item.optional_vars, entered, scope)
        return self._run_body(statement.body, scope)

    def _other_statement(self, statement: ast.stmt, scope: Scope) -> None:
        """Follow a statement that is not a `return`, an `if` or a `with`. One of a kind not listed here is a block."""
        if isinstance(statement, ast.Assign):
            value = self._value(statement.value, scope)
            for target in statement.targets:
                self._assign(target, value, scope)
        elif isinstance(statement, ast.AnnAssign):
            if statement.value:
                self._assign(statement.target, self._value(statement.value, scope), scope)
        elif isinstance(statement, ast.AugAssign):
            self._augmented_assignment(statement, scope)
        elif isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Call):
            self._evaluator.call(statement.value, scope, is_result_used=False)
        elif isinstance(statement, ast.Import | ast.ImportFrom):
            self._import(statement, scope)
        elif isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef):
            self._define_function(statement, scope)
        elif isinstance(statement, ast.ClassDef):
            self._define_class(statement, scope)
        elif isinstance(statement, ast.Global | ast.Nonlocal):
            scope.global_names.update(statement.names)
        elif isinstance(statement, ast.Delete):
            for target in statement.targets:
                if isinstance(target, ast.Subscript):
                    container = self._value(target.value, scope)
                    invalidate_list(self._script, container, self._script.unknown("what `del` leaves"))
        else:
            self._block(statement, scope)

    def _block(self, statement: ast.stmt, scope: Scope) -> None:
        """Read all that a loop, a `try` or any other statement holds, as code that may run any number of times."""
        script = self._script
        with script.block(scope):
            if isinstance(statement, ast.For | ast.AsyncFor | ast.While):
                forget_loop_variables(script, scope, set(_assigned_names(statement)))
            if isinstance(statement, ast.For | ast.AsyncFor):
                self._assign(statement.target, any_item(script, self._value(statement.iter, scope), IN_A_BLOCK), scope)
                self._run_body(statement.body, scope)
                self._run_body(statement.orelse, scope)
            else:
                self._run_children(statement, scope)
        if _has_return(statement):
            script.may_have_returned()

    def _run_children(self, node: ast.AST, scope: Scope) -> None:
        """Interpret each statement and expression inside a node, whichever branch it is in."""
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.stmt):
                self._run_body([child], scope)
            elif isinstance(child, ast.expr):
                self._value(child, scope)
            else:
                self._run_children(child, scope)

    def _import(self, statement: ast.Import | ast.ImportFrom, scope: Scope) -> None:
        """Bind the names of `import numpy as np` or `from math import pi`. No module is ever loaded."""
        for alias in statement.names:
            module = (getattr(statement, "module", None) or alias.name).partition(".")[0]
            name = alias.asname or alias.name.partition(".")[0]
            if alias.name == "*":
                if module not in KNOWN_MODULES:
                    doubt_all_variables(self._script, scope, f"from {module} import *")
            elif module in KNOWN_MODULES or isinstance(statement, ast.Import) or alias.asname:
                scope.variables[name] = CONSTANTS.get(alias.name) or Imported(module, alias.name)
            elif name in self._script.definitions:
                # The import replaces an earlier `L1 = 0.2`, whose value a symbol of this name would still have.
                bind(self._script, scope, name, self._script.unknown(f"the import of `{name}`"))
            else:
                # After `from my_robot import L1`, the name is left undefined. So it is a symbol for the user to set.
                scope.variables.pop(name, None)

    def _define_function(self, node: FunctionNode, scope: Scope) -> None:
        # The defaults of positional parameters belong to the last of them.
        default_nodes: dict[str, ast.expr | None]
        default_nodes = dict(zip(reversed(positional_parameters(node)), reversed(node.args.defaults)))
        default_nodes.update(zip(keyword_only_parameters(node), node.args.kw_defaults))
        defaults = {name: self._value(default, scope) for name, default in default_nodes.items() if default}
        function = PythonFunction(node, scope, defaults)
        self._functions.setdefault(node, function)
        scope.variables[node.name] = function

    def _define_class(self, node: ast.ClassDef, scope: Scope) -> None:
        class_scope = self._script.new_scope(scope)
        new_class = PythonClass(node.name, class_scope, [self._value(base, scope) for base in node.bases])
        self._run_body(node.body, class_scope)
        for member in class_scope.variables.values():
            if isinstance(member, PythonFunction) and member.scope is class_scope:
                member.of_class = new_class
                # A method's body sees the variables around its class, and not those of the class itself.
                member.scope = scope
        scope.variables[node.name] = new_class

    # Assignments

    def _augmented_assignment(self, statement: ast.AugAssign, scope: Scope) -> None:
        """Follow `x += y` and the like. This changes an array in place, and so under all its names."""
        script = self._script
        old, operand = self._value(statement.target, scope), self._value(statement.value, scope)
        sign = SIGNS.get(type(statement.op))
        new = binary_operation(script, sign, old, operand) if sign else script.unknown("this arithmetic")
        if isinstance(old, Array):
            change_in_place(script, old, new)
            return
        if isinstance(old, Unknown):  # It may be an array.
            invalidate_elements(script, old, script.unknown(IN_A_BLOCK if scope.is_in_block else "this assignment"))
        self._assign(statement.target, new, scope)

    def _assign(self, target: ast.expr, value: Value, scope: Scope) -> None:
        if isinstance(target, ast.Name):
            self._assign_name(target.id, value, scope)
        elif isinstance(target, ast.Tuple | ast.List):
            self._unpack(target.elts, value, scope)
        elif isinstance(target, ast.Starred):
            self._assign(target.value, self._script.unknown("this assignment", may_refer_to=[value]), scope)
        elif isinstance(target, ast.Attribute):
            self._assign_attribute(self._value(target.value, scope), target.attr, value)
        elif isinstance(target, ast.Subscript):
            self._assign_item(target, value, scope)

    def _assign_name(self, name: str, value: Value, scope: Scope) -> None:
        script, owner = self._script, scope
        if name in scope.global_names and scope.parent:
            owner = scope_of(name, scope.parent) or self._module_scope
        # A caller's block does not matter to a local variable, which is new in each call. It does to a global one.
        if scope.is_in_block or (owner is not scope and script.may_not_run):
            value = script.either(owner.variables.get(name), value)
        if owner is not scope:
            value = prepare_outer_assignment(script, owner, name, value)
        bind(script, owner, name, _with_joints_marked(name, value))

    def _unpack(self, targets: list[ast.expr], value: Value, scope: Scope) -> None:
        """Follow `a, b = value`."""
        if is_known_array(value) and len(value.items) == len(targets):
            items = list(value.items)
        else:
            items = [any_item(self._script, value, "this assignment")] * len(targets)
        for target, item in zip(targets, items):
            self._assign(target, item, scope)

    def _assign_item(self, target: ast.Subscript, value: Value, scope: Scope) -> None:
        script = self._script
        container, name = self._value(target.value, scope), last_name(target.value)
        store_item(script, container, self._evaluator.indexes(target, scope), value)
        # After `dh = np.column_stack([a, alpha, d])`, the table is read from the columns, which lack this change.
        if isinstance(container, Unknown) and "dh" in name.lower():
            text = f"`{name}` could not be read, so this change of it was left out"
            script.doubts_of_every_table.append(Doubt(script.line, text))

    def _assign_attribute(self, owner: Value, name: str, value: Value) -> None:
        """Follow `owner.name = value`."""
        script = self._script
        if isinstance(owner, Record) and owner.robot and name in ("base", "tool", "qlim", "name"):
            owner = owner.robot
        if isinstance(owner, Record):
            set_field(script, owner, name, value)
        elif isinstance(owner, ToolboxLink) and name == "flip":
            owner.doubts.add(Doubt(script.line, "as in the Toolbox, `flip` has no effect once the link is made"))
        elif isinstance(owner, ToolboxLink | ToolboxRobot):
            set_property(script, owner, name, value)
        elif isinstance(owner, PythonClass):
            if script.may_not_run:
                value = script.either(None, value)
            owner.scope.variables[name] = prepare_outer_assignment(script, owner.scope, name, value)
            owner.scope.lines[name] = script.line
        else:
            cause = script.unknown(IN_A_BLOCK if script.may_not_run else "this assignment")
            invalidate_attribute(script, owner, name, cause)
            if isinstance(owner, Array | Pose):  # `pose.t = ...`
                invalidate_elements(script, owner, cause)


def follow_python(text: str) -> Script:
    """Parse and interpret a Python file, and return the state at its end."""
    if len(_WORD_OR_SIGN.findall(text)) > MAX_TOKENS:
        raise LimitError(f"it has more than {MAX_TOKENS} words and signs")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python warns of invalid escapes in the file's strings.
            module = ast.parse(text)
    except SyntaxError as error:
        raise SourceError(error.lineno or 1, f"not valid Python 3: {error.msg}") from None
    except ValueError as error:
        raise KinematicsError(f"not valid Python 3: {error}") from None
    return _PythonInterpreter(module).run()
