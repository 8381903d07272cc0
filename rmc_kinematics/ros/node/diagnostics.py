"""Build the node's report for /diagnostics, and warn in the log if joint states do not come or do not fit.

The stream counts its messages here, and the node asks for a report once a second. Times are seconds of
`time.monotonic`. A report has a level, a message that lists the problems, and entries that each have a key and a text.
"""

import math
from functools import cache
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from ...errors import listed
from ...load import load_robot, shipped_robots
from ..joint_states.decoding import BadMessage
from ..joint_states.mapping import JointMapping
from ..joint_states.tracker import JointTracker, values_if_known
from ..log import ThrottledLog
from .duplicate_publishers import DuplicatePublisherDetector

# A joint counts as missing after this long without a value.
_SECONDS_UNTIL_MISSING = 2.0
# A new robot's joints get a little less before the log warns of them, so that the report at about 2 s is not too early.
_SECONDS_UNTIL_FIRST_WARNING = 0.9 * _SECONDS_UNTIL_MISSING
# Above this condition number of the tip's Jacobian, the report says "near singularity".
_SINGULAR_CONDITION_NUMBER = 1000.0
# The message rate is taken over at least this long, so that it is never a division by zero.
_SHORTEST_PERIOD = 1e-3
# These keep the memory and the texts small, whatever comes on the topic.
_MOST_UNMATCHED_MAPPINGS = 8
_MOST_NAMES_LISTED = 8

# OK, WARN or ERROR of `DiagnosticStatus`, whose field `level` is one byte.
_Level = bytes


class _Totals(NamedTuple):
    """The node's counts since it started, as they were at `time`."""

    time: float
    received: int
    dropped: int
    internal_errors: int


