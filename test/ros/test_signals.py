"""Ctrl-C in the views, at the worst moments."""

import signal
import sys

import pytest
from geometry_msgs.msg import TransformStamped
from support.rig import PATIENCE
from tf2_msgs.msg import TFMessage

from rmc_kinematics.ros.view.signals import signals_deferred


def test_ctrl_c_inside_rclpy_comes_out_as_a_keyboard_interrupt(rig, monkeypatch):
    publisher, message = rig.node.create_publisher(TFMessage, "/tf", 1), TFMessage(transforms=[TransformStamped()])
    construct = TransformStamped.__init__

    def construct_during_ctrl_c(self):
        signal.raise_signal(signal.SIGINT)
        construct(self)

    monkeypatch.setattr(TransformStamped, "__init__", construct_during_ctrl_c)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), signals_deferred():
            rig.wait(lambda: publisher.publish(message) or rig.tf)
    finally:
        signal.signal(signal.SIGINT, before)
    assert rig.tf


DEMO_WITH_CTRL_C_AT_EACH_START = """
import signal, subprocess, psutil
from rmc_kinematics.cli.main import main

class Interrupted(subprocess.Popen):
    def __init__(self, command, **options):
        super().__init__(command, **options)
        if "rmc_kinematics" in command:
            signal.raise_signal(signal.SIGINT)

subprocess.Popen = Interrupted
main(["demo", "--forever"])
left = psutil.Process().children()
print("left running:", len(left))
for child in left:
    child.kill()
"""


def test_ctrl_c_while_the_demo_starts_a_process_leaves_none_running(rig):
    demo = rig.run(sys.executable, "-c", DEMO_WITH_CTRL_C_AT_EACH_START)
    assert demo.popen.wait(PATIENCE) == 0, demo.log
    assert "left running: 0" in demo.log
