"""Reading the kinematics of a URDF."""

import math
import re
from dataclasses import replace
from pathlib import Path

from ...compute.arrays import Array
from ...errors import KinematicsError, listed, quoted, unknown
from ...robot.joint import IDENTITY, KINDS, Joint, Mimic
from ...robot.model import Robot
from ...robot.tips import MARKER_JOINT, default_tip, likely_tips, why_not_the_tool
from ...robot.tree import JointError, Tree
from ...spatial.poses import make_pose
from ..files import check_size
from ..options import Options
from ..source import Source, SourceError, at
from .elements import MAX_SIZE, Element, parse
from .macros import expand

# URDF has no way to say that a prismatic joint has no limit. This is the number that SDFormat uses for it.
NO_LIMIT = 1e16

_MOST_TIPS_LISTED = 8
_OTHER_KINDS = ("floating", "planar")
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
            # One with a namespace, such as `drake:acceleration`, is meant for another program.
            plain = {attribute for attribute in part.attributes if ":" not in attribute}
            for attribute in sorted(plain - set(_ATTRIBUTES[part.tag])):
                message = unknown(f"attribute of <{part.tag}>", attribute, _ATTRIBUTES[part.tag])
                if part.tag == "origin":
                    raise SourceError(part.line, message)
                warnings.append(f"line {part.line}: {message}")
    return parts


def _knows_quaternions(root: Element) -> bool:
    """Whether the file is of URDF version 1.1 or later."""
    version = re.fullmatch(r"\s*([0-9]{1,9})\.([0-9]{1,9})\s*", root.attributes.get("version", "1.0"))
    return version is not None and (int(version[1]), int(version[2])) >= (1, 1)


def _origin(element: Element | None, knows_quaternions: bool, warnings: list[str]) -> Array:
    if element is None:
        return IDENTITY
    xyz = _numbers(element, "xyz", 0.0, 0.0, 0.0)
    has_quaternion = "quat_xyzw" in element.attributes
    if has_quaternion and not knows_quaternions:
        cause = 'urdfdom and robot_state_publisher read it only in a file with <robot version="1.1">'
        warnings.append(f"line {element.line}: `quat_xyzw` was ignored, since {cause}")
    if not (has_quaternion and knows_quaternions):
        return make_pose(xyz, euler=_numbers(element, "rpy", 0.0, 0.0, 0.0))
    if "rpy" in element.attributes:
        raise SourceError(element.line, "<origin> has both `rpy` and `quat_xyzw`")
    return make_pose(xyz, quaternion=_numbers(element, "quat_xyzw", 0.0, 0.0, 0.0, 1.0))


def _speed_limit(limit: Element, warnings: list[str]) -> float:
    """URDF demands one, so files that know none write 0. A bad one does not stop the kinematics from loading."""
    text = limit.attributes.get("velocity", "0").strip()
    if not _DECIMAL.fullmatch(text[:1000]) or float(text[:1000]) < 0.0:
        warnings.append(f"line {limit.line}: the velocity {quoted(text)} is not a speed, so it counts as unknown")
        return math.inf
    speed = float(text[:1000])
    return speed if 0.0 < speed < NO_LIMIT else math.inf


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
    if "limit" in parts:
        joint = replace(joint, velocity=_speed_limit(parts["limit"], warnings))
    if mimic := parts.get("mimic"):
        factors = _numbers(mimic, "multiplier", 1.0) + _numbers(mimic, "offset", 0.0)
        joint = replace(joint, mimic=Mimic(mimic.required("joint"), *factors))
    return joint


def _joint(element: Element, links: dict[str, int], knows_quaternions: bool, warnings: list[str]) -> Joint:
    name, kind, parts = element.required("name"), element.required("type"), _parts(element, warnings)
    if kind not in (*KINDS, *_OTHER_KINDS):
        raise KinematicsError(unknown("joint type", kind, (*KINDS, *_OTHER_KINDS)))
    ends = []
    for end in ("parent", "child"):
        if end not in parts:
            raise KinematicsError(f"joint {quoted(name)} has no <{end}>")
        ends.append(parts[end].required("link"))
        if ends[-1] not in links:
            raise SourceError(parts[end].line, unknown("link", ends[-1], links))
    if kind == "planar":
        kind = "fixed"
        cause = "robot_state_publisher does the same, which keeps the tree whole"
        warnings.append(f"line {element.line}: the planar joint {quoted(name)} was read as fixed; {cause}")
    joint = Joint(name, kind, ends[0], ends[1], _origin(parts.get("origin"), knows_quaternions, warnings))
    return joint if kind in ("fixed", "floating") else _with_motion(joint, parts, warnings)


def _doubt_of_tip(tree: Tree, tip: str, options: Options) -> str:
    """For a tip that was not chosen by the user. It is empty if that tip seems to be a tool."""
    tools = likely_tips(tree, tip)
    if not tools:
        return ""
    choices = " or ".join(options.spell("tip", tool) for tool in tools[:_MOST_TIPS_LISTED])
    return f"the tip is {tip}, which {why_not_the_tool(tree, tip, tools)}; {choices} is probably what you want"


