"""Every solution of an ideal arm, in its standard DH angles.

Names follow the table: a2, d4, and ca1 and sa1 for the cosine and sine of alpha 1. Lengths are shares of the arm's
size. Each solution comes with a flag that says whether a joint was free, and so was taken from the seed.
"""

from collections.abc import Iterator, Sequence
from math import atan2, copysign, cos, hypot, pi, remainder, sin, sqrt, tau

import numpy as np

from ...spatial.arrays import Array
from ..joint import inverse
from .families import IdealArm

Vector = Sequence[float]
Solutions = Iterator[tuple[tuple[float, ...], bool]]

# Two roots this close to merging are one: the arm is stretched or folded, and only rounding says otherwise.
_DOUBLE = 2e-14
# A lever this short has no direction, which leaves its joint free. Ignoring it costs less than 1e-9.
_FREE = 1e-10


def _unturn(vector: Vector, c: float, s: float, ca: float, sa: float) -> Vector:
    """Rx(-alpha) Rz(-theta) vector: from the axes of one DH frame into those of the next."""
    x, y, z = vector
    y, x = y * c - x * s, x * c + y * s
    return x, y * ca + z * sa, z * ca - y * sa


def _quartic_roots(squares: Sequence[Array], rest: Array) -> list[float]:
    """The t for which sum(f(t)^2 for f in squares) = rest(t). A triple (a, b, c) stands for a cos t + b sin t + c.

    With z = exp(i t) that is a polynomial of degree 4, whose roots near the unit circle are returned.
    """

    def in_z(f: Array) -> Array:
        return np.array([0.5 * (f[0] - 1j * f[1]), f[2], 0.5 * (f[0] + 1j * f[1])])

    polynomial = sum(np.convolve(in_z(f), in_z(f)) for f in squares) - np.pad(in_z(rest), 1)
    return [atan2(z.imag, z.real) for z in np.roots(polynomial).tolist() if abs(abs(z) - 1.0) < 0.05]


