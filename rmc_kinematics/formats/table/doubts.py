"""Signs that a table does not mean what the rules make of it. A sure sign is refused, and a likely one reported."""

import re
from collections.abc import Iterator

from ...errors import quoted
from ..arithmetic import plain
from ..source import SourceError
from .grid import Grid
from .header import DH_UNITS, Header, read_heading
from .rows import Draft

_TOOL = r"tool\d?|tcp|flange|ee|end.?effector"


def _row(draft: Draft, header: Header, untyped: bool, others_full: bool) -> Iterator[str]:
    line, dh = draft.line, {header.columns[role].index for role in DH_UNITS if role in header.columns}
    labels = [plain(cell[:200]) for index, cell in enumerate(line.cells) if index not in dh]
    if any(re.fullmatch(r"totals?|sum", label) for label in labels):
        raise SourceError(line.number, "this row is a total, not a link; remove it")
    if untyped and any(re.search(r"prismatic|\(p\)", label) for label in labels):
        raise SourceError(line.number, "this joint seems to be prismatic; say so in a column called Type")
    if draft.kind != "fixed" and "type" not in header.columns and any(re.fullmatch(_TOOL, text) for text in labels):
        yield f"this row was read as a {draft.kind} joint; if it is the tool, mark it fixed in a column called Type"
    if others_full and not draft.variable and sum(not line.cells[index] for index in dh) > 1:
        yield "unlike the others this row is mostly empty; it was read as a link"
    for role, cells in draft.terms.items():
        if len(cells) == 2 and cells[0].value.number == cells[1].value.number != 0.0:
            yield f"{role} and its offset have the same number, and both were added"


def find_doubts(grid: Grid, header: Header, drafts: list[Draft]) -> Iterator[str]:
    untyped = "type" not in header.columns and not any(draft.variable for draft in drafts)
    gappy = sum(not all(cell.text for cells in draft.terms.values() for cell in cells) for draft in drafts)
    notes = [i for i, cell in enumerate(grid.header.cells) if read_heading(cell).words & {"note", "notes", "comment"}]
    for draft in drafts:
        number, cells = draft.line
        yield from (f"line {number}: {doubt}" for doubt in _row(draft, header, untyped, gappy == 1 < len(drafts)))
        if grid.delimiter == "," and any(re.fullmatch(r"-?[\d.]+", cells[i]) for i in notes if i < len(cells)):
            yield f"line {number}: the note is a number; did a decimal comma move the cells along?"

    variables = {draft.variable for draft in drafts if draft.kind == "prismatic"}
    for line in grid.prose:
        text = plain(" ".join(line.filled)[:2000])
        for name in re.findall(r"\b(d_?\d+)\s*=\s*-?[\d.]", text):
            if name.replace("_", "") in variables:
                raise SourceError(
                    line.number, f"{name} has a value here, but is a joint in the table; put the number there"
                )
        if re.search(rf"\b(?:{_TOOL})\b.*\d\s*[cm]?m\b", text):
            yield f"line {line.number}: {quoted(' '.join(line.filled))} was not used; a tool needs a fixed row"

    order = sorted((role for role in DH_UNITS if role in header.columns), key=lambda role: header.columns[role].index)
    if order == ["alpha", "d", "theta", "a"] and "r" in header.columns["a"].words:
        yield "r was read as a. In Khalil's notation, which has this order, d is a and r is d: rename them if so"
