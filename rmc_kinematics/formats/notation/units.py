"""Define the units and the words that users write for units and other settings, and format a number in a unit."""

import math
from fractions import Fraction

from ...errors import KinematicsError, unknown

# The size of each unit in metres or radians.
LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
ANGLE_UNITS = {"deg": math.pi / 180.0, "rad": 1.0}
SCALE = {**LENGTH_UNITS, **ANGLE_UNITS}
# The values of each setting, with the other words for them.
SYNONYMS = {
    "convention": {
        "modified": "craig khalil mdh mod proximal",
        "standard": "classic classical distal spong sdh std",
    },
    "length_unit": {
        "m": "metre metres meter meters",
        "cm": "centimetre centimetres centimeter centimeters",
        "mm": "millimetre millimetres millimeter millimeters",
        "in": "inch inches",
    },
    "angle_unit": {"deg": "degs degree degrees °", "rad": "rads radian radians"},
    "type": {
        "revolute": "r rev rot rotary rotation rotational hinge",
        "continuous": "c",
        "prismatic": "p pris prism linear slide slider sliding translation translational",
        "fixed": "f fix rigid",
    },
}
# For each setting, the meaning of each word.
WORDS = {
    setting: {word: meaning for meaning, others in meanings.items() for word in (meaning, *others.split())}
    for setting, meanings in SYNONYMS.items()
}
UNIT_WORDS = {**WORDS["length_unit"], **WORDS["angle_unit"]}

_UNITS_PER_METRE = {"cm": 100.0, "mm": 1000.0}
# A conversion of units may change a float by this relative amount, which is about two units in its last place.
_ROUNDING_ERROR = 4e-16
# A number of up to this many decimals is short enough to be what the author meant, so a rounding error is ignored.
_MOST_TYPED_DECIMALS = 10
# A longer number is not tidy in any case, so it gets decimals until it is this close, in metres or radians.
_EXACT_WITHIN = 1e-17
_MOST_DECIMALS = 19


def read_choice(setting: str, text: object) -> str:
    """Return the value that a word stands for, in any letter case: ("convention", "Craig") gives "modified"."""
    words = WORDS[setting]
    word = text.strip().lower() if isinstance(text, str) else ""
    if word not in words:
        raise KinematicsError(unknown(setting, text, dict.fromkeys(words.values())))
    return words[word]


def to_si(number: float, unit: str) -> float:
    """Convert a number from `unit` to metres or radians."""
    if unit in _UNITS_PER_METRE:
        # Dividing gives the float nearest to the decimal result. Multiplying by the inexact 0.001 may not.
        return number / _UNITS_PER_METRE[unit]
    return number * SCALE[unit]


def _as_fraction_of_pi(angle: float, tolerance: float) -> str | None:
    """Return text such as `-3*pi/4` if `angle` is a multiple of pi/12 (15 degrees) other than 0."""
    fraction = Fraction(round(12.0 * angle / math.pi), 12)
    if fraction == 0 or abs(fraction * math.pi - angle) > tolerance:
        return None
    factor = {1: "", -1: "-"}.get(fraction.numerator, f"{fraction.numerator}*")
    if fraction.denominator == 1:
        return f"{factor}pi"
    return f"{factor}pi/{fraction.denominator}"


def number_text(value: float, unit: str = "m", fractions_of_pi: bool = False) -> str:
    """Return the shortest text in `unit` that reads back as `value`, which is in metres or radians."""
    if math.isinf(value):
        return "inf" if value > 0.0 else "-inf"
    rounding_error = _ROUNDING_ERROR * max(1.0, abs(value))
    if fractions_of_pi and unit == "rad" and (fraction := _as_fraction_of_pi(value, rounding_error)):
        return fraction
    for decimals in range(_MOST_DECIMALS + 1):
        rounded = round(value / SCALE[unit], decimals) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
        text = f"{rounded:.{decimals}f}"
        tolerance = rounding_error if decimals <= _MOST_TYPED_DECIMALS else _EXACT_WITHIN
        if abs(to_si(float(text), unit) - value) <= tolerance:
            return text
    return repr(value / SCALE[unit])
