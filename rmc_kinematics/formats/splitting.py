"""Split lines of text into cells at one delimiter. The readers of DH tables and of measurements share this step."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from .source import SourceError

# The table reader tries the delimiters in this order. A space stands for aligned columns.
DELIMITERS = ("|", "\t", ";", ",", "&", " ")
# The commands that only draw or space the rows of a LaTeX table, such as `\hline` and `\cline{2-3}`.
LATEX_RULES = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|endhead|endfirsthead|endfoot|endlastfoot|addlinespace)\b"
    r"|\\(?:cline|cmidrule(?:\([a-z]*\))?|hhline|noalign|rowcolor(?:\[\w*\])?)\{[^{}]*\}|\\rule(?:\[[^\]]*\])?\{[^{}]*\}\{[^{}]*\}"
)
# What precedes a Markdown table that stands in a list, a quotation or a comment: `1. `, `> ` or `# `.
_BEFORE_FIRST_PIPE = re.compile(r"^(?:(?:\d{1,3}[.)]|[-*+>]|#|//|%)\s+)+(?=\|)")
# A cell runs to the next `|` that has no backslash before it, or to the end of the line.
_MARKDOWN_CELL = re.compile(r"((?:\\.|[^|\\])*)(?:\||\\?$)")
# A whole cell in backticks or in `**`.
_MARKDOWN_CODE_OR_BOLD = re.compile(r"(`|\*\*)(.+)\1")
# A backslash before ASCII punctuation, as in `joint\_1`.
_MARKDOWN_ESCAPE = re.compile(r"\\([!-/:-@\[-`{-~])")
# `="007"` or `'007`
_SPREADSHEET_QUOTING = re.compile(r'^="(.*)"$|^\'')


class CellRow(NamedTuple):
    """One row of cells, with the `number` of its line in the file."""

    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        """Return the cells that are not empty."""
        return [cell for cell in self.cells if cell]

    def cell(self, index: int) -> str:
        """Return a cell, or an empty text if the row is too short to have it."""
        return self.cells[index] if index < len(self.cells) else ""


def read_name(cell: str, delimiter: str) -> str:
    """Return the name in a cell, without the quoting that Markdown or a spreadsheet needs to keep it as text."""
    if delimiter != "|":
        return _SPREADSHEET_QUOTING.sub(lambda match: match[1] or "", cell)
    if wrapped := _MARKDOWN_CODE_OR_BOLD.fullmatch(cell):
        cell = wrapped[2]
    return _MARKDOWN_ESCAPE.sub(r"\1", cell)


def _markdown_cells(line: str) -> list[str]:
    """Split `| a | b |` or `a | b`."""
    line = line.strip()
    if "|" not in line:
        return [line]
    line = _BEFORE_FIRST_PIPE.sub("", line)
    # The pattern always ends with an empty match at the end of the line.
    cells = _MARKDOWN_CELL.findall(line)[:-1]
    return cells[1:] if line.startswith("|") else cells


def _latex_cells(line: str) -> list[str]:
    r"""Split `a & b \\ \hline`. A line with no `&` is not a row, so it is marked as a comment."""
    line = LATEX_RULES.sub("", line).replace("\\\\", "")
    if "&" in line:
        return line.split("&")
    return [f"# {line}" if line.strip() else ""]


def _aligned_cells(line: str) -> list[str]:
    """Split at spaces. Where wider gaps divide the cells, one space may stand inside a cell, as in `q2 - 90`."""
    line = line.strip()
    has_wide_gaps = "  " in line or "\t" in line
    return re.split(r"\s{2,}|\t" if has_wide_gaps else r"\s", line)


def _csv_rows(lines: list[str], delimiter: str) -> Iterator[CellRow]:
    """Split by the rules of CSV. A quoted cell may span lines, and its row has the number of the first."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield CellRow(start, [cell.strip() for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        raise SourceError(start, f"not valid CSV: {error}") from None


def split(lines: list[str], delimiter: str) -> list[CellRow]:
    """Return the rows that `lines` have if `delimiter`, one of the `DELIMITERS`, divides their cells."""
    if delimiter in "\t;,":
        return list(_csv_rows(lines, delimiter))
    cut = {"|": _markdown_cells, "&": _latex_cells, " ": _aligned_cells}[delimiter]
    return [CellRow(number, [cell.strip() for cell in cut(line)]) for number, line in enumerate(lines, 1)]
