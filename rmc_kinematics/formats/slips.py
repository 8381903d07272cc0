"""Likely slips in a robot that loads. They are only reported: the numbers stay as they were written."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..compute.arrays import Array
from ..errors import listed
from ..robot.dh import Table
from ..robot.ik.limits import source_range
from ..robot.joint import Joint
from ..robot.model import Robot, robot_from_table, tree_of
from ..robot.survey import frame_poses, sample_configurations
from .notation.units import SCALE, number_text
from .rounding import greatest_difference, rounded_from
from .source import Source

# A rounded angle is not worth a warning if it moves the tool by less than 0.01 mm, and turns it by less than what
# would move the end of a 100 mm gripper that far.
_LEAST_DISTANCE = 1e-5
_LEAST_ANGLE = 1e-4


def _angles_in_the_wrong_unit(table: Table) -> Iterator[str]:
    for row in table.rows:
        for key, angle in (("alpha", row.alpha), ("theta", row.theta)):
            written = angle / SCALE[table.angle_unit]
            place = f"joint {row.name!r}: {key} = {written:.10g}"
            if table.angle_unit == "deg" and abs(rounded_from(written) or 0.0) > 1.0:
                yield f"{place} degrees looks like radians"
            elif table.angle_unit == "rad" and abs(angle) > math.tau + 0.01:
                yield f"{place} radians is more than a full turn, and looks like degrees"


def _squared(pose: Array) -> Array | None:
    """The pose with exact right angles, if it is just off them."""
    squared = pose.copy()
    squared[:3, :3] = np.rint(pose[:3, :3])
    turned = not np.array_equal(squared[:3, :3], np.eye(3))
    return squared if turned and 1e-9 < np.abs(squared - pose).max() < 0.005 else None


def _table_with_exact_angles(table: Table) -> tuple[Table, list[str]]:
    """The table with its rounded angles made exact, and a phrase for each of them."""
    rows, rounded = [], []
    for row in table.rows:
        angles = {"alpha": row.alpha, "theta": row.theta}
        for key, angle in angles.items():
            if table.angle_unit == "rad" and (exact := rounded_from(angle)):
                angles[key] = exact
                rounded.append(f"{row.name}'s {key} = {angle:.10g} (a rounded {number_text(exact, 'rad', True)})")
        rows.append(replace(row, alpha=angles["alpha"], theta=angles["theta"]))
    table = replace(table, rows=tuple(rows))
    if (base := _squared(table.base)) is not None:
        table = replace(table, base=base)
        rounded.append("the base's rpy")
    if table.tool and (pose := _squared(table.tool.pose)) is not None:
        table = replace(table, tool=replace(table.tool, pose=pose))
        rounded.append("the tool's rpy")
    return table, rounded


def _joints_with_exact_angles(joints: Sequence[Joint]) -> tuple[list[Joint], list[str]]:
    exact, rounded = [], []
    for joint in joints:
        if (origin := _squared(joint.origin)) is not None:
            joint = replace(joint, origin=origin)
            rounded.append(f"{joint.name}'s rpy")
        exact.append(joint)
    return exact, rounded


def _rounded_angles(source: Source) -> Iterator[str]:
    """One line for all of them, with the error that they make together."""
    robot, tree = source.robot, tree_of(source.robot)
    if source.table:
        table, rounded = _table_with_exact_angles(source.table)
        exact = robot_from_table(table, robot.tip)
    else:
        joints, rounded = _joints_with_exact_angles(tree.joints)
        exact = Robot(robot.name, joints, tree.roots, robot.tip)
    if not rounded:
        return
    distance, angle = greatest_difference(robot, exact)
    if distance >= _LEAST_DISTANCE or angle >= _LEAST_ANGLE:
        error = f"{1000.0 * distance:.3g} mm and {angle:.2g} rad"
        yield f"angles that look rounded put the tool off by up to {error}: {listed(rounded, 2)}"


def _limits(joint: Joint, angle_unit: str) -> Iterator[str]:
    lower, upper = joint.limits
    widest = max(abs(lower), abs(upper))
    if lower == upper and joint.mimic is None:
        yield f"joint {joint.name!r}: its limits are equal, so it cannot move"
    elif not joint.slides and angle_unit == "rad" and 20.0 <= widest <= 720.0:
        yield f"joint {joint.name!r}: a limit of {widest:g} radians looks like degrees"
    elif not joint.slides and angle_unit == "deg" and 0.0 < widest < math.radians(math.tau + 0.01):
        yield f"joint {joint.name!r}: a limit of {math.degrees(widest):g} degrees looks like radians"


def _proportions(source: Source) -> Iterator[str]:
    robot, table = source.robot, source.table
    tip = frame_poses(robot, sample_configurations(robot, 20))[robot.tip]
    distance = float(np.linalg.norm(tip[:, :3, 3], axis=1).max())
    if table and (distance > 30.0 or 1e-9 < distance < 0.01):
        yield f"the tool gets about {distance:.3g} m from the base; is the length unit really {table.length_unit}?"
    if table and table.convention == "modified" and (table.rows[0].a or table.rows[0].alpha):
        yield "the first row has an a or alpha, which is rare in modified DH; is the table in standard DH?"


def _mimics_off_the_chain(robot: Robot) -> Iterator[str]:
    """IK heeds only the limits of joints on the way to the tip."""
    tree = tree_of(robot)
    on_chain = set(tree.lineage(robot.tip))
    driving = {tree.drive[joint.name].joint for joint in on_chain if joint.moves}
    for name, drive in tree.drive.items():
        joint = tree.by_name[name]
        if joint.mimic and drive.multiplier and joint not in on_chain and drive.joint in driving:
            (low, high), (lower, upper) = source_range(joint, drive), tree.by_name[drive.joint].limits
            if low > lower + 1e-9 or high < upper - 1e-9:
                yield (
                    f"joint {name!r} mimics {drive.joint!r}, and is within its own limits only while that is in "
                    f"[{low:.4g}, {high:.4g}]. It is not on the way to {robot.tip}, so IK does not heed that"
                )


def joints_out_of_order(robot: Robot) -> Iterator[str]:
    if not tree_of(robot).is_in_chain_order:
        yield (
            "the file does not list its joints from base to tip, and bare numbers follow the file: "
            f"{listed(robot.joint_names, 12)}. Give them by name, as NAME=VALUE or in a dictionary"
        )


def find_slips(source: Source) -> list[str]:
    robot, table = source.robot, source.table
    slips = [*(_angles_in_the_wrong_unit(table) if table else ()), *_rounded_angles(source)]
    for joint in tree_of(robot).joints:
        slips += _limits(joint, table.angle_unit if table else "rad")
    return slips + [*_proportions(source), *_mimics_off_the_chain(robot), *joints_out_of_order(robot)]
