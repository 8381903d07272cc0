"""Writing a robot in another format or DH convention.

There are three formats. "yaml" is our robot file, which holds a whole DH table with its base, tool and branches. A
"plain table", in CSV or Markdown, holds only the rows of one chain. "urdf" holds any tree of joints. The text is read
back and compared with the original by forward kinematics before anything reaches the disk.
"""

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
from .robot.dh import FixedFrame, Table
from .robot.joint import IDENTITY, Joint
from .robot.model import Robot, derive_table, table_of, tree_of
from .robot.survey import frame_poses, sample_configurations
from .show.description import generated_urdf

# How far an entry of a written pose or a limit may be off, in metres or radians. Rounding stays far below this.
TOLERANCE = 1e-9
# A wrong parameter shows at nearly every configuration, so a few random ones verify a file.
_VERIFYING_SAMPLES = 32
# It takes many more to come near the largest effect of snapping, and few to see whether it has any.
_SNAP_REPORT_SAMPLES = 2000
_SNAP_DETECTION_SAMPLES = 8
# In metres or radians. A smaller effect of snapping is rounding.
_LEAST_SNAP_EFFECT = 1e-13
_FORMAT_BY_SUFFIX = {
    **dict.fromkeys((".yaml", ".yml"), "yaml"),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".md", ".markdown"), "plain table"),
    **dict.fromkeys((".urdf", ".xacro", ".xml"), "urdf"),
}
# The encoding in an XML declaration, as in <?xml version="1.0" encoding="latin-1"?>.
_DECLARED_ENCODING = re.compile(r"""(?P<before><\?xml[^>]*)\sencoding=["'][^"']*["']""")


def output_format(path: Path) -> str:
    """Return the format that the name of a file asks for, or refuse the name."""
    if path.suffix.lower() not in _FORMAT_BY_SUFFIX:
        raise KinematicsError(f"{path}: the name of what is written must end in one of {listed(_FORMAT_BY_SUFFIX)}")
    return _FORMAT_BY_SUFFIX[path.suffix.lower()]


def _spell_for_load_robot(option: str, value: str) -> str:
    """Finish an error's "give ...". `convert_robot` has no loading options, and its `convention` is the result's."""
    return f"{in_python(option, value)} in load_robot, and convert that robot"


def _is_parallelogram_arm(robot: Robot) -> bool:
    """Whether a robot's branches are only side links, as on a palletiser.

    The chain to the tip then has mimic joints, and every independent joint of the robot drives that chain.
    """
    tree = tree_of(robot)
    has_mimic_on_chain = any(joint.moves and joint.mimic for joint in tree.lineage(robot.tip))
    return has_mimic_on_chain and set(tree.driving_joints(robot.tip)) == set(robot.joint_names)


def _refuse_branched_urdf(source: Source) -> None:
    tree = tree_of(source.robot)
    has_floating_joint = len(tree.roots) > 1
    is_branched_urdf = bool(source.urdf) and len(tree.leaves) > 1
    if has_floating_joint or (is_branched_urdf and not _is_parallelogram_arm(source.robot)):
        raise KinematicsError(
            f"a DH table holds one chain of this URDF; choose its end with --tip: {listed(tree.leaves)}"
        )


def _is_fixed_beyond_tip(robot: Robot, frame: str) -> bool:
    towards_base, away_from_base = tree_of(robot).path(robot.tip, frame)
    is_beyond_tip = not towards_base and bool(away_from_base)
    return is_beyond_tip and not any(joint.moves for joint in away_from_base)


def _frames_before_moving_joints(robot: Robot) -> set[str]:
    tree = tree_of(robot)
    frames: set[str] = set()
    for moving in tree.joints:
        if moving.moves:
            frames.update(joint.parent for joint in tree.lineage(moving.child))
    return frames


