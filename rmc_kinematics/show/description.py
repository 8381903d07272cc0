"""The URDF that RViz and other nodes get for a robot: a generated one, or the user's own with what RViz needs added.

Other nodes read the user's URDF too, so its text is edited in place, and its comments and unknown tags stay. Only
the copies that RViz alone or the sliders alone read are written anew.
"""

import re
import xml.etree.ElementTree as xml
from collections.abc import Collection
from dataclasses import replace
from html import escape, unescape
from pathlib import Path

import numpy as np

from ..formats.source import Source
from ..formats.urdf.elements import Element, parse, well_formed
from ..formats.urdf.numbers import number_list
from ..formats.urdf.writer import add_origin, urdf_text
from ..robot.model import Robot, tree_of
from ..robot.survey import working_ranges
from .body import COLOURS, Shape, body
from .meshes import MeshFinder

# One attribute with the space before it, such as ` type="fixed"`.
_ATTRIBUTE = r"""\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*')"""
_OTHER_ATTRIBUTES = rf"(?:{_ATTRIBUTE})*?"
# All before a link's name: `<link name="`, `<parent link="` or `<child link="`.
_BEFORE_LINK_NAME = re.compile(
    rf"""<(?:link{_OTHER_ATTRIBUTES}\s+name|(?:parent|child){_OTHER_ATTRIBUTES}\s+link)\s*=\s*["']"""
)
# `<mesh filename="arm.stl"`, or the same for a texture.
_FILE_ADDRESS = re.compile(
    rf"""(?P<before><(?:mesh|texture){_OTHER_ATTRIBUTES}\s+filename\s*=\s*)(?P<quoted>"[^"]*"|'[^']*')"""
)
# `<link name="a">` or `<link name="a"/>`. It is in bytes, as are the parser's offsets.
_LINK_TAG = re.compile(rf"(?P<start><link(?:{_ATTRIBUTE})*\s*)(?P<slash>/?)>".encode())
# The names of the materials of generated shapes start with this.
_MATERIAL_PREFIX = "rmc_"


def _visual(shape: Shape) -> xml.Element:
    """Return the <visual> element for one generated shape."""
    visual = xml.Element("visual")
    add_origin(visual, shape.pose.round(9))
    geometry = xml.SubElement(visual, "geometry")
    if shape.kind == "prismatic":
        xml.SubElement(geometry, "box", size=f"{shape.width:.6g} {shape.width:.6g} {shape.length:.6g}")
    else:
        xml.SubElement(geometry, "cylinder", radius=f"{0.5 * shape.width:.6g}", length=f"{shape.length:.6g}")
    material = xml.SubElement(visual, "material", name=_MATERIAL_PREFIX + shape.kind)
    xml.SubElement(material, "color", rgba=number_list(COLOURS[shape.kind]))
    return visual


def _visuals(robot: Robot) -> dict[str, list[xml.Element]]:
    """Return the <visual> elements of the generated shapes, by the name of their link."""
    visuals: dict[str, list[xml.Element]] = {}
    # Rods come first, because RViz paints a whole link in its first visual's colour.
    for shape in sorted(body(robot), key=lambda shape: shape.kind != "link"):
        visuals.setdefault(shape.frame, []).append(_visual(shape))
    return visuals


def generated_urdf(robot: Robot, prefix: str = "") -> str:
    return urdf_text(robot, prefix, _visuals(robot))


def has_visuals(urdf: str) -> bool:
    return any(link.all("visual") for link in parse(urdf)[0].all("link"))


def has_our_body(urdf: str) -> bool:
    """Whether the visuals of a URDF are the shapes that `body.py` generates."""
    return f'<material name="{_MATERIAL_PREFIX}link"' in urdf


