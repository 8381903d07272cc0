"""Carrying a calibration into the text of a URDF. All that it does not touch stays as it was written."""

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
from .writer import joint_element, number_list

_START_TAG = re.compile(rb"""<[^\s/>]+(?:\s+[^\s=/>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*(/?)>""")
_COMMENT_OR_END_OF_ROBOT = re.compile(rb"<!--.*?-->|(</robot\s*>)", re.DOTALL)
# Enough to hold a pose to 1e-12, and few enough to drop rounding noise.
_DECIMALS = 12


class _Edit(NamedTuple):
    """The bytes from `start` up to `end` give way to `text`."""

    start: int
    end: int
    text: bytes


def _origin_attributes(pose: Array) -> dict[str, str]:
    xyz, rpy = pose[:3, 3], euler_from_matrix(pose[:3, :3])
    return {"xyz": number_list(xyz.round(_DECIMALS)), "rpy": number_list(rpy.round(_DECIMALS))}


def _changed_parts(old: Joint, new: Joint) -> Iterator[xml.Element]:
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


def _put_into_joint(data: bytes, joint: Element, part: xml.Element) -> _Edit:
    """It replaces the start tag of the first such element, which is the one that counts. Or it comes first."""
    text = xml.tostring(part, encoding="unicode").removesuffix(" />").encode()
    if existing := joint.all(part.tag):
        tag = _start_tag(data, existing[0])
        return _Edit(tag.start(), tag.end(), text + tag[1] + b">")
    place = _start_tag(data, joint).end()
    return _Edit(place, place, text + b"/>")


def _added(joint: Joint, new_links: list[str]) -> bytes:
    elements = [*(xml.Element("link", name=link) for link in new_links), joint_element(joint)]
    return "".join(f"  {xml.tostring(element, encoding='unicode')}\n" for element in elements).encode()


def edited_urdf(urdf: str, old: Robot, new: Robot) -> str:
    """`urdf` describes `old`. `new` may have other origins and axes, and more joints and frames."""
    text = well_formed(urdf)
    data, old_joints = text.encode(), tree_of(old).by_name
    elements = {element.required("name"): element for element in parse(text)[0].all("joint")}
    end = next(match.start() for match in _COMMENT_OR_END_OF_ROBOT.finditer(data) if match[1])
    edits = []
    for joint in tree_of(new).joints:
        if joint.name in old_joints:
            parts = _changed_parts(old_joints[joint.name], joint)
            edits += [_put_into_joint(data, elements[joint.name], part) for part in parts]
        else:
            new_links = [link for link in (joint.parent, joint.child) if link not in old.frames]
            edits.append(_Edit(end, end, _added(joint, new_links)))
    pieces, done = [], 0
    for edit in sorted(edits, key=lambda edit: (edit.start, edit.end)):
        pieces += [data[done : edit.start], edit.text]
        done = edit.end
    return b"".join([*pieces, data[done:]]).decode()
