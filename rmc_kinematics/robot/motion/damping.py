"""Damped steps, which use up the tolerances to keep a motion smooth near a singularity.

Along a singular value sigma of the Jacobian, an error e in a pose asks for a joint motion of e / sigma. Near a
singularity that turns the rounding of the poses into shaking. A damped step is

    dq = e sigma / (sigma^2 + lambda^2).

A few of them reach the pose wherever sigma is well above lambda, and leave the joints nearly alone where it is not.
Both lambda and the number of steps are tuned.
"""

import math

from ..ik.descent import DescentOptions
from ..ik.question import Tolerance
from ..ik.task import Task

# This is lambda. For a wrist, it is about the angle in radians from the singularity within which the damping acts.
_DAMPING = 0.15
# The number of steps does not depend on their progress, so that the result changes smoothly with the pose.
_FIXED_STEPS = DescentOptions(most_steps=6, patience=math.inf)


def damped_options(task: Task, tolerance: Tolerance) -> DescentOptions:
    """Return the options for such a descent. The damping is scaled with the weights, as the singular values are."""
    options = task.descent.weighted_by(tolerance, _FIXED_STEPS)
    lighter_weight = min(options.position_weight, options.orientation_weight)
    return options._replace(least_damping=(_DAMPING * lighter_weight) ** 2)
