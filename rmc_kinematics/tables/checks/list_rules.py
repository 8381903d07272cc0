"""Judging whether a leftover list is harmless, or may change the robot and so needs a warning.

Each rule returns a doubt, or "harmless", or None to leave the list to the next rule in `_RULES`. A list among the
table's own columns or keys that no rule knows gets a warning, so that a new kind of list is not dropped in silence.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ...errors import KinematicsError, quoted
from ...formats.notation.arithmetic import no_symbols, quoting_errors, value_of
from ...formats.notation.expression import MAX_LENGTH, parse
from ...formats.notation.units import WORDS
from ...formats.options import type_letters
from ...formats.remarks import Doubt
from ..cells import clean_cell, is_number
from ..document import Listing
from ..headings import name_in_words
from ..translation import to_english
from ..vocabulary import BASE_LABEL, TOOL_LABEL
from .parsed_robot import ParsedRobot, is_same_in_some_unit

# Patterns for a list's name, which is in words: `joint offsets` for `jointOffsets`.

_NOT_KINEMATICS = re.compile(
    r"\b(?:mass|masses|m|kg|weights?|inertias?|i|com|cog|cm|c[xyz]|i[xyz]{2}|cent\w+|grav\w+"  # mass properties
    r"|friction|damping|stiffness|payload"  # other dynamics
    r"|speeds?|vel\w*|acc\w*|jerk|d+q|qd+|torques?|tau|ftmax|efforts?|forces?"  # rates and forces
    r"|current(?! (?:joint |tool |base )?(?:offset|direction|sign))"  # a motor's, but not "the current offsets"
    r"|gains?|k[pid]|pid|rates?|time|pwm|pulses?|ids?|pins?|ports?|channels?"  # control and wiring
    r"|names?|colou?rs?|mesh|meshes|stl|radius|radii|size|visual|collision|camera|cam"  # appearance and cameras
    r"|plot|workspace|[xyz] ?lim\w*|tol\w*|errors?|noise"  # plots and tolerances
    r"|notes?|comments?|remarks?|description|mode)\b"
    r"|^[vw] "  # a linear or an angular velocity, as in `v max`
)
# The unit of `offset m` or the subscript of `offset i`, which would pass for a mass or an inertia.
_FINAL_UNIT_OR_SUBSCRIPT = re.compile(r"(?<=. )(?:m|cm|i)$")
_POSE = re.compile(
    r"\b(?:q[a-z\d]?|poses?|positions?|pos|home|ready|rest|start|init\w*|targets?|goals?|test|examples?|config\w*|seed"
    r"|guess|results?|solutions?|default|desired|actual|expected)\b"
)
_OFFSETS = re.compile(r"\b(?:offsets?|off|zeros?|bias|corrections?|calib\w*|shifts?)\b")
_DIRECTIONS = re.compile(r"\b(?:directions?|dirs?|signs?|senses?|flip\w*|revers\w*|invert\w*|polarity)\b")
_LIMITS = re.compile(r"\b(?:limits?|lims?|qlim|ranges?|bounds?|min\w*|max\w*|lower|upper|lb|ub)\b")
_KINDS = re.compile(r"\b(?:types?|kinds?|sigma|rho|prismatic|revolute|translation\w*|linear)\b|^[rp]$")
# Those names of kinds under which a 1 or a true means prismatic.
_PRISMATIC_FLAGS = re.compile(r"sigma|prismatic|translation|linear|^p$")
# `joint limits`, `j2 offset`, `q max`
_JOINT = re.compile(r"\b(?:joints?|j ?\d|theta\d?|q\d?|qlim)\b")
# `tool`, `tcp offset`, `robot base height`, `flange to tool`
_BASE_OR_TOOL = re.compile(
    rf"(?:.* )?(?:{TOOL_LABEL}|{BASE_LABEL})(?: (?:frame|offsets?|transform\w*|xyz|rpy|length|height|[xyz]|to \w+|dh))*"
)

# Patterns for its entries.

# A number that is not the end of a name such as `j1`.
_NUMBER = re.compile(r"(?<![a-z_\d.])\d*\.?\d+|\bpi\b")
_WORD_OF_FOUR_LETTERS = re.compile(r"[^\W\d]{4}")
# `L`, `-half_pi`, `off2`
_SIGNED_NAME = re.compile(r"[-+]?[a-z]\w*")
_WORDS_FOR_NOTHING = ("none", "null", "no", "false", "zero")
# An entry under a name such as `direction` or `reversed` that leaves its joint as it is, or only names an axis.
_NOT_REVERSED = re.compile(
    rf"{'|'.join(_WORDS_FOR_NOTHING)}|off|0(?:\.0*)?|\+|normal|same|forward|pos(?:itive)?"
    r"|ccw|(?:counter|anti)[- ]?clockwise|\+?[xyz]"
)
_IDENTITY_4X4 = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]


@dataclass(frozen=True)
class LeftoverList:
    """A `Listing`, with its name and its entries in the forms that the rules read."""

    listing: Listing

    @cached_property
    def name(self) -> str:
        """The name as English words."""
        return name_in_words(self.listing.name)

    @cached_property
    def entries(self) -> list[str]:
        """The entries in English, in lower case and without quotes."""
        return [to_english(clean_cell(entry[:MAX_LENGTH])).strip("'\" ") for entry in self.listing.entries]

    def numbers(self) -> list[float] | None:
        """Return the entries as numbers, or None if any is something else. An empty entry is 0."""
        try:
            with quoting_errors(self.name):
                return [value_of(parse(entry or "0"), no_symbols).number for entry in self.entries]
        except KinematicsError:
            return None

    def name_matches(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(self.name) for pattern in patterns)

    def doubt(self, what_it_does: str, option: str = "") -> Doubt:
        """Return the doubt that says that this list was not used. `option` is the one that would settle it."""
        return Doubt(self.listing.line, f"{quoted(self.listing.name)} was not used, and {what_it_does}", option)


ListVerdict = Doubt | Literal["harmless"] | None


def _names_the_kinds(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`joint_types: [R, R, P]` or `"RRP"` is harmless if it agrees with the table."""
    words = leftover.entries
    if len(words) == 1 and re.fullmatch("[rp]{2,}", words[0]):
        words = list(words[0])
    kinds = [WORDS["type"].get(word.removesuffix(" joint"), "") for word in words]
    rows = robot.rows_for_list(len(kinds))
    if not rows or not all(kinds):
        return None
    if type_letters(kinds) == type_letters([row.kind for row in rows]):
        return "harmless"
    return leftover.doubt("gives other kinds to the joints", "types" if robot.has_revolute_by_default else "")


