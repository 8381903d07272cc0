"""Other people's YAML and JSON: wherever a list of rows, or a set of columns, has DH names."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...formats.notation.decimals import DecimalMarks
from ...formats.robot_file.nodes import Node
from ...formats.splitting import Line
from ...formats.symbols import Definition
from ..cells import is_number
from ..definitions import value_at_start
from ..document import MAX_COLUMNS, Document, Grid, Listing, Text
from ..headings import DH_UNITS, dh_roles, is_header, read_heading
from .comments import hash_comments

_SAYS_DH = re.compile(r"(?i)(?<![a-z])[ms]?d-?h(?![a-z])|denavit|dhparam|dhtable")
_NUMBERED = re.compile(r"(?i)(.*?[a-z])_?(\d{1,3})")
_DH_ROLES = (*DH_UNITS, "offset")
# The heading of the column that holds each row's own key.
_KEY = ""
Entries = dict[str, Node]


class Cut(NamedTuple):
    """The lines of a table, and the keys of the mapping that went into them."""

    lines: list[Line]
    keys: set[str]


def _entries(node: Node) -> Entries:
    """A mapping's values by their keys, with what `<<` merges in."""
    entries: Entries = {}
    for key, value in node.pairs():
        if key.scalar == "<<":
            for other in [value] if value.is_mapping else value.children:
                entries = {**_entries(other), **entries}
        elif key.scalar is not None:
            entries[key.scalar] = value
    return entries


def _items(node: Node) -> list[Node]:
    """The values of a mapping, or the items of a list."""
    return list(_entries(node).values()) if node.is_mapping else list(node.children)


def _is_list(node: Node) -> bool:
    return node.scalar is None and not node.is_mapping


def _is_vector(node: Node) -> bool:
    return _is_list(node) and bool(node.children) and all(child.scalar is not None for child in node.children)


def _flat_text(node: Node) -> str:
    return node.scalar if node.scalar is not None else " ".join(map(_flat_text, _items(node)[:MAX_COLUMNS]))


def _cell(node: Node) -> str:
    """A list of two is a range. Anything else that is no single value gets braces, which no DH column accepts."""
    if node.scalar is not None:
        return "" if node.scalar in ("null", "~") else node.scalar
    if _is_vector(node) and len(node.children) <= 2:
        return " .. ".join(child.scalar or "" for child in node.children)
    return f"[list: {_flat_text(node)[:100]}]"


def _record(node: Node) -> dict[str, str]:
    """One row. An inner mapping, such as `dh: {a: 1}` or `limits: {min: 0}`, is opened."""
    cells = {}
    for key, value in _entries(node).items():
        inner = _entries(value)
        if is_header(list(inner)[:MAX_COLUMNS]):
            cells.update({name: _cell(item) for name, item in inner.items()})
        elif inner and read_heading(key).role == "range":
            cells.update({f"{key} {name}": _cell(item) for name, item in inner.items()})
        else:
            cells[key] = _cell(value)
    return cells


def _from_records(records: list[tuple[int, dict[str, str]]], keys: set[str]) -> Cut | None:
    """`records` has the line and the cells of each row."""
    headings = list(dict.fromkeys(key for _, record in records for key in record))
    if len(headings) > MAX_COLUMNS or not is_header(headings):
        return None
    rows = [Line(line, [record.get(heading, "") for heading in headings]) for line, record in records]
    return Cut([Line(rows[0].number, headings), *rows], keys)


# The shapes that a table has in a data file


