"""The up to eight solutions of a six-revolute arm whose last three axes meet in one point, the wrist centre.

Joints 4 to 6 do not move that point. So t1 to t3 alone must put it in its place, and the wrist then makes the rotation
that is left. See Pieper, "The kinematics of manipulators under computer control", Stanford, 1968, as told in section
4.6 of Craig, "Introduction to Robotics".
"""

import math
from collections.abc import Iterator

import numpy as np

from ....compute.formula import FLOATS, Components, Math
from .families import IdealArm
from .subproblems import (
    ON_AXIS,
    ArmGoal,
    IKBranch,
    into_next_frame,
    solve_cos_sin,
    solve_quartic,
    solve_shoulder,
    solve_two_links,
    solve_wrist,
)


def can_be_recorded(arm: IdealArm) -> bool:
    """Tell whether axes 2 and 3 are parallel. The solution for any other arm runs on floats alone."""
    return arm.sin_alpha[1] == 0.0


def branches(m: Math, arm: IdealArm, goal: ArmGoal) -> Iterator[IKBranch]:
    """Yield (t1, ..., t6) for each branch. The goal's origin is the wrist centre."""
    _, _, ca3, ca4, ca5, _ = arm.cos_alpha
    _, _, sa3, sa4, sa5, _ = arm.sin_alpha
    a3, (d3, d4) = arm.a[2], arm.d[2:4]
    # The wrist centre in frame 2, for t3 = 0.
    forearm = a3, -d4 * sa3, d3 + d4 * ca3
    if can_be_recorded(arm):
        positions = _position_with_parallel_axes(m, arm, goal, forearm)
    else:
        positions = _position_in_general(arm, goal, forearm)
    for angles, margin in positions:
        # The wrist must make the rotation R_03^T R_goal.
        x, z = goal.x, goal.z
        for theta, ca, sa in zip(angles, arm.cos_alpha, arm.sin_alpha):
            cosine, sine = m.cos(theta), m.sin(theta)
            x, z = into_next_frame(x, cosine, sine, ca, sa), into_next_frame(z, cosine, sine, ca, sa)
        for wrist in solve_wrist(m, x, z, (ca4, sa4, ca5, sa5), goal.free_angles[3], goal.wrist_tolerance):
            yield IKBranch(angles + wrist.angles, m.smallest(margin, wrist.margin))


def _position_with_parallel_axes(m: Math, arm: IdealArm, goal: ArmGoal, forearm: Components) -> Iterator[IKBranch]:
    """Yield (t1, t2, t3) for an arm whose axes 2 and 3 are parallel, as most industrial arms' are.

    For the `forearm` (u, v, h), the centre's height along those axes is always d2 + ca2 h, which gives t1. Across the
    axes, the upper arm a2 and the forearm |(u, v)| are two links in a plane. ca2 is 1 or -1.
    """
    a1, a2, d2 = arm.a[0], arm.a[1], arm.d[1]
    ca1, ca2, sa1 = arm.cos_alpha[0], arm.cos_alpha[1], arm.sin_alpha[0]
    u, v, h = forearm
    for (t1,), shoulder_margin in solve_shoulder(m, goal.origin, d2 + ca2 * h, ca1, sa1, goal.free_angles[0]):
        x, y, _ = into_next_frame(goal.origin, m.cos(t1), m.sin(t1), ca1, sa1)
        for (t2, elbow), elbow_margin in solve_two_links(m, x - a1, y, a2, math.hypot(u, v), goal.free_angles[1]):
            t3 = ca2 * elbow - math.atan2(v, u)
            yield IKBranch((t1, t2, t3), m.smallest(shoulder_margin, elbow_margin))


