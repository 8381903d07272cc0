"""What the text around a table says of its settings (the convention and the two units) and of its names.

A word such as "modified" or "degrees" settles a setting only in a sentence that is plainly about the table. Any other
mention gives a `Statement` with a doubt, which later steps use only as a last resort, and with a warning.

The patterns read text that `to_english` has put into lower case.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..formats.notation.units import ANGLE_UNITS, UNIT_WORDS, WORDS
from ..formats.splitting import read_name
from .document import LONGEST_LINE, Document, Statement, Text
from .finding import CandidateTable
from .translation import to_english

# Phrases that name a convention. In each, the one group that matches holds the convention's word.

# "modified", "craig", "standard", "classic", ...
_CONVENTION = "|".join(WORDS["convention"])
_DH = r"d-?h|denavit(?:\W+hartenberg)?|convention|notation"
# "modified DH", "Craig's convention", "Khalil and Kleinfinger notation"
_CONVENTION_BEFORE_DH = rf"\b({_CONVENTION})(?:'s)?(?:\W+(?:kleinfinger|and|parameters?|of))*\W{{1,3}}(?:{_DH})\b"
# "DH table (modified)", "the convention is standard"
_CONVENTION_AFTER_DH = (
    rf"\b(?:{_DH})(?:\W+(?:table|parameters?|params?|convention|type|method|of|is|are|dh|kleinfinger))*"
    rf"\W{{1,4}}({_CONVENTION})\b"
    r"(?!\W*(?:\d|(?:on|by|in|for|to|from)\b))"  # but not "DH table, modified by Ann" or "modified 2021"
)
# "MDH", "stdDH", "DHmod"
_CONVENTION_IN_ONE_WORD = r"\b(?:(mdh|sdh)|(std|mod)dh|dh(std|mod))\b"
_NAMES_A_CONVENTION = re.compile(f"{_CONVENTION_BEFORE_DH}|{_CONVENTION_AFTER_DH}|{_CONVENTION_IN_ONE_WORD}")

# Phrases that name units. In each, the one group that matches holds one or two units.

_UNIT = "|".join(sorted((word for word in UNIT_WORDS if word != "in"), key=len, reverse=True))
# "in" means inches only at the end of a phrase, as in "units: in".
_INCHES = r"in(?=\s*(?:$|[,;)\]]))"
# "mm and degrees", "m, rad"
_TWO_UNITS = rf"(?:{_UNIT})\s*(?:,|/|&|and| )\s*(?:{_UNIT})"
# No slash may follow, since "deg/s" is a speed.
_ONE_OR_TWO_UNITS = rf"(?:{_TWO_UNITS}|{_UNIT})(?![\w/])"
# "lengths are all given in mm", "angle unit: deg"
_UNITS_OF_A_QUANTITY = (
    r"\b(?:lengths?|distances?|dimensions?|angles?|angular|linear|units?|measurements?|values|parameters)"
    r"(?: units?)?(?: used)?(?: are| is)?(?: all)?(?: given| measured| expressed| specified)?"
    rf"(?: in |\s*[:=(\[]\s*(?:in )?| )({_ONE_OR_TWO_UNITS}|{_INCHES})"
)
# "(mm, deg)", "in mm and degrees"
_PAIR_OF_UNITS = rf"(?:(?<![\d ]) ?[(\[,]|\bin )\s*({_TWO_UNITS})(?![\w/])"
# "a and d are in mm"
_UNITS_OF_A_PARAMETER = rf"\b(?:a|d|alpha|theta|dh|table)\b\W{{0,3}}(?: are| is)? in ({_ONE_OR_TWO_UNITS})"
_NAMES_UNITS = re.compile(f"{_UNITS_OF_A_QUANTITY}|{_PAIR_OF_UNITS}|{_UNITS_OF_A_PARAMETER}")

# This quick test spares most lines the patterns above.
_MAY_NAME_A_SETTING = re.compile(rf"{_DH}|\b(?:{_UNIT})|°|\bin\b")
_END_OF_SENTENCE = re.compile(r"[.;](?:\s|$)")
# "Robot name: UR5", "Base frame: world"
_NAME_LINE = re.compile(r"(?i)\W*(?P<key>robot name|base frame)\s*:\s*(?P<name>.+)")

# Whether a sentence is about the table

# "This is not standard DH", "Standard or modified DH?"
_DENIES = re.compile(rf"\b(?:not|non|never|unlike|than|instead|versus|vs|or|from (?:the )?(?:{_CONVENTION}))\b|n't|\?")
# "The manual uses modified DH, so its numbers differ from these"
_CONTRASTS_WITH_THE_TABLE = re.compile(r"\bdiffer\w* from (?:these|this|ours|those (?:below|above)|the table)\b")
# "The controller takes angles in degrees", "One could also use modified DH"
_HAS_ANOTHER_SUBJECT = re.compile(
    r"\b(?:suppliers?|manufacturers?|vendors?|manuals?|data ?sheets?"  # other sources
    r"|controllers?|pendants?|firmware|drivers?|servos?|motors?|encoders?"  # hardware
    r"|inputs?|outputs?|returns?|takes|expects|accepts|prints?|printed|displays?|displayed|reports?"  # programs
    r"|commands?|api|topics?|gui|sliders?"  # their interfaces
    r"|mesh|meshes|stl|cad|urdf|limits?|speeds?|results?|target|errors?|plots?"  # other files and quantities
    r"|their|others?|another|previous|previously|old|older|earlier|formerly|convert\w*|alternativ\w*"  # other tables
    r"|also|some|many|most|often|usually|could|would|might|if"  # generalities
    r"|however|whereas|while|but|see|differ\w*|supports?|todo|not|never)\b"  # contrasts and asides
)
# "We give the following in mm"
_POINTS_AT_THE_TABLE = re.compile(r"\b(?:we|our|i|my|following|follows|below|above|table|these|this|here|rows|all)\b")
# Words that any title of a DH table may have.
_USUAL_TITLE_WORD = re.compile(
    r"the|an?|of|for|in|is|are|and|with|by|to|use[sd]?|using|follows?|according|based|on|robot|arm|manipulator|dh"
    r"|parameters?|kinematics|forward|model|method|convention|lengths?|angles?|alpha|d|theta|link|joint|units?"
    r"|(?:sub)?section|caption"
)
# A title such as "Modified DH parameters of the KUKA KR6 R900" has no more than this many other words.
_MOST_OTHER_WORDS_OF_A_TITLE = 4


class Statements(NamedTuple):
    """What the file says of a table.

    `settings` may have the keys `convention`, `length_unit` and `angle_unit`, and `names` may have `robot name` and
    `base frame`.
    """

    settings: dict[str, Statement]
    names: dict[str, str]


def _is_plainly_about_the_table(sentence: str) -> bool:
    """Return whether a sentence has no other subject, and either is as short as a title or points at the table."""
    if _HAS_ANOTHER_SUBJECT.search(sentence):
        return False
    rest = _NAMES_UNITS.sub(" ", _NAMES_A_CONVENTION.sub(" ", sentence))
    other_words = [word for word in re.findall(r"\b[^\W\d]+\b", rest) if not _USUAL_TITLE_WORD.fullmatch(word)]
    return len(other_words) <= _MOST_OTHER_WORDS_OF_A_TITLE or bool(_POINTS_AT_THE_TABLE.search(rest))


def _matched_group(match: re.Match[str]) -> str:
    return next(group for group in match.groups() if group)


def _settings_named(sentence: str) -> Iterator[tuple[str, str]]:
    """Yield each setting that a sentence names with its value, such as ("length_unit", "mm")."""
    if _CONTRASTS_WITH_THE_TABLE.search(sentence):
        return
    if not _DENIES.search(sentence):
        for match in _NAMES_A_CONVENTION.finditer(sentence):
            yield "convention", WORDS["convention"][_matched_group(match)]
    for match in _NAMES_UNITS.finditer(sentence):
        for word in re.findall(r"°|\w+", _matched_group(match)):
            if unit := UNIT_WORDS.get(word):
                setting = "angle_unit" if unit in ANGLE_UNITS else "length_unit"
                yield setting, unit


def _statements_in(lines: Iterable[Text]) -> dict[str, list[Statement]]:
    """Return all statements in these lines, by their setting."""
    statements: dict[str, list[Statement]] = {}
    for line in lines:
        text = to_english(line.content[:LONGEST_LINE])
        if not _MAY_NAME_A_SETTING.search(text) or _NAME_LINE.fullmatch(line.content):
            continue
        for sentence in _END_OF_SENTENCE.split(text.replace("_", " ")):
            for setting, value in _settings_named(sentence):
                doubt = "" if _is_plainly_about_the_table(sentence) else "this sentence may be about something else"
                statements.setdefault(setting, []).append(Statement(value, line.number, doubt))
    return statements


def _consensus(statements: list[Statement]) -> Statement | None:
    """Return the first statement without a doubt, or else the first. Return None if they name different values."""
    if len({statement.value for statement in statements}) != 1:
        return None
    certain = [statement for statement in statements if not statement.doubt]
    return (certain or statements)[0]


def _read_settings(table: CandidateTable, document: Document) -> dict[str, Statement]:
    """Return the statement for each setting: that of the code, else of the table's section, else of the other text."""
    by_setting = {}
    far_doubt = "this line is in another section" if document.kind == "prose" else "this is only a comment"
    for setting, statements in _statements_in(table.far_text).items():
        by_setting[setting] = [statement._replace(doubt=far_doubt) for statement in statements]
    by_setting.update(_statements_in(table.near_text))

    settings = {}
    for setting, statements in by_setting.items():
        statement = _consensus(statements)
        if statement and statement.value not in table.grid.units_converted_from:
            settings[setting] = statement
    return {**settings, **table.grid.statements}


def _read_names(table: CandidateTable) -> dict[str, str]:
    """Return the names of the robot and of its base frame, as far as the file gives them. The nearer text wins."""
    names = {}
    for line in (*table.far_text, *table.near_text):
        if match := _NAME_LINE.fullmatch(line.content):
            names[match["key"].lower()] = read_name(match["name"], table.grid.delimiter)
    if table.grid.robot_name:
        names["robot name"] = table.grid.robot_name
    return names


def read_statements(table: CandidateTable, document: Document) -> Statements:
    """Return what the document says of the table's settings and names."""
    return Statements(_read_settings(table, document), _read_names(table))
