"""Assign a value to a variable or to a record's field, in a Python or MATLAB script that is read but not run.

An "uncalled function" is one that the script is not seen to call. If it replaces a value, either the old or the new one
may be the robot's. So the old one is kept for the search for tables, with a warning.
"""

import re
from dataclasses import replace

from ...errors import KinematicsError
from ...formats.notation.expression import parse
from ...formats.notation.units import UNIT_WORDS
from ...formats.remarks import Doubt
from ...formats.symbols import Definition
from .changes import IF_ITS_FUNCTION_IS_CALLED, add_doubt, invalidate_attribute, with_doubt
from .joint_variables import is_a_joint_vector, joint_by_name
from .script import Scope, Script
from .values import Array, Matrix, Number, Record, ToolboxRobot, Unknown, Value, has_links, next_timestamp, reachable

# In a table's cell, `q2`, `theta_i` and `var` mean a joint variable, and `na` means that the cell is empty.
_RESERVED_IN_CELLS = re.compile(r"(?i)(?:q|th|theta|teta)_?(?:\d*|i)|var|variable|na|_.*")


def _can_name_a_symbol(name: str) -> bool:
    """Return whether the table reader would take this name in a cell for a plain symbol."""
    if name.lower() in UNIT_WORDS or _RESERVED_IN_CELLS.fullmatch(name):
        return False
    try:
        return parse(name).kind == "symbol"
    except KinematicsError:
        return False


def _is_a_named_constant(script: Script, name: str, value: Value) -> bool:
    """Return whether `name = value` defines a dimension of the robot, as `L1 = 0.2` does if L1 is assigned once."""
    if not isinstance(value, Number) or script.assignment_counts[name] > 1:
        return False
    # A symbol would hide that an angle is in radians, or that it depends on a joint.
    if value.pi_power or value.joint:
        return False
    # `mdh = 1` is a switch, but `L1 = 1` is a length.
    is_a_flag = value.text in ("0", "1") and not re.search(r"\d", name)
    return not is_a_flag and value.text != name and _can_name_a_symbol(name)


def _as_symbol(script: Script, name: str, value: Number) -> Number:
    """Define `name` as a symbol, which the option `values` can change and formulas show, and return it by that name."""
    try:
        definition = Definition(name, parse(value.text), script.line)
    except KinematicsError:
        return value
    first_definition = script.definitions.setdefault(name, definition)
    if first_definition.expression != definition.expression:
        # This is a function's argument, which had another value in an earlier call.
        return value
    return replace(value, text=name)


def _possible_robots(value: Value) -> list[ToolboxRobot]:
    """Return the robots that a value is or may be."""
    if isinstance(value, Unknown):
        return [robot for part in value.may_refer_to for robot in _possible_robots(part)]
    return [value] if isinstance(value, ToolboxRobot) else []


def _note_replaced_robots(script: Script, name: str, old: Value, new: Value) -> None:
    """Mark the robot that `name` held as unreadable or doubtful, if the script may end with another in its place."""
    old_robots = _possible_robots(old)
    may_be_another_robot = any(robot not in old_robots for robot in _possible_robots(new))
    for robot in old_robots:
        if isinstance(new, Unknown) and may_be_another_robot:
            # `if long: robot = DHRobot(...)`
            invalidate_attribute(script, robot, "links", script.unknown(new.what))
        elif isinstance(new, ToolboxRobot) and isinstance(new.properties["links"], Unknown):
            # `robot = DHRobot(read_links())`
            invalidate_attribute(script, robot, "links", new.properties["links"])
        elif isinstance(new, Unknown) and not new.may_refer_to and robot is old:
            # `robot = load()`
            robot.doubts.add(Doubt(script.line, f"`{name}` gets a value here that only running the file would show"))


