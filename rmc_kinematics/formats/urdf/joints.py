"""Read the kinematic tree of a URDF from its <link> and <joint> elements.

The functions here append to the list `warnings` whatever they ignore or repair.
"""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from ...compute.arrays import Array
from ...errors import KinematicsError, listed, quoted, unknown
from ...robot.joint import IDENTITY, KINDS, Joint, Mimic
from ...spatial.poses import make_pose
from ..source import SourceError, errors_at_line
from .elements import Element
from .numbers import MAX_TEXT_LENGTH, NO_LIMIT, parse_numbers, read_numbers

_URDF_JOINT_TYPES = (*KINDS, "floating", "planar")
# The child elements of a <joint> that bear on its kinematics, each with its valid attributes.
_ATTRIBUTES = {
    "origin": ("xyz", "rpy", "quat_xyzw"),
    "axis": ("xyz",),
    "mimic": ("joint", "multiplier", "offset"),
    "limit": ("lower", "upper", "effort", "velocity", "acceleration", "deceleration", "jerk"),
    "parent": ("link",),
    "child": ("link",),
}
_UNUSED_CHILDREN = ("dynamics", "calibration", "safety_controller")
# An axis is normalised. Between these lengths that is far from underflow and overflow.
_SHORTEST_AXIS, _LONGEST_AXIS = 1e-100, 1e100
# The `1.1` of <robot version="1.1">.
_VERSION = re.compile(r"\s*([0-9]{1,9})\.([0-9]{1,9})\s*")


class UrdfTree(NamedTuple):
    """The `joints` in the file's order, and the line of each. `roots` has the root link, then each floating link."""

    joints: list[Joint]
    lines: list[int]
    roots: list[str]


def _check_attributes(element: Element, warnings: list[str]) -> None:
    valid = _ATTRIBUTES[element.tag]
    for attribute in sorted(element.attributes):
        # An attribute with a namespace, such as `drake:acceleration`, is meant for another program.
        if attribute in valid or ":" in attribute:
            continue
        message = unknown(f"attribute of <{element.tag}>", attribute, valid)
        if element.tag == "origin":  # Ignoring a misspelt `rpy` would give another robot.
            raise SourceError(element.line, message)
        warnings.append(f"line {element.line}: {message}")


def _children_by_tag(joint: Element, warnings: list[str]) -> dict[str, Element]:
    """Return the child elements of a joint that bear on its kinematics. As in urdfdom, the first of each counts."""
    children: dict[str, Element] = {}
    for child in joint.children:
        if child.tag in children:
            warnings.append(f"line {child.line}: the repeated element <{child.tag}> in a joint was ignored")
        elif child.tag in _ATTRIBUTES:
            _check_attributes(child, warnings)
            children[child.tag] = child
        elif child.tag not in _UNUSED_CHILDREN and ":" not in child.tag:
            warnings.append(f"line {child.line}: the unknown element <{child.tag}> in a joint was ignored")
    return children


def _allows_quaternions(robot: Element) -> bool:
    """Return whether the file is of URDF version 1.1 or later, where an origin may have `quat_xyzw`."""
    version = _VERSION.fullmatch(robot.attributes.get("version", "1.0"))
    return version is not None and (int(version[1]), int(version[2])) >= (1, 1)


def _origin(origin: Element | None, allows_quaternions: bool, warnings: list[str]) -> Array:
    """Return the 4x4 pose of the child link in the parent link, with the joint at 0."""
    if origin is None:
        return IDENTITY
    xyz = read_numbers(origin, "xyz", default=(0.0, 0.0, 0.0))
    if "quat_xyzw" in origin.attributes:
        if allows_quaternions:
            if "rpy" in origin.attributes:
                raise SourceError(origin.line, "<origin> has both `rpy` and `quat_xyzw`")
            return make_pose(xyz, quaternion=read_numbers(origin, "quat_xyzw", default=(0.0, 0.0, 0.0, 1.0)))
        cause = 'urdfdom and robot_state_publisher read it only in a file with <robot version="1.1">'
        warnings.append(f"line {origin.line}: `quat_xyzw` was ignored, since {cause}")
    return make_pose(xyz, euler=read_numbers(origin, "rpy", default=(0.0, 0.0, 0.0)))


def _unit_axis(children: dict[str, Element], joint_name: str) -> tuple[float, ...]:
    """Return the joint's axis in the child link's frame. URDF's default is x."""
    x, y, z = read_numbers(children.get("axis"), "xyz", default=(1.0, 0.0, 0.0))
    length = math.hypot(x, y, z)
    if not _SHORTEST_AXIS < length < _LONGEST_AXIS:
        raise SourceError(children["axis"].line, f"joint {joint_name!r} moves, but its axis has no direction")
    return x / length, y / length, z / length


def _position_limits(limit: Element, joint_name: str, warnings: list[str]) -> tuple[float, float]:
    """Return (lower, upper) in metres or radians. As in URDF, a missing one is 0."""
    (lower,) = read_numbers(limit, "lower", default=(0.0,))
    (upper,) = read_numbers(limit, "upper", default=(0.0,))
    if lower > upper:
        warnings.append(f"line {limit.line}: joint {joint_name!r} has reversed limits; they were swapped")
        lower, upper = upper, lower
    if abs(lower) >= NO_LIMIT:
        lower = math.copysign(math.inf, lower)
    if abs(upper) >= NO_LIMIT:
        upper = math.copysign(math.inf, upper)
    return lower, upper


