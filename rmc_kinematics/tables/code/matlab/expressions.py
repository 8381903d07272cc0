"""Evaluate a MATLAB expression, as far as its value can be known without running the script.

The syntax alone does not say what an expression does: `x(2)` indexes a variable but calls a function, and `a.b` reads
a field but calls a method. `MatlabEvaluator.results` decides between these.
"""

from collections.abc import Callable

from ..arithmetic import CONSTANTS, negate, number
from ..joint_variables import is_a_joint_vector, joint_by_index, joint_by_name
from ..poses import as_pose, compose
from ..script import Scope, Script
from ..toolbox import add_unreadable_robot, attribute_of_unknown
from ..unknown_calls import call_unknown, is_harmless
from ..values import (
    KINEMATIC_PROPERTIES,
    LARGEST_TABLE,
    Matrix,
    Number,
    Pose,
    Record,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    Value,
    has_links,
    whole_number,
)
from . import syntax
from .assignment import property_of
from .library import call_library
from .links import LINK_CLASSES
from .matrices import (
    ALL,
    Index,
    as_array,
    as_matrix,
    combine_matrices,
    concatenate,
    elements_at,
    map_elements,
    places_of,
    transposed,
)
from .namespace import FileNamespace

# `robot.name(2)` indexes a property if it has one of these names. With any other name it calls a method.
_PROPERTIES = (*KINEMATIC_PROPERTIES, "n", "name", "m", "r", "I", "faces", "points", "gravity", "model")
# MATLAB gives these names a value at run time, so they are not symbols.
_RUN_TIME_NAMES = ("end", "nargin", "nargout", "varargin", "rand")

# This callback interprets one of the script's functions with the given arguments, and returns its outputs.
RunFunction = Callable[[syntax.MatlabFunction, list[Value]], list[Value]]


def _position_in_vector(indexes: list[Index]) -> int | None:
    """Return the k of `q(k)`, `q(k, 1)` or `q(1, k)`, or None for any other indexes."""
    positions = [index for index in indexes if isinstance(index, int)]
    if len(positions) == len(indexes) and (len(positions) == 1 or 1 in positions):
        return max(positions)
    return None


def _may_be_toolbox_method(owner: Value, name: str) -> bool:
    return isinstance(owner, ToolboxLink | ToolboxRobot | Unknown) and name not in _PROPERTIES


def _operation(script: Script, sign: str, operands: list[Value]) -> Value:
    """Apply the `sign` of a `syntax.Operation` to its one or two operands."""
    # One scalar is free, since the limit on tokens already bounds those.
    script.count_work(max(len(as_matrix(operand).items) for operand in operands) - 1)
    if sign == "'":
        (operand,) = operands
        if isinstance(operand, Pose):
            return script.unknown("a transposed pose")
        return transposed(operand) if isinstance(operand, Matrix) else operand
    if any(isinstance(operand, ToolboxLink | ToolboxRobot) for operand in operands):
        return add_unreadable_robot(script, "a sum or product of links", operands)
    if len(operands) == 1:
        return map_elements(lambda element: negate(element, script.line), operands[0])
    left, right = operands
    if isinstance(left, Pose) or isinstance(right, Pose):
        left, right = as_pose(as_array(left)), as_pose(as_array(right))
        if sign == "*" and isinstance(left, Pose) and isinstance(right, Pose):
            return compose(left, right)
        return script.unknown("this arithmetic on a pose", operands)
    return combine_matrices(sign, left, right, script.line)


