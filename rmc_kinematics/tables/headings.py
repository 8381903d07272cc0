"""Reading one column's heading, such as `α(i-1) [deg]`, into a role, a subscript and units.

The role says what the column holds:

    a, alpha, d, theta   a DH parameter
    offset               theta or d if the table lacks one of them, and otherwise a constant added to each variable
    variable             the name of each row's joint variable
    lower, upper, range  the joint limits
    type, direction      each joint's kind, and its sign
    name, frame          the name of the joint, and of its frame
    joint, link, label   labels of the rows. `columns.py` decides by the cells whether they are names too
    unsupported          something that would change the geometry in a way that a table cannot express
    ignored              notes or dynamics
    ""                   the heading is not understood

`columns.py` adds the roles `theta_offset` and `d_offset` for a second column of a parameter, and `skipped` for a
column that the user leaves out.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..errors import quoted
from ..formats.notation.units import ANGLE_UNITS, LENGTH_UNITS, UNIT_WORDS
from .translation import to_english
from .vocabulary import UNSUPPORTED_UNITS

# The four DH parameters, each with the units that it can have.
DH_UNITS = {"a": LENGTH_UNITS, "alpha": ANGLE_UNITS, "d": LENGTH_UNITS, "theta": ANGLE_UNITS}
# The roles of headings that name a DH parameter.
PARAMETER_ROLES = (*DH_UNITS, "offset")
# The roles of columns that name or number the rows.
LABEL_ROLES = ("label", "joint", "link", "name", "frame")
# A header names at least this many DH parameters, since theta may be left out.
FEWEST_DH_HEADINGS = 3

# A longer cell is not taken for a heading.
_LONGEST_HEADING = 120

# Words that add nothing to the rest of a heading.
_FILLER = {"link", "links", "joint", "joints", "dh", "mdh", "parameter", "parameters", "param", "params"}
_FILLER |= {"value", "values", "list", "array", "vec", "of", "the", "or", "prev", "previous"}
_FILLER |= {"position", "pos", "initial", "init", "home", "zero"}
# Words that give the role only if no symbol stands beside them: `link offset` is d, but `theta offset` is theta.
_DESCRIPTIVE = {"length", "twist", "angle", "offset", "distance", "variable", "displacement"}
_SINGULAR_OF = {f"{word}s": word for word in (*_DESCRIPTIVE, "alpha", "theta", "type")}
# Any of these words gives the role `ignored`.
_IGNORED = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "mode"}
_IGNORED |= {"speed", "velocity", "vel", "acceleration"}
_IGNORED |= {"dynamics", "mass", "torque", "effort", "force", "inertia", "com", "friction"}


def _by_set_of_words(phrases_of_role: dict[str, str]) -> dict[frozenset[str], str]:
    """Invert a table that has phrases with commas between them, so that the words may come in any order."""
    return {
        frozenset(phrase.split()): role for role, phrases in phrases_of_role.items() for phrase in phrases.split(",")
    }


# Headings that name only a part of the robot.
_ROLE_OF_PART = _by_set_of_words(
    {"joint": "joint, joint link", "link": "link", "name": "joint name", "frame": "link name, joint link name"}
)
# Headings by their keywords, which are the words that are neither filler nor descriptive.
_ROLE_OF_KEYWORDS = _by_set_of_words(
    {
        "a": "a, r",
        "alpha": "alpha, alfa, alp, alph, aplha",
        "d": "d",
        "theta": "theta, th, teta, tita, theta q",
        "variable": "q",
        "type": "type, kind, r p, r p type, sigma",
        "name": "name, names",
        "frame": "frame, frame name, child, child frame",
        "direction": "direction, dir, sign, sense",
        "label": "axis, row, index, no, nr, num, number, id, axis no, axis number, frames, transform, transformation",
        "unsupported": "beta, gamma, parent, mimic, flip, flipped, reversed, inverted",
    }
)
# The keywords of limits. The joint variable may stand beside them, as in `q min`.
_ROLE_OF_LIMIT = _by_set_of_words(
    {
        "lower": "min, jmin, minimum, lower, low, lo, lower limit, min limit, low limit, lower bound, range min,"
        "limits min, limits lower",
        "upper": "max, jmax, maximum, upper, high, hi, upper limit, max limit, high limit, upper bound, range max,"
        "limits max, limits upper",
        "range": "limit, limits, range, qlim, lim, motion range, movement range, working range, travel, min max,"
        "limits min max",
    }
)
# Headings that have no keyword, by their descriptive words.
_ROLE_OF_DESCRIPTION = _by_set_of_words(
    {
        "a": "length",
        "alpha": "twist, twist angle",
        "d": "distance",
        "theta": "angle, angle offset",
        "offset": "offset",
        "variable": "variable",
    }
)

# Each subscript, which may also be written with j, k or n. The plain one comes last, since it is part of the others.
_SUBSCRIPTS = {
    "i-1": re.compile(r"\b[ijkn](?:\s*-\s*|m| minus )1\b"),  # `i-1`, `im1`, `i minus 1`
    "i+1": re.compile(r"\b[ijkn]\s*\+\s*1\b"),
    "i": re.compile(r"\b[ijkn]\b"),
}
# The place between `theta` and `Offset` in `thetaOffset`.
_CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
# The first word of `ai`, `alphaim1`, `qmin`, `doffset` or `jointname`.
_JOINED_WORD = re.compile(
    r"\b(alpha|alfa|theta|beta|sigma|[adrq])(?=[ijkn]\b|[ijkn]m1\b|min\b|max\b|offset\b)|\b(joint|link)(?=name|type)"
)
# `theta0` and `d0` are names for the offset.
_SUBSCRIPT_ZERO = re.compile(r"\b(theta|d) ?0\b")
# `(in)`, `[in]`, `/in/`
_INCHES_IN_BRACKETS = re.compile(r"[(\[/]\s*in\s*[)\]/]")
# `a (distance along x) [mm]`. The bracket holds a word of four or more letters, and a space after that.
_WITH_EXPLANATION = re.compile(r"(?P<before>.+?)\([^()]*[^\W\d]{4}[^()]* [^()]*\)(?P<after>.*)")


@dataclass(frozen=True)
class Column:
    """A column, as its heading describes it."""

    heading: str
    role: str = ""
    # A column of limits may have two units, as in `min [deg or mm]`.
    units: tuple[str, ...] = ()
    # One of "", "i", "i-1" and "i+1".
    subscript: str = ""
    # The words of the heading in English, without its units and its subscript.
    words: frozenset[str] = frozenset()
    # The column's place in the table, from 0.
    index: int = 0
    # Whether `units` were borrowed from another column. A cell may then have a different unit of its own.
    is_unit_assumed: bool = False

    @property
    def label(self) -> str:
        """The name of the column in a message."""
        return f"column {quoted(self.heading)}" if self.heading else f"column {self.index + 1}"


def _role_of(words: frozenset[str]) -> str:
    """Return the role of a heading that has these words, besides its units and its subscript."""
    if not words:  # the heading `i` is only a subscript
        return "label"
    if words & _IGNORED:
        return "ignored"
    if role := _ROLE_OF_PART.get(frozenset(word.removesuffix("s") for word in words)):
        return role
    keywords = words - _FILLER - _DESCRIPTIVE
    if keywords:
        return _ROLE_OF_LIMIT.get(keywords - {"q", "theta", "d"}) or _ROLE_OF_KEYWORDS.get(keywords, "")
    if words == {"link", "offset"}:
        return "d"
    return _ROLE_OF_DESCRIPTION.get(words - _FILLER, "")


def _normalise(heading: str) -> str:
    """Return a heading in English, with spaces between words that were joined, as in `thetaOffset` and `qmin`."""
    text = to_english(_CAMEL_CASE_BOUNDARY.sub(" ", heading))
    text = text.replace("°", " deg ").replace("_", " ")
    text = _JOINED_WORD.sub(r"\1\2 ", text)
    return _SUBSCRIPT_ZERO.sub(r"\1 offset", text)


def name_in_words(name: str) -> str:
    """Return a key or a variable's name as English words: `self.jointOffsets` gives `self joint offsets`."""
    return " ".join(re.findall(r"[^\W_]+", _normalise(name[:_LONGEST_HEADING])))


