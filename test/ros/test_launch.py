"""The launch files, alone and inside a user's launch."""

import importlib.util
import re
import shutil
import signal
import subprocess
import sys

import pytest
from std_msgs.msg import String
from support import DATA, GRIPPER, ROOT
from support.rig import LATCHED, PATIENCE, compose


def why_launch_cannot_run():
    if not (shutil.which("ros2") and importlib.util.find_spec("launch_ros")):
        return "ros2 launch has no wheels"
    from ament_index_python import get_packages_with_prefixes

    if "rmc_kinematics" not in get_packages_with_prefixes():
        return "ros2 launch finds the package only in a sourced colcon workspace"
    return ""


pytestmark = pytest.mark.skipif(bool(why_launch_cannot_run()), reason=why_launch_cannot_run())

PARENT = """
from launch import LaunchDescription
from launch.actions import *
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import PushRosNamespace

def ours(name, **arguments):
    return IncludeLaunchDescription(f"{folder}/{{name}}.launch.py", launch_arguments=arguments.items())

def generate_launch_description():
    return LaunchDescription([{actions}])
"""
DRIVER = (
    f"ExecuteProcess(cmd=[{sys.executable!r}, '-c', 'import time; time.sleep(4); print(6 * 7, 9)'], output='screen')"
)


@pytest.fixture
def parent(rig, write):
    """Starts a user's launch file with these actions."""
    processes = []

    def start(actions, *arguments):
        path = write("parent.launch.py", PARENT.format(folder=ROOT / "launch", actions=actions))
        processes.append(rig.run("ros2", "launch", path, *arguments))
        return processes[-1]

    yield start
    for process in processes:
        stop(process)


def static_frames(rig):
    return {stamped.child_frame_id for message in rig.static for stamped in message.transforms}


def node_names(rig):
    names = rig.node.get_node_names_and_namespaces()
    return {f"{space.rstrip('/')}/{name}" for name, space in names if not name.startswith(("rig_", "launch_", "_"))}


def stop(process):
    if process.popen.poll() is None:
        process.popen.send_signal(signal.SIGINT)
    assert process.popen.wait(PATIENCE) == 0
    assert "Traceback" not in process.log


def test_kinematics_launch(rig):
    table = [f"robot:={DATA / 'tables' / 'symbols.csv'}", "convention:=modified", "length_unit:=mm"]
    others = [
        "namespace:=cell",
        "frame_prefix:=1",
        "joint_states_topic:=measured",
        "use_sim_time:=true",
        "publish_frequency:=500",
    ]
    process = rig.run("ros2", "launch", ROOT / "launch" / "kinematics.launch.py", *table, *others)
    try:
        rig.connect("cell", "measured")
        (stamped,) = rig.exchange(["joint_1"], [0.5], (0, 0), topic="/cell/measured")
        assert (stamped.header.frame_id, stamped.child_frame_id, stamped.header.stamp.sec) == (
            "1base_link",
            "1link_1",
            0,
        )
    finally:
        stop(process)


def test_view_launch_moves_the_robot(rig):
    process = rig.run("ros2", "launch", ROOT / "launch" / "view.launch.py", "rviz:=false", "namespace:=a")
    try:
        rig.wait(lambda: len(rig.tf) > 10)
        first, last = (compose(rig.tf[index].transforms, "panda_link7") for index in (0, -1))
        assert first[0] == "panda_link0"
        assert abs(first[1] - last[1]).max() > 1e-3
    finally:
        stop(process)


@pytest.mark.parametrize("name", ["kinematics", "view"])
def test_robot_description_as_an_argument(rig, name):
    text = GRIPPER.replace("</robot>", "<!-- note: a # and $(this) are text --></robot>")
    process = rig.run(
        "ros2", "launch", ROOT / "launch" / f"{name}.launch.py", f"robot_description:={text}", "rviz:=false"
    )
    try:
        assert rig.wait(rig.listen(String, "/robot_description", LATCHED).copy)[0].data == text
    finally:
        stop(process)


@pytest.mark.parametrize("name", ["kinematics", "view"])
def test_alone_a_bad_robot_ends_the_launch(rig, name):
    process = rig.run("ros2", "launch", ROOT / "launch" / f"{name}.launch.py", "robot:=typo")
    process.popen.wait(PATIENCE)
    assert "unknown robot 'typo'" in process.log


