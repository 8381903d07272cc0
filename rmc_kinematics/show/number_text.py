"""Writing numbers and poses for a person to read."""

from collections.abc import Iterable

import numpy as np

from ..compute.arrays import Array
from ..spatial.conversions import euler_from_matrix

# For a pose of about a metre that is a micrometre, which is finer than any arm moves.
SIGNIFICANT_DIGITS = 6
# What would show only in a later decimal is taken for rounding, such as the 6e-17 of cos(pi/2).
_MOST_DECIMALS = 10


def rounded(value: float, decimals: int) -> float:
    """Round a number. Adding 0.0 turns -0.0 into 0.0."""
    return float(np.round(value, decimals)) + 0.0


def significant(value: float) -> str:
    """Write a number to six significant digits, with no exponent and no trailing zeros: 0.0123457, or 90."""
    cleaned = rounded(value, _MOST_DECIMALS)
    text = np.format_float_positional(cleaned, precision=SIGNIFICANT_DIGITS, fractional=False, trim="-")
    return text.removesuffix(".")  # numpy 1.21 writes 30.0000001 as "30.".


def to_decimals(values: Iterable[float], decimals: int) -> str:
    """Write numbers with at most so many decimals, and two spaces between them."""
    return "  ".join(np.format_float_positional(rounded(value, decimals), decimals, trim="-") for value in values)


def pose_text(pose: Array) -> str:
    """Write a pose on one line, to a micrometre and a ten-thousandth of a degree."""
    roll_pitch_yaw = euler_from_matrix(pose[:3, :3], degrees=True)
    return f"xyz [{to_decimals(pose[:3, 3], 6)}] m, rpy [{to_decimals(roll_pitch_yaw, 4)}] deg"
