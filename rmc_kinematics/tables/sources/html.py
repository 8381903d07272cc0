"""HTML, in a page or in a README: its tables, its formulas that are shown as pictures, and the rest of its text."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from urllib.parse import unquote

from ...formats.source import LimitError
from ...formats.splitting import CellRow
from ..document import HTML_DELIMITER, MAX_COLUMNS, MAX_LINES, Grid
from .located import LocatedGrid
from .merged_cells import spread_over_columns

MAX_TAGS = 50_000

# `<table border="1">`, `</table>`
_TABLE_TAG = re.compile(r"<(?P<closing>/?)table\b[^<>]*>", re.IGNORECASE)
# The text that stands for these tags inside a cell. Subscripts and superscripts are kept, since they carry meaning.
_TEXT_OF_START_TAG = {"sub": "<sub>", "sup": "<sup>", "br": " ", "p": " "}
_TEXT_OF_END_TAG = {"sub": "</sub>", "sup": "</sup>"}

# `<img src="...">`, or Markdown's `![text](address)`.
_PICTURE = re.compile(r"<img\b[^<>\n]{0,500}>|!\[[^\[\]\n]{0,200}\]\([^()\n]{0,500}\)")
# The LaTeX in a picture's address: `...?math=a_1` or `.../svg.latex?a_1`.
_FORMULA_IN_ADDRESS = re.compile(r"""(?:[?&]math=|\.(?:latex|image)\?)([^"')]*)""")

_COMMENT = re.compile(r"(?s)<!--.*?(?:-->|\Z)")
_SCRIPT_OR_STYLE = re.compile(r"(?is)<(script|style)\b.*?(?:</\1>|\Z)")
_HEADING_TAG = re.compile(r"(?im)^[ \t]*<h([1-6])\b[^<>]*>")
_TAG_OTHER_THAN_SUB_OR_SUP = re.compile(r"(?i)</?(?!su[bp]\b)[a-z][^<>]*>")


def _span(attribute: str | None) -> int:
    """Return the value of a `colspan` or a `rowspan`. It is 1 if the attribute is absent or invalid."""
    text = attribute or "1"
    return max(int(text), 1) if re.fullmatch("[0-9]{1,4}", text) else 1


class _TableParser(HTMLParser):
    """Collects the rows and the caption of one table. A cell that spans rows is repeated in each.

    HTML lets end tags be left out, so a cell also ends where the next cell or row starts.
    """

    def __init__(self, first_line: int) -> None:
        super().__init__()
        self.rows: list[CellRow] = []
        self.caption_pieces: list[str] = []
        self._first_line = first_line
        # The list that text is added to: that of the open cell, `caption_pieces`, or None outside both.
        self._open_pieces: list[str] | None = None
        self._colspan = self._rowspan = 1
        # For each column that a cell of an earlier row reaches into: its text, and how many more rows it covers.
        self._from_above: dict[int, tuple[str, int]] = {}

    def _add_cells_from_above(self) -> None:
        """Extend the current row by the cells that reach into its next columns from above."""
        cells = self.rows[-1].cells
        while len(cells) in self._from_above:
            column = len(cells)
            text, rows_left = self._from_above.pop(column)
            if rows_left > 1:
                self._from_above[column] = text, rows_left - 1
            cells.append(text)

    def _end_cell(self) -> None:
        """Close the open cell or caption, if there is one. A cell is added to the current row."""
        pieces, self._open_pieces = self._open_pieces, None
        if pieces is None or pieces is self.caption_pieces:
            return
        cells = self.rows[-1].cells
        if len(cells) <= MAX_COLUMNS:
            text = " ".join("".join(pieces).split())
            for cell in spread_over_columns(text, self._colspan):
                if self._rowspan > 1:
                    self._from_above[len(cells)] = cell, self._rowspan - 1
                cells.append(cell)
        self._add_cells_from_above()

    def _start_row(self) -> None:
        line_in_table, _ = self.getpos()
        self.rows.append(CellRow(self._first_line + line_in_table - 1, []))
        self._add_cells_from_above()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = dict(attrs)
        if tag == "tr":
            self._end_cell()
            self._start_row()
        elif tag in ("td", "th"):
            self._end_cell()
            if not self.rows:
                self._start_row()
            self._open_pieces = []
            self._colspan = _span(attributes.get("colspan"))
            self._rowspan = _span(attributes.get("rowspan"))
        elif tag == "caption":
            self._open_pieces = self.caption_pieces
        elif tag == "img":
            self.handle_data(attributes.get("alt") or attributes.get("title") or "")
        elif tag in _TEXT_OF_START_TAG:
            self.handle_data(_TEXT_OF_START_TAG[tag])

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table", "caption"):
            self._end_cell()
        elif tag in _TEXT_OF_END_TAG:
            self.handle_data(_TEXT_OF_END_TAG[tag])

    def handle_data(self, data: str) -> None:
        if self._open_pieces is not None:
            self._open_pieces.append(data)


def _read_table(source: str, first_line: int) -> Grid:
    """Read the text from `<table>` to `</table>`, which starts on the line number `first_line`."""
    parser = _TableParser(first_line)
    # Python's parser fails an assertion on a broken `<![`.
    parser.feed(source.replace("<![", "&lt;!["))
    if len(parser.rows) > MAX_LINES:
        raise LimitError(f"it has more than {MAX_LINES} lines")
    caption = " ".join("".join(parser.caption_pieces).split())
    return Grid([row for row in parser.rows if row.filled], HTML_DELIMITER, caption)


def html_grids(text: str) -> Iterator[LocatedGrid]:
    """Yield every table of a text that has no other table inside it, in their order."""
    if text.count("<") > MAX_TAGS:
        raise LimitError(f"it has more than {MAX_TAGS} tags")
    start = None
    line_number, counted_up_to = 1, 0
    for tag in _TABLE_TAG.finditer(text):
        if not tag["closing"]:
            start = tag.start()
        elif start is not None:
            line_number += text.count("\n", counted_up_to, start)
            counted_up_to = start
            yield LocatedGrid(_read_table(text[start : tag.end()], line_number), start, tag.end())
            start = None


# The functions below change the text around the tables. Each keeps all text on the line where it stands.


def _only_line_ends(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")


def without_html_comments(text: str) -> str:
    """Remove every `<!-- ... -->`."""
    return _COMMENT.sub(_only_line_ends, text)


def _formula_of(picture: re.Match[str]) -> str:
    """Return the LaTeX in a picture's address, or the picture unchanged if it has none."""
    formula = _FORMULA_IN_ADDRESS.search(picture[0])
    if not formula:
        return picture[0]
    return unquote(formula[1]).replace("&space;", " ").replace("\\inline", "").replace("\n", " ")


def with_formulas_as_text(text: str) -> str:
    """Replace each picture of a formula by its LaTeX, which older READMEs put in the address. Nothing is fetched."""
    return _PICTURE.sub(_formula_of, text)


def as_markdown(page: str) -> str:
    """Return the text of a page without its tags, and with Markdown's #, ##, ... before its headings."""
    page = _SCRIPT_OR_STYLE.sub(_only_line_ends, page)
    page = _HEADING_TAG.sub(lambda tag: "#" * int(tag[1]) + " ", page)
    return _TAG_OTHER_THAN_SUB_OR_SUP.sub(lambda tag: _only_line_ends(tag) or " ", page)
