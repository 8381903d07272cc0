"""What real drivers send, and what comes out on TF."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.qos import ReliabilityPolicy, qos_profile_sensor_data
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from support import EVERY_KEY, POSES, close, pose_of, shift
from support.rig import LATCHED, compose, joint_state, matrix, seconds

import rmc_kinematics as rk

PANDA = rk.load_robot("panda")
NAMES, Q = PANDA.joint_names, POSES["panda"][1]["q"]


def children(transforms):
    return [stamped.child_frame_id for stamped in transforms]


@pytest.mark.parametrize(("name", "fast"), [("panda", True), ("panda", False), ("ur5e", True)])
def test_tf_gives_the_vendors_poses(rig, name, fast):
    rig.start(robot=name, fast_path=fast)
    robot, static = rk.load_robot(name), rig.wait(lambda: rig.static)[0].transforms
    for entry in POSES[name]:
        moving = rig.exchange(robot.joint_names, entry["q"])
        root, pose = compose([*static, *moving], robot.tip)
        assert root == robot.base_frame
        close(pose, pose_of(entry["xyz"], entry["xyzw"]), 1e-8)
        assert sorted([root, *children(static), *children(moving)]) == sorted(robot.frames)


def test_any_order_other_robots_and_split_publishers(rig):
    rig.start(robot="panda")
    poses = rig.listen(PoseStamped, "/rmc_kinematics/tool_pose")
    first = rig.exchange(["wheel", *NAMES[3::-1], "panda_finger_joint1"], [math.nan, *Q[3::-1], 0.02])
    assert children(first) == list(PANDA.frames[1:5])
    assert not poses
    other = rig.node.create_publisher(JointState, "/joint_states", qos_profile_sensor_data)
    rig.wait(lambda: other.publish(joint_state(NAMES[4:], Q[4:], (7, 0))) or poses)
    rig.wait(lambda: len(rig.tf) > 1)
    close(compose([*first, *rig.tf[-1].transforms], "panda_link7")[1], PANDA.fk(Q, "panda_link7"))
    close(matrix(poses[0].pose), PANDA.fk(Q))
    assert (poses[0].header.frame_id, seconds(poses[0])) == ("panda_link0", 7)


def test_mimic_joints_follow_unless_they_are_sent(rig):
    rig.start(robot=EVERY_KEY)
    robot, static, q = rk.load_robot(EVERY_KEY), rig.wait(lambda: rig.static)[0].transforms, [0.4, -0.7, 0.02, 1.1]
    for _ in range(2):
        moving = rig.exchange(robot.joint_names, q)
        close(
            [compose([*static, *moving], frame)[1] for frame in robot.frames],
            [robot.fk(q, frame) for frame in robot.frames],
        )
    (finger,) = [t for t in rig.exchange(["left", "right"], [0.02, 0.5]) if t.child_frame_id == "right_finger"]
    close(matrix(finger.transform)[:, 3], shift(z=0.5)[:, 3])
    answer = rig.call("forward_kinematics", frame="right_finger", relative_to="palm")
    close(matrix(answer.pose.pose), matrix(finger.transform))


def test_stamps_are_kept_and_a_zero_stamp_takes_the_clock(rig):
    rig.start(robot="panda")
    for stamp in [(100, 5), (100, 5), (99, 999_999_999), (0, 1), (2**31 - 1, 0)]:
        assert {(seconds(t), t.header.stamp.nanosec) for t in rig.exchange(NAMES, Q, stamp)} == {stamp}
    assert abs(seconds(rig.exchange(NAMES, Q, (0, 0))[0]) - time.time()) < 5


def test_simulated_time_that_jumps_back(rig):
    rig.start(robot="panda", use_sim_time=True, publish_frequency=50)
    clock = rig.node.create_publisher(Clock, "/clock", 10)
    for now in (500, 3):
        tick = Clock()
        tick.clock.sec = now

        def stamped_now(tick=tick):
            clock.publish(tick)
            return rig.tf and seconds(rig.tf[-1].transforms[0]) == tick.clock.sec

        assert rig.repeat_until(stamped_now, NAMES, Q, (0, 0))
    assert rig.diagnostics(lambda report: report["missing joints"])["level"] == 1


def test_bad_messages_never_reach_tf_or_stop_good_ones_and_are_logged_once(rig):
    node = rig.start(robot="panda")
    good = serialize_message(joint_state(NAMES, Q))
    for _ in range(10):
        rig.send(NAMES, [])
        rig.send(NAMES, Q[:5])
        rig.send(NAMES[:5], Q)
        rig.send(NAMES, [math.inf] * 7)
        rig.send(NAMES[:1] * 2, [0, 1])
        rig.publisher().publish(good[:100])
        rig.publisher().publish(good[:20] + b"\xff\xff\xff\x7f" + good[24:])
        assert children(rig.exchange(NAMES, [math.nan, -math.inf, *Q[2:]])) == list(PANDA.frames[3:8])
        close(compose(rig.exchange(NAMES, Q, velocities=[1]), "panda_link7")[1], PANDA.fk(Q, "panda_link7"))
    assert len(rig.tf) == 20
    assert rig.diagnostics(lambda report: report["messages dropped"] == "70")
    for words in ("no positions", "5 positions", "NaN or infinity", "more than once", "garbled", "1 velocities"):
        assert node.log.count(words) == 1, node.log


def test_no_tool_pose_is_made_from_a_joint_that_went_bad(rig):
    rig.start(robot="panda")
    poses = rig.listen(PoseStamped, "/rmc_kinematics/tool_pose")
    rig.repeat_until(lambda: poses, NAMES, Q)
    rig.send(NAMES, [math.nan, *Q[1:]], (2, 0))
    rig.send(NAMES[1:], Q[1:], (3, 0))
    rig.send(NAMES, Q, (4, 0))
    rig.wait(lambda: seconds(poses[-1]) == 4)
    assert set(map(seconds, poses)) == {1, 4}


def test_a_value_past_its_limit_is_published_and_reported(rig):
    node = rig.start(robot="panda")
    q = [*Q[:3], 0.5, *Q[4:]]
    close(compose(rig.exchange(NAMES, q), "panda_link7")[1], PANDA.fk(q, "panda_link7"))
    report = rig.diagnostics(lambda report: report["limits passed"], lambda: rig.send(NAMES, q))
    assert (report["limits passed"], report["level"]) == ("panda_joint4", 1)
    assert node.log.count("panda_joint4 is at 0.5, past its limits [-3.0718, -0.0698]") == 1


def test_a_steady_stream_is_still_checked_and_remembered(rig):
    """From its third like message on, a stream takes the node's shortest path."""
    node = rig.start(robot="panda")
    poses = rig.listen(PoseStamped, "/rmc_kinematics/tool_pose")
    rig.repeat_until(lambda: poses, NAMES, Q)
    rig.send(NAMES, Q, (2, 0))
    rig.wait(lambda: seconds(rig.tf[-1].transforms[0]) == 2)

    def steady(second):
        for step in range(4):
            q = [0.1 * step + 0.01 * second, *Q[1:]]
            close(compose(rig.exchange(NAMES, q, (second, step)), "panda_link7")[1], PANDA.fk(q, "panda_link7"))
        rig.wait(lambda: (seconds(poses[-1]), poses[-1].header.stamp.nanosec) == (second, 3))
        close(matrix(poses[-1].pose), PANDA.fk(q))
        close(matrix(rig.call("forward_kinematics").pose.pose), PANDA.fk(q))

    steady(3)
    assert children(rig.exchange(NAMES, [math.nan, *Q[1:]])) == list(PANDA.frames[2:8])
    assert not rig.call("forward_kinematics").success
    steady(4)
    past = [*Q[:3], 0.5, *Q[4:]]
    close(compose(rig.exchange(NAMES, past), "panda_link7")[1], PANDA.fk(past, "panda_link7"))
    assert "panda_joint4 is at 0.5" in node.log
    steady(5)
    for _ in range(3):
        close(compose(rig.exchange(NAMES[::-1], Q[::-1]), "panda_link7")[1], PANDA.fk(Q, "panda_link7"))
    steady(6)
    assert abs(seconds(rig.exchange(NAMES, Q, (0, 0))[0]) - time.time()) < 5
    steady(7)
    assert rig.set(publish_frequency=0.01).successful
    rig.exchange(NAMES, Q, (8, 0))
    rig.send(NAMES, Q, (9, 0))
    rig.pause(0.3)
    assert seconds(rig.tf[-1].transforms[0]) == 8


