"""The error of a chain's end against its goal, and the Jacobian of that error.

For the end's pose [R | p] and the goal [R_goal | p_goal], the residual is

    e = (p_goal - p,  log(R^T R_goal)),

where log gives the rotation vector. The position error is in the base's axes. The rotation vector has the same
components in the goal's axes as in the end's own. With its z left free by the mask, the rest vanishes exactly when the
two z axes agree, and likewise for x and y.

A `goal` is the upper 12 entries of its pose, row by row.
"""

from ...compute.arrays import Flags
from ...compute.formula import Components, Math, Number
from ...spatial import formulas
from ..chain import Chain, Columns, PoseRows, cross, dot
from .question import Mask

# `_rotation_vector_rate` divides by the squared angle. Below this one, k is its limit 1 / 12 for all that matters.
_LEAST_SQUARED_ANGLE = 1e-8


def _pose_rows(goal: Components) -> PoseRows:
    return [list(goal[start : start + 4]) for start in (0, 4, 8)]


def _transposed_rotation(pose: PoseRows) -> list[list[Number]]:
    """Return the rows of R^T, which are the pose's x, y and z axes."""
    return [[row[axis] for row in pose] for axis in range(3)]


def _log_of_product(m: Math, a: list[list[Number]], b: list[list[Number]]) -> Components:
    """Return the rotation vector log(A B^T), given the rows of A and of B. A fourth entry of a row is ignored."""
    product = [dot(row_of_a[:3], row_of_b[:3]) for row_of_a in a for row_of_b in b]
    return formulas.write_rotvec(m, formulas.read_rotation(m, product))


def _position_error(pose: PoseRows, goal: PoseRows) -> list[Number]:
    return [goal_row[3] - row[3] for goal_row, row in zip(goal, pose)]


def errors(m: Math, chain: Chain, mask: Mask, q: Components, goal: Components) -> tuple[Number, Number]:
    """Return the lengths of the two halves of e, in metres and radians, over the components in the mask."""
    pose, goal_pose = chain.end_pose(m, q), _pose_rows(goal)
    position_error = _position_error(pose, goal_pose)
    rotation_error = _log_of_product(m, _transposed_rotation(pose), _transposed_rotation(goal_pose))
    squares = [part * part * matters for part, matters in zip([*position_error, *rotation_error], map(float, mask))]
    return m.sqrt(sum(squares[:3])), m.sqrt(sum(squares[3:]))


def _rotation_vector_rate(m: Math, v: Components, w: Components) -> list[Number]:
    """Return -dv/dt for v = log(R^T R_goal), when R turns at the angular velocity w in its own axes.

        -dv/dt = w - (v x w) / 2 + k v x (v x w),    with k = (1 - (t / 2) cot(t / 2)) / t^2 and t = |v|.

    This is the inverse of the left Jacobian of SO(3), times w.
    """
    half_angle = 0.5 * m.sqrt(m.largest(dot(v, v), _LEAST_SQUARED_ANGLE))
    k = (1.0 - half_angle * m.cos(half_angle) / m.sin(half_angle)) / (4.0 * half_angle * half_angle)
    v_cross_w = cross(v, w)
    return [plain - 0.5 * once + k * twice for plain, once, twice in zip(w, v_cross_w, cross(v, v_cross_w))]


def _linearise(m: Math, chain: Chain, mask: Mask, q: Components, goal: Components) -> tuple[list[Number], Columns]:
    """Return the six components of e, and the columns of the J for which a small step dq changes e by -J dq."""
    pose, columns = chain.pose_and_columns(m, q)
    goal_pose = _pose_rows(goal)
    if all(mask[3:]):
        # Where the whole rotation vector is to vanish, any axes will do. In the base's axes it is log(R_goal R^T), and
        # near the goal its J is the geometric Jacobian as it stands.
        return [*_position_error(pose, goal_pose), *_log_of_product(m, goal_pose, pose)], columns
    axes = _transposed_rotation(pose)
    rotation_error = _log_of_product(m, axes, _transposed_rotation(goal_pose))
    error_columns = []
    for column in columns:
        w_in_own_axes = [dot(axis, column[3:]) for axis in axes]
        error_columns.append([*column[:3], *_rotation_vector_rate(m, rotation_error, w_in_own_axes)])
    return [*_position_error(pose, goal_pose), *rotation_error], error_columns


def with_scaled_columns(jacobian: Columns, factors: Components) -> Columns:
    """Return J diag(factors)."""
    return [[entry * factor for entry in column] for column, factor in zip(jacobian, factors)]


class ScaledResidual:
    """The residual and its Jacobian for one chain and mask, with no units left in them.

    Position errors, and the motions of prismatic joints, are measured in multiples of the arm's `size`. So a step dq
    changes the joints by dq * `joint_units`.
    """

    def __init__(self, chain: Chain, mask: Mask, size: float, is_prismatic: Flags) -> None:
        self._chain, self._mask, self.size = chain, mask, size
        self.joint_units = [size if slides else 1.0 for slides in is_prismatic]

    def linearise(
        self, m: Math, q: Components, goal: Components, position_weight: Number = 1.0, orientation_weight: Number = 1.0
    ) -> tuple[list[Number], Columns]:
        """Return e and the columns of J, scaled and weighted, with only the rows that are in the mask."""
        residual, jacobian = _linearise(m, self._chain, self._mask, q, goal)
        weights = [position_weight * (1.0 / self.size)] * 3 + [orientation_weight] * 3

        def weighted(vector: Components) -> list[Number]:
            return [entry * weight for entry, weight, matters in zip(vector, weights, self._mask) if matters]

        return weighted(residual), with_scaled_columns([weighted(column) for column in jacobian], self.joint_units)
