"""Interpolation, and sequences without jumps."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp
from support import CODES, close, random_poses, refused

import rmc_kinematics as rk

TIMES = np.array([0.0, 0.1, 2.0, 2.5, 7.0, 7.3])


def test_slerp_agrees_with_scipy(rng):
    t = np.linspace(0, 1, 11)
    for ends in rng.normal(size=(30, 2, 4)):
        close(rk.matrix_from_quaternion(rk.slerp(*ends, t)), Slerp([0, 1], Rotation.from_quat(ends))(t).as_matrix())
    assert rk.slerp(rng.normal(size=(5, 1, 4)), [0, 0, 0, 1], t).shape == (5, 11, 4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("angle", [0, 1e-15, 1e-8, 1e-3, np.pi - 1e-9])
def test_slerp_is_exact_for_near_and_opposite_inputs(angle, sign):
    start = Rotation.from_rotvec([0.3, 0.2, -1.0])
    end, third = (start * Rotation.from_rotvec([0, share * angle, 0]) for share in (1, 1 / 3))
    close(rk.slerp(start.as_quat(), sign * end.as_quat(), 1 / 3), third.as_quat(), 1e-15)


def test_squad_passes_its_keys_with_continuous_angular_velocity(rng):
    for keys in rng.normal(size=(20, 6, 4)):
        close(rk.angle_between(rk.squad(keys, TIMES, TIMES), keys), np.zeros(6))
        before, at, after = (Rotation.from_quat(rk.squad(keys, TIMES, TIMES[1:-1] + step)) for step in (-1e-7, 0, 1e-7))
        close((at * before.inv()).as_rotvec() / 1e-7, (after * at.inv()).as_rotvec() / 1e-7, 2e-4)
        t = np.linspace(0, 7.3, 5000)
        path = rk.squad(keys, TIMES, t)
        assert np.abs(np.diff(path, axis=0)).max() < 0.06
        close(rk.angle_between(path, rk.squad(keys * rng.choice([-2, 1], (6, 1)), TIMES, t)), np.zeros(5000))


def test_squad_keeps_a_steady_turn_steady_between_uneven_keys():
    t = np.linspace(0.1, 7.0, 50)
    path = rk.squad(rk.quaternion_from_axis_angle([1, 2, 3], 0.5 * TIMES), TIMES, t)
    close(rk.angle_between(path, rk.quaternion_from_axis_angle([1, 2, 3], 0.5 * t)), np.zeros(50))


def test_poses_are_interpolated(rng):
    keys, t = random_poses(rng, 6), np.linspace(0, 7.3, 40)
    straight = rk.interpolate_poses(keys, TIMES, t)
    close(straight[:, :3, 3], np.transpose([np.interp(t, TIMES, keys[:, axis, 3]) for axis in range(3)]))
    close(straight[:, :3, :3], Slerp(TIMES, Rotation.from_matrix(keys[:, :3, :3]))(t).as_matrix())
    before, at, after = (rk.interpolate_poses(keys, TIMES, TIMES[1:-1] + step, "squad") for step in (-1e-7, 0, 1e-7))
    close(at, keys[1:-1])
    close((at - before) / 1e-7, (after - at) / 1e-7, 3e-4)
    close(rk.interpolate_poses([keys, keys[::-1]], TIMES, t, "squad")[0], rk.interpolate_poses(keys, TIMES, t, "squad"))
    planar = rk.interpolate_poses(rk.make_pose_2d([[0, 0], [2, 4]], [3, -3]), [0, 1], 0.5)
    close(planar, rk.make_pose_2d([1, 2], np.pi))


@pytest.mark.parametrize(
    ("keys", "times", "t", "cause"),
    [
        (np.eye(4)[:1], [0], 0, "two keys"),
        (np.eye(4), [0, 1, 2], 0, "4 keys need"),
        (np.eye(4), [0, 1, 1, 2], 0, "index 2 is not later"),
        (np.eye(4), [0, 1, 2, 3], [1, 3.5], "index 1 lies outside"),
        (np.eye(4), [0, 1, 2, 3], np.nan, "NaN"),
        (np.diag([1, 0, 1, 1]), [0, 1, 2, 3], 0, "index 1 is zero"),
    ],
)
def test_bad_keys_are_refused(keys, times, t, cause):
    with refused(cause):
        rk.squad(keys, times, t)


@pytest.mark.parametrize("axes", CODES)
def test_euler_angles_run_on_through_many_turns_and_through_gimbal_lock(axes):
    step = np.arange(1, 1500)[:, None]
    angles = [0.2, 0, -0.4] + step * [0.011, np.pi / 100, -0.017]
    q = rk.quaternion_from_euler(angles, axes)
    result = rk.continuous_euler(q, axes)
    locked = rk.is_gimbal_lock(angles, axes)
    assert locked.sum() >= 14
    close(result[~locked], angles[~locked], 1e-12)
    close(result, angles, 0.02)
    close(rk.angle_between(rk.quaternion_from_euler(result, axes), q), np.zeros(1499), 3e-14)
    close(rk.continuous_euler([q, q], axes, degrees=True)[1], np.degrees(result), 1e-10)


def test_axis_and_angle_run_on_through_whole_turns(rng):
    angles, axis = np.arange(-20, 400) * np.pi / 25, np.array([2, -3, 6]) / 7
    q = rk.quaternion_from_matrix(rk.matrix_from_axis_angle(axis, angles)) * rng.choice([-1, 1], (420, 1))
    axes, result = rk.continuous_axis_angle(q)
    close(result, -angles, 1e-13)
    assert np.abs(np.diff(axes, axis=0)).max() < 1e-9
    close(rk.continuous_rotvec(q), np.outer(angles, axis), 1e-9)
    smooth = rk.continuous_quaternions(q)
    close(smooth, np.column_stack([np.outer(np.sin(angles / 2), axis), np.cos(angles / 2)]))


def test_a_sequence_that_starts_still_or_stays_so():
    axes, angles = rk.continuous_axis_angle(rk.quaternion_from_axis_angle([0, 1, 0], [0, 0, 1]))
    close(axes, [[0, 1, 0]] * 3)
    close(angles, [0, 0, 1])
    close(rk.continuous_rotvec([[0, 0, 0, 1]]), [[0, 0, 0]])
    with refused("sequence"):
        rk.continuous_euler([0, 0, 0, 1])
