"""A node that only listens, for the commands that look at a running system."""

import rclpy
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy

from .topics import LATCHED

EVERY_STATIC = QoSProfile(depth=100, durability=LATCHED.durability)
ANY_TF = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)


def listening_node(name: str, namespace: str = "") -> Node:
    """It has no publisher and no service."""
    node = rclpy.create_node(
        name,
        namespace=namespace,
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("start_type_description_service", value=False)],
    )
    for publisher in list(node.publishers):  # rclpy makes one for /parameter_events
        node.destroy_publisher(publisher)
    return node
