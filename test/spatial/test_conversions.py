import itertools

import numpy as np
import pytest
import transforms3d
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support import CODES, close, refused

import rmc_kinematics as rk

FORMS = ["quaternion", "matrix", "euler", "rotvec", "axis_angle"]
PAIRS = list(itertools.permutations(FORMS, 2))
DISTANCES = np.array([0.0, *(sign * k * 10.0**-e for e in range(2, 16) for sign in (1, -1) for k in (1, 3))])


def convert(value, source, target, **options):
    if source == target:
        return value
    function = getattr(rk, f"{target}_from_{source}")
    options = options if "euler" in (source, target) else {}
    return function(*value, **options) if source == "axis_angle" else function(value, **options)


def exact_quaternion(angles, axes):
    """The quaternion of Euler angles, as a product of three turns in extended precision."""
    halves = np.asarray(angles, dtype=np.longdouble) / 2
    vector, w = np.zeros(halves.shape, np.longdouble), np.ones(halves.shape[:-1] + (1,), np.longdouble)
    for index in (2, 1, 0) if axes[0] == "s" else (0, 1, 2):
        half = halves[..., index : index + 1]
        v, c = np.sin(half) * np.eye(3)["xyz".index(axes[1 + index])], np.cos(half)
        vector, w = w * v + c * vector + np.cross(vector, v), w * c - np.sum(vector * v, axis=-1, keepdims=True)
    return np.concatenate([vector, w], axis=-1)


def gap(p, q):
    """The angle between the rotations of two nearly equal quaternions."""
    p, q = (
        np.asarray(x, np.longdouble) / np.sqrt(np.sum(np.square(x, dtype=np.longdouble), -1))[..., None] for x in (p, q)
    )
    return float(2 * np.sqrt(np.minimum(np.sum((p - q) ** 2, -1), np.sum((p + q) ** 2, -1))).max())


def near_lock(axes, rng, repeats=20):
    locks = (0, np.pi) if axes[1] == axes[3] else (-np.pi / 2, np.pi / 2)
    middle = np.repeat(np.add.outer(locks, DISTANCES).ravel(), repeats)
    angles = rng.uniform(-np.pi, np.pi, (len(middle), 3))
    angles[:, 1] = middle
    return angles


def awkward_quaternions(rng):
    axes = np.vstack([rng.normal(size=(20, 3)), np.eye(3), [[1, -1, 0], [1, 1, 1]]])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    halves = np.add.outer([0, np.pi], DISTANCES).ravel() / 2
    return np.array([[*(axis * np.sin(half)), np.cos(half)] for axis in axes for half in halves])


@pytest.mark.parametrize("axes", CODES)
def test_euler_agrees_with_transforms3d(axes, rng):
    for angles in rng.uniform(-4, 4, (20, 3)):
        matrix = transforms3d.euler.euler2mat(*angles, axes)
        close(rk.matrix_from_euler(angles, axes), matrix, 2e-15)
        close(rk.matrix_from_euler(np.degrees(angles), axes.upper(), degrees=True), matrix, 3e-15)
        back = rk.euler_from_matrix(matrix, axes)
        close(transforms3d.euler.euler2mat(*back, axes), matrix, 3e-15)
        assert 0 <= back[1] <= np.pi if axes[1] == axes[3] else abs(back[1]) <= np.pi / 2
        assert np.all((back > -np.pi) & (back <= np.pi))


@pytest.mark.parametrize(("source", "target"), PAIRS)
def test_every_pair_agrees_with_scipy(source, target, rng):
    rotation = Rotation.from_quat(rng.normal(size=(200, 4)))
    q, vector = rotation.as_quat(), rotation.as_rotvec()
    angle = np.linalg.norm(vector, axis=1)
    forms = {
        "quaternion": q * np.sign(q[:, 3:]),
        "matrix": rotation.as_matrix(),
        "euler": rotation.as_euler("xyz"),
        "rotvec": vector,
        "axis_angle": (vector / angle[:, None], angle),
    }

    def item(value, index):
        return tuple(part[index] for part in value) if isinstance(value, tuple) else value[index]

    for index in (slice(None), 0, 1, np.arange(12).reshape(3, 4), slice(0)):
        result, expected = convert(item(forms[source], index), source, target), item(forms[target], index)
        for got, wanted in zip(result, expected) if target == "axis_angle" else [(result, expected)]:
            close(got, wanted, 1e-13)


