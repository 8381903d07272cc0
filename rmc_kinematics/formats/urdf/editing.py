"""Write a calibration into the text of the user's URDF, leaving its comments, meshes and layout as they are.

The edits work on UTF-8 bytes, since the XML parser reports positions in bytes.
"""

import re
import xml.etree.ElementTree as xml
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...robot.joint import Joint
from ...robot.model import Robot, tree_of
from ...spatial.conversions import euler_from_matrix
from .elements import Element, parse, well_formed
from .numbers import number_list
from .writer import joint_element

# `<origin xyz="0 0 1"/>`. The group is the slash of an empty element, or nothing.

_START_TAG = re.compile(rb"""<[^\s/>]+(?:\s+[^\s=/>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*(/?)>""")
# Comments are matched too, so that a `</robot>` inside one is skipped.
_COMMENT_OR_END_OF_ROBOT = re.compile(rb"<!--.*?-->|(</robot\s*>)", re.DOTALL)
# This many decimals hold a pose to 1e-12, and drop rounding noise.
_DECIMALS = 12


class _Edit(NamedTuple):
    """An edit that replaces the bytes from `start` up to `end` by `text`."""

    start: int
    end: int
    text: bytes


def _origin_attributes(pose: Array) -> dict[str, str]:
    xyz, rpy = pose[:3, 3], euler_from_matrix(pose[:3, :3])
    return {"xyz": number_list(xyz.round(_DECIMALS)), "rpy": number_list(rpy.round(_DECIMALS))}


def _changed_children(old: Joint, new: Joint) -> Iterator[xml.Element]:
    """Yield the new form of each child element of a <joint> that must change."""
    if not np.array_equal(old.origin, new.origin):
        yield xml.Element("origin", _origin_attributes(new.origin))
    if old.axis != new.axis:
        yield xml.Element("axis", xyz=number_list(new.axis))
    for end in ("parent", "child"):
        if getattr(old, end) != getattr(new, end):
            yield xml.Element(end, link=getattr(new, end))


def _start_tag(data: bytes, element: Element) -> re.Match[bytes]:
    tag = _START_TAG.match(data, element.offset)
    assert tag is not None, "the text is well-formed"
    return tag


def _put_into_joint(data: bytes, joint: Element, child: xml.Element) -> _Edit:
    """Return the edit that gives a <joint> this child element, in place of the first with that tag if it has one."""
    unclosed_tag = xml.tostring(child, encoding="unicode").removesuffix(" />").encode()
    if existing := joint.all(child.tag):
        # Only the start tag is replaced, so it must close as the old one did.
        old_tag = _start_tag(data, existing[0])
        slash = old_tag[1]
        return _Edit(old_tag.start(), old_tag.end(), unclosed_tag + slash + b">")
    place = _start_tag(data, joint).end()
    return _Edit(place, place, unclosed_tag + b"/>")


def _new_elements_text(joint: Joint, new_links: list[str]) -> bytes:
    elements = [*(xml.Element("link", name=link) for link in new_links), joint_element(joint)]
    return "".join(f"  {xml.tostring(element, encoding='unicode')}\n" for element in elements).encode()


def _apply_edits(data: bytes, edits: list[_Edit]) -> bytes:
    """Apply edits that do not overlap, and whose positions all refer to the original `data`."""
    pieces = []
    position = 0
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
        pieces += [data[position : edit.start], edit.text]
        position = edit.end
    return b"".join([*pieces, data[position:]])


def edited_urdf(urdf: str, old: Robot, new: Robot) -> str:
    """Change the URDF of `old` into that of `new`, which may have other origins and axes, and more joints and links."""
    text = well_formed(urdf)
    data = text.encode()
    root, _ = parse(text)
    elements = {element.required("name"): element for element in root.all("joint")}
    end_of_robot = next(match.start() for match in _COMMENT_OR_END_OF_ROBOT.finditer(data) if match[1])
    old_joints = tree_of(old).by_name
    written_links = set(old.frames)
    edits = []
    for joint in tree_of(new).joints:
        if joint.name in old_joints:
            for child in _changed_children(old_joints[joint.name], joint):
                edits.append(_put_into_joint(data, elements[joint.name], child))
        else:
            new_links = [link for link in (joint.parent, joint.child) if link not in written_links]
            written_links.update(new_links)
            edits.append(_Edit(end_of_robot, end_of_robot, _new_elements_text(joint, new_links)))
    return _apply_edits(data, edits).decode()
