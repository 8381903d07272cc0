"""Build a launch description that works alone, and is also safe to include in someone else's launch, the "parent".

`launch` keeps the arguments of all files in one dictionary, the "launch configurations", and one error ends everything.
So when a file of ours is included, it logs its errors and leaves the rest running, and it puts the arguments back as it
found them. Start at `launch_description`, at the end.
"""

import atexit
import inspect
import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    PopLaunchConfigurations,
    PushLaunchConfigurations,
    Shutdown,
)
from launch.logging import get_logger
from launch_ros.actions import Node

from ...errors import KinematicsError, quoted
from .parameter_file import ROBOT_SOURCES

# The default and the description of each launch argument, by its name.
ArgumentDeclarations = dict[str, tuple[str, str]]

_TRUE_WORDS = ("true", "1", "yes", "on")
_FALSE_WORDS = ("false", "0", "no", "off")


def _log_and_go_on(error: Exception) -> None:
    get_logger("rmc_kinematics").error(f"{error}. The rest of the launch goes on")


class _IncludedNode(Node):
    """A node whose failure to start, as when its package is missing, does not end the parent's launch."""

    def execute(self, context: LaunchContext) -> Any:
        try:
            return super().execute(context)
        except Exception as error:
            _log_and_go_on(error)
            return None


@dataclass
class Invocation:
    """One use of a launch file of ours. A parent may include the same file several times, as for two arms."""

    # The text of each of the file's launch arguments.
    arguments: dict[str, str]
    # All launch configurations at that moment. They include the namespace and the remappings that a parent has pushed.
    configurations: dict[str, Any]
    is_included: bool

    def flag(self, name: str, default: bool) -> bool:
        """Read a launch argument as true or false. `default` is for an empty one."""
        word = self.arguments[name].strip().lower()
        if not word:
            return default
        if word in _TRUE_WORDS:
            return True
        if word in _FALSE_WORDS:
            return False
        raise KinematicsError(f"the launch argument {name} must be true or false, not {quoted(self.arguments[name])}")

    @property
    def namespace(self) -> str:
        """The absolute namespace of our nodes, from the argument `namespace` and the one that a parent has pushed."""
        own = self.arguments["namespace"]
        pushed = (self.configurations.get("ros_namespace") or "").strip("/")
        if own.startswith("/"):  # "/left" in /cell is /left.
            return own
        # A parent often pushes its own argument `namespace`, which then reaches us too. "cell" in /cell stays /cell.
        is_already_pushed = f"/{own.strip('/')}/" in f"/{pushed}/"
        if is_already_pushed:
            return f"/{pushed}"
        # "left" in /cell is /cell/left.
        return "/" + f"{pushed}/{own}".strip("/")

    def node(self, package: str, executable: str, *, is_required: bool = False, **options: Any) -> Node:
        """Return the action that starts a node in our namespace, on our joint states and with our `use_sim_time`.

        The launch ends when a required node does, unless it is a parent's launch. `options` are those of `Node`.
        """
        joint_states = ("joint_states", self.arguments["joint_states_topic"])
        options["remappings"] = [joint_states, *options.get("remappings", ())]
        if self.flag("use_sim_time", default=False):
            options["parameters"] = [*options.get("parameters", ()), {"use_sim_time": True}]
        if is_required and not self.is_included:
            options["on_exit"] = Shutdown()
        node_class = _IncludedNode if self.is_included else Node
        namespace = self.namespace if self.arguments["namespace"] else None
        return node_class(package=package, executable=executable, namespace=namespace, **options)

    def guarded(self, make_actions: Callable[[], list[Any]]) -> list[Any]:
        """Return `make_actions()`. In a parent's launch, an error in it is logged and gives no actions."""
        try:
            return make_actions()
        except Exception as error:
            if not self.is_included:
                raise
            _log_and_go_on(error)
            return []

    def deferred(self, make_actions: Callable[[], list[Any]]) -> Callable[[LaunchContext], list[Any]]:
        """Wrap `make_actions` for a timer or an event handler to call later.

        By then the parent's scope has ended, and with it its namespace and remappings. So the actions run in a new
        scope with the configurations of this invocation.
        """

        def restore_configurations(context: LaunchContext) -> None:
            context.launch_configurations.update(self.configurations)

        def actions_in_scope(context: LaunchContext) -> list[Any]:
            if context.is_shutdown:
                return []
            return [
                PushLaunchConfigurations(),
                OpaqueFunction(function=restore_configurations),
                *self.guarded(make_actions),
                PopLaunchConfigurations(),
            ]

        return actions_in_scope


def scratch_file(name: str, text: str) -> Path:
    """Write a temporary file that lasts as long as the launch, and return its path."""
    folder = Path(tempfile.mkdtemp(prefix="rmc-launch-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def _arguments_of_parent() -> dict[str, Any]:
    """Return the launch's arguments as they are before the include sets ours.

    An include loads our file first and sets its arguments afterwards, but it does not hand us its context. So this
    looks for the context in the call stack. There may be none when the file is only inspected.
    """
    frame = inspect.currentframe()
    while frame is not None:
        context = frame.f_locals.get("context")
        if isinstance(context, LaunchContext):
            return dict(context.launch_configurations)
        frame = frame.f_back
    return {}


def _is_top_level_file(context: LaunchContext, path: str) -> bool:
    """Return whether the file at `path` is the one that was given to `ros2 launch`.

    That command starts a launch whose only content is an include of the file.
    """
    # The event that is being handled is the one that included the launch's whole description.
    event = getattr(context.locals, "event", None)
    top_level = getattr(event, "launch_description", None)
    if top_level is None or len(top_level.entities) != 1:
        return False
    (entity,) = top_level.entities
    if not isinstance(entity, IncludeLaunchDescription):
        return False
    return os.path.realpath(entity.launch_description_source.location) == os.path.realpath(path)


def _without_inherited_robot(arguments: dict[str, str], parent_arguments: dict[str, Any]) -> dict[str, str]:
    """Empty each argument that gives a robot but is only inherited from the parent, as long as another gives one too.

    A parent may have a `robot_description` for its own purposes, and include us with `robot:=panda`. An argument counts
    as inherited if it equals the parent's. If all are inherited, the last in the order below stays.
    """
    arguments = dict(arguments)
    for name in ("robot_description", "robot", "description_topic"):
        another_gives_a_robot = any(arguments[other] for other in ROBOT_SOURCES if other != name)
        is_inherited = arguments[name] == parent_arguments.get(name)
        if another_gives_a_robot and is_inherited:
            arguments[name] = ""
    return arguments


def launch_description(
    path: str, declarations: ArgumentDeclarations, make_actions: Callable[[Invocation], list[Any]]
) -> LaunchDescription:
    """Return the description of the launch file at `path`, which declares these arguments and starts these actions."""
    parent_arguments = _arguments_of_parent()

    def start(context: LaunchContext) -> list[Any]:
        arguments = {name: context.launch_configurations[name] for name in declarations}
        invocation = Invocation(
            arguments=_without_inherited_robot(arguments, parent_arguments),
            configurations=dict(context.launch_configurations),
            is_included=not _is_top_level_file(context, path),
        )
        return invocation.guarded(lambda: make_actions(invocation))

    def restore_arguments(context: LaunchContext) -> None:
        for name in declarations:
            context.launch_configurations.pop(name, None)
            if name in parent_arguments:
                context.launch_configurations[name] = parent_arguments[name]

    declare = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in declarations.items()
    ]
    return LaunchDescription([*declare, OpaqueFunction(function=start), OpaqueFunction(function=restore_arguments)])
