import itertools

import numpy as np
import pytest
from support import EVERY_KEY, close, configurations, random_poses, refused, robot_text, shift, turn

import rmc_kinematics as rk

H = np.pi / 2
# Standard DH rows: a, alpha, d.
ARMS = {
    "shoulder offset": [(0.15, -H, 0.45), (0.6, 0, 0), (0.12, -H, 0), (0, H, 0.64), (0, -H, 0), (0, 0, 0.1)],
    "opposed elbow": [(0.1, H, 0.4), (0.5, np.pi, 0.1), (0, H, 0.03), (0, H, 0.5), (0, H, 0), (0.05, 0.3, 0.1)],
    "oblique wrist": [(0.1, H, 0.4), (0.5, 0, 0), (0.1, H, 0), (0, 1.0, 0.5), (0, -1.0, 0), (0, 0, 0.1)],
    "meeting shoulder": [(0, 1.2, 0.4), (0.5, 0.7, 0.1), (0.1, H, 0.1), (0, H, 0.5), (0, -H, 0), (0, 0, 0.1)],
    "parallel shoulder": [(0.4, 0, 0.4), (0.3, H, 0.1), (0.1, H, 0.1), (0, H, 0.5), (0, -H, 0), (0, 0, 0.1)],
    "skew shoulder": [(0.2, 1.2, 0.4), (0.5, 0.7, 0.1), (0.1, 1.0, 0.1), (0, H, 0.5), (0, -H, 0), (0, 0, 0.1)],
    "wrist at the base": [(0, H, 0.3), (0, -H, 0), (0.1, H, 0.5), (0.4, 0, 0), (0.1, H, 0.1), (0, 0, 0.2)],
    "ur": [(0, H, 0.09), (-0.425, 0, 0), (-0.39, 0, 0), (0, H, 0.11), (0, -H, 0.095), (0, 0, 0.08)],
    "ur, opposed": [
        (0.05, 1.3, 0.1),
        (0.4, np.pi, 0.1),
        (-0.3, 0, 0.02),
        (0.04, 1.1, 0.1),
        (0, -1.2, 0.1),
        (0, 0, 0.1),
    ],
    "ur, skew wrist": [(0, H, 0.1), (0.4, 0, 0), (0.3, np.pi, 0), (0, H, 0.1), (0.08, -H, 0.1), (0, 0, 0.1)],
}


def arm(write, rows, **more):
    return rk.load_robot(
        write(
            "arm.yaml", robot_text([dict(zip(("a", "alpha", "d", "theta"), map(float, row))) for row in rows], **more)
        )
    )


def solve(robot, pose, seed=None, **options):
    """A result whose every solution has been checked independently."""
    result = robot.ik(pose, seed, **options)
    assert result.success, result.message
    assert np.all((result.solutions >= robot.limits[:, 0]) & (result.solutions <= robot.limits[:, 1]))
    reached = robot.fk(result.solutions, options.get("frame"))
    assert np.linalg.norm(reached[:, :3, 3] - pose[:3, 3], axis=1).max() <= 1e-9
    # Two rotations that are an angle t apart differ by 2 sqrt(2) sin(t / 2) in the Frobenius norm.
    assert np.linalg.norm(reached[:, :3, :3] - pose[:3, :3], axis=(1, 2)).max() <= np.sqrt(2) * 1e-9
    return result


def miss(result, q):
    """How far `q` is from the nearest solution, up to full turns."""
    return np.abs((result.solutions - q + np.pi) % (2 * np.pi) - np.pi).max(axis=1).min()


@pytest.mark.parametrize(
    ("name", "family"), [("ur5e", "three_parallel_axes"), ("puma560", "spherical_wrist"), ("scara", "scara")]
)
def test_a_thousand_poses_have_their_own_configuration_among_the_solutions(name, family, rng):
    robot = rk.load_robot(name)
    assert robot.ik_family() == family
    for q, seed in zip(configurations(robot, rng, 1000), configurations(robot, rng, 1000)):
        result = solve(robot, robot.fk(q), seed)
        assert miss(result, q) < 1e-9
        assert np.all(np.diff(np.linalg.norm(result.solutions - seed, axis=1)) >= 0)
        for step in (2 * np.pi, -2 * np.pi):
            other = result.solutions + step
            allowed = (other >= robot.limits[:, 0]) & (other <= robot.limits[:, 1])
            assert not np.any(allowed & (np.abs(other - seed) < np.abs(result.solutions - seed) - 1e-9))


