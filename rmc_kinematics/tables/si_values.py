"""Converting a table's DH parameters, limits, base and tool to metres and radians.

The unit of one number may follow from the others. So all amounts are gathered first (`amounts.py`), then their units
are settled together (`units.py`), and only then are they converted and added up.
"""

from dataclasses import dataclass

from ..compute.arrays import Array
from ..errors import quoted
from ..formats.notation.decimals import DecimalMarks
from ..formats.notation.expression import parse
from ..formats.options import Options
from ..formats.remarks import Remark
from ..formats.source import Symbolic
from ..formats.symbols import PLACEHOLDER, Symbols
from ..robot.joint import IDENTITY, snap
from ..spatial.poses import make_pose
from .amounts import ANGLE, LENGTH, Amount, amounts_in
from .cell_content import CellContent
from .columns import ColumnLayout
from .document import Grid, PoseStep, Statement
from .headings import Column
from .kinds import JointRow
from .limits import read_limits
from .rows import ParsedCell
from .units import SettledUnits, settle_units

_SETTING_OF_PARAMETER = {"a": LENGTH, "alpha": ANGLE, "d": LENGTH, "theta": ANGLE}
# The steps of a base or a tool are treated as cells of this column, whose index no real column has.
_POSE_COLUMN = Column("base or tool", index=-1)

# The index of a row, and the name of a DH parameter.
ParameterKey = tuple[int, str]


@dataclass(frozen=True)
class TableAmounts:
    """Every amount of a table, by what it adds up to."""

    parameters: dict[ParameterKey, list[Amount]]
    # For each row, the lower and the upper limit. A limit that is absent is an infinity.
    limits: list[list[list[Amount] | float]]
    pose_steps: dict[PoseStep, list[Amount]]

    @property
    def in_parameters(self) -> list[Amount]:
        return [amount for amounts in self.parameters.values() for amount in amounts]

    @property
    def in_limits_and_poses(self) -> list[Amount]:
        limits = [limit for pair in self.limits for limit in pair if isinstance(limit, list)]
        return [amount for amounts in (*limits, *self.pose_steps.values()) for amount in amounts]


@dataclass(frozen=True)
class SIValues:
    """A table's values in metres and radians. While a question is among the `remarks`, some are placeholders."""

    parameters: dict[ParameterKey, float]
    # Those parameters that were written with symbols, in a form that keeps the symbols.
    symbolic: dict[ParameterKey, Symbolic]
    # The lower and the upper limit of each row.
    limits: list[tuple[float, float]]
    # Homogeneous transforms of shape (4, 4): DH frame 0 in the base frame, and the tool in the last row's frame.
    base: Array
    tool: Array | None
    # The units in which the file was written.
    length_unit: str
    angle_unit: str
    # Each symbol that needs a value, with its first place as a message names it.
    symbol_places: dict[str, str]
    remarks: list[Remark]


# Gathering the amounts


def _amounts_of_limit(limit: ParsedCell | float, joint: JointRow, symbols: Symbols) -> list[Amount] | float:
    if not isinstance(limit, ParsedCell):
        return limit
    return amounts_in(limit, LENGTH if joint.kind == "prismatic" else ANGLE, symbols)


def _is_translation(step: PoseStep) -> bool:
    return step.axis in ("tx", "ty", "tz")


def _amounts_of_step(step: PoseStep, line: int, symbols: Symbols) -> list[Amount]:
    expression = parse(step.amount)
    cell = ParsedCell(line, _POSE_COLUMN, step.amount, CellContent(expression), tuple(expression.terms()))
    return amounts_in(cell, LENGTH if _is_translation(step) else ANGLE, symbols)


def gather_amounts(
    joints: list[JointRow], layout: ColumnLayout, marks: DecimalMarks, grid: Grid, symbols: Symbols
) -> TableAmounts:
    """Evaluate the DH parameters and the limits of all rows, and the base and the tool of their grid."""
    parameters = {}
    for index, joint in enumerate(joints):
        for name, cells in joint.row.cells.items():
            setting = _SETTING_OF_PARAMETER[name]
            parameters[index, name] = [amount for cell in cells for amount in amounts_in(cell, setting, symbols)]
    limit_cells = [read_limits(joint, layout, marks) for joint in joints]
    limits = [[_amounts_of_limit(limit, joint, symbols) for limit in pair] for joint, pair in zip(joints, limit_cells)]
    pose_steps = {step: _amounts_of_step(step, grid.line, symbols) for step in (*grid.base, *grid.tool)}
    return TableAmounts(parameters, limits, pose_steps)


