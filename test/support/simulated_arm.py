"""Arms to calibrate whose truth is known. Their FK is written out here, and uses nothing of the package."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

import rmc_kinematics as rk

QUARTER = np.pi / 2
SLIPS = ("convention", "sign", "zero", "swap", "coupling", "length")


def _screws(axis, angles, distances):
    angles, distances = np.broadcast_arrays(angles, distances)
    poses = np.tile(np.eye(4), (*angles.shape, 1, 1))
    i, j = (axis + 1) % 3, (axis + 2) % 3
    poses[..., i, i] = poses[..., j, j] = np.cos(angles)
    poses[..., j, i], poses[..., i, j], poses[..., axis, 3] = np.sin(angles), -np.sin(angles), distances
    return poses


def any_pose(rng, spread):
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = Rotation.from_quat(rng.normal(size=4)).as_matrix(), rng.normal(0, spread, 3)
    return pose


@dataclass(frozen=True, eq=False)
class SimulatedArm:
    """`rows` has a, alpha, d, theta and beta for each joint. The joints really move by `wiring` @ q."""

    convention: str
    types: str
    rows: np.ndarray
    wiring: np.ndarray = None
    world_T_base: np.ndarray = field(default_factory=lambda: np.eye(4))
    tip_T_marker: np.ndarray = field(default_factory=lambda: np.eye(4))

    def robot(self):
        a, alpha, d, theta, _ = self.rows.T
        units = {"length_unit": "m", "angle_unit": "rad"}
        return rk.robot_from_dh(
            a=a, alpha=alpha, d=d, theta=theta, convention=self.convention, types=self.types, **units
        )

    def poses(self, q):
        poses = self.world_T_base
        moved = q if self.wiring is None else q @ self.wiring.T
        for (a, alpha, d, theta, beta), kind, values in zip(self.rows, self.types, moved.T):
            along_z = _screws(2, theta + values, d) if kind == "R" else _screws(2, theta, d + values)
            along_x = _screws(0, alpha, a) @ _screws(1, beta, 0.0)
            poses = poses @ (along_x @ along_z if self.convention == "modified" else along_z @ along_x)
        return poses @ self.tip_T_marker

    def configurations(self, rng, count, share=0.8):
        q = rng.uniform(-share * np.pi, share * np.pi, (count, len(self.types)))
        return np.where([kind == "P" for kind in self.types], 0.3 + 0.08 * q, q)

    def as_built(self, rng, length=0.001, angle=0.003):
        """With small errors in everything."""
        return replace(self, rows=self.rows + rng.normal(size=self.rows.shape) * [length, angle, length, angle, angle])

    def mounted(self, rng):
        """Seen by an instrument that stands anywhere, with a marker anywhere near the tip."""
        return replace(self, world_T_base=any_pose(rng, 1.0), tip_T_marker=any_pose(rng, 0.08))

    def with_slip(self, rng, kind):
        """The real arm of which this one is a wrong description."""
        count, rows = len(self.types), self.rows.copy()
        wiring = np.eye(count) if self.wiring is None else self.wiring.copy()
        turning = [index for index in range(count) if self.types[index] == "R"]
        if kind == "convention":
            return replace(self, convention="standard" if self.convention == "modified" else "modified")
        if kind == "sign":
            wiring[rng.integers(count)] *= -1
        elif kind == "zero":
            rows[rng.choice([index for index in turning if 0 < index < count - 1]), 3] += QUARTER * rng.integers(1, 4)
        elif kind == "swap":
            pair = rng.choice(turning, 2, replace=False)
            wiring[:, pair] = wiring[:, pair[::-1]]
        elif kind == "coupling":
            later = rng.choice([index for index in turning if index - 1 in turning])
            wiring[later] += rng.choice([-1, 1]) * wiring[later - 1]
        else:
            inner_lengths = [(row, cell) for row in range(1, count - 1) for cell in (0, 2) if rows[row, cell]]
            rows[inner_lengths[rng.integers(len(inner_lengths))]] += rng.choice([-1, 1]) * rng.uniform(0.01, 0.09)
        return replace(self, rows=rows, wiring=wiring)


def _arm(convention, types, a, alpha, d):
    return SimulatedArm(convention, types, np.column_stack([a, QUARTER * np.array(alpha), d, np.zeros((len(a), 2))]))


ARMS = {
    "ur5e": _arm(
        "standard", "R" * 6, [0, -0.425, -0.3922, 0, 0, 0], [1, 0, 0, 1, -1, 0], [0.1625, 0, 0, 0.1333, 0.0997, 0.0996]
    ),
    "puma": _arm(
        "modified", "R" * 6, [0, 0, 0.4318, 0.0203, 0, 0], [0, -1, 0, -1, 1, -1], [0, 0, 0.15005, 0.4318, 0, 0]
    ),
    "kr6": _arm("standard", "R" * 6, [0.025, 0.455, 0.035, 0, 0, 0], [-1, 0, -1, 1, -1, 0], [0.4, 0, 0, 0.42, 0, 0.08]),
    "panda": _arm(
        "modified",
        "R" * 7,
        [0, 0, 0, 0.0825, -0.0825, 0, 0.088],
        [0, -1, 1, 1, -1, 1, 1],
        [0.333, 0, 0.316, 0, 0.384, 0, 0.107],
    ),
    "scara": _arm("standard", "RRPR", [0.35, 0.25, 0, 0], [0, 2, 0, 0], [0.4, 0, 0, 0.05]),
    "stanford": _arm("standard", "RRPRRR", [0] * 6, [-1, 1, 0, -1, 1, 0], [0.412, 0.154, 0, 0, 0, 0.263]),
    "hobby": _arm("standard", "R" * 5, [0.03, 0.116, 0.135, 0, 0], [1, 0, 0, 1, 0], [0.12, 0, 0, 0, 0.1]),
}


def with_noise(poses, rng, length, angle):
    noisy = poses.copy()
    noisy[:, :3, 3] += rng.normal(0, length, (len(poses), 3))
    noisy[:, :3, :3] = Rotation.from_rotvec(rng.normal(0, angle, (len(poses), 3))).as_matrix() @ poses[:, :3, :3]
    return noisy


def as_on_a_pendant(poses):
    """Rounded to 0.1 mm and 0.01 degrees."""
    rounded = poses.copy()
    rounded[:, :3, 3] = poses[:, :3, 3].round(4)
    angles = Rotation.from_matrix(poses[:, :3, :3]).as_euler("xyz", degrees=True).round(2)
    rounded[:, :3, :3] = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
    return rounded


def mean_distance(poses, others):
    return np.linalg.norm(poses[:, :3, 3] - others[:, :3, 3], axis=1).mean()
