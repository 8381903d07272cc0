"""Warn of likely mistakes in a robot that loads, such as degrees for radians. This is the advice of `rmc check`.

The mistakes are only reported: the numbers stay as they were written. The bounds on what is plausible are rules of
thumb.
"""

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
from .exact_angles import EXACT_WITHIN, nearest_right_angles, rounded_from
from .notation.units import SCALE, number_text
from .rounding import greatest_difference
from .source import Source

# A rounded angle is not worth a warning if it moves the tool by less than 0.01 mm, and turns it by less than what
# would move the end of a 100 mm gripper that far.
_LEAST_DISTANCE = 1e-5
_LEAST_ANGLE = 1e-4
# A rotation this close to right angles was rounded from them. Rounding to two decimals, as in 3.14, errs by no more.
_ROUNDED_ROTATION_WITHIN = 0.005
# A full turn in radians, with room for rounding it up.
_FULL_TURN = math.tau + 0.01
# A limit in this range is common in degrees, and would be more than three turns in radians.
_SMALLEST_LIMIT_IN_DEGREES, _LARGEST_LIMIT_IN_DEGREES = 20.0, 720.0
# Arms reach between these distances, in metres. Mistaking millimetres for metres, or the reverse, leaves the range.
_SHORTEST_REACH, _LONGEST_REACH = 0.01, 30.0
_REACH_SAMPLES = 20


def _looks_like_radians(number: float) -> bool:
    """Return whether a number is a rounded multiple of pi/4, such as 1.57. Below 1 it could be a small angle."""
    exact = rounded_from(number)
    return exact is not None and abs(exact) > 1.0


def _angles_in_the_wrong_unit(table: Table) -> Iterator[str]:
    for row in table.rows:
        for key, angle in (("alpha", row.alpha), ("theta", row.theta)):
            written = angle / SCALE[table.angle_unit]
            place = f"joint {row.name!r}: {key} = {written:.10g}"
            if table.angle_unit == "deg" and _looks_like_radians(written):
                yield f"{place} degrees looks like radians"
            elif table.angle_unit == "rad" and abs(angle) > _FULL_TURN:
                yield f"{place} radians is more than a full turn, and looks like degrees"


def _with_right_angles(pose: Array) -> Array | None:
    """Return a 4x4 pose with exact right angles if it has rounded ones, and else None."""
    rotation, error = nearest_right_angles(pose[:3, :3])
    # A rotation near the identity has small angles, as from a calibration, and no right angle.
    if np.array_equal(rotation, np.eye(3)) or not EXACT_WITHIN < error < _ROUNDED_ROTATION_WITHIN:
        return None
    exact = pose.copy()
    exact[:3, :3] = rotation
    return exact


def _table_with_exact_angles(table: Table) -> tuple[Table, list[str]]:
    """Return the table with its rounded angles made exact, and a phrase that names each of them."""
    rows, rounded = [], []
    for row in table.rows:
        angles = {"alpha": row.alpha, "theta": row.theta}
        for key, angle in angles.items():
            if table.angle_unit == "rad" and (exact := rounded_from(angle)):
                angles[key] = exact
                rounded.append(f"{row.name}'s {key} = {angle:.10g} (a rounded {number_text(exact, 'rad', True)})")
        rows.append(replace(row, alpha=angles["alpha"], theta=angles["theta"]))
    table = replace(table, rows=tuple(rows))
    if (base := _with_right_angles(table.base)) is not None:
        table = replace(table, base=base)
        rounded.append("the base's rpy")
    if table.tool and (pose := _with_right_angles(table.tool.pose)) is not None:
        table = replace(table, tool=replace(table.tool, pose=pose))
        rounded.append("the tool's rpy")
    return table, rounded


def _joints_with_exact_angles(joints: Sequence[Joint]) -> tuple[list[Joint], list[str]]:
    """Return the joints with the rounded right angles of their origins made exact, and a phrase that names each."""
    exact, rounded = [], []
    for joint in joints:
        if (origin := _with_right_angles(joint.origin)) is not None:
            joint = replace(joint, origin=origin)
            rounded.append(f"{joint.name}'s rpy")
        exact.append(joint)
    return exact, rounded


