"""Joint values as a mapping, and a file that lists its joints from the gripper down."""

import json

import numpy as np
import pytest
from support import GRIPPER, close, placed, refused, urdf

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main
from rmc_kinematics.formats.options import Options
from rmc_kinematics.load import read_source
from rmc_kinematics.robot.chain import Chain
from rmc_kinematics.robot.model import tree_of
from rmc_kinematics.show.description import slider_description

JOINTS = [
    ("pan", "revolute", "base", "a", placed((0, 0, 0.1))),
    ("lift", "revolute", "a", "b", placed((0, 0, 0.1), axis=(0, 1, 0))),
    ("elbow", "revolute", "b", "c", placed((0.3, 0, 0), axis=(0, 1, 0))),
    ("mount", "fixed", "c", "tool0", placed((0.2, 0, 0))),
]
BY_NAME = {"pan": 0.1, "lift": 0.2, "elbow": 0.9}


@pytest.fixture
def upside_down(write):
    return write("upside_down.urdf", urdf(*reversed(JOINTS)))


@pytest.fixture
def upright(write):
    return rk.load_robot(write("upright.urdf", urdf(*JOINTS)))


def test_names_give_the_same_pose_whatever_the_files_order(upside_down, upright):
    robot, q = rk.load_robot(upside_down), list(BY_NAME.values())
    assert robot.joint_names == ["elbow", "lift", "pan"]
    close(robot.fk(BY_NAME), upright.fk(q))
    close(robot.jacobian(BY_NAME)[:, ::-1], upright.jacobian(q))
    close(robot.twist(BY_NAME, BY_NAME), upright.twist(q, q))
    close(robot.jacobian_derivative(BY_NAME, BY_NAME)[:, ::-1], upright.jacobian_derivative(q, q))
    close(robot.manipulability(BY_NAME), upright.manipulability(q))
    close(robot.fk({**BY_NAME, "pan": [0.1, 0.5]}), upright.fk([q, [0.5, 0.2, 0.9]]))


def test_a_seed_and_a_rest_by_name(upside_down):
    robot, expected = rk.load_robot(upside_down), [0.9, 0.2, 0.1]
    goal = robot.fk(expected)
    close(robot.ik(goal, BY_NAME, rest=BY_NAME, mask="position").solutions[0], expected, 1e-9)
    close(robot.ik_batch([goal], BY_NAME, mask="position").nearest, [expected], 1e-9)
    close(robot.ik_path([goal], BY_NAME).q, [expected], 1e-9)


def test_only_the_joints_that_move_the_frame_are_needed(write):
    robot, arm = rk.load_robot(write("a.urdf", GRIPPER)), {"waist": 0.1, "elbow": 0.2, "reach": 0.3}
    close(robot.fk(arm), robot.fk([0.1, 0.2, 0.3, 0]))
    close(robot.fk({"left": 0.5}, "right_tip", "hand"), robot.fk([0, 0, 0, 0.5], "right_tip", "hand"))
    with refused("no value for left"):
        robot.fk(arm, "right_tip")
    with refused("no value for reach"):
        robot.ik(np.eye(4), {"waist": 0, "elbow": 0})
    with refused("did you mean 'elbow'"):
        robot.fk({**arm, "elbo": 0})
    with refused("right mimics left"):
        robot.fk({**arm, "right": 0})
    with refused("shapes"):
        robot.fk({**arm, "waist": [0, 1], "elbow": [0, 1, 2]})


def test_names_at_the_terminal(upside_down, upright, capsys):
    assert main(["fk", str(upside_down), "pan=10", "elbow=90", "lift=-20", "--degrees", "--json"]) == 0
    output = capsys.readouterr()
    close(json.loads(output.out)["matrix"], upright.fk(np.radians([10, -20, 90])))
    assert not output.err

    assert main(["fk", str(upside_down), "0.1", "0.2", "0.9"]) == 0
    output = capsys.readouterr()
    assert "pan=0.9  lift=0.2  elbow=0.1" in output.out
    assert "bare numbers follow the file: elbow, lift, pan" in output.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [("pan=0 0 0", "has no name"), ("pan=0 pan=1", "twice"), ("pan=0 lift=0", "no value for elbow"), ("x=1", "'x'")],
)
def test_bad_names_at_the_terminal(words, cause, upside_down, capsys):
    assert main(["fk", str(upside_down), *words.split()]) == 2
    assert cause in capsys.readouterr().err


def test_listings_and_sliders_run_from_base_to_tip(upside_down, write, capsys):
    assert main(["check", str(upside_down), "--strict"]) == 1
    report = capsys.readouterr().out
    assert "does not list its joints from base to tip" in report
    assert report.index("pan") < report.index("lift") < report.index("elbow")
    sliders = slider_description(read_source(upside_down, Options()))
    assert rk.load_robot(write("sliders.urdf", sliders)).joint_names == ["pan", "lift", "elbow"]


def test_the_joints_that_drive_a_frame_come_once_each_in_the_order_of_the_path(write):
    tree = tree_of(rk.load_robot(write("gripper.urdf", GRIPPER)))
    assert tree.driving_joints("base") == []
    assert tree.driving_joints("right_tip") == ["waist", "elbow", "reach", "left"]
    assert tree.driving_joints("right_tip", relative_to="left_tip") == ["left"]
    assert tree.driving_joints("upper", relative_to="tool0") == ["reach", "elbow"]


def test_a_chain_of_its_own_joints_takes_values_by_name():
    tree = tree_of(rk.load_robot("ur5e"))
    second, third = tree.independent[1:3]
    chain = Chain(tree, second.parent, third.child).with_own_joints()
    assert chain.joint_array({third.name: 0.2, second.name: 0.1}).tolist() == [0.1, 0.2]
