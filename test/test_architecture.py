"""The layout is the architecture, and the public names are a promise."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from support import DATA, GRIPPER, ROOT

import rmc_kinematics as rk

PACKAGE = ROOT / "rmc_kinematics"
# Every folder and every module at the top, with the lowest first. Each may import only those before it.
LAYERS = (
    *("startup", "errors", "resources", "compute", "spatial", "robot", "calibration", "formats", "tables", "load"),
    *("show", "convert", "symbolic", "__init__", "ros", "cli", "__main__"),
)
MODULES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))
# These are generated or compiled, and are not in the source.
BUILT = ("msg", "srv", "_evaluator")


def layer_of(module):
    return module.parts[0].removesuffix(".py")


def imported_names(module):
    """Each as its parts, from the top. Imports inside a function or under TYPE_CHECKING count too."""
    for node in ast.walk(ast.parse((PACKAGE / module).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = ["rmc_kinematics", *module.parts[: -node.level]] if node.level else []
            yield from (start + (node.module.split(".") if node.module else []) + [alias.name] for alias in node.names)


def module_that_defines(parts):
    """robot/model.py for robot.model and for robot.model.Robot, and __init__.py for __version__."""
    for candidate in (Path(*parts, "__init__.py"), Path("/".join(parts) + ".py")):
        if (PACKAGE / candidate).is_file():
            return candidate
    return module_that_defines(parts[:-1])


@pytest.fixture(scope="module")
def imports():
    """For each of our modules, those of ours that it imports."""
    return {
        module: {
            module_that_defines(name[1:])
            for name in imported_names(module)
            if name[0] == "rmc_kinematics" and not set(name[1:2]) & set(BUILT)
        }
        for module in MODULES
    }


def test_every_folder_and_top_level_module_is_a_layer():
    assert {layer_of(module) for module in MODULES} == set(LAYERS)


def test_imports_point_one_way(imports):
    assert Path("robot/model.py") in imports[Path("load.py")]
    upward = [
        (str(user), str(used))
        for user in MODULES
        for used in imports[user]
        if LAYERS.index(layer_of(used)) > LAYERS.index(layer_of(user))
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle(imports):
    # This raises a CycleError that names the circle.
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert sorted(order) == MODULES


def test_only_the_ros_layer_imports_ros():
    ros = re.compile(r"rclpy|launch|\w+_(msgs|interfaces)|rmc_kinematics\.(srv|msg)")
    users = {layer_of(module) for module in MODULES for name in imported_names(module) if ros.match(".".join(name))}
    assert users == {"ros"}


def test_no_two_classes_share_a_name():
    sources = "\n".join((PACKAGE / module).read_text(encoding="utf-8") for module in MODULES)
    counts = Counter(re.findall(r"^class (\w+)", sources, re.MULTILINE))
    assert counts["Robot"] == 1
    assert [name for name, count in counts.items() if count > 1] == []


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


def test_only_the_loader_imports_the_table_reader(imports):
    users = {layer_of(user) for user in MODULES for used in imports[user] if layer_of(used) == "tables"}
    assert users == {"load", "tables"}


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