def _take_out_subscript(text: str) -> tuple[str, str]:
    """Return the text without any subscripts, and the first of `_SUBSCRIPTS` that it had, or ""."""
    found = ""
    for subscript, pattern in _SUBSCRIPTS.items():
        text, count = pattern.subn(" ", text)
        if count and not found:
            found = subscript
    return text, found


def _units_among(words: list[str], text: str) -> tuple[str, ...]:
    """Return the units among the words of a text. `in` means inches in `a [in]`, but not in `a in mm`."""
    units = [UNIT_WORDS[word] for word in words if word in UNIT_WORDS and word != "in"]
    if "in" in words and (not units or _INCHES_IN_BRACKETS.search(text)):
        units.append("in")
    return tuple(dict.fromkeys(units))


def _read_normalised(heading: str, text: str) -> Column:
    """Return the column with this `heading`, as described by `text`, which comes from `_normalise`."""
    text, subscript = _take_out_subscript(text)
    # A plus counts as a word, so that a sum such as `a + d` is not understood.
    all_words = [_SINGULAR_OF.get(word, word) for word in re.findall(r"[^\W_]+|\+", text)]
    units = _units_among(all_words, text)
    words = frozenset(word for word in all_words if word not in UNIT_WORDS)
    if units:
        words -= {"unit", "units"}
    is_only_a_unit = bool(units) and not words
    return Column(heading, "" if is_only_a_unit else _role_of(words), units, subscript, words)


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Column:
    """Return the column that a heading describes. Its `index` is left at 0."""
    if len(heading) > _LONGEST_HEADING:
        return Column(heading)
    text = _normalise(heading)
    column = _read_normalised(heading, text)
    if column.role or column.words & UNSUPPORTED_UNITS:
        return column
    # A phrase in brackets may explain a DH parameter in unknown words. It is dropped, if no unit is lost with it.
    if explained := _WITH_EXPLANATION.fullmatch(text):
        shortened = _read_normalised(heading, explained["before"] + explained["after"])
        keeps_its_units = set(column.units) - {"in"} <= set(shortened.units)
        if shortened.role in DH_UNITS and keeps_its_units:
            return shortened
    return column


def dh_roles(cells: list[str]) -> set[str]:
    """Return those of the `PARAMETER_ROLES` that the cells of a line would have as headings."""
    roles = {read_heading(cell).role for cell in cells if cell and not cell[0].isdigit()}
    return roles.intersection(PARAMETER_ROLES)


def is_partial_header(cells: list[str]) -> bool:
    """Return whether these cells name two or more DH parameters. A row of values names one at most, as in `d`."""
    return len(dh_roles(cells)) >= 2


def is_header(cells: list[str]) -> bool:
    """Return whether these cells are the header of a DH table."""
    return len(dh_roles(cells)) >= FEWEST_DH_HEADINGS
