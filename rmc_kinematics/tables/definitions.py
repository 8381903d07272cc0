"""The values that a file gives to its symbols: in a cell, a sentence, a list or a second table."""

import re
from collections.abc import Iterator
from itertools import islice

from ..errors import KinematicsError, listed
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import Expression, parse
from ..formats.notation.markup import plain
from ..formats.notation.units import UNIT_WORDS
from ..formats.options import Options
from ..formats.remarks import Doubt
from ..formats.splitting import Line
from ..formats.symbols import Definition, Symbols, key_of
from .cells import is_number, parse_name, simplify
from .document import LONGEST_LINE, MAX_COLUMNS, Document, Grid, Text
from .finding import Candidate
from .headings import dh_roles, read_heading
from .rows import Rows
from .transforms import is_transform
from .words import OTHER_UNITS, english, with_english_units

_NAME = r"[A-Za-z][A-Za-z0-9_]*"
# A name that stands alone, perhaps in brackets or with a remark in brackets, and then a sign that it gets a value.
_DEFINED = re.compile(
    rf"(?<![\w.])(?P<name>{_NAME})\)?\s*(?:[(\[](?P<remark>[^()\[\]=]{{1,60}})[)\]]\s*)?(?::?=|:|≈|\bis\b(?! an? ))\s*"
)
_SEVERAL = re.compile(rf"(?<![\w.])(?P<names>{_NAME}(?:\s*,\s*{_NAME})+)[)\]]?\s*=\s*[(\[]?(?P<values>[^=;]+)")
# Where a value ends for certain. A comma between two digits is a decimal mark.
_END = re.compile(r",(?!\d)|(?<!\d),|[;|&#%=≈]|\.(?:\s|$)|\band\b|//|[^\0-\xff]")
# Where it may end: before a word, a bracket or a dash with words, or at a closing bracket or star.
_POSSIBLE_END = re.compile(r"\s+(?=[^\W\d]\w|\(|- [^\W\d]{3})|[)\]*]")
_FACTOR = re.compile(r"\s*(?:\*\s*[\w(]|\([^()]*[-+*/])")
# A bare number, and only a comma or an `and` before the next name.
_ITEM_OF_A_SERIES = re.compile(r"[-+]?[\d.,]*\d\s*(?:[,;]|[,;]?\s*and)\s*")
_MOST_PER_LINE = 50


def value_at_start(text: str, marks: DecimalMarks) -> Expression | None:
    """The arithmetic at the start of a text, if nothing but words or a closing bracket follows it."""
    text = _END.split(text[:120], maxsplit=1)[0].strip()
    ends = [match.start() for match in islice(_POSSIBLE_END.finditer(text), 8)]
    for end in [len(text), *reversed(ends)]:
        head, rest = text[:end], text[end:]
        if rest and re.search(r"\bin$", head):  # `in` is a unit only at the very end
            continue
        try:
            value = marks.parse(head, is_length=True)
        except KinematicsError:
            continue
        next_word = re.findall(r"^\s*\(?(\w*)", rest)[0].lower()
        if next_word in OTHER_UNITS or _FACTOR.match(rest):
            return None
        if next_word in UNIT_WORDS and next_word != "in":
            return Expression("unit", UNIT_WORDS[next_word], (value,))
        return value
    return None


def _unit_of_heading(text: str) -> str | None:
    units = read_heading(text).units
    return units[0] if len(units) == 1 else None


def _unit_after(value: Expression) -> str | None:
    unsigned = value.parts[0] if value.kind == "-" else value
    return unsigned.text if unsigned.kind == "unit" else None


# In a sentence


def _in_list_form(text: str, line: int, marks: DecimalMarks) -> Iterator[Definition]:
    """`l1, l2, l3 = 10, 20, 30 mm`, where a unit at the end counts for all."""
    for match in _SEVERAL.finditer(text):
        names, parts = re.findall(_NAME, match["names"]), re.split(r",\s*", match["values"].rstrip(" .)]"))
        values = [value_at_start(part, marks) for part in parts[: len(names)]]
        numeric = [value for value in values if value and not any(value.names())]
        if len(numeric) == len(names):
            yield from (Definition(name, value, line, _unit_after(numeric[-1])) for name, value in zip(names, numeric))


