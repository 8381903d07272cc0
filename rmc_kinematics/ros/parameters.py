"""The node's parameters, and the robot that they choose."""

import math
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.parameter import Parameter

from ..errors import KinematicsError, quoted
from ..formats.load import read_description, read_source
from ..formats.source import Options, Source

_WHEN_LOADING = " Read when a robot is loaded."
PARAMETERS: dict[str, tuple[Any, str]] = {
    "robot": ("", "A shipped robot's name, or a YAML, CSV, TSV, Markdown, URDF or xacro file."),
    "robot_description": ("", "URDF text, in place of `robot`."),
    "convention": ("", "modified or standard, for a table that does not say." + _WHEN_LOADING),
    "length_unit": ("", "m, cm, mm or in, for a table that does not say." + _WHEN_LOADING),
    "angle_unit": ("", "deg or rad, for a table that does not say." + _WHEN_LOADING),
    "tip": ("", "The frame of ~/tool_pose and the default frame of the services." + _WHEN_LOADING),
    "frame_prefix": ("", "Put before every frame, as it is."),
    "publish_frequency": (0.0, "The most TF updates a second for each joint; 0 is every message."),
    "ignore_timestamp": (False, "Turns publish_frequency off, as in robot_state_publisher."),
    "publish_description": (True, "Publish robot_description. Turn it off beside a robot_state_publisher."),
    "fast_path": (True, "Read and write serialized bytes. Off, rclpy serializes every message."),
}
ROBOT_SOURCES = ("robot", "robot_description")
_READ_ONLY = ("publish_description", "fast_path")


def declare(node: Node) -> dict[str, Any]:
    """Declare every parameter, and return their values."""
    values = {}
    for name, (default, text) in PARAMETERS.items():
        # A person types 50 for a frequency, not 50.0.
        loose = name == "publish_frequency"
        descriptor = ParameterDescriptor(description=text, read_only=name in _READ_ONLY, dynamic_typing=loose)
        try:
            values[name] = node.declare_parameter(name, default, descriptor).value
        except ParameterException:
            kind = "true or false" if isinstance(default, bool) else "text (put it in quotes)"
            raise KinematicsError(f"the parameter {name} must be {kind}") from None
    return values


def check(values: dict[str, Any]) -> None:
    for name, (default, _) in PARAMETERS.items():
        if name != "publish_frequency" and not isinstance(values[name], type(default)):
            raise KinematicsError(f"the parameter {name} cannot be unset")
    frequency, prefix = values["publish_frequency"], values["frame_prefix"]
    if type(frequency) not in (int, float) or not 0.0 <= frequency < math.inf:
        raise KinematicsError(f"publish_frequency must be a number, 0 or more, not {quoted(frequency)}")
    if not prefix.isprintable():
        raise KinematicsError(f"frame_prefix must be printable text, not {quoted(prefix)}")
    options(values)


def options(values: dict[str, Any]) -> Options:
    return Options(values["convention"], values["length_unit"], values["angle_unit"], values["tip"])


def chosen_source(changes: dict[str, Any]) -> str | None:
    """Which of `robot` and `robot_description` these values give, if either."""
    given = [name for name in ROBOT_SOURCES if changes.get(name)]
    if len(given) > 1:
        raise KinematicsError("give either `robot` or `robot_description`, not both")
    return given[0] if given else None


def load(values: dict[str, Any], parameter: str) -> Source:
    if parameter == "robot":
        return read_source(values["robot"], options(values))
    return read_description(values["robot_description"], options(values))


def clear_other_source(parameters: list[Parameter]) -> list[Parameter]:
    """Setting one of `robot` and `robot_description` empties the other, so that they never disagree."""
    names = {parameter.name for parameter in parameters}
    if any(parameter.name in ROBOT_SOURCES and parameter.value for parameter in parameters):
        return [*parameters, *(Parameter(name, value="") for name in ROBOT_SOURCES if name not in names)]
    return parameters