def _speed_limit(limit: Element, warnings: list[str]) -> float:
    """Return the speed limit, or infinity if it is unknown. A bad one does not stop the kinematics from loading."""
    text = limit.attributes.get("velocity", "0").strip()
    numbers = parse_numbers(text[:MAX_TEXT_LENGTH], 1)
    if numbers is None or numbers[0] < 0.0:
        warnings.append(f"line {limit.line}: the velocity {quoted(text)} is not a speed, so it counts as unknown")
        return math.inf
    # URDF demands a speed limit, so files that know none write 0.
    return numbers[0] if 0.0 < numbers[0] < NO_LIMIT else math.inf


def _mimic(mimic: Element) -> Mimic:
    (multiplier,) = read_numbers(mimic, "multiplier", default=(1.0,))
    (offset,) = read_numbers(mimic, "offset", default=(0.0,))
    return Mimic(mimic.required("joint"), multiplier, offset)


def _with_motion(joint: Joint, children: dict[str, Element], warnings: list[str]) -> Joint:
    """Return the joint with what only a moving joint has: an axis, limits, and perhaps a joint that it mimics."""
    axis = _unit_axis(children, joint.name)
    limits, velocity = joint.limits, joint.velocity
    has_position_limits = joint.kind != "continuous"
    if limit := children.get("limit"):
        if has_position_limits:
            limits = _position_limits(limit, joint.name, warnings)
        velocity = _speed_limit(limit, warnings)
    elif has_position_limits:
        warnings.append(f"the {joint.kind} joint {quoted(joint.name)} has no <limit>, so it was given none")
    mimic = _mimic(children["mimic"]) if "mimic" in children else None
    return replace(joint, axis=axis, limits=limits, velocity=velocity, mimic=mimic)


def _link_at(end: str, children: dict[str, Element], joint_name: str, link_lines: dict[str, int]) -> str:
    """Return the name of the link at one `end` of a joint, which is "parent" or "child"."""
    if end not in children:
        raise KinematicsError(f"joint {quoted(joint_name)} has no <{end}>")
    link = children[end].required("link")
    if link not in link_lines:
        raise SourceError(children[end].line, unknown("link", link, link_lines))
    return link


def _joint(element: Element, link_lines: dict[str, int], allows_quaternions: bool, warnings: list[str]) -> Joint:
    """Read one <joint>. `link_lines` has the links that it may refer to."""
    name, kind = element.required("name"), element.required("type")
    children = _children_by_tag(element, warnings)
    if kind not in _URDF_JOINT_TYPES:
        raise KinematicsError(unknown("joint type", kind, _URDF_JOINT_TYPES))
    parent = _link_at("parent", children, name, link_lines)
    child = _link_at("child", children, name, link_lines)
    if kind == "planar":
        kind = "fixed"
        cause = "robot_state_publisher does the same, which keeps the tree whole"
        warnings.append(f"line {element.line}: the planar joint {quoted(name)} was read as fixed; {cause}")
    joint = Joint(name, kind, parent, child, _origin(children.get("origin"), allows_quaternions, warnings))
    if kind in ("fixed", "floating"):
        return joint
    return _with_motion(joint, children, warnings)


def _link_lines(robot: Element) -> dict[str, int]:
    """Return the line of each link, by its name."""
    lines: dict[str, int] = {}
    for link in robot.all("link"):
        name = link.required("name")
        if name in lines:
            raise SourceError(link.line, f"the link {quoted(name)} is defined twice")
        lines[name] = link.line
    return lines


def _without_dangling_mimics(joints: list[Joint], lines: list[int], warnings: list[str]) -> list[Joint]:
    """Make a joint independent if it mimics one that is missing or fixed, since robot_state_publisher accepts that."""
    moving = {joint.name for joint in joints if joint.moves}
    result = []
    for joint, line in zip(joints, lines):
        if joint.mimic and joint.mimic.joint not in moving:
            cause = f"mimics {quoted(joint.mimic.joint)}, which is no moving joint, so it was taken as independent"
            warnings.append(f"line {line}: joint {quoted(joint.name)} {cause}")
            joint = replace(joint, mimic=None)
        result.append(joint)
    return result


def _root_link(robot: Element, link_lines: dict[str, int], child_links: set[str]) -> str:
    """Return the one link that is no joint's child."""
    roots = [link for link in link_lines if link not in child_links]
    if len(roots) == 1:
        return roots[0]
    found = "none, so the joints form a cycle" if link_lines and not roots else listed(roots)
    line = link_lines[roots[1]] if roots else robot.line
    raise SourceError(line, f"a URDF needs exactly one root link; found: {found}")


def read_tree(robot: Element, warnings: list[str]) -> UrdfTree:
    """Return the tree of a <robot> element. A floating joint is left out, so its child link is a further root."""
    if robot.tag != "robot":
        raise SourceError(robot.line, f"the root element must be <robot>, not <{robot.tag}>")
    link_lines = _link_lines(robot)
    allows_quaternions = _allows_quaternions(robot)
    joints, lines, floating_links = [], [], []
    for element in robot.all("joint"):
        with errors_at_line(element.line):
            joint = _joint(element, link_lines, allows_quaternions, warnings)
        if joint.kind == "floating":
            floating_links.append(joint.child)
            warnings.append(f"line {element.line}: the floating joint {quoted(joint.name)} was skipped")
        else:
            joints.append(joint)
            lines.append(element.line)
    joints = _without_dangling_mimics(joints, lines, warnings)
    root = _root_link(robot, link_lines, {*floating_links, *(joint.child for joint in joints)})
    return UrdfTree(joints, lines, [root, *floating_links])
