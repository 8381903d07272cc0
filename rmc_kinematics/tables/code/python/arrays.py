"""Follow indexing, assignment, methods and arithmetic on Python's lists and numpy's arrays.

A numpy view, such as a column, gets its own `Array` that is linked to its base. A change to one is not carried into the
other. The one that is changed stays valid, and the other is invalidated.
"""

from ....formats.remarks import Doubt
from ..arithmetic import combine
from ..changes import (
    invalidate_elements,
    invalidate_list,
    invalidate_stale_views,
    is_change_certain,
    note_uncertain_change,
    with_doubt,
)
from ..poses import as_pose, compose
from ..script import MAX_VALUES, Script
from ..toolbox import add_unreadable_robot
from ..unknown_calls import call_unknown
from ..values import (
    Array,
    Number,
    Pose,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    Value,
    has_links,
    is_known_array,
    reachable,
    whole_number,
)

# One index of a subscript: a position counted from 0, `ALL` for a bare `:`, or None for anything else.
Index = int | slice | None
ALL = slice(None)
_CHANGING_METHODS = {"append", "extend", "insert", "pop", "remove", "reverse", "clear", "sort", "fill", "resize", "put"}
_CHANGING_METHODS |= {"itemset", "row_op", "col_op", "row_swap", "col_swap", "row_del", "col_del"}
_CHANGING_METHODS |= {"__setitem__", "__delitem__", "__iadd__", "__isub__", "__imul__", "__itruediv__"}
# The results of these share their elements with the owner.
_ALIASING_METHODS = ("reshape", "ravel", "view", "transpose", "squeeze", "values", "items", "get")
# `[0] * n` is followed only up to this length, so that one line cannot use up the limit on work.
_LONGEST_REPETITION = MAX_VALUES // 100


def copy_of(script: Script, value: Value, is_list: bool = False) -> Value:
    """Return a copy of a vector or a matrix, as lists or as a numpy array."""
    copy = script.copy_arrays(value)
    if isinstance(copy, Array):
        copy.is_list = is_list
        for row in copy.items:
            if isinstance(row, Array):
                row.is_list = is_list
    return copy


def as_integer_array(array: Value) -> Value:
    """Mark a new vector or matrix as one that numpy stores as integers, and return it."""
    for part in reachable(array):
        if isinstance(part, Array):
            part.holds_integers = True
    return array


def copy_of_same_type(script: Script, array: Array) -> Value:
    """Return a copy that is a list, a numpy array of floats or one of integers, just as `array` is."""
    copy = copy_of(script, array, is_list=array.is_list)
    return as_integer_array(copy) if array.holds_integers else copy


def is_matrix(value: Value) -> bool:
    """Return whether a value is a known array of one or more known rows."""
    return is_known_array(value) and bool(value.items) and all(map(is_known_array, value.items))


# Reading


def _column_view(matrix: Array, position: int) -> Array:
    """Return `matrix[:, position]`, and link it to the rows whose elements it copies."""
    items = [row.items[position] for row in matrix.items]
    column = position % len(matrix.items[0].items)
    view = Array(items, made_at=matrix.made_at, base=matrix, column=column)
    for row in matrix.items:
        row.views.append(view)
    return view


def transposed(array: Array) -> Array:
    """Return `array.T`. As in numpy, it is a view, and a vector is its own transpose."""
    if not is_matrix(array):
        return array
    width = min(len(row.items) for row in array.items)
    return Array([_column_view(array, position) for position in range(width)], made_at=array.made_at, base=array)


def _indexable(container: Value) -> Value:
    """The Toolbox lets `robot[i]` stand for `robot.links[i]`."""
    return container.properties["links"] if isinstance(container, ToolboxRobot) else container


def _is_valid_position(array: Value, index: Index) -> bool:
    return is_known_array(array) and isinstance(index, int) and -len(array.items) <= index < len(array.items)


def any_item(script: Script, container: Value, what: str) -> Unknown:
    """Return an unknown element or slice. That of a list refers to its items, and that of a numpy array is a view."""
    container = _indexable(container)
    is_list = isinstance(container, Array) and container.is_list
    return script.unknown(what, [container], may_refer_to=container.items if is_list else [container])


