"""The up to eight solutions of a six-revolute arm whose axes 2, 3 and 4 are parallel, as on Universal Robots' arms.

Let p be the goal's origin, which is that of frame 5. Let sign3 and sign4 be 1 or -1 as axes 3 and 4 point along or
against axis 2. Joints 2 to 4 then act on orientation as one joint, with the angle t234 = t2 + sign3 t3 + sign4 t4 and
the twist alpha2 + alpha3 + alpha4. Here ca4 and sa4 are the cosine and sine of that twist. A point's height is its z
in frame 1, along axis 2. There are three steps:

1. Joints 2 to 4 move nothing along their axes. So p's height in frame 1 is
   d2 + sign3 d3 + sign4 d4 + ca4 d5 + sa4 a5 sin t5. With a5 = 0 that is constant, and gives t1.
2. t234, t5 and t6 form a wrist, which must make the rotation R_01^T R_goal.
3. Across the parallel axes, links 4 and 5 span Rz(t234) e, with e = (a4 + a5 cos t5, ca4 a5 sin t5 - sa4 d5). Links 2
   and 3 are a planar arm that must reach p - Rz(t234) e, which gives t2 and t3.

See Hawkins, "Analytic inverse kinematics for the Universal Robots UR-5/UR-10 arms", Georgia Tech, 2013.
"""

import math
from collections.abc import Iterator

import numpy as np

from ....compute.formula import FLOATS, Math, Number
from .families import IdealArm
from .subproblems import (
    ArmGoal,
    IKBranch,
    into_next_frame,
    solve_cos_sin,
    solve_quartic,
    solve_shoulder,
    solve_two_links,
    solve_wrist,
)

# With a5 != 0, only one sign of sin t5 gives the right height, and the other misses by 2 |sa4 a5 sin t5|. A branch that
# misses by more than this tuned number is dropped at once. A smaller miss is left to the check by FK.
_WRONG_HEIGHT = 1e-3
# A squared distance this little outside the reach of links 2 and 3 is there by rounding.
_SQUARED_REACH_ROUNDING = 1e-11


def can_be_recorded(arm: IdealArm) -> bool:
    """Tell whether axes 5 and 6 meet. Any other arm needs the roots of a quartic, which runs on floats alone."""
    return arm.a[4] == 0.0