def _frames_to_keep(source: Source, file_format: str) -> list[str]:
    """Return the frames besides the tip that a derived DH table must have, with their names and poses."""
    leaves = tree_of(source.robot).leaves
    fixed = [row.frame for row in source.table.rows if row.kind == "fixed"] if source.table else []
    if file_format == "yaml":
        return [*fixed, *leaves]
    # A plain table has no branches, so it can keep only the fixed frames after the last joint. It ends at the tip, so
    # it cannot keep a frame beyond that, such as a calibration's marker.
    # The end of any other branch stays in the list, so that the writer of the table refuses to lose it.
    before_joints = _frames_before_moving_joints(source.robot)
    fixed = [frame for frame in fixed if frame not in before_joints]
    return [frame for frame in (*fixed, *leaves) if not _is_fixed_beyond_tip(source.robot, frame)]


def _fits_a_plain_table(table: Table) -> bool:
    has_beta = any(row.beta for row in table.rows)
    return not table.fixed_frames and not has_beta and np.array_equal(table.base, IDENTITY)


def _can_be_written_as_it_is(table: Table, robot: Robot, file_format: str, convention: str, chain_only: bool) -> bool:
    if table.convention != convention or table.tip != robot.tip:
        return False
    has_branches = len(tree_of(robot).leaves) > 1
    if chain_only and has_branches:
        return False
    return file_format == "yaml" or _fits_a_plain_table(table)


def _dh_table_to_write(source: Source, file_format: str, convention: str, chain_only: bool) -> Table:
    """Return the source's own DH table if that will do, and else derive one from the robot's axes."""
    table = source.table
    if table and _can_be_written_as_it_is(table, source.robot, file_format, convention, chain_only):
        return table
    kept_frames = []
    if not chain_only:
        _refuse_branched_urdf(source)
        kept_frames = _frames_to_keep(source, file_format)
    # Only YAML has a place for a base and a tool. In a plain table they become fixed rows.
    derived = derive_table(source.robot, convention, kept_frames, offsets=file_format == "yaml")
    if table:
        return replace(derived, length_unit=table.length_unit, angle_unit=table.angle_unit)
    return derived


def _has_same_limits(joint: Joint, other: Joint) -> bool:
    # The relative tolerance is for a huge limit, which a change of unit rounds by more than TOLERANCE.
    return np.allclose([*joint.limits, joint.velocity], [*other.limits, other.velocity], rtol=1e-12, atol=TOLERANCE)


def _verify_joints(original: Robot, read_back: Robot) -> None:
    original_joints = tree_of(original).by_name
    for joint in tree_of(read_back).joints:
        if not joint.moves:
            continue
        if joint.name not in original_joints or not _has_same_limits(joint, original_joints[joint.name]):
            raise KinematicsError(f"the name or limits of joint {joint.name!r} would change; nothing was written")


def _verify_poses(original: Robot, read_back: Source) -> None:
    q = sample_configurations(original, _VERIFYING_SAMPLES)
    # The new file may have fewer joints, or have them in another order.
    columns = [original.joint_names.index(name) for name in read_back.robot.joint_names]
    before = frame_poses(original, q)
    after = frame_poses(read_back.robot, q[:, columns])
    frames_in_file = read_back.table.named_frames if read_back.table else read_back.robot.frames
    for frame in [original.tip, original.base_frame, *(frame for frame in frames_in_file if frame in before)]:
        error = np.abs(after[frame] - before[frame]).max() if frame in after else np.inf
        if np.isnan(error) or error > TOLERANCE:
            raise KinematicsError(
                f"frame {frame!r} would be off by {error:.2g}, more than {TOLERANCE}; nothing was written"
            )


def _text_to_write(source: Source, path: Path, convention: str | None, chain_only: bool) -> str:
    file_format = output_format(path)
    if file_format == "urdf":
        # The user's own URDF goes through whole, with its meshes. It is written in UTF-8, whatever it was read in.
        urdf = source.urdf or generated_urdf(source.robot)
        return _DECLARED_ENCODING.sub(r"\g<before>", urdf, count=1)
    table = _dh_table_to_write(source, file_format, read_choice("convention", convention or "modified"), chain_only)
    return robot_file_text(table) if file_format == "yaml" else table_text(table, path.suffix.lower())


