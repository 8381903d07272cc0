"""Choosing one of a file's tables: by how much it looks like a DH table, and by the option `table`."""

import re

from ..errors import KinematicsError, listed, quoted
from ..formats.options import Options
from .finding import CandidateTable
from .headings import is_header, is_partial_header
from .translation import to_english

# `DH`, `D-H`, `MDH`, `Denavit`
_SAYS_DH = re.compile(r"\b[ms]?d-?h\b|denavit")
# A choice with more digits than this is not the number of a table.
_MOST_DIGITS_OF_A_TABLE_NUMBER = 4
# A number with this many digits may be a word of a title, as in Puma 560. A shorter one is only a table's number.
_FEWEST_DIGITS_OF_A_MODEL = 3
_MOST_TABLES_IN_A_MESSAGE = 20


def _dh_score(table: CandidateTable) -> tuple[bool, bool]:
    """Return whether the header names two DH parameters, and whether the title says DH. The first counts for more."""
    title_says_dh = _SAYS_DH.search(to_english(table.title).replace("_", " "))
    return is_partial_header(table.header.cells), bool(title_says_dh)


def likeliest_tables(tables: list[CandidateTable]) -> list[CandidateTable]:
    """Return all the tables if any has a DH header, and otherwise those that look most like DH tables."""
    if any(is_header(table.header.cells) for table in tables):
        return tables
    best_score = max(map(_dh_score, tables))
    return [table for table in tables if _dh_score(table) == best_score]


def describe_table(number: int, table: CandidateTable) -> str:
    """Return a table's entry in a list of choices, such as `table 2 (line 14, 'UR5', 6 rows)`."""
    title = f", {quoted(table.title)}" if table.title else ""
    rows = "1 row" if len(table.rows) == 1 else f"{len(table.rows)} rows"
    return f"table {number} (line {table.header.number}{title}, {rows})"


def _tables_with_word_in_title(tables: list[CandidateTable], word: str) -> list[CandidateTable]:
    """Return the tables with the whole word in their title, so that UR5 is not UR5e. Failing that, a part will do."""
    if word.isdecimal() and len(word) < _FEWEST_DIGITS_OF_A_MODEL:
        return []
    whole_word = rf"(?<![^\W_]){re.escape(word)}(?![^\W_])"
    exact = [table for table in tables if re.search(whole_word, table.title, re.IGNORECASE)]
    return exact or [table for table in tables if word.lower() in table.title.lower()]


def choose_table(tables: list[CandidateTable], options: Options) -> CandidateTable | None:
    """Return the table that the option names, or the only one. Return None if the user must be asked."""
    choice = options.table
    if not choice:
        return tables[0] if len(tables) == 1 else None
    if choice.isdecimal() and len(choice) <= _MOST_DIGITS_OF_A_TABLE_NUMBER and 1 <= int(choice) <= len(tables):
        return tables[int(choice) - 1]
    matches = _tables_with_word_in_title(tables, choice)
    if len(matches) != 1:
        descriptions = [describe_table(number, table) for number, table in enumerate(tables, 1)]
        every = listed(descriptions, _MOST_TABLES_IN_A_MESSAGE)
        raise KinematicsError(f"{options.spell('table', choice)} fits {'several' if matches else 'none'} of: {every}")
    return matches[0]
