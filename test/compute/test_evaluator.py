"""The evaluator in C: it agrees with Python, and nothing makes it touch memory that is not its own.

CI runs this folder under AddressSanitizer and UBSan too, where a stray access ends the run.
"""

import math
import os
import subprocess
import sys
import threading
import time
from array import array
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CODES, GRIPPER, ROOT, close, configurations, refused

import rmc_kinematics as rk
from rmc_kinematics.compute.formula import ARRAYS
from rmc_kinematics.compute.function import EVALUATOR, Function, program_of
from rmc_kinematics.compute.recording import Recording

pytestmark = pytest.mark.evaluator

OPERATIONS = {
    "add": lambda m, a, b, c: a + b,
    "subtract": lambda m, a, b, c: a - b,
    "multiply": lambda m, a, b, c: a * b,
    "divide": lambda m, a, b, c: a / (1.0 + abs(b)),
    "negate": lambda m, a, b, c: -a,
    "less": lambda m, a, b, c: m.where(a < b, c, a),
    "both": lambda m, a, b, c: m.where((a <= b) & (b > c), c, a),
    "either": lambda m, a, b, c: m.where((a == b) | (b >= c), b, c),
    "largest": lambda m, a, b, c: m.largest(a, b, c),
    "smallest": lambda m, a, b, c: m.smallest(a, b),
    "copysign": lambda m, a, b, c: m.copysign(a, b + 0.125),
    "nearest_whole": lambda m, a, b, c: m.nearest_whole(a),
    "sqrt": lambda m, a, b, c: m.sqrt(abs(a)),
}
PLACES = st.integers(0, 1000)
RECIPES = st.lists(st.tuples(st.sampled_from(sorted(OPERATIONS)), PLACES, PLACES, PLACES), min_size=1, max_size=25)


def compiled(formula, inputs, results):
    return program_of(Recording(formula, inputs), (inputs,), (results,))


def raw_program(steps, results=(2,), conditions=(), registers=4, shape=(2,), result_shape=(1,), make_array=np.empty):
    parts = (array("i", numbers).tobytes() for numbers in ([x for step in steps for x in step], results, conditions))
    steps, results, conditions = parts
    return EVALUATOR.Program(steps, b"", results, conditions, registers, shape, result_shape, make_array)


ADD = (0, 2, 0, 1, 0)


def test_the_evaluator_is_in_use_unless_it_is_turned_off():
    assert os.environ.get("RMC_EXPECTED_EVALUATOR", "") in EVALUATOR.__file__
    for setting, words in (("0", "with the evaluator"), ("1", "in pure Python")):
        environment = {**os.environ, "RMC_PURE_PYTHON": setting}
        command = [sys.executable, "-m", "rmc_kinematics", "--version"]
        assert words in subprocess.check_output(command, env=environment, text=True, cwd=ROOT)


@given(RECIPES, st.integers(1, 70), st.integers(0, 1000))
def test_any_formula_of_plain_arithmetic_gives_the_same_bits_as_numpy(recipe, count, seed):
    def formula(m, x):
        values = [*x, x[0] * 0.5, x[1] + 1.0]
        for name, *places in recipe:
            values.append(OPERATIONS[name](m, *(values[place % len(values)] for place in places)))
        return values[-3:]

    items = np.random.default_rng(seed).uniform(-1.0, 1.0, (count, 3))
    close(compiled(formula, 3, 3).run(items), np.transpose(formula(ARRAYS, items.T)), 0.0)


@pytest.mark.parametrize("count", [1, 200_000])
def test_trigonometry_is_within_three_units_in_the_last_place(count, rng):
    program = compiled(lambda m, x: [m.sin(x[0]), m.cos(x[0]), m.atan2(x[0], x[1])], 2, 3)
    scales = 10.0 ** rng.choice([-300, -20, -5, -1, 0, 0, 0, 1, 3, 5, 9, 200], (200_000, 2))
    items = rng.normal(size=scales.shape) * scales
    items[:2000, 0] = np.arange(-1000, 1000) * (math.pi / 2)
    items = items[: 20_000 if count == 1 else None]
    result = np.concatenate([program.run(items[start : start + count]) for start in range(0, len(items), count)])
    y, x = items.astype(np.longdouble).T
    exact = np.transpose([np.sin(y), np.cos(y), np.arctan2(y, x)])
    assert (np.abs(result - exact) / np.spacing(np.abs(exact.astype(float)))).max() <= 3.0


