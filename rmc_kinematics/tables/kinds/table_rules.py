"""The rules for a row that does not show its own kind, so that the rest of the table must.

Tables are written in three styles, and each style has its list of rules. Each rule is named for the case that it
recognises. It returns its decision, or None to leave the row to the next rule. The last rule of a list always decides.
"""

from collections.abc import Callable

from ..vocabulary import BODY_PART
from .clues import RowClues
from .row_rules import JOINTS_OF_A_WHOLE_ARM, KindDecision
from .table_clues import TableClues
from .variables import is_zero, subscript_of

TableRule = Callable[[RowClues, TableClues], KindDecision | None]


def _theta_is_blank(clues: RowClues) -> bool:
    return all(cell.is_blank for cell in clues.row.cells["theta"])


def _theta_is_zero(clues: RowClues) -> bool:
    return all(is_zero(term) for cell in clues.row.cells["theta"] for term in cell.terms)


def _has_limits(clues: RowClues) -> bool:
    return any(clues.row.clean_text(role) for role in ("lower", "upper", "range"))


def _follows_a_whole_arm(clues: RowClues, table: TableClues) -> bool:
    """Return whether this is the last row, after six or more revolute joints."""
    return clues.is_last and len(table.revolute_with_variable) >= JOINTS_OF_A_WHOLE_ARM


def _revolute_with_doubt(clues: RowClues) -> KindDecision:
    return KindDecision("revolute", f"line {clues.line} has no variable, but was taken for a joint with no offset")


def _fixed_with_doubt(clues: RowClues) -> KindDecision:
    return KindDecision("fixed", f"line {clues.line} has no variable, so it was taken as fixed")


# Style 1: the table writes its joint angles as variables. A row without one is usually fixed.


