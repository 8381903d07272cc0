"""Run the loop of `rmc record`: listen, and for each Enter save a sample as soon as the arm is at rest.

A sample is the joint positions, and the pose of a marker in TF if the user has named one.
"""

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
from ..listening import listening_node
from ..topics import JOINT_STATES_QOS, STATIC_TF_LISTENER_QOS, TF_LISTENER_QOS
from .stillness import JointHistory, NotYet
from .transforms import LatestTransforms, seconds_of

# A sample is waited for this long after its Enter, and only this much longer after Ctrl-C.
_TIMEOUT_SECONDS = 10.0
_TIMEOUT_SECONDS_AFTER_INTERRUPT = 1.5
# Recording starts this long after the first joint state, since DDS may find a gripper later than its arm.
_SECONDS_TO_HEAR_ALL_JOINTS = 1.0
_SECONDS_BETWEEN_KEYBOARD_POLLS = 0.05
# A sample this near to the last, in radians or metres, is saved with a remark.
_SAME_POSTURE_TOLERANCE = 0.01


class _Recorder:
    """Listens to the joint states and to TF, and appends samples to a file.

    `marker` is the pair (reference frame, marker frame) whose transform goes into each sample, if there is one.
    """

    def __init__(self, file: SampleFile, topic: str, marker: tuple[str, str] | None, joints: Sequence[str]) -> None:
        self._file = file
        self._marker = marker
        # If neither the file nor the user names the joints, the first sample fixes them.
        self._fixed_names = list(file.joint_names or joints)
        self._history = JointHistory()
        self._transforms = LatestTransforms()
        self._first_arrival_time: float | None = None
        self._last_saved: list[float] = []
        self.node = listening_node("rmc_record")
        try:
            self.node.create_subscription(JointState, topic, self._on_joint_state, JOINT_STATES_QOS)
        except InvalidTopicNameException:
            raise KinematicsError(f"{quoted(topic)} is not a topic's name, such as /arm/joint_states") from None
        self.topic = self.node.resolve_topic_name(topic)
        if marker:
            self.node.create_subscription(TFMessage, "/tf", self._on_transforms, TF_LISTENER_QOS)
            self.node.create_subscription(TFMessage, "/tf_static", self._on_static_transforms, STATIC_TF_LISTENER_QOS)

    def _on_joint_state(self, message: JointState) -> None:
        now = time.monotonic()
        self._history.add(message.name, message.position, seconds_of(message.header), now)
        if self._first_arrival_time is None and self._history.names:
            self._first_arrival_time = now

    def _on_transforms(self, message: TFMessage) -> None:
        self._transforms.add(message.transforms, is_static=False, now=time.monotonic())

    def _on_static_transforms(self, message: TFMessage) -> None:
        self._transforms.add(message.transforms, is_static=True, now=time.monotonic())

    @property
    def is_ready(self) -> bool:
        """Whether joint states have come for long enough that all joints should have been heard of."""
        if self._first_arrival_time is None:
            return False
        return time.monotonic() - self._first_arrival_time > _SECONDS_TO_HEAR_ALL_JOINTS

    @property
    def names(self) -> list[str]:
        """The joints that a sample has."""
        return self._fixed_names or self._history.names

    def save(self, request_time: float) -> None:
        """Save a sample and tell the user. Raise `NotYet` if no good sample can be had at this moment."""
        if not self.is_ready:
            raise NotYet(f"no joint states come on {self.topic}")
        standstill = self._history.standstill(self.names, request_time, time.monotonic())
        pose = self._transforms.pose(*self._marker, standstill) if self._marker else None
        self._fixed_names = self.names
        self._file.append(self._fixed_names, standstill.positions, pose)

        has_stamps = standstill.start.stamp != 0.0
        if has_stamps and not standstill.has_running_clock:
            warning = "warning: the joint states' stamps stand still, so the values may be old"
            print(warning, file=sys.stderr, flush=True)
        report = f"Saved sample {self._file.count}."
        if self._last_saved and np.allclose(standstill.positions, self._last_saved, atol=_SAME_POSTURE_TOLERANCE):
            report += " The arm has not moved since the last."
        print(report, flush=True)
        self._last_saved = standstill.positions


class _Keyboard:
    """Reads the user's requests without blocking. Ctrl-C and the end of the input both mean that no more will come."""

    def __init__(self) -> None:
        # The time of each Enter that is not answered yet, oldest first.
        self.request_times: list[float] = []
        self.has_ended = False
        self._interrupt_time: float | None = None
        # The handler only takes note, so that a signal cannot break into the writing of a sample.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self._on_signal)

    def _on_signal(self, *_: object) -> None:
        if self._interrupt_time is None:
            self._interrupt_time = time.monotonic()

    def poll(self) -> None:
        # This is noted before the input is read, so that an Enter just before Ctrl-C is not lost.
        is_interrupted = self._interrupt_time is not None
        if not self.has_ended and _has_input():
            typed = os.read(sys.stdin.fileno(), 4096)
            self.request_times += [time.monotonic()] * typed.count(b"\n")
            self.has_ended = not typed
        if is_interrupted:
            self.has_ended = True

    @property
    def oldest_request_has_timed_out(self) -> bool:
        now = time.monotonic()
        if self._interrupt_time is not None and now - self._interrupt_time > _TIMEOUT_SECONDS_AFTER_INTERRUPT:
            return True
        return now - self.request_times[0] > _TIMEOUT_SECONDS


def _has_input() -> bool:
    readable, _, _ = select.select([sys.stdin], [], [], 0.0)
    return bool(readable)


def _answer_oldest_request(keyboard: _Keyboard, recorder: _Recorder) -> None:
    """Save a sample if that is possible. If not, leave the request waiting, or give up on it after its timeout."""
    try:
        recorder.save(keyboard.request_times[0])
    except NotYet as reason:
        if not keyboard.oldest_request_has_timed_out:
            return
        print(f"Not saved: {reason}", file=sys.stderr, flush=True)
    keyboard.request_times.pop(0)


def _spin_for(executor: SingleThreadedExecutor, seconds: float) -> None:
    end = time.monotonic() + seconds
    while (seconds_left := end - time.monotonic()) > 0.0:
        executor.spin_once(timeout_sec=seconds_left)


def record(path: Path, topic: str, marker: tuple[str, str] | None, joints: Sequence[str]) -> None:
    """Append samples to `path` until Ctrl-C or the end of the input. With no `joints`, all on `topic` are saved."""
    file = SampleFile(path, marker is not None, joints)
    keyboard = _Keyboard()
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        recorder = _Recorder(file, topic, marker, joints)
        executor = SingleThreadedExecutor()
        executor.add_node(recorder.node)
        if file.count:
            print(f"Adding to {path}. The instrument, the marker or the point must be as they were.")
        print(f"Waiting for {recorder.topic}.", flush=True)
        has_prompted = False
        while keyboard.request_times or not keyboard.has_ended:
            _spin_for(executor, _SECONDS_BETWEEN_KEYBOARD_POLLS)
            if recorder.is_ready and not has_prompted:
                has_prompted = True
                print(f"Recording {listed(recorder.names)}. Enter saves a sample, and Ctrl-C ends.", flush=True)
            keyboard.poll()
            if keyboard.request_times:
                _answer_oldest_request(keyboard, recorder)
    finally:
        rclpy.try_shutdown()
    if file.count:
        print(f"{path} has {file.count} {'sample' if file.count == 1 else 'samples'}.")
    else:
        print("Nothing was saved.")
