"""A sphere that the end of a chain provably never leaves. A goal outside it is out of reach, with no search.

Take one point p_i on each revolute axis, and the chain's end as the last point. No rotation changes the distance from
one point to the next. So by the triangle inequality,

    |end - p_1| <= sum |p_(i+1) - p_i| + (the travel of the prismatic joints).

That holds for any such points, and is tightest for those that make the sum least.
"""

import math

import numpy as np

from ...compute.arrays import Array
from ..chain import Chain
from ..joint import inverse
from .limits import Limits
from .question import Mask, Tolerance

# The work of tightening grows with the cube of the number of axes. A longer chain keeps its joints' origins as points.
_MOST_AXES_TO_TIGHTEN = 50
# The bound is valid after any number of rounds, so there is no test for convergence.
_ROUNDS = 60
# This many metres are added to each distance, so that points that coincide get a finite weight.
_LEAST_DISTANCE = 1e-9
# Singular values below this share of the largest are ignored. They belong to slides that change nothing.
_RANK_TOLERANCE = 1e-9
# A chain shorter than this many metres, such as one of prismatic joints alone, has no length to serve as its size.
_LEAST_SIZE = 1e-6
# The bound allows for rounding of this share of the arm's size.
_ROUNDING = 1e-12


def _tightened(points: Array, directions: Array) -> Array:
    """Slide the points (k + 1, 3), all but the last, along their `directions` (k, 3) to shorten the path through them.

    This is iteratively reweighted least squares. With the gaps g_i = p_(i+1) - p_i, each round minimises
    sum |g_i|^2 / |g_i in the last round|, which tends to sum |g_i|.
    """
    count = len(points) - 1
    # The derivatives (k + 1, 3, k) of the points by the k slides, and those (k, 3, k) of the gaps.
    point_rates = np.zeros((count + 1, 3, count))
    point_rates[np.arange(count), :, np.arange(count)] = directions
    gap_rates = np.diff(point_rates, axis=0)
    for _ in range(_ROUNDS):
        gaps = np.diff(points, axis=0)
        weights = 1.0 / np.sqrt(np.linalg.norm(gaps, axis=1) + _LEAST_DISTANCE)
        matrix = (gap_rates * weights[:, None, None]).reshape(-1, count)
        slides = np.linalg.lstsq(matrix, (gaps * weights[:, None]).ravel(), rcond=_RANK_TOLERANCE)[0]
        points = points - point_rates @ slides
    return points


class Reach:
    """The bound for one chain.

    `size` is the sum of the distances, in metres. All of IK uses it as the arm's size, to weigh lengths against angles.
    `travel` is the most that the prismatic joints can add.
    """

    def __init__(self, chain: Chain, limits: Limits) -> None:
        frames, end = chain.at_zero()
        revolute_frames = [frame for frame, step in zip(frames, chain.steps) if not step.slides]
        points = np.array([frame[:3, 3] for frame in [*revolute_frames, end]])
        if 0 < len(revolute_frames) <= _MOST_AXES_TO_TIGHTEN:
            points = _tightened(points, np.array([frame[:3, 2] for frame in revolute_frames]))
        distances = np.linalg.norm(np.diff(points, axis=0), axis=1).tolist()
        self._centre, self._radius = points[0], sum(distances)
        self.size = self._radius if self._radius > _LEAST_SIZE else 1.0
        self.travel = sum(
            max(abs(step.multiplier * limit[step.column] + step.offset) for limit in (limits.lower, limits.upper))
            for step in chain.steps
            if step.slides
        )
        # A whole pose also fixes the point on the last revolute axis, here called the wrist. Its sphere is smaller.
        wrist = points[-2] if revolute_frames else points[-1]
        self._wrist_in_end = inverse(end) @ np.append(wrist, 1.0)
        self._wrist_radius = sum(distances[:-1])

    def excludes(self, goal: Array, mask: Mask, tolerance: Tolerance) -> bool:
        """Tell whether the goal, given as the upper 12 entries of its pose, is outside by more than the tolerances."""
        slack = self.travel + tolerance.position + _ROUNDING * self.size
        centre, position = self._centre.tolist(), goal.tolist()[3::4]
        offsets = [x - middle for x, middle, matters in zip(position, centre, mask) if matters]
        if math.hypot(*offsets) > self._radius + slack:
            return True
        # The orientation's tolerance moves the wrist by that angle times its distance from the end, which is <= size.
        wrist_distance = math.dist(goal.reshape(3, 4).dot(self._wrist_in_end).tolist(), centre)
        return all(mask) and wrist_distance > self._wrist_radius + slack + tolerance.orientation * self.size
