"""A Denavit-Hartenberg table of either convention, in metres and radians, and the joints that it describes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ...compute.arrays import Array
from ...errors import KinematicsError, unknown
from ..joint import IDENTITY, UNLIMITED, Joint, Mimic
from ..tree import MAX_JOINTS, JointError
from .screws import screw_x, screw_z, turn_y


@dataclass(frozen=True)
class Row:
    """`parent` is None for the frame of the row before, or for DH frame 0 in the first row.

    `beta` is Hayati's turn about y, which follows `a` and `alpha` in either convention.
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
class Tool:
    """A fixed frame on `parent`, or on the last row's frame."""

    frame: str
    pose: Array
    parent: str | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`base` is DH frame 0 in `base_frame`. The units say only how the table was, or will be, written down.

    `frames` are further fixed frames, such as a camera's. Unlike the tool, they do not become the tip.
    """

    name: str
    convention: str
    rows: tuple[Row, ...]
    base_frame: str = "base_link"
    base: Array = field(default_factory=lambda: IDENTITY)
    tool: Tool | None = None
    length_unit: str = "m"
    angle_unit: str = "rad"
    frames: tuple[Tool, ...] = ()

    @property
    def fixed_frames(self) -> tuple[Tool, ...]:
        """Every frame that is given by a pose and not by a row."""
        return (self.tool, *self.frames) if self.tool else self.frames

    @property
    def named_frames(self) -> list[str]:
        """The frames that the table itself names, without the base's. A robot may have more, on its joints' axes."""
        return [row.frame for row in self.rows] + [fixed.frame for fixed in self.fixed_frames]

    @property
    def tip(self) -> str:
        return self.tool.frame if self.tool else self.rows[-1].frame


class Names:
    """Hands out names that are not yet taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def new(self, wish: str) -> str:
        name, number = wish[-240:].strip(), 1
        stem = name
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name


def _row_joints(row: Row, parent: str, start: Array, standard: bool, names: Names) -> list[Joint]:
    along_z, along_x = screw_z(row.theta, row.d), screw_x(row.alpha, row.a) @ turn_y(row.beta)
    joint = Joint(
        row.name, row.kind, parent, row.frame, IDENTITY, (0.0, 0.0, row.direction), row.limits, row.mimic, row.velocity
    )
    if not standard:
        return [replace(joint, origin=start @ along_x @ along_z)]
    if row.a == 0.0 or row.kind in ("fixed", "prismatic"):
        axis = tuple((row.direction * along_x[2, :3] + 0.0).tolist())
        return [replace(joint, origin=start @ along_z @ along_x, axis=axis)]
    # The row's frame does not lie on the joint's axis, as a joint's child must. So a frame goes in between.
    between = names.new(f"{row.frame}_axis")
    return [
        replace(joint, child=between, origin=start @ along_z),
        Joint(names.new(f"{row.frame}_offset"), "fixed", between, row.frame, along_x),
    ]


def joints_of_table(table: Table) -> tuple[list[Joint], list[int]]:
    """Return the joints of a table, and for each the index of its row. Fixed frames count as further rows."""
    if not table.rows:
        raise KinematicsError("the table has no rows")
    if len(table.rows) > MAX_JOINTS:
        raise JointError(f"the table has more than {MAX_JOINTS} rows, which is the limit", MAX_JOINTS)
    fixed_names = [fixed.frame for fixed in table.fixed_frames]
    names = Names([table.base_frame, *fixed_names, *(name for row in table.rows for name in (row.name, row.frame))])
    frames = {table.base_frame: None}
    joints: list[Joint] = []
    origins: list[int] = []

    def parent_of(given: str | None, index: int) -> str:
        if given is not None and given not in frames:
            raise JointError(unknown("earlier frame for `parent`", given, frames), index)
        earlier_rows = table.rows[:index]
        return given or (earlier_rows[-1].frame if earlier_rows else table.base_frame)

    for index, row in enumerate(table.rows):
        start = table.base if index == 0 else IDENTITY
        joints += _row_joints(row, parent_of(row.parent, index), start, table.convention == "standard", names)
        origins += [index] * (len(joints) - len(origins))
        frames[row.frame] = None
    for index, fixed in enumerate(table.fixed_frames, len(table.rows)):
        parent = parent_of(fixed.parent, index)
        joints.append(Joint(names.new(f"{fixed.frame}_joint"), "fixed", parent, fixed.frame, fixed.pose))
        origins.append(index)
        frames[fixed.frame] = None
    return joints, origins
