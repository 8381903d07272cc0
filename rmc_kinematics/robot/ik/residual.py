"""How far a pose is from its goal, as formulas.

The residual is the position error in the base's axes, then the rotation vector of R^T R_goal. That vector has the same
components in the goal's axes as in the frame's own. With its z left free, the rest vanishes exactly when the two z axes
agree, and likewise for x and y.
"""

from ...compute.formula import Components, Math, Number
from ...spatial import formulas
from ..chain import Chain, PoseRows, cross, dot
from .question import Mask

Matrix = list[list[Number]]


def _rows(goal: Components) -> PoseRows:
    return [list(goal[start : start + 4]) for start in (0, 4, 8)]


def _axes(pose: PoseRows) -> Matrix:
    """x, y and z: the columns of its rotation."""
    return [[row[axis] for row in pose] for axis in range(3)]


def _rotation_vector(m: Math, left: Matrix, right: Matrix) -> Components:
    """Of the matrix whose entries are the dot products of `left`'s vectors with `right`'s."""
    turn = [dot(one[:3], other[:3]) for one in left for other in right]
    return formulas.write_rotvec(m, formulas.read_rotation(m, turn))


def _shift(pose: PoseRows, goal: PoseRows) -> list[Number]:
    return [wanted[3] - row[3] for wanted, row in zip(goal, pose)]


def errors(m: Math, chain: Chain, mask: Mask, q: Components, goal: Components) -> tuple[Number, Number]:
    """The position and orientation errors at `q`, by forward kinematics, over the components that matter."""
    pose, wanted = chain.end_pose(m, q), _rows(goal)
    residual = [*_shift(pose, wanted), *_rotation_vector(m, _axes(pose), _axes(wanted))]
    squares = [part * part * matters for part, matters in zip(residual, map(float, mask))]
    return m.sqrt(sum(squares[:3])), m.sqrt(sum(squares[3:]))


def _rotation_vector_rate(m: Math, vector: Components, velocity: Components) -> list[Number]:
    """How a rotation vector v falls under an angular velocity w: w - v x w / 2 + k v x (v x w).

    k = (1 - (t / 2) cot(t / 2)) / t^2 for t = |v|. This is the inverse of the left Jacobian of SO(3).
    """
    half = 0.5 * m.sqrt(m.largest(dot(vector, vector), 1e-8))
    k = (1.0 - half * m.cos(half) / m.sin(half)) / (4.0 * half * half)
    once = cross(vector, velocity)
    return [w - 0.5 * a + k * b for w, a, b in zip(velocity, once, cross(vector, once))]


def linearise(m: Math, chain: Chain, mask: Mask, q: Components, goal: Components) -> tuple[list[Number], Matrix]:
    """The six components of the residual, and for each joint the column of J such that a step dq lowers it by J dq."""
    (pose, columns), wanted = chain.pose_and_columns(m, q), _rows(goal)
    if all(mask[3:]):
        # Where the whole vector is to vanish, any axes will do, and in the base's J needs no more work.
        return [*_shift(pose, wanted), *_rotation_vector(m, wanted, pose)], columns
    axes = _axes(pose)
    turn = _rotation_vector(m, axes, _axes(wanted))
    own_rates = ([dot(axis, column[3:]) for axis in axes] for column in columns)
    columns = [[*column[:3], *_rotation_vector_rate(m, turn, rate)] for column, rate in zip(columns, own_rates)]
    return [*_shift(pose, wanted), *turn], columns
