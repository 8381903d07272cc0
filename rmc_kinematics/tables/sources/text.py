"""Text files: CSV and its kin, Markdown, reStructuredText, LaTeX and HTML. One file may mix several kinds of table.

Tables with markup are cut out first, and leave empty lines, so that all line numbers stay right. The remaining lines
are cut into cells at the delimiter that suits them best, and `segmentation.py` divides them into grids and text.
"""

import re
from collections.abc import Iterator

from ...formats.source import LimitError
from ...formats.splitting import DELIMITERS, CellRow, split
from ..cells import is_number
from ..document import LATEX_DELIMITER, MAX_COLUMNS, MAX_GRIDS, Document, Grid, Text, check_lines
from ..headings import FEWEST_DH_HEADINGS, is_header
from .brackets import bracket_grids
from .html import as_markdown, html_grids, with_formulas_as_text, without_html_comments
from .latex import latex_grids, without_comments
from .located import LocatedGrid
from .rst import rst_grids
from .segmentation import SegmentedLines, segment_lines

_HTML_SUFFIXES = (".html", ".htm")
_MARKUP_SUFFIXES = (".md", ".markdown", ".rst", ".tex", *_HTML_SUFFIXES)
# Programs print tables with these characters. The rules are dropped, and the upright bars become |.
_BOX_RULES = re.compile("[─━═┌┬┐├┼┤└┴┘]+")

# `## Title`. Before a Chinese title the space is often left out.
_MARKDOWN_HEADING = re.compile(r"\s{0,3}(#{1,6})(?:\s|[^\0-\x7f])")
# `\section{Title}`
_LATEX_COMMAND = re.compile(r"\s*\\(\w+)\*?\{")
_LATEX_LEVELS = {"chapter": 1, "section": 2, "subsection": 3, "subsubsection": 4}
# `=====` or `-----` below a title.
_UNDERLINE = re.compile(r"([-=~^\"*])\1{2,}\s*")
# Three backticks that are not closed on the same line, or tildes before the name of a language: `~~~python`.
_OPENING_FENCE = re.compile(r"```(?!`*[^`]+```)|~~~+ ?[\w{][^~]*$")

# A grid's header is looked for in this many of its first rows.
_HEADER_WITHIN = 4
# A delimiter is judged by a sample: this many rows of each of this many grids.
_SAMPLE_ROWS = 10
_SAMPLE_GRIDS = 50
# Ordinary prose may fall into many small grids. Those beyond this number are dropped, rather than the file refused.
_MOST_OTHER_GRIDS = MAX_GRIDS // 2


def _has_dh_header(grid: Grid) -> bool:
    """Return whether a DH header runs down the grid's first column, or across one of its first rows."""
    first_column = [row.cells[0] for row in grid.rows[:MAX_COLUMNS] if row.cells]
    return is_header(first_column) or any(is_header(row.cells[:MAX_COLUMNS]) for row in grid.rows[:_HEADER_WITHIN])


# Tables with markup


def _without_decoration(text: str, suffix: str) -> str:
    """Remove drawn boxes and comments, and write out the formulas that are shown as pictures."""
    text = _BOX_RULES.sub("", text).replace("│", "|").replace("｜", "|")
    if suffix == ".tex":
        text = without_comments(text)
    if suffix in _MARKUP_SUFFIXES:
        text = with_formulas_as_text(without_html_comments(text))
    return text


def _cut_from_text(text: str, found: Iterator[LocatedGrid], room: int) -> tuple[str, list[Grid]]:
    """Return the text without the tables that were `found` in it, and those tables. More than `room` are refused."""
    pieces, grids, copied_up_to = [], [], 0
    for grid, start, end in found:
        # LaTeX's array also aligns equations such as `L_1 &= 5`. Those stay in the text, where they define symbols.
        is_equations = grid.delimiter == LATEX_DELIMITER and "=" in text[start:end] and not _has_dh_header(grid)
        if grid.rows and not is_equations:
            grids.append(grid)
            pieces += [text[copied_up_to:start], "\n" * text.count("\n", start, end)]
            copied_up_to = end
        if len(grids) > room:
            raise LimitError(f"it has more than {MAX_GRIDS} tables")
    return "".join([*pieces, text[copied_up_to:]]), grids


def _cut_from_lines(lines: list[str], found: Iterator[LocatedGrid]) -> tuple[list[str], list[Grid]]:
    """Return the lines with empty ones in place of the tables that were `found` in them, and those tables."""
    remaining, grids = list(lines), []
    for grid, start, end in found:
        grids.append(grid)
        remaining[start:end] = [""] * (end - start)
    return remaining, grids


def _cut_out_marked_tables(text: str, suffix: str) -> tuple[list[str], list[Grid]]:
    """Return the lines of the text without its HTML, LaTeX, reStructuredText and bracket tables, and those tables."""
    text, in_html = _cut_from_text(text, html_grids(text), room=MAX_GRIDS)
    text, in_latex = _cut_from_text(text, latex_grids(text), room=MAX_GRIDS - len(in_html))
    if suffix in _HTML_SUFFIXES:
        text = as_markdown(text)
    lines = text.split("\n")
    lines, in_rst = _cut_from_lines(lines, rst_grids(lines))
    grids = [*in_html, *in_latex, *in_rst]
    if suffix not in (".csv", ".tsv"):
        lines, in_brackets = _cut_from_lines(lines, bracket_grids(lines))
        grids += in_brackets
    return lines, grids