def _rounded_angles(source: Source) -> Iterator[str]:
    """Yield one warning for all the rounded angles, with the error that they make together at the tip."""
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


def _implausible_limits(joint: Joint, angle_unit: str) -> Iterator[str]:
    """Yield a warning if a joint's limits are equal, or seem not to be in the `angle_unit` that the file states."""
    lower, upper = joint.limits
    if lower == upper and joint.mimic is None:
        yield f"joint {joint.name!r}: its limits are equal, so it cannot move"
        return
    if joint.slides:
        return
    widest = max(abs(lower), abs(upper))
    if angle_unit == "rad" and _SMALLEST_LIMIT_IN_DEGREES <= widest <= _LARGEST_LIMIT_IN_DEGREES:
        yield f"joint {joint.name!r}: a limit of {widest:g} radians looks like degrees"
    elif angle_unit == "deg" and 0.0 < widest < math.radians(_FULL_TURN):
        yield f"joint {joint.name!r}: a limit of {math.degrees(widest):g} degrees looks like radians"


def _implausible_reach(robot: Robot, length_unit: str) -> Iterator[str]:
    tip_poses = frame_poses(robot, sample_configurations(robot, _REACH_SAMPLES))[robot.tip]
    reach = float(np.linalg.norm(tip_poses[:, :3, 3], axis=1).max())
    # A reach of 0, as of a bare wrist, is the same in any unit.
    if reach > _LONGEST_REACH or EXACT_WITHIN < reach < _SHORTEST_REACH:
        yield f"the tool gets about {reach:.3g} m from the base; is the length unit really {length_unit}?"


def _implausible_convention(table: Table) -> Iterator[str]:
    """In modified DH, frame 0 is usually put on the first joint's axis, which makes a_0 and alpha_0 both 0."""
    if table.convention == "modified" and (table.rows[0].a or table.rows[0].alpha):
        yield "the first row has an a or alpha, which is rare in modified DH; is the table in standard DH?"


def _mimics_off_the_chain(robot: Robot) -> Iterator[str]:
    """Yield a warning for each mimic joint that IK can drive past its limits, since it is off the chain to the tip."""
    tree = tree_of(robot)
    chain = set(tree.lineage(robot.tip))
    moved_by_ik = {tree.drive[joint.name].joint for joint in chain if joint.moves}
    for name, drive in tree.drive.items():
        joint = tree.by_name[name]
        follows_ik = joint.mimic and drive.multiplier != 0.0 and drive.joint in moved_by_ik
        if joint in chain or not follows_ik:
            continue
        # The mimic is within its limits while the joint that drives it is in [low, high].
        low, high = source_range(joint, drive)
        lower, upper = tree.by_name[drive.joint].limits
        if low > lower + EXACT_WITHIN or high < upper - EXACT_WITHIN:
            yield (
                f"joint {name!r} mimics {drive.joint!r}, and is within its own limits only while that is in "
                f"[{low:.4g}, {high:.4g}]. It is not on the way to {robot.tip}, so IK does not heed that"
            )


def joints_out_of_order(robot: Robot) -> Iterator[str]:
    """Yield a warning if the order of the joint vector, which is the file's, is not from base to tip."""
    if not tree_of(robot).is_in_chain_order:
        yield (
            "the file does not list its joints from base to tip, and bare numbers follow the file: "
            f"{listed(robot.joint_names, 12)}. Give them by name, as NAME=VALUE or in a dictionary"
        )


def find_slips(source: Source) -> list[str]:
    """Return a warning for each likely mistake."""
    robot, table = source.robot, source.table
    slips: list[str] = []
    if table:
        slips += _angles_in_the_wrong_unit(table)
    slips += _rounded_angles(source)
    for joint in tree_of(robot).joints:
        slips += _implausible_limits(joint, table.angle_unit if table else "rad")
    if table:
        slips += _implausible_reach(robot, table.length_unit)
        slips += _implausible_convention(table)
    slips += _mimics_off_the_chain(robot)
    slips += joints_out_of_order(robot)
    return slips
