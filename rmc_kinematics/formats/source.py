"""Define `Source`, which every reader returns, and the errors that point to a line of a file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import KinematicsError
from ..robot.dh import Table
from ..robot.model import Robot, robot_from_table
from ..robot.tree import JointError
from .notation.expression import Expression
from .options import Options
from .remarks import Origin


class SourceError(KinematicsError):
    """An error at one line of a file, and perhaps in one named `part` of it. The loader adds the file's name."""

    def __init__(self, line: int, cause: str, part: str = "") -> None:
        place = f"line {line}, {part}" if part else f"line {line}"
        super().__init__(f"{place}: {cause}")
        self.line = line


class LimitError(KinematicsError):
    """A file exceeds a limit on its size or complexity. No other reading of it is tried."""

    def __init__(self, excess: str, line: int = 0) -> None:
        place = f"line {line}: " if line else ""
        super().__init__(f"{place}{excess}, which is the limit")


@contextmanager
def errors_at_line(line: int, part: str = "") -> Iterator[None]:
    """Add a line number to any error that is raised in a `with` block, unless the error has one already."""
    try:
        yield
    except (SourceError, LimitError):
        raise
    except KinematicsError as error:
        raise SourceError(line, str(error), part) from None


@dataclass(frozen=True)
class Symbolic:
    """A DH parameter that was written with symbols, such as `L1 + 0.2`. Its value is `constant` + sum(`terms`).

    `constant` is in metres or radians. `is_in_si` says whether a bare number among the terms is known to be so too.
    """

    constant: float
    terms: tuple[Expression, ...]
    is_in_si: bool


@dataclass(frozen=True)
class Source:
    """A robot, with what its file said besides the kinematics."""

    robot: Robot
    # The DH table or the URDF text that the robot came from.
    table: Table | None = None
    urdf: str | None = None
    warnings: list[str] = field(default_factory=list)
    # The file of a URDF, from which its meshes are found.
    path: Path | None = None
    # The DH parameters that hold symbols, by the index of the row and the name of the parameter.
    symbolic: dict[tuple[int, str], Symbolic] = field(default_factory=dict)
    # The value of each symbol, as text.
    values: dict[str, str] = field(default_factory=dict)
    # Where each setting and each symbol got its value.
    origins: list[Origin] = field(default_factory=list)
    # What the reader assumed, where that is too common for a warning. `rmc check` shows these.
    assumptions: list[str] = field(default_factory=list)


def _with_limits_in_order(table: Table, lines: Sequence[int]) -> tuple[Table, list[str]]:
    """Return the table with each lower limit first, and a warning for each row where it was not."""
    rows, warnings = [], []
    for row, line in zip(table.rows, lines):
        if row.limits[0] > row.limits[1]:
            consequence = "The robot will not load until the lower comes first"
            warnings.append(f"line {line}: joint {row.name!r} has reversed limits. {consequence}")
        rows.append(replace(row, limits=(min(row.limits), max(row.limits))))
    return replace(table, rows=tuple(rows)), warnings


def source_from_table(table: Table, lines: Sequence[int], options: Options, warnings: list[str]) -> Source:
    """Build a table's robot. `lines` has the line of each row, and then of each fixed frame."""
    if options.checking:
        table, of_limits = _with_limits_in_order(table, lines)
        warnings += of_limits
    try:
        return Source(robot_from_table(table, options.tip), table, warnings=warnings)
    except JointError as error:
        raise SourceError(lines[error.index], str(error)) from None
