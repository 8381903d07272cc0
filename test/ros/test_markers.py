"""What `view_markers` gives RViz."""

import sys

from std_msgs.msg import String
from support import GRIPPER, ROOT, close
from support.rig import LATCHED, PATIENCE, compose
from visualization_msgs.msg import Marker, MarkerArray

import rmc_kinematics as rk


def test_the_markers_and_the_fixed_frame_follow_a_change_of_robot(rig):
    rig.start(robot="panda", frame_prefix="a/")
    frames = ["-p", "frame_prefix:=a/", "-p", "view_frame:=view"]
    rig.run(sys.executable, ROOT / "scripts" / "view_markers", "--ros-args", *frames)
    bodies, names = (rig.listen(MarkerArray, f"/view_markers/{topic}", LATCHED) for topic in ("body", "names"))

    def latest(messages, namespace):
        return [marker for message in messages[-1:] for marker in message.markers if marker.ns == namespace]

    def fixed_frame_hangs_on(frame):
        return compose([stamped for message in rig.static for stamped in message.transforms], "view")[0] == frame

    panda = rk.load_robot("panda")
    rig.repeat_until(lambda: len(latest(bodies, "revolute")) == 7, panda.joint_names, panda.neutral)
    rig.wait(lambda: fixed_frame_hangs_on("a/panda_link0"))
    assert not latest(bodies, "link")

    assert rig.set(robot="ur5e").successful
    robot, q = rk.load_robot("ur5e"), [0.1, -1, 1, 0.2, 0.3, 0.4]
    rig.repeat_until(lambda: len(latest(names, "names")) == 8, robot.joint_names, q)
    rig.wait(lambda: len(latest(bodies, "revolute")) == 6 and fixed_frame_hangs_on("a/base_link"))
    assert [message.markers[0].action for message in bodies].count(Marker.DELETEALL) >= 1
    own = ["base_link", *(f"link_{number}" for number in range(1, 7)), "tool0"]
    assert [marker.text for marker in latest(names, "names")] == [f"a/{frame}" for frame in own]
    starts = [[point.x, point.y, point.z] for point in latest(names, "lines")[0].points[::2]]
    close(starts, [robot.fk(q, frame)[:3, 3] for frame in own])
    # The arm stands still, but the names come again, for an RViz that has been reset.
    rig.pause(0.2)
    names.clear()
    rig.wait(lambda: len(latest(names, "names")) == 8)

    assert rig.set(robot_description=GRIPPER).successful
    rig.repeat_until(lambda: latest(bodies, "link"), ["waist", "elbow", "reach"], [0, 0, 0])
    rig.wait(lambda: fixed_frame_hangs_on("a/world"))


def test_a_missing_mesh_gives_one_warning_and_our_shapes(rig, write):
    text = GRIPPER
    for link, mesh in (("base", write("a.stl", "").as_uri()), ("upper", "package://gone/a.stl"), ("fore", "b.stl")):
        visual = f'<visual><geometry><mesh filename="{mesh}"/></geometry></visual>'
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{visual}</link>')
    rig.start(robot_description=text)
    markers = rig.run(sys.executable, ROOT / "scripts" / "view_markers")
    bodies = rig.listen(MarkerArray, "/view_markers/body", LATCHED)
    rig.repeat_until(lambda: bodies and len(bodies[-1].markers) > 1, ["waist", "elbow", "reach"], [0, 0, 0])
    assert {marker.header.frame_id for marker in bodies[-1].markers} == {"upper", "fore"}
    assert markers.log.count("WARN") == 1
    assert "upper, fore: drawn with simple shapes" in markers.log
    copy = rig.wait(rig.listen(String, "/view_markers/robot_description", LATCHED).copy)[0].data
    assert copy.count("<mesh") == 1
    close(rk.load_robot(write("copy.urdf", copy)).fk([1] * 4), rk.load_robot(write("a.urdf", text)).fk([1] * 4))


def test_the_first_description_is_saved_or_its_absence_is_noticed(rig, tmp_path):
    def start(file, is_optional):
        parameters = ["-p", f"file:={file}", "-p", f"is_optional:={is_optional}"]
        return rig.run(sys.executable, ROOT / "scripts" / "first_description", "--ros-args", *parameters)

    patient = start(tmp_path / "a.urdf", False)
    assert start(tmp_path / "b.urdf", True).popen.wait(PATIENCE) == 0
    assert not (tmp_path / "b.urdf").exists()
    rig.wait(lambda: "waiting for a URDF on /robot_description" in patient.log)
    rig.node.create_publisher(String, "/robot_description", LATCHED).publish(String(data=GRIPPER))
    assert patient.popen.wait(PATIENCE) == 0
    assert (tmp_path / "a.urdf").read_text() == GRIPPER
