"""List the variables of a script that its table was not built from.

`tables.checks` looks through these for anything that bears on the robot, such as a separate vector of offsets.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..document import Grid, Listing
from .values import Array, Number, Value

_TOKEN = re.compile(r"[\w.]+|\S")
# This stands for an unknown element. Its digit makes the list count as one of numbers, and it cannot be read as 0.
_UNKNOWN_ENTRY = "1?"
# A listing shows only the start of a long row.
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


def _spaced_tokens(text: str) -> str:
    """Put a space on both sides of each number, name and sign, so that a search for `0.1` does not find `0.15`."""
    return f" {' '.join(_TOKEN.findall(text))} "


def _is_vector_in_grid(vector: Array, row_texts: list[str]) -> bool:
    """Return whether the table was built from a vector: its k-th number, unless that is 0, stands in the k-th row.

    This serves the grid of a matrix, which has no header row.
    """
    if len(vector.items) != len(row_texts) or not all(isinstance(item, Number) for item in vector.items):
        return False
    return all(item.value == 0.0 or _spaced_tokens(item.text) in text for item, text in zip(vector.items, row_texts))


def unused_variables(variables: list[ScriptVariable], grid: Grid) -> Iterator[Listing]:
    """Yield each text, each array and each number other than 0 that is not in the grid."""
    row_texts = [_spaced_tokens(" | ".join(row.cells)) for row in grid.rows]
    whole_text = "|".join(row_texts)
    for name, value, line in variables:
        # The grid of a matrix has the matrix's name as its title. That of vectors has their names as its first row.
        is_the_table_or_a_column = name == grid.title or name in grid.rows[0].cells
        if is_the_table_or_a_column:
            continue
        if isinstance(value, str):
            yield Listing(line, name, (value,))
        elif isinstance(value, Number) and value.value and _spaced_tokens(value.text) not in whole_text:
            yield Listing(line, name, (_entry(value),))
        elif isinstance(value, Array) and not _is_vector_in_grid(value, row_texts):
            yield Listing(line, name, tuple(map(_entry, value.items)))
