"""Define the node `first_description`, which saves the first readable URDF on `robot_description` and then ends.

view.launch.py needs the robot to lay RViz out, and a launch file cannot wait for a topic by itself.
"""

import os
import signal
from collections.abc import Sequence
from pathlib import Path

from rclpy.clock import Clock, ClockType

from ...formats.source import Source
from ..process import run_node
from .follower import DescriptionFollower

# Fast DDS may find a running publisher only at that one's next announcement, which comes every 3 s.
_SECONDS_OF_DISCOVERY = 4.0


class FirstDescriptionNode(DescriptionFollower):
    """Writes to the parameter `file`. With `is_optional`, it ends without writing if nobody publishes a description."""

    def __init__(self) -> None:
        super().__init__("first_description")
        self._file = Path(self.declare_parameter("file", "").value)
        self._is_optional: bool = self.declare_parameter("is_optional", False).value
        self.create_timer(_SECONDS_OF_DISCOVERY, self._on_timeout, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def on_robot(self, source: Source | None) -> None:
        if source and source.urdf:
            self._file.write_text(source.urdf, encoding="utf-8")
            _end_process()

    def _on_timeout(self) -> None:
        if self._is_optional and self.count_publishers(self.topic) == 0:
            _end_process()
        else:
            self.log.warn("waiting", f"the view is waiting for a URDF on {self.topic}")


def _end_process() -> None:
    """Wake the main thread, which waits for a signal in `run_node` and then shuts the node down."""
    os.kill(os.getpid(), signal.SIGTERM)


def main(ros_arguments: Sequence[str]) -> int:
    return run_node(FirstDescriptionNode, ros_arguments)