def _stands_alone(match: re.Match[str], text: str) -> bool:
    """Not as in `L1 + L2 = 300`, nor as in `if a1 = 0`. A dash at the start of a line is a bullet."""
    before = text[: match.start()][-30:]
    is_operand = re.search(r"[\w)]\s*(?:[+/^]|\*(?!\*))\s*$|(?:[\d)=]|\b[A-Za-z])\s*-\s*$", before)
    return not (is_operand or re.search(r"(?i)\b(?:if|when|unless)\s+$", before))


def in_sentence(line: Text, marks: DecimalMarks) -> Iterator[Definition]:
    if not re.search("[=:：＝≈]| is ", line.words):
        return
    text = with_english_units(plain(line.words[:LONGEST_LINE].replace("&=", "=").replace("\\\\", ";")))
    if several := list(_in_list_form(text, line.number, marks)):
        yield from several
        return
    matches = [match for match in islice(_DEFINED.finditer(text), _MOST_PER_LINE) if _stands_alone(match, text)]
    # From the right: in `a1 = a2 = 5` a1 gets the value of a2, and in `a1 = 4 and a2 = 5 mm` it gets the unit.
    value, series_unit, end = None, None, len(text)
    for match in reversed(matches):
        right, is_last = text[match.end() : end], end == len(text)
        if right.strip() or is_last:
            value = value_at_start(right, marks)
            if not _ITEM_OF_A_SERIES.fullmatch(right):
                series_unit = _unit_after(value) if value else None
        if value is not None:
            unit = _unit_of_heading(match["remark"] or "") or series_unit
            yield Definition(parse_name(match["name"]), value, line.number, unit)
        end = match.start()


# In another table


def _symbol_and_unit(cell: str) -> tuple[str, str | None]:
    """Of a cell such as `L1`, `L1 [mm]` or `Upper arm (L1)`."""
    text = simplify(cell) if len(cell) < 60 else ""
    if noted := re.fullmatch(r"([^()\[\]/]+?)\s*(?:[(\[]([^()\[\]]+)[)\]]|/\s*(\w+))", text):
        remark = noted[2] or noted[3]
        if unit := _unit_of_heading(remark):
            return parse_name(noted[1]), unit
        return parse_name(noted[1]) or parse_name(remark), None
    return parse_name(text), None


def _values_beside(row: Line, place: int) -> Iterator[tuple[int, str | None]]:
    """The numbers to the right of a symbol, up to the next symbol: each one's column, and a unit in the cell after."""
    has_value = False
    for index in range(place + 1, min(len(row.cells), MAX_COLUMNS)):
        cell = row.cells[index]
        if is_number(cell):
            has_value = True
            yield index, UNIT_WORDS.get(english(row.cell(index + 1)[:20]).strip("[]()"))
        elif has_value and _symbol_and_unit(cell)[0] and english(cell) not in UNIT_WORDS:
            return


def _values_of_symbol(grid: Grid, row: Line, place: int, unit: str | None) -> Iterator[tuple[int, str, str | None]]:
    """The line, text and unit of each number beside a symbol, or below one in a header."""
    header = grid.rows[0]
    beside = list(_values_beside(row, place))
    for index, unit_after in beside:
        heading = "" if row is header else header.cell(index)
        if not OTHER_UNITS & read_heading(heading).words:
            yield row.number, row.cells[index], unit_after or unit or _unit_of_heading(heading)
    if row is header and not any(map(is_number, header.filled[:MAX_COLUMNS])):
        yield from ((below.number, below.cell(place), unit) for below in grid.rows[1:] if is_number(below.cell(place)))


