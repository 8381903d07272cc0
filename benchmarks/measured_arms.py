"""Other people's measurements of real arms, from clones of their repositories. docs/performance.md has credits."""

import csv
import pickle
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import rmc_kinematics as rk
from rmc_kinematics.robot.model import tree_of

REPOSITORIES = (
    "christianlandgraf/ipa-robot-accuracy",
    "PhilNad/robot-arm-kinematic-calibration",
    "thanhndv212/figaroh-plus",
    "platonics-delft/kinematics_calibration",
)
SPACING = 0.05


@dataclass(frozen=True, eq=False)
class MeasuredArm:
    """`fitted_on` is how many samples a split gives to the fit. `points` has the point of each touch, in pairs."""

    name: str
    robot: rk.Robot
    q: np.ndarray
    fitted_on: int = 0
    positions: np.ndarray | None = None
    poses: np.ndarray | None = None
    points: np.ndarray | None = None

    def splits(self, count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Seeded and random. Touches are fitted on the two sockets at one place, and judged at all other places."""
        if self.points is None:
            for seed in range(count):
                order = np.random.default_rng(seed).permutation(len(self.q))
                yield order[: self.fitted_on], order[self.fitted_on :]
        else:
            for place in np.unique(self.points // 2):
                yield np.flatnonzero(self.points // 2 == place), np.flatnonzero(self.points // 2 != place)

    def error(self, predicted: np.ndarray, judged: np.ndarray) -> float:
        """The mean in millimetres, for the predicted positions of the `judged` samples."""
        if self.points is None:
            return 1000.0 * np.linalg.norm(predicted - self.positions[judged], axis=1).mean()
        points = self.points[judged]
        centres = np.array([predicted[points == point].mean(axis=0) for point in points])
        return 1000.0 * np.linalg.norm(predicted - centres, axis=1).mean()


class _ArraysOnly(pickle.Unpickler):
    """A pickle can run code. This one may build numpy arrays and nothing else."""

    def find_class(self, module: str, name: str) -> object:
        if module.split(".")[0] != "numpy" or name not in ("_reconstruct", "ndarray", "dtype", "scalar"):
            raise pickle.UnpicklingError(f"{module}.{name} is no part of an array")
        return super().find_class(module, name)


def _columns(path: Path, delimiter: str = ",") -> dict[str, np.ndarray]:
    header, *rows = csv.reader(path.read_text().splitlines(), delimiter=delimiter)
    return dict(zip(header, np.array([[float(cell.replace(",", ".")) for cell in row] for row in rows if row]).T))


def _urdf(path: Path, tip: str) -> rk.Robot:
    """Only the chain to the tip, since figaroh's time grows with the number of frames."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rk.KinematicsWarning)
        robot = rk.load_robot(path, tip=tip)
    return rk.Robot(robot.name, tree_of(robot).lineage(tip), [robot.base_frame], tip)


def _ur10(path: Path) -> MeasuredArm:
    columns = _columns(path, ";")
    robot = rk.robot_from_dh(
        a=[0, -0.612, -0.5723, 0, 0, 0],
        alpha=[90, 0, 0, 90, -90, 0],
        d=[0.1273, 0, 0, 0.163941, 0.1157, 0.0922],
        convention="standard",
        length_unit="m",
        angle_unit="deg",
    )
    q = np.column_stack([values for name, values in columns.items() if name.endswith("_joint")])
    return MeasuredArm(
        "UR10, tracker", robot, q, 100, np.column_stack([columns[f"measurement_{k}"] for k in "xyz"]) / 1000
    )


def _fr3(path: Path) -> MeasuredArm:
    with path.open("rb") as file:
        data = _ArraysOnly(file).load()
    poses = np.array(data["camera_poses"])
    return MeasuredArm(
        "FR3, camera", rk.load_robot("fr3"), np.array(data["joint_positions"])[:, :7], 76, poses[:, :3, 3], poses
    )


def _by_motion_capture(name: str, robot: rk.Robot, path: Path, fitted_on: int) -> MeasuredArm:
    columns = _columns(path)
    q = np.column_stack([columns[joint] for joint in robot.joint_names])
    return MeasuredArm(name, robot, q, fitted_on, np.column_stack([columns[key] for key in ("x1", "y1", "z1")]))


def _by_touches(name: str, robot: rk.Robot, folder: Path) -> MeasuredArm:
    by_point = [np.loadtxt(path, delimiter=",") for path in sorted(folder.glob("*/hole_?.csv"))]
    points = np.repeat(np.arange(len(by_point)), [len(q) for q in by_point])
    return MeasuredArm(name, robot, np.concatenate(by_point), points=points)


def measured_arms(clones: Sequence[str]) -> Iterator[MeasuredArm]:
    for clone in map(Path, clones):
        if (clone / "Series_C").is_dir():
            yield _ur10(clone / "Series_C/measurements_random_poses.csv")
        elif (clone / "Examples/calib_data.pickle").is_file():
            yield _fr3(clone / "Examples/calib_data.pickle")
        elif (talos := clone / "examples/talos/data").is_dir():
            robot = _urdf(talos / "talos_full_v2.urdf", "gripper_left_base_link")
            yield _by_motion_capture("Talos, motion capture", robot, talos / "talos_left_arm_02_10_contact.csv", 40)
            tiago = clone / "examples/tiago"
            robot = _urdf(tiago / "urdf/tiago_48_schunk.urdf", "wrist_ft_tool_link")
            path = tiago / "data/calibration/mocap/qualysis_base_hand_calibration.csv"
            yield _by_motion_capture("Tiago, motion capture", robot, path, 24)
        elif (clone / "data/panda_6").is_dir():
            for name, urdf, folder in (
                ("Panda", "panda", "panda_6"),
                ("iiwa 14", "iiwa14", "kuka_14"),
                ("Gen3 lite", "gen3lite", "dinova_1"),
            ):
                yield _by_touches(
                    f"{name}, touches", _urdf(clone / f"urdf/{urdf}.urdf", "ball_link"), clone / "data" / folder
                )
        else:
            raise SystemExit(f"{clone} is not a clone of one of: {', '.join(REPOSITORIES)}")
