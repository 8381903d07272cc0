"""The robot as it was read, with the queries that the checks need to compare a leftover with it."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...formats.notation.units import SCALE
from ...formats.symbols import Symbols
from ...robot.dh import Row, Table
from ...robot.joint import UNLIMITED
from ..columns import ColumnLayout
from ..kinds import JointRow
from ..kinds.variables import subscript_of

# A number that repeats one of the table may be rounded, as 1.57 is.
_RELATIVE_TOLERANCE = 0.01
# In metres or radians. It lets 0 match a value that is 0 but for rounding.
_ABSOLUTE_TOLERANCE = 1e-9


def is_same_in_some_unit(number: float, si_value: float) -> bool:
    """Return whether a number, whose unit is not known, can be a value that is in metres or radians."""
    return any(
        math.isclose(number * scale, si_value, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)
        for scale in SCALE.values()
    )


@dataclass(frozen=True)
class ParsedRobot:
    """A DH table, with how it was read. `joints[i]` is the row of the file that gave `dh_table.rows[i]`."""

    dh_table: Table
    joints: list[JointRow]
    layout: ColumnLayout
    symbols: Symbols
    # The line number of the last row of the table's grid.
    last_line: int

    @cached_property
    def moving_rows(self) -> list[Row]:
        return [row for row in self.dh_table.rows if row.kind != "fixed"]

    @cached_property
    def has_limits(self) -> bool:
        return any(row.limits != UNLIMITED for row in self.dh_table.rows)

    @cached_property
    def has_revolute_by_default(self) -> bool:
        """Whether some row was taken to be revolute only because nothing said otherwise."""
        return any(joint.is_revolute_by_default for joint in self.joints)

    @cached_property
    def _index_of_variable_number(self) -> dict[int | None, int]:
        return {subscript_of(joint.variable): index for index, joint in enumerate(self.joints)}

    def indexes_of_joints(self, numbers: list[int]) -> list[int]:
        """Return the indexes of the rows that a text means by these joint numbers, as far as the table has them.

        "Joint 3" is the row with q3. Failing that it is the third row, not counting a fixed first row.
        """
        index_of_joint_1 = 1 if self.dh_table.rows[0].kind == "fixed" else 0
        indexes = [self._index_of_variable_number.get(number, index_of_joint_1 + number - 1) for number in numbers]
        return [index for index in indexes if 0 <= index < len(self.joints)]

    def offset_of(self, index: int) -> float:
        """Return the constant that a row adds to its joint variable, in metres or radians."""
        row = self.dh_table.rows[index]
        return row.d if row.kind == "prismatic" else row.theta

    def rows_for_list(self, length: int) -> list[Row] | None:
        """Return the rows that a list of this length would be about: all rows, the moving rows, or None."""
        if length == len(self.dh_table.rows):
            return list(self.dh_table.rows)
        return self.moving_rows if length == len(self.moving_rows) else None
