"""The units that a file mentions in its text, its header and its cells, and where those contradict each other.

`units.py` draws the conclusions. Each function here deals either with lengths or with angles.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ..errors import quoted
from .amounts import LENGTH, Amount
from .document import Statement


class UnitMention(NamedTuple):
    """A unit, and its place as a message names it. `column` is the index of the column that shows it, if one does."""

    unit: str
    place: str
    column: int | None = None


@dataclass(frozen=True)
class UnitEvidence:
    """The mentions of a unit: at most one in the text, one for each heading, and one for each unit in each column."""

    in_text: UnitMention | None
    in_headers: list[UnitMention]
    in_cells: list[UnitMention]

    @property
    def in_table(self) -> list[UnitMention]:
        return self.in_headers + self.in_cells

    @property
    def table_units(self) -> set[str]:
        return {mention.unit for mention in self.in_table}

    def cell_units_of(self, column: int) -> set[str]:
        """Return the units that the cells of one column show."""
        return {mention.unit for mention in self.in_cells if mention.column == column}


def _mention_in_cell(amount: Amount, unit: str) -> UnitMention:
    cell = amount.cell
    return UnitMention(unit, f"{quoted(cell.text)} on line {cell.line}", cell.column.index)


def _mention_in_header(amount: Amount, unit: str) -> UnitMention:
    column = amount.cell.column
    return UnitMention(unit, column.label, column.index)


def gather_evidence(parameters: list[Amount], stated: Statement | None) -> UnitEvidence:
    """Return the units in the columns of these DH parameters, and the one that the text states without a doubt."""
    in_headers: dict[int, UnitMention] = {}
    for amount in parameters:
        if unit := amount.header_unit:
            in_headers.setdefault(amount.cell.column.index, _mention_in_header(amount, unit))

    # The unit of a symbol's value says nothing of the table. Nor does a `25 mm` among lengths without a unit, since it
    # is more likely the exception than the rule.
    constants = [amount for amount in parameters if amount.symbolic_term is None]
    in_cells: dict[tuple[int, str], UnitMention] = {}
    if not any(amount.setting == LENGTH and amount.lacks_unit for amount in constants):
        for amount in constants:
            if unit := amount.own_unit:
                in_cells.setdefault((amount.cell.column.index, unit), _mention_in_cell(amount, unit))

    in_text = UnitMention(stated.value, f"line {stated.line}") if stated and not stated.doubt else None
    return UnitEvidence(in_text, list(in_headers.values()), list(in_cells.values()))


def find_contradictions(evidence: UnitEvidence, amounts: list[Amount]) -> list[tuple[UnitMention, UnitMention]]:
    """Return the pairs of mentions that contradict each other. The second of each pair is that of a column.

    Two columns may have different units. But a number must agree with its heading, and the text with some column.
    """
    contradictions = []
    for amount in amounts:
        if amount.symbolic_term is not None or amount.cell.column.is_unit_assumed:
            continue
        own_unit, header_unit = amount.own_unit, amount.header_unit
        if own_unit and header_unit and own_unit != header_unit:
            contradictions.append((_mention_in_cell(amount, own_unit), _mention_in_header(amount, header_unit)))
    if evidence.in_text and evidence.in_text.unit not in evidence.table_units:
        contradictions += [(evidence.in_text, mention) for mention in evidence.in_table]
    return contradictions
