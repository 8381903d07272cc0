"""What is to be printed: some matrices, and what their symbols mean."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy

from ...errors import KinematicsError
from ...formats.options import Options
from ...formats.source import Source
from .links import Links
from .product import Product


class Item(NamedTuple):
    """The pose of `frame` in `relative_to`, or its Jacobian. `function` is its name in generated code."""

    function: str
    frame: str
    relative_to: str
    matrix: sympy.Matrix

    @property
    def title(self) -> str:
        what = "The Jacobian of" if self.function == "jacobian" else "The pose of"
        return f"{what} {self.frame} in {self.relative_to}"


def parts_of(matrices: list[sympy.Matrix]) -> set[sympy.Basic]:
    """Every subexpression. One that comes up again is not walked again, as it is by SymPy's `atoms`."""
    parts, waiting = set(), [entry for matrix in matrices for entry in matrix]
    while waiting:
        if (part := waiting.pop()) not in parts:
            parts.add(part)
            waiting += part.args
    return parts


@dataclass
class Sheet:
    """`joints` has the joint's name for each variable, and `values` what the file says of its symbols."""

    items: list[Item]
    joints: dict[sympy.Symbol, str]
    values: dict[str, str]

    @cached_property
    def parts(self) -> set[sympy.Basic]:
        return parts_of([item.matrix for item in self.items])

    @cached_property
    def symbols(self) -> list[sympy.Symbol]:
        """The table's own, by name."""
        return sorted((part for part in self.parts if part.is_Symbol and part not in self.joints), key=str)

    def notes(self) -> list[str]:
        joints = ", ".join(f"{variable} is {name}" for variable, name in self.joints.items() if variable in self.parts)
        known = ", ".join(f"{name} = {self.values[name]}" for name in map(str, self.symbols) if name in self.values)
        notes = ["Lengths are in metres and angles in radians, also where a symbol stands for them."]
        if joints:
            notes.append(f"{joints}.")
        if known:
            notes.append(f"The file has {known}.")
        return notes


def work_out(
    source: Source, options: Options, frame: str | int | None, relative_to: str | int | None, wanted: list[str]
) -> Sheet:
    """`wanted` has any of `steps`, `fk` and `jacobian`."""
    if "jacobian" in wanted and relative_to is not None:
        raise KinematicsError("the Jacobian is in the base frame, so it does not go with `relative_to`")
    robot, links = source.robot, Links(source, options.values)
    end = links.frame_named(robot.tip if frame is None else frame)
    start = links.frame_named(robot.base_frame if relative_to is None else relative_to)
    path, items = links.between(start, end), []
    product = Product(path, links.variables)
    if "steps" in wanted:
        for number, link in enumerate(path, 1):
            items.append(Item(f"step_{number}", link.child, link.parent, Product([link], links.variables).pose()))
    if "fk" in wanted:
        items.append(Item("fk", end, start, product.pose()))
    if "jacobian" in wanted:
        items.append(Item("jacobian", end, start, product.jacobian()))
    return Sheet(items, dict(zip(links.variables, robot.joint_names)), source.values)
