"""Convert geometry_msgs' Quaternion, Pose and Transform to arrays and back. This is public, for your own nodes.

Each function takes one value or a batch. A batch of messages is a list, which may be nested. Rotations are checked as
everywhere else in the library.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, Quaternion, Transform, Vector3
from numpy.typing import ArrayLike

from ..compute.arrays import Array
from ..errors import KinematicsError
from ..spatial.conversions import quaternion_from_matrix
from ..spatial.poses import make_pose, split_pose
from ..spatial.quaternions import quaternion_normalize

__all__ = ["pose_from_msg", "pose_msg", "quaternion_from_msg", "quaternion_msg", "transform_msg"]

# A pose or a transform is x, y, z, qx, qy, qz, qw.
NUMBERS_IN_A_POSE = 7


def _array_of_messages(message: Any, read: Callable[[Any], tuple[float, ...]], width: int, wanted: str) -> Array:
    """Return an array (..., width) of what `read` takes from each message. `wanted` names their type for an error."""

    def nested(item: Any) -> Any:
        return [nested(inner) for inner in item] if isinstance(item, list | tuple) else read(item)

    try:
        numbers = np.array(nested(message), dtype=float)
    except (AttributeError, ValueError):
        raise KinematicsError(f"expected a {wanted}, or a list of them, not {type(message).__name__}") from None
    if not numbers.size:
        return numbers.reshape(numbers.shape + (width,))  # An empty list has no message to give it its last axis.
    return numbers


def _messages_of_array(numbers: Array, build: Callable[..., Any]) -> Any:
    """Build a message from each row of `numbers` (..., width), in lists that nest as the batch's axes do."""
    if numbers.ndim == 1:
        return build(*numbers.tolist())
    return [_messages_of_array(row, build) for row in numbers]


def _read_quaternion(q: Any) -> tuple[float, ...]:
    return q.x, q.y, q.z, q.w


def _read_pose(message: Any) -> tuple[float, ...]:
    if hasattr(message, "position"):
        p, q = message.position, message.orientation
    else:
        p, q = message.translation, message.rotation
    return p.x, p.y, p.z, q.x, q.y, q.z, q.w


def _position_and_quaternion(pose: ArrayLike) -> Array:
    """Turn matrices (..., 4, 4) into rows (..., 7)."""
    position, rotation = split_pose(pose)
    return np.concatenate([position, quaternion_from_matrix(rotation)], axis=-1)


# The three `build_` functions check nothing. They are for numbers that we have computed ourselves.
def build_quaternion(x: float, y: float, z: float, w: float) -> Quaternion:
    return Quaternion(x=x, y=y, z=z, w=w)


def build_pose(x: float, y: float, z: float, *q: float) -> Pose:
    return Pose(position=Point(x=x, y=y, z=z), orientation=build_quaternion(*q))


def build_transform(x: float, y: float, z: float, *q: float) -> Transform:
    return Transform(translation=Vector3(x=x, y=y, z=z), rotation=build_quaternion(*q))


def quaternion_from_msg(message: Any) -> Array:
    """Return the unit quaternion x, y, z, w of a `Quaternion`."""
    return quaternion_normalize(_array_of_messages(message, _read_quaternion, 4, "Quaternion"))


def quaternion_msg(quaternion: ArrayLike) -> Any:
    """Return the `Quaternion` of x, y, z, w, normalised."""
    return _messages_of_array(quaternion_normalize(quaternion), build_quaternion)


def pose_from_msg(message: Any) -> Array:
    """Return the 4x4 matrix of a `Pose` or a `Transform`."""
    numbers = _array_of_messages(message, _read_pose, NUMBERS_IN_A_POSE, "Pose or Transform")
    return make_pose(numbers[..., :3], quaternion=numbers[..., 3:])


def pose_msg(pose: ArrayLike) -> Any:
    """Return the `Pose` of a 4x4 matrix."""
    return _messages_of_array(_position_and_quaternion(pose), build_pose)


def transform_msg(pose: ArrayLike) -> Any:
    """Return the `Transform` of a 4x4 matrix."""
    return _messages_of_array(_position_and_quaternion(pose), build_transform)
