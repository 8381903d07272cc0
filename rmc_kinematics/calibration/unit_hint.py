"""A better error message for a caller of `calibrate` whose arrays are not in metres and radians."""

from dataclasses import replace

from ..robot.model import Robot
from .arm import NominalArm
from .choosing import simplest
from .measurements import Measurements
from .search import PLAUSIBLE_MISFIT, explanations_without_slips
from .units import ANGLE_UNIT_NAMES, LENGTH_UNIT_NAMES, joint_conversions, position_units


def unit_hint(robot: Robot, measurements: Measurements) -> str:
    """Return a message that names the other units in which the measurements fit the robot, or "" if there are none."""
    conversions = joint_conversions(robot, range(len(robot.joint_names)), ANGLE_UNIT_NAMES, LENGTH_UNIT_NAMES)
    in_any_units = replace(measurements, joint_conversions=conversions)
    if measurements.positions is not None:
        in_any_units = replace(in_any_units, length_units=position_units(LENGTH_UNIT_NAMES))
    best, _ = simplest(explanations_without_slips(NominalArm(robot), in_any_units))

    interpretation, joints_in_si = best.hypothesis.interpretation, conversions[0]
    is_si = interpretation.joints is joints_in_si and interpretation.length_unit.metres == 1.0
    if is_si or best.misfit > PLAUSIBLE_MISFIT:
        return ""
    return f"these samples fit only when read as: {interpretation.description}. Give them in radians and metres"
