"""Sorting lines of cells into tables and text, where no markup says where a table ends.

A line is taken out of a DH table only if it is plainly no row. A row with a fault must stay in, and be refused there.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ...errors import quoted
from ...formats.remarks import Doubt
from ...formats.source import SourceError
from ...formats.splitting import Line
from ...robot.tree import MAX_JOINTS
from ..cells import is_number
from ..document import MAX_COLUMNS, Grid, check_rows
from ..headings import is_header, read_heading

# How many lines are looked at for the first header.
_HEADER_WITHIN = 2000
# Four words, or four signs of a script that has no spaces.
_PHRASE = r"[^\W\d]{3}(?:\s+\S+){3}|[^\0-\u2fff]{4}"


@dataclass
class Blocks:
    """`tables` start with a DH header. `others` are any further runs of rows, whose lines are in `loose` as well."""

    delimiter: str
    tables: list[Grid] = field(default_factory=list)
    others: list[Grid] = field(default_factory=list)
    loose: list[Line] = field(default_factory=list)


@dataclass
class Place:
    """Where the sorting stands: in which DH table and in which other run of rows, and what came just before."""

    delimiter: str
    table: Grid | None = None
    other: Grid | None = None
    after_gap: bool = False
    after_text: bool = False
    # Text that is no comment, since the last row of the DH table.
    after_prose: bool = False
    following: Line = Line(0, [])

    @property
    def is_apart(self) -> bool:
        return self.after_gap or self.after_text

    @property
    def starts_a_markdown_table(self) -> bool:
        return self.delimiter == "|" and self.is_apart and len(self.following.cells) > 1 and _is_rule(self.following)


def _is_rule(line: Line) -> bool:
    filled = line.filled
    return bool(filled) and all(re.fullmatch(r"[-=+:_ ]+", cell) for cell in filled) and filled != [":"]


def _is_comment(line: Line) -> bool:
    return re.match(r"#+(\s|$)|//|```|~~~|% ", line.cells[0]) is not None


def _is_dh_header(line: Line, delimiter: str) -> bool:
    cells = line.filled
    if not (3 <= len(cells) <= MAX_COLUMNS and is_header(cells)):
        return False
    # With spaces any sentence about a, d and alpha would pass, so there every word must be a heading.
    return delimiter != " " or all(read_heading(cell).role for cell in cells)


def _count_numbers(line: Line) -> int:
    return sum(map(is_number, line.filled[:MAX_COLUMNS]))


def _is_as_wide(line: Line, header: Line) -> bool:
    return abs(len(line.filled) - len(header.filled)) <= 1


# Whether a line is one more row of the DH table with this header. None leaves it to the next rule.


def starts_another_table(line: Line, header: Line, place: Place) -> bool | None:
    """A Markdown rule follows it, or it is a lone title above the next DH header."""
    is_a_title = len(line.filled) == 1 and _is_dh_header(place.following, place.delimiter)
    return False if is_a_title or place.starts_a_markdown_table else None


def continues_another_table(line: Line, header: Line, place: Place) -> bool | None:
    """It follows rows of three or more cells that are not the DH table's."""
    if place.other is None or len(place.other.rows[0].filled) <= 2:
        return None
    return False if not place.is_apart or len(line.cells) == len(place.other.rows[0].cells) else None


def stands_between_bars(line: Line, header: Line, place: Place) -> bool | None:
    """Between bars every line is a row. After a gap, it must be as wide as the header."""
    if place.delimiter != "|":
        return None
    return len(line.cells) == len(header.cells) if place.is_apart else place.other is None


def is_a_remark(line: Line, header: Line, place: Place) -> bool | None:
    """`* measured`, `Source: the manual`, or `L1 = 5, L2 = 6`. A row whose cells are `d1 = 5` is none."""
    filled = line.filled[:MAX_COLUMNS]
    if len(filled) == 1:
        footnote_or_key = r"^#|^[*†]+\s*[^\W\d]{3}|[^\W\d]{3}\s*:|[=：]"
        return False if re.search(f"{footnote_or_key}|{_PHRASE}", filled[0]) else None
    text = " ".join(filled)[:300]
    if _count_numbers(line) or not re.search(f"[=:：]|{_PHRASE}", text):
        return None
    fits_the_table = len(filled) > 3 and _is_as_wide(line, header) and not place.is_apart
    return None if fits_the_table and re.search(r"\d", text) else False


def is_a_sentence_cut_up(line: Line, header: Line, place: Place) -> bool | None:
    """`where the upper arm is 300, as measured`, which was cut at its spaces or commas."""
    if place.delimiter not in " ," or _count_numbers(line) >= 3 or _is_as_wide(line, header):
        return None
    text = " ".join(line.filled)[:300]
    has_many_words = len(re.findall(r"\b[a-z]{2,}\b", text)) >= 4
    return False if has_many_words or re.match(r"(?i)\W*(?:where|with|here|note|all)\b", text) else None


def follows_a_row(line: Line, header: Line, place: Place) -> bool | None:
    """Nothing stands between it and the row before."""
    return True if not place.is_apart and place.other is None else None


def has_numbers(line: Line, header: Line, place: Place) -> bool | None:
    """After a gap a row has numbers, and is more than a `L1, 300`."""
    is_name_and_value = len(line.filled) <= 3 and _count_numbers(line) <= 1 and not is_number(line.filled[0])
    return not is_name_and_value and any(re.search(r"\d|pi|π", cell) for cell in line.filled)