@pytest.mark.parametrize("axes", CODES)
def test_round_trips_at_and_near_gimbal_lock(axes, rng):
    angles = near_lock(axes, rng)
    exact = exact_quaternion(angles, axes)
    for form in ("quaternion", "matrix", "rotvec", "axis_angle"):
        back = convert(convert(angles, "euler", form, axes=axes), form, "euler", axes=axes)
        assert gap(exact_quaternion(back, axes), exact) < 6e-15
    singles = [rk.euler_from_matrix(rk.matrix_from_euler(row, axes), axes) for row in angles[::10]]
    assert gap(exact_quaternion(singles, axes), exact[::10]) < 6e-15


@pytest.mark.parametrize(("first", "second"), PAIRS)
def test_round_trips_near_no_turn_and_half_a_turn(first, second, rng):
    def trip(q):
        return convert(convert(convert(q, "quaternion", first), first, second), second, "quaternion")

    q = awkward_quaternions(rng)
    assert gap(trip(q), q) < 5e-15
    assert gap([trip(one) for one in q[::7]], q[::7]) < 5e-15


@given(
    st.lists(st.floats(-1, 1) | st.sampled_from([0.0, 1.0, 1e-9, 1e-170]), min_size=4, max_size=4).filter(any),
    st.sampled_from(CODES),
)
def test_any_quaternion_survives_every_form(q, axes):
    for form in FORMS[1:]:
        back = convert(convert(q, "quaternion", form, axes=axes), form, "quaternion", axes=axes)
        assert gap(back, q) < 6e-15
        assert back[3] >= 0


@pytest.mark.parametrize("axes", CODES)
def test_the_leftmost_angle_is_zero_at_gimbal_lock(axes, rng):
    angles = rng.uniform(-np.pi, np.pi, (2000, 3))
    angles[:, 1] = rng.choice([0, np.pi] if axes[1] == axes[3] else [-np.pi / 2, np.pi / 2], len(angles))
    peer = np.array([transforms3d.euler.euler2mat(*row, axes) for row in angles[:100]])
    for back in (rk.euler_from_euler(angles, axes, axes), rk.euler_from_matrix(peer, axes)):
        assert not back[:, 2 if axes[0] == "s" else 0].any()
        assert rk.is_gimbal_lock(back, axes).all()


def test_nothing_is_snapped_near_gimbal_lock():
    close(rk.euler_from_euler([0.3, np.pi / 2 - 1e-9, 0.7]), [0.3, np.pi / 2 - 1e-9, 0.7], 1e-6)
    pitches = np.pi / 2 - np.array([0.9e-6, 1.1e-6])
    assert rk.is_gimbal_lock([[0, pitch, 0] for pitch in pitches]).tolist() == [True, False]
    assert rk.is_gimbal_lock([10, -90, 0], degrees=True)


def test_half_turns_come_back_positive():
    close(rk.euler_from_euler([-np.pi, 0.2, -np.pi]), [np.pi, 0.2, np.pi])
    close(rk.euler_from_matrix(np.diag([-1.0, -1, 1]), degrees=True), [0, 0, 180], 0)


def test_tiny_turns_keep_their_relative_accuracy():
    for size in (1e-10, 1e-200):
        vector = np.array([1.0, -2, 3]) * size
        np.testing.assert_allclose(rk.rotvec_from_matrix(rk.matrix_from_rotvec(vector)), vector, rtol=1e-14)
    axis, angle = rk.axis_angle_from_quaternion([0, 0, 0, -1])
    assert (axis.tolist(), angle) == ([1, 0, 0], 0)


