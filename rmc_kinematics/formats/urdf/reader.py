"""Load a robot from the text of a URDF or of a xacro file."""

from dataclasses import replace
from pathlib import Path

from ...errors import KinematicsError, listed
from ...robot.model import Robot
from ...robot.tree import JointError, Tree
from ..files import check_size
from ..options import Options
from ..source import Source, SourceError
from .elements import MAX_SIZE, Element, parse
from .joints import read_tree
from .tip import guess_tip
from .xacro_expansion import expand


def _read_plain(text: str, root: Element, options: Options, path: Path | None) -> Source:
    """Read a URDF as it stands, ignoring any xacro tags. `root` is the parsed `text`."""
    warnings: list[str] = []
    if options.values:
        warnings.append(f"a plain URDF has no arguments, so these values were not used: {listed(options.values)}")
    joints, lines, roots = read_tree(root, warnings)
    name = root.attributes.get("name", "").strip() or "robot"
    try:
        if options.tip:
            tip, tip_warning = options.tip, ""
        else:
            tip, tip_warning = guess_tip(Tree(joints, roots), options.spell)
        robot = Robot(name, joints, roots, tip, tip_warning=tip_warning)
    except JointError as error:
        raise SourceError(lines[error.index], str(error)) from None
    if tip_warning:
        warnings.append(tip_warning)
    options.confirm_types(robot.joint_types)
    return Source(robot, urdf=text, warnings=warnings, path=path)


def _read_xacro(text: str, root: Element, options: Options, path: Path) -> Source:
    expanded, warnings = expand(path, text, root, options)
    try:
        source = read_urdf(expanded, replace(options, values=None))
    except SourceError as error:
        raise KinematicsError(f"in the URDF that xacro made of it, {error}") from None
    return replace(source, warnings=warnings + source.warnings, path=path)


def _read_with_leftover_xacro(text: str, root: Element, xacro_line: int, options: Options, path: Path | None) -> Source:
    """Expand the xacro tags of a URDF if possible. Otherwise ignore them with a warning, as urdfdom ignores them."""
    warning = f"line {xacro_line}: xacro's tags were ignored, as urdfdom ignores them, so what they add is missing"
    failure: KinematicsError = SourceError(xacro_line, "this is xacro; expand it first, or give its file as `robot`")
    if path:
        try:
            return _read_xacro(text, root, options, path)
        except KinematicsError as error:
            failure = error
            warning += f" ({error})"
    try:
        source = _read_plain(text, root, options, path)
    except KinematicsError:
        # The file needs its macros, so the user should hear why they were not expanded.
        raise failure from None
    return replace(source, warnings=[warning, *source.warnings])


def read_urdf(text: str, options: Options, path: Path | None = None) -> Source:
    """Return the robot of a URDF. xacro is expanded only for a file at `path`, since includes are relative to that."""
    check_size(len(text), MAX_SIZE)
    options.confirm("length_unit", "m")
    options.confirm("angle_unit", "rad")
    options.refuse_table_options("a URDF")
    root, xacro_line = parse(text)
    has_xacro_arguments = bool(xacro_line and options.values)
    if path and (path.suffix.lower() == ".xacro" or has_xacro_arguments):
        return _read_xacro(text, root, options, path)
    if xacro_line:
        return _read_with_leftover_xacro(text, root, xacro_line, options, path)
    return _read_plain(text, root, options, path)
