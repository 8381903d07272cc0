import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from support import EVERY_KEY, GRIPPER, close, configurations, placed, refused, shift, turn, urdf
from support.peer import Peer

import rmc_kinematics as rk
from rmc_kinematics.formats.load import read_source
from rmc_kinematics.formats.source import Options
from rmc_kinematics.ros.description import description

XACRO = """<robot name="x" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="part.xacro"/><link name="l0"/><xacro:part n="1"/><xacro:part n="2"/>
</robot>"""
PART = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro"><xacro:macro name="part" params="n">
  <link name="l${n}"/>
  <joint name="j${n}" type="continuous"><parent link="l${n - 1}"/><child link="l${n}"/>
  <origin xyz="${n / 2} 0 0"/></joint>
</xacro:macro></robot>"""


@pytest.mark.pinocchio
def test_a_tree_gives_pinocchios_poses(write, rng):
    robot = rk.load_robot(write("a.urdf", GRIPPER))
    assert (robot.joint_names, robot.base_frame, robot.tip) == (["waist", "elbow", "reach", "left"], "world", "tool0")
    close(robot.limits[:2], [[-np.inf, np.inf], [-3, 3]])
    for q in configurations(robot, rng, 5):
        for link, pose in Peer(GRIPPER).poses(dict(zip(robot.joint_names, q)), robot.frames).items():
            close(robot.fk(q, link), pose)


def test_defaults_and_joints_out_of_order(write):
    text = urdf(("b", "prismatic", "mid", "end", ""), ("a", "revolute", "root", "mid", '<origin quat_xyzw="0 0 1 1"/>'))
    robot = rk.load_robot(write("a.urdf", '\n<!-- first -->\n<?xml version="1.0"?>' + text))
    assert (robot.joint_names, robot.tip) == (["b", "a"], "end")
    close(robot.fk([2, 0.5]), turn("z", np.pi / 2) @ turn("x", 0.5) @ shift(2))


def test_the_default_tip_is_where_the_longest_chains_fork(write):
    assert rk.load_robot(write("a.urdf", GRIPPER.replace("tool0", "flange"))).tip == "hand"


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1", "utf-8-sig"])
def test_encodings(encoding, write):
    text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>' + urdf(("é", "continuous", "a", "b", ""))
    assert rk.load_robot(write("a.urdf", text.encode(encoding))).joint_names == ["é"]


@pytest.mark.parametrize("kind", ["floating", "planar"])
def test_floating_and_planar_joints_are_skipped(kind, write):
    text = urdf(
        ("free", kind, "world", "body", placed((5, 0, 0))), ("arm", "revolute", "body", "hand", placed((1, 0, 0)))
    )
    with pytest.warns(rk.KinematicsWarning, match=f"{kind} joint 'free' was skipped"):
        robot = rk.load_robot(write("a.urdf", text))
    assert (robot.base_frame, robot.joint_names) == ("body", ["arm"])
    close(robot.fk([0]), shift(1))
    with refused("floating or planar"):
        robot.fk([0], relative_to="world")


def test_xacro(write):
    write("part.xacro", PART)
    for name in ("a.urdf.xacro", "a.urdf"):
        close(rk.load_robot(write(name, XACRO)).fk([0, 0]), shift(1.5))
    with refused("xacro failed", "nothing"):
        rk.load_robot(write("b.xacro", XACRO.replace("part.xacro", "nothing.xacro")))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('xyz="0.2 0.1 0.0"', 'xyz="0,2 0,1 0"', ["line 12", "3 finite numbers"]),
        ('xyz="0.2 0.1 0.0"', 'xyz="nan 0 0"', ["line 12", "nan"]),
        ('xyz="0.2 0.1 0.0"', 'xyz="${x} 0 0"', ["line 12", "${x}"]),
        ('xyz="0.2 0.1 0.0"', 'xzy="0.2 0.1 0"', ["line 12", "'xzy'"]),
        ('xyz="1.0 2.0 2.0"', 'xyz="0 0 0"', ["line 12", "axis"]),
        ('<parent link="upper"/>', '<parent link="uper"/>', ["line 12", "did you mean 'upper'"]),
        ('<parent link="upper"/>', '<parent link="hand"/>', ["cycle"]),
        ('<parent link="upper"/>', "", ["line 12", "<parent>"]),
        ('type="continuous"', 'type="ball"', ["line 11", "'ball'"]),
        ('joint="left"', 'joint="right"', ["line 16", "cycle"]),
        ('<link name="base"/>', '<link name="base"/><link name="stray"/>', ["one root", "stray"]),
        ('<link name="base"/>', '<link name="base"/><link name="base"/>', ["twice"]),
        ("</robot>", "", ["not valid XML"]),
    ],
)
def test_refusals(old, new, words, write):
    assert old in GRIPPER
    with refused("a.urdf", *words):
        rk.load_robot(write("a.urdf", GRIPPER.replace(old, new)))


def test_a_misspelt_element_is_reported(write):
    with pytest.warns(rk.KinematicsWarning, match="<orgin>"):
        rk.load_robot(write("a.urdf", GRIPPER.replace("<origin", "<orgin", 1)))


def test_a_mimic_of_nothing_is_reported_and_moves_by_itself(write):
    with pytest.warns(rk.KinematicsWarning, match="'right' mimics 'lft'"):
        assert "right" in rk.load_robot(write("a.urdf", GRIPPER.replace('joint="left"', 'joint="lft"'))).joint_names


def check_urdf():
    """Debian's liburdfdom-tools has it, and so has the urdfdom wheel that Pinocchio brings."""
    wheel = Path(sysconfig.get_path("purelib"), "cmeel.prefix", "bin")
    return shutil.which("check_urdf") or shutil.which("check_urdf", path=wheel) or pytest.fail("check_urdf is missing")


@pytest.mark.pinocchio
@pytest.mark.parametrize("prefix", ["", "left/", "a&b_"])
@pytest.mark.parametrize("name", [*rk.shipped_robots(), EVERY_KEY])
def test_the_generated_description(name, prefix, write, rng):
    source = read_source(name, Options())
    text, robot = description(source, prefix), source.robot
    report = subprocess.run([check_urdf(), write("a.urdf", text)], capture_output=True, text=True, check=True)
    assert f"root Link: {prefix}{robot.base_frame}" in report.stdout
    assert not report.stderr
    assert text.count("<visual>") > len(robot.joint_names)
    q = configurations(robot, rng, 1)[0]
    poses = Peer(text).poses(dict(zip(robot.joint_names, q)), [prefix + frame for frame in robot.frames])
    close(list(poses.values()), [robot.fk(q, frame) for frame in robot.frames])


def test_a_users_urdf_is_changed_only_where_rviz_cannot_add_the_prefix(write):
    source = read_source(write("a.urdf", GRIPPER), Options())
    assert description(source, "") == description(source, "left/") == GRIPPER
    renamed = rk.load_robot(write("b.urdf", description(source, "<l>_")))
    assert renamed.frames == tuple("<l>_" + frame for frame in source.robot.frames)
    assert renamed.joint_names == source.robot.joint_names
