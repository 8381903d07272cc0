"""The scripts in examples/ run as a user runs them. Those that need ROS are in ros/test_ros_examples.py."""

import re
import subprocess
import sys

import pytest
from support import ROOT

import rmc_kinematics as rk


def output_of(name, folder):
    run = subprocess.run([sys.executable, ROOT / "examples" / name], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout


def number_after(words, text):
    return float(re.search(rf"{words} ([-+.e\d]*\d)", text)[1])


def test_ik_along_path(tmp_path):
    printed = output_of("ik_along_path.py", tmp_path)
    assert "followed all 101 poses" in printed
    assert number_after("moves more than", printed) < 2.0
    assert number_after("is within", printed) < 1e-9
    assert number_after("takes", printed) == 4.0


def test_calibrate_arm(tmp_path):
    printed = output_of("calibrate_arm.py", tmp_path)
    assert number_after("falls from", printed) > 1.0
    assert number_after("the mean error is", printed) < 0.05


@pytest.mark.third_party
def test_from_toolbox(tmp_path):
    assert number_after("differ by", output_of("from_toolbox.py", tmp_path)) < 1e-14
    assert rk.load_robot(tmp_path / "irb140.yaml").ik_family() == "spherical_wrist"


def test_every_example_is_listed_in_the_manual():
    listing = (ROOT / "docs" / "examples.md").read_text(encoding="utf-8")
    assert [path.name for path in (ROOT / "examples").glob("*.*") if f"examples/{path.name}" not in listing] == []
