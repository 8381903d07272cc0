"""The node's report on /diagnostics, and its warning when joint states do not come."""

import math
from collections import Counter, deque

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from ..errors import listed
from .log import QuietLog
from .tracker import Tracker

# Seconds without a value after which a joint counts as missing.
STALE = 2.0
NEAR_SINGULAR = 1000.0
# How many reports the evidence for two publishers is summed over.
_MEMORY = 5


class Health:
    """The node counts into it for each message. `report` closes one period."""

    def __init__(self, topic: str, log: QuietLog, now: float) -> None:
        self._topic, self._log = topic, log
        self.received = self.dropped = 0
        # While the topic has several publishers: the joints and the sequence number of the latest messages.
        self.shared_topic = False
        self.recent: deque[tuple[frozenset[int], int | None]] = deque(maxlen=5000)
        self.foreign: tuple[str, ...] = ()
        self._reported = now, 0, 0
        self.restart(now)

    def restart(self, now: float) -> None:
        """Forget what referred to the joints of another robot."""
        self._since = now
        self.recent.clear()
        self._last: dict[int, tuple[frozenset[int], int | None]] = {}
        self._clashes: deque[Counter[int]] = deque(maxlen=_MEMORY)

    def _contested(self) -> list[int]:
        """The joints that two publishers send.

        rclpy does not say who sent a message, but one publisher's sequence numbers only rise. A restart takes
        them back once, and a rival again and again. Without sequence numbers, as on Humble, a rival shows only
        if it sends another set of joints.
        """
        clashes: Counter[int] = Counter()
        for message in self.recent:
            joints, number = message
            for joint in joints:
                before, earlier = self._last.get(joint, (joints, -1))
                if before != joints if number is None or earlier is None else number <= earlier:
                    clashes[joint] += 1
                self._last[joint] = message
        self.recent.clear()
        self._clashes.append(clashes)
        total = sum(self._clashes, Counter[int]())
        return sorted(joint for joint, count in total.items() if count > 1) if self.shared_topic else []

    def _missing(self, tracker: Tracker, now: float) -> list[str]:
        positions, _, heard, _ = tracker.state
        missing = [j for j in tracker.independent if now - heard[j] > STALE or math.isnan(positions[j])]
        silent = [tracker.names[joint] for joint in missing if now - heard[joint] > STALE]
        if silent and now - self._since >= 0.9 * STALE:
            other = f"; its messages name {listed(self.foreign, 8)}" if self.foreign else ""
            self._log.warn("waiting", f"waiting for joint states on {self._topic} for {listed(silent)}{other}")
        return [tracker.names[joint] for joint in missing]

    def report(self, tracker: Tracker | None, publishers: int, now: float, in_full: bool) -> DiagnosticStatus:
        """`in_full` adds the nearness to a singularity, which is not worth computing for nobody."""
        self.shared_topic = publishers > 1
        then, received, dropped = self._reported
        self._reported = now, self.received, self.dropped
        values = {"rate": f"{(self.received - received) / max(now - then, 1e-3):.1f}", "messages dropped": self.dropped}
        problems = ["messages dropped"] if self.dropped > dropped else []
        summary = "ok" if tracker else "no robot; conversions only"
        if tracker:
            lists = {
                "missing joints": self._missing(tracker, now),
                "limits passed": [tracker.names[joint] for joint in sorted(tracker.passed_limits)],
                "joints with two publishers": [tracker.names[joint] for joint in self._contested()],
            }
            tracker.passed_limits.clear()
            if rivals := lists["joints with two publishers"]:
                self._log.warn("rivals", f"two publishers on {self._topic} send the same joints: {listed(rivals)}")
            values["age"] = f"{now - max(tracker.state.heard, default=now):.3f}"
            values.update({key: listed(names) if names else "" for key, names in lists.items()})
            problems += [f"{key}: {listed(names, 8)}" for key, names in lists.items() if names]
            q = tracker.known(tracker.state.positions, tracker.tip_joints)
            if in_full and q and tracker.tip_joints:
                q = [q[joint] for joint in tracker.independent]
                condition = float(tracker.robot.condition_number(q))
                values["manipulability"] = f"{tracker.robot.manipulability(q):.6g}"
                values["condition number"] = f"{condition:.6g}"
                values["near singularity"] = str(condition > NEAR_SINGULAR).lower()
                summary += ", near a singularity" * (condition > NEAR_SINGULAR)
        self.foreign = ()
        return DiagnosticStatus(
            level=DiagnosticStatus.WARN if problems else DiagnosticStatus.OK,
            message="; ".join(problems) or summary,
            hardware_id=tracker.robot.name if tracker else "",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
