"""Guess which frame of a robot is its tip, since a URDF does not say.

`default_tip` goes by the tree's shape alone. Users' programs rely on its choice, so its rule must stay as it is.
`likely_tips` also reads the names of joints and frames. It is used only to warn that the default may be wrong.
"""

import re

import numpy as np

from .joint import IDENTITY, Joint
from .tree import Tree

# The joint by which a calibration adds its marker to a URDF. The tip is chosen as if it were not there.
MARKER_JOINT = "rmc_marker_joint"

# Moving joints are counted from the root, or from where several arms fork. Three make an arm only if fingers follow.
_FEWEST_JOINTS_OF_AN_ARM = 4
_FEWEST_JOINTS_BEFORE_A_FINGER = 3
_MOST_JOINTS_OF_A_FINGER = 3

# Two frames with a smaller difference in every entry of their poses are in the same place.
_SAME_POSE_WITHIN = 1e-9

# These patterns search a name after `_words` has split it. This one finds `left finger joint` and `index proximal`.
_FINGER = re.compile(
    r"jaw|finger|claw|knuckle|thumb|pinky|\b(?:index|middle|ring|little) (?:base|yaw|prox|med|mid|dist|tip)"
)
# It finds `gripper roll` and `wrist flex`.
_WRIST = re.compile(r"roll|rot|wrist|yaw|pitch|flex")
# It finds `lleg joint5` and `head pan`, but not `header`.
_NOT_AN_ARM = re.compile(r"\b(?:[lr]?leg|foot|ankle|knee|wheel|caster|head|neck)(?![a-z])")
# Frames that are there for a sensor or for collision checking, such as Franka's `link7_sc` (self-collision),
# Baxter's `itb` (buttons) or an `ft` (force-torque) sensor.
_NOT_A_TOOL = re.compile(
    r"\b(?:sc|itb|imu|ft|led)\b|cam|optical|realsense|sensor|accelerom|force|\brange|collision|visual|cable|motor|servo"
)
# Words in the name of a tool's frame, from the surest to the least sure.
_TOOL_WORDS = [
    re.compile(r"\btcp\b"),
    re.compile(r"\btool|grasp"),
    re.compile(r"\beef?\b|end ?effector|gripper frame"),
    re.compile(r"flange"),
    re.compile(r"gripper|hand|palm"),
]


def _moving_joints_below(tree: Tree) -> dict[str, int]:
    """Return for each frame the most moving joints on any chain that starts there."""
    depth = dict.fromkeys(tree.frames, 0)
    for joint in reversed(tree.downward):
        depth[joint.parent] = max(depth[joint.parent], depth[joint.child] + joint.moves)
    return depth


def default_tip(tree: Tree) -> str:
    """Return `tool0` if it is a leaf, else the end of the chain with the most moving joints, or the fork at a tie."""
    if "tool0" in tree.leaves:
        return "tool0"
    depth = _moving_joints_below(tree)
    frame = max(tree.roots, key=lambda root: (depth[root], len(tree.children[root])))
    while True:
        longest = [joint for joint in tree.children[frame] if depth[joint.child] + joint.moves == depth[frame]]
        if len(longest) != 1:
            return frame
        frame = longest[0].child


def _words(name: str) -> str:
    """Split a name into words in lower case: `leftHand_tcp` gives `left hand tcp`."""
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).lower()


def _rigid_body(tree: Tree, frame: str) -> list[str]:
    """Return a frame and all that are fixed to it further out, each after its parent."""
    frames = [frame]
    for parent in frames:
        frames += [joint.child for joint in tree.children[parent] if not joint.moves]
    return frames


def _is_named_as_a_finger(joint: Joint) -> bool:
    """A joint called `gripper` opens the jaws, but a `gripper_roll` belongs to the wrist."""
    name = _words(joint.name)
    if _FINGER.search(f"{name} {_words(joint.child)}"):
        return True
    return "gripper" in name and not _WRIST.search(name)


def _is_on_a_leg_or_a_head(tree: Tree, link: str) -> bool:
    last_joints = [joint for joint in tree.lineage(link) if joint.moves][-2:]
    return any(_NOT_AN_ARM.search(_words(f"{joint.name} {joint.child}")) for joint in last_joints)


