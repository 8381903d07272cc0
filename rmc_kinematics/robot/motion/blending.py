"""Round the bends of a path of straight lines, so that the tool need not stop at each.

The path is a function of the distance s along the lines. A line's direction is a unit vector of six components, three
of translation and three of rotation. At a bend s_i, it changes by a vector D_i, whose length is 2 sin(angle / 2).

Blending is a moving average of the lines, with triangular weights over s - w to s + w. To the lines it adds the offset

    sum_i D_i w (1 - |s - s_i| / w)^3 / 6,    over the bends with |s - s_i| < w,

after which the curvature is continuous. The zigzag of waypoints that were typed in whole millimetres cancels out. The
half-width w is as large as `blend` allows, which is how far in metres the tool may leave the lines.

A sharp bend between long lines is a corner. It is not rounded, and the arm stops there.

The constants are tuned, and not derived.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...compute.arrays import Array, Flags

# A smaller blend, in metres, counts as none.
LEAST_BLEND = 1e-6
# There is no bend where the direction changes by less than this many radians.
_STRAIGHT = 1e-4
# Nor is there one of less than this many radians, at a waypoint that is off the line by no more than the rounding of a
# float32, in metres.
_NEARLY_STRAIGHT = 1e-2
_FLOAT32_ROUNDING = 5e-7
# A corner is a bend of more than 60 degrees (not 60 plus rounding), between lines that are this many blends long.
_CORNER_ANGLE = math.radians(60.0) + 1e-6
_CORNER_LINES_IN_BLENDS = 3.0
# Bends that are further apart than this many blends are rounded separately, each with a half-width of its own.
_SEPARATE_IN_BLENDS = 40.0
_GREATEST_HALF_WIDTH_IN_BLENDS = 100.0
# The offset uses this share of the blend. The rest is left for IK's tolerance and the controller's interpolation.
_SHARE_OF_BLEND = 0.85
# A half-width that is too large shrinks at least by this factor.
_NARROWING = 0.9
# Offsets are computed for this many distances at a time, from only the bends that are near them.
_CHUNK = 100


@dataclass(frozen=True, eq=False)
class BlendCurve:
    """A group of bends that are rounded together. It reaches from the distance `start` to `end`.

    `bends` (k,) are the distances s_i in rising order, `changes` (k, 6) are the D_i, and `half_width` is w.
    """

    start: float
    end: float
    bends: Array
    changes: Array
    half_width: float


def offsets_from_lines(bends: Array, changes: Array, half_width: float, distances: Array) -> Array:
    """Return the sum in this module's docstring, (N, 6), at N rising distances."""
    offsets = np.empty((len(distances), 6))
    for first in range(0, len(distances), _CHUNK):
        s = distances[first : first + _CHUNK]
        near = slice(*np.searchsorted(bends, [s[0] - half_width, s[-1] + half_width]))
        weights = np.maximum(1.0 - np.abs(s[:, None] - bends[near]) / half_width, 0.0)
        offsets[first : first + _CHUNK] = (weights * weights * weights) @ changes[near]
    return offsets * (half_width / 6.0)


def are_bends(changes: Array, line_lengths: Array) -> Flags:
    """Tell for each waypoint between two lines whether the direction changes there by more than noise."""
    # For a small angle, |D| is that angle.
    angles = np.linalg.norm(changes, axis=1)
    off_the_line = angles * np.minimum(line_lengths[:-1], line_lengths[1:])
    is_float32_noise = (angles < _NEARLY_STRAIGHT) & (off_the_line < _FLOAT32_ROUNDING)
    return (angles > _STRAIGHT) & ~is_float32_noise


def are_corners(changes: Array, line_lengths: Array, blend: float) -> Flags:
    """Tell for each of k bends whether the arm stops there. `line_lengths` has the k + 1 lines around them."""
    if blend < LEAST_BLEND:
        return np.ones(len(changes), bool)
    is_sharp = np.linalg.norm(changes, axis=1) > 2.0 * math.sin(0.5 * _CORNER_ANGLE)
    is_long = line_lengths >= _CORNER_LINES_IN_BLENDS * blend
    return is_sharp & is_long[:-1] & is_long[1:]


def _widest_curve(
    bends: Array, changes: Array, stops: tuple[float, float], half_width: float, blend: float
) -> BlendCurve:
    """Return the curve over these bends, between two stops, with at most this half-width and an offset in the blend."""
    # Beyond a stop, the average runs over the path's mirror image through that point. So the stop stays in place.
    mirrored_before, mirrored_after = (2.0 * stop - bends[::-1] for stop in stops)
    all_bends = np.concatenate([mirrored_before, bends, mirrored_after])
    all_changes = np.concatenate([-changes[::-1], changes, -changes[::-1]])

    # The offset is greatest at a bend or halfway between two, and grows at most as the square of the width.
    probes = np.sort(np.concatenate([bends, 0.5 * (bends[1:] + bends[:-1])]))
    allowed = _SHARE_OF_BLEND * blend
    while True:
        offset = np.linalg.norm(offsets_from_lines(all_bends, all_changes, half_width, probes), axis=1).max()
        if not offset > allowed:
            break
        half_width *= min(_NARROWING, math.sqrt(allowed / offset))
    start = max(stops[0], float(bends[0]) - half_width)
    end = min(stops[1], float(bends[-1]) + half_width)
    return BlendCurve(start, end, all_bends, all_changes, half_width)


def blend_curves(bends: Array, changes: Array, stops: tuple[float, float], blend: float) -> list[BlendCurve]:
    """Round the bends that lie between two stops, in groups whose curves do not overlap."""
    gaps = np.diff(bends)
    group_starts = (np.flatnonzero(gaps > _SEPARATE_IN_BLENDS * blend) + 1).tolist()
    curves = []
    for first, after_last in zip([0, *group_starts], [*group_starts, len(bends)]):
        # A curve may take up half of the gap to the group before it, and to the one after it.
        half_gaps = [0.5 * gaps[edge - 1] for edge in (first, after_last) if 0 < edge < len(bends)]
        widest = min(stops[1] - stops[0], _GREATEST_HALF_WIDTH_IN_BLENDS * blend, *half_gaps)
        curves.append(_widest_curve(bends[first:after_last], changes[first:after_last], stops, float(widest), blend))
    return curves
