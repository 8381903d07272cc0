"""Which parameters can be identified: by any measurements at all, and by those that were given.

Both questions are put to an information matrix J^T J. Its diagonal entry for a parameter is 1 / variance when only that
one is fitted. Fitting another beside it leaves less. So parameters are selected one by one, as in a pivoted Cholesky
decomposition, for as long as any has enough information left.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..compute.arrays import Array
from .arm import NominalArm
from .model import MARKER_ORIENTATION, MARKER_POSITION, WORLD, CalibrationModel, Estimate
from .parameters import Parameter
from .samples import Samples
from .solver import LeastSquaresProblem

# A parameter is redundant if others can imitate all but this share of its effect. It is not tiny, so that axes which
# a calibration has left a little off parallel still count as parallel.
_REDUNDANT_SHARE = 0.03
# A parameter is well determined if the data leave it a standard deviation of less than this many usual errors.
WELL_DETERMINED = 3.0
# Up to this many, it is barely determined. Its prior holds it, and a fit still gains by it: 5% on a Talos.
BARELY_DETERMINED = 30.0
# A frame or a slip has no usual error. Its standard deviation must be less than this, in radians or sizes of the arm.
_MAX_VAGUE_DEVIATION = 0.2
# Exact data have all but infinite information, of which rounding leaves up to this share after an elimination.
_ROUNDING_SHARE = 1e-10
# Of lengths that can stand in for each other, one that the table has should change, and not one that is 0 in it.
_PREFERENCE_FOR_NONZERO_LENGTHS = 4.0


def _eliminate(information: Array, index: int) -> Array:
    """Return the information that is left when the unknown at `index` is fitted too, which is a Schur complement."""
    return information - np.outer(information[index], information[index]) / information[index, index]


def _select_pivots(information: Array, priorities: Sequence[int], thresholds: Array, weights: Array) -> list[int]:
    """Return the indices that pivoted Cholesky selects, in rising order.

    It deals with all indices of one priority before the next. Among those whose remaining information is above their
    threshold, it selects the one with the largest weight times information, and eliminates it.
    """
    selected = []
    for priority in sorted(set(priorities)):
        waiting = np.flatnonzero(np.equal(priorities, priority))
        while True:
            remaining = np.diag(information)
            waiting = waiting[remaining[waiting] > thresholds[waiting]]
            if not len(waiting):
                break
            # In single precision, scores that differ only by rounding are equal, and then the first wins.
            scores = (remaining[waiting] * weights[waiting]).astype(np.float32)
            pivot = int(waiting[np.argmax(scores)])
            selected.append(pivot)
            information = _eliminate(information, pivot)
            waiting = waiting[waiting != pivot]
    return sorted(selected)


def _priorities(model: CalibrationModel, parameters: Sequence[Parameter]) -> list[int]:
    """Return each parameter's turn to be selected: the frames, then slips, then the joints' zeros, then the rest."""
    in_order = [WORLD, MARKER_POSITION, MARKER_ORIENTATION, model.estimated_slips, model.arm.joint_zeros]
    priority_of: dict[Parameter, int] = {}
    for priority, members in enumerate(in_order):
        for parameter in members:
            priority_of.setdefault(parameter, priority)
    return [priority_of.get(parameter, len(in_order)) for parameter in parameters]


def _select(
    model: CalibrationModel, parameters: Sequence[Parameter], information: Array, thresholds: Array
) -> list[Parameter]:
    """Return those of the parameters that add more than their threshold to the information of the ones before."""
    is_nonzero_length = np.array([not each.is_angle and each.nominal != 0.0 for each in parameters])
    preferences = np.where(is_nonzero_length, _PREFERENCE_FOR_NONZERO_LENGTHS, 1.0)
    # The usual errors make the information of lengths and of angles comparable.
    weights = model.usual_errors[model.indices(parameters)] ** 2 * preferences
    pivots = _select_pivots(information, _priorities(model, parameters), thresholds, weights)
    return [parameters[index] for index in pivots]


def _generic_joint_values(arm: NominalArm) -> Array:
    """Return fixed random joint values. They ignore the limits, which are no part of the geometry."""
    q = np.random.default_rng(0).uniform(-np.pi, np.pi, arm.spread_configurations.shape)
    return arm.joint_values(np.where(arm.is_prismatic_in_q, q * arm.lever, q))


def independent_parameters(model: CalibrationModel) -> list[Parameter]:
    """Return the parameters that whole poses in all configurations would determine. The rest are redundant."""
    arm, chain = model.arm, model.chain
    evaluation = chain.evaluate(chain.joint_poses(_generic_joint_values(arm)), model.prior_centres, with_axes=True)
    linear, angular = chain.jacobians(evaluation, evaluation.poses[:, :3, 3])
    jacobian = np.concatenate([linear, arm.lever * angular]).reshape(-1, len(model.parameters))
    information = jacobian.T @ jacobian
    return _select(model, model.parameters, information, _REDUNDANT_SHARE**2 * np.diag(information))


def information_matrix(
    model: CalibrationModel, samples: Samples, parameters: Sequence[Parameter], estimate: Estimate
) -> Array:
    """Return J^T J for the parameters, from the samples alone. The fixed points count as fitted too."""
    without_priors = replace(estimate, prior_widths=np.full(len(model.parameters), np.inf))
    problem = LeastSquaresProblem(model, samples, parameters, without_priors)
    jacobian = problem.jacobian(problem.start)
    information, count = jacobian.T @ jacobian, len(parameters)
    for point_coordinate in range(count, len(information)):
        if information[point_coordinate, point_coordinate] > 0.0:
            information = _eliminate(information, point_coordinate)
    return information[:count, :count]


def determined_parameters(
    model: CalibrationModel, parameters: Sequence[Parameter], information: Array, tolerance: float = WELL_DETERMINED
) -> list[Parameter]:
    """Return those of the parameters that their `information` determines to within `tolerance` usual errors."""
    vague_deviations = _MAX_VAGUE_DEVIATION * np.where(model.chain.is_angle, 1.0, model.arm.size)
    max_deviations = np.where(model.has_vague_prior, vague_deviations, tolerance * model.usual_errors)
    min_information = max_deviations[model.indices(parameters)] ** -2.0
    thresholds = np.maximum(min_information, _ROUNDING_SHARE * np.diag(information))
    return _select(model, parameters, information, thresholds)