def item_of(script: Script, container: Value, indexes: list[Index]) -> Value:
    """Return `container[indexes]`. An element, a row and a column are followed."""
    container = _indexable(container)
    first, *rest = indexes or [None]
    if _is_valid_position(container, first):
        item = container.items[first]
        if not rest or rest == [ALL]:  # `dh[1]` or `dh[1, :]`
            return item
        return item_of(script, item, rest)
    if first == ALL and len(rest) == 1 and is_matrix(container):  # `dh[:, 3]`
        (column,) = rest
        if isinstance(column, int) and all(_is_valid_position(row, column) for row in container.items):
            return _column_view(container, column)
    return any_item(script, container, "this index or slice")


# Writing. Each `_store...` function returns whether it could follow the assignment.


def _with_doubt_of_decimals(script: Script, item: Value) -> Value:
    """Doubt a number that is stored in an array of integers, unless it is whole."""
    if not isinstance(item, Number) or item.value is None or item.value.is_integer():
        return item
    text = "numpy would cut off these decimals, since the array holds integers; they were kept"
    return with_doubt(item, Doubt(script.line, text))


def _overwrite(script: Script, array: Array, items: list[Value]) -> None:
    """Give an array new items in place, and invalidate the arrays that have copies of the old ones."""
    is_certain = is_change_certain(script, array)
    if array.base or array.views:
        changed = {position for position, (old, new) in enumerate(zip(array.items, items)) if old is not new}
        invalidate_stale_views(script, array, changed if is_certain else None)
    if array.holds_integers:
        items = [_with_doubt_of_decimals(script, item) for item in items]
    if is_certain:
        array.items[:] = items
        return
    note_uncertain_change(script, array)
    if array.invalidated_by:
        # After `if long: links.append(extra)`, the list is invalid. It still gets `extra`, so that a later
        # `links[n].a = 0` invalidates that link too.
        appended = items[len(array.items) :]
        array.items += appended


def _store_all(script: Script, array: Array, value: Value) -> bool:
    """Follow `array[:] = value`. numpy broadcasts a scalar, and keeps a matrix's rows in place."""
    if isinstance(value, Number) and not array.is_list:
        value = Array([value] * len(array.items))
    if not is_known_array(value) or not is_known_array(array) or len(value.items) != len(array.items):
        return False
    if is_matrix(array) and not array.is_list:
        return all(_store_all(script, row, new_row) for row, new_row in zip(array.items, value.items))
    _overwrite(script, array, list(value.items))
    return True


def _store_at_position(script: Script, array: Array, position: int, rest: list[Index], value: Value) -> bool:
    """Follow `array[position] = value`, or `array[position, rest] = value`."""
    item = array.items[position]
    if rest:
        return _store(script, item, rest, value)
    if isinstance(item, Array) and not array.is_list:
        # numpy copies the value into the row, where a list would refer to the value instead.
        return _store_all(script, item, value)
    items = list(array.items)
    items[position] = value
    _overwrite(script, array, items)
    return True


def _store_in_each_row(script: Script, matrix: Array, rest: list[Index], value: Value) -> bool:
    """Follow `matrix[:, rest] = value`."""
    if not is_matrix(matrix) or isinstance(value, Unknown):
        return False
    column = value.items if is_known_array(value) else [value] * len(matrix.items)
    if len(column) != len(matrix.items):
        return False
    return all(_store(script, row, rest, element) for row, element in zip(matrix.items, column))


def _store(script: Script, container: Value, indexes: list[Index], value: Value) -> bool:
    first, *rest = indexes or [None]
    if isinstance(first, int) and _is_valid_position(container, first):
        return _store_at_position(script, container, first, rest, value)
    if first != ALL or not isinstance(container, Array):
        return False
    if rest:
        return _store_in_each_row(script, container, rest, value)
    return _store_all(script, container, value)


def store_item(script: Script, container: Value, indexes: list[Index], value: Value) -> None:
    """Follow `container[indexes] = value`, or else invalidate the container."""
    container = _indexable(container)
    cause = script.unknown("what is set by this index or slice", [value] if isinstance(value, Unknown) else [])
    if not _store(script, container, indexes, value):
        invalidate_elements(script, container, cause)


