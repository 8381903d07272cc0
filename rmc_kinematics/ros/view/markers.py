"""Define the node `view_markers`, which supplies what RViz cannot draw from a URDF and TF alone.

- RViz gives a link one colour, so the joints are drawn as markers.
- RViz prints the names of coincident frames over each other, so the names are markers too.
- RViz never changes its fixed frame, so this node keeps a frame in TF that outlives a change of robot.
- Where a URDF's meshes are missing, this node draws our shapes, and gives RViz a copy that does not name those meshes.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from time import monotonic

import numpy as np
from geometry_msgs.msg import Point, TransformStamped, Vector3
from rclpy.clock import Clock, ClockType
from sensor_msgs.msg import JointState
from std_msgs.msg import ColorRGBA, String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from ...compute.arrays import Array
from ...formats.source import Source
from ...robot.survey import frame_poses
from ...show.body import COLOURS, Shape, arm_size, body
from ...show.camera import RIGHT
from ...show.description import description, has_our_body, has_visuals, without_shapes_of
from ...show.meshes import mesh_warning, missing_meshes, not_found
from ...show.names import TEXT_HEIGHT, name_starts, named_frames, text_width
from ..joint_states.decoding import BadMessage, JointStateDecoder
from ..joint_states.tracker import JointTracker, values_if_known
from ..log import ThrottledLog
from ..messages import pose_msg
from ..process import run_node
from ..topics import JOINT_STATES_QOS, LATCHED, NO_STAMP, header, stamp_now
from .follower import DescriptionFollower

_SECONDS_BETWEEN_NAMES = 0.05
_SECONDS_BETWEEN_REPEATS = 1.0
# The old robot's markers are cleared this long before the new robot is shown. If their frames went first, RViz would
# show errors for good.
_SECONDS_TO_CLEAR_MARKERS = 0.25
# A marker is larger by this factor than the URDF's shape in the same place, so that it hides that shape.
_COVER_SCALE = 1.04
# The width of the line from a frame to its name, as a share of the arm's size.
_LINE_WIDTH = 0.0012
# RViz takes a text's scale.x as the width of a space. This is that width as a share of the text's height.
_SPACE_WIDTH = 0.3
_WHITE = (1.0, 1.0, 1.0, 1.0)
_FAINT_WHITE = (1.0, 1.0, 1.0, 0.35)


def _marker(frame: str, group: str, number: int, kind: int, colour: Sequence[float]) -> Marker:
    """Return a marker that moves with its frame. RViz tells markers apart by their `group` and `number`."""
    r, g, b, a = colour
    rgba = ColorRGBA(r=r, g=g, b=b, a=a)
    return Marker(header=header(NO_STAMP, frame), ns=group, id=number, type=kind, color=rgba, frame_locked=True)


def _point(position: Array) -> Point:
    x, y, z = position.tolist()
    return Point(x=x, y=y, z=z)


def _shape_marker(shape: Shape, prefix: str, number: int) -> Marker:
    kind = Marker.CUBE if shape.kind == "prismatic" else Marker.CYLINDER
    marker = _marker(prefix + shape.frame, shape.kind, number, kind, COLOURS[shape.kind])
    marker.pose = pose_msg(shape.pose)
    marker.scale = Vector3(x=_COVER_SCALE * shape.width, y=_COVER_SCALE * shape.width, z=_COVER_SCALE * shape.length)
    return marker


def _shapes_to_draw(source: Source, links_without_meshes: Collection[str]) -> list[Shape]:
    """Return those of our shapes that RViz does not draw well enough from the URDF."""
    urdf, shapes = source.urdf or "", body(source.robot)
    if has_our_body(urdf):  # The joints are there, but in the colour of the links.
        return [shape for shape in shapes if shape.kind != "link"]
    if has_visuals(urdf):  # The user's own visuals stay, where their meshes are found.
        return [shape for shape in shapes if shape.frame in links_without_meshes]
    return shapes


class _FrameLabels:
    """Draws the names of one robot's frames in a column beside it, each with a line from its frame."""

    def __init__(self, tracker: JointTracker) -> None:
        self.tracker = tracker
        self._frames = named_frames(tracker.robot)
        self._arm_size = arm_size(tracker.robot)

    def markers(self, q: Sequence[float]) -> list[Marker]:
        """Return the markers for the tracker's joints at `q`. They are all in the base frame."""
        prefix, size = self.tracker.prefix, self._arm_size
        base = prefix + self.tracker.robot.base_frame
        poses = frame_poses(self.tracker.robot_without_mimics, np.array(q))
        origins = np.array([poses[frame][:3, 3] for frame in self._frames])

        texts = []
        lines = _marker(base, "lines", 0, Marker.LINE_LIST, _FAINT_WHITE)
        lines.scale.x = _LINE_WIDTH * size
        for number, (frame, origin, start) in enumerate(zip(self._frames, origins, name_starts(origins, size))):
            text = _marker(base, "names", number, Marker.TEXT_VIEW_FACING, _WHITE)
            text.text = prefix + frame
            text.scale = Vector3(x=_SPACE_WIDTH * TEXT_HEIGHT * size, z=TEXT_HEIGHT * size)
            # RViz centres a text on its position.
            text.pose.position = _point(start + 0.5 * text_width(text.text, size) * RIGHT)
            texts.append(text)
            lines.points += [_point(origin), _point(start)]
        return [*texts, lines]


