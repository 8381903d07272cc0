"""Check the options with which a user completes a robot's file, such as its length unit.

Python, `rmc`, the node and the launch files all hand them to the readers as one `Options`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from ..errors import KinematicsError, quoted
from .notation.units import read_choice
from .spelling import Spelling, in_python

# A DH table means nothing without these three. The file may state them, or else the options must.
SETTINGS = ("convention", "length_unit", "angle_unit")
# Each option, with its help. The command, the node and the launch files all take theirs from here.
OPTIONS = {
    "convention": "modified or standard, for a table that does not say",
    "length_unit": "m, cm, mm or in, for a table that does not say",
    "angle_unit": "deg or rad, for a table that does not say",
    "tip": "the frame at the end of the arm",
    "values": "a table's symbols or a xacro file's arguments, as in: L1=200, d4=0.28 m",
    "types": "each row's kind, as in RRPRF for revolute, prismatic and fixed",
    "table": "which of a file's tables: its number, or a word of its heading",
    "columns": "what each column holds, from left to right, if no header says: d, a, theta or alpha; - skips one",
}

Values = Mapping[str, Any] | str
# The `L1=` or the `, d4:=` that starts each value in text.
_NAME_AND_EQUALS = re.compile(r"(?:^|[\s,;])([^\s=,;:]+)\s*:?=")
# One letter for each row, as in `RRP`.
_TYPE_LETTERS = re.compile("(?i)[rpfc]+")


def read_values(given: Values | None) -> dict[str, str]:
    """Return the option `values` as texts by name, from a mapping or from text such as `L1=200, d4=0.28 m`."""
    if given is None:
        return {}
    if isinstance(given, str):
        return _values_in_text(given)
    if not isinstance(given, Mapping):
        raise KinematicsError(f"values must be a dictionary, or text such as 'L1=200, d4=280', not {quoted(given)}")
    values = {}
    for name, value in given.items():
        if not isinstance(name, str) or not isinstance(value, str | Real):
            raise KinematicsError(f"values must map names to numbers or text, not {quoted(name)} to {quoted(value)}")
        # xacro writes its booleans in lower case.
        values[name] = str(value).lower() if isinstance(value, bool) else str(value)
    return values


def _values_in_text(text: str) -> dict[str, str]:
    """Split `L1=200, d4=0.28 m`. A value runs up to the next name, so it may have spaces and commas in it."""
    values: dict[str, str] = {}
    before, *parts = _NAME_AND_EQUALS.split(text)
    if before.strip():
        raise KinematicsError(f"values must be written as NAME=VALUE, with commas between them, not {quoted(text)}")
    for name, value in zip(parts[::2], parts[1::2]):
        value = value.strip(" \t\n,;")
        if values.setdefault(name, value) != value:
            raise KinematicsError(f"values gives {name} twice: as {quoted(values[name])} and as {quoted(value)}")
    return values


def _words(given: str | Sequence[str] | None, option: str, example: str) -> tuple[str, ...]:
    """Return the words of an `option` that is given as a list, or as text with spaces, commas or semicolons."""
    if given is None or isinstance(given, str):
        return tuple(re.findall(r"[^\s,;]+", given or ""))
    if not isinstance(given, Sequence) or not all(isinstance(word, str) for word in given):
        raise KinematicsError(f"{option} must be text such as '{example}', or a list of words, not {quoted(given)}")
    return tuple(given)


def read_types(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """Return the joint type of each row, from letters such as `RRP` or from words such as `revolute`."""
    entries: list[str] = []
    for word in _words(given, "types", "RRPRF"):
        entries += list(word) if _TYPE_LETTERS.fullmatch(word) else [word]
    return tuple(read_choice("type", entry) for entry in entries)


def type_letters(kinds: Sequence[str]) -> str:
    """Return letters such as `RRP` for joint types. A continuous joint counts as revolute."""
    return "".join("R" if kind == "continuous" else kind[0].upper() for kind in kinds)


def _read_table_choice(given: int | str | None) -> str:
    if isinstance(given, bool) or not isinstance(given, Integral | str | None):
        raise KinematicsError(f"table must be a number, or a word of the table's heading, not {quoted(given)}")
    return "" if given is None else str(given).strip()


@dataclass(frozen=True)
class Options:
    """The user's `OPTIONS`, and three fields by which the calling program says how to read.

    The constructor takes each option in any form that a user may give, and checks and normalises it. An empty one
    counts as not given.
    """

    convention: str | None = None
    length_unit: str | None = None
    angle_unit: str | None = None
    tip: str | None = None
    values: Any = None  # becomes dict[str, str]
    types: Any = None  # becomes tuple[str, ...]
    table: Any = None  # becomes str
    columns: Any = None  # becomes tuple[str, ...]
    # Whether reversed limits give only a warning, so that `rmc check` can show the rest.
    checking: bool = False
    # Whether a table's symbols may stay without values, as for formulas.
    symbolic: bool = False
    # How messages write an option for this user.
    spell: Spelling = field(default=in_python, compare=False)

    def __post_init__(self) -> None:
        for setting in SETTINGS:
            value = getattr(self, setting)
            object.__setattr__(self, setting, None if value in (None, "") else read_choice(setting, value))
        object.__setattr__(self, "tip", self.tip or None)
        object.__setattr__(self, "values", read_values(self.values))
        object.__setattr__(self, "types", read_types(self.types))
        object.__setattr__(self, "table", _read_table_choice(self.table))
        object.__setattr__(self, "columns", _words(self.columns, "columns", "theta d a alpha"))

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], spell: Spelling) -> "Options":
        """Pick the options out of a node's parameters or a command's arguments, which also hold other things."""
        return cls(**{name: settings[name] for name in OPTIONS}, spell=spell)

    def confirm(self, setting: str, stated: str) -> None:
        """Refuse an option that contradicts what the file states."""
        given = getattr(self, setting)
        if given is not None and given != stated:
            raise KinematicsError(f"the file's {setting} is {stated}, which contradicts {self.spell(setting, given)}")

    def confirm_types(self, kinds: Sequence[str]) -> None:
        """Refuse `types` unless they are those of a file that states every row's kind."""
        if self.types and type_letters(self.types) != type_letters(kinds):
            given = self.spell("types", type_letters(self.types))
            raise KinematicsError(f"the file's types are {type_letters(kinds)}, which contradicts {given}")

    def refuse_table_options(self, kind_of_file: str) -> None:
        """Refuse `columns` and `table` for a file that is not a free-form table. Any file has a table number 1."""
        if self.columns or self.table not in ("", "1"):
            option = "columns" if self.columns else "table"
            raise KinematicsError(f"the option {option} is for tables, and this is {kind_of_file}; leave it out")
