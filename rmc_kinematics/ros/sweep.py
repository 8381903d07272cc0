"""The `demo_sweep` node: slow, smooth joint states within the limits of whatever is on `robot_description`."""

import sys
from collections.abc import Sequence

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from ..errors import KinematicsError
from ..formats.load import read_description
from ..formats.source import Options
from ..robot.model import Robot
from ..robot.survey import working_ranges
from .outputs import LATCHED
from .process import run_node


class Sweep(Node):
    def __init__(self) -> None:
        super().__init__("demo_sweep")
        self._robot: Robot | None = None
        self._output = self.create_publisher(JointState, "joint_states", 10)
        self.create_subscription(String, "robot_description", self._on_description, LATCHED)
        self.create_timer(0.02, self._publish)

    def _on_description(self, message: String) -> None:
        try:
            self._robot = read_description(message.data, Options()).robot if message.data else None
        except KinematicsError as error:
            self._robot = None
            self.get_logger().error(str(error))

    def _publish(self) -> None:
        if self._robot is None:
            return
        lower, upper = working_ranges(self._robot).T
        # Each joint has its own pace, so that the motion does not soon repeat.
        pace = 0.5 + 0.11 * (np.arange(len(lower)) % 7)
        swing, now = 0.2 * (upper - lower), self.get_clock().now()
        phase = pace * (now.nanoseconds * 1e-9)
        message = JointState(name=self._robot.joint_names)
        message.header.stamp = now.to_msg()
        message.position = (0.5 * (lower + upper) + swing * np.sin(phase)).tolist()
        message.velocity = (swing * pace * np.cos(phase)).tolist()
        self._output.publish(message)


def main(ros_arguments: Sequence[str]) -> int:
    return run_node(Sweep, ros_arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
