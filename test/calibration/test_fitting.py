"""Known errors are recovered, the stated error is the true one, and what is not determined stays nominal."""

from dataclasses import replace

import numpy as np
import pytest
from support import DATA, EVERY_KEY, GRIPPER, close, configurations, refused
from support.simulated_arm import ARMS, any_pose, mean_distance, with_noise

import rmc_kinematics as rk
from rmc_kinematics.calibration.arm import NominalArm
from rmc_kinematics.calibration.model import CalibrationModel
from rmc_kinematics.calibration.samples import Samples
from rmc_kinematics.calibration.solver import LeastSquaresProblem
from rmc_kinematics.robot.model import table_of

UR5E = ARMS["ur5e"]
# With more than 30 configurations, a cross-validation has five folds and not ten, and so takes half the time.
FIVE_FOLDS = 34


def measure(real, rng, count, length=1e-4, angle=5e-4, share=0.8):
    q = real.configurations(rng, count, share)
    return q, with_noise(real.poses(q), rng, length, angle)


def cells(robot):
    return np.array([[row.a, row.alpha, row.d, row.theta, row.beta] for row in table_of(robot).rows])


def touching(real, points, rng, each, noise=0.0):
    """Configurations in which the real arm's marker is at each point, by Newton's method on its own FK."""
    goals = np.repeat(points, each, axis=0) + rng.normal(0, noise, (each * len(points), 3))
    q = real.configurations(rng, len(goals))
    for attempt in range(90):
        if attempt in (30, 60):
            is_stuck = np.linalg.norm(real.poses(q)[:, :3, 3] - goals, axis=1) > 1e-9
            q[is_stuck] = real.configurations(rng, is_stuck.sum())
        at = real.poses(q)[:, :3, 3]
        if np.abs(at - goals).max() < 1e-12:
            break
        columns = [(real.poses(q + 1e-6 * step)[:, :3, 3] - at) / 1e-6 for step in np.eye(q.shape[1])]
        q += np.clip(np.linalg.pinv(np.stack(columns, axis=2)) @ (goals - at)[..., None], -0.3, 0.3)[..., 0]
    close(real.poses(q)[:, :3, 3], goals, 1e-9)
    return q, np.repeat(np.arange(len(points)), each)


@pytest.mark.parametrize("kind", ["poses", "inverse", "positions", "touches"])
def test_the_gradient_against_finite_differences(kind, rng, write):
    arm = NominalArm(rk.load_robot(write("a.urdf", GRIPPER)) if kind != "poses" else rk.load_robot("scara"))
    model = CalibrationModel(arm, any_pose(rng, 1), any_pose(rng, 0.1), {}, [])
    changes, q = rng.normal(0, 0.2, len(model.parameters)), rng.normal(size=(6, len(arm.joints)))
    poses = with_noise(model.predict(q, changes), rng, 0.1, 0.2)
    samples = {
        "poses": Samples(q, poses[:, :3, 3], poses[:, :3, :3]),
        "inverse": Samples(q, poses[:, :3, 3], poses[:, :3, :3], is_inverse=True),
        "positions": Samples(q, poses[:, :3, 3]),
        "touches": Samples(q, touched=np.arange(6) % 2, point_count=2, spacing={(0, 1): 0.1}),
    }[kind]
    start = model.initial_estimate(samples)
    problem = LeastSquaresProblem(
        model,
        samples,
        model.parameters,
        replace(start, changes=changes, position_noise=1, angle_noise=1, prior_widths=1 + 0 * changes),
    )
    x, steps = problem.start, 1e-6 * np.eye(len(problem.start))
    differences = [np.sum(problem.residuals(x + h) ** 2) - np.sum(problem.residuals(x - h) ** 2) for h in steps]
    gradient = 2 * problem.jacobian(x).T @ problem.residuals(x)
    close(gradient, np.array(differences) / 2e-6, 1e-7 * np.abs(gradient).max())


