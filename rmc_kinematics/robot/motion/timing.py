"""The quickest motion along a joint path, within the joints' speeds and accelerations.

The method is that of Pham and Pham, "A new approach to time-optimal path parameterization based on reachability
analysis", IEEE Transactions on Robotics 34, 2018 (TOPP-RA). Along a path q(s), with q' = dq/ds, let x = (ds/dt)^2 at
each point. With a constant d2s/dt2 in the step between two points that are h apart,

    dq/dt   = q' sqrt(x)
    d2q/dt2 = q' (x_1 - x_0) / (2 h) + q'' x

so every limit is linear in x_0 and x_1. A backward pass finds the greatest x at each point from which the arm can
still stop. A forward pass then accelerates as hard as it may without exceeding that.

Here s is the length of the path in joint space, so q' stays bounded at a singularity. The result is judged as a
controller runs it: on the cubic in time that has the given positions and velocities at both ends of each step.

Arrays have a row for each of the k points, or for each of the k - 1 steps, and a column for each of the n joints.
"""

from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array, Flags

# These stand for "no bound" and for 0, where infinity and 0 themselves would give 0 * inf or a division by 0.
_HUGE = 1e30
_TINY = 1.0 / _HUGE
# A factor of x_0 that is not positive gives no bound. It is replaced by this, over which even _TINY is huge.
_LEAST_FACTOR_OF_X0 = 1.0 / _HUGE**3
# A step whose cubic passes a limit by more than this factor gets tighter limits, and the timing is done again. After
# the last round, the caller slows the whole motion down by what is left. Both numbers are tuned.
_ALLOWED_EXCESS = 1.005
_MOST_ROUNDS = 4


class MotionLimits(NamedTuple):
    """The joints' limits, each (n,). `units` is the motion of each joint that counts as one radian of the length s."""

    lower: Array
    upper: Array
    velocity: Array
    acceleration: Array
    units: Array


class Timing(NamedTuple):
    """`times` (k,) in seconds, and joint `velocities` (k, n), at the points of a path."""

    times: Array
    velocities: Array

    def stretched(self, factor: float) -> "Timing":
        """Return the same motion, `factor` times as slow."""
        return Timing(self.times * factor, self.velocities / factor)


class _Spline(NamedTuple):
    """q(s) as a cubic for each step: its length h (k - 1, 1), its chord (q_1 - q_0) / h, and its q' at both ends."""

    lengths: Array
    chords: Array
    start_slopes: Array
    end_slopes: Array


def _second_derivatives(h: Array, chords: Array, start_slopes: Array, end_slopes: Array) -> tuple[Array, Array]:
    """Return the second derivatives at the start and at the end of cubic Hermite segments of length h.

    With the chord c, and the slopes m_0 and m_1 at the ends, they are (6 c - 4 m_0 - 2 m_1) / h and
    (2 m_0 + 4 m_1 - 6 c) / h.
    """
    at_start = (6.0 * chords - 4.0 * start_slopes - 2.0 * end_slopes) / h
    at_end = (2.0 * start_slopes + 4.0 * end_slopes - 6.0 * chords) / h
    return at_start, at_end


def _inner_slopes(q: Array, lengths: Array, chords: Array, lower: Array, upper: Array) -> Array:
    """Return q' at each point but the first and the last, as a mix of the chords c before and after it.

    Usually it is the slope of the parabola through the three points:

        q' = (h_after c_before + h_before c_after) / (h_before + h_after).

    But the controller's cubic must stay within the position limits, and it does if its Bezier control points do. Those
    lie at most 2 h q' / 3 from a point. So towards a limit, |q'| may be at most 1.5 (the distance to it) / h.
    """
    h_before, h_after = lengths[:-1], lengths[1:]
    chord_before, chord_after = chords[:-1], chords[1:]
    slopes = (h_after * chord_before + h_before * chord_after) / (h_before + h_after)
    allowed_down, allowed_up = 1.5 * (q[1:-1] - lower), 1.5 * (upper - q[1:-1])
    least = np.maximum(-allowed_down / h_after, -allowed_up / h_before)
    greatest = np.minimum(allowed_up / h_after, allowed_down / h_before)
    excess = slopes - np.clip(slopes, least, greatest)
    for point in np.flatnonzero(excess.any(axis=1)).tolist():
        # Another mix of the two chords keeps the tool on its path, which clipping one joint alone would not.
        worst_joint = np.abs(excess[point]).argmax()
        difference = chord_after[point] - chord_before[point]
        if abs(difference[worst_joint]) >= abs(excess[point, worst_joint]):
            slopes[point] -= difference * (excess[point, worst_joint] / difference[worst_joint])
    return np.clip(slopes, least, greatest)


