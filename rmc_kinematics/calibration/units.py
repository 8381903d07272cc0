"""The units in which joint values and positions may have been written, as parts of an `Interpretation`."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np

from ..compute.arrays import Array, Flags
from ..robot.model import Robot
from .interpretation import Conversion, LengthUnit

# The SI unit comes first in each.
_METRES_PER_UNIT = {"m": 1.0, "mm": 0.001, "cm": 0.01, "in": 0.0254}
_RADIANS_PER_UNIT = {"rad": 1.0, "deg": math.pi / 180.0}
LENGTH_UNIT_NAMES, ANGLE_UNIT_NAMES = tuple(_METRES_PER_UNIT), tuple(_RADIANS_PER_UNIT)


def prismatic_mask(robot: Robot) -> Flags:
    """Return which entries of the robot's q (n,) are lengths. The others are angles."""
    return np.array([kind == "prismatic" for kind in robot.joint_types], dtype=bool)


def position_units(unit_names: Sequence[str]) -> list[LengthUnit]:
    return [LengthUnit(f"positions in {name}", _METRES_PER_UNIT[name]) for name in unit_names]


def _to_q(robot: Robot, q_indices: Sequence[int], scales: Array, values: Array) -> Array:
    q = np.tile(robot.neutral, (len(values), 1))
    q[:, q_indices] = values * scales
    return q


def joint_conversions(
    robot: Robot, q_indices: Sequence[int], angle_units: Sequence[str], length_units: Sequence[str]
) -> list[Conversion]:
    """Return a conversion for each pair of an angle unit and a length unit that makes a difference.

    A conversion takes the written values (N, k) of the joints at `q_indices` to the robot's q (N, n). All other joints
    are at their neutral values.
    """
    is_prismatic = prismatic_mask(robot)[list(q_indices)]
    has_angles, has_lengths = not is_prismatic.all(), is_prismatic.any()
    if not has_angles:
        angle_units = angle_units[:1]
    if not has_lengths:
        length_units = length_units[:1]

    conversions = []
    for angle_unit, length_unit in product(angle_units, length_units):
        units_in_use = []
        if has_angles:
            units_in_use.append(angle_unit)
        if has_lengths:
            units_in_use.append(length_unit)
        scales = np.where(is_prismatic, _METRES_PER_UNIT[length_unit], _RADIANS_PER_UNIT[angle_unit])
        convert = partial(_to_q, robot, q_indices, scales)
        conversions.append(Conversion(f"joints in {' and '.join(units_in_use)}", convert))
    return conversions
