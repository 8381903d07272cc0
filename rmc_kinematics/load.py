"""Loading a robot by its name or from a file of any format. This module picks the reader for a file.

A reader returns a `Source`: the `Robot`, with the DH table or URDF text that it came from, and any warnings.
`tables` takes as long to import as all the rest of the package, so it is imported only where a file needs it.
"""

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .errors import KinematicsError, KinematicsWarning, listed, quoted, unknown
from .formats.files import MEGABYTE, decode, read_bytes, tidy_text
from .formats.options import Options, Values
from .formats.remarks import OpenQuestions
from .formats.robot_file import nodes
from .formats.robot_file.reader import is_robot_file, read_robot_file
from .formats.source import LimitError, Source
from .formats.urdf.elements import MAX_SIZE as MAX_URDF_SIZE
from .formats.urdf.reader import read_urdf
from .resources import share_folder
from .robot.model import Robot, tree_of

PathLike = str | os.PathLike[str]

MAX_TEXT_SIZE = MEGABYTE
# The format of each ending. Any other ending is "text": a document that has a table somewhere in it.
FORMATS = {
    **dict.fromkeys((".yaml", ".yml", ".json"), "data"),
    ".xlsx": "spreadsheet",
    **dict.fromkeys((".m", ".py"), "code"),
    **dict.fromkeys((".urdf", ".xacro", ".xml"), "urdf"),
}


def shipped_robots() -> list[str]:
    """Return the names that `load_robot` takes in place of a file."""
    return sorted(path.stem for path in (share_folder() / "config" / "robots").glob("*.yaml"))


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise KinematicsError(f"{quoted(path)} is not a robot's name or a path")
    return Path(os.path.expanduser(path))


def format_of(path: Path) -> str:
    return FORMATS.get(path.suffix.lower(), "text")


def locate(name_or_path: PathLike) -> Path:
    """Return the file of a shipped robot, or the given path."""
    path = as_path(name_or_path)
    if isinstance(name_or_path, str) and name_or_path.lower() in shipped_robots():
        return share_folder() / "config" / "robots" / f"{name_or_path.lower()}.yaml"
    is_bare_name = not path.suffix and len(path.parts) < 2
    if is_bare_name and not os.path.isfile(path):
        raise KinematicsError(unknown("robot", str(name_or_path), shipped_robots()) + ", or give a file")
    return path


def _name_of(path: Path) -> str:
    """Return the name for a robot whose file gives it none."""
    return "".join(filter(str.isprintable, path.stem)).strip() or "robot"


def _read_yaml_or_json(text: str, path: Path, options: Options) -> Source:
    """Read our own robot file, or else look for a DH table in somebody else's data."""
    root = nodes.parse(nodes.json_as_yaml(text) if path.suffix.lower() == ".json" else text)
    if is_robot_file(root):
        return read_robot_file(root, _name_of(path), options)
    from . import tables

    document = tables.read_data(root, text)
    holds_a_table = bool(document.grids)
    if not holds_a_table and any(key.scalar == "joints" for key, _ in root.pairs()):
        # It was meant as a robot file, so that reader says best what is wrong with it.
        return read_robot_file(root, _name_of(path), options)
    return tables.read_document(document, _name_of(path), options)


def read_text(text: str, path: Path, options: Options) -> Source:
    """Read the text of a file, whose name says which of the `FORMATS` it is in."""
    if format_of(path) == "urdf":
        return read_urdf(text, options, path)
    if format_of(path) == "data":
        return _read_yaml_or_json(text, path, options)
    from . import tables

    suffix = path.suffix.lower()
    if suffix == ".m":
        document = tables.read_matlab(text)
    elif suffix == ".py":
        document = tables.read_python(text)
    else:
        document = tables.read_text_file(text, suffix)
    return tables.read_document(document, _name_of(path), options)


