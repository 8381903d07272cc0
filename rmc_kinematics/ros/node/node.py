"""Define the `rmc_kinematics` node, which wires the parameters, joint states, publishers and services together.

The node has one robot at a time, or none. The robot comes from the parameter `robot` or `robot_description`. Or else
the node "follows" the topic that `description_topic` names, and loads each URDF that comes there.

The "loading options" (`OPTIONS`) are the parameters that say how a robot's file is read, such as `tip`.
"""

import gc
from collections.abc import Iterator, Sequence
from functools import partial
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import NameValidationException
from rclpy.parameter import Parameter
from rclpy.qos import QoSPolicyKind
from rclpy.qos_overriding_options import QoSOverridingOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from ...errors import KinematicsError, quoted
from ...formats.options import OPTIONS
from .. import parameters
from ..joint_states.decoding import BadMessage
from ..joint_states.tracker import JointTracker
from ..parameters import Settings
from ..process import LoggingNode, run_node, with_message_info
from ..services.kinematics import KinematicsServices
from ..services.paths import PathService
from ..services.rotations import ROTATION_SERVICES
from ..services.thread import ServiceThread
from ..topics import JOINT_STATES_QOS, LATCHED, header, stamp_now
from .diagnostics import Diagnostics
from .outputs import Outputs
from .robot_selection import RobotSelection, select_robot
from .stream import JointStateStream

# The user may change these policies of the subscription to joint states, by the parameters `qos_overrides.*`.
_OVERRIDABLE_QOS = QoSPolicyKind.RELIABILITY, QoSPolicyKind.DURABILITY, QoSPolicyKind.HISTORY, QoSPolicyKind.DEPTH
_SECONDS_BETWEEN_DIAGNOSTICS = 1.0
# This is how often the node looks for values that the rate limit still holds back.
_SECONDS_BETWEEN_HELD_VALUES = 0.1
# A file may have a warning for each of hundreds of joints, and only this many go to the log.
_MOST_WARNINGS_LOGGED = 10


