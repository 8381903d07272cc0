"""Deriving a DH table from the axes of any robot.

With Z = Rz(theta) Tz(d) and X = Tx(a) Rx(alpha), a chain is base Z1 X1 Z2 X2 ... tool, where each Z X is the
common normal from one axis to the next. A standard row is Z(i) X(i), and a modified row is X(i-1) Z(i).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError
from ..joint import IDENTITY, Joint, frame_on_axis, inverse, snap
from ..tree import Tree
from .screws import Normal, common_normal, screw_x, screw_z
from .table import Names, Row, Table, Tool

_PARALLEL = 1e-13
_SAME = 1e-12
# The normal of nearly parallel axes lies far along them: 811 m for a calibrated UR10. Past this many metres, one more
# fixed row leads across instead.
_FARTHEST_NORMAL = 10.0


@dataclass(eq=False)
class _Stop:
    """An axis that the table must visit, as the z of `pose`: a moving joint's, or that of a frame to be kept."""

    pose: Array
    name: str
    joint: Joint | None = None
    # For a joint: the frames that are rigid with its child, and the stops that hang on them.
    frames: list[str] = field(default_factory=list)
    onward: list["_Stop"] = field(default_factory=list)
    # How the table got here: the parent row's frame, a frame on this axis, and the X still owed to a modified row.
    parent: str = ""
    entry: Array = field(default_factory=lambda: IDENTITY)
    owed: Normal = Normal()


def _same(a: Array, b: Array) -> bool:
    return bool(np.abs(a - b).max() <= _SAME)


def _tidy(value: float, angle: bool = False) -> float:
    """Drop the rounding noise from a number that was short in decimals, or an angle that was so in degrees."""
    short = math.radians(round(math.degrees(value), 6)) if angle else round(value, 10)
    if angle and abs(short - value) >= 5e-15:
        short = round(value, 10)
    return (short if abs(short - value) < 5e-15 else value) + 0.0


def _normal(frame: Array, target: Array, hint: Array) -> Normal:
    theta, d, a, alpha = common_normal(frame, target, _PARALLEL, hint)
    return Normal(_tidy(theta, angle=True), _tidy(d), _tidy(a), _tidy(alpha, angle=True))


def _bridge(frame: Array, target: Array) -> Array:
    """An axis that leaves the z of `frame` at a right angle and passes through the origin of `target`."""
    x, y, z = (inverse(frame) @ target)[:3, 3]
    return frame @ screw_z(math.atan2(y, x) + 0.5 * math.pi, z) @ screw_x(0.5 * math.pi, 0.0)