def is_tool_or_base(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row that is called `flange` or `base` is fixed."""
    return KindDecision("fixed") if clues.is_tool or clues.is_base else None


def has_d_that_is_a_length(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row with a `d3` is fixed if there are signs that `d3` is a constant."""
    variable = clues.d_variable
    if variable is None:
        return None
    # `d3` cannot be a joint variable if another row already has `q3`. Nor can `d0`, since joints count from 1.
    number_is_taken = subscript_of(variable.name) in (0, *table.joint_numbers)
    # A value in the text is not enough by itself, since it may be the joint's position in an example.
    has_value_of_a_length = variable.has_value and (clues.is_last or number_is_taken or variable.value_in_cell)
    is_length_of_tool = _follows_a_whole_arm(clues, table) and table.has_lengths_called_d
    if has_value_of_a_length or is_length_of_tool:
        return KindDecision("fixed", f"{variable.name} on line {clues.line} was taken for a length, not for a joint")
    return None


def has_d_that_is_a_variable(clues: RowClues, table: TableClues) -> KindDecision | None:
    """Any other row with a `d3` is prismatic. A weaker sign that `d3` is a constant leaves a doubt."""
    variable = clues.d_variable
    if variable is None:
        return None
    if variable.has_value or table.has_lengths_called_d or _follows_a_whole_arm(clues, table):
        return KindDecision("prismatic", f"{variable.name} on line {clues.line} was taken for a prismatic joint")
    return KindDecision("prismatic")


def is_untyped_in_a_typed_table(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row is fixed if it has neither a variable nor a type, in a table that has both."""
    return KindDecision("fixed") if table.has_type_column else None


def is_blank_among_offsets(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row with a blank theta is revolute, if the other rows show their angles only in forms such as `q2 - 90`."""
    if table.shows_angles_only_with_offsets and _theta_is_blank(clues):
        return _revolute_with_doubt(clues)
    return None


def is_zero_among_offsets(clues: RowClues, table: TableClues) -> KindDecision | None:
    """In such a table a row with theta 0 is revolute too, if the numbers of the variables show that some are left out.

    That is so for a row between `q1 + 90` and `q3 - 90`. It is so for any row if the first variable is `q2`, in row 2.
    """
    if not (table.shows_angles_only_with_offsets and _theta_is_zero(clues)):
        return None
    first_row_shows_angle = table.revolute_with_variable[0].index == 0
    q1_is_left_out = not first_row_shows_angle and table.expected_number(table.rows[0]) == 1
    if q1_is_left_out or table.is_gap_in_numbering(clues):
        return _revolute_with_doubt(clues)
    return None


def fills_gap_in_numbering(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row of constants between `q2` and `q4` is fixed, but with a doubt, since its `q3` may have been forgotten."""
    return _fixed_with_doubt(clues) if table.is_gap_in_numbering(clues) else None


def has_blank_theta(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A blank theta makes a row fixed with a doubt, except at either end of a table that leaves its zeros blank."""
    is_usual = table.leaves_zeros_blank and clues.is_first_or_last
    return _fixed_with_doubt(clues) if _theta_is_blank(clues) and not is_usual else None


def has_no_variable(clues: RowClues, table: TableClues) -> KindDecision | None:
    """Any other row is fixed."""
    return KindDecision("fixed")


RULES_WITH_VARIABLES: list[TableRule] = [
    is_tool_or_base,
    has_d_that_is_a_length,
    has_d_that_is_a_variable,
    is_untyped_in_a_typed_table,
    is_blank_among_offsets,
    is_zero_among_offsets,
    fills_gap_in_numbering,
    has_blank_theta,
    has_no_variable,
]


# Style 2: the table shows no joint angles, but has a column of types, in which this row has none.


def has_d_with_no_value(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row is prismatic if d holds a `d3` without a value."""
    return KindDecision("prismatic") if clues.has_d_without_value else None


def has_a_dash_for_a_type(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row is fixed if its type is a dash. An empty cell counts as one where other rows show their variables."""
    has_dash = bool(clues.row.texts["type"])  # Any other text in that cell was dealt with before.
    return KindDecision("fixed") if has_dash or table.prismatic_with_variable else None


def lacks_its_type(clues: RowClues, table: TableClues) -> KindDecision | None:
    """The user is asked about any other row."""
    return KindDecision("revolute", question=f"line {clues.line} has no joint type")


RULES_WITH_TYPES: list[TableRule] = [has_d_with_no_value, is_tool_or_base, has_a_dash_for_a_type, lacks_its_type]


# Style 3: the table has no types, and its theta holds only the joints' offsets. A row is usually revolute.


def belongs_to_a_gantry(clues: RowClues, table: TableClues) -> KindDecision | None:
    """Where the rows have `d1`, `d2` and `d3`, those are prismatic, and a row before or after them is fixed."""
    if not table.is_a_gantry:
        return None
    if clues.has_d_without_value:
        return KindDecision("prismatic")
    return is_tool_or_base(clues, table) or _fixed_with_doubt(clues)


def is_empty(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A row without any values is fixed. `joints.py` lets one through only if it is called `0`, `base` or `tool`."""
    return KindDecision("fixed") if clues.row.is_blank else None


def is_tool_at_the_end(clues: RowClues, table: TableClues) -> KindDecision | None:
    """The last rows are fixed if they have labels such as `flange` and `TCP`, and no limits."""
    if all(later.is_tool for later in table.rows[clues.index :]) and not _has_limits(clues):
        return KindDecision("fixed", f"line {clues.line} was taken for the tool, which is fixed")
    return None


def is_base_at_the_start(clues: RowClues, table: TableClues) -> KindDecision | None:
    """A first row called `base` is fixed if it has no limits. But before a `shoulder`, `base` names the first joint."""
    if not clues.is_base or _has_limits(clues) or any(other.row.is_labelled(BODY_PART) for other in table.rows):
        return None
    return KindDecision("fixed", f"line {clues.line} was taken for the base, which is fixed")


def is_revolute_by_default(clues: RowClues, table: TableClues) -> KindDecision | None:
    """Any other row is revolute. That leaves a doubt if prismatic rows do show their variables."""
    if table.prismatic_with_variable:
        return KindDecision("revolute", "the rows without a variable were taken for joints that turn")
    return KindDecision("revolute")


RULES_WITH_OFFSETS: list[TableRule] = [
    belongs_to_a_gantry,
    is_empty,
    is_tool_at_the_end,
    is_base_at_the_start,
    is_revolute_by_default,
]


def rules_for(table: TableClues) -> list[TableRule]:
    """Return the rules for the style in which a table is written."""
    if table.revolute_with_variable:
        return RULES_WITH_VARIABLES
    if table.has_type_column:
        return RULES_WITH_TYPES
    return RULES_WITH_OFFSETS
