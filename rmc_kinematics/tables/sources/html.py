"""HTML's <table>, in a page or in a README."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from urllib.parse import unquote

from ...formats.source import LimitError
from ...formats.splitting import Line
from ..document import MAX_COLUMNS, MAX_LINES, Grid
from .merged import across

MAX_TAGS = 50_000
_EDGE = re.compile(r"<(/?)table\b[^<>]*>", re.IGNORECASE)
_PICTURE = re.compile(r"<img\b[^<>\n]{0,500}>|!\[[^\[\]\n]{0,200}\]\([^()\n]{0,500}\)")
_FORMULA_ADDRESS = re.compile(r"""(?:[?&]math=|\.(?:latex|image)\?)([^"')]*)""")
_MARKUP = {"sub": ("<sub>", "</sub>"), "sup": ("<sup>", "</sup>"), "br": (" ", ""), "p": (" ", "")}


def _span(attributes: dict[str, str | None], name: str) -> int:
    text = attributes.get(name) or "1"
    return max(int(text), 1) if re.fullmatch("[0-9]{1,4}", text) else 1


class _Cells(HTMLParser):
    """The rows of one table. A cell that spans rows is repeated in each."""

    def __init__(self, first_line: int) -> None:
        super().__init__()
        self.rows: list[Line] = []
        self.caption: list[str] = []
        self._first_line = first_line
        self._pieces: list[str] | None = None
        self._spans = (1, 1)
        # For a column that a cell from above reaches into: its text, and how many more rows it covers.
        self._from_above: dict[int, tuple[str, int]] = {}

    def _fill_from_above(self) -> None:
        cells = self.rows[-1].cells
        while len(cells) in self._from_above:
            text, left = self._from_above.pop(len(cells))
            if left > 1:
                self._from_above[len(cells)] = text, left - 1
            cells.append(text)

    def _end_cell(self) -> None:
        if self._pieces is not None and self._pieces is not self.caption:
            text, cells, (columns, rows) = " ".join("".join(self._pieces).split()), self.rows[-1].cells, self._spans
            for piece in across(text, columns) if len(cells) <= MAX_COLUMNS else ():
                if rows > 1:
                    self._from_above[len(cells)] = piece, rows - 1
                cells.append(piece)
            self._fill_from_above()
        self._pieces = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag in ("tr", "td", "th"):
            self._end_cell()
            if tag == "tr" or not self.rows:
                self.rows.append(Line(self._first_line + self.getpos()[0] - 1, []))
                self._fill_from_above()
            if tag != "tr":
                self._pieces, self._spans = [], (_span(attributes, "colspan"), _span(attributes, "rowspan"))
        elif tag == "caption":
            self._pieces = self.caption
        elif tag == "img":
            self.handle_data(attributes.get("alt") or attributes.get("title") or "")
        elif tag in _MARKUP:
            self.handle_data(_MARKUP[tag][0])

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table", "caption"):
            self._end_cell()
        elif tag in _MARKUP:
            self.handle_data(_MARKUP[tag][1])

    def handle_data(self, data: str) -> None:
        if self._pieces is not None:
            self._pieces.append(data)

    def unknown_decl(self, data: str) -> None:
        pass


def html_grids(text: str) -> Iterator[tuple[Grid, int, int]]:
    """Each innermost table, with the offsets of its text."""
    if text.count("<") > MAX_TAGS:
        raise LimitError(f"it has more than {MAX_TAGS} tags")
    start, number, counted = None, 1, 0
    for edge in _EDGE.finditer(text):
        if not edge[1]:
            start = edge.start()
        elif start is not None:
            number, counted = number + text.count("\n", counted, start), start
            cells = _Cells(number)
            # Python's parser fails an assertion on a broken `<![`.
            cells.feed(text[start : edge.end()].replace("<![", "&lt;!["))
            if len(cells.rows) > MAX_LINES:
                raise LimitError(f"it has more than {MAX_LINES} lines")
            yield (
                Grid([row for row in cells.rows if row.filled], "<", " ".join("".join(cells.caption).split())),
                start,
                edge.end(),
            )
            start = None


def with_formulas_as_text(text: str) -> str:
    """Older READMEs show mathematics as pictures, with the LaTeX in their address. Nothing is fetched."""

    def formula(picture: re.Match[str]) -> str:
        address = _FORMULA_ADDRESS.search(picture[0])
        return (
            unquote(address[1]).replace("&space;", " ").replace("\\inline", "").replace("\n", " ")
            if address
            else picture[0]
        )

    return _PICTURE.sub(formula, text)


def _line_ends(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def as_markdown(page: str) -> str:
    """The text of a page, on the same lines, with # before its headings."""
    page = re.sub(r"(?is)<(script|style)\b.*?(?:</\1>|\Z)", _line_ends, page)
    page = re.sub(r"(?im)^[ \t]*<h([1-6])\b[^<>]*>", lambda match: "#" * int(match[1]) + " ", page)
    return re.sub(r"(?i)</?(?!su[bp]\b)[a-z][^<>]*>", lambda match: _line_ends(match) or " ", page)
