"""Parse YAML or JSON into a tree of texts with line numbers.

No scalar is given a type here. So `010` is ten, `1e-3` is a number, and a joint may be called `on` or `1.10`.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import yaml

from ...errors import listed, quoted
from ..source import LimitError, SourceError

# These limits keep any input quick to read, and within Python's stack.
MAX_DEPTH = 20
MAX_NODES = 100_000
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq"))}
# Only this much of an unknown key is compared with the valid ones, since the comparison is slow for long texts.
_LONGEST_KEY_COMPARED = 80
# Strings are matched too, so that the `//` of "http://..." does not start a comment.
_JSON_STRING_OR_COMMENT = re.compile(r'(?s)"(?:[^"\\\n]|\\.)*"?|//[^\n]*|/\*.*?(?:\*/|\Z)')


@dataclass(frozen=True)
class Node:
    """A YAML scalar, list or mapping. The `children` of a mapping are its keys and values in turn.

    Each accessor refuses a node of the wrong shape. Its argument `what` names the node in that error.
    """

    line: int
    scalar: str | None = None
    children: tuple["Node", ...] = ()
    is_mapping: bool = False

    def text(self, what: str) -> str:
        """Return the text of a scalar that is not blank."""
        if self.scalar is None:
            raise SourceError(self.line, f"{what} must be a single value")
        if not self.scalar.strip():
            raise SourceError(self.line, f"{what} has no value")
        return self.scalar

    def items(self, what: str, count: int | None = None) -> tuple["Node", ...]:
        """Return the items of a list, which must be `count` in number if that is given."""
        is_list = self.scalar is None and not self.is_mapping
        if not is_list or (count is not None and len(self.children) != count):
            wanted = f"a list of {count} numbers" if count else "a list"
            raise SourceError(self.line, f"{what} must be {wanted}")
        return self.children

    def pairs(self) -> list[tuple["Node", "Node"]]:
        """Return a mapping's keys and values unchecked, or nothing if this is not a mapping."""
        return list(zip(self.children[::2], self.children[1::2])) if self.is_mapping else []

    def fields(self, what: str, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, "Node"]:
        """Return a mapping's values by their keys in lower case.

        As usual in YAML, the key `<<` merges other mappings in. The mapping's own keys win, and then the earlier ones.
        """
        if not self.is_mapping:
            raise SourceError(self.line, f"{what} must be a mapping with the keys {listed(allowed)}")
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for key, value in self.pairs():
            name = key.text("a key").strip().lower()
            if name in own:
                raise SourceError(key.line, f"the key {name!r} is repeated in {what} (see line {own[name].line})")
            if name == "<<":
                others = (value,) if value.is_mapping else value.items("`<<`")
                for other in others:
                    merged = {**other.fields(what, allowed), **merged}
            elif name not in allowed:
                hint = _hint_for_unknown_key(name, allowed)
                raise SourceError(key.line, f"unknown key {quoted(key.scalar)} in {what}: {hint} ({listed(allowed)})")
            own[name] = value
        own.pop("<<", None)
        missing = [name for name in required if name not in own and name not in merged]
        if missing:
            raise SourceError(self.line, f"{what} lacks {listed(missing)}")
        return {**merged, **own}


def _hint_for_unknown_key(name: str, allowed: Collection[str]) -> str:
    if name.isdigit():  # YAML reads `{a: 0,25}` as `a: 0` and a key `25`.
        return "a decimal comma must be a point"
    nearest = get_close_matches(name[:_LONGEST_KEY_COMPARED], allowed, n=1, cutoff=0.0)[0]
    return f"the nearest valid key is {nearest!r}"


# A node, the number of nodes in it and the number of levels below it, once its aliases are expanded. It is a plain
# tuple for speed, since one is made for every node.
_Subtree = tuple[Node, int, int]


class _Composer:
    """Builds nodes from the events of PyYAML's parser.

    It counts nodes and depth as if every alias were written out. So a small file whose aliases multiply into a huge
    tree is refused before anything walks that tree.
    """

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, _Subtree] = {}
        self._node_count = 0

    def compose(self, event: Any, depth: int) -> _Subtree:
        """Return the subtree that starts with `event`, `depth` levels below the root."""
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise SourceError(line, f"the alias *{event.anchor} refers to nothing complete before it")
            node, size, height = self._anchors[event.anchor]
            self._count_against_limits(line, size, depth + height)
            return node, size, height

        self._count_against_limits(line, 1, depth)
        if event.tag not in _PLAIN_TAGS:
            raise SourceError(line, f"the tag {quoted(event.tag)} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            subtree = Node(line, event.value), 1, 0
        else:
            subtree = self._collection(line, depth, is_mapping=isinstance(event, yaml.MappingStartEvent))
        if event.anchor:
            self._anchors[event.anchor] = subtree
        return subtree

    def _collection(self, line: int, depth: int, is_mapping: bool) -> _Subtree:
        """Compose the children of a list or a mapping, up to its end."""
        children, size, height = [], 1, 0
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            child, child_size, child_height = self.compose(event, depth + 1)
            children.append(child)
            size += child_size
            height = max(height, child_height + 1)
        return Node(line, None, tuple(children), is_mapping), size, height

    def _count_against_limits(self, line: int, nodes: int, depth: int) -> None:
        self._node_count += nodes
        if self._node_count > MAX_NODES:
            raise LimitError(f"with its aliases the file has more than {MAX_NODES} values", line)
        if depth > MAX_DEPTH:
            raise LimitError(f"the file is nested more than {MAX_DEPTH} deep", line)


def json_as_yaml(text: str) -> str:
    """Return JSON without its tabs and comments, which makes it valid YAML. Lines keep their numbers."""

    def without_comment(match: re.Match[str]) -> str:
        is_string = match[0].startswith('"')
        return match[0] if is_string else "\n" * match[0].count("\n")

    return _JSON_STRING_OR_COMMENT.sub(without_comment, text).replace("\t", " ")


def parse(text: str) -> Node:
    """Return the root of the file's one document."""
    # Text copied from a web page or a report often has no-break spaces where it shows spaces.
    text = text.replace("\xa0", " ")
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        composer = _Composer(events)
        documents = [composer.compose(event, depth=0)[0] for event in events if isinstance(event, yaml.NodeEvent)]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        context = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise SourceError(mark.line + 1 if mark else 1, f"not valid YAML: {error.problem}{context}") from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise SourceError(line, f"not valid YAML: {error.reason}") from None
    documents = [document for document in documents if document.scalar != ""]
    if not documents:
        raise SourceError(1, "the file is empty")
    if len(documents) > 1:
        raise SourceError(documents[1].line, "a second YAML document starts here; a file holds one robot")
    return documents[0]
