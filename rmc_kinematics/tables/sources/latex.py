"""LaTeX's tabular, array and matrix environments, in a .tex file or in the mathematics of a README."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...formats.splitting import LATEX_RULES, CellRow
from ..document import LATEX_DELIMITER, Grid
from .located import LocatedGrid
from .merged_cells import spread_over_columns

# `\begin{tabular}`, `\end{bmatrix}`
_BEGIN_OR_END = re.compile(
    r"\\(?P<command>begin|end)\s*\{(?P<environment>tabular[xy*]?|longtable|tabu|tblr|array|[bpv]?matrix)\}"
)
# `{...}`, with up to two more levels of braces inside.
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
# `[t]`, or nothing.
_OPTIONAL_ARGUMENT = r"\s*(?:\[[^\]]*\]\s*)?"
# The `[t]{|c|c|}` after `\begin{tabular}`. Spaces may stand before the first pair of braces.
_ARGUMENTS = re.compile(rf"(?: *(?:\[\w*\] *)?{_GROUP})?(?:\[\w*\]|{_GROUP})*")
# `\\`, `\\[2pt]`, `\tabularnewline`, `\cr`, and the `\\\\` that Markdown's escaping leads to.
_ROW_END = re.compile(r"\\\\(?:\\\\)?(?:\[[^\]]{0,20}\])?|\\tabularnewline|\\cr\b")
_CELL_END = re.compile(r"(?<!\\)&")
# `\multicolumn{2}{c}{text}`
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{(?P<width>\d{{1,2}})\}}\s*{_GROUP}\s*\{{(?P<text>.*)\}}", re.DOTALL)
# `\multirow{2}{*}{text}`
_MULTIROW = re.compile(
    rf"\\multirow{_OPTIONAL_ARGUMENT}"
    rf"\{{\s*(?P<height>-?\d{{1,4}})[\d.]*\s*\}}{_OPTIONAL_ARGUMENT}"
    rf"(?:{_GROUP}|\*){_OPTIONAL_ARGUMENT}"  # the width, which does not matter here
    r"\{(?P<text>.*)\}",
    re.DOTALL,
)
# `\makecell{text}`
_WRAPPER = re.compile(r"\\(?:makecell|thead|shortstack)\s*\{(?P<text>.*)\}", re.DOTALL)
_CAPTION = re.compile(rf"\\caption\s*({_GROUP})")
# A longtable has its `\caption{...}` and `\label{...}` among its rows.
_CAPTION_OR_LABEL = re.compile(r"\\(?:caption|label)\{[^{}\n]*\}")

# The patterns above are tried on no more characters than this at a time.
_LONGEST_COMMAND = 500
# A `table` environment is looked for within this many characters before and after its tabular.
_CAPTION_WITHIN = 2000


def without_comments(text: str) -> str:
    """Remove each % that is not escaped, with the rest of its line."""
    return re.sub(r"(?<!\\)%.*", "", text)


class _LatexCell(NamedTuple):
    """A cell, with the number of rows that it covers: downwards, or upwards if `height` is negative."""

    text: str
    height: int = 1


def _read_cells(row: str) -> list[_LatexCell]:
    """Cut a row at each &, and unwrap the commands that merge or format its cells."""
    cells = []
    for piece in _CELL_END.split(row):
        text = " ".join(piece.split())
        width = height = 1
        if len(text) < _LONGEST_COMMAND:
            if multicolumn := _MULTICOLUMN.fullmatch(text):
                width, text = int(multicolumn["width"]), multicolumn["text"]
            if multirow := _MULTIROW.fullmatch(text):
                height, text = int(multirow["height"]), multirow["text"]
            if wrapper := _WRAPPER.fullmatch(text):
                text = wrapper["text"]
        cells += [_LatexCell(part, height) for part in spread_over_columns(text, width)]
    return cells


def _repeat_multirow(cell: _LatexCell, row_index: int, column: int, rows: list[CellRow]) -> None:
    """Write the text of a multirow cell into the empty cells of `rows` that it covers."""
    if cell.height > 0:
        covered = rows[row_index : row_index + cell.height]
    else:
        covered = rows[max(0, row_index + cell.height + 1) : row_index]
    for row in covered:
        if column < len(row.cells) and not row.cells[column]:
            row.cells[column] = cell.text


def _read_rows(body: str, first_line: int) -> list[CellRow]:
    """Return the rows of an environment's body, which starts on the line number `first_line`."""
    body = _CAPTION_OR_LABEL.sub("", LATEX_RULES.sub("", body))
    rows: list[CellRow] = []
    multirows: list[tuple[_LatexCell, int, int]] = []
    line_number = first_line
    for source in _ROW_END.split(body):
        if source.strip():
            cells = _read_cells(source)
            multirows += [(cell, len(rows), column) for column, cell in enumerate(cells) if cell.height != 1]
            leading_space = source[: len(source) - len(source.lstrip())]
            rows.append(CellRow(line_number + leading_space.count("\n"), [cell.text for cell in cells]))
        line_number += source.count("\n")
    for cell, row_index, column in multirows:
        _repeat_multirow(cell, row_index, column, rows)
    return rows


def _caption(text: str, start: int, end: int) -> str:
    """Return the caption of the `table` environment around the tabular `text[start:end]`, or "" if there is none."""
    opening = text.rfind("\\begin{table", max(0, start - _CAPTION_WITHIN), start)
    closing = text.find("\\end{table", end, end + _CAPTION_WITHIN)
    if opening < 0 or closing < 0 or "\\end{table" in text[opening:start]:
        return ""
    caption = _CAPTION.search(text[opening:start] + text[end:closing])
    return " ".join(caption[1][1:-1].split()) if caption else ""


def _outermost_environments(text: str) -> Iterator[tuple[re.Match[str], re.Match[str]]]:
    """Yield the `begin` and the `end` of each environment that is not inside another."""
    open_environments = []
    for match in _BEGIN_OR_END.finditer(text):
        if match["command"] == "begin":
            open_environments.append(match)
        elif open_environments:
            begin = open_environments.pop()
            if not open_environments:
                yield begin, match


def _start_of_body(text: str, begin: re.Match[str]) -> int:
    """Return the offset at which the first row starts. A matrix has no arguments before it."""
    if "matrix" in begin["environment"]:
        return begin.end()
    arguments = _ARGUMENTS.match(text, begin.end(), begin.end() + _LONGEST_COMMAND)
    return arguments.end() if arguments else begin.end()


def latex_grids(text: str) -> Iterator[LocatedGrid]:
    """Yield every LaTeX table and matrix of a text, in their order."""
    line_number, counted_up_to = 1, 0
    for begin, end in _outermost_environments(text):
        body_start = _start_of_body(text, begin)
        line_number += text.count("\n", counted_up_to, body_start)
        counted_up_to = body_start
        rows = _read_rows(text[body_start : end.start()], line_number)
        caption = _caption(text, begin.start(), end.end())
        grid = Grid(rows, LATEX_DELIMITER, caption, is_matrix="matrix" in end["environment"])
        yield LocatedGrid(grid, begin.start(), end.end())