def test_a_thousand_panda_poses(rng):
    robot = rk.load_robot("panda")
    assert robot.ik_family() == "numerical"
    solved = 0
    for pose, seed in zip(robot.fk(configurations(robot, rng, 1000)), configurations(robot, rng, 1000)):
        if first := robot.ik(pose, seed):
            close(solve(robot, pose, seed).solutions, first.solutions, 0)
            solved += 1
    assert solved >= 998


@pytest.mark.parametrize("name", ARMS)
def test_families_are_found_from_geometry_in_any_format(name, write, rng, tmp_path):
    rows = np.column_stack([ARMS[name], rng.uniform(-3, 3, 6)])
    base = {"xyz": [1, -2, 0.5], "rpy": [0.3, -0.8, 2]}
    original = arm(write, rows, base=base, tool={"xyz": [0.1, 0.05, 0.2], "rpy": [1, 0.2, -0.4]})
    for file in ("modified.yaml", "arm.urdf"):
        rk.convert_robot(original, tmp_path / file)
    for robot in (original, rk.load_robot(tmp_path / "modified.yaml"), rk.load_robot(tmp_path / "arm.urdf")):
        assert robot.ik_family() == ("three_parallel_axes" if name.startswith("ur") else "spherical_wrist")
        for q in configurations(robot, rng, 100):
            result = solve(robot, robot.fk(q))
            assert "closed form" in result.message
            assert miss(result, q) < 1e-7


@pytest.mark.parametrize("slide", range(4))
def test_a_scara_with_its_slide_anywhere(slide, write, rng):
    joints = [{"a": 0.4, "d": 0.3}, {"a": 0.3, "alpha": "pi", "theta": 0.4, "direction": -1}, {"a": 0.05, "d": 0.1}]
    joints.insert(slide, {"type": "prismatic", "a": 0.02, "alpha": "pi", "theta": 1})
    robot = rk.load_robot(write("a.yaml", robot_text(joints, base={"rpy": [1, 0, 0]})))
    assert robot.ik_family() == "scara"
    for q in configurations(robot, rng, 50):
        result = solve(robot, robot.fk(q))
        assert len(result.solutions) == 2
        assert miss(result, q) < 1e-9


@pytest.mark.parametrize("name", ["ur", "shoulder offset"])
@pytest.mark.parametrize("error", [4e-6, 1e-3])
def test_a_calibrated_arm_is_refined_on_its_true_model(name, error, write, rng):
    rows = np.column_stack([ARMS[name], np.zeros(6)]) + error * rng.uniform(-1, 1, (6, 4))
    rows[1, 2] += 574  # as in a real calibration: nearly parallel axes have their common normal far away
    rows[2, 2] -= 574
    rows[1, 1] = min(error, 2e-5)
    robot = arm(write, rows)
    assert robot.ik_family() != "numerical"
    misses = [miss(solve(robot, robot.fk(q)), q) for q in configurations(robot, rng, 200)]
    assert np.mean(np.less(misses, 1e-5)) >= 0.97


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara", "panda"])
def test_singular_and_stretched_poses(name, rng):
    robot = rk.load_robot(name)
    stretched = np.arctan2(0.0203, 0.4318) - H
    special = np.array([0, H, -H, np.pi, stretched, 1e-7, 1e-10])
    for _ in range(150 if name == "panda" else 1500):
        q = configurations(robot, rng, 1)[0]
        q = np.clip(np.where(rng.random(len(q)) < 0.7, rng.choice(special, len(q)), q), *robot.limits.T)
        solve(robot, robot.fk(q), configurations(robot, rng, 1)[0])
        close(solve(robot, robot.fk(q), q).solutions[0], q, 0)


def test_a_free_joint_stays_at_the_seed(write):
    puma, ur5e = rk.load_robot("puma560"), rk.load_robot("ur5e")
    close(
        solve(puma, puma.fk([0.2, 0.5, -0.6, 0.3, 0, 0.4]), [0.2, 0.5, -0.6, 1, 0.1, 0]).solutions[0],
        [0.2, 0.5, -0.6, 1, 0, -0.3],
        1e-12,
    )
    first = solve(ur5e, ur5e.fk([0.2, -1, 1.4, 0.3, 0, 0.4]), [0.2, -1, 1.4, 0.3, 0, 0.6]).solutions[0]
    close(first[[0, 4, 5]], [0.2, 0, 0.6], 1e-12)
    offset = arm(write, ARMS["shoulder offset"])
    close(solve(offset, shift(z=1.3), [0.7, 0, 0, 0, 0, 0]).solutions[:, 0], np.full(4, 0.7), 0)


