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
        self._tracker = tracker
        self._robot = tracker.robot
        self._tree = tree_of(tracker.robot)
        self.measured = tracker.snapshot()
        self._requested = requested_values(tracker.robot, names, values)
        # A joint that is neither requested nor measured has NaN.
        self._values = dict(zip(tracker.names, self.measured.positions)) | self._requested

    def unknown_between(self, start: str, end: str) -> list[str]:
        """Return the independent joints that move one frame relative to the other, and that have no value."""
        needed = self._tree.driving_joints(end, relative_to=start)
        return [name for name in needed if math.isnan(self._values[name])]

    def q(self, start: str, end: str) -> Array:
        """Return the robot's joint vector (n,). The joints between the two frames must have values.

        Any other joint that has no value is at its neutral position.
        """
        if missing := self.unknown_between(start, end):
            raise KinematicsError(f"no joint state has come for {listed(missing)}; give the values in the request")
        q = np.array([self._values[name] for name in self._robot.joint_names])
        return np.where(np.isnan(q), self._robot.neutral, q)

    def age_warning(self, start: str, ends: Sequence[str], max_age: float) -> str:
        """Return a warning if a measured value between `start` and any of `ends` is older than `max_age`, or else "".

        A `max_age` of 0 is no limit.
        """
        ages = self._ages_of_measured_values(start, ends)
        too_old = [name for name, age in ages.items() if age > max_age]
        if not (max_age and too_old):
            return ""
        joints, oldest = listed(too_old, MOST_JOINTS_LISTED), max(ages.values())
        return f"the latest joint state for {joints} is {oldest:.1f} s old (max_joint_age is {max_age:g} s)"

    def _ages_of_measured_values(self, start: str, ends: Sequence[str]) -> dict[str, float]:
        """Return the seconds since each measured value arrived, for the joints on these chains that rely on one."""
        ages, now = {}, monotonic()
        for end in ends:
            for number in self._tracker.joints_between(start, end):
                name = self._tracker.names[number]
                is_requested = self._tree.drive[name].joint in self._requested  # itself, or the joint that it mimics
                if not is_requested and not math.isnan(self.measured.positions[number]):
                    ages[name] = now - self.measured.arrival_times[number]
        return ages
