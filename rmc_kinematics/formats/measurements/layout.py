"""Which columns of a sheet hold the joints, and which the measurement."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...errors import KinematicsError, listed, quoted, unknown
from ...robot.model import Robot, tree_of
from ..splitting import read_name
from .headings import (
    Heading,
    PoseColumns,
    columns_by_name,
    has_coordinates,
    numbered_series,
    pose_columns,
    read_heading,
    unnamed_pose_columns,
    words_of,
)
from .sheet import Sheet, unit_in

_MEASURED = {"measured", "measurement", "meas", "actual", "observed", "tracker", "mocap", "real"}
_COMMANDED = {"goal", "commanded", "command", "cmd", "desired", "nominal", "planned", "setpoint", "fk"}


@dataclass(frozen=True)
class Layout:
    """`joints` has the column of each joint that is needed, by name. `notes` say what was assumed."""

    headings: list[Heading]
    joints: dict[str, int]
    has_header: bool
    notes: list[str] = field(default_factory=list)
    # With no header, the columns after the joints.
    unnamed_pose: PoseColumns | None = None


def driving_joints(robot: Robot, frame: str, relative_to: str | None = None) -> list[str]:
    """The independent joints that move `frame` in the base, or in another frame, from base to tip."""
    tree = tree_of(robot)
    up, down = tree.path(relative_to or tree.root_of(frame), frame)
    return list(dict.fromkeys(tree.drive[joint.name].joint for joint in up + down if joint.moves))


def _joints_by_number(headings: Sequence[Heading], robot: Robot, frame: str) -> dict[str, int]:
    """Joints count from the base to `frame`. A series with a column for each of the robot's joints counts them all."""
    chain = driving_joints(robot, frame)
    long_enough = [series for series in numbered_series(headings) if len(series) >= len(chain)]
    if len(long_enough) > 1:
        # An ABB's quaternion is q1 to q4.
        long_enough = [each for each in long_enough if len(each) != 4 or headings[each[0]].words[0] != "q"]
    if len(long_enough) > 1:
        firsts = listed(quoted(headings[series[0]].text) for series in long_enough)
        raise KinematicsError(f"several series of columns may be the joints: those of {firsts}; rename all but one")
    if not long_enough:
        return {}
    every = [robot.joint_names[index] for index in tree_of(robot).indices_base_to_tip]
    is_whole_robot = len(long_enough[0]) == len(every) != len(chain)
    return dict(zip(every if is_whole_robot else chain, long_enough[0]))


def _with_header(cells: Sequence[str], robot: Robot, frame: str, needed: Sequence[str]) -> Layout:
    """It may lack some of the joints."""
    headings = [read_heading(cell) for cell in cells]
    by_name = columns_by_name(headings, robot.joint_names)
    if by_name.keys() >= set(needed):
        return Layout(headings, {name: by_name[name] for name in needed}, True)
    by_number = _joints_by_number(headings, robot, frame)
    if not by_number.keys() >= set(needed):
        return Layout(headings, {name: by_name[name] for name in needed if name in by_name}, True)
    pairs = listed(f"{headings[by_number[name]].text} is {name}" for name in needed)
    return Layout(headings, {name: by_number[name] for name in needed}, True, [f"By their numbers, {pairs}."])


def _without_header(sheet: Sheet, robot: Robot, frame: str, needed: Sequence[str], takes_poses: bool) -> Layout:
    """The joints come first: all of the robot's in the order of its file, or those that move the frame."""
    chain = driving_joints(robot, frame)
    in_file_order = [name for name in robot.joint_names if name in chain]
    headings = [Heading(str(number), (), None) for number in range(1, sheet.width + 1)]
    for more_columns in (0, 3, 6, 7, 12, 16) if takes_poses else (0,):
        for names in (robot.joint_names, in_file_order):
            if sheet.width == len(names) + more_columns and set(names) >= set(needed):
                columns = "the first columns" if more_columns else "the columns"
                note = f"There is no header, so {columns} are taken as {listed(names)}."
                pose = unnamed_pose_columns("", list(range(len(names), sheet.width)))
                return Layout(headings, {name: names.index(name) for name in needed}, False, [note], pose)
    raise KinematicsError(
        f"it has {sheet.width} columns and no header, and {len(needed)} joints move {frame}: {listed(needed)}. "
        "Add a header with their names or numbers, or give one as in --header time,J1,J2"
    )


