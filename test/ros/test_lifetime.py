"""Starting, stopping, reloading, and reporting on itself."""

import os
import signal
import sys
import time
from pathlib import Path

import psutil
import pytest
import yaml
from geometry_msgs.msg import PoseStamped
from rclpy.utilities import get_rmw_implementation_identifier
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from support import DATA, GRIPPER, POSES, ROOT, close, placed, pose_of, robot_text, urdf
from support.rig import LATCHED, PATIENCE, compose, joint_state
from tf2_msgs.msg import TFMessage

import rmc_kinematics as rk
from rmc_kinematics.ros.parameters import PARAMETERS

PANDA = rk.load_robot("panda")
NAMES, Q = PANDA.joint_names, POSES["panda"][1]["q"]
SWEEP = [sys.executable, ROOT / "scripts" / "demo_sweep"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("moment", ["starting", "idle", "busy"])
def test_a_signal_ends_the_node_quietly(rig, number, moment, write):
    if moment == "starting":
        node = rig.launch(robot="panda")
        rig.wait(lambda: "numpy" in Path(f"/proc/{node.popen.pid}/maps").read_text())
    else:
        node = rig.start(robot=write("a.yaml", robot_text([{"a": 0.01}] * 1500)))
    if moment == "busy":
        goal = PoseStamped()
        goal.pose.orientation.x = 1.0
        rig.request("inverse_kinematics", max_iterations=20_000, goal=goal)
        rig.pause(0.3)
    node.popen.send_signal(number)
    assert node.popen.wait(PATIENCE) == 0
    assert "Traceback" not in node.log
    assert "rror" not in node.log


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"robot": DATA / "tables" / "typo.md"}, ["typo.md", "line 10", "-p1/2"]),
        ({"robot": DATA / "tables" / "symbols.csv"}, ["convention", "length_unit"]),
        ({"robot": "pandas"}, ["did you mean 'panda'"]),
        ({"robot": 560}, ["robot must be text"]),
        ({"robot_description": "<robot"}, ["robot_description", "line 1"]),
        ({"robot": "panda", "robot_description": GRIPPER}, ["not both"]),
        ({"use_sim_time": "maybe"}, ["use_sim_time"]),
        ({"qos_overrides./joint_states.subscription.reliability": "sure"}, ["qos_overrides"]),
        ({"publish_frequency": -1.0}, ["publish_frequency"]),
    ],
)
def test_a_bad_start_gives_one_message(rig, parameters, words):
    node = rig.launch(**parameters)
    assert node.popen.wait(PATIENCE) == 2
    assert node.log.count("error") == 1
    assert all(word in node.log for word in words), node.log


def test_a_table_with_options(rig):
    rig.start(robot=DATA / "tables" / "symbols.csv", convention="modified", length_unit="mm")
    (entry,) = POSES["tables"]
    moving = rig.exchange([f"joint_{n}" for n in (1, 2, 3, 4)], entry["q"])
    pose = compose([*rig.wait(lambda: rig.static)[0].transforms, *moving], "link_5")[1]
    close(pose, pose_of(entry["xyz"], entry["xyzw"]), 1e-8)


def test_standing_in_for_robot_state_publisher(rig, write):
    text = GRIPPER.replace(
        '<link name="base"/>',
        '<link name="base"><visual><geometry><mesh filename="package://a/b.stl"/></geometry></visual></link>',
    )
    rig.start(robot_description=text, ignore_timestamp=False)
    robot, q = rk.load_robot(write("a.urdf", text)), [0.1, 0.2, 0.3, 0.4]
    transforms = [*rig.exchange(robot.joint_names, q), *rig.wait(lambda: rig.static)[0].transforms]
    assert len(transforms) == 7
    close([compose(transforms, frame)[1] for frame in robot.frames], [robot.fk(q, frame) for frame in robot.frames])
    assert rig.wait(rig.listen(String, "/robot_description", LATCHED).copy)[0].data == text


def test_a_floating_joint_is_left_to_others_and_the_description_can_be_too(rig):
    text = urdf(("free", "floating", "world", "body", ""), ("arm", "revolute", "body", "hand", placed((1, 0, 0))))
    node = rig.start(robot_description=text, publish_description=False)
    assert (
        compose([*rig.exchange(["arm", "free"], [0, 0]), *rig.wait(lambda: rig.static)[0].transforms], "hand")[0]
        == "body"
    )
    assert "floating joint 'free' was skipped" in node.log
    assert rig.node.count_publishers("/robot_description") == 0


def test_reloading(rig):
    def latched():
        """What a subscriber that comes now gets."""
        static, description = (
            rig.listen(TFMessage, "/tf_static", LATCHED),
            rig.listen(String, "/robot_description", LATCHED),
        )
        rig.wait(lambda: static and description)
        return {stamped.child_frame_id for stamped in static[0].transforms}, description[0].data

    rig.start(robot="panda")
    rig.exchange(NAMES, Q)
    assert latched()[0] == {"panda_link8"}
    for bad in ({"robot": str(DATA / "tables" / "typo.md")}, {"robot_description": "<a>"}, {"publish_frequency": "x"}):
        result = rig.set(**bad)
        assert not result.successful
        assert "line" in result.reason or "publish_frequency" in result.reason
    assert rig.get_text("robot") == "panda"
    assert len(rig.exchange(NAMES, Q)) == 7

    assert rig.set(robot_description=GRIPPER).successful
    assert latched() == ({"base", "tool0"}, GRIPPER)
    assert [t.child_frame_id for t in rig.exchange([*NAMES, "waist"], [*Q, 0])] == ["upper"]
    assert rig.get_text("robot") == ""

    assert rig.set(robot=str(DATA / "tables" / "symbols.csv"), convention="modified", length_unit="mm").successful
    assert rig.set(frame_prefix="a/").successful
    frames, description = latched()
    assert frames == {"a/link_5"}
    assert '<link name="a/link_5"' in description
    assert "no joint state" in rig.call("forward_kinematics").message
    assert rig.set(robot="").successful
    assert latched() == (set(), "")
    assert "no robot" in rig.call("forward_kinematics").message


