"""The demo's motion: every joint swings slowly about a configuration in which the arm is easy to see.

The motion stays within the joint limits, and above the floor (z = 0 of the base frame) if the arm can. The weights and
fractions here are a matter of looks, and were chosen by eye.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from ..robot.model import Robot, tree_of
from ..robot.survey import frame_poses, working_ranges
from .body import AXIS_LENGTH, arm_size
from .camera import RIGHT, UP

# Seconds after which the motion repeats. So a check of one period holds for ever.
PERIOD = 60.0
_SAMPLES_PER_PERIOD = 240
# The joints make 5, 6, ... 11 cycles in a period, and the eighth joint starts at 5 again.
_FEWEST_CYCLES = 5
_NUMBER_OF_FREQUENCIES = 7

# A joint's amplitude is this fraction of its range, and for a revolute joint at most so many radians.
_AMPLITUDE_OF_RANGE = 0.3
_LARGEST_REVOLUTE_AMPLITUDE = 0.45
# If the full amplitudes take the arm through the floor, these fractions of them are tried in turn.
_AMPLITUDE_SCALES = (1.0, 0.5, 0.2)
# The arm stays this fraction of its size above the floor at each sample, to allow for what happens between samples.
_FLOOR_CLEARANCE = 0.02

# How many random configurations are tried as the centre of the motion.
_MOST_CENTRES = 300
# Each of the two searches computes at most about this many frame poses, so that a large robot starts quickly too.
_POSE_BUDGET = 100_000
# Comparing all pairs of frames takes quadratic time, so of a large robot only about this many are compared.
_MOST_FRAMES_COMPARED = 20


@dataclass(frozen=True, eq=False)
class Sweep:
    """q(t) = centre + amplitude sin(omega t), with an entry of each for every joint."""

    centre: Array
    amplitude: Array

    @property
    def omega(self) -> Array:
        """The angular frequencies in rad/s. Neighbouring joints differ, so that each can be seen to move."""
        cycles = _FEWEST_CYCLES + np.arange(len(self.centre)) % _NUMBER_OF_FREQUENCIES
        return cycles * math.tau / PERIOD

    def positions(self, seconds: float | Array) -> Array:
        return self.centre + self.amplitude * np.sin(np.multiply.outer(seconds, self.omega))

    def velocities(self, seconds: float) -> Array:
        return self.amplitude * self.omega * np.cos(seconds * self.omega)

    def one_period(self) -> Array:
        """Return configurations (samples, n), evenly spaced in time."""
        return self.positions(np.linspace(0.0, PERIOD, _SAMPLES_PER_PERIOD, endpoint=False))


def frame_origins(robot: Robot, q: Array) -> Array:
    """Return the origins (N, frames, 3) for configurations (N, n). Frames below a floating joint are left out."""
    tree, poses = tree_of(robot), frame_poses(robot, q)
    # A breadth-first walk from the base: the list grows while the loop reads it.
    frames = [robot.base_frame]
    for frame in frames:
        frames.extend(joint.child for joint in tree.children[frame])
    return np.stack([poses[frame][:, :3, 3] for frame in frames], axis=1)


def _separation(projected: Array) -> Array:
    """Score from 0 to 1 how well the frames stand apart in the picture. Two count as apart once their axes are."""
    distances = np.linalg.norm(projected[:, :, None] - projected[:, None], axis=-1)
    return np.minimum(distances / (1.5 * AXIS_LENGTH), 1.0).mean(axis=(1, 2))


def _covered_area(projected: Array) -> Array:
    """Return sqrt(det(covariance)) of the points in the picture: 0 for a straight arm, and large for a bent one."""
    centred = projected - projected.mean(axis=1, keepdims=True)
    scatter = centred.transpose(0, 2, 1) @ centred
    return np.sqrt(np.abs(np.linalg.det(scatter))) / projected.shape[1]


def _visibility(origins: Array, size: float) -> Array:
    """Score each of N configurations by how good it is to look at. `origins` is (N, frames, 3)."""
    stride = 1 + origins.shape[1] // _MOST_FRAMES_COMPARED
    # (N, frames, 2): to the right and upwards in the picture, in units of the arm's size.
    projected = origins[:, ::stride] @ np.array([RIGHT, UP]).T / size
    mean_height = origins[:, :, 2].mean(axis=1) / size
    # RViz keeps its camera when the robot is switched. If every arm leans to the right, the next one is in view too.
    reach_to_the_left = -projected[:, :, 0].min(axis=1)
    return _separation(projected) + 10.0 * _covered_area(projected) + 0.5 * mean_height - reach_to_the_left


def _ranked_centres(robot: Robot, amplitude: Array, size: float) -> Array:
    """Return configurations to swing about, sorted by how far they sink below the floor and then by visibility."""
    lower, upper = working_ranges(robot).T
    count = max(1, min(_MOST_CENTRES, _POSE_BUDGET // len(robot.frames)))
    centres = np.random.default_rng(0).uniform(lower + amplitude, upper - amplitude, (count, len(lower)))
    centres[0] = 0.5 * (lower + upper)
    origins = frame_origins(robot, centres)
    # Rounding makes a tie of all that differ only by floating-point noise.
    depth_below_floor = np.round(-origins[:, :, 2].min(axis=1) / size, 6)
    # lexsort sorts by its last key first.
    return centres[np.lexsort((-_visibility(origins, size), depth_below_floor))]


def _missing_clearance(robot: Robot, sweep: Sweep, size: float) -> float:
    """Return by how many metres the motion comes too near to the floor, or 0."""
    heights = frame_origins(robot, sweep.one_period())[:, :, 2]
    # A frame whose height never changes, such as the base, may lie on the floor.
    changes_height = np.ptp(heights, axis=0) > 1e-9 * size
    return float((_FLOOR_CLEARANCE * size - heights[:, changes_height]).max(initial=0.0))


def plan_sweep(robot: Robot) -> Sweep:
    """Return the best-looking sweep that stays above the floor, or the one that sinks least if none does."""
    lower, upper = working_ranges(robot).T
    is_prismatic = np.array([kind == "prismatic" for kind in robot.joint_types], dtype=bool)
    amplitude = _AMPLITUDE_OF_RANGE * (upper - lower)
    amplitude = np.where(is_prismatic, amplitude, np.minimum(amplitude, _LARGEST_REVOLUTE_AMPLITUDE))
    size = arm_size(robot)

    affordable_sweeps = _POSE_BUDGET // (_SAMPLES_PER_PERIOD * len(robot.frames))
    centres = _ranked_centres(robot, amplitude, size)[: max(1, affordable_sweeps // len(_AMPLITUDE_SCALES))]
    sweeps = [Sweep(centre, scale * amplitude) for scale in _AMPLITUDE_SCALES for centre in centres]
    shortfalls = []
    for sweep in sweeps:
        shortfall = _missing_clearance(robot, sweep, size)
        if shortfall == 0.0:
            return sweep
        shortfalls.append(shortfall)
    return sweeps[int(np.argmin(shortfalls))]
