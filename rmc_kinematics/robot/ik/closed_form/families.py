"""Recognise, from its axes alone, a chain that has a closed-form inverse.

The common normals of the axes give a standard DH table, whatever file the robot came from. A family is a pattern of
zeros in that table. Setting the small entries to 0 gives the `IdealArm` nearest to the chain, and the largest entry
that was dropped is its `deviation`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ....compute.arrays import Array
from ...chain import Chain
from ...dh.screws import DHParameters, common_normal, screw_x
from ...joint import inverse, snap

SPHERICAL_WRIST = "spherical_wrist"
THREE_PARALLEL_AXES = "three_parallel_axes"
SCARA = "scara"

# Deviations are angles in radians, and lengths as shares of the arm's size. This one is rounding alone.
_ROUNDING = 1e-13
# An arm this near to its family is solved in closed form. That covers a URDF with pi/2 to nine decimals.
_AS_GOOD_AS_EXACT = 1e-9
# An arm this near is still said to be of the family, but is solved numerically. The number is tuned.
_NEAR = 0.02
# The closed forms divide by sin alpha, a1 and a5. So a twist or a length below these tuned numbers counts as 0.
_LEAST_TWIST = 1e-3
_LEAST_DIVISOR = 1e-4


@dataclass(frozen=True, eq=False)
class IdealArm:
    """The exact member of a family that is nearest to a chain, as a standard DH table of its revolute joints.

    The columns `theta` (at q = 0), `d`, `a`, `cos_alpha` and `sin_alpha` have one entry for each row, and `indices` are
    the rows' places in q. `d` and `a` are shares of `size`, which is in metres.

    The chain's pose is base @ rows @ tool. If `is_reversed`, the rows lead from the chain's end to its start, and that
    product is the inverse of its pose.
    """

    family: str
    theta: Sequence[float]
    d: Sequence[float]
    a: Sequence[float]
    cos_alpha: Sequence[float]
    sin_alpha: Sequence[float]
    indices: Sequence[int]
    base_inverse: Array
    tool_inverse: Array
    size: float
    deviation: float
    is_reversed: bool
    # A SCARA's prismatic joint: its place in q, and 1 or -1 as it points along or against the first axis.
    prismatic: tuple[int, float] | None

    @property
    def is_exact(self) -> bool:
        return self.deviation <= _AS_GOOD_AS_EXACT

    @cached_property
    def tool_lever(self) -> float:
        """A bound on how many metres the tool moves when the wrist turns by one radian."""
        return max(math.hypot(*self.tool_inverse[:3, 3]), self.size)


class _AxesTable:
    """The standard DH rows of a series of axes, with those within `parallel_within` radians made parallel.

    `frames` have their z on the axes, `indices` are their joints' places in q, and `end` is the chain's end pose.
    """

    def __init__(self, frames: Sequence[Array], end: Array, indices: Sequence[int], parallel_within: float) -> None:
        self._end, self._indices = end, indices
        # A joint's origin may lie anywhere on its axis, far from the arm. Frame 0 is put at the point nearest the end.
        self.base = frames[0].copy()
        first_axis = self.base[:3, 2]
        self.base[:3, 3] += ((end[:3, 3] - self.base[:3, 3]) @ first_axis) * first_axis

        self.rows: list[DHParameters] = []
        # The sine of the largest angle by which an axis was turned to make it parallel.
        self._tilt = 0.0
        frame = self.base
        for target in frames[1:]:
            self.rows.append(common_normal(frame, target, parallel_within))
            frame = frame @ self.rows[-1].pose
            self._tilt = max(self._tilt, float(np.linalg.norm(np.cross(frame[:3, 2], target[:3, 2]))))
        # All that comes after the last joint belongs to the tool.
        self.rows.append(DHParameters())

        self.size = sum(abs(row.a) for row in self.rows) + sum(abs(row.d) for row in self.rows[1:]) or 1.0
        # For each axis, counted from 1, whether the next is parallel to it.
        self.is_parallel_to_next = {
            number: row.alpha in (0.0, math.pi, -math.pi) for number, row in enumerate(self.rows, 1)
        }
        # The size of each length as a share of the arm's, by names such as "a4" and "d5".
        self.length: dict[str, float] = {}
        for number, row in enumerate(self.rows, 1):
            self.length[f"a{number}"] = abs(row.a) / self.size
            self.length[f"d{number}"] = abs(row.d) / self.size

    def ideal_arm(
        self,
        family: str,
        zeros: Sequence[str] = (),
        is_reversed: bool = False,
        prismatic: tuple[int, float] | None = None,
        prismatic_tilt: float = 0.0,
    ) -> IdealArm:
        """Return the arm in which the lengths that `zeros` names are exactly 0."""
        rows = []
        for number, row in enumerate(self.rows, 1):
            d = 0.0 if f"d{number}" in zeros else row.d
            a = 0.0 if f"a{number}" in zeros else row.a
            rows.append(DHParameters(row.theta, d, a, row.alpha))
        last_frame = reduce(np.matmul, (row.pose for row in rows), self.base)
        alphas = [row.alpha for row in rows]
        cos_alpha, sin_alpha = snap(np.array([np.cos(alphas), np.sin(alphas)])).tolist()
        return IdealArm(
            family=family,
            theta=[row.theta for row in rows],
            d=[row.d / self.size for row in rows],
            a=[row.a / self.size for row in rows],
            cos_alpha=cos_alpha,
            sin_alpha=sin_alpha,
            indices=self._indices,
            base_inverse=inverse(self.base),
            tool_inverse=inverse(self._end) @ last_frame,
            size=self.size,
            deviation=max(self._tilt, prismatic_tilt, *(self.length[name] for name in zeros)),
            is_reversed=is_reversed,
            prismatic=prismatic,
        )


def _is_degenerate(table: _AxesTable, zero_length: float) -> bool:
    """Tell whether two neighbouring axes of the wrist are parallel, or two of the first four are one line."""
    if table.is_parallel_to_next[4] or table.is_parallel_to_next[5]:
        return True
    return any(table.is_parallel_to_next[axis] and table.length[f"a{axis}"] <= zero_length for axis in (1, 2, 3))


def _zeros_for_parallel_axes(table: _AxesTable, zero_length: float) -> list[str] | None:
    """Return the lengths to take as 0 if axes 2, 3 and 4 are parallel and axis 1 is not. Otherwise return None."""
    if [table.is_parallel_to_next[axis] for axis in (1, 2, 3)] != [False, True, True]:
        return None
    return ["a5"] if table.length["a5"] <= max(zero_length, _LEAST_DIVISOR) else []


def _zeros_for_spherical_wrist(table: _AxesTable, zero_length: float) -> list[str] | None:
    """Return the lengths to take as 0 if axes 4, 5 and 6 meet, and joints 1 to 3 can move that point any way.

    Otherwise return None.
    """
    wrist = ["a4", "a5", "d5"]
    if any(table.length[name] > zero_length for name in wrist):
        return None
    row_3, row_4 = table.rows[2:4]
    is_centre_on_axis_3 = math.hypot(row_3.a, row_4.d * math.sin(row_3.alpha)) / table.size <= zero_length
    are_first_axes_parallel = table.is_parallel_to_next[1] and table.is_parallel_to_next[2]
    # Only the solution for skew axes 2 and 3 needs to know whether a1 is 0.
    is_a1_zero = not table.is_parallel_to_next[2] and table.length["a1"] <= max(zero_length, _LEAST_DIVISOR)
    do_first_axes_meet = is_a1_zero and table.length["a2"] <= zero_length and table.length["d2"] <= zero_length
    if is_centre_on_axis_3 or are_first_axes_parallel or do_first_axes_meet:
        return None
    return [*wrist, "a1"] if is_a1_zero else wrist


def _arms_that_fit(table: _AxesTable, zero_length: float, is_reversed: bool) -> Iterator[IdealArm]:
    """Yield an ideal arm for each six-revolute family that the table fits. Lengths up to `zero_length` count as 0."""
    if _is_degenerate(table, zero_length):
        return
    if (zeros := _zeros_for_parallel_axes(table, zero_length)) is not None:
        yield table.ideal_arm(THREE_PARALLEL_AXES, zeros, is_reversed)
    if (zeros := _zeros_for_spherical_wrist(table, zero_length)) is not None:
        yield table.ideal_arm(SPHERICAL_WRIST, zeros, is_reversed)


def _six_revolute(chain: Chain) -> IdealArm | None:
    """Return the nearest ideal arm. An exact fit is looked for first, and the chain is read in both directions."""
    frames, end = chain.at_zero()
    indices = [step.column for step in chain.steps]
    # Seen from its end, a chain is another chain, whose axes come in reverse order and point the other way.
    reversed_frames = [inverse(end) @ frame @ screw_x(math.pi, 0.0) for frame in frames[::-1]]
    # Each fit has the angle within which axes count as parallel, and the length up to which a length counts as 0.
    exact_fit, near_fit = (_LEAST_TWIST, _ROUNDING), (_NEAR, _NEAR)
    for parallel_within, zero_length in (exact_fit, near_fit):
        forward = _AxesTable(frames, end, indices, parallel_within)
        backward = _AxesTable(reversed_frames, inverse(end), indices[::-1], parallel_within)
        arms = [*_arms_that_fit(forward, zero_length, False), *_arms_that_fit(backward, zero_length, True)]
        if arms:
            # Among arms that differ from the chain only by rounding, the first wins.
            return min(arms, key=lambda arm: max(arm.deviation, _ROUNDING))
    return None


def _scara(chain: Chain) -> IdealArm | None:
    """Return the ideal arm for three revolute joints and a prismatic one, if all are parallel and form two links."""
    frames, end = chain.at_zero()
    revolute = [number for number, step in enumerate(chain.steps) if not step.slides]
    (prismatic,) = (number for number, step in enumerate(chain.steps) if step.slides)
    indices = [chain.steps[number].column for number in revolute]
    table = _AxesTable([frames[number] for number in revolute], end, indices, _NEAR)
    # The prismatic joint's direction, in frame 0.
    x, y, z = (table.base[:3, :3].T @ frames[prismatic][:3, 2]).tolist()
    tilt = math.hypot(x, y)
    has_two_links = min(table.length["a1"], table.length["a2"]) > _NEAR
    if not (all(table.is_parallel_to_next.values()) and tilt <= _NEAR and has_two_links):
        return None
    return table.ideal_arm(SCARA, prismatic=(chain.steps[prismatic].column, math.copysign(1.0, z)), prismatic_tilt=tilt)


def recognise(chain: Chain) -> IdealArm | None:
    """Return the ideal arm that is nearest to a chain, or None if the chain is near no family."""
    if not chain.has_plain_joints:
        return None
    prismatic_count = sum(step.slides for step in chain.steps)
    revolute_count = len(chain.steps) - prismatic_count
    if (revolute_count, prismatic_count) == (6, 0):
        return _six_revolute(chain)
    if (revolute_count, prismatic_count) == (3, 1):
        return _scara(chain)
    return None
