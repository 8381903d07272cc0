"""The tables of reStructuredText: grid, simple, list-table and csv-table."""

import csv
import re
from collections.abc import Iterator
from itertools import zip_longest

from ...formats.splitting import Line
from ..document import Grid

_GRID_RULE = re.compile(r"\s*\+(?:[-=]+\+)+\s*")
_PART_OF_A_RULE = re.compile(r"\+--+\+")
_SIMPLE_RULE = re.compile(r"\s*=+(?: +=+)+\s*")
_DIRECTIVE = re.compile(r"(\s*)\.\. (list|csv)-table::(.*)")
# A grid, with the indexes of its first line and of the line after it.
Placed = tuple[Grid, int, int]


def _joined(group: list[Line]) -> Line:
    """One row, whose cells may run over several lines."""
    columns = zip_longest(*(line.cells for line in group), fillvalue="")
    return Line(group[0].number, [" ".join(parts).strip() for parts in columns])


def _grid_table(lines: list[str], start: int) -> Placed:
    """Lines between two rules are one row. A box with no rule of = has a row on each line."""
    end = start
    while end < len(lines) and lines[end].strip().startswith(("+", "|")):
        end += 1
    groups: list[list[Line]] = []
    for index in range(start, end):
        if _GRID_RULE.fullmatch(lines[index]):
            groups.append([])
        elif _PART_OF_A_RULE.search(lines[index]) and groups[-1]:
            # Where the rule has a gap, the cell above goes on.
            pieces = re.split(r"[+|]", lines[index].strip())[1:-1]
            above = _joined(groups[-1]).cells
            groups.append([Line(index + 2, ["" if "--" in piece else cell for piece, cell in zip(pieces, above)])])
        else:
            groups[-1].append(Line(index + 1, [cell.strip() for cell in lines[index].strip().split("|")[1:-1]]))
    groups = [group for group in groups if group]
    if len(groups) <= 2 or not any("+=" in line for line in lines[start:end]):
        return Grid([line for group in groups for line in group if line.filled], "|"), start, end
    return Grid(list(map(_joined, groups)), "|"), start, end


def _simple_table(lines: list[str], start: int) -> Placed:
    starts = [match.start() for match in re.finditer("=+", lines[start])]
    rows, end = [], start + 1
    while end < len(lines):
        line, end = lines[end], end + 1
        if _SIMPLE_RULE.fullmatch(line):
            if end == len(lines) or not lines[end].strip():
                break
        elif line.strip(" -"):
            cells = [line[left:right].strip() for left, right in zip(starts, [*starts[1:], len(line)])]
            # Where the text does not keep to the rule's columns, its own gaps are trusted.
            is_cut = any(line[left - 1 : left + 1].count(" ") == 0 for left in starts[1:] if left < len(line))
            rows.append(Line(end, re.split(r"\s{2,}", line.strip()) if is_cut else cells))
    return Grid(rows, "|"), start, end


def _csv_cells(text: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([text[:10_000].strip()], skipinitialspace=True), [])]


def _directive_table(lines: list[str], start: int, indent: int, kind: str, title: str) -> Placed:
    rows: list[Line] = []
    end = start + 1
    while end < len(lines) and (not lines[end].strip() or len(lines[end]) - len(lines[end].lstrip()) > indent):
        text, end = lines[end].strip(), end + 1
        if text.startswith(":header:"):
            rows.append(Line(end, _csv_cells(text.removeprefix(":header:"))))
        elif not text or re.match(r":[\w-]+:(?!`)", text):
            continue
        elif kind == "csv":
            rows.append(Line(end, _csv_cells(text)))
        elif item := re.fullmatch(r"(\*\s+)?-(?:\s+(.*))?", text):
            if item[1] or not rows:
                rows.append(Line(end, []))
            rows[-1].cells.append(item[2] or "")
        elif rows:
            rows[-1].cells[-1] += f" {text}"
    return Grid(rows, "|", title.strip()), start, end


def rst_grids(lines: list[str]) -> Iterator[Placed]:
    index = 0
    while index < len(lines):
        line, placed = lines[index], None
        if _GRID_RULE.fullmatch(line):
            placed = _grid_table(lines, index)
        elif _SIMPLE_RULE.fullmatch(line) and (index == 0 or not lines[index - 1].strip()):
            placed = _simple_table(lines, index)
        elif directive := _DIRECTIVE.fullmatch(line):
            placed = _directive_table(lines, index, len(directive[1]), directive[2], directive[3])
        if placed:
            yield placed
        index = placed[2] if placed else index + 1
