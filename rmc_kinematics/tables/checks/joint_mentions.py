"""Finding the joints, the joint variables and the amounts that a sentence speaks of, for the sentence rules.

All patterns read text that is in English and in lower case, with Greek letters spelt out.
"""

import re

from ...errors import KinematicsError
from ...formats.notation.arithmetic import no_symbols, quoting_errors, value_of
from ...formats.notation.expression import parse
from .leftovers import LeftoverSentence
from .parsed_robot import ParsedRobot

# Building blocks for the patterns of equations.

# `q2`, `theta_2`, `q[2]`, `q(2)`. The group `number` has the 2.
VARIABLE = r"(?<![a-z\d_.])(?:thetas?|th|q|phi)[ _]?[\[(]?(?P<number>\d{1,2})[\])]?(?![\d.]\d|\w)"
# An angle or a length, without its sign.
AMOUNT = (
    r"\(*(?:\d+ ?\*? ?)?\(?pi\)?(?: ?/ ?\(?\d+)?\)*"  # `pi/2`, `3*pi/4`
    r"|(?:deg2rad|radians)\(-?[\d.]+\)"  # `deg2rad(90)`
    r"|\d+(?:\.\d+)? ?(?:°|deg\w*|rad\w*)?"  # `90`, `90°`, `1.57 rad`
)
# These two match no text. They make sure that what stands between them is not part of a longer formula.
NOT_AFTER_OPERATOR = r"(?<![-+*/] )(?<![-+*/])"
END_OF_FORMULA = r"(?![\w.°]|\)* ?[-+*/^(])"

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
JOINT_MENTION = re.compile(
    # "joint 3", "joints 2 and 3", "j3", "q3"
    r"\b(?:joints?|ax[ie]s|j|q|theta|d)[ _#]?(?P<numbers>\d{1,2}(?:(?:, ?| and |, and | & )\d{1,2})*)(?![\d°]|\.\d)"
    # "the third joint", "the 3rd joint", "the last axis"
    rf"|\b(?P<ordinal>{'|'.join(_ORDINALS)}|last|final|\d(?=st|nd|rd|th))\w* (?:\w+ )?(?:joint|axis|row|one)\b"
    # "the third" in Chinese
    r"|第 ?(?P<chinese>\d)"
)
# A comma or "and" ends a clause, except inside a list such as "joints 1, 2 and 3".
_END_OF_CLAUSE = re.compile(r"[;,](?! ?(?:and )?\d)|\b(?:and(?! \d)|while|but)\b")


def magnitude_of(amount: str) -> float:
    """Return the number in a text that matches `AMOUNT`, without sign or unit. It is 0 if it cannot be read."""
    text = amount.strip()
    if "pi" in text:
        text = re.sub("[()]", "", text)  # the pattern does not balance brackets
    try:
        with quoting_errors(text):
            return abs(value_of(parse(text), no_symbols).number)
    except KinematicsError:
        return 0.0


def _joint_numbers(mention: re.Match[str], robot: ParsedRobot) -> list[int]:
    """Return the numbers of the joints that a `JOINT_MENTION` names, counted from 1."""
    ordinal = mention["ordinal"]
    if ordinal in ("last", "final"):
        return [len(robot.moving_rows)]
    if ordinal in _ORDINALS:
        return [_ORDINALS.index(ordinal) + 1]
    return [int(digits) for digits in re.findall(r"\d+", ordinal or mention["numbers"] or mention["chinese"])]


def rows_said_to_be(claim: re.Pattern[str], sentence: LeftoverSentence, robot: ParsedRobot) -> list[int]:
    """Return the indexes of the rows about which a sentence makes a claim, such as "prismatic".

    A note is about its own row. Any other sentence is about the joints in the same clause as the claim.
    """
    if sentence.row_index is not None:
        return [sentence.row_index] if claim.search(sentence.english) else []
    indexes = []
    for clause in _END_OF_CLAUSE.split(sentence.english):
        if claim.search(clause):
            for mention in JOINT_MENTION.finditer(clause):
                indexes += robot.indexes_of_joints(_joint_numbers(mention, robot))
    return indexes
