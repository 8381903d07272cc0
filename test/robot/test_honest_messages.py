"""A message says no more than the solver knows."""

import numpy as np
from support import placed, shift, turn, urdf

import rmc_kinematics as rk
from rmc_kinematics.robot.model import tree_of
from rmc_kinematics.robot.tips import likely_tips, why_not_the_tool

READY = np.array([0, -0.785, 0, -2.356, 0, 1.571, 0.785])
UR = np.array([0.3, -1.2, 1.5, -1.9, -1.57, 0.2])


def test_an_answer_that_became_exact_is_not_called_approximate():
    panda = rk.load_robot("panda")
    result = panda.ik(panda.fk(READY), READY + 0.003, rest=READY, max_iterations=1)
    assert max(result.position_error, result.orientation_error) < 1e-9
    assert result.message == "1 solution after 1 iterations"


def test_a_search_that_was_cut_short_does_not_blame_the_arm():
    panda = rk.load_robot("panda")
    result = panda.ik(panda.fk(panda.neutral + 0.03), max_iterations=1)
    assert "approximate, since no exact solution was found" in result.message


def test_max_distance_speaks_of_far_exact_solutions_only_if_there_are_some():
    ur = rk.load_robot("ur5e")
    assert "every exact one is far" in ur.ik(ur.fk(UR), UR + 2e-5, max_distance=1e-6).message
    planar = rk.robot_from_dh(a=[0.4, 0.3], alpha=[0, 0], d=[0, 0], convention="standard")
    q = np.array([0.3, 1.0])
    off_the_plane = shift(0, 0, 1e-5) @ planar.fk(q)
    assert "no exact solution was found" in planar.ik(off_the_plane, q + 2e-5, max_distance=1e-6).message


def test_a_seed_that_is_far_from_the_path_is_not_taken_for_a_singularity():
    ur = rk.load_robot("ur5e")
    path = ur.ik_path([ur.fk(UR + [0.8, 0, 0, 0, 0, 0])], UR)
    assert path.status == "jump"
    assert "singularity" not in path.message


def test_a_jump_past_a_limit_names_the_limit():
    panda = rk.load_robot("panda")
    start = READY + [0, 0, 0, 0, 0, 0, 2.0]
    path = panda.ik_path(panda.fk([start, start + [0, 0, 0, 0, 0, 0, 1.2]]), start, max_step=0.1)
    assert path.status == "jump"
    assert "would pass a limit" in path.message


def test_a_path_is_past_the_edge_of_reach_only_if_that_is_proved():
    panda = rk.load_robot("panda")
    statuses = set()
    for distance in (0.47, 0.5, 2.0):
        goal = shift(distance) @ panda.fk(READY)
        status, path = panda.ik(goal, READY).status, panda.ik_path([goal], READY)
        statuses.add(status)
        assert ("seems to be past" in path.message) == (status == "not_found")
    assert statuses >= {"not_found", "out_of_reach"}


def test_a_tip_on_the_last_link_of_one_of_two_arms_is_at_the_end_of_an_arm(write):
    joints = []
    for side in ("left", "right"):
        links = ["base", *(f"{side}_{number}" for number in range(4))]
        joints += [(f"to_{b}", "revolute", a, b, placed((0, 0, 0.1))) for a, b in zip(links, links[1:])]
        joints.append((f"{side}_mount", "fixed", links[-1], f"{side}_tcp", placed((0, 0, 0.05))))
    tree = tree_of(rk.load_robot(write("two.urdf", urdf(*joints)), tip="right_tcp"))
    assert why_not_the_tool(tree, "right_3", likely_tips(tree, "right_3")) == "is 50 mm from the tool"


def test_a_trajectory_that_stands_still_beside_its_waypoint_says_that_it_is_approximate():
    scara, q = rk.load_robot("scara"), [0.3, 0.8, 0.05, 0.1]
    trajectory = scara.cartesian_path(scara.fk(q) @ turn("x", 5e-4), q)
    assert trajectory.success
    assert "approximate" in trajectory.message
    assert "0.0005 rad" in trajectory.message


def test_max_distance_holds_for_a_joint_that_does_not_move_the_frame():
    panda = rk.load_robot("panda")
    seed = np.append(READY[:6], panda.limits[6, 1] + 0.5)
    goal = panda.fk(seed, "panda_link4")
    assert panda.ik(goal, seed, frame="panda_link4", max_distance=0.6).success
    result = panda.ik(goal, seed, frame="panda_link4", max_distance=0.1)
    assert (result.success, result.status, result.solutions.shape) == (False, "too_far", (0, 7))
    assert "moves panda_joint7 by 0.5" in result.message
