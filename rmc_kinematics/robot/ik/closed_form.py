"""Every solution of an ideal arm, in its standard DH angles t1 to t6.

Names follow the table: a2, d4, and ca1 and sa1 for the cosine and sine of alpha 1. Lengths are shares of the arm's
size. The goal comes as its x and z axes and a point, in DH frame 0 with d1 taken off.

Sources: Pieper, "The kinematics of manipulators under computer control", Stanford, 1968, as told in section 4.6 of
Craig, "Introduction to Robotics"; and Hawkins, "Analytic inverse kinematics for the Universal Robots UR-5/UR-10 arms",
Georgia Tech, 2013.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import FLOATS, Components, Math, Number
from ..chain import PoseRows, dot, times_constant
from ..joint import snap
from .families import IdealArm
from .subproblems import FREE, Branch, into_next_frame, one_turn, two_links, wrist


def _quartic_roots(squares: Sequence[Array], rest: Array) -> list[Branch]:
    """The t for which sum(f(t)^2 for f in squares) = rest(t). A triple (a, b, c) stands for a cos t + b sin t + c.

    With z = exp(i t) that is a polynomial of degree 4, whose roots on the unit circle are the answers.
    """

    def in_z(f: Array) -> Array:
        return np.array([0.5 * (f[0] - 1j * f[1]), f[2], 0.5 * (f[0] + 1j * f[1])])

    polynomial = sum(np.convolve(in_z(f), in_z(f)) for f in squares) - np.pad(in_z(rest), 1)
    roots = [(math.atan2(z.imag, z.real), abs(abs(z) - 1.0)) for z in np.roots(polynomial).tolist()]
    return [Branch((angle,), 1.0 if off < 1e-12 else -off * off) for angle, off in roots]


def _inverted(pose: PoseRows) -> PoseRows:
    axes = [[row[axis] for row in pose] for axis in range(3)]
    return [[*axis, -dot(axis, [row[3] for row in pose])] for axis in axes]


class ClosedForm:
    """The solver of one ideal arm. One that needs the roots of a quartic runs on floats alone."""

    def __init__(self, arm: IdealArm) -> None:
        self.arm = arm
        self.zero, self.d, self.a, alphas = zip(*arm.rows)
        self.ca, self.sa = snap(np.array([np.cos(alphas), np.sin(alphas)])).tolist()
        self._solve = getattr(self, f"_{arm.family}")
        has_skew_elbow = arm.family == "spherical_wrist" and self.sa[1]
        self.can_be_recorded = not (has_skew_elbow or (arm.family == "three_parallel_axes" and self.a[4]))

    def branches(self, m: Math, goal: Components, seed: Components, aligned: Number) -> Iterator[Branch]:
        """Each branch's joint values, in the order of q. A free joint keeps the seed's."""
        arm = self.arm
        pose = [list(goal[start : start + 4]) for start in (0, 4, 8)]
        pose = times_constant(_inverted(pose) if arm.backwards else pose, arm.tool_inverse)
        start = snap(arm.base_inverse[:3]).tolist()
        x, _, z, origin = ([dot(row[:3], [own[k] for own in pose]) for row in start] for k in range(4))
        px, py, pz = ((part + row[3]) * (1.0 / arm.size) for part, row in zip(origin, start))
        free = [seed[index] + zero for index, zero in zip(arm.indices, self.zero)]
        for angles, room in self._solve(m, x, z, (px, py, pz - self.d[0]), free, aligned):
            q = list(seed)
            for index, angle, zero, kept in zip(arm.indices, angles, self.zero, free):
                q[index] = m.where(angle == kept, seed[index], angle - zero)
            if arm.slide:
                q[arm.slide[0]] = arm.slide[1] * angles[3] * arm.size
            yield Branch(tuple(q), room)

    def _twists(self, ca4: float, sa4: float) -> Components:
        return ca4, sa4, self.ca[4], self.sa[4]

    def _shoulder(self, m: Math, point: Components, height: float, free: Number) -> list[Branch]:
        """The t1 that put `point` at `height` along axis 2: sa1 (x sin t1 - y cos t1) + ca1 z = height."""
        x, y, z = point
        return one_turn(m, -self.sa[0] * y, self.sa[0] * x, height - self.ca[0] * z, free)

    def _spherical_wrist(
        self, m: Math, x: Components, z: Components, point: Components, free: Components, aligned: Number
    ) -> Iterator[Branch]:
        """The last three axes meet in `point`, so t1 to t3 alone must put it there. The rotation that is left is the
        wrist's."""
        ca, sa = self.ca, self.sa
        forearm = self.a[2], -self.d[3] * sa[2], self.d[2] + self.d[3] * ca[2]
        centres = self._centre_in_general(point, forearm, free) if sa[1] else self._centre(m, point, forearm, free)
        for angles, room in centres:
            x3, z3 = x, z
            for angle, cosine, sine in zip(angles, ca, sa):
                x3, z3 = (into_next_frame(axis, m.cos(angle), m.sin(angle), cosine, sine) for axis in (x3, z3))
            for hand in wrist(m, x3, z3, self._twists(ca[3], sa[3]), free[3], aligned):
                yield Branch(angles + hand.angles, m.smallest(room, hand.room))

    def _centre(self, m: Math, point: Components, forearm: Components, free: Components) -> Iterator[Branch]:
        """With axes 2 and 3 parallel, the centre's height along them is fixed, which gives t1. Across them, the upper
        arm and the forearm (u, v) are two links in a plane."""
        (u, v, h), sense = forearm, self.ca[1]
        for (t1,), room in self._shoulder(m, point, self.d[1] + sense * h, free[0]):
            x, y, _ = into_next_frame(point, m.cos(t1), m.sin(t1), self.ca[0], self.sa[0])
            for (t2, bend), elbow_room in two_links(m, x - self.a[0], y, self.a[1], math.hypot(u, v), free[1]):
                yield Branch((t1, t2, sense * bend - math.atan2(v, u)), m.smallest(room, elbow_room))

    def _centre_in_general(self, point: Components, forearm: Components, free: Components) -> Iterator[Branch]:
        """Pieper's method. In the axes of frame 1, the centre is f(t3) before joint 2 turns, and g after.

        Neither the centre's distance r from the origin nor its height z depends on t1, and joint 2 keeps |f| and fz:
            2 a1 gx = r^2 - a1^2 - |f|^2,    sa1 gy = z - ca1 fz,    gx^2 + gy^2 + fz^2 = |f|^2.
        That is a quartic in t3, or just one of the first two if a1 or sa1 is 0. Then g gives t2, and the centre t1.
        """
        (a1, a2), d2, (ca1, ca2), (sa1, sa2) = self.a[:2], self.d[1], self.ca[:2], self.sa[:2]
        (u, v, h), (px, py, pz) = forearm, point
        constant = a2 * a2 + d2 * d2 + u * u + v * v + h * h + 2.0 * d2 * ca2 * h
        # As triples in t3: |f|^2, fz, 2 a1 gx and sa1 gy.
        square = np.array([2.0 * (a2 * u + d2 * sa2 * v), 2.0 * (d2 * sa2 * u - a2 * v), constant])
        height = np.array([sa2 * v, sa2 * u, d2 + ca2 * h])
        out = np.array([0.0, 0.0, px * px + py * py + pz * pz - a1 * a1]) - square
        up = np.array([0.0, 0.0, pz]) - ca1 * height
        if a1 and sa1:
            elbows = _quartic_roots([out / (2.0 * a1), up / sa1, height], square)
        else:
            first, second, third = (up if a1 else out).tolist()
            elbows = one_turn(FLOATS, first, second, -third, free[2])
        for (t3,), room in elbows:
            c, s = math.cos(t3), math.sin(t3)
            fx, fy, fz = a2 + u * c - v * s, ca2 * (u * s + v * c) - sa2 * h, float(height @ (c, s, 1.0))
            twice_gx, scaled_gy = float(out @ (c, s, 1.0)), float(up @ (c, s, 1.0))
            if not a1:
                shoulders = one_turn(FLOATS, fy, fx, scaled_gy / sa1, free[1])
            elif not sa1 or math.hypot(fx, fy) < FREE:
                shoulders = one_turn(FLOATS, fx, -fy, twice_gx / (2.0 * a1), free[1])
            else:
                shoulders = [Branch((math.atan2(scaled_gy / sa1, twice_gx / (2.0 * a1)) - math.atan2(fy, fx),), 1.0)]
            for (t2,), shoulder_room in shoulders:
                gx, gy = fx * math.cos(t2) - fy * math.sin(t2), fx * math.sin(t2) + fy * math.cos(t2)
                off_axis = math.hypot(px, py)
                t1 = free[0] if off_axis < FREE else math.atan2(py, px) - math.atan2(ca1 * gy - sa1 * fz, a1 + gx)
                yield Branch((t1, t2, t3), min(room, shoulder_room, off_axis))

    def _three_parallel_axes(
        self, m: Math, x: Components, z: Components, point: Components, free: Components, aligned: Number
    ) -> Iterator[Branch]:
        """Joints 2 to 4 change nothing along their axes, so the height of `point` along them gives t1.

        Their sum then acts as the first joint of a wrist, which gives it, t5 and t6. With the sum known, the last links
        (ex, ey) can be taken off `point`, and links 2 and 3 must reach what is left.
        """
        (a1, a2, a3, a4, a5, _), d, ca1, sa1 = self.a, self.d, self.ca[0], self.sa[0]
        sense3, sense4 = self.ca[1], self.ca[1] * self.ca[2]
        ca4, sa4 = sense4 * self.ca[3], sense4 * self.sa[3]
        height = d[1] + sense3 * d[2] + sense4 * d[3] + ca4 * d[4]
        if a5:
            # The height then gives sin t5, and the tilt of z gives cos t5. Their squares add up to 1.
            sine = np.array([-sa1 * point[1], sa1 * point[0], ca1 * point[2] - height]) / (sa4 * a5)
            cosine = np.array([sa1 * z[1], -sa1 * z[0], ca4 * self.ca[4] - ca1 * z[2]]) / (sa4 * self.sa[4])
            shoulders = _quartic_roots([sine, cosine], np.array([0.0, 0.0, 1.0]))
        else:
            shoulders = self._shoulder(m, point, height, free[0])
        for (t1,), room in shoulders:
            (px, py, pz), x1, z1 = (into_next_frame(v, m.cos(t1), m.sin(t1), ca1, sa1) for v in (point, x, z))
            px = px - a1
            for (total, t5, t6), wrist_room in wrist(m, x1, z1, self._twists(ca4, sa4), 0.0, aligned):
                if a5 and abs(pz - height - sa4 * a5 * math.sin(t5)) > 1e-3:
                    continue
                ex, ey = a4 + a5 * m.cos(t5), ca4 * a5 * m.sin(t5) - sa4 * d[4]
                # A recording leaves a singular wrist to the careful route, which runs on floats.
                if m is FLOATS and math.hypot(z1[0], z1[1]) < aligned:
                    # Axis 6 is parallel too. Joint 6 keeps the seed's value, or as near as the elbow can follow.
                    coupling = math.copysign(1.0, z1[2])
                    total = coupling * (t6 - free[5])
                    shift = self._shift_into_reach(px, py, ex, ey, total)
                    total, t6 = total + shift, free[5] - coupling * shift
                ct, st = m.cos(total), m.sin(total)
                elbows = two_links(m, px - ex * ct + ey * st, py - ex * st - ey * ct, a2, a3, free[1])
                for (t2, bend), elbow_room in elbows:
                    angles = t1, t2, sense3 * bend, sense4 * (total - t2 - bend), t5, t6
                    yield Branch(angles, m.smallest(room, wrist_room, elbow_room))

    def _shift_into_reach(self, px: float, py: float, ex: float, ey: float, total: float) -> float:
        """The least change of `total` that brings p - Rz(total) e within the reach of links 2 and 3."""
        a, b, rest = 2.0 * (px * ex + py * ey), 2.0 * (py * ex - px * ey), px * px + py * py + ex * ex + ey * ey
        square = rest - a * math.cos(total) - b * math.sin(total)
        shortest, longest = sorted(((self.a[1] - self.a[2]) ** 2, (self.a[1] + self.a[2]) ** 2))
        if shortest - 1e-11 <= square <= longest + 1e-11:
            return 0.0
        edges = one_turn(FLOATS, a, b, rest - min(max(square, shortest), longest), total)
        return min((math.remainder(edge.angles[0] - total, math.tau) for edge in edges), key=abs)

    def _scara(
        self, m: Math, x: Components, z: Components, point: Components, free: Components, _: Number
    ) -> Iterator[Branch]:
        """Two links in a plane reach `point`, t3 turns x the rest of the way, and the slide gives the rise.

        A goal whose z is not along the axes has no solution, which the check by FK shows.
        """
        sense2, sense3 = self.ca[0], self.ca[0] * self.ca[1]
        rise = point[2] - sense2 * self.d[1] - sense3 * self.d[2]
        for (t1, bend), room in two_links(m, point[0], point[1], self.a[0], self.a[1], free[0]):
            yield Branch((t1, sense2 * bend, sense3 * (m.atan2(x[1], x[0]) - t1 - bend), rise), room)