@pytest.mark.parametrize("name", ARMS)
@pytest.mark.parametrize("kind", ["poses", "positions"])
def test_any_small_errors_are_fitted_exactly(name, kind, rng):
    real = ARMS[name].as_built(rng).mounted(rng)
    q, poses = measure(real, rng, 40, 0, 0)
    result = rk.calibrate(ARMS[name].robot(), q, **{kind: poses if kind == "poses" else poses[:, :3, 3]})
    assert (result.fit, result.slips, result.outliers) == ("geometry", [], [])
    assert result.error_after < 1e-7 < 1e-3 < result.error_before
    q, poses = measure(real, rng, 20, 0, 0)
    rows = slice(0, 4) if kind == "poses" else slice(3, 4)
    close(result.predict(q)[..., rows], poses[..., rows], 1e-6)
    close(result.world_T_base @ result.robot.fk(q, "marker"), result.predict(q))
    assert np.abs(cells(result.robot) - ARMS[name].rows).max() < 0.03


def test_the_very_numbers_come_back(rng):
    errors = np.zeros((6, 5))
    errors[1], errors[2, 4], errors[3, 2], errors[4, 3] = [0.0012, 0.002, 0, -0.004, 0.003], -0.001, -0.0008, 0.01
    real = replace(UR5E, rows=UR5E.rows + errors).mounted(rng)
    q, poses = measure(real, rng, 60, 1e-6, 1e-6)
    result = rk.calibrate(UR5E.robot(), q, poses=poses)
    close(cells(result.robot), real.rows, 3e-6)
    close(result.world_T_base, real.world_T_base, 3e-6)
    close(result.robot.fk(q[0], "marker", result.robot.tip), real.tip_T_marker, 3e-6)
    # These are redundant, so they are exactly as they were.
    assert not cells(result.robot)[[1, 2, 0, 5], [2, 2, 3, 3]].any()


@pytest.mark.parametrize(("asked", "changed"), [("frames", []), ("zeros", [3]), ("geometry", [0, 1, 2, 3, 4])])
def test_each_level_changes_only_its_own(asked, changed, rng, no_slip_search):
    real = UR5E.as_built(rng)
    q, poses = measure(real, rng, 40)
    result = rk.calibrate(UR5E.robot(), q, poses=poses, fit=asked)
    assert result.fit == asked
    assert np.flatnonzero((cells(result.robot) != UR5E.rows).any(axis=0)).tolist() == changed


def test_if_nothing_improves_nothing_changes(rng):
    q, poses = measure(UR5E, rng, 40, 0.003, 0.01)
    result = rk.calibrate(UR5E.robot(), q, poses=poses)
    assert np.array_equal(cells(result.robot), UR5E.rows)
    assert "Nothing improves" in result.message
    assert "matches" not in result.message


@pytest.mark.parametrize("count", [14, 60])
def test_the_stated_errors_are_those_of_new_samples(count, no_slip_search):
    stated, true = [], []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        real = UR5E.as_built(rng).mounted(rng)
        (q, poses), (new_q, new_poses) = measure(real, rng, count, 3e-4), measure(real, rng, 500, 3e-4)
        results = [rk.calibrate(UR5E.robot(), q, poses=poses, fit=fit) for fit in ("frames", "geometry")]
        stated.append([results[1].error_before, results[1].error_after])
        true.append([mean_distance(result.predict(new_q), new_poses) for result in results])
    ratios = np.mean(stated, axis=0) / np.mean(true, axis=0)
    assert (ratios > 0.92).all()
    assert (ratios < 1.25).all()


def test_repeated_samples_do_not_flatter(rng, no_slip_search):
    real = UR5E.as_built(rng).mounted(rng)
    q, poses = measure(real, rng, 9, 5e-4, 2e-3)
    once = rk.calibrate(UR5E.robot(), q, poses=poses)
    repeated = rk.calibrate(UR5E.robot(), np.repeat(q, 10, axis=0), poses=np.repeat(poses, 10, axis=0))
    assert repeated.error_after > 0.8 * once.error_after
    with refused("too few samples", "30 poses, in only 3 different configurations"):
        rk.calibrate(UR5E.robot(), np.repeat(q[:3], 10, axis=0), poses=np.repeat(poses[:3], 10, axis=0))


