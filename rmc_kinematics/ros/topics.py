"""Define what our topics share: stamps, headers, and the profiles of quality of service (QoS)."""

from builtin_interfaces.msg import Time
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header

# A message's time as seconds and nanoseconds.
Stamp = tuple[int, int]
NO_STAMP = (0, 0)
NANOSECONDS_PER_SECOND = 1_000_000_000

# How many messages a queue holds: ROS's customary number, and the larger one that tf2 uses.
QUEUE_DEPTH = 10
TF_QUEUE_DEPTH = 100

# A latched publisher hands its last message to each subscriber that joins later.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# These two are for subscribers. Best effort matches every publisher, whether that is reliable or not.
JOINT_STATES_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
TF_LISTENER_QOS = QoSProfile(depth=TF_QUEUE_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
# /tf_static may have many publishers, so a subscriber needs room for the latched message of each.
STATIC_TF_LISTENER_QOS = QoSProfile(depth=TF_QUEUE_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def header(stamp: Stamp, frame: str) -> Header:
    return Header(stamp=Time(sec=stamp[0], nanosec=stamp[1]), frame_id=frame)


def stamp_now(node: Node) -> Stamp:
    """Return the time of the node's clock, which may be a simulated one."""
    return divmod(node.get_clock().now().nanoseconds, NANOSECONDS_PER_SECOND)
