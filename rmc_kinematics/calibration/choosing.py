"""Choosing among explanations: the one with the fewest changes, of those that no other fits decisively better."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from .judging import Explanation
from .slips import WrongValue, true_joint_values

# A misfit must be this many times smaller to be decisively better. Chance does that in under one case in 1,000, even
# with only the nine spare equations that a search needs.
DECISIVE = 3.0
# Of two ways to read the same numbers for the same arm, the less usual must be this much better.
_CLEARLY_BETTER = 1.3
# Smaller misfits are all alike: this is 0.1 mm on an arm of a metre.
_NEGLIGIBLE_MISFIT = 2e-4
# A sample is unexplained if it is off by this many times the best misfit, and by this share of the motion.
_UNEXPLAINED_FACTOR = 6.0
_UNEXPLAINED_SHARE = 0.03

# What else counts, beside 1 for each slip. One bad sample is likelier than a slip, but two are not.
_COST_OF_UNEXPLAINED_SAMPLE = 0.75
_COST_OF_UNUSUAL_READING = 0.125
# A reversed first joint with a half turn in the second is the same as a base that is upside down, and so for the last
# joints and the marker. A frame that is upside down to within 2.5 degrees is a sign of such a pair of slips.
_COST_OF_UPSIDE_DOWN_FRAME = 2.25
_UPSIDE_DOWN = -0.999
_ROUGHLY_UPSIDE_DOWN = -0.9


@dataclass(frozen=True, eq=False)
class Rival:
    """An explanation that fits as well as the chosen one. They differ most at `deciding_q`, or nowhere if None."""

    explanation: Explanation
    deciding_q: Array | None
    is_as_simple: bool
    is_more_upright: bool


@dataclass(frozen=True, eq=False)
class Choice:
    """`other_readings` have the same slips, and another unit or form of rotation."""

    chosen: Explanation
    rivals: list[Rival]
    other_readings: list[Explanation]

    @property
    def ties(self) -> list[Rival]:
        """The rivals that are as simple, and yet a different arm."""
        return [rival for rival in self.rivals if rival.is_as_simple and rival.deciding_q is not None]


def _uprightness(explanation: Explanation) -> list[float]:
    """The cosine of the angle by which the world's frame turns the first axis, and the marker's the last one."""
    arm = explanation.guess.arm
    axes = (arm.first_axis_in_base, explanation.world_T_base), (arm.last_axis_in_tip, explanation.tip_T_marker)
    return [float(axis @ pose[:3, :3] @ axis) for axis, pose in axes]


def upside_down_frames(explanation: Explanation) -> int:
    return sum(cosine < _UPSIDE_DOWN for cosine in _uprightness(explanation))


def _cost(explanation: Explanation, best_misfit: float) -> float:
    """A table that fits as it is has no cost for its frames: a pendant's tool may well be upside down."""
    guess = explanation.guess
    unexplained = np.sum(explanation.errors > max(_UNEXPLAINED_FACTOR * best_misfit, _UNEXPLAINED_SHARE))
    cost = _COST_OF_UNEXPLAINED_SAMPLE * unexplained + _COST_OF_UNUSUAL_READING * guess.reading.unusual_choices
    if guess.slips:
        cost += len(guess.slips) + _COST_OF_UPSIDE_DOWN_FRAME * upside_down_frames(explanation)
    return float(cost)


def _oddness(explanation: Explanation) -> tuple[int, int, int]:
    """What decides between equals: upright frames, then reversed joints before zeros, then lengths that were typed."""
    values = [slip.parameter for slip in explanation.guess.slips if isinstance(slip, WrongValue)]
    left_out_lengths = sum(not parameter.is_angle and parameter.nominal == 0.0 for parameter in values)
    return sum(cosine < _ROUGHLY_UPSIDE_DOWN for cosine in _uprightness(explanation)), len(values), left_out_lengths


def _as_good(explanations: Sequence[Explanation], factor: float) -> list[Explanation]:
    best = max(min(each.misfit for each in explanations), _NEGLIGIBLE_MISFIT)
    return sorted((each for each in explanations if each.misfit <= factor * best), key=lambda each: each.misfit)


def _by_arm(explanations: Sequence[Explanation]) -> list[list[Explanation]]:
    """In groups that say the same of the arm. Each has only its best readings, with the most usual first."""
    groups: dict[tuple, list[Explanation]] = {}
    for explanation in explanations:
        guess = explanation.guess
        slips = frozenset(slip.parameter if getattr(slip, "is_estimate", False) else slip for slip in guess.slips)  # type: ignore[union-attr]
        groups.setdefault((slips, guess.reading.joints, guess.reading.direction), []).append(explanation)
    return [
        sorted(_as_good(group, _CLEARLY_BETTER), key=lambda each: each.guess.reading.unusual_choices)
        for group in groups.values()
    ]


def _predictions(explanation: Explanation, q: Array) -> Array:
    model, guess = explanation.model(), explanation.guess
    return model.predict(true_joint_values(guess.arm, q, guess.slips), model.first_changes)


def _deciding_configuration(chosen: Explanation, rival: Explanation, kind: str) -> Array | None:
    """Where in the working range this kind of measurement would tell the two apart best, if anywhere."""
    arm = chosen.guess.arm
    q = arm.spread_configurations
    if rival.guess.reading.joints is not chosen.guess.reading.joints:
        return q[0]
    ours, theirs = _predictions(chosen, q), _predictions(rival, q)
    differences = np.linalg.norm(ours[:, :3, 3] - theirs[:, :3, 3], axis=1) / arm.size
    if kind == "poses":
        differences += 0.25 * np.linalg.norm(ours[:, :3, :3] - theirs[:, :3, :3], axis=(1, 2))
    if kind == "touches":
        # Touches show no frame, only whether two places are the same.
        from_first = [np.linalg.norm(poses[:, :3, 3] - poses[0, :3, 3], axis=1) for poses in (ours, theirs)]
        differences = np.abs(from_first[0] - from_first[1]) / arm.size
    is_visible = differences.max() > max(_UNEXPLAINED_FACTOR * max(chosen.misfit, rival.misfit), _UNEXPLAINED_SHARE)
    return q[np.argmax(differences)] if is_visible else None


def simplest(explanations: Sequence[Explanation]) -> tuple[Explanation, float]:
    """The explanation to go by, and its cost in changes."""
    contenders = [group[0] for group in _by_arm(_as_good(explanations, DECISIVE))]
    best_misfit = min(each.misfit for each in contenders)
    least = min(_cost(each, best_misfit) for each in contenders)
    cheapest = [each for each in contenders if _cost(each, best_misfit) == least]
    return min(_as_good(cheapest, _CLEARLY_BETTER), key=_oddness), least


def choose(explanations: Sequence[Explanation], kind: str) -> Choice:
    """The rivals are those with at most one more change, and those that would set a frame upright."""
    chosen, cost = simplest(explanations)
    groups = _by_arm(_as_good(explanations, DECISIVE))
    best_misfit = min(group[0].misfit for group in groups)
    rivals, other_readings = [], []
    for first, *others in sorted(groups, key=lambda group: _cost(group[0], best_misfit)):
        extra_cost = _cost(first, best_misfit) - cost
        is_more_upright = upside_down_frames(first) < upside_down_frames(chosen)
        if first is chosen:
            other_readings = [other for other in others if other.guess.reading != chosen.guess.reading]
        elif extra_cost <= 1.0 or is_more_upright:
            rivals.append(
                Rival(first, _deciding_configuration(chosen, first, kind), extra_cost == 0.0, is_more_upright)
            )
    return Choice(chosen, rivals, other_readings)
