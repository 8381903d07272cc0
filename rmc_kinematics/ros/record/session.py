"""The loop of `rmc record`: listen, and on each Enter save a sample as soon as the arm is still."""

import os
import select
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import rclpy
from rclpy.exceptions import InvalidTopicNameException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from ...errors import KinematicsError, listed, quoted
from ...formats.measurements.writer import SampleFile
from ..listening import ANY_TF, EVERY_STATIC, listening_node
from ..topics import ANY_DRIVER
from .stillness import JointHistory, NotYet
from .transforms import LatestTransforms, seconds_of

# How many seconds a sample is waited for after Enter, and how many more after Ctrl-C.
_PATIENCE = 10.0
_PATIENCE_AT_THE_END = 1.5
# The joints are those that are heard in this many seconds, since a gripper may be found later than its arm.
_SECONDS_TO_HEAR_ALL = 1.0
_SECONDS_BETWEEN_LOOKS = 0.05
# In radians or metres. A sample this near to the last is saved, with a remark.
_SAME_POSTURE = 0.01


class _Recorder:
    def __init__(self, file: SampleFile, topic: str, marker: tuple[str, str] | None, joints: Sequence[str]) -> None:
        self._file, self._marker, self._names = file, marker, list(file.joint_names or joints)
        self._joints, self._transforms = JointHistory(), LatestTransforms()
        self._first_heard_at: float | None = None
        self._last_saved: list[float] = []
        self.node = listening_node("rmc_record")
        try:
            self.node.create_subscription(JointState, topic, self._on_joint_state, ANY_DRIVER)
        except InvalidTopicNameException:
            raise KinematicsError(f"{quoted(topic)} is not a topic's name, such as /arm/joint_states") from None
        self.topic = self.node.resolve_topic_name(topic)
        if marker:
            self.node.create_subscription(TFMessage, "/tf", self._on_transforms, ANY_TF)
            self.node.create_subscription(TFMessage, "/tf_static", self._on_static_transforms, EVERY_STATIC)

    def _on_joint_state(self, message: JointState) -> None:
        now = time.monotonic()
        self._joints.add(message.name, message.position, seconds_of(message.header), now)
        if self._first_heard_at is None and self._joints.names:
            self._first_heard_at = now

    def _on_transforms(self, message: TFMessage) -> None:
        self._transforms.add(message.transforms, False, time.monotonic())

    def _on_static_transforms(self, message: TFMessage) -> None:
        self._transforms.add(message.transforms, True, time.monotonic())

    @property
    def is_ready(self) -> bool:
        return self._first_heard_at is not None and time.monotonic() - self._first_heard_at > _SECONDS_TO_HEAR_ALL

    @property
    def names(self) -> list[str]:
        return self._names or self._joints.names

    def save(self, asked_at: float) -> None:
        """Raises `NotYet` if no good sample can be had at this moment."""
        if not self.is_ready:
            raise NotYet(f"no joint states come on {self.topic}")
        rest = self._joints.rest(self.names, asked_at)
        pose = self._transforms.pose(*self._marker, rest) if self._marker else None
        self._names = self.names
        self._file.append(self._names, rest.positions, pose)
        has_moved = not self._last_saved or not np.allclose(rest.positions, self._last_saved, atol=_SAME_POSTURE)
        if rest.since.stamp and not rest.has_running_clock:
            print(
                "warning: the joint states' stamps stand still, so the values may be old", file=sys.stderr, flush=True
            )
        self._last_saved = rest.positions
        print(
            f"Saved sample {self._file.count}.{'' if has_moved else ' The arm has not moved since the last.'}",
            flush=True,
        )


class _Keyboard:
    """`waiting` has the time of each Enter that is not answered yet. Ctrl-C and the end of the input both end it."""

    def __init__(self) -> None:
        self.waiting: list[float] = []
        self.has_ended = False
        self._interrupted_at: float | None = None
        # A handler that only takes note cannot break into the writing of a sample.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._on_signal)

    def _on_signal(self, *_: object) -> None:
        self._interrupted_at = self._interrupted_at or time.monotonic()

    def poll(self) -> None:
        is_interrupted = self._interrupted_at is not None
        if not self.has_ended and select.select([sys.stdin], [], [], 0.0)[0]:
            typed = os.read(sys.stdin.fileno(), 4096)
            self.waiting += [time.monotonic()] * typed.count(b"\n")
            self.has_ended = not typed
        self.has_ended |= is_interrupted

    @property
    def is_out_of_patience(self) -> bool:
        now = time.monotonic()
        is_ending = self._interrupted_at is not None and now - self._interrupted_at > _PATIENCE_AT_THE_END
        return is_ending or now - self.waiting[0] > _PATIENCE


def _answer(keyboard: _Keyboard, recorder: _Recorder) -> None:
    """The oldest Enter, if it can be answered yet."""
    try:
        recorder.save(keyboard.waiting[0])
    except NotYet as reason:
        if not keyboard.is_out_of_patience:
            return
        print(f"Not saved: {reason}", file=sys.stderr, flush=True)
    keyboard.waiting.pop(0)


def record(path: Path, topic: str, marker: tuple[str, str] | None, joints: Sequence[str]) -> None:
    """Until Ctrl-C or the end of the input. With no `joints`, all are saved that are heard."""
    file, keyboard = SampleFile(path, marker is not None, joints), _Keyboard()
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        recorder, executor = _Recorder(file, topic, marker, joints), SingleThreadedExecutor()
        executor.add_node(recorder.node)
        if file.count:
            print(f"Adding to {path}. The instrument, the marker or the point must be as they were.")
        print(f"Waiting for {recorder.topic}.", flush=True)
        has_prompted = False
        while keyboard.waiting or not keyboard.has_ended:
            next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
            while (seconds_left := next_look - time.monotonic()) > 0.0:
                executor.spin_once(timeout_sec=seconds_left)
            if recorder.is_ready and not has_prompted:
                has_prompted = True
                print(f"Recording {listed(recorder.names)}. Enter saves a sample, and Ctrl-C ends.", flush=True)
            keyboard.poll()
            if keyboard.waiting:
                _answer(keyboard, recorder)
    finally:
        rclpy.try_shutdown()
    print(f"{path} has {file.count} sample{'s' * (file.count != 1)}." if file.count else "Nothing was saved.")
