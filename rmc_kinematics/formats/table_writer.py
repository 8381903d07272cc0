"""Writing a table that the reader, a person and a spreadsheet all take the same way."""

import csv
import io
import math
import re
from collections.abc import Callable

from ..errors import KinematicsError
from ..robot.dh import Table
from .notation.units import number_text


def spreadsheet_text(name: str) -> str:
    """An apostrophe goes before what a spreadsheet would run as a formula, or turn into a number or a date."""
    risky = not re.match(r"[^\W\d]", name) or re.fullmatch(
        r"(?i)true|false|[a-z]{3,9}[ ./-]+\d+|(mar|dec|oct|sept?)\d+", name
    )
    return "'" + name if risky else name


def _markdown_text(name: str) -> str:
    return re.sub(r"[!-/:-@\[-^`{-~]|(?<![^\W_])_|_(?![^\W_])", lambda match: "\\" + match[0], name)


def table_cells(table: Table, text: Callable[[str], str] = str, angle: str = "deg") -> list[list[str]]:
    """The header and the rows. Degrees keep `-pi/2`, which a spreadsheet would take for a formula, out of the cells."""
    length, mark = table.length_unit, "(i-1)" if table.convention == "modified" else "(i)"
    sliding = any(row.kind == "prismatic" for row in table.rows)
    limit = f"[{angle}/{length}]" if sliding else f"[{angle}]"
    reversing = any(row.direction < 0.0 for row in table.rows)
    cells = [["Joint name", "Frame", "Type", f"alpha{mark} [{angle}]", f"a{mark} [{length}]", f"theta(i) [{angle}]"]]
    cells[0] += [f"d(i) [{length}]", f"Min {limit}", f"Max {limit}", *["Direction"] * reversing]
    has_speeds = any(math.isfinite(row.velocity) for row in table.rows)
    if has_speeds:
        cells[0].append(f"Max speed [{angle}/s or {length}/s]" if sliding else f"Max speed [{angle}/s]")
    has_beta = any(row.beta for row in table.rows)
    if has_beta:
        cells[0].append(f"beta [{angle}]")
    for row in table.rows:
        unit = length if row.kind == "prismatic" else angle
        values = [(row.alpha, angle), (row.a, length), (row.theta, angle), (row.d, length)]
        values += [(bound, unit) for bound in row.limits] + [(row.direction, "m")] * reversing
        values += [(row.velocity, unit)] * has_speeds + [(row.beta, angle)] * has_beta
        numbers = ["" if math.isinf(value) else number_text(value, unit, True) for value, unit in values]
        cells.append([text(row.name), text(row.frame), row.kind, *numbers])
    return cells


def table_text(table: Table, suffix: str) -> str:
    """CSV, TSV or Markdown, for a table with no base, fixed frames or beta."""
    for row in table.rows:
        if row.mimic or row.parent:
            lost = f"that {row.name!r} is a mimic joint" if row.mimic else f"the branch at {row.parent!r}"
            raise KinematicsError(f"a table would lose {lost}; write YAML or URDF, or choose one chain with --tip")
    text = _markdown_text if suffix in (".md", ".markdown") else spreadsheet_text
    facts = [
        ["Robot name:", text(table.name)],
        ["Base frame:", text(table.base_frame)],
        ["Convention:", f"{table.convention} DH"],
    ]
    header, *rows = table_cells(table, text)
    if text is _markdown_text:
        lines = ["| " + " | ".join(cells) + " |" for cells in [header, ["---"] * len(header), *rows]]
        return "".join(f"- {key} {value}\n" for key, value in facts) + "\n" + "\n".join(lines) + "\n"
    buffer = io.StringIO()
    padded = [fact + [""] * (len(header) - 2) for fact in facts]
    # Quotes keep a name in one cell, at whichever sign a spreadsheet splits.
    risky = any(re.search("[;,|]", cell) for cells in padded + rows for cell in cells)
    delimiter = "," if suffix == ".csv" else "\t"
    writer = csv.writer(
        buffer, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
    )
    writer.writerows([*padded, header, *rows])
    # Without the mark, Excel reads a CSV file in a legacy code page.
    return buffer.getvalue() if buffer.getvalue().isascii() else "\ufeff" + buffer.getvalue()
