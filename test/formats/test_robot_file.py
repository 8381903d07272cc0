import numpy as np
import pytest
from support import close, refused, shift, turn

import rmc_kinematics as rk
from rmc_kinematics.formats.notation.arithmetic import read_number

HEAD = "convention: modified\nlength_unit: mm\nangle_unit: deg\njoints:\n"
GOOD = HEAD + "  - {name: épaule, a: 100}\n  - {name: b, alpha: -90, d: 25}  # ±90°\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(encoding, line_end, write):
    robot = rk.load_robot(write("my arm.YML", GOOD.replace("\n", line_end).encode(encoding)))
    assert (robot.name, robot.joint_names, robot.frames) == (
        "my arm",
        ["épaule", "b"],
        ("base_link", "link_1", "link_2"),
    )
    close(robot.fk([0, 0]), shift(0.1, 0.025) @ turn("x", -np.pi / 2))


def test_a_legacy_code_page_is_read_and_reported(write):
    with pytest.warns(rk.KinematicsWarning, match="cp1252: épaule"):
        assert rk.load_robot(write("a.yaml", GOOD.encode("cp1252"))).joint_names[0] == "épaule"


def test_yamls_surprises_and_letter_case_change_nothing(write):
    text = """Convention: Modified
LENGTH_UNIT: MM
angle_unit: Degrees
name: 1.10
Joints:
  - &row {Name: no, frame: 007, A: 010, d: 1e2, Type: Revolute, limits: &range [-090, 9e1]}
  - {name: 1e3, frame: null, a: "08", limits: *range}
  - {<<: *row, name: 2001-01-01, frame: 1:30, a: 0}
"""
    robot = rk.load_robot(write("a.yaml", text))
    assert (robot.name, robot.joint_names, robot.frames[1:]) == (
        "1.10",
        ["no", "1e3", "2001-01-01"],
        ("007", "null", "1:30"),
    )
    close(robot.fk([0, 0, 0]), shift(0.018, 0, 0.2))
    close(robot.limits, [[-np.pi / 2, np.pi / 2]] * 3)


@pytest.mark.parametrize(("unit", "metres"), [("m", 2), ("cm", 0.02), ("mm", 0.002), ("in", 0.0508)])
def test_length_units(unit, metres, write):
    robot = rk.load_robot(write("a.yaml", HEAD.replace("mm", unit) + "  - {type: prismatic, a: 2, limits: [0, 2]}"))
    close(robot.fk(robot.limits[:, 1]), shift(metres, 0, metres))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-pi/2", -np.pi / 2),
        ("3π/4", 0.75 * np.pi),
        ("− 2 × (1 + .5)", -3),
        ("2**-1 - -2^2", 4.5),
        ("4×10⁻¹", 0.4),
        ("2 × 10<sup>3</sup>", 2000),
        ("-np.pi", -np.pi),
        ("½π", np.pi / 2),
        ("sqrt(2)/2", 0.5**0.5),
        ("90*PI/180", np.pi / 2),
        ("=PI()/2", np.pi / 2),
        (r"$-\dfrac{2\pi}{3}$", -2 * np.pi / 3),
        ("1.5E-3", 0.0015),
    ],
)
def test_arithmetic(text, value):
    close(read_number(text), value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1/0",
        "1 2",
        "1½",
        "0.3²",
        "1/2pi",
        "(1",
        "nan",
        "inf",
        "1e999",
        "0x10",
        "1_000",
        "1:30",
        "(-8)**0.5",
        "q1",
        "1,5",
        "__import__('os')",
    ],
)
def test_bad_arithmetic(text):
    with refused("cannot read"):
        read_number(text)


@pytest.mark.parametrize(
    ("rows", "line", "words"),
    [
        ("  - {a: 1}\n  - {alhpa: 1}", 6, ["'alhpa'", "nearest valid key is 'alpha'"]),
        ("  - a: 1\n    A: 2", 6, ["'a' is repeated"]),
        ("  - {a: 0,5}", 5, ["decimal comma"]),
        ("  - {a: }", 5, ["`a` has no value"]),
        ("  - {a: [1]}", 5, ["single value"]),
        ("  - {d: .nan}", 5, ["`d`", ".nan"]),
        ("  - {alpha: pi/2}", 5, ["radians", "degrees"]),
        ("  - {a: 5 cm}", 5, ["cm", "mm"]),
        ("  - {type: revolve}", 5, ["'revolve'", "revolute"]),
        ("  - {limits: [1]}", 5, ["2 numbers"]),
        ("  - {}\n  - {limits: [90, -90]}", 6, ["reversed"]),
        ("  - {type: fixed, limits: [0, 1]}", 5, ["fixed", "limits"]),
        ("  - {direction: 2}", 5, ["1 or -1"]),
        ("  - {name: a}\n  - {name: a}", 6, ["'a' is used twice"]),
        ("  - {frame: base_link}", 5, ["defined twice"]),
        ('  - {name: "a\\nb"}', 5, ["printable"]),
        ("  - {parent: link_2}\n  - {}", 5, ["earlier frame", "link_2"]),
        ("  - {name: a, mimic: {joint: b}}\n  - {name: b, mimic: {joint: a}}", 5, ["cycle", "a, b, a"]),
        ("  - {name: a, mimic: {joint: a}}", 5, ["cycle"]),
        ("  - {name: a}\n  - {mimic: {joint: c}}", 6, ["'c'", "a"]),
        ("  - {}\ntool: {frame: link_1}", 6, ["defined twice"]),
        ("  - {}\nbase: {xyz: [1, 2]}", 6, ["3 numbers"]),
        ("  - {a: !!python/object/apply:os.getcwd []}", 5, ["tag"]),
        ("  - {a: 1\n  - {}", 6, ["not valid YAML"]),
        ("  - {}\n---\nname: b", 7, ["second"]),
        ("  []", 5, ["0 rows"]),
    ],
)
def test_a_bad_file_names_the_file_the_line_and_the_cause(rows, line, words, write):
    with refused("bad.yaml", f"line {line}", *words):
        rk.load_robot(write("bad.yaml", HEAD + rows))


def test_the_convention_and_both_units_are_required_and_options_must_agree(write):
    with refused("lacks convention", "lacks length_unit", "lacks angle_unit"):
        rk.load_robot(write("a.yaml", "joints: [{a: 1}]"))
    with refused("contradicts", "standard", "modified"):
        rk.load_robot("ur5e", convention="modified")
    with refused("length_unit", "'feet'"):
        rk.load_robot("ur5e", length_unit="feet")
    assert rk.load_robot("UR5e", "Standard", "m", "deg", tip="link_3").tip == "link_3"


def test_what_is_not_a_robot_file(write, tmp_path):
    (tmp_path / "folder.yaml").mkdir()
    for name, cause in [
        ("pandas", "did you mean 'panda'"),
        (tmp_path / "none.yaml", "No such file"),
        (tmp_path / "folder.yaml", "regular file"),
        (write("a.xlsx", b"PK"), "as CSV"),
        (write("a.yaml", ""), "empty"),
        (write("b.yaml", b"\x89PNG\0 and more bytes"), "not a text file"),
        (None, "path"),
    ]:
        with refused(cause):
            rk.load_robot(name)


def test_a_length_of_pi_times_a_symbol_is_in_the_files_unit(write):
    robot = rk.load_robot(write("a.yaml", HEAD + "  - {d: pi*r}\nvalues: {r: 10}\n"))
    close(robot.fk([0]), shift(z=np.pi * 0.01))