def _read_back(text: str, path: Path) -> Source:
    try:
        if output_format(path) == "urdf":
            return read_urdf(text, Options())
        return read_text(tidy_text(text), path, Options())
    except KinematicsError as error:
        raise KinematicsError(f"{path} could not be read back, so it was not written: {error}") from None


def _differences(original: Robot, read_back: Robot) -> list[str]:
    notes = []
    if lost := [frame for frame in original.frames if frame not in read_back.frames]:
        notes.append(f"these frames are not DH frames of the new table, and are not in it: {listed(lost)}")
    if read_back.joint_names != original.joint_names:
        notes.append(f"the joints are now, in order: {listed(read_back.joint_names)}")
    if read_back.tip != original.tip:
        notes.append(f"URDF does not mark a tip; load it with the option tip={original.tip}")
    return notes


def write_source(source: Source, path: Path, convention: str | None, *, chain_only: bool, overwrite: bool) -> list[str]:
    """Verify and write a robot. Return notes on how the result differs from the source.

    With `chain_only`, a DH result has only the chain to the tip.
    """
    text = _text_to_write(source, path, convention, chain_only)
    read_back = _read_back(text, path)
    _verify_joints(source.robot, read_back.robot)
    _verify_poses(source.robot, read_back)
    write_whole(path, text.encode(), overwrite)
    return _differences(source.robot, read_back.robot)


def write_calibrated(original: Source, corrected: Robot, marker: str, path: Path, overwrite: bool) -> list[str]:
    """Write a corrected robot in the form of its original: the same DH table, or the same URDF text. Return notes."""
    table = table_of(corrected)
    urdf = None
    if original.urdf and output_format(path) == "urdf":
        urdf = edited_urdf(original.urdf, original.robot, corrected)
    elif table is None:
        # A URDF is to be written as YAML. Derive the table of the chain to its tip, and fix the marker to that tip.
        tip_T_marker = corrected.fk(corrected.neutral, marker, corrected.tip)
        table = replace(derive_table(corrected, "modified"), frames=(FixedFrame(marker, tip_T_marker, corrected.tip),))
    convention = table.convention if table else None
    notes = write_source(Source(corrected, table, urdf), path, convention, chain_only=False, overwrite=overwrite)
    if original.values:
        notes.append(f"these symbols are written as their numbers: {listed(original.values)}")
    return notes


def snap_source(source: Source) -> tuple[Source, str]:
    """Return the source with its rounded angles made exact, and a sentence on how far that moves the tool."""
    exact = snapped(source)
    distance, angle = greatest_difference(source.robot, exact.robot, _SNAP_REPORT_SAMPLES)
    most = f"{1000.0 * distance:.3g} mm and {angle:.2g} rad"
    return exact, f"snapping moves the tool by at most {most}, over {_SNAP_REPORT_SAMPLES} configurations"


def would_snap(source: Source) -> bool:
    """Whether snapping would move the tool at all."""
    distance, angle = greatest_difference(source.robot, snapped(source).robot, _SNAP_DETECTION_SAMPLES)
    return distance > _LEAST_SNAP_EFFECT or angle > _LEAST_SNAP_EFFECT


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
        # A Robot is immutable, so one with another tip must be built anew.
        tree = tree_of(source)
        loaded = Source(Robot(source.name, tree.joints, tree.roots, tip or source.tip))
    else:
        loaded = read_source(source, Options(tip=tip, spell=_spell_for_load_robot))
    issue_warnings(loaded.warnings)
    if snap:
        loaded, report = snap_source(loaded)
        issue_warnings([report])
    write_source(loaded, as_path(destination), convention, chain_only=bool(tip), overwrite=overwrite)
