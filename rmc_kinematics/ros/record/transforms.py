"""Keep the latest TF transforms, and look up the pose of one frame in another for a sample.

This stands in for tf2_ros, which has no wheel on PyPI, and which would interpolate between transforms.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError, unknown
from ...robot.joint import inverse
from ..messages import pose_from_msg
from .stillness import STILL_SECONDS, NotYet, Standstill

# This bounds the memory, against a publisher whose frames keep changing.
_MOST_FRAMES = 10_000
# Two stamps that differ by more than this are taken to be from different clocks, and so cannot be compared.
_LARGEST_LAG_SECONDS = 60.0


def seconds_of(header: Any) -> float:
    """Return a header's stamp in seconds."""
    return header.stamp.sec + 1e-9 * header.stamp.nanosec


class _ReceivedTransform(NamedTuple):
    """The latest transform of one child frame. `stamp` is its own, and the two times are by `time.monotonic`."""

    parent: str
    transform: Any
    stamp: float
    arrival_time: float
    # When this stamp came for the first time. A detector that has lost its marker may go on sending the old pose.
    first_arrival_time: float
    is_static: bool


def _require_measured_at_rest(frame: str, received: _ReceivedTransform, standstill: Standstill) -> None:
    """Raise `NotYet` if the frame's transform may have been measured before the standstill began."""
    start = standstill.start
    has_usable_stamps = standstill.has_running_clock and received.stamp != 0.0
    arrival_time = received.first_arrival_time if has_usable_stamps else received.arrival_time
    if arrival_time < start.arrival_time:
        raise NotYet(f"no transform of {frame} has come since the arm stopped; is the marker in view?")
    # A camera's pose comes late, so it may be from a picture that was taken while the arm still moved.
    # The standstill starts STILL_SECONDS before the latest joint state, which explains the number in the message.
    seconds_before_start = start.stamp - received.stamp
    if has_usable_stamps and 0.0 < seconds_before_start < _LARGEST_LAG_SECONDS:
        raise NotYet(
            f"the transform of {frame} is stamped more than {STILL_SECONDS:g} s before the joint states; "
            "does the camera lag, or its clock?"
        )


class LatestTransforms:
    """The TF tree as it was last heard. As in tf2, a slash at the start of a frame's name is ignored."""

    def __init__(self) -> None:
        self._by_child: dict[str, _ReceivedTransform] = {}

    def add(self, transforms: Iterable[Any], is_static: bool, now: float) -> None:
        """Store the `TransformStamped`s of one message."""
        for stamped in transforms:
            parent, child = stamped.header.frame_id.lstrip("/"), stamped.child_frame_id.lstrip("/")
            earlier = self._by_child.get(child)
            if earlier is None and len(self._by_child) >= _MOST_FRAMES:
                continue
            stamp = seconds_of(stamped.header)
            first_arrival_time = now
            if earlier and stamp and stamp == earlier.stamp:
                first_arrival_time = earlier.first_arrival_time
            self._by_child[child] = _ReceivedTransform(
                parent, stamped.transform, stamp, now, first_arrival_time, is_static
            )

    def pose(self, reference: str, frame: str, standstill: Standstill) -> Array:
        """Return reference_T_frame = inverse(ancestor_T_reference) @ ancestor_T_frame, by their common ancestor.

        Raise `NotYet` unless each transform on the way is static, or arrived during the standstill. Where the stamps
        can be compared, it must not be stamped before the standstill either.
        """
        above_reference = self._frames_up_to_root(reference.lstrip("/"))
        above_frame = self._frames_up_to_root(frame.lstrip("/"))
        ancestor = next((candidate for candidate in above_reference if candidate in above_frame), None)
        if ancestor is None:
            raise NotYet(f"TF does not join {reference} and {frame}")
        ancestor_T_reference = self._compose(above_reference[: above_reference.index(ancestor)], standstill)
        ancestor_T_frame = self._compose(above_frame[: above_frame.index(ancestor)], standstill)
        return inverse(ancestor_T_reference) @ ancestor_T_frame

    def _frames_up_to_root(self, frame: str) -> list[str]:
        """Return the frame, its parent, and so on up to a root, or until TF runs in a circle."""
        known = {*self._by_child, *(received.parent for received in self._by_child.values())}
        if frame not in known:
            raise NotYet(unknown("frame in TF", frame, sorted(known)))
        frames = [frame]
        while frames[-1] in self._by_child and self._by_child[frames[-1]].parent not in frames:
            frames.append(self._by_child[frames[-1]].parent)
        return frames

    def _compose(self, frames_upward: list[str], standstill: Standstill) -> Array:
        """Return the pose of the first of the frames in the parent of the last."""
        pose = np.eye(4)
        for frame in frames_upward:
            received = self._by_child[frame]
            if not received.is_static:
                _require_measured_at_rest(frame, received, standstill)
            try:
                pose = pose_from_msg(received.transform) @ pose
            except KinematicsError as error:
                raise NotYet(f"the transform of {frame} cannot be used: {error}") from None
        return pose