def lists_as_columns(node: Node, title: str) -> Cut | None:
    """`a: [...]`, `alpha: [...]` and so on. Lists of another length or meaning are other settings."""
    lists = {key: item for key, item in _entries(node).items() if _is_list(item) and read_heading(key).role}
    lists = {key: item for key, item in lists.items() if not any(child.is_mapping for child in item.children)}
    own = {key: item for key, item in lists.items() if read_heading(key).role in _DH_ROLES}
    if not is_header(list(own)):
        return None
    count = max(len(item.children) for item in own.values())
    columns = {key: item for key, item in lists.items() if key in own or len(item.children) == count}
    line = min(item.line for item in own.values())
    # A DH list that is too short leaves a cell that is refused.
    cells = [[*map(_cell, item.children), *["[missing]"] * (count - len(item.children))] for item in columns.values()]
    return Cut([Line(line, list(columns)), *(Line(line, list(row)) for row in zip(*cells))], set(columns))


def named_rows(node: Node, title: str) -> Cut | None:
    """`joint1: {a: 1, ...}`, `joint2: ...`. Other sections may stand beside the rows."""
    rows = {}
    for key, item in _entries(node).items():
        if len(dh_roles(list(_record(item))) - {"offset"}) >= 2 and not lists_as_columns(item, key):
            rows[key] = item.line, {_KEY: key, **_record(item)}
    return _from_records(list(rows.values()), set(rows)) if len(rows) >= 2 else None


def listed_rows(node: Node, title: str) -> Cut | None:
    """`- {a: 1, ...}`, or `- joint1: {a: 1, ...}`."""
    items = [item for item in node.children if item.is_mapping] if _is_list(node) else []
    records = [(item.line, _record(item)) for item in items]
    wrapped = [next(iter(_entries(item).items())) for item in items if len(_entries(item)) == 1]
    if len(wrapped) == len(items) and all(inner.is_mapping for _, inner in wrapped):
        are_names = len({key for key, _ in wrapped}) == len(wrapped)
        records = [
            (inner.line, {_KEY: key, **_record(inner)} if are_names else _record(inner)) for key, inner in wrapped
        ]
    return _from_records(records, set()) if records else None


def numbered_keys(node: Node, title: str) -> Cut | None:
    """`a1: ...`, `alpha1: ...`, `a2: ...`, if every row has every key."""
    records: dict[int, tuple[int, dict[str, str]]] = {}
    keys = set()
    for key, item in _entries(node).items():
        numbered = _NUMBERED.fullmatch(key[:50])
        if numbered and item.scalar is not None and read_heading(numbered[1]).role in _DH_ROLES:
            _, record = records.setdefault(int(numbered[2]), (item.line, {}))
            record[numbered[1]] = item.scalar
            keys.add(key)
    rows = [records[number] for number in sorted(records)]
    return _from_records(rows, keys) if len({frozenset(record) for _, record in rows}) == 1 else None


def flat_list(node: Node, title: str) -> Cut | None:
    """`dh: [0, 1, 0, 90, 0, 0, 2, 0]`, with four numbers for each row."""
    count = len(node.children)
    if not (_is_vector(node) and count > 4 and count % 4 == 0 and _SAYS_DH.search(title.rpartition(".")[2])):
        return None
    rows = [node.children[start : start + 4] for start in range(0, count, 4)]
    return Cut([Line(row[0].line, list(map(_cell, row))) for row in rows], set())


def bare_rows(node: Node, title: str) -> Cut | None:
    """Lists of numbers: under a key that says DH, under a list of headings, or as the whole file."""
    items = _items(node)
    if len(items) < 2 or not all(
        _is_vector(item) and 4 <= len(item.children) == len(items[0].children) for item in items
    ):
        return None
    rows = [Line(item.line, list(map(_cell, item.children))) for item in items]
    if _SAYS_DH.search(title) or is_header(rows[0].cells[:MAX_COLUMNS]) or not title:
        return Cut(rows, set(_entries(node)))
    return None


SHAPES: list[Callable[[Node, str], Cut | None]] = [
    lists_as_columns,
    named_rows,
    listed_rows,
    numbered_keys,
    flat_list,
    bare_rows,
]


# What stands around a table