def test_atan2_on_the_axes_and_at_infinity():
    values = [0.0, -0.0, 1.0, -1.0, math.inf, -math.inf]
    items = np.array([(y, x) for y in values for x in values])
    close(compiled(lambda m, x: [m.atan2(*x)], 2, 1).run(items)[:, 0], np.arctan2(*items.T))


def both_ways(function, *arguments):
    """The result of the evaluator, and that of Python alone."""
    result = function(*arguments)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Function, "_program", property(lambda self: None))
        return result, function(*arguments)


@settings(max_examples=40)
@given(st.sampled_from(CODES), st.sampled_from([(), (3,), (45,)]), st.integers(0, 1000))
def test_conversions_agree_with_python(axes, batch, seed):
    quaternions = np.random.default_rng(seed).normal(size=(*batch, 4))
    quaternions /= np.linalg.norm(quaternions, axis=-1, keepdims=True)
    matrices = rk.matrix_from_quaternion(quaternions)
    close(*both_ways(rk.matrix_from_quaternion, quaternions))
    close(*both_ways(rk.quaternion_from_matrix, matrices))
    close(*both_ways(rk.rotvec_from_matrix, matrices))
    close(*both_ways(rk.matrix_from_rotvec, 3.0 * quaternions[..., :3]))
    close(*both_ways(rk.quaternion_from_euler, 3.0 * quaternions[..., :3], axes))
    close(*both_ways(rk.euler_from_quaternion, quaternions, axes))
    close(*both_ways(rk.euler_from_matrix, matrices, axes))


@pytest.mark.parametrize("name", ["ur5e", "puma560", "panda", "scara", "gripper"])
def test_kinematics_agree_with_python(name, write, rng):
    robot = rk.load_robot(write("arm.urdf", GRIPPER) if name == "gripper" else name)
    q = configurations(robot, rng, 40)
    close(*both_ways(robot.fk, q, robot.tip))
    close(*both_ways(robot.jacobian, q))
    for one in q[:10]:
        fast, plain = both_ways(robot.ik, robot.fk(one), one + 0.05)
        close(fast.solutions, plain.solutions, 1e-8)


def unaligned(values):
    copy = np.frombuffer(bytearray(values.nbytes + 1), float, offset=1).reshape(values.shape)
    copy[...] = values
    return copy


def read_only(values):
    return np.frombuffer(values.tobytes()).reshape(values.shape)


@pytest.mark.parametrize("count", [0, 1, 4, 5, 32, 33])
@pytest.mark.parametrize(
    "dress",
    [
        unaligned,
        read_only,
        np.asfortranarray,
        lambda q: q.astype(">f8"),
        lambda q: q.astype(np.float32),
        lambda q: np.repeat(q, 2, axis=1)[:, ::2],
        lambda q: q[::-1].copy()[::-1],
        lambda q: np.broadcast_to(q, (1, *q.shape))[0],
    ],
)
def test_any_layout_of_an_array_gives_the_same_poses(dress, count, rng):
    robot, q = rk.load_robot("panda"), rng.integers(-16, 16, (count, 7)) / 8.0
    close(robot.fk(dress(q)), robot.fk(q), 0.0)


@pytest.mark.parametrize(
    "items",
    [None, "ab", b"0123456789abcdef", [1.0], [1.0, 2], [1.0, 2.0, 3.0], np.zeros(()), np.zeros(3), np.zeros((2, 0))],
)
def test_what_is_not_plain_data_of_the_right_shape_is_left_to_python(items):
    program = raw_program([ADD])
    assert program.run([1.0, 2.0]) == [3.0]
    assert program.run(items) is None
    assert program.repeat(items, 3) is False


