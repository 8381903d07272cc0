"""Files past the stated limits, and mutated files. How fast the refusals are is in benchmarks/."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, EVERY_KEY, GRIPPER, placed, refused, urdf
from support.oversized import OVERSIZED

import rmc_kinematics as rk


@pytest.mark.parametrize("name", OVERSIZED)
def test_past_a_limit(name, write):
    make, cause = OVERSIZED[name]
    with refused(cause):
        rk.load_robot(write(name, make()))


def test_the_most_joints_load_and_convert(write, tmp_path):
    text = urdf(*((f"j{i}", "revolute", f"l{i}", f"l{i + 1}", placed((0.01, 0, 0))) for i in range(2000)))
    rk.convert_robot(write("a.urdf", text), tmp_path / "a.yaml")
    rk.convert_robot(tmp_path / "a.yaml", tmp_path / "b.yaml", convention="standard")
    assert len(rk.load_robot(tmp_path / "b.yaml").joint_names) == 2000


SAMPLES = {path.name: path.read_bytes() for path in [EVERY_KEY, *sorted((DATA / "tables").iterdir())]}
SAMPLES["gripper.urdf"] = GRIPPER.encode()
PIECES = [
    *"\0\n\r\t \"',;|:-*&!<>[]{}()\\#%.^e/θ°±",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "pi",
    "q1",
    "9" * 400,
    "&a ",
    "*a",
    "<<: ",
    "? ",
    "\\ud800",
]
PIECES += [";range", ";min", "|type", ",offset", ",sign", "fixed", "&#0;", "%YAML 1.1\n", "---\n", "0"]
pieces = st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3)
edits = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 0, 1, 1, 2, 5, 40]), pieces), min_size=1, max_size=4)


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=300)
@given(edits)
def test_a_mutated_file_gives_a_robot_or_a_refusal(name, write, edits):
    data = SAMPLES[name]
    for share, length, piece in edits:
        start = int(share * len(data))
        data = data[:start] + piece + data[start + length :]
    options = {"convention": "modified", "length_unit": "mm"} if name == "symbols.csv" else {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rk.KinematicsWarning)
            robot = rk.load_robot(write(name, data), **options)
    except rk.KinematicsError as error:
        assert name in str(error)
    else:
        assert np.isfinite(robot.fk(robot.neutral)).all()
