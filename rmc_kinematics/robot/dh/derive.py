"""Derive a DH table from the joint axes of any robot, such as one that was read from a URDF.

Write Z = Rz(theta) Tz(d) and X = Tx(a) Rx(alpha). With all joints at 0, a chain is the product

    base Z1 X1 Z2 X2 ... tool,

where each Z X follows the common normal from one axis to the next. A standard row is Z(i) X(i), and a modified row is
X(i-1) Z(i). So both conventions come from one walk from axis to axis, which `_TableBuilder` makes:

1. `add_joints` walks from each joint's axis to the next, and writes a row for each. A side branch starts afresh from a
   frame that the table has already.
2. `add_frame` adds fixed rows that lead to each further frame to keep.
3. `rows_and_tool` ends the table at the tip.

Every pose in this module is in the base frame, with all joints at 0.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError
from ..joint import IDENTITY, Joint, frame_on_axis, inverse, snap
from ..tree import Tree
from .screws import DHParameters, common_normal, screw_x, screw_z
from .table import FixedFrame, Row, Table, UniqueNames

# The table must give the robot's poses exactly. So axes count as parallel (in radians), and the entries of two poses as
# equal, only if rounding can explain the difference.
_PARALLEL_WITHIN = 1e-13
_SAME_POSE_WITHIN = 1e-12
# A parameter this close to a number with few decimals is that number, plus the rounding of a few products.
_ROUNDING_NOISE = 5e-15
_DECIMALS = 10
_DECIMALS_OF_DEGREES = 6
# The common normal of nearly parallel axes lies far along them: 811 m for a calibrated UR10. Where it is further than
# this many metres, and |sin alpha| is below the second number, one more fixed row leads across instead.
_FARTHEST_NORMAL = 10.0
_NEARLY_PARALLEL_SINE = 0.1


@dataclass(eq=False)
class _DHAxis:
    """A line that a row's z lies on, given as the z of `pose`. With no `joint`, the row is a fixed one.

    `name` is the stem for a new frame's name. `frames` are the robot's frames on the rigid body that the joint moves,
    and `next_axes` are those of the joints on that body. One towards the tip comes first.
    """

    pose: Array
    name: str
    joint: Joint | None = None
    frames: list[str] = field(default_factory=list)
    next_axes: list["_DHAxis"] = field(default_factory=list)


class _Arrival(NamedTuple):
    """How the table gets to an axis: from the frame `parent`, along `normal`, to the `pose` on that axis.

    A modified table has not yet written the X of `normal`, which belongs to the row of the new axis.
    """

    parent: str
    pose: Array
    normal: DHParameters = DHParameters()


class _Skeleton(NamedTuple):
    """The part of a robot that the table covers, as rigid bodies. Each body is known by the axis that moves it."""

    base: _DHAxis
    # The axes of the moving joints, in the order of their rows.
    axis_of_joint: dict[Joint, _DHAxis]
    body_of_frame: dict[str, _DHAxis]
    pose_of_frame: dict[str, Array]


def _skeleton(tree: Tree, tip: str, kept: Sequence[str]) -> _Skeleton:
    """Return the axes, bodies and frames on the chains from the base frame to the frames in `kept`."""
    base_frame = tree.root_of(tip)
    needed = {joint for frame in kept for joint in tree.lineage(frame)}
    towards_tip = set(tree.lineage(tip))
    base = _DHAxis(IDENTITY, base_frame, frames=[base_frame])
    axes: dict[Joint, _DHAxis] = {}
    bodies, poses = {base_frame: base}, {base_frame: IDENTITY}
    for joint in tree.downward:
        if joint not in needed:
            continue
        poses[joint.child] = poses[joint.parent] @ joint.origin
        body = bodies[joint.parent]
        if joint.moves:
            axes[joint] = _DHAxis(poses[joint.child] @ frame_on_axis(joint.axis), joint.child, joint)
            body.next_axes.insert(0 if joint in towards_tip else len(body.next_axes), axes[joint])
            body = axes[joint]
        bodies[joint.child] = body
        body.frames.append(joint.child)

    # The rows keep the file's order if that has every joint after its parent, so that q keeps its order too.
    place_in_file = {joint.child: index for index, joint in enumerate(tree.joints)}
    if all(place_in_file.get(joint.parent, -1) < place_in_file[joint.child] for joint in needed):
        axes = {joint: axes[joint] for joint in tree.joints if joint in axes}
    return _Skeleton(base, axes, bodies, poses)


def _is_same_pose(a: Array, b: Array) -> bool:
    return bool(np.abs(a - b).max() <= _SAME_POSE_WITHIN)


def _tidy_number(value: float) -> float:
    """Drop the rounding noise from a number with few decimals: 0.30000000000000004 gives 0.3, and -0.0 gives 0.0."""
    rounded = round(value, _DECIMALS)
    return (rounded if abs(rounded - value) < _ROUNDING_NOISE else value) + 0.0


def _tidy_angle(angle: float) -> float:
    """Drop the rounding noise from an angle that has few decimals in degrees, or else in radians."""
    rounded = math.radians(round(math.degrees(angle), _DECIMALS_OF_DEGREES))
    return rounded + 0.0 if abs(rounded - angle) < _ROUNDING_NOISE else _tidy_number(angle)


def _tidy_normal(frame: Array, target: Array, hint: Array) -> DHParameters:
    """Return `common_normal` without its rounding noise."""
    theta, d, a, alpha = common_normal(frame, target, _PARALLEL_WITHIN, hint)
    return DHParameters(_tidy_angle(theta), _tidy_number(d), _tidy_number(a), _tidy_angle(alpha))


def _parameters_of(transform: Array, with_x: bool) -> DHParameters:
    """Read the parameters off a transform Z X, or off a transform Z if not `with_x`. The caller checks that it is one.

    The first column of Z X is (cos theta, sin theta, 0), its origin is (a cos theta, a sin theta, d), and its third row
    starts with (0, sin alpha, cos alpha).
    """
    theta = _tidy_angle(math.atan2(transform[1, 0] + 0.0, transform[0, 0]))
    d = _tidy_number(float(transform[2, 3]))
    if not with_x:
        return DHParameters(theta, d)
    a = transform[0, 3] * math.cos(theta) + transform[1, 3] * math.sin(theta)
    alpha = math.atan2(transform[2, 1] + 0.0, transform[2, 2])
    return DHParameters(theta, d, _tidy_number(float(a)), _tidy_angle(alpha))


def _crossing_axis(frame: Array, target: Array) -> Array:
    """Return a pose whose z leaves the z of `frame` at a right angle and passes through the origin of `target`."""
    x, y, z = (inverse(frame) @ target)[:3, 3]
    return frame @ screw_z(math.atan2(y, x) + 0.5 * math.pi, z) @ screw_x(0.5 * math.pi, 0.0)


def _frame_zero(first_axis: Array) -> Array:
    """Return DH frame 0: the frame on the first joint's axis that is most like the base frame.

    For an axis through p in the direction z, its origin is p - (p . z) z.
    """
    z, p = first_axis[:3, 2], first_axis[:3, 3]
    pose = frame_on_axis(z)
    pose[:3, 3] = p - (p @ z) * z
    return snap(pose)


class _TableBuilder:
    """Collects `rows` while it walks from axis to axis. `kept` are the frames to keep, of which the tip is first."""

    def __init__(self, tree: Tree, kept: list[str], is_standard: bool) -> None:
        self._tree, self._kept, self._is_standard = tree, kept, is_standard
        self._skeleton = _skeleton(tree, kept[0], kept)
        self._base_frame = self._skeleton.base.name
        self._names = UniqueNames([*tree.frames, *tree.by_name])
        self.rows: list[Row] = []
        self._written_frames = {self._base_frame}
        # For each rigid body, the name and pose of a frame of the table on it, from which a branch can start.
        self._frame_on_body = {self._skeleton.base: (self._base_frame, IDENTITY)}

    @property
    def has_moving_joints(self) -> bool:
        return bool(self._skeleton.axis_of_joint)

    def _kept_first(self, frames: list[str]) -> list[str]:
        return sorted(frames, key=lambda frame: frame not in self._kept)

    def _frame_name(self, axis: _DHAxis, pose: Array) -> str:
        """Name a row's frame. It takes the name of a frame of the robot only if it has that frame's pose."""
        for frame in self._kept_first(axis.frames):
            if frame not in self._written_frames and _is_same_pose(self._skeleton.pose_of_frame[frame], pose):
                return frame
        return self._names.new(f"{axis.name}_dh")

    def _fixed_row_name(self, frame: str) -> str:
        joint = self._tree.by_child.get(frame)
        return joint.name if joint and not joint.moves else self._names.new(f"{frame}_joint")

    def _add_row(self, axis: _DHAxis, arrival: _Arrival, normal: DHParameters) -> str:
        """Add the row of `axis`, where `normal` leads on from it. Return the name of the row's frame."""
        if self._is_standard:
            x_part, pose = normal, arrival.pose @ normal.pose
        else:
            x_part, pose = arrival.normal, arrival.pose @ screw_z(normal.theta, normal.d)
        frame, joint = self._frame_name(axis, pose), axis.joint
        name = joint.name if joint else self._fixed_row_name(frame)
        row = Row(name, frame, "fixed", x_part.a, x_part.alpha, normal.d, normal.theta)
        if joint:
            row = replace(row, kind=joint.kind, limits=joint.limits, mimic=joint.mimic, velocity=joint.velocity)
        previous_frame = self.rows[-1].frame if self.rows else self._base_frame
        if arrival.parent != previous_frame:
            row = replace(row, parent=arrival.parent)
        self.rows.append(row)
        self._written_frames.add(frame)
        self._frame_on_body[axis] = frame, pose
        return frame

    def _is_identity_row(self, axis: _DHAxis, arrival: _Arrival, normal: DHParameters) -> bool:
        """Tell whether the row of `axis` would be a fixed one that changes nothing."""
        if axis.joint or arrival.normal != DHParameters():
            return False
        if self._is_standard:
            return normal == DHParameters()
        return normal.theta == 0.0 and normal.d == 0.0

    def _follow_normal(self, axis: _DHAxis, arrival: _Arrival, normal: DHParameters) -> _Arrival:
        """Add the row of `axis` if it is needed, and return the arrival at the other end of `normal`."""
        if self._is_identity_row(axis, arrival, normal):
            parent = arrival.parent
        else:
            parent = self._add_row(axis, arrival, normal)
        return _Arrival(parent, arrival.pose @ normal.pose, normal)

    def _connect(self, axis: _DHAxis, arrival: _Arrival, target: _DHAxis) -> _Arrival:
        """Add the rows that lead from `axis` to `target`, and return the arrival there."""
        normal = _tidy_normal(arrival.pose, target.pose, hint=axis.pose)
        is_nearly_parallel = 0.0 < abs(math.sin(normal.alpha)) < _NEARLY_PARALLEL_SINE
        if is_nearly_parallel and abs(normal.d) > _FARTHEST_NORMAL:
            crossing = _DHAxis(_crossing_axis(arrival.pose, target.pose), target.name)
            arrival = self._follow_normal(axis, arrival, _tidy_normal(arrival.pose, crossing.pose, hint=axis.pose))
            axis, normal = crossing, _tidy_normal(arrival.pose, target.pose, hint=crossing.pose)
        return self._follow_normal(axis, arrival, normal)

    def _branch(self, body: _DHAxis, target: _DHAxis) -> _Arrival:
        """Lead to `target` from the table's frame on `body`, through a fixed row if one is needed."""
        frame, pose = self._frame_on_body[body]
        return self._connect(_DHAxis(pose, target.name), _Arrival(frame, pose), target)

    def _last_normal(self, axis: _DHAxis, arrival: _Arrival) -> DHParameters:
        """Return the parameters for an axis with none after it. They lead to a frame of the robot, if any can."""
        frames = self._kept_first(axis.frames) if self._is_standard else axis.frames
        for frame in frames:
            transform = inverse(arrival.pose) @ self._skeleton.pose_of_frame[frame]
            parameters = _parameters_of(transform, with_x=self._is_standard)
            if _is_same_pose(parameters.pose, transform):
                return parameters
        return _tidy_normal(arrival.pose, axis.pose, hint=axis.pose)

    def add_joints(self, with_base: bool) -> Array:
        """Add a row for each moving joint. Return DH frame 0, which is the base frame itself unless `with_base`."""
        axes = self._skeleton.axis_of_joint
        arrivals: dict[_DHAxis, _Arrival] = {}
        base = IDENTITY
        if with_base:
            first = next(iter(axes.values()))
            base = _frame_zero(first.pose)
            arrivals[first] = _Arrival(self._base_frame, base)
        for joint, axis in axes.items():
            arrival = arrivals.get(axis) or self._branch(self._skeleton.body_of_frame[joint.parent], axis)
            if axis.next_axes:
                arrivals[axis.next_axes[0]] = self._connect(axis, arrival, axis.next_axes[0])
            else:
                self._add_row(axis, arrival, self._last_normal(axis, arrival))
        return base

    def add_frame(self, frame: str) -> None:
        """Add fixed rows that lead to a frame of the robot, unless the table has it already."""
        if frame in self._written_frames:
            return
        body = self._skeleton.body_of_frame[frame]
        axis = _DHAxis(self._skeleton.pose_of_frame[frame], frame, frames=[frame])
        arrival = self._branch(body, axis)
        self._add_row(axis, arrival, self._last_normal(axis, arrival))
        self._frame_on_body[body] = self._frame_on_body[axis]

    def rows_and_tool(self, tip: str) -> tuple[list[Row], FixedFrame | None]:
        """Return the rows and the tool with which `tip` is the table's tip: its tool, or else its last row's frame."""
        if tip not in self._written_frames:
            parent, pose = self._frame_on_body[self._skeleton.body_of_frame[tip]]
            parent_T_tip = inverse(pose) @ self._skeleton.pose_of_frame[tip]
            return self.rows, FixedFrame(tip, parent_T_tip, None if parent == self.rows[-1].frame else parent)
        if not self.rows:
            raise KinematicsError(f"there is no joint between the base frame and the tip {tip!r}")
        if self.rows[-1].frame == tip:
            return self.rows, None
        if tip == self._base_frame:
            raise KinematicsError("the tip is the base frame, which a DH table cannot express")
        # The tip is the frame of an earlier row. That frame gets another name, and a tool in the same place is the tip.
        new_name = self._names.new(f"{tip}_dh")
        return [_with_frame_renamed(row, tip, new_name) for row in self.rows], FixedFrame(tip, IDENTITY, new_name)


