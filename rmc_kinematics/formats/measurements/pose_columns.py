"""Finding the columns of a measured position or pose by their headings.

A file may have several sets of them, such as `goal_x`, `goal_y`, `goal_z` and `tracker_x`, `tracker_y`, `tracker_z`. So
each heading is split into the name of its set and a coordinate. The coordinates of a position are called x, y and z.
Those of a rotation are rx, ry, rz and rw, however they were spelt, or else one of the `ANGLE_NAMES`.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from ...errors import KinematicsError, listed, quoted, unknown
from .headings import Heading, words_of

# A heading with one of these is no coordinate, as `x_std` and `force z` are not.
_NOT_COORDINATE_WORDS = {
    *("std", "sigma", "sd", "var", "cov", "err", "error", "residual", "delta"),
    *("vel", "velocity", "speed", "acc", "accel", "force", "torque", "wrench", "twist"),
}
# These say which part of a pose a column has. They are not part of the set's name.
_POSITION_WORDS = {"pos", "position", "translation", "trans", "tvec", "p", "t"}
_ORIENTATION_WORDS = {
    *("quat", "quaternion", "q", "orientation", "ori", "rotation", "rot", "r"),
    *("rvec", "rotvec", "euler", "angle"),
}
# One word may have both the part and the axis, as `tx` and `posz` do, or `qw` and `rotx`.
_POSITION_AXIS = re.compile(r"(?:p|t|pos)?([xyz])")
_ORIENTATION_AXIS = re.compile(r"(?:q|r|o|e|rot|phi|quat)([xyzw])")

# In the name of a set, these say that it was measured, or that it was only commanded.
_MEASURED_WORDS = {"measured", "measurement", "meas", "actual", "observed", "tracker", "mocap", "real"}
_COMMANDED_WORDS = {"goal", "commanded", "command", "cmd", "desired", "nominal", "planned", "setpoint", "fk"}
# A heading that starts with one of these says which point was touched.
_POINT_LABEL_WORDS = {"point", "label", "touch", "hole", "socket"}

# These are the names that three angles may have, each with the Euler codes (or `rotvec`) that they usually mean.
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

_AXES = ("x", "y", "z")
# Columns that have no names are told by their count. A 3x4 or 4x4 transform has 12 or 16. Any other pose has three for
# its position, and the rest for its rotation.
_TRANSFORM_SIZES = (12, 16)
_FORM_BY_SIZE = {3: "none", 6: "angles", 7: "quaternion"}
UNNAMED_POSE_SIZES = (*_FORM_BY_SIZE, *_TRANSFORM_SIZES)


@dataclass(frozen=True)
class PoseColumns:
    """One set of columns, whose `name` may be empty. `form` says what the columns in `rotation` hold:

    none         there are none, so only a position was measured
    angles       three angles, in the order of `angle_names` if they have names
    quaternion   x, y, z and w
    matrix       the nine entries of a rotation matrix
    transform    the 12 or 16 entries of a whole pose, so that `position` has no columns
    """

    name: str
    position: list[int]
    form: str = "none"
    rotation: list[int] = field(default_factory=list)
    angle_names: tuple[str, ...] = ()


def point_label_column(headings: Sequence[Heading]) -> int | None:
    """Return the column that says which point was touched, if there is one."""
    for column, heading in enumerate(headings):
        if heading.words and heading.words[0] in _POINT_LABEL_WORDS:
            return column
    return None


def _joined_without(words: Iterable[str], unwanted: Collection[str]) -> str:
    return " ".join(word for word in words if word not in unwanted)


def _axis_coordinate(word: str, other_words: Sequence[str]) -> str | None:
    """Return the coordinate that a word names by its axis: x for `tx`, and rx for `qx` or for the x of `rot x`."""
    if word in (*_AXES, "w") and set(other_words) & _ORIENTATION_WORDS:
        return f"r{word}"
    if match := _POSITION_AXIS.fullmatch(word):
        return match[1]
    if match := _ORIENTATION_AXIS.fullmatch(word):
        return f"r{match[1]}"
    return None


def _set_name_and_coordinate(words: Sequence[str]) -> tuple[str, str] | None:
    """Return (goal, x) for `Goal x`, (pose, rw) for `pose.orientation.w`, and (tcp, yaw) for `tcp_yaw`.

    The last word that names an axis is the coordinate. If none does, the last that names an angle is.
    """
    last_word_first = [(words[index], [*words[:index], *words[index + 1 :]]) for index in reversed(range(len(words)))]
    for word, other_words in last_word_first:
        if coordinate := _axis_coordinate(word, other_words):
            return _joined_without(other_words, _POSITION_WORDS | _ORIENTATION_WORDS), coordinate
    for word, other_words in last_word_first:
        if word in _ANGLE_WORDS:
            return _joined_without(other_words, _ORIENTATION_WORDS), word
    return None


def _column_of_coordinate(coordinate: str, columns_of: dict[str, list[int]]) -> int:
    """Return the first of a coordinate's columns that stands next to another angle, or else the first of all.

    In `t, X, Y, Z, O, A, T`, the first column is a time, and the last one is Kawasaki's angle T.
    """
    other_angles = [columns for other, columns in columns_of.items() if other not in (coordinate, *_AXES)]
    angle_columns = {column for columns in other_angles for column in columns}
    for column in columns_of[coordinate]:
        if column - 1 in angle_columns or column + 1 in angle_columns:
            return column
    return columns_of[coordinate][0]


def _coordinates_by_set(headings: dict[int, Heading]) -> dict[str, dict[str, int]]:
    """Return for each set's name the column of each of its coordinates. A repeated x, y or z is refused."""
    candidates_by_set: dict[str, dict[str, list[int]]] = {}
    for column, heading in headings.items():
        found = _set_name_and_coordinate(heading.words)
        if found is None:
            continue
        name, coordinate = found
        columns_of = candidates_by_set.setdefault(name, {})
        if coordinate in _AXES and coordinate in columns_of:
            raise KinematicsError(f"two columns are the same coordinate as {quoted(heading.text)}; rename one")
        columns_of.setdefault(coordinate, []).append(column)
    return {
        name: {coordinate: _column_of_coordinate(coordinate, columns_of) for coordinate in columns_of}
        for name, columns_of in candidates_by_set.items()
    }


