"""Recognising, from its axes alone, a chain that has a closed-form inverse."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from ...compute.arrays import Array
from ..chain import Chain
from ..dh.screws import DHParameters, common_normal, screw_x
from ..joint import inverse

# How far a real arm may be from its family: in radians, and in lengths as a share of the arm's size.
NEAR = 0.02
EXACT = 1e-13
# An arm this near to its family is solved in closed form. That covers a URDF with pi/2 to nine decimals.
_AS_GOOD_AS_EXACT = 1e-9


@dataclass(frozen=True, eq=False)
class IdealArm:
    """The nearest exact member of a family, as standard DH rows for its revolute joints, scaled to a size of 1.

    The chain's pose is base @ rows @ tool. If `backwards`, the rows lead from the chain's end to its start, and
    that product is the pose's inverse.
    """

    family: str
    rows: tuple[DHParameters, ...]
    indices: tuple[int, ...]
    base_inverse: Array
    tool_inverse: Array
    size: float
    deviation: float
    backwards: bool
    # A SCARA's prismatic joint: its place in q, and 1 or -1 for its sense along the first axis.
    slide: tuple[int, float] | None = None

    @property
    def exact(self) -> bool:
        return self.deviation <= _AS_GOOD_AS_EXACT

    @cached_property
    def lever(self) -> float:
        """The most that the tool moves when the wrist turns by one radian."""
        return max(math.hypot(*self.tool_inverse[:3, 3]), self.size)


class _Axes:
    """The common normals of a series of axes, with nearly parallel ones made parallel."""

    def __init__(self, frames: Sequence[Array], end: Array, parallel: float) -> None:
        self.base, self.end = frames[0].copy(), end
        # A joint's origin may lie anywhere on its axis, far from the arm. Start at the point nearest the end.
        self.base[:3, 3] += ((end[:3, 3] - self.base[:3, 3]) @ self.base[:3, 2]) * self.base[:3, 2]
        self.rows: list[DHParameters] = []
        self.tilt = 0.0
        frame = self.base
        for target in frames[1:]:
            self.rows.append(common_normal(frame, target, parallel))
            frame = frame @ self.rows[-1].pose
            self.tilt = max(self.tilt, float(np.linalg.norm(np.cross(frame[:3, 2], target[:3, 2]))))
        self.rows.append(DHParameters())
        self.size = sum(abs(row.a) for row in self.rows) + sum(abs(row.d) for row in self.rows[1:]) or 1.0
        self.parallel = [row.alpha in (0.0, math.pi, -math.pi) for row in self.rows]

    def length(self, name: str) -> float:
        """A length such as `a4` or `d5`, as a share of the size."""
        return abs(getattr(self.rows[int(name[1]) - 1], name[0])) / self.size

    def ideal(self, family: str, zeros: Sequence[str], indices: Sequence[int], backwards: bool) -> IdealArm:
        rows = list(self.rows)
        for name in zeros:
            rows[int(name[1]) - 1] = rows[int(name[1]) - 1]._replace(**{name[0]: 0.0})
        last = reduce(np.matmul, (row.pose for row in rows), self.base)
        scaled = tuple(row._replace(a=row.a / self.size, d=row.d / self.size) for row in rows)
        deviation = max([self.tilt, *map(self.length, zeros)])
        frames = inverse(self.base), inverse(self.end) @ last
        return IdealArm(family, scaled, tuple(indices), *frames, self.size, deviation, backwards)


def _six_revolute(axes: _Axes, near: float) -> Iterator[tuple[str, list[str]]]:
    """The families that fit, each with the lengths that it takes as zero."""
    parallel = axes.parallel
    small = {name for name in ("a1", "a2", "a3", "a4", "a5", "d4", "d5") if axes.length(name) <= near}
    if parallel[3] or parallel[4] or any(parallel[i] and f"a{i + 1}" in small for i in range(3)):
        return
    if parallel[1] and parallel[2] and not parallel[0]:
        yield "three_parallel_axes", ["a5"] if axes.length("a5") <= max(near, 1e-4) else []
    wrist = ["a4", "a5", "d5"]
    forearm = math.hypot(axes.rows[2].a, axes.rows[3].d * math.sin(axes.rows[2].alpha)) / axes.size
    positions = not (parallel[0] and parallel[1]) and forearm > near
    shoulder = ["a1"] if not parallel[1] and axes.length("a1") <= max(near, 1e-4) else []
    one_point = shoulder and "a2" in small and abs(axes.rows[1].d) <= near * axes.size
    if small.issuperset(wrist) and positions and not one_point:
        yield "spherical_wrist", wrist + shoulder


def _scara(chain: Chain, frames: list[Array], end: Array) -> IdealArm | None:
    turning = [k for k, step in enumerate(chain.steps) if not step.slides]
    (sliding,) = set(range(4)) - set(turning)
    axes = _Axes([frames[k] for k in turning], end, NEAR)
    x, y, z = (axes.base[:3, :3].T @ frames[sliding][:3, 2]).tolist()
    if not all(axes.parallel) or math.hypot(x, y) > NEAR or min(axes.length("a1"), axes.length("a2")) <= NEAR:
        return None
    axes.tilt = max(axes.tilt, math.hypot(x, y))
    arm = axes.ideal("scara", [], [chain.steps[k].column for k in turning], False)
    return replace(arm, slide=(chain.steps[sliding].column, math.copysign(1.0, z)))


def recognise(chain: Chain) -> IdealArm | None:
    """The family member nearest to a chain, if it is near any."""
    steps = chain.steps
    if len(chain.indices) != len(steps) or any(step.multiplier != 1.0 or step.offset for step in steps):
        return None
    frames, end = chain.at_zero()
    slides = sum(step.slides for step in steps)
    if (len(steps), slides) == (4, 1):
        return _scara(chain, frames, end)
    if (len(steps), slides) != (6, 0):
        return None
    indices = [step.column for step in steps]
    # Seen from its end, a chain is another chain, whose axes come in reverse order and point the other way.
    reverse = [inverse(end) @ frame @ screw_x(math.pi, 0.0) for frame in frames[::-1]]
    views = [(frames, end, indices, False), (reverse, inverse(end), indices[::-1], True)]
    for parallel, near in ((1e-3, EXACT), (NEAR, NEAR)):
        found = []
        for axis_frames, last, order, backwards in views:
            axes = _Axes(axis_frames, last, parallel)
            found += [axes.ideal(family, zeros, order, backwards) for family, zeros in _six_revolute(axes, near)]
        if found:
            return min(found, key=lambda arm: max(arm.deviation, EXACT))
    return None
