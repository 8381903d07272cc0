import json
import os
import shlex
import subprocess
import sys
import xml.etree.ElementTree as xml

import matplotlib.image
import numpy as np
import pytest
from support import DATA, EVERY_KEY, GRIPPER, POSES, check_reference_poses, close, pose_of, robot_text

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main
from rmc_kinematics.show.number_text import significant

SYMBOLS = DATA / "tables" / "symbols.csv"


@pytest.fixture
def rmc(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        assert main([*shlex.split(line), *map(str, more)]) == status
        output = capsys.readouterr()
        return json.loads(output.out) if "--json" in line else output.err if status == 2 else output.out

    return run


@pytest.mark.parametrize(
    "rotation",
    [
        "--quaternion 0 0 -1e-3 1e-3",
        "--quaternion '[0, 0, -1, 1]'",
        "--matrix 0 1 0 -1 0 0 0 0 1",
        "--rpy 0 0 -pi/2 --axes sxyz",
        "--euler -pi/2 0 0 --axes rzyx --to-axes sxyz",
        "--rotvec '0 0 -pi/2'",
        "--axis-angle 0 0 -2 pi/2",
    ],
)
def test_rotation_in_any_form(rotation, rmc):
    answer = rmc(f"rotation {rotation} --json")
    close(answer["quaternion"], [0, 0, -(0.5**0.5), 0.5**0.5])
    close(answer["matrix"], [[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    close([answer["euler"], answer["rotvec"], np.multiply(answer["axis"], answer["angle"])], [[0, 0, -np.pi / 2]] * 3)


def test_rotation_for_a_person(rmc):
    text = rmc("rotation --degrees --axis-angle 0 1 0 90")
    assert "euler sxyz (deg)      0  90  0\nrotvec (deg)          0  90  0\n" in text
    assert "gimbal lock" in text


def test_fk(rmc):
    entry = POSES["ur5e"][2]
    close(rmc("fk --json ur5e", *entry["q"])["matrix"], pose_of(entry["xyz"], entry["xyzw"]), 1e-8)
    close(rmc("fk scara 90 -90 0.1 0 --degrees --json")["position"], [0.275, 0.325, 0.19])
    close(rmc("fk scara 0 pi/2 0 0 --frame link_1 --relative-to link_2 --json")["position"], [0, 0.325, 0])
    close(
        rmc("fk --json --convention modified --length-unit mm", SYMBOLS, *POSES["tables"][0]["q"])["position"],
        POSES["tables"][0]["xyz"],
        1e-8,
    )
    assert "position (m)          0.8172  0.2329  0.0628" in rmc("fk ur5e 0 0 0 0 0 0")


def test_ik(rmc):
    answer = rmc("ik ur5e --position 0.4 -0.2 0.3 --rpy 180 0 0 --degrees --seed 0 -90 90 0 0 0 --json")
    close(
        rk.load_robot("ur5e").fk(np.radians(answer["solutions"])), [pose_of([0.4, -0.2, 0.3], [1, 0, 0, 0])] * 8, 1e-9
    )
    answer = rmc("ik scara --position 0.4 0.1 0.2 --json")
    close(rk.load_robot("scara").fk(answer["solutions"][0])[:3, 3], [0.4, 0.1, 0.2], 1e-9)
    assert rmc("ik scara --position 0.4 0.1 9 --mask x y --json")["success"]
    assert rmc("ik panda --position 4 0 0 --json", status=1)["status"] == "out_of_reach"
    assert "nearest" in rmc("ik panda --position 4 0 0", status=1)


@pytest.mark.parametrize("name", rk.shipped_robots())
def test_check_finds_nothing_in_the_shipped_arms(name, rmc):
    assert "Nothing looks wrong" in rmc(f"check {name} --strict")


def test_check_shows_what_was_understood(rmc, write):
    text = rmc("check scara")
    assert "quill link_3 prismatic 180 275 0 50 0 200" in " ".join(text.split())
    for words in ("modified DH", "xyz [0.6  0  0.29] m", f"Reach: {np.hypot(0.6, 0.29):.3f} m", "SCARA"):
        assert words in text
    assert "right = -2 * left + 0.1" in rmc("check", write("a.urdf", GRIPPER))
    assert "left_finger hangs on palm" in rmc("check", EVERY_KEY)


@pytest.mark.parametrize(
    ("joints", "settings", "words"),
    [
        ([{"alpha": 1.57}, {"d": 2}], {}, ["alpha = 1.57", "rounded pi/2", "1.59 mm"]),
        ([{"a": 1}], {"tool": {"rpy": [3.14, 0, 0]}}, ["tool", "0.0016 rad"]),
        ([{"alpha": 90, "a": 1}], {}, ["looks like degrees"]),
        ([{"alpha": -1.5708, "a": 1}], {"angle_unit": "deg"}, ["looks like radians"]),
        ([{"a": 1, "limits": [-170, 170]}], {}, ["170 radians"]),
        ([{"a": 1, "limits": [1, -1]}], {}, ["reversed limits"]),
        ([{"a": 425}], {}, ["length unit"]),
        ([{"a": 1}], {"convention": "modified"}, ["standard DH?"]),
    ],
)
def test_check_warns_of_slips(joints, settings, words, rmc, write):
    path = write("a.yaml", robot_text(joints, **settings))
    (warning,) = [line for line in rmc("check", path).splitlines() if line.startswith("warning")]
    assert all(word in warning for word in words), warning
    rmc("check --strict", path, status=1)


def test_convert_and_its_two_conventions(rmc, tmp_path):
    rmc("convert ur5e a.yaml")
    assert "convention: modified" in (tmp_path / "a.yaml").read_text()
    assert "exists" in rmc("convert panda a.yaml", status=2)
    assert "panda_link1" in rmc("convert panda a.yaml --convention standard --force")
    check_reference_poses(rk.load_robot("a.yaml", "standard"), "panda")
    rmc("convert --convention modified --length-unit mm", SYMBOLS, "b.urdf")
    rmc("convert --input-convention modified --convention standard --length-unit mm", SYMBOLS, "b.md")
    check_reference_poses(rk.load_robot("b.urdf"), "tables")
    check_reference_poses(rk.load_robot("b.md", "standard"), "tables")


def test_plot(rmc, write, tmp_path):
    rmc("plot panda a.png --q 0 -20 0 -120 0 90 45 --degrees")
    red, green, blue = np.moveaxis(matplotlib.image.imread(tmp_path / "a.png")[..., :3], -1, 0)
    for axis, others in ((red, green + blue), (green, red + blue), (blue, red + green)):
        assert np.sum(axis > others) > 200
    rmc("plot", write("a.yaml", robot_text([{"d": 1, "frame": "$<b>$"}])), "a.svg")
    labels = {" ".join((element.text or "").split()) for element in xml.parse(tmp_path / "a.svg").iter()}
    assert {"x0", "y1", "z1", "1 $<b>$"} <= labels


def test_a_name_that_the_terminal_cannot_show(write):
    command = [sys.executable, "-m", "rmc_kinematics", "check", write("a.yaml", robot_text([{"name": "é", "a": 1}]))]
    assert b"\\xe9" in subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "ascii"})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("rotation", "--quaternion"),
        ("rotation --quaternion 0 0 0 0", "zero"),
        ("rotation --quaternion 0 0 1", "4 numbers"),
        ("rotation --euler 1 2 3 --axes zyx", "ambiguous"),
        ("rotation --rpy 0 0 pi --degrees", "radians"),
        ("rotation --rpy 0 0 9**9**9", "limit"),
        ("fk panda 0 0", "panda_joint7"),
        ("fk scara 0 0 0 0 --frame hand", "tool0"),
        ("fk nothing.yaml 0", "No such file"),
        ("ik scara --position 0 0 0 --mask rz", "no rotation"),
        ("ik scara --position 0 0 0 --position-tolerance -1", "positive"),
        ("check panda --convention standard", "contradicts"),
        ("plot panda a.jpg", ".png or .svg"),
        ("node panda", "--ros-args"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(line, cause):
    done = subprocess.run([sys.executable, "-m", "rmc_kinematics", *line.split()], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_the_terminal_has_six_significant_digits_and_json_has_all(capsys):
    words = ["fk", "ur5e", "0.0000123456789", "-1", "1", "0", "1", "0"]
    position = rk.load_robot("ur5e").fk([float(word) for word in words[2:]])[:3, 3]
    assert main(words) == 0
    printed = capsys.readouterr().out
    assert "shoulder_pan_joint=0.0000123457 " in printed
    assert "  ".join(f"{value:.6g}" for value in position) + "\n" in printed
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["position"] == position.tolist()


def test_a_printed_limit_that_is_pasted_back_is_not_past_the_limit(write, capsys):
    path = str(write("arm.yaml", robot_text([{"a": 1, "limits": [0, "pi/6"]}])))
    for value, is_past in (("0.523599", False), ("0.5237", True)):
        assert main(["fk", path, value]) == 0
        assert ("past their limits" in capsys.readouterr().err) == is_past


@pytest.mark.parametrize("words", ["0 90 0 0 --joint-unit deg", "0 1 0 0 --header a,b", "--from LOG --axes rzyx"])
def test_an_option_of_fk_that_has_no_effect_gives_a_warning(words, write, capsys):
    log = str(write("log.csv", "0,0,0,0"))
    assert main(["fk", "scara", *(log if word == "LOG" else word for word in words.split())]) == 0
    assert "no effect" in capsys.readouterr().err


@pytest.mark.parametrize(("value", "text"), [(30.0000001, "30"), (29.9999999, "30"), (0.012345678, "0.0123457")])
def test_six_significant_digits(value, text):
    assert significant(value) == text
