"""Build what view.launch.py starts: the `rmc_kinematics` node, RViz with its markers, and a source of motion.

RViz's layout is fitted to the robot, so the robot must be known before RViz starts. If it comes from a topic, the node
`first_description` runs first, and the rest starts when that has saved the URDF and ended.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from launch.actions import OpaqueFunction, RegisterEventHandler, TimerAction
from launch.event_handlers import OnProcessExit, OnProcessIO
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ...errors import KinematicsError, unknown
from ...formats.files import write_whole
from ...formats.options import OPTIONS, Options
from ...formats.source import Source
from ...formats.spelling import in_ros
from ...load import as_path, read_description, read_source
from ...show.description import slider_description
from ..view.rviz import kept_layout, rviz_configuration, view_frame
from .inclusion import ArgumentDeclarations, Invocation, scratch_file
from .kinematics import NODE_ARGUMENTS, kinematics_node, node_settings, read_parameter_file
from .parameter_file import Sections

_MOTIONS = ("demo", "sliders", "none")
VIEW_ARGUMENTS: ArgumentDeclarations = {
    **NODE_ARGUMENTS,
    "robot": ("", "a shipped robot's name, or a file; by default the robot that is running, or else panda"),
    "motion": ("", "what moves the joints: demo, sliders or none; by default demo, or none for a running robot"),
    "rviz": ("true", "false, to leave RViz out"),
    "rviz_config": ("", "your own RViz layout, which RViz saves to; a file that is not there yet starts as ours"),
}
# RViz logs this line a moment before its window opens. The sliders start a little after it, or at a deadline.
_RVIZ_LINE_BEFORE_OPENING = b"OpenGl version"
_SECONDS_FOR_RVIZ_TO_OPEN = 1.5
_LONGEST_WAIT_FOR_RVIZ = 10.0


def view_actions(invocation: Invocation) -> list[Any]:
    """Return all that view.launch.py starts, which depends on where the robot comes from."""
    view = _ViewSetup(invocation, read_parameter_file(invocation))
    if view.followed_topic:
        return _show_followed_robot(view)
    if view.settings.get("robot") or view.settings.get("robot_description"):
        return _show_given_robot(view)
    # No robot was given. Unless the user says otherwise, whoever publishes TF is taken to publish the description too.
    publishes_tf = view.settings.get("publish_tf", True)
    if view.settings.get("publish_description", publishes_tf):
        return _show_running_robot_or_panda(view)
    # The user has left TF or the description to another node, so there is a robot, even if it has not started yet.
    return _show_followed_robot(view.with_arguments(description_topic="robot_description"))


class _ViewSetup:
    """Builds the actions of the view for one set of launch arguments. `sections` are those of the parameter file."""

    def __init__(self, invocation: Invocation, sections: Sections) -> None:
        self.invocation = invocation
        self._sections = sections
        self.settings = node_settings(invocation, sections)
        self.followed_topic = str(self.settings.get("description_topic", ""))
        self.options = Options.from_settings({**dict.fromkeys(OPTIONS, ""), **self.settings}, in_ros)
        self._has_rviz = invocation.flag("rviz", default=True)
        self._prefix = str(self.settings.get("frame_prefix", ""))
        default_motion = "none" if self.followed_topic else "demo"
        self._motion = invocation.arguments["motion"] or default_motion
        if self._motion not in _MOTIONS:
            raise KinematicsError(unknown("motion", self._motion, _MOTIONS))
        # RViz's fixed frame is one that we add to TF, unless TF is left to another node.
        publishes_tf = self.settings.get("publish_tf", not self.followed_topic)
        self._view_frame = view_frame(self._prefix, invocation.namespace) if publishes_tf else ""

    def with_arguments(self, **arguments: str) -> "_ViewSetup":
        """Return the setup that the user would have got by also giving these launch arguments."""
        invocation = replace(self.invocation, arguments={**self.invocation.arguments, **arguments})
        return _ViewSetup(invocation, self._sections)

    def kinematics_node(self) -> Node:
        return kinematics_node(self.invocation, self._sections)

    def node_on_description(self, package: str, executable: str, **options: Any) -> Node:
        """Return a node that reads the robot from `robot_description`, or from the followed topic if there is one."""
        remappings = [("robot_description", self.followed_topic)] if self.followed_topic else []
        return self.invocation.node(package, executable, remappings=remappings, output="screen", **options)

    def viewer_actions(self, source: Source) -> list[Any]:
        """Return the actions that start everything but the kinematics node, once the robot is known."""
        rviz = self._rviz(source) if self._has_rviz else None
        actions: list[Any] = [self._markers(), rviz] if rviz else []
        if self._motion == "demo":
            actions.append(self.node_on_description("rmc_kinematics", "demo_sweep"))
        elif self._motion == "sliders":
            sliders = self._sliders(source)
            actions += _start_after_rviz(sliders, rviz, self.invocation) if rviz else [sliders]
        return actions

    def _layout_file(self, source: Source) -> str:
        """Return the path of RViz's layout. The user's own file is handed over as it is, so that RViz saves to it."""
        argument = self.invocation.arguments["rviz_config"]
        users_path = as_path(argument).absolute() if argument else None
        if users_path and users_path.is_file():
            return str(users_path)
        is_swept = self._motion == "demo"
        text = rviz_configuration(
            source, self._prefix, self.invocation.namespace, self._view_frame, is_swept, self.followed_topic
        )
        if users_path is None:
            return str(kept_layout(source.robot.name, text))
        write_whole(users_path, text.encode(), overwrite=False)
        return str(users_path)

    def _rviz(self, source: Source) -> Node:
        # Under a locale with a decimal comma, RViz reads the URDF's numbers wrongly and shows no robot.
        locale = {"LC_NUMERIC": "C", "LC_ALL": ""}
        arguments = ["-d", self._layout_file(source)]
        return self.invocation.node("rviz2", "rviz2", is_required=True, arguments=arguments, additional_env=locale)

    def _markers(self) -> Node:
        texts = {"frame_prefix": self._prefix, "view_frame": self._view_frame}
        parameters = {name: _as_text(text) for name, text in texts.items() if text}
        return self.node_on_description("rmc_kinematics", "view_markers", parameters=[parameters] if parameters else [])

    def _sliders(self, source: Source) -> Node:
        """Return joint_state_publisher_gui. It gets a URDF of its own if the robot's would give unusable sliders."""
        package = "joint_state_publisher_gui"
        urdf = slider_description(source)
        if urdf is None:
            return self.node_on_description(package, package)
        file = scratch_file("sliders.urdf", urdf)
        # The sliders would replace the file by what comes on `robot_description`, so they get a topic with nothing.
        remappings = [("robot_description", "~/robot_description")]
        return self.invocation.node(package, package, arguments=[str(file)], remappings=remappings)


