"""Gross slips are found from a few poses, said in words, and mended. A right table is left alone."""

from dataclasses import replace

import numpy as np
import pytest
from support import GRIPPER, close, configurations, refused
from support.simulated_arm import ARMS, SLIPS, as_on_a_pendant, mean_distance, with_noise

import rmc_kinematics as rk
from rmc_kinematics.calibration.arguments import pose_measurements
from rmc_kinematics.calibration.arm import NominalArm
from rmc_kinematics.calibration.descriptions import describe_explanation, describe_parameter
from rmc_kinematics.calibration.search import explanations_without_slips

UR5E = ARMS["ur5e"]


def rewired(*entries):
    wiring = np.eye(6)
    for row, column, value in entries:
        wiring[row, column] = value
    return replace(UR5E, wiring=wiring)


def with_cell(row, column, change, arm=UR5E):
    rows = arm.rows.copy()
    rows[row, column] += change
    return replace(arm, rows=rows)


def from_pendant(real, rng, nominal=UR5E, count=6):
    q = real.configurations(rng, count)
    return rk.calibrate(nominal.robot(), q, poses=as_on_a_pendant(real.poses(q)))


def check_predictions(result, real, rng, tolerance=3e-4):
    q = real.configurations(rng, 50)
    assert mean_distance(result.predict(q), real.poses(q)) < tolerance


@pytest.mark.parametrize(
    ("real", "sentence"),
    [
        (rewired((2, 2, -1)), "joint 3 turns the other way"),
        (rewired((0, 0, -1)), "joint 1 turns the other way"),
        (rewired((5, 5, -1)), "joint 6 turns the other way"),
        (with_cell(1, 3, -np.pi / 2), "joint 2's zero is off by 90 degrees (joint_2: -90 is added to its theta)"),
        (with_cell(1, 3, np.pi), "joint 2's zero is off by 180 degrees"),
        (with_cell(3, 3, np.radians(23)), "joint 4's zero is off by 23 degrees"),
        (replace(UR5E, convention="modified"), "the table is in modified DH, not standard"),
        (rewired((2, 1, 1)), "joint 3 adds the angle of joint 2"),
        (rewired((4, 5, -1)), "joint 5 subtracts the angle of joint 6"),
        (with_cell(1, 0, -0.027), "joint 2's a is -452.0 mm, not -425 mm"),
        (with_cell(3, 2, 1.2), "joint 4's d is 1333.3 mm, not 133.3 mm"),
    ],
)
def test_one_slip_from_six_poses(real, sentence, rng):
    result = from_pendant(real, rng)
    assert len(result.slips) == 1
    assert sentence in result.slips[0]
    assert result.slips[0] in result.message
    assert "upside down" not in result.message
    assert result.error_after < 2e-4
    # The last joint does not move the flange's origin.
    assert result.error_before > 0.005 or "joint 6" in sentence
    # The robot itself is mended, and not only its frames.
    q = real.configurations(rng, 50)
    close(result.robot.fk(q), real.poses(q), 1e-3)
    assert result.robot.joint_names == UR5E.robot().joint_names


def test_swapped_columns_are_read_the_right_way_round_and_the_robot_keeps_its_order(rng):
    real = replace(UR5E, wiring=np.eye(6)[[2, 1, 0, 3, 4, 5]])
    result = from_pendant(real, rng)
    assert result.slips == ["joint 1 and joint 3 are in swapped order (joint_1, joint_3)"]
    check_predictions(result, real, rng)
    q = real.configurations(rng, 5)
    close(result.robot.fk(q), UR5E.poses(q))


@pytest.mark.parametrize("name", ARMS)
def test_random_slips_in_an_arm_with_small_errors_and_unknown_frames(name):
    rng = np.random.default_rng(list(ARMS).index(name))
    real = ARMS[name]
    for kind in sorted(rng.choice(SLIPS, 2, replace=False), key=SLIPS.index):
        real = real.with_slip(rng, kind)
    real = real.as_built(rng).mounted(rng)
    q = real.configurations(rng, 8)
    result = rk.calibrate(ARMS[name].robot(), q, poses=with_noise(real.poses(q), rng, 2e-4, 1e-3))
    assert 1 <= len(result.slips) <= 2
    check_predictions(result, real, rng, 0.004)


