"""What a table's column headings mean."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ...errors import KinematicsError, listed, quoted
from ..arithmetic import plain
from ..units import ANGLE_UNITS, LENGTH_UNITS, UNIT_WORDS

DH_UNITS = {"a": LENGTH_UNITS, "alpha": ANGLE_UNITS, "d": LENGTH_UNITS, "theta": ANGLE_UNITS}

_SYMBOL = r"alpha|alfa|theta|beta|sigma|[adrq]"
_FILLER = {"link", "joint", "dh", "parameter", "value", "of", "the", "or", "position", "pos", "initial", "home", "zero"}
_DESCRIPTIVE = {"length", "twist", "angle", "offset", "distance", "variable", "displacement"}
_IRRELEVANT = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "mass", "speed"}
_IRRELEVANT |= {"velocity", "vel", "acceleration", "torque", "effort", "force", "inertia"}
_BY_WORDS = {
    "lower": "min|minimum|lower|low|lo|limit lower|limit min|limit low|bound lower|min range",
    "upper": "max|maximum|upper|high|hi|limit upper|limit max|high limit|bound upper|max range",
    "range": "limit|limits|range|qlim|lim|motion range|movement range|range working|travel|max min|limits max min",
    "type": "type|kind|p r|p r type|sigma",
    "name": "name|names",
    "frame": "frame|frame name|child|child frame",
    "direction": "direction|dir|sign|sense",
    "label": "axis|row|index|no|nr|num|number|id|axis no|",
    "refused": "beta|parent|mimic|flip|flipped|reversed|inverted",
}
_ROLES = {words: role for role, choices in _BY_WORDS.items() for words in choices.split("|")}
_ROLES.update({"alpha": "alpha", "alfa": "alpha", "theta": "theta", "a": "a", "r": "a", "d": "d", "q": "variable"})
_BY_DESCRIPTION = {"twist": "alpha", "angle twist": "alpha", "length": "a", "angle": "theta", "distance": "d"}
_BY_DESCRIPTION.update({"offset": "offset", "angle offset": "theta", "variable": "variable"})


@dataclass(frozen=True)
class Column:
    """`subscript` is "", "i" or "i-1". `role` is "" for a heading that is not known."""

    heading: str
    role: str = ""
    units: tuple[str, ...] = ()
    subscript: str = ""
    words: frozenset[str] = frozenset()
    index: int = 0

    @property
    def label(self) -> str:
        return f"column {quoted(self.heading)}"


def _role(words: set[str]) -> str:
    if words & _IRRELEVANT:
        return "ignored"
    if words & {"link", "joint"} and words <= {"link", "joint", "name"}:
        return "name" if words == {"joint", "name"} else "frame" if "name" in words else min(words)
    core = words - _FILLER - _DESCRIPTIVE
    bounds = _ROLES.get(" ".join(sorted(core - {"q", "theta", "d"})))
    if bounds in ("lower", "upper", "range"):
        return bounds
    if core:
        return _ROLES.get(" ".join(sorted(core)), "")
    if words == {"link", "offset"}:
        return "d"
    return _BY_DESCRIPTION.get(" ".join(sorted(words - _FILLER)), "" if words else "label")


@lru_cache(maxsize=4096)
def read_heading(heading: str) -> Column:
    if len(heading) > 100:
        return Column(heading)
    text = plain(heading).replace("°", " deg ").replace("_", " ")
    text = re.sub(
        rf"\b({_SYMBOL})(?=[ijkn]\b|[ijkn]m1\b|min\b|max\b|offset\b)|\b(joint|link)(?=name|type)", r"\1\2 ", text
    )
    text = re.sub(r"\b(theta|d) ?0\b", r"\1 offset", text)
    text, earlier = re.subn(r"\b[ijkn](?:\s*-\s*|m| minus )1\b", " ", text)
    text, same = re.subn(r"\b[ijkn]\b", " ", text)
    words = re.findall(r"[^\W_]+|\+", text)
    units = [UNIT_WORDS[word] for word in words if word in UNIT_WORDS and word != "in"]
    if "in" in words and (not units or re.search(r"[(\[/]\s*in\s*[)\]/]", text)):
        units.append("in")
    rest = {word for word in words if word not in UNIT_WORDS}
    role = "" if units and not rest else _role(rest)
    return Column(
        heading, role, tuple(dict.fromkeys(units)), "i-1" if earlier else "i" if same else "", frozenset(rest)
    )


def is_header(cells: list[str], least: int = 3) -> bool:
    """Whether a row names at least three DH columns. A row of values names one at most, as in `d3`."""
    roles = {read_heading(cell).role for cell in cells if cell}
    return len(roles & {*DH_UNITS, "offset"}) >= least


class Header:
    """The columns by role. `theta` and `d` may each have a second column, of offsets to add."""

    def __init__(self, cells: list[str]) -> None:
        self.width = len(cells)
        self.columns: dict[str, Column] = {}
        found = [replace(read_heading(cell), index=index) for index, cell in enumerate(cells) if cell]
        self.unknown = [column for column in found if not column.role]
        for column in sorted(found, key=lambda column: ("offset" in column.words, column.role == "offset")):
            self._add(column)
        if "theta" not in self.columns and "variable" in self.columns and "offset" not in self.columns:
            self.columns["theta"] = self.columns.pop("variable")
        self._place_offset()
        missing = [role for role in DH_UNITS if role not in self.columns and (role != "theta" or self.unknown)]
        if missing:
            others = f"; not understood: {listed(quoted(column.heading) for column in self.unknown)}"
            raise KinematicsError(f"the header has no column for {listed(missing)}{others * bool(self.unknown)}")
        for role, column in self.columns.items():
            allowed = DH_UNITS.get(role.removesuffix("_offset"))
            if allowed and (len(column.units) > 1 or not set(column.units) <= set(allowed)):
                raise KinematicsError(f"{column.label} holds {role}, whose unit must be one of {listed(allowed)}")

    def _add(self, column: Column) -> None:
        role = column.role
        if role == "refused":
            raise KinematicsError(f"{column.label} cannot be honoured in a table; see the YAML robot file")
        if role in ("theta", "d") and role in self.columns and "offset" in column.words:
            role += "_offset"
        if role in ("", "ignored") or (role == "label" and role in self.columns):
            return
        if role in self.columns:
            raise KinematicsError(f"{self.columns[role].label} and {column.label} both stand for {role}")
        self.columns[role] = column

    def _place_offset(self) -> None:
        """A bare `offset` is theta or d, whichever is absent. Beside both, it adds to each row's joint variable."""
        absent = [role for role in ("theta", "d") if role not in self.columns]
        if "offset" in self.columns and absent:
            self.columns[absent[0]] = self.columns.pop("offset")

    def convention(self) -> str | None:
        """`modified` if the subscripts say so. A plain i settles nothing, since books use it for both conventions."""
        marks = {role: self.columns[role].subscript for role in DH_UNITS if role in self.columns}
        first = {marks["a"], marks["alpha"]}
        if "i-1" in (marks["d"], marks.get("theta")) or first == {"i", "i-1"}:
            raise KinematicsError(
                "these subscripts fit neither convention: modified DH has i-1 on both a and alpha only"
            )
        if "r" in self.columns["a"].words and "type" in self.columns and "sigma" in self.columns["type"].words:
            raise KinematicsError("sigma with r and d suggests Khalil's notation, whose d is a and r is d; rename them")
        return "modified" if "i-1" in first else None
