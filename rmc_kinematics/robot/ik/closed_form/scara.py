"""The two solutions of a SCARA: three revolute joints and a prismatic one, all with parallel axes.

Let s2 and s3 be 1 or -1 as the second and third revolute axes point along or against the first. Links 1 and 2 are a
planar arm that reaches the goal's (x, y), which gives t1 and t2. The goal's heading is t1 + s2 t2 + s3 t3, which gives
t3. Its height is s2 d2 + s3 d3 plus the travel of the prismatic joint.
"""

from collections.abc import Iterator

from ....compute.formula import Math
from .families import IdealArm
from .subproblems import ArmGoal, IKBranch, solve_two_links


def can_be_recorded(arm: IdealArm) -> bool:
    return True


def branches(m: Math, arm: IdealArm, goal: ArmGoal) -> Iterator[IKBranch]:
    """Yield (t1, t2, t3, travel) for each branch. The goal's tilt is ignored here, and shows in the check by FK."""
    (a1, a2, _), (_, d2, d3) = arm.a, arm.d
    s2, s3 = arm.cos_alpha[0], arm.cos_alpha[0] * arm.cos_alpha[1]
    x, y, z = goal.origin
    travel = z - s2 * d2 - s3 * d3
    for (t1, elbow), margin in solve_two_links(m, x, y, a1, a2, goal.free_angles[0]):
        heading = m.atan2(goal.x[1], goal.x[0])
        yield IKBranch((t1, s2 * elbow, s3 * (heading - t1 - elbow), travel), margin)
