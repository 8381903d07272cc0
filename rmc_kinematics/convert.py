"""Writing a robot in another format or convention, verified before anything reaches the disk."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from .errors import KinematicsError, listed
from .formats.files import tidy_text, write_whole
from .formats.notation.units import read_choice
from .formats.options import Options
from .formats.robot_file.writer import robot_file_text
from .formats.rounding import greatest_difference, snapped
from .formats.source import Source
from .formats.spelling import in_python
from .formats.table_writer import table_text
from .formats.urdf.editing import edited_urdf
from .formats.urdf.reader import read_urdf
from .load import PathLike, as_path, issue_warnings, read_source, read_text
from .robot.dh import Table, Tool
from .robot.joint import IDENTITY, Joint
from .robot.model import Robot, derive_table, table_of, tree_of
from .robot.survey import frame_poses, sample_configurations
from .show.description import generated_urdf

TOLERANCE = 1e-9
_SNAP_SAMPLES = 2000
WRITTEN = {
    **dict.fromkeys((".yaml", ".yml"), "yaml"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".md", ".markdown"), "table"),
    **dict.fromkeys((".urdf", ".xacro", ".xml"), "urdf"),
}


def written_format(path: Path) -> str:
    if path.suffix.lower() not in WRITTEN:
        raise KinematicsError(f"{path}: the name of what is written must end in one of {listed(WRITTEN)}")
    return WRITTEN[path.suffix.lower()]


def _spell_for_load_robot(option: str, value: str) -> str:
    """`convert_robot` takes no options for loading, and its own `convention` is that of the result."""
    return f"{in_python(option, value)} in load_robot, and convert that robot"


def _is_one_linkage(robot: Robot) -> bool:
    """As in a palletiser with side links: the chain to the tip has mimics, and every independent joint moves it."""
    tree = tree_of(robot)
    moving = [joint for joint in tree.lineage(robot.tip) if joint.moves]
    motors = {tree.drive[joint.name].joint for joint in moving}
    return any(joint.mimic for joint in moving) and motors == set(robot.joint_names)


def _is_beyond_tip(robot: Robot, frame: str) -> bool:
    """Whether a frame is fixed to the tip, further out."""
    to_tip, from_tip = tree_of(robot).path(robot.tip, frame)
    return not to_tip and bool(from_tip) and not any(joint.moves for joint in from_tip)


def _kept_frames(source: Source, kind: str, chain_only: bool) -> list[str]:
    """The frames besides the tip that must come through with their names and poses."""
    tree = tree_of(source.robot)
    if chain_only:
        return []
    if len(tree.roots) > 1 or (source.urdf and len(tree.leaves) > 1 and not _is_one_linkage(source.robot)):
        raise KinematicsError(
            f"a DH table holds one chain of this URDF; choose its end with --tip: {listed(tree.leaves)}"
        )
    fixed = [row.frame for row in source.table.rows if row.kind == "fixed"] if source.table else []
    if kind == "table":
        # A table has no branches, so of its fixed frames it can keep those after the last joint.
        carrying = {joint.parent for moving in tree.joints if moving.moves for joint in tree.lineage(moving.child)}
        fixed = [frame for frame in fixed if frame not in carrying]
        # Its tip is its last row, so it cannot keep a frame beyond that, such as a calibration's marker.
        return [frame for frame in (*fixed, *tree.leaves) if not _is_beyond_tip(source.robot, frame)]
    return [*fixed, *tree.leaves]


def _has_only_dh_columns(table: Table) -> bool:
    has_beta = any(row.beta for row in table.rows)
    return not table.fixed_frames and not has_beta and np.array_equal(table.base, IDENTITY)


def _table_for(source: Source, kind: str, convention: str, chain_only: bool) -> Table:
    table = source.table
    if table and table.convention == convention and table.tip == source.robot.tip:
        whole = not chain_only or len(tree_of(source.robot).leaves) == 1
        if whole and (kind == "yaml" or _has_only_dh_columns(table)):
            return table
    derived = derive_table(source.robot, convention, _kept_frames(source, kind, chain_only), offsets=kind == "yaml")
    return replace(derived, length_unit=table.length_unit, angle_unit=table.angle_unit) if table else derived


def _has_same_limits(joint: Joint, other: Joint) -> bool:
    return np.allclose([*joint.limits, joint.velocity], [*other.limits, other.velocity], rtol=1e-12, atol=TOLERANCE)


def _verify(original: Robot, written: Source) -> None:
    """Refuse unless what was written, read back, has the original's limits and moves as the original does."""
    copy, joints = written.robot, tree_of(original).by_name
    for joint in tree_of(copy).joints:
        twin = joints.get(joint.name)
        if joint.moves and not (twin and _has_same_limits(joint, twin)):
            raise KinematicsError(f"the name or limits of joint {joint.name!r} would change; nothing was written")
    q = sample_configurations(original, 32)
    places = {name: index for index, name in enumerate(original.joint_names)}
    before, after = frame_poses(original, q), frame_poses(copy, q[:, [places[name] for name in copy.joint_names]])
    named = written.table.named_frames if written.table else copy.frames
    for frame in [original.tip, original.base_frame, *(frame for frame in named if frame in before)]:
        error = np.abs(after[frame] - before[frame]).max() if frame in after else np.inf
        if not error <= TOLERANCE:
            raise KinematicsError(
                f"frame {frame!r} would be off by {error:.2g}, more than {TOLERANCE}; nothing was written"
            )