def test_repeats_are_known_even_if_they_round_differently(rng):
    q = np.repeat(np.round(UR5E.configurations(rng, 3), 2) + 0.005, 10, axis=0) + rng.normal(0, 1e-4, (30, 6))
    with refused("30 poses, in only 3 different configurations"):
        rk.calibrate(UR5E.robot(), q, poses=UR5E.poses(q))


@pytest.mark.parametrize("kind", ["poses", "positions"])
def test_mispaired_and_wild_samples_are_named_and_do_no_harm(kind, rng):
    real = UR5E.as_built(rng).mounted(rng)
    (q, poses), (new_q, new_poses) = measure(real, rng, FIVE_FOLDS), measure(real, rng, 300)
    spoilt = poses.copy()
    spoilt[[3, 17]], spoilt[8, :3, 3] = poses[[17, 3]], 9999.0
    clean, result = (
        rk.calibrate(UR5E.robot(), q, **{kind: each if kind == "poses" else each[:, :3, 3]}) for each in (poses, spoilt)
    )
    assert (clean.outliers, result.outliers, result.slips) == ([], [3, 8, 17], [])
    assert "index 3, index 8, index 17" in result.message
    assert mean_distance(result.predict(new_q), new_poses) < 1.1 * mean_distance(clean.predict(new_q), new_poses)


def test_a_joint_that_did_not_move_is_named_with_what_it_leaves_open(rng):
    real = UR5E.as_built(rng).mounted(rng)
    q = real.configurations(rng, 60)
    q[:, 4], q[:, 1] = 0.7, 0.2 * q[:, 1]
    result = rk.calibrate(UR5E.robot(), q, poses=with_noise(real.poses(q), rng, 1e-4, 5e-4))
    line = next(line for line in result.message.splitlines() if line.startswith("Not determined"))
    assert "in which joint 5 moves further" in line
    assert "joint 2 15%, joint 5 0%" in result.message
    # Two parameters of an axis that did not move can be told apart from others no longer, and nor can its zero and d.
    assert np.sum(cells(result.robot) != UR5E.rows) == 18 - 4


def test_a_scaras_tool_length_cannot_be_determined_by_any_motion(rng):
    real = replace(ARMS["scara"], tip_T_marker=rk.make_pose([0.02, 0.03, 0.1]))
    q, poses = measure(real, rng, 20)
    result = rk.calibrate(real.robot(), q, poses=poses)
    assert "the marker's z on link_4. No motion of this arm can determine that" in result.message
    close(result.robot.fk(q[0], "marker", "link_4")[:3, 3], [0.02, 0.03, 0], 1e-4)


def test_wrapped_angles_do_not_hide_how_little_a_joint_moved(rng):
    q = UR5E.configurations(rng, 12)
    q[:, 0] = np.linspace(-0.1, 0.1, 12) % (2 * np.pi)
    assert "joint 1 3%" in rk.calibrate(UR5E.robot(), q, poses=UR5E.poses(q)).message


def test_a_frame_called_marker_elsewhere_on_the_robot_is_left_alone(rng, write):
    text = (DATA / "format-1" / "calibrated.yaml").read_text().replace("parent: tool0", "parent: link_1")
    robot, q = rk.load_robot(write("a.yaml", text)), rng.normal(size=(8, 2))
    result = rk.calibrate(robot, q, poses=robot.fk(q))
    assert result.marker_frame == "marker_2"
    close(result.robot.fk(q, "marker"), robot.fk(q, "marker"))


def test_another_robots_samples_are_called_suspect(rng):
    # No slips explain these samples, so the search tries them all. A short arm keeps that quick.
    arm = replace(ARMS["hobby"], types="RRRR", rows=ARMS["hobby"].rows[:4])
    q, poses = measure(replace(arm, rows=arm.rows * [1.12, 1, 1.12, 1, 1]), rng, FIVE_FOLDS)
    assert "Check that this is the right robot" in rk.calibrate(arm.robot(), q, poses=poses, fit="geometry").message


