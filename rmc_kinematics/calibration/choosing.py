"""Choosing among the explanations that the search found, by Occam's razor.

Of those that no other fits decisively better, the one with the least cost is chosen. The cost is mainly the number of
slips. Others that fit as well are kept as alternatives, so that the user can be told of them.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from .arm import LEVER_SHARE
from .hypotheses import Explanation, Hypothesis
from .slips import WrongValue, true_joint_values

# A misfit must be this many times smaller to be decisively better. A misfit has at least nine spare equations in a
# search, and the F-test with 9 and 9 degrees of freedom gives such a ratio (F = 3^2) a chance of 1.6 in 1,000.
DECISIVE_RATIO = 3.0
# Between explanations that are equally simple, a misfit that is this many times smaller outweighs what is usual.
_CLEARLY_BETTER_RATIO = 1.3
# Smaller misfits are all alike: this is 0.1 mm on an arm of a metre.
_NEGLIGIBLE_MISFIT = 2e-4
# An error is more than noise if it is this many times the misfit, and also this share of the arm's motion.
_NOISE_RATIO = 6.0
_NOISE_SHARE = 0.03

_COST_OF_SLIP = 1.0
# One bad sample is likelier than a slip, but two are not.
_COST_OF_UNEXPLAINED_SAMPLE = 0.75
# Even an interpretation that is unusual in all three of its parts is likelier than a slip.
_COST_OF_UNUSUAL_INTERPRETATION = 0.125
# A reversed first joint with a half turn in the second is the same as a base that is upside down, and so for the last
# joints and the marker. A frame that is upside down is a sign of such a pair of slips, and costs a little more
# than the two together.
_COST_OF_UPSIDE_DOWN_FRAME = 2.25
# These are the cosines of a frame that is upside down to within about 2.5 degrees, and to within about 25.
_UPSIDE_DOWN_COSINE = -0.999
_ROUGHLY_UPSIDE_DOWN_COSINE = -0.9


@dataclass(frozen=True, eq=False)
class AlternativeExplanation:
    """An explanation that fits as well as the chosen one.

    A measurement at the configuration `deciding_q` would tell the two apart. It is None if no measurement would.
    `is_as_simple` says that the cost is the same, and `is_more_upright` that fewer frames are upside down.
    `lost_for_upside_down_frames` says that it has no more slips than the chosen one, but more such frames.
    """

    explanation: Explanation
    deciding_q: Array | None
    is_as_simple: bool
    is_more_upright: bool
    lost_for_upside_down_frames: bool


@dataclass(frozen=True, eq=False)
class ExplanationChoice:
    """The chosen explanation, and those that fit as well.

    `alternatives` say something else of the arm. `other_interpretations` have the same slips as the chosen one, and
    another length unit or form of rotation.
    """

    chosen: Explanation
    alternatives: list[AlternativeExplanation]
    other_interpretations: list[Explanation]

    @property
    def ties(self) -> list[AlternativeExplanation]:
        """The alternatives that are as simple as the chosen explanation, and yet would move differently."""
        return [each for each in self.alternatives if each.is_as_simple and each.deciding_q is not None]


def _tilt_cosines(explanation: Explanation) -> list[float]:
    """Return the cosines of how far the base's pose tilts the first joint's axis, and the marker's pose the last."""
    arm = explanation.hypothesis.arm
    pairs = (arm.first_axis_in_base, explanation.world_T_base), (arm.last_axis_in_tip, explanation.tip_T_marker)
    return [float(axis @ pose[:3, :3] @ axis) for axis, pose in pairs]


def upside_down_frames(explanation: Explanation, max_cosine: float = _UPSIDE_DOWN_COSINE) -> list[str]:
    """Return those of "base" and "marker" whose frame reverses the axis of the joint next to it."""
    return [name for name, cosine in zip(("base", "marker"), _tilt_cosines(explanation)) if cosine < max_cosine]


def upside_down_count(explanation: Explanation, max_cosine: float = _UPSIDE_DOWN_COSINE) -> int:
    return len(upside_down_frames(explanation, max_cosine))


def _noise_limit(misfit: float) -> float:
    return max(_NOISE_RATIO * misfit, _NOISE_SHARE)


def _cost(explanation: Explanation, best_misfit: float) -> float:
    """Return how much an explanation has to assume, in units of one slip."""
    hypothesis = explanation.hypothesis
    unexplained_count = np.sum(explanation.errors > _noise_limit(best_misfit))
    cost = _COST_OF_UNEXPLAINED_SAMPLE * unexplained_count
    cost += _COST_OF_UNUSUAL_INTERPRETATION * hypothesis.interpretation.unusual_count
    # A table that fits as it is pays nothing for its frames, since a pendant's tool may well be upside down.
    if hypothesis.slips:
        cost += _COST_OF_SLIP * len(hypothesis.slips) + _COST_OF_UPSIDE_DOWN_FRAME * upside_down_count(explanation)
    return float(cost)


def _tie_breakers(explanation: Explanation) -> tuple[int, int, int]:
    """Return three counts that decide between explanations of equal cost. Fewer is better, and the first counts most.

    So upright frames are preferred. Then a reversed joint is preferred to a wrong value. Then a length that was
    mistyped is preferred to one that the table has as 0.
    """
    wrong_values = [slip.parameter for slip in explanation.hypothesis.slips if isinstance(slip, WrongValue)]
    omitted_lengths = [each for each in wrong_values if not each.is_angle and each.nominal == 0.0]
    return upside_down_count(explanation, _ROUGHLY_UPSIDE_DOWN_COSINE), len(wrong_values), len(omitted_lengths)