class Diagnostics:
    """Collects what happens to the joint states on `topic` between two reports."""

    def __init__(self, topic: str, log: ThrottledLog, now: float) -> None:
        self._topic = topic
        self._log = log
        self.received = 0
        self._dropped = 0
        self._last_totals = _Totals(now, 0, 0, 0)
        # Only while this holds does the stream feed `duplicates`, which spares the usual case that work.
        self.has_several_publishers = False
        self.start_new_robot(now)

    def start_new_robot(self, now: float) -> None:
        """Forget all that refers to the joints of the last robot."""
        self._robot_start_time = now
        self.duplicates = DuplicatePublisherDetector()
        # The mappings of the messages since the last report that named none of this robot's joints.
        self._unmatched: list[JointMapping] = []

    def note_dropped(self, error: BadMessage) -> None:
        self._dropped += 1
        self._log.warn(error.kind, f"dropped a message on {self._topic}: {error}")

    def note_unused(self, mapping: JointMapping) -> None:
        """Note a message that gave no value. It counts as dropped unless it is about another robot."""
        names_our_joints = mapping.named_joints or mapping.repeated
        if names_our_joints:
            self._dropped += 1
        elif len(self._unmatched) < _MOST_UNMATCHED_MAPPINGS and mapping not in self._unmatched:
            self._unmatched.append(mapping)

    def report(
        self, tracker: JointTracker | None, publisher_count: int, now: float, with_singularity: bool
    ) -> DiagnosticStatus:
        """Return the status for the time since the last report. `tracker` is None if the node has no robot."""
        self.has_several_publishers = publisher_count > 1
        joint_entries: dict[str, str] = {}
        joint_problems: list[str] = []
        if tracker:
            try:
                joint_entries, joint_problems = self._check_joints(tracker, now)
                if with_singularity:
                    joint_entries.update(_singularity_entries(tracker))
            except Exception as error:  # The report must still go out, since it is what tells of such errors.
                self._log.internal_error("the diagnostics", error)
        self._unmatched.clear()

        before = self._last_totals
        totals = _Totals(now, self.received, self._dropped, self._log.internal_errors)
        self._last_totals = totals
        level, problems = _level_and_problems(before, totals, joint_problems)
        rate = (totals.received - before.received) / max(now - before.time, _SHORTEST_PERIOD)
        entries = {
            "rate": f"{rate:.1f}",
            "messages dropped": str(totals.dropped),
            "internal errors": str(totals.internal_errors),
            **joint_entries,
        }
        message_if_well = "ok" if tracker else "no robot; conversions only"
        if entries.get("near singularity") == "true":
            message_if_well += ", near a singularity"
        return DiagnosticStatus(
            level=level,
            message="; ".join(problems) or message_if_well,
            hardware_id=tracker.robot.name if tracker else "",
            values=[KeyValue(key=key, value=value) for key, value in entries.items()],
        )

    def _check_joints(self, tracker: JointTracker, now: float) -> tuple[dict[str, str], list[str]]:
        """Return the report's entries about the joints, and the problems among them. Log those that need it."""

        def names_of(joints: list[int]) -> list[str]:
            return [tracker.joint_names[joint] for joint in joints]

        snapshot, joints = tracker.snapshot(), tracker.independent_joints
        silent = [joint for joint in joints if now - snapshot.arrival_times[joint] > _SECONDS_UNTIL_MISSING]
        unknown = [joint for joint in joints if math.isnan(snapshot.positions[joint])]
        duplicated = self.duplicates.report()
        if not self.has_several_publishers:
            duplicated = []
        past_limits = sorted(tracker.joints_past_limits)
        tracker.joints_past_limits.clear()

        if silent and now - self._robot_start_time >= _SECONDS_UNTIL_FIRST_WARNING:
            self._warn_of_silence(names_of(silent), all_are_silent=len(silent) == len(joints))
        if duplicated:
            warning = f"two publishers on {self._topic} send the same joints: {listed(names_of(duplicated))}"
            self._log.warn("two publishers", warning)

        findings = {
            "missing joints": names_of(sorted({*silent, *unknown})),
            "limits passed": names_of(past_limits),
            "joints with two publishers": names_of(duplicated),
        }
        entries = {"age": f"{now - max(snapshot.arrival_times, default=now):.3f}"}
        problems = []
        for key, names in findings.items():
            entries[key] = listed(names) if names else ""
            if names:
                problems.append(f"{key}: {listed(names, _MOST_NAMES_LISTED)}")
        return entries, problems

    def _warn_of_silence(self, silent: list[str], all_are_silent: bool) -> None:
        """Log which joints do not come and which names come instead, since the wrong robot may have been loaded."""
        other_names = dict.fromkeys(name for mapping in self._unmatched for name in mapping.names)
        instead = f"; its messages name {listed(other_names, _MOST_NAMES_LISTED)}" if other_names else ""
        self._log.warn("waiting", f"waiting for joint states on {self._topic} for {listed(silent)}{instead}")
        if not (other_names and all_are_silent):
            return
        for robot, joint_names in _joint_names_of_shipped_robots().items():
            if joint_names.issubset(other_names):
                advice = f"they have those of the shipped robot {robot}. If that is your arm, use robot:={robot}"
                self._log.warn(f"fits {robot}", f"the messages on {self._topic} have none of our joints, but {advice}")


@cache
def _joint_names_of_shipped_robots() -> dict[str, set[str]]:
    return {name: set(load_robot(name).joint_names) for name in shipped_robots()}


def _level_and_problems(before: _Totals, totals: _Totals, joint_problems: list[str]) -> tuple[_Level, list[str]]:
    """Return the report's level and all its problems, worst first. A count is a problem only while it grows."""
    problems = joint_problems
    if totals.dropped > before.dropped:
        problems = ["messages dropped", *problems]
    if totals.internal_errors > before.internal_errors:
        return DiagnosticStatus.ERROR, ["internal errors: see the log", *problems]
    if problems:
        return DiagnosticStatus.WARN, problems
    return DiagnosticStatus.OK, []


def _singularity_entries(tracker: JointTracker) -> dict[str, str]:
    """Return the report's entries on how near the tip is to a singularity, or none while its joints are not known."""
    positions = values_if_known(tracker.snapshot().positions, tracker.tip_joints)
    if positions is None or not tracker.tip_joints:
        return {}
    q = [positions[joint] for joint in tracker.independent_joints]
    condition_number = float(tracker.robot.condition_number(q))
    return {
        "manipulability": f"{tracker.robot.manipulability(q):.6g}",
        "condition number": f"{condition_number:.6g}",
        "near singularity": "true" if condition_number > _SINGULAR_CONDITION_NUMBER else "false",
    }