def test_the_error_before_is_that_of_the_best_frames_even_for_a_table_that_is_far_off(rng):
    real = replace(
        rewired((1, 1, -1)), tip_T_marker=rk.make_pose([0.0, 0.0, 0.3]), world_T_base=rk.make_pose([5, 0, 0])
    )
    q = real.configurations(rng, 30)
    as_it_stands = replace(real, wiring=None).poses(q)
    assert rk.calibrate(UR5E.robot(), q, poses=real.poses(q)).error_before < 1.1 * mean_distance(
        as_it_stands, real.poses(q)
    )


def test_five_slips_at_once(rng):
    real = with_cell(1, 3, np.pi / 2, with_cell(3, 3, -np.pi / 2, rewired((1, 1, -1), (2, 2, -1), (4, 4, -1))))
    result = from_pendant(real, rng, count=8)
    assert len(result.slips) == 5
    check_predictions(result, real, rng)


@pytest.mark.parametrize("name", ARMS)
def test_a_right_table_is_told_so_and_is_not_changed(name, rng):
    result = from_pendant(ARMS[name], rng, ARMS[name], 8)
    assert (result.slips, result.outliers, result.fit) == ([], [], "frames")
    assert result.message.startswith("The table matches the measurements: the error is 0.0")
    assert result.error_after == result.error_before
    for key in ("a", "alpha", "d", "theta"):
        convention = ARMS[name].convention
        assert np.array_equal(result.robot.dh_table(convention)[key], ARMS[name].robot().dh_table(convention)[key])


def test_inverse_poses_are_found_and_predicted_as_they_were_given(rng):
    real = rewired((1, 1, -1)).mounted(rng)
    q = real.configurations(rng, 8)
    result = rk.calibrate(UR5E.robot(), q, poses=np.linalg.inv(real.poses(q)))
    assert "each pose is the inverse of ours" in result.message
    close(result.predict(q), np.linalg.inv(real.poses(q)), 1e-7)
    close(result.world_T_base, real.world_T_base, 1e-7)


def test_a_slip_beside_a_mistyped_pose(rng):
    real = rewired((3, 3, -1))
    q = real.configurations(rng, 9)
    poses = as_on_a_pendant(real.poses(q))
    poses[4, 0, 3] += 0.1
    result = rk.calibrate(UR5E.robot(), q, poses=poses)
    assert (result.slips, result.outliers) == (["joint 4 turns the other way (joint_4)"], [4])


def test_slips_from_positions_and_from_touches(rng):
    real = with_cell(2, 3, np.pi / 2).mounted(rng)
    q = real.configurations(rng, 12)
    result = rk.calibrate(UR5E.robot(), q, positions=real.poses(q)[:, :3, 3])
    assert [slip.split(" (")[0] for slip in result.slips] == ["joint 3's zero is off by 90 degrees"]

    goals = rk.make_pose([0.3, 0.2, 0.3], rotvec=rng.normal(0, 0.6, (14, 3))) @ rk.make_pose([0.05, 0.0, -0.1])
    q = UR5E.robot().ik_batch(goals, real.configurations(rng, 14)).nearest * [1, 1, -1, 1, 1, 1]
    assert rk.calibrate(UR5E.robot(), q, touches=[0] * 14).slips == ["joint 3 turns the other way (joint_3)"]


def test_the_first_and_last_zeros_are_reported_but_stay_in_the_frames(rng):
    result = from_pendant(with_cell(0, 3, np.pi / 2, with_cell(5, 2, 0.02)), rng)
    assert result.slips == []
    assert result.message.startswith("The table matches the measurements, with the frames given below")
    assert "as on a pendant, then joint 1's zero is off by 90 degrees" in result.message
    assert "joint 6's offset along its axis is off by 20 mm" in result.message