def write_source(source: Source, path: Path, convention: str | None, chain_only: bool, overwrite: bool) -> list[str]:
    """Write and verify. Returns notes on how the result differs from the source."""
    robot, suffix = source.robot, path.suffix.lower()
    kind = written_format(path)
    if kind == "urdf":
        # The user's own URDF goes through whole, with its meshes. It is written in UTF-8, whatever it was read in.
        urdf = source.urdf or generated_urdf(robot)
        text = re.sub(r"""(<\?xml[^>]*)\sencoding=["'][^"']*["']""", r"\1", urdf, count=1)
    else:
        table = _table_for(source, kind, read_choice("convention", convention or "modified"), chain_only)
        text = robot_file_text(table) if kind == "yaml" else table_text(table, suffix)
    try:
        written = read_urdf(text, Options()) if kind == "urdf" else read_text(tidy_text(text), path, Options())
    except KinematicsError as error:
        raise KinematicsError(f"{path} could not be read back, so it was not written: {error}") from None
    _verify(robot, written)
    write_whole(path, text.encode(), overwrite)

    notes = []
    if gone := [frame for frame in robot.frames if frame not in written.robot.frames]:
        notes.append(f"these frames are not DH frames of the new table, and are not in it: {listed(gone)}")
    if written.robot.joint_names != robot.joint_names:
        notes.append(f"the joints are now, in order: {listed(written.robot.joint_names)}")
    if written.robot.tip != robot.tip:
        notes.append(f"URDF does not mark a tip; load it with the option tip={robot.tip}")
    return notes


def write_calibrated(original: Source, corrected: Robot, marker: str, path: Path, overwrite: bool) -> list[str]:
    """Write a corrected robot in the terms of its original: the same table, or the same URDF text. Returns notes.

    Of a URDF that is to be written as YAML, that leaves the chain to the tip, with the frame `marker`.
    """
    table, urdf = table_of(corrected), None
    if original.urdf and written_format(path) == "urdf":
        urdf = edited_urdf(original.urdf, original.robot, corrected)
    elif table is None:
        marker_frame = Tool(marker, corrected.fk(corrected.neutral, marker, corrected.tip), corrected.tip)
        table = replace(derive_table(corrected, "modified"), frames=(marker_frame,))
    notes = write_source(Source(corrected, table, urdf), path, table.convention if table else None, False, overwrite)
    if original.values:
        notes.append(f"these symbols are written as their numbers: {listed(original.values)}")
    return notes


def snap_source(source: Source) -> tuple[Source, str]:
    """The source with its rounded angles made exact, and a report of what that does."""
    exact = snapped(source)
    distance, angle = greatest_difference(source.robot, exact.robot, _SNAP_SAMPLES)
    most = f"{1000.0 * distance:.3g} mm and {angle:.2g} rad"
    return exact, f"snapping moves the tool by at most {most}, over {_SNAP_SAMPLES} configurations"


def would_snap(source: Source) -> bool:
    return max(greatest_difference(source.robot, snapped(source).robot, 8)) > 1e-13


def convert_robot(
    source: Robot | PathLike,
    destination: PathLike,
    *,
    convention: str = "modified",
    tip: str | None = None,
    overwrite: bool = False,
    snap: bool = False,
) -> None:
    """Write a robot as YAML, a table or URDF, by the ending of `destination`. `convention` is that of the result.

    `source` is a `Robot`, a shipped robot's name or a file. With `tip`, a DH result holds only the chain to that frame.
    `snap` makes angles exact that are evidently rounded, and a warning says how far that moves the tool.
    """
    if isinstance(source, Robot):
        tree = tree_of(source)
        read = Source(Robot(source.name, tree.joints, tree.roots, tip or source.tip))
    else:
        read = read_source(source, Options(tip=tip, spell=_spell_for_load_robot))
    issue_warnings(read.warnings)
    if snap:
        read, report = snap_source(read)
        issue_warnings([report])
    write_source(read, as_path(destination), convention, bool(tip), overwrite)
