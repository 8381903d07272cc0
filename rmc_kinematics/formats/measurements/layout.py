"""Finding a sheet's header among the lines above its rows, and with it the column of each joint."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from ...errors import KinematicsError, listed
from ...robot.model import Robot, tree_of
from ..notation.units import UNIT_WORDS
from ..splitting import read_name
from .headings import Heading, read_heading
from .joint_columns import joint_columns_by_name, joint_columns_by_number
from .pose_columns import UNNAMED_POSE_SIZES, PoseColumns, unnamed_pose_columns
from .sheet import SampleSheet

# The header is looked for in this many lines above the first row.
_MAX_LINES_ABOVE = 20
_MAX_SHOWN_HEADING = 40


@dataclass(frozen=True)
class SampleLayout:
    """A heading for each column, and the column of each joint that is needed, by the joint's name.

    If the file has no header, the headings are the columns' numbers, and `unnamed_pose` has the columns after the
    joints. `notes` tell the user what was assumed.
    """

    headings: list[Heading]
    joint_columns: dict[str, int]
    has_header: bool
    notes: list[str] = field(default_factory=list)
    unnamed_pose: PoseColumns | None = None

    def shown_headings(self, without: Sequence[int] = ()) -> list[str]:
        """Return the headings for a message, apart from empty ones and those of the columns in `without`."""
        texts = [heading.text for column, heading in enumerate(self.headings) if column not in without]
        return [text[:_MAX_SHOWN_HEADING] for text in texts if text]


def _layout_from_header(cells: Sequence[str], robot: Robot, frame: str, needed: Sequence[str]) -> SampleLayout:
    """Find the joints by their names, or else by their numbers. If neither way finds all, those with names are kept."""
    headings = [read_heading(cell) for cell in cells]
    by_name = joint_columns_by_name(headings, robot.joint_names)
    if not by_name.keys() >= set(needed):
        by_number = joint_columns_by_number(headings, robot, frame)
        if by_number.keys() >= set(needed):
            columns = {name: by_number[name] for name in needed}
            pairs = listed(f"{headings[column].text} is {name}" for name, column in columns.items())
            return SampleLayout(headings, columns, has_header=True, notes=[f"By their numbers, {pairs}."])
    return SampleLayout(headings, {name: by_name[name] for name in needed if name in by_name}, has_header=True)


def _layout_from_width(width: int, robot: Robot, frame: str, needed: Sequence[str], takes_poses: bool) -> SampleLayout:
    """With no header, the joints come first, in the robot's order: all of them, or else those that move the frame."""
    chain = tree_of(robot).driving_joints(frame)
    chain_in_robot_order = [name for name in robot.joint_names if name in chain]
    headings = [Heading(str(number), (), None) for number in range(1, width + 1)]
    pose_sizes = (0, *UNNAMED_POSE_SIZES) if takes_poses else (0,)
    for pose_size, names in product(pose_sizes, (robot.joint_names, chain_in_robot_order)):
        if len(names) + pose_size == width and set(names) >= set(needed):
            which = "the first columns" if pose_size else "the columns"
            return SampleLayout(
                headings,
                {name: names.index(name) for name in needed},
                has_header=False,
                notes=[f"There is no header, so {which} are taken as {listed(names)}."],
                unnamed_pose=unnamed_pose_columns("", list(range(len(names), width))),
            )
    raise KinematicsError(
        f"it has {width} columns and no header, and {len(needed)} joints move {frame}: {listed(needed)}. "
        "Add a header with their names or numbers, or give one as in --header time,J1,J2"
    )


def _with_units_from(layout: SampleLayout, lines_below_header: Sequence[Sequence[str]]) -> SampleLayout:
    """Take units from the lines between the header and the rows, such as `deg,deg,[mm]`."""
    headings = list(layout.headings)
    for cells in lines_below_header:
        for column, cell in enumerate(cells[: len(headings)]):
            if unit := UNIT_WORDS.get(cell.strip(" ()[]").lower()):
                headings[column] = replace(headings[column], unit=unit)
    return replace(layout, headings=headings)


def _split_given_header(header: str) -> list[str]:
    """Split the user's `--header` at commas and semicolons, or at spaces if it has neither."""
    separator = "[,;]" if "," in header or ";" in header else r"\s+"
    return [cell.strip() for cell in re.split(separator, header.strip())]


def _may_be_header(cells: Sequence[str], width: int) -> bool:
    """A title has few cells. A header lacks at most one, and most of the columns have a heading."""
    filled_count = sum(1 for cell in cells if cell)
    return len(cells) >= width - 1 and filled_count > width / 2


def _candidate_layouts(sheet: SampleSheet, robot: Robot, frame: str, needed: Sequence[str]) -> list[SampleLayout]:
    """Return a layout for each line above the rows that may be the header, from top to bottom."""
    lines = [[read_name(cell, sheet.delimiter) for cell in line.cells] for line in sheet.above[-_MAX_LINES_ABOVE:]]
    layouts = []
    for index, cells in enumerate(lines):
        if _may_be_header(cells, sheet.width):
            layouts.append(_with_units_from(_layout_from_header(cells, robot, frame, needed), lines[index + 1 :]))
    return layouts


def find_layout(
    sheet: SampleSheet, robot: Robot, frame: str, needed: Sequence[str], given_header: str | None, takes_poses: bool
) -> SampleLayout:
    """Return the columns of the `needed` joints, which are those that move `frame`, or refuse a sheet that lacks one.

    The header is the one that the user gave, or else the line above the rows that names most joints. Of equal ones, it
    is the lowest. `takes_poses` says whether a sheet with no header may have a pose after its joints.
    """
    if given_header:
        layout = _layout_from_header(_split_given_header(given_header), robot, frame, needed)
    elif candidates := _candidate_layouts(sheet, robot, frame, needed):
        layout = max(reversed(candidates), key=lambda candidate: len(candidate.joint_columns))
    else:
        return _layout_from_width(sheet.width, robot, frame, needed, takes_poses)

    missing = [name for name in needed if name not in layout.joint_columns]
    if missing:
        verb = "move" if len(missing) > 1 else "moves"
        raise KinematicsError(
            f"it has no column for {listed(missing)}, which {verb} {frame}. "
            f"Its columns are: {listed(layout.shown_headings())}. Name the joints' columns as the robot does, "
            "or J1, J2 and so on from the base, in the file or with --header"
        )
    return layout