def _stem_of_numbered(heading: Heading) -> str | None:
    """Return "pose" for `pose_3`, or None for a heading that does not end in a number."""
    if not (heading.words and heading.words[-1].isdecimal()):
        return None
    return " ".join(word for word in heading.words if not word.isdecimal())


def _indexed_series(headings: dict[int, Heading]) -> dict[str, list[int]]:
    """Return the columns that end in a number, such as T11 to T44 or pose_0 to pose_5, by their stem and in order."""
    by_stem: dict[str, list[tuple[list[int], int]]] = {}
    for column, heading in headings.items():
        stem = _stem_of_numbered(heading)
        if stem is not None:
            numbers = [int(word) for word in heading.words if word.isdecimal()]
            by_stem.setdefault(stem, []).append((numbers, column))
    return {stem: [column for _, column in sorted(entries)] for stem, entries in by_stem.items()}


def unnamed_pose_columns(name: str, columns: list[int]) -> PoseColumns | None:
    """Return the set that these columns make by their count alone, or None if no pose has that many numbers."""
    if len(columns) in _TRANSFORM_SIZES:
        return PoseColumns(name, [], "transform", columns)
    if len(columns) in _FORM_BY_SIZE:
        return PoseColumns(name, columns[:3], _FORM_BY_SIZE[len(columns)], columns[3:])
    return None


def _with_named_rotation(name: str, position: list[int], column_of: dict[str, int]) -> PoseColumns | None:
    """Return the set if its rotation's columns have names, such as `qx qy qz qw` or `A B C`."""
    scalar_column = column_of.get("rw", column_of.get("w"))
    if scalar_column is not None and column_of.keys() >= {"rx", "ry", "rz"}:
        columns = [column_of["rx"], column_of["ry"], column_of["rz"], scalar_column]
        return PoseColumns(name, position, "quaternion", columns)
    for angle_names in ANGLE_NAMES:
        if column_of.keys() >= set(angle_names):
            return PoseColumns(name, position, "angles", [column_of[angle] for angle in angle_names], angle_names)
    return None


def _with_indexed_rotation(name: str, position: list[int], series: dict[str, list[int]]) -> PoseColumns | None:
    """Return the set if its rotation is a series with the set's name or with none, such as `q1` to `q4` or `m11`."""
    for stem, columns in series.items():
        series_name = _joined_without(stem.split(), _ORIENTATION_WORDS | {"m"})
        if series_name not in (name, ""):
            continue
        if len(columns) == 3:
            return PoseColumns(name, position, "angles", columns)
        if len(columns) == 4:
            # q0 to q3, and ABB's q1 to q4, have the scalar first.
            return PoseColumns(name, position, "quaternion", [*columns[1:], columns[0]])
        if len(columns) == 9:
            return PoseColumns(name, position, "matrix", columns)
    return None


