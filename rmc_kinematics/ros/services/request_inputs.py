"""Resolve the frames that a service request names, and complete its joint values from the latest joint states."""

import math
from collections.abc import Sequence
from time import monotonic

import numpy as np

from ...compute.arrays import Array, as_finite
from ...errors import KinematicsError, listed, unknown
from ...robot.model import Robot, tree_of
from ..joint_states.tracker import JointTracker

# A reply's message lists at most this many joints by name.
MOST_JOINTS_LISTED = 8


def robot_frame(tracker: JointTracker, name: str, default: str) -> str:
    """Return the robot's own name of a frame that is named with or without the prefix. No name means `default`."""
    if not name:
        return default
    by_prefixed_name = {tracker.prefix + frame: frame for frame in tracker.robot.frames}
    if name in by_prefixed_name:
        return by_prefixed_name[name]
    if name in tracker.robot.frames:
        return name
    raise KinematicsError(unknown("frame", name, by_prefixed_name))


def driving_joints(robot: Robot, frame: str, relative_to: str | None = None) -> list[str]:
    """Return the independent joints that move `frame` relative to another frame, by default the base frame."""
    return tree_of(robot).driving_joints(frame, relative_to or robot.base_frame)


def requested_values(robot: Robot, names: Sequence[str], values: Sequence[float]) -> dict[str, float]:
    """Check a request's joint values, and return them by name. Values without names are for every joint, in order."""
    joint_names = robot.joint_names
    if len(values) and not names:
        names = joint_names
    if len(names) != len(values):
        raise KinematicsError(f"{len(values)} values were given for {len(names)} joints: {listed(names)}")
    if len(set(names)) != len(names):
        raise KinematicsError("joint_names has a name more than once")
    finite_values = as_finite(values, (), "joint value").tolist()
    for name in names:
        if name not in joint_names:
            raise KinematicsError(unknown("joint", name, joint_names))
    return dict(zip(names, finite_values))


class RequestJoints:
    """The joint values for one request: those that it gives, and the latest measured ones for the rest."""

    def __init__(self, tracker: JointTracker, names: Sequence[str], values: Sequence[float]) -> None:
        self._robot = tracker.robot
        self.measured = tracker.snapshot()
        self._requested = requested_values(tracker.robot, names, values)
        # A joint that is neither requested nor measured has NaN.
        self._values = dict(zip(tracker.joint_names, self.measured.positions)) | self._requested
        self._arrival_times = dict(zip(tracker.joint_names, self.measured.arrival_times))

    def unknown_among(self, names: Sequence[str]) -> list[str]:
        """Return those of these joints that are neither requested nor measured."""
        return [name for name in names if math.isnan(self._values[name])]

    def q(self, needed: Sequence[str]) -> Array:
        """Return the robot's joint vector (n,). The `needed` joints must be known. Any other unknown one is neutral."""
        if missing := self.unknown_among(needed):
            raise KinematicsError(f"no joint state has come for {listed(missing)}; give the values in the request")
        q = np.array([self._values[name] for name in self._robot.joint_names])
        return np.where(np.isnan(q), self._robot.neutral, q)

    def age_warning(self, used: Sequence[str], max_age: float) -> str:
        """Return a warning if a `used` joint's value was measured more than `max_age` seconds ago, or else "".

        A `max_age` of 0 is no limit.
        """
        if not max_age:
            return ""
        now = monotonic()
        ages = {name: now - self._arrival_times[name] for name in used if self._is_measured(name)}
        too_old = [name for name, age in ages.items() if age > max_age]
        if not too_old:
            return ""
        joints, oldest = listed(too_old, MOST_JOINTS_LISTED), max(ages.values())
        return f"the latest joint state for {joints} is {oldest:.1f} s old (max_joint_age is {max_age:g} s)"

    def _is_measured(self, name: str) -> bool:
        """Return whether the joint's value comes from a joint state, as opposed to the request or nowhere."""
        return name not in self._requested and not math.isnan(self._values[name])
