"""LaTeX's tabular and array, in a .tex file or in the mathematics of a README."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...formats.splitting import LATEX_RULES, Line
from ..document import Grid
from .merged import across

_EDGE = re.compile(r"\\(begin|end)\s*\{(tabular[xy*]?|longtable|tabu|tblr|array|[bpv]?matrix)\}")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_ARGUMENTS = re.compile(rf"(?:\[\w*\]|{_GROUP})*")
_ROW_END = re.compile(r"\\\\(?:\\\\)?(?:\[[^\]]{0,20}\])?|\\tabularnewline|\\cr\b")
_SPAN = re.compile(rf"\\multicolumn\s*\{{(\d{{1,2}})\}}\s*{_GROUP}\s*\{{(.*)\}}", re.DOTALL)
_OPTION = r"\s*(?:\[[^\]]*\]\s*)?"
_MULTIROW = re.compile(
    rf"\\multirow{_OPTION}\{{\s*(-?\d{{1,4}})[\d.]*\s*\}}{_OPTION}(?:{_GROUP}|\*){_OPTION}\{{(.*)\}}", re.DOTALL
)
_WRAPPER = re.compile(r"\\(?:makecell|thead|shortstack)\s*\{(.*)\}", re.DOTALL)
_CAPTION = re.compile(rf"\\caption\s*({_GROUP})")


def without_comments(text: str) -> str:
    return re.sub(r"(?<!\\)%.*", "", text)


class _Cell(NamedTuple):
    """`height` is how many rows it covers: downwards, or upwards if it is negative."""

    text: str
    height: int = 1


def _cells(row: str) -> list[_Cell]:
    cells = []
    for text in (" ".join(piece.split()) for piece in re.split(r"(?<!\\)&", row)):
        width = height = 1
        if len(text) < 500:
            if span := _SPAN.fullmatch(text):
                width, text = int(span[1]), span[2]
            if multirow := _MULTIROW.fullmatch(text):
                height, text = int(multirow[1]), multirow[2]
            if wrapped := _WRAPPER.fullmatch(text):
                text = wrapped[1]
        cells += [_Cell(part, height) for part in across(text, width)]
    return cells


def _rows(body: str, number: int) -> list[Line]:
    """`number` is that of the body's first line. A `\\multirow` is repeated in the empty cells that it covers."""
    lines: list[Line] = []
    tall_cells: list[tuple[int, int, _Cell]] = []
    for row in _ROW_END.split(re.sub(r"\\(?:caption|label)\{[^{}\n]*\}", "", LATEX_RULES.sub("", body))):
        if row.strip():
            cells = _cells(row)
            tall_cells += [(len(lines), column, cell) for column, cell in enumerate(cells) if cell.height != 1]
            blank_start = row[: len(row) - len(row.lstrip())]
            lines.append(Line(number + blank_start.count("\n"), [cell.text for cell in cells]))
        number += row.count("\n")
    for index, column, (text, height) in tall_cells:
        covered = lines[index : index + height] if height > 0 else lines[max(0, index + height + 1) : index]
        for line in covered:
            if column < len(line.cells) and not line.cells[column]:
                line.cells[column] = text
    return lines


def _caption(text: str, start: int, end: int) -> str:
    """That of the `table` environment around a tabular."""
    opening = text.rfind("\\begin{table", max(0, start - 2000), start)
    closing = text.find("\\end{table", end, end + 2000)
    is_inside = opening >= 0 and closing >= 0 and "\\end{table" not in text[opening:start]
    caption = _CAPTION.search(text[opening:start] + text[end:closing]) if is_inside else None
    return " ".join(caption[1][1:-1].split()) if caption else ""


def latex_grids(text: str) -> Iterator[tuple[Grid, int, int]]:
    """Each grid, with the offsets of its text."""
    depth, start, body_start, number, counted = 0, 0, 0, 1, 0
    for edge in _EDGE.finditer(text):
        if edge[1] == "begin":
            depth += 1
            if depth == 1:
                arguments = _ARGUMENTS.match(text, edge.end(), edge.end() + 500)
                start, body_start = (
                    edge.start(),
                    arguments.end() if arguments and "matrix" not in edge[2] else edge.end(),
                )
        elif depth:
            depth -= 1
            if depth == 0:
                number, counted = number + text.count("\n", counted, body_start), body_start
                rows = _rows(text[body_start : edge.start()], number)
                grid = Grid(rows, "&", _caption(text, start, edge.end()), is_matrix="matrix" in edge[2])
                yield grid, start, edge.end()
