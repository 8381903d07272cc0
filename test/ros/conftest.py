"""Real processes over DDS. Without ROS these tests fail under `./run test` or in CI, and else are left out."""

import importlib.util
import os

import pytest

if importlib.util.find_spec("rclpy") is None and not (os.environ.get("RMC_REQUIRE_ROS") or os.environ.get("CI")):
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture(scope="session")
def ros():
    import rclpy

    from rmc_kinematics.ros.isolation import isolate

    isolate()
    rclpy.init()
    yield
    rclpy.shutdown()


def _rig(folder):
    from support.rig import Rig

    rig = Rig(folder)
    yield rig
    rig.close()


@pytest.fixture
def rig(ros, tmp_path):
    yield from _rig(tmp_path)


@pytest.fixture(scope="module")
def shared_rig(ros, tmp_path_factory):
    yield from _rig(tmp_path_factory.mktemp("rig"))
