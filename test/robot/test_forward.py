import copy
import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EVERY_KEY, check_reference_poses, close, configurations, dh_matrix, refused, robot_text, shift, turn

import rmc_kinematics as rk


@pytest.mark.parametrize(("name", "key"), [("panda", "panda"), ("fr3", "panda"), ("ur5e", "ur5e")])
def test_shipped_arms_match_the_vendors_poses(name, key):
    check_reference_poses(rk.load_robot(name), key)


def test_shipped_arms():
    assert rk.shipped_robots() == ["fer", "fr3", "panda", "puma560", "scara", "ur5e"]
    fr3, puma, scara = map(rk.load_robot, ("fr3", "puma560", "scara"))
    assert (fr3.joint_names[0], fr3.base_frame, fr3.tip) == ("fr3_joint1", "fr3_link0", "fr3_link8")
    close(fr3.limits[5], [0.5445, 4.5169])
    close(puma.fk(np.zeros(6)), shift(0.4521, -0.15005, 1.10363))
    close(np.degrees(puma.limits[1]), [-45, 225], 1e-13)
    close(scara.fk([np.pi / 2, -np.pi / 2, 0.1, 0]), shift(0.275, 0.325, 0.19) @ turn("x", np.pi))


def test_worked_example_14_parallel_axes(write):
    robot = rk.load_robot(write("a.yaml", robot_text([{"alpha": "-pi/2"}, {"a": 0.4, "d": 0.15}], "modified")))
    q2, q3 = 0.3, -1.1
    c, s = np.cos(q2 + q3), np.sin(q2 + q3)
    close(robot.fk([q2, q3])[:3], [[c, -s, 0, 0.4 * np.cos(q2)], [0, 0, 1, 0.15], [-s, -c, 0, -0.4 * np.sin(q2)]])


numbers = st.floats(-2, 2) | st.sampled_from([0.0, 1.0, -1.0, np.pi / 2, np.pi])
kinds = st.sampled_from(["revolute", "continuous", "prismatic", "fixed"])
rows = st.lists(st.tuples(kinds, st.sampled_from([1, -1]), *[numbers] * 5), min_size=1, max_size=7)


@given(rows, st.sampled_from(["modified", "standard"]))
def test_fk_is_the_product_of_the_rows(write, rows, convention):
    joints, q, poses = [], [], [np.eye(4)]
    for kind, direction, a, alpha, d, theta, value in rows:
        joints.append({"type": kind, "a": a, "alpha": alpha, "d": d, "theta": theta})
        if kind != "fixed":
            joints[-1]["direction"] = direction
            q.append(value)
            d, theta = (d + direction * value, theta) if kind == "prismatic" else (d, theta + direction * value)
        poses.append(poses[-1] @ dh_matrix(convention, a, alpha, d, theta))
    robot = rk.load_robot(write("a.yaml", robot_text(joints, convention)))
    close(robot.fk(q), poses[-1], 5e-14)
    close(robot.fk([q, q], "link_1")[1], poses[1])
    close(robot.fk(q, "link_1", robot.tip), np.linalg.inv(poses[-1]) @ poses[1], 1e-13)


def test_the_first_file_format_with_every_key():
    robot, (a, b, left, pan) = rk.load_robot(EVERY_KEY), (0.4, -0.7, 0.02, 1.1)
    assert robot.name == "every key"
    assert robot.joint_names == ["turn", "lift", "left", "pan"]
    assert robot.joint_types == ["continuous", "revolute", "prismatic", "revolute"]
    close(robot.limits, [[-np.inf, np.inf], [-2 * np.pi / 3, np.pi / 2], [0, 0.04], [-np.inf, np.pi / 2]])
    palm = shift(0.1, 0, 0.05) @ turn("z", np.pi / 2) @ dh_matrix("standard", 0.2, np.pi / 2, 0.3, np.radians(10) + a)
    palm = palm @ dh_matrix("standard", 0.4, 0, 0, -b) @ dh_matrix("standard", 0, -np.pi / 2, 0, np.radians(15) - b / 2)
    palm = palm @ shift(z=0.07)
    expected = {
        "tcp": palm @ shift(0, 0.01, 0.12) @ turn("y", np.pi / 6),
        "right_finger": palm @ shift(z=2 * left + 0.01) @ turn("x", np.pi / 2),
        "left_finger": palm @ shift(z=left) @ turn("z", np.pi),
        "camera": dh_matrix("standard", 0.05, 0, 1, pan),
    }
    close(robot.fk([a, b, left, pan]), expected["tcp"])
    for frame, pose in expected.items():
        for other, origin in expected.items():
            close(robot.fk([a, b, left, pan], frame, other), np.linalg.inv(origin) @ pose)


def test_mimic_chains_in_any_order_and_across_kinds(write):
    joints = [
        {"name": "c", "type": "prismatic", "mimic": {"joint": "b", "multiplier": 2, "offset": 5}},
        {"name": "b", "mimic": {"joint": "a", "multiplier": -3, "offset": 10}},
        {"name": "a"},
        {"name": "held", "mimic": {"joint": "a", "multiplier": 0, "offset": 45}},
    ]
    robot = rk.load_robot(write("a.yaml", robot_text(joints, length_unit="mm", angle_unit="deg")))
    close(robot.fk([np.radians(20)]), shift(z=(2 * -50 + 5) / 1000) @ turn("z", np.radians(-50 + 20 + 45)))


def test_batches_equal_single_calls_in_little_memory(rng):
    robot = rk.load_robot("panda")
    q = configurations(robot, rng, 100_000)
    robot.fk(q[0])
    tracemalloc.start()
    poses = robot.fk(q.reshape(10, 10_000, 7))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.3 * poses.nbytes
    close(poses[9, -1], robot.fk(q[-1]))
    close(robot.jacobian(q[:5000])[-1], robot.jacobian(q[4999]))
    assert robot.fk(q[:0]).shape == (0, 4, 4)


def test_a_thousand_joints(write):
    robot = rk.load_robot(write("snake.yaml", robot_text([{"a": 0.01} for _ in range(1000)])))
    close(robot.fk(np.full(1000, 2 * np.pi / 1000)), np.eye(4), 1e-12)


def test_bad_arguments():
    robot = rk.load_robot("ur5e")
    with refused("6 values", "elbow_joint"):
        robot.fk(np.zeros(7))
    with refused("index 1", "NaN"):
        robot.fk([np.zeros(6), np.full(6, np.nan)])
    with refused("infinity"):
        robot.jacobian([np.inf, 0, 0, 0, 0, 0])
    with refused("unknown frame 'tool'", "did you mean 'tool0'", "base_link"):
        robot.fk(np.zeros(6), "tool")
    with refused("name"):
        robot.fk(np.zeros(6), ["tool0"])


def test_a_robot_is_immutable_and_can_be_pickled():
    robot = rk.load_robot("scara")
    with pytest.raises(AttributeError):
        robot.tip = "link_1"
    with pytest.raises(ValueError, match="read-only"):
        robot.limits[0, 0] = 0
    robot.joint_names.clear()
    for twin in (pickle.loads(pickle.dumps(robot)), copy.deepcopy(robot)):
        assert twin.joint_names == robot.joint_names != []
        close(twin.fk([1, 2, 0.1, 3]), robot.fk([1, 2, 0.1, 3]), 0)


def test_dh_tables_can_be_compared():
    table = rk.load_robot("ur5e").dh_table()
    assert table == rk.load_robot("ur5e").dh_table()
    assert table == dict(table)
    assert table != rk.load_robot("puma560").dh_table()
    assert table != {}
