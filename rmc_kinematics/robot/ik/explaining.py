"""The last step of IK: make the `IKResult` and its message. On failure, the message says why, and what may help."""

from functools import lru_cache

import numpy as np

from ...compute.arrays import Array
from ...errors import listed
from .finding import CLOSED_FORM, EIGENVALUES, SCATTERED_STARTS
from .question import FULL_POSE, IKQuestion
from .result import IKResult
from .task import Evaluated, Task

# An answer is approximate although there are exact ones.
EXACT_ONES_ARE_FAR = "the first is approximate, since every exact one is far from the seed"
# An answer is approximate, and a closed form proves that there is no exact one.
NONE_IS_EXACT = "approximate, since the arm cannot meet this goal exactly"
# An answer is approximate, and an exact one may have been missed.
NO_EXACT_ONE_FOUND = "approximate, since no exact solution was found"

_WORDS_FOR_METHOD = {
    CLOSED_FORM: "in closed form",
    EIGENVALUES: "by eigenvalues",
    SCATTERED_STARTS: "from scattered starts",
}
# In the message of a failure, these words follow the reason.
_AFTER_THE_REASON = ". The nearest configuration is off by "
# A miss of less than this, in metres and in radians, may come from a goal that was typed with too few decimals.
_SMALL_MISS = 1e-2
# A joint that was changed by less than this was only rounded, and not clamped.
_ROUNDING = 1e-12
# The last joint's axis is one of the tool's own if the cosine between them is at least this, which is 2.6 degrees.
_ALONG_AXIS_COSINE = 0.999


@lru_cache(maxsize=64)
def count_message(count: int, method: str, iterations: int = 0) -> str:
    """Return words such as "8 solutions in closed form", or for a search "1 solution after 12 iterations".

    They are cached for the sake of the fast route, where formatting them is a measurable share of the time.
    """
    # A search is the one method that has no fixed words.
    how = _WORDS_FOR_METHOD.get(method) or f"after {iterations} iterations"
    return f"{count} solutions {how}" if count > 1 else f"{count} solution {how}"


def success(solutions: Evaluated, message: str, caveat: str = "") -> IKResult:
    """Return the result for one or more solutions. A `caveat` says why the first is only approximate."""
    position, orientation = solutions.errors[0].tolist()
    if caveat:
        message += f"; {caveat}. It is off by {position:.2g} m and {orientation:.2g} rad"
    return IKResult(True, "solved", message, solutions.q.copy(), solutions.q[0].copy(), position, orientation)


def failure(status: str, reason: str, nearest: Evaluated) -> IKResult:
    """Return the result for no solution. `nearest` holds the one configuration that came closest."""
    position, orientation = nearest.errors[0].tolist()
    message = f"{reason}{_AFTER_THE_REASON}{position:.3g} m and {orientation:.3g} rad"
    no_solutions = np.empty((0, nearest.q.shape[1]))
    return IKResult(False, status, message, no_solutions, nearest.q[0].copy(), position, orientation)


def reason_of(failed: IKResult) -> str:
    """Return the `reason` from which `failure` made a result."""
    return failed.message.partition(_AFTER_THE_REASON)[0]


def clamped_joints(task: Task, unlimited: Array, in_limits: Array) -> list[str]:
    """Return the names of the joints that differ, by more than full turns, between a solution and its clamped copy."""
    changes = task.limits.without_full_turns(in_limits - unlimited)
    return [name for name, change in zip(task.chain.names, changes.tolist()) if abs(change) > _ROUNDING]


def pointing_advice(task: Task) -> str:
    """Advise the mask that frees the roll of the last joint. If that is a tool axis, give the six flags too."""
    # The third row of the chain's last transform has the cosines between that joint's axis and the tool's axes.
    cosines = np.abs(task.chain.after[2, :3])
    mask = [1, 1, 1, *(int(cosine < _ALONG_AXIS_COSINE) for cosine in cosines)]
    as_flags = f" or {mask}" if 0 in mask else ""
    return f'mask="pointing"{as_flags} frees the roll of the last joint'


def _status_and_reason(task: Task, blocking: list[str], is_certain: bool, iterations: int) -> tuple[str, str]:
    # A redundant arm has infinitely many solutions, so some outside the limits say nothing of the others.
    if blocking and not task.is_redundant:
        which = "every solution" if is_certain else "every solution found"
        reason = f"blocked by joint limits: {which} passes a limit; the closest does so at {listed(blocking)}"
        return "joint_limits", reason
    if is_certain:
        return "out_of_reach", "the pose is out of reach"
    reason = f"no solution was found in {iterations} iterations, though one may exist"
    if blocking:
        reason += f"; one was found outside the limits of {listed(blocking)}"
    return "not_found", reason


def diagnosed_failure(
    task: Task, question: IKQuestion, nearest: Evaluated, blocking: list[str], is_certain: bool, iterations: int
) -> IKResult:
    """Return the result for no solution, with its reason and with advice.

    `blocking` are the joints whose limits the closest solution passes, if one was found outside the limits.
    `is_certain` says that no solution can have been missed.
    """
    status, reason = _status_and_reason(task, blocking, is_certain, iterations)
    if max(nearest.errors[0].tolist()) < _SMALL_MISS:
        reason += "; if the goal was rounded, wider tolerances would accept it"
    joints, components = task.chain.size, sum(task.mask)
    lacks_joints = joints < components and not blocking
    if lacks_joints and not task.reach.excludes(question.goal, task.mask, question.settings.loose):
        advice = pointing_advice(task) if joints == 5 and task.mask == FULL_POSE else "see `mask`"
        reason += f"; {joints} joints cannot set {components} components freely ({advice})"
    return failure(status, reason, nearest)
