"""Amounts, parameters and explanations in words."""

import math
from collections.abc import Iterable

import numpy as np

from ..compute.arrays import Array
from ..spatial.conversions import euler_from_matrix
from .arm import Arm
from .geometry import Parameter
from .judging import Explanation
from .model import MARKER_SHIFTS, MARKER_TURNS, WORLD
from .slips import joint_title, sentence

_WORDS_OF_KEYS = {"a": "length a", "d": "offset d", "alpha": "twist alpha", "beta": "tilt beta", "theta": "angle theta"}


def _three_digits(value: float) -> str:
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def millimetres(metres: float) -> str:
    return "under 0.001 mm" if abs(metres) < 1e-6 else f"{_three_digits(1000.0 * metres)} mm"


def degrees(radians: float) -> str:
    return (
        "under 0.0001 degrees"
        if abs(math.degrees(radians)) < 1e-4
        else f"{_three_digits(math.degrees(radians))} degrees"
    )


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def _numbers(values: Iterable[float], decimals: int) -> str:
    return ", ".join(f"{round(value, decimals) + 0.0:.10g}" for value in values)


def position_words(position: Array) -> str:
    return f"xyz [{_numbers(1000.0 * position, 2)}] mm"


def pose_words(pose: Array) -> str:
    rpy = euler_from_matrix(pose[:3, :3], degrees=True)
    return f"{position_words(pose[:3, 3])}, rpy [{_numbers(rpy, 3)}] degrees"


def parameter_words(parameter: Parameter, arm: Arm) -> str:
    if parameter in WORLD:
        return "the place of the measurements' frame"
    if parameter in MARKER_SHIFTS:
        return f"the marker's {parameter.key} on {arm.robot.tip}"
    if parameter in MARKER_TURNS:
        return "the marker's orientation"
    title = joint_title(arm, parameter.owner)
    if parameter.is_joint_zero:
        return f"{title}'s zero"
    if parameter.key in _WORDS_OF_KEYS:
        return f"{title}'s {_WORDS_OF_KEYS[parameter.key]}"
    return f"the direction of {title}'s axis" if parameter.is_angle else f"the {parameter.key} of {title}'s origin"


def configuration_words(q: Array, arm: Arm) -> str:
    """The joints that move the tip, from base to tip, in whole degrees and millimetres."""
    kinds = arm.robot.joint_types
    values = [
        f"{1000.0 * q[column]:.0f} mm" if kinds[column] == "prismatic" else f"{math.degrees(q[column]):.0f} deg"
        for column in arm.columns
    ]
    return f"the joints at {', '.join(values)}"


def explanation_words(explanation: Explanation, beside: Explanation) -> str:
    """Its slips, and its reading if that is not the other's."""
    guess = explanation.guess
    words = " and ".join(sentence(slip, guess.arm) for slip in guess.slips) or "the table is right"
    if guess.reading == beside.guess.reading:
        return words
    return f"{words}, with the numbers read as: {guess.reading.words or 'given'}"
