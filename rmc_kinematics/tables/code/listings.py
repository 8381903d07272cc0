"""List the variables of a script that its table was not built from.

`tables.accounting` looks through these for anything that bears on the robot, such as a separate vector of offsets.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..document import Grid, Listing
from .values import Array, Number, Value

# This stands for an unknown element. It is not a number, so nothing takes it for a harmless 0.
_UNKNOWN_ENTRY = "1?"
_MOST_ENTRIES_OF_A_ROW = 8


class ScriptVariable(NamedTuple):
    """A variable with its last value, and the line that set it. A MATLAB matrix has become an `Array`."""

    name: str
    value: Value
    line: int


def _entry(item: Value) -> str:
    """Return the text of one element of a vector, or of one row of a matrix."""
    if isinstance(item, Array):
        return " ".join(_entry(part) for part in item.items[:_MOST_ENTRIES_OF_A_ROW] if not isinstance(part, Array))
    if isinstance(item, Number):
        return item.text if item.value is None else repr(item.value)
    return item if isinstance(item, str) else _UNKNOWN_ENTRY


def _is_vector_in_grid(vector: Array, grid: Grid) -> bool:
    """Return whether the table was built from a vector: its k-th number, unless that is 0, stands in the k-th row."""
    if len(vector.items) != len(grid.rows) or not all(isinstance(item, Number) for item in vector.items):
        return False
    return all(item.value == 0.0 or item.text in " ".join(row.cells) for item, row in zip(vector.items, grid.rows))


def unused_variables(variables: list[ScriptVariable], grid: Grid) -> Iterator[Listing]:
    """Yield each text, each array and each number other than 0 that is not in the grid."""
    cells = {cell for row in grid.rows for cell in row.cells}
    for name, value, line in variables:
        is_the_table_or_a_column = name == grid.title or name in grid.rows[0].cells
        if is_the_table_or_a_column:
            continue
        if isinstance(value, str):
            yield Listing(line, name, (value,))
        elif isinstance(value, Number) and value.value and not any(value.text in cell for cell in cells):
            yield Listing(line, name, (_entry(value),))
        elif isinstance(value, Array) and not _is_vector_in_grid(value, grid):
            yield Listing(line, name, tuple(map(_entry, value.items)))
