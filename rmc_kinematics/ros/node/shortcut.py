"""Take a joint state from bytes to TF in one step, if it is like the one before it. This is there for speed alone.

A driver's messages nearly always have the same layout, with every value within its limits. Once stream.py has checked
one such message in full, only the values of the next need checking, and one recorded formula does that while it
computes the transforms. The processor's caches go cold between messages, so the few calls and objects that this saves
are a tenth of the node's CPU time.
"""

from collections.abc import Callable
from typing import Any

from ..joint_states.decoding import CdrLayout
from ..joint_states.tracker import MessageStreak
from ..topics import NO_STAMP, Stamp
from .tf_output import TfOutput


class LayoutShortcut:
    """Handles the messages that have `layout` and so continue the tracker's `streak`."""

    def __init__(self, layout: CdrLayout, streak: MessageStreak, tf: TfOutput, clock: Callable[[], Stamp]) -> None:
        self.mapping = streak.mapping
        self._layout = layout
        self._streak = streak
        self._clock = clock
        self._tf_message = tf.prepared_for_raw_positions(streak.mapping)
        self._send_tf = tf.send_bytes

    def try_message(self, data: bytes, now: float) -> Stamp | None:
        """Record a message, publish its TF, and return its stamp.

        Do nothing and return None if the message has another layout, or a value that is not within its limits.
        """
        layout = self._layout
        if len(data) != layout.size:
            return None
        fields: Any = layout.unpack(data)
        if layout.constants_of(fields) != layout.constants:
            return None
        stamp, positions = fields[layout.stamp], fields[layout.positions]
        if stamp == NO_STAMP:
            stamp = self._clock()
        tf_bytes = self._tf_message.fill(positions, stamp)
        if tf_bytes is None:
            return None
        # This stands in for `JointTracker.update`, which would change nothing else.
        self._streak.latest = stamp, positions, fields[layout.velocities], now
        self._send_tf(tf_bytes)
        return stamp
