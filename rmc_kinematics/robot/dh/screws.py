"""The two halves of a DH row, and finding them from the geometry of two axes."""

import math
from typing import NamedTuple

import numpy as np

from ...compute.arrays import Array
from ..joint import inverse, snap


class Normal(NamedTuple):
    """Rz(theta) Tz(d) Tx(a) Rx(alpha): along one axis to the common normal, and along that to the next axis."""

    theta: float = 0.0
    d: float = 0.0
    a: float = 0.0
    alpha: float = 0.0

    @property
    def pose(self) -> Array:
        return screw_z(self.theta, self.d) @ screw_x(self.alpha, self.a)


def screw_z(theta: float, d: float) -> Array:
    """Rz(theta) Tz(d)."""
    c, s = math.cos(theta), math.sin(theta)
    return snap(np.array([[c, -s, 0.0, 0.0], [s, c, 0.0, 0.0], [0.0, 0.0, 1.0, d], [0.0, 0.0, 0.0, 1.0]]))


def screw_x(alpha: float, a: float) -> Array:
    """Rx(alpha) Tx(a)."""
    c, s = math.cos(alpha), math.sin(alpha)
    return snap(np.array([[1.0, 0.0, 0.0, a], [0.0, c, -s, 0.0], [0.0, s, c, 0.0], [0.0, 0.0, 0.0, 1.0]]))


def turn_y(beta: float) -> Array:
    """Ry(beta): Hayati's fifth parameter, which tilts one of two nearly parallel axes towards the other."""
    c, s = math.cos(beta), math.sin(beta)
    return snap(np.array([[c, 0.0, s, 0.0], [0.0, 1.0, 0.0, 0.0], [-s, 0.0, c, 0.0], [0.0, 0.0, 0.0, 1.0]]))


def common_normal(frame: Array, target: Array, parallel: float, hint: Array | None = None) -> Normal:
    """From `frame` to a frame on the z axis of `target`. Axes within `parallel` radians count as parallel.

    Where the geometry leaves a choice (the normal's sense, its place between parallel axes, its direction between
    coincident ones), the origin and x axis of `hint`, a frame on the first axis, decide. It defaults to `frame`.
    """
    into = inverse(frame)
    near = into @ (frame if hint is None else hint)
    (ux, uy, uz), (px, py, pz) = (into @ target)[:3, 2:].T.tolist()
    sine = math.hypot(ux, uy)
    if sine > parallel:
        x, y = -uy / sine, ux / sine
        d = pz - uz * (px * ux + py * uy) / sine**2
    else:
        d = float(near[2, 3])
        px, py = px + (d - pz) * ux / uz, py + (d - pz) * uy / uz
        apart = math.hypot(px, py)
        x, y = (px / apart, py / apart) if apart > 1e-12 else near[:2, 0].tolist()
        ux = uy = 0.0
    a, agreement = px * x + py * y, x * near[0, 0] + y * near[1, 0]
    if agreement < -1e-9 or (agreement < 1e-9 and a < -1e-12):
        x, y, a = -x, -y, -a
    return Normal(math.atan2(y + 0.0, x), d, a, math.atan2(ux * y - uy * x + 0.0, uz))
