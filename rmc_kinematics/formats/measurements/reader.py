"""Reading files of samples: for a calibration, and as a log of joint values."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...calibration.arguments import MAX_SAMPLES, with_touches
from ...calibration.interpretation import EITHER_DIRECTION, PoseDirection
from ...calibration.measurements import Measurements
from ...calibration.units import ANGLE_UNIT_NAMES, LENGTH_UNIT_NAMES, joint_conversions, position_units
from ...calibration.wording import counted
from ...compute.arrays import Array
from ...errors import KinematicsError, listed, quoted
from ...robot.model import Robot
from ..notation.units import SCALE
from ..source import LimitError, SourceError
from .headings import PoseColumns, label_column
from .layout import Layout, driving_joints, find_layout, measured_columns
from .rotations import check_rotations, rotation_conversions, split_transforms
from .sheet import Sheet, read_columns, read_sheet

# The kinds of number in a file, each with the units that it may be in.
_UNITS_OF = {
    "joint angles": ANGLE_UNIT_NAMES,
    "joint lengths": LENGTH_UNIT_NAMES,
    "positions": LENGTH_UNIT_NAMES,
    "angles": ANGLE_UNIT_NAMES,
}


@dataclass(frozen=True)
class SampleOptions:
    """What the user says of a file of samples. `units` goes by the kind of number, as in {"positions": "mm"}."""

    units: dict[str, str]
    header: str | None = None
    measured: str | None = None
    rotation: str | None = None
    is_inverse: bool | None = None
    spacing: float | None = None


@dataclass(frozen=True, eq=False)
class _File:
    """The rows that have all their numbers. `units` has those that the file or the user states."""

    path: Path
    lines: list[int]
    joints: Array
    pose_columns: PoseColumns | None
    positions: Array
    rotations: Array
    labels: list[str]
    units: dict[str, str]
    notes: list[str]


@contextmanager
def _in_file(path: Path) -> Iterator[None]:
    try:
        yield
    except KinematicsError as error:
        raise KinematicsError(f"{path}: {error}") from None


def _kinds_of_columns(robot: Robot, layout: Layout, pose: PoseColumns | None) -> dict[int, str | None]:
    """The columns to read, in order: the joints, the position, the rotation. Each has its kind of number, if any."""
    types = dict(zip(robot.joint_names, robot.joint_types))
    kinds: dict[int, str | None] = {
        column: "joint lengths" if types[name] == "prismatic" else "joint angles"
        for name, column in layout.joints.items()
    }
    if pose:
        kinds.update(dict.fromkeys(pose.position, "positions"))
        kinds.update(dict.fromkeys(pose.rotation, "angles" if pose.form == "angles" else None))
    return kinds


def _numbers_and_units(
    sheet: Sheet, layout: Layout, kinds: dict[int, str | None], given: dict[str, str]
) -> tuple[Array, dict[str, str]]:
    """Columns of one kind are brought to one unit. One that states none has that of the others."""
    labels = [heading.text for heading in layout.headings]
    numbers, units_in_cells = read_columns(sheet, list(kinds), labels)
    stated: dict[str, dict[int, str]] = {kind: {} for kind in _UNITS_OF}
    for index, (column, kind) in enumerate(kinds.items()):
        own = list(dict.fromkeys(filter(None, (layout.headings[column].unit, units_in_cells[index]))))
        if kind and own:
            unit = own.pop()
            if own or unit not in _UNITS_OF[kind] or given.get(kind, unit) != unit:
                other = own.pop() if own else given.get(kind) or " or ".join(_UNITS_OF[kind])
                raise KinematicsError(f"the column {quoted(labels[column])} is in {unit}, where {other} is expected")
            stated[kind][index] = unit
    units = dict(given)
    for kind, by_index in stated.items():
        if len(set(by_index.values())) > 1 and len(by_index) < list(kinds.values()).count(kind):
            raise KinematicsError(f"the {kind} are in several units, so each of their columns must state its own")
        for index, unit in by_index.items():
            numbers[:, index] *= SCALE[unit] / SCALE[units.setdefault(kind, unit)]
    return numbers, units


def _unread_notes(sheet: Sheet, layout: Layout, used: Sequence[int]) -> list[str]:
    notes = []
    if columns := [each.text[:40] for index, each in enumerate(layout.headings) if index not in used and each.text]:
        notes.append(f"Columns not used: {listed(columns, 8)}.")
    if lines := sheet.unread if layout.has_header else sheet.above + sheet.unread:
        notes.append(f"Lines not read, since they are no samples: {listed((str(line.number) for line in lines), 20)}.")
    return notes


def _read_file(path: Path, robot: Robot, options: SampleOptions) -> _File:
    sheet = read_sheet(path)
    layout = find_layout(sheet, robot, robot.tip, driving_joints(robot, robot.tip), options.header, takes_poses=True)
    pose, notes = measured_columns(layout, options.measured)
    if pose and options.rotation == "none" and pose.form != "transform":
        pose = PoseColumns(pose.name, pose.position)
    kinds = _kinds_of_columns(robot, layout, pose)
    numbers, units = _numbers_and_units(sheet, layout, kinds, options.units)
    label = None if pose else label_column(layout.headings)
    notes = layout.notes + notes + _unread_notes(sheet, layout, [*kinds, -1 if label is None else label])

    is_whole = np.isfinite(numbers.sum(axis=1))
    rows = [row for row, has_all in zip(sheet.rows, is_whole) if has_all]
    if gaps := [str(row.number) for row, has_all in zip(sheet.rows, is_whole) if not has_all]:
        notes.append(f"Lines of {path.name} left out, since they lack a number: {listed(gaps, 20)}.")
    if not rows:
        raise KinematicsError("none of its rows has all the numbers that are needed")
    joint_count, lines = len(layout.joints), [row.number for row in rows]
    joints, positions, rotations = np.split(numbers[is_whole], [joint_count, joint_count + 3], axis=1)
    if pose and pose.form == "transform":
        positions, rotations = split_transforms(numbers[is_whole, joint_count:])
    check_rotations(rotations, lines)
    labels = [] if label is None else [row.cell(label) for row in rows]
    if "" in labels:
        raise SourceError(lines[labels.index("")], "it does not say which point was touched")
    return _File(path, lines, joints, pose, positions, rotations, labels, units, notes)


def _require_alike(files: Sequence[_File]) -> None:
    def description(file: _File) -> str:
        pose = file.pose_columns
        content = "joints alone" if pose is None else "positions" if pose.form == "none" else f"poses as {pose.form}"
        names = pose.angle_names if pose else ()
        return " ".join([content, *names]) + "".join(f", {kind} in {unit}" for kind, unit in sorted(file.units.items()))

    for number, file in enumerate(files):
        if any(file.path.samefile(earlier.path) for earlier in files[:number]):
            raise KinematicsError(f"{file.path} is given twice")
        if description(file) != description(files[0]):
            raise KinematicsError(
                f"the files must be alike, but {files[0].path} has {description(files[0])}, "
                f"and {file.path} has {description(file)}"
            )
    if sum(len(file.lines) for file in files) > MAX_SAMPLES:
        raise LimitError(f"the files have more than {MAX_SAMPLES} rows")


def _points_touched(files: Sequence[_File]) -> list[str]:
    """A name for each sample's point. One label in two files need not be one point."""
    names = []
    for file in files:
        if not file.labels:
            names += [str(file.path)] * len(file.lines)
        else:
            names += [f"{label} of {file.path}" if len(files) > 1 else label for label in file.labels]
    return names


