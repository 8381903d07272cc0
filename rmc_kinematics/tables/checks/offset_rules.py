"""The rules for sentences that change how a joint variable enters the table: by an offset, a sign or a coupling.

`sentence_rules.py` runs them.
"""

import math
import re

from ...formats.remarks import Doubt
from .joint_mentions import (
    AMOUNT,
    END_OF_FORMULA,
    JOINT_MENTION,
    NOT_AFTER_OPERATOR,
    VARIABLE,
    magnitude_of,
    rows_said_to_be,
)
from .leftovers import LeftoverSentence
from .parsed_robot import ParsedRobot, is_same_in_some_unit

_MAY_GIVE_AN_OFFSET = "may give a joint an offset; that belongs in the table, as in q2 - 90°"

# The ways to write a sum of a joint variable and an amount. The group `sign` has the sign of the amount.
_SUMMED_VARIABLE = rf"(?P<variable>{VARIABLE})"
_SUMS = (
    # `q2 - 90°`, `q[1] += pi/2`
    re.compile(rf"{NOT_AFTER_OPERATOR}{_SUMMED_VARIABLE} ?(?P<sign>[-+])=? ?(?P<amount>{AMOUNT}){END_OF_FORMULA}"),
    # `= 90° + q2`, `= -90° - q2`
    re.compile(rf"= ?(?P<sign>-?)(?P<amount>{AMOUNT}) ?[-+] ?{_SUMMED_VARIABLE}{END_OF_FORMULA}"),
    # `= -q2 + 90°`
    re.compile(rf"= ?- ?{_SUMMED_VARIABLE} ?(?P<sign>[-+]) ?(?P<amount>{AMOUNT}){END_OF_FORMULA}"),
)
# In radians.
_USUAL_OFFSETS = (math.pi / 2.0, math.pi)

_SAYS_OFFSET = re.compile(r"offset|\bzero(?:ed)?\b|\badd(?:ed)?\b|\bsubtract|\bshifted\b")
_ANY_AMOUNT = re.compile(rf"(?<![\w.])(?:{AMOUNT})")
# An amount with the unit of an angle, or a bare 90 or 180.
_IS_AN_ANGLE = re.compile(r"°|deg|rad|pi|^(?:90|180)\b")

# `theta3 = q3 - q2`
_COUPLED = re.compile(rf"theta[ _]?\d ?= ?-? ?q[ _]?\d ?[-+] ?q[ _]?\d{END_OF_FORMULA}")
# `theta2 = -q2`, with the same number on both sides.
_NEGATED = re.compile(rf"{VARIABLE}'? ?= ?- ?(?:theta|th|q)[ _]?[\[(]?(?P=number)\b[\])]?{END_OF_FORMULA}")
# `theta2 = 90° - q2`, `theta2 = -q2 + 90°`, `q2 = -(theta2 + 90°)`. The two names must differ, since
# `theta2 = pi - theta2` is a step of inverse kinematics.
_NEGATED_IN_A_SUM = re.compile(
    rf"(?=(?P<initial>[tq])){VARIABLE} ?= ?(?:[-+]?(?:{AMOUNT}) ?)?- ?\(?"
    rf"(?!(?P=initial))(?:theta|th|q)[ _]?(?P=number)\b(?: ?[-+] ?(?:{AMOUNT}))?\)?{END_OF_FORMULA}"
)
_SAYS_REVERSED = re.compile(r"\b(?:revers\w+|invert\w+|negated|flipped|opposite (?:direction|way|sign|sense))\b")


def _row_has_this_sum(index: int, match: re.Match[str], magnitude: float, robot: ParsedRobot) -> bool:
    """Return whether a sum such as `q2 - 90°` only repeats the offset that the row has.

    The size must be the same. So must the sign, with two exceptions. Half a turn is the same in both directions. And
    beside a row with `q2 + 90°`, a sum with another variable, `theta2 - 90°`, may be that relation solved for q2.
    """
    offset = robot.offset_of(index)
    if not is_same_in_some_unit(magnitude, abs(offset)):
        return False
    has_same_sign = (match["sign"] == "-") == (offset < 0.0)
    is_half_turn = math.isclose(abs(offset), math.pi)
    row_variable = robot.joints[index].variable.replace("_", "")
    has_row_variable = bool(row_variable) and match["variable"].replace("_", "").startswith(row_variable)
    return has_same_sign or is_half_turn or not has_row_variable


def adds_to_a_variable(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `θ2 = q2 - 90°`, if the table has no such offset."""
    sums = [match for pattern in _SUMS for match in pattern.finditer(sentence.english)]
    for match in sums:
        magnitude = magnitude_of(match["amount"])
        # Far from the table only a usual offset counts: code adds whole turns and small steps for reasons of its own.
        is_usual_offset = any(is_same_in_some_unit(magnitude, angle) for angle in _USUAL_OFFSETS)
        if magnitude == 0.0 or not (sentence.is_near or is_usual_offset):
            continue
        number = int(match["number"])
        # Code may count its joints from 0.
        indexes = robot.indexes_of_joints([number, number + 1] if sentence.is_code else [number])
        if indexes and not any(_row_has_this_sum(index, match, magnitude, robot) for index in indexes):
            return sentence.doubt(_MAY_GIVE_AN_OFFSET)
    return None


def states_an_offset(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `Joint 2 has an offset of -90°`, or the note `zero at 90°`, if the table has no such offset."""
    indexes = rows_said_to_be(_SAYS_OFFSET, sentence, robot) if sentence.is_near else []
    if not indexes:
        return None
    # The angles of the table that the sentence may merely repeat, in radians.
    known_angles = [robot.offset_of(index) for index in indexes]
    if re.search("alpha|twist", sentence.english):
        known_angles += [robot.dh_table.rows[index].alpha for index in indexes]
    without_joint_numbers = JOINT_MENTION.sub(" ", sentence.english)
    for amount in _ANY_AMOUNT.findall(without_joint_numbers):
        magnitude = magnitude_of(amount)
        is_known = any(is_same_in_some_unit(magnitude, abs(angle)) for angle in known_angles)
        if _IS_AN_ANGLE.search(amount) and magnitude != 0.0 and not is_known:
            return sentence.doubt(_MAY_GIVE_AN_OFFSET)
    return None


def couples_joints(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `θ3 = q3 - q2`."""
    if _COUPLED.search(sentence.english):
        return sentence.doubt("may couple two joints; that needs a robot file's `mimic`")
    return None


def reverses_a_joint(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `θ2 = -q2` or `joint 2 is reversed`, if the table does not reverse that joint."""
    indexes = rows_said_to_be(_SAYS_REVERSED, sentence, robot) if sentence.is_near else []
    if negated := _NEGATED.search(sentence.english):
        indexes += robot.indexes_of_joints([int(negated["number"])])
    if sentence.is_near:
        numbers = [int(match["number"]) for match in _NEGATED_IN_A_SUM.finditer(sentence.english)]
        indexes += robot.indexes_of_joints(numbers)
    if any(robot.dh_table.rows[index].direction > 0.0 for index in indexes):
        return sentence.doubt("may reverse a joint; that needs a negated variable, as in -q2")
    return None
