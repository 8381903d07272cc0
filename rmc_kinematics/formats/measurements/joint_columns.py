"""Finding the columns of the joints by their headings, which have either the joints' names or their numbers."""

from collections.abc import Sequence

from ...errors import KinematicsError, listed, quoted
from ...robot.model import Robot, tree_of
from .headings import Heading, words_of

# These may stand beside a joint's name or number, and the column is still that joint's measured value.
_JOINT_VALUE_WORDS = {
    *("pos", "position", "angle", "value", "q", "joint"),
    *("state", "states", "actual", "measured", "robot"),
}
# One of these with a number is a joint, as in `J1`, `axis 2` and `theta_3`.
_NUMBERED_JOINT_WORDS = {"j", "q", "a", "jt", "joint", "joints", "axis", "ax", "theta", "th", "θ", "angle", "achse"}


def _is_value_of_joint(heading: Heading, name_words: tuple[str, ...]) -> bool:
    """For the joint `elbow`, `elbow.pos` and `/joint_states/elbow/position` are its value. `elbow_velocity` is not."""
    if not name_words:
        return False
    words = heading.words
    for start in range(len(words)):
        end = start + len(name_words)
        if words[start:end] == name_words and set(words[:start] + words[end:]) <= _JOINT_VALUE_WORDS:
            return True
    return False


def _columns_of_joint(headings: Sequence[Heading], name: str, all_names: Sequence[str]) -> list[int]:
    """Return the columns headed exactly `name`, or else those that are like it and not exactly another joint's name."""
    exact = [column for column, heading in enumerate(headings) if heading.text == name]
    if exact:
        return exact
    name_words = words_of(name)
    return [
        column
        for column, heading in enumerate(headings)
        if heading.text not in all_names and _is_value_of_joint(heading, name_words)
    ]


def joint_columns_by_name(headings: Sequence[Heading], names: Sequence[str]) -> dict[str, int]:
    """Return the column of each of the joints whose name is in a heading."""
    column_of = {}
    for name in names:
        columns = _columns_of_joint(headings, name, names)
        if len(columns) > 1:
            duplicates = listed(quoted(headings[column].text) for column in columns)
            raise KinematicsError(f"several columns are of the joint {name}: {duplicates}; rename all but one")
        if columns:
            column_of[name] = columns[0]
    return column_of


def _is_stem_of_joints(stem: Sequence[str]) -> bool:
    """Return whether these words with a number name a joint's value, as `actual q` does and `q velocity` does not."""
    words = set(stem)
    return bool(words & _NUMBERED_JOINT_WORDS) and words <= _NUMBERED_JOINT_WORDS | _JOINT_VALUE_WORDS


def _numbered_series(headings: Sequence[Heading]) -> list[list[int]]:
    """Return the columns of each series such as J1, J2, J3, in order. A series counts from 0 or 1, with no gap."""
    numbered_columns_by_stem: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for column, heading in enumerate(headings):
        digits = [word for word in heading.words if word.isdecimal()]
        stem = tuple(word for word in heading.words if not word.isdecimal())
        if len(digits) == 1 and _is_stem_of_joints(stem):
            numbered_columns_by_stem.setdefault(stem, []).append((int(digits[0]), column))

    series = []
    for numbered_columns in numbered_columns_by_stem.values():
        numbers, columns = zip(*sorted(numbered_columns))
        has_no_gap = numbers == tuple(range(numbers[0], numbers[0] + len(numbers)))
        if numbers[0] in (0, 1) and has_no_gap:
            series.append(list(columns))
    return series


def _may_be_a_quaternion(series: Sequence[int], headings: Sequence[Heading]) -> bool:
    """An ABB controller calls its quaternion q1 to q4."""
    return len(series) == 4 and headings[series[0]].words[0] == "q"


def joint_columns_by_number(headings: Sequence[Heading], robot: Robot, frame: str) -> dict[str, int]:
    """Return the column of each joint, from a numbered series that is long enough. It is empty if there is none.

    The joints count from the base to `frame`. A series with a column for each of the robot's joints counts them all.
    """
    chain = tree_of(robot).driving_joints(frame)
    candidates = [series for series in _numbered_series(headings) if len(series) >= len(chain)]
    if len(candidates) > 1:
        candidates = [series for series in candidates if not _may_be_a_quaternion(series, headings)]
    if len(candidates) > 1:
        firsts = listed(quoted(headings[series[0]].text) for series in candidates)
        raise KinematicsError(f"several series of columns may be the joints: those of {firsts}; rename all but one")
    if not candidates:
        return {}
    (columns,) = candidates
    all_joints = [robot.joint_names[index] for index in tree_of(robot).indices_base_to_tip]
    has_other_branches = len(all_joints) != len(chain)
    if has_other_branches and len(columns) == len(all_joints):
        return dict(zip(all_joints, columns))
    return dict(zip(chain, columns))