def _position_in_general(arm: IdealArm, goal: ArmGoal, forearm: Components) -> Iterator[IKBranch]:
    """Yield (t1, t2, t3) by Pieper's method, for any first three axes.

    For the `forearm` (u, v, h), the wrist centre is f in frame 1 for t2 = 0, then g in frame 1, and p in frame 0:

        f = (a2 + u cos t3 - v sin t3,  ca2 w - sa2 h,  d2 + sa2 w + ca2 h),    with w = u sin t3 + v cos t3
        g = Rz(t2) f
        p = Rz(t1) (a1 + gx,  ca1 gy - sa1 fz,  sa1 gy + ca1 fz).

    Neither |p| nor pz depends on t1, and joint 2 changes neither |f| nor fz. That gives

        (1) 2 a1 gx = |p|^2 - a1^2 - |f|^2      (2) sa1 gy = pz - ca1 fz      (3) gx^2 + gy^2 + fz^2 = |f|^2.

    With (1) and (2) put into it, (3) is a quartic in t3. If a1 is 0, (1) alone gives t3, and if sa1 is 0, (2) does.
    Then g gives t2, and p gives t1.
    """
    (a1, a2), d2, (ca1, ca2), (sa1, sa2) = arm.a[:2], arm.d[1], arm.cos_alpha[:2], arm.sin_alpha[:2]
    (u, v, h), (px, py, pz) = forearm, goal.origin
    free_t1, free_t2, free_t3 = goal.free_angles[:3]

    # These four are functions of t3. Each holds its factors of cos t3, sin t3 and 1.
    constant = a2 * a2 + d2 * d2 + u * u + v * v + h * h + 2.0 * d2 * ca2 * h
    f_squared = np.array([2.0 * (a2 * u + d2 * sa2 * v), 2.0 * (d2 * sa2 * u - a2 * v), constant])
    f_height = np.array([sa2 * v, sa2 * u, d2 + ca2 * h])
    right_of_1 = np.array([0.0, 0.0, px * px + py * py + pz * pz - a1 * a1]) - f_squared
    right_of_2 = np.array([0.0, 0.0, pz]) - ca1 * f_height
    if a1 != 0.0 and sa1 != 0.0:
        elbows = solve_quartic([right_of_1 / (2.0 * a1), right_of_2 / sa1, f_height], f_squared)
    else:
        of_cosine, of_sine, of_one = (right_of_1 if a1 == 0.0 else right_of_2).tolist()
        elbows = solve_cos_sin(FLOATS, of_cosine, of_sine, -of_one, free_t3)

    off_axis_1 = math.hypot(px, py)
    for (t3,), elbow_margin in elbows:
        c3, s3 = math.cos(t3), math.sin(t3)
        terms = c3, s3, 1.0
        fx, fy, fz = a2 + u * c3 - v * s3, ca2 * (u * s3 + v * c3) - sa2 * h, float(f_height @ terms)
        two_a1_gx, sa1_gy = float(right_of_1 @ terms), float(right_of_2 @ terms)
        if a1 == 0.0:
            # Only gy = fy cos t2 + fx sin t2 is known.
            shoulders = solve_cos_sin(FLOATS, fy, fx, sa1_gy / sa1, free_t2)
        elif sa1 == 0.0 or math.hypot(fx, fy) < ON_AXIS:
            # Only gx = fx cos t2 - fy sin t2 is known, or the centre is on axis 2.
            shoulders = solve_cos_sin(FLOATS, fx, -fy, two_a1_gx / (2.0 * a1), free_t2)
        else:
            shoulders = [IKBranch((math.atan2(sa1_gy / sa1, two_a1_gx / (2.0 * a1)) - math.atan2(fy, fx),), 1.0)]
        for (t2,), shoulder_margin in shoulders:
            gx, gy = fx * math.cos(t2) - fy * math.sin(t2), fx * math.sin(t2) + fy * math.cos(t2)
            t1 = free_t1 if off_axis_1 < ON_AXIS else math.atan2(py, px) - math.atan2(ca1 * gy - sa1 * fz, a1 + gx)
            yield IKBranch((t1, t2, t3), min(elbow_margin, shoulder_margin, off_axis_1))
