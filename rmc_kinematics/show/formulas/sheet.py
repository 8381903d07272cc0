"""The formula sheet: the matrices that were asked for, and what their symbols mean."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import sympy

from ...errors import KinematicsError
from ...formats.options import Options
from ...formats.source import Source
from .links import SymbolicRobot
from .product import ChainProduct


class NamedMatrix(NamedTuple):
    """The pose of `frame` in `relative_to`, or its Jacobian. `name` is `fk`, `jacobian`, or `step_1` and so on."""

    name: str
    frame: str
    relative_to: str
    matrix: sympy.Matrix

    @property
    def is_jacobian(self) -> bool:
        return self.name == "jacobian"

    @property
    def title(self) -> str:
        what = "The Jacobian of" if self.is_jacobian else "The pose of"
        return f"{what} {self.frame} in {self.relative_to}"


@dataclass
class FormulaSheet:
    """`joints` has the joint's name for each of q1, q2 and so on. `values` has the file's value of each symbol."""

    matrices: list[NamedMatrix]
    joints: dict[sympy.Symbol, str]
    values: dict[str, str]

    @cached_property
    def subexpressions(self) -> set[sympy.Basic]:
        """Every subexpression of the matrices. SymPy's `atoms` would walk a shared one again at each use."""
        seen = set()
        waiting = [entry for named in self.matrices for entry in named.matrix]
        while waiting:
            expression = waiting.pop()
            if expression not in seen:
                seen.add(expression)
                waiting += expression.args
        return seen

    @cached_property
    def table_symbols(self) -> list[sympy.Symbol]:
        """The symbols that are not joint variables, such as a2 and d4, sorted by name."""
        symbols = [part for part in self.subexpressions if part.is_Symbol and part not in self.joints]
        return sorted(symbols, key=str)

    def notes(self) -> list[str]:
        """Return the sentences that say what the symbols stand for."""
        notes = ["Lengths are in metres and angles in radians, also where a symbol stands for them."]
        joints = [f"{variable} is {name}" for variable, name in self.joints.items() if variable in self.subexpressions]
        if joints:
            notes.append(f"{', '.join(joints)}.")
        values = [f"{name} = {self.values[name]}" for name in map(str, self.table_symbols) if name in self.values]
        if values:
            notes.append(f"The file has {', '.join(values)}.")
        return notes


def derive_formulas(
    source: Source, options: Options, frame: str | int | None, relative_to: str | int | None, wanted: list[str]
) -> FormulaSheet:
    """Derive the matrices of `frame` in `relative_to`. `wanted` has any of `steps`, `fk` and `jacobian`."""
    if "jacobian" in wanted and relative_to is not None:
        raise KinematicsError("the Jacobian is in the base frame, so it does not go with `relative_to`")
    robot = source.robot
    symbolic = SymbolicRobot(source, options.values)
    end = symbolic.frame_named(robot.tip if frame is None else frame)
    start = symbolic.frame_named(robot.base_frame if relative_to is None else relative_to)
    links = symbolic.links_between(start, end)
    product = ChainProduct(links, symbolic.variables)

    matrices = []
    if "steps" in wanted:
        for number, link in enumerate(links, 1):
            pose = ChainProduct([link], symbolic.variables).pose()
            matrices.append(NamedMatrix(f"step_{number}", link.child, link.parent, pose))
    if "fk" in wanted:
        matrices.append(NamedMatrix("fk", end, start, product.pose()))
    if "jacobian" in wanted:
        matrices.append(NamedMatrix("jacobian", end, start, product.jacobian()))
    return FormulaSheet(matrices, dict(zip(symbolic.variables, robot.joint_names)), source.values)
