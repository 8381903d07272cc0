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

# These bound the cache of mappings, against a publisher whose names keep changing or are huge. The first counts the
# names of all cached mappings, and the second the characters in the names of one.
_MAX_CACHED_NAMES = 20_000
_MAX_CHARACTERS_TO_CACHE = 400_000


class JointSnapshot(NamedTuple):
    """The latest values of all moving joints, by their numbers, and the stamp of the latest message.

    A position or a velocity that is not known is NaN. A joint that was never heard of has the arrival time -inf.
    """

    positions: list[float]
    velocities: list[float]
    arrival_times: list[float]
    stamp: Stamp


class CheckedValues(NamedTuple):
    """The numbers of the joints that one message has usable values for, and those values.

    The message `is_clean` if there was nothing to leave out or to warn of.
    """

    mapping: JointMapping
    joints: tuple[int, ...]
    values: JointValueTuple
    is_clean: bool


@dataclass(slots=True)
class MessageRun:
    """A run of consecutive messages with the same mapping. Each sets the same joints, so only the latest matters.

    That saves updating a snapshot for each message. One is made on demand, from the snapshot `before` the run and the
    `latest` message. `latest` is replaced in one assignment, so the services' thread can read it without a lock.
    """

    mapping: JointMapping
    before: JointSnapshot
    # The message's stamp, positions, velocities and time of arrival. A plain tuple is the quickest to build.
    latest: tuple[Stamp, Sequence[float], Sequence[float], float]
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

    A message may have its own value for a mimic joint, and that value wins over the mimic's formula. So the tracker
    works with `robot_without_mimics`, in which every moving joint is independent. A joint's number is its index in that
    robot's joint names, which are `names`.
    """

    def __init__(self, robot: Robot, prefix: str, log: ThrottledLog) -> None:
        self.robot = robot
        self.robot_without_mimics = without_mimics(robot)
        self.prefix = prefix
        self.names = self.robot_without_mimics.joint_names
        self._log = log
        self._tree = tree_of(robot)
        self._numbers = {name: number for number, name in enumerate(self.names)}
        self.independent_joints = [self._numbers[name] for name in robot.joint_names]
        self.tip_joints = self.joints_between(robot.base_frame, robot.tip)
        self.mappings: dict[tuple[str, ...], JointMapping] = {}
        # The joints that have been past a limit since the diagnostics last emptied this set.
        self.joints_past_limits: set[int] = set()

        count = len(self.names)
        nothing_known = JointSnapshot([math.nan] * count, [math.nan] * count, [-math.inf] * count, NO_STAMP)
        self.run = MessageRun(self._mapping_for(()), nothing_known, latest=(NO_STAMP, (), (), 0.0), is_clean=False)

    def snapshot(self) -> JointSnapshot:
        """Return the latest values of all joints. Any thread may call this."""
        return self.run.snapshot()

    def joints_between(self, start: str, end: str) -> list[int]:
        """Return the numbers of the moving joints on the chain between two frames."""
        up, down = self._tree.path(start, end)
        return [self._numbers[joint.name] for joint in up + down if joint.moves]

    def update(self, message: DecodedJointState, now: float) -> CheckedValues:
        """Check a message, and record it if it names a joint of this robot. Raise `BadMessage` if it is unusable."""
        run = self.run
        # Messages of one layout share one tuple of names, so `is` usually spares the look-up.
        mapping = run.mapping if run.mapping.names is message.names else self._mapping_for(message.names)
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
        before = run.before if mapping is run.mapping else run.snapshot()
        self.run = MessageRun(mapping, before, (message.stamp, message.positions, message.velocities, now), is_clean)
        return CheckedValues(mapping, joints, values, is_clean)

    def _mapping_for(self, names: tuple[str, ...]) -> JointMapping:
        if mapping := self.mappings.get(names):
            return mapping
        mapping = JointMapping(names, self._tree, self._numbers, self.tip_joints)
        cached_names = sum(map(len, self.mappings))
        if len(self.mappings) >= MAX_LAYOUTS or cached_names > _MAX_CACHED_NAMES:
            self.mappings.clear()
        characters = sum(map(len, names))
        if characters <= _MAX_CHARACTERS_TO_CACHE:
            self.mappings[names] = mapping
        return mapping

    def _keep_finite_values(
        self, mapping: JointMapping, values: JointValueTuple
    ) -> tuple[tuple[int, ...], JointValueTuple]:
        """Return the joints whose values are finite, and those values. Warn of the others, and of any past a limit."""
        finite = {}
        for joint, value, (lower, upper) in zip(mapping.joints, values, mapping.bounds):
            if abs(value) <= MAX_MAGNITUDE:
                finite[joint] = value
                if not lower <= value <= upper:
                    self._report_past_limit(joint, value)
        if skipped := [self.names[joint] for joint in mapping.joints if joint not in finite]:
            self._log.warn("not finite", f"a joint state has NaN or infinity for {listed(skipped)}; these were skipped")
        return tuple(finite), tuple(finite.values())

    def _report_past_limit(self, joint: int, value: float) -> None:
        if joint in self.joints_past_limits:
            return
        self.joints_past_limits.add(joint)
        name = self.names[joint]
        lower, upper = self._tree.by_name[name].limits
        message = f"{name} is at {value:.6g}, past its limits [{lower:.6g}, {upper:.6g}]; published as measured"
        self._log.warn(f"limit {name}", message)

    def positions_for_tip(self) -> Sequence[float] | None:
        """Return the positions of all joints for FK of the tip, or None while a joint on its chain is not known."""
        run = self.run
        # For speed, no snapshot is made if the latest message has a good value for every joint.
        if run.is_clean and len(run.mapping.joints) == len(self.names):
            _, positions, _, _ = run.latest
            return positions if run.mapping.is_identity else run.mapping.joint_values(positions)
        return values_if_known(run.snapshot().positions, self.tip_joints)


def _wrong_number_of_positions(message: DecodedJointState) -> BadMessage:
    if not message.positions:
        return BadMessage("no positions", f"it has {len(message.names)} names but no positions")
    return BadMessage("positions", f"it has {len(message.names)} names but {len(message.positions)} positions")


def values_if_known(values: list[float], needed_joints: list[int]) -> list[float] | None:
    """Return `values` with 0 for each unknown one, or None if the value of a needed joint is unknown."""
    if not all(abs(values[joint]) <= MAX_MAGNITUDE for joint in needed_joints):
        return None
    return [value if abs(value) <= MAX_MAGNITUDE else 0.0 for value in values]