# Converting them


@dataclass(frozen=True)
class _SIConverter:
    """Adds up amounts in metres or radians. `units` has the settled units of LENGTH and of ANGLE."""

    units: dict[str, SettledUnits]
    symbols: Symbols
    # Whether symbols may stay without a value. Each such term then counts as `PLACEHOLDER`.
    is_symbolic: bool

    def total(self, amounts: list[Amount]) -> float:
        total = 0.0
        for amount in amounts:
            is_placeholder = amount.value is None and self.is_symbolic
            total += PLACEHOLDER if is_placeholder else self.units[amount.setting].in_si(amount)
        return total

    def limit(self, limit: list[Amount] | float) -> float:
        return self.total(limit) if isinstance(limit, list) else limit

    def symbolic_sum(self, amounts: list[Amount]) -> Symbolic | None:
        """Return the sum as a constant plus its terms with symbols, or None if it has no such terms.

        A term whose symbols all have their values from the user goes into the constant.
        """
        constants, terms, term_units = [], [], set()
        for amount in amounts:
            term = amount.symbolic_term
            if term is None or all(map(self.symbols.is_given, term.names())):
                constants.append(amount)
            else:
                terms.append(term)
                term_units.add(amount.header_unit or self.units[amount.setting].overall)
        if not terms:
            return None
        return Symbolic(self.total(constants), tuple(terms), is_in_si=term_units <= {"m", "rad"})

    def pose(self, steps: tuple[PoseStep, ...], amounts: dict[PoseStep, list[Amount]]) -> Array:
        """Return the product T_1 T_2 ... of the elementary transforms, with shape (4, 4)."""
        pose = IDENTITY
        for step in steps:
            unit_vector = IDENTITY["xyz".index(step.axis[1]), :3]
            vector = unit_vector * self.total(amounts[step])
            transform = make_pose(vector) if _is_translation(step) else make_pose(rotvec=vector)
            pose = pose @ snap(transform)
        return pose


def _places_of_symbols(amounts: list[Amount]) -> dict[str, str]:
    """Return the first place of each symbol, in alphabetical order.

    A symbol that is not alone in its cell may well be a typing error, so its place quotes the whole cell.
    """
    places: dict[str, str] = {}
    for amount in amounts:
        cell = amount.cell
        place = f"line {cell.line}"
        is_single_symbol = len(cell.terms) == 1 and cell.terms[0].is_name
        if not is_single_symbol:
            place += f", {cell.column.label}: {quoted(cell.text)}"
        for name in cell.names():
            places.setdefault(name, place)
    return dict(sorted(places.items()))


def convert_to_si(
    amounts: TableAmounts,
    grid: Grid,
    stated: dict[str, Statement],
    symbols: Symbols,
    options: Options,
    columns_share_unit: bool,
) -> SIValues:
    """Settle the units of a table's amounts, and add them up. `stated` has what the text says of each setting."""
    in_parameters, in_limits_and_poses = amounts.in_parameters, amounts.in_limits_and_poses
    units = {}
    for setting in (LENGTH, ANGLE):
        parameters = [amount for amount in in_parameters if amount.setting == setting]
        others = [amount for amount in in_limits_and_poses if amount.setting == setting]
        statement = stated.get(setting)
        units[setting] = settle_units(setting, parameters, others, statement, symbols, options, columns_share_unit)
    converter = _SIConverter(units, symbols, options.symbolic)

    # Only the DH parameters can stay symbolic.
    needing_values = in_limits_and_poses if options.symbolic else in_parameters + in_limits_and_poses
    symbolic_sums = {key: converter.symbolic_sum(summands) for key, summands in amounts.parameters.items()}
    return SIValues(
        parameters={key: converter.total(summands) for key, summands in amounts.parameters.items()},
        symbolic={key: symbolic for key, symbolic in symbolic_sums.items() if symbolic is not None},
        limits=[(converter.limit(lower), converter.limit(upper)) for lower, upper in amounts.limits],
        base=converter.pose(grid.base, amounts.pose_steps),
        tool=converter.pose(grid.tool, amounts.pose_steps) if grid.tool else None,
        length_unit=units[LENGTH].overall or "m",
        angle_unit=units[ANGLE].overall or "rad",
        symbol_places=_places_of_symbols(needing_values),
        remarks=[*units[LENGTH].remarks, *units[ANGLE].remarks],
    )
