"""Giving each column of a table its role: by its heading, by its cells, or by the option `columns`.

`headings.py` lists the roles. This module looks at the header as a whole, and makes sure that each DH parameter has
one column. Where it cannot tell, it asks for the option.
"""

import re
from dataclasses import dataclass, replace

from ..errors import KinematicsError, listed, quoted
from ..formats.remarks import Doubt, Question
from ..formats.splitting import read_name
from .cells import clean_cell
from .column_cells import (
    are_distinct_names,
    are_joint_types,
    cells_fit_role,
    cells_of,
    could_be_theta,
    holds_data,
    holds_labels,
    is_numeric_label,
)
from .columns_option import apply_columns_option, ask_for_columns
from .document import Statement
from .finding import CandidateTable
from .headings import DH_UNITS, Column, is_header, is_partial_header, read_heading
from .khalil import uses_khalil_notation, with_lengths_swapped

# A comment may name the columns from this many lines above the first row.
_COMMENT_WITHIN = 4
_LONGEST_COMMENT = 200
_MOST_HEADINGS_IN_A_MESSAGE = 4


@dataclass(frozen=True)
class ColumnLayout:
    """All columns from left to right, and those that are used by their role.

    If the roles could not be settled, `question` asks for them, and `by_role` is empty.
    """

    columns: list[Column]
    by_role: dict[str, Column]
    is_khalil: bool = False
    doubts: tuple[Doubt, ...] = ()
    question: Question | None = None


# Reading the header


def _headings_in_comment(comment: str) -> list[str]:
    """Return the list at the end of a comment: `columns: [a, alpha, d, theta] in mm` gives its four names."""
    after_introduction = re.split(r"[:=\[#]", comment[:_LONGEST_COMMENT])[-1]
    names = after_introduction.partition("]")[0]
    if "," in names:
        return [name.strip() for name in names.split(",")]
    return names.split()


def _find_headings(table: CandidateTable, columns_given: bool) -> tuple[list[str], tuple[Doubt, ...]]:
    """Return the headings, and any doubt about them. Without a header they come from a comment, or are all empty."""
    header = table.header
    if header.cells:
        may_be_a_row = any(re.search(r"\d", cell) for cell in header.cells) and not is_partial_header(header.cells)
        if may_be_a_row:
            text = "this line was taken for a header; if it is a row, add a header above it"
            return header.cells, (Doubt(header.number, text),)
        return header.cells, ()

    width = len(table.rows[0].cells)
    if not columns_given:
        all_text = (*table.near_text, *table.far_text)
        just_above = [line for line in all_text if 0 <= header.number - line.number <= _COMMENT_WITHIN]
        for line in sorted(just_above, reverse=True):
            headings = _headings_in_comment(line.content)
            if len(headings) == width and is_header(headings):
                return headings, (Doubt(line.number, "the columns were taken from this comment", "columns"),)
    return [""] * width, ()


def _read_headings(headings: list[str], table: CandidateTable) -> list[Column]:
    """Return a column for each heading. It has no role if the heading is empty, or if its cells do not fit."""
    columns = []
    for index, heading in enumerate(headings):
        column = replace(read_heading(heading), index=index)
        if not heading or not cells_fit_role(column, table):
            column = replace(column, role="")
        columns.append(column)
    return columns


def _correct_alpha_typed_for_a(columns: list[Column]) -> list[Column]:
    """Read `α [mm]` as a, in a header that has a second alpha and no a. An italic a is easily mistaken for an alpha."""
    alphas = [column for column in columns if column.role == "alpha"]
    in_length_unit = [column for column in alphas if set(column.units) & DH_UNITS["a"].keys()]
    has_a = any(column.role == "a" for column in columns)
    if has_a or len(alphas) != 2 or len(in_length_unit) != 1:
        return columns
    return [replace(column, role="a") if column is in_length_unit[0] else column for column in columns]


# Checking that the columns are complete


def _missing_parameters(columns: list[Column]) -> list[str]:
    """Return those of d, a and alpha that have no column. Beside theta, a column called `offset` stands for d."""
    roles = {column.role for column in columns}
    if {"theta", "offset"} <= roles:
        roles.add("d")
    return [role for role in ("d", "a", "alpha") if role not in roles]


def _why_header_is_incomplete(columns: list[Column], table: CandidateTable) -> str:
    """Return the reason to ask for the option `columns`, or "" if the header names all that is needed.

    A table that has too few columns for any answer to help is refused.
    """
    unknown_columns = [column for column in columns if not column.role and holds_data(column, table)]
    missing = _missing_parameters(columns)
    # Theta is 0 if it has no column. That is not assumed while an unknown column is left over that could be theta.
    has_theta = any(column.role in ("theta", "offset", "variable") for column in columns)
    if not has_theta and sum(could_be_theta(column, table) for column in unknown_columns) > len(missing):
        missing.append("theta")
    if not missing:
        return ""

    cause = f"the header has no column for {listed(missing)}"
    parameters = [column.role for column in columns if column.role in DH_UNITS]
    duplicate_count = len(parameters) - len(set(parameters))
    if len(unknown_columns) + duplicate_count < len(missing):
        raise KinematicsError(cause)
    if not any(column.heading for column in columns):
        return f"no header says what its {len(columns)} columns hold"
    if headings := [quoted(column.heading) for column in unknown_columns if column.heading]:
        return f"{cause}, and these were not understood: {listed(headings, _MOST_HEADINGS_IN_A_MESSAGE)}"
    return cause


