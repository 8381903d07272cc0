"""The Toolbox robots that a script has built, each as a grid."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...formats.remarks import Doubt
from ...formats.splitting import Line
from ..document import Grid, Statement
from .arithmetic import ZERO
from .joint_variables import may_be_an_offset
from .poses import need_pose
from .script import Script
from .toolbox import DOUBT_OF_CONVENTION
from .values import Arm, Array, Link, Matrix, Number, Unknown, Unreadable, Value, need, reachable, whole_number

_HEADER = ["joint name", "type", "a", "alpha", "d", "theta offset", "min", "max", "direction"]


def _flag(link: Link, name: str) -> bool:
    value = need(Number, link.properties.get(name, ZERO), link.line, f"`{name}`")
    if whole_number(value) is None:
        raise Unreadable(Unknown(link.line, f"`{name}`"))
    return bool(value.value)


def _slides(link: Link) -> bool:
    if "jointtype" in link.properties:
        return need(str, link.properties["jointtype"], link.line, "`jointtype`").upper() == "P"
    return _flag(link, "sigma")


def _limits(link: Link) -> list[Number]:
    if link.properties.get("qlim") is None:
        return []
    ends = need(Array, link.properties["qlim"], link.line, "`qlim`").items
    if len(ends) not in (0, 2):
        raise Unreadable(Unknown(link.line, "`qlim`"))
    return [need(Number, end, link.line, "`qlim`") for end in ends]


def _seems_meant_as_an_offset(value: Value) -> bool:
    """For what stands in the place of the joint's own parameter. A `q2` or a `d3` there is only a pose to try."""
    if not isinstance(value, Number) or not value.value:
        return False
    if value.joint:
        return any(may_be_an_offset(name, value.value) for name, _ in value.joint.terms)
    return not re.fullmatch(r"(?i)d_?\d+", value.text)


def _row(link: Link) -> tuple[Line, list[Number], list[Doubt]]:
    """A link's line, with the numbers in it and its doubts.

    The Toolbox puts q + offset in the place of the joint's own parameter, whatever was given for that.
    """
    slides, given = _slides(link), link.properties
    names = ("a", "alpha", "offset", "theta") if slides else ("a", "alpha", "d", "offset")
    numbers = [need(Number, given.get(name, ZERO), link.line, f"`{name}`") for name in names]
    limits = _limits(link)
    doubts = list(link.doubts)
    own = "d" if slides else "theta"
    if _seems_meant_as_an_offset(given.get(own)):
        text = f"as in the Toolbox, the joint's value replaces this {own}; an offset goes in `offset`"
        doubts.append(Doubt(link.line, text))
    name = given["name"] if isinstance(given.get("name"), str) else ""
    limit_texts = [limit.text for limit in limits] or ["", ""]
    direction = "-1" if _flag(link, "flip") else ""
    cells = [name, "P" if slides else "R", *(number.text for number in numbers), *limit_texts, direction]
    return Line(link.line, cells), numbers + limits, doubts


def _convention(arm: Arm, links: list[Link]) -> Statement:
    modified = {_flag(link, "mdh") for link in links}
    if len(modified) > 1:
        raise Unreadable(Unknown(arm.line, "a robot with both standard and modified links"))
    convention = "modified" if True in modified else "standard"
    owners: list[Arm | Link] = [arm, *links]
    for owner in owners:
        if doubt := owner.properties.get(DOUBT_OF_CONVENTION):
            return Statement(convention, owner.line, doubt)
    return Statement(convention, links[0].line)


def arm_grid(arm: Arm) -> Grid:
    """Raises `Unreadable` for the first thing that the robot needs and that only running would show."""
    listed = need(Array, arm.properties["links"], arm.line, "the list of links")
    links = [need(Link, link, arm.line, "the list of links") for link in listed.items or [None]]
    lines, numbers, doubts = zip(*map(_row, links))
    base, tool = (need_pose(arm.properties.get(name), arm.line, f"the {name}") for name in ("base", "tool"))
    every_number = [number for own in numbers for number in own]
    every_doubt = {*arm.doubts, *listed.doubts, *base.doubts, *tool.doubts, *(doubt for own in doubts for doubt in own)}
    every_doubt.update(doubt for number in every_number for doubt in number.doubts)
    name = arm.properties.get("name")
    name = name.strip()[:200] if isinstance(name, str) and name.isprintable() else ""
    return Grid(
        [Line(arm.line, list(_HEADER)), *lines],
        title=name,
        robot_name=name,
        doubts=sorted(every_doubt),
        statements={"convention": _convention(arm, links), "angle_unit": Statement("rad", arm.line)},
        units_converted_from=frozenset(unit for number in every_number for unit in number.converted_from),
        base=base.steps,
        tool=tool.steps,
        is_toolbox_robot=True,
    )


def _variables(script: Script) -> Iterator[tuple[str, Value]]:
    for scope in script.scopes:
        yield from scope.variables.items()
    for record in script.records:
        yield from record.fields.items()


def _arm_of_loose_links(script: Script) -> Arm:
    """For a script that makes links and never assembles them. They are its robot only if nothing else got them."""
    line, last = script.links[0].line, script.links[-1]
    if handed_on := script.lines_that_hand_on_links:
        return Arm(line, {"links": Unknown(min(handed_on), "the robot that this call makes of the links")})
    holders = [value for _, value in _variables(script) if value is not last and last in reachable(value, False)]
    lists = [value for value in holders if isinstance(value, Array | Matrix)]
    if holders and not lists:
        return Arm(line, {"links": holders[0]})
    if not lists:
        doubt = Doubt(line, "the links are never put together, so they were taken in the order in which they are made")
        return Arm(line, {"links": Array(script.links)}, doubts={doubt} if len(script.links) > 1 else set())
    links = max(lists, key=lambda value: len(value.items))
    arm = Arm(line, {"links": Array(links.items) if isinstance(links, Matrix) else links})
    listed = {link.line for link in links.items if isinstance(link, Link)}
    if others := [link.line for link in script.links if link.line not in listed]:
        arm.doubts.add(Doubt(others[0], "this link is not in the list that was taken for the robot"))
    return arm


def toolbox_grids(script: Script) -> tuple[list[Grid], list[Unknown]]:
    """The grid of each robot that can be read, and the cause for each that cannot."""
    arms = script.arms
    if script.links and not arms:
        arms = [_arm_of_loose_links(script)]
    names = {id(value): name for name, value in _variables(script) if isinstance(value, Arm)}
    grids, failures = [], []
    for arm in sorted(arms, key=lambda arm: arm.line):
        try:
            grid = arm_grid(arm)
            grids.append(replace(grid, title=grid.title or names.get(id(arm), "")))
        except Unreadable as error:
            failures.append(error.unknown)
    return grids, failures
