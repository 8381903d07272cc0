"""The rules for sentences that give a joint another kind than the one that was read. `sentence_rules.py` runs them."""

import re

from ...formats.remarks import Doubt
from ..kinds import JointRow
from .joint_mentions import AMOUNT, END_OF_FORMULA, NOT_AFTER_OPERATOR, VARIABLE, rows_said_to_be
from .leftovers import LeftoverSentence
from .parsed_robot import ParsedRobot

# `theta4 = 0`
_VARIABLE_WITH_VALUE = re.compile(rf"{NOT_AFTER_OPERATOR}{VARIABLE} ?= ?[-+]?(?:{AMOUNT}){END_OF_FORMULA}")
# "At rest, theta2 = 90°", "If q1 = 0, then ..."
_SPEAKS_OF_A_POSE = re.compile(
    r"\b(?:rest|home|example|e\.g|pose|position|configuration|initial\w*|when\w*|if|case|test\w*|singular\w*|solution\w*"
    r"|suppose|assum\w+|let|for|at|set\w*|then|thus|so|get|result\w*)\b"
)
# Values for this many joints in one sentence are a pose.
_FEWEST_VALUES_OF_A_POSE = 3

# Any word for a joint that does not move.
_WORD_FOR_FIXED = re.compile(
    r"\b(?:fixed|constant|locked|always|held|rigid|dummy|virtual|not (?:actuated|used|a joint))\b"
)
_SAYS_FIXED = re.compile(
    # "is locked", "remains always constant"
    r"\b(?:is|are|stays?|remains?|kept|as)(?: \w+)? (?:fixed|constant|locked|rigid|dummy|virtual|not actuated)\b"
    r"(?! (?:to|on|in|onto|length|offset|frame))"  # but not "is fixed to the table"
    r"|\(fixed\)|\d'?\W{1,3}fixed\W*$|\bdoes not move\b"  # "joint 4 (fixed)", "joint 4: fixed"
)
# "d1 is constant" and "fixed offset" are about a length, and not about a joint.
_SPEAKS_OF_A_LENGTH = re.compile(r"\bd[ _]?\d|offset|length")
_SAYS_PRISMATIC = re.compile(
    r"prismatic|\bslid(?:es?|ing)\b|telescop|\blinear(?: (?:joint|axis|actuator|rail)|\W*$)|\(p\)"
)
_NOTE_SUGGESTS_PRISMATIC = re.compile(
    rf"{_SAYS_PRISMATIC.pattern}|\blinear|\btranslat|\bslider|\bextend|\blift\b|\bstroke\b|^p$"
)
_SAYS_REVOLUTE = re.compile(r"\b(?:is|are)(?: \w+)? (?:revolute|rotary|rotational)\b")
_NOTE_SAYS_REVOLUTE = re.compile(r"^revolute\b")
_MOST_WORDS_OF_A_SHORT_NOTE = 5

# "SCARA", or a chain of R and P such as "RRP", "RRPR" or "PPP".
_ARM_WITH_PRISMATIC_JOINT = re.compile(r"\bscara\b|\br*rp[rp]*r\b|\br+rp\b|\brpp\b|\bp+r[rp]+\b|\bppp\b")
# "For a prismatic joint, d would be the variable"
_IS_ABOUT_JOINTS_IN_GENERAL = re.compile(
    r"\b(?:if|for|when|case|either|or|can|may|no|not|whether)\b|revolute ?/ ?prismatic"
)


def gives_a_variable_a_value(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `Here θ4 = 0`, whose row may be fixed. Values for many joints, or in an example, are only a pose."""
    if not sentence.is_near or sentence.row_index is not None:
        return None
    numbers = [int(match["number"]) for match in _VARIABLE_WITH_VALUE.finditer(sentence.english)]
    value_count = sum(robot.joints[index].kind != "fixed" for index in robot.indexes_of_joints(numbers))
    if value_count == 0:
        return None
    joint_count = len(robot.moving_rows)
    has_many_values = joint_count > 1 and value_count >= min(_FEWEST_VALUES_OF_A_POSE, joint_count)
    is_a_pose = has_many_values or _SPEAKS_OF_A_POSE.search(sentence.english)
    if is_a_pose and not _WORD_FOR_FIXED.search(sentence.english):
        return None
    return sentence.doubt("gives a joint variable a value, so its row may be fixed", "types")


def _patterns_of_kinds(sentence: LeftoverSentence, robot: ParsedRobot) -> dict[str, re.Pattern[str]]:
    """Return the pattern by which this sentence would claim each kind.

    In a note, one word is enough. If the note's row shows its kind, the word must be plainer, and a long note counts
    only if it says prismatic.
    """
    if sentence.row_index is None:
        return {"prismatic": _SAYS_PRISMATIC, "fixed": _SAYS_FIXED, "revolute": _SAYS_REVOLUTE}
    if not robot.joints[sentence.row_index].shows_its_kind:
        return {"prismatic": _NOTE_SUGGESTS_PRISMATIC, "fixed": _WORD_FOR_FIXED, "revolute": _NOTE_SAYS_REVOLUTE}
    if len(sentence.english.split()) <= _MOST_WORDS_OF_A_SHORT_NOTE:
        return {"prismatic": _SAYS_PRISMATIC, "fixed": _WORD_FOR_FIXED, "revolute": _NOTE_SAYS_REVOLUTE}
    return {"prismatic": _SAYS_PRISMATIC}


def _option_can_give(kind: str, joint: JointRow, robot: ParsedRobot) -> bool:
    """Return whether `types` could give a row this kind. It can lock a variable, but not otherwise overrule a row."""
    return not joint.shows_its_kind or (kind == "fixed" and "type" not in robot.layout.by_role)


def gives_a_joint_a_kind(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `Joint 3 is prismatic`, `the last joint is fixed` or the note `linear`, if the row was read otherwise."""
    for kind, pattern in _patterns_of_kinds(sentence, robot).items():
        if kind == "fixed" and _SPEAKS_OF_A_LENGTH.search(sentence.english):
            continue
        for index in rows_said_to_be(pattern, sentence, robot):
            joint = robot.joints[index]
            kind_read = "revolute" if joint.kind == "continuous" else joint.kind
            # Another section may be about another robot, so it is not held against a row that shows its kind.
            if kind_read == kind or (joint.shows_its_kind and not sentence.is_near):
                continue
            option = "types" if _option_can_give(kind, joint, robot) else ""
            return sentence.doubt(f"says {kind} of a row that was read as {kind_read}", option)
    return None


def speaks_of_a_prismatic_joint(sentence: LeftoverSentence, robot: ParsedRobot) -> Doubt | None:
    """Report `a SCARA`, `an RRP arm` or `one prismatic joint`, if no row is prismatic, but one could be."""
    if all(joint.shows_its_kind for joint in robot.joints) or any(joint.kind == "prismatic" for joint in robot.joints):
        return None
    text = sentence.english
    # Where the joints show their variables, the word alone is mostly about a gripper's fingers.
    word_counts = "prismatic" in text and robot.has_revolute_by_default and not _IS_ABOUT_JOINTS_IN_GENERAL.search(text)
    if word_counts or _ARM_WITH_PRISMATIC_JOINT.search(text):
        return sentence.doubt("speaks of a prismatic joint, but no row was read as one", "types")
    return None