def branches(m: Math, arm: IdealArm, goal: ArmGoal) -> Iterator[IKBranch]:
    """Yield (t1, ..., t6) for each branch, by the three steps in this module's docstring."""
    a1, a2, a3, a4, a5, _ = arm.a
    _, d2, d3, d4, d5, _ = arm.d
    ca1, sa1, ca5, sa5 = arm.cos_alpha[0], arm.sin_alpha[0], arm.cos_alpha[4], arm.sin_alpha[4]
    sign3, sign4 = arm.cos_alpha[1], arm.cos_alpha[1] * arm.cos_alpha[2]
    ca4, sa4 = sign4 * arm.cos_alpha[3], sign4 * arm.sin_alpha[3]
    p, z = goal.origin, goal.z

    height = d2 + sign3 * d3 + sign4 * d4 + ca4 * d5
    if a5 != 0.0:
        # The height of p gives sin t5, and z . (axis 2) = ca4 ca5 - sa4 sa5 cos t5 gives cos t5. Both are linear in
        # cos t1 and sin t1, and their squares add up to 1.
        sin_t5 = np.array([-sa1 * p[1], sa1 * p[0], ca1 * p[2] - height]) / (sa4 * a5)
        cos_t5 = np.array([sa1 * z[1], -sa1 * z[0], ca4 * ca5 - ca1 * z[2]]) / (sa4 * sa5)
        shoulders = solve_quartic([sin_t5, cos_t5], np.array([0.0, 0.0, 1.0]))
    else:
        shoulders = solve_shoulder(m, p, height, ca1, sa1, goal.free_angles[0])

    for (t1,), shoulder_margin in shoulders:
        cos_t1, sin_t1 = m.cos(t1), m.sin(t1)
        (px, py, pz), x1, z1 = [into_next_frame(vector, cos_t1, sin_t1, ca1, sa1) for vector in (p, goal.x, z)]
        px = px - a1
        for (t234, t5, t6), wrist_margin in solve_wrist(m, x1, z1, (ca4, sa4, ca5, sa5), 0.0, goal.wrist_tolerance):
            if a5 != 0.0 and abs(pz - height - sa4 * a5 * math.sin(t5)) > _WRONG_HEIGHT:
                continue
            ex, ey = a4 + a5 * m.cos(t5), ca4 * a5 * m.sin(t5) - sa4 * d5
            # A recorded formula cannot branch, so only floats take this case. In a recording, wrist_margin is at most 0
            # here, and a goal that this leaves in doubt is solved again on floats.
            if m is FLOATS and math.hypot(z1[0], z1[1]) < goal.wrist_tolerance:
                # Axis 6 is parallel too, so only t234 + sign6 t6 is fixed, and the wrist was solved for t234 = 0.
                # Joint 6 takes its free angle instead, or the nearest one at which links 2 and 3 can still reach.
                sign6, free_t6 = math.copysign(1.0, z1[2]), goal.free_angles[5]
                t234 = sign6 * (t6 - free_t6)
                change = _least_turn_into_reach(px, py, ex, ey, t234, a2, a3)
                t234, t6 = t234 + change, free_t6 - sign6 * change
            cosine, sine = m.cos(t234), m.sin(t234)
            x, y = px - ex * cosine + ey * sine, py - ex * sine - ey * cosine
            for (t2, elbow), elbow_margin in solve_two_links(m, x, y, a2, a3, goal.free_angles[1]):
                if m is not FLOATS:
                    elbow_margin = _cautious_elbow_margin(m, elbow_margin, wrist_margin, math.hypot(a4, sa4 * d5))
                t3, t4 = sign3 * elbow, sign4 * (t234 - t2 - elbow)
                yield IKBranch((t1, t2, t3, t4, t5, t6), m.smallest(shoulder_margin, wrist_margin, elbow_margin))


def _cautious_elbow_margin(m: Math, elbow_margin: Number, wrist_margin: Number, length_of_e: float) -> Number:
    """Return the elbow's margin for a recording, where a negative one dismisses the branch (see `branch_rules.py`).

    Moving the goal by x turns t234 by up to x / wrist_margin, which moves the target of links 2 and 3 by |e| times
    that. So near a singular wrist, a negative margin counts only for the share wrist_margin / |e| of itself.
    """
    if length_of_e == 0.0:
        return elbow_margin
    share = m.smallest(abs(wrist_margin) * (1.0 / length_of_e), 1.0)
    return m.where(elbow_margin < 0.0, elbow_margin * share, elbow_margin)


def _least_turn_into_reach(px: float, py: float, ex: float, ey: float, t234: float, a2: float, a3: float) -> float:
    """Return the least change of t234 that brings p - Rz(t234) e within the reach of links 2 and 3.

    Its squared length is c - a cos t234 - b sin t234, with c = |p|^2 + |e|^2, a = 2 e . p and b = 2 (e x p)_z. That
    must lie between (a2 - a3)^2 and (a2 + a3)^2.
    """
    a, b = 2.0 * (px * ex + py * ey), 2.0 * (py * ex - px * ey)
    c = px * px + py * py + ex * ex + ey * ey
    squared_length = c - a * math.cos(t234) - b * math.sin(t234)
    least, greatest = sorted(((a2 - a3) ** 2, (a2 + a3) ** 2))
    if least - _SQUARED_REACH_ROUNDING <= squared_length <= greatest + _SQUARED_REACH_ROUNDING:
        return 0.0
    nearest_edge = min(max(squared_length, least), greatest)
    at_edge = solve_cos_sin(FLOATS, a, b, c - nearest_edge, t234)
    return min((math.remainder(branch.angles[0] - t234, math.tau) for branch in at_edge), key=abs)
