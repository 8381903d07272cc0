"""Counts, lengths, angles and poses as text for messages. The arguments are in metres and radians."""

import math
from collections.abc import Iterable

import numpy as np

from ..compute.arrays import Array
from ..spatial.conversions import euler_from_matrix


def counted(count: int, noun: str) -> str:
    """Return "1 slip" or "2 slips"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _three_digits(value: float) -> str:
    # numpy 1.21 leaves a bare point after a number that it has rounded down, as in "30.".
    return np.format_float_positional(value, precision=3, fractional=False, trim="-").removesuffix(".")


def millimetres_text(metres: float) -> str:
    """Return a length such as "0.0617 mm"."""
    if abs(metres) < 1e-6:
        return "under 0.001 mm"
    return f"{_three_digits(1000.0 * metres)} mm"


def degrees_text(radians: float) -> str:
    """Return an angle such as "83.8 degrees"."""
    degrees = math.degrees(radians)
    if abs(degrees) < 1e-4:
        return "under 0.0001 degrees"
    return f"{_three_digits(degrees)} degrees"


def _rounded_list(values: Iterable[float], decimals: int) -> str:
    # Adding zero turns -0.0 into 0.0.
    return ", ".join(f"{round(value, decimals) + 0.0:.10g}" for value in values)


def position_text(position: Array) -> str:
    """Return a position such as "xyz [400, 100, 200] mm"."""
    return f"xyz [{_rounded_list(1000.0 * position, decimals=2)}] mm"


def pose_text(pose: Array) -> str:
    """Return a pose such as "xyz [400, 100, 200] mm, rpy [0, 0, 90] degrees"."""
    rpy = euler_from_matrix(pose[:3, :3], degrees=True)
    return f"{position_text(pose[:3, 3])}, rpy [{_rounded_list(rpy, decimals=3)}] degrees"