def _with_body(urdf: str, robot: Robot) -> str:
    """Put the generated shapes into the links of a well-formed URDF."""
    data, visuals = urdf.encode(), _visuals(robot)
    pieces = []
    copied_up_to = 0
    for link in parse(urdf)[0].all("link"):
        tag = _LINK_TAG.match(data, link.offset)
        if tag and (shapes := visuals.get(link.required("name"))):
            # <link name="a"/> must be opened up, and so needs an end tag.
            end_tag = b"</link>" if tag["slash"] else b""
            pieces += [data[copied_up_to : link.offset], tag["start"], b">", *map(xml.tostring, shapes), end_tag]
            copied_up_to = tag.end()
    return b"".join([*pieces, data[copied_up_to:]]).decode()


def _with_mesh_addresses(urdf: str, path: Path) -> str:
    """Replace each address of a mesh or texture that RViz could not follow with one that it can."""
    finder = MeshFinder(path)

    def replacement(match: re.Match[str]) -> str:
        address = unescape(match["quoted"][1:-1])
        usable = finder.for_rviz(address)
        return match[0] if usable == address else f'{match["before"]}"{usable}"'

    return _FILE_ADDRESS.sub(replacement, urdf)


def without_shapes_of(urdf: str, links: Collection[str]) -> str:
    """Return a URDF in which these links have nothing to draw. RViz logs an error for each mesh that it cannot find."""
    if not links:
        return urdf
    root = parse(urdf)[0]
    for link in root.all("link"):
        if link.required("name") in links:
            link.children = [child for child in link.children if child.tag not in ("visual", "collision")]
    return xml.tostring(_as_xml(root), encoding="unicode")


def _as_xml(element: Element) -> xml.Element:
    copy = xml.Element(element.tag, element.attributes)
    copy.extend([_as_xml(child) for child in element.children])
    return copy


def rviz_adds_prefix(source: Source, prefix: str) -> bool:
    """Whether the prefix is left to RViz's "TF Prefix", so that the links of the user's URDF keep their names.

    That setting puts a word and a slash before each link's name, so it can supply `left/` but not `left_`. A
    generated URDF always has the prefix in its own names.
    """
    is_word_and_slash = prefix.endswith("/") and prefix != "/"
    return source.urdf is not None and is_word_and_slash


def description(source: Source, prefix: str) -> str:
    """Return the URDF to publish as `robot_description`, for a robot whose TF frames start with `prefix`."""
    if source.urdf is None:
        return generated_urdf(source.robot, prefix)
    urdf = source.urdf
    # URDF that came as text, in a parameter or on a topic, is some other node's, and changes only by the prefix.
    if source.path is not None:
        # This repairs what urdfdom accepts and other XML parsers do not, such as a bare &.
        urdf = well_formed(urdf)
        if has_visuals(urdf):
            urdf = _with_mesh_addresses(urdf, source.path)
        else:
            urdf = _with_body(urdf, source.robot)
    if rviz_adds_prefix(source, prefix):
        return urdf
    return _BEFORE_LINK_NAME.sub(lambda match: match[0] + escape(prefix), urdf)


def _has_slider_range(kind: str, lower: float, upper: float) -> bool:
    """joint_state_publisher_gui needs two finite limits, except that it gives a continuous joint a range itself."""
    is_continuous = kind != "prismatic" and np.isinf(lower) and np.isinf(upper)
    return bool(is_continuous or (np.isfinite(lower) and np.isfinite(upper)))


def slider_description(source: Source) -> str | None:
    """Return a URDF for joint_state_publisher_gui alone, or None if that should read the robot's own description.

    In this URDF every joint has a range, and the joints are listed from base to tip, as their sliders then are.
    """
    robot, tree = source.robot, tree_of(source.robot)
    has_ranges = all(_has_slider_range(kind, *limits) for kind, limits in zip(robot.joint_types, robot.limits))
    if has_ranges and tree.is_in_chain_order:
        return None
    if len(tree.roots) > 1:
        # A robot with a floating joint cannot be written as one URDF.
        return None
    ranges = {name: (lower, upper) for name, (lower, upper) in zip(robot.joint_names, working_ranges(robot).tolist())}
    joints = [replace(joint, limits=ranges.get(joint.name, joint.limits)) for joint in tree.base_to_tip]
    return urdf_text(Robot(robot.name, joints, tree.roots, robot.tip))
