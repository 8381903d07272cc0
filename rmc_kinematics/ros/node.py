"""The `rmc_kinematics` node: it wires parameters, joint states, outputs and services together."""

from collections.abc import Iterator, Sequence
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions
from sensor_msgs.msg import JointState

from ..errors import KinematicsError
from ..formats.source import Source
from . import parameters
from .description import description
from .health import Health
from .joint_state_bytes import JointStateReader
from .log import QuietLog
from .outputs import Outputs
from .process import run_node, with_message_info
from .rate_limit import RateLimit
from .services.kinematics import KinematicsServices
from .services.rotations import ROTATION_SERVICES
from .services.thread import ServiceThread
from .tf_output import Stamp, header
from .tracker import Tracker

_OVERRIDABLE = QoSPolicyKind.RELIABILITY, QoSPolicyKind.DURABILITY, QoSPolicyKind.HISTORY, QoSPolicyKind.DEPTH


class KinematicsNode(Node):
    """Everything but the services runs on one thread, so a reload falls between two joint states."""

    _service_thread: ServiceThread | None = None

    def __init__(self) -> None:
        super().__init__("rmc_kinematics")
        self._log = QuietLog(self.get_logger())
        self._settings = parameters.declare(self)
        parameters.check(self._settings)
        self._source_parameter = parameters.chosen_source(self._settings)
        self._source = parameters.load(self._settings, self._source_parameter) if self._source_parameter else None
        self._tracker: Tracker | None = None
        self._rate_limit: RateLimit | None = None

        self._reader = JointStateReader(self._settings["fast_path"])
        self._outputs = Outputs(self, self._settings["publish_description"])
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._topic = self._subscribe()
        self._health = Health(self._topic, self._log, monotonic())
        if self._source:
            self._switch(self._source, self._settings["frame_prefix"])

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(1.0, self._report, clock=steady)
        self._release_timer = self.create_timer(0.1, self._release_held, clock=steady)
        self._limit_rate()
        self.add_on_set_parameters_callback(self._on_parameters)
        if hasattr(self, "add_pre_set_parameters_callback"):  # not on Humble
            self.add_pre_set_parameters_callback(parameters.clear_other_source)
        handlers = {**ROTATION_SERVICES, **KinematicsServices(lambda: self._tracker).handlers}
        self._service_thread = ServiceThread(self, handlers, self._log)
        self._say_ready()

    def _subscribe(self) -> str:
        """Best effort hears every driver, whatever its own reliability. Returns the topic's full name."""
        try:
            return self.create_subscription(
                JointState,
                "joint_states",
                with_message_info(self._on_joint_state),
                QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT),
                qos_overriding_options=QoSOverridingOptions(_OVERRIDABLE),
                raw=True,
            ).topic_name
        except (RuntimeError, ValueError) as error:
            raise KinematicsError(f"cannot subscribe to joint_states; check its qos_overrides: {error}") from None

    @property
    def services(self) -> Iterator[Any]:
        """What this node's executor serves: the parameter services. Ours have a thread of their own."""
        ours = self._service_thread.services if self._service_thread else []
        return (service for service in super().services if service not in ours)

    def destroy_node(self) -> None:
        if self._service_thread is None or self._service_thread.stop():
            super().destroy_node()

    def _now(self) -> Stamp:
        return divmod(self.get_clock().now().nanoseconds, 1_000_000_000)

    def _on_joint_state(self, data: bytes, info: dict[str, Any]) -> None:
        tracker, health, now = self._tracker, self._health, monotonic()
        health.received += 1
        if tracker is None:
            return
        try:
            reading = self._reader.read(data)
            stamp, names, _, _, known_layout = reading
            if stamp == (0, 0):
                stamp = self._now()
            plan, joints, values = tracker.take(reading, stamp, now)
        except KinematicsError as error:
            health.dropped += 1
            kind = "".join(filter(str.isalpha, str(error)))[:40]
            self._log.warn(kind, f"dropped a message on {self._topic}: {error}")
            return
        if not values:
            health.dropped += bool(plan.sent or plan.repeated)
            health.foreign = () if plan.sent else names[:9]
            return
        if health.shared_topic:
            health.recent.append((plan.sent, info.get("publication_sequence_number")))
        if self._rate_limit:
            joints, values = self._rate_limit.admit(joints, values, stamp, now)
        if known_layout and len(joints) == len(plan.joints):
            if plan.prepared is None:
                plan.prepared = tracker.prepared(joints)
            self._outputs.tf.publish(plan.prepared.fill(values, stamp))
        elif joints:
            self._outputs.transforms(tracker, joints, values, stamp)
        if now >= self._outputs.next_look and joints and plan.moves_tip:
            self._outputs.tool(tracker, stamp, now)

    def _release_held(self) -> None:
        if self._rate_limit and (tracker := self._tracker):
            now = monotonic()
            updates = self._rate_limit.release(now)
            for stamp, (joints, values) in updates.items():
                self._outputs.transforms(tracker, joints, values, stamp)
            if updates:
                self._outputs.tool(tracker, tracker.state.stamp, now)

    def _report(self) -> None:
        heard = self._diagnostics.get_subscription_count() > 0
        status = self._health.report(self._tracker, self.count_publishers(self._topic), monotonic(), heard)
        status.name = f"{self.get_fully_qualified_name().lstrip('/')}: joint states"
        self._diagnostics.publish(DiagnosticArray(header=header(self._now(), ""), status=[status]))

    def _switch(self, source: Source | None, prefix: str) -> None:
        """Everything that can fail comes before anything changes."""
        tracker = Tracker(source.robot, prefix, self._log) if source else None
        urdf = description(source, prefix) if source and self._settings["publish_description"] else ""
        self._source, self._tracker = source, tracker
        self._health.restart(monotonic())
        self._outputs.announce(tracker, urdf, self._now())

    def _say_ready(self) -> None:
        if self._source is None:
            self.get_logger().info("ready, with no robot: only the conversion services will answer")
            return
        robot, prefix = self._source.robot, self._settings["frame_prefix"]
        for warning in self._source.warnings[:10]:
            self.get_logger().warning(warning)
        span = f"{prefix}{robot.base_frame} to {prefix}{robot.tip}"
        self.get_logger().info(f"ready: {robot.name}, {len(robot.joint_names)} joints from {self._topic}, {span}")

    def _limit_rate(self) -> None:
        frequency = 0.0 if self._settings["ignore_timestamp"] else self._settings["publish_frequency"]
        self._rate_limit = RateLimit(frequency) if frequency else None
        (self._release_timer.reset if frequency else self._release_timer.cancel)()

    def _on_parameters(self, changed: list[Parameter]) -> SetParametersResult:
        changes = {parameter.name: parameter.value for parameter in changed if parameter.name in self._settings}
        settings, source, active = {**self._settings, **changes}, self._source, self._source_parameter
        try:
            parameters.check(settings)
            if chosen := parameters.chosen_source(changes):
                source, active = parameters.load(settings, chosen), chosen
            elif active in changes:
                source, active = None, None
            switching = source is not self._source or settings["frame_prefix"] != self._settings["frame_prefix"]
            if switching:
                self._switch(source, settings["frame_prefix"])
        except KinematicsError as error:
            self._log.warn("parameter", f"refused a parameter, and carried on as before: {error}")
            return SetParametersResult(successful=False, reason=str(error))
        self._settings, self._source_parameter = settings, active
        if switching:
            self._say_ready()
        if switching or changes.keys() & {"publish_frequency", "ignore_timestamp"}:
            self._limit_rate()
        later = not chosen and changes.keys() & {"convention", "length_unit", "angle_unit", "tip"}
        return SetParametersResult(successful=True, reason="takes effect when a robot is next set" if later else "")


def main(ros_arguments: Sequence[str]) -> int:
    return run_node(KinematicsNode, ros_arguments)
