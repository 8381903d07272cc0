"""Writing one motion, sampled as quaternions (..., n, 4), in each form of rotation without jumps.

A plain conversion keeps its results in fixed ranges, so they jump where the motion leaves those. Here, of all the
values that describe a sample, the one nearest to the previous sample's is taken.

The motion must turn by less than half a turn from each sample to the next. The first sample comes out as the
plain conversion gives it, except for a part that it leaves free (the axis of no turn, or an angle at gimbal lock).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, split
from ..compute.formula import ARRAYS
from ..errors import KinematicsError
from .conversions import QUATERNION, convert, euler_from_quaternion
from .euler import GIMBAL_LOCK_ROUNDING, EulerCode, euler_code


def _running_sum(steps: Any) -> Any:
    """Return the sums (..., n, k) of the steps (..., n - 1, k) between samples. The sum at the first sample is 0."""
    return np.cumsum(np.insert(steps, 0, 0, axis=-2), axis=-2)


def _unwrap(angles: Array, full_turn: float) -> Array:
    """Remove jumps of whole turns from angles (..., n, k). The turns are counted, so that no rounding builds up."""
    return angles - full_turn * _running_sum(np.rint(np.diff(angles, axis=-2) / full_turn))


def _hold_last_valid(values: Array, is_valid: Any) -> Array:
    """Give each invalid sample of `values` (..., n, k) the last valid value before it, or else the first valid one."""
    last_valid = np.maximum.accumulate(np.where(is_valid, np.arange(is_valid.shape[-1]), -1), axis=-1)
    first_valid = np.argmax(is_valid, axis=-1)[..., None]
    source = np.where(last_valid < 0, first_valid, last_valid)
    return np.take_along_axis(values, source[..., None], axis=-2)


def _rounding_error(q: Array) -> Array:
    """Return how far (..., n) rounding alone can put each sample from a singularity, in radians.

    A sample that was computed from a large angle has that angle's rounding, so the bound grows with the path's length.
    """
    path_length = _running_sum(np.linalg.norm(np.diff(q, axis=-2), axis=-1, keepdims=True))
    return GIMBAL_LOCK_ROUNDING * (2.0 + 0.5 * path_length[..., 0])


def align_signs(vectors: Array) -> Array:
    """Negate some of the vectors (..., n, k), so that none has a negative dot product with the one before it."""
    is_flip = np.sum(vectors[..., 1:, :] * vectors[..., :-1, :], axis=-1, keepdims=True) < 0.0
    follows_odd_flips = _running_sum(is_flip) % 2 == 1
    return np.where(follows_odd_flips, -vectors, vectors) + 0.0


def continuous_quaternions(quaternions: ArrayLike) -> Array:
    """Return unit quaternions (..., n, 4) of the same rotations, with no flips between q and -q."""
    unit = convert(quaternions, QUATERNION, QUATERNION)
    if unit.ndim < 2 or unit.shape[-2] == 0:
        raise KinematicsError(f"a sequence of quaternions must have shape (..., n, 4) with n > 0, not {unit.shape}")
    return align_signs(unit)


def _hold_through_gimbal_lock(angles: Array, is_locked: Any, code: EulerCode) -> None:
    """Where Euler angles (..., n, 3) are locked, give the left angle its last value from outside the lock, in place.

    At the lock the outer axes coincide. If they point the same way, only left + right matters, and otherwise only
    left - right. The right angle changes so that this stays the same. `EulerCode` says which angle is the left one.
    """
    left, right = (2, 0) if code.has_fixed_axes else (0, 2)
    middle = angles[..., 1]
    # The axes point the same way at a middle angle of 0 for proper angles, and of parity * pi/2 for Tait-Bryan angles.
    point_same_way = middle < 0.5 * code.half_turn if code.is_proper else code.parity * middle > 0.0
    shift = _hold_last_valid(angles, ~is_locked)[..., left] - angles[..., left]
    angles[..., left] += shift
    angles[..., right] -= np.where(point_same_way, shift, -shift)


def _squared_steps(before: Array, after: Array, full_turn: float) -> Array:
    """Return the squared distances (..., n - 1, 1) from each sample of `before` to the next one of `after`.

    Whole turns do not count.
    """
    steps = after[..., 1:, :] - before[..., :-1, :]
    return np.sum((steps - full_turn * np.rint(steps / full_turn)) ** 2, axis=-1, keepdims=True)


def continuous_euler(quaternions: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return Euler angles (..., n, 3) that run on past their usual ranges.

    At gimbal lock the free angle keeps its last value.
    """
    code = euler_code(axes, degrees)
    full_turn = 2.0 * code.half_turn
    q = continuous_quaternions(quaternions)
    angles = euler_from_quaternion(q, axes, degrees)
    is_locked = code.lock_distance(ARRAYS, angles[..., 1]) <= _rounding_error(q)
    _hold_through_gimbal_lock(angles, is_locked, code)

    # Each rotation has two sets of angles. The motion switches sets wherever the other one is the smaller step.
    other = code.other_solution(angles)
    is_switch = _squared_steps(angles, other, full_turn) < _squared_steps(angles, angles, full_turn)
    follows_odd_switches = _running_sum(is_switch) % 2 == 1
    return _unwrap(np.where(follows_odd_switches, other, angles), full_turn)


def continuous_axis_angle(quaternions: ArrayLike) -> tuple[Array, Array]:
    """Return axes (..., n, 3) that never flip, and angles (..., n) that run on past pi and below 0.

    For q = (v, w), the axis u is v / |v| or its negative, and the angle is 2 atan2(u . v, w) plus whole turns. Where
    there is no rotation, the axis keeps its last value.
    """
    q = continuous_quaternions(quaternions)
    v, w = q[..., :3], q[..., 3:]
    length = ARRAYS.length(*split(v))[..., None]
    has_axis = length > _rounding_error(q)[..., None]
    divisor = np.where(has_axis, length, 1.0)
    axis = np.where(has_axis, v / divisor, [1.0, 0.0, 0.0])
    axis = align_signs(_hold_last_valid(axis, has_axis[..., 0]))
    half_angle = np.arctan2(np.sum(axis * v, axis=-1, keepdims=True), w)
    return axis, 2.0 * _unwrap(half_angle, math.tau)[..., 0]


def continuous_rotvec(quaternions: ArrayLike) -> Array:
    """Return rotation vectors (..., n, 3) that grow past a length of pi."""
    axis, angle = continuous_axis_angle(quaternions)
    return axis * angle[..., None]
