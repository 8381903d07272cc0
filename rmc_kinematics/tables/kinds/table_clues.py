"""What a table as a whole shows of how it is written. `table_rules.py` judges the undecided rows by this."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ...formats.symbols import Symbols
from ..columns import ColumnLayout
from ..rows import ParsedCell
from .clues import ROTATING_KINDS, RowClues
from .variables import D_NAME, subscript_of


def _cells_in(rows: list[RowClues], *parameters: str) -> Iterator[ParsedCell]:
    """Yield the cells of these DH parameters in these rows."""
    for clues in rows:
        for parameter in parameters:
            yield from clues.row.cells[parameter]


def _has_offset_or_sign(clues: RowClues) -> bool:
    """Return whether the theta of a revolute row holds more than its plain variable, as `q2 - 90` and `-q2` do."""
    term_count = sum(len(cell.terms) for cell in clues.row.cells["theta"])
    if clues.theta_variable is None:  # the variable is listed in a column of its own
        return term_count > 0
    return term_count > 1 or clues.theta_variable.sign < 0.0


@dataclass(frozen=True)
class TableClues:
    """The clues of all rows, once `row_rules.py` has decided those that it can."""

    rows: list[RowClues]
    # The kind of each of those decided rows, by its index.
    decided_kinds: dict[int, str]
    layout: ColumnLayout
    symbols: Symbols

    @property
    def has_type_column(self) -> bool:
        return "type" in self.layout.by_role

    @cached_property
    def undecided_rows(self) -> list[RowClues]:
        return [clues for clues in self.rows if clues.index not in self.decided_kinds]

    def _rows_decided_as(self, *kinds: str) -> list[RowClues]:
        return [clues for clues in self.rows if self.decided_kinds.get(clues.index) in kinds]

    @cached_property
    def revolute_with_variable(self) -> list[RowClues]:
        """The revolute rows that show their joint variable."""
        return [clues for clues in self._rows_decided_as(*ROTATING_KINDS) if clues.angle_name]

    @cached_property
    def prismatic_with_variable(self) -> list[RowClues]:
        """The prismatic rows that show their joint variable."""
        return [clues for clues in self._rows_decided_as("prismatic") if clues.d_variable or clues.listed_variable]

    @cached_property
    def joint_numbers(self) -> set[int]:
        """The numbers of those joint variables: 1, 2 and 4 for q1, q2 and d4."""
        names = [clues.angle_name for clues in self.revolute_with_variable]
        for clues in self.prismatic_with_variable:
            names.append(clues.d_variable.name if clues.d_variable else clues.listed_variable)
        return {number for number in map(subscript_of, names) if number is not None}

    @cached_property
    def has_lengths_called_d(self) -> bool:
        """Whether a row that is not prismatic has a `d1`. Then a `d3` in another row may be a length too."""
        cells = _cells_in(self._rows_decided_as(*ROTATING_KINDS, "fixed"), "d")
        return any(D_NAME.fullmatch(name) for cell in cells for name in cell.names())

    @cached_property
    def shows_angles_only_with_offsets(self) -> bool:
        """Whether every joint angle that is written out has an offset or a sign. Plain ones may then be left out."""
        return all(map(_has_offset_or_sign, self.revolute_with_variable))

    @cached_property
    def leaves_zeros_blank(self) -> bool:
        """Whether any cell of a, alpha or d is blank."""
        return any(cell.is_blank for cell in _cells_in(self.rows, "a", "alpha", "d"))

    @cached_property
    def is_a_gantry(self) -> bool:
        """Whether all joints are prismatic, in a table that shows no joint angle.

        Every undecided row must have a `d2` without a value, except that the first and the last may be base and tool.
        """
        with_d_symbol = [clues for clues in self.undecided_rows if clues.has_d_without_value]
        others = [clues for clues in self.undecided_rows if not clues.has_d_without_value]
        if not all(clues.is_first_or_last for clues in others):
            return False
        # A column that is called `offset` suggests that those other rows are revolute.
        if others and any("offset" in cell.column.words for cell in self.rows[0].row.cells["theta"]):
            return False
        if not with_d_symbol:
            return bool(self.prismatic_with_variable)
        # Beside an `a2` without a value, a `d2` without one is more likely one more length.
        cells = _cells_in(self.rows, "a", "alpha")
        return all(self.symbols.is_defined(name) for cell in cells for name in cell.names())

    def expected_number(self, clues: RowClues) -> int:
        """Return the number that a row's variable would have, counting in rows from the first joint angle."""
        first = self.revolute_with_variable[0]
        return (subscript_of(first.angle_name) or 0) + clues.index - first.index

    def is_gap_in_numbering(self, clues: RowClues) -> bool:
        """Return whether the variables skip the row's expected number, as they do for a row between q2 and q4."""
        number = self.expected_number(clues)
        return 0 < number < max(self.joint_numbers, default=0) and number not in self.joint_numbers
