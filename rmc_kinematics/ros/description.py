"""What RViz needs to show a robot: its URDF and a configuration. Nothing here imports ROS."""

from dataclasses import replace

import numpy as np
import yaml

from ..formats.source import Source
from ..formats.urdf.writer import drawing_size, urdf_text, with_link_prefix
from ..resources import share_folder
from ..robot.model import Robot, tree_of
from ..robot.survey import working_ranges


def _rviz_adds_prefix(source: Source, prefix: str) -> bool:
    """RViz can put a prefix and a slash before each link's name. Then a user's URDF can stay as it is."""
    return source.urdf is not None and len(prefix) > 1 and prefix.endswith("/")


def description(source: Source, prefix: str) -> str:
    """The user's own URDF if there is one, and else a generated one. Its links are found in TF under `prefix`."""
    if source.urdf is None:
        return urdf_text(source.robot, prefix)
    return source.urdf if _rviz_adds_prefix(source, prefix) else with_link_prefix(source.urdf, prefix)


def slider_description(source: Source) -> str | None:
    """A URDF for the sliders alone, if a joint lacks a limit: its slider needs a range of a usable size."""
    robot = source.robot
    for kind, limits in zip(robot.joint_types, np.isinf(robot.limits)):
        if source.urdf is None and limits.any() and (kind == "prismatic" or not limits.all()):
            ranges = dict(zip(robot.joint_names, map(tuple, working_ranges(robot).tolist())))
            joints = [replace(joint, limits=ranges.get(joint.name, joint.limits)) for joint in tree_of(robot).joints]
            return urdf_text(Robot(robot.name, joints, [robot.base_frame], robot.tip))
    return None


def rviz_configuration(source: Source, prefix: str, namespace: str) -> str:
    """config/rviz/view.rviz, with the robot's fixed frame, topics and size filled in."""
    config = yaml.safe_load((share_folder() / "config" / "rviz" / "view.rviz").read_text(encoding="utf-8"))
    manager, size = config["Visualization Manager"], drawing_size(source.robot)
    displays = {display["Name"]: display for display in manager["Displays"]}
    space = f"/{namespace.strip('/')}/".replace("//", "/")
    # tf2 stores a frame without its leading slash, and refuses to look one up with it.
    manager["Global Options"]["Fixed Frame"] = (prefix + source.robot.base_frame).removeprefix("/")
    displays["Robot"]["Description Topic"]["Value"] = f"{space}robot_description"
    displays["Robot"]["TF Prefix"] = prefix[:-1].removeprefix("/") if _rviz_adds_prefix(source, prefix) else ""
    displays["Tool"]["Topic"]["Value"] = f"{space}rmc_kinematics/tool_pose"
    displays["Tool"].update({"Axes Length": 0.12 * size, "Axes Radius": 0.008 * size})
    displays["Frames"]["Marker Scale"] = 0.3 * size
    manager["Views"]["Current"]["Distance"] = 2.0 * size
    manager["Views"]["Current"]["Focal Point"]["Z"] = 0.3 * size
    return yaml.safe_dump(config, sort_keys=False)
