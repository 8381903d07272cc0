"""The predictor of `continuation.py`: guess the next few configurations from the last one, by a Taylor series.

    q(s + ds) = q + ds dq/ds + ds^2 / 2 d2q/ds2

The rates dq/ds come from the last two points. The second derivative is 0, unless a spring in the null space pulls the
arm towards its rest posture. The corrector hardly moves the arm in the null space, so it keeps what the spring did.

The constants are tuned, and not derived. Every prediction is corrected, and then checked by forward kinematics.
"""

import numpy as np

from ...compute.arrays import Array
from ...compute.formula import FLOATS
from ..ik.task import Task

# A prediction is trusted for at most this length of the tool's path, as a share of the arm's size.
_LONGEST_PREDICTION = 0.08
# A prediction is trusted until the fastest joint has moved this many radians.
_MOST_PREDICTED_MOTION = 0.3
# Joints that stand still are taken to move this many radians for each metre, so that the rate can be divided by.
_LEAST_RATE = 1e-9
# The spring's natural frequency k is at least this, divided by the arm's size. It settles within a few times 1 / k.
_LEAST_SPRING_FREQUENCY = 6.0
# The frequency k is at least this many times the rate |dq/ds| that the tool's motion asks of the fastest joint.
_SPRING_FREQUENCY_PER_RATE = 2.0
# This is added to the diagonal of J J^T, which keeps it invertible at a singularity.
_PROJECTOR_DAMPING = 1e-6


def prediction_length(task: Task, dq_ds: Array) -> float:
    """Return how many metres ahead a prediction is trusted, for the rates `dq_ds` (n,). Fast joints make it short."""
    fastest_rate = max(float(task.distance(dq_ds, 0.0)), _LEAST_RATE)
    return min(_LONGEST_PREDICTION * task.reach.size, _MOST_PREDICTED_MOTION / fastest_rate)


def spring_acceleration(task: Task, q: Array, dq_ds: Array, goal: Array, rest: Array) -> Array:
    """Return the d2q/ds2 (n,) with which a spring pulls the arm towards `rest`, without moving the tool from `goal`.

        d2q/ds2 = N (k^2 (rest - q) - 2 k dq/ds),    N = I - J^T (J J^T + damping I)^-1 J.

    N projects onto the null space of the Jacobian J. The bracket is a critically damped spring, with the distance s in
    the place of time, so its frequency k is in 1 / m. It lags behind the rest posture, but it never jumps.
    """
    _, columns = task.residual.linearise(FLOATS, q.tolist(), goal.tolist())
    jacobian: Array = np.array(columns).T
    gram = jacobian @ jacobian.T + _PROJECTOR_DAMPING * np.eye(len(jacobian))
    projector = np.eye(len(q)) - jacobian.T @ np.linalg.solve(gram, jacobian)

    # This Jacobian is for joint values in `task.units`.
    scaled_rates, to_rest = dq_ds / task.units, (rest - q) / task.units
    # (I - N) dq/ds is the motion that the tool asks for. Near a singularity it is fast. A slow spring would let that
    # speed carry on in the null space afterwards, so k rises with it.
    rate_from_tool = np.abs(scaled_rates - projector @ scaled_rates).max()
    k = max(_LEAST_SPRING_FREQUENCY / task.reach.size, _SPRING_FREQUENCY_PER_RATE * rate_from_tool)
    return projector @ (k**2 * to_rest - 2.0 * k * scaled_rates) * task.units
