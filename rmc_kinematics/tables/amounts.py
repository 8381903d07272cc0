"""Evaluating a cell into the amounts that it adds up, each of which may be in a different unit.

In `L1 + 20 + 5`, the symbol L1 is one amount, with the unit of its definition. The numbers 20 + 5 are another, in the
unit of the table. `units.py` finds the units, and `si_values.py` adds the amounts up.
"""

from dataclasses import dataclass

from ..errors import quoted
from ..formats.notation.arithmetic import Quantity, no_symbols, quoting_errors, value_of
from ..formats.notation.expression import Expression, sum_of
from ..formats.notation.units import ANGLE_UNITS, LENGTH_UNITS
from ..formats.source import errors_at_line
from ..formats.symbols import NoValue, Symbols
from .rows import ParsedCell

# A length and an angle are told apart by the name of the setting, and of the option, that gives their unit.
LENGTH, ANGLE = "length_unit", "angle_unit"
UNITS_OF_SETTING = {LENGTH: LENGTH_UNITS, ANGLE: ANGLE_UNITS}


@dataclass(eq=False)
class Amount:
    """One summand of a cell: either a term with symbols in it, or the sum of all the terms without any."""

    cell: ParsedCell
    # LENGTH or ANGLE.
    setting: str
    # None if a symbol has no value.
    value: Quantity | None
    # None for the sum of the terms without symbols.
    symbolic_term: Expression | None = None

    @property
    def own_unit(self) -> str | None:
        """The unit that the value itself has, as in `90°` and `25 mm`. A multiple of pi is in radians."""
        unit = self.value.unit if self.value else None
        return "rad" if unit == "pi" else unit

    @property
    def header_unit(self) -> str | None:
        """The unit in the column's heading. Of the two in `min [deg or mm]`, it is the one that fits the amount."""
        return next((unit for unit in self.cell.column.units if unit in UNITS_OF_SETTING[self.setting]), None)

    @property
    def lacks_unit(self) -> bool:
        """Whether neither the value nor the heading has a unit. A value of 0 needs none."""
        is_zero = self.value is not None and self.value.number == 0.0
        return not (is_zero or self.own_unit or self.header_unit)


def _value_if_known(term: Expression, symbols: Symbols) -> Quantity | None:
    try:
        return value_of(term, symbols.value)
    except NoValue:
        return None


def amounts_in(cell: ParsedCell, setting: str, symbols: Symbols) -> list[Amount]:
    """Return the amounts of a cell that holds a LENGTH or an ANGLE. The first is the sum of its plain numbers."""
    constant_terms = [term for term in cell.terms if not any(term.names())]
    symbolic_terms = [term for term in cell.terms if any(term.names())]
    with errors_at_line(cell.line, cell.column.label), quoting_errors(cell.text):
        constant = value_of(sum_of(constant_terms), no_symbols) if constant_terms else Quantity(0.0)
        amounts = [Amount(cell, setting, constant)]
        amounts += [Amount(cell, setting, _value_if_known(term, symbols), term) for term in symbolic_terms]
    for amount in amounts:
        if amount.own_unit and amount.own_unit not in UNITS_OF_SETTING[setting]:
            wanted = "a length" if setting == LENGTH else "an angle"
            raise cell.error(f"{quoted(cell.text)} is in {amount.own_unit}, but {wanted} belongs here")
    return amounts