def _spline(q: Array, is_stop: Flags, limits: MotionLimits) -> _Spline:
    changes = np.diff(q, axis=0)
    lengths = np.linalg.norm(changes / limits.units, axis=1)[:, None]
    chords = changes / lengths
    slopes = np.zeros_like(q)
    slopes[1:-1] = _inner_slopes(q, lengths, chords, limits.lower, limits.upper)

    # The path may have a corner at a stop. Each step beside it is a parabola, whose two slopes average to its chord.
    start_slopes = np.where(is_stop[:-1, None], 2.0 * chords - slopes[1:], slopes[:-1])
    end_slopes = np.where(is_stop[1:, None], 2.0 * chords - slopes[:-1], slopes[1:])
    return _Spline(lengths, chords, start_slopes, end_slopes)


def _acceleration_terms(spline: _Spline) -> tuple[Array, Array]:
    """Return A and B (k - 1, 2 n), such that A x_0 + B x_1 are the accelerations at a step's start, and then its end.

    This is d2q/dt2 = q' (x_1 - x_0) / (2 h) + q'' x, sorted by x_0 and x_1.
    """
    h, _, start_slopes, end_slopes = spline
    second_at_start, second_at_end = _second_derivatives(*spline)
    of_x0 = np.hstack([second_at_start - start_slopes / (2.0 * h), -end_slopes / (2.0 * h)])
    of_x1 = np.hstack([start_slopes / (2.0 * h), second_at_end + end_slopes / (2.0 * h)])
    return of_x0, of_x1


def _backward_and_forward(a: list[list[float]], b: list[list[float]], ceilings: list[float]) -> list[float]:
    """Return the greatest x below the ceilings for which |b x_1 - a x_0| <= 1 in every column of every step.

    Each point depends on the last, and for so few numbers plain Python is quicker than numpy.
    """
    x = list(ceilings)
    for step in reversed(range(len(a))):
        x1 = x[step + 1]
        can_brake_from = [(1.0 + b_i * x1) / a_i for a_i, b_i in zip(a[step], b[step])]
        x[step] = min(x[step], *can_brake_from)
    for step in range(len(a)):
        x0 = x[step]
        can_accelerate_to = [(1.0 + a_i * x0) / b_i for a_i, b_i in zip(a[step], b[step])]
        x[step + 1] = min(x[step + 1], *can_accelerate_to)
    return x


def _greatest_squared_speeds(of_x0: Array, of_x1: Array, ceilings: Array) -> Array:
    """Return the greatest x (k,) with x <= ceilings, and |A x_0 + B x_1| <= 1 in every column of every step."""
    a, b = np.maximum(np.abs(of_x0), _TINY), np.maximum(np.abs(of_x1), _TINY)

    # A and B have the same sign where a joint reverses, so the constraint is a x_0 + b x_1 <= 1. One end could then be
    # faster at the other's cost, which would make the speed jitter. So both get the bound for a constant speed,
    # 1 / (a + b). That meets the constraint, and the column is switched off.
    is_reversing = of_x0 * of_x1 >= 0.0
    steady = np.where(is_reversing, 1.0 / (a + b), _HUGE).min(axis=1)
    ceilings = np.minimum(ceilings, np.minimum(np.append(steady, _HUGE), np.append(_HUGE, steady)))
    a, b = np.where(is_reversing, _TINY, a), np.where(is_reversing, _TINY, b)

    # Every other column bounds the braking, x_0 <= (1 + b x_1) / a, and the speeding up, x_1 <= (1 + a x_0) / b.
    # Some x_1 must be at least (a x_0 - 1) / b for one column, and at most (1 + a' x_0) / b' for any other. That needs
    # x_0 (a b' - a' b) <= b + b'.
    for column in range(a.shape[1]):
        own_a, own_b = a[:, column, None], b[:, column, None]
        greatest_x0 = (own_b + b) / np.maximum(own_a * b - a * own_b, _LEAST_FACTOR_OF_X0)
        ceilings[:-1] = np.minimum(ceilings[:-1], greatest_x0.min(axis=1))

    return np.array(_backward_and_forward(a.tolist(), b.tolist(), ceilings.tolist()))


