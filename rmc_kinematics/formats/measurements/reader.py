"""Reading files of samples: as the measurements for a calibration, or as a log of joint values for FK."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from ...calibration.arguments import MAX_SAMPLES, with_touches
from ...calibration.interpretation import EITHER_DIRECTION, PoseDirection
from ...calibration.measurements import Measurements
from ...calibration.units import joint_conversions, position_units, prismatic_mask
from ...calibration.wording import counted
from ...compute.arrays import Array
from ...errors import KinematicsError, listed
from ...robot.model import Robot, tree_of
from ..source import LimitError, SourceError
from ..splitting import CellRow
from .cell_values import POSSIBLE_UNITS, read_numbers
from .layout import SampleLayout, find_layout
from .pose_columns import PoseColumns, measured_columns, point_label_column
from .rotations import check_rotations, rotation_conversions, split_transforms
from .sheet import SampleSheet, read_sheet

_MAX_NAMES_LISTED = 8
_MAX_LINES_LISTED = 20


@dataclass(frozen=True)
class SampleOptions:
    """What the user says about a file of samples. None leaves the matter to the file, or to the calibration.

    `units` goes by quantity, as in {"positions": "mm"}. `header` replaces the file's own. `measured` names one of
    several sets of pose columns. `rotation` is an Euler code, `rotvec`, `xyzw`, `wxyz` or `none`. `spacing` is the
    distance in metres within each pair of touched points.
    """

    units: dict[str, str]
    header: str | None = None
    measured: str | None = None
    rotation: str | None = None
    is_inverse: bool | None = None
    spacing: float | None = None


@dataclass(frozen=True, eq=False)
class _FileSamples:
    """The rows of one file that have all their numbers, as they were written.

    `positions` and `rotations` have no columns, and `point_labels` is empty, if the file does not have them. `units`
    has those that the file or the user states, by quantity.
    """

    path: Path
    line_numbers: list[int]
    joints: Array
    pose_columns: PoseColumns | None
    positions: Array
    rotations: Array
    point_labels: list[str]
    units: dict[str, str]
    notes: list[str]

    def possible_units(self, quantity: str) -> Sequence[str]:
        return [self.units[quantity]] if quantity in self.units else POSSIBLE_UNITS[quantity]

    @property
    def description(self) -> str:
        """For example "poses as angles a b c, positions in mm". Files can be joined if theirs are the same."""
        pose = self.pose_columns
        if pose is None:
            content = "joints alone"
        elif pose.form == "none":
            content = "positions"
        else:
            content = " ".join(["poses as", pose.form, *pose.angle_names])
        return ", ".join([content, *(f"{quantity} in {unit}" for quantity, unit in sorted(self.units.items()))])


@contextmanager
def _errors_prefixed_with(path: Path) -> Iterator[None]:
    try:
        yield
    except KinematicsError as error:
        raise KinematicsError(f"{path}: {error}") from None


def _quantities_of_columns(robot: Robot, layout: SampleLayout, pose: PoseColumns | None) -> dict[int, str | None]:
    """Return the columns to read, each with its quantity: the joints, then the position, then the rotation."""
    is_prismatic = dict(zip(robot.joint_names, prismatic_mask(robot)))
    quantities: dict[int, str | None] = {}
    for name, column in layout.joint_columns.items():
        quantities[column] = "joint lengths" if is_prismatic[name] else "joint angles"
    if pose:
        quantities.update(dict.fromkeys(pose.position, "positions"))
        quantities.update(dict.fromkeys(pose.rotation, "angles" if pose.form == "angles" else None))
    return quantities


def _listed_line_numbers(lines: Sequence[CellRow]) -> str:
    return listed((str(line.number) for line in lines), _MAX_LINES_LISTED)


def _unused_column_notes(layout: SampleLayout, used_columns: Sequence[int]) -> list[str]:
    unused = layout.shown_headings(without=used_columns)
    return [f"Columns not used: {listed(unused, _MAX_NAMES_LISTED)}."] if unused else []


def _unread_line_notes(sheet: SampleSheet, layout: SampleLayout) -> list[str]:
    """Titles above a header are to be expected. If no header was found, one of the lines above may have been it."""
    unread = sheet.unread if layout.has_header else sheet.above + sheet.unread
    return [f"Lines not read, since they are no samples: {_listed_line_numbers(unread)}."] if unread else []


def _find_pose_columns(layout: SampleLayout, options: SampleOptions) -> tuple[PoseColumns | None, list[str]]:
    """Return the columns of the measurement that are to be read, if there are any, and notes on the choice."""
    notes: list[str] = []
    if layout.has_header:
        pose, notes = measured_columns(layout.headings, list(layout.joint_columns.values()), options.measured)
    else:
        pose = layout.unnamed_pose
    # A transform is read whole even if its rotation is not wanted, since its position is in the same columns.
    if pose and options.rotation == "none" and pose.form != "transform":
        pose = PoseColumns(pose.name, pose.position)
    return pose, notes


def _point_labels(rows: Sequence[CellRow], column: int) -> list[str]:
    for row in rows:
        if not row.cell(column):
            raise SourceError(row.number, "it does not say which point was touched")
    return [row.cell(column) for row in rows]


def _read_file(path: Path, robot: Robot, options: SampleOptions) -> _FileSamples:
    sheet = read_sheet(path)
    layout = find_layout(
        sheet, robot, robot.tip, tree_of(robot).driving_joints(robot.tip), options.header, takes_poses=True
    )
    pose, pose_notes = _find_pose_columns(layout, options)
    quantities = _quantities_of_columns(robot, layout, pose)
    numbers, units = read_numbers(sheet, layout.headings, quantities, options.units)

    label_column = None if pose else point_label_column(layout.headings)
    used_columns = list(quantities) if label_column is None else [*quantities, label_column]
    notes = layout.notes + pose_notes + _unused_column_notes(layout, used_columns) + _unread_line_notes(sheet, layout)

    is_complete = np.isfinite(numbers.sum(axis=1))
    rows, incomplete_rows = list(compress(sheet.rows, is_complete)), list(compress(sheet.rows, ~is_complete))
    if not rows:
        raise KinematicsError("none of its rows has all the numbers that are needed")
    if incomplete_rows:
        left_out = _listed_line_numbers(incomplete_rows)
        notes.append(f"Lines of {path.name} left out, since they lack a number: {left_out}.")

    joints, pose_numbers = np.hsplit(numbers[is_complete], [len(layout.joint_columns)])
    if pose and pose.form == "transform":
        positions, rotations = split_transforms(pose_numbers)
    else:
        positions, rotations = pose_numbers[:, :3], pose_numbers[:, 3:]
    line_numbers = [row.number for row in rows]
    check_rotations(rotations, line_numbers)
    labels = [] if label_column is None else _point_labels(rows, label_column)
    return _FileSamples(path, line_numbers, joints, pose, positions, rotations, labels, units, notes)


def _check_can_be_joined(files: Sequence[_FileSamples]) -> None:
    first = files[0]
    for index, file in enumerate(files):
        if any(file.path.samefile(earlier.path) for earlier in files[:index]):
            raise KinematicsError(f"{file.path} is given twice")
        if file.description != first.description:
            raise KinematicsError(
                f"the files must be alike, but {first.path} has {first.description}, "
                f"and {file.path} has {file.description}"
            )
    if sum(len(file.line_numbers) for file in files) > MAX_SAMPLES:
        raise LimitError(f"the files have more than {MAX_SAMPLES} rows")


def _joint_measurements(files: Sequence[_FileSamples], robot: Robot) -> Measurements:
    """Return the joints of all the files, with nothing measured yet."""
    places = []
    for file in files:
        prefix = f"{file.path} " if len(files) > 1 else ""
        places += [f"{prefix}line {number}" for number in file.line_numbers]
    q_indices = [robot.joint_names.index(name) for name in tree_of(robot).driving_joints(robot.tip)]
    angle_units, length_units = files[0].possible_units("joint angles"), files[0].possible_units("joint lengths")
    return Measurements(
        np.concatenate([file.joints for file in files]),
        joint_conversions=joint_conversions(robot, q_indices, angle_units, length_units),
        place_of=places.__getitem__,
    )


def _touched_points(files: Sequence[_FileSamples]) -> list[str]:
    """Return a name for each sample's point. A file with no labels is one point, and no point is in two files."""
    names = []
    for file in files:
        if not file.point_labels:
            names += [str(file.path)] * len(file.line_numbers)
        elif len(files) > 1:
            names += [f"{label} of {file.path}" for label in file.point_labels]
        else:
            names += file.point_labels
    return names


