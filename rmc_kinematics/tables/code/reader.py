"""Turn a MATLAB or Python file into a `Document`, with a grid for each robot in it and its comments as the text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import KinematicsError
from ...formats.remarks import Doubt
from ...formats.source import LimitError, SourceError
from ..document import Document, Grid, Text, check_lines
from ..sources.comments import hash_comments
from .array_grids import array_grids
from .matlab.statements import follow_matlab
from .matlab.tokens import tokens_of
from .python.statements import follow_python
from .script import Script
from .toolbox_grids import toolbox_grids
from .values import Unknown

# This line saves the links of a SerialLink called `robot` as CSV. It writes 0 for a revolute joint's theta and for a
# prismatic joint's d, which the Toolbox ignores and may leave empty.
MATLAB_LINE = (
    "f = fopen('arm.csv', 'w'); fprintf(f, 'sigma,a,alpha [rad],d,theta [rad],offset,sign\\n'); "
    "for k = 1:robot.n, x = robot.links(k); p = x.isprismatic; fprintf(f, '%d,%.15g,%.15g,%.15g,%.15g,%.15g,%d\\n', "
    "p, x.a, x.alpha, ~p*sum(x.d), p*sum(x.theta), x.offset, 1-2*x.flip); end; fclose(f);"
)
# A refusal tells the user how to load the script's result instead. Each text continues "Run the script, ".
_ADVICE_WITH_TOOLBOX = {
    "matlab": f"save its links (not its base, tool or limits) by this line, and load arm.csv:\n  {MATLAB_LINE}",
    "python": "and give its robot to rk.robot_from_toolbox(robot).",
}
_ADVICE_WITH_ARRAYS = {
    "matlab": "save its table by writematrix(dh, 'arm.csv'), and load arm.csv.",
    "python": "and give its arrays to rk.robot_from_dh(a=..., alpha=..., d=..., convention=...).",
}
_NOTHING_FOUND = (
    "no DH table was found: it reads a matrix whose name has DH in it, arrays called a, alpha and d, or Toolbox links"
)
# A script may use the Toolbox without making a link, by loading a model such as `mdl_puma560`.
_MENTIONS_TOOLBOX = re.compile(r"roboticstoolbox|\bmdl_")
_COMMENT_OR_IMPORT = re.compile(r"[#%]|import |from ")
_MOST_FAILURES_REPORTED = 3


@contextmanager
def _refusing_deep_recursion() -> Iterator[None]:
    try:
        yield
    except (RecursionError, MemoryError):
        raise LimitError("it is nested more deeply than Python's stack allows") from None


def _without_repeats(grids: list[Grid]) -> list[Grid]:
    """Merge equal grids. A function that is called twice makes its robot twice, and a table may have several names."""
    kept: dict[object, Grid] = {}
    for grid in grids:
        cells = tuple(tuple(row.cells) for row in grid.rows)
        # Toolbox robots that are made on different lines stay separate, even with the same numbers.
        line = grid.line if grid.is_toolbox_robot else 0
        identity = (cells, grid.base, grid.tool, grid.statements.get("convention"), line)
        first = kept.setdefault(identity, grid)
        first.doubts += [doubt for doubt in grid.doubts if doubt not in first.doubts]
    return list(kept.values())


def _refusal(failures: list[Unknown], language: str, uses_toolbox: bool) -> KinematicsError:
    """Return the error for a script in which no robot can be read."""
    advice_by_language = _ADVICE_WITH_TOOLBOX if uses_toolbox else _ADVICE_WITH_ARRAYS
    advice = f"Run the script, {advice_by_language[language]}"
    if not failures:
        return KinematicsError(f"{_NOTHING_FOUND}.\n{advice}")
    return SourceError(failures[0].line, f"{failures[0].what} cannot be read without running the file.\n{advice}")


def _lines_of_code(text: str) -> list[Text]:
    lines = (Text(number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.content and not _COMMENT_OR_IMPORT.match(line.content)]


def _document(script: Script, language: str, text: str, comments: list[Text]) -> Document:
    """Collect the robots of an interpreted script. Plain arrays count only if it makes no Toolbox links or robots."""
    grids, failures = toolbox_grids(script)
    uses_toolbox = bool(grids or failures)
    if not uses_toolbox:
        grids, failures = array_grids(script)
    if not grids:
        raise _refusal(failures, language, uses_toolbox or bool(_MENTIONS_TOOLBOX.search(text)))

    code = _lines_of_code(text)
    grids = _without_repeats(grids)
    for grid in grids:
        grid.text, grid.code = [], code
        defined = {definition.name for definition in grid.definitions}
        grid.definitions += [definition for name, definition in script.definitions.items() if name not in defined]
        for failure in failures[:_MOST_FAILURES_REPORTED]:
            passed_over = f"another robot in the file was passed over, since {failure.what} needs the file to be run"
            grid.doubts.append(Doubt(failure.line, passed_over))
    return Document(grids, comments, "code")


def read_matlab(text: str) -> Document:
    """Return the robots of a MATLAB or Octave file, or refuse it if none can be read without running it."""
    check_lines(text)
    tokens = tokens_of(text)
    comments = [Text(token.line, token.text.lstrip("%# ")) for token in tokens if token.kind == "comment"]
    with _refusing_deep_recursion():
        return _document(follow_matlab(tokens), "matlab", text, comments)


def read_python(text: str) -> Document:
    """Return the robots of a Python file, or refuse it if none can be read without running it."""
    check_lines(text)
    with _refusing_deep_recursion():
        return _document(follow_python(text), "python", text, hash_comments(text))
