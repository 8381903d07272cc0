"""Inverse kinematics of the arms that people own, and of goals typed by hand."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import close, configurations, placed, pose_of, refused, shift, urdf

import rmc_kinematics as rk

H = np.pi / 2
# Standard DH figures from the vendors' drawings. The general arm is Raghavan and Roth's example.
ARMS = {
    "crx": {"a": [0, 0.71, 0, 0, 0, 0], "alpha": [-H, np.pi, -H, H, -H, 0], "d": [0.245, 0, 0, -0.54, 0.15, -0.16]},
    "xarm6": {
        "a": [0, 0.28949, 0.0775, 0, 0.076, 0],
        "alpha": [-H, 0, -H, H, -H, 0],
        "d": [0.267, 0, 0, 0.3425, 0, 0.097],
    },
    "gen3 lite": {
        "a": [0, 0.28, 0, 0, 0, 0],
        "alpha": [H, np.pi, H, H, H, 0],
        "d": [0.243, 0.03, 0.02, 0.245, 0.057, 0.2],
    },
    "jaco2": {
        "a": [0, 0.41, 0, 0, 0, 0],
        "alpha": [H, np.pi, H, np.pi / 3, np.pi / 3, np.pi],
        "d": [0.2755, 0, -0.0098, -0.2501, -0.0856, -0.2028],
    },
    "general": {
        "a": [0.8, 1.2, 0.33, 1.8, 0.6, 2.2],
        "alpha": np.radians([20, 31, 45, 81, 12, 100]),
        "d": [0.9, 3.7, 1.0, 0.5, 2.1, 0.63],
    },
    "lite6, rounded": {
        "a": [0, 0.2, 0.087, 0, 0, 0],
        "alpha": [-1.5708, 3.1416, 1.5708, 1.5708, -1.5708, 0],
        "d": [0.2433, 0, 0, 0.2276, 1e-5, 0.0615],
    },
    "kr6": {"a": [0.025, 0.455, 0.035, 0, 0, 0], "alpha": [-H, 0, -H, H, -H, 0], "d": [0.4, 0, 0, 0.42, 0, 0.08]},
    "stanford": {
        "a": [0] * 6,
        "alpha": [-H, H, 0, -H, H, 0],
        "d": [0.412, 0.154, 0, 0, 0, 0.263],
        "types": "RRPRRR",
        "limits": [(-3, 3), (-3, 3), (0.3, 1.27), (-3, 3), (-3, 3), (-3, 3)],
    },
    "planar": {"a": [0.4, 0.3, 0.1], "alpha": [0, 0, 0], "d": [0, 0, 0]},
    "four joints": {"a": [0, 0.13, 0.124, 0.126], "alpha": [H, 0, 0, 0], "d": [0.077, 0, 0, 0]},
    "five joints": {"a": [0.03, 0.116, 0.135, 0, 0], "alpha": [H, 0, 0, H, 0], "d": [0.12, 0, 0, 0, 0.16]},
}


def load(name):
    return rk.robot_from_dh(convention="standard", **ARMS[name]) if name in ARMS else rk.load_robot(name)


def errors(robot, q, goal):
    """The worst distance and angle, by SciPy."""
    reached = robot.fk(np.atleast_2d(q))
    angles = Rotation.from_matrix(reached[:, :3, :3] @ goal[:3, :3].T).magnitude()
    return np.linalg.norm(reached[:, :3, 3] - goal[:3, 3], axis=1).max(), angles.max()


def gaps(solutions, q):
    return np.abs((solutions - q + np.pi) % math.tau - np.pi).max(axis=1)


def typed(pose):
    """As someone copies it from a screen."""
    return pose_of(pose[:3, 3].round(4), Rotation.from_matrix(pose[:3, :3]).as_quat().round(4))


@pytest.mark.parametrize("name", ARMS)
def test_every_solution_is_found_once_and_nearest_the_seed_first(name, rng):
    robot = load(name)
    for q, seed in zip(configurations(robot, rng, 30), configurations(robot, rng, 30)):
        result = robot.ik(robot.fk(q), seed)
        assert (gaps(result.solutions, q) < 1e-6).sum() == 1
        assert max(errors(robot, result.solutions, robot.fk(q))) <= 1e-9
        assert np.all(np.diff(np.linalg.norm(result.solutions - seed, axis=1)) >= 0.0)
        close(robot.ik(robot.fk(q), seed).solutions, result.solutions, 0.0)


def test_two_solutions_near_a_singularity_survive_the_bending_of_the_arm():
    robot, q = load("general"), [0.3570385, -1.8071445, 0.749742, -1.5682335, -1.1599727, 0.1683291]
    solutions = robot.ik(robot.fk(q), np.zeros(6)).solutions
    assert len(solutions) == 4
    assert gaps(solutions, q).min() < 1e-6


def test_an_arm_with_sixteen_real_solutions():
    """Manseur and Doty, "A robot manipulator with 16 real inverse kinematic solution sets", 1989."""
    robot = rk.robot_from_dh(
        a=[0.3, 1, 0, 1.5, 0, 0], alpha=[H, 0, H, 0, H, 0], d=[0, 0, 0.2, 0, 0, 0], convention="standard"
    )
    goal = shift(-1.140175, 0, 0)
    rows = [[-0.760117, -0.641689, 0.102262], [0.133333, 0, 0.991071], [-0.635959, 0.766965, 0.085558]]
    goal[:3, :3] = rk.nearest_rotation(rows)
    solutions = robot.ik(goal).solutions
    assert len(solutions) == 16
    assert max(errors(robot, solutions, goal)) <= 1e-9
    assert all((gaps(solutions, q) < 0.01).sum() == 1 for q in solutions)


@pytest.mark.parametrize("tolerance", [1e-3, None])
def test_a_seed_that_is_at_the_goal_is_not_abandoned(tolerance):
    robot, seed = rk.load_robot("puma560"), [0.6, 0, -1.6, 2.3, 0, -3.4]
    goal = pose_of([0.7968, 0.3633, 0.6389], [-0.5389, 0.4734, -0.1724, 0.675])
    result = robot.ik(goal, seed, position_tolerance=tolerance, orientation_tolerance=tolerance)
    close(result.nearest, seed, 0.01)
    assert ("approximate" in result.message) == (tolerance is None)


@pytest.mark.parametrize("name", ["puma560", "kr6", "ur5e", "lite6, rounded", "xarm6", "crx", "stanford", "panda"])
def test_an_arm_with_a_straight_wrist_stays_where_it_is_for_a_typed_goal(name, rng):
    robot = load(name)
    for q in configurations(robot, rng, 20):
        q[4] = 0.0
        goal = typed(robot.fk(q))
        result = robot.ik(goal, q)
        assert np.abs(result.nearest - q).max() <= 0.1 + 1e-9
        position, orientation = errors(robot, result.nearest, goal)
        assert position <= 1e-4
        assert orientation <= 1e-3
        assert ("approximate" in result.message) == (max(position, orientation) > 1e-9)


def test_the_base_stays_when_the_wrist_is_above_it():
    robot = load("kr6")
    q = robot.ik(shift(0, 0, 1.0), [0.7, -1.5, 0, 0, 0.5, 0]).nearest
    for direction in (1.0, -1.0):
        close(robot.ik(shift(y=3e-5 * direction) @ robot.fk(q), q).nearest, q, 0.1 + 1e-9)


@pytest.mark.parametrize("name", ["planar", "four joints", "five joints", "scara"])
def test_an_arm_of_few_joints_solves_a_typed_goal_and_says_when_it_is_approximate(name, rng):
    robot = load(name)
    for q in configurations(robot, rng, 20):
        goal = typed(robot.fk(q))
        result = robot.ik(goal)
        assert result.success, result.message
        position, orientation = errors(robot, result.solutions, goal)
        assert position <= 1e-4
        assert orientation <= 1e-3
        assert "approximate" in result.message or max(position, orientation) <= 1e-9


def test_given_tolerances_replace_both_pairs():
    robot = load("five joints")
    goal = typed(robot.fk([0.3, 0.5, -0.7, 0.4, 0.2]))
    assert not robot.ik(goal, position_tolerance=1e-9, orientation_tolerance=1e-9)
    assert "approximate" not in robot.ik(goal, position_tolerance=1e-3, orientation_tolerance=1e-2).message


def test_a_stretched_pose_in_float32_is_within_reach(rng):
    robot = rk.load_robot("ur5e")
    for q in configurations(robot, rng, 40):
        q[2] = 0.0
        assert robot.ik(robot.fk(q).astype(np.float32))


@pytest.mark.parametrize("name", ["lite6, rounded", "xarm6", "crx", "gen3 lite"])
def test_exactly_singular_poses_are_solved(name, rng):
    robot = load(name)
    for q in rng.choice([0.0, 0.0, H, -H, 0.7], (25, 6)):
        result = robot.ik(robot.fk(q))
        assert result.success, result.message
        assert max(errors(robot, result.nearest, robot.fk(q))) <= 1e-9


def with_a_follower(parent):
    """Three joints in a plane, and one that mimics the second within narrower limits."""
    narrow = '<mimic joint="b" multiplier="-1"/><limit lower="-0.5" upper="0.5" effort="1" velocity="1"/>'
    return urdf(
        ("a", "revolute", "base", "upper", placed()),
        ("b", "revolute", "upper", "fore", placed((0.4, 0, 0))),
        ("c", "revolute", "fore", "hand", placed((0.3, 0, 0))),
        ("follower", "revolute", parent, "follows", placed((0.1, 0, 0)) + narrow),
        ("mount", "fixed", "hand" if parent == "upper" else "follows", "tool0", placed((0.1, 0, 0))),
    )


def test_only_a_mimic_on_the_chain_narrows_a_limit(write):
    q = [0.2, 1.3, 0.5]
    balanced = rk.load_robot(write("off.urdf", with_a_follower("upper")))
    close(balanced.ik(balanced.fk(q), q).nearest, q)
    coupled = rk.load_robot(write("on.urdf", with_a_follower("hand")))
    assert coupled.ik(coupled.fk(q), q).status == "joint_limits"


def hobby_arm(roll_axis):
    """Five joints and a jaw, with the rounded right angles of the SO-101's URDF."""
    return urdf(
        ("pan", "revolute", "base", "shoulder", placed((0.04, 0, 0.06), (3.14159, 0, 0))),
        ("lift", "revolute", "shoulder", "upper", placed((0.03, 0.02, -0.05), (-1.5708, -1.5708, 0))),
        ("elbow", "revolute", "upper", "lower", placed((-0.11, -0.03, 0), (0, 0, 1.5708))),
        ("flex", "revolute", "lower", "wrist", placed((-0.135, 0.005, 0), (0, 0, -1.5708))),
        ("roll", "revolute", "wrist", "gripper", placed((0, -0.06, 0.02), roll_axis[1], roll_axis[0])),
        ("jaw", "revolute", "gripper", "moving_jaw", placed((0.02, 0.02, -0.02), (1.5708, 0, 0))),
    )


