"""Collecting the values of a table's symbols, such as L1: from its own cells, from the text, and from other tables.

`sentence_definitions.py` reads one line, and `grid_definitions.py` one other table. The class `Symbols` then evaluates
the definitions, and lets the option `values` override them.
"""

import re

from ..errors import KinematicsError, listed
from ..formats.notation.arithmetic import read_infinity
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import MAX_LENGTH, parse
from ..formats.options import Options
from ..formats.remarks import Doubt
from ..formats.symbols import Definition, Symbols, key_of
from .document import Document, Grid
from .finding import CandidateTable, other_grids
from .grid_definitions import definitions_in_grid
from .ranges import split_range
from .rows import ParsedRow, ParsedRows
from .sentence_definitions import definitions_in_line

# A name that is not the end of a number, as the e3 of `1e3` is.
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")
_MOST_VALUES_IN_A_MESSAGE = 6


def _symbols_in_range(text: str) -> list[str]:
    """Return the symbols in the ends of a range, in lower case: `0 to L3` has l3."""
    try:
        return [name for end in split_range(text) if end and not read_infinity(end) for name in parse(end).names()]
    except KinematicsError:
        return []  # `limits.py` refuses a faulty range, and names its place


def _symbols_used(rows: list[ParsedRow], grid: Grid) -> list[str]:
    """Return the symbols in the DH cells, in the poses of the base and the tool, and in the limits."""
    names = [name for row in rows for cell in row.all_cells for name in cell.names()]
    for step in (*grid.base, *grid.tool):
        names += parse(step.amount).names()
    # The limits are not parsed until the row's kind is known, so every word in them counts.
    for row in rows:
        for role in ("lower", "upper"):
            names += _NAME.findall(row.clean_text(role)[:MAX_LENGTH])
    # A range is read in lower case, so its `l3` must not count as another symbol than the `L3` of a DH cell.
    known = {key_of(name).lower() for name in names}
    for row in rows:
        for text in (row.clean_text("range"), *(cell.content.limits for cell in row.all_cells)):
            names += [name for name in _symbols_in_range(text) if key_of(name) not in known]
    return names


def _definitions_in_cells(rows: list[ParsedRow]) -> list[Definition]:
    """Return the definitions in cells such as `d1 = 0.333` and `a2 (425)`."""
    definitions = []
    for row in rows:
        for cell in row.all_cells:
            symbol, value = cell.content.expression, cell.content.symbol_value
            if symbol and value:
                definitions.append(Definition(symbol.text, value, cell.line))
    return definitions


def _definitions_in_document(
    used: list[str], marks: DecimalMarks, table: CandidateTable, tables: list[CandidateTable], document: Document
) -> list[Definition]:
    """Return the definitions in the text and in the other grids, in the order of their lines."""
    definitions = []
    for line in sorted({*document.text, *table.near_text}):
        definitions += definitions_in_line(line, marks)
    wanted = {key_of(name).lower() for name in used}
    for grid in other_grids(document, tables):
        definitions += definitions_in_grid(grid, wanted, marks)
    definitions.sort(key=lambda definition: definition.line)
    if len(tables) == 1:
        return definitions

    # In a file of several robots, a value in the table's own section hides those for the same name elsewhere.
    near_lines = {line.number for line in table.near_text}
    defined_near = {definition.name for definition in definitions if definition.line in near_lines}
    return [
        definition for definition in definitions if definition.line in near_lines or definition.name not in defined_near
    ]


def read_symbols(
    parsed: ParsedRows, table: CandidateTable, tables: list[CandidateTable], document: Document, options: Options
) -> Symbols:
    """Return the table's symbols, with the values that the file and the option `values` give them."""
    used = _symbols_used(parsed.rows, table.grid)
    definitions = [*table.grid.definitions, *_definitions_in_cells(parsed.rows)]
    if used and document.kind == "prose":
        definitions += _definitions_in_document(used, parsed.marks, table, tables, document)
    return Symbols(used, definitions, options.values)


def doubts_of_values(
    names: list[str], symbols: Symbols, table: CandidateTable, tables: list[CandidateTable], document: Document
) -> list[Doubt]:
    """Return doubts about those values from the text that may belong to a special case, or to another robot.

    A value of 0 is doubtful, and so is one from another section. But a file of one table usually gives its lengths in
    an earlier section, so that is only a minor doubt.
    """
    if document.kind != "prose":
        return []
    lines_of_other_sections = {line.number for line in document.text} - {line.number for line in table.near_text}
    lines_of_table = {line.number for line in table.rows}
    doubtful, from_introduction = [], []
    for name in names:
        line = symbols.line_of(name)
        if not line or line in lines_of_table:
            continue
        number = symbols.value(name).number
        entry = f"{name} = {number:g} from line {line}"
        if number == 0.0:
            doubtful.append(entry)
        elif line in lines_of_other_sections:
            if len(tables) == 1 and line < table.header.number:
                from_introduction.append(entry)
            else:
                doubtful.append(entry)

    doubts = []
    if doubtful:
        entries = listed(doubtful, _MOST_VALUES_IN_A_MESSAGE)
        doubts.append(Doubt(0, f"these values may belong to another case: {entries}", "values"))
    if from_introduction:
        entries = listed(from_introduction, _MOST_VALUES_IN_A_MESSAGE)
        doubts.append(Doubt(0, f"these values of an earlier section are the table's: {entries}", is_minor=True))
    return doubts