def _as_text(value: str) -> ParameterValue:
    """Keep `launch` from reading a parameter's value as YAML, which would make a number of the prefix "1"."""
    return ParameterValue(value, value_type=str)


def _start_after_rviz(node: Node, rviz: Node, invocation: Invocation) -> list[Any]:
    """Return actions that start `node` once RViz is up, since the window that opens last lies on top."""
    has_started = False

    def start_once() -> list[Any]:
        nonlocal has_started
        if has_started:
            return []
        has_started = True
        return [node]

    def start_after(seconds: float) -> TimerAction:
        return TimerAction(period=seconds, actions=[OpaqueFunction(function=invocation.deferred(start_once))])

    def on_output(event: Any) -> TimerAction | None:
        return start_after(_SECONDS_FOR_RVIZ_TO_OPEN) if _RVIZ_LINE_BEFORE_OPENING in event.text else None

    listener = OnProcessIO(target_action=rviz, on_stdout=on_output, on_stderr=on_output)
    return [RegisterEventHandler(listener), start_after(_LONGEST_WAIT_FOR_RVIZ)]


def _show_given_robot(view: _ViewSetup) -> list[Any]:
    """Show the robot that `robot` or `robot_description` gives."""
    if robot := view.settings.get("robot"):
        source = read_source(robot, view.options)
    else:
        source = read_description(view.settings["robot_description"], view.options)
    return [view.kinematics_node(), *view.viewer_actions(source)]


def _show_followed_robot(view: _ViewSetup) -> list[Any]:
    """Start the node at once, and the rest when a URDF has come on `description_topic`."""

    def on_urdf(urdf: str) -> list[Any]:
        return view.viewer_actions(read_description(urdf, view.options))

    waiting = _wait_for_description(view, on_urdf, is_optional=False)
    return [view.kinematics_node(), *waiting]


def _show_running_robot_or_panda(view: _ViewSetup) -> list[Any]:
    """With no robot given, follow `robot_description` if anyone publishes it, and else show a Panda."""

    def on_urdf(urdf: str) -> list[Any]:
        logger = get_logger("rmc_kinematics")
        if not urdf:
            logger.info("no robot was given and no robot_description was heard, so this is a Panda")
            return _show_given_robot(view.with_arguments(robot="panda"))
        logger.info("a robot is running, so the view follows its robot_description")
        following = view.with_arguments(description_topic="robot_description")
        return [following.kinematics_node(), *following.viewer_actions(read_description(urdf, following.options))]

    return _wait_for_description(view, on_urdf, is_optional=True)


def _wait_for_description(view: _ViewSetup, on_urdf: Callable[[str], list[Any]], is_optional: bool) -> list[Any]:
    """Return actions that run `first_description`, and then start the actions that `on_urdf` returns.

    `on_urdf` gets the URDF, or an empty text if it `is_optional` and nobody publishes one.
    """
    file = scratch_file("robot.urdf", "")
    parameters = {"file": _as_text(str(file)), "is_optional": is_optional}
    waiter = view.node_on_description("rmc_kinematics", "first_description", parameters=[parameters])

    def actions_after(exit_status: int) -> list[Any]:
        urdf = file.read_text(encoding="utf-8")
        if exit_status != 0 or not (urdf or is_optional):
            raise KinematicsError("first_description ended without a robot, so there is no view")
        return on_urdf(urdf)

    def on_exit(event: Any, context: Any) -> list[Any]:
        actions_in_scope = view.invocation.deferred(lambda: actions_after(event.returncode))
        return actions_in_scope(context)

    return [RegisterEventHandler(OnProcessExit(target_action=waiter, on_exit=on_exit)), waiter]
