"""The rotation formulas, over components (see `compute/formula.py`).

Every conversion passes through a quaternion `(x, y, z, w)`. A `read_` function checks one form and gives that
quaternion, of any sign and of any moderate length. A `write_` function gives one form from such a quaternion.
Angles come only from `atan2`, which is well conditioned everywhere; `acos` and `asin` are not.
"""

from ..compute.formula import Components, Math

NOT_FINITE = "contains NaN or infinity"
# The most that an entry of R^T R - I may be off: enough for a matrix typed to two decimals.
REPAIRABLE = 0.05
# The summed squares of R^T R - I that rounding alone explains.
_ROUNDING = 4e-15**2


def product(p: Components, q: Components) -> Components:
    """Hamilton's product."""
    px, py, pz, pw = p
    qx, qy, qz, qw = q
    return (
        (pw * qx + px * qw) + (py * qz - pz * qy),
        (pw * qy + py * qw) + (pz * qx - px * qz),
        (pw * qz + pz * qw) + (px * qy - py * qx),
        pw * qw - px * qx - py * qy - pz * qz,
    )


def read_quaternion(m: Math, q: Components) -> Components:
    x, y, z, w = q
    # Summed as in `write_matrix`, so that a recording of both does it once.
    square = (w * w + z * z) + (x * x + y * y)
    if m.usually((square > 1e-30) & (square < 1e30)):
        return q
    m.require(m.finite(x, y, z, w), NOT_FINITE)
    scale = m.largest(abs(x), abs(y), abs(z), abs(w))
    m.require(scale > 0.0, "is zero, which is no rotation")
    return x / scale, y / scale, z / scale, w / scale


def normalise(m: Math, q: Components) -> Components:
    """The unit quaternion of the same sign."""
    x, y, z, w = q
    norm = m.sqrt(x * x + y * y + z * z + w * w)
    return x / norm, y / norm, z / norm, w / norm


def write_quaternion(m: Math, q: Components) -> Components:
    x, y, z, w = q
    norm = m.copysign(m.sqrt(x * x + y * y + z * z + w * w), w)
    # Adding zero turns -0.0 into 0.0.
    return x / norm + 0.0, y / norm + 0.0, z / norm + 0.0, w / norm


def drift(r: Components) -> Components:
    """The entries xx, yy, zz, xy, xz, yz of R^T R - I, and then det R."""
    a, b, c, d, e, f, g, h, i = r
    return (
        a * a + d * d + g * g - 1.0,
        b * b + e * e + h * h - 1.0,
        c * c + f * f + i * i - 1.0,
        a * b + d * e + g * h,
        a * c + d * f + g * i,
        b * c + e * f + h * i,
        a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g),
    )


def repair_matrix(m: Math, r: Components) -> Components:
    """The rotation nearest `r`, by the iteration R <- R - R (R^T R - I) / 2, which squares the drift each time."""
    while True:
        xx, yy, zz, xy, xz, yz, determinant = drift(r)
        square = xx * xx + yy * yy + zz * zz + xy * xy + xz * xz + yz * yz
        if m.usually((square <= _ROUNDING) & (determinant > 0.0)):
            return r
        m.require(m.finite(*r), NOT_FINITE)
        m.require(
            m.largest(abs(xx), abs(yy), abs(zz), abs(xy), abs(xz), abs(yz)) <= REPAIRABLE,
            f"is not a rotation (R^T R differs from the identity by more than {REPAIRABLE})",
        )
        m.require(determinant > 0.0, "is a reflection (its determinant is negative), not a rotation")
        r = [
            entry
            for x, y, z in (r[0:3], r[3:6], r[6:9])
            for entry in (
                x - 0.5 * (x * xx + y * xy + z * xz),
                y - 0.5 * (x * xy + y * yy + z * yz),
                z - 0.5 * (x * xz + y * yz + z * zz),
            )
        ]


def read_rotation(m: Math, r: Components) -> Components:
    """The quaternion of a matrix that is known to be a rotation: the row of 4 q q^T with the largest diagonal."""
    a, b, c, d, e, f, g, h, i = r
    plus, minus = 1.0 + i, 1.0 - i
    total, difference = a + e, a - e
    xx, yy = minus + difference, minus - difference
    zz, ww = plus - total, plus + total
    xy, xz, yz = b + d, c + g, f + h
    xw, yw, zw = h - f, c - g, d - b
    return m.best((ww, xx, yy, zz), ((xw, yw, zw, ww), (xx, xy, xz, xw), (xy, yy, yz, yw), (xz, yz, zz, zw)))


def read_matrix(m: Math, r: Components) -> Components:
    return read_rotation(m, repair_matrix(m, r))


def write_matrix(m: Math, q: Components) -> Components:
    x, y, z, w = q
    xx, yy, zz, ww = x * x, y * y, z * z, w * w
    outer, inner, along, across = ww + zz, xx + yy, ww - zz, xx - yy
    square = outer + inner
    scale = 2.0 / square
    sx, sy, sz = scale * x, scale * y, scale * z
    xy, xz, yz = sx * y, sx * z, sy * z
    xw, yw, zw = sx * w, sy * w, sz * w
    return (
        (along + across) / square, xy - zw, xz + yw,
        xy + zw, (along - across) / square, yz - xw,
        xz - yw, yz + xw, (outer - inner) / square,
    )  # fmt: skip


def read_rotvec(m: Math, v: Components) -> Components:
    x, y, z = v
    angle = m.length(x, y, z)
    m.require(m.finite(angle), NOT_FINITE)
    scale = m.sin(0.5 * angle) / (angle + (angle == 0.0))
    return x * scale, y * scale, z * scale, m.cos(0.5 * angle)


def read_axis_angle(m: Math, v: Components) -> Components:
    x, y, z, angle = v
    length = m.length(x, y, z)
    m.require(m.finite(length, angle), NOT_FINITE)
    m.require((length > 0.0) | (angle == 0.0), "has a zero axis")
    length = length + (length == 0.0)
    sine = m.sin(0.5 * angle)
    return x / length * sine, y / length * sine, z / length * sine, m.cos(0.5 * angle)


def write_axis_angle(m: Math, q: Components) -> Components:
    """The angle lies in [0, pi]. With no turn the axis is x."""
    x, y, z, w = q
    length = m.length(x, y, z)
    still = length == 0.0
    signed = m.copysign(length + still, w)
    return x / signed + still, y / signed + 0.0, z / signed + 0.0, 2.0 * m.atan2(length, abs(w))


def write_rotvec(m: Math, q: Components) -> Components:
    x, y, z, angle = write_axis_angle(m, q)
    return x * angle, y * angle, z * angle
