"""Each rule for the kind of a row has a table in which it is the one that decides."""

import pytest

from rmc_kinematics.formats.options import Options, type_letters
from rmc_kinematics.tables import read_text_file
from rmc_kinematics.tables.columns import read_columns
from rmc_kinematics.tables.definitions import read_symbols
from rmc_kinematics.tables.finding import find_tables
from rmc_kinematics.tables.kinds import read_kinds
from rmc_kinematics.tables.kinds.row_rules import ROW_RULES
from rmc_kinematics.tables.kinds.table_rules import RULES_WITH_OFFSETS, RULES_WITH_TYPES, RULES_WITH_VARIABLES
from rmc_kinematics.tables.rows import read_rows

PLAIN = "link,a,alpha,d,theta "
TYPED = "link,a,alpha,d,theta,type "
# The rule that decides one of the rows, a table with a space for each line break, and the kinds of its rows.
EXAMPLES = {
    "is_tool_with_idle_variable": (PLAIN + "1,9,0,9,q1 gripper,0,0,9,q2=0", "RF"),
    "contradicts_itself": (TYPED + "1,9,0,9,q1,P", "R"),
    "has_unknown_type": (TYPED + "1,9,0,9,0,1", "R"),
    "has_stated_kind": (TYPED + "1,9,0,9,0,P", "P"),
    "has_variable_in_theta": (PLAIN + "1,9,0,9,q1-90", "R"),
    "has_certain_variable_in_d": (PLAIN + "1,9,0,q1,0", "P"),
    "has_q_in_column_of_variables": ("a,alpha,d,theta,variable 9,0,9,0,q1", "R"),
    "is_tool_or_base": (PLAIN + "1,9,0,9,q1 flange,0,0,9,0", "RF"),
    "has_d_that_is_a_length": (PLAIN + "1,9,0,9,q1 2,0,0,d2=5,0", "RF"),
    "has_d_that_is_a_variable": (PLAIN + "1,9,0,9,q1 2,0,0,d2,0", "RP"),
    "is_untyped_in_a_typed_table": (TYPED + "1,9,0,9,q1,R 2,9,0,9,0,", "RF"),
    "is_blank_among_offsets": (PLAIN + "1,9,0,9,- 2,9,0,9,q2-90", "RR"),
    "is_zero_among_offsets": (PLAIN + "1,9,0,9,0 2,9,0,9,q2-90", "RR"),
    "fills_gap_in_numbering": (PLAIN + "1,9,0,9,q1 2,9,0,9,90 3,9,0,9,q3", "RFR"),
    "has_blank_theta": (PLAIN + "1,9,0,9,q1 2,9,0,9,-", "RF"),
    "has_no_variable": (PLAIN + "1,9,0,9,q1 2,9,0,9,90", "RF"),
    "has_d_with_no_value": (TYPED + "1,9,0,9,0,R 2,9,0,d2,0,", "RP"),
    "has_a_dash_for_a_type": (TYPED + "1,9,0,9,0,R 2,9,0,9,0,-", "RF"),
    "lacks_its_type": (TYPED + "1,9,0,9,0,R 2,9,0,9,0,", "RR"),
    "belongs_to_a_gantry": (PLAIN + "1,0,90,d1,0 2,0,90,d2,90", "PP"),
    "is_empty": (PLAIN + "0,-,-,-,- 1,9,0,9,0", "FR"),
    "is_tool_at_the_end": (PLAIN + "1,9,0,9,0 TCP,0,0,9,0", "RF"),
    "is_base_at_the_start": (PLAIN + "base,0,0,9,0 1,9,0,9,0", "FR"),
    "is_revolute_by_default": (PLAIN + "1,9,0,9,0", "R"),
    "is_given_by_option": (PLAIN + "1,9,0,9,0", "P"),
}


def joints_of(text, options):
    document = read_text_file(text.replace(" ", "\n"), ".csv")
    (table,) = find_tables(document, columns_given=False)
    layout = read_columns(table, stated_convention=None, given=())
    rows = read_rows(table, layout)
    joints, _ = read_kinds(rows.rows, layout, read_symbols(rows, table, [table], document, options), options)
    return joints


@pytest.mark.parametrize(
    "rule", sorted({rule.__name__ for rule in ROW_RULES + RULES_WITH_VARIABLES + RULES_WITH_TYPES + RULES_WITH_OFFSETS})
)
def test_a_rule_decides_its_example(rule):
    text, kinds = EXAMPLES[rule]
    joints = joints_of(text, Options(types=kinds if rule == "is_given_by_option" else None))
    assert rule in [joint.rule.__name__ for joint in joints]
    assert type_letters([joint.kind for joint in joints]) == kinds


@pytest.mark.parametrize(("theta", "constants"), [("q2=90", ["q2"]), ("q2=0", []), ("q2", [])])
def test_a_locked_variable_stays_as_a_constant_only_if_its_cell_gives_it_an_angle(theta, constants):
    _, locked = joints_of(f"{PLAIN}1,9,0,9,q1 2,9,0,9,{theta}", Options(types="RF"))
    assert [name for cell in locked.row.cells["theta"] for name in cell.names()] == constants
