"""The 24 Euler codes, and the formulas between their angles and a quaternion.

A code such as `sxyz` or `rzyz` has `s` for fixed (extrinsic) axes or `r` for moving (intrinsic) ones, and then the axes
of the three rotations, in the order in which they are made.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_finite
from ..compute.formula import ARRAYS, Components, Math
from ..errors import KinematicsError, quoted
from .formulas import NOT_FINITE

# Angles that are within this many radians of gimbal lock are reported to the user as being at it.
GIMBAL_LOCK = 1e-6
# Nearer to gimbal lock than this, rounding alone decides how a rotation is split between the outer angles.
GIMBAL_LOCK_ROUNDING = 1.5e-15
# An outer angle below this is -pi but for rounding, and is reported as +pi.
_NEARLY_MINUS_PI = -math.pi + 1e-15

_ORDERS = ["".join(order) for order in product("xyz", repeat=3) if order[0] != order[1] != order[2]]
CODES = tuple(kind + order for kind in "sr" for order in _ORDERS)


class EulerCode:
    """One Euler code, in radians or in degrees.

    Every code is one of two matrix products, in which i, j and k are x, y and z in some order:

        R = R_i(left) R_j(middle) R_i(right)      proper Euler angles, such as zyz
        R = R_i(left) R_j(middle) R_k(right)      Tait-Bryan angles, such as zyx

    With moving axes the angles are listed as (left, middle, right), and with fixed axes as (right, middle, left).
    `parity` is the sign p in e_i x e_j = p e_k. It is 1 if i, j, k are in cyclic order, and -1 if they are not.
    """

    def __init__(self, name: str, degrees: bool) -> None:
        self.has_fixed_axes = name[0] == "s"
        axes = ["xyz".index(letter) for letter in name[1:]]
        if self.has_fixed_axes:
            axes.reverse()
        i, j, last = axes
        (k,) = {0, 1, 2} - {i, j}
        self.is_proper = last == i
        self.parity = 1.0 if j == (i + 1) % 3 else -1.0
        self.half_turn = 180.0 if degrees else math.pi
        self._ijk = i, j, k
        self._xyz_in_ijk = [self._ijk.index(axis) for axis in range(3)]
        self._to_half_radians = 0.5 * math.pi / self.half_turn
        self._from_radians = self.half_turn / math.pi

    def read(self, m: Math, angles: Components) -> Components:
        """Return the quaternion of the angles, which is the product of the quaternions of the three rotations.

        Let sl and cl be the sine and cosine of half the left angle, and so on. The product is

            proper                             Tait-Bryan
            q_i = cm (sl cr + cl sr)           q_i = cm sl cr + p sm cl sr
            q_j = sm (cl cr + sl sr)           q_j = sm cl cr - p cm sl sr
            q_k = p sm (sl cr - cl sr)         q_k = cm cl sr + p sm sl cr
            w   = cm (cl cr - sl sr)           w   = cm cl cr - p sm sl sr
        """
        if self.has_fixed_axes:
            right, middle, left = angles
        else:
            left, middle, right = angles
        m.require(m.finite(left, middle, right), NOT_FINITE)
        scale, p = self._to_half_radians, self.parity
        half_left, half_middle, half_right = left * scale, middle * scale, right * scale
        sl, sm, sr = m.sin(half_left), m.sin(half_middle), m.sin(half_right)
        cl, cm, cr = m.cos(half_left), m.cos(half_middle), m.cos(half_right)
        cl_cr, cl_sr = cl * cr, cl * sr
        sl_cr, sl_sr = sl * cr, sl * sr
        if self.is_proper:
            q_ijk = cm * (sl_cr + cl_sr), sm * (cl_cr + sl_sr), p * sm * (sl_cr - cl_sr)
            w = cm * (cl_cr - sl_sr)
        else:
            p_sm = p * sm
            q_ijk = cm * sl_cr + p_sm * cl_sr, sm * cl_cr - p * cm * sl_sr, cm * cl_sr + p_sm * sl_cr
            w = cm * cl_cr - p_sm * sl_sr
        x, y, z = self._xyz_in_ijk
        return q_ijk[x], q_ijk[y], q_ijk[z], w

    def write(self, m: Math, q: Components) -> Components:
        """Return the angles of a quaternion.

        The equations of `read` pair up into two complex numbers, S = a + ib and D = c + id. The argument of S is half
        the sum of the outer angles, and that of D is half their difference. For a unit quaternion:

            proper        S = w + i q_i                     = cm exp(i (left + right) / 2)
                          D = q_j + i p q_k                 = sm exp(i (left - right) / 2)
                          sin(middle) = 2 |S| |D|           cos(middle) = |S|^2 - |D|^2

            Tait-Bryan    S = (w + q_j) + i (q_i + p q_k)   = (cm + sm) exp(i (left + p right) / 2)
                          D = (w - q_j) + i (q_i - p q_k)   = (cm - sm) exp(i (left - p right) / 2)
                          2 cos(middle) = 2 |S| |D|         2 sin(middle) = 4 (w q_j + q_i p q_k)

        So left = arg(S D). And arg(S conj(D)) is right, or p right for Tait-Bryan angles. The length of q cancels.

        At gimbal lock, S or D vanishes. Near it, the error in that number's argument enters both outer angles and
        cancels in the rotation that they describe. So only the lock itself needs a case of its own.
        """
        i, j, k = self._ijk
        p, is_proper = self.parity, self.is_proper
        q_i, q_j = q[i], q[j]
        p_q_k, w = p * q[k], q[3]
        if is_proper:
            a, b, c, d = w, q_i, q_j, p_q_k
        else:
            a, b, c, d = w + q_j, q_i + p_q_k, w - q_j, q_i - p_q_k
        s_squared, d_squared = a * a + b * b, c * c + d * d
        twice_s_d = 2.0 * m.sqrt(s_squared * d_squared)
        if is_proper:
            middle = m.atan2(twice_s_d, s_squared - d_squared)
        else:
            middle = m.atan2(4.0 * (w * q_j + q_i * p_q_k), twice_s_d)

        # 2 |S| |D| / (|S|^2 + |D|^2) is the sine of the distance from gimbal lock.
        is_locked = twice_s_d <= GIMBAL_LOCK_ROUNDING * (s_squared + d_squared)
        if m.ever(is_locked):
            # The number that vanished is replaced by the conjugate of the other, which makes the left angle 0.
            s_vanished, d_vanished = is_locked & (s_squared < d_squared), is_locked & (s_squared >= d_squared)
            a, b = m.where(s_vanished, c, a), m.where(s_vanished, -d, b)
            c, d = m.where(d_vanished, a, c), m.where(d_vanished, -b, d)

        # S D = (ac - bd) + i (bc + ad), and S conj(D) = (ac + bd) + i (bc - ad).
        ac, bd = a * c, b * d
        bc, ad = b * c, a * d
        left = m.atan2(bc + ad, ac - bd)
        right_sine = bc - ad if is_proper else p * (bc - ad)
        right = m.atan2(right_sine, ac + bd)
        if m.ever((left < _NEARLY_MINUS_PI) | (right < _NEARLY_MINUS_PI)):
            left = m.where(left < _NEARLY_MINUS_PI, math.pi, left)
            right = m.where(right < _NEARLY_MINUS_PI, math.pi, right)

        # Adding zero turns -0.0 into 0.0.
        unit = self._from_radians
        left, middle, right = left * unit + 0.0, middle * unit + 0.0, right * unit + 0.0
        return (right, middle, left) if self.has_fixed_axes else (left, middle, right)

    def lock_distance(self, m: Math, middle: Any) -> Any:
        """Return the sine of the middle angle's distance from gimbal lock.

        The lock is at 0 and pi for proper Euler angles, and at -pi/2 and pi/2 for Tait-Bryan angles.
        """
        radians = middle / self._from_radians
        return abs(m.sin(radians) if self.is_proper else m.cos(radians))

    def other_solution(self, angles: Array) -> Array:
        """Return the other angles (..., 3) of the same rotation, not wrapped. See `second_euler_solution`."""
        middle_offset = 0.0 if self.is_proper else self.half_turn
        return angles * [1.0, -1.0, 1.0] + [self.half_turn, middle_offset, self.half_turn]


_EULER_CODES = {(name, degrees): EulerCode(name, degrees) for name in CODES for degrees in (False, True)}
_EULER_CODES.update({("rpy", degrees): _EULER_CODES["sxyz", degrees] for degrees in (False, True)})


def euler_code(axes: str, degrees: bool = False) -> EulerCode:
    """Return the code named `axes`, in any letter case. `rpy` is another name for `sxyz`."""
    try:
        return _EULER_CODES[axes.lower(), degrees]
    except (KeyError, AttributeError, TypeError):
        name = axes.lower() if isinstance(axes, str) else ""
    if (name, False) in _EULER_CODES:
        raise KinematicsError(f"degrees must be True or False, not {quoted(degrees)}")
    if name in _ORDERS:
        raise KinematicsError(
            f"axes {axes!r} is ambiguous: write 's{name}' for fixed (extrinsic) axes "
            f"or 'r{name}' for moving (intrinsic) axes"
        )
    raise KinematicsError(f"unknown Euler axes {quoted(axes)}; choose from: rpy, {', '.join(CODES)}")


def is_gimbal_lock(euler: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Any:
    """Return whether Euler angles (..., 3) are within 1e-6 rad of gimbal lock, where the outer axes coincide."""
    middle = as_finite(euler, (3,), "Euler angles")[..., 1]
    return euler_code(axes, degrees).lock_distance(ARRAYS, middle) <= GIMBAL_LOCK


def second_euler_solution(euler: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the other Euler angles (..., 3) of the same rotation, each in (-pi, pi].

    For (a, b, c) they are (a + pi, pi - b, c + pi), or (a + pi, -b, c + pi) for a code such as `rzyz`.
    """
    code = euler_code(axes, degrees)
    other = code.other_solution(as_finite(euler, (3,), "Euler angles"))
    turn = 2.0 * code.half_turn
    return other - turn * np.ceil(other / turn - 0.5)
