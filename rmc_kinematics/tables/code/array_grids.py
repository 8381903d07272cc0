"""Tables in a script's plain arrays: a matrix whose name says DH, or an array for each parameter."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...formats.notation.expression import parse
from ...formats.remarks import Doubt
from ...formats.splitting import Line
from ...formats.symbols import Definition
from ..document import Grid, Listing
from ..headings import DH_UNITS, is_header, read_heading
from ..transforms import is_transform
from .joint_variables import constant_text, may_be_an_offset, text_with_variables
from .matlab.matrices import as_array
from .script import Script
from .values import Array, Number, Unknown, Unreadable, Value, need

# Stands in a listing for an element that is not known, and so is not known to be 0.
_NOT_KNOWN = "1?"


class Variable(NamedTuple):
    """A variable at the end of its scope. A matrix of MATLAB has become an array."""

    name: str
    value: Value
    line: int


def _is_vector(value: Value) -> bool:
    return isinstance(value, Array) and bool(value.items) and not any(isinstance(item, Array) for item in value.items)


def _is_matrix(value: Value) -> bool:
    return isinstance(value, Array) and any(_is_vector(row) and len(row.items) >= 3 for row in value.items)


def _cell(item: Value, line: int) -> str:
    if isinstance(item, str):
        return item
    text = text_with_variables(item.joint) if isinstance(item, Number | Unknown) and item.joint else None
    return text or constant_text(need(Number, item, line, "an element of this array"))


def _variable_and_its_value(item: Value) -> tuple[str, float]:
    """Of a cell such as `q2 - pi/2`, where the script has given q2 a value."""
    name, _ = item.joint.terms[0]
    return name, item.value - (item.joint.constant.value or 0.0)


def _note_values_of_variables(grid: Grid, items: list[Value]) -> None:
    """The values that the script gives to joint variables are not used. That matters if they are not a pose."""
    variables = [item for item in items if item.joint and text_with_variables(item.joint)]
    with_values = [item for item in variables if isinstance(item, Number) and item.value is not None]
    others_are_symbols = len(with_values) < len(variables) and all(isinstance(item, Number) for item in variables)
    for name, value in map(_variable_and_its_value, with_values):
        may_be_a_thickness = re.fullmatch(r"[tT]\d+", name)
        if may_be_a_thickness:  # outside theta it is a constant
            grid.definitions.append(Definition(name, parse(repr(value)), grid.line))
        if others_are_symbols and not may_be_a_thickness:
            text = f"{name} has a value, unlike the other joint variables, but was taken for a joint"
            grid.doubts.append(Doubt(grid.line, text, option="types"))
        elif may_be_an_offset(name, value):
            text = f"the value of {name} was taken for a pose; if it is an offset, write it into the table"
            grid.doubts.append(Doubt(grid.line, text))
        elif value:
            grid.doubts.append(Doubt(grid.line, "the values of the joint variables are a pose to try", is_minor=True))


def _with_what_cells_carry(grid: Grid, items: list[Value]) -> Grid:
    """The grid, with the doubts and the unit conversions of the values that its cells were made from."""
    items = [item for item in items if not isinstance(item, str)]
    numbers = [item for item in items if isinstance(item, Number)]
    numbers += [item.joint.constant for item in items if item.joint]
    grid.doubts += sorted({doubt for number in numbers for doubt in number.doubts})
    grid.units_converted_from = frozenset(unit for number in numbers for unit in number.converted_from)
    _note_values_of_variables(grid, items)
    return grid


def _matrix_grid(name: str, matrix: Value, line: int) -> Grid | None:
    rows = [need(Array, row, line, f"a row of `{name}`").items for row in need(Array, matrix, line, f"`{name}`").items]
    lines = [Line(line, [_cell(item, line) for item in row]) for row in rows]
    is_only_zeros = all(cell == "0" for row in lines for cell in row.cells)
    if is_only_zeros or is_transform(lines):
        return None
    return _with_what_cells_carry(Grid(lines, title=name), [item for row in rows for item in row])


def _role_of(variable: Variable) -> str:
    return read_heading(variable.name).role


def _may_be_a_pose(variable: Variable) -> bool:
    """An array called `theta` may hold joint values, such as the result of inverse kinematics, and not offsets."""
    return _role_of(variable) == "theta" and "offset" not in variable.name.lower()


def _is_known(vector: Array) -> bool:
    """A joint variable counts as known, even if it has no value."""
    return not vector.spoiled and all(isinstance(item, Number) or getattr(item, "joint", None) for item in vector.items)


def _doubts_of_replaced_thetas(unknown: list[Variable]) -> Iterator[Doubt]:
    for variable in filter(_may_be_a_pose, unknown):
        earlier = as_array(variable.value.replaces)
        if _is_vector(earlier) and not _is_all_zero(earlier):
            text = f"`{variable.name}` is replaced here, and its earlier numbers were left out; they may be offsets"
            yield Doubt(variable.line, text)


def _columns_grid(variables: list[Variable]) -> Grid | None:
    """A table from arrays called `a`, `alpha`, `d` and so on."""
    named = [each for each in variables if _role_of(each) in (*DH_UNITS, "offset")]
    vectors = [each for each in named if _is_vector(each.value)]
    known_roles = set(map(_role_of, vectors))
    unknown = [each for each in named if isinstance(each.value, Unknown) and _role_of(each) not in known_roles]
    needed = [each for each in unknown if not _may_be_a_pose(each)]
    if len(vectors) < 2 or not is_header([each.name for each in vectors + needed]):
        return None
    if needed:
        raise Unreadable(needed[0].value)

    doubts = list(_doubts_of_replaced_thetas(unknown))
    columns = {}
    count = max((len(each.value.items) for each in vectors if _role_of(each) == "alpha"), default=0)
    for variable in vectors:
        name, vector, line = variable
        if _may_be_a_pose(variable) and not (_is_known(vector) and len(vector.items) == count):
            text = f"`{name}` was taken for a pose, and not for offsets"
            doubts.append(Doubt(line, text, is_minor=_is_all_zero(vector)))
        elif len(need(Array, vector, line, f"`{name}`").items) != count:
            raise Unreadable(Unknown(line, f"how `{name}` fits the other arrays, which differ in length,"))
        else:
            columns[name] = vector.items
    line = min(each.line for each in vectors)
    rows = [Line(line, [_cell(item, line) for item in row]) for row in zip(*columns.values())]
    grid = Grid([Line(line, list(columns)), *rows], doubts=doubts)
    return _with_what_cells_carry(grid, [item for items in columns.values() for item in items])


def _is_all_zero(vector: Array) -> bool:
    return all(isinstance(item, Number) and item.value == 0.0 for item in vector.items)


def _entry(item: Value) -> str:
    if isinstance(item, Array):
        return " ".join(_entry(part) for part in item.items[:8] if not isinstance(part, Array))
    if isinstance(item, Number):
        return item.text if item.value is None else repr(item.value)
    return item if isinstance(item, str) else _NOT_KNOWN


def _listings(variables: list[Variable], grid: Grid) -> Iterator[Listing]:
    """The variables that the table was not built from."""
    cells = {cell for row in grid.rows for cell in row.cells}
    for name, value, line in variables:
        if name == grid.title or name in grid.rows[0].cells:
            continue
        if isinstance(value, str):
            yield Listing(line, name, (value,))
        elif isinstance(value, Number) and value.value and not any(value.text in cell for cell in cells):
            yield Listing(line, name, (_entry(value),))
        elif isinstance(value, Array) and not _is_in_grid(value, grid):
            yield Listing(line, name, tuple(map(_entry, value.items)))


def _is_in_grid(vector: Array, grid: Grid) -> bool:
    """Whether the table was built from this vector: each of its numbers stands in the table's row of that index."""
    if len(vector.items) != len(grid.rows) or not all(isinstance(item, Number) for item in vector.items):
        return False
    return all(item.value == 0.0 or item.text in " ".join(row.cells) for item, row in zip(vector.items, grid.rows))


