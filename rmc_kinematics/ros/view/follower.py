"""Define the base class of the view's nodes, which work on whichever robot is on the topic `robot_description`."""

from std_msgs.msg import String

from ...errors import KinematicsError
from ...formats.options import Options
from ...formats.source import Source
from ...load import read_description
from ..process import LoggingNode
from ..topics import LATCHED


class DescriptionFollower(LoggingNode):
    """Reads each URDF that comes on the topic, whose full name is `topic`, and hands the robot to `on_robot`."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        subscription = self.create_subscription(String, "robot_description", self._on_description, LATCHED)
        self.topic: str = subscription.topic_name

    def on_robot(self, source: Source | None) -> None:
        """Switch to a new robot. `source` is None if the description is empty or cannot be read."""
        raise NotImplementedError

    def _on_description(self, message: String) -> None:
        try:
            source = read_description(message.data, Options()) if message.data else None
        except KinematicsError as error:
            self.get_logger().error(str(error))
            source = None
        self.on_robot(source)
