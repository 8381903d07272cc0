"""Write each Toolbox robot that a script has built as a grid, once the script has been interpreted.

Where a robot needs a value that only running the script would show, these functions raise `UnknownValueError`.
"""

import re
from collections.abc import Iterator

from ...formats.remarks import Doubt
from ...formats.splitting import CellRow
from ..document import Grid, Statement
from .arithmetic import ZERO
from .joint_variables import may_be_an_offset
from .poses import require_pose
from .script import Script
from .toolbox import DOUBT_OF_CONVENTION
from .values import (
    Array,
    Matrix,
    Number,
    ToolboxLink,
    ToolboxRobot,
    Unknown,
    UnknownValueError,
    Value,
    reachable,
    require,
    whole_number,
)

_HEADER = ["joint name", "type", "a", "alpha", "d", "theta offset", "min", "max", "direction"]
_LONGEST_NAME = 200


def _flag(link: ToolboxLink, name: str) -> bool:
    """Return a property of a link that is a switch, such as `mdh` or `flip`. It is off by default."""
    value = require(Number, link.properties.get(name, ZERO), link.line, f"`{name}`")
    if whole_number(value) is None:
        raise UnknownValueError(Unknown(link.line, f"`{name}`"))
    return bool(value.value)


def _is_prismatic(link: ToolboxLink) -> bool:
    """MATLAB's links have `jointtype`, and both languages have `sigma`, which is 1 for a prismatic joint."""
    if "jointtype" in link.properties:
        return require(str, link.properties["jointtype"], link.line, "`jointtype`").upper() == "P"
    return _flag(link, "sigma")


def _limits(link: ToolboxLink) -> list[Number]:
    """Return a link's lower and upper limit, or an empty list if it has none."""
    if link.properties.get("qlim") is None:
        return []
    ends = require(Array, link.properties["qlim"], link.line, "`qlim`").items
    if len(ends) not in (0, 2):
        raise UnknownValueError(Unknown(link.line, "`qlim`"))
    return [require(Number, end, link.line, "`qlim`") for end in ends]


def _seems_meant_as_an_offset(value: Value) -> bool:
    """Judge the theta of a revolute link, or the d of a prismatic one. A `q2` or a `d3` there is only a test value."""
    if not isinstance(value, Number) or not value.value:
        return False
    if value.joint:
        return any(may_be_an_offset(term.variable, value.value) for term in value.joint.terms)
    return not re.fullmatch(r"(?i)d_?\d+", value.text)


def _row(link: ToolboxLink) -> tuple[CellRow, list[Number], list[Doubt]]:
    """Return a link's cells in the order of `_HEADER`, the numbers in them, and the link's doubts.

    The Toolbox uses theta = q + offset for a revolute link and d = q + offset for a prismatic one, whatever was given
    for that parameter.
    """
    given = link.properties
    if _is_prismatic(link):
        kind, replaced_parameter, columns = "P", "d", ("a", "alpha", "offset", "theta")
    else:
        kind, replaced_parameter, columns = "R", "theta", ("a", "alpha", "d", "offset")
    parameters = [require(Number, given.get(name, ZERO), link.line, f"`{name}`") for name in columns]
    limits = _limits(link)

    doubts = list(link.doubts)
    if _seems_meant_as_an_offset(given.get(replaced_parameter)):
        text = f"as in the Toolbox, the joint's value replaces this {replaced_parameter}; an offset goes in `offset`"
        doubts.append(Doubt(link.line, text))

    name = given["name"] if isinstance(given.get("name"), str) else ""
    limit_cells = [limit.text for limit in limits] or ["", ""]
    direction = "-1" if _flag(link, "flip") else ""
    cells = [name, kind, *(parameter.text for parameter in parameters), *limit_cells, direction]
    return CellRow(link.line, cells), parameters + limits, doubts


def _convention(robot: ToolboxRobot, links: list[ToolboxLink]) -> Statement:
    """Return the convention that the links share, with any reason to think that the author meant the other."""
    are_modified = {_flag(link, "mdh") for link in links}
    if len(are_modified) > 1:
        raise UnknownValueError(Unknown(robot.line, "a robot with both standard and modified links"))
    convention = "modified" if True in are_modified else "standard"
    owners: list[ToolboxRobot | ToolboxLink] = [robot, *links]
    for owner in owners:
        if doubt := owner.properties.get(DOUBT_OF_CONVENTION):
            return Statement(convention, owner.line, doubt)
    return Statement(convention, links[0].line)


