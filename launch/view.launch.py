"""Start the node, RViz and a source of motion. `ros2 launch -s` lists the arguments."""

from launch import LaunchDescription

from rmc_kinematics.ros.launching.inclusion import launch_description
from rmc_kinematics.ros.launching.view import VIEW_ARGUMENTS, view_actions


def generate_launch_description() -> LaunchDescription:
    return launch_description(__file__, VIEW_ARGUMENTS, view_actions)
