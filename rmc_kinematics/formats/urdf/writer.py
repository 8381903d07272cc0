"""Writing a robot as URDF, with simple shapes for its joints and links."""

import math
import re
import xml.etree.ElementTree as xml
from collections.abc import Iterable
from html import escape

import numpy as np

from ...errors import KinematicsError
from ...robot.joint import UNLIMITED, Joint, frame_on_axis
from ...robot.model import Robot, tree_of
from ...robot.survey import frame_poses
from ...spatial.arrays import Array
from ...spatial.conversions import euler_from_matrix
from .reader import NO_LIMIT

_COLOURS = {"rmc_link": "0.75 0.77 0.8 1", "rmc_revolute": "0.95 0.55 0.1 1", "rmc_prismatic": "0.2 0.55 0.9 1"}
# Up to the opening quote of a link's name, where a link is defined and where a joint refers to one.
_OTHER_ATTRIBUTES = r"""(?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*?"""
_LINK_NAMES = re.compile(
    rf"""<(?:link{_OTHER_ATTRIBUTES}\s+name|(?:parent|child){_OTHER_ATTRIBUTES}\s+link)\s*=\s*["']"""
)


def _text(values: Iterable[float]) -> str:
    return " ".join(repr(float(value) + 0.0).removesuffix(".0") for value in values)


def _origin(parent: xml.Element, pose: Array) -> None:
    xml.SubElement(parent, "origin", xyz=_text(pose[:3, 3]), rpy=_text(euler_from_matrix(pose[:3, :3])))


def _shape(link: xml.Element, colour: str, centre: Array, axis: Array, width: float, length: float) -> None:
    pose = frame_on_axis(axis)
    pose[:3, 3] = centre
    visual = xml.SubElement(link, "visual")
    _origin(visual, pose)
    geometry = xml.SubElement(visual, "geometry")
    if colour == "rmc_prismatic":
        xml.SubElement(geometry, "box", size=f"{width:.6g} {width:.6g} {length:.6g}")
    else:
        xml.SubElement(geometry, "cylinder", radius=f"{0.5 * width:.6g}", length=f"{length:.6g}")
    xml.SubElement(visual, "material", name=colour)


def _draw(links: dict[str, xml.Element], joint: Joint, width: float) -> None:
    """A rod from the parent to the joint, and a barrel on a revolute axis or a bar along a prismatic one."""
    offset, axis = joint.origin[:3, 3], np.array(joint.axis)
    length = math.hypot(*offset)
    if length > 1e-6:
        _shape(links[joint.parent], "rmc_link", 0.5 * offset, offset / length, width, length)
    if joint.slides:
        lower, upper = (limit if math.isfinite(limit) else 0.0 for limit in joint.limits)
        lower, upper = min(lower, 0.0), max(upper, 0.0)
        middle, travel = -0.5 * (lower + upper) * axis, upper - lower
        _shape(links[joint.child], "rmc_prismatic", middle, axis, 1.2 * width, travel + 2.0 * width)
    elif joint.moves:
        _shape(links[joint.child], "rmc_revolute", np.zeros(3), axis, 1.7 * width, 2.0 * width)


def _joint(root: xml.Element, joint: Joint, prefix: str) -> None:
    kind = "continuous" if joint.kind == "revolute" and joint.limits == UNLIMITED else joint.kind
    element = xml.SubElement(root, "joint", name=joint.name, type=kind)
    xml.SubElement(element, "parent", link=prefix + joint.parent)
    xml.SubElement(element, "child", link=prefix + joint.child)
    _origin(element, joint.origin)
    if joint.moves:
        xml.SubElement(element, "axis", xyz=_text(joint.axis))
    if kind in ("revolute", "prismatic"):
        lower, upper = (_text([math.copysign(NO_LIMIT, x) if math.isinf(x) else x]) for x in joint.limits)
        # URDF demands an effort and a velocity, and a DH table knows neither.
        xml.SubElement(element, "limit", lower=lower, upper=upper, effort="0", velocity="0")
    if mimic := joint.mimic:
        factors = {"multiplier": _text([mimic.multiplier]), "offset": _text([mimic.offset])}
        xml.SubElement(element, "mimic", {"joint": mimic.joint, **factors})


def drawing_size(robot: Robot) -> float:
    """A length to scale a picture by: the longest path of joint offsets from a root to a frame."""
    tree = tree_of(robot)
    distance = dict.fromkeys(tree.roots, 0.0)
    for joint in tree.downward:
        distance[joint.child] = distance[joint.parent] + math.hypot(*joint.origin[:3, 3])
    # A calibrated table can put frames far out along its axes. The tip still shows the arm's real size.
    tip = math.hypot(*frame_poses(robot, robot.neutral)[robot.tip][:3, 3])
    longest = max(distance.values())
    return (tip if longest > 50.0 * tip > 0.05 else longest) or 1.0


def urdf_text(robot: Robot, prefix: str = "") -> str:
    """`prefix` goes before every link's name."""
    tree = tree_of(robot)
    if len(tree.roots) > 1:
        raise KinematicsError("the robot's floating or planar joints would be lost; convert its URDF file instead")
    root = xml.Element("robot", name=robot.name)
    for name, rgba in _COLOURS.items():
        xml.SubElement(xml.SubElement(root, "material", name=name), "color", rgba=rgba)
    links = {frame: xml.SubElement(root, "link", name=prefix + frame) for frame in robot.frames}
    width = 0.03 * drawing_size(robot)
    _shape(links[robot.base_frame], "rmc_link", np.zeros(3), np.array([0.0, 0.0, 1.0]), 4.0 * width, 0.4 * width)
    for joint in tree.joints:
        _draw(links, joint, width)
        _joint(root, joint, prefix)
    xml.indent(root)
    return '<?xml version="1.0"?>\n' + xml.tostring(root, encoding="unicode") + "\n"


def with_link_prefix(urdf: str, prefix: str) -> str:
    """A user's URDF, already checked by the reader, with `prefix` before the name of every link."""
    escaped = escape(prefix)
    return _LINK_NAMES.sub(lambda match: match[0] + escaped, urdf)
