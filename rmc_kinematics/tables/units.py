"""Finding the unit of each number in a table. The size of a number never counts as a sign of its unit.

A number is in its own unit (`25 mm`), or else in that of its heading (`a [mm]`). For all others `_infer_unit` looks
further, and the user is asked if it finds nothing. Lengths and angles go through these steps separately.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..errors import KinematicsError, listed
from ..formats.notation.units import to_si
from ..formats.options import Options
from ..formats.remarks import Doubt, Origin, Question, Remark, ask_setting
from ..formats.symbols import Symbols
from .amounts import UNITS_OF_SETTING, Amount
from .document import Statement
from .unit_evidence import UnitEvidence, UnitMention, find_contradictions, gather_evidence

_MOST_COLUMNS_IN_A_MESSAGE = 3


@dataclass(frozen=True)
class SettledUnits:
    """The units of all the lengths of a table, or of all its angles."""

    # The unit that the option or the text declares, or else the only one in use. None if there is no such unit.
    overall: str | None
    # The unit of each amount that shows none.
    inferred: dict[Amount, str]
    # The indexes of the columns whose unit was contradicted. The option has settled that they are in `overall`.
    overruled_columns: frozenset[int]
    remarks: list[Remark]

    def in_si(self, amount: Amount) -> float:
        """Return an amount in metres or radians, or 0 if its unit or its value is still an open question."""
        is_overruled = amount.cell.column.index in self.overruled_columns
        column_unit = self.overall if is_overruled else amount.header_unit
        unit = amount.own_unit or column_unit or self.inferred.get(amount)
        return to_si(amount.value.number, unit) if unit and amount.value else 0.0


class _InferredUnit(NamedTuple):
    unit: str
    source: Literal["declared", "own column", "other columns", "overridden value"]


def _unit_of_overridden_value(amount: Amount, symbols: Symbols) -> str | None:
    """Return mm for the symbol L1, if the file has `L1 = 50 mm` and the user overrides that with `L1=60`."""
    if amount.symbolic_term is None:
        return None
    units = {symbols.unit_in_file(name) for name in amount.symbolic_term.names()}
    if len(units) == 1 and units <= UNITS_OF_SETTING[amount.setting].keys():
        return units.pop()
    return None


def _infer_unit(
    amount: Amount, declared: str | None, evidence: UnitEvidence, symbols: Symbols, columns_share_unit: bool
) -> _InferredUnit | None:
    """Return the unit of an amount that shows none, or None. `declared` is the unit of the option or of the text."""
    column_units = evidence.cell_units_of(amount.cell.column.index)
    # A 45 below `90°` is in degrees. A declared unit overrules that only if the table shows that unit somewhere too.
    # Otherwise the declaration is taken to be for the columns that show no unit at all.
    if len(column_units) == 1 and declared not in evidence.table_units:
        return _InferredUnit(column_units.pop(), "own column")
    if declared:
        return _InferredUnit(declared, "declared")
    if columns_share_unit and len(evidence.table_units) == 1:
        return _InferredUnit(evidence.in_table[0].unit, "other columns")
    if unit := _unit_of_overridden_value(amount, symbols):
        return _InferredUnit(unit, "overridden value")
    return None


def _last_resort(setting: str, stated: Statement | None) -> tuple[str | None, list[Remark]]:
    """Return the unit of a doubtful statement with a warning. Without a statement, return None with a question."""
    if stated is None:
        return None, [ask_setting(setting)]
    text = f"the {setting.replace('_', ' ')} was taken to be {stated.value}, but {stated.doubt}"
    return stated.value, [Doubt(stated.line, text, setting), Origin(setting, stated.value, f"line {stated.line}")]


def _units_with_remarks(
    setting: str, inferences: dict[Amount, _InferredUnit | None], declared: str | None, stated: Statement | None
) -> tuple[dict[Amount, str], list[Remark]]:
    """Return the unit of each of these amounts as far as it has one, and the remarks on how the units were found."""
    units: dict[Amount, str] = {}
    remarks: list[Remark] = []
    # The unit that each column has taken from the other columns, by the column's label. It is the same for all.
    borrowed: dict[str, str] = {}
    for amount, inference in inferences.items():
        if inference is None:
            unit, more_remarks = _last_resort(setting, stated)
            remarks += more_remarks
            if unit:
                units[amount] = unit
            continue
        units[amount] = inference.unit
        label = amount.cell.column.label
        if inference.source == "own column":
            text = f"the numbers with no unit in {label} are in {inference.unit}, like the others there"
            remarks.append(Doubt(0, text, is_minor=declared is None))
        elif inference.source == "other columns":
            borrowed[label] = inference.unit
    if borrowed:
        (unit,) = set(borrowed.values())
        columns = listed(borrowed, _MOST_COLUMNS_IN_A_MESSAGE)
        text = f"{columns} has numbers with no unit; they were read in {unit}, like the others"
        remarks.append(Doubt(0, text, setting))
    return units, list(dict.fromkeys(remarks))


def _has_column_without_unit(evidence: UnitEvidence, amounts: list[Amount]) -> bool:
    """Return whether a number without a unit, or a symbol, stands in a column whose heading and cells show none."""
    for amount in amounts:
        may_need_unit = amount.lacks_unit or amount.symbolic_term is not None
        if may_need_unit and not amount.header_unit and not evidence.cell_units_of(amount.cell.column.index):
            return True
    return False


def _refuse_contradicting_option(setting: str, evidence: UnitEvidence, amounts: list[Amount], options: Options) -> None:
    """Refuse an option that differs from the text. It may differ from the table's units if some column shows none."""
    given = getattr(options, setting)
    if evidence.in_text:
        mention = evidence.in_text
        if mention.unit == given:
            return
    else:
        if not evidence.in_table or given in evidence.table_units or _has_column_without_unit(evidence, amounts):
            return
        mention = evidence.in_table[0]
    raise KinematicsError(f"{mention.place} says {mention.unit}, which contradicts {options.spell(setting, given)}")


