"""A robot as it was understood, in words and cells, for `rmc check` and the browser."""

from typing import Any, NamedTuple

import numpy as np

from ..compute.arrays import Array
from ..formats.source import Source
from ..formats.table_writer import table_cells
from ..robot.dh import Table
from ..robot.joint import IDENTITY
from ..robot.model import Robot, tree_of
from ..spatial.conversions import euler_from_matrix


class Summary(NamedTuple):
    """The first row of `cells` is their header."""

    heading: str
    cells: list[list[str]]
    notes: list[str]


def row(values: Any, digits: int = 10) -> str:
    """Numbers for a person, with no trailing zeros."""
    return "  ".join(f"{value:.{digits}f}".rstrip("0").removesuffix(".") for value in np.round(values, digits) + 0.0)


def pose_text(pose: Array) -> str:
    return f"xyz [{row(pose[:3, 3], 6)}] m, rpy [{row(euler_from_matrix(pose[:3, :3], degrees=True), 4)}] deg"


def _of_table(table: Table) -> Summary:
    notes = [f"{entry.frame} hangs on {entry.parent}" for entry in table.rows if entry.parent]
    if not np.array_equal(table.base, IDENTITY):
        notes.append(f"base: {pose_text(table.base)}")
    if table.tool:
        notes.append(f"tool {table.tool.frame}: {pose_text(table.tool.pose)}")
    notes += [f"{fixed.frame} on {fixed.parent}: {pose_text(fixed.pose)}" for fixed in table.frames]
    heading = f"{table.name}: {table.convention} DH, lengths in {table.length_unit}, angles in {table.angle_unit}"
    return Summary(heading, table_cells(table, angle=table.angle_unit), notes)


def _of_joints(robot: Robot) -> Summary:
    cells = [["Joint name", "Type", "Parent", "Child", "Origin", "Axis", "Limits", "Max speed"]]
    for joint in tree_of(robot).base_to_tip:
        speed = row([joint.velocity], 6) if np.isfinite(joint.velocity) else ""
        motion = [row(joint.axis, 6), row(joint.limits, 6), speed] if joint.moves else ["", "", ""]
        cells.append([joint.name, joint.kind, joint.parent, joint.child, pose_text(joint.origin), *motion])
    return Summary(f"{robot.name}: URDF, in m and rad", cells, [])


def summary(source: Source) -> Summary:
    result = _of_table(source.table) if source.table else _of_joints(source.robot)
    for joint in tree_of(source.robot).joints:
        if mimic := joint.mimic:
            result.notes.append(f"{joint.name} = {mimic.multiplier:g} * {mimic.joint} + {mimic.offset:g}, in m and rad")
    for subject, value, place in source.origins:
        result.notes.append(f"{subject} = {value}, from {place}")
    result.notes.extend(f"assumed: {assumption}" for assumption in source.assumptions)
    return result