def _groups_of_variables(script: Script) -> tuple[list[list[Variable]], list[list[Variable]]]:
    """Those of the file, its classes and its objects, and apart from them those of each call of a function."""

    def group(values: dict[str, Value], lines: dict[str, int]) -> list[Variable]:
        return [Variable(name, as_array(value), lines.get(name, 1)) for name, value in values.items()]

    outer = [group(scope.variables, scope.lines) for scope in script.scopes if not scope.is_function]
    outer += [group(record.fields, record.lines) for record in script.records]
    return outer, [group(scope.variables, scope.lines) for scope in script.scopes if scope.is_function]


def _grids_among(variables: list[Variable]) -> tuple[list[Grid], list[Unknown]]:
    grids, failures = [], []
    for name, value, line in variables:
        try:
            if "dh" in name.lower() and _is_matrix(value):
                grids.append(_matrix_grid(name, value, line))
        except Unreadable as error:
            failures.append(error.unknown)
    try:
        grids.append(_columns_grid(variables))
    except Unreadable as error:
        failures.append(error.unknown)
    return [grid for grid in grids if grid], failures


def _doubts_of_rigid_body_tree(script: Script, grid: Grid) -> Iterator[Doubt]:
    """MATLAB's `setFixedTransform` takes a row as a, alpha, d, theta, and drops the joint's own parameter."""
    line = script.calls.get("setFixedTransform")
    if line and grid.title and any(row.cell(3) not in ("0", "") for row in grid.rows):
        yield Doubt(line, "`setFixedTransform` ignores the theta of a revolute joint, which was read as its offset")


def array_grids(script: Script) -> tuple[list[Grid], list[Unknown]]:
    """The grid of each table that can be read, and the cause for each that cannot.

    Functions are looked into only if the file has no table outside them, since they mostly hold copies of that one.
    """
    outer, inner = _groups_of_variables(script)
    shared = [variable for variables in outer for variable in variables]
    for groups in (outer, inner):
        grids, failures = [], []
        for variables in groups:
            found, failed = _grids_among(variables)
            for grid in found:
                grid.listings += _listings(shared if groups is outer else shared + variables, grid)
                grid.doubts += script.doubts_of_every_table
                grid.doubts += _doubts_of_rigid_body_tree(script, grid)
            grids += found
            failures += failed
        # A table that was replaced by something unknown must not give way to an older copy in a function.
        named = [each.value for variables in groups for each in variables if re.search(r"(?i)dh", each.name)]
        if not grids and not failures:
            failures = [value for value in named if isinstance(value, Unknown) and _was_a_matrix(value)]
        if grids or failures:
            return sorted(grids, key=lambda grid: grid.line), failures
    everywhere = [each for variables in outer + inner for each in variables if "dh" in each.name.lower()]
    return [], [each.value for each in everywhere if isinstance(each.value, Unknown)]


def _was_a_matrix(value: Unknown) -> bool:
    return any(_is_matrix(as_array(part)) for part in value.may_refer_to)
