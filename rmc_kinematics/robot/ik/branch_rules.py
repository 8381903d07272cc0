"""The rules by which `quick.py` dismisses a branch of a closed form, with no descent to see whether it can be saved.

A branch is judged by two numbers:

    margin      how far it is from a singularity (see `IKBranch`). It is negative if the branch cannot reach the goal.
    clamped_by  how far its worst joint is past a limit, in radians or metres.

A branch that misses the goal may still meet it within the tolerances, which amounts to moving the goal a little. Write
e for that motion as an angle, where a length counts as length / (the arm's size). Two estimates bound its effect:

    (1) Moving the goal by e changes a margin by about e.
    (2) Moving the goal by e moves a joint by about e / margin, as dq = J^-1 e grows towards a singularity.

These are rules of thumb, and not proved bounds. So each has a generous safety factor, which is tuned. The factors also
cover that a closed form measures the arm's size a little differently. Where (1) fails badly, the closed form must
shrink its margin, as `three_parallel_axes.py` does. A branch that no rule dismisses only sends the goal to the slower
general route.
"""

from ...compute.formula import Math, Number, Truth
from .choosing import SLIGHTLY_PAST_A_LIMIT
from .closed_form.solver import NEAR_MISS_MARGIN, SINGULAR_MARGIN
from .question import Tolerance

# This is the safety factor on estimate (2), for the exact tolerances.
_JOINT_MOTION_FACTOR = 1e3
# This is the safety factor on estimate (1), for the loose tolerances.
_MARGIN_CHANGE_FACTOR = 10.0
# A branch is well clear of a singularity if its margin is this many times what the loose tolerances can change it by.
_CLEAR_OF_SINGULARITY = 5.0
# A joint is far past its limit if it is past by this many times that same change.
_FAR_PAST_A_LIMIT = 20.0


def is_blocked_by_a_limit(m: Math, margin: Number, clamped_by: Number, exact: Tolerance, arm_size: float) -> Truth:
    """Tell whether a branch reaches the goal, but is too far past a limit to give an exact solution.

    Either of two reasons is enough. By estimate (2), the tolerances cannot bring the joint back if
    clamped_by > 1000 e / min(margin, 1). Or it is more than slightly past, so the general route would not refine it.
    """
    sum_of_tolerances = exact.orientation + exact.position * (1.0 / arm_size)
    is_beyond_tolerances = clamped_by * m.smallest(margin, 1.0) > _JOINT_MOTION_FACTOR * sum_of_tolerances
    is_more_than_slightly_past = clamped_by > SLIGHTLY_PAST_A_LIMIT
    reaches_goal = margin > SINGULAR_MARGIN
    return reaches_goal & (is_more_than_slightly_past | is_beyond_tolerances)


def is_hopeless(m: Math, margin: Number, clamped_by: Number, loose: Tolerance, arm_size: float) -> Truth:
    """Tell whether a branch cannot even give an approximate solution, being far out of reach or far past a limit.

    By estimate (1), the loose tolerances change the margin by less than c = max(10 e, 0.01). So a margin below -c stays
    negative. With a margin above 5 c, estimate (2) lets a joint move by about 0.02 rad at most. That cannot bring back
    a joint that is past its limit by 20 c, which is at least 0.2 rad.
    """
    larger_tolerance = m.largest(loose.orientation, loose.position * (1.0 / arm_size))
    margin_change = m.largest(NEAR_MISS_MARGIN, _MARGIN_CHANGE_FACTOR * larger_tolerance)
    is_far_out_of_reach = margin < -margin_change
    is_clear_of_singularity = margin > _CLEAR_OF_SINGULARITY * margin_change
    is_far_past_a_limit = clamped_by > _FAR_PAST_A_LIMIT * margin_change
    return is_far_out_of_reach | (is_clear_of_singularity & is_far_past_a_limit)