def _with_frame_renamed(row: Row, old: str, new: str) -> Row:
    if row.frame == old:
        return replace(row, frame=new)
    if row.parent == old:
        return replace(row, parent=new)
    return row


def _with_direct_mimics(tree: Tree, ends: list[str]) -> tuple[Tree, list[str]]:
    """Prepare a tree for losing all but the chains to `ends`. Return it, and the further frames that must be kept.

    In a palletiser, a joint may mimic a side link, which in turn mimics a motor. The side link is lost, so that joint
    is made to mimic the motor directly. If the motor is off the chains too, its frame must be kept.
    """
    kept_joints = {joint for end in ends for joint in tree.lineage(end)}
    queue = [joint for joint in tree.joints if joint in kept_joints]
    rewritten, motor_frames = {}, []
    for joint in queue:
        if joint.mimic is None or tree.by_name[joint.mimic.joint] in kept_joints:
            continue
        drive = tree.drive[joint.name]
        rewritten[joint] = replace(joint, mimic=drive)
        motor = tree.by_name[drive.joint]
        if branch := [each for each in tree.lineage(motor.child) if each not in kept_joints]:
            motor_frames.append(motor.child)
            kept_joints.update(branch)
            queue += branch
    if not rewritten:
        return tree, []
    return Tree([rewritten.get(joint, joint) for joint in tree.joints], tree.roots), motor_frames


def table_from_axes(
    name: str, tree: Tree, tip: str, convention: str, kept: Sequence[str] = (), offsets: bool = True
) -> Table:
    """Return the DH table of the chain to `tip`, with branches to the frames in `kept`.

    The base frame, the tip and the kept frames keep their names and poses. Joints keep their names, zeros, directions
    and limits. With `offsets` the table may have a base and a tool transform. Without, fixed rows do their work.
    """
    tree, motor_frames = _with_direct_mimics(tree, [tip, *kept])
    kept_frames = list(dict.fromkeys([tip, *kept, *motor_frames]))
    builder = _TableBuilder(tree, kept_frames, is_standard=convention == "standard")
    has_offsets = offsets and builder.has_moving_joints
    base = builder.add_joints(with_base=has_offsets)
    for frame in kept_frames[1:]:
        builder.add_frame(frame)
    if not has_offsets:
        builder.add_frame(tip)
    rows, tool = builder.rows_and_tool(tip)
    return Table(name, convention, tuple(rows), tree.root_of(tip), base, tool)