class _SilentLogger:
    """A logger for the tracker that drops all warnings, since the kinematics node logs the same ones already."""

    def warning(self, message: str) -> None:
        pass


class MarkersNode(DescriptionFollower):
    """Publishes `~/body`, `~/names` and `~/robot_description`, and the frame `view_frame` if that parameter is set."""

    def __init__(self) -> None:
        super().__init__("view_markers")
        self._prefix: str = self.declare_parameter("frame_prefix", "").value
        self._view_frame: str = self.declare_parameter("view_frame", "").value
        self._tf_static = self.create_publisher(TFMessage, "/tf_static", LATCHED) if self._view_frame else None
        self._body_publisher = self.create_publisher(MarkerArray, "~/body", LATCHED)
        self._names_publisher = self.create_publisher(MarkerArray, "~/names", LATCHED)
        self._description_publisher = self.create_publisher(String, "~/robot_description", LATCHED)
        self._decoder = JointStateDecoder()
        self._latest_source: Source | None = None
        self._body: list[Marker] = []
        self._labels: _FrameLabels | None = None
        # The joint positions for which the names were last published. It is None until the joints are known.
        self._labelled_q: list[float] | None = None
        self.create_subscription(JointState, "joint_states", self._on_joint_state, JOINT_STATES_QOS, raw=True)

        # These timers go on while a simulated clock stands still.
        steady, guarded = Clock(clock_type=ClockType.STEADY_TIME), self.log.guarded
        self.create_timer(_SECONDS_BETWEEN_NAMES, guarded("the names", self._publish_names), clock=steady)
        self.create_timer(_SECONDS_BETWEEN_REPEATS, guarded("the markers", self._publish_all), clock=steady)
        self._new_robot_timer = self.create_timer(
            _SECONDS_TO_CLEAR_MARKERS, guarded("a new robot", self._show_new_robot), clock=steady
        )

    def on_robot(self, source: Source | None) -> None:
        """Clear the old robot's markers at once, and start the timer that shows the new robot."""
        self._labels = None
        self._labelled_q = None
        self._latest_source = source
        for publisher in (self._names_publisher, self._body_publisher):
            publisher.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL)]))
        self._new_robot_timer.reset()

    def _show_new_robot(self) -> None:
        self._new_robot_timer.cancel()
        source = self._latest_source
        if source is None:
            return
        robot = source.robot
        # The kinematics node has put the prefix into its URDF already, unless RViz can add it. Only the names tell.
        has_prefix = all(frame.startswith(self._prefix) for frame in robot.frames)
        prefix = "" if has_prefix else self._prefix

        missing = missing_meshes(source)
        if missing:
            self.get_logger().warning(mesh_warning({link: not_found(address) for link, address in missing.items()}))
        drawable = replace(source, urdf=without_shapes_of(source.urdf or "", missing))
        self._description_publisher.publish(String(data=description(drawable, prefix)))

        shapes = _shapes_to_draw(source, missing)
        self._body = [_shape_marker(shape, prefix, number) for number, shape in enumerate(shapes)]
        self._labels = _FrameLabels(JointTracker(robot, prefix, ThrottledLog(_SilentLogger())))
        self._attach_view_frame(prefix + robot.base_frame)

    def _attach_view_frame(self, base_frame: str) -> None:
        """Make the view's frame a child of the base, so that the base can still have a parent in the user's system."""
        if self._tf_static:
            identity = TransformStamped(header=header(stamp_now(self), base_frame), child_frame_id=self._view_frame)
            self._tf_static.publish(TFMessage(transforms=[identity]))

    def _on_joint_state(self, data: bytes) -> None:
        if self._labels:
            with suppress(BadMessage):
                self._labels.tracker.update(self._decoder.decode(data), monotonic())

    def _publish_all(self) -> None:
        """Publish the body and the names again and again, even while the arm stands still.

        RViz keeps an error for a marker that came before its frame, and forgets all markers when it is reset.
        """
        if self._labels is None or self._labelled_q is None:
            return
        self._names_publisher.publish(MarkerArray(markers=self._labels.markers(self._labelled_q)))
        if self._body:
            self._body_publisher.publish(MarkerArray(markers=self._body))

    def _publish_names(self) -> None:
        """Publish the names if the arm has moved."""
        if self._labels is None:
            return
        tracker = self._labels.tracker
        q = values_if_known(tracker.snapshot().positions, tracker.tip_joints)
        if q is not None and q != self._labelled_q:
            self._labelled_q = q
            self._names_publisher.publish(MarkerArray(markers=self._labels.markers(q)))


def main(ros_arguments: Sequence[str]) -> int:
    return run_node(MarkersNode, ros_arguments)
