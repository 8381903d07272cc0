"""The checks that follow once a robot has been read. They only give warnings, and never change the robot.

A file may say more of its robot than its table does, as in a list of offsets or in "joint 3 is prismatic". Nothing of
that kind should be dropped in silence. So every leftover, which is whatever no step used, is judged.

    parsed_robot.py    holds the robot that the leftovers are compared with
    leftovers.py       gathers the unused columns, keys, arrays, other tables, notes and sentences
    list_rules.py      judges a leftover list
    sentence_rules.py  judges a leftover sentence, by the rules in offset_rules.py, kind_rules.py and its own
    joint_mentions.py  finds the joints and the amounts that a sentence speaks of
    plausibility.py    looks for signs that the table itself was misread
"""

from ...formats.remarks import Doubt
from ...formats.symbols import Symbols
from ...robot.dh import Table
from ..columns import ColumnLayout
from ..document import Document
from ..finding import CandidateTable
from ..kinds import JointRow
from .leftovers import doubts_of_transforms, leftover_lists, leftover_sentences
from .list_rules import check_list
from .parsed_robot import ParsedRobot
from .plausibility import check_plausibility
from .sentence_rules import check_sentence


def check_table(
    dh_table: Table,
    joints: list[JointRow],
    layout: ColumnLayout,
    symbols: Symbols,
    table: CandidateTable,
    tables: list[CandidateTable],
    document: Document,
) -> list[Doubt]:
    """Return the doubts about the leftovers, in the order of their lines, and then those about the table itself."""
    if table.grid.is_toolbox_robot:
        return []
    robot = ParsedRobot(dh_table, joints, layout, symbols, last_line=table.grid.rows[-1].number)
    doubts = set(doubts_of_transforms(table, document))

    names_reported: set[str] = set()
    for listing in leftover_lists(layout, table, tables, document):
        # A warning about `limits` covers `limits.joint1`.
        parent_name = listing.name.rpartition(".")[0]
        is_covered = bool(parent_name) and parent_name in names_reported
        if not is_covered and (doubt := check_list(listing, robot)):
            doubts.add(doubt)
            names_reported.add(listing.name)

    # A sentence is not reported on a line that has a warning already.
    lines_reported = {doubt.line for doubt in doubts}
    for sentence in leftover_sentences(robot, table, tables, document):
        if sentence.line not in lines_reported and (doubt := check_sentence(sentence, robot)):
            doubts.add(doubt)
            lines_reported.add(sentence.line)
    return [*sorted(doubts), *check_plausibility(robot, table)]
