"""All solutions of any six-revolute arm, up to 16, as the eigenvalues of a matrix.

The arm and its goal form a closed loop of joint rotations Z = Rz(angle) and constant links L. Cut open at any joint,
and with the joints then called a to f, the loop is Za La Zb Lb Zc Lc Zd Ld Ze Le Zf Lf = I, or

    Zc Lc Zd Ld Ze Le = Lb^-1 Zb^-1 La^-1 Za^-1 Lf^-1 Zf^-1.

1. The origin p and the z axis l of either side do not depend on f. Fourteen quantities made of p and l are linear in
   the sine and cosine of each other joint, which gives 14 equations.
2. Their right sides have eight terms in a and b. Eliminating those leaves six equations in c, d and e.
3. With x = tan(angle / 2) these are polynomials. The six, and the six times xd, are (A xc^2 + B xc + C) v = 0, where v
   holds the twelve products xd^i xe^j for i < 4 and j < 3.
4. That is an eigenvalue problem for xc. The eigenvector gives d and e, the 14 equations give a and b, and the loop f.

See Raghavan and Roth, "Inverse kinematics of the general 6R manipulator and related linkages", Journal of Mechanical
Design 115, 1993, and Manocha and Canny, "Efficient inverse kinematics for general 6R manipulators", IEEE Transactions
on Robotics and Automation 10, 1994.

Parallel or intersecting axes, which every real arm has, can make the problem singular. So every link is perturbed a
little, and the answers serve only as starts for Newton's method on the true arm. The loop can be cut at six joints and
read in two directions. Of those twelve cuts, the one that is most accurate for the arm is used.

The size of the perturbation and the thresholds for a real root are tuned, and not derived.
"""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array, Flags
from ...compute.formula import Components, Math, Number
from ...compute.function import Function
from ...compute.row_format import RowFormat
from ...spatial.poses import make_pose
from ..chain import Chain, cross, dot
from ..dh.screws import screw_z
from ..joint import inverse

# The standard deviation of each link's perturbation, in radians and as a share of the arm's size.
_PERTURBATION = 2e-6
# An angle whose imaginary part is far below the perturbation is real, whatever its eigenvector.
_IMAGINARY_PART_OF_REAL = 0.02 * _PERTURBATION
# Near a singularity, the perturbation can turn two real roots into a complex pair. So an angle with an imaginary part
# up to this is kept, if its eigenvector is nearly real too. More than this finds no further solutions, and costs time.
_IMAGINARY_PART_OF_NEARLY_REAL = 0.12
# For a unit vector w, |sum(w_i^2)| is 1 if w is real apart from a common phase. Above this, w counts as nearly real.
_NEARLY_REAL_VECTOR = 0.98
# Each joint is measured from an arbitrary zero, so that no usual posture has an angle of pi, whose x is infinite.
_ZERO_ANGLES = np.array([0.4137, -0.7311, 0.9173, 0.2719, -0.5647, 1.1831])
# Each cut is tried on this many random configurations.
_TRIALS = 4

