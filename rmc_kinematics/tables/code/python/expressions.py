"""Evaluate a Python expression, as far as its value can be known without running the script."""

import ast
from collections.abc import Callable
from dataclasses import replace

from ..arithmetic import CONSTANTS, negate, number
from ..joint_variables import joint_by_index, joint_by_name
from ..script import Scope, Script
from ..toolbox import attribute_of_unknown, get_property
from ..values import (
    Array,
    Number,
    Pose,
    Record,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    Value,
    is_known_array,
    unknown_from,
    whole_number,
)
from .arrays import ALL, Index, any_item, binary_operation, copy_of, item_of, transposed
from .calls import CallDispatcher
from .objects import UNPACKED, BoundMethod, Imported, PythonClass, PythonFunction

SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^", ast.MatMult: "@"}
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
# The values of these expressions are new, and do not hold the objects that they are made from.
_NOT_ALIASING = (ast.Compare, ast.JoinedStr, ast.BinOp, ast.Lambda)
# A much larger integer would not fit a float.
_LARGEST_NUMBER = 1e300
# A method's scope holds the method itself under this name, for `super()`. No Python variable can have the name.
OWN_METHOD = "<method>"


def last_name(node: ast.AST) -> str:
    """Return "q" for both `q` and `self.q`, and an empty text for any other kind of node."""
    if isinstance(node, ast.Name):
        return node.id
    return node.attr if isinstance(node, ast.Attribute) else ""


def scope_of(name: str, scope: Scope) -> Scope | None:
    """Return the innermost scope, from `scope` outwards, that has a variable."""
    found: Scope | None = scope
    while found is not None and name not in found.variables:
        found = found.parent
    return found


def _as_module(value: Value) -> Value:
    """An undefined name evaluates to a symbol. Before a dot, as the `np` of `np.pi`, take it for a module instead."""
    if isinstance(value, Number) and value.value is None and value.text.isidentifier():
        return Imported(value.text, value.text)
    return value


def _count_elements(script: Script, value: Value) -> None:
    """Count each element at any depth against the limit on work. This stops `x = [x, x]` from doubling forever."""
    script.count_work(1)
    if isinstance(value, Array):
        for item in value.items:
            _count_elements(script, item)


