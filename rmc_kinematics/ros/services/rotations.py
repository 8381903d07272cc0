"""Handle the services that need no robot: conversions between the forms of a rotation, and interpolation of poses."""

import array
from functools import partial
from typing import Any

import numpy as np

import rmc_kinematics.srv as srv

from ...compute.arrays import Array
from ...compute.formula import FLOATS
from ...errors import KinematicsError
from ...spatial import sequences
from ...spatial.conversions import MATRIX, QUATERNION, Form, convert, form_named
from ...spatial.euler import GIMBAL_LOCK, euler_code
from ...spatial.interpolation import interpolate_poses
from ..messages import pose_from_msg, pose_msg
from .thread import Handlers

# These bound the size of one request. Poses have the lower limit: serializing them holds the GIL, and so delays TF.
MAX_ROTATIONS = 100_000
MAX_POSES = 10_000
# Roll, pitch and yaw about the fixed axes, for a request that leaves the axes of its Euler angles empty.
_DEFAULT_AXES = "sxyz"


def _read_rotation(request: Any, form_name: str) -> tuple[Any, Form]:
    """Return the numbers of the request's one rotation, and the form that they are in."""
    if form_name == "quaternion":
        q = request.quaternion
        return (q.x, q.y, q.z, q.w), QUATERNION
    if form_name == "matrix":
        return request.matrix.data.reshape(3, 3), MATRIX
    euler = request.euler
    return euler.angles, form_named("euler", euler.axes or _DEFAULT_AXES, euler.degrees)


def _to_quaternion(input_name: str, request: Any, response: Any) -> None:
    value, form = _read_rotation(request, input_name)
    q = response.quaternion
    q.x, q.y, q.z, q.w = convert(value, form, QUATERNION).tolist()


def _to_matrix(input_name: str, request: Any, response: Any) -> None:
    value, form = _read_rotation(request, input_name)
    response.matrix.data[:] = convert(value, form, MATRIX).ravel()


def _to_euler(input_name: str, request: Any, response: Any) -> None:
    value, form = _read_rotation(request, input_name)
    axes, degrees = request.axes or _DEFAULT_AXES, request.degrees
    angles = convert(value, form, form_named("euler", axes, degrees))
    euler = response.euler
    euler.angles[:] = angles
    euler.axes = axes
    euler.degrees = degrees
    middle_angle = float(angles[1])
    response.gimbal_lock = euler_code(axes, degrees).lock_distance(FLOATS, middle_angle) <= GIMBAL_LOCK


def _check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise KinematicsError(f"the request has {count} {what}, and the limit is {limit}; send it in parts")


def _continuous(quaternions: Array, form_name: str, axes: str, degrees: bool) -> Array:
    """Convert a sequence of quaternions (N, 4) to a form, without jumps of sign or of a whole turn between rows."""
    if form_name == "euler":
        return sequences.continuous_euler(quaternions, axes, degrees)
    if form_name == "axis_angle":
        return np.column_stack(sequences.continuous_axis_angle(quaternions))
    if form_name == "rotvec":
        return sequences.continuous_rotvec(quaternions)
    return sequences.continuous_quaternions(quaternions)


def _as_batch(numbers: Any, form: Form, form_name: str) -> Array:
    """Reshape a request's flat list of numbers into a batch (N, *form.shape)."""
    width = int(np.prod(form.shape))
    count, remainder = divmod(len(numbers), width)
    _check_size(count, MAX_ROTATIONS, "rotations")
    if remainder:
        raise KinematicsError(f"each {form_name} has {width} numbers, and {len(numbers)} is not a multiple of that")
    return np.asarray(numbers, dtype=float).reshape(count, *form.shape)


def _convert_rotations(request: Any, response: Any) -> None:
    input_name, output_name = request.input_form.lower(), request.output_form.lower()
    output_axes = request.output_axes or _DEFAULT_AXES
    input_form = form_named(input_name, request.input_axes or _DEFAULT_AXES, request.input_degrees)
    output_form = form_named(output_name, output_axes, request.output_degrees)
    if (request.input_degrees and input_name != "euler") or (request.output_degrees and output_name != "euler"):
        raise KinematicsError("degrees apply to Euler angles alone; the other forms are in radians")
    rotations = _as_batch(request.values, input_form, input_name)

    # A rotation has only one matrix, so a sequence of matrices is continuous as it is.
    if request.continuous and len(rotations) and output_form is not MATRIX:
        quaternions = convert(rotations, input_form, QUATERNION)
        result = _continuous(quaternions, output_name, output_axes, request.output_degrees)
    else:
        result = convert(rotations, input_form, output_form)
    response.width = int(np.prod(output_form.shape))
    # rclpy takes an `array.array` as it is, but checks a list number by number.
    response.values = array.array("d", result.tobytes())


def _interpolate(request: Any, response: Any) -> None:
    _check_size(len(request.keys), MAX_POSES, "keys")
    _check_size(len(request.times), MAX_POSES, "times")
    key_times = request.key_times or range(len(request.keys))
    method = request.method.lower() or "slerp"
    response.poses = pose_msg(interpolate_poses(pose_from_msg(request.keys), key_times, request.times, method))


ROTATION_SERVICES: Handlers = {
    "quaternion_to_matrix": (srv.QuaternionToMatrix, partial(_to_matrix, "quaternion")),
    "quaternion_to_euler": (srv.QuaternionToEuler, partial(_to_euler, "quaternion")),
    "matrix_to_quaternion": (srv.MatrixToQuaternion, partial(_to_quaternion, "matrix")),
    "matrix_to_euler": (srv.MatrixToEuler, partial(_to_euler, "matrix")),
    "euler_to_quaternion": (srv.EulerToQuaternion, partial(_to_quaternion, "euler")),
    "euler_to_matrix": (srv.EulerToMatrix, partial(_to_matrix, "euler")),
    "convert_rotations": (srv.ConvertRotations, _convert_rotations),
    "interpolate": (srv.Interpolate, _interpolate),
}
