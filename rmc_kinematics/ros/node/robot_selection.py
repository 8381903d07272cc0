"""Decide which robot the node's parameters select, and load it with the right options.

A robot comes from the parameter `robot`, which is a name or a file, or from `robot_description`, which is URDF text.
Two things make that more than a call of the loader:

- The loading options, such as `tip` and `length_unit`, are parameters too, and so they outlive the robot that they were
  set for. On a switch to another robot they are cleared, except those without which the new file cannot be read.
- The node writes its robot's URDF to `robot_description`. So `ros2 param dump` saves both parameters, and
  `ros2 param load` sets both again. That must change nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from ...errors import KinematicsError
from ...formats.options import OPTIONS, Options
from ...formats.remarks import OpenQuestions
from ...formats.source import Source
from ...formats.spelling import in_ros
from ...load import locate, read_description, read_source
from ...show.description import description
from ..parameters import Settings

# A function that reads one particular file or text with the given options.
_Read = Callable[[Options], Source]


@dataclass(frozen=True)
class RobotSelection:
    """The robot in use, and how it was loaded. With no robot, `options` and `identity` are still the last one's."""

    # The robot, with what else its file said. It is None while there is no robot.
    source: Source | None = None
    # The value of the parameter `robot`. It is empty if the robot was given as URDF text.
    name_or_file: str = ""
    # The loading options that were used, without the empty ones.
    options: Settings = field(default_factory=dict)
    # This tells a reload from a switch to another robot. It is the file's path, or the robot's name in the URDF text.
    identity: str = ""
    # A sentence for the user on what became of the last robot's options.
    remark: str = ""

    @property
    def parameter(self) -> str:
        """The name of the parameter that gave the robot."""
        return "robot" if self.name_or_file else "robot_description"

    def urdf(self, prefix: str) -> str:
        """Return the text for the topic `robot_description`."""
        return description(self.source, prefix) if self.source else ""

    def differs_in_options(self, settings: Settings) -> bool:
        """Return whether `settings` have other loading options than the robot was loaded with."""
        return any(settings[name] != self.options.get(name, "") for name in OPTIONS)

    def without_robot(self) -> "RobotSelection":
        return replace(self, source=None, name_or_file="", remark="")


def select_robot(current: RobotSelection, settings: Settings, changes: Settings) -> RobotSelection:
    """Return the selection after `changes`, which `settings` already include. It is `current` itself if that stays."""
    name_or_file, urdf = changes.get("robot"), changes.get("robot_description")
    if name_or_file:
        selection = _select_file(name_or_file, current, settings, changes)
        # A dump has both parameters, so they may come together if they agree.
        if urdf and not _is_same_urdf(urdf, selection.urdf(settings["frame_prefix"])):
            raise KinematicsError("give either `robot` or `robot_description`, not both")
        return selection
    if urdf:
        return _select_description(urdf, current, settings, changes)
    # Neither parameter got a robot. Emptying the one that gave the present robot unloads it.
    if current.source and current.parameter in changes:
        return current.without_robot()
    return current


def _select_file(name_or_file: str, current: RobotSelection, settings: Settings, changes: Settings) -> RobotSelection:
    path = str(locate(name_or_file).absolute())
    selection = _load(partial(read_source, name_or_file), path, current, settings, changes)
    return replace(selection, name_or_file=name_or_file)


def _select_description(urdf: str, current: RobotSelection, settings: Settings, changes: Settings) -> RobotSelection:
    if _restates_current_robot(urdf, current, settings, changes):
        return current
    # The robot's name decides which options apply, so the text is first read with none.
    no_options = Options(spell=in_ros)
    without_options = read_description(urdf, no_options)
    _refuse_second_prefix(current, without_options, settings["frame_prefix"])

    def read(options: Options) -> Source:
        if options == no_options:
            return without_options
        return read_description(urdf, options)

    return _load(read, without_options.robot.name, current, settings, changes)