def _ends_of_arms(tree: Tree) -> list[str]:
    """Return the link that each arm's last joint moves. Fingers, legs and heads do not count as arms."""
    depth = _moving_joints_below(tree)
    ends = []
    # Links to go on from, each with the number of moving joints since the last fork into several limbs.
    queue = [(root, 0) for root in tree.roots]
    for link, joints_before in queue:
        onward = [joint for frame in _rigid_body(tree, link) for joint in tree.children[frame] if joint.moves]
        # Each joint that leads on, with the most moving joints on a chain that starts with it.
        limbs = {joint: 1 + depth[joint.child] for joint in onward if not _is_named_as_a_finger(joint)}
        arms = [joint for joint, length in limbs.items() if length > _MOST_JOINTS_OF_A_FINGER]
        longest = [joint for joint, length in limbs.items() if length == max(limbs.values())]
        if len(arms) > 1:
            # A torso: each arm is followed, and its count starts here.
            queue += [(joint.child, 1) for joint in arms]
        elif len(longest) == 1:
            # The arm goes on, perhaps past a shorter side link.
            queue.append((longest[0].child, joints_before + 1))
        else:
            # The end. Whatever still moves beyond this link is fingers: named so, or short and all of one length.
            has_fingers = bool(onward)
            fewest_joints = _FEWEST_JOINTS_BEFORE_A_FINGER if has_fingers else _FEWEST_JOINTS_OF_AN_ARM
            if joints_before >= fewest_joints:
                ends.append(link)
    return [link for link in ends if not _is_on_a_leg_or_a_head(tree, link)]


def _may_be_a_tool(frame: str) -> bool:
    """Rule out sensors and fingers by their names. A name with `tcp`, such as `servo_gripper_tcp`, always passes."""
    words = _words(frame)
    return "tcp" in words.split() or not (_NOT_A_TOOL.search(words) or _FINGER.search(words))


def _tool_on(tree: Tree, link: str) -> str:
    """Return the frame fixed to a link whose name most surely means a tool, or else the one furthest out."""
    frames = [frame for frame in _rigid_body(tree, link)[1:] if _may_be_a_tool(frame)]
    for pattern in _TOOL_WORDS:
        if named := [frame for frame in frames if pattern.search(_words(frame))]:
            # An `ee_gripper_link` beyond an `ee_arm_link` wins. Between two side by side, the shorter name wins.
            return max(named, key=lambda frame: (len(tree.lineage(frame)), -len(frame)))
    while True:
        onward = [joint.child for joint in tree.children[link] if joint.child in frames]
        if len(onward) != 1:
            return link
        link = onward[0]


def _is_at_or_beyond(tree: Tree, frame: str, tool: str) -> bool:
    """Tell whether `frame` has the tool's pose, or is fixed to the tool further out."""
    if tree.root_of(frame) != tree.root_of(tool):
        return False
    up, down = tree.path(frame, tool)
    if any(joint.moves for joint in up + down):
        return False
    is_beyond = not down
    return is_beyond or all(
        np.allclose(joint.origin, IDENTITY, rtol=0.0, atol=_SAME_POSE_WITHIN) for joint in up + down
    )


def likely_tips(tree: Tree, tip: str) -> list[str]:
    """Return the likely tool frame of each arm, or nothing if `tip` is one of them already."""
    if tip == "tool0":
        return []
    tools = [_tool_on(tree, link) for link in _ends_of_arms(tree)]
    return [] if any(_is_at_or_beyond(tree, tip, tool) for tool in tools) else tools


def _distance_between(tree: Tree, start: str, end: str) -> float:
    """Return the distance in metres between two frames of one rigid body."""
    up, down = tree.path(start, end)
    pose = IDENTITY
    for joint in up:
        pose = pose @ np.linalg.inv(joint.origin)
    for joint in down:
        pose = pose @ joint.origin
    return float(np.linalg.norm(pose[:3, 3]))


def why_not_the_tool(tree: Tree, tip: str, tools: list[str]) -> str:
    """Say how `tip` differs from its `likely_tips`, in words that follow "the tip is NAME, which"."""
    moving = [joint for joint in tree.lineage(tip) if joint.moves]
    arm_of_tool = {tool: [joint for joint in tree.lineage(tool) if joint.moves] for tool in tools}
    arm_joints = {joint for arm in arm_of_tool.values() for joint in arm}
    if jaws := [joint for joint in moving if joint not in arm_joints and _is_named_as_a_finger(joint)]:
        return f"the joint {jaws[0].name} moves, so inverse kinematics would work the gripper"
    if not moving:
        return "is moved by no joint"
    tools_on_same_link = [tool for tool, arm in arm_of_tool.items() if arm == moving]
    if not tools_on_same_link:
        return "is not at the end of an arm"
    millimetres = 1000.0 * _distance_between(tree, tip, tools_on_same_link[0])
    rounds_to_zero = millimetres < 0.5
    return "has other axes than the tool" if rounds_to_zero else f"is {millimetres:.0f} mm from the tool"
