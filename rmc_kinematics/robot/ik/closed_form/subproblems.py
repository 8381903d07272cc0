"""The small equations that closed-form solutions are made of.

Each has two solutions, but for the quartic with four. Every one is returned as an `IKBranch`. Angles come from atan2 of
half-angle forms and not from acos, which loses half its digits where an arm is stretched or folded.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....compute.arrays import Array
from ....compute.formula import Components, Math, Number

# A margin below this is rounding noise, so the two solutions are one double root.
_DOUBLE_ROOT_MARGIN = 2e-14
# A point this near a joint's axis is on it, which leaves that joint free. Ignoring the distance costs less than 1e-9.
ON_AXIS = 1e-10
# A root z of a polynomial is on the unit circle if |z| differs from 1 by less than this.
_ON_UNIT_CIRCLE = 1e-12


class IKBranch(NamedTuple):
    """One solution of an equation, or of a whole arm. `margin` is a pure number that says how safely it exists.

    Above 0, it is a regular solution. At 0 it is singular: two solutions merge, or a joint is free. Below 0 there is no
    solution, and `angles` are those that come nearest. A whole arm's margin is the least of those of its equations.
    """

    angles: tuple[Number, ...]
    margin: Number


class ArmGoal(NamedTuple):
    """The goal for an arm's last DH frame, in DH frame 0 with d1 taken off: its `x` and `z` axes and its `origin`.

    At a singularity, a joint that is free takes its angle from `free_angles`. A wrist counts as singular if its axes 4
    and 6 are within `wrist_tolerance` radians of each other.
    """

    x: Components
    z: Components
    origin: Components
    free_angles: Components
    wrist_tolerance: Number


def _hypot(m: Math, x: Number, y: Number) -> Number:
    return m.sqrt(x * x + y * y)


def _root_or_zero(m: Math, margin: Number, factor: Number = 1.0) -> Number:
    """Return sqrt(margin * factor), where a margin that is negative, or is only rounding, counts as 0."""
    return m.sqrt(m.where(margin > _DOUBLE_ROOT_MARGIN, margin * factor, 0.0))


def into_next_frame(vector: Components, cos_theta: Number, sin_theta: Number, ca: float, sa: float) -> Components:
    """Return Rx(-alpha) Rz(-theta) vector: a vector in the axes of one DH frame, expressed in those of the next."""
    x, y, z = vector
    y, x = y * cos_theta - x * sin_theta, x * cos_theta + y * sin_theta
    return x, y * ca + z * sa, z * ca - y * sa


def solve_cos_sin(m: Math, a: Number, b: Number, c: Number, free_angle: Number) -> list[IKBranch]:
    """Solve a cos t + b sin t = c for t.

    With r = |(a, b)|, the solutions are t = atan2(b, a) +- u, where cos u = c / r, or tan(u / 2)^2 = (r - c) / (r + c).
    The margin is r - |c|. If r is 0, t is `free_angle`.
    """
    r = _hypot(m, a, b)
    direction = m.atan2(b, a)
    u = 2.0 * m.atan2(_root_or_zero(m, r - c), _root_or_zero(m, r + c))
    return [IKBranch((m.where(r < ON_AXIS, free_angle, direction + either),), r - abs(c)) for either in (u, -u)]


def solve_two_links(m: Math, x: Number, y: Number, l1: float, l2: float, free_angle: Number) -> list[IKBranch]:
    """Solve the planar arm of two links, Rz(t) ((l1, 0) + Rz(u) (l2, 0)) = (x, y), for (t, u).

    With r = |(x, y)|, the law of cosines is r^2 = l1^2 + l2^2 + 2 l1 l2 cos u. In its half-angle form,

        tan(u / 2)^2 = ((l1 + l2)^2 - r^2) / (r^2 - (l1 - l2)^2)
        t = atan2(y, x) - atan2(l2 sin u, l1 + l2 cos u).

    Either length may be negative. The margin is the distance of (x, y) from the nearer edge of the ring that the links
    can reach. If r is 0, t is `free_angle`.
    """
    r = _hypot(m, x, y)
    longest, shortest = abs(l1) + abs(l2), abs(abs(l1) - abs(l2))
    outer_margin, inner_margin = longest - r, r - shortest
    outer_root, inner_root = _root_or_zero(m, outer_margin, longest + r), _root_or_zero(m, inner_margin, r + shortest)
    # With lengths of opposite signs, the arm is folded at u = 0, so the two roots change places.
    u = 2.0 * (m.atan2(outer_root, inner_root) if l1 * l2 > 0.0 else m.atan2(inner_root, outer_root))
    direction, inner_angle = m.atan2(y, x), m.atan2(l2 * m.sin(u), l1 + l2 * m.cos(u))
    margin = m.smallest(outer_margin, inner_margin)
    return [
        IKBranch((m.where(r < ON_AXIS, free_angle, direction - sign * inner_angle), sign * u), margin)
        for sign in (1.0, -1.0)
    ]


def solve_wrist(
    m: Math, x: Components, z: Components, twists: Components, free_angle: Number, tolerance: Number
) -> list[IKBranch]:
    """Solve R = Rz(t4) Rx(alpha4) Rz(t5) Rx(alpha5) Rz(t6) for (t4, t5, t6), given the columns `x` and `z` of R.

    `twists` are (ca4, sa4, ca5, sa5). The column z does not depend on t6. It is Rz(t4) (u, v, z_z), where

        z_z = ca4 ca5 - sa4 sa5 cos t5,    u = sa5 sin t5,    v = (ca4 z_z - ca5) / sa4.

    So z_z gives cos t5 and v. Then u = +-sqrt(z_x^2 + z_y^2 - v^2) gives sin t5, and

        t4 = atan2(z_y, z_x) - atan2(v, u).

    Last, x in the axes of frame 5 is (cos t6, sin t6, 0). If axis 6 is within `tolerance` radians of axis 4, the wrist
    is singular, and t4 is `free_angle`.
    """
    ca4, sa4, ca5, sa5 = twists
    off_axis = _hypot(m, z[0], z[1])
    v = (ca4 * z[2] - ca5) * (1.0 / sa4)
    margin = off_axis - abs(v)
    cos_t5 = (ca4 * ca5 - z[2]) * (1.0 / (sa4 * sa5))
    is_singular = off_axis < tolerance
    margin = m.where(is_singular, m.smallest(margin, 0.0), margin)
    size_of_u, direction = _root_or_zero(m, margin, off_axis + abs(v)), m.atan2(z[1], z[0])
    branches = []
    for u in (size_of_u, -size_of_u):
        t4 = m.where(is_singular, free_angle, direction - m.atan2(v, u))
        t5 = m.atan2(u * (1.0 / sa5), cos_t5)
        x_in_frame_4 = into_next_frame(x, m.cos(t4), m.sin(t4), ca4, sa4)
        cos_t6, sin_t6, _ = into_next_frame(x_in_frame_4, m.cos(t5), m.sin(t5), ca5, sa5)
        branches.append(IKBranch((t4, t5, m.atan2(sin_t6, cos_t6)), margin))
    return branches


def solve_shoulder(
    m: Math, point: Components, height: float, ca1: float, sa1: float, free_angle: Number
) -> list[IKBranch]:
    """Solve for the t1 at which `point`, given in frame 0, has the z coordinate `height` in frame 1.

    Axis 2 has the direction (sa1 sin t1, -sa1 cos t1, ca1), so sa1 (x sin t1 - y cos t1) + ca1 z = height.
    """
    x, y, z = point
    return solve_cos_sin(m, -sa1 * y, sa1 * x, height - ca1 * z, free_angle)


def _coefficients_in_z(f: Array) -> Array:
    """Return the coefficients of z, 1 and 1 / z in a cos t + b sin t + c, for f = (a, b, c) and z = exp(i t)."""
    return np.array([0.5 * (f[0] - 1j * f[1]), f[2], 0.5 * (f[0] + 1j * f[1])])


def solve_quartic(squared: Sequence[Array], right: Array) -> list[IKBranch]:
    """Solve f1(t)^2 + f2(t)^2 + ... = right(t) for t. Each function is a triple (a, b, c): a cos t + b sin t + c.

    With z = exp(i t), the equation times z^2 is a polynomial of degree 4. Its roots on the unit circle are the
    solutions, and get the margin 1. Any other root gets -(|z| - 1)^2. This runs on floats and cannot be recorded.
    """
    left = sum(np.convolve(f, f) for f in map(_coefficients_in_z, squared))
    branches = []
    for z in np.roots(left - np.pad(_coefficients_in_z(right), 1)).tolist():
        off_circle = abs(abs(z) - 1.0)
        margin = 1.0 if off_circle < _ON_UNIT_CIRCLE else -off_circle * off_circle
        branches.append(IKBranch((math.atan2(z.imag, z.real),), margin))
    return branches
