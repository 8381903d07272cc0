"""What the text around a table says of its convention, its units and its names.

A word such as "modified" or "degrees" settles a setting only in a sentence that is plainly about the table.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..formats.notation.units import ANGLE_UNITS, UNIT_WORDS, WORDS
from ..formats.splitting import read_name
from .document import LONGEST_LINE, Document, Statement, Text
from .finding import Candidate
from .words import english

_CONVENTION = "|".join(WORDS["convention"])
_DH = r"d-?h|denavit(?:\W+hartenberg)?|convention|notation"
_LINKING = r"(?:\W+(?:table|parameters?|params?|convention|type|method|of|is|are|dh|kleinfinger))*"
_CONVENTION_PHRASES = {
    "Craig's convention": rf"\b({_CONVENTION})(?:'s)?(?:\W+(?:kleinfinger|and|parameters?|of))*\W{{1,3}}(?:{_DH})\b",
    "DH table (modified)": rf"\b(?:{_DH}){_LINKING}\W{{1,4}}({_CONVENTION})\b(?!\W*(?:\d|(?:on|by|in|for|to|from)\b))",
    "MDH, stdDH": r"\b(?:(mdh|sdh)|(std|mod)dh|dh(std|mod))\b",
}
_UNIT = "|".join(sorted((word for word in UNIT_WORDS if word != "in"), key=len, reverse=True))
_TWO_UNITS = rf"(?:{_UNIT})\s*(?:,|/|&|and| )\s*(?:{_UNIT})"
_UNITS = rf"(?:{_TWO_UNITS}|{_UNIT})(?![\w/])"
_QUANTITY = r"lengths?|distances?|dimensions?|angles?|angular|linear|units?|measurements?|values|parameters"
_VERB = r"(?: units?)?(?: used)?(?: are| is)?(?: all)?(?: given| measured| expressed| specified)?"
_INCHES = r"in(?=\s*(?:$|[,;)\]]))"
_UNIT_PHRASES = {
    "lengths are given in mm": rf"\b(?:{_QUANTITY}){_VERB}(?: in |\s*[:=(\[]\s*(?:in )?| )({_UNITS}|{_INCHES})",
    "(mm, deg)": rf"(?:(?<![\d ]) ?[(\[,]|\bin )\s*({_TWO_UNITS})(?![\w/])",
    "a and d in mm": rf"\b(?:a|d|alpha|theta|dh|table)\b\W{{0,3}}(?: are| is)? in ({_UNITS})",
}
_NAMES_A_CONVENTION = re.compile("|".join(_CONVENTION_PHRASES.values()))
_NAMES_UNITS = re.compile("|".join(_UNIT_PHRASES.values()))
_WORTH_READING = re.compile(rf"{_DH}|\b(?:{_UNIT})|°|\bin\b")
_NAME_LINE = re.compile(r"(?i)\W*(robot name|base frame)\s*:\s*(.+)")

# "This is not standard DH", "Standard or modified DH?"
_DENIES = re.compile(rf"\b(?:not|non|never|unlike|than|instead|versus|vs|or|from (?:the )?(?:{_CONVENTION}))\b|n't|\?")
# "The manual uses modified DH, so its numbers differ from these"
_CONTRASTS_WITH_THE_TABLE = re.compile(r"\bdiffer\w* from (?:these|this|ours|those (?:below|above)|the table)\b")
# "The controller takes angles in degrees", "One could also use modified DH"
_HAS_ANOTHER_SUBJECT = re.compile(
    r"\b(?:suppliers?|manufacturers?|vendors?|manuals?|data ?sheets?|controllers?|pendants?|firmware|drivers?|servos?"
    r"|motors?|encoders?|inputs?|outputs?|returns?|takes|expects|accepts|prints?|printed|displays?|displayed|reports?"
    r"|commands?|api|topics?|gui|sliders?|mesh|meshes|stl|cad|urdf|limits?|speeds?|results?|target|errors?|plots?"
    r"|their|others?|another|previous|previously|old|older|earlier|formerly|convert\w*|alternativ\w*|also|some|many"
    r"|most|often|usually|could|would|might|if|however|whereas|while|but|see|differ\w*|supports?|todo|not|never)\b"
)
_POINTS_AT_THE_TABLE = re.compile(r"\b(?:we|our|i|my|following|follows|below|above|table|these|this|here|rows|all)\b")
_SMALL_WORDS = re.compile(
    r"the|an?|of|for|in|is|are|and|with|by|to|use[sd]?|using|follows?|according|based|on|robot|arm|manipulator|dh"
    r"|parameters?|kinematics|forward|model|method|convention|lengths?|angles?|alpha|d|theta|link|joint|units?"
    r"|(?:sub)?section|caption"
)
# A title such as "Modified DH parameters of the KUKA KR6 R900" has no more words of its own than this.
_MOST_WORDS_OF_A_TITLE = 4


class Statements(NamedTuple):
    """`settings` has the one value that the text gives to a setting. `names` may have `robot name` and `base frame`."""

    settings: dict[str, Statement]
    names: dict[str, str]


def is_plainly_about_the_table(sentence: str) -> bool:
    """Whether a sentence has no other subject, and either points at the table or is no more than a title."""
    if _HAS_ANOTHER_SUBJECT.search(sentence):
        return False
    rest = _NAMES_UNITS.sub(" ", _NAMES_A_CONVENTION.sub(" ", sentence))
    own_words = [word for word in re.findall(r"\b[^\W\d]+\b", rest) if not _SMALL_WORDS.fullmatch(word)]
    return len(own_words) <= _MOST_WORDS_OF_A_TITLE or bool(_POINTS_AT_THE_TABLE.search(rest))


def _settings_named(sentence: str) -> Iterator[tuple[str, str]]:
    """Each setting that a sentence of English names, with its value."""
    if _CONTRASTS_WITH_THE_TABLE.search(sentence):
        return
    if not _DENIES.search(sentence):
        for match in _NAMES_A_CONVENTION.finditer(sentence):
            yield "convention", WORDS["convention"][next(filter(None, match.groups()))]
    for match in _NAMES_UNITS.finditer(sentence):
        for word in re.findall(r"°|\w+", next(filter(None, match.groups()))):
            if unit := UNIT_WORDS.get(word):
                yield "angle_unit" if unit in ANGLE_UNITS else "length_unit", unit


def _statements_in(lines: Iterable[Text]) -> dict[str, list[Statement]]:
    found: dict[str, list[Statement]] = {}
    for line in lines:
        text = english(line.words[:LONGEST_LINE])
        if not _WORTH_READING.search(text) or _NAME_LINE.fullmatch(line.words):
            continue
        for sentence in re.split(r"[.;](?:\s|$)", text.replace("_", " ")):
            for setting, value in _settings_named(sentence):
                doubt = "" if is_plainly_about_the_table(sentence) else "this sentence may be about something else"
                found.setdefault(setting, []).append(Statement(value, line.number, doubt))
    return found


def _agreed(statements: list[Statement]) -> Statement | None:
    """The surest of statements that agree. Text that names two values settles neither."""
    if len({statement.value for statement in statements}) != 1:
        return None
    return min(statements, key=lambda statement: bool(statement.doubt))


def read_statements(table: Candidate, document: Document) -> Statements:
    """What code settles comes first, then the table's own section, and then the rest of the file."""
    far_doubt = "this line is in another section" if document.kind == "prose" else "this is only a comment"
    by_setting = {
        setting: [statement._replace(doubt=far_doubt) for statement in statements]
        for setting, statements in _statements_in(table.far).items()
    }
    by_setting.update(_statements_in(table.near))
    settings = {}
    for setting, statements in by_setting.items():
        agreed = _agreed(statements)
        if agreed and agreed.value not in table.grid.units_converted_from:
            settings[setting] = agreed
    settings.update(table.grid.statements)

    names = {}
    for line in (*table.far, *table.near):
        if named := _NAME_LINE.fullmatch(line.words):
            names[named[1].lower()] = read_name(named[2], table.grid.delimiter)
    if table.grid.robot_name:
        names["robot name"] = table.grid.robot_name
    return Statements(settings, names)
