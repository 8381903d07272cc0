"""All solutions of any six-revolute arm, as the eigenvalues of a matrix.

The arm and its goal are a closed loop of joints Z and links L. Cut anywhere, and with the joints called a to f, it is

    Zc Lc Zd Ld Ze Le = Lb^-1 Zb^-1 La^-1 Za^-1 Lf^-1 Zf^-1.

The origin p and the z axis l of both sides do not depend on joint f. Fourteen quantities made of them are linear in the
sine and cosine of each other joint. On the right they have eight terms in a and b, so six combinations are free of
those. With x = tan(angle / 2), and those six taken again times xd, they are (A xc^2 + B xc + C) v = 0, for the twelve
products v of the powers of xd and xe. See Raghavan and Roth, "Inverse kinematics of the general 6R manipulator and
related linkages", Journal of Mechanical Design 115, 1993, and Manocha and Canny, "Efficient inverse kinematics for
general 6R manipulators", IEEE Transactions on Robotics and Automation 10, 1994.

Parallel or meeting axes, which every real arm has, can make that problem singular. So every link is bent a little, and
the answers are only starts for Newton's steps on the true arm. Of the twelve cuts, the most accurate one is used.
"""

import math
from functools import reduce

import numpy as np

from ...compute.arrays import Array, Flags
from ...compute.formula import Components, Math, Number
from ...compute.function import Function
from ...spatial.poses import make_pose
from ..chain import Chain, cross, dot
from ..dh.screws import screw_z
from ..joint import inverse

_BEND = 2e-6
# An eigenvalue counts as real if its angle has a smaller imaginary part. Near a singularity, bending can turn two real
# roots into such a pair. More than this finds no further solutions, and only costs time.
_NEARLY_REAL = 0.12
# Each joint is measured from here, so that no usual posture has an angle of pi, whose x is infinite.
_ZEROS = np.array([0.4137, -0.7311, 0.9173, 0.2719, -0.5647, 1.1831])

