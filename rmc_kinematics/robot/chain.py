"""The path from one frame to another, and the formulas for its pose and its Jacobian."""

from functools import cached_property
from typing import Any, NamedTuple

from ..spatial.arrays import Array
from ..spatial.components import Components, Floats, Formula
from .joint import IDENTITY, frame_on_axis, inverse, snap
from .tree import Tree
from .unroll import unroll

# A pose in a formula is its three upper rows.
Rows = list[list[Any]]


class Step(NamedTuple):
    """A fixed transform, and then a turn about or a slide along z by `multiplier * q[column] + offset`."""

    before: Array
    slides: bool
    column: int
    multiplier: float
    offset: float


def _then_fixed(rows: Rows, pose: Array) -> Rows:
    (a, b, c, d), (e, f, g, h), (i, j, k, n) = snap(pose[:3]).tolist()
    return [
        [x * a + y * e + z * i, x * b + y * f + z * j, x * c + y * g + z * k, x * d + y * h + z * n + p]
        for x, y, z, p in rows
    ]


def _then_moved(m: Any, rows: Rows, step: Step, q: Components) -> Rows:
    value = q[step.column] * step.multiplier + step.offset
    if step.slides:
        return [[x, y, z, p + z * value] for x, y, z, p in rows]
    # One tangent gives both, as accurately as they are needed here. On arrays that is far faster than sin and cos.
    tangent = m.tan(value * 0.5)
    scale = 2.0 / (tangent * tangent + 1.0)
    sine, cosine = scale * tangent, scale - 1.0
    return [[x * cosine + y * sine, y * cosine - x * sine, z, p] for x, y, z, p in rows]


class Chain:
    """start_T_end = (each step, in order) @ after. A joint that is crossed upward moves backwards."""

    def __init__(self, tree: Tree, start: str, end: str) -> None:
        columns = {joint.name: index for index, joint in enumerate(tree.independent)}
        self.size = len(columns)
        self.steps: list[Step] = []
        up, down = tree.path(start, end)
        pending = IDENTITY
        for sign, joint in [(-1.0, joint) for joint in up] + [(1.0, joint) for joint in down]:
            if sign > 0.0:
                pending = pending @ joint.origin
            if joint.moves:
                drive, aligned = tree.drive[joint.name], frame_on_axis(joint.axis)
                motion = columns[drive.joint], sign * drive.multiplier, sign * drive.offset
                step = Step(pending @ aligned, joint.slides, *motion)
                if drive.multiplier == 0.0:
                    pending = _held(step) @ aligned.T
                else:
                    self.steps.append(step)
                    pending = aligned.T
            if sign < 0.0:
                pending = pending @ inverse(joint.origin)
        self.after = pending
        # The places in q of the joints that move this chain.
        self.indices = sorted({step.column for step in self.steps})

    def _walk(self, m: Any, q: Components) -> tuple[Rows, list[Rows]]:
        """The end's pose, and for each step a frame whose z is the joint's axis."""
        rows: Rows = IDENTITY[:3].tolist()
        axes = []
        for step in self.steps:
            axes.append(_then_fixed(rows, step.before))
            rows = _then_moved(m, axes[-1], step, q)
        return _then_fixed(rows, self.after), axes

    def _pose_and_columns(self, m: Any, q: Components) -> tuple[list[Any], list[list[Any]]]:
        """A joint's column is (z x (end - origin), z), or (z, 0) if it slides. Mimics add to their source's column."""
        end, axes = self._walk(m, q)
        columns = [[0.0] * 6 for _ in range(self.size)]
        for step, rows in zip(self.steps, axes):
            x, y, z = (row[2] * step.multiplier for row in rows)
            u, v, w = (tip[3] - row[3] for tip, row in zip(end, rows))
            column = (x, y, z, 0.0, 0.0, 0.0) if step.slides else (y * w - z * v, z * u - x * w, x * v - y * u, x, y, z)
            columns[step.column] = [total + part for total, part in zip(columns[step.column], column)]
        return [entry for row in end for entry in row], columns

    @cached_property
    def pose(self) -> Formula:
        """q -> the 16 entries of start_T_end."""
        return unroll(lambda m, q: [*self._pose_and_columns(m, q)[0], 0.0, 0.0, 0.0, 1.0], self.size)

    @cached_property
    def jacobian(self) -> Formula:
        """q -> the 6 x n entries, row by row, at the end's origin in the start's axes."""
        return unroll(lambda m, q: [x for row in zip(*self._pose_and_columns(m, q)[1]) for x in row], self.size)

    @cached_property
    def local_jacobian(self) -> Formula:
        """The same in the end's axes."""

        def turned(m: Any, q: Components) -> Components:
            r, columns = self._pose_and_columns(m, q)
            rows = [(part, axis) for part in (0, 3) for axis in range(3)]
            return [r[i] * c[k] + r[i + 4] * c[k + 1] + r[i + 8] * c[k + 2] for k, i in rows for c in columns]

        return unroll(turned, self.size)

    @cached_property
    def pose_and_jacobian(self) -> Formula:
        """q -> the 12 upper entries of the pose, and then the Jacobian's columns for `indices`, one after another."""

        def both(m: Any, q: Components) -> Components:
            pose, columns = self._pose_and_columns(m, q)
            return pose + [entry for index in self.indices for entry in columns[index]]

        return unroll(both, self.size)

    def at_zero(self) -> tuple[list[Array], Array]:
        """With every step's own value at 0: a frame on each axis, and the end's pose."""
        frames, pose = [], IDENTITY
        for step in self.steps:
            pose = pose @ step.before
            frames.append(pose)
        return frames, pose @ self.after


def _held(step: Step) -> Array:
    """The transform of a mimic joint whose multiplier is 0, so that it never moves."""
    pose = step.before.copy()
    pose[:3] = _then_moved(Floats, pose[:3].tolist(), step._replace(column=0), [0.0])
    return pose