def test_a_refusal_comes_from_python_and_names_the_item():
    quaternions = np.tile([0.0, 0.0, 0.0, 1.0], (100, 1))
    quaternions[77] = 0.0
    with refused("index 77"):
        rk.matrix_from_quaternion(quaternions)


def test_a_folded_formula_keeps_its_refusals_and_its_constants():
    def formula(m, x):
        m.usually(x[0] > 0.0)
        m.require(x[0] > 0.0, "is not positive")
        return [m.where(x[0] < 1.0, x[0], math.nan)]

    function = Function(formula, (1,), (1,), is_folded=True)
    assert math.isnan(function.of_floats([2.0])[0])
    with refused("is not positive"):
        function.of([-1.0])


@pytest.mark.parametrize(
    "fault",
    [
        {"steps": [(99, 2, 0, 1, 0)]},
        {"steps": [(-1, 2, 0, 1, 0)]},
        {"steps": [(0, 4, 0, 1, 0)]},
        {"steps": [ADD, (0, 0, 2, 1, 1)]},
        {"steps": [(0, 2, 0, 3, 0)]},
        {"steps": [(0, 2, -1, 1, 0)]},
        {"steps": [(0, 2, 0, 1, 2**31 - 1)]},
        {"steps": [ADD, (0, 2, 2, 1, 0)]},
        {"steps": [ADD[:4]]},
        {"results": (3,)},
        {"results": ()},
        {"conditions": (4,)},
        {"registers": 1},
        {"registers": -1},
        {"registers": 2**40},
        {"shape": (-2,)},
        {"shape": (2**21, 2**21)},
        {"shape": (1,) * 40},
    ],
)
def test_an_unsound_program_is_refused_when_it_is_made(fault):
    with pytest.raises(ValueError, match="not a sound program"):
        raw_program(**{"steps": [ADD], **fault})


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(-1, 23), st.integers(2, 5), *[st.integers(-1, 3)] * 3), max_size=3))
def test_a_program_of_random_numbers_is_refused_or_runs(steps):
    try:
        program = raw_program([ADD, *steps], registers=5)
    except ValueError as error:
        assert "not a sound program" in str(error)
    else:
        assert program.run(np.ones((40, 2))).shape == (40, 1)


def test_results_go_only_where_there_is_room_for_them():
    assert raw_program([ADD], make_array=lambda shape: np.empty(3)).run(np.ones((40, 2))) is None
    assert raw_program([ADD], result_shape=(0,)).run([1.0, 2.0]) is None
    program, buffer = raw_program([ADD]), bytearray(12)
    for offset, fits in ((-1, False), (5, False), (2**31 - 1, False), (4, True)):
        assert program.write(array("i", [offset]).tobytes(), [1.0, 2.0], buffer) is fits
    assert buffer == bytes(4) + array("d", [3.0]).tobytes()
    assert program.repeat(read_only(np.ones((3, 2))), 2) is False


def test_threads_share_a_program(rng):
    robot = rk.load_robot("panda")
    batches = [configurations(robot, rng, count) for count in (1, 3, 500, 5000) * 20]
    with ThreadPoolExecutor(4) as pool:
        for poses, q in zip(pool.map(robot.fk, batches), batches):
            close(poses, robot.fk(q), 0.0)


def test_a_batch_lets_other_threads_run():
    program = compiled(lambda m, x: [m.where(x[2] > 0.0, 1.0, 0.0), x[1] + 1.0], 3, 2)
    states = np.zeros((32 * 40, 3))
    worker = threading.Thread(target=program.repeat, args=(states, 100_000))
    worker.start()
    while not states[0, 1]:
        time.sleep(0.0)
    # Python runs, and sees the first rows finished while the last are not.
    assert states[-1, 1] == 0.0
    worker.join()
    assert states[-1, 1] == 100_000
