"""The topics that the node publishes."""

from collections.abc import Sequence

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from ..robot.model import tree_of
from ..spatial import formulas
from ..spatial.components import Floats
from .messages import build_pose
from .tf_output import Edge, Stamp, header, tf_message
from .tracker import Tracker, Values

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Seconds between two looks for a listener. At 1 kHz, looking for every message is a good part of its cost.
_LISTENER_POLL = 0.02


class Outputs:
    def __init__(self, node: Node, with_description: bool) -> None:
        self.tf = node.create_publisher(TFMessage, "/tf", 100)
        self._static = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._description = node.create_publisher(String, "robot_description", LATCHED) if with_description else None
        self._pose = node.create_publisher(PoseStamped, "~/tool_pose", 10)
        self._twist = node.create_publisher(TwistStamped, "~/tool_twist", 10)
        # Until then nobody listens to the tool, as far as is known.
        self.next_look = 0.0

    def announce(self, tracker: Tracker | None, urdf: str, stamp: Stamp) -> None:
        """The whole static set and the description. Both replace what was latched before, even if they are empty."""
        joints = tree_of(tracker.robot).joints if tracker else ()
        edges = [Edge(joint, tracker.prefix) for joint in joints if tracker and not joint.moves]
        self._static.publish(tf_message(edges, [0.0] * len(edges), stamp))
        if self._description:
            self._description.publish(String(data=urdf))

    def transforms(self, tracker: Tracker, joints: Sequence[int], values: Values, stamp: Stamp) -> None:
        """Any joints, through rclpy's serializer."""
        self.tf.publish(tf_message([tracker.edges[joint] for joint in joints], values, stamp))

    def tool(self, tracker: Tracker, stamp: Stamp, now: float) -> None:
        """The tip's pose and twist in the base frame, if someone listens and every joint on the way is known."""
        wants_pose, wants_twist = self._pose.get_subscription_count(), self._twist.get_subscription_count()
        if not (wants_pose or wants_twist):
            self.next_look = now + _LISTENER_POLL
            return
        state, robot = tracker.state, tracker.measured
        q = tracker.known(state.positions, tracker.tip_joints)
        if q is None:
            return
        stamped = header(stamp, tracker.prefix + robot.base_frame)
        if wants_pose:
            a, b, c, x, d, e, f, y, g, h, i, z = robot.fk(q)[:3].ravel().tolist()
            turn = formulas.write_quaternion(Floats, formulas.read_rotation(Floats, (a, b, c, d, e, f, g, h, i)))
            self._pose.publish(PoseStamped(header=stamped, pose=build_pose(x, y, z, *turn)))
        if wants_twist and (rates := tracker.known(state.velocities, tracker.tip_joints)):
            x, y, z, u, v, w = (robot.jacobian(q) @ rates).tolist()
            twist = Twist(linear=Vector3(x=x, y=y, z=z), angular=Vector3(x=u, y=v, z=w))
            self._twist.publish(TwistStamped(header=stamped, twist=twist))
