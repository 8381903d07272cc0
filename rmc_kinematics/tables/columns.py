"""What each column of a table holds: by its heading, by its cells, or by the option `columns`."""

import math
import re
from dataclasses import dataclass, replace

from ..errors import KinematicsError, listed, quoted, unknown
from ..formats.remarks import Doubt, Question, Remark
from ..formats.splitting import read_name
from .cells import is_number, simplify
from .document import LONGEST_LINE
from .finding import Candidate
from .headings import DH_UNITS, LABEL_ROLES, Column, dh_roles, is_header, read_heading
from .statements import Statements
from .words import english

_OPTION_WORDS = (*DH_UNITS, "offset", "type", "name", "frame", "min", "max", "limits", "direction", "-")
_KIND_WORDS = ("r", "p", "f", "revolute", "prismatic", "fixed", "continuous")
# How many lines above a bare array a comment may name its columns.
_COMMENT_WITHIN = 4
_KHALILS_METHOD = re.compile(r"kleinfinger|dombre|khalil.*(?:notation|convention|d-?h)|(?:notation|convention).*khalil")
_ROWS_SHOWN = 3
_WIDEST_CELL_SHOWN = 16


@dataclass(frozen=True)
class Layout:
    """The columns in their order, and by role. `theta` and `d` may have a second one, `theta_offset` or `d_offset`.

    While there is a question among the `remarks`, `by_role` is empty.
    """

    columns: list[Column]
    by_role: dict[str, Column]
    is_khalil: bool
    remarks: list[Remark]


def cells_of(column: Column, table: Candidate) -> list[str]:
    return [row.cell(column.index) for row in table.rows]


def _with_role(role: str, columns: list[Column]) -> Column | None:
    return next((column for column in columns if column.role == role), None)


def _reassigned(columns: list[Column], roles: dict[int, str]) -> list[Column]:
    """`roles` has new roles by the index of the column."""
    return [replace(column, role=roles.get(column.index, column.role)) for column in columns]


def _holds_labels(column: Column, table: Candidate) -> bool:
    """The first column does, if it counts the rows or gives each its own name."""
    cells = [english(cell[:100]) for cell in cells_of(column, table)]
    if column.index > 0 or len(set(cells)) < len(cells):
        return False
    counted = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,4}", cell)]
    if len(counted) > 1:
        return counted[0] <= 1 and counted == list(range(counted[0], counted[0] + len(counted)))
    has_values = any(is_number(cell) and "-" not in cell[1:] for cell in cells)  # 0-1 is a label
    has_variables = any(re.match(r"-?(q|th)", cell) for cell in cells)
    return not has_values and not has_variables


# From the headings


def _header_in_comment(table: Candidate) -> tuple[list[str], list[Remark]]:
    """Code and data often name the columns of bare rows in a comment above them. Without one, no headings."""
    width = len(table.rows[0].cells)
    above = [text for text in (*table.near, *table.far) if 0 <= table.header.number - text.number <= _COMMENT_WITHIN]
    for text in sorted(above, reverse=True):
        # `columns: [a, alpha, d, theta] in mm` leaves `a, alpha, d, theta`.
        after_introduction = re.split(r"[:=\[#]", text.words[:200])[-1]
        names = after_introduction.partition("]")[0]
        headings = [name.strip() for name in (names.split(",") if "," in names else names.split())]
        if len(headings) == width and is_header(headings):
            return headings, [Doubt(text.number, "the columns were taken from this comment", "columns")]
    return [""] * width, []


def _cells_fit_role(column: Column, table: Candidate) -> bool:
    """`R` above true and false is no length, and `limits` above single numbers holds no ranges."""
    cells = cells_of(column, table)
    if column.role in DH_UNITS:
        return not all(cell.lower() in ("true", "false", "yes", "no") for cell in cells)
    if column.role == "range":
        return not all(re.fullmatch(r"\d*\.?\d+", cell) for cell in cells)
    return True


def _read_headings(headings: list[str], table: Candidate) -> list[Column]:
    columns = []
    for index, heading in enumerate(headings):
        column = replace(read_heading(heading), index=index)
        if not heading or not _cells_fit_role(column, table):
            column = replace(column, role="")
        columns.append(column)
    return columns


def _with_a_told_from_alpha(columns: list[Column]) -> list[Column]:
    """An italic a is easily typed as an alpha. Of two alphas, one in a unit of length is that."""
    alphas = [column for column in columns if column.role == "alpha"]
    lengths = [column for column in alphas if set(column.units) & DH_UNITS["a"].keys()]
    if len(alphas) == 2 and len(lengths) == 1 and not _with_role("a", columns):
        return _reassigned(columns, {lengths[0].index: "a"})
    return columns


