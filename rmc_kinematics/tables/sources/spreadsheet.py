"""Excel's .xlsx, by openpyxl. A formula counts by the value that the spreadsheet stored, and is never run."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import zip_longest
from typing import Any

from ...errors import KinematicsError
from ...formats.files import MEGABYTE
from ...formats.source import LimitError
from ...formats.splitting import Line
from ..cells import stored_number
from ..document import MAX_COLUMNS, MAX_LINES, NO_STORED_VALUE, Document, Grid, Text
from ..headings import read_heading
from .blocks import sort_lines
from .merged import across

MAX_UNPACKED = 8 * MEGABYTE
MAX_CELLS = 20_000
MAX_SHEETS = 50
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_UNIT_IN_FORMAT = re.compile(r'°|"\s*(mm|cm|m|deg|rad)\s*"')


def _check_archive(data: bytes) -> None:
    """zipfile gives no more of a part than its stated size, so the sum of those bounds all that is unpacked."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise LimitError(f"unpacked it is larger than {MAX_UNPACKED // MEGABYTE} MB")
        texts = [archive.read(part).replace(b"\0", b"") for part in parts if not part.filename.startswith("xl/media/")]
    if any(b"<!DOCTYPE" in text for text in texts):
        raise KinematicsError("XML entities and document type definitions are not accepted")
    if sum(len(re.findall(rb"<(?:\w+:)?(?:v|is|si|f|mergeCell)[ >]", text)) for text in texts) > 2 * MAX_CELLS:
        raise LimitError(f"it has more than {MAX_CELLS} cells")


def _text(stored: Any, written: Any) -> str:
    if stored.value is None:
        # A formula whose result is an empty text has no value either, but has the type of one.
        return NO_STORED_VALUE if written.data_type == "f" and stored.data_type not in ("s", "str") else ""
    if isinstance(stored.value, bool) or not isinstance(stored.value, int | float):
        return str(stored.value).strip()
    # A cell's format may show a unit that is not in its value.
    unit = _UNIT_IN_FORMAT.search(stored.number_format or "")
    number = stored_number(stored.value)
    return f"{number} {unit[1] or '°'}" if unit else number


def _lines(stored: Any, written: Any) -> Iterator[Line]:
    for sheet in (stored, written):
        sheet.reset_dimensions()
    rows = zip(stored.iter_rows(), written.iter_rows())
    for number, (values, formulas) in enumerate(rows, 1):
        cells = [_text(*pair) for pair in zip(values[: 4 * MAX_COLUMNS], formulas)]
        if number > MAX_LINES:
            raise LimitError(f"the sheet {stored.title!r} has more than {MAX_LINES} lines")
        yield Line(number, cells)


def _fill_merged(lines: list[Line], sheet_xml: bytes) -> None:
    """A file keeps a merged range's value in its first cell only. Repeat it in the rows that have anything else."""
    from openpyxl.utils import range_boundaries

    filled = 0
    for reference in _MERGED_RANGE.findall(sheet_xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if not 0 < top <= len(lines) or not (value := lines[top - 1].cell(left - 1)):
            continue
        cells = across(value, right - left + 1)
        covered = lines[top - 1 : bottom]
        filled += len(cells) * len(covered)
        if filled > MAX_CELLS:
            raise LimitError(f"it has more than {MAX_CELLS} cells")
        for line in covered:
            if line.filled:
                line.cells.extend([""] * (left - 1 - len(line.cells)))
                line.cells[left - 1 : left - 1 + len(cells)] = cells


def _read_sheets(data: bytes) -> dict[str, list[Line]]:
    """openpyxl gives either the stored values or the formulas, so it reads the file twice."""
    from openpyxl.reader.excel import ExcelReader

    stored, written = (ExcelReader(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False))
    stored.read()
    written.read()
    if len(stored.wb.worksheets) > MAX_SHEETS:
        raise LimitError(f"it has more than {MAX_SHEETS} sheets")
    part_of = {sheet.name: relation.target for sheet, relation in stored.parser.find_sheets()}
    sheets = {}
    for values, formulas in zip(stored.wb.worksheets, written.wb.worksheets):
        sheets[values.title] = list(_lines(values, formulas))
        # In its read-only mode, which bounds the memory, openpyxl does not report merged cells.
        _fill_merged(sheets[values.title], stored.archive.read(part_of[values.title]))
    return sheets


def _sheets(data: bytes) -> dict[str, list[Line]]:
    if find_spec("openpyxl") is None:
        raise KinematicsError("an .xlsx file needs openpyxl: pip install openpyxl, or save the sheet as CSV")
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            return _read_sheets(data)
    except KinematicsError:
        raise
    except Exception as error:  # openpyxl reports a damaged file by whatever it trips over
        raise KinematicsError(f"it is not a readable .xlsx file ({error}); save it again, or as CSV") from None


def _side_by_side(lines: list[Line]) -> Iterator[list[Line]]:
    """A sheet's lines, cut at each empty column, unless the headings of a DH table go on beyond it."""
    columns = list(zip_longest(*(line.cells for line in lines), fillvalue=""))
    edges = [0]
    for index in range(1, len(columns)):
        if any(columns[index]) and not any(columns[index - 1]):
            headings = {read_heading(cell).role for cell in columns[index][:50] if cell}
            is_alone = index + 1 == len(columns) or not any(columns[index + 1])
            if not (headings & {"lower", "upper", "range", "type", "offset"} or (is_alone and headings - {""})):
                edges.append(index)
    for left, right in zip(edges, [*edges[1:], len(columns)]):
        yield [Line(line.number, (line.cells + [""] * right)[left:right]) for line in lines]


def read_spreadsheet(data: bytes) -> Document:
    grids: list[Grid] = []
    everywhere: list[Text] = []
    for title, lines in _sheets(data).items():
        parts = [sort_lines(part, "") for part in _side_by_side(lines)]
        text = [Text(line.number, " ".join(line.filled)) for part in parts for line in part.loose]
        tables = [table for part in parts for table in part.tables]
        for part in parts:
            for grid in (*part.tables, *part.others):
                # Of several tables on a sheet, each has the text between it and the one above.
                above = max((table.rows[-1].number for table in tables if table.line < grid.line), default=0)
                own = [
                    Text(line.number, " ".join(line.filled)) for line in part.loose if above < line.number < grid.line
                ]
                grid.text = [Text(grid.line, title), *(text if len(tables) <= 1 else own)]
                grid.title = f"{title}: {own[-1].words}" if own and len(tables) > 1 else title
                grids.append(grid)
        everywhere += text
    return Document(grids, everywhere)
