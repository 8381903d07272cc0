"""Handle the services `forward_kinematics`, `jacobian` and `inverse_kinematics` for the node's robot.

A pose named a_T_b is that of frame b in frame a, as a 4x4 matrix.
"""

from collections.abc import Callable
from typing import Any

from sensor_msgs.msg import JointState

import rmc_kinematics.srv as srv

from ...errors import KinematicsError, listed
from ..joint_states.tracker import JointTracker, values_if_known
from ..messages import pose_from_msg, pose_msg
from ..parameters import Settings
from ..topics import NO_STAMP, header
from .locks import JointLocks
from .request_inputs import MOST_JOINTS_LISTED, RequestJoints, driving_joints, robot_frame
from .thread import Handlers

# The services run one at a time, so this bounds how long one IK request can keep the others waiting.
MAX_ITERATIONS = 20_000


class KinematicsServices:
    """A request works on the robot that is loaded when it starts, even if another is loaded meanwhile.

    `get_tracker` returns that robot's tracker, or raises if there is none. `get_settings` returns the parameters.
    """

    def __init__(self, get_tracker: Callable[[], JointTracker], get_settings: Callable[[], Settings]) -> None:
        self._get_tracker = get_tracker
        self._get_settings = get_settings
        self.handlers: Handlers = {
            "forward_kinematics": (srv.ForwardKinematics, self._forward),
            "jacobian": (srv.Jacobian, self._jacobian),
            "inverse_kinematics": (srv.InverseKinematics, self._inverse),
        }

    def _forward(self, request: Any, response: Any) -> None:
        """Reply with reference_T_frame."""
        tracker = self._get_tracker()
        robot = tracker.robot
        frame = robot_frame(tracker, request.frame, default=robot.tip)
        reference = robot_frame(tracker, request.relative_to, default=robot.base_frame)
        joints = RequestJoints(tracker, request.joint_names, request.positions)

        chain = tracker.joints_between(reference, frame)
        q_as_in_tf = values_if_known(joints.measured.positions, chain)
        if q_as_in_tf is not None and not request.positions:
            # The reply agrees with TF, in which a mimic joint is where it was measured.
            used = [tracker.joint_names[joint] for joint in chain]
            pose = tracker.robot_without_mimics.fk(q_as_in_tf, frame, reference)
        else:
            used = driving_joints(robot, frame, reference)
            pose = robot.fk(joints.q(needed=used), frame, reference)

        stamp = NO_STAMP if request.positions else joints.measured.stamp
        response.pose.header = header(stamp, tracker.prefix + reference)
        response.pose.pose = pose_msg(pose)
        response.message = joints.age_warning(used, self._get_settings()["max_joint_age"])

    def _jacobian(self, request: Any, response: Any) -> None:
        """Reply with the frame's Jacobian J (6, n) row by row, the torques J^T wrench, and measures of singularity."""
        tracker = self._get_tracker()
        robot = tracker.robot
        frame = robot_frame(tracker, request.frame, default=robot.tip)
        joints = RequestJoints(tracker, request.joint_names, request.positions)
        used = driving_joints(robot, frame)
        q = joints.q(needed=used)
        force, torque = request.wrench.force, request.wrench.torque
        wrench = force.x, force.y, force.z, torque.x, torque.y, torque.z

        response.message = joints.age_warning(used, self._get_settings()["max_joint_age"])
        response.joint_names = robot.joint_names
        response.jacobian = robot.jacobian(q, frame, local=request.local).ravel().tolist()
        response.torques = robot.joint_torques(q, wrench, frame, local=request.local).tolist()
        response.manipulability = float(robot.manipulability(q, frame))
        response.condition_number = float(robot.condition_number(q, frame))
        response.rank = int(robot.rank(q, frame))

    def _inverse(self, request: Any, response: Any) -> None:
        """Reply with the solutions q of base_T_frame(q) = base_T_reference(seed) @ reference_T_goal."""
        tracker, settings = self._get_tracker(), self._get_settings()
        robot = tracker.robot
        frame = robot_frame(tracker, request.frame, default=robot.tip)
        reference = robot_frame(tracker, request.goal.header.frame_id, default=robot.base_frame)
        if request.max_iterations > MAX_ITERATIONS:
            raise KinematicsError(f"max_iterations is {request.max_iterations}, and the limit is {MAX_ITERATIONS}")
        joints = RequestJoints(tracker, request.joint_names, request.seed)
        # The goal is given in `reference`, so the joints that move that must be known. The others may be neutral.
        seed = joints.q(needed=driving_joints(robot, reference))
        # A solution has every joint. One that does not move `frame` keeps the seed's value, so all of those matter.
        guessed = joints.unknown_among(robot.joint_names)
        age_warning = joints.age_warning(robot.joint_names, settings["max_joint_age"])
        locks = JointLocks(robot, settings, joints, seed, frame)

        base_T_goal = robot.fk(seed, reference) @ pose_from_msg(request.goal.pose)
        result = locks.reduced_robot.ik(
            base_T_goal,
            locks.reduce(seed),
            frame=frame,
            mask=request.mask,
            # A tolerance that is left at 0 selects the default.
            position_tolerance=request.position_tolerance or None,
            orientation_tolerance=request.orientation_tolerance or None,
            max_iterations=request.max_iterations,
        )

        message = result.message + locks.remark
        if guessed:
            names = listed(guessed, MOST_JOINTS_LISTED)
            message += f" (no joint state has come for {names}, so the seed is neutral there)"
        if age_warning:
            message += f"; {age_warning}"
        response.success = result.success
        response.status = result.status
        response.message = message
        solutions = locks.expand(result.solutions, seed).tolist()
        response.solutions = [JointState(name=robot.joint_names, position=q) for q in solutions]
        response.nearest = JointState(name=robot.joint_names, position=locks.expand(result.nearest, seed).tolist())
        response.position_error = result.position_error
        response.orientation_error = result.orientation_error
