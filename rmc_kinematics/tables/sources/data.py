"""Other people's YAML and JSON: finding the DH tables at any depth, and collecting what stands around each.

`data_shapes.py` recognises a table. The keys around it become the grid's text (`length_unit: mm`), its definitions of
symbols (`L1: 0.3`), and its listings (`joint_offsets: [0, -90, 0]`), which `checks/` looks through.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...formats.notation.decimals import DecimalMarks
from ...formats.remarks import Doubt
from ...formats.robot_file.nodes import Node
from ...formats.splitting import CellRow
from ...formats.symbols import Definition
from ..cells import is_number
from ..document import MAX_COLUMNS, Document, Grid, Listing, Text
from ..sentence_definitions import value_at_start
from .comments import hash_comments
from .data_nodes import entries_of, flat_text, items_of
from .data_shapes import DataTable, table_in

# Levels count outwards from the node that holds the table: that node is 0, its parent is 1, and so on.
# Keys up to this level define the table's symbols.
_LAST_LEVEL_OF_SYMBOLS = 2
# Lists up to this level stand among the table's own keys.
_LAST_LEVEL_BESIDE_TABLE = 1


class _TableInTree(NamedTuple):
    """A table, with the keys and the nodes that lead to it. The nodes run from the root to the table's own."""

    table: DataTable
    keys: list[str]
    nodes: list[Node]


def _named_children(node: Node) -> list[tuple[str, Node]]:
    """Return the children of a node with their names: a mapping's keys, or the `name` of each list item, or ""."""
    if node.is_mapping:
        return list(entries_of(node).items())
    children = []
    for item in node.children:
        name_node = entries_of(item).get("name")
        name = name_node.scalar if name_node is not None else ""
        children.append((name or "", item))
    return children


def _find_tables(nodes: list[Node], keys: list[str]) -> Iterator[_TableInTree]:
    """Yield the tables in the last of `nodes`, depth first. The inside of a table is not searched."""
    node = nodes[-1]
    if table := table_in(node, ".".join(keys)):
        yield _TableInTree(table, keys, nodes)
        return
    for name, child in _named_children(node):
        if child.scalar is None:
            yield from _find_tables([*nodes, child], [*keys, name] if name else keys)


def _scalars_as_text(entries: dict[str, Node]) -> Iterator[Text]:
    """Yield a line `key: value` for each scalar. `units: {length: mm}` gives the line `length unit: mm`."""
    for key, node in entries.items():
        named_nodes = [(key, node)]
        if "unit" in key.lower():
            named_nodes += [(f"{quantity} unit", unit) for quantity, unit in entries_of(node).items()]
        for name, value in named_nodes:
            # `modified_dh: false` must not pass for a statement that the table is in modified DH.
            if value.scalar and value.scalar.lower() not in ("false", "no", "0"):
                yield Text(value.line, f"{name}: {value.scalar}")


def _take_out_convention_column(lines: list[CellRow]) -> tuple[list[CellRow], list[Text]]:
    """Return the lines without a column `convention`, which some files repeat in every row, and its cells as text."""
    header, *rows = lines
    if "convention" not in header.cells:
        return lines, []
    index = header.cells.index("convention")
    text = [Text(row.number, f"convention: {row.cells[index]}") for row in rows]
    return [CellRow(line.number, line.cells[:index] + line.cells[index + 1 :]) for line in lines], text


def _definitions(entries: dict[str, Node]) -> Iterator[Definition]:
    """Yield a definition for each entry that is a number, such as `L1: 0.3` or `L1: 300 mm`."""
    for key, node in entries.items():
        if node.scalar and is_number(node.scalar):
            value = value_at_start(node.scalar, DecimalMarks(texts=(), delimiter=""))
            if value:
                yield Definition(key, value, node.line)


def _listings(name: str, node: Node, is_among_table_columns: bool) -> Iterator[Listing]:
    """Yield all the values below a key, as named lists.

    `limits: {joint1: {min: 0}, joint2: {min: 1}}` gives one list, `limits.min`, with the entries 0 and 1.
    """
    if node.scalar is not None:
        yield Listing(node.line, name, (node.scalar,))
        return
    items = items_of(node)
    # A mapping can have an entry for each joint only if its keys are numbered, as `joint1` and `joint2` are.
    is_among_table_columns = is_among_table_columns and all(re.search(r"\d", key) for key in entries_of(node))
    if len(items) > 1 and all(item.is_mapping for item in items):
        records = [entries_of(item) for item in items]
        keys = list(dict.fromkeys(key for record in records for key in record))
        for key in keys[:MAX_COLUMNS]:
            entries = tuple(flat_text(record[key]) if key in record else "" for record in records)
            yield Listing(node.line, f"{name}.{key}", entries, is_among_table_columns)
    else:
        yield Listing(node.line, name, tuple(map(flat_text, items)), is_among_table_columns)
        for key, item in entries_of(node).items():
            yield from _listings(f"{name}.{key}", item, is_among_table_columns=False)


def _as_grid(found: _TableInTree, nodes_with_tables: set[int]) -> Grid:
    """Return a table with all that stands around it. `nodes_with_tables` has the id of each node that holds a table."""
    lines, convention_text = _take_out_convention_column(found.table.lines)
    text = [Text(lines[0].number, key) for key in found.keys] + convention_text
    definitions: list[Definition] = []
    listings: list[Listing] = []
    for level, node in enumerate(reversed(found.nodes)):
        entries = entries_of(node)
        text += _scalars_as_text(entries)
        if level <= _LAST_LEVEL_OF_SYMBOLS:
            definitions += _definitions(entries)
        for key, value in entries.items():
            is_in_this_table = level == 0 and key in found.table.used_keys
            if not is_in_this_table and id(value) not in nodes_with_tables:
                listings += _listings(key, value, is_among_table_columns=level <= _LAST_LEVEL_BESIDE_TABLE)
    doubts = [
        Doubt(line, "this entry was not read as a row; write it like the other rows")
        for line in found.table.skipped_lines
    ]
    return Grid(lines, title=".".join(found.keys), text=text, doubts=doubts, definitions=definitions, listings=listings)


def read_data(root: Node, text: str) -> Document:
    """Return the tables of a parsed YAML or JSON file. `text` is the file itself, and gives its comments."""
    tables = list(_find_tables([root], []))
    nodes_with_tables = {id(node) for found in tables for node in found.nodes}
    return Document([_as_grid(found, nodes_with_tables) for found in tables], hash_comments(text), "data")
