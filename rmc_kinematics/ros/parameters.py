"""Declare the parameters of the `rmc_kinematics` node, check their values, and read those that have several forms."""

import math
import re
from collections.abc import Sequence
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from ..errors import KinematicsError, quoted
from ..formats.options import OPTIONS, Options
from ..formats.spelling import in_ros
from ..robot.joint_values import check_joint_name
from ..robot.model import Robot, tree_of

# The values of parameters, by their names.
Settings = dict[str, Any]

# The default and the description of each parameter.
PARAMETERS: dict[str, tuple[Any, str]] = {
    "robot": ("", "A shipped robot's name, or a file."),
    "robot_description": ("", "URDF text, in place of `robot`. With `robot`, it holds that robot's URDF."),
    "description_topic": ("", "Follow the URDF on this latched topic, and leave TF to its publisher."),
    **{name: ("", f"{text}. Read when a robot is loaded.") for name, text in OPTIONS.items()},
    "frame_prefix": ("", "Put before every frame, as it is."),
    "publish_frequency": (0.0, "The most TF updates a second for each joint; 0 is every message."),
    "ignore_timestamp": (False, "Turns publish_frequency off, as in robot_state_publisher."),
    "max_joint_age": (2.0, "Seconds after which the latest joints are too old to start a path from; 0 is no limit."),
    "speed_scale": (0.25, "The share of the speed and acceleration limits for a path whose duration is 0."),
    "max_acceleration": (0.0, "For paths: one number, or one for each joint. 0 reaches top speed in half a second."),
    "blend": (0.001, "How far in metres a path may leave its lines in order not to stop."),
    "locked_joints": ("", "Joints that IK and paths leave at the seed: a list, or names with commas between them."),
    "publish_tf": (True, "Publish /tf and /tf_static. Turn it off beside a robot_state_publisher."),
    "publish_description": (True, "Publish robot_description. Turn it off beside a robot_state_publisher."),
    "fast_path": (True, "Read and write serialized bytes. Off, rclpy serializes every message."),
}
_READ_ONLY = ("description_topic", "publish_tf", "publish_description", "fast_path")
# With a `description_topic`, these two are off by default, since that topic's publisher does their work.
# `declare` needs them to come after it in `PARAMETERS`.
_OFF_WHEN_FOLLOWING = ("publish_tf", "publish_description")
_NUMBERS = ("publish_frequency", "max_joint_age", "speed_scale", "blend")
_MAY_BE_LISTS = ("max_acceleration", "locked_joints")
# rclpy holds a parameter to the type of its default, and so would refuse a list, the integer 50 for a float, and 2 for
# the text of `table`. These are declared with dynamic typing, and `check` checks their types.
_DYNAMICALLY_TYPED = (*_NUMBERS, *_MAY_BE_LISTS, "table")
# The brackets and quotes of a list that has come as text, as every launch argument does: "['elbow', 'wrist']".
_LIST_PUNCTUATION = re.compile(r"""^\[|\]$|['"]""")


def declare(node: Node) -> Settings:
    """Declare every parameter on the node, and return their values."""
    settings: Settings = {}
    for name, (default, text) in PARAMETERS.items():
        if name in _OFF_WHEN_FOLLOWING and settings["description_topic"]:
            default = False
        descriptor = ParameterDescriptor(
            description=text, read_only=name in _READ_ONLY, dynamic_typing=name in _DYNAMICALLY_TYPED
        )
        try:
            settings[name] = node.declare_parameter(name, default, descriptor).value
        except ParameterException:
            kind = "true or false" if isinstance(default, bool) else "text (put it in quotes)"
            raise KinematicsError(f"the parameter {name} must be {kind}") from None
    return settings


def _is_zero_or_more(value: Any) -> bool:
    """Return whether the value is a finite number that is not negative. A bool is no number here."""
    return type(value) in (int, float) and 0.0 <= value < math.inf


def _is_positive(value: Any) -> bool:
    return _is_zero_or_more(value) and value != 0


def max_acceleration(settings: Settings) -> float | list[float] | None:
    """Return this parameter as `cartesian_path` takes it. 0 and an empty list become None, for the default."""
    given = settings["max_acceleration"]
    if _is_zero_or_more(given):
        return given or None
    if isinstance(given, Sequence) and all(map(_is_positive, given)):
        return list(given) or None
    raise KinematicsError(f"max_acceleration must be 0, a positive number, or a list of them, not {quoted(given)}")


def locked_joints(settings: Settings) -> list[str]:
    """Return the names in this parameter, which is a list or text such as "elbow, wrist"."""
    given = settings["locked_joints"]
    names = _LIST_PUNCTUATION.sub("", given).split(",") if isinstance(given, str) else given
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise KinematicsError(f"locked_joints must be a list of names, not {quoted(given)}")
    return [name.strip() for name in names if name.strip()]


def check(settings: Settings) -> None:
    """Refuse values that are wrong whichever robot is loaded."""
    for name, (default, _) in PARAMETERS.items():
        if name not in _DYNAMICALLY_TYPED and not isinstance(settings[name], type(default)):
            raise KinematicsError(f"the parameter {name} cannot be unset")
    for name in _NUMBERS:
        if not _is_zero_or_more(settings[name]):
            raise KinematicsError(f"{name} must be a number, 0 or more, not {quoted(settings[name])}")
    if not 0.0 < settings["speed_scale"] <= 1.0:
        raise KinematicsError(f"speed_scale must be more than 0 and at most 1, not {settings['speed_scale']}")
    # Reading these two refuses a bad value, and so does reading the loading options below.
    max_acceleration(settings)
    locked_joints(settings)
    if settings["description_topic"] and (settings["robot"] or settings["robot_description"]):
        raise KinematicsError("the robot comes from description_topic, so leave `robot` and `robot_description` empty")
    prefix = settings["frame_prefix"]
    if not prefix.isprintable():
        raise KinematicsError(f"frame_prefix must be printable text, not {quoted(prefix)}")
    Options.from_settings(settings, in_ros)


def check_against_robot(settings: Settings, robot: Robot) -> None:
    """Refuse values that do not fit the robot's joints. `settings` may hold just some of the parameters."""
    if "locked_joints" in settings:
        check_locked_joints(settings, robot)
    if "max_acceleration" in settings:
        _check_acceleration_count(settings, robot)


def check_locked_joints(settings: Settings, robot: Robot) -> None:
    for name in locked_joints(settings):
        try:
            check_joint_name(name, tree_of(robot))
        except KinematicsError as error:
            raise KinematicsError(f"the parameter locked_joints: {error}") from None


def _check_acceleration_count(settings: Settings, robot: Robot) -> None:
    limits, joint_count = max_acceleration(settings), len(robot.joint_names)
    if isinstance(limits, list) and len(limits) != joint_count:
        raise KinematicsError(f"the parameter max_acceleration has {len(limits)} numbers for {joint_count} joints")
