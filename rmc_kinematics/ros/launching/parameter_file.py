"""Read a ROS parameter file, and work out how the launch arguments override it. Nothing here imports ROS.

Such a file has one or more sections, each under a pattern of node names. Here the pattern is `/cell/rmc_kinematics`:

    cell:
      rmc_kinematics:
        ros__parameters:
          robot: ur5e
"""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from ...errors import KinematicsError
from ...formats.files import MEGABYTE, read_bytes
from ...formats.options import OPTIONS

# The parameters of each section, by the section's pattern.
Sections = dict[str, dict[str, Any]]

# The parameters that say where the robot comes from. Only one of them can be in use.
ROBOT_SOURCES = ("robot", "robot_description", "description_topic")
_MAX_SIZE = 16 * MEGABYTE


def _sections(tree: Any, pattern: str = "") -> Sections:
    """Collect the sections in a part of the YAML tree. The keys above it make up `pattern`."""
    if not isinstance(tree, dict):
        return {}
    if isinstance(tree.get("ros__parameters"), dict):
        return {pattern: tree["ros__parameters"]}
    sections: Sections = {}
    for key, inner in tree.items():
        sections.update(_sections(inner, f"{pattern}/{str(key).strip('/')}".rstrip("/")))
    return sections


def _matches(pattern: str, node_name: str) -> bool:
    """Return whether a pattern fits a node's full name. `/*/arm` fits /a/arm, and `/**/arm` also /arm and /a/b/arm."""
    wildcards = {"*": r"/\w+", "**": r"(?:/\w+)*"}
    levels = [wildcards.get(level, "/" + re.escape(level)) for level in pattern.split("/")[1:]]
    return bool(re.fullmatch("".join(levels), node_name))


def read_sections(path: Path, node_name: str) -> Sections:
    """Return the sections of a file that apply to the node with this full name."""
    try:
        sections = _sections(yaml.safe_load(read_bytes(path, _MAX_SIZE)))
    except (KinematicsError, yaml.YAMLError, ValueError, RecursionError) as error:
        raise KinematicsError(f"the parameter file {path}: {error}") from None
    return {pattern: values for pattern, values in sections.items() if _matches(pattern, node_name)}


def overrides(arguments: dict[str, Any], in_file: dict[str, Any]) -> dict[str, Any]:
    """Return the values that override the file's: the launch `arguments`, and resets of the values that would clash.

    For example, `robot:=ur5e` must empty a `robot_description` in the file, or the node would be given two robots.
    """
    resets: dict[str, Any] = {}
    gives_a_robot = any(name in arguments for name in ROBOT_SOURCES)
    if gives_a_robot:
        resets.update(dict.fromkeys(ROBOT_SOURCES, ""))
    if "description_topic" in arguments:
        # These are the defaults for following a topic.
        resets.update(publish_tf=False, publish_description=False)

    # Only `ros2 param dump` writes both of these. It saves a robot with its loading options and its URDF.
    is_a_dump = in_file.get("robot") and in_file.get("robot_description")
    if is_a_dump and arguments:
        # An argument such as `frame_prefix` changes the URDF, and the node refuses one that does not fit `robot`.
        resets["robot_description"] = ""
    if is_a_dump and gives_a_robot and arguments.get("robot") != in_file["robot"]:
        # The loading options belong to the robot that was dumped.
        resets.update(dict.fromkeys(OPTIONS, ""))

    needed_resets = {name: value for name, value in resets.items() if name in in_file}
    return {**needed_resets, **arguments}


def overriding_text(values: dict[str, Any], sections: Sections) -> str:
    """Return the text of a parameter file whose `values` win over those of a file with these sections.

    If two patterns fit a node, rclpy does not always go by the order of the files. So the values are written under
    every one of the patterns. The text is JSON, which is valid YAML in which no string can be taken for a number.
    """
    patterns = ["/**", *sections]
    return json.dumps({pattern: {"ros__parameters": values} for pattern in patterns}, ensure_ascii=False)
