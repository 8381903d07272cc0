"""One step of damped least squares within joint limits, as formulas. `descent.py` and `null_space.py` repeat it."""

from ...compute.formula import Components, Math, Number
from ..chain import Columns, dot

# The rows of a lower triangular matrix, each only as far as it is needed.
_Triangle = list[list[Number]]


def _gram_matrix(vectors: Columns) -> _Triangle:
    """Return the lower triangle, with the diagonal, of the matrix of the vectors' dot products."""
    return [[dot(vector, other) for other in vectors[: index + 1]] for index, vector in enumerate(vectors)]


def _solve_symmetric(m: Math, a: _Triangle, b: Components, damping: Number) -> tuple[list[Number], Number]:
    """Solve (A + damping I) x = b, for a positive semidefinite A. Return x, and the least pivot (at most 1).

    The matrix is factored as L D L^T, where L has ones on its diagonal, and the diagonal D holds the pivots:

        D_j = A_jj + damping - sum_k L_jk^2 D_k,    L_ij = (A_ij - sum_k L_ik L_jk D_k) / D_j,    over k < j.
    """
    size = len(b)
    l_rows: _Triangle = [[] for _ in range(size)]
    pivots: list[Number] = []
    for j in range(size):
        row_of_ld = [entry * pivot for entry, pivot in zip(l_rows[j], pivots)]
        # No pivot is less than the damping, except by rounding.
        pivots.append(m.largest(a[j][j] + damping - dot(l_rows[j], row_of_ld), damping))
        for i in range(j + 1, size):
            l_rows[i].append((a[i][j] - dot(l_rows[i], row_of_ld)) * (1.0 / pivots[j]))
    # Forward substitution solves L y = b. Back substitution then solves D L^T x = y, in the same list.
    x: list[Number] = []
    for i in range(size):
        x.append(b[i] - dot(l_rows[i], x))
    for i in reversed(range(size)):
        x[i] = x[i] * (1.0 / pivots[i]) - sum(l_rows[k][i] * x[k] for k in range(i + 1, size))
    return x, m.smallest(*pivots, 1.0)


def damped_step(m: Math, jacobian: Columns, error: Components, damping: Number) -> tuple[list[Number], Number]:
    """Return dq = (J^T J + damping I)^-1 J^T e, which minimises |J dq - e|^2 + damping |dq|^2, and the least pivot.

    That pivot is at least min(s^2 + damping, 1), for J's least singular value s, and falls towards 0 with those two. So
    it is a rough measure of the distance from a singularity, which comes at no cost. With more joints than equations,
    the same step is computed as J^T (J J^T + damping I)^-1 e, whose matrix is smaller.
    """
    if len(jacobian) <= len(error):
        return _solve_symmetric(m, _gram_matrix(jacobian), [dot(column, error) for column in jacobian], damping)
    rows = [list(row) for row in zip(*jacobian)]
    multipliers, least_pivot = _solve_symmetric(m, _gram_matrix(rows), error, damping)
    return [dot(column, multipliers) for column in jacobian], least_pivot


def free_joints(m: Math, q: Components, direction: Components, lower: Components, upper: Components) -> list[Number]:
    """Return 0 for each joint that is at a bound which `direction` would push it past, and 1 for every other."""
    free = []
    for value, change, low, high in zip(q, direction, lower, upper):
        is_pushed_below = (value <= low) & (change < 0.0)
        is_pushed_above = (value >= high) & (change > 0.0)
        free.append(m.where(is_pushed_below | is_pushed_above, 0.0, 1.0))
    return free


def shortened(m: Math, step: Components, longest: float) -> list[Number]:
    """Return the step, scaled down if need be so that no joint moves further than `longest`."""
    share = longest / m.largest(*map(abs, step), longest)
    return [change * share for change in step]


def after_step(
    m: Math, q: Components, step: Components, units: Components, lower: Components, upper: Components
) -> list[Number]:
    """Return q + step * units, clamped to the bounds."""
    moved = (value + change * unit for value, change, unit in zip(q, step, units))
    return [m.smallest(m.largest(value, low), high) for value, low, high in zip(moved, lower, upper)]
