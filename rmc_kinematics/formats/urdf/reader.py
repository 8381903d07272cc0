"""Reading the kinematics of a URDF."""

import math
import re
from dataclasses import replace
from pathlib import Path

from ...errors import KinematicsError, listed, quoted, unknown
from ...robot.joint import IDENTITY, KINDS, Joint, Mimic
from ...robot.model import Robot
from ...robot.tree import JointError, Tree
from ...spatial.arrays import Array
from ...spatial.poses import make_pose
from ..files import check_size
from ..source import Options, Source, SourceError, at
from .elements import MAX_SIZE, Element, parse
from .macros import expand

# URDF has no way to say that a prismatic joint has no limit. This is the number that SDFormat uses for it.
NO_LIMIT = 1e16

_SKIPPED = ("floating", "planar")
_DECIMAL = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|inf)")
_ATTRIBUTES = {
    "origin": ("xyz", "rpy", "quat_xyzw"),
    "axis": ("xyz",),
    "mimic": ("joint", "multiplier", "offset"),
    "limit": ("lower", "upper", "effort", "velocity", "acceleration", "deceleration", "jerk"),
    "parent": ("link",),
    "child": ("link",),
}
_OTHER_PARTS = ("dynamics", "calibration", "safety_controller")


def _numbers(element: Element | None, attribute: str, *default: float) -> list[float]:
    if element is None or attribute not in element.attributes:
        return list(default)
    text = element.attributes[attribute]
    words = text.split()
    if len(words) == len(default) and len(text) < 1000 and all(map(_DECIMAL.fullmatch, words)):
        numbers = list(map(float, words))
        if element.tag == "limit" or all(map(math.isfinite, numbers)):
            return numbers
    wanted = "a finite number" if len(default) == 1 else f"{len(default)} finite numbers with spaces between them"
    raise SourceError(element.line, f"`{attribute}` of <{element.tag}> must be {wanted}, not {quoted(text)}")


def _parts(joint: Element, warnings: list[str]) -> dict[str, Element]:
    """A joint's child elements. As in urdfdom the first of each counts, but what is passed over is reported."""
    parts: dict[str, Element] = {}
    for part in joint.children:
        if part.tag in parts or (part.tag not in (*_ATTRIBUTES, *_OTHER_PARTS) and ":" not in part.tag):
            why = "repeated" if part.tag in parts else "unknown"
            warnings.append(f"line {part.line}: the {why} element <{part.tag}> in a joint was ignored")
        elif part.tag in _ATTRIBUTES:
            parts[part.tag] = part
            for attribute in set(part.attributes) - set(_ATTRIBUTES[part.tag]):
                message = unknown(f"attribute of <{part.tag}>", attribute, _ATTRIBUTES[part.tag])
                if part.tag == "origin":
                    raise SourceError(part.line, message)
                warnings.append(f"line {part.line}: {message}")
    return parts


def _origin(element: Element | None) -> Array:
    if element is None:
        return IDENTITY
    xyz = _numbers(element, "xyz", 0.0, 0.0, 0.0)
    if "quat_xyzw" not in element.attributes:
        return make_pose(xyz, euler=_numbers(element, "rpy", 0.0, 0.0, 0.0))
    if "rpy" in element.attributes:
        raise SourceError(element.line, "<origin> has both `rpy` and `quat_xyzw`")
    return make_pose(xyz, quaternion=_numbers(element, "quat_xyzw", 0.0, 0.0, 0.0, 1.0))


def _with_motion(joint: Joint, parts: dict[str, Element], warnings: list[str]) -> Joint:
    axis = _numbers(parts.get("axis"), "xyz", 1.0, 0.0, 0.0)
    length = math.hypot(*axis)
    if not 1e-100 < length < 1e100:
        raise SourceError(parts["axis"].line, f"joint {joint.name!r} moves, but its axis has no direction")
    joint = replace(joint, axis=tuple(component / length for component in axis))
    if "limit" in parts and joint.kind != "continuous":
        given = _numbers(parts["limit"], "lower", 0.0) + _numbers(parts["limit"], "upper", 0.0)
        if given[0] > given[1]:
            warnings.append(f"line {parts['limit'].line}: joint {joint.name!r} has reversed limits; they were swapped")
        lower, upper = sorted(math.copysign(math.inf, value) if abs(value) >= NO_LIMIT else value for value in given)
        joint = replace(joint, limits=(lower, upper))
    elif joint.kind != "continuous":
        warnings.append(f"the {joint.kind} joint {quoted(joint.name)} has no <limit>, so it was given none")
    if mimic := parts.get("mimic"):
        factors = _numbers(mimic, "multiplier", 1.0) + _numbers(mimic, "offset", 0.0)
        joint = replace(joint, mimic=Mimic(mimic.required("joint"), *factors))
    return joint


