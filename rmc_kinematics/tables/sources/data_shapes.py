"""The shapes that a DH table can have in YAML or JSON. `data.py` tries them on every node of the file.

Each shape is a function of a node and its path, such as `robot.dh`. It returns None if the node has another shape.
"""

import re
import string
from collections.abc import Callable
from typing import NamedTuple

from ...formats.robot_file.nodes import Node
from ...formats.splitting import CellRow
from ..document import MAX_COLUMNS
from ..headings import DH_UNITS, PARAMETER_ROLES, dh_roles, is_header, read_heading
from ..vocabulary import BASE_LABEL, TOOL_LABEL
from .data_nodes import entries_of, flat_text, is_list, is_vector, items_of

# `dh`, `mdh_table`, `D-H`, `dhparams`
_SAYS_DH = re.compile(r"(?i)(?<![a-z])[ms]?d-?h(?![a-z])|denavit|dhparam|dhtable")
_BASE_OR_TOOL = re.compile(rf"(?i)^(?:{BASE_LABEL}|{TOOL_LABEL})$")
# `alpha2`, `d_3`
_NUMBERED_KEY = re.compile(r"(?i)(?P<stem>.*?[a-z])_?(?P<number>\d{1,3})")
_LONGEST_NUMBERED_KEY = 50
_LONGEST_LIST_TEXT = 100
# The key of a row, such as `joint1`, goes into a column with this empty heading.
_ROW_KEY_HEADING = ""


class DataTable(NamedTuple):
    """The lines of a table, and those keys of its node that went into them."""

    lines: list[CellRow]
    used_keys: set[str]
    # The line numbers of entries that stand among the rows, but could not be read as rows.
    skipped_lines: tuple[int, ...] = ()


class _RowRecord(NamedTuple):
    """One row: its line number, and the text of its cells by their heading."""

    line: int
    cells: dict[str, str]


def _cell_text(node: Node) -> str:
    """Return a node as the text of one cell.

    `[-1, 1]` gives the range `-1 .. 1`. A longer list or a mapping gives `[list: ...]`, which no DH column accepts.
    """
    if node.scalar is not None:
        return "" if node.scalar in ("null", "~") else node.scalar
    if is_vector(node) and len(node.children) <= 2:
        return " .. ".join(child.scalar or "" for child in node.children)
    return f"[list: {flat_text(node)[:_LONGEST_LIST_TEXT]}]"


def _cells_by_heading(row: Node) -> dict[str, str]:
    """Return the cells of a row that is a mapping.

    An inner `dh: {a: 1, ...}` gives the cells `a`, ..., and an inner `limits: {min: 0}` gives the cell `limits min`.
    """
    cells = {}
    for key, value in entries_of(row).items():
        inner = entries_of(value)
        if is_header(list(inner)[:MAX_COLUMNS]):
            cells.update({name: _cell_text(item) for name, item in inner.items()})
        elif inner and read_heading(key).role == "range":
            cells.update({f"{key} {name}": _cell_text(item) for name, item in inner.items()})
        else:
            cells[key] = _cell_text(value)
    return cells


def _table_of_records(
    records: list[_RowRecord], used_keys: set[str], skipped_lines: tuple[int, ...] = ()
) -> DataTable | None:
    """Return the rows below a header of all their headings, or None if that is no DH header."""
    headings = list(dict.fromkeys(heading for record in records for heading in record.cells))
    if len(headings) > MAX_COLUMNS or not is_header(headings):
        return None
    rows = [CellRow(record.line, [record.cells.get(heading, "") for heading in headings]) for record in records]
    return DataTable([CellRow(rows[0].number, headings), *rows], used_keys, skipped_lines)


def _lists_as_columns(node: Node, path: str) -> DataTable | None:
    """Read `a: [...]`, `alpha: [...]` and so on. A list such as `min: [...]` joins them if it is just as long."""
    known_lists = {
        key: value.children
        for key, value in entries_of(node).items()
        if is_list(value) and read_heading(key).role and not any(child.is_mapping for child in value.children)
    }
    dh_keys = [key for key in known_lists if read_heading(key).role in PARAMETER_ROLES]
    if not is_header(dh_keys):
        return None
    row_count = max(len(known_lists[key]) for key in dh_keys)
    columns = {}
    for key, items in known_lists.items():
        if key in dh_keys or len(items) == row_count:
            # A DH list that is too short is filled up with cells that will be refused.
            columns[key] = [*map(_cell_text, items), *["[missing]"] * (row_count - len(items))]
    line = min(value.line for key, value in entries_of(node).items() if key in dh_keys)
    rows = [CellRow(line, list(cells)) for cells in zip(*columns.values())]
    return DataTable([CellRow(line, list(columns)), *rows], set(columns))


def _may_be_a_row(key: str, value: Node, row_keys: list[str]) -> bool:
    """Return whether an entry that is no row seems meant as one, as `joint2: [0, 1, 0, 0]` or `wrist: {d: 1}` does."""
    if _BASE_OR_TOOL.search(key) or _lists_as_columns(value, key):
        return False  # `checks/` reports a base or a tool, and whole columns are another robot
    stem = key.rstrip(string.digits)
    is_numbered_like_a_row = stem != key and any(stem == row_key.rstrip(string.digits) for row_key in row_keys)
    return is_numbered_like_a_row or bool(dh_roles(list(_cells_by_heading(value))) - {"offset"})


