"""Small queries on the nodes of a parsed YAML or JSON file. A node is a scalar, a list or a mapping."""

from ...formats.robot_file.nodes import Node
from ..document import MAX_COLUMNS


def entries_of(node: Node) -> dict[str, Node]:
    """Return a mapping's values by their keys, with those that YAML's `<<` merges in. Other nodes have no entries."""
    entries: dict[str, Node] = {}
    for key, value in node.pairs():
        if key.scalar == "<<":
            merged_mappings = [value] if value.is_mapping else value.children
            for merged in merged_mappings:
                entries = {**entries_of(merged), **entries}
        elif key.scalar is not None:
            entries[key.scalar] = value
    return entries


def items_of(node: Node) -> list[Node]:
    """Return the values of a mapping, or the items of a list."""
    return list(entries_of(node).values()) if node.is_mapping else list(node.children)


def is_list(node: Node) -> bool:
    return node.scalar is None and not node.is_mapping


def is_vector(node: Node) -> bool:
    """Return whether a node is a list of one or more scalars."""
    return is_list(node) and bool(node.children) and all(child.scalar is not None for child in node.children)


def flat_text(node: Node) -> str:
    """Return all values in a node, with spaces between them: `{min: -1, max: [2, 3]}` gives `-1 2 3`."""
    if node.scalar is not None:
        return node.scalar
    return " ".join(map(flat_text, items_of(node)[:MAX_COLUMNS]))