def _check_is_no_short_quaternion(pose: PoseColumns, headings: dict[int, Heading]) -> None:
    """Refuse `qx qy qz` with no `qw`, which would pass for three angles."""
    if pose.form == "angles":
        first = headings[pose.rotation[0]]
        if {"qx", "quat", "quaternion"} & set(first.words):
            raise KinematicsError(f"the quaternion of {quoted(first.text)} has no column for w")


def _all_pose_columns(headings: dict[int, Heading]) -> list[PoseColumns]:
    """Return every set: those that have an x, a y and a z, and then the series that are whole poses."""
    headings = {column: each for column, each in headings.items() if not set(each.words) & _NOT_COORDINATE_WORDS}
    series = _indexed_series(headings)
    sets = []
    for name, column_of in _coordinates_by_set(headings).items():
        if not column_of.keys() >= set(_AXES):
            continue
        position = [column_of[axis] for axis in _AXES]
        pose = (
            _with_named_rotation(name, position, column_of)
            or _with_indexed_rotation(name, position, series)
            or PoseColumns(name, position)
        )
        _check_is_no_short_quaternion(pose, headings)
        sets.append(pose)
    for stem, columns in series.items():
        is_called_a_pose = bool({"pose", "tcp"} & set(stem.split()))
        may_be_a_pose = is_called_a_pose or len(columns) in _TRANSFORM_SIZES
        if may_be_a_pose and (whole_pose := unnamed_pose_columns(stem, columns)):
            sets.append(whole_pose)
    return sets


def _is_position_coordinate(heading: Heading) -> bool:
    found = _set_name_and_coordinate(heading.words)
    return found is not None and found[1] in _AXES


def _shown_name(pose: PoseColumns) -> str:
    return pose.name or "''"


def _set_named(name: str, sets: Sequence[PoseColumns]) -> PoseColumns:
    for pose in sets:
        if words_of(pose.name) == words_of(name):
            return pose
    raise KinematicsError(unknown("set of pose columns", name, map(_shown_name, sets)))


def _set_that_was_measured(sets: Sequence[PoseColumns]) -> PoseColumns:
    """Return the one set that is named as measured, or else the one that is not named as commanded."""
    candidates = [pose for pose in sets if set(pose.name.split()) & _MEASURED_WORDS]
    if not candidates:
        candidates = [pose for pose in sets if not set(pose.name.split()) & _COMMANDED_WORDS]
    names = [_shown_name(pose) for pose in sets]
    if not candidates:
        raise KinematicsError(
            f"by their names, its poses were commanded and not measured; to use them anyway, say --measured {names[0]}"
        )
    if len(candidates) > 1:
        raise KinematicsError(
            f"it has several sets of pose columns; say which was measured with --measured: {listed(names)}"
        )
    return candidates[0]


def _headings_apart_from_joints(headings: Sequence[Heading], joint_columns: Collection[int]) -> dict[int, Heading]:
    """Return the headings by column, without the joints' and without those that continue the joints' numbering.

    If `q1` to `q6` are the arm's joints, then `q7` to `q9` are a hand's, and no rotation.
    """
    joint_stems = {_stem_of_numbered(headings[column]) for column in joint_columns} - {None, ""}
    return {
        column: heading
        for column, heading in enumerate(headings)
        if column not in joint_columns and _stem_of_numbered(heading) not in joint_stems
    }


def measured_columns(
    headings: Sequence[Heading], joint_columns: Collection[int], chosen_name: str | None
) -> tuple[PoseColumns | None, list[str]]:
    """Return the set that was measured, or None if there are only joints, and a note if one of several was taken.

    `chosen_name` is the user's own choice of a set.
    """
    other_headings = _headings_apart_from_joints(headings, joint_columns)
    sets = _all_pose_columns(other_headings)
    if chosen_name is not None:
        return _set_named(chosen_name, sets), []
    if not sets:
        if any(map(_is_position_coordinate, other_headings.values())):
            raise KinematicsError("it has only some of the columns x, y and z; a measured position needs all three")
        return None, []
    measured = _set_that_was_measured(sets)
    if len(sets) == 1:
        return measured, []
    others = listed(_shown_name(pose) for pose in sets if pose is not measured)
    note = f"By their names, the columns of {quoted(measured.name)} were measured, and not those of {others}."
    return measured, [f"{note} --measured chooses."]
