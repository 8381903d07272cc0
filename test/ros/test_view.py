"""The launch files, and the RViz configuration that they generate."""

import importlib.util
import shutil
import signal

import pytest
import yaml
from support import DATA, GRIPPER, ROOT, close
from support.rig import PATIENCE, compose

import rmc_kinematics as rk
from rmc_kinematics.formats.load import read_source
from rmc_kinematics.formats.source import Options
from rmc_kinematics.ros.description import description, rviz_configuration, slider_description

needs_launch = pytest.mark.skipif(
    not (shutil.which("ros2") and importlib.util.find_spec("launch_ros")), reason="ros2 launch has no wheels"
)


@pytest.mark.parametrize(
    ("prefix", "namespace", "space"), [("", "", ""), ("a_", "left", "/left"), ("a/", "/x/y/", "/x/y")]
)
@pytest.mark.parametrize("name", ["ur5e", "urdf"])
def test_rviz_finds_every_link_and_topic(name, prefix, namespace, space, write):
    source = read_source(write("a.urdf", GRIPPER) if name == "urdf" else name, Options())
    manager = yaml.safe_load(rviz_configuration(source, prefix, namespace))["Visualization Manager"]
    displays = {display["Class"].removeprefix("rviz_default_plugins/"): display for display in manager["Displays"]}
    assert manager["Global Options"]["Fixed Frame"] == prefix + source.robot.base_frame
    assert displays["RobotModel"]["Description Topic"]["Value"] == f"{space}/robot_description"
    assert displays["Pose"]["Topic"]["Value"] == f"{space}/rmc_kinematics/tool_pose"
    assert displays["TF"]["Show Axes"]
    added = displays["RobotModel"]["TF Prefix"]
    links = rk.load_robot(write("b.urdf", description(source, prefix))).frames
    assert [f"{added}/{link}" if added else link for link in links] == [prefix + frame for frame in source.robot.frames]


def test_a_slide_without_limits_gets_a_usable_slider(write):
    assert slider_description(read_source("scara", Options())) is None
    text = slider_description(read_source(DATA / "tables" / "report.md", Options()))
    close(rk.load_robot(write("a.urdf", text)).limits[3], [-0.2, 0.2])


def stop(process):
    process.popen.send_signal(signal.SIGINT)
    assert process.popen.wait(PATIENCE) == 0
    assert "Traceback" not in process.log


@needs_launch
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


@needs_launch
def test_view_launch_moves_the_robot(rig):
    process = rig.run("ros2", "launch", ROOT / "launch" / "view.launch.py", "rviz:=false", "namespace:=a")
    try:
        rig.wait(lambda: len(rig.tf) > 10)
        first, last = (compose(rig.tf[index].transforms, "panda_link7") for index in (0, -1))
        assert first[0] == "panda_link0"
        assert abs(first[1] - last[1]).max() > 1e-3
    finally:
        stop(process)