def _without_marker(tree: Tree) -> Tree:
    marker = tree.by_name.get(MARKER_JOINT)
    if marker is None or marker.moves or tree.children[marker.child]:
        return tree
    return Tree([joint for joint in tree.joints if joint is not marker], tree.roots)


def _links(root: Element) -> dict[str, int]:
    """The line of each link."""
    links: dict[str, int] = {}
    for link in root.all("link"):
        name = link.required("name")
        if name in links:
            raise SourceError(link.line, f"the link {quoted(name)} is defined twice")
        links[name] = link.line
    return links


def _free_stray_mimics(joints: list[Joint], lines: list[int], warnings: list[str]) -> None:
    """robot_state_publisher runs a file that mimics a joint which is not there, and moves the joint when it is sent."""
    moving = {joint.name for joint in joints if joint.moves}
    for index, joint in enumerate(joints):
        if joint.mimic and joint.mimic.joint not in moving:
            cause = f"mimics {quoted(joint.mimic.joint)}, which is no moving joint, so it was taken as independent"
            warnings.append(f"line {lines[index]}: joint {quoted(joint.name)} {cause}")
            joints[index] = replace(joint, mimic=None)


def _robot(root: Element, options: Options, warnings: list[str]) -> Robot:
    if root.tag != "robot":
        raise SourceError(root.line, f"the root element must be <robot>, not <{root.tag}>")
    links, knows_quaternions = _links(root), _knows_quaternions(root)
    joints, lines, floating = [], [], []
    for element in root.all("joint"):
        with at(element.line):
            joint = _joint(element, links, knows_quaternions, warnings)
        if joint.kind == "floating":
            floating.append(joint.child)
            warnings.append(f"line {element.line}: the floating joint {quoted(joint.name)} was skipped")
        else:
            joints.append(joint)
            lines.append(element.line)
    _free_stray_mimics(joints, lines, warnings)
    children = {*floating, *(joint.child for joint in joints)}
    roots = [link for link in links if link not in children]
    if len(roots) != 1:
        found = listed(roots) if roots or not links else "none, so the joints form a cycle"
        line = links[roots[1]] if roots else root.line
        raise SourceError(line, f"a URDF needs exactly one root link; found: {found}")
    name = root.attributes.get("name", "").strip() or "robot"
    try:
        if options.tip:
            return Robot(name, joints, roots + floating, options.tip)
        tree = _without_marker(Tree(joints, roots + floating))
        tip = default_tip(tree)
        if doubt := _doubt_of_tip(tree, tip, options):
            warnings.append(doubt)
        return Robot(name, joints, roots + floating, tip, doubt_of_tip=doubt)
    except JointError as error:
        raise SourceError(lines[error.index], str(error)) from None


def _read_plain(text: str, root: Element, options: Options, path: Path | None) -> Source:
    warnings: list[str] = []
    if options.values:
        warnings.append(f"a plain URDF has no arguments, so these values were not used: {listed(options.values)}")
    robot = _robot(root, options, warnings)
    options.confirm_types(robot.joint_types)
    return Source(robot, urdf=text, warnings=warnings, path=path)


def _read_xacro(text: str, root: Element, options: Options, path: Path) -> Source:
    warnings: list[str] = []
    expanded = expand(path, text, root, options, warnings)
    try:
        source = read_urdf(expanded, replace(options, values=None))
    except SourceError as error:
        raise KinematicsError(f"in the URDF that xacro made of it, {error}") from None
    return replace(source, warnings=warnings + source.warnings, path=path)


def read_urdf(text: str, options: Options, path: Path | None = None) -> Source:
    """xacro is expanded only for a file at `path`, since its includes are relative to that.

    If expanding fails, the text is read as urdfdom reads it, without its xacro tags. That is not done where the user
    clearly means xacro: for a file that ends in `.xacro`, or one that is given arguments.
    """
    check_size(len(text), MAX_SIZE)
    options.confirm("length_unit", "m")
    options.confirm("angle_unit", "rad")
    options.refuse_table_options("a URDF")
    root, xacro_line = parse(text)
    if path and (path.suffix.lower() == ".xacro" or (xacro_line and options.values)):
        return _read_xacro(text, root, options, path)
    if not xacro_line:
        return _read_plain(text, root, options, path)

    failure: KinematicsError = SourceError(xacro_line, "this is xacro; expand it first, or give its file as `robot`")
    if path:
        try:
            return _read_xacro(text, root, options, path)
        except KinematicsError as error:
            failure = error
    try:
        source = _read_plain(text, root, options, path)
    except KinematicsError:
        raise failure from None
    ignored = f"line {xacro_line}: xacro's tags were ignored, as urdfdom ignores them, so what they add is missing"
    return replace(source, warnings=[f"{ignored} ({failure})" if path else ignored, *source.warnings])