def _time_optimal(spline: _Spline, is_stop: Flags, max_velocity: Array, max_acceleration: Array) -> Timing:
    """Time the spline. The limits are (k - 1, n): one for each joint in each step."""
    # The speed limits allow x <= (max_velocity / |q'|)^2, for the steps on both sides of a point. At a stop, x is 0.
    at_start = (np.abs(spline.start_slopes) / max_velocity).max(axis=1)
    at_end = (np.abs(spline.end_slopes) / max_velocity).max(axis=1)
    least_dt_ds = np.maximum(np.append(at_start, 0.0), np.append(0.0, at_end))
    ceilings = np.where(is_stop, 0.0, 1.0 / np.maximum(least_dt_ds**2, _TINY))

    of_x0, of_x1 = _acceleration_terms(spline)
    at_both_ends = np.hstack([max_acceleration, max_acceleration])
    ds_dt = np.sqrt(_greatest_squared_speeds(of_x0 / at_both_ends, of_x1 / at_both_ends, ceilings))
    # At a constant d2s/dt2, a step takes its length over the mean of the speeds at its ends.
    durations = 2.0 * spline.lengths[:, 0] / (ds_dt[1:] + ds_dt[:-1])
    slopes = np.vstack([spline.start_slopes, spline.end_slopes[-1]])
    # Adding 0.0 turns a velocity of -0.0 into 0.0.
    return Timing(np.append(0.0, np.cumsum(durations)), slopes * ds_dt[:, None] + 0.0)


def peaks(q: Array, timing: Timing) -> tuple[Array, Array]:
    """Return the greatest speed and the greatest acceleration (k - 1, n) on each of the controller's cubics."""
    dt = np.diff(timing.times)[:, None]
    v0, v1 = timing.velocities[:-1], timing.velocities[1:]
    a0, a1 = _second_derivatives(dt, np.diff(q, axis=0) / dt, v0, v1)
    # The acceleration is linear in time. If it passes through 0, at t = dt a0 / (a0 - a1), the velocity has the extreme
    # v0 + a0 t / 2 there.
    passes_zero = a0 * a1 < 0.0
    t = dt * np.divide(a0, a0 - a1, out=np.zeros_like(a0), where=passes_zero)
    speeds = np.maximum(np.abs(v0 + 0.5 * a0 * t), np.maximum(np.abs(v0), np.abs(v1)))
    return speeds, np.maximum(np.abs(a0), np.abs(a1))


def least_stretch(q: Array, timing: Timing, max_velocity: Array, max_acceleration: Array) -> float:
    """Return the factor f on the times at which the motion just keeps to the limits, or 0 if there are none.

    Speeds go with 1 / f, and accelerations with 1 / f^2.
    """
    speeds, accelerations = peaks(q, timing)
    return float(max((speeds / max_velocity).max(), np.sqrt((accelerations / max_acceleration).max())))


def between_points(q: Array, timing: Timing, u: float) -> Array:
    """Return the configurations (k - 1, n) after the share u of the time of each of the controller's cubics.

    With D = q_1 - q_0, the cubic is q_0 + u D + u (1 - u) ((1 - u) (dt v_0 - D) - u (dt v_1 - D)).
    """
    dt = np.diff(timing.times)[:, None]
    v0, v1 = timing.velocities[:-1], timing.velocities[1:]
    change = np.diff(q, axis=0)
    off_the_chord = (1.0 - u) * (dt * v0 - change) - u * (dt * v1 - change)
    return q[:-1] + u * change + u * (1.0 - u) * off_the_chord


def quickest_timing(q: Array, is_stop: Flags, limits: MotionLimits) -> Timing:
    """Time configurations (k, n) that all differ from their neighbours, and that have no two stops in a row.

    The result may pass the speed or acceleration limits a little, which `least_stretch` measures.
    """
    spline = _spline(q, is_stop, limits)
    step_velocity = np.tile(limits.velocity, (len(q) - 1, 1))
    step_acceleration = np.tile(limits.acceleration, (len(q) - 1, 1))
    for _ in range(_MOST_ROUNDS):
        timing = _time_optimal(spline, is_stop, step_velocity, step_acceleration)
        speeds, accelerations = peaks(q, timing)
        speed_ratios = (speeds / limits.velocity).max(axis=1)
        acceleration_ratios = (accelerations / limits.acceleration).max(axis=1)
        if max(speed_ratios.max(), np.sqrt(acceleration_ratios.max())) <= _ALLOWED_EXCESS:
            break
        step_velocity /= np.maximum(speed_ratios, 1.0)[:, None]
        step_acceleration /= np.maximum(acceleration_ratios, 1.0)[:, None]
    return timing
