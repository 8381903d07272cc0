"""Check the options of `Robot.cartesian_path` that say how a path is timed and blended, and fill in their defaults."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from ...compute.arrays import Array, as_array
from ...errors import KinematicsError, listed, quoted
from ..joint_values import JointValues, check_joint_name
from ..tree import Tree

# A duration in seconds outside this range is refused as a mistake, and so is a blend of more metres than this.
SHORTEST_DURATION, LONGEST_DURATION = 0.001, 3600.0
_GREATEST_BLEND = 1000.0
# Unless told otherwise, a joint may reach its top speed in this many seconds.
SECONDS_TO_TOP_SPEED = 0.5
# No real limit lies outside this range, and within it the timing's squares and products stay finite.
_LEAST_LIMIT, _GREATEST_LIMIT = 1e-9, 1e9


@dataclass(frozen=True, eq=False)
class PathRequest:
    """The checked options of a timed motion.

    The two limits are (n,), and infinite where there is none. `duration` is in seconds, or None for a motion as quick
    as they allow. `blend` is how far in metres the tool may leave the lines. The result has at most `most_points`.
    """

    duration: float | None
    max_velocity: Array
    max_acceleration: Array
    blend: float
    most_points: int = 100_000

    def for_joints(self, pick: Callable[[Array], Array]) -> "PathRequest":
        """Return the request with only the limits that `pick` takes from an array (n,)."""
        return replace(self, max_velocity=pick(self.max_velocity), max_acceleration=pick(self.max_acceleration))


def _speed_limits(tree: Tree) -> Array:
    """Return the top speeds (n,). A mimic joint limits its source too, to its own top speed over |multiplier|."""
    limits = {joint.name: joint.velocity for joint in tree.independent}
    for name, drive in tree.drive.items():
        if drive.multiplier:
            limits[drive.joint] = min(limits[drive.joint], tree.by_name[name].velocity / abs(drive.multiplier))
    return np.array(list(limits.values()), float)


def _read_limits(tree: Tree, given: JointValues | None, defaults: Array, what: str) -> Array:
    """Return limits (n,) from one number, one for each joint, or a mapping in which other joints keep their default."""
    names = [joint.name for joint in tree.independent]
    if isinstance(given, Mapping):
        for name in given:
            check_joint_name(name, tree)
        values: Any = [given.get(name, default) for name, default in zip(names, defaults.tolist())]
        limits = as_array(values, (), what)
    else:
        limits = as_array(defaults if given is None else given, (), what)
    if limits.shape not in ((), (len(names),)):
        raise KinematicsError(f"{what} must be one number, or one for each of {listed(names)}")
    if not np.all(limits >= _LEAST_LIMIT):
        raise KinematicsError(f"{what} must be more than 0 (at least {_LEAST_LIMIT:g}), not {quoted(limits.tolist())}")
    return np.broadcast_to(np.where(limits > _GREATEST_LIMIT, math.inf, limits), len(names))


def _is_number_in(value: object, lowest: float, highest: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and lowest <= float(value) <= highest


def read_request(
    tree: Tree,
    duration: float | None,
    max_velocity: JointValues | None,
    max_acceleration: JointValues | None,
    blend: float,
) -> PathRequest:
    """Check a caller's options, which are those of `Robot.cartesian_path`."""
    if duration is not None and not _is_number_in(duration, SHORTEST_DURATION, LONGEST_DURATION):
        allowed = f"from {SHORTEST_DURATION:g} to {LONGEST_DURATION:g} seconds"
        raise KinematicsError(f"the duration must be {allowed}, not {quoted(duration)}")
    if not _is_number_in(blend, 0.0, _GREATEST_BLEND):
        raise KinematicsError(f"blend must be a length in metres, from 0 to {_GREATEST_BLEND:g}, not {quoted(blend)}")
    velocity = _read_limits(tree, max_velocity, _speed_limits(tree), "max_velocity")
    acceleration = _read_limits(tree, max_acceleration, velocity / SECONDS_TO_TOP_SPEED, "max_acceleration")
    return PathRequest(None if duration is None else float(duration), velocity, acceleration, float(blend))
