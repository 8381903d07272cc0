"""`rmc view --live` and `rmc demo --view`, with the real node and a real browser."""

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from support import configurations
from support.browser import chromium, eventually, shown_numbers, shows_pose, text_of, viewer
from tf2_msgs.msg import TFMessage

import rmc_kinematics as rk

pytestmark = pytest.mark.view


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def test_the_live_view_follows_tf_and_publishes_nothing(browser, rig, rng):
    robot, tf = rk.load_robot("ur5e"), rig.node.create_publisher(TFMessage, "/tf", 10)
    with viewer("view", "--live", "--namespace", "left", "--no-browser") as (_, address):
        browser.get(address)
        eventually(lambda: "Waiting for /left/robot_description" in text_of(browser, "message"))
        rig.start("left", robot="ur5e", frame_prefix="left/")
        for second, q in enumerate(configurations(robot, rng, 2), 1):

            def is_shown(q=q, second=second):
                rig.exchange(robot.joint_names, q, (second, 0), topic="/left/joint_states")
                return shows_pose(browser, robot.fk(q))

            eventually(is_shown)
        assert len(rig.node.get_subscriber_names_and_types_by_node("rmc_view", "/left")) == 3
        rig.wait(lambda: not rig.node.get_publisher_names_and_types_by_node("rmc_view", "/left"))
        eventually(lambda: is_shown() and not text_of(browser, "message"))

        def warns_while_another_robot_moves():
            tf.publish(TFMessage(transforms=[TransformStamped(child_frame_id="right/link_1")]))
            return "No transforms are coming" in text_of(browser, "message")

        eventually(warns_while_another_robot_moves, seconds=10)
        browser.get("about:blank")


def test_the_demo_moves_in_the_browser(browser, monkeypatch):
    monkeypatch.setenv("BROWSER", "true")
    with viewer("demo", "scara", "--view") as (_, address):
        browser.get(address)
        eventually(lambda: "tool0 in base_link" in text_of(browser, "pose"))
        first = shown_numbers(browser, "position, m")
        eventually(lambda: np.abs(shown_numbers(browser, "position, m") - first).max() > 0.01)
