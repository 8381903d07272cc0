"""`Robot.cartesian_path`: a timed motion of the tool along straight lines, from rest to rest.

This module runs `tool_path.py`, `joint_path.py` and `timing.py` in turn, checks the result against the blend, and words
the message. It knows nothing of collisions.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...compute.arrays import Array, Flags, as_array
from ...errors import KinematicsError, listed
from ..ik.question import IKSettings, check_configuration
from ..ik.solver import FrameSolver
from ..ik.task import Task
from ..ik.task_solver import TaskSolver
from .continuation import JointPath
from .following import LONGEST_STEP
from .joint_path import joint_path
from .request import SECONDS_TO_TOP_SPEED, PathRequest
from .stop_reasons import why_it_cannot_go_on, why_it_cannot_start
from .timing import MotionLimits, Timing, between_points, least_stretch, peaks, quickest_timing
from .tool_path import ToolPath

MAX_WAYPOINTS = 500
# A waypoint that is more than this many metres away is refused as a mistake.
_FURTHEST_WAYPOINT = 1e6
# Configurations that differ by less than this many radians are the same.
_SAME_CONFIGURATION = 1e-9
# A controller wants a later point even from a trajectory that goes nowhere. This is its time, with no duration given.
_SECONDS_OF_STANDING = 0.1
# A cubic always leaves the lines a little. So a smaller blend than this many metres is checked as if it were this.
_LEAST_CHECKED_BLEND = 1e-5
# The blend is checked at these shares of each step's time, around where a cubic strays the most.
_CHECKED_SHARES = (1 / 3, 1 / 2, 2 / 3)
# The spacing of the points gets coarser if they are too many, and finer if the tool leaves the blend. The factors are
# tuned. Neither undoes the other, so each attempt has a new spacing.
_COARSER = 1.7
_FINER = 0.5
_MOST_ATTEMPTS = 6
# A message names at most this many joints.
_MOST_NAMES = 8


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The answer of `Robot.cartesian_path`: `times` (k,) in seconds from 0, `positions` (k, n) and `velocities` (k, n).

    It starts at the seed, and starts and ends at rest. `fraction` is the share of the path's length that it covers.
    """

    success: bool
    message: str
    fraction: float
    times: Array
    positions: Array
    velocities: Array

    def __bool__(self) -> bool:
        return self.success


class _TimedPath(NamedTuple):
    """A `path` of the chain's joints with its `timing`, which is for the points `q` from `_points_to_time`."""

    path: JointPath
    q: Array
    timing: Timing


def _read_waypoints(solver: FrameSolver, waypoints: ArrayLike) -> Array:
    """Check a caller's waypoints, which may be a single pose, and return them as (N, 4, 4)."""
    if as_array(waypoints, (), "the poses of the waypoints").size == 0:
        raise KinematicsError(f"there are 0 waypoints, and the limits are 1 and {MAX_WAYPOINTS}")
    poses = solver.read_poses(waypoints)
    if poses.ndim > 3:
        raise KinematicsError(f"the waypoints must have the shape (N, 4, 4), not {poses.shape}")
    poses = poses.reshape(-1, 4, 4)
    if len(poses) > MAX_WAYPOINTS:
        raise KinematicsError(f"there are {len(poses)} waypoints, and the limit is {MAX_WAYPOINTS}")
    if not np.abs(poses).max() < _FURTHEST_WAYPOINT:
        raise KinematicsError(f"a waypoint is more than {_FURTHEST_WAYPOINT:g} m away")
    return poses


def _points_to_time(task: Task, path: JointPath, stops: list[float]) -> tuple[Array, Flags]:
    """Return the configurations in the form that `quickest_timing` needs, and for each whether it is a stop."""
    is_stop = np.isin(path.distances, stops)
    is_stop[-1] = True

    # A run of equal configurations becomes one point, which is a stop if any of them is.
    starts_a_run = np.append(True, task.distance(path.q[1:], path.q[:-1]) > _SAME_CONFIGURATION)
    q = path.q[starts_a_run]
    is_stop = np.logical_or.reduceat(is_stop, np.flatnonzero(starts_a_run))

    # Two stops in a row get a point halfway between them, at which the arm can be moving.
    second_stops = np.flatnonzero(is_stop[1:] & is_stop[:-1]) + 1
    halfway = 0.5 * (q[second_stops - 1] + q[second_stops])
    return np.insert(q, second_stops, halfway, axis=0), np.insert(is_stop, second_stops, False)


