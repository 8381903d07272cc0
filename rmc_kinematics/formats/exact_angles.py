"""Recognise the exact angle behind a rounded one, such as pi/2 behind 1.5708.

`slips.py` uses this to warn of rounded angles, and `rounding.py` to replace them. All angles are in radians.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compute.arrays import Array
from .notation.units import number_text

# A smaller error comes from floating-point arithmetic, and not from writing too few decimals.
EXACT_WITHIN = 1e-9
# With fewer decimals too many numbers would pass for a rounded angle: 0.8 is not evidently pi/4.
_FEWEST_DECIMALS = 2


class RightAngles(NamedTuple):
    """A 3x3 `rotation` of only 0, 1 and -1, and the largest `error` of an entry of the matrix it was rounded from.

    A small error is about the angle between the two. With a large one, `rotation` may not be a rotation at all.
    """

    rotation: Array
    error: float


def nearest_right_angles(rotation: Array) -> RightAngles:
    """Round a 3x3 rotation matrix to one that turns only by multiples of 90 degrees about the axes.

    This works on the matrix, since at gimbal lock the Euler angles that were typed cannot be recovered from it.
    """
    rounded = np.rint(rotation)
    return RightAngles(rounded, float(np.abs(rounded - rotation).max()))


def nearest_multiple(angle: float, step: float) -> float:
    return round(angle / step) * step


def rounded_from(angle: float, step: float = 0.25 * math.pi) -> float | None:
    """Return the multiple of `step`, other than 0, that gives `angle` when it is rounded or cut off, or else None.

    An angle with n decimals qualifies if it is within 10^-n of the multiple, as 1.57, 1.571 and 1.5707 are of pi/2.
    """
    exact = nearest_multiple(angle, step)
    decimals = len(number_text(angle).partition(".")[2])
    if exact == 0.0 or decimals < _FEWEST_DECIMALS:
        return None
    return exact if EXACT_WITHIN < abs(angle - exact) < 10.0**-decimals else None