def test_four_touches_give_the_tool_centre_point(rng):
    real = replace(UR5E, tip_T_marker=rk.make_pose([0.01, -0.02, 0.15]))
    q, _ = touching(real, [[0.4, 0.1, 0.2]], rng, 4)
    result = rk.calibrate(UR5E.robot(), q, touches=["pin"] * 4)
    close(result.robot.fk(q[0], "marker", "link_6"), real.tip_T_marker, 1e-8)
    close(result.world_T_base, np.eye(4))
    assert "The point pin is at xyz [400, 100, 200] mm" in result.message
    assert "too few samples to look for slips" in result.message


def test_touches_with_a_spacing_give_the_geometry(rng):
    real = replace(UR5E.as_built(rng), tip_T_marker=rk.make_pose([0.05, 0.0, 0.1]))
    q, labels = touching(real, [[0.4, 0.1, 0.2], [0.4, -0.2, 0.2]], rng, 30, 2e-5)
    result = rk.calibrate(UR5E.robot(), q, touches=labels, spacing={(0, 1): 0.3})
    assert result.error_after < 1e-4 < 1e-3 < result.error_before
    new_q = real.configurations(rng, 50)
    ours, true = (
        np.linalg.norm(np.diff(each[:, :3, 3], axis=0), axis=1) for each in (result.predict(new_q), real.poses(new_q))
    )
    close(ours, true, 2e-4)
    with refused("about 0.3", "not 300 m"):
        rk.calibrate(UR5E.robot(), q, touches=labels, spacing={(0, 1): 300})


def test_touches_with_no_spacing_do_not_shrink_the_arm(rng):
    zeros = np.zeros((6, 5))
    zeros[1:5, 3] = 0.01
    real = replace(UR5E, rows=UR5E.rows + zeros, tip_T_marker=rk.make_pose([0.05, 0.0, 0.1]))
    q, labels = touching(real, [[0.4, 0.1, 0.2]], rng, 150, 3e-4)
    result = rk.calibrate(UR5E.robot(), q, touches=labels)
    assert "Touches do not show the arm's size" in result.message
    close(cells(result.robot)[:, [0, 2]], UR5E.rows[:, [0, 2]], 3e-4)


@pytest.mark.parametrize("name", ["every key", "gripper", "one joint", "gantry", "gimbal"])
def test_odd_robots(name, rng, write):
    table = {"convention": "standard", "length_unit": "m", "angle_unit": "deg"}
    robot = {
        "every key": lambda: rk.load_robot(EVERY_KEY),
        "gripper": lambda: rk.load_robot(write("a.urdf", GRIPPER), tip="right_tip"),
        "one joint": lambda: rk.robot_from_dh(a=[0.3], alpha=[0], d=[0], **table),
        "gantry": lambda: rk.robot_from_dh(a=[0] * 3, alpha=[90] * 3, d=[0] * 3, theta=[90] * 3, types="PPP", **table),
        "gimbal": lambda: rk.robot_from_dh(a=[0] * 3, alpha=[90, -90, 0], d=[0] * 3, **table),
    }[name]()
    q, world_T_base, tip_T_marker = configurations(robot, rng, 60), any_pose(rng, 1), any_pose(rng, 0.1)
    poses = world_T_base @ robot.fk(q) @ tip_T_marker
    result = rk.calibrate(robot, dict(zip(robot.joint_names, q[:FIVE_FOLDS].T)), poses=poses[:FIVE_FOLDS])
    assert (result.slips, result.robot.joint_names, result.robot.tip) == ([], robot.joint_names, robot.tip)
    assert set(result.robot.frames) == {*robot.frames, "marker"}
    close(result.predict(q[FIVE_FOLDS:]), poses[FIVE_FOLDS:], 1e-6)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("is_in_hand", [False, True])