def _as_touches(joints: Measurements, files: Sequence[_FileSamples], spacing: float | None) -> Measurements:
    """Return the joints as touches. A spacing holds between the first two points, the next two, and so on."""
    touched = _touched_points(files)
    if spacing is None:
        return with_touches(joints, touched, None)
    points = list(dict.fromkeys(touched))
    if len(points) % 2:
        names = listed(points, _MAX_NAMES_LISTED)
        raise KinematicsError(f"--spacing is for pairs of points, and there are {len(points)}: {names}")
    pairs = zip(points[::2], points[1::2])
    return with_touches(joints, touched, dict.fromkeys(pairs, spacing))


def _with_poses(
    joints: Measurements, files: Sequence[_FileSamples], pose: PoseColumns, options: SampleOptions
) -> Measurements:
    """Return the joints with the files' positions, and with their rotations unless there are none to use."""
    if options.spacing is not None:
        raise KinematicsError("--spacing goes with touches, and these files have measured positions")
    with_positions = replace(
        joints,
        positions=np.concatenate([file.positions for file in files]),
        length_units=position_units(files[0].possible_units("positions")),
    )
    if pose.form == "none" or options.rotation == "none":
        if options.is_inverse or options.rotation not in (None, "none"):
            raise KinematicsError(
                f"{files[0].path}: no columns of a rotation were found, so --rotation and --direction do not apply"
            )
        return with_positions
    return replace(
        with_positions,
        rotations=np.concatenate([file.rotations for file in files]),
        rotation_conversions=rotation_conversions(pose, options.rotation, files[0].possible_units("angles")),
        directions=EITHER_DIRECTION if options.is_inverse is None else [PoseDirection(options.is_inverse)],
    )


