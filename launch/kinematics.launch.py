"""Start the node alone, for a robot whose driver publishes joint states. `ros2 launch -s` lists the arguments."""

from launch import LaunchDescription

from rmc_kinematics.ros.launching.inclusion import launch_description
from rmc_kinematics.ros.launching.kinematics import NODE_ARGUMENTS, kinematics_actions


def generate_launch_description() -> LaunchDescription:
    return launch_description(__file__, NODE_ARGUMENTS, kinematics_actions)
