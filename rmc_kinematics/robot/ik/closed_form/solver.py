"""The closed form of one arm: from a goal for its chain to the joint values of every branch.

The chain's pose is base @ (the DH rows) @ tool. So the rows must make base^-1 @ goal @ tool^-1, which the module of the
arm's family solves for the angles theta. A joint's value is its theta less the theta that its row has at q = 0.
"""

from collections.abc import Iterator

from ....compute.formula import Components, Math, Number
from ...chain import PoseRows, dot, times_constant
from ...joint import snap
from ..question import IKSettings, Mask
from . import scara, spherical_wrist, three_parallel_axes
from .families import SCARA, SPHERICAL_WRIST, THREE_PARALLEL_AXES, IdealArm
from .subproblems import ArmGoal, IKBranch

_MODULE_OF_FAMILY = {SPHERICAL_WRIST: spherical_wrist, THREE_PARALLEL_AXES: three_parallel_axes, SCARA: scara}

# A branch whose margin is within this of 0 is singular, or so near to it that rounding matters.
SINGULAR_MARGIN = 1e-8
# A branch whose margin is negative, but by less than this, may still come within the tolerances of a rounded goal.
NEAR_MISS_MARGIN = 1e-2

# Taking a nearly singular wrist as singular turns the tool a little. That may use this tuned share of the tolerances.
_SHARE_OF_TOLERANCE = 0.5
# A wider tolerance than this tuned number of radians counts as this.
_WIDEST_TOLERANCE = 0.01
# A wrist that is within this many radians of its singularity is off it by rounding alone, whatever the tolerances.
_LEAST_WRIST_TOLERANCE = 1e-14
# A SCARA's tool is upright if the cosine between its z and the joints' axes is above this, which is 8 degrees.
_UPRIGHT_COSINE = 0.99


def _inverse(pose: PoseRows) -> PoseRows:
    """Return [R^T | -R^T p] for the pose [R | p]."""
    axes = [[row[axis] for row in pose] for axis in range(3)]
    return [[*axis, -dot(axis, [row[3] for row in pose])] for axis in axes]


class ClosedForm:
    """The solver of one ideal arm. Unless it `can_be_recorded`, `branches` must be called with FLOATS.

    `is_tilt_free` is for a SCARA whose mask leaves out the goal's tilt.
    """

    def __init__(self, arm: IdealArm, is_tilt_free: bool = False) -> None:
        self.arm, self._is_tilt_free = arm, is_tilt_free
        family = _MODULE_OF_FAMILY[arm.family]
        self._branches_of_family = family.branches
        self.can_be_recorded: bool = family.can_be_recorded(arm)
        self.branch_count = 2 if arm.family == SCARA else 8
        self._base_inverse = snap(arm.base_inverse[:3]).tolist()

    def wrist_tolerance(self, settings: IKSettings) -> float:
        """Return the angle between axes 4 and 6 below which they count as one line, at no cost to the tolerances."""
        position, orientation = settings.exact
        allowed_turn = min(orientation, position / self.arm.tool_lever, _WIDEST_TOLERANCE)
        return max(_SHARE_OF_TOLERANCE * allowed_turn, _LEAST_WRIST_TOLERANCE)

    def _in_dh_frames(self, goal: Components) -> tuple[Components, Components, Components]:
        """Return the x axis, z axis and origin of base^-1 @ goal @ tool^-1.

        The origin is divided by the arm's size, and then d1 is subtracted from its z.
        """
        arm, base_inverse = self.arm, self._base_inverse
        pose = [list(goal[0:4]), list(goal[4:8]), list(goal[8:12])]
        pose = times_constant(_inverse(pose) if arm.is_reversed else pose, arm.tool_inverse)
        x, _, z, rotated_origin = [[dot(row[:3], column) for row in base_inverse] for column in zip(*pose)]
        px, py, pz = [(part + row[3]) * (1.0 / arm.size) for part, row in zip(rotated_origin, base_inverse)]
        return x, z, (px, py, pz - arm.d[0])

    def branches(self, m: Math, goal: Components, seed: Components, wrist_tolerance: Number) -> Iterator[IKBranch]:
        """Yield each branch's joint values, in the order of q, for a goal given as the upper 12 entries of its pose.

        A joint that is free at a singularity keeps the seed's value.
        """
        arm = self.arm
        seed_angles = [seed[index] + zero for index, zero in zip(arm.indices, arm.theta)]
        arm_goal = ArmGoal(*self._in_dh_frames(goal), seed_angles, wrist_tolerance)
        if self._is_tilt_free:
            arm_goal = scara.without_tilt(m, arm, arm_goal)
        for angles, margin in self._branches_of_family(m, arm, arm_goal):
            q = list(seed)
            for index, angle, zero, seed_angle in zip(arm.indices, angles, arm.theta, seed_angles):
                # (seed + zero) - zero need not be the seed to the last bit.
                q[index] = m.where(angle == seed_angle, seed[index], angle - zero)
            if arm.prismatic:
                index, direction = arm.prismatic
                q[index] = direction * angles[3] * arm.size
            yield IKBranch(tuple(q), margin)


def closed_form_for(arm: IdealArm | None, mask: Mask) -> ClosedForm | None:
    """Return the closed form if the chain is exactly `arm`, and the mask asks for the whole pose. Else return None.

    An upright SCARA cannot tilt, so its mask may leave out the turns about x and y.
    """
    if arm is None or not arm.is_exact:
        return None
    if all(mask):
        return ClosedForm(arm)
    is_upright_scara = arm.family == SCARA and abs(arm.tool_inverse[2, 2]) > _UPRIGHT_COSINE
    has_position_and_heading = all(mask[:3]) and mask[5]
    if is_upright_scara and has_position_and_heading:
        return ClosedForm(arm, is_tilt_free=True)
    return None
