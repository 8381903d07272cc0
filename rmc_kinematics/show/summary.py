"""A summary of a robot as it was read from its file, for `rmc check` and the browser."""

from typing import NamedTuple

import numpy as np

from ..formats.source import Source
from ..formats.table_writer import table_cells
from ..robot.dh import Table
from ..robot.joint import IDENTITY, Joint
from ..robot.model import Robot, tree_of
from .number_text import pose_text, to_decimals


class Summary(NamedTuple):
    """A table of text under a heading, with notes below it. The first row of `cells` names the columns."""

    heading: str
    cells: list[list[str]]
    notes: list[str]


def _summarise_dh_table(table: Table) -> Summary:
    notes = [f"{row.frame} hangs on {row.parent}" for row in table.rows if row.parent]
    if not np.array_equal(table.base, IDENTITY):
        notes.append(f"base: {pose_text(table.base)}")
    if table.tool:
        notes.append(f"tool {table.tool.frame}: {pose_text(table.tool.pose)}")
    notes += [f"{fixed.frame} on {fixed.parent}: {pose_text(fixed.pose)}" for fixed in table.frames]
    heading = f"{table.name}: {table.convention} DH, lengths in {table.length_unit}, angles in {table.angle_unit}"
    return Summary(heading, table_cells(table, angle=table.angle_unit), notes)


def _joint_cells(joint: Joint) -> list[str]:
    cells = [joint.name, joint.kind, joint.parent, joint.child, pose_text(joint.origin)]
    if not joint.moves:
        return [*cells, "", "", ""]
    speed = to_decimals([joint.velocity], 6) if np.isfinite(joint.velocity) else ""
    return [*cells, to_decimals(joint.axis, 6), to_decimals(joint.limits, 6), speed]


def _summarise_urdf(robot: Robot) -> Summary:
    header = ["Joint name", "Type", "Parent", "Child", "Origin", "Axis", "Limits", "Max speed"]
    cells = [header, *map(_joint_cells, tree_of(robot).base_to_tip)]
    return Summary(f"{robot.name}: URDF, in m and rad", cells, [])


def summary(source: Source) -> Summary:
    """List the DH rows or the URDF's joints, the mimic joints, where each setting came from, and what was assumed."""
    heading, cells, notes = _summarise_dh_table(source.table) if source.table else _summarise_urdf(source.robot)
    for joint in tree_of(source.robot).joints:
        if mimic := joint.mimic:
            notes.append(f"{joint.name} = {mimic.multiplier:g} * {mimic.joint} + {mimic.offset:g}, in m and rad")
    for setting, value, place in source.origins:
        notes.append(f"{setting} = {value}, from {place}")
    notes += [f"assumed: {assumption}" for assumption in source.assumptions]
    return Summary(heading, cells, notes)
