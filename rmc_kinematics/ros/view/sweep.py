"""Define the node `demo_sweep`, which publishes slow, smooth joint states for the robot on `robot_description`.

show/sweep.py plans the motion.
"""

import sys
from collections.abc import Sequence

from sensor_msgs.msg import JointState

from ...formats.source import Source
from ...show.sweep import Sweep, plan_sweep
from ..process import run_node
from ..topics import QUEUE_DEPTH
from .follower import DescriptionFollower

_SECONDS_BETWEEN_MESSAGES = 0.02


class SweepNode(DescriptionFollower):
    def __init__(self) -> None:
        super().__init__("demo_sweep")
        self._sweep: Sweep | None = None
        self._names: list[str] = []
        self._publisher = self.create_publisher(JointState, "joint_states", QUEUE_DEPTH)
        self.create_timer(_SECONDS_BETWEEN_MESSAGES, self.log.guarded("the sweep", self._publish))

    def on_robot(self, source: Source | None) -> None:
        self._sweep = plan_sweep(source.robot) if source else None
        self._names = source.robot.joint_names if source else []

    def _publish(self) -> None:
        if self._sweep is None:
            return
        now = self.get_clock().now()
        seconds = now.nanoseconds * 1e-9
        message = JointState(name=self._names)
        message.header.stamp = now.to_msg()
        message.position = self._sweep.positions(seconds).tolist()
        message.velocity = self._sweep.velocities(seconds).tolist()
        self._publisher.publish(message)


def main(ros_arguments: Sequence[str]) -> int:
    return run_node(SweepNode, ros_arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