@pytest.mark.parametrize("fast", [True, False])
def test_the_tool_pose_follows_each_message(rig, fast):
    rig.start(robot="ur5e", fast_path=fast, frame_prefix="a_")
    poses, names = rig.listen(PoseStamped, "/rmc_kinematics/tool_pose"), rk.load_robot("ur5e").joint_names
    rig.repeat_until(lambda: poses, names, [0] * 6)
    for second, entry in enumerate(POSES["ur5e"], 2):
        rig.send(names[::-1], entry["q"][::-1], (second, 0))
        rig.wait(lambda second=second: seconds(poses[-1]) == second)
        close(matrix(poses[-1].pose), pose_of(entry["xyz"], entry["xyzw"]), 1e-8)
        assert poses[-1].header.frame_id == "a_base_link"


@pytest.mark.parametrize("fast", [True, False])
def test_tool_twist_needs_velocities(rig, fast):
    rig.start(robot="panda", fast_path=fast)
    twists, rates = rig.listen(TwistStamped, "/rmc_kinematics/tool_twist"), np.arange(7) / 10
    rig.repeat_until(lambda: twists, NAMES[::-1], Q[::-1], velocities=rates[::-1])
    v, w = twists[0].twist.linear, twists[0].twist.angular
    close([v.x, v.y, v.z, w.x, w.y, w.z], PANDA.twist(Q, rates))
    rig.send(NAMES, Q, (2, 0))
    rig.send(NAMES, Q, (3, 0), velocities=[math.nan] * 7)
    rig.send(NAMES, Q, (4, 0), velocities=rates)
    rig.wait(lambda: seconds(twists[-1]) == 4)
    assert set(map(seconds, twists)) == {1, 4}