def _with_units_below(layout: Layout, lines_below: Sequence[Sequence[str]]) -> Layout:
    """A line of units may stand between the header and the rows."""
    headings = list(layout.headings)
    for cells in lines_below:
        for index, cell in enumerate(cells[: len(headings)]):
            headings[index] = replace(headings[index], unit=unit_in(cell) or headings[index].unit)
    return replace(layout, headings=headings)


def find_layout(
    sheet: Sheet, robot: Robot, frame: str, needed: Sequence[str], header: str | None, takes_poses: bool
) -> Layout:
    """The header is the line above the rows that names most joints. One that the user gives replaces it."""
    lines = [[read_name(cell, sheet.delimiter) for cell in line.cells] for line in sheet.above[-20:]]
    if header:
        lines = [[cell.strip() for cell in re.split("[,;]" if re.search("[,;]", header) else r"\s+", header.strip())]]
    # A title has few cells. A header has about one for each column.
    layouts = [
        _with_units_below(_with_header(cells, robot, frame, needed), lines[number + 1 :])
        for number, cells in enumerate(lines)
        if header or sheet.width - 1 <= len(cells) and 2 * len(list(filter(None, cells))) > sheet.width
    ]
    if not layouts:
        return _without_header(sheet, robot, frame, needed, takes_poses)
    layout = max(reversed(layouts), key=lambda each: len(each.joints))
    if missing := [name for name in needed if name not in layout.joints]:
        raise KinematicsError(
            f"it has no column for {listed(missing)}, which {'move' if len(missing) > 1 else 'moves'} {frame}. Its "
            f"columns are: {listed(filter(None, (heading.text[:40] for heading in layout.headings)))}. Name the "
            "joints' columns as the robot does, or J1, J2 and so on from the base, in the file or with --header"
        )
    return layout


def _named_as_measured(sets: Sequence[PoseColumns]) -> list[PoseColumns]:
    measured = [each for each in sets if set(each.name.split()) & _MEASURED]
    return measured or [each for each in sets if not set(each.name.split()) & _COMMANDED]


def measured_columns(layout: Layout, chosen_name: str | None) -> tuple[PoseColumns | None, list[str]]:
    """None if the file has only joints. The notes say why one of several sets was taken."""
    taken = list(layout.joints.values())
    if not layout.has_header:
        return layout.unnamed_pose, []
    sets = pose_columns(layout.headings, taken)
    names = [each.name or "''" for each in sets]
    if chosen_name is not None:
        wanted = [each for each in sets if words_of(each.name) == words_of(chosen_name)]
        if not wanted:
            raise KinematicsError(unknown("set of pose columns", chosen_name, names))
        return wanted[0], []
    if not sets and has_coordinates(layout.headings, taken):
        raise KinematicsError("it has only some of the columns x, y and z; a measured position needs all three")
    measured = _named_as_measured(sets)
    if sets and not measured:
        raise KinematicsError(
            f"by their names, its poses were commanded and not measured; if they were, say --measured {names[0]}"
        )
    if len(sets) < 2:
        return (sets[0] if sets else None), []
    if len(measured) != 1:
        raise KinematicsError(
            f"it has several sets of pose columns; say which was measured with --measured: {listed(names)}"
        )
    others = listed(name for name, each in zip(names, sets) if each is not measured[0])
    note = f"By their names, the columns of {quoted(measured[0].name)} were measured, and not those of {others}."
    return measured[0], [f"{note} --measured chooses."]