class _Derivation:
    def __init__(self, tree: Tree, tip: str, convention: str, kept: Sequence[str], offsets: bool) -> None:
        self.tree, self.tip, self.base_frame = tree, tip, tree.root_of(tip)
        self.standard, self.offsets = convention == "standard", offsets
        self.names = Names([*tree.frames, *tree.by_name])
        self.kept = list(dict.fromkeys([tip, *kept]))
        needed = {joint for frame in self.kept for joint in tree.lineage(frame)}
        self.main = set(tree.lineage(tip))
        self.poses = {self.base_frame: IDENTITY}
        self.root = _Stop(IDENTITY, self.base_frame, frames=[self.base_frame])
        self.body = {self.base_frame: self.root}
        self.stops: dict[Joint, _Stop] = {}
        for joint in (joint for joint in tree.downward if joint in needed):
            self._place(joint)
        # File order is kept where it has every joint after its parent, so that q keeps its order.
        place = {joint.child: index for index, joint in enumerate(tree.joints)}
        if all(place.get(joint.parent, -1) < place[joint.child] for joint in needed):
            self.stops = {joint: self.stops[joint] for joint in tree.joints if joint in self.stops}
        self.rows: list[Row] = []
        self.written = {self.base_frame}
        self.body_frame: dict[_Stop, tuple[str, Array]] = {self.root: (self.base_frame, IDENTITY)}

    def _place(self, joint: Joint) -> None:
        pose = self.poses[joint.child] = self.poses[joint.parent] @ joint.origin
        body = self.body[joint.parent]
        if joint.moves:
            stop = self.stops[joint] = _Stop(pose @ frame_on_axis(joint.axis), joint.child, joint)
            body.onward.insert(0 if joint in self.main else len(body.onward), stop)
            body = stop
        self.body[joint.child] = body
        body.frames.append(joint.child)

    def _emit(self, stop: _Stop, normal: Normal) -> tuple[str, Array]:
        """Write the row of `stop`. Its frame takes the name of a frame of the robot only if it has the same pose."""
        pose = stop.entry @ (normal.pose if self.standard else screw_z(normal.theta, normal.d))
        twins = [name for name in stop.frames if name not in self.written and _same(self.poses[name], pose)]
        frame = min(twins, key=lambda name: name not in self.kept) if twins else self.names.new(f"{stop.name}_dh")
        along_x, joint = normal if self.standard else stop.owed, stop.joint
        previous = self.rows[-1].frame if self.rows else self.base_frame
        name = joint.name if joint else self._fixed_name(frame)
        row = Row(name, frame, "fixed", along_x.a, along_x.alpha, normal.d, normal.theta)
        if joint:
            row = replace(row, kind=joint.kind, limits=joint.limits, mimic=joint.mimic, velocity=joint.velocity)
        self.rows.append(row if stop.parent == previous else replace(row, parent=stop.parent))
        self.written.add(frame)
        self.body_frame[stop] = frame, pose
        return frame, pose

    def _fixed_name(self, frame: str) -> str:
        joint = self.tree.by_child.get(frame)
        return joint.name if joint and not joint.moves else self.names.new(f"{frame}_joint")

    def _lead(self, stop: _Stop, target: _Stop) -> None:
        """Write the row of `stop` so that it leads to the axis of `target`."""
        normal = _normal(stop.entry, target.pose, stop.pose)
        if abs(normal.d) > _FARTHEST_NORMAL and 0.0 < abs(math.sin(normal.alpha)) < 0.1:
            across = _Stop(_bridge(stop.entry, target.pose), target.name)
            self._hand_over(stop, _normal(stop.entry, across.pose, stop.pose), across)
            stop, normal = across, _normal(across.entry, target.pose, across.pose)
        self._hand_over(stop, normal, target)

    def _hand_over(self, stop: _Stop, normal: Normal, target: _Stop) -> None:
        # A fixed row that does nothing is left out. A modified table carries its X into the next row.
        needless = Normal() if self.standard else Normal(0.0, 0.0, *normal[2:])
        if stop.joint is None and stop.owed == Normal() and normal == needless:
            target.parent = stop.parent
        else:
            target.parent = self._emit(stop, normal)[0]
        target.entry, target.owed = stop.entry @ normal.pose, normal

    def _branch(self, body: _Stop, target: _Stop) -> None:
        """Lead to `target` from a frame that is already written, through a fixed row if one is needed."""
        frame, pose = self.body_frame[body]
        self._lead(_Stop(pose, target.name, parent=frame, entry=pose), target)

    def _last_normal(self, stop: _Stop) -> Normal:
        """The row of a joint that has none after it: one that lands on a frame of the robot, if any can."""
        for name in sorted(stop.frames, key=lambda name: name not in self.kept) if self.standard else stop.frames:
            local = inverse(stop.entry) @ self.poses[name]
            theta = _tidy(math.atan2(local[1, 0] + 0.0, local[0, 0]), angle=True)
            a = local[0, 3] * math.cos(theta) + local[1, 3] * math.sin(theta)
            along_x = _tidy(float(a)), _tidy(math.atan2(local[2, 1] + 0.0, local[2, 2]), angle=True)
            normal = Normal(theta, _tidy(float(local[2, 3])), *(along_x if self.standard else (0.0, 0.0)))
            if _same(normal.pose, local):
                return normal
        return _normal(stop.entry, stop.pose, stop.pose)

    def _base(self, first: _Stop) -> Array:
        """DH frame 0: the frame on the first axis that is most like the base frame."""
        first.parent = self.base_frame
        first.entry = frame_on_axis(first.pose[:3, 2])
        first.entry[:3, 3] = first.pose[:3, 3] - (first.pose[:3, 3] @ first.pose[:3, 2]) * first.pose[:3, 2]
        first.entry = snap(first.entry)
        return first.entry

    def run(self) -> tuple[Array, Tool | None]:
        """Fill `rows`, and return the base and the tool."""
        stops = list(self.stops.values())
        base = self._base(stops[0]) if self.offsets and stops else IDENTITY
        for joint, stop in self.stops.items():
            if not stop.parent:
                self._branch(self.body[joint.parent], stop)
            if stop.onward:
                self._lead(stop, stop.onward[0])
            else:
                self._emit(stop, self._last_normal(stop))
        tip = self.tip
        as_tool = self.offsets and bool(stops)
        for frame in [*self.kept[1:], *([] if as_tool else [tip])]:
            if frame not in self.written:
                end = _Stop(self.poses[frame], frame, frames=[frame])
                self._branch(self.body[frame], end)
                self.body_frame[self.body[frame]] = self._emit(end, self._last_normal(end))
        if tip in self.written:
            if self.rows and self.rows[-1].frame != tip:
                return base, self._tool_for_written_tip()
            return base, None
        parent, pose = self.body_frame[self.body[tip]]
        return base, Tool(tip, inverse(pose) @ self.poses[tip], None if parent == self.rows[-1].frame else parent)

    def _tool_for_written_tip(self) -> Tool:
        """A table's tip is its tool or its last row. So a tip in an earlier row hands its name on to a tool."""
        tip = self.tip
        if tip == self.base_frame:
            raise KinematicsError("the tip is the base frame, which a DH table cannot express")
        renamed = {tip: self.names.new(f"{tip}_dh")}
        self.rows = [
            replace(row, frame=renamed.get(row.frame, row.frame), parent=renamed.get(row.parent or "", row.parent))
            for row in self.rows
        ]
        return Tool(tip, IDENTITY, renamed[tip])


