"""A hint for a caller whose arrays are not in metres and radians."""

from dataclasses import replace

from ..robot.model import Robot
from .arm import Arm
from .choosing import simplest
from .readings import Measurements
from .search import PLAUSIBLE_MISFIT, Search
from .units import ANY_ANGLE, ANY_LENGTH, joint_units, position_units


def hint_of_other_units(robot: Robot, measurements: Measurements) -> str:
    """Empty unless the table fits in some units."""
    columns = range(len(robot.joint_names))
    in_any_units = replace(measurements, joint_conversions=joint_units(robot, columns, ANY_ANGLE, ANY_LENGTH))
    if measurements.positions is not None:
        in_any_units = replace(in_any_units, length_units=position_units(ANY_LENGTH))
    search = Search(Arm(robot), in_any_units)
    search.run(False, lambda _: None)
    nearest, _ = simplest(search.explanations)
    is_si = (
        nearest.guess.reading.joints is in_any_units.joint_conversions[0]
        and nearest.guess.reading.length_unit.metres == 1.0
    )
    if is_si or nearest.misfit > PLAUSIBLE_MISFIT:
        return ""
    return f"these samples fit only when read as: {nearest.guess.reading.words}. Give them in radians and metres"
