"""The transform from each frame's parent to the frame, as elementary moves."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy

from ...compute.arrays import Array
from ...errors import KinematicsError, listed, unknown
from ...formats.notation.arithmetic import reading
from ...formats.source import Source
from ...formats.symbols import key_of
from ...robot.dh import Table
from ...robot.joint import IDENTITY, Joint, frame_on_axis
from ...robot.model import tree_of
from ...spatial.conversions import euler_from_matrix
from .numbers import as_angle, as_formula, as_typed

X, Y, Z = 0, 1, 2
MAX_LINKS = 100


class Move(NamedTuple):
    """A turn about, or a shift along, the axis X, Y or Z."""

    is_turn: bool
    axis: int
    amount: sympy.Expr


class Link(NamedTuple):
    """parent_T_child is the product of the `moves`."""

    parent: str
    child: str
    moves: list[Move]

    def inverse(self) -> "Link":
        return Link(self.child, self.parent, [move._replace(amount=-move.amount) for move in reversed(self.moves)])


def _pose_moves(pose: Array) -> list[Move]:
    shifts = [Move(False, axis, as_typed(pose[axis, 3])) for axis in (X, Y, Z)]
    roll_pitch_yaw = euler_from_matrix(pose[:3, :3])
    return shifts + [Move(True, axis, as_angle(roll_pitch_yaw[axis])) for axis in (Z, Y, X)]


class Links:
    """The links of a table's rows, or of a URDF's joints. `given` are the symbols that the user has set."""

    def __init__(self, source: Source, given: Iterable[str]) -> None:
        self._source, self._tree = source, tree_of(source.robot)
        self._given = {key_of(name).lower() for name in given}
        self.variables = [sympy.Symbol(f"q{number}") for number in range(1, len(self._tree.independent) + 1)]
        self._parents: dict[str, str] = {}
        # A table's frames also go by their numbers on paper.
        self._numbered: dict[str, str] = {}
        self._rows: dict[str, int] = {}
        if source.table:
            self._list_rows(source.table)
        else:
            self._parents = {joint.child: joint.parent for joint in self._tree.joints}
        self._link = cache(self._make_link)

    def _list_rows(self, table: Table) -> None:
        previous = table.base_frame
        if not np.array_equal(table.base, IDENTITY):
            previous = "DH frame 0"
            while previous in self._tree.frames:
                previous += "'"
            self._parents[previous] = table.base_frame
        self._numbered["0"] = previous
        for index, row in enumerate(table.rows):
            self._parents[row.frame] = row.parent if row.parent and index else previous
            self._rows[row.frame] = index
            self._numbered[str(index + 1)] = previous = row.frame
        for fixed in table.fixed_frames:
            self._parents[fixed.frame] = fixed.parent or previous

    def _joint_value(self, name: str) -> sympy.Expr:
        if name not in self._tree.drive:
            return sympy.Integer(0)
        drive, is_slide = self._tree.drive[name], self._tree.by_name[name].slides
        variable = self.variables[self._source.robot.joint_names.index(drive.joint)]
        return as_typed(drive.multiplier) * variable + (as_typed if is_slide else as_angle)(drive.offset)

    def _parameter(self, table: Table, index: int, name: str) -> sympy.Expr:
        is_angle = name in ("alpha", "theta", "beta")
        number, symbolic = as_angle if is_angle else as_typed, self._source.symbolic.get((index, name))
        if symbolic is None:
            return number(getattr(table.rows[index], name))
        with reading(f"{name} of row {index + 1}"):
            symbols = [symbol for term in symbolic.terms for symbol in term.names()]
            if half_set := [symbol for symbol in symbols if key_of(symbol).lower() in self._given]:
                raise KinematicsError(f"{listed(half_set)} is set, but a symbol that goes with it is not; set both")
            if taken := set(symbols) & set(map(str, self.variables)):
                raise KinematicsError(f"{listed(sorted(taken))} is also the name of a joint variable; rename or set it")
            return number(symbolic.constant) + sum(as_formula(term, symbolic.is_in_si) for term in symbolic.terms)

    def _row_moves(self, table: Table, index: int) -> list[Move]:
        row = table.rows[index]
        a, alpha, d, theta = (self._parameter(table, index, name) for name in ("a", "alpha", "d", "theta"))
        value = int(row.direction) * self._joint_value(row.name)
        d, theta = (d + value, theta) if row.kind == "prismatic" else (d, theta + value)
        along_x = [Move(False, X, a), Move(True, X, alpha), Move(True, Y, self._parameter(table, index, "beta"))]
        along_z = [Move(True, Z, theta), Move(False, Z, d)]
        return along_x + along_z if table.convention == "modified" else along_z + along_x

    def _joint_moves(self, joint: Joint) -> list[Move]:
        moves = _pose_moves(joint.origin)
        if joint.moves:
            onto_axis = Link("", "", _pose_moves(frame_on_axis(joint.axis)))
            motion = Move(not joint.slides, Z, self._joint_value(joint.name))
            moves += [*onto_axis.moves, motion, *onto_axis.inverse().moves]
        return moves

    def _make_link(self, frame: str) -> Link:
        table = self._source.table
        if table is None:
            moves = self._joint_moves(self._tree.by_child[frame])
        elif frame in self._rows:
            moves = self._row_moves(table, self._rows[frame])
        else:
            fixed_poses = {fixed.frame: fixed.pose for fixed in table.fixed_frames}
            moves = _pose_moves(fixed_poses.get(frame, table.base))
        return Link(self._parents[frame], frame, [move for move in moves if move.amount != 0])

    def frame_named(self, name: str | int) -> str:
        frames = [*self._tree.roots, *self._parents]
        if name not in frames and str(name) not in self._numbered:
            raise KinematicsError(unknown("frame", str(name), frames))
        return str(name) if name in frames else self._numbered[str(name)]

    def _lineage(self, frame: str) -> list[str]:
        frames = [frame]
        while frames[-1] in self._parents:
            frames.append(self._parents[frames[-1]])
        return frames[::-1]

    def between(self, start: str, end: str) -> list[Link]:
        """Those whose product is start_T_end."""
        up, down = self._lineage(start), self._lineage(end)
        shared = sum(one == other for one, other in zip(up, down))
        if not shared:
            raise KinematicsError(f"a floating joint lies between frames {start!r} and {end!r}")
        if len(up) + len(down) - 2 * shared > MAX_LINKS:
            raise KinematicsError(f"formulas span at most {MAX_LINKS} links; ask for two frames that are nearer")
        return [self._link(frame).inverse() for frame in reversed(up[shared:])] + list(map(self._link, down[shared:]))
