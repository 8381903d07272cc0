"""Writing samples and poses as CSV."""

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
# For a robot that has a joint with one of those names.
_OTHER_POSE_COLUMNS = [f"marker_{name}" for name in POSE_COLUMNS]


def pose_numbers(poses: Array) -> Array:
    """(..., 7), in the order of `POSE_COLUMNS`."""
    return np.concatenate([poses[..., :3, 3], quaternion_from_matrix(poses[..., :3, :3])], axis=-1) + 0.0


def csv_text(rows: Iterable[Sequence[str | float]]) -> str:
    """Numbers keep every digit."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


class SampleFile:
    """A file that grows by a line for each sample. Each line is on the disk before `append` returns.

    One that exists is added to, if it has the same columns. `joint_names` are those of its header, or empty.
    """

    def __init__(self, path: Path, has_poses: bool, wanted_joints: Sequence[str]) -> None:
        self._path, self._has_poses = path, has_poses
        self.joint_names: list[str] = []
        self.count, self._lacks_line_end = 0, False
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise KinematicsError(f"cannot write {path}: there is no such folder, or no permission")
        if path.exists():
            try:
                self._take_over(read_bytes(path, MAX_SIZE), wanted_joints)
            except (KinematicsError, UnicodeError, csv.Error) as error:
                raise KinematicsError(f"{path} exists, and cannot be added to: {error}; choose another name") from None

    def _take_over(self, data: bytes, wanted_joints: Sequence[str]) -> None:
        if not data:
            return
        header, *rows = [row for row in csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")) if row] or [[]]
        has_poses = header[-7:] in (POSE_COLUMNS, _OTHER_POSE_COLUMNS)
        if has_poses != self._has_poses:
            raise KinematicsError(f"it was recorded {'with' if has_poses else 'without'} --marker")
        self.joint_names = [read_name(cell, ",") for cell in (header[:-7] if has_poses else header)]
        if not rows or any(len(row) != len(header) for row in rows) or not all(map(_is_number, rows[0])):
            raise KinematicsError("it is not a file that rmc record wrote")
        if wanted_joints and set(wanted_joints) != set(self.joint_names):
            raise KinematicsError(f"it has the joints {listed(self.joint_names)}")
        self.count, self._lacks_line_end = len(rows), not data.endswith(b"\n")

    def append(self, names: Sequence[str], positions: Sequence[float], pose: Array | None) -> None:
        text = "\n" if self._lacks_line_end else ""
        if not self.joint_names:
            pose_columns = _OTHER_POSE_COLUMNS if set(names) & set(POSE_COLUMNS) else POSE_COLUMNS
            text += csv_text([[*map(spreadsheet_text, names), *(pose_columns if self._has_poses else ())]])
        line = csv_text([[*positions, *(() if pose is None else pose_numbers(pose).tolist())]])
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


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
