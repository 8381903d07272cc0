"""Runs the chosen benchmarks. The exit status is 1 if any target is missed."""

import argparse
import importlib
import os
import platform
import sys
from importlib.metadata import PackageNotFoundError, version

import rmc_kinematics as rk
from rmc_kinematics.compute.function import EVALUATOR

from .report import MISSED

USUAL = ("conversions", "kinematics", "paths", "files", "node")
ON_DEMAND = ("calibration", "arms", "urdfs", "scripts", "soak")


def _versions() -> str:
    found = []
    for package in (
        "numpy",
        "scipy",
        "transforms3d",
        "pin",
        "roboticstoolbox-python",
        "eaik",
        "ssik",
        "toppra",
        "figaroh",
        "pybotics",
        "opencv-python-headless",
        "ros-rclpy",
    ):
        try:
            found.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            continue
    return ", ".join(found)


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"{', '.join(USUAL)}; on demand: {', '.join(ON_DEMAND)}"
    )
    parser.add_argument("--minutes", type=float, default=10.0, help="the length of the soak run (10)")
    parser.add_argument(
        "--clones", nargs="+", default=[], metavar="PATH", help="of the real arms' data, for calibration"
    )
    arguments = parser.parse_args()
    if strays := set(arguments.names) - {*USUAL, *ON_DEMAND}:
        parser.error(f"unknown benchmark: {', '.join(strays)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {_versions()}")
    print(f"rmc_kinematics {rk.__version__}, {'with' if EVALUATOR else 'without'} the evaluator in C")
    for name in arguments.names or USUAL:
        module = importlib.import_module(f"benchmarks.{name}")
        module.run(*{"soak": [arguments.minutes], "calibration": [arguments.clones]}.get(name, []))
    print(f"\nMissed: {'; '.join(MISSED)}" if MISSED else "\nEvery target was met.")
    return bool(MISSED)


sys.exit(main())
