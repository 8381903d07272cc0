"""Views of a whole robot, for pictures and for checks: every frame's pose, sample configurations, and the reach."""

import math

import numpy as np

from ..compute.arrays import Array
from ..spatial.poses import make_pose
from .model import Robot, tree_of

# A prismatic joint with no limit is moved this many metres either way. It is only a plausible size for a picture.
_UNLIMITED_TRAVEL = 0.2
# The random search for the reach tries this many configurations in each round.
_REACH_SAMPLES = 500
_REACH_ROUNDS = 25
# Its samples first spread over this share of each joint's range, and the spread shrinks by a factor in each round.
_FIRST_SPREAD = 0.25
_SPREAD_SHRINKAGE = 0.75


def frame_poses(robot: Robot, q: Array) -> dict[str, Array]:
    """Return the pose (..., 4, 4) of every frame in its root frame, for joint values (..., n).

    It walks down the tree once, with root_T_child = root_T_parent @ origin @ motion(joint value).
    """
    tree = tree_of(robot)
    values = dict(zip(robot.joint_names, np.moveaxis(q, -1, 0)))
    poses = {root: np.tile(np.eye(4), q.shape[:-1] + (1, 1)) for root in tree.roots}
    for joint in tree.downward:
        pose = poses[joint.parent] @ joint.origin
        if joint.moves:
            drive = tree.drive[joint.name]
            along_axis = np.multiply.outer(drive.multiplier * values[drive.joint] + drive.offset, joint.axis)
            pose = pose @ (make_pose(along_axis) if joint.slides else make_pose(rotvec=along_axis))
        poses[joint.child] = pose
    return poses


def working_ranges(robot: Robot) -> Array:
    """Return a finite range (n, 2) for each joint, within its limits.

    A revolute joint goes at most half a turn either way from its neutral value. A prismatic joint goes to its limits,
    or 0.2 m from its neutral value on a side where it has none.
    """
    slides = np.array([kind == "prismatic" for kind in robot.joint_types], dtype=bool)[:, None]
    around_neutral = robot.neutral[:, None] + np.where(slides, _UNLIMITED_TRAVEL, math.pi) * [-1.0, 1.0]
    ranges = np.where(slides & np.isfinite(robot.limits), robot.limits, around_neutral)
    return np.clip(ranges, robot.limits[:, :1], robot.limits[:, 1:])


def sample_configurations(robot: Robot, count: int) -> Array:
    """Return configurations (count, n) that are spread over the working ranges, and are the same on every call."""
    lower, upper = working_ranges(robot).T
    return np.random.default_rng(0).uniform(lower, upper, (count, len(lower)))


def reach(robot: Robot) -> float:
    """Estimate the tip's greatest distance from the base frame's origin, in metres, within the working ranges.

    It is a random search: each round samples ever more closely around the best configuration so far.
    """
    lower, upper = working_ranges(robot).T
    generator = np.random.default_rng(0)
    q = sample_configurations(robot, _REACH_SAMPLES)
    spread = _FIRST_SPREAD * (upper - lower)
    for _ in range(_REACH_ROUNDS):
        distances = np.linalg.norm(robot.fk(q)[:, :3, 3], axis=1)
        best = q[np.argmax(distances)]
        q = np.clip(best + spread * generator.normal(size=q.shape), lower, upper)
        q[0] = best
        spread = _SPREAD_SHRINKAGE * spread
    return float(distances.max())
