"""Ctrl-C in the views, while rclpy builds a message."""

import signal

import pytest
from geometry_msgs.msg import TransformStamped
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
