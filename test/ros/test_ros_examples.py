"""The scripts in examples/ that talk to the node, each as a process of its own."""

import subprocess
import sys

import pytest
from support import ROOT, close, shift
from support.rig import PATIENCE
from trajectory_msgs.msg import JointTrajectory

import rmc_kinematics as rk

ARM = rk.load_robot("ur5e")
START = [0.3, -1.2, 1.5, -1.9, -1.57, 0.2]


@pytest.fixture(scope="module")
def node(shared_rig):
    shared_rig.start(robot="ur5e", frame_prefix="a/", max_joint_age=0)
    shared_rig.exchange(ARM.joint_names, START)
    return shared_rig


def run_example(name, *arguments, typed=""):
    command = [sys.executable, ROOT / "examples" / name, *arguments]
    return subprocess.run(command, input=typed, capture_output=True, text=True, timeout=2 * PATIENCE)


def test_call_services(node):
    example = run_example("call_services.py")
    assert "The tool is then at (0.400, 0.200, 0.300) in a/base_link" in example.stdout, example.stderr
    joints = dict(line.strip().split(" = ") for line in example.stdout.splitlines() if " = " in line)
    pose = ARM.fk({name: float(value) for name, value in joints.items()})
    close(pose, rk.make_pose([0.4, 0.2, 0.3], euler=[180, 0, 0], degrees=True), 1e-3)


@pytest.mark.parametrize("answer", ["y", "n"])
def test_send_trajectory_sends_only_what_was_agreed_to(node, answer):
    sent = node.listen(JointTrajectory, f"/arm_{answer}/joint_trajectory")
    example = run_example("send_trajectory.py", "0", "0", "0.05", "--controller", f"arm_{answer}", typed=answer)
    assert "Planned the whole path" in example.stdout, example.stderr
    if answer == "y":
        (trajectory,) = node.wait(lambda: sent)
        close(ARM.fk(trajectory.points[-1].positions), ARM.fk(START) @ shift(z=0.05), 1e-9)
    else:
        node.pause(0.5)
        assert (sent, example.returncode) == ([], 1)
