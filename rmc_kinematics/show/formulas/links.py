"""The transform of each link, parent_T_child, as a list of elementary rotations and translations.

    modified DH (Craig)   Tx(a) Rx(alpha) Ry(beta) Rz(theta) Tz(d)
    standard DH           Rz(theta) Tz(d) Tx(a) Rx(alpha) Ry(beta)
    a URDF's joint        Tx(x) Ty(y) Tz(z) Rz(yaw) Ry(pitch) Rx(roll), and then the motion about or along its axis

beta is Hayati's parameter for nearly parallel axes. It is 0 unless the table was calibrated. The joint's value, times
the row's direction of 1 or -1, is added to theta or to d.
"""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np
import sympy

from ...compute.arrays import Array
from ...errors import KinematicsError, listed, unknown
from ...formats.notation.arithmetic import quoting_errors
from ...formats.source import Source
from ...formats.symbols import key_of
from ...robot.dh import Table
from ...robot.joint import IDENTITY, Joint, frame_on_axis
from ...robot.model import tree_of
from ...spatial.conversions import euler_from_matrix
from .numbers import as_angle, as_formula, as_typed

X, Y, Z = 0, 1, 2
# A longer chain is refused at once. Multiplying it out, only to meet the limit on a formula's size, would be slow.
MAX_LINKS = 100


class Elementary(NamedTuple):
    """A rotation about, or a translation along, the axis X, Y or Z."""

    is_rotation: bool
    axis: int
    amount: sympy.Expr


def _rotation(axis: int, angle: sympy.Expr) -> Elementary:
    return Elementary(True, axis, angle)


def _translation(axis: int, distance: sympy.Expr) -> Elementary:
    return Elementary(False, axis, distance)


def _inverse(factors: list[Elementary]) -> list[Elementary]:
    """(A B C)^-1 = C^-1 B^-1 A^-1."""
    return [factor._replace(amount=-factor.amount) for factor in reversed(factors)]


class LinkTransform(NamedTuple):
    """parent_T_child is the product of the `factors`, from left to right."""

    parent: str
    child: str
    factors: list[Elementary]

    def inverse(self) -> "LinkTransform":
        return LinkTransform(self.child, self.parent, _inverse(self.factors))


def _pose_factors(pose: Array) -> list[Elementary]:
    """Write a constant pose as Tx(x) Ty(y) Tz(z) Rz(yaw) Ry(pitch) Rx(roll)."""
    translations = [_translation(axis, as_typed(pose[axis, 3])) for axis in (X, Y, Z)]
    roll_pitch_yaw = euler_from_matrix(pose[:3, :3])
    return translations + [_rotation(axis, as_angle(roll_pitch_yaw[axis])) for axis in (Z, Y, X)]


class _Frames(NamedTuple):
    """How the frames that a user can ask for hang together. A DH table has one for each row, and no helper frames."""

    parent_of: dict[str, str]
    # For a table: the frame of each number, from "0", and the index of the row that ends in each frame.
    by_number: dict[str, str]
    row_of: dict[str, int]


def _frames_of_table(table: Table, names_in_use: Collection[str]) -> _Frames:
    frames = _Frames(parent_of={}, by_number={}, row_of={})
    frame_0 = table.base_frame
    if not np.array_equal(table.base, IDENTITY):
        # With a base offset, the table's frame 0 is not the base frame, and the robot has no name for it.
        frame_0 = "DH frame 0"
        while frame_0 in names_in_use:
            frame_0 += "'"
        frames.parent_of[frame_0] = table.base_frame
    frames.by_number["0"] = frame_0

    previous = frame_0
    for index, row in enumerate(table.rows):
        # The first row always hangs on frame 0. A later one may start a branch.
        frames.parent_of[row.frame] = row.parent if index > 0 and row.parent else previous
        frames.row_of[row.frame] = index
        frames.by_number[str(index + 1)] = row.frame
        previous = row.frame
    for fixed in table.fixed_frames:
        frames.parent_of[fixed.frame] = fixed.parent or previous
    return frames


