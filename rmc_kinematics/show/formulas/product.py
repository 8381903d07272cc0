"""Multiplying a chain's elementary transforms into a pose or a Jacobian that is as short as one made by hand.

The chain is cut into stages, and the revolute joints of a stage are parallel. Stage i has the rotation
R_i = Rz(angle_i) C_i, where C_i holds no joint variable, and the translation p_i. The whole chain then has

    R = R_0 R_1 R_2 ...        p = p_0 + R_0 (p_1 + R_1 (p_2 + ...))

A rotation about an axis parallel to the stage's only adds to its angle, which gives cos(q2 + q3). The brackets in p
are never multiplied out, which gives c1 (a2 c2 + a3 c23). So no general simplification is needed.
"""

from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import sympy
from sympy import ImmutableMatrix, Matrix

from ...errors import KinematicsError
from .links import Elementary, LinkTransform, X, Y, Z

# The most symbols and numbers in one matrix. Formulas grow exponentially with the stages, and so does printing them.
MAX_SIZE = 60_000
_IDENTITY = ImmutableMatrix(sympy.eye(3))


def _rotation_matrix(axis: int, angle: sympy.Expr) -> Matrix:
    """Return Rx, Ry or Rz of the angle."""
    first, second = {X: (Y, Z), Y: (Z, X), Z: (X, Y)}[axis]
    rotation = sympy.eye(3)
    rotation[first, first], rotation[first, second] = sympy.cos(angle), -sympy.sin(angle)
    rotation[second, first], rotation[second, second] = sympy.sin(angle), sympy.cos(angle)
    return rotation


def _times(left: Matrix, right: Matrix) -> Matrix:
    """Multiply a 3 x 3 matrix by a 3 x k one. SymPy's own product inspects every entry, and is many times slower."""
    return Matrix(3, right.cols, lambda i, j: sympy.Add(*(left[i, k] * right[k, j] for k in range(3))))


def _sum(vectors: list[Matrix]) -> Matrix:
    return Matrix([sympy.Add(*(vector[axis] for vector in vectors)) for axis in (X, Y, Z)])


class _JointMotion(NamedTuple):
    """An elementary transform that holds a joint variable, and so adds to the Jacobian."""

    factor: Elementary
    # The joint's axis, in the axes at the stage's start.
    axis: Matrix
    # How many of the stage's translations come before the joint.
    translations_before: int


@dataclass
class _Stage:
    """One stage. `constant` is its matrix C. Its `translations` add up to its p, in the axes at the stage's start."""

    angle: sympy.Expr = sympy.S.Zero
    constant: Matrix = _IDENTITY
    translations: list[Matrix] = field(default_factory=list)
    joint_motions: list[_JointMotion] = field(default_factory=list)

    @property
    def rotation(self) -> Matrix:
        return _times(_rotation_matrix(Z, self.angle), self.constant)

    @property
    def keeps_z_parallel(self) -> bool:
        """Whether z at the stage's end is z at its start, or its opposite."""
        # A cosine that is a whole number is 1, -1 or 0.
        cosine = self.constant[Z, Z]
        return cosine.is_Integer and cosine != 0


def _belongs_in_constant(factor: Elementary) -> bool:
    """Whether a factor goes into a stage's C, and not into its angle.

    Joints rotate only about z, so a rotation about x or y always does. So does a right angle about z, whose matrix of
    zeros and ones keeps the formulas shorter than cos(q1 + pi/2) would.
    """
    is_right_angle = (2 * factor.amount / sympy.pi).is_Integer
    return factor.is_rotation and (factor.axis != Z or is_right_angle)