ROW_TESTS: list[Callable[[Line, Line, Place], bool | None]] = [
    starts_another_table,
    continues_another_table,
    stands_between_bars,
    is_a_remark,
    is_a_sentence_cut_up,
    follows_a_row,
    has_numbers,
]


def _is_a_row(line: Line, header: Line, place: Place) -> bool:
    verdicts = (test(line, header, place) for test in ROW_TESTS)
    return next(verdict for verdict in verdicts if verdict is not None)


def _numbers_apart(cell: str) -> list[str]:
    """In aligned columns a long number may leave only one space before the next."""
    parts = cell.split()
    return parts if all(re.fullmatch(r"[-+]?[\d.]+", part) for part in parts) else [cell]


def _check_rule(line: Line, place: Place) -> None:
    if place.table is None or place.other is not None:
        return
    is_under_a_header = place.delimiter == "|" and len(place.table.rows) == 1
    if set(line.filled) == {"-"} and len(line.cells) > 1 and not is_under_a_header:
        raise SourceError(line.number, "a row of dashes could be a rule or a joint; remove it, or write zeros")


def _add_header(line: Line, place: Place, blocks: Blocks) -> Place:
    if place.table is not None and len(place.table.rows) == 1 and not place.is_apart:
        place.table.rows.append(line)  # the second row of a header
        return place
    blocks.tables.append(Grid([line], place.delimiter))
    return Place(place.delimiter, blocks.tables[-1])


def _add_row(line: Line, table: Grid) -> Place:
    if re.match(r"#\D", line.cells[0]):
        raise SourceError(line.number, f"is {quoted(line.cells[0])} a comment? One starts with # and a space")
    missing = len(table.rows[0].cells) - len(line.cells)
    if missing > 0 and table.delimiter == " ":
        line = Line(line.number, [part for cell in line.cells for part in _numbers_apart(cell)])
    elif missing > 0 and table.delimiter == "|":
        # A row that ends in its joint angle, under another heading, has more likely lost a cell in its middle.
        ends_in_an_angle = re.search("q|θ|theta", line.cells[-1])
        seems_shifted = ends_in_an_angle and read_heading(table.rows[0].cell(len(line.cells) - 1)).role != "theta"
        text = "this row is short, so its last cells were taken to be empty"
        table.doubts.append(Doubt(line.number, text, is_minor=not seems_shifted))
        line = Line(line.number, line.cells + [""] * missing)
    table.rows.append(line)
    if len(table.rows) > MAX_JOINTS:
        check_rows(table.rows[1:])
    return Place(table.delimiter, table)


def _add_text(line: Line, place: Place, blocks: Blocks) -> Place:
    """The end of a block of code ends a table, and a heading ends one between bars."""
    blocks.loose.append(line)
    is_fence, is_heading = re.match("```|~~~", line.filled[0]), re.match("#+ ", line.filled[0])
    has_rows = place.table is not None and len(place.table.rows) > 1
    ends_table = is_fence or (is_heading and place.delimiter == "|")
    table = None if has_rows and ends_table else place.table
    after_prose = has_rows and (place.after_prose or not _is_comment(line))
    return Place(place.delimiter, table, after_gap=place.after_gap, after_text=True, after_prose=after_prose)


def _add_to_other(line: Line, place: Place, blocks: Blocks) -> Place:
    other = place.other
    is_as_wide = other is not None and len(line.cells) == len(other.rows[-1].cells)
    goes_on = is_as_wide or (place.delimiter == "|" and not place.after_gap)
    if other is None or not goes_on or place.starts_a_markdown_table:
        other = Grid([], place.delimiter)
        blocks.others.append(other)
    other.rows.append(line)
    blocks.loose.append(line)
    return Place(place.delimiter, place.table, other, after_prose=place.after_prose)


def sort_lines(lines: list[Line], delimiter: str) -> Blocks:
    blocks, place = Blocks(delimiter), Place(delimiter)
    wide_lines = 0
    for line, following in zip(lines, [*lines[1:], Line(0, [])]):
        place.following = following
        wide_lines += len(line.filled) >= 3
        may_be_header = bool(blocks.tables) or wide_lines <= _HEADER_WITHIN
        if not line.filled:
            place.after_gap = True
        elif _is_rule(line):
            _check_rule(line, place)
        elif may_be_header and _is_dh_header(line, delimiter):
            place = _add_header(line, place, blocks)
        elif _is_comment(line) or (len(line.cells) == 1 and delimiter == "|"):
            place = _add_text(line, place, blocks)
        elif place.table is not None and _is_a_row(line, place.table.rows[0], place):
            if place.after_prose:
                place.table.doubts.append(Doubt(line.number, "this row follows other text, but was added to the table"))
            place = _add_row(line, place.table)
        elif len(line.filled) > 1:
            place = _add_to_other(line, place, blocks)
        else:
            place = _add_text(line, place, blocks)

    # A header with no rows may be a sentence. So may any lone line, unless it has a number in it.
    blocks.loose += [table.rows[0] for table in blocks.tables if len(table.rows) == 1]
    blocks.others = [
        grid for grid in blocks.others if len(grid.rows) > 1 or any(map(is_number, grid.rows[0].cells[:9]))
    ]
    return blocks
