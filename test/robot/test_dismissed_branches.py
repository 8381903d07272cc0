"""The fast route must not dismiss a branch of a closed form that holds a solution."""

import numpy as np
import pytest
from support import close, configurations, shift, turn

import rmc_kinematics as rk


@pytest.mark.parametrize("wrist", [0.0, np.pi])
@pytest.mark.parametrize("decimals", [16, 4])
def test_a_batch_reaches_every_goal_of_a_ur_with_a_straight_wrist(wrist, decimals, rng):
    ur = rk.load_robot("ur5e")
    q = rng.uniform(-3, 3, (300, 6))
    q[:, 4] = wrist
    assert ur.ik_batch(ur.fk(q).round(decimals), q + 0.15).success.all()


def test_a_ur_with_a_straight_wrist_keeps_the_shoulder_of_its_seed():
    ur = rk.load_robot("ur5e")
    q = np.array([1.97, -0.54, 0.3, -2.83, 0.0, 0.23])
    seed = q + [0.15, 0, 0, 0, 0, 0]
    close(ur.ik(ur.fk(q), seed).nearest, q, 1e-9)


@pytest.mark.parametrize("tilt", [0.5, -1.2, 3.0])
def test_a_scara_with_a_tool_to_one_side_ignores_a_tilt_that_the_mask_frees(tilt, rng):
    table = rk.load_robot("scara").dh_table()
    scara = rk.robot_from_dh(**{**table, "tool": table.tool @ shift(0.3, 0.1)})
    q = configurations(scara, rng, 100)
    goals, mask = scara.fk(q) @ turn("y", tilt), [1, 1, 1, 0, 0, 1]
    assert scara.ik_batch(goals, q + 0.15, mask=mask).success.all()
    for goal, expected in zip(goals, q):
        solutions = scara.ik(goal, expected + 0.15, mask=mask).solutions
        assert np.abs(solutions - expected).max(axis=1).min() < 1e-8
