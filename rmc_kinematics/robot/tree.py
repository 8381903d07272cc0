"""The kinematic tree of a robot: the parent of each frame, and the joint that each mimic joint follows.

Every file format ends in a list of joints. `Tree` checks that list, and answers questions about its structure.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import KinematicsError, listed, quoted, unknown
from .joint import Joint, Mimic

# These two bound the time and memory that a file can cost. Real robots stay far below them.
MAX_JOINTS = 2000
MAX_NAME = 256
# No length, limit or factor of a real robot comes near this, and below it no product can overflow.
MAX_VALUE = 1e15


class JointError(KinematicsError):
    """A fault in the joint at `index`, so that a file reader can name its line."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def check_name(name: str, what: str) -> None:
    """Refuse a name that is not one line of visible text, since names travel through TF, XML, tables and logs."""
    if not name or name != name.strip() or not name.isprintable() or len(name) > MAX_NAME:
        raise KinematicsError(
            f"the {what} name {quoted(name)} must be 1 to {MAX_NAME} printable characters with no space at either end"
        )


def _check_joint(joint: Joint) -> None:
    check_name(joint.name, "joint")
    check_name(joint.child, "frame")
    lower, upper = joint.limits
    if lower > upper:
        raise KinematicsError(f"joint {joint.name!r} has reversed limits: the lower one must come first")
    if lower == math.inf or upper == -math.inf:
        raise KinematicsError(f"the limits of joint {joint.name!r} leave it no value")
    if not np.abs(joint.origin).max() <= MAX_VALUE:
        raise KinematicsError(f"joint {joint.name!r} has an offset larger than {MAX_VALUE:g} m")


