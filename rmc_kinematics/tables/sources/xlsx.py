"""The cells of an Excel .xlsx file as text, read by openpyxl. `spreadsheet.py` finds the tables among them.

A formula is never run. It counts by the value that the spreadsheet program stored with it.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from ...errors import KinematicsError
from ...formats.files import MEGABYTE
from ...formats.notation.decimals import THOUSANDS
from ...formats.source import LimitError
from ...formats.splitting import CellRow
from ..document import MAX_COLUMNS, MAX_LINES, NO_STORED_VALUE
from .merged_cells import spread_over_columns

MAX_UNPACKED = 8 * MEGABYTE
MAX_CELLS = 20_000
MAX_SHEETS = 50
# A sheet may hold several tables side by side.
_MOST_SHEET_COLUMNS = 4 * MAX_COLUMNS

# The XML tags of a value, an inline string, a shared string, a formula and a merged range.
_CONTENT_TAG = re.compile(rb"<(?:\w+:)?(?:v|is|si|f|mergeCell)[ >]")
# A cell usually has one or two of them: its value, and its formula or its shared string.
_MOST_CONTENT_TAGS = 2 * MAX_CELLS
# `<mergeCell ref="B2:B3"/>`
_MERGED_RANGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
# The unit in a number format such as `0.0 "mm"` or `0°`.
_UNIT_IN_FORMAT = re.compile(r'°|"\s*(mm|cm|m|deg|rad)\s*"')


def _check_archive(data: bytes) -> None:
    """Refuse a file that is too large when unpacked, or that declares XML entities, before openpyxl parses it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile gives no more of a part than its stated size, so this sum bounds all that is unpacked.
        if sum(part.file_size for part in parts) > MAX_UNPACKED:
            raise LimitError(f"unpacked it is larger than {MAX_UNPACKED // MEGABYTE} MB")
        # Without its zero bytes, XML in UTF-16 can be searched like XML in UTF-8.
        texts = [archive.read(part).replace(b"\0", b"") for part in parts if not part.filename.startswith("xl/media/")]
    if any(b"<!DOCTYPE" in text for text in texts):
        raise KinematicsError("XML entities and document type definitions are not accepted")
    if sum(len(_CONTENT_TAG.findall(text)) for text in texts) > _MOST_CONTENT_TAGS:
        raise LimitError(f"it has more than {MAX_CELLS} cells")


def _number_text(number: float) -> str:
    """Return a stored number as text whose point cannot be taken for a thousands separator: 1.234 gives `1.2340`."""
    text = repr(number)
    return f"{text}0" if THOUSANDS.fullmatch(text.lstrip("-")) else text


def _cell_text(value_cell: Any, formula_cell: Any) -> str:
    """Return the text of one cell, which is given twice: as read for its value, and as read for its formula."""
    value = value_cell.value
    if value is None:
        # A formula whose result is an empty string has no value either, but it has the type of a string.
        was_never_calculated = formula_cell.data_type == "f" and value_cell.data_type not in ("s", "str")
        return NO_STORED_VALUE if was_never_calculated else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if unit := _UNIT_IN_FORMAT.search(value_cell.number_format or ""):
        return f"{_number_text(value)} {unit[1] or '°'}"
    return _number_text(value)


def _read_lines(value_sheet: Any, formula_sheet: Any) -> Iterator[CellRow]:
    """Yield the rows of one sheet, which is given twice like the cell of `_cell_text`."""
    # The size that a sheet states for itself may be wrong.
    value_sheet.reset_dimensions()
    formula_sheet.reset_dimensions()
    for number, (values, formulas) in enumerate(zip(value_sheet.iter_rows(), formula_sheet.iter_rows()), 1):
        if number > MAX_LINES:
            raise LimitError(f"the sheet {value_sheet.title!r} has more than {MAX_LINES} lines")
        yield CellRow(number, list(map(_cell_text, values[:_MOST_SHEET_COLUMNS], formulas)))


def _fill_merged_ranges(lines: list[CellRow], sheet_xml: bytes) -> None:
    """Repeat the value of each merged range, which the file keeps only in its first cell. Empty rows stay empty."""
    from openpyxl.utils import range_boundaries

    cells_filled = 0
    for reference in _MERGED_RANGE.findall(sheet_xml):
        # These count from 1, and include both ends.
        left, top, right, bottom = range_boundaries(reference.decode())
        first_column = left - 1
        value = lines[top - 1].cell(first_column) if 0 < top <= len(lines) else ""
        if not value:
            continue
        cells = spread_over_columns(value, right - left + 1)
        covered = lines[top - 1 : bottom]
        cells_filled += len(cells) * len(covered)
        if cells_filled > MAX_CELLS:
            raise LimitError(f"it has more than {MAX_CELLS} cells")
        for line in covered:
            if line.filled:
                line.cells.extend([""] * (first_column - len(line.cells)))
                line.cells[first_column : first_column + len(cells)] = cells


def _read_workbook(data: bytes) -> dict[str, list[CellRow]]:
    from openpyxl.reader.excel import ExcelReader

    # openpyxl gives either the stored values or the formulas, so it reads the file twice.
    value_reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    formula_reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=False)
    value_reader.read()
    formula_reader.read()
    if len(value_reader.wb.worksheets) > MAX_SHEETS:
        raise LimitError(f"it has more than {MAX_SHEETS} sheets")
    xml_paths = {sheet.name: relation.target for sheet, relation in value_reader.parser.find_sheets()}
    sheets = {}
    for value_sheet, formula_sheet in zip(value_reader.wb.worksheets, formula_reader.wb.worksheets):
        lines = list(_read_lines(value_sheet, formula_sheet))
        # In its read-only mode, which bounds the memory, openpyxl does not report merged cells.
        _fill_merged_ranges(lines, value_reader.archive.read(xml_paths[value_sheet.title]))
        sheets[value_sheet.title] = lines
    return sheets


def read_sheets(data: bytes) -> dict[str, list[CellRow]]:
    """Return the rows of each sheet of an .xlsx file, by the sheet's name."""
    if find_spec("openpyxl") is None:
        raise KinematicsError("an .xlsx file needs openpyxl: pip install openpyxl, or save the sheet as CSV")
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which do not matter here
            return _read_workbook(data)
    except KinematicsError:
        raise
    except Exception as error:  # openpyxl raises many kinds of exception for a damaged file
        raise KinematicsError(f"it is not a readable .xlsx file ({error}); save it again, or as CSV") from None
