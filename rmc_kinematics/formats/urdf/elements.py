"""Parse XML into a tree of elements with line numbers.

Limits on size and depth keep any input quick to read. Entities are refused, since they can expand without bound.
"""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from ...robot.tree import MAX_JOINTS
from ..files import MEGABYTE
from ..source import LimitError, SourceError

MAX_SIZE = 8 * MEGABYTE
MAX_DEPTH = 100
MAX_ELEMENTS = 100_000


@dataclass(slots=True)
class Element:
    """An XML element without its text, of which URDF has none."""

    tag: str
    attributes: dict[str, str]
    line: int
    # The position of its `<` among the UTF-8 bytes of the `well_formed` text.
    offset: int = 0
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        """Return the children that have this tag."""
        return [child for child in self.children if child.tag == tag]

    def required(self, attribute: str) -> str:
        """Return the value of an attribute that the element must have."""
        if attribute not in self.attributes:
            raise SourceError(self.line, f"<{self.tag}> lacks the attribute `{attribute}`")
        return self.attributes[attribute]


# `<?xml version="1.0"?>`
_DECLARATION = re.compile(r"<\?xml\s[^>]{0,200}\?>")
_CDATA_COMMENT_OR_BARE_AMPERSAND = re.compile(
    r"<!\[CDATA\[.*?(?:\]\]>|\Z)"  # matched only so that what it holds is left alone
    r"|<!--(?P<comment>.*?)(?P<end>-->|\Z)"
    r"|&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)",  # the & of `R&D`, but not that of `&amp;`
    re.DOTALL,
)


def _repaired(match: re.Match[str]) -> str:
    """Return a comment with a space in each `--`, a bare ampersand as `&amp;`, and CDATA as it is."""
    if match["comment"] is not None:
        return "<!--" + re.sub(r"-(?=-|\Z)", "- ", match["comment"]) + match["end"]
    return "&amp;" if match[0] == "&" else match[0]


def well_formed(text: str) -> str:
    """Repair the faults that urdfdom accepts and a strict XML parser does not. Lines keep their numbers.

    They are `--` inside a comment, a bare `&`, and a declaration that is not at the very start.
    """
    declaration = _DECLARATION.search(text)
    if declaration and declaration.start() > 0:
        text = text[: declaration.start()] + "\n" * declaration[0].count("\n") + text[declaration.end() :]
    return _CDATA_COMMENT_OR_BARE_AMPERSAND.sub(_repaired, text)


class _TreeBuilder:
    """Builds the tree from the callbacks of the expat parser."""

    def __init__(self, parser: expat.XMLParserType) -> None:
        self._parser = parser
        # The root element becomes the only child of this stand-in.
        self.document = Element("", {}, 0)
        self.first_xacro_line: int | None = None
        self._open_elements = [self.document]
        self._element_count = 0
        self._joint_count = 0

    def start_element(self, tag: str, attributes: dict[str, str]) -> None:
        line = self._parser.CurrentLineNumber
        parent = self._open_elements[-1]
        depth = len(self._open_elements)  # The root has depth 1.
        self._element_count += 1
        # A deeper <joint>, as in a <transmission>, only refers to a joint.
        if tag == "joint" and depth == 2:
            self._joint_count += 1
        if self._element_count > MAX_ELEMENTS:
            raise LimitError(f"it has more than {MAX_ELEMENTS} elements", line)
        if self._joint_count > MAX_JOINTS:
            raise LimitError(f"it has more than {MAX_JOINTS} joints", line)
        if depth > MAX_DEPTH:
            raise LimitError(f"it has more than {MAX_DEPTH} levels of nesting", line)
        # Inside a link or a simulator's block, a leftover of xacro cannot change the kinematics.
        if self.first_xacro_line is None and tag.startswith("xacro:") and parent.tag in ("robot", "joint"):
            self.first_xacro_line = line
        element = Element(tag, attributes, line, self._parser.CurrentByteIndex)
        parent.children.append(element)
        self._open_elements.append(element)

    def end_element(self, tag: str) -> None:
        self._open_elements.pop()

    def start_doctype(self, name: str, system_id: str | None, public_id: str | None, has_internal_subset: bool) -> None:
        """Accept a bare `<!DOCTYPE robot>`, but none that could define entities."""
        if system_id or has_internal_subset:
            line = self._parser.CurrentLineNumber
            raise SourceError(line, "XML entities and document type definitions are not accepted")


def parse(text: str) -> tuple[Element, int | None]:
    """Return the root element, and the line of the first xacro tag that could change the kinematics, if any."""
    parser = expat.ParserCreate()
    builder = _TreeBuilder(parser)
    parser.StartElementHandler = builder.start_element
    parser.EndElementHandler = builder.end_element
    parser.StartDoctypeDeclHandler = builder.start_doctype
    # The text is decoded already, so its declaration is blanked out. Spaces keep the offsets of the elements.
    body = _DECLARATION.sub(lambda match: re.sub(".", " ", match[0]), well_formed(text), count=1)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise SourceError(error.lineno, f"not valid XML: {expat.ErrorString(error.code)}") from None
    except UnicodeError:
        raise SourceError(1, "not valid Unicode text") from None
    return builder.document.children[0], builder.first_xacro_line