@pytest.mark.parametrize("name", ["ur5e", "puma560"])
@pytest.mark.parametrize(("decimals", "tolerance"), [(6, 1e-4), (10, 1e-9)])
def test_a_rounded_singular_goal_does_not_spin_the_wrist(name, decimals, tolerance):
    robot, q = rk.load_robot(name), [0.3, 0.5, -0.9, 0.6, 0, 0.7]
    result = robot.ik(robot.fk(q).round(decimals), q, position_tolerance=tolerance, orientation_tolerance=tolerance)
    close(result.solutions[0], q, 1e-4)


@pytest.mark.parametrize("error", [0, 1e-3])
@pytest.mark.parametrize("wrist", [1e-9, 1e-3])
def test_near_a_singularity_the_solution_beside_the_seed_is_found_once(error, wrist, write, rng):
    robot = arm(write, ARMS["ur"] + error * rng.uniform(-1, 1, (6, 3)))
    for q in configurations(robot, rng, 30):
        q[4] = wrist
        solutions = solve(robot, robot.fk(q), q + error).solutions
        close(solutions[0], q, 0.02)
        assert error or len(solutions) <= 8


@pytest.mark.parametrize(("draw", "wrist"), [(13, 1e-9), (19, 1e-9), (29, 1e-6), (23, 1e-3)])
def test_the_solution_beside_the_seed_is_exact_where_it_can_be(draw, wrist, write):
    """In each of these draws, a gentle descent alone ends 1e-9 to 4e-9 rad from one of the goals."""
    rng = np.random.default_rng(draw)
    robot = arm(write, ARMS["ur"] + 1e-3 * rng.uniform(-1, 1, (6, 3)))
    for q in configurations(robot, rng, 30):
        q[4] = wrist
        assert "approximate" not in solve(robot, robot.fk(q), q + 1e-3).message


def test_a_free_joint_gives_way_when_the_rest_cannot_follow(write):
    ur5e = rk.load_robot("ur5e")
    assert solve(ur5e, ur5e.fk([0, 0, 0, H, 0, 0]), [0, 0, 0, H, 0, 2]).solutions[0, 5] == 2
    close(solve(ur5e, ur5e.fk([0, 0, 0, -H, 0, 0]), [0, 0, 0, -H, 0, 0.5]).solutions[0], [0, 0, 0, -H, 0, 0], 1e-6)
    joints = [{"a": a, "alpha": alpha, "d": d, "limits": [-1, 1]} for a, alpha, d in ARMS["shoulder offset"]]
    tight = rk.load_robot(write("a.yaml", robot_text(joints)))
    close(solve(tight, tight.fk([0, 0, 0, 0.9, 0, 0.9]), [0, 0, 0, -0.5, 0, 0]).solutions[0, [3, 5]], [0.8, 1], 0.11)


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara", "panda"])
def test_configurations_at_their_limits(name, rng):
    robot = rk.load_robot(name)
    for _ in range(60):
        q = configurations(robot, rng, 1)[0]
        for joint in rng.choice(len(q), 2):
            q[joint] = rng.choice(robot.limits[joint])
        near = q + 1e-11 * rng.normal(size=len(q))
        close(solve(robot, robot.fk(q), near).solutions[0], q, 1e-6)


@pytest.mark.parametrize("name", ["ur5e", "puma560", "scara", "panda"])
def test_out_of_reach(name):
    robot = rk.load_robot(name)
    goal = shift(3, 0, 0.4) @ turn("x", np.pi)
    result = robot.ik(goal)
    assert (bool(result), result.status, result.solutions.shape) == (False, "out_of_reach", (0, len(robot.limits)))
    assert "out of reach" in result.message
    close(np.linalg.norm(robot.fk(result.nearest)[:3, 3] - goal[:3, 3]), result.position_error)
    assert 1.9 < result.position_error < 2.41
    assert np.all((result.nearest >= robot.limits[:, 0]) & (result.nearest <= robot.limits[:, 1]))


def test_limits_and_not_found_are_told_apart(write):
    scara, panda = rk.load_robot("scara"), rk.load_robot("panda")
    result = scara.ik(scara.fk([0.1, 1, 0.25, 0]))
    assert result.status == "joint_limits"
    assert "quill" in result.message
    close(result.position_error, 0.05, 1e-6)
    assert scara.ik(scara.fk([0.1, 1, 0.1, 0]) @ turn("x", 0.2)).status == "out_of_reach"
    planar = rk.load_robot(write("a.yaml", robot_text([{"a": 1, "limits": [0, 1]}, {"a": 1, "limits": [0, 1]}])))
    assert planar.ik(planar.fk([2, 0.5])).status == "joint_limits"
    assert "mask" in planar.ik(shift(1, 0, 0.1)).message
    assert panda.ik(panda.fk([1, 1, 1, -1, 1, 1, 1]), max_iterations=1).status == "not_found"
    assert panda.ik(shift(0.95, 0, 0.333)).status == "out_of_reach"


