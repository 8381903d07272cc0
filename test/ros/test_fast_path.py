"""Our reading and writing of bytes, against rclpy's own serializer."""

import struct
from types import SimpleNamespace

import numpy as np
import pytest
import rclpy.logging
from geometry_msgs.msg import PoseStamped
from hypothesis import given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import JointState
from support import EVERY_KEY, close
from support.rig import joint_state, matrix
from tf2_msgs.msg import TFMessage

import rmc_kinematics as rk
from rmc_kinematics.robot.joint import Joint
from rmc_kinematics.robot.model import tree_of
from rmc_kinematics.ros.joint_states.decoding import MAX_CACHED_BYTES, MAX_LAYOUTS, JointStateDecoder
from rmc_kinematics.ros.joint_states.tracker import JointTracker
from rmc_kinematics.ros.log import ThrottledLog
from rmc_kinematics.ros.node.rate_limit import RateLimit
from rmc_kinematics.ros.node.tf_output import Edge, TfOutput, prepare_tf, tf_message
from rmc_kinematics.ros.node.tool_output import prepare_stamped

ROBOT = rk.load_robot(EVERY_KEY)
LOG = ThrottledLog(rclpy.logging.get_logger("test"))
texts = st.text(st.characters(min_codepoint=1, max_codepoint=0xD7FF), max_size=12)
stamps = st.tuples(st.integers(-(2**31), 2**31 - 1), st.integers(0, 2**32 - 1))


@st.composite
def messages(draw):
    names = draw(st.lists(st.sampled_from([*ROBOT.joint_names, "follow", "right"]) | texts, max_size=8))
    numbers = st.lists(st.floats(), min_size=len(names), max_size=len(names)) | st.lists(st.floats(), max_size=9)
    message = joint_state(names, [], draw(stamps))
    for field in (message.position, message.velocity, message.effort):
        field.extend(draw(numbers))
    message.header.frame_id = draw(texts)
    return message


def check_same(prepared, built):
    """But for rounding, since the evaluator has a sine of its own."""
    assert len(prepared.transforms) == len(built.transforms)
    for one, other in zip(prepared.transforms, built.transforms):
        assert (one.header, one.child_frame_id) == (other.header, other.child_frame_id)
        assert one.transform.translation == other.transform.translation
        close(matrix(one.transform), matrix(other.transform), 2e-15)


def prepared_tf(edges, values, stamp):
    return deserialize_message(prepare_tf(edges, lambda m, given: given, len(values)).fill(values, stamp), TFMessage)


def check_decoded(decoded, message):
    assert decoded.stamp == (message.header.stamp.sec, message.header.stamp.nanosec)
    assert decoded.names == tuple(message.name)
    np.testing.assert_array_equal(decoded.positions, message.position)
    np.testing.assert_array_equal(decoded.velocities, message.velocity)


@given(st.lists(messages(), min_size=1, max_size=3), texts.filter(str.isprintable))
def test_both_paths_give_the_same_transforms(sent, prefix):
    fast, slow, tracker = JointStateDecoder(), JointStateDecoder(fast=False), JointTracker(ROBOT, prefix, LOG)
    for message in sent:
        data = serialize_message(message)
        fast.decode(data)
        quick, careful = fast.decode(data), slow.decode(data)
        assert quick.layout is not None and careful.layout is None
        check_decoded(quick, message)
        check_decoded(careful, message)
        if len(message.name) == len(message.position):
            update = tracker.update(quick, 0.0)
            edges = [Edge(tree_of(ROBOT).by_name[tracker.joint_names[joint]], prefix) for joint in update.joints]
            prepared = prepared_tf(edges, update.values, quick.stamp)
            check_same(prepared, tf_message(edges, tracker.update(careful, 0.0).values, careful.stamp))
            assert all(np.isfinite(matrix(stamped.transform)).all() for stamped in prepared.transforms)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*ROBOT.joint_names, "follow", "right", "wheel"]), min_size=2, unique=True), st.data())
def test_positions_become_tf_in_one_step_exactly_when_they_are_within_limits(names, data):
    tracker, by_name = JointTracker(ROBOT, "", LOG), tree_of(ROBOT).by_name
    ends = [end for name in tracker.joint_names for end in by_name[name].limits]
    values = st.floats(0, 0.04) | st.sampled_from(ends) | st.floats(-9, 9) | st.floats()
    sent = {name: data.draw(values) for name in names}
    positions = list(sent.values())
    update = tracker.update(JointStateDecoder().decode(serialize_message(joint_state(names, positions))), 0.0)
    output = TfOutput(SimpleNamespace(publish=None), tracker.robot_without_mimics, "")
    filled = output.prepared_for_raw_positions(update.mapping).fill(positions, (3, 4))

    expected = {name: value for name, value in sent.items() if name != "wheel"}
    for name in tracker.joint_names:
        mimic = by_name[name].mimic
        if mimic and name not in sent and mimic.joint in sent:
            expected[name] = mimic.multiplier * sent[mimic.joint] + mimic.offset
    is_within = all(
        by_name[name].limits[0] - 1e-9 <= value <= by_name[name].limits[1] + 1e-9 and abs(value) <= 1e90
        for name, value in expected.items()
    )
    assert (filled is not None) == is_within == update.is_clean
    if is_within:
        in_order = [name for name in tracker.joint_names if name in expected]
        built = tf_message(
            [Edge(by_name[name], "") for name in in_order], [expected[name] for name in in_order], (3, 4)
        )
        check_same(deserialize_message(filled, TFMessage), built)