# The coefficients of the equations are not derived symbolically. A function k0 + k1 cos t + k2 sin t is known from its
# values at three angles, so both sides of the loop are evaluated with each joint at each of these.
_SAMPLE_ANGLES = np.array([0.0, math.tau / 3.0, -math.tau / 3.0])
_SAMPLE_Z = np.array([screw_z(angle, 0.0) for angle in _SAMPLE_ANGLES])
_SAMPLE_Z_INVERSE = _SAMPLE_Z.transpose(0, 2, 1).copy()
# The three values times this matrix are (k0, k1, k2).
_TO_TERMS = np.linalg.inv([np.ones(3), np.cos(_SAMPLE_ANGLES), np.sin(_SAMPLE_ANGLES)])
# Times 1 + x^2, the terms 1, cos t and sin t are 1 + x^2, 1 - x^2 and 2 x. This one gives the factors of 1, x and x^2.
_TO_POWERS = _TO_TERMS @ np.array([[1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [0.0, 2.0, 0.0]])
# The same for the 9 samples of the right side, in b and a, and for the 27 of the left side, in c, d and e.
_RIGHT_TO_TERMS = np.kron(_TO_TERMS, _TO_TERMS)
_LEFT_TO_POWERS = reduce(np.kron, [_TO_POWERS] * 3)
_LEFT_SAMPLES = len(_LEFT_TO_POWERS)
# The eight terms are cos a, sin a, cos b, cos b cos a, cos b sin a, sin b, sin b cos a and sin b sin a. These are the
# places of cos a, sin a, cos b and sin b.
_SINGLE_TERMS = [0, 1, 2, 5]

# The input of `_angles_of_root`. `to_terms` is the 4 x 15 matrix from the left side's 14 quantities, and a 1, to
# (cos a, sin a, cos b, sin b).
_ROOT_ROW = RowFormat(xc=1, v=12, links=6 * 16, to_terms=4 * 15)


# In the formulas below, a pose is its entries row by row. Only the upper 12 are read.


def _fourteen_quantities(m: Math, pose: Components) -> Components:
    """Return p, l, p.p, p.l, p x l and (p.p) l - 2 (p.l) p, for the pose's origin p and z axis l."""
    p, axis = pose[3:12:4], pose[2:12:4]
    p_dot_p, p_dot_l = dot(p, p), dot(p, axis)
    reflected = (p_dot_p * l_i - 2.0 * p_dot_l * p_i for l_i, p_i in zip(axis, p))
    return [*p, *axis, p_dot_p, p_dot_l, *cross(p, axis), *reflected]


def _rotated(m: Math, angle: Number, pose: Components) -> list[Number]:
    """Return Rz(angle) @ pose."""
    cos, sin = m.cos(angle), m.sin(angle)
    first_two_rows = list(zip(pose[:4], pose[4:8]))
    first_row = [cos * x - sin * y for x, y in first_two_rows]
    second_row = [sin * x + cos * y for x, y in first_two_rows]
    return [*first_row, *second_row, *pose[8:12]]


def _product(*poses: Components) -> Components:
    """Return the product of the poses."""
    result = poses[0]
    for pose in poses[1:]:
        columns = [(*pose[column:12:4], last_entry) for column, last_entry in enumerate((0.0, 0.0, 0.0, 1.0))]
        result = [dot(result[start : start + 4], column) for start in (0, 4, 8) for column in columns]
    return result


def _angle_of_ratio(m: Math, u: Components, x_times_u: Components) -> Number:
    """Return 2 atan(x) from the vectors u and x u, as atan2(2 x, 1 - x^2). That holds for an infinite x too."""
    return m.atan2(2.0 * dot(u, x_times_u), dot(u, u) - dot(x_times_u, x_times_u))


def _angles_of_root(m: Math, row: Components) -> Components:
    """Return the angles a to f for one eigenvalue and its vector. This is step 4."""
    given = _ROOT_ROW.split(row)
    la, lb, lc, ld, le, lf = (given.links[16 * link : 16 * (link + 1)] for link in range(6))
    # v[3 i + j] is xd^i xe^j, times some factor.
    (xc,), v = given.xc, given.v
    c = 2.0 * m.atan2(xc, 1.0)
    d = _angle_of_ratio(m, v[:9], v[3:])
    e = _angle_of_ratio(m, [*v[0::3], *v[1::3]], [*v[1::3], *v[2::3]])

    left_side = _product(_rotated(m, c, lc), _rotated(m, d, ld), _rotated(m, e, le))
    quantities = [*_fourteen_quantities(m, left_side), 1.0]
    cos_a, sin_a, cos_b, sin_b = (dot(given.to_terms[15 * term : 15 * (term + 1)], quantities) for term in range(4))
    a, b = m.atan2(sin_a, cos_a), m.atan2(sin_b, cos_b)

    # The rest of the loop is Zf^-1, whose first row starts with (cos f, sin f).
    zf_inverse = _product(lf, _rotated(m, a, la), _rotated(m, b, lb), left_side)
    return [a, b, c, d, e, m.atan2(zf_inverse[1], zf_inverse[0])]


_FOURTEEN_QUANTITIES = Function(_fourteen_quantities, (4, 4), (14,))
_ANGLES_OF_ROOT = Function(_angles_of_root, (_ROOT_ROW.size,), (6,))


def _all_products(first: Array, second: Array) -> Array:
    """Return (i j, 4, 4): each of the i poses of `first` times each of the j poses of `second`."""
    return (first[:, None] @ second).reshape(-1, 4, 4)


def _are_nearly_real(roots: Array, vectors: Array) -> Flags:
    """Tell for each eigenvalue xc whether it may stand for a real solution. `vectors` has a unit column for each.

    The angle c can be nearly real where d and e are far from it, which shows in a complex vector. But the vector is
    also complex where rounding has merged two real roots, so roots that are plainly real are always kept.
    """
    # c = 2 atan(xc), so dc = 2 dxc / (1 + xc^2).
    imaginary_angle = 2.0 * np.abs(roots.imag) / (1.0 + np.abs(roots) ** 2)
    has_real_vector = np.abs((vectors * vectors).sum(axis=0)) > _NEARLY_REAL_VECTOR
    is_real = imaginary_angle < _IMAGINARY_PART_OF_REAL
    is_nearly_real = imaginary_angle < _IMAGINARY_PART_OF_NEARLY_REAL
    return is_real | (is_nearly_real & has_real_vector)


def _solve_loop(links: Array) -> Array:
    """Return the angles a to f (k, 6) that close the loop with the `links` La to Lf (6, 4, 4)."""
    # Step 1. The 14 equations are  left @ (27 products of powers of xc, xd, xe) = right @ (8 terms in a and b), up to a
    # factor. The right side's constant term is moved to the left.
    la_inverse, lb_inverse, lf_inverse = np.linalg.inv(links[[0, 1, 5]])
    left_poses = reduce(_all_products, (_SAMPLE_Z @ link for link in links[2:5]))
    right_poses = _all_products(lb_inverse @ _SAMPLE_Z_INVERSE, la_inverse @ _SAMPLE_Z_INVERSE @ lf_inverse)
    samples = _FOURTEEN_QUANTITIES.of(np.concatenate([left_poses, right_poses])).T
    right_terms = samples[:, _LEFT_SAMPLES:] @ _RIGHT_TO_TERMS
    right_constant, right = right_terms[:, :1], right_terms[:, 1:]
    left = (samples[:, :_LEFT_SAMPLES] - right_constant) @ _LEFT_TO_POWERS

    # Step 2. In right = Q R, the last six columns of Q are orthogonal to every column of `right`.
    orthogonal, triangular = np.linalg.qr(right, mode="complete")
    # The axes are the equation, the power of xc, and the product xd^i xe^j.
    six_equations = (orthogonal[:, 8:].T @ left).reshape(6, 3, 9)

    # Step 3. Multiplying by xd moves each product three places on in v. Along the middle axis lie C, B and A.
    twelve_equations = np.zeros((12, 3, 12))
    twelve_equations[:6, :, :9] = twelve_equations[6:, :, 3:] = six_equations

    # Step 4. The companion matrix [[0, I], [-A^-1 C, -A^-1 B]] has the eigenvalues xc and the eigenvectors (v, xc v).
    companion = np.eye(24, k=12)
    companion[12:] = -np.linalg.solve(twelve_equations[:, 2], twelve_equations[:, :2].reshape(12, 24))
    roots, vectors = np.linalg.eig(companion)
    is_real = _are_nearly_real(roots, vectors)
    # A nearly real pair r +- i s gives the two starts r +- s.
    roots, vectors = (part.real + part.imag for part in (roots[is_real], vectors[:, is_real]))
    # The larger half of an eigenvector is the more accurate one.
    v = np.where(np.abs(roots) < 1.0, vectors[:12], vectors[12:])

    # The eight terms are R^-1 Q^T (the left side's 14 quantities - the constant).
    to_terms = np.linalg.solve(triangular[:8], orthogonal[:, :8].T)[_SINGLE_TERMS]
    to_terms = np.concatenate([to_terms, -to_terms @ right_constant], axis=1)
    rows = _ROOT_ROW.rows(len(roots), xc=roots[:, None], v=v.T, links=links.ravel(), to_terms=to_terms.ravel())
    return _ANGLES_OF_ROOT.of_rows(rows)


class _LoopCut(NamedTuple):
    """Which of the arm's joints, counted from 0, the loop starts with, and whether it is then read backwards."""

    first_joint: int
    is_reversed: bool


class SixRevolute:
    """The solver for a chain of six independent revolute joints that is about `size` metres long."""

    def __init__(self, chain: Chain, size: float) -> None:
        self._columns = [step.column for step in chain.steps]
        # A pose times this, entry by entry, has its translation as a share of the arm's size.
        self._scale = np.ones((4, 4))
        self._scale[:3, 3] = 1.0 / size

        # The chain's pose is first_frame Z1 L1 ... Z6 L6.
        frames, end = chain.at_zero()
        frames = _slid_together(frames, end)
        self._first_frame = frames[0]
        links = np.array([inverse(frame) @ following for frame, following in zip(frames, [*frames[1:], end])])
        generator = np.random.default_rng(0)
        shifts, turns = _PERTURBATION * generator.normal(size=(2, 6, 3))
        to_zero_angles = np.array([screw_z(angle, 0.0) for angle in _ZERO_ANGLES])
        self._links = to_zero_angles @ (links * self._scale) @ make_pose(shifts, rotvec=turns)

        trials = generator.uniform(-math.pi, math.pi, (_TRIALS, 6))
        goals = chain.pose.of(trials)

        def inaccuracy(cut: _LoopCut) -> float:
            return sum(_log_error(self._solve(goal, cut), q) for goal, q in zip(goals, trials))

        cuts = [_LoopCut(joint, is_reversed) for joint in range(6) for is_reversed in (False, True)]
        self._cut = min(cuts, key=inaccuracy)

    def _solve(self, goal: Array, cut: _LoopCut) -> Array:
        # The last link closes the loop: Z1 L1 ... Z6 (L6 goal^-1 first_frame) = I.
        links = self._links.copy()
        links[5] = links[5] @ (np.linalg.solve(goal, self._first_frame) * self._scale)
        joints = (cut.first_joint + np.arange(6)) % 6
        if cut.is_reversed:
            # The inverse of the loop is a loop too, with the joints in reverse order and turning the other way.
            joints = joints[::-1]
            links = np.linalg.inv(links[joints - 1])
        else:
            links = links[joints]
        try:
            angles = _solve_loop(links)
        except np.linalg.LinAlgError:
            return np.empty((0, 6))
        q = np.empty_like(angles)
        q[:, np.take(self._columns, joints)] = (-angles if cut.is_reversed else angles) + _ZERO_ANGLES[joints]
        return q

    def starts(self, goal: Array) -> Array:
        """Return configurations (k, 6), one near each solution for the 4x4 `goal`."""
        return self._solve(goal, self._cut)


def _slid_together(frames: list[Array], end: Array) -> list[Array]:
    """Slide each frame along its axis to the point nearest the next, since a calibrated table may put them far out."""
    moved, following = [], end
    for frame in reversed(frames):
        along_axis = float((following[:3, 3] - frame[:3, 3]) @ frame[:3, 2])
        following = frame @ screw_z(0.0, along_axis)
        moved.append(following)
    return moved[::-1]


def _log_error(starts: Array, q: Array) -> float:
    """Return the logarithm of how far the true solution `q` is from the nearest start, apart from full turns.

    An error of a few perturbations is unavoidable. Adding that much makes all cuts that reach it score alike.
    """
    errors = np.abs((starts - q + math.pi) % math.tau - math.pi).max(axis=1)
    return math.log(errors.min(initial=math.pi) + 10.0 * _PERTURBATION)
