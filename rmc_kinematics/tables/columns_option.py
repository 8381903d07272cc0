"""The option `columns`, by which the user names a table's columns: asking for it, and applying it."""

import math
from dataclasses import replace

from ..errors import KinematicsError, unknown
from ..formats.remarks import Question
from .cells import clean_cell
from .column_cells import holds_data
from .finding import CandidateTable
from .headings import DH_UNITS, LABEL_ROLES, Column, read_heading

# The words that a message suggests. The option accepts any heading that `headings.py` knows.
_SUGGESTED_WORDS = (*DH_UNITS, "offset", "type", "name", "frame", "min", "max", "limits", "direction", "-")
_PREVIEW_ROWS = 3
_WIDEST_PREVIEW_CELL = 16


def _preview_cell(cell: str) -> str:
    # A cell that comes from code has pi written out as a number.
    text = clean_cell(cell.replace(repr(math.pi), "pi"))
    return text[:_WIDEST_PREVIEW_CELL] or "-"


def _preview(table: CandidateTable) -> list[str]:
    """Return the header and the first rows as lines of text with aligned columns."""
    lines = [line for line in (table.header, *table.rows[:_PREVIEW_ROWS]) if line.cells]
    column_count = max(len(line.cells) for line in lines)
    rows = [[_preview_cell(line.cell(index)) for index in range(column_count)] for line in lines]
    widths = [max(map(len, column)) for column in zip(*rows)]
    preview = []
    for cells in rows:
        text = "  ".join(cell.ljust(width) for cell, width in zip(cells, widths)).rstrip()
        preview.append("".join(filter(str.isprintable, text)))
    return preview


def ask_for_columns(cause: str, table: CandidateTable) -> Question:
    """Return the question for the option. It shows the first rows, but suggests no order, which users would copy."""
    how = "Name each column, from left to right. The lengths are a and d, the angles are alpha and theta; - skips one."
    return Question("columns", f"line {table.header.number}: {cause}", details=(*_preview(table), how))


def _contradicts_heading(new_role: str, column: Column, columns: list[Column]) -> bool:
    """Return whether the option gives another role to a column that is headed by a DH parameter's own name."""
    is_headed_by_own_name = column.role in DH_UNITS and column.role in column.words
    if not is_headed_by_own_name or new_role in (column.role, "skipped"):
        return False
    if column.role == "theta":
        return new_role not in ("offset", "variable")
    if column.role == "d" and new_role == "a":
        # Beside an r, the heading d may mean our a, as it does in Khalil's notation.
        return not any("r" in other.words for other in columns)
    return True


def _columns_meant(columns: list[Column], word_count: int, table: CandidateTable) -> list[Column]:
    """Return the columns that the option's words are for. With too few words, labels, notes and gaps are left out."""
    meant = columns
    if word_count < len(columns):
        left_out = (*LABEL_ROLES, "ignored")
        meant = [column for column in columns if column.role not in left_out and holds_data(column, table)]
    if word_count != len(meant):
        raise KinematicsError(f"the option columns has {word_count} words for {len(columns)} columns; - skips one")
    return meant


def apply_columns_option(columns: list[Column], words: tuple[str, ...], table: CandidateTable) -> list[Column]:
    """Return the columns with the roles that `words` give them. A word may have a unit too, as `a[mm]` has."""
    result = list(columns)
    for column, word in zip(_columns_meant(columns, len(words), table), words):
        given = read_heading(word)
        role = "skipped" if word == "-" else given.role
        if not role:
            raise KinematicsError(f"columns: {unknown('column', word, _SUGGESTED_WORDS)}")
        if _contradicts_heading(role, column, columns):
            raise KinematicsError(f"{column.label} holds {column.role}, which contradicts the option columns ({word})")
        if column.units and not set(given.units) <= set(column.units):
            units_shown = " or ".join(column.units)
            raise KinematicsError(f"{column.label} is in {units_shown}, which contradicts the option columns ({word})")
        units = column.units or given.units
        result[column.index] = replace(column, role=role, units=units, words=column.words | given.words)
    return result
