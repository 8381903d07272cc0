"""Judging whether a leftover sentence says something of the robot that the table does not.

Each rule looks for one thing, and returns a doubt or None. The first doubt counts. This module has the rules about
limits, the base, the tool and further rows, and takes the others from `offset_rules.py` and `kind_rules.py`.
"""

import re
from collections.abc import Callable

from ...formats.remarks import Doubt
from ...robot.dh import Row
from ..cells import is_number
from ..vocabulary import TOOL_LABEL
from .joint_mentions import rows_said_to_be
from .kind_rules import gives_a_joint_a_kind, gives_a_variable_a_value, speaks_of_a_prismatic_joint
from .leftovers import LeftoverSentence
from .offset_rules import adds_to_a_variable, couples_joints, reverses_a_joint, states_an_offset
from .parsed_robot import ParsedRobot, is_same_in_some_unit

# "its limit is 170", "±170", "-90 to 90°"
_SAYS_LIMITS = re.compile(r"(?:limit|range).*\d|±|\+/-|\d ?°? ?(?:to|~|\.\.) ?[-+]?\d+ ?(?:°|deg)")
# "a speed of ±170°/s", "an error of ±0.1°"
_LIMITS_ANOTHER_QUANTITY = re.compile(r"speed|veloc|accel|torque|/s\b|error|toleran")

# "120 mm", "0.1 m"
_LENGTH = re.compile(r"(\d*\.?\d+)\s*[cm]?m\b")
# "tool offset: 120 mm"
_TOOL_LENGTH = re.compile(rf"\b(?:{TOOL_LABEL})\b[^=]*\d\s*[cm]?m\b")
# "The tool reaches the target within 2 mm"
_SPEAKS_OF_MOTION = re.compile(r"\b(?:position|target|reach\w*|moves?|errors?|accura\w+|within|toleran\w+|open\w*)\b")
# "the base is 300 mm above the floor", "base height: 0.3 m"
_BASE_HEIGHT = re.compile(r"\bbase\b.*\d\s*[cm]?m (?:above|below|from)\b|\bbase (?:height|offset)\b.*\d\s*[cm]?m\b")
# `tool = SE3(0, 0, 0.1)`, `| base | t = 0, 0, 0.4 |`
_TOOLBOX_POSE = re.compile(r"\b(?P<frame>base|tool)\W+(?:se3|transl|trot[xyz]|t = .*[1-9])")

# A further row is looked for on this many lines below the table, so that one empty line may stand between them.
_FURTHER_ROW_WITHIN = 2
# A row has numbers for a, alpha and d, and may have a label and a variable beside them.
_FEWEST_NUMBERS_OF_A_ROW = 3
_MOST_OTHER_CELLS_OF_A_ROW = 2
_COMMENT = re.compile(r"\s*(?:#|//|%)")
_ANY_DELIMITER = re.compile(r"[\s,;|&\[\]]+")


def _gives_limits(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `Joint 1: ±170°`, if the table has no limits."""
    if robot.has_limits or not sentence.is_near:
        return None
    is_row_of_another_table = "|" in sentence.typed  # such a table is judged by its columns, as lists
    if is_row_of_another_table or _LIMITS_ANOTHER_QUANTITY.search(sentence.english):
        return None
    if rows_said_to_be(_SAYS_LIMITS, sentence, robot):
        return sentence.doubt("may give a joint's limits; the robot has none")
    return None


def _repeats_a_length(sentence: LeftoverSentence, row: Row) -> bool:
    """Return whether a length in the sentence is the a or the d of a row."""
    numbers = [float(number) for number in _LENGTH.findall(sentence.english)]
    return any(is_same_in_some_unit(number, abs(length)) for number in numbers for length in (row.a, row.d))


def _gives_the_tool_a_length(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `Tool offset: 0.1 m`, if the last row is a joint that has no such length."""
    last_row = robot.dh_table.rows[-1]
    if not sentence.is_near or last_row.kind == "fixed" or _SPEAKS_OF_MOTION.search(sentence.english):
        return None
    if _TOOL_LENGTH.search(sentence.english) and not _repeats_a_length(sentence, last_row):
        return sentence.doubt("may place the tool; a tool needs a fixed row")
    return None


def _gives_the_base_a_height(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `The base is 300 mm above the floor`, if the first row has no such length."""
    first_row = robot.dh_table.rows[0]
    if sentence.is_near and _BASE_HEIGHT.search(sentence.english) and not _repeats_a_length(sentence, first_row):
        return sentence.doubt("may place the base; a base needs a fixed row")
    return None


def _sets_a_base_or_a_tool(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report a base or a tool in pasted Robotics Toolbox code, or below a table that the Toolbox printed."""
    if sentence.is_near and (match := _TOOLBOX_POSE.search(sentence.english)):
        return sentence.doubt(f"may place the {match['frame']}; that needs a fixed row, or a robot file")
    return None


def _continues_the_table(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report a line of numbers just below the last row, which did not fit into the table."""
    is_just_below = sentence.is_near and 0 < sentence.line - robot.last_line <= _FURTHER_ROW_WITHIN
    if not is_just_below or _COMMENT.match(sentence.typed) or "=" in sentence.typed:
        return None
    cells = [cell for cell in _ANY_DELIMITER.split(sentence.typed) if cell]
    number_count = sum(map(is_number, cells))
    if number_count >= _FEWEST_NUMBERS_OF_A_ROW and len(cells) - number_count <= _MOST_OTHER_CELLS_OF_A_ROW:
        return sentence.doubt("looks like one more row of the table")
    return None


_RULES: list[Callable[[LeftoverSentence, ParsedRobot], Doubt | None]] = [
    adds_to_a_variable,
    states_an_offset,
    couples_joints,
    reverses_a_joint,
    gives_a_variable_a_value,
    gives_a_joint_a_kind,
    speaks_of_a_prismatic_joint,
    _gives_limits,
    _gives_the_tool_a_length,
    _gives_the_base_a_height,
    _sets_a_base_or_a_tool,
    _continues_the_table,
]


def check_sentence(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Return the doubt about a leftover sentence, or None if it is harmless."""
    for rule in _RULES:
        if doubt := rule(sentence, robot):
            return doubt
    return None
