"""Find the DH tables among a script's plain arrays, once it has been interpreted.

A table is either one matrix with `dh` in its name, or a vector for each column, called `a`, `alpha`, `d` and so on.
"""

from collections.abc import Iterator

from ...formats.remarks import Doubt
from ...formats.splitting import CellRow
from ..document import Grid
from ..headings import DH_UNITS, is_header, read_heading
from ..transforms import is_transform
from .array_cells import cell_row, with_facts_of_elements
from .listings import ScriptVariable, unused_variables
from .matlab.matrices import as_array
from .script import Script
from .values import Array, Number, Unknown, UnknownValueError, Value, require

# The variables of one scope, or the fields of one record. The columns of a table must be in one group.
Group = list[ScriptVariable]
# A table may leave out theta, but it has a, alpha and d.
_FEWEST_COLUMNS = 3
# Two vectors and an unknown third column are still recognised as a table, so that the refusal can name the cause.
_FEWEST_KNOWN_COLUMNS = 2
# The keys of `DH_UNITS` are the DH parameters.
_ROLES_OF_COLUMNS = (*DH_UNITS, "offset")
# `setFixedTransform` takes a row as a, alpha, d, theta.
_THETA_COLUMN_OF_RIGID_BODY_TREE = 3


def _is_vector(value: Value) -> bool:
    return isinstance(value, Array) and bool(value.items) and not any(isinstance(item, Array) for item in value.items)


def _is_all_zero(vector: Array) -> bool:
    return all(isinstance(item, Number) and item.value == 0.0 for item in vector.items)


# A table in one matrix


def _is_named_dh(variable: ScriptVariable) -> bool:
    return "dh" in variable.name.lower()


def _has_shape_of_a_table(value: Value) -> bool:
    return isinstance(value, Array) and any(
        _is_vector(row) and len(row.items) >= _FEWEST_COLUMNS for row in value.items
    )


def _matrix_grid(script: Script, variable: ScriptVariable) -> Grid | None:
    """Return the grid of a matrix, or None if it is only zeros or is a homogeneous transform such as `T_dh`."""
    name, value, line = variable
    matrix = require(Array, value, line, f"`{name}`")
    rows = [require(Array, row, line, f"a row of `{name}`").items for row in matrix.items]
    cell_rows = [cell_row(row, line) for row in rows]
    is_only_zeros = all(cell == "0" for row in cell_rows for cell in row.cells)
    if is_only_zeros or is_transform(cell_rows):
        return None
    elements = [element for row in rows for element in row]
    return with_facts_of_elements(script, Grid(cell_rows, title=name), elements)


# A table in one vector for each column


def _role(variable: ScriptVariable) -> str:
    """Return the column that a variable's name would head in a typed table, such as "alpha"."""
    return read_heading(variable.name).role


def _may_be_a_configuration(variable: ScriptVariable) -> bool:
    """An array called `theta` may hold joint values, such as the result of inverse kinematics, and not offsets."""
    return _role(variable) == "theta" and "offset" not in variable.name.lower()


def _can_be_a_column(vector: Array, row_count: int) -> bool:
    """Return whether a vector has a known element for each row. A joint variable counts as known."""
    if vector.invalidated_by or len(vector.items) != row_count:
        return False
    return all(isinstance(item, Number) or getattr(item, "joint", None) for item in vector.items)


def _doubts_of_replaced_theta(variable: ScriptVariable) -> Iterator[Doubt]:
    """Yield a doubt if an unknown `theta` held numbers before, as in `theta = [0 -90]; theta = f(theta)`."""
    earlier = as_array(variable.value.replaces)
    if _is_vector(earlier) and not _is_all_zero(earlier):
        text = f"`{variable.name}` is replaced here, and its earlier numbers were left out; they may be offsets"
        yield Doubt(variable.line, text)


def _columns(vectors: Group) -> tuple[dict[str, list[Value]], list[Doubt]]:
    """Return the elements of each column by its name, and a doubt for each `theta` that does not fit the table."""
    row_count = max((len(vector.value.items) for vector in vectors if _role(vector) == "alpha"), default=0)
    columns, doubts = {}, []
    for variable in vectors:
        name, vector, line = variable
        if _may_be_a_configuration(variable) and not _can_be_a_column(vector, row_count):
            text = f"`{name}` was taken for a pose, and not for offsets"
            doubts.append(Doubt(line, text, is_minor=_is_all_zero(vector)))
            continue
        columns[name] = require(Array, vector, line, f"`{name}`").items
        if len(columns[name]) != row_count:
            raise UnknownValueError(Unknown(line, f"how `{name}` fits the other arrays, which differ in length,"))
    return columns, doubts


def _vectors_and_unknowns(group: Group) -> tuple[Group, Group]:
    """Return the variables that are named like columns: those that are vectors, and those that are unknown.

    An unknown one is left out if a vector has its role.
    """
    named_like_columns = [variable for variable in group if _role(variable) in _ROLES_OF_COLUMNS]
    vectors = [variable for variable in named_like_columns if _is_vector(variable.value)]
    roles_of_vectors = set(map(_role, vectors))
    unknowns = [variable for variable in named_like_columns if isinstance(variable.value, Unknown)]
    return vectors, [variable for variable in unknowns if _role(variable) not in roles_of_vectors]