def _as_touches(measurements: Measurements, labels: list[str], spacing: float | None) -> tuple[Measurements, list[str]]:
    """A spacing is between the first point and the second, the third and the fourth, and so on."""
    points = list(dict.fromkeys(labels))
    note = f"There are only joint values, so they are taken as touches of {counted(len(points), 'fixed point')}."
    if spacing is None:
        return with_touches(measurements, labels, None), [note]
    if len(points) % 2:
        raise KinematicsError(f"--spacing is for pairs of points, and there are {len(points)}: {listed(points, 8)}")
    pairs = dict.fromkeys(zip(points[::2], points[1::2]), spacing)
    return with_touches(measurements, labels, pairs), [note]


def read_measurements(paths: Sequence[Path], robot: Robot, options: SampleOptions) -> tuple[Measurements, list[str]]:
    """The samples of all the files, and notes on what was assumed or left unread.

    Files with a measurement are of one set-up. A file of joints alone has touches: of one point, or labelled.
    """
    files = []
    for path in paths:
        with _in_file(path):
            files.append(_read_file(path, robot, options))
    _require_alike(files)
    units = {kind: [files[0].units[kind]] if kind in files[0].units else every for kind, every in _UNITS_OF.items()}
    notes = list(dict.fromkeys(note for file in files for note in file.notes))
    places = [f"{file.path} line {line}" if len(files) > 1 else f"line {line}" for file in files for line in file.lines]
    columns = [robot.joint_names.index(name) for name in driving_joints(robot, robot.tip)]
    measurements = Measurements(
        np.concatenate([file.joints for file in files]),
        joint_conversions=joint_conversions(robot, columns, units["joint angles"], units["joint lengths"]),
        place_of=places.__getitem__,
    )
    pose = files[0].pose_columns
    if pose is None:
        measurements, more_notes = _as_touches(measurements, _points_touched(files), options.spacing)
        return measurements, notes + more_notes
    if options.spacing is not None:
        raise KinematicsError("--spacing goes with touches, and these files have measured positions")
    positions = np.concatenate([file.positions for file in files])
    measurements = replace(measurements, positions=positions, length_units=position_units(units["positions"]))
    if pose.form == "none" or options.rotation == "none":
        if options.is_inverse or options.rotation not in (None, "none"):
            raise KinematicsError(
                f"{paths[0]}: no columns of a rotation were found, so --rotation and --direction do not apply"
            )
        return measurements, notes
    return replace(
        measurements,
        rotations=np.concatenate([file.rotations for file in files]),
        rotation_conversions=rotation_conversions(pose, options.rotation, units["angles"]),
        directions=EITHER_DIRECTION if options.is_inverse is None else [PoseDirection(options.is_inverse)],
    ), notes


def read_joint_log(
    path: Path, robot: Robot, frame: str, relative_to: str, options: SampleOptions
) -> tuple[Array, list[str]]:
    """q (N, n), and notes. With no measurement to go by, a unit that nobody states is the radian or the metre."""
    needed = driving_joints(robot, frame, relative_to)
    with _in_file(path):
        sheet = read_sheet(path)
        layout = find_layout(sheet, robot, frame, needed, options.header, takes_poses=False)
        numbers, units = _numbers_and_units(sheet, layout, _kinds_of_columns(robot, layout, None), options.units)
        for row, values in zip(sheet.rows, numbers):
            if np.isnan(values).any():
                raise SourceError(
                    row.number, f"it is short of a cell, or has no value for {needed[int(np.argmax(np.isnan(values)))]}"
                )
    columns = [robot.joint_names.index(name) for name in needed]
    conversion = joint_conversions(
        robot, columns, [units.get("joint angles", "rad")], [units.get("joint lengths", "m")]
    )[0]
    notes = layout.notes + _unread_notes(sheet, layout, range(len(layout.headings)))
    return conversion.convert(numbers), [f"Read as: {conversion.description}.", *notes]
