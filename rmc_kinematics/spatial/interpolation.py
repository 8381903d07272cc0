"""Interpolation of orientations and poses between keys, by slerp and by squad.

In a segment from the key q0 to the key q1, with h running from 0 to 1:

    slerp(q0, q1, h) = q0 exp(h log(q0^-1 q1))
    squad(h)         = slerp(slerp(q0, q1, h), slerp(s0, s1, h), 2 h (1 - h))

s0 and s1 are control points near q0 and q1, placed so that the velocity is continuous at the keys. Positions follow the
same two equations with straight lines in place of slerp, which gives a line and a cubic.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_array, as_finite, common_batch, require
from ..errors import KinematicsError, unknown
from .conversions import quaternion_from_matrix
from .poses import make_pose, make_pose_2d, split_pose, split_pose_2d
from .quaternions import (
    quaternion_conjugate,
    quaternion_dot,
    quaternion_exp,
    quaternion_log,
    quaternion_multiply,
    quaternion_normalize,
)
from .sequences import align_signs

METHODS = ("slerp", "squad")
# Sums of the segments' durations must stay finite.
_MAX_TIME_SPAN = 1e300


def _relative_log(start: Array, end: Array) -> Array:
    """Return log(start^-1 end) for unit quaternions. Its scalar part, which is 0 but for rounding, is set to 0."""
    return quaternion_log(quaternion_multiply(quaternion_conjugate(start), end)) * [1.0, 1.0, 1.0, 0.0]


def _times_exp(start: Array, logarithm: Array) -> Array:
    """Return start exp(logarithm). This undoes `_relative_log`."""
    return quaternion_multiply(start, quaternion_exp(logarithm))


def _slerp_as_signed(start: Array, end: Array, fraction: Array) -> Array:
    """Return slerp without a choice of the short arc. In squad, a change of arc inside a segment would be a jump."""
    return _times_exp(start, fraction * _relative_log(start, end))


def slerp(q0: ArrayLike, q1: ArrayLike, t: ArrayLike) -> Array:
    """Return q0 (q0^-1 q1)^t, which follows the short arc from q0 to q1 at constant speed.

    At t = 0 it is q0 with its own sign. A `t` outside [0, 1] extrapolates.
    """
    start, end, fraction = quaternion_normalize(q0), quaternion_normalize(q1), as_finite(t, (), "t")
    common_batch(start.shape[:-1], end.shape[:-1], fraction.shape)
    nearer_end = np.where(quaternion_dot(start, end)[..., None] < 0.0, -end, end)
    return _slerp_as_signed(start, nearer_end, fraction[..., None])


def _check_times(keys: Array, key_times: Array, sample_times: Array) -> None:
    if keys.ndim < 2 or keys.shape[-2] < 2:
        raise KinematicsError("interpolation needs at least two keys")
    if key_times.shape != (keys.shape[-2],):
        raise KinematicsError(f"{keys.shape[-2]} keys need as many key times, not shape {key_times.shape}")
    is_increasing = np.insert(key_times[1:] > key_times[:-1], 0, True)
    require(is_increasing, "key time", "is not later than the one before it")
    first, last = float(key_times[0]), float(key_times[-1])
    require(last - first < _MAX_TIME_SPAN, "the span of the key times", "is too large")
    is_inside = (sample_times >= first) & (sample_times <= last)
    require(is_inside, "time", f"lies outside the key times, {first!r} to {last!r}")


class _Segments:
    """The segment between two keys in which each sample time falls. `keys` has the shape (..., n, k).

    `fraction` is h, how far each sample is through its segment.
    """

    def __init__(self, keys: Array, key_times: ArrayLike, t: ArrayLike) -> None:
        times, sample_times = as_finite(key_times, (), "key time"), as_finite(t, (), "time")
        _check_times(keys, times, sample_times)
        self._durations = np.diff(times)[:, None]
        # A sample at the last key belongs to the last segment.
        self._index = np.minimum(np.searchsorted(times, sample_times, side="right"), len(times) - 1) - 1
        self.fraction = (sample_times - times[self._index])[..., None] / self._durations[self._index]

    def at_start(self, values: Array) -> Any:
        """Return for each sample the value of the key that starts its segment, or of the segment itself."""
        return np.take(values, self._index, axis=-2)

    def at_end(self, values: Array) -> Any:
        """Return for each sample the value of the key that ends its segment."""
        return np.take(values, self._index + 1, axis=-2)

    def control_offsets(self, steps: Array) -> tuple[Array, Array]:
        """Return for each sample the offsets of its segment's control points s0 and s1 from the keys q0 and q1.

        `steps` (..., n - 1, k) lead from each key to the next. The velocity v at a key is the sum of the two steps
        beside it, divided by the sum of their durations. Beyond each end, the motion rests for one more duration.

        By h, the curve's derivative is step + 2 offset0 at h = 0, and step - 2 offset1 at h = 1. These must equal
        v0 duration and v1 duration, so

            offset0 = (v0 duration - step) / 2          offset1 = (step - v1 duration) / 2
        """
        rest = np.zeros_like(steps[..., :1, :])
        two_steps = np.concatenate([rest, steps], axis=-2) + np.concatenate([steps, rest], axis=-2)
        padded_durations = np.pad(self._durations, ((1, 1), (0, 0)), mode="edge")
        two_durations = padded_durations[:-1] + padded_durations[1:]
        start_tangents = two_steps[..., :-1, :] * (self._durations / two_durations[:-1])
        end_tangents = two_steps[..., 1:, :] * (self._durations / two_durations[1:])
        return self.at_start(0.5 * (start_tangents - steps)), self.at_start(0.5 * (steps - end_tangents))


def _interpolate_orientations(unit_quaternions: Array, segments: _Segments, method: str) -> Array:
    keys, h = align_signs(unit_quaternions), segments.fraction
    q0, q1 = segments.at_start(keys), segments.at_end(keys)
    on_arc = _slerp_as_signed(q0, q1, h)
    if method == "slerp":
        return on_arc
    offset0, offset1 = segments.control_offsets(_relative_log(keys[..., :-1, :], keys[..., 1:, :]))
    s0, s1 = _times_exp(q0, offset0), _times_exp(q1, offset1)
    return _slerp_as_signed(on_arc, _slerp_as_signed(s0, s1, h), 2.0 * h * (1.0 - h))


def _interpolate_positions(keys: Array, segments: _Segments, method: str) -> Array:
    h = segments.fraction
    on_line = (1.0 - h) * segments.at_start(keys) + h * segments.at_end(keys)
    if method == "slerp":
        return on_line
    offset0, offset1 = segments.control_offsets(np.diff(keys, axis=-2))
    return on_line + 2.0 * h * (1.0 - h) * ((1.0 - h) * offset0 + h * offset1)


def squad(keys: ArrayLike, key_times: ArrayLike, t: ArrayLike) -> Array:
    """Return a curve through the quaternions `keys` (..., n, 4) with continuous angular velocity, sampled at `t`.

    `key_times` (n,) must increase, and `t` must lie between the first and the last.
    """
    unit = quaternion_normalize(keys)
    return _interpolate_orientations(unit, _Segments(unit, key_times, t), "squad")


def interpolate_poses(keys: ArrayLike, key_times: ArrayLike, t: ArrayLike, method: str = "slerp") -> Array:
    """Return poses between the poses `keys`, which are (..., n, 4, 4), or (..., n, 3, 3) in the plane.

    With `slerp` the origin moves on straight lines. With `squad` it follows the matching cubic, so that linear
    and angular velocity are both continuous.
    """
    if method not in METHODS:
        raise KinematicsError(unknown("method", method, METHODS))
    poses = as_array(keys, (), "key poses")
    if poses.shape[-2:] == (3, 3):
        position, angle = split_pose_2d(poses)
        segments = _Segments(position, key_times, t)
        x_y_angle = np.concatenate([position, np.unwrap(angle)[..., None]], axis=-1)
        path = _interpolate_positions(x_y_angle, segments, method)
        return make_pose_2d(path[..., :2], path[..., 2])
    position, rotation = split_pose(poses)
    segments = _Segments(position, key_times, t)
    quaternion = _interpolate_orientations(quaternion_from_matrix(rotation), segments, method)
    return make_pose(_interpolate_positions(position, segments, method), quaternion=quaternion)