class SymbolicRobot:
    """A robot whose joints are the symbols q1, q2 and so on. `given` names the symbols that the user has set."""

    def __init__(self, source: Source, given: Iterable[str]) -> None:
        self._source = source
        self._tree = tree_of(source.robot)
        # L_1, L1 and l1 all count as one name here.
        self._given = {key_of(name).lower() for name in given}
        self.variables = [sympy.Symbol(f"q{number}") for number in range(1, len(self._tree.independent) + 1)]
        if source.table:
            self._frames = _frames_of_table(source.table, self._tree.frames)
        else:
            self._frames = _Frames({joint.child: joint.parent for joint in self._tree.joints}, {}, {})

    def _joint_value(self, name: str) -> sympy.Expr:
        """Return multiplier * q + offset, which is plain q unless the joint is a mimic, or 0 for a fixed joint."""
        if name not in self._tree.drive:
            return sympy.Integer(0)
        drive = self._tree.drive[name]
        variable = self.variables[self._source.robot.joint_names.index(drive.joint)]
        is_prismatic = self._tree.by_name[name].slides
        offset = as_typed(drive.offset) if is_prismatic else as_angle(drive.offset)
        return as_typed(drive.multiplier) * variable + offset

    def _check_symbols(self, symbols: list[str]) -> None:
        """Refuse the symbols of a cell if they cannot stay in a formula."""
        # The reader has put in the value of every symbol that was set, except in a term such as L*k with k unset.
        set_but_left = [symbol for symbol in symbols if key_of(symbol).lower() in self._given]
        if set_but_left:
            raise KinematicsError(f"{listed(set_but_left)} is set, but a symbol that goes with it is not; set both")
        clashing = set(symbols) & set(map(str, self.variables))
        if clashing:
            raise KinematicsError(f"{listed(sorted(clashing))} is also the name of a joint variable; rename or set it")

    def _dh_parameter(self, table: Table, index: int, name: str) -> sympy.Expr:
        """Return the cell `name` of the row `index` without its joint variable, and with the table's symbols kept."""
        as_number = as_angle if name in ("alpha", "theta", "beta") else as_typed
        cell = self._source.symbolic.get((index, name))
        if cell is None:
            return as_number(getattr(table.rows[index], name))
        with quoting_errors(f"{name} of row {index + 1}"):
            self._check_symbols([symbol for term in cell.terms for symbol in term.names()])
            # `terms` are the summands that hold symbols, and `constant` is the sum of the others.
            terms = [as_formula(term, cell.is_in_si, table.angle_unit == "rad") for term in cell.terms]
            return as_number(cell.constant) + sum(terms)

    def _row_factors(self, table: Table, index: int) -> list[Elementary]:
        row = table.rows[index]
        a, alpha, d, theta, beta = (
            self._dh_parameter(table, index, name) for name in ("a", "alpha", "d", "theta", "beta")
        )
        joint_value = int(row.direction) * self._joint_value(row.name)
        if row.kind == "prismatic":
            d += joint_value
        else:
            theta += joint_value
        along_x = [_translation(X, a), _rotation(X, alpha), _rotation(Y, beta)]
        along_z = [_rotation(Z, theta), _translation(Z, d)]
        return along_x + along_z if table.convention == "modified" else along_z + along_x

    def _joint_factors(self, joint: Joint) -> list[Elementary]:
        """A motion about any axis is A Rz(q) A^-1, where the rotation A takes z to that axis. Tz(q) goes likewise."""
        origin = _pose_factors(joint.origin)
        if not joint.moves:
            return origin
        z_to_axis = _pose_factors(frame_on_axis(joint.axis))
        value = self._joint_value(joint.name)
        motion = _translation(Z, value) if joint.slides else _rotation(Z, value)
        return [*origin, *z_to_axis, motion, *_inverse(z_to_axis)]

    def _link_to(self, frame: str) -> LinkTransform:
        table = self._source.table
        if table is None:
            factors = self._joint_factors(self._tree.by_child[frame])
        elif frame in self._frames.row_of:
            factors = self._row_factors(table, self._frames.row_of[frame])
        else:
            fixed_poses = {self._frames.by_number["0"]: table.base}
            fixed_poses |= {fixed.frame: fixed.pose for fixed in table.fixed_frames}
            factors = _pose_factors(fixed_poses[frame])
        return LinkTransform(self._frames.parent_of[frame], frame, [each for each in factors if each.amount != 0])

    def frame_named(self, name_or_number: str | int) -> str:
        """Return the frame of that name, or else the table's frame of that number."""
        names = [*self._tree.roots, *self._frames.parent_of]
        if name_or_number in names:
            return str(name_or_number)
        if str(name_or_number) in self._frames.by_number:
            return self._frames.by_number[str(name_or_number)]
        raise KinematicsError(unknown("frame", str(name_or_number), names))

    def _frames_from_root(self, frame: str) -> list[str]:
        frames = [frame]
        while frames[-1] in self._frames.parent_of:
            frames.append(self._frames.parent_of[frames[-1]])
        return frames[::-1]

    def links_between(self, start: str, end: str) -> list[LinkTransform]:
        """Return the transforms whose product is start_T_end: back from `start` to a common frame, and on to `end`."""
        to_start, to_end = self._frames_from_root(start), self._frames_from_root(end)
        shared = sum(one == other for one, other in zip(to_start, to_end))
        if not shared:
            raise KinematicsError(f"a floating joint lies between frames {start!r} and {end!r}")
        backward, forward = to_start[shared:][::-1], to_end[shared:]
        if len(backward) + len(forward) > MAX_LINKS:
            raise KinematicsError(f"formulas span at most {MAX_LINKS} links; ask for two frames that are nearer")
        return [self._link_to(frame).inverse() for frame in backward] + [self._link_to(frame) for frame in forward]