class ChainProduct:
    """The product of some links' transforms. `variables` are the symbols of all the robot's joints."""

    def __init__(self, links: list[LinkTransform], variables: list[sympy.Symbol]) -> None:
        self._variables = variables
        self._stages = [_Stage()]
        # The same subexpressions come up many times over, so each is counted once.
        self._size_of = cache(self._count_leaves)
        for link in links:
            for factor in link.factors:
                self._append(factor)

    def _count_leaves(self, expression: sympy.Basic) -> int:
        """Count the symbols and numbers of an expression as it would be printed."""
        return sum(map(self._size_of, expression.args)) if expression.args else 1

    def _size_checked(self, matrix: Matrix) -> Matrix:
        """Return the matrix as it is, or refuse it if it is too large."""
        if sum(map(self._size_of, matrix)) > MAX_SIZE:
            raise KinematicsError(
                f"the formulas would have more than {MAX_SIZE} terms, which is the limit. Ask for a part of the arm "
                "with `frame` and `relative_to`, or make rounded right angles exact with rmc convert --snap"
            )
        return matrix

    def _append(self, factor: Elementary) -> None:
        """Multiply by a factor from the right. A rotation about a new direction starts a new stage."""
        stage = self._stages[-1]
        if _belongs_in_constant(factor):
            rotation = _rotation_matrix(factor.axis, factor.amount)
            stage.constant = self._size_checked(_times(stage.constant, rotation))
            return
        if factor.is_rotation and not stage.keeps_z_parallel:
            stage = _Stage()
            self._stages.append(stage)
        direction = stage.rotation[:, factor.axis]
        if factor.amount.has(*self._variables):
            stage.joint_motions.append(_JointMotion(factor, direction, len(stage.translations)))
        if factor.is_rotation:
            # Rz(a) C Rz(b) = Rz(a + b) C if C keeps z, and Rz(a - b) C if it reverses z. C[z, z] is that sign.
            stage.angle += stage.constant[Z, Z] * factor.amount
        else:
            stage.translations.append(direction.applyfunc(lambda component: component * factor.amount))

    def _vectors_to_chain_end(self) -> list[Matrix]:
        """Return R_i (p_(i+1) + ...) for each stage i. That vector is in the axes at the start of stage i."""
        vectors = []
        position = sympy.zeros(3, 1)
        for stage in reversed(self._stages):
            to_chain_end = self._size_checked(_times(stage.rotation, position))
            vectors.append(to_chain_end)
            position = _sum([*stage.translations, to_chain_end])
        return vectors[::-1]

    def _in_axes_of_chain_start(self, vectors: Matrix, stage_index: int) -> Matrix:
        """Take column vectors from the axes at the start of a stage to those at the start of the chain."""
        for stage in reversed(self._stages[:stage_index]):
            vectors = self._size_checked(_times(_rotation_matrix(Z, stage.angle), _times(stage.constant, vectors)))
        return vectors

    def pose(self) -> Matrix:
        """Return the 4 x 4 matrix [R p; 0 1]."""
        position = _sum([*self._stages[0].translations, self._vectors_to_chain_end()[0]])
        rotation = self._in_axes_of_chain_start(_IDENTITY, len(self._stages))
        last_row = Matrix([[0, 0, 0, 1]])
        return self._size_checked(rotation.row_join(position).col_join(last_row))

    def jacobian(self) -> Matrix:
        """Return the geometric Jacobian, 6 x n, with the linear rows first.

        A revolute joint with the axis z gives the column (z x r, z), where r goes from the joint to the chain's end.
        A prismatic joint gives (z, 0). A mimic joint's column, times its multiplier, is added to that of the joint
        that it mimics.
        """
        jacobian = sympy.zeros(6, len(self._variables))
        for index, (stage, to_chain_end) in enumerate(zip(self._stages, self._vectors_to_chain_end())):
            for factor, axis, translations_before in stage.joint_motions:
                if factor.is_rotation:
                    joint_to_end = _sum([*stage.translations[translations_before:], to_chain_end])
                    linear, angular = axis.cross(joint_to_end), axis
                else:
                    linear, angular = axis, sympy.zeros(3, 1)
                both = self._in_axes_of_chain_start(Matrix.hstack(linear, angular), index)
                column = [*both[:, 0], *both[:, 1]]
                for variable in factor.amount.free_symbols & set(self._variables):
                    multiplier = factor.amount.diff(variable)
                    for row, entry in enumerate(column):
                        jacobian[row, self._variables.index(variable)] += multiplier * entry
                self._size_checked(jacobian)
        return jacobian