@pytest.mark.parametrize("stamp", [lambda count: 5, lambda count: 10**6 - count], ids=["repeated", "backwards"])
def test_publish_frequency_keeps_its_rate_for_each_joint(rig, stamp):
    rig.start(robot="panda", publish_frequency=40.0)
    start = time.monotonic()
    for count in range(120):
        rig.send(NAMES[:3], Q[:3], (stamp(count), 0))
        rig.send(NAMES[3:], Q[3:], (stamp(count), 0))
        rig.pause(start + (count + 1) / 60 - time.monotonic())
    expected = 40 * (time.monotonic() - start)
    rig.send(NAMES, Q, (77, 0))
    rig.send(NAMES, Q, (78, 0))
    rig.wait(lambda: seconds(rig.tf[-1].transforms[0]) == 78)
    for frame in ("panda_link1", "panda_link7"):
        # Counting from each arrival, not from when it was due, would give 30 Hz here.
        assert 0.8 * expected <= sum(frame in children(message.transforms) for message in rig.tf) <= expected + 5


def test_a_rate_limit_set_while_running_still_delivers_the_last_value(rig):
    rig.start(robot="panda")
    assert rig.set(publish_frequency=2).successful
    for second in range(1, 6):
        rig.send(NAMES, Q, (second, 0))
    rig.wait(lambda: len(rig.tf) == 2)
    assert [seconds(message.transforms[0]) for message in rig.tf] == [1, 5]


def test_ignore_timestamp_turns_the_rate_limit_off(rig):
    rig.start(robot="panda", publish_frequency=0.001, ignore_timestamp=True)
    assert [seconds(rig.exchange(NAMES, Q, (n, 0))[0]) for n in (1, 2, 3)] == [1, 2, 3]


def test_two_robots_in_their_own_namespaces(rig):
    for side, name in (("left", "panda"), ("right", "ur5e")):
        rig.start(side, robot=name, frame_prefix=f"{side}_")
    rig.wait(lambda: len(rig.static) == 2)
    static = [stamped for message in rig.static for stamped in message.transforms]
    for side, name in (("left", "panda"), ("right", "ur5e")):
        robot, q = rk.load_robot(name), POSES[name][1]["q"]
        moving = rig.exchange(robot.joint_names, q, topic=f"/{side}/joint_states")
        root, pose = compose([*static, *moving], f"{side}_{robot.tip}")
        assert root == f"{side}_{robot.base_frame}"
        close(pose, robot.fk(q))
        description = rig.listen(String, f"/{side}/robot_description", LATCHED)
        assert f'<link name="{side}_{robot.tip}"' in rig.wait(description.copy)[0].data
        answer = rig.call("forward_kinematics", node=f"/{side}/rmc_kinematics", frame=f"{side}_{robot.tip}")
        assert answer.pose.header.frame_id == root


def test_quality_of_service(rig):
    def policies(topic, ask):
        (info,) = rig.wait(lambda: [info for info in ask(topic) if info.node_name == "rmc_kinematics"])
        return info.qos_profile.reliability.name, info.qos_profile.durability.name

    rig.start(robot="panda", **{"qos_overrides./joint_states.subscription.reliability": "reliable"})
    assert policies("/joint_states", rig.node.get_subscriptions_info_by_topic)[0] == ReliabilityPolicy.RELIABLE.name
    assert policies("/tf", rig.node.get_publishers_info_by_topic) == ("RELIABLE", "VOLATILE")
    assert policies("/tf_static", rig.node.get_publishers_info_by_topic) == ("RELIABLE", "TRANSIENT_LOCAL")