# A function of an angle that is linear in 1, cos and sin is known from three samples.
_ANGLES = np.array([0.0, math.tau / 3.0, -math.tau / 3.0])
_TURNS = np.array([screw_z(angle, 0.0) for angle in _ANGLES])
_TURNS_BACK = _TURNS.transpose(0, 2, 1).copy()
_TO_TERMS = np.linalg.inv([np.ones(3), np.cos(_ANGLES), np.sin(_ANGLES)])
# Times 1 + x^2, those are 1 + x^2, 1 - x^2 and 2 x.
_TO_POWERS = _TO_TERMS @ np.array([[1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [0.0, 2.0, 0.0]])
_RIGHT_TERMS = np.kron(_TO_TERMS, _TO_TERMS)
_LEFT_POWERS = reduce(np.kron, [_TO_POWERS] * 3)


def _fourteen(m: Math, pose: Components) -> Components:
    """p, l, p.p, p.l, p x l and (p.p) l - 2 (p.l) p."""
    p, axis = pose[3:12:4], pose[2:12:4]
    square, along = dot(p, p), dot(p, axis)
    return [*p, *axis, square, along, *cross(p, axis), *(square * x - 2.0 * along * y for x, y in zip(axis, p))]


def _turned(m: Math, angle: Number, pose: Components) -> list[Number]:
    """The upper 12 entries of Z(angle) pose."""
    cos, sin, pairs = m.cos(angle), m.sin(angle), list(zip(pose[:4], pose[4:8]))
    return [*(cos * x - sin * y for x, y in pairs), *(sin * x + cos * y for x, y in pairs), *pose[8:12]]


def _product(*poses: Components) -> Components:
    """The upper 12 entries of a product of poses, from theirs."""
    result = poses[0]
    for pose in poses[1:]:
        columns = [(*pose[column:12:4], float(column == 3)) for column in range(4)]
        result = [dot(result[start : start + 4], column) for start in (0, 4, 8) for column in columns]
    return result


def _angle_of_ratio(m: Math, lower: Components, higher: Components) -> Number:
    """2 atan(x), where the entries of `higher` are x times those of `lower`. It holds for an infinite x too."""
    return m.atan2(2.0 * dot(lower, higher), dot(lower, lower) - dot(higher, higher))


def _angles(m: Math, given: Components) -> Components:
    """The angles a to f, from a root xc, its vector v, the six links, and the map from fourteen to the terms."""
    root, v, to_terms = given[0], given[1:13], given[109:]
    la, lb, lc, ld, le, lf = (given[start : start + 12] for start in range(13, 109, 16))
    # v is a table of four powers of xd by three of xe.
    c, d = 2.0 * m.atan2(root, 1.0), _angle_of_ratio(m, v[:9], v[3:])
    e = _angle_of_ratio(m, [*v[0::3], *v[1::3]], [*v[1::3], *v[2::3]])
    middle = _product(_turned(m, c, lc), _turned(m, d, ld), _turned(m, e, le))
    known = [*_fourteen(m, middle), 1.0]
    cos_a, sin_a, cos_b, sin_b = (dot(to_terms[start : start + 15], known) for start in range(0, 60, 15))
    a, b = m.atan2(sin_a, cos_a), m.atan2(sin_b, cos_b)
    last_back = _product(lf, _turned(m, a, la), _turned(m, b, lb), middle)
    return [a, b, c, d, e, m.atan2(last_back[1], last_back[0])]


_FOURTEEN, _ANGLES_OF_ROOT = Function(_fourteen, (4, 4), (14,)), Function(_angles, (169,), (6,))


def _each_then_each(first: Array, second: Array) -> Array:
    return (first[:, None] @ second).reshape(-1, 4, 4)


def _are_nearly_real(roots: Array, vectors: Array) -> Flags:
    """Joint c can be real where the others are far from it, which shows in a vector (of length 1) that is complex.

    But so it does where rounding has merged two real roots, and those are kept.
    """
    imaginary = 2.0 * np.abs(roots.imag) / (1.0 + np.abs(roots) ** 2)
    has_real_vector = np.abs((vectors * vectors).sum(axis=0)) > 0.98
    return (imaginary < 0.02 * _BEND) | ((imaginary < _NEARLY_REAL) & has_real_vector)


def _solve_loop(links: Array) -> Array:
    """(k, 6): the angles a to f with Za La Zb Lb Zc Lc Zd Ld Ze Le Zf Lf = I."""
    la_back, lb_back, lf_back = np.linalg.inv(links[[0, 1, 5]])
    lefts = reduce(_each_then_each, (_TURNS @ link for link in links[2:5]))
    rights = _each_then_each(lb_back @ _TURNS_BACK, la_back @ _TURNS_BACK @ lf_back)
    samples = _FOURTEEN.of(np.concatenate([lefts, rights])).T
    right = samples[:, 27:] @ _RIGHT_TERMS
    left = (samples[:, :27] - right[:, :1]) @ _LEFT_POWERS
    basis, triangle = np.linalg.qr(right[:, 1:], mode="complete")
    six = (basis[:, 8:].T @ left).reshape(6, 3, 9)

    twelve = np.zeros((12, 3, 12))
    twelve[:6, :, :9] = twelve[6:, :, 3:] = six
    companion = np.eye(24, k=12)
    companion[12:] = -np.linalg.solve(twelve[:, 2], twelve[:, :2].reshape(12, 24))
    roots, vectors = np.linalg.eig(companion)
    is_real = _are_nearly_real(roots, vectors)
    # A pair that is nearly real gives one start on either side of its middle.
    roots, vectors = (part.real + part.imag for part in (roots[is_real], vectors[:, is_real]))
    products = np.where(np.abs(roots) < 1.0, vectors[:12], vectors[12:])

    # The eight terms are cos a, sin a, cos b, two products, sin b, and two more.
    to_terms = np.linalg.solve(triangle[:8], basis[:, :8].T)[[0, 1, 2, 5]]
    given = np.empty((len(roots), 169))
    given[:, 0], given[:, 1:13], given[:, 13:109] = roots, products.T, links.ravel()
    given[:, 109:] = np.concatenate([to_terms, -to_terms @ right[:, :1]], axis=1).ravel()
    return _ANGLES_OF_ROOT.of_rows(given)


class SixRevolute:
    """For a chain of six independent revolute joints, about `size` metres long."""

    def __init__(self, chain: Chain, size: float) -> None:
        self._columns = [step.column for step in chain.steps]
        self._shrink = np.ones((4, 4))
        self._shrink[:3, 3] = 1.0 / size
        frames, end = chain.at_zero()
        frames = _near_each_other(frames, end)
        generator = np.random.default_rng(0)
        bends = make_pose(_BEND * generator.normal(size=(6, 3)), rotvec=_BEND * generator.normal(size=(6, 3)))
        links = np.array([inverse(one) @ other for one, other in zip(frames, [*frames[1:], end])])
        zeros = np.array([screw_z(angle, 0.0) for angle in _ZEROS])
        self._links, self._start = zeros @ (links * self._shrink) @ bends, frames[0]

        trials = generator.uniform(-math.pi, math.pi, (4, 6))
        goals = chain.pose.of(trials)
        cuts = [(first, is_reversed) for first in range(6) for is_reversed in (False, True)]
        self._cut = min(cuts, key=lambda cut: sum(_miss(self._solve(goal, *cut), q) for goal, q in zip(goals, trials)))

    def _solve(self, goal: Array, first: int, is_reversed: bool) -> Array:
        links = self._links.copy()
        links[5] = links[5] @ (np.linalg.solve(goal, self._start) * self._shrink)
        joints = (first + np.arange(6)) % 6
        if is_reversed:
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
        q[:, np.take(self._columns, joints)] = (-angles if is_reversed else angles) + _ZEROS[joints]
        return q

    def starts(self, goal: Array) -> Array:
        """(k, 6): a configuration near each solution for the 4x4 `goal`."""
        return self._solve(goal, *self._cut)


def _near_each_other(frames: list[Array], end: Array) -> list[Array]:
    """Each frame slid along its axis to the point nearest the next, since a calibrated table may put them far out."""
    moved, following = [], end
    for frame in reversed(frames):
        following = frame @ screw_z(0.0, float((following[:3, 3] - frame[:3, 3]) @ frame[:3, 2]))
        moved.append(following)
    return moved[::-1]


def _miss(starts: Array, q: Array) -> float:
    """How far `q` is from the nearest start, up to full turns, as a logarithm."""
    gaps = np.abs((starts - q + math.pi) % math.tau - math.pi).max(axis=1)
    return math.log(gaps.min(initial=math.pi) + 10.0 * _BEND)
