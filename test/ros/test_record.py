"""`rmc record` as a process, and a calibrated robot in the node."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from support import DATA, close, pose_of, shift
from support.rig import LATCHED, Process, compose
from support.simulated_arm import ARMS
from tf2_msgs.msg import TFMessage

import rmc_kinematics as rk
from rmc_kinematics.cli.main import main
from rmc_kinematics.ros.messages import transform_msg
from rmc_kinematics.ros.record.stillness import JointHistory, NotYet
from rmc_kinematics.ros.record.transforms import LatestTransforms

NAMES = rk.load_robot("ur5e").joint_names


class Recorder(Process):
    def __init__(self, rig, path, *options):
        self._log_path = rig.folder / f"record-{len(rig.processes)}.log"
        command = [sys.executable, "-m", "rmc_kinematics", "record", str(path), *options]
        with self._log_path.open("w") as log:
            self.popen = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=subprocess.STDOUT)
        rig.processes.append(self)

    def enter(self):
        os.write(self.popen.stdin.fileno(), b"\n")

    def interrupt(self):
        self.popen.send_signal(signal.SIGINT)

    def has_ended(self):
        return self.popen.poll() is not None


def stamped(parent, child, pose, stamp=None):
    message = TransformStamped(child_frame_id=child, transform=transform_msg(pose))
    message.header.frame_id = parent
    message.header.stamp.sec, message.header.stamp.nanosec = stamp or now()
    return TFMessage(transforms=[message])


def now():
    return divmod(time.time_ns(), 10**9)


def test_what_is_recorded_calibrates(rig, rng, tmp_path, capsys):
    real, path = replace(ARMS["ur5e"], wiring=np.diag([1, 1, -1, 1, 1, 1])).mounted(rng), tmp_path / "a.csv"
    tf, static = (rig.node.create_publisher(TFMessage, *topic) for topic in (("/tf", 10), ("/tf_static", LATCHED)))
    static.publish(stamped("camera", "optical", shift(x=0.1)))
    recorder, configurations = Recorder(rig, path, "--marker", "camera", "tag"), real.configurations(rng, 6)

    def hold(q, condition):
        def publish():
            # Two drivers, each with half of the joints.
            rig.send(NAMES[:3], q[:3], now())
            rig.send(NAMES[:2:-1], q[:2:-1], now())
            tf.publish(stamped("optical", "tag", shift(x=-0.1) @ real.poses(q[None])[0]))
            rig.pause(0.02)
            return condition()

        rig.wait(publish)

    hold(configurations[0] + 1, lambda: "Enter saves" in recorder.log)
    for number, q in enumerate(configurations, 1):
        moved_at = time.monotonic()
        hold(q, lambda: time.monotonic() > moved_at + 0.1)  # noqa: B023
        recorder.enter()
        if number == len(configurations):
            # The arm has only just stopped, so this sample is not taken yet.
            recorder.interrupt()
        hold(q, lambda: f"Saved sample {number}." in recorder.log)  # noqa: B023
    rig.wait(recorder.has_ended)
    assert (recorder.popen.returncode, recorder.log.splitlines()[-1]) == (0, f"{path} has 6 samples.")
    rows = np.genfromtxt(path, delimiter=",", names=True)
    close(np.column_stack([rows[name] for name in NAMES]), configurations)
    close(np.array([pose_of(row[6:9], row[9:]) for row in rows.tolist()]), real.poses(configurations), 1e-12)
    assert main(["calibrate", "ur5e", str(path)]) == 0
    assert "joint 3 turns the other way (elbow_joint)" in capsys.readouterr().out


def test_a_moving_arm_is_waited_for_and_a_file_is_added_to(rig, write):
    path = write("a.csv", "'=b,a\n1.0,2.0")
    recorder, start = Recorder(rig, path), time.monotonic()
    recorder.enter()

    def creep():
        rig.send(["a", "=b"], [0.002 * (time.monotonic() - start), 0.5])
        rig.pause(0.02)
        return "Enter saves" in recorder.log and time.monotonic() > start + 3

    rig.wait(creep)
    assert "Saved" not in recorder.log
    rig.repeat_until(lambda: "Saved sample 2." in recorder.log, ["a", "=b"], [0.25, 0.5])
    recorder.popen.kill()
    assert path.read_text() == "'=b,a\n1.0,2.0\n0.5,0.25\n"


def test_a_marker_that_is_out_of_view_is_not_saved(rig, tmp_path):
    tf, old = rig.node.create_publisher(TFMessage, "/tf", 10), stamped("camera", "tag", np.eye(4))
    recorder = Recorder(rig, tmp_path / "a.csv", "--marker", "camera", "tag")

    def with_the_old_pose(condition):
        def publish():
            rig.send(["a"], [0.0], now())
            tf.publish(old)
            rig.pause(0.02)
            return condition()

        rig.wait(publish)

    with_the_old_pose(lambda: "Enter saves" in recorder.log and tf.get_subscription_count() > 1)
    ready_at = time.monotonic()
    with_the_old_pose(lambda: time.monotonic() > ready_at + 1)
    recorder.enter()
    recorder.interrupt()
    with_the_old_pose(recorder.has_ended)
    assert "Not saved: no transform of tag has come since the arm stopped" in recorder.log
    assert not (tmp_path / "a.csv").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [("my notes\nand more\n", "not a file that rmc record wrote"), ("a,x,y,z,qx,qy,qz,qw\n", "with --marker")],
)
def test_another_file_is_left_alone(text, words, rig, write):
    path = write("a.csv", text)
    recorder = Recorder(rig, path)
    rig.wait(recorder.has_ended)
    assert (recorder.popen.returncode, path.read_text()) == (2, text)
    assert words in recorder.log


def test_an_encoder_that_flickers_by_one_step_is_still(rng):
    history = JointHistory()
    for tick in range(40):
        history.add(NAMES, 0.0015 * rng.integers(2, size=6), tick / 30, tick / 30)
    assert max(history.standstill(NAMES, request_time=1.0, now=1.3).positions) <= 0.0015


def at_rest_until(seconds):
    history = JointHistory()
    for tick in range(10 * seconds + 1):
        history.add(["a"], [0.25], tick / 10, tick / 10)
    return history


def test_an_arm_that_is_no_longer_heard_is_not_known_to_be_still():
    history = at_rest_until(5)
    assert history.standstill(["a"], request_time=4.9, now=5.1).positions == [0.25]
    with pytest.raises(NotYet, match="no joint state has come for a in the last 0.5 s"):
        history.standstill(["a"], request_time=4.9, now=7.0)


def test_a_camera_that_lags_is_not_said_to_have_lost_the_marker():
    standstill, transforms = at_rest_until(5).standstill(["a"], request_time=5.0, now=5.0), LatestTransforms()
    transforms.add(stamped("camera", "tag", np.eye(4), (4, 0)).transforms, is_static=False, now=5.0)
    with pytest.raises(NotYet, match="tag is stamped more than 0.5 s before the joint states"):
        transforms.pose("camera", "tag", standstill)


def test_a_calibrated_robot_runs_in_the_node(rig):
    path = DATA / "format-1" / "calibrated.yaml"
    rig.start(robot=path)
    transforms = [*rig.exchange(["shoulder", "elbow"], [0.3, -0.8]), *rig.wait(lambda: rig.static)[0].transforms]
    root, pose = compose(transforms, "marker")
    assert root == "base_link"
    close(pose, rk.load_robot(path).fk([0.3, -0.8], "marker"))