def _has_no_limit(request: PathRequest) -> Flags:
    """Tell for each joint whether neither its top speed nor its top acceleration is known."""
    return np.isinf(request.max_velocity) & np.isinf(request.max_acceleration)


def _limits_with_stand_ins(task: Task, request: PathRequest) -> tuple[Array, Array]:
    """Return a top speed and a top acceleration for every joint.

    A joint that has neither counts as the quickest of the others, or else as doing a radian a second. That only shapes
    the motion. Its duration is then the caller's, as far as the true limits allow.
    """
    velocity, acceleration = request.max_velocity, request.max_acceleration
    known_speeds = (velocity / task.units)[np.isfinite(velocity)]
    stand_in = task.units * (known_speeds.max() if len(known_speeds) else 1.0)
    has_none = _has_no_limit(request)
    return np.where(has_none, stand_in, velocity), np.where(has_none, stand_in / SECONDS_TO_TOP_SPEED, acceleration)


def _timed(task: Task, path: JointPath, stops: list[float], request: PathRequest) -> _TimedPath:
    """Return the path with its quickest timing."""
    q, is_stop = _points_to_time(task, path, stops)
    if len(q) == 1:
        return _TimedPath(path, q, Timing(np.zeros(1), np.zeros_like(q)))
    # The seed may be just past a limit.
    position_limits = task.limits.widened_to(q[0])
    velocity, acceleration = _limits_with_stand_ins(task, request)
    limits = MotionLimits(position_limits.lower, position_limits.upper, velocity, acceleration, task.units)
    return _TimedPath(path, q, quickest_timing(q, is_stop, limits))


def _is_approximate(path: JointPath, settings: IKSettings) -> bool:
    return bool((path.worst_error > settings.exact).any())


def _keeps_to_the_lines(task: Task, tool_path: ToolPath, timed: _TimedPath, blend: float, settings: IKSettings) -> bool:
    """Tell by FK whether the tool stays within the blend between the points, where the controller interpolates."""
    if len(timed.q) == 1:
        return True
    q = np.vstack([between_points(timed.q, timed.timing, share) for share in _CHECKED_SHARES])
    tolerance = settings.loose if _is_approximate(timed.path, settings) else settings.exact
    allowed = max(blend, _LEAST_CHECKED_BLEND) + tolerance.position
    return tool_path.distance_from_lines(task.chain.pose.of(q)[:, :3, 3]) <= allowed


def _plan(
    task: Task, tool_path: ToolPath, seed: Array, rest: Array, request: PathRequest, settings: IKSettings
) -> _TimedPath:
    """Return a timed path whose points are close enough together for the blend, and no more than the request allows."""
    coarseness = 1.0
    for _ in range(_MOST_ATTEMPTS):
        path = joint_path(task, tool_path, seed, rest, settings, coarseness, request.most_points)
        timed = _timed(task, path, tool_path.stops, request) if path else None
        if timed is None or len(timed.q) > request.most_points:
            coarseness *= _COARSER
        elif _keeps_to_the_lines(task, tool_path, timed, request.blend, settings):
            return timed
        else:
            coarseness *= _FINER
    raise KinematicsError(
        f"the path cannot be kept within the blend with {request.most_points} points; split it, or allow a larger blend"
    )


def _joints_without_limits(task: Task, q: Array, request: PathRequest) -> list[str]:
    """Return the names of the joints that move along `q` (k, n) and have no known limit."""
    moves = np.ptp(q, axis=0) > _SAME_CONFIGURATION
    return np.compress(moves & _has_no_limit(request), task.chain.names).tolist()


def _with_duration(task: Task, timed: _TimedPath, request: PathRequest, fraction: float) -> tuple[Timing, list[str]]:
    """Stretch the timing to the limits, or to the requested duration if that is longer. Return it, with remarks."""
    remarks = []
    if unlimited := _joints_without_limits(task, timed.q, request):
        remark = f"no speed limit is known for {listed(unlimited, _MOST_NAMES)}"
        if request.duration is None:
            raise KinematicsError(f"{remark}; give a duration or max_velocity, or put `velocity` in the robot's file")
        remarks.append(remark)
    planned = float(timed.timing.times[-1])
    shortest = planned * least_stretch(timed.q, timed.timing, request.max_velocity, request.max_acceleration)
    if request.duration is None:
        return timed.timing.stretched(shortest / planned), remarks
    # A part of the path gets a part of the duration. At a given acceleration, time goes with the root of the length.
    wanted = request.duration * math.sqrt(fraction)
    if wanted < shortest:
        remarks.append(f"the limits do not allow {wanted:.3g} s, so it takes longer")
    return timed.timing.stretched(max(wanted, shortest) / planned), remarks


