"""Simple shapes to draw for a robot that has only kinematics, and no meshes.

    a link              a grey rod, which follows the DH row's `a` and then its `d`
    a revolute joint    an orange wheel on its axis
    a prismatic joint   a violet sleeve on the parent link, and a bar on the child link that slides through it
    the base            a flat disc

A rod lies along an axis of its frames, and would hide the red, green or blue line that is drawn for that axis. So each
rod is a thin core over its whole length, with a thick part that stops short of both ends. Bars are built likewise.

Every measure is a fraction of the arm's size, chosen by eye, so that a toy and a crane look alike.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from ..robot.joint import Joint, frame_on_axis
from ..robot.model import Robot, tree_of
from ..robot.survey import frame_poses, working_ranges

# Red, green, blue and opacity, for each kind of shape.
COLOURS = {"link": (0.78, 0.8, 0.84, 1.0), "revolute": (1.0, 0.62, 0.1, 1.0), "prismatic": (0.75, 0.45, 0.95, 1.0)}

# The length of the three lines that are drawn for a frame.
AXIS_LENGTH = 0.07
_CORE_WIDTH = 0.005
_ROD_WIDTH = 0.028
_WHEEL_WIDTH, _WHEEL_THICKNESS = 0.038, 0.02
_BAR_WIDTH, _SLEEVE_WIDTH = 0.016, 0.036
# A bar's core may lie inside a rod's. If both were equally wide, their surfaces would flicker.
_BAR_CORE_WIDTH = 0.9 * _CORE_WIDTH
_BASE_WIDTH, _BASE_THICKNESS = 0.1, 0.008
# A shape that is shorter than this is not drawn.
_SHORTEST = 1e-6

# See `arm_size`. The second is in metres.
_MOST_PATH_OVER_TIP_DISTANCE = 50.0
_LEAST_TIP_DISTANCE = 0.001


@dataclass(frozen=True, eq=False)
class Shape:
    """A square bar if `kind` is prismatic, and else a cylinder whose diameter is `width`.

    `kind` also picks its colour. `pose` is that of its centre in `frame`, with z along its length.
    """

    frame: str
    kind: str
    pose: Array
    width: float
    length: float


def _prismatic_travels(robot: Robot) -> dict[str, tuple[float, float]]:
    """Return the lowest and highest value to draw for each prismatic joint. That includes 0, where its sleeve is."""
    tree = tree_of(robot)
    ranges = dict(zip(robot.joint_names, working_ranges(robot)))
    travels = {}
    for name, drive in tree.drive.items():
        if tree.by_name[name].slides:
            # A mimic joint's range follows from that of the joint that drives it.
            one_end, other_end = (drive.multiplier * ranges[drive.joint] + drive.offset).tolist()
            travels[name] = min(0.0, one_end, other_end), max(0.0, one_end, other_end)
    return travels


def arm_size(robot: Robot) -> float:
    """Return the scale for pictures, in metres: the longest chain of links, plus its prismatic joints' travel."""
    tree, travels = tree_of(robot), _prismatic_travels(robot)
    from_root = dict.fromkeys(tree.roots, 0.0)
    for joint in tree.downward:
        lower, upper = travels.get(joint.name, (0.0, 0.0))
        from_root[joint.child] = from_root[joint.parent] + math.hypot(*joint.origin[:3, 3]) + upper - lower
    longest = max(from_root.values())

    # Two nearly parallel axes have their common normal far away, so a calibrated DH table can have a d of many
    # metres, out and back. The distance of the tip then gives the arm's real size. It does not if the tip is at the
    # base, or if a prismatic joint may be retracted.
    tip_distance = math.hypot(*frame_poses(robot, robot.neutral)[robot.tip][:3, 3])
    has_distant_frames = longest > _MOST_PATH_OVER_TIP_DISTANCE * tip_distance
    if has_distant_frames and tip_distance > _LEAST_TIP_DISTANCE and not travels:
        return tip_distance
    return longest or 1.0


def helper_frames(robot: Robot) -> set[str]:
    """Return the frames called `<frame>_axis`, which are in TF but not in the DH table.

    A standard DH frame lies at the far end of its link, but a joint in TF turns about its child's origin. So such a
    row gets a helper frame on the joint's axis, whose only child is the row's own frame.
    """
    tree = tree_of(robot)
    helpers = set()
    for joint in tree.joints:
        is_only_child = len(tree.children[joint.parent]) == 1
        if joint.parent == f"{joint.child}_axis" and is_only_child and not joint.moves:
            helpers.add(joint.parent)
    return helpers


