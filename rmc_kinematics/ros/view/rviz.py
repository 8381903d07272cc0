"""Fit RViz's configuration, config/rviz/view.rviz, to one robot: its frames, topics, sizes and camera.

Nothing here imports ROS. Lengths are in metres.
"""

import hashlib
import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...formats.files import write_whole
from ...formats.source import Source
from ...resources import share_folder
from ...robot.model import Robot
from ...robot.survey import frame_poses, working_ranges
from ...show.body import AXIS_LENGTH, Shape, arm_size, body, helper_frames
from ...show.camera import PITCH, RIGHT, YAW, Camera, camera_for
from ...show.description import has_visuals, rviz_adds_prefix
from ...show.meshes import missing_meshes
from ...show.names import name_starts, named_frames, text_width
from ...show.sweep import plan_sweep

# RViz's TF display draws axes of this length at a marker scale of 1.
_TF_AXIS_LENGTH = 0.2
# These lengths are shares of the arm's size. They only affect the looks.
_GRID_CELL = 1 / 8
_TOOL_AXES_LENGTH = 0.12
_TOOL_AXES_RADIUS = 0.008
_FOCAL_SHAPE_SIZE = 0.02
_NEAR_CLIP_DISTANCE = 0.01
# A user's own visuals are drawn translucent, because the frames lie inside them.
_ALPHA_OF_VISUALS = 0.6
# The camera is fitted to every so many of the sweep's postures, which is quicker than to all.
_SWEEP_STRIDE = 4
# A layout file is named by the start of the robot's name and the start of a hash.
_NAME_CHARACTERS = 40
_HASH_DIGITS = 8

# One entry of the configuration's list of displays, or any other part of it.
_Config = dict[str, Any]


def view_frame(prefix: str, namespace: str) -> str:
    """Return the name of the frame that `view_markers` keeps at the base of whichever robot is shown.

    Each arm in a system has its own. The prefix "left_" in the namespace /cell/a gives "left_rmc_view_cell_a".
    """
    levels = [level for level in namespace.split("/") if level]
    return "_".join([_as_in_tf(f"{prefix}rmc_view"), *levels])


def _as_in_tf(frame: str) -> str:
    """Drop a leading slash. tf2 stores a frame without one, and refuses to look up a frame with one."""
    return frame.removeprefix("/")


def _postures_to_fit(robot: Robot, is_swept: bool) -> Array:
    """Return the postures (N, n) that must fit into the picture.

    They are those of the sweep, and the neutral one at which the sliders or a driver may start. Each comes again with
    all prismatic joints at their lower ends, and again with them at their upper ends.
    """
    postures = plan_sweep(robot).one_period()[::_SWEEP_STRIDE]
    if not is_swept:
        postures = np.vstack([postures, robot.neutral])
    is_prismatic = np.array([kind == "prismatic" for kind in robot.joint_types], dtype=bool)
    lower, upper = working_ranges(robot).T
    return np.vstack([postures, np.where(is_prismatic, lower, postures), np.where(is_prismatic, upper, postures)])


def _ends_of(shape: Shape) -> list[Array]:
    """Return the two ends of a shape's axis as homogeneous points (4,) in the shape's `frame`."""
    return [shape.pose @ [0.0, 0.0, z, 1.0] for z in (-0.5 * shape.length, 0.5 * shape.length)]


def _fitting_camera(robot: Robot, prefix: str, is_swept: bool) -> Camera:
    """Return a camera that sees the frames, the bars of prismatic joints and the column of names in every posture."""
    size = arm_size(robot)
    margin = AXIS_LENGTH * size
    poses = frame_poses(robot, _postures_to_fit(robot, is_swept))  # (N, 4, 4) for each frame
    points = [pose[:, :3, 3] for pose in poses.values()]
    for shape in body(robot):
        if shape.kind == "prismatic":
            points += [(poses[shape.frame] @ end)[:, :3] for end in _ends_of(shape)]

    names = named_frames(robot)
    widest_name = max(text_width(prefix + name, size) for name in names)
    origins_by_posture = np.stack([poses[name][:, :3, 3] for name in names], axis=1)  # (N, names, 3)
    for origins in origins_by_posture:
        # These are the right ends of the names, less the margin that `camera_for` adds to every point.
        points.append(name_starts(origins, size) + (widest_name - margin) * RIGHT)
    return camera_for(np.vstack(points), margin)


def _round_length(length: float) -> float:
    """Return the nearest of ..., 0.1, 0.2, 0.5, 1, 2, 5, ... on a logarithmic scale."""
    decade = 10.0 ** math.floor(math.log10(length))
    return min((step * decade for step in (1, 2, 5, 10)), key=lambda choice: abs(math.log(choice / length)))


