"""Slips that may have any size, so that it must be estimated: a wrong length, and zeros that are off by any angle.

The search builds such hypotheses on top of its best explanations. If one is chosen, a full fit must confirm it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from .fitting import FittingTask, fit_whole_geometry
from .hypotheses import Explanation, Hypothesis
from .measurements import Measurements
from .model import FRAME_PARAMETERS, CalibrationModel
from .parameters import Parameter
from .slip_combinations import inner_revolute_joints
from .slips import Slip, WrongValue, is_gross, parameter_changes
from .solver import fit

_QUARTER_TURN = 0.5 * math.pi
# A fitted zero that is this near to a whole number of quarter turns is taken to be exactly that.
_QUARTER_TURN_TOLERANCE = math.radians(3.0)
# No more explanations are extended by a free length once there are this many hypotheses. That bounds the time.
_MAX_LENGTH_HYPOTHESES = 1000
# A wrong length must move the tip this many times as far as any of the small errors beside it.
_MIN_RATIO_TO_SMALL_ERRORS = 2.0


def with_each_length_free(best_first: Sequence[Explanation]) -> list[Hypothesis]:
    """Return the hypotheses of the best explanations, each with one length after another as its free length."""
    hypotheses: list[Hypothesis] = []
    for explanation in best_first:
        lengths = [parameter for parameter in explanation.hypothesis.arm.parameters if not parameter.is_angle]
        hypotheses += [replace(explanation.hypothesis, free_length=length) for length in lengths]
        if len(hypotheses) > _MAX_LENGTH_HYPOTHESES:
            break
    return hypotheses


def has_negligible_free_length(explanation: Explanation) -> bool:
    """Return whether a length was set free, and its error turned out too small to be a slip."""
    length = explanation.hypothesis.free_length
    return length is not None and not is_gross(length, parameter_changes(explanation.hypothesis.slips)[length])


def _slip_of_zero(zero: Parameter, fitted_change: float) -> WrongValue | None:
    """Return the slip that a fitted change of a joint's zero amounts to, or None if the change is small."""
    change = math.remainder(fitted_change, math.tau)
    quarter_turns = round(change / _QUARTER_TURN)
    if quarter_turns and abs(change - _QUARTER_TURN * quarter_turns) < _QUARTER_TURN_TOLERANCE:
        # A half turn is written as +pi, as in `slip_combinations.py`, so that equal slips compare as equal.
        return WrongValue(zero, math.pi if abs(quarter_turns) == 2 else _QUARTER_TURN * quarter_turns)
    if is_gross(zero, change):
        return WrongValue(zero, change, is_estimate=True)
    return None


def with_fitted_zeros(explanation: Explanation, measurements: Measurements) -> Hypothesis:
    """Fit the inner joints' zeros, and return the explanation's hypothesis with those that are grossly wrong."""
    hypothesis, arm = explanation.hypothesis, explanation.hypothesis.arm
    zeros = [arm.joint_zeros[joint] for joint in inner_revolute_joints(arm)]
    model = CalibrationModel(
        arm, explanation.world_T_base, explanation.tip_T_marker, parameter_changes(hypothesis.slips), zeros
    )
    # The spacing has not been checked yet, and a wrong one would distort the zeros.
    samples = replace(explanation.samples(measurements), spacing={})
    estimate = fit(model, samples, FRAME_PARAMETERS[samples.kind] + zeros, model.initial_estimate(samples))
    changes = model.changes_of_arm(estimate)

    slips: list[Slip] = [slip for slip in hypothesis.slips if not isinstance(slip, WrongValue)]
    for zero in zeros:
        if slip := _slip_of_zero(zero, changes.get(zero, 0.0)):
            slips.append(slip)
    return replace(hypothesis, slips=tuple(slips))


def are_confirmed(task: FittingTask, slips: Sequence[Slip]) -> bool:
    """Return whether the slips of estimated size are still there when the whole geometry is fitted beside them.

    Many small errors can add up to look like one wrong length. In a fit that has them all, it does not stand out.
    """
    arm = task.model.arm
    estimate, determined = fit_whole_geometry(task)
    changes, slipped = task.model.changes_of_arm(estimate), parameter_changes(slips)
    small_errors = [arm.effect_on_tip(each, change) for each, change in changes.items() if each not in slipped]
    min_wrong_length = _MIN_RATIO_TO_SMALL_ERRORS * max(small_errors, default=0.0)
    for parameter in task.model.estimated_slips:
        change = changes.get(parameter, 0.0)
        if parameter not in determined or not is_gross(parameter, change):
            return False
        if not parameter.is_angle and abs(change) < min_wrong_length:
            return False
    return True
