"""References that are independent of the package, and small tools that several tests share."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

import rmc_kinematics as rk

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "test" / "data"
EVERY_KEY = DATA / "format-1" / "every_key.yaml"
POSES = yaml.safe_load((DATA / "poses.yaml").read_text())
ORDERS = ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx", "xyx", "xzx", "yxy", "yzy", "zxz", "zyz"]
CODES = [kind + order for kind in "sr" for order in ORDERS]


def close(actual, expected, tolerance=1e-14):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def refused(*words):
    """A KinematicsError whose message has all these words."""
    return pytest.raises(rk.KinematicsError, match="(?s)" + "".join(f"(?=.*{re.escape(word)})" for word in words))


def pose_of(xyz, xyzw):
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = Rotation.from_quat(xyzw).as_matrix(), xyz
    return pose


def random_poses(rng, count):
    return np.array([pose_of(rng.normal(size=3), rng.normal(size=4)) for _ in range(count)])


def check_reference_poses(robot, key):
    for entry in POSES[key]:
        close(robot.fk(entry["q"]), pose_of(entry["xyz"], entry["xyzw"]), 1e-8)


def turn(axis, angle):
    return pose_of([0, 0, 0], Rotation.from_euler(axis, angle).as_quat())


def shift(x=0.0, y=0.0, z=0.0):
    return pose_of([x, y, z], [0, 0, 0, 1])


def dh_matrix(convention, a, alpha, d, theta):
    along_x, along_z = turn("x", alpha) @ shift(x=a), turn("z", theta) @ shift(z=d)
    return along_x @ along_z if convention == "modified" else along_z @ along_x


def robot_text(joints, convention="standard", length_unit="m", angle_unit="rad", **more):
    settings = {"convention": convention, "length_unit": length_unit, "angle_unit": angle_unit}
    return yaml.safe_dump({**settings, **more, "joints": joints}, sort_keys=False, default_flow_style=None, width=200)


def configurations(robot, rng, count):
    lower, upper = np.where(np.isfinite(robot.limits), robot.limits, [-np.pi, np.pi]).T
    return rng.uniform(lower, upper, (count, len(lower)))


def urdf(*joints, name="test"):
    """A URDF from (name, type, parent, child, inner XML) for each joint."""
    links = dict.fromkeys(link for joint in joints for link in joint[2:4])
    lines = [f'<robot name="{name}">', *(f'<link name="{link}"/>' for link in links)]
    for joint, kind, parent, child, inner in joints:
        if kind in ("revolute", "prismatic") and "<limit" not in inner:
            inner += '<limit lower="-3" upper="3" effort="1" velocity="1"/>'
        lines.append(
            f'<joint name="{joint}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>{inner}</joint>'
        )
    return "\n".join([*lines, "</robot>"])


def placed(xyz=(0, 0, 0), rpy=(0, 0, 0), axis=(0, 0, 1)):
    xyz, rpy, axis = (" ".join(repr(float(x)) for x in values) for values in (xyz, rpy, axis))
    return f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'


CRAIG_PUMA = """
| i | alpha(i-1) | a(i-1) | d(i) | theta(i) |
|---|---|---|---|---|
| 1 | 0 | 0 | 0 | θ1 |
| 2 | -90° | 0 | 0 | θ2 |
| 3 | 0 | a2 | d3 | θ3 |
| 4 | -90° | a3 | d4 | θ4 |
| 5 | 90° | 0 | 0 | θ5 |
| 6 | -90° | 0 | 0 | θ6 |
"""
GRIPPER = urdf(
    ("mount", "fixed", "world", "base", placed((0.1, 0, 0.2), (0, 0, 0.5))),
    ("waist", "continuous", "base", "upper", placed((0, 0, 0.3), axis=(0, 0, -1))),
    ("elbow", "revolute", "upper", "fore", placed((0.2, 0.1, 0), (0.3, -0.2, 1), (1, 2, 2))),
    ("reach", "prismatic", "fore", "hand", placed((0, 0.3, 0), (1, 0, 0), (0, 1, 0))),
    ("tcp", "fixed", "hand", "tool0", placed((0, 0, 0.1))),
    ("left", "prismatic", "hand", "left_tip", placed((0, 0.02, 0.05), axis=(0, 1, 0))),
    (
        "right",
        "revolute",
        "hand",
        "right_tip",
        placed((0, -0.02, 0.05)) + '<mimic joint="left" multiplier="-2" offset="0.1"/>',
    ),
)