def _hide_helper_frames(display: _Config, robot: Robot, prefix: str, view_frame_name: str) -> None:
    """Hide the view's own frame, and the `<frame>_axis` frames that standard DH rows need in TF.

    The display's list of frames works in every RViz. Its filter for names that end in `_axis` is missing in Humble, but
    also serves a robot that is loaded later.
    """
    helpers = helper_frames(robot)
    hidden = [_as_in_tf(prefix + frame) for frame in sorted(helpers)]
    if view_frame_name:
        hidden.append(view_frame_name)
    display["Frames"].update({frame: {"Value": False} for frame in hidden})
    filter_hides_too_much = any(frame.endswith("_axis") and frame not in helpers for frame in robot.frames)
    if filter_hides_too_much:
        display["Filter (blacklist)"] = ""


def _description_topic(source: Source, prefix: str, followed_topic: str) -> str:
    """Return the topic with the URDF for RViz.

    That is the robot's own, unless RViz needs the copy of `view_markers`, which has the prefix and no missing meshes.
    """
    lacks_prefix = followed_topic and prefix and not rviz_adds_prefix(source, prefix)
    if lacks_prefix or missing_meshes(source):
        return "view_markers/robot_description"
    return followed_topic or "robot_description"


def _set_topics(displays: dict[str, _Config], namespace: str, description_topic: str) -> None:
    """Put the displays' topics into the namespace. An absolute `description_topic` stays as it is."""
    root = f"/{namespace.strip('/')}".rstrip("/")  # such as "/cell", or "" for no namespace
    for name in ("Joints", "Names", "Path", "Tool"):
        displays[name]["Topic"]["Value"] = root + displays[name]["Topic"]["Value"]
    if not description_topic.startswith("/"):
        description_topic = f"{root}/{description_topic}"
    displays["Robot"]["Description Topic"]["Value"] = description_topic


def _set_sizes(displays: dict[str, _Config], size: float) -> None:
    displays["Grid"]["Cell Size"] = _round_length(_GRID_CELL * size)
    displays["Frames"]["Marker Scale"] = AXIS_LENGTH * size / _TF_AXIS_LENGTH
    displays["Tool"]["Axes Length"] = _TOOL_AXES_LENGTH * size
    displays["Tool"]["Axes Radius"] = _TOOL_AXES_RADIUS * size


def _orbit_view(camera: Camera, size: float) -> _Config:
    """Return the settings of RViz's orbit camera."""
    x, y, z = camera.focus.tolist()
    return {
        "Distance": camera.distance,
        "Focal Point": {"X": x, "Y": y, "Z": z},
        "Focal Shape Size": _FOCAL_SHAPE_SIZE * size,
        "Near Clip Distance": _NEAR_CLIP_DISTANCE * size,
        "Pitch": PITCH,
        "Yaw": YAW % math.tau,
    }


def rviz_configuration(
    source: Source, prefix: str, namespace: str, view_frame_name: str, is_swept: bool, followed_topic: str = ""
) -> str:
    """Return the text of RViz's configuration for a robot.

    The fixed frame is `view_frame_name`, or the robot's base frame if that is empty. `is_swept` says that `demo_sweep`
    moves the robot. `followed_topic` is the node's `description_topic`.
    """
    config = yaml.safe_load((share_folder() / "config" / "rviz" / "view.rviz").read_text(encoding="utf-8"))
    manager = config["Visualization Manager"]
    displays = {display["Name"]: display for display in manager["Displays"]}
    robot = source.robot
    size = arm_size(robot)

    manager["Global Options"]["Fixed Frame"] = view_frame_name or _as_in_tf(prefix + robot.base_frame)
    manager["Views"]["Current"].update(_orbit_view(_fitting_camera(robot, prefix, is_swept), size))
    _set_topics(displays, namespace, _description_topic(source, prefix, followed_topic))
    # RViz puts a slash of its own between its "TF Prefix" and a link's name.
    displays["Robot"]["TF Prefix"] = _as_in_tf(prefix.removesuffix("/")) if rviz_adds_prefix(source, prefix) else ""
    if source.urdf and has_visuals(source.urdf):
        displays["Robot"]["Alpha"] = _ALPHA_OF_VISUALS
    _hide_helper_frames(displays["Frames"], robot, prefix, view_frame_name)
    _set_sizes(displays, size)
    return yaml.safe_dump(config, sort_keys=False)


def kept_layout(robot_name: str, text: str) -> Path:
    """Return the path of a layout file under ROS_HOME, and create that file from `text` if it is not there.

    RViz offers to save to the file when it closes, so the file is kept and opened again next time. Its name has a hash
    of the text, so another robot, prefix or namespace gets a file of its own.
    """
    folder = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser().absolute() / "rmc_kinematics"
    safe_name = re.sub(r"[^\w-]", "_", robot_name, flags=re.ASCII)[:_NAME_CHARACTERS]
    text_hash = hashlib.sha256(text.encode()).hexdigest()[:_HASH_DIGITS]
    path = folder / f"{safe_name}-{text_hash}.rviz"
    if not path.is_file():
        try:
            folder.mkdir(parents=True, exist_ok=True)
            write_whole(path, text.encode(), overwrite=True)
        except (OSError, KinematicsError):
            raise KinematicsError(f"cannot write RViz's layout to {path}; give rviz_config, or set ROS_HOME") from None
    return path