COUNT_OBJECTS_OVER_RELOADS = """
import gc, rclpy
from rclpy.parameter import Parameter
from rmc_kinematics.ros.node.node import KinematicsNode

rclpy.init()
node, counts = KinematicsNode(), []
gc.disable()
for _ in range(12):
    assert node.set_parameters_atomically([Parameter("robot", value="panda")]).successful
    counts.append(len(gc.get_objects()))
node.destroy_node()
print("more objects:", counts[-1] - counts[1])
"""


def test_reloading_frees_the_old_robot_without_waiting_for_the_collector(rig):
    process = rig.run(sys.executable, "-c", COUNT_OBJECTS_OVER_RELOADS)
    process.popen.wait(PATIENCE)
    assert int(process.log.split("more objects:")[1].split()[0]) < 100


def test_silence_is_logged_and_a_publisher_may_die_and_return(rig):
    node = rig.start(robot="panda")
    rig.wait(lambda: "waiting for joint states on /joint_states for panda_joint1, panda_joint2" in node.log)
    for _ in range(2):
        sweep = rig.run(*SWEEP)
        report = rig.diagnostics(lambda report: report["level"] == 0 and float(report["rate"]) > 10)
        assert float(report["age"]) < 2
        sweep.popen.kill()
        assert (
            rig.diagnostics(lambda report: report["missing joints"] == ", ".join(NAMES))["joints with two publishers"]
            == ""
        )
    assert node.log.count("waiting") == 1


def test_diagnostics_of_a_singularity_and_of_missing_joints(rig):
    rig.start(robot="ur5e")
    robot = rk.load_robot("ur5e")
    names = robot.joint_names
    assert rig.diagnostics(lambda report: report["missing joints"] == names[5], lambda: rig.send(names[:5], [1] * 5))
    report = rig.diagnostics(lambda report: report["level"] == 0, lambda: rig.send(names, [1] * 6))
    close(float(report["manipulability"]), robot.manipulability([1] * 6), 1e-6)
    assert report["near singularity"] == "false"
    assert rig.diagnostics(lambda report: report["near singularity"] == "true", lambda: rig.send(names, [0] * 6))


@pytest.mark.parametrize("rival", [NAMES[2:4], NAMES], ids=["some", "all"])
def test_two_publishers_of_one_joint_are_reported_but_a_split_is_not(rig, rival):
    node = rig.start(robot="panda")
    other = rig.node.create_publisher(JointState, "/joint_states", 10)

    def both(mine, theirs):
        rig.send(mine, [-1] * len(mine))
        other.publish(joint_state(theirs, [-1] * len(theirs)))

    until = time.monotonic() + 3.2
    rig.diagnostics(lambda _: time.monotonic() > until, lambda: both(NAMES[:3], NAMES[3:]))
    assert "two publishers" not in node.log
    # Without sequence numbers, two publishers of the very same joints look like one.
    is_numbered = os.environ.get("ROS_DISTRO") != "humble" and "cyclone" not in get_rmw_implementation_identifier()
    if rival != NAMES or is_numbered:
        assert rig.diagnostics(
            lambda report: report["joints with two publishers"] == ", ".join(rival), lambda: both(NAMES, rival)
        )
        assert node.log.count("two publishers") == 1


def test_the_example_parameter_file_is_complete_and_works(rig):
    path = ROOT / "config" / "parameters.yaml"
    (values,) = (entry["ros__parameters"] for entry in yaml.safe_load(path.read_text()).values())
    assert values == {**{name: default for name, (default, _) in PARAMETERS.items()}, "robot": "panda"}
    rig.launch("--params-file", path)
    assert rig.wait(lambda: rig.static)[0].transforms[0].child_frame_id == "panda_link8"


def test_the_demo(rig):
    demo = rig.run(sys.executable, "-m", "rmc_kinematics", "demo", "--seconds", "1")
    assert demo.popen.wait(3 * PATIENCE) == 0, demo.log
    assert len({line for line in demo.log.splitlines() if line.startswith("/tf: panda_link8")}) >= 2
    assert "success True, rpy [ 0.0 0.0 90.0] deg" in " ".join(demo.log.split())
    assert not rig.tf


def test_an_endless_demo_takes_its_processes_with_it(rig):
    demo = rig.run(sys.executable, "-m", "rmc_kinematics", "demo", "scara", "--forever")
    rig.wait(lambda: demo.log.count("/tf: tool0") >= 2)
    children = psutil.Process(demo.popen.pid).children()
    demo.popen.terminate()
    assert (demo.popen.wait(PATIENCE), len(children)) == (0, 2)
    assert not any(child.is_running() for child in children)