def _is_khalils_notation(columns: list[Column], table: Candidate, statements: Statements) -> bool | None:
    """Some books write r for a. Khalil writes d for a and r for d, in the order alpha, d, theta, r. None is open."""
    r, d, alpha = (_with_role(role, columns) for role in ("a", "d", "alpha"))
    if not (r and d and alpha and "r" in r.words and "d" in d.words) or r.subscript == "i-1":
        return False
    has_sigma = any("sigma" in column.words for column in columns)
    has_his_order = max(alpha.index, d.index) < r.index
    text = [line.words[:LONGEST_LINE].lower() for line in table.near + table.far]
    # The name by itself may be that of the table's author.
    has_his_name = any("khalil" in line for line in text)
    names_his_method = any(_KHALILS_METHOD.search(line) for line in text)
    if names_his_method or d.subscript == alpha.subscript == "i-1":
        return True
    if has_his_order and (has_sigma or has_his_name):
        return True
    stated = statements.settings.get("convention")
    is_standard = stated is not None and stated.value == "standard"
    if has_sigma or has_his_name or (has_his_order and not is_standard):
        return None
    return False


def _missing_roles(columns: list[Column]) -> list[str]:
    """A table needs a, alpha and d. Beside theta, a column called `offset` is d."""
    roles = {column.role for column in columns}
    if {"theta", "offset"} <= roles:
        roles.add("d")
    return [role for role in ("d", "a", "alpha") if role not in roles]


def _why_headings_do_not_suffice(columns: list[Column], table: Candidate) -> str:
    """Without a column for theta it is 0, unless a column that is not understood could be that one."""
    strange = [c for c in columns if not c.role and any(cells_of(c, table)) and not _holds_labels(c, table)]
    numeric = [
        column
        for column in strange
        if any(is_number(cell) or re.match("q|th", english(cell[:9])) for cell in cells_of(column, table))
    ]
    missing = _missing_roles(columns)
    has_theta = any(column.role in ("theta", "offset", "variable") for column in columns)
    if len(numeric) > len(missing) and not has_theta:
        missing.append("theta")
    if not missing:
        return ""
    roles = [column.role for column in columns if column.role in DH_UNITS]
    named_twice = len(roles) - len(set(roles))
    if len(strange) + named_twice < len(missing):
        raise KinematicsError(f"the header has no column for {listed(missing)}")
    if not any(column.heading for column in columns):
        return f"no header says what its {len(columns)} columns hold"
    headings = [quoted(column.heading) for column in strange if column.heading]
    not_understood = f", and these were not understood: {listed(headings, 4)}" if headings else ""
    return f"the header has no column for {listed(missing)}{not_understood}"


def _short_text(cell: str) -> str:
    """A cell that comes from code has pi as a number."""
    text = simplify(cell.replace(repr(math.pi), "pi"))
    return text[:_WIDEST_CELL_SHOWN] or "-"


def _ask_for_columns(cause: str, table: Candidate) -> Question:
    """It shows the first rows, and no order of the columns: one that was offered would be copied."""
    lines = [line for line in (table.header, *table.rows[:_ROWS_SHOWN]) if line.cells]
    width = max(len(line.cells) for line in lines)
    shown = [[_short_text(line.cell(index)) for index in range(width)] for line in lines]
    widths = [max(map(len, column)) for column in zip(*shown)]
    preview = ["  ".join(cell.ljust(room) for cell, room in zip(cells, widths)).rstrip() for cells in shown]
    printable = ["".join(filter(str.isprintable, line)) for line in preview]
    how = "Name each column, from left to right. The lengths are a and d, the angles are alpha and theta; - skips one."
    return Question("columns", f"line {table.header.number}: {cause}", details=(*printable, how))


# From the option


def _contradicts_heading(role: str, column: Column, columns: list[Column]) -> bool:
    """Only a heading that is the parameter's own name is sure. A `d` beside an `r` may be either length."""
    if column.role not in DH_UNITS or column.role not in column.words or role in (column.role, "skipped"):
        return False
    if column.role == "theta":
        return role not in ("offset", "variable")
    has_r = any("r" in other.words for other in columns)
    return not (column.role == "d" and role == "a" and has_r)


def _named_by_option(columns: list[Column], words: tuple[str, ...], table: Candidate) -> list[Column]:
    """The option has a word for each column, or for each that is not a label, a note or empty."""
    named = columns
    if len(words) < len(columns):
        passed_over = (*LABEL_ROLES, "ignored")
        named = [
            column
            for column in columns
            if column.role not in passed_over and any(cells_of(column, table)) and not _holds_labels(column, table)
        ]
    if len(words) != len(named):
        raise KinematicsError(f"the option columns has {len(words)} words for {len(columns)} columns; - skips one")
    result = list(columns)
    for column, word in zip(named, words):
        said = read_heading(word)
        role = "skipped" if word == "-" else said.role
        if not role:
            raise KinematicsError(f"columns: {unknown('column', word, _OPTION_WORDS)}")
        if _contradicts_heading(role, column, columns):
            raise KinematicsError(f"{column.label} holds {column.role}, which contradicts the option columns ({word})")
        units = column.units or said.units
        result[column.index] = replace(column, role=role, units=units, words=column.words | said.words)
    if missing := _missing_roles(result):
        raise KinematicsError(f"the option columns has none for {listed(missing)}")
    return result


