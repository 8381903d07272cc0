"""The `Document`, which is the common form of every kind of file: grids of cells, lines of text, and named lists.

`sources/` and `code/` build a document, and `reader.py` reads a robot from it. Line numbers count from 1, as an editor
shows them.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..formats.remarks import Doubt
from ..formats.source import LimitError
from ..formats.splitting import CellRow
from ..formats.symbols import Definition
from ..robot.tree import MAX_JOINTS

# These limits bound the time that a huge file takes. So do the constants in the other modules that say how many rows or
# characters a rule looks at. All are round numbers, well above what a DH table usually needs.
MAX_LINES = 20_000
MAX_GRIDS = 500
# Only this many cells of a row are searched for headings or numbers.
MAX_COLUMNS = 64
# Only this many characters of a line of text are read.
LONGEST_LINE = 2000

# The text of a cell whose spreadsheet formula was never calculated.
NO_STORED_VALUE = "=?"
# The `delimiter` of a grid that comes from an HTML table, and of one that comes from a LaTeX table.
HTML_DELIMITER = "<"
LATEX_DELIMITER = "&"


class Text(NamedTuple):
    """A line of text outside the grids. `number` is its line number.

    `level` is 0 for ordinary text, and 1, 2, ... for a heading, as with Markdown's #, ##, ...
    """

    number: int
    content: str
    level: int = 0


class Listing(NamedTuple):
    """A named list of values that is no part of the DH table, such as `joint_offsets: [0, -90, 0]`.

    It comes from a key of a data file, an array in code, or an unused column. `is_among_table_columns` is also
    True for a key beside the table's own keys.
    """

    line: int
    name: str
    entries: tuple[str, ...]
    is_among_table_columns: bool = False


class Statement(NamedTuple):
    """The value that a line of the file gives to a setting, such as `mm` for the length unit.

    `doubt` is empty if the statement certainly holds for the table. Otherwise it says why it may not.
    """

    value: str
    line: int
    doubt: str = ""


class PoseStep(NamedTuple):
    """An elementary transform in the pose of a base or a tool.

    `axis` is tx, ty or tz for a translation, and rx, ry or rz for a rotation. `amount` is arithmetic, such as `pi/2`.
    """

    axis: str
    amount: str


@dataclass
class Grid:
    """Rows of cells, of which one may be a header. Nothing is known yet of what they mean."""

    rows: list[CellRow]
    # The character between the cells, or "" for a spreadsheet, data or code. It tells how names are quoted and which
    # decimal mark is usual.
    delimiter: str = ""
    # The name that the file gives the grid, such as a caption, a sheet's name or a key.
    title: str = ""
    # The text that belongs to the grid. With None, `sections.py` takes it from the lines above and below the grid.
    text: list[Text] | None = None
    # Whether the grid is typeset as a matrix, as by LaTeX's `bmatrix`.
    is_matrix: bool = False
    # Warnings that arose while the grid was cut out of the file.
    doubts: list[Doubt] = field(default_factory=list)

    # Data files and scripts also give the named numbers and the named lists that stand around the grid.
    definitions: list[Definition] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)

    # Only scripts fill the remaining fields.
    # The settings that the code itself fixes, by their name: a `RevoluteMDH` link fixes the convention.
    statements: dict[str, Statement] = field(default_factory=dict)
    # The units that the script converts from, such as deg in `deg2rad(90)`. The cells hold the converted numbers, so a
    # comment that names such a unit does not hold for them.
    units_converted_from: frozenset[str] = frozenset()
    # A Robotics Toolbox robot is complete in itself, so no other list or sentence of the file can bear on it.
    is_toolbox_robot: bool = False
    # The script's lines, without comments and imports.
    code: list[Text] = field(default_factory=list)
    robot_name: str = ""
    # The poses of the base and of the tool, each as a product of steps from left to right.
    base: tuple[PoseStep, ...] = ()
    tool: tuple[PoseStep, ...] = ()

    @property
    def line(self) -> int:
        """The line number of the first row."""
        return self.rows[0].number


@dataclass
class Document:
    """The grids and the text of one file. Grids without rows are dropped.

    If `kind` is data or code, the text is only the file's comments. Those may be out of date, and define no symbols.
    """

    grids: list[Grid]
    text: list[Text]
    kind: Literal["prose", "data", "code"] = "prose"

    def __post_init__(self) -> None:
        self.grids = [grid for grid in self.grids if grid.rows]
        if len(self.grids) > MAX_GRIDS:
            raise LimitError(f"it has more than {MAX_GRIDS} tables")
        # One line of the file may count twice: as a row of a grid, and as text.
        if sum(len(grid.rows) for grid in self.grids) + len(self.text) > 2 * MAX_LINES:
            raise LimitError(f"it has more than {MAX_LINES} lines")


def check_lines(text: str) -> None:
    """Refuse a file that has too many lines."""
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"it has more than {MAX_LINES} lines")


def check_row_count(rows: list[CellRow]) -> None:
    """Refuse a table that has more rows than a robot may have joints."""
    if len(rows) > MAX_JOINTS:
        raise LimitError(f"the table has more than {MAX_JOINTS} rows", rows[MAX_JOINTS].number)