def _has_signs_or_symbols(leftover: LeftoverList) -> bool:
    """Return whether a list may change the robot without holding a number, as `signs: [+, -, +]` does."""
    entries = [entry for entry in leftover.entries if entry]
    if leftover.name_matches(_DIRECTIONS):
        # Cleaning takes a dash for an empty cell, so it is looked for in the entries as they were typed.
        has_minus = any(entry.strip("'\" ") in ("-", "−", "–") for entry in leftover.listing.entries)
        return has_minus or not all(map(_NOT_REVERSED.fullmatch, entries))
    symbols = [entry for entry in entries if _SIGNED_NAME.fullmatch(entry) and entry not in _WORDS_FOR_NOTHING]
    has_symbol_among_numbers = bool(symbols) and any(map(is_number, entries))  # `[0, 0, L]`
    if leftover.name_matches(_OFFSETS):
        return has_symbol_among_numbers or (len(symbols) > 1 and all(symbol[-1].isdigit() for symbol in symbols))
    return has_symbol_among_numbers and bool(_BASE_OR_TOOL.fullmatch(leftover.name))


def _has_only_zeros_or_words(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`offsets: [0, 0, 0]` is harmless, and so is a list of words. `tool: [0, 0, L]` goes on to the next rules."""
    if _has_signs_or_symbols(leftover):
        return None
    text = " ".join(leftover.entries)
    if re.search(r"\b(?:true|yes)\b", text):
        return None
    if not any(number == "pi" or float(number) != 0.0 for number in _NUMBER.findall(text)):
        return "harmless"
    # Numbers among words, as in `90 degrees`, count only under a name that says what they are.
    has_words_in_every_entry = all(_WORD_OF_FOUR_LETTERS.search(entry) for entry in leftover.entries if entry)
    if has_words_in_every_entry and not leftover.name_matches(_OFFSETS, _LIMITS):
        return "harmless"
    return None


def _is_not_about_kinematics(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`mass`, `max_velocity` and `mesh_offset` are harmless."""
    name = _FINAL_UNIT_OR_SUBSCRIPT.sub("", leftover.name)
    return "harmless" if _NOT_KINEMATICS.search(name) else None


def _places_base_or_tool(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`tool_offset: [0, 0, 0.1]` is reported, unless it is the identity, or a symbol that the table uses."""
    if not _BASE_OR_TOOL.fullmatch(leftover.name):
        return None
    numbers = [float(number) for number in re.findall(r"-?\d*\.?\d+", " ".join(leftover.entries))]
    own_key = leftover.listing.name.rpartition(".")[2]
    if numbers == _IDENTITY_4X4 or robot.symbols.is_used(own_key):
        return "harmless"
    return leftover.doubt("may place the base or the tool; that needs a fixed row, or a robot file")


def _has_wrong_entry_count(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """A list without an entry for each joint is harmless, as `origin: [1, 2, 3]` is beside six rows.

    But offsets, directions, limits and kinds go on to the next rules, if they nearly fit or their name says "joint".
    """
    length, joint_count = len(leftover.entries), len(robot.moving_rows)
    if robot.rows_for_list(length):
        return None
    if not leftover.name_matches(_OFFSETS, _DIRECTIONS, _LIMITS, _KINDS):
        return "harmless"
    # A gripper may make one entry more or less, and lower and upper limits make twice as many.
    nearly_fits = length > 1 and length in (joint_count - 1, joint_count + 1, 2 * joint_count)
    return None if nearly_fits or leftover.name_matches(_JOINT) else "harmless"


def _repeats_the_table(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """A list is harmless if it equals a column in some unit, as `lengths = [0.03, 0.34, 0.16]` may."""
    rows, numbers = robot.rows_for_list(len(leftover.entries)), leftover.numbers()
    if not rows or not numbers:
        return None
    if numbers == [row.direction for row in rows] and not leftover.name_matches(_KINDS):
        return "harmless"
    values_of_rows: list[tuple[float, ...]]
    if leftover.name_matches(_OFFSETS):
        # Offsets of 0, -90, 0 may equal the twists by chance, so they are compared only with d and theta.
        values_of_rows = [(row.d, row.theta) for row in rows]
    elif sum(number != 0.0 for number in numbers) > 1:
        values_of_rows = [(row.a, row.alpha, row.d, row.theta, *row.limits) for row in rows]
    else:
        return None  # a single number may equal almost anything in some unit
    for column in zip(*values_of_rows):
        if all(map(is_same_in_some_unit, numbers, column)):
            return "harmless"
    return None


def _may_give_kinds(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`sigma = [0 0 1]`, or true and false below `R`, is reported if some row is revolute only by default."""
    if not leftover.name_matches(_KINDS):
        return None
    # `type: [1, 1, 1]` agrees with a table of revolute joints, but `is_prismatic: [1, 1, 1]` does not.
    says_all_revolute = len(set(leftover.entries)) == 1 and not leftover.name_matches(_PRISMATIC_FLAGS)
    if says_all_revolute or not robot.has_revolute_by_default:
        return "harmless"
    return leftover.doubt("may say which joints are prismatic", "types")


def _may_give_offsets_or_directions(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`joint_offsets: [0, -90, 0]` and `signs = [1 -1 1]` are reported."""
    if leftover.name_matches(_OFFSETS):
        return leftover.doubt("may hold the joints' offsets; those belong in theta, or in d")
    if leftover.name_matches(_DIRECTIONS):
        return leftover.doubt("may reverse some joints; such a joint needs a negated variable, as in -q2")
    return None


def _may_give_limits(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`joint_limits` or `q_max` is reported, unless the table has limits of its own."""
    if not leftover.name_matches(_LIMITS):
        return None
    return "harmless" if robot.has_limits else leftover.doubt("may hold the joints' limits; the robot has none")


def _is_a_pose(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """`q_home: [0, -1.2, 0.5]` is harmless."""
    return "harmless" if leftover.name_matches(_POSE) else None


def _is_unknown(leftover: LeftoverList, robot: ParsedRobot) -> ListVerdict:
    """Any other list, such as `gear`, is reported if it stands among the table's own columns or keys."""
    return leftover.doubt("has an entry for each joint") if leftover.listing.is_among_table_columns else "harmless"


_RULES: list[Callable[[LeftoverList, ParsedRobot], ListVerdict]] = [
    _names_the_kinds,
    _has_only_zeros_or_words,
    _is_not_about_kinematics,
    _places_base_or_tool,
    _has_wrong_entry_count,
    _repeats_the_table,
    _may_give_kinds,
    _may_give_offsets_or_directions,
    _may_give_limits,
    _is_a_pose,
    _is_unknown,
]


def check_list(listing: Listing, robot: ParsedRobot) -> Doubt | None:
    """Return the doubt about a leftover list, or None if it is harmless."""
    leftover = LeftoverList(listing)
    for rule in _RULES:
        if verdict := rule(leftover, robot):
            break
    return verdict if isinstance(verdict, Doubt) else None
