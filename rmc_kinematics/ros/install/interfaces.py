"""Run `rmc setup`: build our messages and services into this Python environment, for use without colcon.

Each interface package is generated as a small CMake project in a temporary folder. Where `tf2_msgs` is missing, a
stand-in for it is built too, with the one message that we use.

Only what a running node needs is installed. No CMake package is left behind, so a later colcon build cannot mistake
these interfaces or the stand-in for the real packages.
"""

import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy

from ...errors import KinematicsError
from ...resources import share_folder

_PREFIX = Path(sys.prefix)
_SITE_PACKAGES = Path(sysconfig.get_path("platlib"))
# This file tells what the installed interfaces were built from.
_FINGERPRINT_FILE = _SITE_PACKAGES / "rmc_kinematics" / "interfaces.sha256"
_NO_ROS = "ROS 2 was not found. Source a ROS 2 installation, or install this package with its [ros] extra"

# Include folders as they stand in the CMake files of ROS's wheels, in lists with semicolons between the paths.
# For example: /tmp/build/lib/python3.11/site-packages/numpy/_core/include
_NUMPY_INCLUDE_PATH = re.compile(r'/[^;"]*/numpy/_?core/include')
# For example: /opt/python/cp311-cp311/include/python3.11
_PYTHON_INCLUDE_PATH = re.compile(r'/opt/python/[^;"]*/include/python[^;"]*')
# While CMake runs, a dot is printed every 2 s.
_SECONDS_BETWEEN_POLLS = 0.1
_POLLS_PER_DOT = 20
# If it fails, the error shows this much of the end of its output.
_CHARACTERS_OF_OUTPUT_SHOWN = 4000

_PACKAGE_XML = """<?xml version="1.0"?>
<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>Interfaces built by rmc setup</description>
  <maintainer email="nobody@example.invalid">rmc setup</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
_CMAKE_LISTS = """cmake_minimum_required(VERSION 3.20)
project({name})
foreach(package ament_cmake rosidl_default_generators {dependencies})
  find_package(${{package}} REQUIRED)
endforeach()
rosidl_generate_interfaces({name} {files} DEPENDENCIES {dependencies})
ament_package()
"""


def _is_importable(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def _interface_definitions() -> dict[str, str]:
    """Return the text of each .msg and .srv file, by a path such as "srv/Jacobian.srv"."""
    share = share_folder()
    paths = sorted([*share.glob("msg/*.msg"), *share.glob("srv/*.srv")])
    return {path.relative_to(share).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def _fingerprint() -> str:
    """Return a hash of all that the built interfaces depend on: their definitions, the ROS version and numpy's ABI."""
    rclpy_wheels = sorted(path.name for path in _SITE_PACKAGES.glob("ros_rclpy-*"))
    numpy_major_version = numpy.__version__.split(".")[0]
    facts = _interface_definitions(), rclpy_wheels, numpy_major_version
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def _uses_ros_wheels() -> bool:
    """Return whether ROS was installed by pip, as opposed to a sourced installation."""
    return _is_importable("ros_wheels_bootstrapper")


def _is_current() -> bool:
    return _FINGERPRINT_FILE.is_file() and _FINGERPRINT_FILE.read_text() == _fingerprint()


def require_ros() -> None:
    """Raise an error that says what to do, unless ROS and up-to-date interfaces of ours can be imported."""
    if not _is_importable("rclpy"):
        raise KinematicsError(f"{_NO_ROS} and run `rmc setup`")
    services = importlib.util.find_spec("rmc_kinematics.srv")
    if services is None or not _is_importable("tf2_msgs"):
        raise KinematicsError("the ROS interfaces are not built: run `rmc setup` once")
    # Interfaces that colcon has built are in another folder, and are not for us to judge.
    package_folder = Path(services.origin or "").parent.parent
    is_built_by_setup = package_folder == _FINGERPRINT_FILE.parent and _FINGERPRINT_FILE.is_file()
    if is_built_by_setup and not _is_current():
        raise KinematicsError("the ROS interfaces are out of date: run `rmc setup` again")


def _build_environment() -> dict[str, str]:
    """Return the environment variables with which CMake finds this Python's tools and the ROS packages."""
    environment = dict(os.environ)
    prepended = {"PATH": sysconfig.get_path("scripts")}
    if _uses_ros_wheels():
        prepended.update(AMENT_PREFIX_PATH=sys.prefix, CMAKE_PREFIX_PATH=sys.prefix)
    else:
        prepended.update(CMAKE_PREFIX_PATH=environment.get("AMENT_PREFIX_PATH", ""))
    for name, first in prepended.items():
        environment[name] = os.pathsep.join(filter(None, [first, environment.get(name)]))
    return environment


def _check_tools(environment: dict[str, str]) -> None:
    """Raise an error that lists whatever the build needs and lacks."""

    def found(*commands: str) -> bool:
        return any(shutil.which(command, path=environment["PATH"]) for command in commands)

    chosen_compiler = environment.get("CXX", "").split()[:1]  # The variable may have options after the command.
    compilers = chosen_compiler or ["c++", "g++", "clang++"]
    needs = {
        "a C++ compiler (Debian and Ubuntu: apt install g++)": found(*compilers),
        "Python's C headers (apt install python3-dev)": Path(sysconfig.get_path("include"), "Python.h").exists(),
        "CMake (pip install cmake)": found("cmake"),
        "a Python environment that you can write to (python3 -m venv)": os.access(_SITE_PACKAGES, os.W_OK),
    }
    missing = [need for need, met in needs.items() if not met]
    if missing:
        raise KinematicsError("building the ROS interfaces needs " + " and ".join(missing))


