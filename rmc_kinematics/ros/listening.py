"""Make a node that only listens, for `rmc record` and `rmc view --live`, which must not disturb a running robot."""

import rclpy
from rclpy.node import Node
from rclpy.parameter import Parameter


def listening_node(name: str, namespace: str = "") -> Node:
    """Return a node without the publishers and services that rclpy gives every node."""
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
