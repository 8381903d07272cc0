"""What the columns of a file of samples hold, by their headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...errors import KinematicsError, listed, quoted
from ..notation.units import UNIT_WORDS

# Words beside a joint's name or number that leave it the joint's measured value.
_OF_A_JOINT_VALUE = {
    "pos",
    "position",
    "angle",
    "value",
    "q",
    "joint",
    "state",
    "states",
    "actual",
    "measured",
    "robot",
}
_NUMBERED_JOINT = {"j", "q", "a", "jt", "joint", "joints", "axis", "ax", "theta", "th", "θ", "angle", "achse"}
# Words that make a column something else than a coordinate.
_NOT_A_COORDINATE = {
    *("std", "sigma", "sd", "var", "cov", "err", "error", "residual", "delta"),
    *("vel", "velocity", "speed", "acc", "accel", "force", "torque", "wrench", "twist"),
}
_OF_POSITION = {"pos", "position", "translation", "trans", "tvec", "p", "t"}
_OF_ORIENTATION = {
    "quat",
    "quaternion",
    "orientation",
    "ori",
    "rotation",
    "rot",
    "rvec",
    "rotvec",
    "euler",
    "angle",
    "q",
    "r",
}
_POSITION = re.compile(r"(?:p|t|pos)?([xyz])")
_ORIENTATION = re.compile(r"(?:q|r|o|e|rot|phi|quat)([xyzw])")
_LABELS = {"point", "label", "touch", "hole", "socket"}

# The names of three angles, with the usual meanings of each set. `rx` stands for any heading of a turn about x.
ANGLE_NAMES: dict[tuple[str, ...], tuple[str, ...]] = {
    ("rx", "ry", "rz"): ("sxyz", "rotvec"),
    ("roll", "pitch", "yaw"): ("sxyz",),
    ("a", "b", "c"): ("rzyx", "sxyz"),  # KUKA and Mitsubishi
    ("w", "p", "r"): ("sxyz",),  # FANUC
    ("o", "a", "t"): ("rzyz",),  # Kawasaki
    ("u", "v", "w"): ("rzyx", "sxyz"),
    ("alpha", "beta", "gamma"): ("rxyz",),
    ("phi", "theta", "psi"): ("sxyz", "rzyz"),
}
_ANGLE_WORDS = {name for names in ANGLE_NAMES for name in names}


@dataclass(frozen=True)
class Heading:
    """`words` are in lower case, with digits apart from letters, and without the `unit`."""

    text: str
    words: tuple[str, ...]
    unit: str | None


def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W\d_]+|[0-9]+|°", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300]).lower()))


def read_heading(text: str) -> Heading:
    """A unit comes last: `x (mm)`, `x_mm`, `x in mm`, `J1 [°]`."""
    words = words_of(text)
    if len(words) < 2 or words[-1] not in UNIT_WORDS:
        return Heading(text, words, None)
    before = words[:-2] if len(words) > 2 and words[-2] == "in" else words[:-1]
    return Heading(text, before, UNIT_WORDS[words[-1]])


def _names_the_joint(heading: Heading, name: str) -> bool:
    """As `elbow`, `elbow.pos` and `/joint_states/elbow/position` do, and `elbow_velocity` does not."""
    own, words = words_of(name), heading.words
    starts = [start for start in range(len(words)) if own and words[start : start + len(own)] == own]
    return any(set(words[:start] + words[start + len(own) :]) <= _OF_A_JOINT_VALUE for start in starts)


def columns_by_name(headings: Sequence[Heading], names: Sequence[str]) -> dict[str, int]:
    """The column of each joint that has one. A heading that is exactly the name comes before any that is like it."""
    found = {}
    for name in names:
        exact = [index for index, heading in enumerate(headings) if heading.text == name]
        alike = (
            index for index, each in enumerate(headings) if each.text not in names and _names_the_joint(each, name)
        )
        columns = exact or list(alike)
        if len(columns) > 1:
            twins = listed(quoted(headings[index].text) for index in columns)
            raise KinematicsError(f"several columns are of the joint {name}: {twins}; rename all but one")
        if columns:
            found[name] = columns[0]
    return found


def numbered_series(headings: Sequence[Heading]) -> list[list[int]]:
    """The columns of each series such as J1, J2, J3, which counts from 0 or from 1 with no gap."""
    series: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for index, heading in enumerate(headings):
        numbers = [word for word in heading.words if word.isdigit()]
        stem = tuple(word for word in heading.words if not word.isdigit())
        if len(numbers) == 1 and set(stem) & _NUMBERED_JOINT and set(stem) <= _NUMBERED_JOINT | _OF_A_JOINT_VALUE:
            series.setdefault(stem, []).append((int(numbers[0]), index))
    complete = []
    for entries in map(sorted, series.values()):
        first = entries[0][0]
        if first <= 1 and [number for number, _ in entries] == list(range(first, first + len(entries))):
            complete.append([index for _, index in entries])
    return complete


def label_column(headings: Sequence[Heading]) -> int | None:
    """The column that says which point was touched."""
    return next(
        (index for index, heading in enumerate(headings) if heading.words[:1] and heading.words[0] in _LABELS), None
    )


@dataclass(frozen=True)
class PoseColumns:
    """The columns of one measured thing. `form` says what those of the `rotation` hold:

    `angles` in the order of `angle_names`, a `quaternion` as x y z w, a `matrix` of nine, or nothing for `none`.
    A whole `transform` has 12 or 16, and then there are none for the `position`.
    """

    name: str
    position: list[int]
    form: str = "none"
    rotation: list[int] = field(default_factory=list)
    angle_names: tuple[str, ...] = ()


def _coordinate(words: Sequence[str]) -> tuple[str, str] | None:
    """The name of the set and the coordinate: `Goal x` gives (goal, x), and `pose.orientation.w` gives (pose, rw)."""
    for index in reversed(range(len(words))):
        word, others = words[index], [*words[:index], *words[index + 1 :]]
        name = " ".join(other for other in others if other not in _OF_POSITION | _OF_ORIENTATION)
        if word in ("x", "y", "z", "w") and set(others) & _OF_ORIENTATION:
            return name, f"r{word}"
        if match := _POSITION.fullmatch(word):
            return name, match[1]
        if match := _ORIENTATION.fullmatch(word):
            return name, f"r{match[1]}"
    for index in reversed(range(len(words))):
        if words[index] in _ANGLE_WORDS:
            others = [*words[:index], *words[index + 1 :]]
            return " ".join(other for other in others if other not in _OF_ORIENTATION), words[index]
    return None


def _indexed_series(headings: Sequence[Heading], free: Sequence[int]) -> dict[str, list[int]]:
    """Columns that differ only in the numbers at their end, such as T11 to T44 or pose_0 to pose_5, in that order."""
    series: dict[str, list[tuple[tuple[int, ...], int]]] = {}
    for index in free:
        words = headings[index].words
        stem = " ".join(word for word in words if not word.isdigit())
        if words and words[-1].isdigit():
            series.setdefault(stem, []).append((tuple(int(word) for word in words if word.isdigit()), index))
    return {stem: [index for _, index in sorted(entries)] for stem, entries in series.items()}


def unnamed_pose_columns(name: str, columns: list[int]) -> PoseColumns | None:
    """By their count: a position, and then three angles or a quaternion; or a whole transform."""
    if len(columns) in (12, 16):
        return PoseColumns(name, [], "transform", columns)
    forms = {3: "none", 6: "angles", 7: "quaternion"}
    return PoseColumns(name, columns[:3], forms[len(columns)], columns[3:]) if len(columns) in forms else None


def _with_rotation(name: str, own: dict[str, int], series: dict[str, list[int]]) -> PoseColumns:
    position = [own[axis] for axis in "xyz"]
    scalar = own.get("rw", own.get("w"))
    if scalar is not None and own.keys() >= {"rx", "ry", "rz"}:
        return PoseColumns(name, position, "quaternion", [own["rx"], own["ry"], own["rz"], scalar])
    for names in ANGLE_NAMES:
        if own.keys() >= set(names):
            return PoseColumns(name, position, "angles", [own[each] for each in names], names)
    for stem, columns in series.items():
        is_ours = " ".join(word for word in stem.split() if word not in _OF_ORIENTATION | {"m"}) in (name, "")
        if is_ours and len(columns) == 4:
            # q0 to q3, and ABB's q1 to q4, have the scalar first.
            return PoseColumns(name, position, "quaternion", [*columns[1:], columns[0]])
        if is_ours and len(columns) in (3, 9):
            return PoseColumns(name, position, "angles" if len(columns) == 3 else "matrix", columns)
    return PoseColumns(name, position)


def pose_columns(headings: Sequence[Heading], taken: Sequence[int]) -> list[PoseColumns]:
    """Every set of them, among the columns that are not `taken`."""
    free = [
        index for index, each in enumerate(headings) if index not in taken and not set(each.words) & _NOT_A_COORDINATE
    ]
    by_set: dict[str, dict[str, int]] = {}
    for index in free:
        if found := _coordinate(headings[index].words):
            name, coordinate = found
            if by_set.setdefault(name, {}).setdefault(coordinate, index) != index and coordinate in ("x", "y", "z"):
                raise KinematicsError(
                    f"two columns are the same coordinate as {quoted(headings[index].text)}; rename one"
                )
    series = _indexed_series(headings, free)
    sets = [_with_rotation(name, own, series) for name, own in by_set.items() if own.keys() >= set("xyz")]
    for each in sets:
        if each.form == "angles" and {"qx", "quat", "quaternion"} & set(headings[each.rotation[0]].words):
            raise KinematicsError(f"the quaternion of {quoted(headings[each.rotation[0]].text)} has no column for w")
    for stem, columns in series.items():
        is_a_pose = len(columns) in (12, 16) or bool({"pose", "tcp"} & set(stem.split()))
        if is_a_pose and (unnamed := unnamed_pose_columns(stem, columns)):
            sets.append(unnamed)
    return sets


def has_coordinates(headings: Sequence[Heading], taken: Sequence[int]) -> bool:
    """Whether any column is headed x, y or z."""
    coordinates = (_coordinate(each.words) for index, each in enumerate(headings) if index not in taken)
    return any(found is not None and found[1] in ("x", "y", "z") for found in coordinates)
