import sys

import numpy as np
import pytest
import sympy
from support import CRAIG_PUMA, EVERY_KEY, GRIPPER, close, configurations, refused, robot_text
from sympy import cos, sin

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main

q1, q2, q3, a2, d3, L1, L2 = sympy.symbols("q1 q2 q3 a2 d3 L1 L2")


def at(matrix, q):
    values = {sympy.Symbol(f"q{number}"): sympy.Float(value) for number, value in enumerate(q, 1)}
    return np.array(matrix.xreplace(values).evalf(), float)


def printed(capsys, *words):
    assert main(["formulas", *map(str, words)]) == 0
    return capsys.readouterr().out


def one_row(write, a, unit="m"):
    return write("arm.csv", f"alpha(i-1) [deg],a(i-1) [{unit}],d [{unit}],theta\n0,{a},0,q1\n")


def test_craigs_puma_from_frame_1_to_frame_3(write, capsys):
    path, c23, s23 = write("puma.md", CRAIG_PUMA), cos(q2 + q3), sin(q2 + q3)
    rows = [[c23, -s23, 0, a2 * cos(q2)], [0, 0, 1, d3], [-s23, -c23, 0, -a2 * sin(q2)], [0, 0, 0, 1]]
    assert rk.symbolic_fk(path, 3, 1) == rk.symbolic_fk(path, "link_3", "link_1") == sympy.Matrix(rows)
    text = " ".join(printed(capsys, path, "--frame", 3, "--relative-to", 1).split())
    assert "[ c23, -s23, 0, a2 c2] [ 0, 0, 1, d3] [-s23, -c23, 0, -a2 s2]" in text
    assert "c23 = cos(q2 + q3)" in text
    assert "px = c1 (a2 c2 + a3 c23 - d4 s23) - d3 s1" in printed(capsys, path)
    assert printed(capsys, path, "--steps").count("The pose of") == 7


@pytest.mark.parametrize("name", [*rk.shipped_robots(), "every key", "gripper"])
def test_formulas_agree_with_the_numbers(name, write, rng):
    source = {"every key": EVERY_KEY, "gripper": write("arm.urdf", GRIPPER)}.get(name, name)
    robot = rk.load_robot(source)
    (q,) = configurations(robot, rng, 1)
    frames = [frame for frame in robot.frames if not frame.endswith("_axis")]
    for frame, other in ((None, None), (frames[1], frames[-1]), (frames[-1], frames[-2])):
        close(at(rk.symbolic_fk(source, frame, other), q), robot.fk(q, frame, other), 1e-13)
        close(at(rk.symbolic_jacobian(robot, frame), q), robot.jacobian(q, frame), 1e-13)


def test_right_angles_are_exact_and_typed_numbers_stay(write):
    pose = rk.symbolic_fk("puma560", 2, 1)
    assert str(pose[0, 3]) == "0.4318*cos(q2)"
    assert rk.symbolic_fk("puma560", 1)[2, :3] == sympy.Matrix([[0, 1, 0]])
    rounded = write("arm.yaml", robot_text([{"alpha": 1.5708}]))
    close(float(rk.symbolic_fk(rounded)[2, 2]), np.cos(1.5708))


def test_symbols_stay_unless_they_are_set(write):
    path = one_row(write, "L1 + L2/2 + 25", "mm")
    assert rk.symbolic_fk(path)[0, 3] == L1 + L2 / 2 + 0.025
    assert rk.symbolic_fk(path, values={"L1": 100})[0, 3] == L2 / 2 + 0.125


@pytest.mark.parametrize(
    ("cell", "unit", "values", "cause"),
    [
        ("2*(L1 + 25)", "mm", None, "needs a unit"),
        ("sqrt(L1^2 + L2^2)", "m", "L1=3", "set both"),
        ("L1 + L2", "m", "L1=2*L2", "set both"),
        ("(2*L1)^999999", "m", None, "power"),
        ("L1*9^9^9", "m", None, "limit"),
        ("L1*cos(radians(g + 90))", "m", None, "needs a unit"),
        ("L1*cos(g + 90)", "m", None, "needs a unit"),
        ("2*((L1 + 25) mm)", "m", None, "needs a unit"),
        ("L1/0", "m", None, "zero"),
        ("L1*tan(g - g + pi/2)", "m", None, "no real value"),
        ("L1*asin(g - g + 2)", "m", None, "no real value"),
    ],
)
def test_what_cannot_be_written_rightly_is_refused(write, cell, unit, values, cause):
    with refused(cause):
        rk.symbolic_fk(one_row(write, cell, unit), values=values)


def test_bad_questions_and_an_arm_that_is_too_long_are_refused(write):
    with refused("unknown frame", "link_6"):
        rk.symbolic_fk("puma560", 7)
    with refused("unknown option", "values"):
        rk.symbolic_fk("puma560", value={})
    with refused("limit", "relative_to"):
        rk.symbolic_fk(write("snake.yaml", robot_text([{"a": 0.1, "alpha": "pi/2"}] * 40)))


def test_a_missing_sympy_gives_the_line_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "sympy", None)
    with refused("pip install sympy"):
        rk.symbolic_fk("ur5e")


def test_a_narrow_matrix_in_latex(write, capsys):
    path = write("arm.yaml", robot_text([{"a": "L1"}, {"a": "L2", "frame": "a_b\\input{x}%"}]))
    latex = printed(capsys, path, "--format", "latex")
    assert r"c_{12} & - s_{12} & 0 & L_{1} c_{1} + L_{2} c_{12} \\" in latex
    assert r"a\_b\textbackslash{}input\{x\}\%" in latex


@pytest.mark.parametrize(
    ("name", "latex"), [("forearm", r"\mathit{forearm}"), ("d_tool", r"d_{\mathit{tool}}"), ("gamma2", r"\gamma_{2}")]
)
def test_a_symbol_keeps_its_whole_name_in_latex(write, capsys, name, latex):
    assert latex in printed(capsys, one_row(write, name), "--format", "latex")