class PythonEvaluator:
    """Evaluates expressions. `assign(target, value, scope)` binds the variables of comprehensions and of `:=`."""

    def __init__(self, script: Script, calls: CallDispatcher, assign: Callable[[ast.expr, Value, Scope], None]) -> None:
        self._script = script
        self._calls = calls
        self._assign = assign

    def value(self, node: ast.expr, scope: Scope) -> Value:
        """Return the abstract value of an expression, and apply the side effects of any calls in it."""
        script = self._script
        if isinstance(node, ast.Constant):
            if isinstance(node.value, int | float) and abs(node.value) < _LARGEST_NUMBER:
                return replace(number(node.value), is_python_int=isinstance(node.value, int))
            return node.value
        if isinstance(node, ast.Name):
            return self._name(node.id, scope)
        if isinstance(node, ast.Attribute):
            return self._attribute(self.value(node.value, scope), node.attr)
        if isinstance(node, ast.List | ast.Tuple):
            return self._list(node, scope)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.UAdd):
            return self.value(node.operand, scope)
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return script.elementwise(lambda item: negate(item, script.line), self.value(node.operand, scope))
        if isinstance(node, ast.BinOp) and type(node.op) in SIGNS:
            left, right = self.value(node.left, scope), self.value(node.right, scope)
            return binary_operation(script, SIGNS[type(node.op)], left, right)
        if isinstance(node, ast.Subscript):
            return self._subscript(node, scope)
        if isinstance(node, ast.Call):
            return self.call(node, scope, is_result_used=True)
        if isinstance(node, ast.Lambda):
            return self._lambda(node, scope)
        return self._unfollowed(node, scope)

    def _name(self, name: str, scope: Scope) -> Value:
        """Return a variable's value. An undefined name is a constant such as `pi`, or else a symbol."""
        if owner := scope_of(name, scope):
            return joint_by_name(name, owner.variables[name])
        if not name.isascii() or name.startswith("_"):  # A table's cell cannot hold such a symbol.
            return self._script.unknown(f"`{name}`")
        return CONSTANTS.get(name) or joint_by_name(name, Number(name))

    def _attribute(self, owner: Value, name: str) -> Value:
        """Return `owner.name`, where that is read and not called."""
        owner = _as_module(owner)
        if isinstance(owner, Imported):
            return CONSTANTS.get(name) or Imported(owner.module, name)
        if isinstance(owner, Record | PythonClass):
            return self._calls.member(owner, name)
        if isinstance(owner, ToolboxLink | ToolboxRobot):
            return get_property(self._script, owner, name)
        if name == "T" and is_known_array(owner):
            return transposed(owner)
        if name == "A" and isinstance(owner, Pose):
            return replace(owner, is_array=True, view_of=owner)
        return attribute_of_unknown(self._script, owner, name)

    def _list(self, node: ast.List | ast.Tuple, scope: Scope) -> Value:
        items = [self.value(element, scope) for element in node.elts]
        if any(isinstance(element, ast.Starred) for element in node.elts):
            return self._script.unknown("a list with * in it", may_refer_to=items)
        array = Array(items, is_list=True)
        _count_elements(self._script, array)
        return array

    def indexes(self, node: ast.Subscript, scope: Scope) -> list[Index]:
        """Evaluate what stands between a subscript's brackets."""
        parts = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        indexes: list[Index] = []
        for part in parts:
            is_bare_colon = isinstance(part, ast.Slice) and not (part.lower or part.upper or part.step)
            indexes.append(ALL if is_bare_colon else whole_number(self.value(part, scope)))
        return indexes

    def _subscript(self, node: ast.Subscript, scope: Scope) -> Value:
        """Return `container[indexes]`. An element such as `q[1]` is marked as the joint variable q2."""
        name = last_name(node.value)
        if name == "r_":  # `np.r_[1, 2, 3]` is a vector.
            vector = self.value(node.slice, scope)
            is_flat = isinstance(vector, Array) and not any(isinstance(item, Array) for item in vector.items)
            return copy_of(self._script, vector) if is_flat else self._script.unknown("this `r_`")
        container, indexes = self.value(node.value, scope), self.indexes(node, scope)
        if isinstance(container, Record) and container.robot:
            container = container.robot
        item = item_of(self._script, container, indexes)
        if len(indexes) == 1 and isinstance(indexes[0], int):
            position = indexes[0]
            if position < 0 and is_known_array(container):  # `theta[-1]`
                position += len(container.items)
            return joint_by_index(name, position + 1, item)
        return item

    def _lambda(self, node: ast.Lambda, scope: Scope) -> Value:
        """Return a lambda as a function. It may be called at any time, so its body is also read here, as a block."""
        unknown = self._unfollowed(node, scope)
        if node.args.defaults or node.args.kw_defaults:
            return unknown
        # The node is parsed rather than constructed, since its fields differ between Python versions.
        (definition,) = ast.parse("def function(): pass").body
        assert isinstance(definition, ast.FunctionDef)
        definition.args = node.args
        definition.body = [ast.copy_location(ast.Return(node.body), node)]
        return PythonFunction(definition, scope, defaults={}, was_followed=True)

    def _unfollowed(self, node: ast.expr, scope: Scope) -> Unknown:
        """Return the unknown value of any other expression. Its parts are read as a block, for their side effects."""
        script = self._script
        if isinstance(node, (*_COMPREHENSIONS, ast.Lambda)):
            scope = Scope(scope, is_function=True)
        with script.block(scope):
            if isinstance(node, _COMPREHENSIONS):
                for loop in node.generators:
                    self._assign(loop.target, any_item(script, self.value(loop.iter, scope), "a loop"), scope)
            parts = [self.value(part, scope) for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
            if isinstance(node, ast.NamedExpr):
                self._assign(node.target, parts[-1], scope)
        what = "a comprehension" if isinstance(node, _COMPREHENSIONS) else "this expression"
        may_refer_to = [] if isinstance(node, _NOT_ALIASING) else parts
        return unknown_from(node.lineno, what, operands=(), may_refer_to=may_refer_to)

    # Calls

    def _method_of_super(self, name: str, scope: Scope) -> BoundMethod | None:
        """Return `super().name`, or None outside a method."""
        caller = self._name(OWN_METHOD, scope)
        if not isinstance(caller, BoundMethod) or not caller.function or not caller.function.of_class:
            return None
        inherited = caller.function.of_class.member(name, inherited_only=True)
        return BoundMethod(caller.owner, name, inherited if isinstance(inherited, PythonFunction) else None)

    def _callee(self, node: ast.expr, scope: Scope) -> Value:
        """Evaluate what stands before a call's brackets. Here an undefined name is a function, and not a symbol."""
        if isinstance(node, ast.Name) and not scope_of(node.id, scope):
            return Imported("", node.id)
        if not isinstance(node, ast.Attribute):
            return self.value(node, scope)

        is_of_super = isinstance(node.value, ast.Call) and last_name(node.value.func) == "super"
        if is_of_super and (method := self._method_of_super(node.attr, scope)):
            return method
        owner = _as_module(self.value(node.value, scope))
        if isinstance(owner, Imported):
            return Imported(owner.module, node.attr)
        if isinstance(owner, Record | PythonClass):
            member = self._calls.member(owner, node.attr)
            if isinstance(member, BoundMethod | PythonFunction | PythonClass | Imported):
                return member
        return BoundMethod(owner, node.attr)

    def _arguments(self, node: ast.Call, scope: Scope) -> tuple[list[Value], dict[str, Value]]:
        """Return the positional and the named arguments of a call."""
        arguments = [self.value(argument, scope) for argument in node.args]
        named = {keyword.arg or UNPACKED: self.value(keyword.value, scope) for keyword in node.keywords}
        if any(isinstance(argument, ast.Starred) for argument in node.args):
            named[UNPACKED] = self._script.unknown("an argument with *", may_refer_to=arguments)
        # A `**kwargs` that is known to be empty adds nothing, as in `super().__init__(links, **kwargs)`.
        unpacked = named.get(UNPACKED)
        if isinstance(unpacked, Array) and not unpacked.items:
            del named[UNPACKED]
        return arguments, named

    def call(self, node: ast.Call, scope: Scope, is_result_used: bool) -> Value:
        """Evaluate a call. What it makes gets the call's own line, which in a long list is not the statement's."""
        statement_line = self._script.line
        callee = self._callee(node.func, scope)
        arguments, named = self._arguments(node, scope)
        self._script.line = node.lineno
        result = self._calls.call(callee, arguments, named, scope, is_result_used)
        self._script.line = statement_line
        return result
