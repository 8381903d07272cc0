"""Text files: CSV and its kin, Markdown, reStructuredText, LaTeX and HTML. One file may mix several kinds of table."""

import re
from collections.abc import Callable, Iterator

from ...formats.source import LimitError
from ...formats.splitting import DELIMITERS, Line, split
from ..cells import is_number
from ..document import MAX_COLUMNS, MAX_GRIDS, Document, Grid, Text, check_lines
from ..headings import is_header
from .blocks import Blocks, sort_lines
from .brackets import bracket_grids
from .html import as_markdown, html_grids, with_formulas_as_text
from .latex import latex_grids, without_comments
from .rst import rst_grids

_WITH_HEADINGS = (".md", ".markdown", ".rst", ".tex", ".html", ".htm")
_LATEX_LEVELS = ("chapter", "section", "subsection", "subsubsection")


def _cut_out(text: str, reader: Callable[[str], Iterator[tuple[Grid, int, int]]], grids: list[Grid]) -> str:
    """The text without the tables that `reader` finds, on the same lines. The tables go to `grids`."""
    pieces, done = [], 0
    for grid, start, end in reader(text):
        is_equations = grid.delimiter == "&" and "=" in text[start:end] and not _has_header(grid)
        if grid.rows and not is_equations:
            grids.append(grid)
            pieces += [text[done:start], "\n" * text.count("\n", start, end)]
            done = end
        if len(grids) > MAX_GRIDS:
            raise LimitError(f"it has more than {MAX_GRIDS} tables")
    return "".join([*pieces, text[done:]])


def _has_header(grid: Grid) -> bool:
    """Across one of its first rows, or down its first column."""
    first_column = [row.cells[0] for row in grid.rows[:MAX_COLUMNS] if row.cells]
    return is_header(first_column) or any(is_header(row.cells[:MAX_COLUMNS]) for row in grid.rows[:4])


def _count_numbers(grids: list[Grid]) -> int:
    return sum(is_number(cell) for grid in grids[:50] for row in grid.rows[:10] for cell in row.cells[:MAX_COLUMNS])


def _score_of_split(blocks: Blocks) -> tuple[int, int]:
    """How many numbers a split sets free. Those that keep a comma, as in `1, 2` cut at its space, do not count."""
    grids = [grid for grid in blocks.others if len(grid.rows[0].cells) > 2]
    rows = [row for grid in grids[:50] for row in grid.rows[:10]]
    with_comma = sum(is_number(cell) and cell.endswith(",") for row in rows for cell in row.cells[:MAX_COLUMNS])
    # Of two splits that do as well, the one that leaves fewer separate runs of rows is better.
    return len(blocks.tables) + _count_numbers(grids) - with_comma, -len(grids)


def _best_split(lines: list[str], delimiters: tuple[str, ...]) -> Blocks:
    """The first delimiter that gives a DH header and numbers wins, or else the one that gives most numbers."""
    text, tried = "\n".join(lines), []
    for delimiter in (delimiter for delimiter in delimiters if delimiter in text):
        blocks = sort_lines(split(lines, delimiter), delimiter)
        if _count_numbers([*blocks.tables, *filter(_has_header, blocks.others[:MAX_GRIDS])]):
            return blocks
        tried.append(blocks)
    nothing = Blocks("|", loose=[Line(number, [line.strip()]) for number, line in enumerate(lines, 1) if line.strip()])
    return max([nothing, *tried], key=_score_of_split)


def _heading_levels(lines: list[str]) -> dict[int, int]:
    """The level of each line that is a heading, by its number."""
    levels: dict[int, int] = {}
    underlines: list[str] = []
    is_code = False
    for number, (line, below) in enumerate(zip(lines, [*lines[1:], ""]), 1):
        is_code ^= line.lstrip().startswith(("```", "~~~ "))
        if is_code:
            continue
        if hashes := re.match(r"\s{0,3}(#{1,6})(?:\s|[^\0-\x7f])", line):
            levels[number] = len(hashes[1])
        elif (command := re.match(r"\s*\\(\w+)\*?\{", line)) and command[1] in _LATEX_LEVELS:
            levels[number] = 1 + _LATEX_LEVELS.index(command[1])
        elif re.match(r"\w", line) and "|" not in line and re.fullmatch(r"([-=~^\"*])\1{2,}\s*", below):
            if below[0] not in underlines:
                underlines.append(below[0])
            levels[number] = 1 + underlines.index(below[0])
    return levels


def _words(line: Line, delimiter: str) -> str:
    """A key and its value may stand in two cells, and a sentence may have been split at its commas."""
    first, *others = line.filled
    is_key = first.endswith(":") or len(first.split()) == 1
    separator = {",": ", ", ";": "; "}.get(delimiter, " ")
    return (f"{first} {separator.join(others)}" if is_key and "=" not in first else separator.join(line.filled)).strip()


def read_text_file(text: str, suffix: str) -> Document:
    check_lines(text)
    grids: list[Grid] = []
    text = re.sub("[─━═┌┬┐├┼┤└┴┘]+", "", text).replace("│", "|").replace("｜", "|")
    text = without_comments(text) if suffix == ".tex" else text
    if suffix in _WITH_HEADINGS:
        text = re.sub(r"(?s)<!--.*?(?:-->|\Z)", lambda match: "\n" * match[0].count("\n"), text)
        text = with_formulas_as_text(text)
    for reader in (html_grids, latex_grids):
        text = _cut_out(text, reader, grids)
    lines = (as_markdown(text) if suffix in (".html", ".htm") else text).split("\n")
    for line_reader in (rst_grids, bracket_grids) if suffix not in (".csv", ".tsv") else (rst_grids,):
        for grid, first, end in list(line_reader(lines)):
            grids.append(grid)
            lines[first:end] = [""] * (end - first)

    blocks = _best_split(lines, ("|",) if any(map(_has_header, grids)) else DELIMITERS)
    levels = _heading_levels(lines) if suffix in _WITH_HEADINGS else {}
    is_prose = suffix in _WITH_HEADINGS or blocks.delimiter == " "
    loose = [
        Text(
            line.number,
            lines[line.number - 1].strip() if is_prose else _words(line, blocks.delimiter),
            levels.get(line.number, 0),
        )
        for line in blocks.loose
    ]
    every = sorted(
        [*grids, *blocks.tables, *blocks.others[: MAX_GRIDS // 2]], key=lambda grid: grid.line if grid.rows else 0
    )
    return Document(every, loose)