def _in_grid(grid: Grid, wanted: set[str], marks: DecimalMarks) -> Iterator[Definition]:
    """A table with symbols down a column and values beside them, or with symbols as its header.

    A matrix is neither, and nor is the DH table of another robot under headings that were only partly understood.
    """
    has_dh_angles = {"alpha", "theta"} <= dh_roles(grid.rows[0].cells[:MAX_COLUMNS])
    if grid.is_matrix or is_transform(grid.rows) or has_dh_angles:
        return
    for row in grid.rows:
        for place, cell in enumerate(row.cells[:MAX_COLUMNS]):
            yield from in_sentence(Text(row.number, cell), marks)
            name, symbol_unit = _symbol_and_unit(cell)
            if key_of(name).lower() not in wanted:
                continue
            for line, text, unit in _values_of_symbol(grid, row, place, symbol_unit):
                if value := value_at_start(simplify(text), marks):
                    yield Definition(name, value, line, unit)


# In the whole file


def _in_document(
    used: list[str], marks: DecimalMarks, table: Candidate, tables: list[Candidate], document: Document
) -> list[Definition]:
    """In a file of several robots, a value in the table's own section hides those in the others."""
    wanted = {key_of(name).lower() for name in used}
    found = [definition for line in sorted({*document.text, *table.near}) for definition in in_sentence(line, marks)]
    for grid in document.grids:
        if not any(grid is other.grid for other in tables):
            found += _in_grid(grid, wanted, marks)
    found.sort(key=lambda definition: definition.line)
    own_lines = {line.number for line in table.near} if len(tables) > 1 else set()
    own_names = {definition.name for definition in found if definition.line in own_lines}
    return [definition for definition in found if definition.line in own_lines or definition.name not in own_names]


def read_symbols(
    rows: Rows, table: Candidate, tables: list[Candidate], document: Document, options: Options
) -> Symbols:
    """The table's symbols, with the values that the file and the option `values` give them."""
    cells = [cell for row in rows.rows for cell in row.all_cells]
    used = [name for cell in cells for name in cell.names()]
    used += [name for step in (*table.grid.base, *table.grid.tool) for name in parse(step.amount).names()]
    limits = [row.simple_text(role)[:200] for row in rows.rows for role in ("lower", "upper")]
    used += [name for text in limits for name in re.findall(r"(?<![\w.])[A-Za-z]\w*", text)]

    definitions = list(table.grid.definitions)
    for cell in cells:
        if cell.content.value and cell.content.expression:  # as in `d1 = 0.333` or `a2 (425)`
            definitions.append(Definition(cell.content.expression.text, cell.content.value, cell.line))
    if used and document.kind == "prose":
        definitions += _in_document(used, rows.marks, table, tables, document)
    return Symbols(used, definitions, options.values)


def doubts_of_values(
    names: list[str], symbols: Symbols, table: Candidate, tables: list[Candidate], document: Document
) -> list[Doubt]:
    """A long text has special cases and other robots in it. A 0, or a value from another section, may be one.

    A file of one table usually gives its lengths in a section before that table.
    """
    if document.kind != "prose":
        return []
    far_lines = {line.number for line in document.text} - {line.number for line in table.near}
    table_lines = {line.number for line in table.rows}
    doubtful, usual = [], []
    for name in names:
        line = symbols.line_of(name)
        if not line or line in table_lines:
            continue
        number = symbols.value(name).number
        text = f"{name} = {number:g} from line {line}"
        is_introduced = len(tables) == 1 and line < table.header.number
        if number == 0.0 or (line in far_lines and not is_introduced):
            doubtful.append(text)
        elif line in far_lines:
            usual.append(text)
    doubts = []
    if doubtful:
        doubts.append(Doubt(0, f"these values may belong to another case: {listed(doubtful, 6)}", "values"))
    if usual:
        doubts.append(
            Doubt(0, f"these values of an earlier section are the table's: {listed(usual, 6)}", is_minor=True)
        )
    return doubts
