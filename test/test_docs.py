"""The examples in the manual run, and its links lead somewhere. Commands that need ROS are covered in ros/."""

import doctest
import re
import shlex

import numpy as np
import pytest
from support import ROOT

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[name].read_text(encoding="utf-8"), re.DOTALL)


class IgnoringTheSignOfZero(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        return "".join(want.split()) == "".join(re.sub(r"-0\.(?!\d)", "0.", got).split())


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_python_examples(name):
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(name, "python")), {}, name, name, 0)
    with np.printoptions(precision=4, suppress=True):
        result = doctest.DocTestRunner(IgnoringTheSignOfZero()).run(examples)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize(
    "name", ["guide.md", "tables.md", "scripts.md", "formats.md", "command.md", "formulas.md", "calibration.md"]
)
def test_commands(name, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    write("arm.md", blocks("guide.md", "markdown")[0])
    write("planar.md", blocks("guide.md", "markdown")[1])
    write("two_links.csv", blocks("tables.md", "csv")[0])
    write("my_arm.m", blocks("scripts.md", "matlab")[0])
    lines = [line for block in blocks(name, "sh") for line in block.splitlines() if line.startswith("rmc ")]
    # That one runs until it is stopped, and has tests of its own.
    lines = [line for line in lines if not line.startswith("rmc view")]
    assert lines
    assert [main(shlex.split(line)[1:]) for line in lines] == [0] * len(lines)


@pytest.mark.parametrize("name", ["command.md", "formulas.md"])
def test_the_first_command_of_a_page_prints_what_the_page_shows(name, capsys):
    assert main(shlex.split(blocks(name, "sh")[0])[1:]) == 0
    assert capsys.readouterr().out == blocks(name, "text")[0]


def test_the_guide_shows_what_its_commands_print(write, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write("arm.md", blocks("guide.md", "markdown")[0])
    write("planar.md", blocks("guide.md", "markdown")[1])
    for command in ("fk arm.md 90 0 0 0.1 --degrees", "formulas planar.md"):
        assert main(command.split()) == 0
    shown = "".join(blocks("guide.md", "text")[1:])
    assert set(shown.splitlines()) <= set(capsys.readouterr().out.splitlines())


def test_the_example_verdict(capsys):
    assert main(["calibrate", "ur5e", str(ROOT / "examples" / "pendant.csv")]) == 0
    # The fit to the wrong table is so poor that its digits differ between versions of SciPy.
    shown, printed = (
        set(re.sub(r"from \d{3} mm and [\d.]+ degrees", "", text).splitlines())
        for text in (blocks("calibration.md", "text")[1], capsys.readouterr().out)
    )
    assert shown <= printed


def test_the_advice_on_other_frames_makes_fk_match_the_pendant(write, rng, capsys):
    arm, q = rk.load_robot("ur5e"), rng.uniform(-2.0, 2.0, (6, 6))
    pendant = rk.make_pose(euler=[0, 0, 180], degrees=True) @ arm.fk(q) @ rk.make_pose([0, 0, 0.15])
    rows = np.hstack([q, pendant[:, :3, 3], rk.quaternion_from_matrix(pendant[:, :3, :3])])
    lines = ["J1,J2,J3,J4,J5,J6,x,y,z,qx,qy,qz,qw", *(",".join(map(str, row)) for row in rows)]
    samples = write("pendant.csv", "\n".join(lines))
    corrected = samples.with_name("corrected.yaml")
    assert main(["calibrate", "ur5e", str(samples), "-o", str(corrected)]) == 0
    report = capsys.readouterr().out.replace("-180", "180")
    assert all(line in report for line in blocks("calibration.md", "text")[2].replace("-180", "180").splitlines())
    corrected.write_text(corrected.read_text().replace("rpy: [0, 0, 180]", "rpy: [0, 0, 0]"))
    np.testing.assert_allclose(rk.load_robot(corrected, tip="marker").fk(q), pendant, atol=1e-8)


def test_the_example_robot_file(write):
    smallest, full = blocks("robot-file.md", "yaml")
    assert rk.load_robot(write("small.yaml", smallest)).fk([0, 0])[0, 3] == 0.5
    robot = rk.load_robot(write("a.yaml", full))
    assert (robot.joint_names, robot.tip) == (["waist", "shoulder", "wrist", "left"], "tool0")


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", PAGES)
def test_links(name):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[name].read_text(encoding="utf-8")):
        path = PAGES[name].parent / target if target else PAGES[name]
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor
