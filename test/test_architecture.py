"""The layout is the architecture, and the public names are a promise."""

import ast
import graphlib
import re
import subprocess
import sys

import pytest
from support import DATA, GRIPPER, ROOT

import rmc_kinematics as rk

PACKAGE = ROOT / "rmc_kinematics"
ORDER = ("compute", "spatial", "robot", "calibration", "formats", "tables", "load", "show", "ros", "cli")
LAYERS = {name: number for number, name in enumerate(ORDER)}
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.glob("*/**/*.py"))


def imports(module):
    for node in ast.walk(ast.parse((PACKAGE / module).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = ["rmc_kinematics", *module.parts[: -node.level]] if node.level else []
            yield from (start + (node.module.split(".") if node.module else []) + [alias.name] for alias in node.names)


def test_imports_point_one_way():
    crossings = {
        (module.parts[0], name[1])
        for module in MODULES
        for name in imports(module)
        if name[0] == "rmc_kinematics" and name[1] in LAYERS
    }
    assert ("formats", "robot") in crossings
    assert [(user, used) for user, used in crossings if LAYERS[used] > LAYERS[user]] == []


def test_only_the_ros_layer_imports_ros():
    ros = re.compile(r"rclpy|launch|\w+_(msgs|interfaces)|rmc_kinematics\.(srv|msg)")
    assert {module.parts[0] for module in MODULES for name in imports(module) if ros.match(".".join(name))} == {"ros"}


def test_the_library_and_the_command_load_no_optional_package():
    program = "import sys, rmc_kinematics.cli.main as m; m.main(['check', 'panda']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "yaml" in loaded
    assert not {"rclpy", "scipy", "matplotlib", "xacro", "sympy", "viser"} & set(loaded)


def test_fk_of_a_log_needs_no_scipy(write):
    program = (
        "import sys, rmc_kinematics.cli.main as m; m.main(['fk', 'scara', '--from', sys.argv[1]]); print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, write("log.csv", "0,0,0,0")]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert printed[0] == "x,y,z,qx,qy,qz,qw"
    assert "scipy" not in printed


def test_only_the_loader_imports_the_table_reader():
    every = (path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))
    users = {module.parts[0] for module in every for name in imports(module) if name[1:2] == ["tables"]}
    assert users == {"load.py", "tables"}


def test_the_table_reader_has_no_circle_of_imports():
    modules = {module.with_suffix("").parts: module for module in MODULES if module.parts[0] == "tables"}
    uses = {
        parts: {used for name in imports(module) for used in (tuple(name[1:]), tuple(name[1:-1])) if used in modules}
        for parts, module in modules.items()
    }
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order.index(("tables", "cells")) < order.index(("tables", "reader"))


def test_a_robot_file_or_a_urdf_loads_nothing_of_the_table_reader(write):
    program = (
        "import sys, rmc_kinematics.cli.main as m; [m.main(['check', n]) for n in sys.argv[1:]]; print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, "panda", write("a.urdf", GRIPPER)]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "rmc_kinematics.formats.urdf.reader" in loaded
    assert not [name for name in loaded if name.startswith("rmc_kinematics.tables")]


def test_released_names_stay():
    assert set((DATA / "public-names.txt").read_text().split()) <= set(rk.__all__)
    assert all(hasattr(rk, name) for name in rk.__all__)


@pytest.mark.parametrize("name", rk.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(rk, name).__doc__
    assert "_from_" in name or name in "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))


def test_the_two_versions_agree():
    assert f"<version>{rk.__version__}</version>" in (ROOT / "package.xml").read_text()
