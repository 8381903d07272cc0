"""Account for changes in place that cannot be followed.

There are two responses. To *invalidate* an object is to make it, or one property of it, unknown: a robot that needs it
is refused. To *doubt* an object is to keep its value and attach a warning. A change that would invalidate gives only
a doubt if it stands in a function that is never seen to be called.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

from ...formats.remarks import Doubt
from .script import IN_A_BLOCK, Scope, Script
from .values import (
    LINK_PROPERTIES,
    ROBOT_PROPERTIES,
    Array,
    Matrix,
    Mutable,
    Number,
    Pose,
    Record,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    Value,
    reachable,
)

IF_ITS_FUNCTION_IS_CALLED = "this would change the robot, if its function is called"


def with_doubt(value: Value, doubt: Doubt) -> Value:
    """Return a copy of a number or a MATLAB matrix with a doubt. A number that already gives a warning keeps that."""
    if isinstance(value, Matrix):
        return Matrix(tuple(tuple(with_doubt(item, doubt) for item in row) for row in value.rows))
    if isinstance(value, Number) and all(earlier.is_minor for earlier in value.doubts):
        return replace(value, doubts=frozenset({doubt}))
    return value


def _doubt_object(target: Mutable, doubt: Doubt) -> None:
    target.doubts.add(doubt)
    if isinstance(target, Array):
        # The numbers carry the doubt into whatever is built from them.
        target.items[:] = [with_doubt(item, doubt) for item in target.items]


def _sharing_memory_with(objects: Iterable[Mutable]) -> list[Array]:
    """Return the other arrays that share memory with any of `objects`: views and bases, at any remove."""
    arrays = [array for array in objects if isinstance(array, Array)]
    seen: set[Value] = set(arrays)
    stack = [neighbour for array in arrays for neighbour in (array.base, *array.views)]
    found = []
    while stack:
        array = stack.pop()
        if isinstance(array, Array) and array not in seen:
            seen.add(array)
            found.append(array)
            stack += [array.base, *array.views, *array.items]
    return found


def add_doubt(value: Value, doubt: Doubt) -> None:
    """Doubt every object in `value`, since any of them might have been changed."""
    targets = list(reachable(value, into_records=False))
    for target in targets + _sharing_memory_with(targets):
        # One doubt is enough, unless the new one is the first that gives a warning.
        is_first_warning = not doubt.is_minor and all(earlier.is_minor for earlier in target.doubts)
        if not target.doubts or is_first_warning:
            _doubt_object(target, doubt)


def doubt_all_variables(script: Script, scope: Scope, culprit: str) -> None:
    """Doubt a whole scope, for a `culprit` such as `eval`, `load` or another script, which may set any variable."""
    doubt = Doubt(script.line, f"`{culprit}` might change the robot, or what it is built from")
    script.count_copying(len(scope.variables))
    for name, value in scope.variables.items():
        add_doubt(value, doubt)
        scope.variables[name] = with_doubt(value, doubt)


def _invalidate(script: Script, target: Mutable, cause: Unknown, attribute: str = "") -> None:
    """Invalidate one `attribute` of a link or a robot, or the whole of any other object."""
    if script.predates_uncalled_function(target):
        _doubt_object(target, Doubt(script.line, IF_ITS_FUNCTION_IS_CALLED))
    elif isinstance(target, ToolboxLink | ToolboxRobot):
        target.properties[attribute] = replace(cause, may_refer_to=(target.properties.get(attribute),))
    elif target.invalidated_by is None:
        target.invalidated_by = cause


def is_change_certain(script: Script, target: Mutable) -> bool:
    """Return whether the present statement runs exactly once in the life of `target`, so that it can be followed."""
    return not script.predates_block(target) and not script.predates_uncalled_function(target)


def note_uncertain_change(script: Script, target: Mutable, attribute: str = "") -> None:
    """Account for a change of `target` for which `is_change_certain` is false."""
    _invalidate(script, target, script.unknown(IN_A_BLOCK), attribute)


def invalidate_attribute(script: Script, value: Value, attribute: str, cause: Unknown) -> None:
    """Account for setting an attribute of an unknown object in `value`, as in `links[n].offset = x`."""
    for target in list(reachable(value)):
        script.count_work(1)
        is_of_a_link = isinstance(target, ToolboxLink) and attribute in LINK_PROPERTIES
        is_of_a_robot = isinstance(target, ToolboxRobot) and attribute in ROBOT_PROPERTIES
        if is_of_a_link or is_of_a_robot:
            _invalidate(script, target, cause, attribute)
        elif isinstance(target, Record) and attribute in target.fields:
            if script.predates_uncalled_function(target):
                continue
            target.fields[attribute] = replace(cause, may_refer_to=(target.fields[attribute],))


def invalidate_elements(script: Script, value: Value, cause: Unknown) -> None:
    """Account for setting an unknown element, as in `dh[n] = x`. This reaches all that shares memory with `value`."""
    seen, stack = set(), [value]
    while stack:
        value = stack.pop()
        if id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, Array):
            _invalidate(script, value, cause)
            stack += [*value.items, *value.views, value.base]
        elif isinstance(value, Pose):
            _invalidate(script, value, cause)
            stack.append(value.view_of)
        elif isinstance(value, Unknown):
            stack += value.may_refer_to


def invalidate_stale_views(script: Script, array: Array, changed_positions: Collection[int] | None) -> None:
    """Invalidate the arrays that share memory with a vector that has changed, since they have its old elements.

    A column that has none of the `changed_positions` stays valid. None means that any position may have changed.
    """
    if array.base:
        stale = _sharing_memory_with([array])
    else:
        stale = list(array.views)
        if changed_positions is not None:
            stale = [view for view in stale if view.column is None or view.column in changed_positions]
        # The list grows while it is walked, by the views of views.
        seen = set(stale)
        for view in stale:
            stale += [inner for inner in view.views if inner not in seen]
            seen.update(view.views)
    script.count_copying(len(stale))
    for other in stale:
        _invalidate(script, other, script.unknown("what is set through a view of an array"))


def invalidate_list(script: Script, value: Value, cause: Unknown) -> None:
    """Account for adding, removing or moving items, as in `links.reverse()`. A list's items themselves stay valid."""
    if isinstance(value, Array) and value.is_list:
        _invalidate(script, value, cause)
        invalidate_stale_views(script, value, changed_positions=None)
    else:
        invalidate_elements(script, value, cause)