def _shape_between(frame: str, kind: str, start: Array, end: Array, width: float) -> Shape:
    length = math.dist(start, end)
    pose = frame_on_axis((end - start) / length)
    pose[:3, 3] = 0.5 * (start + end)
    return Shape(frame, kind, pose, width, length)


def _shape_around(frame: str, kind: str, centre: Array, axis: Array, width: float, length: float) -> Shape:
    return _shape_between(frame, kind, centre - 0.5 * length * axis, centre + 0.5 * length * axis, width)


def _rod(frame: str, start: Array, end: Array, size: float) -> Iterator[Shape]:
    """Yield a rod's core, and its thick part if there is room for one between the frames at its ends."""
    length, clearance = math.dist(start, end), AXIS_LENGTH * size
    if length > _SHORTEST * size:
        yield _shape_between(frame, "link", start, end, _CORE_WIDTH * size)
    # Two clearances, and a thick part that is a fifth of one at least.
    if length > 2.2 * clearance:
        inset = (end - start) * clearance / length
        yield _shape_between(frame, "link", start + inset, end - inset, _ROD_WIDTH * size)


def _bar(joint: Joint, travel: tuple[float, float], size: float) -> Iterator[Shape]:
    """Yield the bar of a prismatic joint, in the child's frame. It is long enough never to leave the sleeve."""
    axis = np.array(joint.axis)
    lowest, highest = travel
    # At the joint value d, the sleeve is at -d on the child's axis.
    half_sleeve = 0.5 * _SLEEVE_WIDTH * size
    back, front = -highest - half_sleeve, -lowest + half_sleeve
    yield _shape_between(joint.child, "prismatic", back * axis, front * axis, _BAR_CORE_WIDTH * size)
    clearance = AXIS_LENGTH * size
    for start, end in ((back, -clearance), (clearance, front)):
        if end - start > _SHORTEST * size:
            yield _shape_between(joint.child, "prismatic", start * axis, end * axis, _BAR_WIDTH * size)


def _wheel_centre(corner: Array, origin: Array, size: float) -> Array:
    """Place a revolute joint's wheel on the rod along its axis, which runs from `corner` to the joint's `origin`.

    In the middle of the rod it is clear of the neighbouring joints.
    """
    length, frame_axis_length = math.dist(corner, origin), AXIS_LENGTH * size
    fraction = 0.5
    if frame_axis_length <= length <= 2.4 * frame_axis_length:
        # Here the middle is close to the end of the line that is drawn for a frame's axis. Use that line's middle.
        fraction = 0.5 * frame_axis_length / length
    return corner + fraction * (origin - corner)


def _joint_shapes(joint: Joint, travel: tuple[float, float], size: float) -> Iterator[Shape]:
    """Yield the shapes of a joint, and of the link that leads to it. All but a bar are in the parent's frame."""
    origin = joint.origin[:3, 3]
    axis = joint.origin[:3, :3] @ joint.axis
    # The link runs across to the nearest point of the joint's axis, and then along that axis.
    corner = origin - (origin @ axis) * axis
    yield from _rod(joint.parent, np.zeros(3), corner, size)
    yield from _rod(joint.parent, corner, origin, size)
    if joint.slides:
        yield _shape_around(joint.parent, "prismatic", origin, axis, _SLEEVE_WIDTH * size, _SLEEVE_WIDTH * size)
        yield from _bar(joint, travel, size)
    elif joint.moves:
        centre = _wheel_centre(corner, origin, size)
        yield _shape_around(joint.parent, "revolute", centre, axis, _WHEEL_WIDTH * size, _WHEEL_THICKNESS * size)


def body(robot: Robot) -> list[Shape]:
    """Return all the shapes of a robot: the disc under its base, and then those of each joint."""
    size, travels = arm_size(robot), _prismatic_travels(robot)
    up, thickness = np.array([0.0, 0.0, 1.0]), _BASE_THICKNESS * size
    shapes = [_shape_around(robot.base_frame, "link", -thickness * up, up, _BASE_WIDTH * size, thickness)]
    for joint in tree_of(robot).joints:
        shapes += _joint_shapes(joint, travels.get(joint.name, (0.0, 0.0)), size)
    return shapes