def bind(script: Script, scope: Scope, name: str, value: Value) -> None:
    """Give a variable its value."""
    old = scope.variables.get(name)
    _note_replaced_robots(script, name, old, value)
    if isinstance(value, Unknown):
        if isinstance(old, Array | Matrix):
            value = replace(value, replaces=old)
        elif isinstance(old, Unknown):
            value = replace(value, replaces=old.replaces)
    elif _is_a_named_constant(script, name, value):
        value = _as_symbol(script, name, value)
    scope.variables[name] = value
    scope.lines[name] = script.line
    scope.set_at[name] = next_timestamp()


def _known_numbers(value: Value) -> list[float]:
    """Return the values of a number, or of the numbers in a vector or a matrix, apart from joint variables."""
    elements = [value]
    for _ in range(2):  # A matrix is flattened into its rows, and those into their elements.
        elements = [part for item in elements for part in (item.items if isinstance(item, Array | Matrix) else [item])]
    return [item.value for item in elements if isinstance(item, Number) and item.value is not None and not item.joint]


def _keep_for_search(script: Script, name: str, old: Value, line: int) -> None:
    """Keep a replaced value in a scope of its own. The script cannot see it, but the search for tables does."""
    archive = script.new_scope()
    archive.variables[name] = old
    archive.lines[name] = line


def _doubt_old_and_new(script: Script, name: str, old: Value, new: Value) -> Value:
    """Doubt `old` and `new`, since an uncalled function replaces one by the other. Return the doubted `new`."""
    # With a second robot, the user must choose one by the option `table`, so that needs no warning.
    if any(isinstance(part, ToolboxRobot) for part in reachable(new)):
        return new
    doubt = Doubt(script.line, IF_ITS_FUNCTION_IS_CALLED)
    add_doubt(old, doubt)
    # Zeros only hold a place until the function is called, and the values of joints are no part of the robot.
    old_numbers = [] if is_a_joint_vector(name) else _known_numbers(joint_by_name(name, old))
    if not any(old_numbers) or old_numbers == _known_numbers(new):
        return new
    add_doubt(new, doubt)
    return with_doubt(new, doubt)


def uncalled_function_replaces_numbers(script: Script, owner: Scope, name: str) -> bool:
    """Return whether an uncalled function is about to replace numbers, other than zeros, that were set before it."""
    return script.is_set_before_uncalled_function(owner, name) and any(_known_numbers(owner.variables.get(name)))


def prepare_outer_assignment(script: Script, owner: Scope, name: str, new: Value) -> Value:
    """Return the value to give a global or a class variable. If an uncalled function sets it, keep the old one too."""
    old = owner.variables.get(name)
    if uncalled_function_replaces_numbers(script, owner, name):
        doubted = with_doubt(old, Doubt(script.line, IF_ITS_FUNCTION_IS_CALLED))
        _keep_for_search(script, name, doubted, owner.lines.get(name, script.line))
        return _doubt_old_and_new(script, name, old, new)
    replaces_links = script.is_set_before_uncalled_function(owner, name) and has_links(old) and has_links(new)
    if replaces_links and not _possible_robots(new):
        add_doubt(new, Doubt(script.line, IF_ITS_FUNCTION_IS_CALLED))
    return new


def set_field(script: Script, record: Record, name: str, value: Value) -> None:
    """Give a record's field its value."""
    old = record.fields.get(name)
    if script.predates_uncalled_function(record) and name in record.fields:
        # This method may never be called, so the old value may be the real one.
        _keep_for_search(script, name, old, record.lines.get(name, script.line))
        value = _doubt_old_and_new(script, name, old, value)
    elif script.predates_block(record):
        value = script.either(old, value)
    _note_replaced_robots(script, name, old, value)
    record.fields[name] = value
    record.lines[name] = script.line


def forget_loop_variables(script: Script, scope: Scope, assigned_in_loop: set[str]) -> None:
    """Make the variables that a loop assigns unknown from its start, since a later pass sees their new values."""
    for name in assigned_in_loop & scope.variables.keys():
        scope.variables[name] = script.either(scope.variables[name], None)
