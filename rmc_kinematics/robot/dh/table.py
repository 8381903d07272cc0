"""A Denavit-Hartenberg table of either convention, in metres and radians, and the joints that it describes.

A row's transform, from the frame before it to its own frame, is

    standard:  Rz(theta) Tz(d) Tx(a) Rx(alpha) Ry(beta)
    modified:  Rx(alpha) Tx(a) Ry(beta) Rz(theta) Tz(d).

The joint's value times `direction` is added to theta if the joint is revolute, and to d if it is prismatic. beta is
Hayati's parameter for nearly parallel axes, and is 0 in a textbook table.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from ...compute.arrays import Array
from ...errors import KinematicsError, unknown
from ..joint import IDENTITY, UNLIMITED, Joint, Mimic
from ..tree import MAX_JOINTS, JointError
from .screws import rotation_y, screw_x, screw_z

# A new name keeps this many characters of its stem, which leaves room for a number within `tree.MAX_NAME`.
_LONGEST_STEM = 240


@dataclass(frozen=True)
class Row:
    """One row of a table. `name` is that of its joint, and `frame` that of the frame that it leads to.

    `parent` is the frame that it starts from. None stands for the frame of the row before, or in the first row for DH
    frame 0.
    """

    name: str
    frame: str
    kind: str = "revolute"
    a: float = 0.0
    alpha: float = 0.0
    d: float = 0.0
    theta: float = 0.0
    direction: float = 1.0
    limits: tuple[float, float] = UNLIMITED
    mimic: Mimic | None = None
    parent: str | None = None
    velocity: float = math.inf
    beta: float = 0.0


@dataclass(frozen=True, eq=False)
class FixedFrame:
    """A fixed frame with its 4x4 `pose` in `parent`. With no `parent`, that is the frame of the last row."""

    frame: str
    pose: Array
    parent: str | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """A whole DH table. `base` is the pose of DH frame 0 in `base_frame`.

    The values are always in metres and radians. The units say only how the table was, or will be, written down.
    `frames` are further fixed frames, such as a camera's. Unlike the tool, they do not become the tip.
    """

    name: str
    convention: str
    rows: tuple[Row, ...]
    base_frame: str = "base_link"
    base: Array = field(default_factory=lambda: IDENTITY)
    tool: FixedFrame | None = None
    length_unit: str = "m"
    angle_unit: str = "rad"
    frames: tuple[FixedFrame, ...] = ()

    @property
    def fixed_frames(self) -> tuple[FixedFrame, ...]:
        """Every frame that is given by a pose and not by a row."""
        return (self.tool, *self.frames) if self.tool else self.frames

    @property
    def named_frames(self) -> list[str]:
        """The frames that the table itself names, without the base's. A robot may have more, on its joints' axes."""
        return [row.frame for row in self.rows] + [fixed.frame for fixed in self.fixed_frames]

    @property
    def tip(self) -> str:
        return self.tool.frame if self.tool else self.rows[-1].frame


class UniqueNames:
    """Hands out names for new frames and joints that differ from all that are `taken`."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def new(self, preferred: str) -> str:
        """Return `preferred` if it is free, and else the first free one of `preferred_2`, `preferred_3` and so on."""
        stem = preferred[-_LONGEST_STEM:].strip()
        name, number = stem, 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name


def _joints_of_row(row: Row, parent: str, start: Array, is_standard: bool, names: UniqueNames) -> list[Joint]:
    """Return the one or two joints of a row, whose transform starts at the pose `start` in the frame `parent`.

    A `Joint` has its constant transform first and its motion M last. With Z the row's screw along z and X the rest, a
    modified row is X Z M, which has that form. A standard row is Z M X, and must be brought into it.
    """
    along_z = screw_z(row.theta, row.d)
    along_x = screw_x(row.alpha, row.a) @ rotation_y(row.beta)
    joint = Joint(
        row.name, row.kind, parent, row.frame, IDENTITY, (0.0, 0.0, row.direction), row.limits, row.mimic, row.velocity
    )
    if not is_standard:
        return [replace(joint, origin=start @ along_x @ along_z)]
    if row.a == 0.0 or row.kind in ("fixed", "prismatic"):
        # Z M X = Z X M', where M' is the same motion with the axis R_X^T z. That is the third row of X.
        axis = tuple((row.direction * along_x[2, :3] + 0.0).tolist())
        return [replace(joint, origin=start @ along_z @ along_x, axis=axis)]
    # A revolute joint's child must lie on its axis, and the row's frame does not. So Z M and X are two joints.
    on_axis = names.new(f"{row.frame}_axis")
    return [
        replace(joint, child=on_axis, origin=start @ along_z),
        Joint(names.new(f"{row.frame}_offset"), "fixed", on_axis, row.frame, along_x),
    ]


def _parent_frame(table: Table, index: int, given: str | None, earlier_frames: Collection[str]) -> str:
    """Return the frame that the row at `index` starts from. `given` is its `parent`."""
    if given is not None and given not in earlier_frames:
        raise JointError(unknown("earlier frame for `parent`", given, earlier_frames), index)
    if given:
        return given
    earlier_rows = table.rows[:index]
    return earlier_rows[-1].frame if earlier_rows else table.base_frame


def joints_of_table(table: Table) -> tuple[list[Joint], list[int]]:
    """Return the joints of a table, and for each the index of its row. Fixed frames count as further rows."""
    if not table.rows:
        raise KinematicsError("the table has no rows")
    if len(table.rows) > MAX_JOINTS:
        raise JointError(f"the table has more than {MAX_JOINTS} rows, which is the limit", MAX_JOINTS)
    names = UniqueNames([table.base_frame, *table.named_frames, *(row.name for row in table.rows)])
    # A dictionary serves as a set that keeps its order, for the list of frames in a message.
    earlier_frames = {table.base_frame: None}
    joints: list[Joint] = []
    row_indices: list[int] = []
    for index, row in enumerate(table.rows):
        parent = _parent_frame(table, index, row.parent, earlier_frames)
        start = table.base if index == 0 else IDENTITY
        row_joints = _joints_of_row(row, parent, start, table.convention == "standard", names)
        joints += row_joints
        row_indices += [index] * len(row_joints)
        earlier_frames[row.frame] = None
    for index, fixed in enumerate(table.fixed_frames, len(table.rows)):
        parent = _parent_frame(table, index, fixed.parent, earlier_frames)
        joints.append(Joint(names.new(f"{fixed.frame}_joint"), "fixed", parent, fixed.frame, fixed.pose))
        row_indices.append(index)
        earlier_frames[fixed.frame] = None
    return joints, row_indices