def _near_best(explanations: Sequence[Explanation], ratio: float) -> list[Explanation]:
    """Return those whose misfit is at most `ratio` times the least, with the least first."""
    least_misfit = max(min(each.misfit for each in explanations), _NEGLIGIBLE_MISFIT)
    near = [each for each in explanations if each.misfit <= ratio * least_misfit]
    return sorted(near, key=lambda each: each.misfit)


def _claim_about_arm(hypothesis: Hypothesis) -> Hashable:
    """Return a key that hypotheses share if they differ only in length unit, form of rotation, or estimated sizes."""
    slips: set[Hashable] = set()
    for slip in hypothesis.slips:
        if isinstance(slip, WrongValue) and slip.is_estimate:
            slips.add(slip.parameter)
        else:
            slips.add(slip)
    return frozenset(slips), hypothesis.interpretation.joints, hypothesis.interpretation.direction


def _contending_groups(explanations: Sequence[Explanation]) -> list[list[Explanation]]:
    """Return the explanations that no other fits decisively better, in groups that claim the same about the arm.

    A group keeps only its best interpretations. The most usual of them comes first, and stands for the group.
    """
    by_claim: dict[Hashable, list[Explanation]] = {}
    for explanation in _near_best(explanations, DECISIVE_RATIO):
        by_claim.setdefault(_claim_about_arm(explanation.hypothesis), []).append(explanation)
    groups = [_near_best(group, _CLEARLY_BETTER_RATIO) for group in by_claim.values()]
    return [sorted(group, key=lambda each: each.hypothesis.interpretation.unusual_count) for group in groups]


def _predicted_poses(explanation: Explanation, q: Array) -> Array:
    model, hypothesis = explanation.model(), explanation.hypothesis
    return model.predict(true_joint_values(hypothesis.arm, q, hypothesis.slips), model.initial_changes)


def _observable_differences(first: Array, second: Array, kind: str, arm_size: float) -> Array:
    """Return how far two sets of poses (N, 4, 4) differ to this kind of measurement, as shares of the arm's size."""
    if kind == "touches":
        # Touches show no frame, so only distances between places can be compared.
        distances = [np.linalg.norm(poses[:, :3, 3] - poses[0, :3, 3], axis=1) for poses in (first, second)]
        return np.abs(distances[0] - distances[1]) / arm_size
    differences = np.linalg.norm(first[:, :3, 3] - second[:, :3, 3], axis=1) / arm_size
    if kind == "poses":
        differences += LEVER_SHARE * np.linalg.norm(first[:, :3, :3] - second[:, :3, :3], axis=(1, 2))
    return differences


def _deciding_configuration(chosen: Explanation, other: Explanation, kind: str) -> Array | None:
    """Return the q at which this kind of measurement would tell the two apart best, or None if it would nowhere."""
    arm = chosen.hypothesis.arm
    q = arm.spread_configurations
    if other.hypothesis.interpretation.joints is not chosen.hypothesis.interpretation.joints:
        # They disagree on the joints' units, so any general configuration decides.
        return q[0]
    differences = _observable_differences(_predicted_poses(chosen, q), _predicted_poses(other, q), kind, arm.size)
    if differences.max() > _noise_limit(max(chosen.misfit, other.misfit)):
        return q[np.argmax(differences)]
    return None


def _lost_for_upside_down_frames(other: Explanation, chosen: Explanation) -> bool:
    """Return whether the chosen slips may be an artefact of an arm that really hangs, or a tool that is upside down."""
    chosen_slips = chosen.hypothesis.slips
    if not chosen_slips or len(other.hypothesis.slips) > len(chosen_slips):
        return False
    return upside_down_count(other) > upside_down_count(chosen)


def simplest(explanations: Sequence[Explanation]) -> tuple[Explanation, float]:
    """Return the explanation to go by, and its cost."""
    contenders = [group[0] for group in _contending_groups(explanations)]
    best_misfit = min(each.misfit for each in contenders)
    costs = [_cost(each, best_misfit) for each in contenders]
    least_cost = min(costs)
    cheapest = [each for each, cost in zip(contenders, costs) if cost == least_cost]
    return min(_near_best(cheapest, _CLEARLY_BETTER_RATIO), key=_tie_breakers), least_cost


def choose(explanations: Sequence[Explanation], kind: str) -> ExplanationChoice:
    """Return the simplest explanation. An alternative costs at most one slip more, or differs in its frames."""
    chosen, chosen_cost = simplest(explanations)
    groups = _contending_groups(explanations)
    best_misfit = min(group[0].misfit for group in groups)
    alternatives, other_interpretations = [], []
    for contender, *rest in sorted(groups, key=lambda group: _cost(group[0], best_misfit)):
        if contender is chosen:
            interpretation = chosen.hypothesis.interpretation
            other_interpretations = [each for each in rest if each.hypothesis.interpretation != interpretation]
            continue
        extra_cost = _cost(contender, best_misfit) - chosen_cost
        is_more_upright = upside_down_count(contender) < upside_down_count(chosen)
        lost_for_upside_down_frames = _lost_for_upside_down_frames(contender, chosen)
        if extra_cost <= _COST_OF_SLIP or is_more_upright or lost_for_upside_down_frames:
            alternative = AlternativeExplanation(
                contender,
                deciding_q=_deciding_configuration(chosen, contender, kind),
                is_as_simple=extra_cost == 0.0,
                is_more_upright=is_more_upright,
                lost_for_upside_down_frames=lost_for_upside_down_frames,
            )
            alternatives.append(alternative)
    return ExplanationChoice(chosen, alternatives, other_interpretations)
