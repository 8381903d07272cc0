"""Which frames get a label in a picture, and where: in a column beside the arm, one name to a line."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from ..compute.arrays import Array
from ..robot.model import Robot, tree_of
from .body import AXIS_LENGTH, helper_frames
from .camera import RIGHT, UP

# As fractions of the arm's size, chosen by eye.
TEXT_HEIGHT = 0.032
_LINE_HEIGHT = 1.35 * TEXT_HEIGHT
_LETTER_WIDTH = 0.5 * TEXT_HEIGHT
_GAP = 1.6 * AXIS_LENGTH
# A column with more names would be taller than the arm.
MOST_NAMES = 20


def named_frames(robot: Robot) -> list[str]:
    """Return the frames to label, from base to tip. Helper frames get no label.

    If a robot has too many frames, only those on the chain to its tip are taken. If those are still too many, evenly
    spaced ones are.
    """
    tree, helpers = tree_of(robot), helper_frames(robot)
    frames = [frame for frame in robot.frames if frame not in helpers]
    if len(frames) > MOST_NAMES or len(tree.roots) > 1:
        chain = [robot.base_frame, *(joint.child for joint in tree.lineage(robot.tip))]
        frames = [frame for frame in chain if frame not in helpers]
    else:
        frames.sort(key=lambda frame: len(tree.lineage(frame)))
    indices = np.linspace(0, len(frames) - 1, min(len(frames), MOST_NAMES)).round().astype(int)
    return [frames[index] for index in indices]


def text_width(name: str, size: float) -> float:
    return len(name) * _LETTER_WIDTH * size


def spread(wanted: Sequence[float], gap: float) -> list[float]:
    """Return heights that rise by at least `gap` from each to the next, and are as near to `wanted` as can be.

    With y_i = height_i - i gap, the condition is just that y never falls. The least-squares answer to that is isotonic
    regression: wherever a block of y has a higher mean than the next, the two are pooled, and share their mean.
    """
    blocks: list[list[float]] = []
    for rank, height in enumerate(wanted):
        blocks.append([height - rank * gap])
        while len(blocks) > 1 and fmean(blocks[-2]) > fmean(blocks[-1]):
            last = blocks.pop()
            blocks[-1] += last
    pooled = [fmean(block) for block in blocks for _ in block]
    return [y + rank * gap for rank, y in enumerate(pooled)]


def name_starts(origins: Array, size: float) -> Array:
    """Return the point in the base frame at which each label starts, for the frames at `origins` (N, 3).

    The column is upright, so its names stay apart from whichever side they are seen. It keeps their order, with the
    first at the bottom, however the arm moves.
    """
    # The column stands on the floor, a little to the right of the rightmost frame.
    column_base = origins.mean(axis=0) * [1.0, 1.0, 0.0]
    rightmost = ((origins - column_base) @ RIGHT).max()
    column_base += RIGHT * (rightmost + _GAP * size)
    # The point z up the column is seen at the height z UP_z in the picture. Solve that for the height of each frame.
    level_with_frame = (origins - column_base) @ UP / UP[2]
    heights = spread(level_with_frame.tolist(), _LINE_HEIGHT * size)
    return column_base + np.outer(heights, [0.0, 0.0, 1.0])
