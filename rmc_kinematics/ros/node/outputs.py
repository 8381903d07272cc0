"""Hold the node's publishers, which outlive a change of robot, and publish the latched topics."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, PoseStamped, TwistStamped
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker

from ...compute.arrays import Array
from ...robot.model import Robot
from ..topics import LATCHED, NO_STAMP, QUEUE_DEPTH, TF_QUEUE_DEPTH, Stamp, header
from .tf_output import static_message

_CYAN = ColorRGBA(r=0.2, g=0.9, b=0.9, a=1.0)
_RED = ColorRGBA(r=1.0, g=0.3, b=0.3, a=1.0)


class Outputs:
    """The publishers. One that is turned off is None, so that the node does not even appear on its topic."""

    def __init__(self, node: Node, with_tf: bool, with_description: bool) -> None:
        self.tf: Any = node.create_publisher(TFMessage, "/tf", TF_QUEUE_DEPTH) if with_tf else None
        self._tf_static = node.create_publisher(TFMessage, "/tf_static", LATCHED) if with_tf else None
        self._description = node.create_publisher(String, "robot_description", LATCHED) if with_description else None
        self.tool_pose = node.create_publisher(PoseStamped, "~/tool_pose", QUEUE_DEPTH)
        self.tool_twist = node.create_publisher(TwistStamped, "~/tool_twist", QUEUE_DEPTH)
        self._path = node.create_publisher(Marker, "~/last_path", LATCHED)
        self._shows_path = False
        self.diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", QUEUE_DEPTH)

    def publish_robot(self, robot: Robot | None, prefix: str, urdf: str, stamp: Stamp) -> None:
        """Publish a new robot's static transforms and URDF, and erase the last robot's path.

        With no robot, empty messages go out, so that they replace the latched ones of the last robot.
        """
        if self._shows_path:
            self._shows_path = False
            self._path.publish(Marker(action=Marker.DELETEALL))
        if self._tf_static:
            self._tf_static.publish(static_message(robot, prefix, stamp))
        if self._description:
            self._description.publish(String(data=urdf))

    def show_path(self, frame: str, positions: Array, width: float, is_complete: bool) -> None:
        """Draw a line through the tool's `positions` (k, 3) in `frame`, in place of the last one. Units are metres.

        The line is red if the trajectory covers only a part of the requested path.
        """
        line = Marker(header=header(NO_STAMP, frame), ns="path", type=Marker.LINE_STRIP, frame_locked=True)
        line.scale.x = width
        line.color = _CYAN if is_complete else _RED
        line.points = [Point(x=x, y=y, z=z) for x, y, z in positions.tolist()]
        self._shows_path = True
        self._path.publish(line)