def _name(robot: ToolboxRobot) -> str:
    name = robot.properties.get("name")
    if isinstance(name, str) and name.isprintable():
        return name.strip()[:_LONGEST_NAME]
    return ""


def _robot_grid(robot: ToolboxRobot, variable_name: str) -> Grid:
    """Return a robot's grid. Its title is the robot's own name, or else that of its variable."""
    link_array = require(Array, robot.properties["links"], robot.line, "the list of links")
    if not link_array.items:
        raise UnknownValueError(Unknown(robot.line, "the list of links"))
    links = [require(ToolboxLink, link, robot.line, "the list of links") for link in link_array.items]

    rows = [CellRow(robot.line, list(_HEADER))]
    doubts = robot.doubts | link_array.doubts
    units_converted_from: set[str] = set()
    for link in links:
        row, numbers, doubts_of_link = _row(link)
        rows.append(row)
        doubts.update(doubts_of_link)
        for number in numbers:
            doubts |= number.doubts
            units_converted_from |= number.converted_from
    base = require_pose(robot.properties.get("base"), robot.line, "the base")
    tool = require_pose(robot.properties.get("tool"), robot.line, "the tool")
    name = _name(robot)
    return Grid(
        rows,
        title=name or variable_name,
        robot_name=name,
        doubts=sorted(doubts | base.doubts | tool.doubts),
        statements={"convention": _convention(robot, links), "angle_unit": Statement("rad", robot.line)},
        units_converted_from=frozenset(units_converted_from),
        base=base.steps,
        tool=tool.steps,
        is_toolbox_robot=True,
    )


def _variables(script: Script) -> Iterator[tuple[str, Value]]:
    """Yield the name and the last value of every variable and every field."""
    for scope in script.scopes:
        yield from scope.variables.items()
    for record in script.records:
        yield from record.fields.items()


def _robot_of_loose_links(script: Script) -> ToolboxRobot:
    """Return the robot of a script that makes links and never assembles them."""
    line = script.links[0].line
    # A function that is not followed may have assembled them, in any order.
    if script.lines_that_pass_links:
        cause = Unknown(min(script.lines_that_pass_links), "the robot that this call makes of the links")
        return ToolboxRobot(line, {"links": cause})

    # The longest array that holds the last link is taken for the robot.
    last = script.links[-1]
    others = (value for _, value in _variables(script) if value is not last)
    holders = [value for value in others if last in reachable(value, into_records=False)]
    if arrays := [value for value in holders if isinstance(value, Array | Matrix)]:
        links = max(arrays, key=lambda array: len(array.items))
        robot = ToolboxRobot(line, {"links": Array(links.items) if isinstance(links, Matrix) else links})
        lines_in_array = {link.line for link in links.items if isinstance(link, ToolboxLink)}
        if left_out := [link.line for link in script.links if link.line not in lines_in_array]:
            robot.doubts.add(Doubt(left_out[0], "this link is not in the list that was taken for the robot"))
        return robot
    # Any other holder is an unknown value, so the robot will be refused for that value's cause.
    if holders:
        return ToolboxRobot(line, {"links": holders[0]})

    robot = ToolboxRobot(line, {"links": Array(script.links)})
    if len(script.links) > 1:
        text = "the links are never put together, so they were taken in the order in which they are made"
        robot.doubts.add(Doubt(line, text))
    return robot


def toolbox_grids(script: Script) -> tuple[list[Grid], list[Unknown]]:
    """Return the grid of each robot that can be read, and the cause for each that cannot."""
    robots = script.robots
    if script.links and not robots:
        robots = [_robot_of_loose_links(script)]
    names = {id(value): name for name, value in _variables(script) if isinstance(value, ToolboxRobot)}
    grids, failures = [], []
    for robot in sorted(robots, key=lambda robot: robot.line):
        try:
            grids.append(_robot_grid(robot, names.get(id(robot), "")))
        except UnknownValueError as error:
            failures.append(error.unknown)
    return grids, failures