def _as_text(entries: Entries) -> Iterator[Text]:
    """The plain values of a mapping, as lines such as `length unit: mm`."""
    for key, item in entries.items():
        units = _entries(item) if "unit" in key.lower() else {}
        for name, value in [(key, item), *((f"{quantity} unit", unit) for quantity, unit in units.items())]:
            # `modified_dh: false` must not pass for a statement.
            if value.scalar and value.scalar.lower() not in ("false", "no", "0"):
                yield Text(value.line, f"{name}: {value.scalar}")


def _without_convention_column(lines: list[Line]) -> tuple[list[Line], list[Text]]:
    """Some files repeat `convention: standard` in every row. That is text."""
    if "convention" not in lines[0].cells:
        return lines, []
    index = lines[0].cells.index("convention")
    text = [Text(line.number, f"convention: {line.cells[index]}") for line in lines[1:]]
    return [Line(line.number, line.cells[:index] + line.cells[index + 1 :]) for line in lines], text


def _definitions(entries: Entries) -> Iterator[Definition]:
    for key, item in entries.items():
        if item.scalar and is_number(item.scalar) and (value := value_at_start(item.scalar, DecimalMarks((), ""))):
            yield Definition(key, value, item.line)


def _listings(name: str, node: Node, is_beside: bool) -> Iterator[Listing]:
    """All the values under a key. Rows such as `joint1: {min: 0, max: 1}` give a listing for each of their keys."""
    items = _items(node)
    are_numbered = all(re.search(r"\d", key) for key in _entries(node))
    if node.scalar is not None:
        yield Listing(node.line, name, (node.scalar,))
    elif len(items) > 1 and all(item.is_mapping for item in items):
        records = [_entries(item) for item in items]
        for key in list(dict.fromkeys(key for record in records for key in record))[:MAX_COLUMNS]:
            entries = tuple(_flat_text(record[key]) if key in record else "" for record in records)
            yield Listing(node.line, f"{name}.{key}", entries, is_beside and are_numbered)
    else:
        yield Listing(node.line, name, tuple(map(_flat_text, items)), is_beside and are_numbered)
        for key, item in _entries(node).items():
            yield from _listings(f"{name}.{key}", item, is_beside=False)


class Found(NamedTuple):
    """A table, with the keys that lead to it and the nodes on that way, from the root to the table's own."""

    cut: Cut
    keys: list[str]
    nodes: list[Node]


def _search(nodes: list[Node], keys: list[str]) -> Iterator[Found]:
    node, title = nodes[-1], ".".join(keys)
    if cut := next(filter(None, (shape(node, title) for shape in SHAPES)), None):
        yield Found(cut, keys, nodes)
        return
    children = list(_entries(node).items())
    if not node.is_mapping:
        children = [(_entries(item).get("name", Node(0)).scalar or "", item) for item in node.children]
    for key, child in children:
        if child.scalar is None:
            yield from _search([*nodes, child], [*keys, key] if key else keys)


def _grid(found: Found, with_tables: set[int]) -> Grid:
    """`with_tables` has the id of each node that holds a table, or leads to one. All other keys are left over."""
    lines, text = _without_convention_column(found.cut.lines)
    grid = Grid(lines, title=".".join(found.keys))
    grid.text = [Text(grid.line, key) for key in found.keys] + text
    for distance, node in enumerate(reversed(found.nodes)):
        entries = _entries(node)
        grid.text += _as_text(entries)
        if distance <= 2:
            grid.definitions += _definitions(entries)
        for key, item in entries.items():
            is_in_table = distance == 0 and key in found.cut.keys
            if not is_in_table and id(item) not in with_tables:
                grid.listings += _listings(key, item, is_beside=distance <= 1)
    return grid


def read_data(root: Node, text: str) -> Document:
    tables = list(_search([root], []))
    with_tables = {id(node) for found in tables for node in found.nodes}
    return Document([_grid(found, with_tables) for found in tables], hash_comments(text), "data")
