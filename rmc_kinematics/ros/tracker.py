"""What the joint states say about one robot: which of its joints each message sets, and their latest values."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..errors import KinematicsError, listed
from ..robot.model import Robot, tree_of, without_mimics
from .joint_state_bytes import MAX_LAYOUTS, Reading
from .log import QuietLog
from .tf_output import Edge, PreparedTf, Stamp

# No joint gets here, and sums and products of smaller values cannot overflow.
_ABSURD = 1e90
_MAX_CACHED_NAMES = 20_000


Values = tuple[float, ...]


def _with_mimics(sources: list[tuple[int, float, float]], sent: Sequence[float]) -> Values:
    return tuple([sent[index] * multiplier + offset for index, multiplier, offset in sources])


class Plan:
    """For one list of names: the joints that it sets, each from (index in the message, multiplier, offset)."""

    def __init__(self, tracker: "Tracker", names: tuple[str, ...]) -> None:
        tree, places = tree_of(tracker.robot), tracker.places
        self.repeated = [name for name, count in Counter(names).items() if count > 1 and name in places]
        sources = {name: (index, 1.0, 0.0) for index, name in enumerate(names) if name in places}
        for name in self.repeated:
            del sources[name]
        self.sent = frozenset(places[name] for name in sources)
        for name in tree.drive:
            mimic = tree.by_name[name].mimic
            if mimic and name not in sources and mimic.joint in sources:
                index, multiplier, offset = sources[mimic.joint]
                sources[name] = index, mimic.multiplier * multiplier, mimic.multiplier * offset + mimic.offset
        sources = dict(sorted(sources.items(), key=lambda item: places[item[0]]))
        self.names = names
        self.prepared: PreparedTf | None = None
        self.size, self.sources = len(names), list(sources.values())
        self.joints = tuple(places[name] for name in sources)
        self.bounds = [(tracker.bounds[joint], place) for place, joint in enumerate(self.joints)]
        self.moves_tip = not tracker.tip_joints or not set(tracker.tip_joints).isdisjoint(self.joints)
        self.pick: Callable[[Sequence[float]], Values] = partial(_with_mimics, self.sources)
        if self.sources == [(index, 1.0, 0.0) for index in range(len(names))]:
            self.pick = tuple
        elif len(self.sent) == len(sources) > 1:
            self.pick = itemgetter(*(index for index, _, _ in self.sources))


class State(NamedTuple):
    """For every moving joint: its position and velocity, NaN where not known, and when it was last heard."""

    positions: list[float]
    velocities: list[float]
    heard: list[float]
    stamp: Stamp


class Tracker:
    """Joints are numbered as in `measured`: the robot with its mimic joints set free, since a sent value wins."""

    def __init__(self, robot: Robot, prefix: str, log: QuietLog) -> None:
        self.robot, self.measured, self.prefix, self._log = robot, without_mimics(robot), prefix, log
        self.names = self.measured.joint_names
        self._tree, self.places = tree_of(robot), {name: index for index, name in enumerate(self.names)}
        joints = [self._tree.by_name[name] for name in self.names]
        self.edges = edges = [Edge(joint, prefix) for joint in joints]
        self.prepared = lru_cache(MAX_LAYOUTS)(lambda chosen: PreparedTf([edges[joint] for joint in chosen]))
        self.bounds = np.clip(self.measured.limits + [-1e-9, 1e-9], -_ABSURD, _ABSURD).tolist()
        self.independent = [self.places[name] for name in robot.joint_names]
        self.tip_joints = self.joints_between(robot.base_frame, robot.tip)
        self.plans: dict[tuple[str, ...], Plan] = {}
        self.passed_limits: set[int] = set()
        # The state before the latest run of messages with one plan, and the last message of that run. A driver
        # repeats one plan, so its messages just replace each other. This is replaced whole, for the services' thread.
        nothing = State([math.nan] * len(joints), [math.nan] * len(joints), [-math.inf] * len(joints), (0, 0))
        self._latest: tuple[State, Plan, Values, Sequence[float], Stamp, float] = (
            nothing,
            Plan(self, ()),
            (),
            (),
            (0, 0),
            0.0,
        )

    @property
    def state(self) -> State:
        before, plan, values, speeds, stamp, now = self._latest
        state = State(before.positions.copy(), before.velocities.copy(), before.heard.copy(), stamp)
        for joint, value, (index, multiplier, _) in zip(plan.joints, values, plan.sources):
            state.positions[joint], state.heard[joint] = value, now
            state.velocities[joint] = speeds[index] * multiplier if len(speeds) == plan.size else math.nan
        return state

    def joints_between(self, start: str, end: str) -> list[int]:
        up, down = self._tree.path(start, end)
        return [self.places[joint.name] for joint in up + down if joint.moves]

    def _plan(self, names: tuple[str, ...]) -> Plan:
        if plan := self.plans.get(names):
            plan.names = names  # the reader will hand over this very tuple again
            return plan
        plan = Plan(self, names)
        if len(self.plans) >= MAX_LAYOUTS or sum(map(len, self.plans)) > _MAX_CACHED_NAMES:
            self.plans.clear()
        if sum(map(len, names)) < 20 * _MAX_CACHED_NAMES:
            self.plans[names] = plan
        return plan

    def take(self, reading: Reading, stamp: Stamp, now: float) -> tuple[Plan, tuple[int, ...], Values]:
        """Record a message. Returns its plan, the joints that it has good values for, and those values."""
        _, names, sent, speeds, _ = reading
        latest = self._latest
        plan = latest[1] if latest[1].names is names else self._plan(names)
        if plan.repeated:
            self._log.warn(
                "repeated", f"a joint state names {listed(plan.repeated)} more than once; these were skipped"
            )
        if not plan.joints:
            return plan, (), ()
        if len(sent) != plan.size:
            raise KinematicsError(f"it has {len(names)} names but {len(sent) or 'no'} positions")
        if speeds and len(speeds) != plan.size:
            self._log.warn("velocities", f"a joint state has {len(names)} names but {len(speeds)} velocities")
        values = plan.pick(sent)
        before = latest[0] if latest[1] is plan else self.state
        for (lower, upper), place in plan.bounds:
            if not lower <= values[place] <= upper:
                break
        else:
            self._latest = before, plan, values, speeds, stamp, now
            return plan, plan.joints, values
        good = self._sift(plan, values)
        self._latest = before, plan, tuple(good.get(joint, math.nan) for joint in plan.joints), speeds, stamp, now
        return plan, tuple(good), tuple(good.values())

    def _sift(self, plan: Plan, values: Values) -> dict[int, float]:
        """Report the values that are past a limit, and leave out those that are not numbers."""
        good = {joint: value for joint, value in zip(plan.joints, values) if -_ABSURD <= value <= _ABSURD}
        for joint, value in good.items():
            if not self.bounds[joint][0] <= value <= self.bounds[joint][1]:
                self._report_limit(joint, value)
        if bad := [self.names[joint] for joint in plan.joints if joint not in good]:
            self._log.warn("not finite", f"a joint state has NaN or infinity for {listed(bad)}; these were skipped")
        return good

    def _report_limit(self, joint: int, value: float) -> None:
        if joint not in self.passed_limits:
            self.passed_limits.add(joint)
            name = self.names[joint]
            lower, upper = self._tree.by_name[name].limits
            message = f"{name} is at {value:.6g}, past its limits [{lower:.6g}, {upper:.6g}]; published as measured"
            self._log.warn(f"limit {name}", message)

    def known(self, values: list[float], joints: list[int]) -> list[float] | None:
        """`values` ready for the kinematics, or None if any of `joints` is not known."""
        if not all(abs(values[joint]) <= _ABSURD for joint in joints):
            return None
        return [value if abs(value) <= _ABSURD else 0.0 for value in values]