def _columns_grid(script: Script, group: Group) -> Grid | None:
    """Return the grid of a group's vectors, with their names as its header, or None if they are not a table."""
    vectors, unknowns = _vectors_and_unknowns(group)
    # The table can do without an unknown theta, but not without any other column.
    missing_columns = [variable for variable in unknowns if not _may_be_a_configuration(variable)]
    names = [variable.name for variable in vectors + missing_columns]
    if len(vectors) < _FEWEST_KNOWN_COLUMNS or not is_header(names):
        return None
    if missing_columns:
        raise UnknownValueError(missing_columns[0].value)

    columns, doubts_of_columns = _columns(vectors)
    doubts = [doubt for theta in unknowns for doubt in _doubts_of_replaced_theta(theta)]
    line = min(vector.line for vector in vectors)
    header = CellRow(line, list(columns))
    rows = [cell_row(list(elements), line) for elements in zip(*columns.values())]
    grid = Grid([header, *rows], doubts=doubts + doubts_of_columns)
    return with_facts_of_elements(script, grid, [element for column in columns.values() for element in column])


# The search through the script


def _group(values: dict[str, Value], lines: dict[str, int]) -> Group:
    return [ScriptVariable(name, as_array(value), lines.get(name, 1)) for name, value in values.items()]


def _flattened(groups: list[Group]) -> Group:
    return [variable for group in groups for variable in group]


def _read_group(script: Script, group: Group) -> tuple[list[Grid], list[Unknown]]:
    """Return the grids of a group, and the cause for each table in it that cannot be read."""
    grids, failures = [], []
    for variable in group:
        if _is_named_dh(variable) and _has_shape_of_a_table(variable.value):
            try:
                grids.append(_matrix_grid(script, variable))
            except UnknownValueError as error:
                failures.append(error.unknown)
    try:
        grids.append(_columns_grid(script, group))
    except UnknownValueError as error:
        failures.append(error.unknown)
    return [grid for grid in grids if grid], failures


def _doubts_of_rigid_body_tree(script: Script, grid: Grid) -> Iterator[Doubt]:
    """MATLAB's `setFixedTransform` drops a revolute joint's theta, which this reader takes for an offset."""
    line = script.calls.get("setFixedTransform")
    is_a_matrix = bool(grid.title)  # A grid of several vectors has no title.
    if line and is_a_matrix and any(row.cell(_THETA_COLUMN_OF_RIGID_BODY_TREE) not in ("0", "") for row in grid.rows):
        yield Doubt(line, "`setFixedTransform` ignores the theta of a revolute joint, which was read as its offset")


def _unknown_dh_values(groups: list[Group]) -> list[Unknown]:
    named_dh = filter(_is_named_dh, _flattened(groups))
    return [variable.value for variable in named_dh if isinstance(variable.value, Unknown)]


def _may_be_a_table(value: Unknown) -> bool:
    return any(_has_shape_of_a_table(as_array(part)) for part in value.may_refer_to)


def _grids_in_groups(
    script: Script, groups: list[Group], outer_variables: Group, are_functions: bool
) -> tuple[list[Grid], list[Unknown]]:
    """Return the grids of several groups by line, each with the other variables in sight, and the failures."""
    grids, failures = [], []
    for group in groups:
        found, failed = _read_group(script, group)
        for grid in found:
            visible = outer_variables + group if are_functions else outer_variables
            grid.listings += unused_variables(visible, grid)
            grid.doubts += script.doubts_of_every_table
            grid.doubts += _doubts_of_rigid_body_tree(script, grid)
        grids += found
        failures += failed
    if not grids and not failures:
        # A table that has become unknown is a failure, so that no older copy in a function is taken for it.
        failures = list(filter(_may_be_a_table, _unknown_dh_values(groups)))
    return sorted(grids, key=lambda grid: grid.line), failures


def array_grids(script: Script) -> tuple[list[Grid], list[Unknown]]:
    """Return the grid of each table that can be read, and the cause for each that cannot.

    Functions are searched only if the file has no table outside them, since they mostly hold copies of that one.
    """
    outer = [_group(scope.variables, scope.lines) for scope in script.scopes if not scope.is_function]
    outer += [_group(record.fields, record.lines) for record in script.records]
    in_functions = [_group(scope.variables, scope.lines) for scope in script.scopes if scope.is_function]
    outer_variables = _flattened(outer)

    grids, failures = _grids_in_groups(script, outer, outer_variables, are_functions=False)
    if not grids and not failures:
        grids, failures = _grids_in_groups(script, in_functions, outer_variables, are_functions=True)
    if not grids and not failures:
        # With no table anywhere, a line such as `dh = read_table()` is the likely reason.
        failures = _unknown_dh_values(outer + in_functions)
    return grids, failures
