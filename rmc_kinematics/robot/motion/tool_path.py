"""The tool's path: straight lines and slerp through the waypoints, with the bends between them rounded.

The path is a function of the distance s along the lines. From the pose [R0 | p0] to [R1 | p1], the displacement is the
six-vector

    (p1 - p0,  METRES_PER_RADIAN log(R1 R0^T)),

in the base's axes, where log gives the rotation vector. Its norm is the line's length, so a pure rotation has a length
too. `blending.py` rounds the bends.

The constants are tuned, and not derived.
"""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from ...compute.arrays import Array
from ...spatial.conversions import matrix_from_rotvec, rotvec_from_matrix
from ..ik.question import GOAL_SIZE, Mask
from .blending import LEAST_BLEND, BlendCurve, are_bends, are_corners, blend_curves, offsets_from_lines

# In a path's length, and in how far it leaves the lines, a turn of one radian counts as this many metres.
METRES_PER_RADIAN = 0.3
# A line shorter than this many metres has no direction, and is left out.
_SHORTEST_LINE = 1e-9
# A waypoint within this share of the blend of the one before repeats it. It would hide a corner, or make one.
_REPEAT_IN_BLENDS = 0.1
# Two unit vectors whose cross product is shorter than this are parallel or opposite.
_ZERO_SINE = 1e-12
# A curve gets at least this many steps of the grid in each half-width.
_STEPS_IN_HALF_WIDTH = 4.0
# Between two stops, the grid has at least this many steps.
_FEWEST_STEPS = 48
# With very many stops it has fewer, since the whole path need have no more than this many.
_FEWEST_STEPS_IN_ALL = 1000
# Distances from the lines are computed for this many points at a time, which keeps the matrices small.
_CHUNK = 1000


def _without_roll(rotations: Array, axis: int) -> Array:
    """Return rotations (N, 3, 3) whose `axis` points as before, but that never turn about it.

    Each comes from the one before by the shortest turn from a to b, the two directions of that axis: a turn about a x b
    by atan2(|a x b|, a . b).
    """
    result = rotations.copy()
    for index in range(1, len(result)):
        previous = result[index - 1]
        a, b = previous[:, axis], result[index][:, axis]
        normal = np.cross(a, b)
        sine = float(np.linalg.norm(normal))
        # For opposite directions, any normal gives a shortest turn. Another of the tool's axes is one.
        unit_normal = normal / sine if sine > _ZERO_SINE else previous[:, axis - 1]
        result[index] = matrix_from_rotvec(math.atan2(sine, a @ b) * unit_normal) @ previous
    return result


def _without_free_components(poses: Array, mask: Mask) -> Array:
    """Return the poses with each component that the mask frees held as in the first, so that it adds no length.

    With two free turns the rotations stay as given, since the error about the third axis depends on all of them.
    """
    poses = poses.copy()
    for axis in range(3):
        if not mask[axis]:
            poses[:, axis, 3] = poses[0, axis, 3]
    free_turns = [axis for axis in range(3) if not mask[3 + axis]]
    if len(free_turns) == 3:
        poses[:, :3, :3] = poses[0, :3, :3]
    elif len(free_turns) == 1:
        poses[:, :3, :3] = _without_roll(poses[:, :3, :3], free_turns[0])
    return poses


def _displacements(poses: Array) -> Array:
    """Return the displacements (N - 1, 6) from each pose to the next, as in this module's docstring."""
    turns = rotvec_from_matrix(poses[1:, :3, :3] @ poses[:-1, :3, :3].transpose(0, 2, 1))
    return np.hstack([np.diff(poses[:, :3, 3], axis=0), METRES_PER_RADIAN * turns])


def _displaced(poses: Array, displacements: Array) -> Array:
    """Return [exp(w / METRES_PER_RADIAN) R | p + v] for each pose [R | p] and its displacement (v, w)."""
    result = poses.copy()
    result[:, :3, 3] += displacements[:, :3]
    result[:, :3, :3] = matrix_from_rotvec(displacements[:, 3:] / METRES_PER_RADIAN) @ poses[:, :3, :3]
    return result


def _without_repeats(poses: Array, distance: float) -> Array:
    """Drop each waypoint within `distance` of the last one kept, or of the end. The first and the last pose stay."""
    s = np.append(0.0, np.cumsum(np.linalg.norm(_displacements(poses), axis=1))).tolist()
    kept = [0]
    for index in range(1, len(poses) - 1):
        from_last_kept, to_end = s[index] - s[kept[-1]], s[-1] - s[index]
        if min(from_last_kept, to_end) > distance:
            kept.append(index)
    return poses[[*kept, -1]]


def _even_steps(start: float, end: float, longest: float, most: int) -> Array:
    """Return evenly spaced distances after `start` up to `end`, at most `longest` apart, or only the first `most`."""
    count = math.ceil((end - start) / longest)
    if count <= most:
        return np.linspace(start, end, count + 1)[1:]
    return start + longest * np.arange(1, most + 1)