def _is_same_urdf(one: str, other: str) -> bool:
    """Compare without regard to whitespace, because `ros2 param dump` and `load` fold newlines into spaces."""
    return one.split() == other.split()


def _restates_current_robot(urdf: str, current: RobotSelection, settings: Settings, changes: Settings) -> bool:
    """Return whether setting `robot_description` to this text leaves the robot as it is."""
    if current.name_or_file:
        # It is the URDF that the node wrote there itself, and `robot` is not being emptied.
        return "robot" not in changes and _is_same_urdf(urdf, current.urdf(settings["frame_prefix"]))
    if current.source:
        # It is the text that the robot was read from, and it would be read in the same way.
        return _is_same_urdf(urdf, current.source.urdf or "") and not current.differs_in_options(settings)
    return False


def _refuse_second_prefix(current: RobotSelection, offered: Source, prefix: str) -> None:
    """Refuse an edited or outdated copy of the node's own URDF, whose links have the prefix already."""
    if not (prefix and current.source):
        return
    if set(offered.robot.frames) == {prefix + frame for frame in current.source.robot.frames}:
        raise KinematicsError(
            f"the links of this robot_description have the frame_prefix {prefix} already, and would get it twice; "
            "empty frame_prefix first, or set `robot`"
        )


def _load(read: _Read, identity: str, current: RobotSelection, settings: Settings, changes: Settings) -> RobotSelection:
    """Read the robot with this `identity`, with those of the options in `settings` that are meant for it."""
    given = {name: settings[name] for name in OPTIONS if settings[name] != ""}
    is_first_robot = not current.identity
    is_reload = identity == current.identity
    if is_first_robot or is_reload:
        return RobotSelection(read(Options(**given, spell=in_ros)), options=given, identity=identity)

    # An option is `fresh` if it has been set since the last robot was loaded, and else `left_over` from that robot.
    fresh: Settings = {}
    left_over: Settings = {}
    for name, value in given.items():
        is_set_now = name in changes
        has_changed_since_last_load = value != current.options.get(name)
        if is_set_now or has_changed_since_last_load:
            fresh[name] = value
        else:
            left_over[name] = value
    source, kept = _read_with_needed_options(read, fresh, left_over)
    cleared = {name: value for name, value in left_over.items() if name not in kept}
    remark = _remark_on_options(fresh, kept, cleared)
    return RobotSelection(source, options={**fresh, **kept}, identity=identity, remark=remark)


def _read_with_needed_options(read: _Read, fresh: Settings, left_over: Settings) -> tuple[Source, Settings]:
    """Read with the `fresh` options, and try again with each `left_over` option that an error asks for.

    Return the robot, and the left-over options that it needed.
    """
    kept: Settings = {}
    while True:
        try:
            return read(Options(**fresh, **kept, spell=in_ros)), kept
        except KinematicsError as error:
            needed = [name for name in left_over if name not in kept and _asks_for(error, name)]
            if needed:
                kept.update({name: left_over[name] for name in needed})
            elif kept:
                raise KinematicsError(f"{error} (it was tried with the last robot's {_as_arguments(kept)})") from None
            else:
                raise


def _asks_for(error: KinematicsError, option: str) -> bool:
    """Return whether the error says that the file cannot be read without this option."""
    if isinstance(error, OpenQuestions):
        return error.asks_for(option)
    # The error of a xacro file that lacks an argument ends in advice such as `values:=...`.
    return f" {option}:=" in str(error)


def _as_arguments(options: Settings) -> str:
    """Write options as a ROS user types them: "convention:=standard length_unit:=mm"."""
    return " ".join(in_ros(name, str(value)) for name, value in options.items())


def _remark_on_options(fresh: Settings, kept: Settings, cleared: Settings) -> str:
    clauses = []
    if fresh:
        clauses.append(f"read with {_as_arguments(fresh)}")
    if kept:
        clauses.append(f"kept the last robot's options that this file needs too: {_as_arguments(kept)}")
    if cleared:
        clauses.append(f"cleared the last robot's options: {_as_arguments(cleared)}")
    return "; ".join(clauses)
