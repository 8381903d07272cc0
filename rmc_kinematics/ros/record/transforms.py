"""The latest transforms, and the pose of one frame in another. tf2_ros has no wheel, and would interpolate."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError, unknown
from ...robot.joint import inverse
from ..messages import pose_from_msg
from .stillness import NotYet, Rest

_MOST_FRAMES = 10_000
# Stamps that differ by more seconds than this are of different clocks, and cannot be compared.
_SAME_CLOCK = 60.0


def seconds_of(header: Any) -> float:
    return header.stamp.sec + 1e-9 * header.stamp.nanosec


class _Edge(NamedTuple):
    """`new_at` is when its stamp last changed. A detector that has lost its marker may go on sending the old pose."""

    parent: str
    transform: Any
    stamp: float
    heard_at: float
    new_at: float
    is_static: bool


def _is_out_of_date(edge: _Edge, rest: Rest) -> bool:
    if edge.is_static:
        return False
    if not (rest.has_running_clock and edge.stamp):
        return edge.heard_at < rest.since.heard_at
    # A camera's pose comes late, so it may be of a picture that was taken while the arm still moved.
    is_stamped_before = 0.0 < rest.since.stamp - edge.stamp < _SAME_CLOCK
    return is_stamped_before or edge.new_at < rest.since.heard_at


class LatestTransforms:
    def __init__(self) -> None:
        self._by_child: dict[str, _Edge] = {}

    def add(self, transforms: Iterable[Any], is_static: bool, now: float) -> None:
        for stamped in transforms:
            child, stamp = stamped.child_frame_id.lstrip("/"), seconds_of(stamped.header)
            earlier = self._by_child.get(child)
            if earlier or len(self._by_child) < _MOST_FRAMES:
                new_at = earlier.new_at if earlier and stamp and earlier.stamp == stamp else now
                self._by_child[child] = _Edge(
                    stamped.header.frame_id.lstrip("/"), stamped.transform, stamp, now, new_at, is_static
                )

    def _lineage(self, frame: str) -> list[str]:
        """The frame, its parent, and so on up to a root, or until TF runs in a circle."""
        known = {*self._by_child, *(edge.parent for edge in self._by_child.values())}
        if frame not in known:
            raise NotYet(unknown("frame in TF", frame, sorted(known)))
        frames = [frame]
        while frames[-1] in self._by_child and self._by_child[frames[-1]].parent not in frames:
            frames.append(self._by_child[frames[-1]].parent)
        return frames

    def _pose_in_ancestor(self, frames_below: list[str], rest: Rest) -> Array:
        pose = np.eye(4)
        for frame in frames_below:
            edge = self._by_child[frame]
            if _is_out_of_date(edge, rest):
                raise NotYet(f"no transform of {frame} has come since the arm stopped; is the marker in view?")
            try:
                pose = pose_from_msg(edge.transform) @ pose
            except KinematicsError as error:
                raise NotYet(f"the transform of {frame} cannot be used: {error}") from None
        return pose

    def pose(self, parent: str, child: str, rest: Rest) -> Array:
        """parent_T_child. Raises `NotYet` unless each transform on the way is static, or from during the `rest`."""
        up, down = self._lineage(parent.lstrip("/")), self._lineage(child.lstrip("/"))
        ancestor = next((frame for frame in up if frame in down), None)
        if ancestor is None:
            raise NotYet(f"TF does not join {parent} and {child}")
        ancestor_T_parent = self._pose_in_ancestor(up[: up.index(ancestor)], rest)
        return inverse(ancestor_T_parent) @ self._pose_in_ancestor(down[: down.index(ancestor)], rest)