def _refuse_unsupported_columns(columns: list[Column], table: CandidateTable) -> None:
    """Refuse a column such as `beta` or `mimic`, unless all its cells are empty, zero or false."""
    for column in columns:
        if column.role != "unsupported":
            continue
        if any(clean_cell(cell).lower() not in ("", "0", "0.0", "false", "no") for cell in cells_of(column, table)):
            raise KinematicsError(f"{column.label} cannot be honoured in a table; see the YAML robot file")


def _refuse_wrong_units(by_role: dict[str, Column]) -> None:
    """Refuse a DH column that has several units, or one of the wrong kind, as `a [deg]` has."""
    for role, column in by_role.items():
        allowed = DH_UNITS.get(role.removesuffix("_offset"))
        if allowed and (len(column.units) > 1 or not set(column.units) <= set(allowed)):
            raise KinematicsError(f"{column.label} holds {role}, whose unit must be one of {listed(allowed)}")


# Giving each role one column


def _index_by_role(columns: list[Column], table: CandidateTable) -> tuple[dict[str, Column], str]:
    """Return the used columns by their role, and "". If two claim one role, return no columns, and a message."""
    by_role: dict[str, Column] = {}
    # `theta offset` is theta itself, unless there is a plain theta as well. So headings with "offset" are placed last.
    for column in sorted(columns, key=lambda column: ("offset" in column.words, column.role == "offset")):
        role = column.role
        if role in ("theta", "d") and role in by_role and "offset" in column.words:
            role = f"{role}_offset"
        elif not role and holds_labels(column, table):
            role = "label"

        if role in ("", "unsupported", "ignored", "skipped"):
            continue
        if role not in by_role:
            by_role[role] = replace(column, role=role)
        elif role not in ("label", "joint", "link"):  # a second column of labels does no harm
            return {}, f"{by_role[role].label} and {column.label} both stand for {role}"
    return by_role, ""


def _fill_in_theta_or_d(by_role: dict[str, Column]) -> dict[str, Column]:
    """Let `offset` or `variable` stand for a missing theta, or else `offset` for a missing d."""
    by_role = dict(by_role)
    if "theta" not in by_role and "offset" in by_role:
        by_role["theta"] = by_role.pop("offset")
    elif "theta" not in by_role and "variable" in by_role:
        by_role["theta"] = by_role.pop("variable")
    elif "d" not in by_role:
        by_role["d"] = by_role.pop("offset")
    return by_role


def _interpret_joint_and_link(by_role: dict[str, Column], table: CandidateTable) -> dict[str, Column]:
    """Decide by their cells whether the columns Joint and Link hold types, names, or only labels such as `1->2`."""
    by_role = dict(by_role)
    for role, role_of_names in (("joint", "name"), ("link", "frame")):
        if role not in by_role:
            continue
        cells = [read_name(cell, table.grid.delimiter) for cell in cells_of(by_role[role], table)]
        if are_joint_types(cells):
            by_role.setdefault("type", by_role.pop(role))
        elif are_distinct_names(cells) or (role == "joint" and not is_numeric_label(cells[0])):
            by_role.setdefault(role_of_names, by_role[role])
    return by_role


def read_columns(table: CandidateTable, stated_convention: Statement | None, given: tuple[str, ...]) -> ColumnLayout:
    """Return the roles of a table's columns. `given` has the words of the option `columns`, and may be empty."""
    headings, doubts = _find_headings(table, columns_given=bool(given))
    columns = _read_headings(headings, table)

    is_khalil, reason_to_ask = False, ""
    if given:
        columns = apply_columns_option(columns, given, table)
        if missing := _missing_parameters(columns):
            raise KinematicsError(f"the option columns has none for {listed(missing)}")
    else:
        columns = _correct_alpha_typed_for_a(columns)
        reason_to_ask = _why_header_is_incomplete(columns, table)
        khalil = uses_khalil_notation(columns, table, stated_convention)
        if khalil == "maybe":
            reason_to_ask = "this may be Khalil's notation, in which d is our a and r is our d"
        elif khalil == "yes":
            is_khalil, columns = True, with_lengths_swapped(columns)
    _refuse_unsupported_columns(columns, table)

    by_role, clash = _index_by_role(columns, table)
    if clash and given:
        raise KinematicsError(f"with the option columns, {clash}")
    if reason_to_ask or clash:
        return ColumnLayout(columns, by_role={}, question=ask_for_columns(reason_to_ask or clash, table))
    by_role = _fill_in_theta_or_d(by_role)
    _refuse_wrong_units(by_role)
    return ColumnLayout(columns, _interpret_joint_and_link(by_role, table), is_khalil, doubts)
