"""Detect that two publishers send the same joints, which makes TF flicker between their values.

rclpy does not say which publisher sent a message, but it gives the message's sequence number. One publisher's numbers
only rise. So if a joint's messages are numbered 7, 912, 8, 913, then two publishers send that joint.
"""

from collections import Counter, deque
from typing import NamedTuple

# Conflicts are summed over this many reports, of one second each.
_REPORTS_KEPT = 5
# A publisher that restarts conflicts with itself once. A second publisher conflicts again and again.
_CONFLICTS_OF_A_RESTART = 1
# This bounds the memory and the work of one report. Of more messages, only the latest are looked at.
_MOST_MESSAGES_PER_REPORT = 5000


class _SeenMessage(NamedTuple):
    """The joints that one message named, and its sequence number."""

    joints: frozenset[int]
    sequence_number: int | None

    def conflicts_with(self, earlier: "_SeenMessage") -> bool:
        """Return whether this message seems to come from another publisher than an earlier one with a joint of it."""
        if self.sequence_number is None or earlier.sequence_number is None:
            # Humble and Cyclone DDS give no sequence numbers. There, only another set of joints shows a second sender.
            return self.joints != earlier.joints
        return self.sequence_number <= earlier.sequence_number


class DuplicatePublisherDetector:
    """Notes each message as cheaply as it can, and looks through them once for each report of the diagnostics."""

    def __init__(self) -> None:
        self._new_messages: deque[tuple[frozenset[int], int | None]] = deque(maxlen=_MOST_MESSAGES_PER_REPORT)
        self._last_message_of_joint: dict[int, _SeenMessage] = {}
        self._conflicts_by_report: deque[Counter[int]] = deque(maxlen=_REPORTS_KEPT)

    def note_message(self, joints: frozenset[int], sequence_number: int | None) -> None:
        self._new_messages.append((joints, sequence_number))

    def report(self) -> list[int]:
        """Look through the messages since the last report, and return the joints that have two publishers."""
        conflicts: Counter[int] = Counter()
        last_message = self._last_message_of_joint
        for joints, sequence_number in self._new_messages:
            message = _SeenMessage(joints, sequence_number)
            for joint in joints:
                if joint in last_message and message.conflicts_with(last_message[joint]):
                    conflicts[joint] += 1
                last_message[joint] = message
        self._new_messages.clear()
        self._conflicts_by_report.append(conflicts)
        total = sum(self._conflicts_by_report, Counter[int]())
        return sorted(joint for joint, count in total.items() if count > _CONFLICTS_OF_A_RESTART)
