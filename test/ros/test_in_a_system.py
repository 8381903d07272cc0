"""Beside other nodes, on other executors, and with faults of our own."""

import os
import sys

import pytest
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import String
from support import GRIPPER, POSES, ROOT, close
from support.rig import LATCHED, matrix

import rmc_kinematics as rk

PANDA = rk.load_robot("panda")
NAMES, Q = PANDA.joint_names, POSES["panda"][1]["q"]
FAULTY_NODE = """
import importlib, itertools, sys
from rmc_kinematics.cli.main import main

module, owner, method = sys.argv[1:]
owner = getattr(importlib.import_module("rmc_kinematics.ros." + module), owner)
original, calls = getattr(owner, method), itertools.count()

def faulty(*arguments):
    if next(calls) % 2:
        raise ZeroDivisionError("a planted fault")
    return original(*arguments)

setattr(owner, method, faulty)
main(["node", "--ros-args", "-p", "robot:=panda", "-p", "publish_frequency:=1000"])
"""


def test_tf_goes_on_after_service_calls_on_the_default_executor(rig, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "test" / "support" / "default_executor"), prepend=os.pathsep)
    rig.start(robot="panda")
    far = PoseStamped()
    far.pose.position.x, far.pose.position.z = 0.8, -0.3
    for _ in range(3):
        answer = rig.request("inverse_kinematics", goal=far, max_iterations=5000)
        rig.repeat_until(answer.done, NAMES, Q)
        count = len(rig.tf)
        assert rig.repeat_until(lambda count=count: len(rig.tf) > count + 5, NAMES, Q)


@pytest.mark.parametrize(
    "place",
    [
        "joint_states.tracker JointTracker update",
        "node.stream JointStateStream publish_held_values",
        "node.duplicate_publishers DuplicatePublisherDetector report",
        "node.node KinematicsNode _apply_changes",
        "services.kinematics KinematicsServices _forward",
    ],
)
def test_an_unexpected_error_is_logged_and_counted_and_tf_goes_on(rig, place):
    node = rig.run(sys.executable, "-c", FAULTY_NODE, *place.split())
    rig.connect()

    def use_everything():
        rig.send(NAMES, Q)
        rig.call("forward_kinematics")
        rig.set(tip="")

    report = rig.diagnostics(lambda report: report["level"] == 2, use_everything)
    assert int(report["internal errors"]) > 0
    count = len(rig.tf)
    rig.repeat_until(lambda: len(rig.tf) > count + 5, NAMES, Q)
    assert node.log.count("ZeroDivisionError: a planted fault") == 1


def test_without_tf_beside_a_robot_state_publisher(rig):
    rig.start(robot="panda", publish_tf=False, publish_frequency=100)
    poses = rig.listen(PoseStamped, "/rmc_kinematics/tool_pose")
    rig.repeat_until(lambda: len(poses) > 3, NAMES, Q)
    close(matrix(poses[0].pose), PANDA.fk(Q))
    close(matrix(rig.call("forward_kinematics").pose.pose), PANDA.fk(Q))
    assert rig.set(robot="ur5e").successful
    assert (rig.node.count_publishers("/tf"), rig.node.count_publishers("/tf_static")) == (0, 0)


def test_the_parameter_robot_description_holds_the_urdf(rig, write):
    def held():
        return rk.load_robot(write("a.urdf", rig.get_text("robot_description")))

    rig.start(robot="panda")
    assert rig.get_text("robot_description") == rig.wait(rig.listen(String, "/robot_description", LATCHED).copy)[0].data
    assert rig.set(robot="ur5e", robot_description="").successful
    assert held().name == "ur5e"
    assert rig.set(frame_prefix="a_").successful
    assert held().base_frame == "a_base_link"
    assert not rig.set(robot="typo").successful
    assert (rig.get_text("robot"), held().name) == ("ur5e", "ur5e")
    assert rig.set(robot="").successful
    assert rig.get_text("robot_description") == ""
    assert rig.set(robot_description=GRIPPER).successful
    assert rig.get_text("robot_description") == GRIPPER


def test_the_log_suggests_the_shipped_robot_that_the_joint_states_fit(rig):
    node = rig.start(robot="panda")
    rig.wait(lambda: "waiting" in node.log)
    names = [*(f"fer_joint{number}" for number in range(1, 8)), "fer_finger_joint1"]
    rig.repeat_until(lambda: "use robot:=fer" in node.log, names, [*Q, 0])
    assert node.log.count("use robot:=") == 1
    assert rig.set(robot="fer").successful
    assert len(rig.exchange(names, [*Q, 0])) == 7
    close(matrix(rig.call("forward_kinematics", frame="fer_link8").pose.pose), PANDA.fk(Q))
