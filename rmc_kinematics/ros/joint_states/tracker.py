"""Check the values of each joint state against a robot, and keep the latest value of each joint.

The node publishes the checked values as TF. The services, the diagnostics and the markers read the latest ones.
Positions are in radians or metres, and times of arrival are seconds of `time.monotonic`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import listed
from ...robot.model import Robot, tree_of, without_mimics
from ..log import ThrottledLog
from ..topics import NO_STAMP, Stamp
from .decoding import MAX_LAYOUTS, BadMessage, DecodedJointState
from .mapping import MAX_MAGNITUDE, JointMapping, JointValueTuple

# These bound the cache of mappings, against a publisher whose names keep changing or are huge.
_MAX_CACHED_MAPPINGS = MAX_LAYOUTS  # one for each layout that the decoder keeps
_MAX_NAMES_IN_ALL_MAPPINGS = 20_000
_MAX_CHARACTERS_IN_ONE_MAPPING = 400_000


class JointSnapshot(NamedTuple):
    """The latest values of all moving joints, by their indices, and the stamp of the latest message.

    A position or a velocity that is not known is NaN. A joint that was never heard of has the arrival time -inf.
    """

    positions: list[float]
    velocities: list[float]
    arrival_times: list[float]
    stamp: Stamp


class CheckedValues(NamedTuple):
    """The indices of the joints that one message has usable values for, and those values.

    The message `is_clean` if there was nothing to leave out or to warn of.
    """

    mapping: JointMapping
    joints: tuple[int, ...]
    values: JointValueTuple
    is_clean: bool


@dataclass(slots=True)
class MessageStreak:
    """Consecutive messages that name the same joints, such as all those of a single driver.

    Each of them overwrites the last, so the state of all joints is the snapshot from `before` the streak with the
    `latest` message on top. It is put together only on demand, which saves that work for each message.

    `JointTracker.update` replaces the whole object, and `node/shortcut.py` replaces only `latest`. Either is one
    assignment, so the services' thread can read it without a lock.
    """

    mapping: JointMapping
    before: JointSnapshot
    # The message's stamp, positions, velocities and time of arrival. A plain tuple is the quickest to build.
    latest: tuple[Stamp, Sequence[float], Sequence[float], float]
    # Whether the latest message was clean, as in `CheckedValues`.
    is_clean: bool

    def snapshot(self) -> JointSnapshot:
        mapping, before = self.mapping, self.before
        stamp, positions, velocities, arrival_time = self.latest
        snapshot = JointSnapshot(before.positions.copy(), before.velocities.copy(), before.arrival_times.copy(), stamp)
        has_velocities = len(velocities) == len(mapping.names)
        for joint, source, value in zip(mapping.joints, mapping.sources, mapping.joint_values(positions)):
            snapshot.positions[joint] = value if abs(value) <= MAX_MAGNITUDE else math.nan
            if has_velocities:
                snapshot.velocities[joint] = velocities[source.index_in_message] * source.multiplier
            else:
                snapshot.velocities[joint] = math.nan
            snapshot.arrival_times[joint] = arrival_time
        return snapshot


class JointTracker:
    """Tracks the joints of one robot, whose frames have `prefix` before their names in TF.

    A mimic joint follows its formula, unless the same message has a value of its own for it. So the tracker keeps a
    value for every moving joint, and `robot_without_mimics` takes those as its q. Throughout the node, a joint is known
    by its index in that robot's `joint_names`.
    """

    def __init__(self, robot: Robot, prefix: str, log: ThrottledLog) -> None:
        self.robot = robot
        self.robot_without_mimics = without_mimics(robot)
        self.prefix = prefix
        self.joint_names = self.robot_without_mimics.joint_names
        self._log = log
        self._tree = tree_of(robot)
        self._index_of = {name: index for index, name in enumerate(self.joint_names)}
        # The joints of `robot`'s own q, which leaves out the mimic joints.
        self.independent_joints = [self._index_of[name] for name in robot.joint_names]
        self.tip_joints = self.joints_between(robot.base_frame, robot.tip)
        self.mappings: dict[tuple[str, ...], JointMapping] = {}
        # The joints that have been past a limit since the diagnostics last emptied this set.
        self.joints_past_limits: set[int] = set()

        count = len(self.joint_names)
        nothing_known = JointSnapshot([math.nan] * count, [math.nan] * count, [-math.inf] * count, NO_STAMP)
        no_message = NO_STAMP, (), (), 0.0
        self.streak = MessageStreak(self._mapping_for(()), nothing_known, latest=no_message, is_clean=False)

    def snapshot(self) -> JointSnapshot:
        """Return the latest values of all joints. Any thread may call this."""
        return self.streak.snapshot()

    def joints_between(self, start: str, end: str) -> list[int]:
        """Return the indices of the moving joints on the chain between two frames."""
        up, down = self._tree.path(start, end)
        return [self._index_of[joint.name] for joint in up + down if joint.moves]

    def update(self, message: DecodedJointState, now: float) -> CheckedValues:
        """Check a message, and record it if it names a joint of this robot. Raise `BadMessage` if it is unusable."""
        streak = self.streak
        # Messages of one layout share one tuple of names, so `is` usually spares the look-up.
        mapping = streak.mapping if streak.mapping.names is message.names else self._mapping_for(message.names)
        if mapping.repeated:
            names = listed(mapping.repeated)
            self._log.warn("repeated", f"a joint state names {names} more than once; these were skipped")
        if not mapping.joints:
            return CheckedValues(mapping, (), (), False)
        if len(message.positions) != len(mapping.names):
            raise _wrong_number_of_positions(message)
        velocities_fit = len(message.velocities) in (0, len(mapping.names))
        if not velocities_fit:
            counts = f"{len(mapping.names)} names but {len(message.velocities)} velocities"
            self._log.warn("velocities", f"a joint state has {counts}")

        joints, values = mapping.joints, mapping.joint_values(message.positions)
        within_limits = mapping.within_limits(values)
        if not within_limits:
            joints, values = self._keep_finite_values(mapping, values)
        is_clean = within_limits and velocities_fit and not mapping.repeated
        if mapping is streak.mapping:
            before = streak.before
        else:  # A new streak begins, on top of all that is known so far.
            before = streak.snapshot()
        latest = message.stamp, message.positions, message.velocities, now
        self.streak = MessageStreak(mapping, before, latest, is_clean)
        return CheckedValues(mapping, joints, values, is_clean)

    def _mapping_for(self, names: tuple[str, ...]) -> JointMapping:
        if mapping := self.mappings.get(names):
            return mapping
        mapping = JointMapping(names, self._tree, self._index_of, self.tip_joints)
        cached_names = sum(map(len, self.mappings))
        if len(self.mappings) >= _MAX_CACHED_MAPPINGS or cached_names > _MAX_NAMES_IN_ALL_MAPPINGS:
            self.mappings.clear()
        characters = sum(map(len, names))
        if characters <= _MAX_CHARACTERS_IN_ONE_MAPPING:
            self.mappings[names] = mapping
        return mapping

    def _keep_finite_values(
        self, mapping: JointMapping, values: JointValueTuple
    ) -> tuple[tuple[int, ...], JointValueTuple]:
        """Return the joints whose values are finite, and those values. Warn of the others, and of any past a limit.

        A joint that is left out does not keep its last good value: `snapshot` gives NaN for it.
        """
        finite = {}
        for joint, value, (lower, upper) in zip(mapping.joints, values, mapping.bounds):
            if abs(value) <= MAX_MAGNITUDE:
                finite[joint] = value
                if not lower <= value <= upper:
                    self._report_past_limit(joint, value)
        if skipped := [self.joint_names[joint] for joint in mapping.joints if joint not in finite]:
            self._log.warn("not finite", f"a joint state has NaN or infinity for {listed(skipped)}; these were skipped")
        return tuple(finite), tuple(finite.values())

    def _report_past_limit(self, joint: int, value: float) -> None:
        if joint in self.joints_past_limits:
            return
        self.joints_past_limits.add(joint)
        name = self.joint_names[joint]
        lower, upper = self._tree.by_name[name].limits
        message = f"{name} is at {value:.6g}, past its limits [{lower:.6g}, {upper:.6g}]; published as measured"
        self._log.warn(f"limit {name}", message)

    def positions_for_tip(self) -> Sequence[float] | None:
        """Return the positions of all joints for FK of the tip, or None while a joint on its chain is not known."""
        streak = self.streak
        # For speed, no snapshot is made if the latest message has a good value for every joint.
        if streak.is_clean and len(streak.mapping.joints) == len(self.joint_names):
            _, positions, _, _ = streak.latest
            return positions if streak.mapping.is_identity else streak.mapping.joint_values(positions)
        return values_if_known(streak.snapshot().positions, self.tip_joints)


def _wrong_number_of_positions(message: DecodedJointState) -> BadMessage:
    if not message.positions:
        return BadMessage("no positions", f"it has {len(message.names)} names but no positions")
    return BadMessage("positions", f"it has {len(message.names)} names but {len(message.positions)} positions")


def values_if_known(values: list[float], needed_joints: list[int]) -> list[float] | None:
    """Return `values` with 0 for each unknown one, or None if the value of a needed joint is unknown."""
    if not all(abs(values[joint]) <= MAX_MAGNITUDE for joint in needed_joints):
        return None
    return [value if abs(value) <= MAX_MAGNITUDE else 0.0 for value in values]