# By role


def _refuse_other_geometry(columns: list[Column], table: Candidate) -> None:
    for column in columns:
        cells = (simplify(cell).lower() for cell in cells_of(column, table))
        if column.role == "extra" and any(cell not in ("", "0", "0.0", "false", "no") for cell in cells):
            raise KinematicsError(f"{column.label} cannot be honoured in a table; see the YAML robot file")


def _one_for_each_role(columns: list[Column], table: Candidate) -> tuple[dict[str, Column], str]:
    """The columns by role, and a word on two that claim the same one, if any do."""
    by_role: dict[str, Column] = {}
    # An offset is a second column only if the first is there already, so offsets come last.
    for column in sorted(columns, key=lambda column: ("offset" in column.words, column.role == "offset")):
        role = column.role
        if role in ("theta", "d") and role in by_role and "offset" in column.words:
            role = f"{role}_offset"
        if not role and _holds_labels(column, table):
            role = "label"
        if role in ("", "extra", "ignored", "skipped"):
            continue
        if role in by_role and role not in ("label", "joint", "link"):
            return {}, f"{by_role[role].label} and {column.label} both stand for {role}"
        by_role.setdefault(role, replace(column, role=role))
    return by_role, ""


def _with_theta_and_d(by_role: dict[str, Column]) -> dict[str, Column]:
    """A bare `offset` is theta or d, whichever is absent. Beside both, it adds to each row's joint variable."""
    by_role = dict(by_role)
    if "theta" not in by_role and "offset" in by_role:
        by_role["theta"] = by_role.pop("offset")
    elif "theta" not in by_role and "variable" in by_role:
        by_role["theta"] = by_role.pop("variable")
    elif "d" not in by_role:
        by_role["d"] = by_role.pop("offset")
    for role, column in by_role.items():
        allowed = DH_UNITS.get(role.removesuffix("_offset"))
        if allowed and (len(column.units) > 1 or not set(column.units) <= set(allowed)):
            raise KinematicsError(f"{column.label} holds {role}, whose unit must be one of {listed(allowed)}")
    return by_role


def _with_names_and_types(by_role: dict[str, Column], table: Candidate) -> dict[str, Column]:
    """A column called Joint or Link may hold names, types, or only labels such as `2` and `1->2`."""
    by_role = dict(by_role)
    for role, role_of_names in (("joint", "name"), ("link", "frame")):
        if role not in by_role:
            continue
        cells = [read_name(cell, table.grid.delimiter) for cell in cells_of(by_role[role], table)]
        is_numbered = re.fullmatch(r"[\d\s.,>→-]*(\([rpf]\))?", english(cells[0][:100]))
        are_distinct_words = all(map(str.isidentifier, cells)) and len({*cells, "base_link"}) == len(cells) + 1
        if all(english(cell[:100]) in _KIND_WORDS for cell in cells):
            by_role.setdefault("type", by_role.pop(role))
        elif are_distinct_words or (role == "joint" and not is_numbered):
            by_role.setdefault(role_of_names, by_role[role])
    return by_role


def read_columns(table: Candidate, statements: Statements, given: tuple[str, ...]) -> Layout:
    """`given` are the words of the option `columns`."""
    headings = table.header.cells
    remarks: list[Remark] = []
    if not headings and given:
        headings = [""] * len(table.rows[0].cells)
    elif not headings:
        headings, remarks = _header_in_comment(table)
    elif any(re.search(r"\d", cell) for cell in headings) and len(dh_roles(headings)) < 2:
        remarks.append(
            Doubt(table.header.number, "this line was taken for a header; if it is a row, add a header above it")
        )
    columns = _read_headings(headings, table)

    is_khalil, problem = False, ""
    if given:
        columns = _named_by_option(columns, given, table)
    else:
        columns = _with_a_told_from_alpha(columns)
        problem = _why_headings_do_not_suffice(columns, table)
        verdict = _is_khalils_notation(columns, table, statements)
        if verdict is None:
            problem = "this may be Khalil's notation, in which d is our a and r is our d"
        elif verdict:
            is_khalil, swapped = True, {"a": "d", "d": "a"}
            columns = [replace(column, role=swapped.get(column.role, column.role)) for column in columns]
    _refuse_other_geometry(columns, table)

    by_role, clash = _one_for_each_role(columns, table)
    if clash and given:
        raise KinematicsError(f"with the option columns, {clash}")
    if problem or clash:
        return Layout(columns, {}, False, [_ask_for_columns(problem or clash, table)])
    return Layout(columns, _with_names_and_types(_with_theta_and_d(by_role), table), is_khalil, remarks)
