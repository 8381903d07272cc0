"""Joints, parameters, slips and explanations as phrases, from which the messages are put together."""

import math

import numpy as np

from ..compute.arrays import Array
from .arm import NominalArm
from .choosing import AlternativeExplanation, upside_down_frames
from .hypotheses import Explanation
from .model import MARKER_ORIENTATION, MARKER_POSITION, WORLD
from .parameters import Parameter, calibrated_table
from .slips import Coupled, OtherConvention, Reversed, Slip, Swapped, WrongValue
from .validation import ValidatedFit
from .wording import degrees_text, millimetres_text

_DH_TITLES = {"a": "length a", "d": "offset d", "alpha": "twist alpha", "beta": "tilt beta", "theta": "angle theta"}


def joint_title(arm: NominalArm, name: str) -> str:
    """Return "joint 3" for the third independent joint from the base. A mimic joint or a fixed row keeps its name."""
    numbered = [arm.robot.joint_names[index] for index in arm.q_indices]
    return f"joint {numbered.index(name) + 1}" if name in numbered else name


def describe_parameter(parameter: Parameter, arm: NominalArm) -> str:
    """Return a phrase such as "joint 2's length a". Parameters that a user thinks of as one thing share a phrase."""
    if parameter in WORLD:
        return "the place of the measurements' frame"
    if parameter in MARKER_POSITION:
        return f"the marker's {parameter.key} on {arm.robot.tip}"
    if parameter in MARKER_ORIENTATION:
        return "the marker's orientation"
    joint = joint_title(arm, parameter.owner)
    if parameter.is_joint_zero:
        return f"{joint}'s zero"
    if parameter.key in _DH_TITLES:
        return f"{joint}'s {_DH_TITLES[parameter.key]}"
    if parameter.key == "twist":
        return f"the rotation about {joint}'s axis"
    if parameter.is_angle:
        return f"the direction of {joint}'s axis"
    return f"the {parameter.key} of {joint}'s origin"


def _describe_wrong_value(slip: WrongValue, arm: NominalArm) -> str:
    parameter, name = slip.parameter, slip.parameter.owner
    joint = joint_title(arm, name)
    if parameter.is_angle:
        degrees = np.round(math.degrees(slip.change), 1)
        correction = f"{degrees:+g} is added to its {parameter.key}"
        return f"{joint}'s zero is off by {abs(degrees):g} degrees ({name}: {correction})"
    if parameter.is_joint_zero:
        return f"{joint}'s zero is off by {1000.0 * abs(slip.change):.1f} mm ({name})"
    key = f"origin's {parameter.key}" if parameter.key in ("x", "y", "z") else parameter.key
    measured_mm = 1000.0 * (parameter.nominal + slip.change)
    # Adding zero turns -0.0 into 0.0.
    written_mm = round(1000.0 * parameter.nominal, 3) + 0.0
    return f"one length is wrong: {joint}'s {key} is {measured_mm:.1f} mm, not {written_mm:.6g} mm ({name})"


def describe_slip(slip: Slip, arm: NominalArm) -> str:
    """Return a clause such as "joint 3 turns the other way (elbow_joint)"."""
    names = arm.robot.joint_names
    if isinstance(slip, OtherConvention):
        return f"the table is in {slip.actual} DH, not {slip.stated}"
    if isinstance(slip, Swapped):
        first, second = names[slip.first], names[slip.second]
        return f"{joint_title(arm, first)} and {joint_title(arm, second)} are in swapped order ({first}, {second})"
    if isinstance(slip, Coupled):
        driven, neighbour = names[slip.driven], names[slip.neighbour]
        verb = "adds" if slip.factor > 0.0 else "subtracts"
        return f"{joint_title(arm, driven)} {verb} the angle of {joint_title(arm, neighbour)} ({driven}, {neighbour})"
    if isinstance(slip, Reversed):
        joint = arm.joints[slip.joint]
        verb = "slides" if joint.slides else "turns"
        return f"{joint_title(arm, joint.name)} {verb} the other way ({joint.name})"
    return _describe_wrong_value(slip, arm)


def describe_explanation(explanation: Explanation, compared_with: Explanation) -> str:
    """Return an explanation's slips, and also its interpretation if that differs from the other explanation's."""
    hypothesis = explanation.hypothesis
    slips = " and ".join(describe_slip(slip, hypothesis.arm) for slip in hypothesis.slips)
    if not slips:
        slips = "the table is right" if calibrated_table(hypothesis.arm.robot) else "the robot is right"
    if hypothesis.interpretation == compared_with.hypothesis.interpretation:
        return slips
    return f"{slips}, with the numbers read as: {hypothesis.interpretation.description or 'given'}"


def _describe_configuration(q: Array, arm: NominalArm) -> str:
    """Return the values of the joints that move the tip, as in "the joints at 30 deg, -45 deg, 120 mm"."""
    values = []
    for index in arm.q_indices:
        if arm.is_prismatic_in_q[index]:
            values.append(f"{1000.0 * q[index]:.0f} mm")
        else:
            values.append(f"{math.degrees(q[index]):.0f} deg")
    return f"the joints at {', '.join(values)}"


def describe_alternative(alternative: AlternativeExplanation, chosen: Explanation) -> str:
    """Return what an alternative claims, and which measurement would decide between it and the chosen explanation."""
    claim = describe_explanation(alternative.explanation, compared_with=chosen)
    if alternative.lost_for_upside_down_frames:
        claim += f", if the {' and the '.join(upside_down_frames(alternative.explanation))} may be upside down"
    if alternative.deciding_q is None:
        return f"{claim}. In no posture does it differ by much more than the errors, so such samples cannot decide"
    configuration = _describe_configuration(alternative.deciding_q, chosen.hypothesis.arm)
    return f"{claim}. A sample with {configuration} would decide"


def describe_error(validated: ValidatedFit, kind: str) -> str:
    """Return a fit's mean error, as "0.3 mm", or for poses as "0.3 mm and 0.02 degrees"."""
    distance = millimetres_text(validated.mean_distance)
    return f"{distance} and {degrees_text(validated.mean_angle)}" if kind == "poses" else distance