class Tree:
    """A robot's joints, checked to form a tree. It has several roots only where a URDF's floating joint was left out.

    joints       every joint, in the file's order
    downward     every joint, each after the joint that moves its parent
    independent  the moving joints that mimic no other, in the order of q
    frames       every frame's name, with the roots first
    by_name      the joint of each name
    by_child     for each frame but a root, the joint that leads to it
    children     for each frame, the joints that start from it
    drive        for each moving joint's name, its value in terms of an independent joint (which may be itself)
    """

    def __init__(self, joints: Sequence[Joint], roots: Sequence[str]) -> None:
        self.joints, self.roots = tuple(joints), tuple(roots)
        self.by_name: dict[str, Joint] = {}
        self.by_child: dict[str, Joint] = {}
        self.children: dict[str, list[Joint]] = {root: [] for root in roots}
        for root in roots:
            check_name(root, "frame")
        for index, joint in enumerate(joints):
            try:
                self._add(joint)
            except KinematicsError as error:
                raise JointError(str(error), index) from None
        self.frames = tuple(self.children)
        for joint in joints:
            if joint.parent not in self.children:
                raise self._fault(joint, unknown("parent frame", joint.parent, self.frames))
            self.children[joint.parent].append(joint)
        self.downward = self._breadth_first()
        self.independent = tuple(joint for joint in joints if joint.moves and joint.mimic is None)
        # In this dictionary, a mimic joint comes after the joint that it follows.
        self.drive = {joint.name: Mimic(joint.name) for joint in self.independent}
        for joint in joints:
            if joint.moves and joint.mimic:
                self.drive.update(self._drives_leading_to(joint))

    def _add(self, joint: Joint) -> None:
        _check_joint(joint)
        if joint.name in self.by_name:
            raise KinematicsError(f"the joint name {joint.name!r} is used twice")
        if joint.child in self.children:
            raise KinematicsError(f"the frame {joint.child!r} is defined twice; a frame has one parent")
        self.by_name[joint.name] = self.by_child[joint.child] = joint
        self.children[joint.child] = []

    def _fault(self, joint: Joint, message: str) -> JointError:
        return JointError(f"joint {joint.name!r}: {message}", self.joints.index(joint))

    def _breadth_first(self) -> tuple[Joint, ...]:
        """Return the joints from the roots outward. A joint that is never reached is part of a cycle."""
        order = [joint for root in self.roots for joint in self.children[root]]
        for joint in order:
            order.extend(self.children[joint.child])
        reached = set(order)
        for joint in self.joints:
            if joint not in reached:
                raise self._fault(joint, "its frames form a cycle that no base frame leads to")
        return tuple(order)

    def _drives_leading_to(self, joint: Joint) -> dict[str, Mimic]:
        """Return the entries that `drive` lacks for a moving joint, and for the joints that it follows in turn.

        If a = m b + c and b = m' q + c', then a = (m m') q + (m c' + c).
        """
        followers: dict[str, Mimic] = {}
        while joint.name not in self.drive and joint.mimic:
            if joint.name in followers:
                raise self._fault(joint, f"mimic joints form a cycle: {listed([*followers, joint.name])}")
            followers[joint.name] = joint.mimic
            source = self.by_name.get(joint.mimic.joint)
            if source is None or not source.moves:
                moving = (other.name for other in self.joints if other.moves)
                raise self._fault(joint, unknown("moving joint to mimic", joint.mimic.joint, moving))
            joint = source

        drives = {}
        drive = self.drive[joint.name]
        for name, mimic in reversed(followers.items()):
            multiplier = mimic.multiplier * drive.multiplier
            offset = mimic.multiplier * drive.offset + mimic.offset
            if not abs(multiplier) + abs(offset) <= MAX_VALUE:
                raise self._fault(self.by_name[name], f"its mimic factors come to more than {MAX_VALUE:g}")
            drives[name] = drive = Mimic(drive.joint, multiplier, offset)
        return drives

    def lineage(self, frame: str) -> list[Joint]:
        """Return the joints from a frame's root down to the frame."""
        if not isinstance(frame, str) or frame not in self.children:
            raise KinematicsError(unknown("frame", frame, self.frames))
        joints = []
        while frame in self.by_child:
            joints.append(self.by_child[frame])
            frame = joints[-1].parent
        return joints[::-1]

    def root_of(self, frame: str) -> str:
        joints = self.lineage(frame)
        return joints[0].parent if joints else frame

    def path(self, start: str, end: str) -> tuple[list[Joint], list[Joint]]:
        """Return the joints from `start` up to the two frames' common ancestor, and those from there down to `end`."""
        up, down = self.lineage(start), self.lineage(end)
        if self.root_of(start) != self.root_of(end):
            raise KinematicsError(f"a floating joint lies between frames {start!r} and {end!r}")
        shared = sum(a is b for a, b in zip(up, down))
        return up[shared:][::-1], down[shared:]

    def driving_joints(self, frame: str, relative_to: str | None = None) -> list[str]:
        """Return the names of the independent joints that move `frame` relative to another frame, or to its root.

        A mimic joint stands for the joint that it follows. Each name comes once, in the order of the path to `frame`.
        """
        up, down = self.path(self.root_of(frame) if relative_to is None else relative_to, frame)
        return list(dict.fromkeys(self.drive[joint.name].joint for joint in up + down if joint.moves))

    def without_mimics(self) -> "Tree":
        """Return the same tree with every moving joint independent."""
        if len(self.drive) == len(self.independent):
            return self
        return Tree([replace(joint, mimic=None) for joint in self.joints], self.roots)

    @property
    def is_in_chain_order(self) -> bool:
        """Whether `q` has each joint after those nearer the root. The SO-101's does not: it starts at the gripper."""
        index_in_q = {joint: index for index, joint in enumerate(self.independent)}
        # For each frame, the index in q of the nearest independent joint towards the root.
        last_index = dict.fromkeys(self.roots, -1)
        for joint in self.downward:
            last_index[joint.child] = index_in_q.get(joint, last_index[joint.parent])
            if last_index[joint.child] < last_index[joint.parent]:
                return False
        return True

    @property
    def base_to_tip(self) -> list[Joint]:
        """Every joint in depth-first order, which suits a reader: each chain ends before the next one begins."""
        order = []
        stack = [joint for root in self.roots for joint in self.children[root]][::-1]
        while stack:
            order.append(stack.pop())
            stack += reversed(self.children[order[-1].child])
        return order

    @property
    def indices_base_to_tip(self) -> list[int]:
        """The indices of `q`, in the order of `base_to_tip`. A `q` that is in chain order keeps its order."""
        index_in_q = {joint: index for index, joint in enumerate(self.independent)}
        if self.is_in_chain_order:
            return list(index_in_q.values())
        return [index_in_q[joint] for joint in self.base_to_tip if joint in index_in_q]

    @property
    def leaves(self) -> list[str]:
        """The frames from which no joint starts."""
        return [frame for frame in self.frames if not self.children[frame]]
