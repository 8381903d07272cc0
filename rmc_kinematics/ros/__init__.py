"""The node, its services and the demo. Nothing outside this package imports ROS."""
