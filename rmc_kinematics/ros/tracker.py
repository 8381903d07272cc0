"""What the joint states say about one robot: which of its joints each message sets, and their latest values."""

import math
from collections import Counter
from typing import NamedTuple

from ..errors import KinematicsError, listed
from ..robot.model import Robot, tree_of, without_mimics
from .joint_state_bytes import MAX_LAYOUTS, Reading
from .log import QuietLog
from .tf_output import Edge, Stamp

# No joint gets here, and sums and products of smaller values cannot overflow.
_ABSURD = 1e90
_MAX_CACHED_NAMES = 20_000


class Plan(NamedTuple):
    """For one list of names: the joints that it sets, each as (index in the message, multiplier, offset)."""

    joints: tuple[int, ...]
    sources: list[tuple[int, float, float]]
    edges: list[Edge]
    sent: frozenset[int]
    repeated: list[str]
    moves_tip: bool


class State(NamedTuple):
    """A value for every moving joint, NaN where it is not known. It is replaced whole, so other threads may read it."""

    positions: list[float]
    velocities: list[float]
    stamp: Stamp


class Tracker:
    """Joints are numbered as in `measured`: the robot with its mimic joints set free, since a sent value wins."""

    def __init__(self, robot: Robot, prefix: str, log: QuietLog) -> None:
        self.robot, self.measured, self.prefix, self._log = robot, without_mimics(robot), prefix, log
        self.names = self.measured.joint_names
        self._tree, self._places = tree_of(robot), {name: index for index, name in enumerate(self.names)}
        joints = [self._tree.by_name[name] for name in self.names]
        self.edges = [Edge(joint, prefix) for joint in joints]
        self._limits = [(joint.limits[0] - 1e-9, joint.limits[1] + 1e-9) for joint in joints]
        self.independent = [self._places[name] for name in robot.joint_names]
        self.tip_joints = self.joints_between(robot.base_frame, robot.tip)
        self.plans: dict[tuple[str, ...], Plan] = {}
        self.state = State([math.nan] * len(joints), [math.nan] * len(joints), (0, 0))
        self.heard = [-math.inf] * len(joints)
        self.passed_limits: set[int] = set()

    def joints_between(self, start: str, end: str) -> list[int]:
        up, down = self._tree.path(start, end)
        return [self._places[joint.name] for joint in up + down if joint.moves]

    def _plan(self, names: tuple[str, ...]) -> Plan:
        counts = Counter(names)
        repeated = [name for name, count in counts.items() if count > 1 and name in self._places]
        sources = {name: (index, 1.0, 0.0) for index, name in enumerate(names) if name in self._places}
        for name in repeated:
            del sources[name]
        sent = frozenset(self._places[name] for name in sources)
        for name in self._tree.drive:
            mimic = self._tree.by_name[name].mimic
            if mimic and name not in sources and mimic.joint in sources:
                index, multiplier, offset = sources[mimic.joint]
                sources[name] = index, mimic.multiplier * multiplier, mimic.multiplier * offset + mimic.offset
        joints = tuple(sorted(self._places[name] for name in sources))
        moves_tip = not self.tip_joints or not set(self.tip_joints).isdisjoint(joints)
        ordered = [sources[self.names[joint]] for joint in joints]
        plan = Plan(joints, ordered, [self.edges[joint] for joint in joints], sent, repeated, moves_tip)
        if len(self.plans) >= MAX_LAYOUTS or sum(map(len, self.plans)) > _MAX_CACHED_NAMES:
            self.plans.clear()
        if sum(map(len, names)) < 20 * _MAX_CACHED_NAMES:
            self.plans[names] = plan
        return plan

    def take(self, reading: Reading, stamp: Stamp, now: float) -> tuple[Plan, list[float]]:
        """Record a message. Returns the joints that it has good values for, and those values."""
        names, sent, speeds = reading.names, reading.positions, reading.velocities
        plan = self.plans.get(names) or self._plan(names)
        if plan.repeated:
            self._log.warn(
                "repeated", f"a joint state names {listed(plan.repeated)} more than once; these were skipped"
            )
        if not plan.joints:
            return plan, []
        if len(sent) != len(names):
            raise KinematicsError(f"it has {len(names)} names but {len(sent) or 'no'} positions")
        values = [sent[index] * multiplier + offset for index, multiplier, offset in plan.sources]
        positions, velocities = self.state.positions.copy(), self.state.velocities.copy()
        has_speeds, heard, limits, all_good = len(speeds) == len(names), self.heard, self._limits, True
        for joint, value, source in zip(plan.joints, values, plan.sources):
            lower, upper = limits[joint]
            if not -_ABSURD < value < _ABSURD:
                value, all_good = math.nan, False
            elif not lower <= value <= upper:
                self._report_limit(joint, value)
            positions[joint], heard[joint] = value, now
            velocities[joint] = speeds[source[0]] * source[1] if has_speeds else math.nan
        self.state = State(positions, velocities, stamp)
        if speeds and not has_speeds:
            self._log.warn("velocities", f"a joint state has {len(names)} names but {len(speeds)} velocities")
        return (plan, values) if all_good else self._without_bad_values(plan, positions)

    def _without_bad_values(self, plan: Plan, positions: list[float]) -> tuple[Plan, list[float]]:
        good = tuple(joint for joint in plan.joints if not math.isnan(positions[joint]))
        bad = (self.names[joint] for joint in plan.joints if math.isnan(positions[joint]))
        self._log.warn("not finite", f"a joint state has NaN or infinity for {listed(bad)}; these were skipped")
        return plan._replace(joints=good, edges=[self.edges[joint] for joint in good]), [positions[j] for j in good]

    def _report_limit(self, joint: int, value: float) -> None:
        if joint not in self.passed_limits:
            self.passed_limits.add(joint)
            name = self.names[joint]
            lower, upper = self._tree.by_name[name].limits
            message = f"{name} is at {value:.6g}, past its limits [{lower:.6g}, {upper:.6g}]; published as measured"
            self._log.warn(f"limit {name}", message)

    def known(self, values: list[float], joints: list[int]) -> list[float] | None:
        """`values` ready for the kinematics, or None if any of `joints` is not known."""
        if not all(-_ABSURD < values[joint] < _ABSURD for joint in joints):
            return None
        return [value if -_ABSURD < value < _ABSURD else 0.0 for value in values]