def _progress_before(error: KinematicsError) -> float:
    """Rank how far a reading got before its error, as a line number."""
    if not isinstance(error, OpenQuestions):
        return getattr(error, "line", 0)
    if error.asks_for("columns"):
        # A table was found, but its header was not understood. That ranks between no line at all and line 1.
        return 0.5
    # The whole table was read, and only settings are missing.
    return math.inf


def _warn_of_guessed_names(source: Source, code_page: str) -> None:
    names = [*source.robot.frames, *tree_of(source.robot).by_name]
    if doubtful := [name for name in names if not name.isascii()]:
        source.warnings.append(f"it is not UTF-8, so these names were read as {code_page}: {listed(doubtful)}")


def _read_file(path: Path, options: Options) -> Source:
    """Read a file. One that is not in Unicode is read in the first legacy code page under which it makes sense."""
    file_format = format_of(path)
    data = read_bytes(path, MAX_URDF_SIZE if file_format in ("urdf", "spreadsheet") else MAX_TEXT_SIZE)
    if file_format == "spreadsheet":
        from . import tables

        return tables.read_document(tables.read_spreadsheet(data), _name_of(path), options)
    errors = []
    # A file whose encoding is known has one text, and no code page.
    for code_page, text in decode(data).items():
        try:
            source = read_text(text, path, options)
        except KinematicsError as error:
            errors.append(error)
            # Another code page can help only with the signs and words of a document, and not with its size.
            if file_format != "text" or isinstance(error, LimitError):
                break
        else:
            if code_page:
                _warn_of_guessed_names(source, code_page)
            return source
    # The code page that got furthest is most likely the right one.
    raise max(errors, key=_progress_before)


def read_source(name_or_path: PathLike, options: Options) -> Source:
    """Read a shipped robot or a file. Errors and warnings start with the file's name."""
    path = locate(name_or_path)
    try:
        source = _read_file(path, options)
    except OpenQuestions as error:
        raise OpenQuestions(error.questions, error.hints, error.spell, str(path)) from None
    except KinematicsError as error:
        raise KinematicsError(f"{path}: {error}") from None
    return replace(source, warnings=[f"{path}: {warning}" for warning in source.warnings])


def read_description(urdf: str, options: Options) -> Source:
    """Read the URDF text of a `robot_description`."""
    try:
        return replace(read_urdf(tidy_text(urdf), options), urdf=urdf)
    except KinematicsError as error:
        raise KinematicsError(f"robot_description: {error}") from None


def issue_warnings(messages: list[str]) -> None:
    """Issue Python warnings, which point at the line that called our public function."""
    for message in messages:
        warnings.warn(message, KinematicsWarning, stacklevel=3)


def load_robot(
    name_or_path: PathLike,
    convention: str | None = None,
    length_unit: str | None = None,
    angle_unit: str | None = None,
    tip: str | None = None,
    *,
    values: Values | None = None,
    types: str | Sequence[str] | None = None,
    table: int | str | None = None,
    columns: str | Sequence[str] | None = None,
) -> Robot:
    """A shipped robot, or the one in a file: a robot file, a DH table, a Robotics Toolbox script, URDF or xacro.

    `tip` names the frame that `fk`, `jacobian` and `ik` use by default. `values` sets a table's symbols or a xacro
    file's arguments, and overrides the file's own.

    The other options are for a table that leaves something open, or says it in two ways. The error then says which
    are needed. An option that contradicts the file is refused.

        convention                "modified" or "standard"
        length_unit, angle_unit   "m", "cm", "mm" or "in", and "deg" or "rad"
        types                     each row's joint: "RRPF" is revolute, revolute, prismatic and fixed
        table                     which of the file's tables, by its number or a word of its heading
        columns                   the columns of a table with no header, such as "theta d a alpha"
    """
    options = Options(convention, length_unit, angle_unit, tip, values, types, table, columns)
    source = read_source(name_or_path, options)
    issue_warnings(source.warnings)
    return source.robot