@pytest.mark.parametrize("has_mispaired", [False, True])
def test_hand_eye_finds_the_mounting_and_both_frames(seed, is_in_hand, has_mispaired):
    rng = np.random.default_rng([seed, is_in_hand, has_mispaired])
    tools = rk.make_pose(rng.normal(0, 0.15, (12, 3)), rotvec=rng.normal(0, 0.4, (12, 3)))
    on_tool, fixed = any_pose(rng, 0.1), any_pose(rng, 0.5)
    seen = np.linalg.inv(tools @ on_tool) @ fixed if is_in_hand else np.linalg.inv(fixed) @ tools @ on_tool
    result = rk.hand_eye(tools, seen[[1, 0, *range(2, 12)]] if has_mispaired else seen)
    assert (result.mounting, result.outliers) == (
        "eye_in_hand" if is_in_hand else "eye_to_hand",
        [0, 1] * has_mispaired,
    )
    found = (result.tool_T_camera, result.base_T_target) if is_in_hand else (result.tool_T_target, result.base_T_camera)
    close(np.array(found), np.array([on_tool, fixed]), 1e-7)
    close(result.predict(tools), seen, 1e-7)


def test_hand_eye_refuses_turns_about_one_axis(rng):
    tools = rk.make_pose(rng.normal(0, 0.15, (12, 3)), rotvec=rng.normal(size=(12, 1)) * [0, 0, 1])
    with refused("do not determine", "two different axes"):
        rk.hand_eye(tools, np.linalg.inv(tools @ any_pose(rng, 0.1)) @ any_pose(rng, 0.5))


Q, POSES = measure(UR5E, np.random.default_rng(0), 8)


@pytest.mark.parametrize(
    ("q", "arguments", "words"),
    [
        (Q, {}, ["exactly one of"]),
        (Q, {"poses": POSES, "touches": [0] * 8}, ["exactly one of"]),
        (Q, {"poses": POSES[:7]}, ["8 configurations", "7 poses"]),
        (Q, {"poses": POSES, "fit": "all"}, ["unknown fit", "geometry"]),
        (Q, {"poses": 2 * POSES}, ["index 0"]),
        (Q, {"positions": POSES[:, :3, 3] * np.nan}, ["positions", "NaN"]),
        (Q, {"positions": POSES[:, :3, 3] * 1e200}, ["larger than"]),
        (Q, {"positions": POSES[:, :3, 3], "fit": "geometry"}, ["too few samples", "the geometry"]),
        (Q, {"poses": POSES, "spacing": {}}, ["spacing goes with touches"]),
        (Q, {"touches": [0] * 7}, ["one label"]),
        (Q, {"touches": 3}, ["a label for each"]),
        (Q, {"touches": [0] * 7 + [1]}, ["touched only once"]),
        (Q, {"touches": [0, 1] * 4, "spacing": {(0, 2): 0.1}}, ["unknown point"]),
        (Q, {"touches": [0, 1] * 4, "spacing": {(0, 1): -1}}, ["not a distance"]),
        (Q, {"touches": [0, 1] * 4, "spacing": 0.05}, ["{(0, 1): 0.05}"]),
        (Q[:3], {"poses": POSES[:3]}, ["too few samples", "It takes 4"]),
        (Q[:0], {"poses": POSES[:0]}, ["too few samples"]),
        (Q[0], {"poses": POSES[0]}, ["shape (N, 6)"]),
        (Q[:, :5], {"poses": POSES}, ["6 values"]),
    ],
)
def test_bad_arguments(q, arguments, words):
    with refused(*words):
        rk.calibrate(UR5E.robot(), q, **arguments)


def test_exact_rotations_do_not_drown_noisy_positions(rng, no_slip_search):
    table = {"a": [0, 0, 0.4, 0], "alpha": [0, 90, 0, 90], "d": [0.3, 0, 0, 0.1], "types": "RRRP"}
    robot = rk.robot_from_dh(convention="modified", length_unit="m", angle_unit="deg", **table)
    q = rng.uniform([-2, -1.5, -2, 0], [2, 0.7, 2, 0.2], (FIVE_FOLDS, 4))
    poses = robot.fk(q + [0, 0.01, 0, 0]) @ rk.make_pose([0.02, 0, 0.05])
    poses[:, :3, 3] += rng.normal(0, 1e-4, (FIVE_FOLDS, 3))
    assert rk.calibrate(robot, q, poses=poses).error_after < 2.5e-4