def _write_atomically(path: Path, content: bytes) -> None:
    """Write a new file and rename it, so that a running node's libraries and hard-linked caches stay intact."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    partial.write_bytes(content)
    partial.replace(path)


def _fix_include_paths_of_wheels() -> None:
    """Put this environment's include folders into the wheels' CMake files, which name those of their build machine."""
    for path in _PREFIX.glob("share/*/cmake/*__rosidl_generator_pyExport.cmake"):
        text = path.read_text()
        # A function as the replacement keeps `sub` from reading backslashes in a path as escapes.
        mended = _NUMPY_INCLUDE_PATH.sub(lambda _: numpy.get_include(), text)
        mended = _PYTHON_INCLUDE_PATH.sub(lambda _: sysconfig.get_path("include"), mended)
        if mended != text:
            _write_atomically(path, mended.encode())


def _run_with_progress(label: str, command: list[str], environment: dict[str, str]) -> None:
    """Run a command, with dots to show that it is alive. Its output is shown only if it fails."""
    print(f"  {label} ", end="", flush=True, file=sys.stderr)
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        with subprocess.Popen(command, env=environment, stdout=log, stderr=subprocess.STDOUT) as process:
            polls = 0
            while process.poll() is None:
                time.sleep(_SECONDS_BETWEEN_POLLS)
                polls += 1
                if polls % _POLLS_PER_DOT == 0:
                    print(".", end="", flush=True, file=sys.stderr)
        print(file=sys.stderr)
        if process.returncode:
            log.seek(0)
            raise KinematicsError(f"{label} failed:\n{log.read()[-_CHARACTERS_OF_OUTPUT_SHOWN:]}")


def _write_project(folder: Path, name: str, definitions: dict[str, str], dependencies: str) -> None:
    """Write the source of an interface package: its .msg and .srv files, package.xml and CMakeLists.txt."""
    files = {
        **definitions,
        "package.xml": _PACKAGE_XML.format(name=name),
        "CMakeLists.txt": _CMAKE_LISTS.format(name=name, files=" ".join(definitions), dependencies=dependencies),
    }
    for path, text in files.items():
        _write_atomically(folder / path, text.encode())


def _compile_project(name: str, source: Path, build: Path, stage: Path, environment: dict[str, str]) -> None:
    """Configure and build the project with CMake, and install all of it into the temporary folder `stage`."""
    variables = {
        "CMAKE_INSTALL_PREFIX": stage,
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
        "PYTHON_EXECUTABLE": sys.executable,
        "BUILD_TESTING": "OFF",
        "CMAKE_C_FLAGS": "-O1",
    }
    configure = ["cmake", "-S", str(source), "-B", str(build)]
    if shutil.which("ninja", path=environment["PATH"]):
        configure.append("-GNinja")
    configure += [f"-D{variable}={value}" for variable, value in variables.items()]
    _run_with_progress(f"configuring {name}", configure, environment)
    install = ["cmake", "--build", str(build), "--target", "install", "-j", str(os.cpu_count() or 1)]
    _run_with_progress(f"compiling {name}", install, environment)


def _install_runtime_files(name: str, stage: Path) -> None:
    """Copy the libraries, definitions, ament index entry and Python modules from `stage` into this environment."""
    for pattern in ("lib/*.so", f"share/{name}/msg/*", f"share/{name}/srv/*", "share/*/*/rosidl_interfaces/*"):
        for built in stage.glob(pattern):
            _write_atomically(_PREFIX / built.relative_to(stage), built.read_bytes())
    for built in (stage / "python" / name).rglob("*"):
        relative = built.relative_to(stage / "python")
        # The generator writes an empty `__init__.py`, which must not replace that of our own package.
        if built.suffix in (".py", ".so") and relative != Path("rmc_kinematics/__init__.py"):
            _write_atomically(_SITE_PACKAGES / relative, built.read_bytes())


def _build_package(name: str, definitions: dict[str, str], dependencies: str, environment: dict[str, str]) -> None:
    """Build and install one interface package. `dependencies` are the packages that it uses, with spaces between."""
    with tempfile.TemporaryDirectory(prefix="rmc-setup-") as folder:
        source, build, stage = (Path(folder, part) for part in ("source", "build", "stage"))
        _write_project(source, name, definitions, dependencies)
        _compile_project(name, source, build, stage, environment)
        _install_runtime_files(name, stage)


def build_interfaces(force: bool = False) -> bool:
    """Build the interfaces if they are missing or out of date, or with `force`. Return whether they were built."""
    if not _is_importable("rclpy"):
        raise KinematicsError(_NO_ROS)
    if _is_current() and not force:
        return False
    environment = _build_environment()
    _check_tools(environment)
    print("Building the ROS interfaces. This takes about a minute, once.", file=sys.stderr)
    # If the build is interrupted, this fingerprint makes the next one start again.
    _write_atomically(_FINGERPRINT_FILE, b"unfinished")
    if _uses_ros_wheels():
        _fix_include_paths_of_wheels()
    stand_in_marker = _SITE_PACKAGES / "tf2_msgs" / "built_by_rmc_setup"
    if stand_in_marker.exists() or not _is_importable("tf2_msgs"):
        _write_atomically(stand_in_marker, b"")
        message = {"msg/TFMessage.msg": "geometry_msgs/TransformStamped[] transforms\n"}
        _build_package("tf2_msgs", message, "geometry_msgs", environment)
    _build_package("rmc_kinematics", _interface_definitions(), "geometry_msgs sensor_msgs trajectory_msgs", environment)
    _write_atomically(_FINGERPRINT_FILE, _fingerprint().encode())
    if str(_PREFIX / "lib") not in os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep):
        print(f'Before use: export LD_LIBRARY_PATH="{_PREFIX / "lib"}:$LD_LIBRARY_PATH"', file=sys.stderr)
    return True