def test_the_reach_bound_never_excludes_a_reachable_pose(write, rng):
    for _ in range(20):
        kinds = rng.choice(["revolute", "revolute", "prismatic"], 5).tolist()
        joints = [
            dict(zip(("a", "alpha", "d"), rng.normal(size=3).tolist()), type=kind, limits=[-1, 2]) for kind in kinds
        ]
        robot = rk.load_robot(write("a.yaml", robot_text(joints)))
        assert all(
            robot.ik(pose, max_iterations=1).status != "out_of_reach"
            for pose in robot.fk(configurations(robot, rng, 20))
        )


@pytest.mark.parametrize(
    ("joints", "mask"),
    [(3, [1, 1, 1, 0, 0, 0]), (4, [1, 1, 1, 0, 0, 0]), (5, [1, 1, 1, 1, 1, 0]), (6, [0, 0, 1, 1, 1, 0])],
)
def test_only_the_chosen_components_matter(joints, mask, write, rng):
    robot = arm(write, ARMS["ur"][:joints])
    for q, other in zip(configurations(robot, rng, 40), random_poses(rng, 40)):
        goal = robot.fk(q) @ turn("z", rng.uniform(-3, 3))
        goal[:3, 3] = np.where(mask[:3], goal[:3, 3], other[:3, 3])
        if not mask[3]:
            goal[:3, :3] = other[:3, :3]
        result = robot.ik(goal, mask=mask)
        assert result.success
        error = robot.fk(result.solutions[0]) - goal
        close(error[:3, 3] * mask[:3], np.zeros(3), 1e-9)
        close(error[:3, 2] * mask[3], np.zeros(3), 1e-9)


def test_tolerances(write):
    scara = rk.load_robot("scara")
    assert scara.ik(scara.fk([0, 0, 0.1, 0]) @ shift(x=5e-4), position_tolerance=1e-3).position_error > 4e-4
    five = arm(write, ARMS["ur"][:5])
    goal = five.fk([0.3, -1, 1, 0.5, 0.8]) @ turn("x", 0.02) @ turn("y", 0.02)
    assert not five.ik(goal)
    result = five.ik(goal, orientation_tolerance=0.05)
    assert result.success
    close(five.fk(result.solutions[0])[:3, 3], goal[:3, 3], 1e-9)


def test_branches_mimics_and_other_frames(rng):
    robot = rk.load_robot(EVERY_KEY)
    for q, frame in zip(configurations(robot, rng, 30), itertools.cycle(["tcp", "right_finger", "camera"])):
        solution = solve(robot, robot.fk(q, frame), [0, 0, 0.01, -0.3], frame=frame).solutions[0]
        assert solution[0 if frame == "camera" else 3] == (0 if frame == "camera" else -0.3)
    assert robot.ik(np.eye(4), frame="floor").success
    assert robot.ik(turn("x", 1), frame="floor").status == "out_of_reach"


def test_the_limits_of_a_mimic_joint_hold_too(write):
    joints = [{"name": "a", "a": 1}, {"a": 1, "limits": [-1, 1], "mimic": {"joint": "a", "multiplier": 2}}]
    robot = rk.load_robot(write("a.yaml", robot_text(joints)))
    assert [robot.ik(robot.fk([q])).status for q in (0.4, 0.6)] == ["solved", "joint_limits"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pose": np.zeros((4, 4))}, "last row"),
        ({"pose": [np.eye(4)] * 2}, "one 4x4 pose"),
        ({"pose": shift(1e300)}, "away"),
        ({"seed": [0, 0]}, "6 values"),
        ({"seed": [np.nan] * 6}, "seed"),
        ({"mask": [0] * 6}, "mask"),
        ({"mask": [2] * 6}, "mask"),
        ({"frame": "hand"}, "tool0"),
        ({"position_tolerance": 0}, "position_tolerance"),
        ({"orientation_tolerance": np.nan}, "orientation_tolerance"),
        ({"max_iterations": 0}, "max_iterations"),
    ],
)
def test_bad_questions(options, cause):
    with refused(cause):
        rk.load_robot("ur5e").ik(**{"pose": np.eye(4), **options})
