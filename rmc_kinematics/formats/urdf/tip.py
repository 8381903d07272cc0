"""Guess the tip of a URDF whose user names none, since URDF cannot mark one. The rules are in `robot/tips.py`."""

from ...robot.tips import MARKER_JOINT, default_tip, likely_tips, why_not_the_tool
from ...robot.tree import Tree
from ..spelling import Spelling

_MOST_TIPS_LISTED = 8


def _without_calibration_marker(tree: Tree) -> Tree:
    """Remove the marker frame that a calibration adds, so that a calibrated URDF keeps the tip of its original."""
    marker = tree.by_name.get(MARKER_JOINT)
    if marker is None or marker.moves or tree.children[marker.child]:
        return tree
    return Tree([joint for joint in tree.joints if joint is not marker], tree.roots)


def guess_tip(tree: Tree, spell: Spelling) -> tuple[str, str]:
    """Return the default tip, and a warning that names likelier ones. The warning is empty if the tip seems right."""
    tree = _without_calibration_marker(tree)
    tip = default_tip(tree)
    tools = likely_tips(tree, tip)
    if not tools:
        return tip, ""
    choices = " or ".join(spell("tip", tool) for tool in tools[:_MOST_TIPS_LISTED])
    return tip, f"the tip is {tip}, which {why_not_the_tool(tree, tip, tools)}; {choices} is probably what you want"
