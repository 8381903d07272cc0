"""Cutting lines of text into cells at one delimiter."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from .source import SourceError

# In the order in which they are tried. A space stands for aligned columns.
DELIMITERS = ("|", "\t", ";", ",", "&", " ")
LATEX_RULES = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|endhead|endfirsthead|endfoot|endlastfoot|addlinespace)\b"
    r"|\\(?:cline|cmidrule(?:\([a-z]*\))?|hhline|noalign|rowcolor(?:\[\w*\])?)\{[^{}]*\}|\\rule(?:\[[^\]]*\])?\{[^{}]*\}\{[^{}]*\}"
)


class Line(NamedTuple):
    """A line of a grid. `number` is its place in the file."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def read_name(cell: str, delimiter: str) -> str:
    """Undo what keeps a name as text: Markdown's quoting, or a spreadsheet's leading apostrophe."""
    if delimiter != "|":
        return re.sub(r'^="(.*)"$|^\'', lambda match: match[1] or "", cell)
    if wrapped := re.fullmatch(r"(`|\*\*)(.+)\1", cell):
        cell = wrapped[2]
    return re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", cell)


def _piped(line: str) -> list[str]:
    line = line.strip()
    if "|" not in line:
        return [line]
    # A table may stand in a list or in a quotation.
    line = re.sub(r"^(?:(?:\d{1,3}[.)]|[-*+>]|#|//|%)\s+)+(?=\|)", "", line)
    cells = re.findall(r"((?:\\.|[^|\\])*)(?:\||\\?$)", line)[:-1]
    return cells[line.startswith("|") :]


def _tabular(line: str) -> list[str]:
    line = LATEX_RULES.sub("", line).replace("\\\\", "")
    if "&" in line:
        return line.split("&")
    return [f"# {line}" if line.strip() else ""]


def _spaced(line: str) -> list[str]:
    """Where wider gaps divide the cells, one space may stand inside a cell, as in `q2 - 90`."""
    line = line.strip()
    has_wide_gaps = "  " in line or "\t" in line
    return re.split(r"\s{2,}|\t" if has_wide_gaps else r"\s", line)


def _delimited(lines: list[str], delimiter: str) -> Iterator[Line]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield Line(start, [cell.strip() for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        raise SourceError(start, f"not valid CSV: {error}") from None


def split(lines: list[str], delimiter: str) -> list[Line]:
    if delimiter in "\t;,":
        return list(_delimited(lines, delimiter))
    cut = {"|": _piped, "&": _tabular, " ": _spaced}[delimiter]
    return [Line(number, [cell.strip() for cell in cut(line)]) for number, line in enumerate(lines, 1)]