class MatlabEvaluator:
    """Evaluates expressions, and calls back `run_function` for the script's own functions."""

    def __init__(self, script: Script, namespace: FileNamespace, run_function: RunFunction) -> None:
        self._script = script
        self._namespace = namespace
        self._run_function = run_function

    def value(self, node: syntax.Expression, scope: Scope) -> Value:
        """Return the abstract value of an expression, and apply the side effects of any calls in it."""
        if isinstance(node, syntax.Literal):
            return node.value if isinstance(node.value, str) else number(node.value)
        if isinstance(node, syntax.Name):
            return self._name(node.name, scope)
        if isinstance(node, syntax.Index | syntax.Field):
            return self.results(node, scope, is_result_used=True)[0]
        if isinstance(node, syntax.Brackets):
            return self._brackets(node, scope)
        if isinstance(node, syntax.Operation):
            return _operation(self._script, node.sign, [self.value(operand, scope) for operand in node.operands])
        if isinstance(node, syntax.Range):
            return self._unfollowed(syntax.Unfollowed("a range", (node.first, node.last)), scope)
        if isinstance(node, syntax.Comparison):
            return self._unfollowed(syntax.Unfollowed("a comparison", (node.left, node.right)), scope)
        if isinstance(node, syntax.Unfollowed):
            return self._unfollowed(node, scope)
        return self._script.unknown("this index")  # A `:` has no value by itself.

    def _name(self, name: str, scope: Scope) -> Value:
        """Return a variable's value or a function's result. Any other name is a constant such as `pi`, or a symbol."""
        namespace = self._namespace
        if namespace.is_variable(name, scope):
            return joint_by_name(name, namespace.scope_of(name, scope).variables[name])
        if name in namespace.functions:
            return self._run_function(namespace.functions[name], [])[0]
        if name in _RUN_TIME_NAMES or not name.isascii() or name.startswith("_"):
            return self._script.unknown(f"`{name}`")
        return CONSTANTS.get(name) or joint_by_name(name, Number(name))

    def _brackets(self, node: syntax.Brackets, scope: Scope) -> Value:
        rows = [[self.value(element, scope) for element in row] for row in node.rows]
        self._script.count_work(sum(len(as_matrix(part).items) for row in rows for part in row))
        # A cell array keeps each part whole, where a matrix concatenates them.
        if node.is_cell and len({len(row) for row in rows}) == 1:
            return Matrix(tuple(map(tuple, rows)))
        return concatenate(rows, self._script.line)

    def _unfollowed(self, node: syntax.Unfollowed, scope: Scope) -> Value:
        """Return an unknown value. The expression's parts are read as a block, for their side effects."""
        script = self._script
        with script.block(scope):
            parts = [self.value(part, scope) for part in node.parts]
        if node.what == syntax.UNPARSED:
            # It might make a robot, or do anything else with the variables that it names.
            names = [syntax.last_name(part) for part in node.parts]
            if any(name == "SerialLink" or name in LINK_CLASSES for name in names):
                return add_unreadable_robot(script, node.what, parts)
            if not any(map(is_harmless, names)):
                call_unknown(script, node.what, parts, is_result_used=True)
        return script.unknown(node.what)

    # Indexes and fields

    def _index(self, node: syntax.Expression, scope: Scope) -> Index:
        if isinstance(node, syntax.Colon):
            return ALL
        if not isinstance(node, syntax.Range):
            return whole_number(self.value(node, scope))
        first = whole_number(self.value(node.first, scope))
        last = whole_number(self.value(node.last, scope))
        if first is not None and last is not None and 1 <= first <= last < LARGEST_TABLE:
            return slice(first, last)
        return None

    def indexes(self, node: syntax.Index, scope: Scope) -> list[Index]:
        """Evaluate the arguments of `base(arguments)` as indexes."""
        return [self._index(argument, scope) for argument in node.arguments]

    def _element(self, container: Value, node: syntax.Index, scope: Scope) -> Value:
        """Return `container(indexes)`, where `container` is the value of `node.base`."""
        indexes = self.indexes(node, scope)
        if not indexes:
            return container
        element = None
        # A symbol may stand for a whole vector, so it does not count as a 1x1 matrix.
        is_symbol = isinstance(container, Number) and container.value is None
        if not is_symbol and not isinstance(container, Unknown | Pose):
            matrix = as_matrix(container)
            if places := places_of(matrix, indexes):
                element = elements_at(matrix, places)
        if element is None:
            handles = [container] if has_links(container) else []
            element = self._script.unknown("this index", [container], may_refer_to=handles)
        return joint_by_index(syntax.last_name(node.base), _position_in_vector(indexes), element)

    def _field(self, owner: Value, name: str) -> Value:
        if isinstance(owner, Record):
            if name in owner.fields:
                return joint_by_name(name, owner.fields[name])
            return Unknown(self._script.line, f"`{name}`", is_inherited=owner is self._namespace.instance)
        if isinstance(owner, ToolboxLink | ToolboxRobot):
            return property_of(self._script, owner, name)
        if isinstance(owner, Pose) and name == "T":  # This is the 4x4 matrix of an SE3.
            return owner
        return attribute_of_unknown(self._script, owner, name)

    # Calls

    def results(self, node: syntax.Index | syntax.Field, scope: Scope, is_result_used: bool) -> list[Value]:
        """Evaluate an expression that may be a call, and return its outputs. Any other has just one."""
        if isinstance(node, syntax.Field):
            return self._field_or_method(node, scope, is_result_used)
        if isinstance(node.base, syntax.Field):
            return self._indexed_field_or_method(node, node.base, scope, is_result_used)
        name = syntax.last_name(node.base)
        # `q(2)` is a joint variable even if q is undefined.
        if not name or self._namespace.is_variable(name, scope) or is_a_joint_vector(name):
            return [self._element(self.value(node.base, scope), node, scope)]
        return self._call_with_brackets(name, [], node, scope, is_result_used)

    def _is_own_method(self, owner: Value, name: str) -> bool:
        return owner is self._namespace.instance and name in self._namespace.functions

    def _field_or_method(self, node: syntax.Field, scope: Scope, is_result_used: bool) -> list[Value]:
        """Evaluate `owner.name`. As a statement by itself, as in `robot.teach`, it is a call."""
        owner, name = self.value(node.base, scope), node.name
        if self._is_own_method(owner, name) or (_may_be_toolbox_method(owner, name) and not is_result_used):
            return self._call(name, [owner], scope, is_result_used)
        return [self._field(owner, name)]

    def _indexed_field_or_method(
        self, node: syntax.Index, field: syntax.Field, scope: Scope, is_result_used: bool
    ) -> list[Value]:
        """Evaluate `owner.name(arguments)`."""
        owner, name = self.value(field.base, scope), field.name
        if self._is_own_method(owner, name) or _may_be_toolbox_method(owner, name):
            return self._call_with_brackets(name, [owner], node, scope, is_result_used)
        # The undefined `SE3` of `SE3.Rx(angle)` evaluates to a symbol, but is a class or a package.
        is_package = isinstance(owner, Number) and owner.text.isidentifier()
        if is_package and not is_a_joint_vector(name):
            return self._call_with_brackets(name, [], node, scope, is_result_used)
        return [self._element(self._field(owner, name), node, scope)]

    def _call_with_brackets(
        self, name: str, receiver: list[Value], node: syntax.Index, scope: Scope, is_result_used: bool
    ) -> list[Value]:
        """Call `name` with the arguments of `node`. For a method, `receiver` has its object, which comes first."""
        arguments = receiver + [self.value(argument, scope) for argument in node.arguments]
        # What the call makes gets the call's own line, which in a long matrix is not the statement's.
        self._script.line = node.line
        return self._call(name, arguments, scope, is_result_used)

    def _call(self, name: str, arguments: list[Value], scope: Scope, is_result_used: bool) -> list[Value]:
        script = self._script
        script.calls.setdefault(name, script.line)
        function = self._namespace.functions.get(name)
        if function and script.can_follow(function):
            return self._run_function(function, arguments)
        result = call_library(script, scope, name, arguments, is_result_used)
        # An undefined `theta(2)` looks like a call, but is an element of an argument or of a symbol.
        position = whole_number(arguments[0]) if len(arguments) == 1 else None
        return [joint_by_index(name, position, result)]
