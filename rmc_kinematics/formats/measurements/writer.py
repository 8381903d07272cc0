"""Writing CSV: the poses that `rmc fk --from` prints, and the file of samples that `rmc record` adds to."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError, listed
from ...spatial.conversions import quaternion_from_matrix
from ..files import read_bytes
from ..splitting import read_name
from ..table_writer import spreadsheet_text
from .sheet import MAX_SIZE

POSE_COLUMNS = ["x", "y", "z", "qx", "qy", "qz", "qw"]
# These headings are used if the robot has a joint with one of the names above.
_PREFIXED_POSE_COLUMNS = [f"marker_{name}" for name in POSE_COLUMNS]


def pose_numbers(poses: Array) -> Array:
    """Return the numbers (..., 7) of poses (..., 4, 4), in the order of `POSE_COLUMNS`. None of them is -0.0."""
    return np.concatenate([poses[..., :3, 3], quaternion_from_matrix(poses[..., :3, :3])], axis=-1) + 0.0


def csv_text(rows: Iterable[Sequence[str | float]]) -> str:
    """Return the rows as CSV. Numbers keep every digit."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _read_earlier_recording(data: bytes, has_poses: bool, wanted_joints: Sequence[str]) -> tuple[list[str], int]:
    """Return the joints' names and the number of samples in a recorded file, or refuse one that cannot be added to."""
    lines = [cells for cells in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")) if cells]
    header, rows = (lines[0], lines[1:]) if lines else ([], [])
    pose_size = len(POSE_COLUMNS)
    file_has_poses = header[-pose_size:] in (POSE_COLUMNS, _PREFIXED_POSE_COLUMNS)
    if file_has_poses != has_poses:
        raise KinematicsError(f"it was recorded {'with' if file_has_poses else 'without'} --marker")
    is_rectangular = all(len(row) == len(header) for row in rows)
    if not (rows and is_rectangular and all(map(_is_number, rows[0]))):
        raise KinematicsError("it is not a file that rmc record wrote")
    joint_headings = header[:-pose_size] if has_poses else header
    joint_names = [read_name(heading, ",") for heading in joint_headings]
    if wanted_joints and set(wanted_joints) != set(joint_names):
        raise KinematicsError(f"it has the joints {listed(joint_names)}")
    return joint_names, len(rows)


def _header(joint_names: Sequence[str], has_poses: bool) -> list[str]:
    headings = [spreadsheet_text(name) for name in joint_names]
    if not has_poses:
        return headings
    has_clash = bool(set(joint_names) & set(POSE_COLUMNS))
    return headings + (_PREFIXED_POSE_COLUMNS if has_clash else POSE_COLUMNS)


class SampleFile:
    """A file that grows by a line for each sample. Each line is on the disk before `append` returns.

    A file that exists is added to, if it has the same columns. `joint_names` are those of its header, and are empty
    until it has one. `count` is the number of samples in it.
    """

    def __init__(self, path: Path, has_poses: bool, wanted_joints: Sequence[str]) -> None:
        self._path, self._has_poses = path, has_poses
        self.joint_names: list[str] = []
        self.count, self._lacks_line_end = 0, False
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise KinematicsError(f"cannot write {path}: there is no such folder, or no permission")
        try:
            if path.exists() and (data := read_bytes(path, MAX_SIZE)):
                self.joint_names, self.count = _read_earlier_recording(data, has_poses, wanted_joints)
                self._lacks_line_end = not data.endswith(b"\n")
        except (KinematicsError, UnicodeError, csv.Error) as error:
            raise KinematicsError(f"{path} exists, and cannot be added to: {error}; choose another name") from None

    def append(self, names: Sequence[str], positions: Sequence[float], pose: Array | None) -> None:
        """Write the joints' positions, and the marker's pose (4, 4) if there is one. A new file gets a header first."""
        text = "\n" if self._lacks_line_end else ""
        if not self.joint_names:
            text += csv_text([_header(names, self._has_poses)])
        numbers = list(positions)
        if pose is not None:
            numbers += pose_numbers(pose).tolist()
        line = csv_text([numbers])
        try:
            with self._path.open("a", encoding="utf-8", newline="") as file:
                file.write(text + line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise KinematicsError(
                f"cannot write {self._path}: {error.strerror}. The sample was {line.strip()}"
            ) from None
        self.joint_names, self.count, self._lacks_line_end = list(names), self.count + 1, False
