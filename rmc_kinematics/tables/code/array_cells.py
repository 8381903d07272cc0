"""Write the elements of a script's arrays as the cells of a grid, with the doubts and definitions that go with them.

A cell keeps a joint variable by its name, and drops the value that the script gave it. After `q2 = 0.7`, the element
`q2 - pi/2` becomes the cell `q2 + (-1.57...) rad`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...formats.notation.expression import parse
from ...formats.remarks import Doubt
from ...formats.splitting import CellRow
from ...formats.symbols import Definition
from ..document import Grid
from .joint_variables import constant_text, is_called_t, may_be_an_offset, text_with_variables
from .script import Script
from .values import Number, Unknown, Value, require


def _cell_with_joint_variables(element: Value) -> str | None:
    """Return a cell such as `q2 + 1`, or None if the element is not written with joint variables."""
    if isinstance(element, Number | Unknown) and element.joint:
        return text_with_variables(element.joint)
    return None


def _cell(element: Value, line: int) -> str:
    if isinstance(element, str):
        return element
    if cell := _cell_with_joint_variables(element):
        return cell
    return constant_text(require(Number, element, line, "an element of this array"))


def cell_row(elements: list[Value], line: int) -> CellRow:
    """Return a row of cells. Raise `UnknownValueError` for an element that is unknown and is not a joint variable."""
    return CellRow(line, [_cell(element, line) for element in elements])


def _values_of_joint_variables(joint_elements: list[Value]) -> Iterator[tuple[str, float]]:
    """Yield each joint variable that has a value, with the number that its name stands for in the cell.

    A cell keeps the sign of a term, but not a factor that converts its unit. So after `t1 = 90`, the element
    `-t1 * pi/180` is the cell `- t1`, in which t1 stands for pi/2.
    """
    for element in joint_elements:
        for term in element.joint.terms:
            if term.value_of_variable is not None:
                yield term.variable, abs(term.factor) * term.value_of_variable


def _doubts_of_dropped_values(joint_elements: list[Value], line: int) -> Iterator[Doubt]:
    """Yield doubts about the joint variables' dropped values: a warning if one may be a constant or an offset."""
    with_value = [element for element in joint_elements if isinstance(element, Number) and element.value is not None]
    # A `Number` with no value is a free variable, as after `syms q1`. An `Unknown` may get one when the script runs.
    has_unknowns = any(isinstance(element, Unknown) for element in joint_elements)
    other_joints_have_no_value = not has_unknowns and len(with_value) < len(joint_elements)
    for variable, value in _values_of_joint_variables(with_value):
        if other_joints_have_no_value and not is_called_t(variable):
            text = f"{variable} has a value, unlike the other joint variables, but was taken for a joint"
            yield Doubt(line, text, option="types")
        elif may_be_an_offset(variable, value):
            text = f"the value of {variable} was taken for a pose; if it is an offset, write it into the table"
            yield Doubt(line, text)
        elif value:
            yield Doubt(line, "the values of the joint variables are a pose to try", is_minor=True)


def _symbols_behind(script: Script, constants: list[Number]) -> set[str]:
    """Return the names of the script's symbols that constants use, directly or through other symbols."""
    found: set[str] = set()
    stack = [word for constant in constants for word in re.findall(r"\w+", constant.text)]
    while stack:
        name = stack.pop()
        if name in script.definitions and name not in found:
            found.add(name)
            stack += script.definitions[name].expression.names()
    return found


def _definitions_if_t_is_a_constant(script: Script, elements: list[Value], line: int) -> list[Definition]:
    """Return a definition for each `t1` or the like, in case it is a thickness and not a joint's angle.

    The table reader decides that later: outside the theta column it takes `t1` for a constant, and needs its value.
    If the name stands for two numbers, as in `t1 * pi/180` and `2 * t1`, it gets both, and the user is told of that.
    """
    joint_elements = list(filter(_cell_with_joint_variables, elements))
    values = [(name, value) for name, value in _values_of_joint_variables(joint_elements) if is_called_t(name)]
    if not values:
        return []
    definitions = [Definition(name, parse(repr(value)), line) for name, value in values]

    # If a constant uses `t1` too, the script's own definition is added, so that a disagreement is reported.
    constants = [element.joint.constant for element in joint_elements]
    constants += [part for part in elements if isinstance(part, Number) and not _cell_with_joint_variables(part)]
    also_in_constants = _symbols_behind(script, constants) & {name for name, _ in values}
    return definitions + [script.definitions[name] for name in sorted(also_in_constants)]


def with_facts_of_elements(script: Script, grid: Grid, elements: list[Value]) -> Grid:
    """Return the grid with what its `elements` know beyond their text: doubts, unit conversions and definitions."""
    numbers = [element for element in elements if isinstance(element, Number)]
    numbers += [element.joint.constant for element in elements if not isinstance(element, str) and element.joint]
    doubts = sorted({doubt for number in numbers for doubt in number.doubts})
    doubts += _doubts_of_dropped_values(list(filter(_cell_with_joint_variables, elements)), grid.line)
    return replace(
        grid,
        doubts=grid.doubts + doubts,
        definitions=grid.definitions + _definitions_if_t_is_a_constant(script, elements, grid.line),
        units_converted_from=frozenset(unit for number in numbers for unit in number.converted_from),
    )
