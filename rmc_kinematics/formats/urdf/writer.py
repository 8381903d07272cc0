"""Writing a robot's links and joints as URDF."""

import math
import xml.etree.ElementTree as xml
from collections.abc import Iterable, Mapping

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...robot.joint import UNLIMITED, Joint
from ...robot.model import Robot, tree_of
from ...spatial.conversions import euler_from_matrix
from .reader import NO_LIMIT


def number_list(values: Iterable[float]) -> str:
    return " ".join(repr(float(value) + 0.0).removesuffix(".0") for value in values)


def add_origin(parent: xml.Element, pose: Array) -> None:
    xml.SubElement(parent, "origin", xyz=number_list(pose[:3, 3]), rpy=number_list(euler_from_matrix(pose[:3, :3])))


def joint_element(joint: Joint, prefix: str = "") -> xml.Element:
    kind = "continuous" if joint.kind == "revolute" and joint.limits == UNLIMITED else joint.kind
    element = xml.Element("joint", name=joint.name, type=kind)
    xml.SubElement(element, "parent", link=prefix + joint.parent)
    xml.SubElement(element, "child", link=prefix + joint.child)
    add_origin(element, joint.origin)
    if joint.moves:
        xml.SubElement(element, "axis", xyz=number_list(joint.axis))
    # URDF demands an effort and a velocity. 0 stands for one that is not known.
    speed = number_list([joint.velocity]) if math.isfinite(joint.velocity) else "0"
    if kind == "continuous" and speed != "0":
        xml.SubElement(element, "limit", effort="0", velocity=speed)
    if kind in ("revolute", "prismatic"):
        lower, upper = (number_list([math.copysign(NO_LIMIT, x) if math.isinf(x) else x]) for x in joint.limits)
        xml.SubElement(element, "limit", lower=lower, upper=upper, effort="0", velocity=speed)
    if mimic := joint.mimic:
        factors = {"multiplier": number_list([mimic.multiplier]), "offset": number_list([mimic.offset])}
        xml.SubElement(element, "mimic", {"joint": mimic.joint, **factors})
    return element


def urdf_text(robot: Robot, prefix: str = "", visuals: Mapping[str, list[xml.Element]] | None = None) -> str:
    """`prefix` goes before every link's name. `visuals` has the <visual> elements of each frame that has some."""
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
