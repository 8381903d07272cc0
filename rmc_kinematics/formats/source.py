"""What every reader returns, and how it places an error."""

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
    """A fault at one line of a file, and perhaps in one named part of it. The loader adds the file's name."""

    def __init__(self, line: int, cause: str, part: str = "") -> None:
        super().__init__(f"line {line}{', ' + part if part else ''}: {cause}")
        self.line = line


class LimitError(KinematicsError):
    """A file that is too large in some way. No other reading of it is tried."""

    def __init__(self, excess: str, line: int = 0) -> None:
        super().__init__(f"{f'line {line}: ' if line else ''}{excess}, which is the limit")


@contextmanager
def at(line: int, part: str = "") -> Iterator[None]:
    """Place the errors of a block at a line, unless they have a place already."""
    try:
        yield
    except (SourceError, LimitError):
        raise
    except KinematicsError as error:
        raise SourceError(line, str(error), part) from None


@dataclass(frozen=True)
class Symbolic:
    """A DH value that was written with symbols: `constant`, in metres or radians, plus `terms`.

    `is_in_si` says whether a bare number among the terms is known to be in metres or radians too.
    """

    constant: float
    terms: tuple[Expression, ...]
    is_in_si: bool


@dataclass(frozen=True)
class Source:
    """A robot, with the table or the URDF text that it came from. `path` is that of a URDF's file.

    `symbolic` has the table's values that hold symbols, by the index of the row and the name of the parameter.
    `values` has the value that each symbol was given, as text. `origins` says where each setting and symbol came from.
    `assumptions` are those too usual for a warning.
    """

    robot: Robot
    table: Table | None = None
    urdf: str | None = None
    warnings: list[str] = field(default_factory=list)
    path: Path | None = None
    symbolic: dict[tuple[int, str], Symbolic] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    origins: list[Origin] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


def source_from_table(table: Table, lines: Sequence[int], options: Options, warnings: list[str]) -> Source:
    """Build a table's robot. `lines` has the line of each row, and then of each fixed frame."""
    if options.checking:
        warnings += [
            f"line {line}: joint {row.name!r} has reversed limits. The robot will not load until the lower comes first"
            for row, line in zip(table.rows, lines)
            if row.limits[0] > row.limits[1]
        ]
        table = replace(
            table, rows=tuple(replace(row, limits=(min(row.limits), max(row.limits))) for row in table.rows)
        )
    try:
        return Source(robot_from_table(table, options.tip), table, warnings=warnings)
    except JointError as error:
        raise SourceError(lines[error.index], str(error)) from None