@pytest.mark.parametrize("scale", [1e-300, 1e-20, 3, 1e300])
def test_a_quaternion_of_any_length_is_normalised(scale):
    q = np.array([1, 2, 3, 4]) * scale
    close(rk.matrix_from_quaternion(q), Rotation.from_quat([1, 2, 3, 4]).as_matrix(), 1e-15)
    close(rk.matrix_from_quaternion([q, q / scale])[0], rk.matrix_from_quaternion(q), 1e-15)


@pytest.mark.parametrize("decimals", [2, 6, 13])
def test_a_drifted_matrix_becomes_the_nearest_rotation(decimals, rng):
    typed = Rotation.from_quat(rng.normal(size=(300, 4))).as_matrix().round(decimals)
    left, _, right = np.linalg.svd(typed)
    close(rk.nearest_rotation(typed), left @ right)
    close(rk.matrix_from_quaternion(rk.quaternion_from_matrix(typed[0])), left[0] @ right[0])


def test_the_repair_stops_at_its_stated_bound():
    close(rk.quaternion_from_matrix(np.eye(3) * np.sqrt(1.0499)), [0, 0, 0, 1])
    with refused("not a rotation", "0.05"):
        rk.quaternion_from_matrix(np.eye(3) * np.sqrt(1.0501))


@pytest.mark.parametrize(
    ("function", "good", "bad", "cause"),
    [
        (rk.matrix_from_quaternion, [0, 0, 0, 1], [0, 0, 0, 0], "zero"),
        (rk.euler_from_quaternion, [0, 0, 0, 1], [np.nan, 0, 0, 1], "NaN"),
        (rk.rotvec_from_quaternion, [0, 0, 0, 1], [0, np.inf, 0, 1], "infinity"),
        (rk.quaternion_from_matrix, np.eye(3), np.diag([1, 1, -1]), "reflection"),
        (rk.euler_from_matrix, np.eye(3), np.zeros((3, 3)), "not a rotation"),
        (rk.euler_from_matrix, np.eye(3), np.full((3, 3), 1e200), "not a rotation"),
        (rk.rotvec_from_matrix, np.eye(3), np.diag([1, np.nan, 1]), "NaN"),
        (rk.quaternion_from_euler, [0, 0, 0], [0, np.inf, 0], "infinity"),
        (rk.matrix_from_rotvec, [0, 0, 0], [0, np.nan, 0], "NaN"),
        (lambda axis: rk.matrix_from_axis_angle(axis, 1.0), [0, 0, 1], [0, 0, 0], "zero axis"),
    ],
)
def test_bad_rotations_are_refused_by_item(function, good, bad, cause):
    with refused(cause):
        function(bad)
    batch = np.array([good] * 10_000, dtype=float)
    batch[9_001] = bad
    with refused(cause, "index 9001"):
        function(batch)
    with refused(cause, "index (90, 1)"):
        function(batch.reshape(100, 100, *np.shape(good)))


@pytest.mark.parametrize(
    "value", [[0, 0, 1], 1.0, None, "0001", ["0", "0", "0", "1"], [[0, 0, 0, 1], [0]], [0, 0, 1j, 1], {}]
)
def test_what_is_not_a_quaternion_is_refused(value):
    with refused("quaternion must"):
        rk.matrix_from_quaternion(value)


def test_euler_codes():
    close(rk.quaternion_from_euler([1, 2, 3], "RPY"), rk.quaternion_from_euler([1, 2, 3]), 0)
    with refused("ambiguous", "'szyx'", "'rzyx'"):
        rk.quaternion_from_euler([1, 2, 3], "ZYX")
    for axes in ("sxxy", "", None, 3):
        with refused("unknown Euler axes", "rzyz"):
            rk.euler_from_matrix(np.eye(3), axes)
    assert issubclass(rk.KinematicsError, ValueError)


def test_arguments_are_not_changed_or_returned():
    matrix = np.eye(3) * 1.01
    matrix.flags.writeable = False
    close(rk.nearest_rotation(matrix[None]), np.eye(3)[None])
    exact = np.eye(3)
    assert not np.shares_memory(rk.nearest_rotation(exact), exact)