class ClosedForm:
    """The solver of one ideal arm."""

    def __init__(self, arm: IdealArm) -> None:
        self.arm = arm
        self.zero, self.d, self.a, alphas = zip(*arm.rows)
        self.ca = [cos(alpha) for alpha in alphas]
        self.sa = [0.0 if abs(alpha) == pi else sin(alpha) for alpha in alphas]
        # A real arm reaches a little further than its ideal one, and may have two roots where that has one or none.
        self.slack = 1e-7 + 20.0 * arm.deviation
        self.spread = 0.0 if arm.exact else min(0.2, 2.0 * sqrt(arm.deviation))
        self._solve = getattr(self, f"_{arm.family}")

    def solutions(self, pose: Array, seed: list[float], aligned: float) -> Iterator[tuple[list[float], bool]]:
        """Whole configurations: the seed, with the arm's joints replaced.

        A wrist within `aligned` radians of its singularity counts as singular.
        """
        arm = self.arm
        local = arm.base_inverse @ (inverse(pose) if arm.backwards else pose) @ arm.tool_inverse
        x, _, z, (px, py, pz) = local[:3].T.tolist()
        point = px / arm.size, py / arm.size, pz / arm.size - self.d[0]
        free = [seed[index] + zero for index, zero in zip(arm.indices, self.zero)]
        for angles, singular in self._solve(x, z, point, free, aligned):
            q = seed.copy()
            for index, angle, zero, kept in zip(arm.indices, angles, self.zero, free):
                if angle != kept:
                    q[index] = angle - zero
            if arm.slide:
                q[arm.slide[0]] = arm.slide[1] * angles[3] * arm.size
            yield q, singular

    def _either_side(self, below: float, above: float) -> tuple[float, ...]:
        """The angles t with tan(t / 2)^2 = below / above, where a slightly negative part counts as zero."""
        if below < -self.slack or above < -self.slack:
            return ()
        half = 2.0 * atan2(sqrt(below) if below > _DOUBLE else 0.0, sqrt(above) if above > _DOUBLE else 0.0)
        if self.spread:
            half = min(max(half, self.spread), pi - self.spread)
        return (half, -half) if 0.0 < half < pi else (half,)

    def _roots(self, a: float, b: float, c: float, free: float) -> list[tuple[float, bool]]:
        """The t with a cos t + b sin t = c."""
        lever = hypot(a, b)
        if lever < _FREE:
            return [(free, True)] if abs(c) <= self.slack else []
        centre = atan2(b, a)
        return [(centre + half, False) for half in self._either_side(lever - c, lever + c)]

    def _two_links(self, x: float, y: float, first: float, second: float, free: float) -> Solutions:
        """The angles t and u with Rz(t) ((first, 0) + Rz(u) (second, 0)) = (x, y). Either length may be negative."""
        distance, longest, shortest = hypot(x, y), abs(first) + abs(second), abs(abs(first) - abs(second))
        outer, inner = longest - distance, distance - shortest
        if outer > _DOUBLE and inner > _DOUBLE:
            # The half-angle form of the law of cosines, which stays accurate when the links are nearly folded.
            outer *= (longest + distance) / (distance + shortest)
        for bend in self._either_side(outer, inner) if first * second > 0.0 else self._either_side(inner, outer):
            if distance < _FREE:
                yield (free, bend), True
            else:
                yield (atan2(y, x) - atan2(second * sin(bend), first + second * cos(bend)), bend), False

    def _wrist(self, x: Vector, z: Vector, ca4: float, sa4: float, free: float, aligned: float) -> Solutions:
        """The angles of Rz(t4) Rx(alpha4) Rz(t5) Rx(alpha5) Rz(t6), given that rotation's x and z columns."""
        ca5, sa5 = self.ca[4], self.sa[4]
        lever, across = hypot(z[0], z[1]), (ca4 * z[2] - ca5) / sa4
        gap, cosine = lever - abs(across), (ca4 * ca5 - z[2]) / (sa4 * sa5)
        if gap < -self.slack:
            return
        singular = lever < aligned
        along = sqrt(gap * (lever + abs(across))) if gap > _DOUBLE and not singular else 0.0
        heading = atan2(z[1], z[0])
        for side in (along, -along) if along else (0.0,):
            t4, t5 = free if singular else heading - atan2(across, side), atan2(side / sa5, cosine)
            u, v, _ = _unturn(_unturn(x, cos(t4), sin(t4), ca4, sa4), cos(t5), sin(t5), ca5, sa5)
            yield (t4, t5, atan2(v, u)), singular

    def _shoulder(self, point: Vector, height: float, free: float) -> list[tuple[float, bool]]:
        """The first angles that put `point` at `height` along the second axis."""
        x, y, z = point
        return self._roots(-self.sa[0] * y, self.sa[0] * x, height - self.ca[0] * z, free)

    def _centre_with_parallel_elbow(self, point: Vector, forearm: Vector, free: Vector) -> Solutions:
        u, v, h = forearm
        sense = self.ca[1]
        for t1, loose in self._shoulder(point, self.d[1] + sense * h, free[0]):
            x, y, _ = _unturn(point, cos(t1), sin(t1), self.ca[0], self.sa[0])
            for (t2, bend), folded in self._two_links(x - self.a[0], y, self.a[1], hypot(u, v), free[1]):
                yield (t1, t2, sense * bend - atan2(v, u)), loose or folded

    def _centre_in_general(self, point: Vector, forearm: Vector, free: Vector) -> Solutions:
        """Pieper's method. The centre is f(t3) before the second joint turns and g after, in the axes of frame 1."""
        (a1, a2), d2, (ca1, ca2), (sa1, sa2) = self.a[:2], self.d[1], self.ca[:2], self.sa[:2]
        (u, v, h), (px, py, pz) = forearm, point
        constant = a2 * a2 + d2 * d2 + u * u + v * v + h * h + 2.0 * d2 * ca2 * h
        square = np.array([2.0 * (a2 * u + d2 * sa2 * v), 2.0 * (d2 * sa2 * u - a2 * v), constant])
        height = np.array([sa2 * v, sa2 * u, d2 + ca2 * h])
        # As triples in t3: 2 a1 gx and sa1 gy.
        out = np.array([0.0, 0.0, px * px + py * py + pz * pz - a1 * a1]) - square
        up = np.array([0.0, 0.0, pz]) - ca1 * height
        if a1 and sa1:
            elbows = [(t, False) for t in _quartic_roots([out / (2.0 * a1), up / sa1, height], square)]
        else:
            first, second, third = (up if a1 else out).tolist()
            elbows = self._roots(first, second, -third, free[2])
        for t3, loose in elbows:
            c, s = cos(t3), sin(t3)
            fx, fy, fz = a2 + u * c - v * s, ca2 * (u * s + v * c) - sa2 * h, float(height @ (c, s, 1.0))
            twice_gx, scaled_gy = float(out @ (c, s, 1.0)), float(up @ (c, s, 1.0))
            if not a1:
                shoulders = self._roots(fy, fx, scaled_gy / sa1, free[1])
            elif not sa1 or hypot(fx, fy) < _FREE:
                shoulders = self._roots(fx, -fy, twice_gx / (2.0 * a1), free[1])
            else:
                shoulders = [(atan2(scaled_gy / sa1, twice_gx / (2.0 * a1)) - atan2(fy, fx), False)]
            for t2, folded in shoulders:
                gx, gy = fx * cos(t2) - fy * sin(t2), fx * sin(t2) + fy * cos(t2)
                upright = hypot(px, py) < _FREE
                t1 = free[0] if upright else atan2(py, px) - atan2(ca1 * gy - sa1 * fz, a1 + gx)
                yield (t1, t2, t3), loose or folded or upright

    def _spherical_wrist(self, x: Vector, z: Vector, point: Vector, free: Vector, aligned: float) -> Solutions:
        """The first three joints place the wrist's centre, and the last three turn about it."""
        ca, sa = self.ca, self.sa
        forearm = self.a[2], -self.d[3] * sa[2], self.d[2] + self.d[3] * ca[2]
        place = self._centre_in_general if sa[1] else self._centre_with_parallel_elbow
        for arm, loose in place(point, forearm, free):
            x3, z3 = x, z
            for angle, cosine, sine in zip(arm, ca, sa):
                c, s = cos(angle), sin(angle)
                x3, z3 = _unturn(x3, c, s, cosine, sine), _unturn(z3, c, s, cosine, sine)
            for wrist, singular in self._wrist(x3, z3, ca[3], sa[3], free[3], aligned):
                yield arm + wrist, loose or singular

    def _three_parallel_axes(self, x: Vector, z: Vector, point: Vector, free: Vector, aligned: float) -> Solutions:
        """Joints 2 to 4 change nothing along their axes, which settles joint 1. Their sum acts as one wrist joint."""
        (a1, a2, a3, a4, a5, _), d, ca1, sa1 = self.a, self.d, self.ca[0], self.sa[0]
        sense3, sense4 = self.ca[1], self.ca[1] * self.ca[2]
        ca4, sa4 = sense4 * self.ca[3], sense4 * self.sa[3]
        height = d[1] + sense3 * d[2] + sense4 * d[3] + ca4 * d[4]
        if a5:
            sine = np.array([-sa1 * point[1], sa1 * point[0], ca1 * point[2] - height]) / (sa4 * a5)
            cosine = np.array([sa1 * z[1], -sa1 * z[0], ca4 * self.ca[4] - ca1 * z[2]]) / (sa4 * self.sa[4])
            shoulders = [(t, False) for t in _quartic_roots([sine, cosine], np.array([0.0, 0.0, 1.0]))]
        else:
            shoulders = self._shoulder(point, height, free[0])
        for t1, loose in shoulders:
            c, s = cos(t1), sin(t1)
            px, py, pz = _unturn(point, c, s, ca1, sa1)
            px -= a1
            z1 = _unturn(z, c, s, ca1, sa1)
            for (total, t5, t6), singular in self._wrist(_unturn(x, c, s, ca1, sa1), z1, ca4, sa4, 0.0, aligned):
                if a5 and abs(pz - height - sa4 * a5 * sin(t5)) > 1e-5 + self.slack:
                    continue
                ex, ey = a4 + a5 * cos(t5), ca4 * a5 * sin(t5) - sa4 * d[4]
                if singular:
                    # Axis 6 is parallel too. Joint 6 keeps the seed's value, or as near as the elbow can follow.
                    coupling = copysign(1.0, z1[2])
                    total = coupling * (t6 - free[5])
                    shift = self._shift_into_reach(px, py, ex, ey, total)
                    total, t6 = total + shift, free[5] - coupling * shift
                ct, st = cos(total), sin(total)
                target = px - ex * ct + ey * st, py - ex * st - ey * ct
                for (t2, bend), folded in self._two_links(*target, a2, a3, free[1]):
                    yield (t1, t2, sense3 * bend, sense4 * (total - t2 - bend), t5, t6), loose or singular or folded

    def _shift_into_reach(self, px: float, py: float, ex: float, ey: float, total: float) -> float:
        """The least change of `total` that brings p - Rz(total) e within the reach of links 2 and 3."""
        a, b, rest = 2.0 * (px * ex + py * ey), 2.0 * (py * ex - px * ey), px * px + py * py + ex * ex + ey * ey
        square = rest - a * cos(total) - b * sin(total)
        shortest, longest = sorted(((self.a[1] - self.a[2]) ** 2, (self.a[1] + self.a[2]) ** 2))
        if shortest - 1e-11 <= square <= longest + 1e-11:
            return 0.0
        edges = self._roots(a, b, rest - min(max(square, shortest), longest), total)
        return min((remainder(edge - total, tau) for edge, _ in edges), key=abs, default=0.0)

    def _scara(self, x: Vector, z: Vector, point: Vector, free: Vector, _: float) -> Solutions:
        """The three angles, and then the rise along the first axis."""
        sense2, sense3 = self.ca[0], self.ca[0] * self.ca[1]
        if hypot(z[0], z[1], z[2] - sense3) > self.slack:
            return
        rise = point[2] - sense2 * self.d[1] - sense3 * self.d[2]
        for (t1, bend), folded in self._two_links(point[0], point[1], self.a[0], self.a[1], free[0]):
            yield (t1, sense2 * bend, sense3 * (atan2(x[1], x[0]) - t1 - bend), rise), folded
