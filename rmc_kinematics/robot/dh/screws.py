"""The geometry of one DH row: its two screw motions, and how to find them from two joint axes.

A standard row is the transform Rz(theta) Tz(d) Tx(a) Rx(alpha). The first screw goes along one axis to the common
normal, which is the line that meets both axes at right angles. The second goes along that normal to the next axis.
"""

import math
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ..joint import inverse, snap

# A length below this many metres is rounding noise, and has neither a direction nor a sign.
_ZERO_LENGTH = 1e-12
# Two unit vectors whose dot product is smaller than this count as perpendicular.
_ZERO_COSINE = 1e-9


class DHParameters(NamedTuple):
    """The four parameters of a standard DH row, in radians and metres."""

    theta: float = 0.0
    d: float = 0.0
    a: float = 0.0
    alpha: float = 0.0

    @property
    def pose(self) -> Array:
        """The transform Rz(theta) Tz(d) Tx(a) Rx(alpha)."""
        return screw_z(self.theta, self.d) @ screw_x(self.alpha, self.a)


def screw_z(theta: float, d: float) -> Array:
    """Return the 4x4 transform Rz(theta) Tz(d)."""
    c, s = math.cos(theta), math.sin(theta)
    return snap(np.array([[c, -s, 0.0, 0.0], [s, c, 0.0, 0.0], [0.0, 0.0, 1.0, d], [0.0, 0.0, 0.0, 1.0]]))


def screw_x(alpha: float, a: float) -> Array:
    """Return the 4x4 transform Rx(alpha) Tx(a)."""
    c, s = math.cos(alpha), math.sin(alpha)
    return snap(np.array([[1.0, 0.0, 0.0, a], [0.0, c, -s, 0.0], [0.0, s, c, 0.0], [0.0, 0.0, 0.0, 1.0]]))


def rotation_y(beta: float) -> Array:
    """Return the 4x4 transform Ry(beta). Hayati's fifth parameter, beta, tilts one of two nearly parallel axes."""
    c, s = math.cos(beta), math.sin(beta)
    return snap(np.array([[c, 0.0, s, 0.0], [0.0, 1.0, 0.0, 0.0], [-s, 0.0, c, 0.0], [0.0, 0.0, 0.0, 1.0]]))


def common_normal(frame: Array, target: Array, parallel_within: float, hint: Array | None = None) -> DHParameters:
    """Return the DH parameters that lead from the pose `frame` to a frame on the z axis of the pose `target`.

    In `frame`, let the target's axis pass through the point p in the unit direction u. The common normal then has the
    direction n = (z x u) / |z x u|, and

        theta = atan2(n_y, n_x)        d     = p_z - u_z (p_x u_x + p_y u_y) / |z x u|^2
        a     = p . n                  alpha = atan2((z x u) . n, z . u).

    Axes within `parallel_within` radians count as parallel. The geometry leaves three choices, which are settled by
    `hint`, a frame on the first axis that defaults to `frame`. Between parallel axes, the normal starts at its origin.
    Between coincident axes, n is its x. And of n and -n, the one nearer its x is taken, or else the one with a >= 0.
    """
    into_frame = inverse(frame)
    local_hint = into_frame @ (frame if hint is None else hint)
    hint_x, hint_y = local_hint[:2, 0].tolist()
    (ux, uy, uz), (px, py, pz) = (into_frame @ target)[:3, 2:].T.tolist()

    sine = math.hypot(ux, uy)
    if sine > parallel_within:
        nx, ny = -uy / sine, ux / sine
        d = pz - uz * (px * ux + py * uy) / sine**2
    else:
        d = float(local_hint[2, 3])
        # p moves along the target's axis to the height d. The normal points there, and u is taken as exactly along z.
        px, py = px + (d - pz) * ux / uz, py + (d - pz) * uy / uz
        distance = math.hypot(px, py)
        nx, ny = (px / distance, py / distance) if distance > _ZERO_LENGTH else (hint_x, hint_y)
        ux = uy = 0.0
    a = px * nx + py * ny

    along_hint = nx * hint_x + ny * hint_y
    is_against_hint = along_hint < -_ZERO_COSINE
    is_across_hint = -_ZERO_COSINE <= along_hint < _ZERO_COSINE
    if is_against_hint or (is_across_hint and a < -_ZERO_LENGTH):
        nx, ny, a = -nx, -ny, -a
    # Adding 0.0 turns -0.0 into 0.0, so that half a turn comes out as pi and not as -pi.
    return DHParameters(math.atan2(ny + 0.0, nx), d, a, math.atan2(ux * ny - uy * nx + 0.0, uz))
