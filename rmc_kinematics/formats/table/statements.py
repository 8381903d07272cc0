"""What the text around a table says: its convention, its units and its names."""

import re

from ..arithmetic import plain
from ..units import ANGLE_UNITS, UNIT_WORDS, WORDS
from .cells import read_name
from .grid import Grid

_CONVENTION = "|".join(WORDS["convention"])
_DH = r"d-?h|denavit(?:\W+hartenberg)?|convention|notation"
_UNIT = "|".join(sorted((word for word in UNIT_WORDS if word != "in"), key=len, reverse=True))
_UNITS = rf"(?:{_UNIT})(?:\s*(?:,|/|&|and)?\s+(?:{_UNIT})|[,/](?:{_UNIT}))?(?![\w/])"
_CONVENTIONS = re.compile(
    rf"\b({_CONVENTION})(?:'s)?\W{{1,3}}(?:{_DH})\b"
    rf"|\b(?:{_DH})(?: table| parameters)?\W{{1,4}}({_CONVENTION})\b(?!\W*(?:\d|on\b|by\b|in\b|for\b|to\b))"
    r"|\b(mdh|std(?=dh)|mod(?=dh))(?:dh)?\b"
)
_UNIT_STATEMENTS = re.compile(
    rf"\b(?:lengths?|distances?|dimensions?|angles?|units?)(?:[ _]units?)?(?: are| is)?(?: given| measured)?"
    rf"(?: in |\s*[:=(\[]\s*| )({_UNITS}|in(?=\s*(?:$|[,;)\]])))"
    rf"|(?<![\d ]) ?[(\[,]\s*((?:{_UNIT})\s*(?:,|/|and| )\s*(?:{_UNIT}))(?![\w/])"
)
# A clause with one of these may name a convention that the table is not in.
_DOUBT = re.compile(rf"\b(?:not|non|never|unlike|than|instead|versus|vs|or|from (?:the )?(?:{_CONVENTION}))\b|n't|\?")
_NAMES = re.compile(r"(?i)\W*(robot name|base frame)\s*:\s*(.+)")


class Statements:
    """`settings` has each setting that the text settles, with its line. Text that names two values settles none."""

    def __init__(self, grid: Grid) -> None:
        self.names: dict[str, str] = {}
        self._found: dict[str, dict[str, int]] = {}
        for line in grid.prose:
            # A key and its value may stand in two cells, and a sentence may have been split at its commas.
            first, *others = line.filled or [""]
            text = f"{first} {(', ' if grid.delimiter == ',' else ' ').join(others)}".strip()
            if named := _NAMES.fullmatch(text):
                self.names[named[1].lower()] = read_name(named[2], grid.delimiter)
            else:
                self._read(plain(text[:2000]), line.number)
        self.settings = {key: next(iter(values.items())) for key, values in self._found.items() if len(values) == 1}

    def _read(self, text: str, number: int) -> None:
        for clause in re.split(r"[.;](?:\s|$)", text):
            for match in () if _DOUBT.search(clause) else _CONVENTIONS.finditer(clause):
                word = next(filter(None, match.groups()))
                self._found.setdefault("convention", {}).setdefault(WORDS["convention"][word], number)
            for match in _UNIT_STATEMENTS.finditer(clause):
                for word in re.findall(r"°|\w+", match[1] or match[2]):
                    if unit := UNIT_WORDS.get(word):
                        setting = "angle_unit" if unit in ANGLE_UNITS else "length_unit"
                        self._found.setdefault(setting, {}).setdefault(unit, number)
