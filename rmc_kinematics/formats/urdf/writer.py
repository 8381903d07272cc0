"""Write a robot's links and joints as a new URDF."""

import math
import xml.etree.ElementTree as xml
from collections.abc import Mapping

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...robot.joint import UNLIMITED, Joint
from ...robot.model import Robot, tree_of
from ...spatial.conversions import euler_from_matrix
from .numbers import NO_LIMIT, number_list


def add_origin(parent: xml.Element, pose: Array) -> None:
    """Add an <origin> for a 4x4 pose to the element `parent`."""
    xml.SubElement(parent, "origin", xyz=number_list(pose[:3, 3]), rpy=number_list(euler_from_matrix(pose[:3, :3])))


def _limit_text(limit: float) -> str:
    return number_list([math.copysign(NO_LIMIT, limit) if math.isinf(limit) else limit])


def joint_element(joint: Joint, prefix: str = "") -> xml.Element:
    """Return a <joint>, with `prefix` before the names of its links."""
    kind = "continuous" if joint.kind == "revolute" and joint.limits == UNLIMITED else joint.kind
    element = xml.Element("joint", name=joint.name, type=kind)
    xml.SubElement(element, "parent", link=prefix + joint.parent)
    xml.SubElement(element, "child", link=prefix + joint.child)
    add_origin(element, joint.origin)
    if joint.moves:
        xml.SubElement(element, "axis", xyz=number_list(joint.axis))
    # A <limit> must have an effort and a velocity. 0 stands for one that is not known.
    speed = joint.velocity if math.isfinite(joint.velocity) else 0.0
    if kind in ("revolute", "prismatic"):
        lower, upper = map(_limit_text, joint.limits)
        xml.SubElement(element, "limit", lower=lower, upper=upper, effort="0", velocity=number_list([speed]))
    elif kind == "continuous" and speed != 0.0:
        xml.SubElement(element, "limit", effort="0", velocity=number_list([speed]))
    if mimic := joint.mimic:
        multiplier, offset = number_list([mimic.multiplier]), number_list([mimic.offset])
        xml.SubElement(element, "mimic", joint=mimic.joint, multiplier=multiplier, offset=offset)
    return element


def urdf_text(robot: Robot, prefix: str = "", visuals: Mapping[str, list[xml.Element]] | None = None) -> str:
    """Return a robot's URDF. `prefix` goes before each link's name, and `visuals` has <visual> elements by frame."""
    tree = tree_of(robot)
    if len(tree.roots) > 1:
        raise KinematicsError("the robot's floating joints would be lost; convert its URDF file instead")
    root = xml.Element("robot", name=robot.name)
    for frame in robot.frames:
        link = xml.SubElement(root, "link", name=prefix + frame)
        link.extend(visuals.get(frame, ()) if visuals else ())
    for joint in tree.joints:
        root.append(joint_element(joint, prefix))
    xml.indent(root)
    return '<?xml version="1.0"?>\n' + xml.tostring(root, encoding="unicode") + "\n"
