"""Handle the service `cartesian_path`: plan a joint trajectory through waypoints, and draw its path for RViz."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from builtin_interfaces.msg import Duration
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

import rmc_kinematics.srv as srv

from ...compute.arrays import Array
from ...errors import KinematicsError
from ...robot.model import Robot, plan_path, tree_of
from ...robot.motion.request import PathRequest, read_request
from ...show.body import arm_size
from ..joint_states.tracker import JointTracker
from ..messages import pose_from_msg
from ..parameters import Settings, check_against_robot, max_acceleration
from ..topics import NANOSECONDS_PER_SECOND
from .locks import JointLocks
from .request_inputs import RequestJoints, driving_joints, requested_values, robot_frame
from .thread import Handlers

if TYPE_CHECKING:  # The planner is not imported until the first request needs it.
    from ...robot.motion.cartesian import Trajectory

# This bounds the size of a reply.
MAX_POINTS = 5000
# The seconds of a ROS `Duration` are an int32, and rclpy lets a larger number wrap around.
_MOST_DURATION_SECONDS = 2**31 - 1
# The width of the line in RViz, as a share of the arm's size.
_LINE_WIDTH = 0.004


class PathService:
    """`get_tracker` and `get_settings` are as for `KinematicsServices`. `show_path` is `Outputs.show_path`."""

    def __init__(
        self,
        get_tracker: Callable[[], JointTracker],
        get_settings: Callable[[], Settings],
        show_path: Callable[[str, Array, float, bool], None],
    ) -> None:
        self._get_tracker = get_tracker
        self._get_settings = get_settings
        self._show_path = show_path
        self.handlers: Handlers = {"cartesian_path": (srv.CartesianPath, self._cartesian_path)}

    def _cartesian_path(self, request: Any, response: Any) -> None:
        tracker = self._get_tracker()
        robot = tracker.robot
        frame = robot_frame(tracker, request.frame, default=robot.tip)
        trajectory = _plan(request, tracker, self._get_settings(), frame)
        response.trajectory = _trajectory_message(robot, frame, trajectory)
        response.success = trajectory.success
        response.fraction = trajectory.fraction
        response.message = trajectory.message

        tool_positions = robot.fk(trajectory.positions, frame)[:, :3, 3]
        line_width = _LINE_WIDTH * arm_size(robot)
        self._show_path(tracker.prefix + robot.base_frame, tool_positions, line_width, trajectory.success)


def _plan(request: Any, tracker: JointTracker, settings: Settings, frame: str) -> "Trajectory":
    """Plan the motion of `frame` through the request's waypoints. The result has all joints, locked ones included."""
    robot = tracker.robot
    reference = robot_frame(tracker, request.frame_id, default=robot.base_frame)
    # `joint_names` serves `seed` and `rest`, and may be given for `rest` alone.
    joints = RequestJoints(tracker, request.joint_names if request.seed else [], request.seed)
    # A trajectory must start where the arm is, so every joint that places either frame needs a recent value.
    used = list(dict.fromkeys(driving_joints(robot, frame) + driving_joints(robot, reference)))
    seed = joints.q(needed=used)
    base_T_reference = robot.fk(seed, reference)
    if age_warning := joints.age_warning(used, settings["max_joint_age"]):
        raise KinematicsError(f"{age_warning}, so the arm may be elsewhere by now; check its driver, or give a seed")
    rest = _rest_posture(request, robot, seed)
    locks = JointLocks(robot, settings, joints, seed, frame)

    reduced = plan_path(
        locks.reduced_robot,
        waypoints=base_T_reference @ pose_from_msg(request.waypoints),
        seed=locks.reduce(seed),
        request=_timing(robot, request.duration, settings).for_joints(locks.reduce),
        frame=frame,
        mask=request.mask,
        rest=locks.reduce(rest),
        # A field that is left at 0 selects the default.
        position_tolerance=request.position_tolerance or None,
        orientation_tolerance=request.orientation_tolerance or None,
    )
    return replace(
        reduced,
        positions=locks.expand(reduced.positions, locked_values=seed),
        velocities=locks.expand(reduced.velocities, locked_values=np.zeros_like(seed)),
        message=reduced.message + locks.remark,
    )


def _rest_posture(request: Any, robot: Robot, seed: Array) -> Array:
    """Return the posture (n,) that redundant joints move towards. It is the seed wherever the request has no value."""
    if not request.rest:
        return seed
    given = requested_values(robot, request.joint_names, request.rest)
    return np.array([given.get(name, seed_value) for name, seed_value in zip(robot.joint_names, seed)])


def _timing(robot: Robot, duration: float, settings: Settings) -> PathRequest:
    """Return the path's duration and limits. A duration of 0 means as fast as `speed_scale` of the limits allows."""
    check_against_robot(settings, robot)
    timing = read_request(
        tree_of(robot),
        duration=duration or None,
        max_velocity=None,  # the robot's own limits
        max_acceleration=max_acceleration(settings),
        blend=settings["blend"],
    )
    scale = 1.0 if duration else settings["speed_scale"]
    return replace(
        timing,
        max_velocity=scale * timing.max_velocity,
        max_acceleration=scale * timing.max_acceleration,
        most_points=MAX_POINTS,
    )


def _trajectory_message(robot: Robot, frame: str, trajectory: "Trajectory") -> JointTrajectory:
    """Build the reply's trajectory, with only the independent joints that move `frame`."""
    moving_the_frame = tree_of(robot).driving_joints(frame)
    columns = [column for column, name in enumerate(robot.joint_names) if name in moving_the_frame]
    positions = trajectory.positions[:, columns].tolist()
    velocities = trajectory.velocities[:, columns].tolist()
    points = [
        JointTrajectoryPoint(positions=q, velocities=q_dot, time_from_start=_duration_message(seconds))
        for seconds, q, q_dot in zip(trajectory.times.tolist(), positions, velocities)
    ]
    return JointTrajectory(joint_names=[robot.joint_names[column] for column in columns], points=points)


def _duration_message(seconds: float) -> Duration:
    if seconds > _MOST_DURATION_SECONDS:
        raise KinematicsError("the path lasts longer than a trajectory can; raise speed_scale or the joints' limits")
    whole_seconds, nanoseconds = divmod(round(seconds * NANOSECONDS_PER_SECOND), NANOSECONDS_PER_SECOND)
    return Duration(sec=whole_seconds, nanosec=nanoseconds)