def _top_speed_sentence(task: Task, q: Array, timing: Timing) -> str:
    speeds_in_steps, _ = peaks(q, timing)
    speeds = speeds_in_steps.max(axis=0)
    joint = int(speeds.argmax())
    unit = "m/s" if task.limits.is_prismatic[joint] else "rad/s"
    return f"Joint speeds reach {speeds[joint]:.3g} {unit}, at {task.chain.names[joint]}"


def _standing_still(seed: Array, request: PathRequest, fraction: float, message: str) -> Trajectory:
    """Return a trajectory of two points, both at the seed."""
    times = np.array([0.0, request.duration or _SECONDS_OF_STANDING])
    positions = np.array([seed, seed])
    message += ". The arm stands still, and collisions were not checked"
    return Trajectory(fraction == 1.0, message, fraction, times, positions, np.zeros_like(positions))


def _extent(solver: TaskSolver, tool_path: ToolPath, path: JointPath, settings: IKSettings) -> tuple[float, str]:
    """Return the share of the tool's path that the joints' path covers, and words that say so and why."""
    if path.blocked_at is None:
        return 1.0, "the whole path"
    fraction = float(path.distances[-1]) / tool_path.length
    (next_goal,) = tool_path.goals(np.array([path.blocked_at]))
    reason = why_it_cannot_go_on(solver, path.q[-1], next_goal, LONGEST_STEP, settings)
    guess = "; the path may be near a singularity" if reason.is_jump_within_branch else ""
    return fraction, f"{fraction:.1%} of the path, since then {reason.text}{guess}"


def plan_trajectory(
    frame_solver: FrameSolver,
    waypoints: ArrayLike,
    seed: Array,
    rest: Array | None,
    request: PathRequest,
    settings: IKSettings,
) -> Trajectory:
    """Answer `Robot.cartesian_path`. `seed`, `rest`, the request's limits and the result have all the robot's joints.

    A path that cannot be finished is timed as far as it goes, so that the arm comes to rest before what blocks it.
    """
    poses = _read_waypoints(frame_solver, waypoints)
    solver = frame_solver.for_mask(settings.mask)
    task = solver.task
    start = frame_solver.chain_joints(check_configuration(seed, "the seed"))
    chain_rest = start if rest is None else frame_solver.chain_joints(check_configuration(rest, "rest"))
    request = request.for_joints(frame_solver.chain_joints)
    if not task.chain.size:
        raise KinematicsError("no joint moves this frame, so it cannot follow a path")
    if reason := why_it_cannot_start(task, start):
        return _standing_still(seed, request, 0.0, f"none of the path, since {reason.text}")
    tool_path = ToolPath(np.concatenate([task.chain.pose.of(start)[None], poses]), settings.mask, request.blend)
    if tool_path.length == 0.0:
        return _standing_still(seed, request, 1.0, "the whole path, which has no length")

    timed = _plan(task, tool_path, start, chain_rest, request, settings)
    fraction, extent = _extent(solver, tool_path, timed.path, settings)
    caveats = []
    if _is_approximate(timed.path, settings):
        position_error, orientation_error = timed.path.worst_error
        caveats.append(f"it is approximate, by up to {position_error:.2g} m and {orientation_error:.2g} rad")
    if len(timed.q) == 1:
        return _standing_still(seed, request, fraction, "; ".join([extent, *caveats]))

    timing, remarks = _with_duration(task, timed, request, fraction)
    duration = "; ".join([f"It lasts {timing.times[-1]:.3g} s", *remarks, *caveats])
    return Trajectory(
        success=timed.path.blocked_at is None,
        message=f"{extent}. {duration}. {_top_speed_sentence(task, timed.q, timing)}; collisions were not checked",
        fraction=fraction,
        times=timing.times,
        positions=frame_solver.robot_joints(timed.q, seed),
        velocities=frame_solver.robot_joints(timing.velocities, np.zeros_like(seed)),
    )
