"""Every link of every URDF in the example-robot-data package, against Pinocchio."""

import runpy
import sysconfig
import tempfile
import warnings
from pathlib import Path

import numpy as np

import rmc_kinematics as rk
from rmc_kinematics.robot.model import tree_of
from rmc_kinematics.robot.survey import sample_configurations

from .report import heading, line, target


def _error(robot: rk.Robot, peer: object) -> float:
    """Each link is compared in its root: the base, or the child of a floating joint."""
    q, tree = sample_configurations(robot, 3), tree_of(robot)
    theirs = [peer.poses(dict(zip(robot.joint_names, row)), robot.frames) for row in q]
    worst = 0.0
    for link in robot.frames:
        root = tree.root_of(link)
        expected = [np.linalg.inv(poses[root]) @ poses[link] for poses in theirs]
        worst = max(worst, np.abs(robot.fk(q, link, root) - expected).max())
    return worst


def run() -> None:
    heading("URDFs of example-robot-data")
    warnings.simplefilter("ignore", rk.KinematicsWarning)
    peer_of = runpy.run_path(str(Path(__file__).parents[1] / "test" / "support" / "peer.py"))["Peer"]
    site = Path(sysconfig.get_path("purelib"))
    paths = sorted(path for path in site.rglob("*.urdf") if "example-robot-data" in str(path).replace("_", "-"))
    errors, links, chains, unloaded = [], 0, 0, 0
    for path in paths:
        try:
            peer = peer_of(path.read_text())
        except ValueError:
            peer = None
        try:
            robot = rk.load_robot(path)
        except rk.KinematicsError as error:
            print(f"refused{'' if peer else ', as by Pinocchio'}: {str(error).removeprefix(str(path.parent))}")
            unloaded += peer is not None
            continue
        if peer is None:
            print(f"read, though Pinocchio refuses it: {path.name}")
            continue
        errors.append(_error(robot, peer))
        links += len(robot.frames)
        tree = tree_of(robot)
        for tip in (leaf for leaf in tree.leaves if not any(joint.mimic for joint in tree.lineage(leaf))):
            with tempfile.TemporaryDirectory() as folder:
                for convention in ("modified", "standard") if tree.lineage(tip) else ():
                    rk.convert_robot(robot, Path(folder, f"{convention}.yaml"), convention=convention, tip=tip)
                    chains += 1
    line("files, compared, links, DH tables derived", *map(str, (len(paths), len(errors), links, chains)))
    target("worst difference", max(errors, default=np.inf), 1e-12)
    target("files that only Pinocchio reads", unloaded, 0)