def _joint(element: Element, links: dict[str, int], warnings: list[str]) -> Joint:
    name, kind, parts = element.required("name"), element.required("type"), _parts(element, warnings)
    if kind not in (*KINDS, *_SKIPPED):
        raise KinematicsError(unknown("joint type", kind, (*KINDS, *_SKIPPED)))
    ends = []
    for end in ("parent", "child"):
        if end not in parts:
            raise KinematicsError(f"joint {quoted(name)} has no <{end}>")
        ends.append(parts[end].required("link"))
        if ends[-1] not in links:
            raise SourceError(parts[end].line, unknown("link", ends[-1], links))
    joint = Joint(name, kind, ends[0], ends[1], _origin(parts.get("origin")))
    return joint if kind in ("fixed", *_SKIPPED) else _with_motion(joint, parts, warnings)


def default_tip(tree: Tree) -> str:
    """`tool0` if there is one. Else the end of the longest chain of moving joints, or the fork where several tie."""
    if "tool0" in tree.leaves:
        return "tool0"
    depth = dict.fromkeys(tree.frames, 0)
    for joint in reversed(tree.downward):
        depth[joint.parent] = max(depth[joint.parent], depth[joint.child] + joint.moves)
    frame = max(tree.roots, key=lambda root: (depth[root], len(tree.children[root])))
    while True:
        longest = [joint for joint in tree.children[frame] if depth[joint.child] + joint.moves == depth[frame]]
        if len(longest) != 1:
            return frame
        frame = longest[0].child


def read_urdf(text: str, options: Options, path: Path | None = None) -> Source:
    """xacro is expanded only for a file at `path`, since its includes are relative to that."""
    check_size(len(text), MAX_SIZE)
    options.confirm("length_unit", "m")
    options.confirm("angle_unit", "rad")
    root, xacro_line = parse(text)
    if path and (xacro_line or path.suffix.lower() == ".xacro"):
        expanded = expand(path, text)
        try:
            return read_urdf(expanded, options)
        except SourceError as error:
            raise KinematicsError(f"in the URDF that xacro made of it, {error}") from None
    if xacro_line:
        raise SourceError(xacro_line, "this is xacro, not URDF; expand it first, or give its file as `robot`")
    if root.tag != "robot":
        raise SourceError(root.line, f"the root element must be <robot>, not <{root.tag}>")

    links: dict[str, int] = {}
    for link in root.all("link"):
        if link.required("name") in links:
            raise SourceError(link.line, f"the link {quoted(link.required('name'))} is defined twice")
        links[link.required("name")] = link.line
    warnings: list[str] = []
    joints, lines, loose = [], [], []
    for element in root.all("joint"):
        with at(element.line):
            joint = _joint(element, links, warnings)
        if joint.kind in _SKIPPED:
            loose.append(joint.child)
            warnings.append(f"line {element.line}: the {joint.kind} joint {quoted(joint.name)} was skipped")
        else:
            joints.append(joint)
            lines.append(element.line)
    moving = {joint.name for joint in joints if joint.moves}
    for index, joint in enumerate(joints):
        # robot_state_publisher runs such a file, and moves the joint when it is sent.
        if joint.mimic and joint.mimic.joint not in moving:
            cause = f"mimics {quoted(joint.mimic.joint)}, which is no moving joint, so it was taken as independent"
            warnings.append(f"line {lines[index]}: joint {quoted(joint.name)} {cause}")
            joints[index] = replace(joint, mimic=None)
    children = {*loose, *(joint.child for joint in joints)}
    roots = [link for link in links if link not in children]
    if len(roots) != 1:
        found = listed(roots) if roots or not links else "none, so the joints form a cycle"
        raise SourceError(
            links[roots[1]] if roots else root.line, f"a URDF needs exactly one root link; found: {found}"
        )
    try:
        tip = options.tip or default_tip(Tree(joints, roots + loose))
        robot = Robot(root.attributes.get("name", "").strip() or "robot", joints, roots + loose, tip)
    except JointError as error:
        raise SourceError(lines[error.index], str(error)) from None
    return Source(robot, urdf=text, warnings=warnings)
