"""The service `cartesian_path` with its parameters."""

from types import SimpleNamespace

import numpy as np
import pytest
from geometry_msgs.msg import Pose, PoseStamped
from support import GRIPPER, close, shift
from support.rig import LATCHED
from support.trajectory import check
from visualization_msgs.msg import Marker

import rmc_kinematics as rk
from rmc_kinematics.ros.messages import pose_msg

PANDA = rk.load_robot("panda")
READY = np.array([0, -0.785, 0, -2.356, 0, 1.571, 0.785])
LINE = [shift(0.1, -0.4) @ PANDA.fk(READY)]


@pytest.fixture
def node(rig):
    rig.start(robot="panda", frame_prefix="a/", max_joint_age=0)
    rig.exchange(PANDA.joint_names, READY)
    return rig


def ask(node, waypoints, **fields):
    reply = node.call("cartesian_path", waypoints=pose_msg(np.array(waypoints)), **fields)
    points = reply.trajectory.points
    return SimpleNamespace(
        success=reply.success,
        message=reply.message,
        fraction=reply.fraction,
        times=np.array([point.time_from_start.sec + 1e-9 * point.time_from_start.nanosec for point in points]),
        positions=np.array([point.positions for point in points]),
        velocities=np.array([point.velocities for point in points]),
    )


def test_the_parameters_shape_the_reply_and_rviz_gets_its_line(node):
    limits = PANDA.velocity_limits
    reply = ask(node, LINE)
    check(PANDA, reply, LINE, READY, 0.25 * limits)
    close(reply.times, PANDA.cartesian_path(LINE, READY, max_velocity=0.25 * limits).times, 1e-6)
    close(ask(node, LINE, duration=0.001).times, PANDA.cartesian_path(LINE, READY).times, 1e-6)

    bent, accelerations = [shift(0, -0.2) @ PANDA.fk(READY), *LINE], [1.0, 2.0, 1.0, 2.0, 1.0, 2.0, 1.0]
    assert node.set(speed_scale=1, max_acceleration=accelerations, blend=0.01).successful
    reply = ask(node, bent)
    close(reply.times, PANDA.cartesian_path(bent, READY, max_acceleration=accelerations, blend=0.01).times, 1e-6)
    for bad in (
        {"speed_scale": 0},
        {"speed_scale": 1.5},
        {"blend": -1},
        {"max_acceleration": [1.0]},
        {"locked_joints": "x"},
    ):
        assert next(iter(bad)) in node.set(**bad).reason
    # The seconds of a ROS Duration would overflow.
    assert node.set(speed_scale=1e-12).successful
    too_slow = ask(node, LINE)
    assert (too_slow.success, len(too_slow.times)) == (False, 0)
    assert "speed_scale" in too_slow.message

    lines = node.listen(Marker, "/rmc_kinematics/last_path", LATCHED)
    line = node.wait(lambda: lines)[-1]
    assert line.header.frame_id == "a/panda_link0"
    close([[point.x, point.y, point.z] for point in line.points], PANDA.fk(reply.positions)[:, :3, 3])
    assert node.set(robot="ur5e").successful
    node.wait(lambda: lines[-1].action == Marker.DELETEALL)
    assert "max_acceleration has 7 numbers for 6 joints" in ask(node, LINE, seed=[0.0] * 6).message


@pytest.mark.parametrize("names", [["panda_joint3"], "panda_joint3"])
def test_locked_joints_stay_at_the_seed(node, names):
    assert node.set(locked_joints=names).successful
    reply = ask(node, LINE, duration=3.0)
    check(PANDA, reply, LINE, READY)
    assert reply.success
    assert np.all(reply.positions[:, 2] == READY[2])
    answer = node.call("inverse_kinematics", goal=PoseStamped(pose=pose_msg(LINE[0])))
    solutions = np.array([solution.position for solution in answer.solutions])
    close(PANDA.fk(solutions), LINE * len(solutions), 1e-9)
    assert np.all(solutions[:, 2] == READY[2])
    assert "locked: panda_joint3" in answer.message


def test_no_answer_silently_has_a_guessed_or_an_old_joint(rig, write):
    """The finger `left` is not on the chain to the tool, and `right` mimics it."""
    rig.start(robot=write("gripper.urdf", GRIPPER), tip="tool0", max_joint_age=0.01)
    arm, q = ["waist", "elbow", "reach"], [0.1, 0.2, 0.1]
    here = PoseStamped()
    here.header.frame_id = "tool0"

    def ik_message():
        answer = rig.call("inverse_kinematics", goal=here, joint_names=arm, seed=q)
        assert (answer.success, answer.nearest.name) == (True, [*arm, "left"])
        return answer.message

    assert "no joint state has come for left" in ik_message()
    rig.exchange(["left"], [0.4])
    rig.pause(0.02)
    assert "the latest joint state for left is" in ik_message()
    # A path starts from the value of `left`, however recently `right` was measured.
    rig.exchange(["right"], [0.0])
    path = rig.call("cartesian_path", waypoints=[Pose()], frame="right_tip", joint_names=arm, seed=q)
    assert not path.success
    assert "the latest joint state for left is" in path.message


def test_a_long_path_fits_into_5000_points(node):
    zigzag = [shift(0.1 * (number % 2), 0.0003 * number) @ PANDA.fk(READY) for number in range(1, 501)]
    reply = ask(node, zigzag)
    assert reply.success
    assert len(reply.times) <= 5000
    check(PANDA, reply, zigzag, READY)
