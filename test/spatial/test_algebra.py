"""Quaternions, matrices and poses."""

import numpy as np
import pytest
import transforms3d.quaternions as peer
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support import CODES, close, pose_of, random_poses, refused

import rmc_kinematics as rk

vectors = st.lists(st.floats(-3, 3), min_size=3, max_size=3).map(np.array)
turns = vectors | st.sampled_from([[0, 0, 0], [1e-12, 0, 0], [0, np.pi, 0], [0, 0, np.pi - 1e-9]])
poses = st.builds(lambda position, turn: rk.make_pose(position, rotvec=turn), vectors, turns)


def test_quaternion_algebra_agrees_with_transforms3d(rng):
    p, q = rng.normal(size=(2, 30, 4))

    def by_peer(function, *arguments):
        return rk.quaternion_from_wxyz([function(*items) for items in zip(*map(rk.wxyz_from_quaternion, arguments))])

    close(rk.wxyz_from_quaternion([1, 2, 3, 4]), [4, 1, 2, 3], 0)
    close(rk.quaternion_multiply(p, q), by_peer(peer.qmult, p, q))
    close(rk.quaternion_conjugate(p), by_peer(peer.qconjugate, p))
    close(rk.quaternion_log(p), by_peer(peer.qlog, p), 1e-13)
    close(rk.quaternion_exp(p), by_peer(peer.qexp, p), 1e-13)
    close(rk.quaternion_power(p, 3), rk.quaternion_multiply(p, rk.quaternion_multiply(p, p)), 1e-12)
    close(rk.quaternion_multiply(p, rk.quaternion_inverse(p)), np.tile([0, 0, 0, 1], (30, 1)))
    close(rk.quaternion_norm(p) ** 2, rk.quaternion_dot(p, p))
    close(rk.quaternion_normalize(p), p / np.linalg.norm(p, axis=1)[:, None])
    close(rk.quaternion_power(p[0], [0, 1]), [[0, 0, 0, 1], p[0]])


@pytest.mark.parametrize("q", [[0, 0, 0, 1], [0, 0, 0, -2], [1e-200, 0, 0, 1], [0, 1e-12, 0, -1], [0, 0, 1, 0]])
def test_exp_undoes_log_on_awkward_quaternions(q):
    close(rk.quaternion_exp(rk.quaternion_log(q)), q, 1e-15)


def test_quaternions_as_rotations(rng):
    p, q, v = rng.normal(size=(30, 4)), rng.normal(size=(30, 4)), rng.normal(size=(30, 3))
    a, b = Rotation.from_quat(p), Rotation.from_quat(q)
    close(rk.rotate_vectors(p, v), a.apply(v))
    close(rk.rotate_vectors(p[0], v), a[0].apply(v))
    close(rk.matrix_from_quaternion(rk.quaternion_between(p, q)), (b * a.inv()).as_matrix())
    close(rk.angle_between(p, q), (b * a.inv()).magnitude())
    close(rk.angle_between(a.as_matrix(), q[0]), (b[0] * a.inv()).magnitude())


@pytest.mark.parametrize("angle", [0, 1e-15, 1e-9, np.pi - 1e-9, np.pi])
def test_angle_between_is_accurate_at_both_ends(angle):
    close(rk.angle_between(rk.rotation_y(0.4), rk.rotation_y(0.4) @ rk.rotation_x(angle)), angle, 1e-15)


def test_elementary_rotations_and_skew(rng):
    angles, u, v = rng.normal(size=5), rng.normal(size=(5, 3)), rng.normal(size=3)
    for axis, function in zip(np.eye(3), (rk.rotation_x, rk.rotation_y, rk.rotation_z)):
        close(function(angles), Rotation.from_rotvec(np.outer(angles, axis)).as_matrix())
        close(function(90, degrees=True), function(np.pi / 2))
    close(rk.skew(u) @ v, np.cross(u, v))
    close(rk.unskew(rk.skew(u)), u, 0)


def test_is_rotation():
    matrices = [np.eye(3), 1.001 * np.eye(3), np.diag([1, 1, -1]), np.full((3, 3), np.nan)]
    assert rk.is_rotation(matrices).tolist() == [True, False, False, False]
    assert rk.is_rotation(matrices[1], tolerance=0.01)


