"""Model the links and robots of Peter Corke's Robotics Toolbox, as far as its MATLAB and Python versions agree."""

from difflib import get_close_matches

from ...formats.remarks import Doubt
from .arithmetic import ZERO
from .changes import invalidate_attribute, is_change_certain, note_uncertain_change
from .poses import as_pose
from .script import IN_A_BLOCK, Scope, Script
from .values import (
    KINEMATIC_PROPERTIES,
    LINK_PROPERTIES,
    ROBOT_PROPERTIES,
    Array,
    Pose,
    Record,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    Value,
    has_links,
    is_known_array,
    reachable,
)

# This extra property of a link or a robot says why its convention may not be the one that the author meant.
DOUBT_OF_CONVENTION = "doubt of convention"
ROBOT_CLASSES = ("SerialLink", "DHRobot")
# By difflib's measure, `ofset` is more similar than this to `offset`. The Toolbox's `qdlim` is less so to `qlim`.
_SIMILARITY_OF_A_TYPO = 0.9
# These attributes of an array or an SE3 share its memory, so `pose.t[2] = 1` changes the pose.
_VIEW_ATTRIBUTES = ("T", "A", "t", "R", "flat", "data")


def add_link(script: Script, scope: Scope, properties: dict[str, Value]) -> ToolboxLink:
    """Make a link. As in the Toolbox, it keeps its own copy of the limits."""
    link = ToolboxLink(script.line, {**properties, "qlim": script.copy_arrays(properties.get("qlim"))})
    if scope.is_in_block:
        link.properties.update(unreadable_link(script.unknown(IN_A_BLOCK)))
    script.links.append(link)
    return link


def unreadable_link(cause: Unknown) -> dict[str, Value]:
    """Return properties that make any robot with such a link be refused. Every link needs its `a`, so that is used."""
    return {"a": cause}


def add_robot(script: Script, scope: Scope, links: Value, properties: dict[str, Value]) -> ToolboxRobot:
    """Make a robot of one link or an array of them. As in the Toolbox, it has its own list but shares the links."""
    if scope.is_in_block:
        links = script.unknown(IN_A_BLOCK, [links], may_refer_to=[links])
    elif isinstance(links, ToolboxLink):
        links = Array([links], is_list=True)
    elif is_known_array(links):
        links = Array(list(links.items), is_list=True)
    else:
        links = script.unknown("the list of links", [links], may_refer_to=[links])
    robot = ToolboxRobot(script.line, {"links": links, "name": properties.get("name")})
    script.robots.append(robot)
    for name, value in properties.items():
        if name in ("base", "tool", "offset", "qlim") and value is not None:
            set_property(script, robot, name, value)
    return robot


def add_unreadable_robot(script: Script, what: str, parts: list[Value]) -> ToolboxRobot:
    """Make a robot that will be refused, of links that are assembled in a way that is not followed.

    Without it, the links would count as never assembled, and be taken for a robot in the order in which they were made.
    """
    robot = ToolboxRobot(script.line, {"links": script.unknown(what, parts, may_refer_to=parts)})
    script.robots.append(robot)
    return robot


def _split_among_links(value: Value, name: str, count: int) -> list[Value] | None:
    """Split the value of `robot.offset = ...` or the like into one for each of `count` links, if it fits them."""
    if not is_known_array(value):
        return None
    if name == "qlim":
        rows = [row.items for row in value.items if is_known_array(row)]
        # Limits may be a row of lower ones and a row of upper ones. A 2x2 array is read as a row for each link.
        if count != 2 and [len(row) for row in rows] == [count, count]:
            return [Array(list(pair)) for pair in zip(*rows)]
        if count == 1 and not rows:
            return [value]
    return value.items if len(value.items) == count else None


def _set_on_each_link(script: Script, robot: ToolboxRobot, name: str, value: Value) -> None:
    links = robot.properties["links"]
    values = _split_among_links(value, name, len(links.items)) if isinstance(links, Array) else None
    if values is None:
        invalidate_attribute(script, links, name, script.unknown(f"the robot's `{name}`", [value]))
        return
    for link, value_of_link in zip(links.items, values):
        if isinstance(link, ToolboxLink):
            set_property(script, link, name, value_of_link)


def _set_base_or_tool(script: Script, robot: ToolboxRobot, name: str, value: Value) -> None:
    if isinstance(value, Unknown) and value.is_inherited:
        # A parent class nearly always starts with the identity, so an inherited pose gives only a warning.
        robot.doubts.add(Doubt(script.line, f"the {name} was left out, since {value.what} is set in another file"))
    elif not is_change_certain(script, robot):
        note_uncertain_change(script, robot, name)
    elif isinstance(pose := as_pose(value), Pose):
        robot.properties[name] = pose
    else:
        robot.properties[name] = script.unknown(f"the {name}", [value])


def set_property(script: Script, owner: ToolboxLink | ToolboxRobot, name: str, value: Value) -> None:
    """Follow `owner.name = value`. A robot's `offset` and `qlim` are those of its links."""
    kinematic_properties = ROBOT_PROPERTIES if isinstance(owner, ToolboxRobot) else LINK_PROPERTIES
    if isinstance(owner, ToolboxRobot) and name in LINK_PROPERTIES:
        _set_on_each_link(script, owner, name, value)
    elif isinstance(owner, ToolboxRobot) and name in ("base", "tool"):
        _set_base_or_tool(script, owner, name, value)
    elif name in kinematic_properties:
        if is_change_certain(script, owner):
            owner.properties[name] = script.copy_arrays(value) if name == "qlim" else value
        else:
            note_uncertain_change(script, owner, name)
    elif name == "name" and isinstance(value, str):
        owner.properties[name] = value
    elif meant := get_close_matches(name.lower(), KINEMATIC_PROPERTIES, n=1, cutoff=_SIMILARITY_OF_A_TYPO):
        owner.doubts.add(Doubt(script.line, f"`{name}` is not the Toolbox's `{meant[0]}`, so it was left out"))


def get_property(script: Script, owner: ToolboxLink | ToolboxRobot, name: str) -> Value:
    """Return `owner.name`, or the Toolbox's default if it was never set."""
    if isinstance(owner, ToolboxRobot) and name in ("base", "tool") and name not in owner.properties:
        # The identity is stored, so that a change through it, as in `robot.base.t[2] = 1`, reaches the robot.
        owner.properties[name] = Pose(made_at=owner.made_at)
    if owner.properties.get(name) is not None:
        return owner.properties[name]
    if isinstance(owner, ToolboxLink) and name in ("a", "alpha", "offset"):
        return ZERO
    return script.unknown(f"`{name}`")


def attribute_of_unknown(script: Script, owner: Value, name: str) -> Unknown:
    """Return `owner.name` where that is not known. It may be that attribute of any object in `owner`."""
    may_refer_to: list[Value] = []
    candidates = list(reachable(owner))
    script.count_work(len(candidates))
    for candidate in candidates:
        if isinstance(candidate, ToolboxLink | ToolboxRobot):
            may_refer_to.append(get_property(script, candidate, name))
        elif isinstance(candidate, Record):
            may_refer_to.append(candidate.fields.get(name))
    if name in _VIEW_ATTRIBUTES and not has_links(owner):
        may_refer_to.append(owner)
    return script.unknown(f"`{name}`", [owner], may_refer_to)
