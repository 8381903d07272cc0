"""Signs in the table itself that it does not mean what the reader made of it. Each check yields its doubts."""

import math
import re
from collections.abc import Callable, Iterator

from ...formats.remarks import Doubt
from ...robot.dh import Table
from ..finding import CandidateTable
from ..vocabulary import TOOL_LABEL
from .parsed_robot import ParsedRobot

# An offset is nearly always a multiple of 45°, give or take what rounding and calibration add.
_USUAL_OFFSET_STEP = math.pi / 4.0
_USUAL_OFFSET_TOLERANCE = math.radians(2.0)
# Two axes are parallel if |sin(alpha)| is below this. It allows for rounding, since sin(pi) is not exactly 0.
_PARALLEL_TOLERANCE = 1e-9
# The numbers of rows of an arm with six or seven joints, and one more row for its base.
_ROW_COUNTS_WITH_A_BASE = (7, 8)


def _mostly_empty_row(robot: ParsedRobot, table: CandidateTable) -> Iterator[Doubt]:
    """Report a row with no variable and several empty cells, if no other row has a blank. It may be no link."""
    with_blanks = [joint for joint in robot.joints if any(cell.is_blank for cell in joint.row.all_cells)]
    if len(with_blanks) != 1 or len(robot.joints) == 1:
        return
    (joint,) = with_blanks
    empty_count = sum(not cell.text for cell in joint.row.all_cells)
    if not joint.variable and empty_count > 1:
        yield Doubt(joint.row.line.number, "unlike the others this row is mostly empty; it was read as a link")


def _offset_given_twice(robot: ParsedRobot, table: CandidateTable) -> Iterator[Doubt]:
    """Report `q2 + 90` in theta beside 90 in a column of offsets."""
    for joint in robot.joints:
        for parameter, cells in joint.row.cells.items():
            if len(cells) != 2:
                continue
            main_cell, offset_cell = cells
            is_nonzero = re.search("[1-9]|pi|π", offset_cell.text)
            if is_nonzero and main_cell.terms == offset_cell.terms:
                text = f"{parameter} and its offset have the same number, and both were added"
                yield Doubt(joint.row.line.number, text)


def _number_among_notes(robot: ParsedRobot, table: CandidateTable) -> Iterator[Doubt]:
    """Report a number in a column of notes in CSV, where `0,4` for 0.4 pushes the last value into that column."""
    if table.grid.delimiter != ",":
        return
    note_columns = [column.index for column in robot.layout.columns if column.words & {"note", "notes", "comment"}]
    for line in table.rows:
        if any(re.fullmatch(r"-?[\d.]+", line.cell(index)) for index in note_columns):
            yield Doubt(line.number, "the note is a number; did a decimal comma move the cells along?")


def _is_usual_offset(angle: float) -> bool:
    return abs(math.remainder(angle, _USUAL_OFFSET_STEP)) <= _USUAL_OFFSET_TOLERANCE


def _theta_holds_a_pose(robot: ParsedRobot, table: CandidateTable) -> Iterator[Doubt]:
    """Report a theta of plain numbers such as 40°, 60° and -50°, which are more likely joint angles than offsets."""
    theta = robot.layout.by_role.get("theta")
    if theta is None or "offset" in theta.words or any(joint.variable for joint in robot.joints):
        return
    if {"frame", "type"} <= robot.layout.by_role.keys():  # a whole model, such as `rmc convert` writes
        return
    angles = [row.theta for row in robot.moving_rows if row.kind != "prismatic"]
    unusual_count = sum(not _is_usual_offset(angle) for angle in angles)
    if unusual_count > len(angles) / 2:
        text = "the numbers in theta were read as offsets, but look like a pose; if they are one, write 0 for each"
        yield Doubt(table.header.number, text)
    elif any(angles):
        yield Doubt(0, "the numbers in theta are the joints' offsets, and not a pose", is_minor=True)


def _is_coaxial_with_previous(dh_table: Table, index: int) -> bool:
    """Return whether a row and the one before it are revolute about the same line: a = 0 and sin(alpha) = 0.

    The a and alpha between two joint axes stand in the later row in modified DH, and in the earlier in standard DH.
    """
    previous, row = dh_table.rows[index - 1], dh_table.rows[index]
    link = row if dh_table.convention == "modified" else previous
    are_revolute = previous.kind == row.kind == "revolute"
    return are_revolute and link.a == 0.0 and abs(math.sin(link.alpha)) < _PARALLEL_TOLERANCE


def _all_revolute_by_default(robot: ParsedRobot, table: CandidateTable) -> Iterator[Doubt]:
    """Report that no row shows its kind. That is a minor doubt, unless some row looks unlike a revolute joint."""
    joints = robot.joints
    if not all(joint.is_revolute_by_default for joint in joints):
        return
    first_row = joints[0].row
    coaxial = [joints[index] for index in range(1, len(joints)) if _is_coaxial_with_previous(robot.dh_table, index)]
    if coaxial:
        text = "this row turns about the same axis as the one before it, so one may be prismatic or fixed"
        yield Doubt(coaxial[0].row.line.number, text, "types")
    elif first_row.is_labelled(TOOL_LABEL) and len(joints) == 1:
        yield Doubt(first_row.line.number, "the only row seems to be a tool; mark it fixed if it is", "types")
    elif "0" in first_row.labels and len(joints) in _ROW_COUNTS_WITH_A_BASE:
        yield Doubt(first_row.line.number, "row 0 was read as a joint", "types")
    else:
        yield Doubt(0, "every row is a revolute joint, since nothing says otherwise", "types", is_minor=True)


_CHECKS: list[Callable[[ParsedRobot, CandidateTable], Iterator[Doubt]]] = [
    _mostly_empty_row,
    _offset_given_twice,
    _number_among_notes,
    _theta_holds_a_pose,
    _all_revolute_by_default,
]


def check_plausibility(robot: ParsedRobot, table: CandidateTable) -> list[Doubt]:
    """Return the doubts of all the checks."""
    return [doubt for check in _CHECKS for doubt in check(robot, table)]
