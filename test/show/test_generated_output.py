"""What `rmc formulas` generates is run by the real thing: Python, a C compiler, Octave and pdflatex."""

import ctypes
import math
import subprocess

import numpy as np
import pytest
from support import CRAIG_PUMA, EVERY_KEY, close, configurations, robot_text

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main
from rmc_kinematics.formats.notation.expression import FUNCTIONS

PUMA_LENGTHS = {"a2": 0.4318, "a3": 0.0203, "d3": 0.1245, "d4": 0.4318}


def printed(capsys, *words):
    assert main(["formulas", *map(str, words)]) == 0
    return capsys.readouterr().out


def run_python(code, name, q, lengths, folder):
    namespace = {}
    exec(code, namespace)
    return np.array(namespace[name](q, *lengths))


def run_c(code, name, q, lengths, folder):
    if not (folder / "arm.so").exists():
        (folder / "arm.c").write_text(code)
        flags = ["-std=c99", "-pedantic-errors", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, "arm.c", "-lm", "-o", "arm.so"], cwd=folder, check=True)
    out = np.empty((6, len(q)) if name == "jacobian" else (4, 4))
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in (q, out)]
    getattr(ctypes.CDLL(str(folder / "arm.so")), name)(pointers[0], *map(ctypes.c_double, lengths), pointers[1])
    return out


def run_octave(code, name, q, lengths, folder):
    """The code was generated with --jacobian, so that is the second output."""
    (folder / "fk.m").write_text(code)
    outputs = {"fk": "M", "jacobian": "[~, M]", "step_1": "[~, ~, M]"}[name]
    arguments = ", ".join([str(q.tolist()), *map(repr, lengths)])
    script = f"{outputs} = fk({arguments}); dlmwrite('M.csv', M, 'precision', 17)"
    subprocess.run(["octave-cli", "--no-init-file", "--no-history", "--eval", script], cwd=folder, check=True)
    return np.loadtxt(folder / "M.csv", delimiter=",", ndmin=2)


in_every_language = pytest.mark.parametrize(
    ("language", "run"),
    [("python", run_python), ("c", run_c), pytest.param("matlab", run_octave, marks=pytest.mark.third_party)],
)


@in_every_language
@pytest.mark.parametrize("name", ["craig", "scara", "every key"])
def test_generated_code_computes_what_the_library_does(language, run, name, write, capsys, rng, tmp_path):
    source = {"every key": EVERY_KEY, "craig": write("puma.md", CRAIG_PUMA)}.get(name, name)
    lengths = PUMA_LENGTHS if name == "craig" else {}
    robot = rk.load_robot(source, length_unit="m", values=lengths) if lengths else rk.load_robot(source)
    code, (q,) = printed(capsys, source, "--jacobian", "--steps", "--format", language), configurations(robot, rng, 1)
    close(run(code, "fk", q, lengths.values(), tmp_path), robot.fk(q), 1e-13)
    close(run(code, "jacobian", q, lengths.values(), tmp_path), robot.jacobian(q), 1e-13)
    if name == "craig":
        close(run(code, "step_1", q, lengths.values(), tmp_path), robot.fk(q, "link_1"), 1e-13)


L, G = 0.7, 0.3
# SymPy rewrites many of these into other functions.
CELLS = {
    "L*tan(pi/2 - g)": L / math.tan(G),
    "L/tan(g + pi/2)": -L * math.tan(G),
    "tan(pi/2 - g)^2": math.tan(G) ** -2,
    "L*tan(g)": L * math.tan(G),
    "L*sin(pi/2 - g) + cos(pi + g)": (L - 1.0) * math.cos(G),
    "sin(atan(g)) + tan(acos(g))": math.sin(math.atan(G)) + math.tan(math.acos(G)),
    "tan(pi/2 - asin(g))": 1.0 / math.tan(math.asin(G)),
    "atan(tan(pi/2 - g))": math.pi / 2 - G,
    "asin(-g) + acos(g)": math.asin(-G) + math.acos(G),
    "atan2(g, -L) + atan2(0, -L) + atan2(g, 0)": math.atan2(G, -L) + 1.5 * math.pi,
    "cos(atan2(g, L))": math.cos(math.atan2(G, L)),
    "sqrt(L^2) + 1/sqrt(g) + L^(-2) + (-g)^3": L + G**-0.5 + L**-2 - G**3,
    "L*cos(radians(g))": L * math.cos(G),
}


def test_the_cells_have_every_function_that_a_cell_accepts():
    assert [name for name in FUNCTIONS if not any(f"{name}(" in cell for cell in CELLS)] == []


@in_every_language
def test_every_function_of_a_cell_runs(language, run, write, capsys, tmp_path):
    path = write("arm.yaml", robot_text([{"a": cell} for cell in CELLS]))
    code, q = printed(capsys, path, "--jacobian", "--format", language), np.zeros(len(CELLS))
    # The arm is stretched out along x. Each joint moves the tip along y by the length of the rest of the arm.
    lengths = list(CELLS.values())
    close(run(code, "fk", q, [L, G], tmp_path)[0, 3], sum(lengths), 1e-13)
    close(-np.diff(run(code, "jacobian", q, [L, G], tmp_path)[1]), lengths[:-1], 1e-13)


@in_every_language
def test_names_from_a_file_cannot_become_code(language, run, write, capsys, tmp_path):
    name = 'x """ */ exit(1) ??/ \\'
    rows = [{"name": name, "frame": name + "f", "a": "lambda + double/2 + x0^2 + out", "d": "q + 1/3"}]
    code = printed(capsys, write("arm.yaml", robot_text(rows)), "--format", language)
    assert "exit(" not in code
    # In the order of their names: double, lambda, out, q, x0.
    close(run(code, "fk", np.zeros(1), [1.0, 2.0, 3.0, 4.0, 5.0], tmp_path)[:3, 3], [30.5, 0, 4 + 1 / 3])


def test_matlab_of_the_pose_alone_has_one_output(write, capsys):
    matlab = printed(capsys, write("arm.yaml", robot_text([{"a": "L1"}, {"a": "L2"}])), "--format", "matlab")
    assert "function out = fk(q, L1, L2)" in matlab
    assert "x0 = q(1) + q(2);" in matlab


ODD_NAMES = ["θ₁ Ω", "épaule größe", "関節1", 'a<b>|"c" \\input{x}%#&$~^', "µ°"]
LATEX_ARMS = {
    "odd names": [{"name": name, "frame": f"{name} link", "a": "forearm + Lscr + d_a_b"} for name in ODD_NAMES],
    "rounded angles": [{"a": 0.123456789, "alpha": 1.5708, "theta": 3.1416, "d": "L1/3"}] * 5,
    "planar snake": [{"a": 0.1}] * 20,
    "every function": [{"a": cell} for cell in CELLS],
}


@pytest.mark.third_party
@pytest.mark.parametrize("name", [*rk.shipped_robots(), *LATEX_ARMS])
def test_latex_compiles_and_stays_on_the_page(name, write, capsys, tmp_path):
    source = write("arm.yaml", robot_text(LATEX_ARMS[name])) if name in LATEX_ARMS else name
    latex = printed(capsys, source, "--steps", "--jacobian", "--format", "latex")
    write("page.tex", f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n{latex}\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "page.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    log = (tmp_path / "page.log").read_text(errors="replace")
    assert "Output written on page.pdf" in log
    assert "Overfull" not in log
    assert "Missing character" not in log