def _named_rows(node: Node, path: str) -> DataTable | None:
    """Read `joint1: {a: 1, ...}`, `joint2: {...}`. An entry is a row if it names two or more DH parameters."""
    records = {}
    for key, value in entries_of(node).items():
        cells = _cells_by_heading(value)
        parameters = dh_roles(list(cells)) - {"offset"}
        is_row = len(parameters) >= 2 and not _lists_as_columns(value, key)
        if is_row:
            records[key] = _RowRecord(value.line, {_ROW_KEY_HEADING: key, **cells})
    if len(records) < 2:
        return None
    row_keys = list(records)[:MAX_COLUMNS]
    others = {key: value for key, value in entries_of(node).items() if key not in records}
    skipped_lines = tuple(value.line for key, value in others.items() if _may_be_a_row(key, value, row_keys))
    return _table_of_records(list(records.values()), set(records), skipped_lines)


def _unwrapped_records(items: list[Node]) -> list[_RowRecord] | None:
    """Return the rows of a list whose items all look like `joint1: {a: 1, ...}`, or None for any other list.

    If the keys all differ, they are the names of the rows. Otherwise, as with `joint` in each item, they are dropped.
    """
    wrapped: list[tuple[str, Node]] = []
    for item in items:
        entries = entries_of(item)
        if len(entries) != 1:
            return None
        wrapped += entries.items()
    if not all(row.is_mapping for _, row in wrapped):
        return None
    if len({key for key, _ in wrapped}) < len(wrapped):
        return [_RowRecord(row.line, _cells_by_heading(row)) for _, row in wrapped]
    return [_RowRecord(row.line, {_ROW_KEY_HEADING: key, **_cells_by_heading(row)}) for key, row in wrapped]


def _listed_rows(node: Node, path: str) -> DataTable | None:
    """Read a list whose items are `{a: 1, ...}`, or `joint1: {a: 1, ...}`."""
    if not is_list(node):
        return None
    items = [item for item in node.children if item.is_mapping]
    records = _unwrapped_records(items) or [_RowRecord(item.line, _cells_by_heading(item)) for item in items]
    skipped_lines = tuple(item.line for item in node.children if not item.is_mapping and _cell_text(item))
    return _table_of_records(records, set(), skipped_lines) if records else None


def _numbered_keys(node: Node, path: str) -> DataTable | None:
    """Read `a1: 0`, `alpha1: 90`, `a2: 5` and so on, if every row has the same parameters."""
    by_number: dict[int, _RowRecord] = {}
    used_keys = set()
    for key, value in entries_of(node).items():
        match = _NUMBERED_KEY.fullmatch(key[:_LONGEST_NUMBERED_KEY])
        if match and value.scalar is not None and read_heading(match["stem"]).role in PARAMETER_ROLES:
            record = by_number.setdefault(int(match["number"]), _RowRecord(value.line, {}))
            record.cells[match["stem"]] = value.scalar
            used_keys.add(key)
    records = [by_number[number] for number in sorted(by_number)]
    sets_of_headings = {frozenset(record.cells) for record in records}
    return _table_of_records(records, used_keys) if len(sets_of_headings) == 1 else None


def _flat_list(node: Node, path: str) -> DataTable | None:
    """Read `dh: [0, 1, 0, 90, 0, 0, 2, 0]`, which has four numbers for each of two or more rows."""
    width, count = len(DH_UNITS), len(node.children)
    has_whole_rows = count > width and count % width == 0
    own_key = path.rpartition(".")[2]
    if not (has_whole_rows and is_vector(node) and _SAYS_DH.search(own_key)):
        return None
    rows = [node.children[start : start + width] for start in range(0, count, width)]
    return DataTable([CellRow(row[0].line, list(map(_cell_text, row))) for row in rows], set())


def _bare_rows(node: Node, path: str) -> DataTable | None:
    """Read `[[0, 1, 0, 90], [0, 0, 2, 0]]`: below a key that says DH, with a DH header, or as the whole file."""
    items = items_of(node)
    if len(items) < 2 or not all(map(is_vector, items)):
        return None
    width = len(items[0].children)
    if width < len(DH_UNITS) or any(len(item.children) != width for item in items):
        return None
    rows = [CellRow(item.line, list(map(_cell_text, item.children))) for item in items]
    is_whole_file = not path
    if _SAYS_DH.search(path) or is_header(rows[0].cells[:MAX_COLUMNS]) or is_whole_file:
        return DataTable(rows, set(entries_of(node)))
    return None


_SHAPES: list[Callable[[Node, str], DataTable | None]] = [
    _lists_as_columns,
    _named_rows,
    _listed_rows,
    _numbered_keys,
    _flat_list,
    _bare_rows,
]


def table_in(node: Node, path: str) -> DataTable | None:
    """Return the table that a node holds, by the first shape that fits, or None."""
    for shape in _SHAPES:
        if table := shape(node, path):
            return table
    return None
