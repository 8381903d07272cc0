"""Which parameters can be determined: by any measurements at all, and by those that were given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..compute.arrays import Array
from .geometry import Parameter
from .model import MARKER_SHIFTS, MARKER_TURNS, WORLD, Estimate, Model
from .samples import Samples
from .solver import LeastSquares

# A parameter is redundant if others can imitate all but this share of its effect. It is not tiny, so that axes which
# a calibration has left a little off parallel still count as parallel.
_REDUNDANT_SHARE = 0.03
# A parameter is well determined unless the data leave it this many times as unsure as it usually is beforehand.
WELL = 3.0
# Up to this many times, it is barely determined. Its prior holds it, and a fit still gains by it: 5% on a Talos.
BARELY = 30.0
# For a frame or a slip, nothing is known beforehand. It is undetermined if it is this unsure, in radians or arm sizes.
_UNSURE_FRAME = 0.2
# Of lengths that stand in for each other, one that the table has is changed, and not one that is 0 in it.
_PREFERENCE_FOR_TYPED_LENGTHS = 4.0


def _eliminate(information: Array, index: int) -> Array:
    """What is left of J^T J for the other parameters when this one is fitted too: its Schur complement."""
    return information - np.outer(information[index], information[index]) / information[index, index]


def _independent(information: Array, tiers: Sequence[Sequence[int]], least: Array, preference: Array) -> list[int]:
    """Pivoted Cholesky. Tier by tier, it takes the parameter with most information left, while that is over `least`."""
    taken = []
    for tier in tiers:
        waiting = list(tier)
        while waiting := [index for index in waiting if information[index, index] > least[index]]:
            # Rounding makes the first of equals win.
            best = max(waiting, key=lambda index: np.float32(information[index, index] * preference[index]))
            information = _eliminate(information, best)
            waiting.remove(best)
            taken.append(best)
    return taken


def _select(model: Model, parameters: Sequence[Parameter], information: Array, least: Array) -> list[Parameter]:
    """The frames come first, then gross slips, then zeros. A later parameter is taken only for what it adds."""

    def tier(parameter: Parameter) -> int:
        reasons = [
            parameter in WORLD,
            parameter in MARKER_SHIFTS,
            parameter in MARKER_TURNS,
            parameter in model.estimated_slips,
            parameter.is_joint_zero,
            True,
        ]
        return reasons.index(True)

    tiers = [[index for index, each in enumerate(parameters) if tier(each) == number] for number in range(6)]
    is_typed_length = np.array([not each.is_angle and each.nominal != 0.0 for each in parameters])
    preference = model.usual_errors[model.indices(parameters)] ** 2 * np.where(
        is_typed_length, _PREFERENCE_FOR_TYPED_LENGTHS, 1.0
    )
    return [parameters[index] for index in sorted(_independent(information, tiers, least, preference))]


def independent_parameters(model: Model) -> list[Parameter]:
    """Those that whole poses, over the whole working range, would determine. The rest are redundant."""
    arm, product, changes = model.arm, model.product, model.prior_centres
    joint_poses = product.joint_poses(_free_joint_values(model))
    evaluation = product.evaluate(joint_poses, changes, with_axes=True)
    linear, angular = product.jacobians(evaluation, evaluation.poses[:, :3, 3])
    jacobian = np.concatenate([linear, arm.lever * angular]).reshape(-1, len(changes))
    information = jacobian.T @ jacobian
    return _select(model, model.parameters, information, _REDUNDANT_SHARE**2 * np.diag(information))


def _free_joint_values(model: Model) -> Array:
    """With no regard to limits, which are no part of the geometry."""
    arm = model.arm
    q = np.random.default_rng(0).uniform(-np.pi, np.pi, arm.spread_configurations.shape)
    slides = np.array([kind == "prismatic" for kind in arm.robot.joint_types])
    return arm.joint_values(np.where(slides, q * arm.lever, q))


def information_of(model: Model, samples: Samples, parameters: Sequence[Parameter], estimate: Estimate) -> Array:
    """J^T J of the samples alone, without the priors, and with the fixed points fitted too."""
    problem = LeastSquares(
        model, samples, parameters, replace(estimate, prior_widths=np.full(len(model.parameters), np.inf))
    )
    jacobian = problem.jacobian(problem.start)
    information, own = jacobian.T @ jacobian, slice(0, len(parameters))
    for index in range(len(parameters), len(information)):
        if information[index, index] > 0.0:
            information = _eliminate(information, index)
    return information[own, own]


def determined_parameters(
    model: Model, parameters: Sequence[Parameter], information: Array, how: float = WELL
) -> list[Parameter]:
    """Those of the `parameters` that the `information` determines, `WELL` or at least `BARELY`."""
    indices = model.indices(parameters)
    of_frames = _UNSURE_FRAME * np.where(model.product.is_angle, 1.0, model.arm.size)
    largest_deviations = np.where(model.is_wide, of_frames, how * model.usual_errors)[indices]
    # Exact data have all but infinite information, of which rounding leaves a little in every direction.
    least = np.maximum(largest_deviations**-2.0, 1e-10 * np.diag(information))
    return _select(model, parameters, information, least)
