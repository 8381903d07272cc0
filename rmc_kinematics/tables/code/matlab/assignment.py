"""Follow an assignment to a part of a MATLAB variable, as in `dh(2, 1) = x` or `robot.links(2).offset = x`.

The target is a variable and a *path* of indexes and fields. `assign_at_path` walks down the path and rebuilds each
container on the way back up. MATLAB copies a matrix or a structure when it is changed. Links, robots and the objects
of the script's class are handles, which are changed in place under all their names.
"""

import math
from dataclasses import replace

from ..arithmetic import number
from ..changes import invalidate_attribute
from ..script import Script
from ..toolbox import get_property, set_property
from ..values import (
    KINEMATIC_PROPERTIES,
    Array,
    Matrix,
    Pose,
    Record,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    Value,
    has_links,
)
from ..variables import set_field
from .matrices import Index, as_array, as_matrix, elements_at, places_of, with_values

# One step of a path: the name of a field, or the indexes in one pair of brackets.
Accessor = str | list[Index]
ANY_INDEX: Accessor = [None]
ANY_FIELD: Accessor = ""


def _limits_of(link: ToolboxLink) -> tuple[Value, ...]:
    """Return a link's row of `robot.qlim`."""
    limits = link.properties.get("qlim")
    if limits is None or (isinstance(limits, Array) and not limits.items):
        return number(-math.inf), number(math.inf)
    if isinstance(limits, Array) and len(limits.items) == 2:
        return tuple(limits.items)
    # Limits that are not a known pair stand at both ends, so that a robot which needs them is refused.
    return limits, limits


def property_of(script: Script, owner: ToolboxLink | ToolboxRobot, name: str) -> Value:
    """Return `owner.name`, with an array as a MATLAB matrix. A robot's `qlim` has a row for each link."""
    links = owner.properties.get("links")
    if name == "qlim" and isinstance(links, Array) and all(isinstance(link, ToolboxLink) for link in links.items):
        return Matrix(tuple(map(_limits_of, links.items)))
    value = get_property(script, owner, name)
    return as_matrix(value) if isinstance(value, Array) else value


def _assign_in_property(
    script: Script, owner: ToolboxLink | ToolboxRobot, name: str, rest: list[Accessor], value: Value
) -> None:
    """Follow `owner.name<rest> = value`."""
    if rest:
        if name not in KINEMATIC_PROPERTIES:
            return
        old = property_of(script, owner, name)
        value = assign_at_path(script, old, rest, value)
        if value is old:  # A handle inside it was changed in place.
            return
    set_property(script, owner, name, as_array(value))


def _copy_of_structure(script: Script, structure: Record) -> Record:
    """Return a copy, which replaces the original among the records that are searched for tables."""
    copy = script.new_record()
    copy.fields, copy.lines = dict(structure.fields), dict(structure.lines)
    script.count_copying(len(copy.fields))
    script.records = [record for record in script.records if record is not structure]
    return copy


def _assign_in_field(script: Script, old: Value, name: str, rest: list[Accessor], value: Value) -> Record:
    """Follow `old.name<rest> = value`. If `old` is not a record, this makes a new structure."""
    if not isinstance(old, Record):
        record = script.new_record()
    elif old.of_class:
        record = old
    else:
        record = _copy_of_structure(script, old)
    old_field = record.fields.get(name)
    new_field = assign_at_path(script, old_field, rest, value)
    if new_field is not old_field:
        set_field(script, record, name, new_field)
    return record


def _assign_in_matrix(script: Script, old: Value, indexes: list[Index], rest: list[Accessor], value: Value) -> Value:
    """Follow `old(indexes)<rest> = value`, or return None if that cannot be done."""
    if isinstance(old, Unknown | Pose):
        return None
    matrix = as_matrix(old)
    places = places_of(matrix, indexes)
    if places is None:
        return None
    if rest:
        element = elements_at(matrix, places)
        value = assign_at_path(script, element, rest, value)
        if value is element:  # It is a handle, and was changed in place.
            return old
    script.count_copying(len(matrix.items))
    if isinstance(value, Matrix) and not value.rows:  # `= []` deletes elements.
        return None
    # One element of a cell array may hold a whole matrix.
    is_one_element = all(isinstance(index, int) for index in indexes)
    values = [value] if is_one_element else as_matrix(value).items
    return with_values(matrix, places, values, script.line)


def _assign_at_unknown_place(script: Script, old: Value, path: list[Accessor], value: Value) -> Value:
    """Invalidate what an assignment that is not followed may have changed, and return the variable's new value."""
    fields = [accessor for accessor in path if isinstance(accessor, str)]
    cause = script.unknown("what is set by this index or range", [value] if isinstance(value, Unknown) else [])
    if fields and has_links(old):
        # `robot(i).links(j).m = x` sets only the last field, and leaves the variable itself as it is.
        names = KINEMATIC_PROPERTIES if fields[-1] == ANY_FIELD else (fields[-1],)
        for name in names:
            invalidate_attribute(script, old, name, cause)
        return old
    if isinstance(old, Unknown):
        cause = old
    return replace(cause, may_refer_to=(old, value), joint=None)


def assign_at_path(script: Script, old: Value, path: list[Accessor], value: Value) -> Value:
    """Return the new value of a variable that held `old`, once `value` is assigned at the end of `path`."""
    if not path:
        return value
    accessor, *rest = path
    if isinstance(accessor, list):
        new = _assign_in_matrix(script, old, accessor, rest, value)
        return _assign_at_unknown_place(script, old, path, value) if new is None else new

    if isinstance(old, Matrix) and old.shape == (1, 1):
        old = old.items[0]
    if accessor == ANY_FIELD or isinstance(old, Pose):
        return _assign_at_unknown_place(script, old, path, value)
    if isinstance(old, ToolboxLink | ToolboxRobot):
        _assign_in_property(script, old, accessor, rest, value)
        return old
    if isinstance(old, Record) or not has_links(old):
        return _assign_in_field(script, old, accessor, rest, value)
    # This is an array of links, or an unknown value that may be a link.
    return _assign_at_unknown_place(script, old, path, value)