@pytest.mark.parametrize("axes", CODES)
def test_the_second_solution_is_the_same_rotation(axes, rng):
    angles = rng.uniform(-3, 3, (20, 3))
    other = rk.second_euler_solution(angles, axes)
    close(rk.matrix_from_euler(other, axes), rk.matrix_from_euler(angles, axes))
    close(np.abs(other - angles)[:, 0], np.full(20, np.pi))


@given(poses, poses, poses, vectors)
def test_group_laws(a, b, c, point):
    close(rk.compose_poses(a, rk.invert_pose(a)), np.eye(4))
    close(rk.compose_poses(rk.compose_poses(a, b), c), rk.compose_poses(a, b, c), 3e-14)
    close(rk.transform_points(a @ b, point), rk.transform_points(a, rk.transform_points(b, point)), 3e-14)
    position, rotation = rk.split_pose(a)
    close(rk.make_pose(position, matrix=rotation), a)


def test_a_pose_is_built_from_every_form():
    rotation = Rotation.from_rotvec([0.3, -0.4, 1.2])
    for form in (
        {"quaternion": rotation.as_quat()},
        {"matrix": rotation.as_matrix()},
        {"euler": rotation.as_euler("ZYZ", degrees=True), "axes": "rzyz", "degrees": True},
        {"rotvec": rotation.as_rotvec()},
        {"axis_angle": ([3, -4, 12], 1.3)},
    ):
        close(rk.make_pose([1, 2, 3], **form), pose_of([1, 2, 3], rotation.as_quat()))
    assert rk.make_pose(np.zeros((5, 1, 3)), rotvec=np.zeros((2, 3))).shape == (5, 2, 4, 4)
    assert rk.invert_pose(rk.make_pose_2d([1, 2], [0.1, 0.2, 0.3])).shape == (3, 3, 3)


def test_twists_move_as_their_matrices_do_and_wrenches_keep_the_power(rng):
    poses, twist, wrench = random_poses(rng, 10), rng.normal(size=6), rng.normal(size=6)
    matrix = np.zeros((4, 4))
    matrix[:3, :3], matrix[:3, 3] = np.cross(np.eye(3), twist[3:]), twist[:3]
    moved = poses @ matrix @ np.linalg.inv(poses)
    result = rk.transform_twist(poses, twist)
    close(result, np.column_stack([moved[:, :3, 3], moved[:, 2, 1], moved[:, 0, 2], moved[:, 1, 0]]))
    close(np.sum(result * rk.transform_wrench(poses, wrench), axis=1), np.full(10, twist @ wrench))
    close(rk.transform_wrench(rk.make_pose([2, 0, 0]), [0, 1, 0, 0, 0, 0]), [0, 1, 0, 0, 0, 2])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rk.quaternion_inverse([[0, 0, 0, 1], [0, 0, 0, 0]]), "index 1 is zero"),
        (lambda: rk.quaternion_log([0, 0, 0, 0]), "zero"),
        (lambda: rk.quaternion_exp([0, 0, 0, 1000]), "too large"),
        (lambda: rk.quaternion_multiply(np.ones((2, 4)), np.ones((3, 4))), "do not match"),
        (lambda: rk.rotate_vectors([0, 0, 0, 1], [[0, 0, 0], [np.nan, 0, 0]]), "index 1 contains NaN"),
        (lambda: rk.angle_between(rk.make_pose([1, 2, 3]), np.eye(3)), "4x4 pose"),
        (lambda: rk.rotation_x(np.inf), "infinity"),
        (lambda: rk.unskew(np.eye(3)), "not skew-symmetric"),
        (lambda: rk.make_pose(euler=[0, 0, 0], rotvec=[0, 0, 0]), "only one"),
        (lambda: rk.make_pose(rotvec=[0, 0, 90], degrees=True), "euler alone"),
        (lambda: rk.invert_pose(rk.make_pose([1, 2, 3]).T), "last row"),
        (lambda: rk.invert_pose(np.diag([1, 1, -1, 1])), "reflection"),
        (lambda: rk.invert_pose(rk.rotation_x(1.0)), "last row"),
        (lambda: rk.compose_poses(np.eye(4), np.eye(3)), "all in space"),
        (lambda: rk.transform_points(np.eye(4), [1, 2]), "shape"),
    ],
)
def test_refusals(call, cause):
    with refused(cause):
        call()
