"""What every kind of file is turned into: grids of cells, lines of text, and named lists."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..formats.remarks import Doubt
from ..formats.source import LimitError
from ..formats.splitting import Line
from ..formats.symbols import Definition
from ..robot.tree import MAX_JOINTS

MAX_LINES = 20_000
MAX_COLUMNS = 64
MAX_GRIDS = 500
# Only this much of a line of text is read.
LONGEST_LINE = 2000
# Stands for a spreadsheet formula that was never calculated.
NO_STORED_VALUE = "=?"


class Text(NamedTuple):
    """A line that is not in a grid. `level` is 1 or more if it is a heading, as with Markdown's #, ##, ..."""

    number: int
    words: str
    level: int = 0


class Listing(NamedTuple):
    """Named values that are no part of the DH table: a key of a data file, an array in code, or another column.

    It `is_beside` the table if it stands among the table's own columns or keys.
    """

    line: int
    name: str
    entries: tuple[str, ...]
    is_beside: bool = False


class Statement(NamedTuple):
    """The value that a line gives to a setting. `doubt` says why it may not hold for the table, if it may not."""

    value: str
    line: int
    doubt: str = ""


class PoseStep(NamedTuple):
    """One step of a base's or a tool's pose: `axis` is tx, ty, tz, rx, ry or rz, and `amount` is arithmetic."""

    axis: str
    amount: str


@dataclass
class Grid:
    """Rows of cells, of which one may be a header. Nothing is known yet of what they mean."""

    rows: list[Line]
    # What stood between the cells, if they were typed. It tells how names are quoted and which decimal mark is usual.
    delimiter: str = ""
    # The name that the file gives it, such as a caption, a sheet's name or a key.
    title: str = ""
    # Its own text, if the lines around it are not that.
    text: list[Text] | None = None
    # Whether it is set as a mathematical matrix.
    is_matrix: bool = False
    # What data or code has around it.
    definitions: list[Definition] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # What only code gives. `units_converted_from` are units that the script's arithmetic may have left behind.
    statements: dict[str, Statement] = field(default_factory=dict)
    units_converted_from: frozenset[str] = frozenset()
    # A Toolbox robot is complete in itself, so no other list or sentence of the file can bear on it.
    is_toolbox_robot: bool = False
    code: list[Text] = field(default_factory=list)
    robot_name: str = ""
    base: tuple[PoseStep, ...] = ()
    tool: tuple[PoseStep, ...] = ()

    @property
    def line(self) -> int:
        return self.rows[0].number


@dataclass
class Document:
    """In data and code the text is only comments, which may be out of date and define no symbols."""

    grids: list[Grid]
    text: list[Text]
    kind: Literal["prose", "data", "code"] = "prose"

    def __post_init__(self) -> None:
        self.grids = [grid for grid in self.grids if grid.rows]
        if len(self.grids) > MAX_GRIDS:
            raise LimitError(f"it has more than {MAX_GRIDS} tables")
        if sum(len(grid.rows) for grid in self.grids) + len(self.text) > 2 * MAX_LINES:
            raise LimitError(f"it has more than {MAX_LINES} lines")


def check_lines(text: str) -> None:
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"it has more than {MAX_LINES} lines")


def check_rows(rows: list[Line]) -> None:
    if len(rows) > MAX_JOINTS:
        raise LimitError(f"the table has more than {MAX_JOINTS} rows", rows[MAX_JOINTS].number)
