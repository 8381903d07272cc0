"""The node, RViz and a source of motion. It takes the arguments of kinematics.launch.py too."""

import atexit
import shutil
import tempfile
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction, Shutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from rmc_kinematics.formats.load import read_source
from rmc_kinematics.formats.source import SETTINGS, Options
from rmc_kinematics.ros.description import rviz_configuration, slider_description


def start_viewers(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    source = read_source(given["robot"], Options(*(given[name] for name in (*SETTINGS, "tip"))))
    folder = Path(tempfile.mkdtemp(prefix="rmc-view-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    common = {
        "namespace": given["namespace"] or None,
        "parameters": [{"use_sim_time": given["use_sim_time"].lower() in ("true", "1", "yes", "on")}],
        "remappings": [("joint_states", given["joint_states_topic"])],
    }
    nodes = []
    if given["motion"] == "demo":
        nodes.append(Node(package="rmc_kinematics", executable="demo_sweep", output="screen", **common))
    if given["motion"] == "sliders":
        package, settings = "joint_state_publisher_gui", dict(common)
        if urdf := slider_description(source):
            (folder / "sliders.urdf").write_text(urdf, encoding="utf-8")
            settings["arguments"] = [str(folder / "sliders.urdf")]
            # The sliders would otherwise replace this file by what the node publishes.
            settings["remappings"] = [*common["remappings"], ("robot_description", "~/robot_description")]
        nodes.append(Node(package=package, executable=package, **settings))
    if given["rviz"] == "true":
        path = folder / "view.rviz"
        path.write_text(rviz_configuration(source, given["frame_prefix"], given["namespace"]), encoding="utf-8")
        nodes.append(
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(path)],
                # Under a locale with a decimal comma, RViz reads the URDF's numbers wrongly and shows no robot.
                additional_env={"LC_NUMERIC": "C", "LC_ALL": ""},
                on_exit=Shutdown(),
                **common,
            )
        )
    return nodes


def generate_launch_description() -> LaunchDescription:
    node = PythonLaunchDescriptionSource(str(Path(__file__).with_name("kinematics.launch.py")))
    return LaunchDescription(
        [
            DeclareLaunchArgument("robot", default_value="panda", description="a shipped robot's name, or a file"),
            DeclareLaunchArgument(
                "motion",
                default_value="demo",
                choices=["demo", "sliders", "none"],
                description="what moves the joints.",
            ),
            DeclareLaunchArgument("rviz", default_value="true", choices=["true", "false"], description="start RViz."),
            IncludeLaunchDescription(node),
            OpaqueFunction(function=start_viewers),
        ]
    )
