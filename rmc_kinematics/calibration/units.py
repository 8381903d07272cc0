"""The units in which joint values and positions may have been written."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

from ..robot.model import Robot
from .readings import Conversion, LengthUnit

_METRES_IN = {"m": 1.0, "mm": 0.001, "cm": 0.01, "in": 0.0254}
_RADIANS_IN = {"rad": 1.0, "deg": math.pi / 180.0}
ANY_LENGTH, ANY_ANGLE = tuple(_METRES_IN), tuple(_RADIANS_IN)


def position_units(units: Sequence[str]) -> list[LengthUnit]:
    return [LengthUnit(f"positions in {unit}", _METRES_IN[unit]) for unit in units]


def joint_units(
    robot: Robot, columns: Sequence[int], angles: Sequence[str], lengths: Sequence[str]
) -> list[Conversion]:
    """Each angle unit for the revolute joints among `columns`, with each length unit for the prismatic ones.

    Each conversion takes the values (N, len(columns)) to the robot's q, in which all other joints are neutral.
    """
    slides = np.array([robot.joint_types[column] == "prismatic" for column in columns])

    def convert(scales: np.ndarray, values: np.ndarray) -> np.ndarray:
        q = np.tile(robot.neutral, (len(values), 1))
        q[:, columns] = values * scales
        return q

    conversions = []
    for angle, length in product(angles[: 1 if slides.all() else None], lengths[: None if slides.any() else 1]):
        units = [angle] * (not slides.all()) + [length] * bool(slides.any())
        scales = np.where(slides, _METRES_IN[length], _RADIANS_IN[angle])
        conversions.append(Conversion(f"joints in {' and '.join(units)}", partial(convert, scales)))
    return conversions
