"""The node alone, for a robot whose driver publishes joint states."""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

# Node parameters. One that is left empty keeps its default, or its value from the parameter file.
PARAMETERS = {
    "robot": (str, "a shipped robot's name, or a YAML, CSV, TSV, Markdown, URDF or xacro file"),
    "convention": (str, "modified or standard, for a table that does not say"),
    "length_unit": (str, "m, cm, mm or in, for a table that does not say"),
    "angle_unit": (str, "deg or rad, for a table that does not say"),
    "tip": (str, "the frame at the end of the arm"),
    "frame_prefix": (str, "put before every frame, as it is"),
    "publish_frequency": (float, "the most TF updates a second for each joint; 0 is every message"),
    "publish_description": (bool, "false, to run beside a robot_state_publisher"),
    "use_sim_time": (bool, "true, to take the time from /clock"),
}


def start_node(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    values = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, (kind, _) in PARAMETERS.items()
        if given[name]
    }
    node = Node(
        package="rmc_kinematics",
        executable="kinematics_node",
        namespace=given["namespace"] or None,
        parameters=[source for source in (given["parameters"], values) if source],
        remappings=[("joint_states", given["joint_states_topic"])],
        output="screen",
        on_exit=Shutdown(),
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value="", description=text)
                for name, (_, text) in PARAMETERS.items()
            ),
            DeclareLaunchArgument("namespace", default_value="", description="the node's namespace"),
            DeclareLaunchArgument("joint_states_topic", default_value="joint_states", description="the driver's topic"),
            DeclareLaunchArgument("parameters", default_value="", description="a file like config/parameters.yaml"),
            OpaqueFunction(function=start_node),
        ]
    )
