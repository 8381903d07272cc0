"""Rotations, poses and robot arm kinematics. Nothing here needs ROS.

Everything in `__all__` is public and stays so. The modules behind it may change, except `ros.messages`.
"""

from . import startup  # noqa: F401 (first, since it must act before the slow imports)

# isort: split
from pkgutil import extend_path

# The compiled C extension and the generated `msg` and `srv` may be in another folder than this code.
__path__ = extend_path(__path__, __name__)

from .calibration.public import calibrate, hand_eye
from .convert import convert_robot
from .errors import KinematicsError, KinematicsWarning
from .formats.from_arrays import robot_from_dh
from .formats.from_toolbox import robot_from_toolbox
from .load import load_robot, shipped_robots
from .robot.ik.result import IKResult
from .robot.mobility import mobility
from .robot.model import Robot
from .spatial.conversions import (
    axis_angle_from_euler,
    axis_angle_from_matrix,
    axis_angle_from_quaternion,
    axis_angle_from_rotvec,
    euler_from_axis_angle,
    euler_from_euler,
    euler_from_matrix,
    euler_from_quaternion,
    euler_from_rotvec,
    matrix_from_axis_angle,
    matrix_from_euler,
    matrix_from_quaternion,
    matrix_from_rotvec,
    quaternion_from_axis_angle,
    quaternion_from_euler,
    quaternion_from_matrix,
    quaternion_from_rotvec,
    rotvec_from_axis_angle,
    rotvec_from_euler,
    rotvec_from_matrix,
    rotvec_from_quaternion,
)
from .spatial.euler import is_gimbal_lock, second_euler_solution
from .spatial.interpolation import interpolate_poses, slerp, squad
from .spatial.poses import (
    compose_poses,
    invert_pose,
    make_pose,
    make_pose_2d,
    move_in_fixed_frame,
    move_in_moving_frame,
    relative_pose,
    split_pose,
    split_pose_2d,
    transform_motion,
    transform_points,
    transform_twist,
    transform_vectors,
    transform_wrench,
)
from .spatial.quaternions import (
    angle_between,
    quaternion_between,
    quaternion_conjugate,
    quaternion_dot,
    quaternion_exp,
    quaternion_from_wxyz,
    quaternion_inverse,
    quaternion_log,
    quaternion_multiply,
    quaternion_norm,
    quaternion_normalize,
    quaternion_power,
    rotate_vectors,
    wxyz_from_quaternion,
)
from .spatial.rotations import is_rotation, nearest_rotation, rotation_x, rotation_y, rotation_z, skew, unskew
from .spatial.sequences import continuous_axis_angle, continuous_euler, continuous_quaternions, continuous_rotvec
from .symbolic import symbolic_fk, symbolic_jacobian

__version__ = "0.2.0"

__all__ = [
    "IKResult",
    "KinematicsError",
    "KinematicsWarning",
    "Robot",
    "angle_between",
    "axis_angle_from_euler",
    "axis_angle_from_matrix",
    "axis_angle_from_quaternion",
    "axis_angle_from_rotvec",
    "calibrate",
    "compose_poses",
    "continuous_axis_angle",
    "continuous_euler",
    "continuous_quaternions",
    "continuous_rotvec",
    "convert_robot",
    "euler_from_axis_angle",
    "euler_from_euler",
    "euler_from_matrix",
    "euler_from_quaternion",
    "euler_from_rotvec",
    "hand_eye",
    "interpolate_poses",
    "invert_pose",
    "is_gimbal_lock",
    "is_rotation",
    "load_robot",
    "make_pose",
    "make_pose_2d",
    "matrix_from_axis_angle",
    "matrix_from_euler",
    "matrix_from_quaternion",
    "matrix_from_rotvec",
    "mobility",
    "move_in_fixed_frame",
    "move_in_moving_frame",
    "nearest_rotation",
    "quaternion_between",
    "quaternion_conjugate",
    "quaternion_dot",
    "quaternion_exp",
    "quaternion_from_axis_angle",
    "quaternion_from_euler",
    "quaternion_from_matrix",
    "quaternion_from_rotvec",
    "quaternion_from_wxyz",
    "quaternion_inverse",
    "quaternion_log",
    "quaternion_multiply",
    "quaternion_norm",
    "quaternion_normalize",
    "quaternion_power",
    "relative_pose",
    "robot_from_dh",
    "robot_from_toolbox",
    "rotate_vectors",
    "rotation_x",
    "rotation_y",
    "rotation_z",
    "rotvec_from_axis_angle",
    "rotvec_from_euler",
    "rotvec_from_matrix",
    "rotvec_from_quaternion",
    "second_euler_solution",
    "shipped_robots",
    "skew",
    "slerp",
    "split_pose",
    "split_pose_2d",
    "squad",
    "transform_motion",
    "transform_points",
    "transform_twist",
    "transform_vectors",
    "transform_wrench",
    "symbolic_fk",
    "symbolic_jacobian",
    "unskew",
    "wxyz_from_quaternion",
]
