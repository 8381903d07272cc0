"""The rules that decide whether a line below a DH header is one more row of that table, for `segmentation.py`.

The first rule in `_RULES` that returns a verdict counts. A line is taken out of the table only if it is plainly no row.
A row with a fault must stay in, so that it is refused there and not silently dropped.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ...formats.splitting import CellRow
from ..cells import is_number
from ..document import MAX_COLUMNS, Grid
from ..headings import FEWEST_DH_HEADINGS, is_header, read_heading

# The patterns below look at no more characters of a line than this.
_LONGEST_TEXT = 300
# One cell of a horizontal rule: `---`, `:-:`, `===`.
_RULE_CELL = re.compile(r"[-=+:_ ]+")
# Four words, or four characters of a script that has no spaces, such as Chinese.
_PHRASE = r"[^\W\d]{3}(?:\s+\S+){3}|[^\0-\u2fff]{4}"
_REMARK_IN_ONE_CELL = re.compile(
    r"^#"  # a comment
    r"|^[*†]+\s*[^\W\d]{3}"  # `* measured`
    r"|[^\W\d]{3}\s*:"  # `Source: the manual`
    r"|[=：]"  # `L1 = 5`
    rf"|{_PHRASE}"
)
_REMARK_IN_SEVERAL_CELLS = re.compile(f"[=:：]|{_PHRASE}")
_LOWER_CASE_WORD = re.compile(r"\b[a-z]{2,}\b")
_START_OF_A_SENTENCE = re.compile(r"(?i)\W*(?:where|with|here|note|all)\b")
# A row has at least a, alpha and d.
_FEWEST_NUMBERS_OF_A_ROW = 3
# A symbol's definition has at most a name, a value and a unit.
_MOST_CELLS_OF_A_DEFINITION = 3
_FEWEST_WORDS_OF_A_SENTENCE = 4


@dataclass
class ScanState:
    """The state of a scan down the lines of a file, as it arrives at a line."""

    delimiter: str
    # The DH table that can still take rows. Its first row is its header.
    table: Grid | None = None
    # The grid without a DH header that the last line with any cells was added to.
    other_grid: Grid | None = None
    # Whether an empty line, or a line of text, has come since the last row of either grid.
    after_gap: bool = False
    after_text: bool = False
    # Whether text other than a comment has come since the last row of the DH table.
    after_prose: bool = False
    next_line: CellRow = CellRow(0, [])

    @property
    def is_detached(self) -> bool:
        """Whether anything stands between this line and the last row."""
        return self.after_gap or self.after_text

    @property
    def starts_a_markdown_table(self) -> bool:
        """Whether this line is detached, and has a rule such as `|---|---|` below it."""
        if self.delimiter != "|" or not self.is_detached:
            return False
        return len(self.next_line.cells) > 1 and is_horizontal_rule(self.next_line)


def is_horizontal_rule(line: CellRow) -> bool:
    """Return whether a line only draws a rule, such as `|---|:-:|` or `=====`."""
    filled = line.filled
    return bool(filled) and all(_RULE_CELL.fullmatch(cell) for cell in filled) and filled != [":"]


def is_dh_header(line: CellRow, delimiter: str) -> bool:
    """Return whether a line is the header of a DH table."""
    cells = line.filled
    if not (FEWEST_DH_HEADINGS <= len(cells) <= MAX_COLUMNS and is_header(cells)):
        return False
    # Cut at its spaces, any sentence about a, d and alpha would pass. So there every word must be a known heading.
    return delimiter != " " or all(read_heading(cell).role for cell in cells)


def _count_numbers(line: CellRow) -> int:
    return sum(map(is_number, line.filled[:MAX_COLUMNS]))


def _is_about_as_wide(line: CellRow, header: CellRow) -> bool:
    return abs(len(line.filled) - len(header.filled)) <= 1


# None leaves the line to the next rule.
RowVerdict = Literal["row", "no row"] | None


def _starts_another_table(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """The header of a new Markdown table is no row, and nor is a lone title above the next DH header."""
    is_a_title = len(line.filled) == 1 and is_dh_header(state.next_line, state.delimiter)
    return "no row" if is_a_title or state.starts_a_markdown_table else None


def _continues_another_table(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """A line stays with another grid of three or more columns, if it follows that directly or is just as wide."""
    if state.other_grid is None:
        return None
    first_row = state.other_grid.rows[0]
    if len(first_row.filled) < _FEWEST_NUMBERS_OF_A_ROW:
        return None
    return "no row" if not state.is_detached or len(line.cells) == len(first_row.cells) else None


def _stands_between_bars(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """A line such as `| 1 | 2 |` belongs to the grid just above it. If detached, it must be as wide as the header."""
    if state.delimiter != "|":
        return None
    if state.is_detached:
        return "row" if len(line.cells) == len(header.cells) else "no row"
    return "row" if state.other_grid is None else "no row"


def _is_a_remark(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """`* measured`, `Source: the manual` and `L1 = 5, L2 = 6` are no rows."""
    filled = line.filled[:MAX_COLUMNS]
    if len(filled) == 1:
        return "no row" if _REMARK_IN_ONE_CELL.search(filled[0]) else None
    text = " ".join(filled)[:_LONGEST_TEXT]
    if _count_numbers(line) or not _REMARK_IN_SEVERAL_CELLS.search(text):
        return None
    # `a1 = 0, alpha1 = 90, d1 = 5, q1` has no bare number either, but it has the shape and the place of a row.
    has_shape_of_a_row = len(filled) > _MOST_CELLS_OF_A_DEFINITION and _is_about_as_wide(line, header)
    return None if has_shape_of_a_row and not state.is_detached and re.search(r"\d", text) else "no row"


def _is_a_sentence_cut_into_cells(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """`where the upper arm is 300, as measured` is no row, though spaces, commas or a sheet cut it into cells."""
    if state.delimiter not in (" ", ",", ""):
        return None
    if _count_numbers(line) >= _FEWEST_NUMBERS_OF_A_ROW or _is_about_as_wide(line, header):
        return None
    text = " ".join(line.filled)[:_LONGEST_TEXT]
    has_many_words = len(_LOWER_CASE_WORD.findall(text)) >= _FEWEST_WORDS_OF_A_SENTENCE
    return "no row" if has_many_words or _START_OF_A_SENTENCE.match(text) else None


def _follows_a_row(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """Any other line directly below the table's last row is a row."""
    return "row" if not state.is_detached and state.other_grid is None else None


def _has_numbers(line: CellRow, header: CellRow, state: ScanState) -> RowVerdict:
    """A line further down is a row if it has numbers, unless it only gives a symbol its value, as in `L1, 300, mm`."""
    is_short = len(line.filled) <= _MOST_CELLS_OF_A_DEFINITION
    if is_short and _count_numbers(line) <= 1 and not is_number(line.filled[0]):
        return "no row"
    return "row" if any(re.search(r"\d|pi|π", cell) for cell in line.filled) else "no row"


_RULES: list[Callable[[CellRow, CellRow, ScanState], RowVerdict]] = [
    _starts_another_table,
    _continues_another_table,
    _stands_between_bars,
    _is_a_remark,
    _is_a_sentence_cut_into_cells,
    _follows_a_row,
    _has_numbers,
]


def is_row_of_table(line: CellRow, header: CellRow, state: ScanState) -> bool:
    """Return whether a line that has some text is one more row of the DH table with this header."""
    for rule in _RULES:
        if verdict := rule(line, header, state):
            break
    return verdict == "row"