@pytest.mark.parametrize(
    "roll_axis", [((0, 0, 1), (1.5708, 0, 3.14159)), ((0, 1, 0), (0, 0, 0)), ((1, 0, 0), (0, 0, 1.5708))]
)
def test_a_pointing_goal_frees_the_roll_about_whichever_axis(roll_axis, write, rng):
    robot, axis = rk.load_robot(write("so.urdf", hobby_arm(roll_axis)), tip="gripper"), np.array(roll_axis[0])
    for q in configurations(robot, rng, 10):
        goal = typed(robot.fk(q) @ rk.make_pose(rotvec=1.1 * axis))
        seed = [0, 0, 0, 0, 0.4, 0.2]
        result = robot.ik(goal, seed, mask="pointing")
        reached = robot.fk(result.nearest)
        assert result.success, result.message
        assert np.linalg.norm(reached[:3, 3] - goal[:3, 3]) <= 1e-4
        assert np.linalg.norm((reached[:3, :3] - goal[:3, :3]) @ axis) <= 1e-3
        close(result.nearest[4:], seed[4:], 0.05)


def test_a_tip_that_is_a_moving_jaw_stays_but_gets_a_warning(write):
    with pytest.warns(rk.KinematicsWarning, match="tip.*gripper"):
        robot = rk.load_robot(write("so.urdf", hobby_arm(((0, 1, 0), (0, 0, 0)))))
    assert robot.tip == "moving_jaw"


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara", "xarm6", "panda"])
def test_a_batch_gives_what_single_calls_give_and_an_unreachable_goal_costs_only_itself(name, rng):
    robot = load(name)
    q, seeds = configurations(robot, rng, 24), configurations(robot, rng, 24)
    q[:4, 3 if name == "scara" else 4], seeds[:2] = 0.0, q[:2]
    goals = robot.fk(q)
    goals[1], goals[7] = typed(goals[1]), shift(5.0)
    batch, singles = robot.ik_batch(goals, seeds), list(map(robot.ik, goals, seeds))
    assert batch.success.tolist() == [index != 7 for index in range(24)]
    close(batch.nearest[batch.success], [single.nearest for single in singles if single], 1e-9)
    for index in range(24):
        reported = batch.position_error[index], batch.orientation_error[index]
        close(reported, errors(robot, batch.nearest[index], goals[index]), 1e-9)


def test_the_shapes_and_the_limits_of_a_batch():
    robot = rk.load_robot("ur5e")
    assert robot.ik_batch(np.empty((0, 4, 4))).nearest.shape == (0, 6)
    assert robot.ik_batch(robot.fk(np.ones((2, 3, 6))), np.ones(6)).success.shape == (2, 3)
    with refused("do not match"):
        robot.ik_batch(robot.fk(np.ones((2, 6))), np.ones((3, 6)))
    with refused("limit is 1000000"):
        robot.ik_batch(np.eye(4), np.broadcast_to(0.0, (1_000_001, 6)))
    with refused("index 1", "NaN"):
        robot.ik_batch(np.eye(4), [[0.0] * 6, [math.nan] * 6])
