"""The two solutions of a SCARA: three revolute joints and a prismatic one, all with parallel axes.

Let sign2 and sign3 be 1 or -1 as the second and third revolute axes point along or against the first. Links 1 and 2 are
a planar arm that reaches the goal's (x, y), which gives t1 and t2. The goal's heading is t1 + sign2 t2 + sign3 t3,
which gives t3. Its height is sign2 d2 + sign3 d3 plus the travel of the prismatic joint.
"""

from collections.abc import Iterator

from ....compute.formula import Components, Math
from ...chain import cross, dot
from ...joint import inverse
from .families import IdealArm
from .subproblems import ArmGoal, IKBranch, solve_two_links

# Two unit vectors whose sum or difference has a smaller square than this are opposite, or equal, but for rounding.
_SQUARED_ROUNDING = 1e-24


def can_be_recorded(arm: IdealArm) -> bool:
    return True


def without_tilt(m: Math, arm: IdealArm, goal: ArmGoal) -> ArmGoal:
    """Return the goal turned upright about the tool's origin, for a mask that frees its tilt.

    The last frame's z axis always has the direction n = (0, 0, sign3). The shortest turn from the goal's z to n is

        S v = v - 2 (h . v) h / |h|^2 + 2 (z . v) n,    with h = z + n.

    The tool's origin p + t stays in place, so the last frame's origin p moves to p + t - S t.
    """
    n = 0.0, 0.0, arm.cos_alpha[0] * arm.cos_alpha[1]
    h = [z_i + n_i for z_i, n_i in zip(goal.z, n)]
    tilt = [z_i - n_i for z_i, n_i in zip(goal.z, n)]
    is_tilted = dot(tilt, tilt) > _SQUARED_ROUNDING

    def turned(v: Components) -> Components:
        along_h, along_z = dot(h, v) / m.largest(dot(h, h), _SQUARED_ROUNDING), dot(goal.z, v)
        s_v = [v_i - 2.0 * along_h * h_i + 2.0 * along_z * n_i for v_i, h_i, n_i in zip(v, h, n)]
        return [m.where(is_tilted, new, old) for new, old in zip(s_v, v)]

    tool_in_last_frame = (inverse(arm.tool_inverse)[:3, 3] / arm.size).tolist()
    t = [dot(row, tool_in_last_frame) for row in zip(goal.x, cross(goal.z, goal.x), goal.z)]
    origin = [p_i + (t_i - turned_i) for p_i, t_i, turned_i in zip(goal.origin, t, turned(t))]
    return goal._replace(x=turned(goal.x), z=n, origin=origin)


def branches(m: Math, arm: IdealArm, goal: ArmGoal) -> Iterator[IKBranch]:
    """Yield (t1, t2, t3, travel) for each branch. The goal's tilt is ignored here, and shows in the check by FK."""
    (a1, a2, _), (_, d2, d3) = arm.a, arm.d
    sign2, sign3 = arm.cos_alpha[0], arm.cos_alpha[0] * arm.cos_alpha[1]
    x, y, z = goal.origin
    travel = z - sign2 * d2 - sign3 * d3
    for (t1, elbow), margin in solve_two_links(m, x, y, a1, a2, goal.free_angles[0]):
        heading = m.atan2(goal.x[1], goal.x[0])
        yield IKBranch((t1, sign2 * elbow, sign3 * (heading - t1 - elbow), travel), margin)