def change_in_place(script: Script, array: Array, result: Value) -> None:
    """Store the `result` of `array += ...` or the like. Only a list may change its length."""
    if array.is_list and isinstance(result, Array) and result.is_list:
        _overwrite(script, array, list(result.items))
    else:
        store_item(script, array, [ALL], result)


def call_method(script: Script, owner: Value, name: str, arguments: list[Value], is_result_used: bool) -> Value:
    """Return the result of `owner.name(arguments)`, for a method that the script does not define."""
    if is_known_array(owner):
        if name == "append" and len(arguments) == 1:
            _overwrite(script, owner, owner.items + arguments)
            return None
        if name == "extend" and len(arguments) == 1 and is_known_array(more := arguments[0]):
            script.count_work(len(more.items))
            _overwrite(script, owner, owner.items + more.items)
            return None
        if name == "copy" and owner.is_list:  # A list's copy is shallow.
            return Array(list(owner.items), is_list=True)
        if name == "copy":
            return copy_of_same_type(script, owner)
        if name == "tolist":
            return copy_of(script, owner, is_list=True)
    if name in _CHANGING_METHODS and isinstance(owner, Array | Unknown | Pose):
        result = any_item(script, owner, f"the result of `{name}`")  # `pop` returns an item.
        invalidate_list(script, owner, script.unknown(f"what `{name}` does to the list"))
        return result
    if name in _ALIASING_METHODS:
        return script.unknown(f"the result of `{name}`", may_refer_to=[owner])
    # The other methods of an array only read it, but those of a link or a robot might change it.
    at_risk = [owner, *arguments] if has_links(owner) else arguments
    return call_unknown(script, name, at_risk, is_result_used)


# Arithmetic


def _is_known_list(value: Value) -> bool:
    return is_known_array(value) and value.is_list


def _repeated_list(left: Value, right: Value) -> Array | None:
    """Return `[0] * 6` or `6 * [0]`, or None if the product is not such a repetition."""
    for items, factor in ((left, right), (right, left)):
        count = whole_number(factor)
        if _is_known_list(items) and count is not None and count * len(items.items) < _LONGEST_REPETITION:
            return Array(items.items * count, is_list=True)
    return None


def _is_of_integers(value: Value) -> bool:
    """Return whether a value is an `int`, or a numpy array of integers."""
    if isinstance(value, Number):
        return value.is_python_int
    return isinstance(value, Array) and value.holds_integers


def _is_links(value: Value) -> bool:
    return isinstance(value, ToolboxLink | ToolboxRobot) or (isinstance(value, Array) and has_links(value))


def _product_of_poses(sign: str, left: Value, right: Value) -> Pose | None:
    """Return `left @ right` for any two poses, or `left * right` for two SE3. Otherwise return None."""
    if not isinstance(left, Pose) and not isinstance(right, Pose):
        return None
    left, right = as_pose(left), as_pose(right)
    if not isinstance(left, Pose) or not isinstance(right, Pose):
        return None
    is_elementwise = sign == "*" and (left.is_array or right.is_array)
    return None if is_elementwise else compose(left, right)


def binary_operation(script: Script, sign: str, left: Value, right: Value) -> Value:
    """Return `left sign right`, where `sign` is one of + - * / ^ @."""
    if sign == "+" and _is_known_list(left) and _is_known_list(right):
        script.count_work(len(left.items) + len(right.items))
        return Array(left.items + right.items, is_list=True)
    if sign == "*" and (repeated := _repeated_list(left, right)):
        return repeated
    if _is_links(left) or _is_links(right):
        return add_unreadable_robot(script, "a sum of links", [left, right])
    if sign in ("*", "@") and (pose := _product_of_poses(sign, left, right)):
        return pose
    # A list takes part in elementwise arithmetic only beside a numpy array.
    has_list = _is_known_list(left) or _is_known_list(right)
    has_numpy = any(isinstance(side, Array) and not side.is_list for side in (left, right))
    if sign == "@" or (has_list and not has_numpy):
        return script.unknown("this arithmetic", [left, right])
    result = script.elementwise(lambda one, other: combine(sign, one, other, script.line), left, right)
    stays_integer = sign in ("+", "-", "*") and _is_of_integers(left) and _is_of_integers(right)
    return as_integer_array(result) if stays_integer else result
