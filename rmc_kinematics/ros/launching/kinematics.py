"""Start the `rmc_kinematics` node from a launch file. Both of our launch files do so through this module.

The node's parameters come from the file that the argument `parameters` names, and from the other launch arguments,
which override it.
"""

import math
from contextlib import suppress
from typing import Any

from launch.logging import get_logger
from launch_ros.actions import Node

from ...errors import KinematicsError, quoted
from ...formats.options import OPTIONS
from ...load import as_path
from .inclusion import ArgumentDeclarations, Invocation, scratch_file
from .parameter_file import Sections, overrides, overriding_text, read_sections

# The launch arguments that set a parameter of the node, each with the parameter's type and a description. `list` stands
# for one number or several. An argument that is left empty does not set its parameter.
_PARAMETERS = {
    "robot": (str, "a shipped robot's name, or a file"),
    "robot_description": (str, "URDF text, in place of robot"),
    "description_topic": (str, "the topic of a running robot_state_publisher's URDF, in place of robot"),
    **{name: (str, text) for name, text in OPTIONS.items()},
    "frame_prefix": (str, "put before every frame, as it is"),
    "publish_frequency": (float, "the most TF updates a second for each joint; 0 is every message"),
    "max_joint_age": (float, "seconds after which the latest joints are too old to start a path from; 0 is no limit"),
    "speed_scale": (float, "the share of the speed and acceleration limits for a path whose duration is 0"),
    "max_acceleration": (list, "for paths: one number, or one for each joint with commas between them"),
    "blend": (float, "how far in metres a path may leave its lines in order not to stop"),
    "locked_joints": (str, "joints that IK and paths leave at the seed, with commas between them"),
    "publish_tf": (bool, "false, to run beside a robot_state_publisher"),
    "publish_description": (bool, "false, to run beside a robot_state_publisher"),
    "use_sim_time": (bool, "true, to take the time from /clock"),
}
NODE_ARGUMENTS: ArgumentDeclarations = {
    **{name: ("", text) for name, (_, text) in _PARAMETERS.items()},
    "namespace": ("", "the node's namespace"),
    "joint_states_topic": ("joint_states", "the driver's topic"),
    "parameters": ("", "a file like config/parameters.yaml"),
}


def read_parameter_file(invocation: Invocation) -> Sections:
    """Return the sections of the user's parameter file that apply to the node. Without a file there are none."""
    file = invocation.arguments["parameters"]
    return read_sections(as_path(file), _node_name(invocation)) if file else {}


def node_settings(invocation: Invocation, sections: Sections) -> dict[str, Any]:
    """Return the parameters that the node will get, from the file's `sections` and the launch arguments together."""
    return {**_values_in(sections), **_overriding_values(invocation, sections)}


def kinematics_node(invocation: Invocation, sections: Sections) -> Node:
    """Return the action that starts the node. It gets the user's file, and then one made from the launch arguments."""
    files = []
    if users_file := invocation.arguments["parameters"]:
        files.append(as_path(users_file))
        if not sections:
            warning = f"{users_file} has no section for {_node_name(invocation)}, so it sets nothing"
            get_logger("rmc_kinematics").warning(warning)
    if values := _overriding_values(invocation, sections):
        files.append(scratch_file("arguments.yaml", overriding_text(values, sections)))
    return invocation.node("rmc_kinematics", "kinematics_node", is_required=True, parameters=files, output="screen")


def kinematics_actions(invocation: Invocation) -> list[Any]:
    """Return all that kinematics.launch.py starts."""
    return [kinematics_node(invocation, read_parameter_file(invocation))]


def _node_name(invocation: Invocation) -> str:
    return f"{invocation.namespace.rstrip('/')}/rmc_kinematics"


def _values_in(sections: Sections) -> dict[str, Any]:
    """Merge the sections. A later one wins."""
    return {name: value for section in sections.values() for name, value in section.items()}


def _overriding_values(invocation: Invocation, sections: Sections) -> dict[str, Any]:
    given = {}
    for name, (kind, _) in _PARAMETERS.items():
        if invocation.arguments[name]:
            given[name] = _parameter_value(invocation, name, kind)
    return overrides(given, _values_in(sections))


def _parameter_value(invocation: Invocation, name: str, kind: type) -> Any:
    """Convert a launch argument, which is always text, to its parameter's type. A list is "1, 2" or "[1, 2]"."""
    text = invocation.arguments[name]
    if kind is bool:
        return invocation.flag(name, default=False)
    if kind is str:
        return text
    if kind is list and "," in text:
        return [_number(name, word) for word in text.strip("[] ").split(",")]
    return _number(name, text)


def _number(name: str, text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    raise KinematicsError(f"the launch argument {name} must be a number, not {quoted(text)}")
