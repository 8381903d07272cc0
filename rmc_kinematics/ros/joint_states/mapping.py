"""Map the names in a joint state to a robot's joints.

A message may name the joints in any order, leave some out, and name those of other robots. The mapping depends on the
names alone, so tracker.py works it out once for each list of names.
"""

from collections import Counter
from typing import NamedTuple

from ...compute.formula import Components, Truth
from ...robot.tree import Tree

JointValueTuple = tuple[float, ...]

# A larger value counts as infinite. No real joint gets this far, and a product of three such values cannot overflow.
# `abs(value) <= MAX_MAGNITUDE` is false for NaN too.
MAX_MAGNITUDE = 1e90
# A joint that is past its limit by no more than this, in radians or metres, is there only by rounding.
_LIMIT_TOLERANCE = 1e-9


class ValueSource(NamedTuple):
    """Where a joint's value comes from: value = multiplier * message.position[index_in_message] + offset."""

    index_in_message: int
    multiplier: float = 1.0
    offset: float = 0.0


class JointMapping:
    """The mapping for messages with these `names`.

    A joint is known by its index among the robot's moving joints, mimic joints included. `index_of` gives that for each
    name, and `tip_joints` are the indices of those on the chain to the tip.
    """

    def __init__(self, names: tuple[str, ...], tree: Tree, index_of: dict[str, int], tip_joints: list[int]) -> None:
        self.names = names
        # A joint that is named twice gets no value, since either of the two could be meant.
        self.repeated = [name for name, count in Counter(names).items() if count > 1 and name in index_of]
        named = {name: ValueSource(index) for index, name in enumerate(names) if name in index_of}
        for name in self.repeated:
            del named[name]
        sources = _with_mimic_joints(named, tree)
        in_order = sorted(sources, key=index_of.__getitem__)

        # The joints that the message itself has a value for.
        self.named_joints = frozenset(index_of[name] for name in named)
        # Those and the joints that mimic them, in rising order. `sources` and `bounds` are in the same order.
        self.joints = tuple(index_of[name] for name in in_order)
        self.sources = [sources[name] for name in in_order]
        self.bounds = [_finite_bounds(*tree.by_name[name].limits) for name in in_order]
        # Whether `joint_values` returns the positions as they are.
        self.is_identity = self.sources == [ValueSource(index) for index in range(len(names))]
        # Whether the message calls for a new tool pose. Every message does if the tip is fixed to the base.
        self.moves_tip = not tip_joints or not set(tip_joints).isdisjoint(self.joints)

    def joint_values(self, positions: Components) -> JointValueTuple:
        """Return the values of `joints`, from a message's positions. This can be part of a formula."""
        return tuple([positions[index] * multiplier + offset for index, multiplier, offset in self.sources])

    def within_limits(self, values: Components) -> Truth:
        """Return whether all values of `joints` are finite and within limits. It uses &, to be part of a formula."""
        within: Truth = True
        for value, (lower, upper) in zip(values, self.bounds):
            within &= (lower <= value) & (value <= upper)
        return within


def _finite_bounds(lower: float, upper: float) -> tuple[float, float]:
    """Widen a joint's limits by the tolerance, and make them finite, so that an infinite value is never within them."""
    return max(lower - _LIMIT_TOLERANCE, -MAX_MAGNITUDE), min(upper + _LIMIT_TOLERANCE, MAX_MAGNITUDE)


def _with_mimic_joints(named: dict[str, ValueSource], tree: Tree) -> dict[str, ValueSource]:
    """Add a source for each mimic joint that has no value in the message, but mimics a joint that has a source.

    If the mimicked joint is at a * position + b, then the mimic joint is at multiplier * (a * position + b) + offset.
    """
    sources = dict(named)
    for name in tree.drive:
        mimic = tree.by_name[name].mimic
        if mimic and name not in sources and mimic.joint in sources:
            index, a, b = sources[mimic.joint]
            sources[name] = ValueSource(index, mimic.multiplier * a, mimic.multiplier * b + mimic.offset)
    return sources