@pytest.mark.parametrize(("convention", "joint"), [("modified", 1), ("standard", 3)])
def test_an_outer_zero_is_a_turn_about_the_joints_own_axis(convention, joint, rng):
    # In the first table joint 1 is 0.3 m from the base's origin, and in the second the tip is 0.4 m from joint 3.
    table = {"a": [0.3, 0.1, 0.4], "alpha": [0, 90, 0], "d": [0.2, 0, 0], "length_unit": "m", "angle_unit": "deg"}
    robot, q = rk.robot_from_dh(convention=convention, **table), rng.uniform(-2, 2, (5, 3))
    with_wrong_zero = robot.fk(q + np.radians(30) * np.eye(3)[joint - 1])
    assert f"joint {joint}'s zero is off by 30 degrees" in rk.calibrate(robot, q, poses=with_wrong_zero).message
    turn = rk.make_pose(euler=[0, 0, 0.5])
    in_turned_frame = turn @ robot.fk(q) if joint == 1 else robot.fk(q) @ turn
    assert "zero is off" not in rk.calibrate(robot, q, poses=in_turned_frame).message


def test_an_upside_down_base_is_not_mended_but_the_slips_that_would_right_it_are_named(rng):
    result = from_pendant(with_cell(1, 3, np.pi, rewired((0, 0, -1))), rng)
    assert result.slips == []
    assert "This fits as well: joint 1 turns the other way (joint_1) and joint 2's zero is off by 180" in result.message


@pytest.mark.parametrize(
    ("joint", "frame", "name"),
    [(3, "world_T_base", "base"), (1, "world_T_base", "base"), (3, "tip_T_marker", "marker")],
)
def test_a_slip_beside_a_frame_that_really_is_upside_down_is_named(joint, frame, name, rng):
    real = replace(rewired((joint - 1, joint - 1, -1)), **{frame: rk.make_pose(euler=[np.pi, 0, 0])})
    truth = f"joint {joint} turns the other way (joint_{joint}), if the {name} may be upside down"
    assert f"This fits as well: {truth}" in from_pendant(real, rng).message


def test_a_joint_that_never_moved_leaves_its_direction_open(rng):
    q = UR5E.configurations(rng, 10)
    q[:, 4] = np.pi
    message = rk.calibrate(UR5E.robot(), q, poses=UR5E.poses(q)).message
    assert "This fits as well: joint 5 turns the other way (joint_5). A sample with the joints at" in message


def test_two_explanations_that_tie_are_listed_with_a_deciding_measurement(rng):
    q = UR5E.configurations(rng, 8)
    q[:, 4] = np.pi / 2
    real = rewired((4, 4, -1))
    with refused("several explanations", "joint 5 turns the other way", "joint 5's zero is off by 180", "would decide"):
        rk.calibrate(UR5E.robot(), q, poses=real.poses(q))


def test_a_urdf_is_not_called_a_table_and_a_twist_is_no_direction(rng, write):
    robot = rk.load_robot(write("a.urdf", GRIPPER), tip="right_tip")
    arm, q = NominalArm(robot), configurations(robot, rng, 8)
    as_given, *_ = explanations_without_slips(arm, pose_measurements(q, robot.fk(q)))
    assert describe_explanation(as_given, compared_with=as_given) == "the robot is right"
    twist = next(parameter for parameter in arm.parameters if parameter.key == "twist")
    assert describe_parameter(twist, arm).startswith("the rotation about")


def test_samples_that_nothing_fits_are_refused(rng):
    arm = ARMS["scara"]
    q = arm.configurations(rng, 10)
    with refused("no reading fits", "the slips that were tried", "belong together"):
        rk.calibrate(arm.robot(), q, poses=arm.poses(q[::-1]))
    with refused("no reading fits", "too few to look for slips"):
        rk.calibrate(arm.robot(), q[:4], poses=arm.poses(q[4:8]))


def test_arrays_in_other_units_are_refused_with_those_units(rng):
    # Every slip is tried before the units are, so a short arm keeps this quick.
    arm = replace(ARMS["hobby"], types="RRR", rows=ARMS["hobby"].rows[:3])
    q = arm.configurations(rng, 10)
    with refused("joints in deg", "positions in mm", "radians and metres"):
        rk.calibrate(arm.robot(), np.degrees(q), positions=1000 * arm.poses(q)[:, :3, 3])