def _ask_about_contradictions(setting: str, contradictions: list[tuple[UnitMention, UnitMention]]) -> Question:
    """Return the question which of the contradicting units is right. It quotes the first contradiction."""
    one, other = contradictions[0]
    cause = f"{one.place} says {one.unit}, which contradicts {other.place}, which says {other.unit}"
    choices = dict.fromkeys(mention.unit for pair in contradictions for mention in pair)
    return Question(setting, cause, tuple(choices))


def _origins(setting: str, given: str | None, evidence: UnitEvidence) -> list[Origin]:
    """Return the first place that names each unit: the option, the text, a heading or a cell."""
    places = {given: "the option"} if given else {}
    for mention in (evidence.in_text, *evidence.in_table):
        if mention:
            places.setdefault(mention.unit, mention.place)
    return [Origin(setting, unit, place) for unit, place in places.items()]


def settle_units(
    setting: str,
    parameters: list[Amount],
    others: list[Amount],
    stated: Statement | None,
    symbols: Symbols,
    options: Options,
    columns_share_unit: bool,
) -> SettledUnits:
    """Return the units of all lengths, or of all angles, as `setting` says.

    `parameters` are the amounts of the DH parameters. `others` are those of the limits, the base and the tool, whose
    units are no evidence for the table. With `columns_share_unit`, a column may take the unit of the other columns.
    """
    amounts = parameters + others
    given = getattr(options, setting)
    evidence = gather_evidence(parameters, stated)

    contradictions = find_contradictions(evidence, amounts)
    if contradictions:
        question = _ask_about_contradictions(setting, contradictions)
        if given not in question.choices:
            return SettledUnits(overall=None, inferred={}, overruled_columns=frozenset(), remarks=[question])
    elif given:
        _refuse_contradicting_option(setting, evidence, amounts, options)
    overruled_columns = frozenset(mention.column for _, mention in contradictions if mention.column is not None)

    declared = given or (evidence.in_text.unit if evidence.in_text else None)
    inferences = {}
    for amount in amounts:
        stays_a_symbol = options.symbolic and amount.value is None
        if amount.lacks_unit and not stays_a_symbol:
            inferences[amount] = _infer_unit(amount, declared, evidence, symbols, columns_share_unit)
    inferred, remarks = _units_with_remarks(setting, inferences, declared, stated)

    units_in_use = evidence.table_units or set(inferred.values())
    only_unit = units_in_use.pop() if len(units_in_use) == 1 else None
    origins = _origins(setting, given, evidence)
    return SettledUnits(declared or only_unit, inferred, overruled_columns, [*origins, *remarks])
