"""The four kinds of table in reStructuredText: grid, simple, list-table and csv-table.

Each reader takes all lines of the file, and the index of the table's first line. A line's number is its index plus 1.
"""

import csv
import re
from collections.abc import Iterator
from itertools import zip_longest

from ...formats.splitting import CellRow
from ..document import MAX_COLUMNS, Grid
from ..headings import is_header
from .located import LocatedGrid

# `+-----+=====+`
_GRID_RULE = re.compile(r"\s*\+(?:[-=]+\+)+\s*")
# `+-----+     +-----+`, which has a gap where a cell spans two rows.
_PARTIAL_GRID_RULE = re.compile(r"\+--+\+")
# `=====  =====`
_SIMPLE_RULE = re.compile(r"\s*=+(?: +=+)+\s*")
# `.. list-table:: DH parameters`
_DIRECTIVE = re.compile(r"(?P<indent>\s*)\.\. (?P<kind>list|csv)-table::(?P<title>.*)")
# `:widths: 10 20`. A role such as :math:`a` is not an option.
_DIRECTIVE_OPTION = re.compile(r":[\w-]+:(?!`)")
# `* - 0.4` is the first cell of a row, and `- 0.4` a further cell.
_LIST_CELL = re.compile(r"(?P<new_row>\*\s+)?-(?:\s+(?P<text>.*))?")
_LONGEST_CSV_ROW = 10_000


def _join_lines(lines: list[CellRow]) -> CellRow:
    """Return one row from several lines, over which the text of its cells runs."""
    columns = zip_longest(*(line.cells for line in lines), fillvalue="")
    return CellRow(lines[0].number, [" ".join(parts).strip() for parts in columns])


def _cells_continued_below(partial_rule: str, row_above: CellRow) -> list[str]:
    """Return the cells of the row above that go on through the gaps of a rule, and "" for the others."""
    pieces = re.split(r"[+|]", partial_rule.strip())[1:-1]
    return ["" if "--" in piece else cell for piece, cell in zip(pieces, row_above.cells)]


def _grid_table(lines: list[str], start: int) -> LocatedGrid:
    """Read a table such as this, in which the lines between two rules are one row:

        +-----+-------+
        | a   | alpha |
        +=====+=======+
        | 0.4 | 90    |
        +-----+-------+

    Programs print similar boxes with no rules between their rows, or with no rule of =. There each line is a row.
    """
    end = start
    while end < len(lines) and lines[end].strip().startswith(("+", "|")):
        end += 1

    # Each group holds the lines between two rules.
    groups: list[list[CellRow]] = []
    for number, line in enumerate(lines[start:end], start + 1):
        if _GRID_RULE.fullmatch(line):
            groups.append([])
        elif _PARTIAL_GRID_RULE.search(line) and groups[-1]:
            continued = _cells_continued_below(line, _join_lines(groups[-1]))
            groups.append([CellRow(number + 1, continued)])
        else:
            cells = line.strip().split("|")[1:-1]
            groups[-1].append(CellRow(number, [cell.strip() for cell in cells]))
    groups = [group for group in groups if group]

    has_rules_between_rows = len(groups) > 2  # more than the header and one body
    if has_rules_between_rows and any("+=" in line for line in lines[start:end]):
        rows = [_join_lines(group) for group in groups]
    else:
        rows = [line for group in groups for line in group if line.filled]
    return LocatedGrid(Grid(rows, "|"), start, end)


def _simple_cells(line: str, column_starts: list[int]) -> list[str]:
    """Cut a line where the columns start. If that would cut through a word, cut it at its own wide gaps instead."""
    cuts_a_word = any(" " not in line[left - 1 : left + 1] for left in column_starts[1:] if left < len(line))
    if cuts_a_word:
        return re.split(r"\s{2,}", line.strip())
    column_ends = [*column_starts[1:], len(line)]
    return [line[left:right].strip() for left, right in zip(column_starts, column_ends)]


def _starts_simple_table(lines: list[str], index: int) -> bool:
    """Return whether a line is the top rule of a table. A rule that only divides the text is not."""
    if not _SIMPLE_RULE.fullmatch(lines[index]) or (index > 0 and lines[index - 1].strip()):
        return False
    below = lines[index + 1].split() if index + 1 < len(lines) else []
    if not below:
        return False
    has_rule_further_down = any(_SIMPLE_RULE.fullmatch(lines[later]) for later in range(index + 1, len(lines)))
    return has_rule_further_down or is_header(below[:MAX_COLUMNS])


def _simple_table(lines: list[str], start: int) -> LocatedGrid:
    """Read a table such as this, in which the first rule marks the columns:

        =====  =====
        a      alpha
        =====  =====
        0.4    90
        =====  =====

    It ends at a rule that has an empty line below it.
    """
    column_starts = [match.start() for match in re.finditer("=+", lines[start])]
    rows = []
    end = start + 1
    while end < len(lines):
        line = lines[end]
        end += 1
        if _SIMPLE_RULE.fullmatch(line):
            if end == len(lines) or not lines[end].strip():
                break
        elif line.strip(" -"):
            rows.append(CellRow(end, _simple_cells(line, column_starts)))
    return LocatedGrid(Grid(rows, "|"), start, end)


def _csv_cells(text: str) -> list[str]:
    reader = csv.reader([text[:_LONGEST_CSV_ROW].strip()], skipinitialspace=True)
    return [cell.strip() for cell in next(reader, [])]


def _end_of_directive(lines: list[str], start: int, indent: int) -> int:
    """Return the index of the first line of text after `start` that is not indented by more than `indent`."""
    for index in range(start + 1, len(lines)):
        line = lines[index]
        if line.strip() and len(line) - len(line.lstrip()) <= indent:
            return index
    return len(lines)


def _directive_table(lines: list[str], start: int, directive: re.Match[str]) -> LocatedGrid:
    """Read a list-table or a csv-table:

        .. list-table:: Title        .. csv-table:: Title
                                        :header: a, alpha
           * - a
             - alpha                    0.4, 90

    Options other than `:header:` are passed over.
    """
    end = _end_of_directive(lines, start, len(directive["indent"]))
    rows: list[CellRow] = []
    for index in range(start + 1, end):
        number, text = index + 1, lines[index].strip()
        if text.startswith(":header:"):
            rows.append(CellRow(number, _csv_cells(text.removeprefix(":header:"))))
        elif not text or _DIRECTIVE_OPTION.match(text):
            continue
        elif directive["kind"] == "csv":
            rows.append(CellRow(number, _csv_cells(text)))
        elif cell := _LIST_CELL.fullmatch(text):
            if cell["new_row"] or not rows:
                rows.append(CellRow(number, []))
            rows[-1].cells.append(cell["text"] or "")
        elif rows:
            rows[-1].cells[-1] += f" {text}"  # the last cell runs on over this line
    return LocatedGrid(Grid(rows, "|", directive["title"].strip()), start, end)


def rst_grids(lines: list[str]) -> Iterator[LocatedGrid]:
    """Yield every reStructuredText table among the lines, in their order."""
    index = 0
    while index < len(lines):
        line = lines[index]
        if _GRID_RULE.fullmatch(line):
            table = _grid_table(lines, index)
        elif _starts_simple_table(lines, index):
            table = _simple_table(lines, index)
        elif directive := _DIRECTIVE.fullmatch(line):
            table = _directive_table(lines, index, directive)
        else:
            index += 1
            continue
        yield table
        index = table.end
