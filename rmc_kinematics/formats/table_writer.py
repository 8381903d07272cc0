"""Write a DH table as CSV, TSV or Markdown, so that our reader, a person and a spreadsheet all read it alike."""

import csv
import io
import math
import re
from collections.abc import Callable

from ..errors import KinematicsError
from ..robot.dh import Row, Table
from .files import BYTE_ORDER_MARK
from .notation.units import number_text

# A spreadsheet may take a cell that starts with anything else, such as `=A1` or `007`, for a formula or a number.
_LETTER_OR_UNDERSCORE = re.compile(r"[^\W\d]")
# `TRUE`, `jan-1` or `mar2`
_BOOLEAN_OR_DATE = re.compile(r"(?i)true|false|[a-z]{3,9}[ ./-]+\d+|(mar|dec|oct|sept?)\d+")
# All ASCII punctuation, except an underscore inside a word, as in `joint_1`.
_MARKDOWN_SIGN = re.compile(r"[!-/:-@\[-^`{-~]|(?<![^\W_])_|_(?![^\W_])")


def spreadsheet_text(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula, or turn into a number or a date."""
    if _LETTER_OR_UNDERSCORE.match(name) and not _BOOLEAN_OR_DATE.fullmatch(name):
        return name
    return "'" + name


def _markdown_text(name: str) -> str:
    """Put a backslash before each sign that Markdown could take for markup."""
    return _MARKDOWN_SIGN.sub(lambda match: "\\" + match[0], name)


def _number_cell(value: float, unit: str) -> str:
    """Format a value in `unit`. An infinite limit or speed is left blank."""
    return "" if math.isinf(value) else number_text(value, unit, fractions_of_pi=True)


def table_cells(table: Table, text: Callable[[str], str] = str, angle: str = "deg") -> list[list[str]]:
    """Return the header and then the rows. `text` escapes the names, and `angle` is the unit of the angles.

    Degrees are the default, since a spreadsheet would take `-pi/2` for a formula.
    """
    rows, length = table.rows, table.length_unit

    def joint_unit(row: Row) -> str:
        return length if row.kind == "prismatic" else angle

    index = "(i-1)" if table.convention == "modified" else "(i)"
    limit_units, speed_units = angle, f"{angle}/s"
    if any(row.kind == "prismatic" for row in rows):
        limit_units, speed_units = f"{angle}/{length}", f"{angle}/s or {length}/s"

    columns = {
        "Joint name": [text(row.name) for row in rows],
        "Frame": [text(row.frame) for row in rows],
        "Type": [row.kind for row in rows],
        f"alpha{index} [{angle}]": [_number_cell(row.alpha, angle) for row in rows],
        f"a{index} [{length}]": [_number_cell(row.a, length) for row in rows],
        f"theta(i) [{angle}]": [_number_cell(row.theta, angle) for row in rows],
        f"d(i) [{length}]": [_number_cell(row.d, length) for row in rows],
        f"Min [{limit_units}]": [_number_cell(row.limits[0], joint_unit(row)) for row in rows],
        f"Max [{limit_units}]": [_number_cell(row.limits[1], joint_unit(row)) for row in rows],
    }
    if any(row.direction < 0.0 for row in rows):
        columns["Direction"] = [number_text(row.direction) for row in rows]
    if any(math.isfinite(row.velocity) for row in rows):
        columns[f"Max speed [{speed_units}]"] = [_number_cell(row.velocity, joint_unit(row)) for row in rows]
    if any(row.beta for row in rows):
        columns[f"beta [{angle}]"] = [_number_cell(row.beta, angle) for row in rows]
    return [list(columns), *(list(cells) for cells in zip(*columns.values()))]


def _preamble(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    """Return the label and the value of each line above the table."""
    return [
        ["Robot name:", escape(table.name)],
        ["Base frame:", escape(table.base_frame)],
        ["Convention:", f"{table.convention} DH"],
    ]


def _as_markdown(table: Table) -> str:
    header, *rows = table_cells(table, _markdown_text)
    rule = ["---"] * len(header)
    lines = [f"- {label} {value}" for label, value in _preamble(table, _markdown_text)]
    lines.append("")
    lines += ["| " + " | ".join(cells) + " |" for cells in (header, rule, *rows)]
    return "\n".join(lines) + "\n"


def _as_csv(table: Table, delimiter: str) -> str:
    """Return CSV or TSV in which every line has as many cells as the header."""
    header, *rows = table_cells(table, spreadsheet_text)
    preamble = [cells + [""] * (len(header) - len(cells)) for cells in _preamble(table, spreadsheet_text)]
    # Quotes keep a name in one cell, at whichever sign a spreadsheet splits.
    needs_quotes = any(re.search("[;,|]", cell) for cells in preamble + rows for cell in cells)
    buffer = io.StringIO()
    writer = csv.writer(
        buffer, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL if needs_quotes else csv.QUOTE_MINIMAL
    )
    writer.writerows([*preamble, header, *rows])
    text = buffer.getvalue()
    # Without the mark, Excel reads a CSV file in a legacy code page.
    return text if text.isascii() else BYTE_ORDER_MARK + text


def table_text(table: Table, suffix: str) -> str:
    """Return the text of a file that ends in `suffix`. The table must have no base, fixed frames or beta."""
    for row in table.rows:
        if row.mimic or row.parent:
            lost = f"that {row.name!r} is a mimic joint" if row.mimic else f"the branch at {row.parent!r}"
            raise KinematicsError(f"a table would lose {lost}; write YAML or URDF, or choose one chain with --tip")
    if suffix in (".md", ".markdown"):
        return _as_markdown(table)
    return _as_csv(table, "," if suffix == ".csv" else "\t")
