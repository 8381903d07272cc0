"""Write the elements of a script's arrays as the cells of a grid, with the doubts and hints that they carry."""

from collections.abc import Iterator
from dataclasses import replace

from ...formats.notation.expression import parse
from ...formats.remarks import Doubt
from ...formats.splitting import CellRow
from ...formats.symbols import Definition
from ..document import Grid
from .joint_variables import constant_text, may_be_a_thickness, may_be_an_offset, text_with_variables
from .values import Number, Unknown, Value, require


def _cell(element: Value, line: int) -> str:
    if isinstance(element, str):
        return element
    if isinstance(element, Number | Unknown) and element.joint and (text := text_with_variables(element.joint)):
        return text
    return constant_text(require(Number, element, line, "an element of this array"))


def cell_row(elements: list[Value], line: int) -> CellRow:
    """Return a row of cells. Raise `UnknownValueError` for an element that is unknown and is not a joint variable."""
    return CellRow(line, [_cell(element, line) for element in elements])


def _values_of_joint_variables(joint_elements: list[Value]) -> list[tuple[str, float]]:
    """Return ("q2", 0.7) for an element such as `q2 - pi/2`, if the script has set q2 = 0.7."""
    values = []
    for element in joint_elements:
        if isinstance(element, Number) and element.value is not None and element.joint:
            variable, _ = element.joint.terms[0]
            values.append((variable, element.value - (element.joint.constant.value or 0.0)))
    return values


def _doubts_of_joint_values(joint_elements: list[Value], line: int) -> Iterator[Doubt]:
    """The values of joint variables are dropped. Yield a doubt for each that may be more than a test configuration."""
    values = _values_of_joint_variables(joint_elements)
    are_all_numbers = all(isinstance(element, Number) for element in joint_elements)
    others_are_symbols = are_all_numbers and len(values) < len(joint_elements)
    for variable, value in values:
        if others_are_symbols and not may_be_a_thickness(variable):
            text = f"{variable} has a value, unlike the other joint variables, but was taken for a joint"
            yield Doubt(line, text, option="types")
        elif may_be_an_offset(variable, value):
            text = f"the value of {variable} was taken for a pose; if it is an offset, write it into the table"
            yield Doubt(line, text)
        elif value:
            yield Doubt(line, "the values of the joint variables are a pose to try", is_minor=True)


def annotated(grid: Grid, elements: list[Value]) -> Grid:
    """Return the grid with what its `elements` know beyond their text: doubts, unit conversions and definitions."""
    scalars = [element for element in elements if not isinstance(element, str)]
    numbers = [scalar for scalar in scalars if isinstance(scalar, Number)]
    numbers += [scalar.joint.constant for scalar in scalars if scalar.joint]
    joint_elements = [scalar for scalar in scalars if scalar.joint and text_with_variables(scalar.joint)]

    doubts = sorted({doubt for number in numbers for doubt in number.doubts})
    doubts += _doubts_of_joint_values(joint_elements, grid.line)
    # The table reader takes a `t1` outside the theta column for a constant, and then needs its value.
    definitions = [
        Definition(variable, parse(repr(value)), grid.line)
        for variable, value in _values_of_joint_variables(joint_elements)
        if may_be_a_thickness(variable)
    ]
    return replace(
        grid,
        doubts=grid.doubts + doubts,
        definitions=grid.definitions + definitions,
        units_converted_from=frozenset(unit for number in numbers for unit in number.converted_from),
    )
