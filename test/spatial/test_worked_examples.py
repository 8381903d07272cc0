"""Textbook results. Those about robots are in robot/test_forward.py and robot/test_differential.py."""

import numpy as np
from scipy.spatial.transform import Rotation
from support import close, random_poses

import rmc_kinematics as rk


def test_1_points_and_free_vectors():
    a_T_b = rk.make_pose([10, 5, 0], euler=[0, 0, 30], degrees=True)
    close(rk.transform_points(a_T_b, [3, 7, 0]), [9.098, 12.562, 0], 5e-4)
    close(rk.transform_vectors(a_T_b, [3, 7, 0]), [-0.902, 7.562, 0], 5e-4)


def test_2_inverse():
    s = 0.5**0.5
    inverse = rk.invert_pose([[s, s, 0, 1], [0, 0, 1, 0], [s, -s, 0, 0], [0, 0, 0, 1]])
    close(inverse, [[s, 0, s, -s], [s, 0, -s, -s], [0, 1, 0, 0], [0, 0, 0, 1]])


def test_3_turns_in_the_plane():
    turn = rk.make_pose_2d(angle=60, degrees=True)
    close(rk.transform_points(turn, [3**0.5, 1]), [0, 2])
    close(rk.transform_points(rk.invert_pose(turn), [3**0.5, 1]), [3**0.5, -1])
    close(rk.transform_points(rk.compose_poses(turn, rk.make_pose_2d([1.5, 1])), [1, 0]), [0.383975, 2.665064], 5e-7)


def test_4_one_planar_pose_seen_from_another():
    position, angle = rk.split_pose_2d(rk.relative_pose(rk.make_pose_2d([3, 3], 0.2), rk.make_pose_2d([2, 1], 0.3)))
    close([*position, angle], [-1.377405, -1.761464, 0.1], 5e-7)


def test_5_a_transform_equation(rng):
    base_T_tool, base_T_table, table_T_bolt = random_poses(rng, 3)
    tool_T_bolt = rk.relative_pose(base_T_tool, rk.compose_poses(base_T_table, table_T_bolt))
    close(tool_T_bolt, np.linalg.inv(base_T_tool) @ base_T_table @ table_T_bolt)


def test_6_motions_about_fixed_and_moving_frames(rng):
    pose, motion = random_poses(rng, 2)
    close(rk.move_in_fixed_frame(pose, motion), motion @ pose)
    close(rk.move_in_moving_frame(pose, motion), pose @ motion)
    close(rk.transform_motion(pose, motion), pose @ motion @ np.linalg.inv(pose))


def test_7_fixed_and_moving_axes():
    close(rk.euler_from_euler([0.1, 0.2, 0.3], "sxyz", "rzyx"), [0.3, 0.2, 0.1])
    close(rk.matrix_from_euler([0.1, 0.2, 0.3]), rk.rotation_z(0.3) @ rk.rotation_y(0.2) @ rk.rotation_x(0.1))


def test_8_the_second_solution():
    close(rk.euler_from_euler([0, 135, 0], degrees=True), [180, 45, 180], 1e-13)
    close(rk.second_euler_solution([180, 45, 180], degrees=True), [0, 135, 0])
    close(rk.second_euler_solution([-0.1, 0.2, -0.3]), [np.pi - 0.1, np.pi - 0.2, np.pi - 0.3])
    close(rk.second_euler_solution([-0.1, 0.2, -0.3], "rzyz"), [np.pi - 0.1, -0.2, np.pi - 0.3])


def test_9_gimbal_lock():
    roll, _, yaw = rk.euler_from_euler([20, 90, 50], degrees=True)
    close(yaw - roll, 30, 1e-13)
    roll, _, yaw = rk.euler_from_euler([20, -90, 50], degrees=True)
    close(yaw + roll, 70, 1e-13)


def test_10_half_a_turn():
    matrix = [[0, -1, 0], [-1, 0, 0], [0, 0, -1]]
    close(rk.matrix_from_axis_angle([1, -1, 0], np.pi), matrix)
    axis, angle = rk.axis_angle_from_matrix(matrix)
    close([axis[0] * axis[1], axis[2], angle], [-0.5, 0, np.pi])


def test_11_quaternion_algebra():
    close(rk.quaternion_multiply([1, 0, 0, 0], [0, 1, 0, 0]), [0, 0, 1, 0], 0)
    close(rk.quaternion_inverse([1, 2, 3, 4]), np.array([-1, -2, -3, 4]) / 30)
    close(rk.matrix_from_quaternion([1, 2, 3, 4]), rk.matrix_from_quaternion([-1, -2, -3, -4]), 0)


def test_12_slerp_goes_the_short_way():
    start, end = [0, 0, 0, 1], [0, 0, np.sin(np.radians(120)), np.cos(np.radians(120))]
    close(rk.euler_from_quaternion(rk.slerp(start, end, 0.5), degrees=True), [0, 0, -60], 1e-13)
    close(rk.slerp(start, end, 0), start, 0)


def test_13_squad_on_even_keys(rng):
    def between(a, b, h):
        return a * Rotation.from_rotvec(h * (a.inv() * b).as_rotvec())

    keys = [Rotation.from_rotvec(vector) for vector in 0.5 * rng.normal(size=(5, 3))]
    padded = [keys[0], *keys, keys[-1]]
    inner = [
        q * Rotation.from_rotvec(-((q.inv() * after).as_rotvec() + (q.inv() * before).as_rotvec()) / 4)
        for before, q, after in zip(padded, keys, padded[2:])
    ]
    for i in range(4):
        for h in (0.0, 0.3, 0.8):
            expected = between(between(keys[i], keys[i + 1], h), between(inner[i], inner[i + 1], h), 2 * h * (1 - h))
            result = rk.squad([key.as_quat() for key in keys], 2.0 * np.arange(5), 2.0 * (i + h))
            close(rk.matrix_from_quaternion(result), expected.as_matrix())