def test_included_no_fault_of_ours_ends_the_parent(rig, parent):
    faults = {
        "unknown robot 'typo'": "ours('kinematics', robot='typo')",
        "unknown robot 'other'": "ours('view', robot='other')",
        "unknown motion 'dance'": "ours('view', motion='dance')",
        "must be a number": "ours('kinematics', publish_frequency='fast')",
        "must be true or false": "ours('kinematics', publish_tf='maybe')",
        "namespace": "ours('kinematics', namespace='1 2')",
        "unknown robot 'late'": "TimerAction(period=0.5, actions=[ours('kinematics', robot='late')])",
    }
    process = parent(", ".join([DRIVER, *faults.values()]))
    assert process.popen.wait(PATIENCE) == 0
    assert all(words in process.log for words in ["42 9", *faults]), process.log


def test_no_argument_leaks_and_the_parents_own_are_kept(rig, parent):
    actions = """
        DeclareLaunchArgument('robot', default_value='scara'), SetLaunchConfiguration('robot_description', '<other/>'),
        ours('view', robot='panda', namespace='left', frame_prefix='left_', tip='panda_link7', rviz='false'),
        ours('kinematics', robot='ur5e'),
        LogInfo(msg=['the parent has ', LaunchConfiguration('robot'), LaunchConfiguration('motion', default='!')])"""
    process = parent(actions)
    rig.wait(lambda: {"left_panda_link8", "tool0"} <= static_frames(rig))
    rig.wait(lambda: node_names(rig) == {"/left/rmc_kinematics", "/left/demo_sweep", "/rmc_kinematics"})
    assert "the parent has scara!" in process.log


def test_a_parents_namespace_is_not_doubled(rig, parent):
    actions = """PushRosNamespace(LaunchConfiguration('namespace')),
        ours('kinematics', robot='panda'), ours('kinematics', robot='ur5e', namespace='right')"""
    parent(actions, "namespace:=cell")
    assert rig.wait(lambda: node_names(rig) == {"/cell/rmc_kinematics", "/cell/right/rmc_kinematics"})


def test_the_manuals_two_arms(rig, write):
    (text,) = re.findall(r"```xml\n(.*?)```", (ROOT / "docs" / "running-arm.md").read_text(), re.DOTALL)
    process = rig.run("ros2", "launch", write("cell.launch.xml", text))
    try:
        assert rig.wait(lambda: {"left_tool0", "right_fer_link8"} <= static_frames(rig))
    finally:
        stop(process)


@pytest.mark.parametrize("name", ["kinematics", "view"])
def test_a_missing_parameter_file_is_an_error(rig, name):
    process = rig.run("ros2", "launch", ROOT / "launch" / f"{name}.launch.py", "parameters:=nowhere.yaml")
    assert process.popen.wait(PATIENCE) != 0
    assert "the parameter file nowhere.yaml: cannot read it" in process.log


def test_a_real_dump_loads_again_and_arguments_override_it(rig, write):
    def param(*words):
        command = ["ros2", "param", *words, "--no-daemon", "--spin-time", "4"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    rig.start(robot="ur5e", frame_prefix="left_", tip="link_5")
    dump = write("dump.yaml", param("dump", "/rmc_kinematics"))
    assert "robot_description successful" in param("load", "/rmc_kinematics", dump)
    assert param("dump", "/rmc_kinematics") == dump.read_text()
    stop(rig.processes[0])
    for name, argument, span in (
        ("kinematics", "frame_prefix:=right_", "right_base_link to right_link_5"),
        ("view", "robot:=panda", "left_panda_link0 to left_panda_link8"),
        ("view", "motion:=none", "left_base_link to left_link_5"),
    ):
        file = ROOT / "launch" / f"{name}.launch.py"
        process = rig.run("ros2", "launch", file, f"parameters:={dump}", argument, "rviz:=false")
        try:
            rig.wait(lambda process=process, span=span: span in process.log)
        finally:
            stop(process)


@pytest.mark.parametrize("arguments", ["", ", description_topic='/cell/robot_description'", ", publish_tf='false'"])
def test_the_view_follows_someone_elses_robot(arguments, rig, parent):
    rig.node.create_publisher(String, "/cell/robot_description", LATCHED).publish(String(data=GRIPPER))
    process = parent(f"GroupAction([PushRosNamespace('cell'), ours('view', rviz='false'{arguments})])")
    rig.wait(lambda: "ready: test, 4 joints from /cell/joint_states" in process.log)
    rig.wait(lambda: node_names(rig) == {"/cell/rmc_kinematics"})
    assert [rig.node.count_publishers(topic) for topic in ("/tf", "/cell/joint_states")] == [0, 0]
