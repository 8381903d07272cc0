"""The joint limits that IK keeps to, and the choice among the angles that differ by full turns."""

import copy
import math

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import Components, Math, Number
from ..chain import Chain
from ..joint import Joint, Mimic
from ..tree import Tree

# An angle that is outside its limits by less than this is there by rounding, and is not sent a whole turn round.
_ROUNDING = 1e-9


def source_range(follower: Joint, drive: Mimic) -> tuple[float, float]:
    """Return the range, (limit - offset) / multiplier, in which a source keeps its mimic joint within limits."""
    low, high = sorted((limit - drive.offset) / drive.multiplier for limit in follower.limits)
    return low, high


class Limits:
    """The limits of a chain's joints, narrowed by those of the mimic joints on that chain. Each array is (n,).

    lower, upper   the limits, which are infinite where there is none
    is_prismatic   whether the joint slides
    is_periodic    whether a full turn of the joint leaves the chain's end where it was
    search_bounds  the lower and upper bounds for a descent. A periodic joint with a full turn of travel has none, since
                   `wrap_and_clamp` can turn any of its angles back within the limits.
    """

    def __init__(self, tree: Tree, chain: Chain) -> None:
        joints = [tree.by_name[name] for name in chain.names]
        self.lower, self.upper = np.array([joint.limits for joint in joints], float).reshape(-1, 2).T.copy()
        self.is_prismatic = np.array([joint.slides for joint in joints], bool)
        self.is_periodic = ~self.is_prismatic
        for joint in chain.joints:
            drive = tree.drive.get(joint.name)
            if drive is None or joint.mimic is None or drive.multiplier == 0.0:
                continue
            source = chain.names.index(drive.joint)
            makes_whole_turns = not joint.slides and drive.multiplier == round(drive.multiplier)
            self.is_periodic[source] &= makes_whole_turns
            low, high = source_range(joint, drive)
            low, high = max(low, self.lower[source]), min(high, self.upper[source])
            # Many URDFs give a mimic joint limits that contradict its source's. Those cannot be meant.
            if low < high:
                self.lower[source], self.upper[source] = low, high
        has_full_turn = self.is_periodic & (self.upper - self.lower >= math.tau)
        self.search_bounds = (
            np.where(has_full_turn, -math.inf, self.lower),
            np.where(has_full_turn, math.inf, self.upper),
        )

    def contain(self, q: Array) -> bool:
        return bool(((self.lower <= q) & (q <= self.upper)).all())

    def widened_to(self, q: Array) -> "Limits":
        """Return a copy in which each limit that `q` is past is moved out to it."""
        widened = copy.copy(self)
        widened.lower, widened.upper = np.minimum(self.lower, q), np.maximum(self.upper, q)
        widened.search_bounds = np.minimum(self.search_bounds[0], q), np.maximum(self.search_bounds[1], q)
        return widened

    def without_full_turns(self, changes: Array) -> Array:
        """Return changes of the joints (..., n), with those of periodic joints brought into [-pi, pi]."""
        return changes - np.rint(changes / math.tau) * (math.tau * self.is_periodic)

    def wrap_and_clamp(self, m: Math, q: Components, seed: Components) -> tuple[list[Number], Number]:
        """Bring a configuration within the limits. Return it, and the furthest that any joint had to be clamped.

        A periodic joint first gets the full turns that put it nearest the seed, as far as its limits allow. Then each
        joint is clamped to its limits. The seed must be within them.
        """
        clamped_q, violations = [], [0.0]
        joints = zip(q, seed, self.lower.tolist(), self.upper.tolist(), self.is_periodic)
        for value, seed_value, low, high, is_periodic in joints:
            if is_periodic:
                value = _wrapped(m, value, seed_value, low, high)
            clamped = value
            if low > -math.inf:
                clamped = m.largest(clamped, low)
            if high < math.inf:
                clamped = m.smallest(clamped, high)
            clamped_q.append(clamped)
            violations.append(abs(value - clamped))
        return clamped_q, m.largest(*violations, 0.0)


def _wrapped(m: Math, angle: Number, seed: Number, low: float, high: float) -> Number:
    """Return the angle + 2 pi k that is nearest the seed within the limits, or else the one nearest to a limit."""
    angle = angle - math.tau * m.nearest_whole((angle - seed) * (1.0 / math.tau))
    # The angle is within half a turn of the seed, so a limit can ask for one more turn at most. The limits forbid an
    # arc of 2 pi - (high - low). Past the middle of that arc, the other limit is the nearer one.
    half_forbidden_arc = max(0.5 * (math.tau - (high - low)), _ROUNDING)
    if low > -math.inf:
        angle = m.where(angle < low - half_forbidden_arc, angle + math.tau, angle)
    if high < math.inf:
        angle = m.where(angle > high + half_forbidden_arc, angle - math.tau, angle)
    return angle