@given(
    st.lists(st.tuples(texts, texts, st.sampled_from(["revolute", "prismatic"]), st.floats(-9, 9)), max_size=5), stamps
)
def test_prepared_bytes_for_any_frame_names(joints, stamp):
    origin, axis = rk.make_pose([1, 2, 3], rotvec=[0.3, -2, 1]), np.array([2, -3, 6]) / 7
    edges = [
        Edge(Joint("j", kind, parent, child, origin, tuple(axis.tolist())), "") for parent, child, kind, _ in joints
    ]
    values = [joint[3] for joint in joints]
    message = prepared_tf(edges, values, stamp)
    check_same(message, tf_message(edges, values, stamp))
    for stamped, (_, _, kind, value) in zip(message.transforms, joints):
        close(
            matrix(stamped.transform),
            origin @ rk.make_pose(**{"position" if kind == "prismatic" else "rotvec": axis * value}),
        )


@settings(max_examples=500)
@given(messages(), st.data())
def test_garbled_bytes_are_refused_or_read_as_rclpy_reads_them(message, data):
    decoder, good = JointStateDecoder(), serialize_message(message)
    decoder.decode(good)
    garbled = bytearray(good)
    for _ in range(data.draw(st.integers(1, 3))):
        garbled[data.draw(st.integers(0, len(good) - 1))] = data.draw(st.integers(0, 255))
    try:
        decoded = decoder.decode(bytes(garbled))
    except rk.KinematicsError:
        decoded, garbled = decoder.decode(good), good
    check_decoded(decoded, deserialize_message(bytes(garbled), JointState))


def test_every_cut_is_refused():
    decoder, message = JointStateDecoder(), joint_state(["a", "bcd"], [1, 2], velocities=[3, 4])
    message.effort = [5.0, 6.0]
    data = serialize_message(message)
    decoder.decode(data)
    for length in range(data.rindex(struct.pack("<d", 6.0)) + 8):
        with pytest.raises(rk.KinematicsError):
            decoder.decode(data[:length])


def cdr(encoding, frame, names, sequences, stamp=(7, 8), padding=b"\0"):
    """A joint state with sound lengths, whose strings are these very bytes."""
    order, data = "<" if encoding % 2 else ">", bytearray()

    def put(form, *values, alignment=4):
        data.extend(padding * (-len(data) % alignment) + struct.pack(order + form, *values))

    put("iI", *stamp)
    put(f"I{len(frame)}s", len(frame), frame)
    put("I", len(names))
    for name in names:
        put(f"I{len(name)}s", len(name), name)
    for numbers in sequences:
        put("I", len(numbers))
        if numbers:
            put(f"{len(numbers)}d", *numbers, alignment=8 if encoding < 6 else 4)
    return bytes([0, encoding, 0, 0]) + data


@pytest.mark.parametrize("encoding", [0, 1], ids=["big-endian", "little-endian"])
def test_a_frame_id_of_length_zero_as_micro_ros_sends_it(encoding):
    decoder, data = JointStateDecoder(), cdr(encoding, b"", [b"a\0"], [[0.25], [], []])
    for _ in range(2):
        check_decoded(decoder.decode(data), joint_state(["a"], [0.25], (7, 8)))


strings = st.binary(max_size=6) | texts.map(lambda text: text.encode() + b"\0")
sequences = st.lists(st.lists(st.floats(), max_size=4), min_size=3, max_size=3)


@settings(max_examples=500)
@given(st.integers(0, 11), strings, st.lists(strings, max_size=4), sequences, stamps, st.binary(min_size=1, max_size=4))
def test_sound_lengths_that_rclpy_reads_are_read(encoding, frame, names, sequences, stamp, noise):
    decoder, data = JointStateDecoder(), cdr(encoding, frame, names, sequences, stamp, noise[:1]) + noise[1:]
    try:
        message = deserialize_message(data, JointState)
    except (RuntimeError, ValueError, SystemError):
        with pytest.raises(rk.KinematicsError):
            decoder.decode(data)
    else:
        for _ in ("by rclpy", "by its layout"):
            check_decoded(decoder.decode(data), message)


@given(texts, stamps)
def test_prepared_bytes_of_a_pose(frame, stamp):
    prepared = prepare_stamped(frame, lambda m, position: [*position, 0.0, 0.6, 0.0, 0.8], 3, 7)
    message = deserialize_message(prepared.fill([1.0, 2.0, 3.0], stamp), PoseStamped)
    assert (message.header.frame_id, message.header.stamp.sec, message.header.stamp.nanosec) == (frame, *stamp)
    close(matrix(message.pose), rk.make_pose([1, 2, 3], quaternion=[0, 0.6, 0, 0.8]))


def test_caches_stay_bounded_when_the_names_keep_changing():
    decoder, tracker = JointStateDecoder(), JointTracker(ROBOT, "", LOG)
    for count in range(1000):
        name = str(count) * (1 if count < 900 else 10_000)
        update = tracker.update(decoder.decode(serialize_message(joint_state([name, "turn"], [0, count]))), 0.0)
        assert (update.joints, update.values) == ((0,), (count,))
        assert max(len(decoder.layouts), len(tracker.mappings)) <= MAX_LAYOUTS
    assert sum(layout.size for layout in decoder.layouts) <= MAX_CACHED_BYTES


@pytest.mark.parametrize(("sent", "limit"), [(1000, 30), (100, 80), (50, 50), (20, 50)])
def test_the_rate_limit_keeps_its_rate_under_jitter(sent, limit, rng):
    rate, times = RateLimit(limit), (np.arange(10 * sent) + rng.uniform(-0.3, 0.3, 10 * sent)) / sent
    assert abs(sum(len(rate.admit([0], [0.0], (1, 0), now)[0]) for now in times) - 10 * min(sent, limit)) <= 2