# Choosing the delimiter


def _sample_numbers(grids: list[Grid]) -> list[str]:
    """Return the cells that are numbers, in the first rows of the first grids."""
    rows = [row for grid in grids[:_SAMPLE_GRIDS] for row in grid.rows[:_SAMPLE_ROWS]]
    return [cell for row in rows for cell in row.cells[:MAX_COLUMNS] if is_number(cell)]


def _score(segments: SegmentedLines) -> tuple[int, int]:
    """Return how well a delimiter suits a file. More cells that are numbers are better, and then fewer grids."""
    grids = [grid for grid in segments.other_grids if len(grid.rows[0].cells) >= FEWEST_DH_HEADINGS]
    # `1, 2` cut at its space leaves `1,`, which shows that the space is the wrong delimiter.
    numbers = [cell for cell in _sample_numbers(grids) if not cell.endswith(",")]
    return len(segments.tables) + len(numbers), -len(grids)


def _segment_at_best_delimiter(lines: list[str], delimiters: tuple[str, ...]) -> SegmentedLines:
    """Use the first delimiter that gives a DH header with numbers. If none does, use the one with the best score."""
    text = "\n".join(lines)
    attempts = []
    for delimiter in delimiters:
        if delimiter not in text:
            continue
        segments = segment_lines(split(lines, delimiter), delimiter)
        with_dh_header = [*segments.tables, *filter(_has_dh_header, segments.other_grids[:MAX_GRIDS])]
        if _sample_numbers(with_dh_header):
            return segments
        attempts.append(segments)
    uncut = [CellRow(number, [line.strip()]) for number, line in enumerate(lines, 1) if line.strip()]
    return max([SegmentedLines("|", text_lines=uncut), *attempts], key=_score)


# The text between the tables


def _fenced_lines(lines: list[str], suffix: str) -> set[int]:
    """Return the numbers of the lines in fenced blocks of code. A block ends at a fence of the kind that opened it."""
    numbers = set()
    open_fence = ""
    for number, (above, line) in enumerate(zip(["", *lines], map(str.strip, lines)), 1):
        if open_fence:
            numbers.add(number)
            if line.startswith(open_fence):
                open_fence = ""
            continue
        # Bare tildes may also underline a title, or in reStructuredText stand above one.
        is_bare_fence = line == "~~~" and not above.strip() and suffix != ".rst"
        if is_bare_fence or _OPENING_FENCE.match(line):
            numbers.add(number)
            open_fence = line[:3]
    return numbers


def _heading_levels(lines: list[str], suffix: str) -> dict[int, int]:
    """Return the level of each heading, by its line number. Lines in a fenced block of code are no headings."""
    levels: dict[int, int] = {}
    # As in reStructuredText, the characters that underline headings rank in the order in which they first appear.
    underline_levels: dict[str, int] = {}
    fenced_lines = _fenced_lines(lines, suffix)
    for number, (line, below) in enumerate(zip(lines, [*lines[1:], ""]), 1):
        if number in fenced_lines:
            continue
        if hashes := _MARKDOWN_HEADING.match(line):
            levels[number] = len(hashes[1])
        elif (command := _LATEX_COMMAND.match(line)) and command[1] in _LATEX_LEVELS:
            levels[number] = _LATEX_LEVELS[command[1]]
        elif re.match(r"\w", line) and "|" not in line and _UNDERLINE.fullmatch(below):
            levels[number] = underline_levels.setdefault(below[0], len(underline_levels) + 1)
    return levels


def _join_cells(line: CellRow, delimiter: str) -> str:
    """Return the text of a line that was cut into cells.

    A sentence gets its commas or semicolons back. A key and its value get a space: `units:,mm` gives `units: mm`.
    """
    separator = f"{delimiter} " if delimiter in (",", ";") else " "
    first, *others = line.filled
    is_key = (first.endswith(":") or len(first.split()) == 1) and "=" not in first
    if is_key:
        return f"{first} {separator.join(others)}".strip()
    return separator.join(line.filled).strip()


def _text_of(segments: SegmentedLines, lines: list[str], suffix: str) -> list[Text]:
    """Return the lines outside the DH tables. Prose is kept as it was typed, and the cells of CSV are joined."""
    has_markup = suffix in _MARKUP_SUFFIXES
    levels = _heading_levels(lines, suffix) if has_markup else {}
    is_prose = has_markup or segments.delimiter == " "
    text = []
    for line in segments.text_lines:
        words = lines[line.number - 1].strip() if is_prose else _join_cells(line, segments.delimiter)
        text.append(Text(line.number, words, levels.get(line.number, 0)))
    return text


def read_text_file(text: str, suffix: str) -> Document:
    """Cut a text file into grids and text. `suffix` is the ending of its name in lower case, such as `.md`."""
    check_lines(text)
    lines, marked_grids = _cut_out_marked_tables(_without_decoration(text, suffix), suffix)
    # Once a DH table with markup is found, the rest is taken for prose, in which only Markdown tables are looked for.
    delimiters = ("|",) if any(map(_has_dh_header, marked_grids)) else DELIMITERS
    segments = _segment_at_best_delimiter(lines, delimiters)
    grids = [*marked_grids, *segments.tables, *segments.other_grids[:_MOST_OTHER_GRIDS]]
    in_order = sorted((grid for grid in grids if grid.rows), key=lambda grid: grid.line)
    return Document(in_order, _text_of(segments, lines, suffix))