def _with_direct_mimics(tree: Tree, ends: list[str]) -> tuple[Tree, list[str]]:
    """The robot, ready to lose all but the chains to `ends`, and the frames to which it needs further branches.

    In a palletiser, a joint may mimic a side link that mimics a motor. It then mimics that motor itself. A motor that
    is off the chains gets a branch.
    """
    kept_joints = {joint for end in ends for joint in tree.lineage(end)}
    waiting = [joint for joint in tree.joints if joint in kept_joints]
    rewritten, motor_frames = {}, []
    for joint in waiting:
        if joint.mimic and tree.by_name[joint.mimic.joint] not in kept_joints:
            rewritten[joint] = replace(joint, mimic=tree.drive[joint.name])
            motor = tree.by_name[tree.drive[joint.name].joint]
            if branch := [each for each in tree.lineage(motor.child) if each not in kept_joints]:
                motor_frames.append(motor.child)
                kept_joints.update(branch)
                waiting += branch
    if not rewritten:
        return tree, []
    return Tree([rewritten.get(joint, joint) for joint in tree.joints], tree.roots), motor_frames


def table_from_axes(
    name: str, tree: Tree, tip: str, convention: str, kept: Sequence[str] = (), offsets: bool = True
) -> Table:
    """The table of the chain to the robot's tip, with branches to the frames in `kept`.

    The tip, the base frame and the kept frames have their names and poses, and joints have their names, zeros,
    senses and limits. Without `offsets` there is no base or tool, and fixed rows do their work.
    """
    tree, motor_frames = _with_direct_mimics(tree, [tip, *kept])
    derivation = _Derivation(tree, tip, convention, [*kept, *motor_frames], offsets)
    base, tool = derivation.run()
    if not derivation.rows:
        raise KinematicsError(f"there is no joint between the base frame and the tip {tip!r}")
    return Table(name, convention, tuple(derivation.rows), tree.root_of(tip), base, tool)