class ToolPath:
    """The path through `poses` (N, 4, 4), of which the first is where the tool is.

    `length` is in metres. `stops` are the distances at which the tool is at rest: the start, each corner, and the end.
    `blend_angle` is the most that blending may have turned the tool away from the lines, in radians.
    """

    def __init__(self, poses: Array, mask: Mask, blend: float) -> None:
        self._mask = mask
        poses = _without_free_components(poses, mask)
        self._waypoint_positions = poses[:, :3, 3]

        # Line i starts at `_poses[i]`, at the distance `_distances[i]`, and runs along the unit `_directions[i]`.
        poses = _without_repeats(poses, max(_REPEAT_IN_BLENDS * blend, LEAST_BLEND))
        displacements = _displacements(poses)
        lengths = np.linalg.norm(displacements, axis=1)
        is_line = lengths > _SHORTEST_LINE
        lengths = lengths[is_line]
        self._poses = poses[np.append(True, is_line)]
        self._distances = np.append(0.0, np.cumsum(lengths))
        self._directions = displacements[is_line] / lengths[:, None]
        self.length = float(self._distances[-1])

        changes = np.diff(self._directions, axis=0)
        is_bend = are_bends(changes, lengths)
        bends, changes = self._distances[1:-1][is_bend], changes[is_bend]
        is_corner = are_corners(changes, np.diff([0.0, *bends, self.length]), blend)
        self.stops: list[float] = [0.0, *bends[is_corner].tolist(), self.length]

        self._curves: list[BlendCurve] = []
        for start, end in zip(self.stops, self.stops[1:]):
            is_between = (start < bends) & (bends < end)
            if is_between.any():
                self._curves += blend_curves(bends[is_between], changes[is_between], (start, end), blend)
        self._curve_starts = [curve.start for curve in self._curves]
        self._curve_ends = [curve.end for curve in self._curves]
        self.blend_angle = blend / METRES_PER_RADIAN if self._curves else 0.0

    def _poses_on_lines(self, distances: Array) -> Array:
        # The path's end belongs to the last line.
        line = np.minimum(np.searchsorted(self._distances, distances, side="right"), len(self._directions)) - 1
        along_line = distances - self._distances[line]
        return _displaced(self._poses[line], along_line[:, None] * self._directions[line])

    def goals_on_lines(self, distances: Array) -> Array:
        """Return the goals (N, 12) on the straight lines themselves, with no blending."""
        return self._poses_on_lines(distances).reshape(-1, 16)[:, :GOAL_SIZE]

    def goals(self, distances: Array) -> Array:
        """Return the goals (N, 12) on the blended path, at rising `distances`."""
        poses = self._poses_on_lines(distances)
        first_curve = bisect_left(self._curve_ends, distances[0])
        after_last_curve = bisect_right(self._curve_starts, distances[-1])
        if curves := self._curves[first_curve:after_last_curve]:
            offsets = np.zeros((len(distances), 6))
            for curve in curves:
                inside = slice(*np.searchsorted(distances, [curve.start, curve.end]))
                offsets[inside] += offsets_from_lines(curve.bends, curve.changes, curve.half_width, distances[inside])
            poses = _displaced(poses, offsets)
        return poses.reshape(-1, 16)[:, :GOAL_SIZE]

    def _steps_between(self, start: float, end: float, step: float, coarseness: float, most: int) -> list[Array]:
        """Return distances after the stop `start` up to the stop `end`. They are `step` apart, or less in a curve."""
        pieces, reached = [], start
        for curve in self._curves[bisect_right(self._curve_ends, start) : bisect_left(self._curve_starts, end)]:
            fine_step = min(step, coarseness * curve.half_width / _STEPS_IN_HALF_WIDTH)
            # A straight piece that is shorter than a fine step goes with the curve, so that no step is tiny.
            if curve.start - reached >= fine_step:
                pieces.append(_even_steps(reached, curve.start, step, most))
                reached = curve.start
            if reached < end:
                until = curve.end if end - curve.end >= fine_step else end
                pieces.append(_even_steps(reached, until, fine_step, most))
                reached = until
        if reached < end:
            pieces.append(_even_steps(reached, end, step, most))
        return pieces

    def grid(self, longest_step: float, coarseness: float, most: int) -> Array:
        """Return distances from 0 to the end, which include the stops. A `coarseness` of 2 gives about half as many.

        Of more than `most`, only the first are returned. A waypoint that is far out of reach then costs little.
        """
        fewest_steps = min(_FEWEST_STEPS, _FEWEST_STEPS_IN_ALL / len(self.stops)) / coarseness
        # The arm needs one step to speed up and one to slow down.
        fewest_steps = max(fewest_steps, 2.0)
        pieces = [np.zeros(1)]
        for start, end in zip(self.stops, self.stops[1:]):
            step = min(coarseness * longest_step, (end - start) / fewest_steps)
            pieces += self._steps_between(start, end, step, coarseness, most)
            if sum(map(len, pieces)) >= most:
                break
        return np.concatenate(pieces)[:most]

    def distance_from_lines(self, positions: Array) -> float:
        """Return the furthest that any of `positions` (k, 3) is from the straight lines, along the axes in the mask.

        The point nearest to p on the segment from a to a + u is a + t u, where t is (p - a) . u / |u|^2, clamped to
        [0, 1]. Its squared distance is |p - a|^2 - t (2 (p - a) . u - t |u|^2).
        """
        in_mask = np.array(self._mask[:3], float)
        # The squares below are multiplied out. Measuring from the first waypoint keeps their rounding small.
        origin = self._waypoint_positions[0]
        waypoints = (self._waypoint_positions - origin) * in_mask
        a, u = waypoints[:-1], np.diff(waypoints, axis=0)
        u_squared = np.maximum((u * u).sum(axis=1), _SHORTEST_LINE**2)
        greatest_square = 0.0
        for first in range(0, len(positions), _CHUNK):
            p = (positions[first : first + _CHUNK] - origin) * in_mask
            # Each of these matrices has a row for each point and a column for each segment.
            along = p @ u.T - (a * u).sum(axis=1)
            t = np.clip(along / u_squared, 0.0, 1.0)
            square_to_a = (p * p).sum(axis=1)[:, None] - 2.0 * p @ a.T + (a * a).sum(axis=1)
            squares = square_to_a - t * (2.0 * along - t * u_squared)
            greatest_square = max(greatest_square, float(squares.min(axis=1).max()))
        return math.sqrt(greatest_square)