def read_measurements(paths: Sequence[Path], robot: Robot, options: SampleOptions) -> tuple[Measurements, list[str]]:
    """Return the samples of all the files, and notes on what was assumed or left unread.

    Files that have positions or poses must be of one set-up. Files that have only joints are taken as touches.
    """
    files = []
    for path in paths:
        with _errors_prefixed_with(path):
            files.append(_read_file(path, robot, options))
    _check_can_be_joined(files)
    notes = list(dict.fromkeys(note for file in files for note in file.notes))
    joints = _joint_measurements(files, robot)
    if pose := files[0].pose_columns:
        return _with_poses(joints, files, pose, options), notes
    touches = _as_touches(joints, files, options.spacing)
    points = counted(len(touches.point_names), "fixed point")
    return touches, [*notes, f"There are only joint values, so they are taken as touches of {points}."]


def _check_has_every_value(numbers: Array, rows: Sequence[CellRow], joint_names: Sequence[str]) -> None:
    missing = np.argwhere(np.isnan(numbers))
    if len(missing):
        row, column = missing[0]
        raise SourceError(rows[row].number, f"it is short of a cell, or has no value for {joint_names[column]}")


def read_joint_log(
    path: Path, robot: Robot, frame: str, relative_to: str, options: SampleOptions
) -> tuple[Array, list[str]]:
    """Return the robot's q (N, n) for each row of a log, and notes on what was assumed or left unread.

    Only the joints that move `frame` in `relative_to` are read, and the others are neutral. There is no measurement to
    find units from, so those that nobody states are radians and metres.
    """
    needed = tree_of(robot).driving_joints(frame, relative_to)
    with _errors_prefixed_with(path):
        sheet = read_sheet(path)
        layout = find_layout(sheet, robot, frame, needed, options.header, takes_poses=False)
        quantities = _quantities_of_columns(robot, layout, pose=None)
        numbers, units = read_numbers(sheet, layout.headings, quantities, options.units)
        _check_has_every_value(numbers, sheet.rows, needed)
    q_indices = [robot.joint_names.index(name) for name in needed]
    angle_unit, length_unit = units.get("joint angles", "rad"), units.get("joint lengths", "m")
    (conversion,) = joint_conversions(robot, q_indices, [angle_unit], [length_unit])
    notes = [f"Read as: {conversion.description}.", *layout.notes, *_unread_line_notes(sheet, layout)]
    return conversion.convert(numbers), notes
