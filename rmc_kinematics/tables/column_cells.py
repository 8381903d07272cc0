"""What the cells below a heading show of their column. `columns.py` uses this where the heading says too little."""

import re

from .cells import is_number
from .finding import CandidateTable
from .headings import DH_UNITS, Column
from .translation import to_english

# A label is judged by this many of its first characters, and a joint variable by this many.
_LONGEST_LABEL = 100
_LONGEST_VARIABLE = 9
ROW_NUMBER = re.compile("[0-9]{1,4}")
# `2`, `1->2`, `3 (P)`
_NUMERIC_LABEL = re.compile(r"[\d\s.,>→-]*(\([rpf]\))?")
_KIND_WORDS = ("r", "p", "f", "revolute", "prismatic", "fixed", "continuous")


def cells_of(column: Column, table: CandidateTable) -> list[str]:
    """Return the cells of a column, without its heading."""
    return [row.cell(column.index) for row in table.rows]


def _as_label(cell: str) -> str:
    return to_english(cell[:_LONGEST_LABEL])


def holds_labels(column: Column, table: CandidateTable) -> bool:
    """Return whether this is the first column, and counts the rows from 0 or 1, or gives each a name of its own."""
    if column.index > 0:
        return False
    cells = [_as_label(cell) for cell in cells_of(column, table)]
    if len(set(cells)) < len(cells):
        return False
    numbers = [int(cell) for cell in cells if ROW_NUMBER.fullmatch(cell)]
    if len(numbers) > 1:
        first = numbers[0]
        return first in (0, 1) and numbers == list(range(first, first + len(numbers)))
    has_values = any(is_number(cell) and "-" not in cell[1:] for cell in cells)  # `0-1` is a label, not a difference
    has_variables = any(re.match(r"-?(q|th)", cell) for cell in cells)
    return not has_values and not has_variables


def holds_data(column: Column, table: CandidateTable) -> bool:
    """Return whether a column is neither empty nor the labels of the rows."""
    return any(cells_of(column, table)) and not holds_labels(column, table)


def could_be_theta(column: Column, table: CandidateTable) -> bool:
    """Return whether a column has a number, or a joint variable such as `q1` or `theta1`."""
    return any(
        is_number(cell) or to_english(cell[:_LONGEST_VARIABLE]).startswith(("q", "th"))
        for cell in cells_of(column, table)
    )


def cells_fit_role(column: Column, table: CandidateTable) -> bool:
    """Return False for a DH heading such as `R` above true and false, and for `limits` above single numbers."""
    cells = cells_of(column, table)
    if column.role in DH_UNITS:
        return not all(cell.lower() in ("true", "false", "yes", "no") for cell in cells)
    if column.role == "range":
        return not all(re.fullmatch(r"\d*\.?\d+", cell) for cell in cells)
    return True


def are_joint_types(cells: list[str]) -> bool:
    """Return whether every cell is a kind of joint, such as `R` or `prismatic`."""
    return all(_as_label(cell) in _KIND_WORDS for cell in cells)


def are_distinct_names(cells: list[str]) -> bool:
    """Return whether the cells are identifiers that differ from each other, and from the default base frame."""
    return all(map(str.isidentifier, cells)) and len(set(cells)) == len(cells) and "base_link" not in cells


def is_numeric_label(cell: str) -> bool:
    """Return whether a label only numbers its row, as `2`, `1->2` and `3 (P)` do."""
    return bool(_NUMERIC_LABEL.fullmatch(_as_label(cell)))
