"""A robot's kinematics as SymPy matrices. SymPy is imported on first use."""

from typing import Any

from .errors import KinematicsError, require_extra, unknown
from .formats.options import OPTIONS, Options
from .formats.source import Source
from .load import PathLike, issue_warnings, read_source
from .robot.model import Robot, table_of


def _matrix(
    source: PathLike | Robot, frame: str | int | None, relative_to: str | int | None, what: str, given: dict[str, Any]
) -> tuple[Any, list[str]]:
    """Return the matrix `what`, which is "fk" or "jacobian", and the file's warnings. `given` are loading options."""
    require_extra("sympy", "formulas", "a symbolic matrix")
    from .show.formulas.sheet import derive_formulas

    for name in given:
        if name not in OPTIONS:
            raise KinematicsError(unknown("option", name, OPTIONS))
    options = Options(**given, symbolic=True)
    if isinstance(source, Robot):
        if given:
            raise KinematicsError("the options for loading go with a name or a file, not with a Robot")
        loaded = Source(source, table_of(source))
    else:
        loaded = read_source(source, options)
    sheet = derive_formulas(loaded, options, frame, relative_to, [what])
    return sheet.matrices[0].matrix, loaded.warnings


def symbolic_fk(
    source: PathLike | Robot, frame: str | int | None = None, relative_to: str | int | None = None, **options: Any
) -> Any:
    """The pose of `frame` in `relative_to` as a 4x4 SymPy matrix, in metres and radians, like `Robot.fk`.

    The joints are the symbols q1, q2 and so on. A table's own symbols stay symbols, unless the option `values` sets
    them. Its frames can also be given by number.
    `source` and the `options` are those of `load_robot`.
    """
    matrix, warnings = _matrix(source, frame, relative_to, "fk", options)
    issue_warnings(warnings)
    return matrix


def symbolic_jacobian(source: PathLike | Robot, frame: str | int | None = None, **options: Any) -> Any:
    """The geometric Jacobian of `frame` as a 6 x n SymPy matrix, like `Robot.jacobian`. See `symbolic_fk`."""
    matrix, warnings = _matrix(source, frame, None, "jacobian", options)
    issue_warnings(warnings)
    return matrix