class KinematicsNode(LoggingNode):
    """Everything but the services runs on one thread, so a change of robot always falls between two joint states."""

    # This has a default because rclpy may read `services` before `__init__` has made the thread.
    _service_thread: ServiceThread | None = None

    def __init__(self) -> None:
        super().__init__("rmc_kinematics")
        self._settings = settings = parameters.declare(self)
        parameters.check(settings)
        self._selection = select_robot(RobotSelection(), settings, changes=settings)
        self._stream: JointStateStream | None = None
        # The robot's URDF as other nodes get it, with the frame prefix.
        self._urdf_for_others = ""
        self._is_writing_parameters = False
        # This carries a sentence for the user from `_on_parameters` to the reply of `set_parameters_atomically`.
        self._remark_for_reply = ""
        self._followed_urdf = ""
        self._followed_topic = self._subscribe_to_description() if settings["description_topic"] else ""

        self._outputs = Outputs(self, settings["publish_tf"], settings["publish_description"])
        self._joint_states_topic = self._subscribe_to_joint_states()
        self._diagnostics = Diagnostics(self._joint_states_topic, self.log, monotonic())
        if self._selection.source:
            parameters.check_against_robot(settings, self._selection.source.robot)
            self._switch_robot(self._selection, settings)

        # These timers go on while a simulated clock stands still.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        publish_diagnostics = self.log.guarded("the diagnostics", self._publish_diagnostics)
        publish_held = self.log.guarded("the rate limit", self._publish_held_values)
        self.create_timer(_SECONDS_BETWEEN_DIAGNOSTICS, publish_diagnostics, clock=steady)
        self._held_values_timer = self.create_timer(_SECONDS_BETWEEN_HELD_VALUES, publish_held, clock=steady)
        self._set_rate_limit()

        self._write_robot_to_parameters()
        self.add_on_set_parameters_callback(self._on_parameters)
        self._service_thread = self._start_services()
        self._log_ready()

    # Joint states and diagnostics

    def _subscribe_to_joint_states(self) -> str:
        """Subscribe to the serialized messages, and return the topic's full name."""
        try:
            subscription = self.create_subscription(
                JointState,
                "joint_states",
                with_message_info(self._on_joint_state),
                JOINT_STATES_QOS,
                qos_overriding_options=QoSOverridingOptions(_OVERRIDABLE_QOS),
                raw=True,
            )
        except (RuntimeError, ValueError) as error:
            raise KinematicsError(f"cannot subscribe to joint_states; check its qos_overrides: {error}") from None
        return subscription.topic_name

    def _on_joint_state(self, data: bytes, info: dict[str, Any]) -> None:
        self._diagnostics.received += 1
        try:
            if self._stream:
                self._stream.on_message(data, info)
        except BadMessage as error:
            self._diagnostics.note_dropped(error)
        except Exception as error:
            self.log.internal_error("a joint state", error)

    def _set_rate_limit(self) -> None:
        # As in robot_state_publisher, `ignore_timestamp` turns the rate limit off. A frequency of 0 is no limit.
        frequency = 0.0 if self._settings["ignore_timestamp"] else self._settings["publish_frequency"]
        if self._stream:
            self._stream.limit_rate(frequency)
        if frequency:
            self._held_values_timer.reset()
        else:
            self._held_values_timer.cancel()

    def _publish_held_values(self) -> None:
        if self._stream:
            self._stream.publish_held_values()

    def _publish_diagnostics(self) -> None:
        publisher = self._outputs.diagnostics
        # The report is also what logs warnings, so it is always made. Its costly part is made only for a subscriber.
        has_subscriber = publisher.get_subscription_count() > 0
        publisher_count = self.count_publishers(self._joint_states_topic)
        status = self._diagnostics.report(
            self._tracker(), publisher_count, monotonic(), with_singularity=has_subscriber
        )
        if self._followed_topic and not self._stream:
            status.level = max(status.level, DiagnosticStatus.WARN)
            status.message = f"waiting for a usable URDF on {self._followed_topic}"
        status.name = f"{self.get_fully_qualified_name().lstrip('/')}: joint states"
        publisher.publish(DiagnosticArray(header=header(stamp_now(self), ""), status=[status]))

    # Services

    def _start_services(self) -> ServiceThread:
        kinematics = KinematicsServices(self._required_tracker, lambda: self._settings)
        paths = PathService(self._required_tracker, lambda: self._settings, self._outputs.show_path)
        return ServiceThread(self, {**ROTATION_SERVICES, **kinematics.handlers, **paths.handlers}, self.log)

    @property
    def services(self) -> Iterator[Any]:
        """The services for this node's executor, which are rclpy's own. Ours are left to the service thread."""
        ours = self._service_thread.services if self._service_thread else []
        return (service for service in super().services if service not in ours)

    def destroy_node(self) -> None:
        """Destroy the node, unless a service is still computing and so still needs it."""
        if self._service_thread is None or self._service_thread.stop():
            super().destroy_node()

    def _tracker(self) -> JointTracker | None:
        # The service thread calls this too, so `_stream` is read only once.
        stream = self._stream
        return stream.tracker if stream else None

    def _required_tracker(self) -> JointTracker:
        if tracker := self._tracker():
            return tracker
        if self._followed_topic:
            raise KinematicsError(f"the node has no robot; no usable URDF is on {self._followed_topic}. See its log")
        raise KinematicsError("the node has no robot; set its `robot` or `robot_description` parameter")

    # Changing the robot

    def _subscribe_to_description(self) -> str:
        """Subscribe to `description_topic`, and return its full name."""
        name = self._settings["description_topic"]
        try:
            topic = self.create_subscription(String, name, self._on_description, LATCHED).topic_name
        except (NameValidationException, RuntimeError, ValueError):
            raise KinematicsError(f"description_topic {quoted(name)} is not a topic's name, such as /a/b") from None
        if self._settings["publish_description"] and topic == self.resolve_topic_name("robot_description"):
            raise KinematicsError(f"the node would follow its own {topic}; turn publish_description off")
        return topic

    def _on_description(self, message: String) -> None:
        """Load a URDF from the followed topic. A bad one leaves no robot, since the system has given up the old one."""
        self._followed_urdf = message.data
        try:
            self._apply_changes({}, has_new_urdf=True)
        except KinematicsError as error:
            self.get_logger().error(f"cannot use what came on {self._followed_topic}: {error}")
            self._switch_robot(self._selection.without_robot(), self._settings)
        self._write_robot_to_parameters()

    def _switch_robot(self, selection: RobotSelection, settings: Settings) -> None:
        """Start to work with another robot or prefix. All that can fail is done before anything changes."""
        robot = selection.source.robot if selection.source else None
        prefix = settings["frame_prefix"]
        clock = partial(stamp_now, self)
        urdf = selection.urdf(prefix)
        stream = None
        if robot:
            fast = settings["fast_path"]
            stream = JointStateStream(robot, prefix, fast, self._outputs, self._diagnostics, self.log, clock)

        self._selection = selection
        self._stream = stream
        self._urdf_for_others = urdf
        self._diagnostics.start_new_robot(monotonic())
        self._outputs.publish_robot(robot, prefix, urdf, clock())

    def _log_ready(self) -> None:
        logger, source = self.get_logger(), self._selection.source
        if source is None:
            until = f" until a URDF comes on {self._followed_topic}" if self._followed_topic else ""
            logger.info(f"ready, with no robot: only the conversion services will answer{until}")
            return
        for warning in [self._selection.remark, *source.warnings[:_MOST_WARNINGS_LOGGED]]:
            if warning:
                logger.warning(warning)
        robot, prefix = source.robot, self._settings["frame_prefix"]
        chain = f"{prefix}{robot.base_frame} to {prefix}{robot.tip}"
        logger.info(f"ready: {robot.name}, {len(robot.joint_names)} joints from {self._joint_states_topic}, {chain}")

    # Parameters

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """Set the parameters, and then do what has to follow a change. Humble has no callback for that.

        Both of rclpy's services for setting parameters call this, and it calls `_on_parameters`.
        """
        result = super().set_parameters_atomically(parameter_list)
        if result.successful:
            # rclpy passes on a callback's `reason` only for a refusal.
            result.reason = self._remark_for_reply
        self._write_robot_to_parameters()
        return result

    def _on_parameters(self, changed: list[Parameter]) -> SetParametersResult:
        """Put a change into effect or refuse it. rclpy calls this before it stores the new values."""
        if self._is_writing_parameters:
            return SetParametersResult(successful=True)
        changes = {parameter.name: parameter.value for parameter in changed if parameter.name in self._settings}
        try:
            self._remark_for_reply = self._apply_changes(changes)
            return SetParametersResult(successful=True)
        except KinematicsError as error:
            self.log.warn("parameter", f"refused a parameter, and carried on as before: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        except Exception as error:
            self.log.internal_error("a change of parameters", error)
            return SetParametersResult(successful=False, reason=f"internal error: {error!r}")

    def _apply_changes(self, changes: Settings, has_new_urdf: bool = False) -> str:
        """Put changed parameters, or a new URDF on the followed topic, into effect. Return a remark for the reply.

        If this raises a `KinematicsError`, nothing has changed.
        """
        settings = {**self._settings, **changes}
        parameters.check(settings)
        selection = self._selection_after(settings, changes, has_new_urdf)
        has_new_robot = selection is not self._selection
        if selection.source:
            # Only the changes are checked, so that old locked joints or accelerations cannot block a switch of robots.
            # If those do not fit the new robot, the services that use them refuse until they are set again.
            parameters.check_against_robot(changes, selection.source.robot)
        if selection.source and has_new_robot:
            # The parameters show the loading options that were used. Some of the last robot's may have been cleared.
            settings.update({name: selection.options.get(name, "") for name in OPTIONS})

        needs_new_stream = has_new_robot or settings["frame_prefix"] != self._settings["frame_prefix"]
        if needs_new_stream:
            self._switch_robot(selection, settings)  # This is the last step that can fail.
        self._settings = settings
        if needs_new_stream:
            # The old robot has reference cycles, and a running node makes too little garbage to start a collection.
            gc.collect()
            self._log_ready()
        if needs_new_stream or "publish_frequency" in changes or "ignore_timestamp" in changes:
            self._set_rate_limit()

        if has_new_robot:
            return selection.remark
        if _has_a_loading_option(changes) and selection.differs_in_options(settings):
            return "takes effect when a robot is next set"
        return ""

    def _selection_after(self, settings: Settings, changes: Settings, has_new_urdf: bool) -> RobotSelection:
        """Load the robot that the changes call for. Return the present selection itself if they call for none."""
        if not self._followed_topic:
            return select_robot(self._selection, settings, changes)
        # Nobody can set a followed robot again, so its loading options take effect at once.
        if has_new_urdf or _has_a_loading_option(changes):
            return select_robot(self._selection, settings, {**changes, "robot_description": self._followed_urdf})
        return self._selection

    def _write_robot_to_parameters(self) -> None:
        """Make the parameters describe the robot in use. Other nodes read its URDF from `robot_description`."""
        selection = self._selection
        wanted = {name: self._settings[name] for name in OPTIONS}
        if not self._followed_topic:
            wanted["robot"] = selection.name_or_file
            if selection.source and selection.parameter == "robot_description":
                wanted["robot_description"] = selection.source.urdf  # the user's own text, without the prefix
            else:
                wanted["robot_description"] = self._urdf_for_others
        stale = [Parameter(name, value=text) for name, text in wanted.items() if self.get_parameter(name).value != text]
        if stale:
            self._is_writing_parameters = True
            try:
                super().set_parameters_atomically(stale)
            finally:
                self._is_writing_parameters = False


def _has_a_loading_option(changes: Settings) -> bool:
    return any(name in OPTIONS for name in changes)


def main(ros_arguments: Sequence[str]) -> int:
    return run_node(KinematicsNode, ros_arguments)
