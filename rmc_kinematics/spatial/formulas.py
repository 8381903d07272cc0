"""The formulas of rotations, written over scalar components so that they can be recorded (see `compute/formula.py`).

Every conversion passes through a quaternion. A rotation by `angle` about the unit vector u is

    q = (x, y, z, w) = (u sin(angle / 2), cos(angle / 2))

and any multiple of q other than 0 is the same rotation. A `read_` function checks one form of rotation and returns such
a multiple. A `write_` function takes one and returns the form. A matrix is its nine entries, row by row.

Angles come only from `atan2`, which is well conditioned everywhere; `acos` and `asin` are not.

A formula runs on floats, on arrays, and on symbols that record its operations for the compiled evaluator. The argument
`m` has the functions for each case. A formula cannot branch on one item's value, since a whole batch takes one path:

    m.require(condition, fault)     refuses an item for which the condition is false
    m.best(scores, options)         is options[argmax(scores)], item by item
    if m.usually(condition)         skips the handling of a rare case, if all items meet the condition
    if m.ever(condition)            does extra work, if any item meets the condition
    x + (x == 0.0)                  is x, or 1 where x is 0, which makes it safe to divide by
    x + 0.0                         is x, except that -0.0 becomes 0.0
"""

from ..compute.formula import Components, Math

NOT_FINITE = "contains NaN or infinity"
# A matrix is repaired if no entry of R^T R - I is larger than this. It admits a matrix that was typed to two decimals.
MAX_DRIFT = 0.05
# Rounding alone explains this much in the sum of squares of the six distinct entries of R^T R - I. No repair
# would improve such a matrix.
_SQUARED_ROUNDING_DRIFT = 4e-15**2
# With |q|^2 between these, the products that the formulas form are far from underflow and overflow.
_MIN_SQUARED_NORM, _MAX_SQUARED_NORM = 1e-30, 1e30


def product(p: Components, q: Components) -> Components:
    """Return Hamilton's product p q = (pw qv + qw pv + pv x qv, pw qw - pv . qv), where v is the vector part."""
    px, py, pz, pw = p
    qx, qy, qz, qw = q
    return (
        (pw * qx + px * qw) + (py * qz - pz * qy),
        (pw * qy + py * qw) + (pz * qx - px * qz),
        (pw * qz + pz * qw) + (px * qy - py * qx),
        pw * qw - px * qx - py * qy - pz * qz,
    )


def read_quaternion(m: Math, q: Components) -> Components:
    """Return q if it is finite and not zero. A very long or very short one is divided by its largest component."""
    x, y, z, w = q
    # The terms are grouped as in `write_matrix`, so that a recording of both computes the sum once.
    squared_norm = (w * w + z * z) + (x * x + y * y)
    if m.usually((squared_norm > _MIN_SQUARED_NORM) & (squared_norm < _MAX_SQUARED_NORM)):
        return q
    m.require(m.finite(x, y, z, w), NOT_FINITE)
    largest = m.largest(abs(x), abs(y), abs(z), abs(w))
    m.require(largest > 0.0, "is zero, which is no rotation")
    return x / largest, y / largest, z / largest, w / largest


def normalise(m: Math, q: Components) -> Components:
    """Return q / |q|."""
    x, y, z, w = q
    norm = m.sqrt(x * x + y * y + z * z + w * w)
    return x / norm, y / norm, z / norm, w / norm


def write_quaternion(m: Math, q: Components) -> Components:
    """Return sign(w) q / |q|, which is the unit quaternion of this rotation that has w >= 0."""
    x, y, z, w = q
    signed_norm = m.copysign(m.sqrt(x * x + y * y + z * z + w * w), w)
    return x / signed_norm + 0.0, y / signed_norm + 0.0, z / signed_norm + 0.0, w / signed_norm


def drift_and_determinant(r: Components) -> Components:
    """Return the entries 11, 22, 33, 12, 13 and 23 of the symmetric matrix E = R^T R - I, and then det R.

    E is called the drift. A rotation has E = 0 and det R = 1.
    """
    r11, r12, r13, r21, r22, r23, r31, r32, r33 = r
    return (
        r11 * r11 + r21 * r21 + r31 * r31 - 1.0,
        r12 * r12 + r22 * r22 + r32 * r32 - 1.0,
        r13 * r13 + r23 * r23 + r33 * r33 - 1.0,
        r11 * r12 + r21 * r22 + r31 * r32,
        r11 * r13 + r21 * r23 + r31 * r33,
        r12 * r13 + r22 * r23 + r32 * r33,
        r11 * (r22 * r33 - r23 * r32) + r12 * (r23 * r31 - r21 * r33) + r13 * (r21 * r32 - r22 * r31),
    )


def repair_matrix(m: Math, r: Components) -> Components:
    """Return the rotation nearest to R, or refuse a matrix that is far from every rotation.

    It repeats the Newton-Schulz step R <- R - R E / 2, with E = R^T R - I. Each step about squares E.
    """
    while True:
        e11, e22, e33, e12, e13, e23, determinant = drift_and_determinant(r)
        squared_drift = e11 * e11 + e22 * e22 + e33 * e33 + e12 * e12 + e13 * e13 + e23 * e23
        if m.usually((squared_drift <= _SQUARED_ROUNDING_DRIFT) & (determinant > 0.0)):
            return r
        m.require(m.finite(*r), NOT_FINITE)
        m.require(
            m.largest(abs(e11), abs(e22), abs(e33), abs(e12), abs(e13), abs(e23)) <= MAX_DRIFT,
            f"is not a rotation (R^T R differs from the identity by more than {MAX_DRIFT})",
        )
        m.require(determinant > 0.0, "is a reflection (its determinant is negative), not a rotation")
        rows = r[0:3], r[3:6], r[6:9]
        r = []
        for x, y, z in rows:
            r += (
                x - 0.5 * (x * e11 + y * e12 + z * e13),
                y - 0.5 * (x * e12 + y * e22 + z * e23),
                z - 0.5 * (x * e13 + y * e23 + z * e33),
            )


def read_rotation(m: Math, r: Components) -> Components:
    """Return a quaternion of a matrix that is known to be a rotation, by Shepperd's method.

    Every entry of 4 q q^T is linear in R:

        4 x x = 1 + r11 - r22 - r33      4 x y = r12 + r21      4 x w = r32 - r23
        4 y y = 1 - r11 + r22 - r33      4 x z = r13 + r31      4 y w = r13 - r31
        4 z z = 1 - r11 - r22 + r33      4 y z = r23 + r32      4 z w = r21 - r12
        4 w w = 1 + r11 + r22 + r33

    Each row of it is a multiple of q. The row with the largest diagonal entry is the longest, and so the most accurate.
    The names below leave out the factor 4.
    """
    r11, r12, r13, r21, r22, r23, r31, r32, r33 = r
    one_plus_r33, one_minus_r33 = 1.0 + r33, 1.0 - r33
    r11_plus_r22, r11_minus_r22 = r11 + r22, r11 - r22
    xx, yy = one_minus_r33 + r11_minus_r22, one_minus_r33 - r11_minus_r22
    zz, ww = one_plus_r33 - r11_plus_r22, one_plus_r33 + r11_plus_r22
    xy, xz, yz = r12 + r21, r13 + r31, r23 + r32
    xw, yw, zw = r32 - r23, r13 - r31, r21 - r12
    rows = (xw, yw, zw, ww), (xx, xy, xz, xw), (xy, yy, yz, yw), (xz, yz, zz, zw)
    return m.best((ww, xx, yy, zz), rows)


def read_matrix(m: Math, r: Components) -> Components:
    """Return a quaternion of a matrix that may have drifted."""
    return read_rotation(m, repair_matrix(m, r))


def write_matrix(m: Math, q: Components) -> Components:
    """Return the rotation matrix of q, which need not have unit length:

                  | ww + xx - yy - zz    2 (xy - zw)          2 (xz + yw)       |
        |q|^2 R = | 2 (xy + zw)          ww - xx + yy - zz    2 (yz - xw)       |
                  | 2 (xz - yw)          2 (yz + xw)          ww - xx - yy + zz |

    The names of the mixed products below, such as `xy`, include the factor 2 / |q|^2.
    """
    x, y, z, w = q
    xx, yy, zz, ww = x * x, y * y, z * z, w * w
    ww_plus_zz, xx_plus_yy = ww + zz, xx + yy
    ww_minus_zz, xx_minus_yy = ww - zz, xx - yy
    squared_norm = ww_plus_zz + xx_plus_yy
    scale = 2.0 / squared_norm
    scaled_x, scaled_y, scaled_z = scale * x, scale * y, scale * z
    xy, xz, yz = scaled_x * y, scaled_x * z, scaled_y * z
    xw, yw, zw = scaled_x * w, scaled_y * w, scaled_z * w
    return (
        (ww_minus_zz + xx_minus_yy) / squared_norm, xy - zw, xz + yw,
        xy + zw, (ww_minus_zz - xx_minus_yy) / squared_norm, yz - xw,
        xz - yw, yz + xw, (ww_plus_zz - xx_plus_yy) / squared_norm,
    )  # fmt: skip


def read_rotvec(m: Math, rotvec: Components) -> Components:
    """Return q = (v sin(|v| / 2) / |v|, cos(|v| / 2)) for the rotation vector v."""
    x, y, z = rotvec
    angle = m.length(x, y, z)
    m.require(m.finite(angle), NOT_FINITE)
    scale = m.sin(0.5 * angle) / (angle + (angle == 0.0))
    return x * scale, y * scale, z * scale, m.cos(0.5 * angle)


def read_axis_angle(m: Math, axis_and_angle: Components) -> Components:
    """Return q = (u sin(angle / 2), cos(angle / 2)), where u = axis / |axis|. The axis may be 0 if the angle is."""
    x, y, z, angle = axis_and_angle
    length = m.length(x, y, z)
    m.require(m.finite(length, angle), NOT_FINITE)
    m.require((length > 0.0) | (angle == 0.0), "has a zero axis")
    divisor = length + (length == 0.0)
    sine = m.sin(0.5 * angle)
    return x / divisor * sine, y / divisor * sine, z / divisor * sine, m.cos(0.5 * angle)


def write_axis_angle(m: Math, q: Components) -> Components:
    """Return the axis sign(w) v / |v| and the angle 2 atan2(|v|, |w|) of q = (v, w).

    The angle lies in [0, pi]. The identity has no axis of its own, and is given (1, 0, 0).
    """
    x, y, z, w = q
    length = m.length(x, y, z)
    is_identity = length == 0.0
    divisor = m.copysign(length + is_identity, w)
    return x / divisor + is_identity, y / divisor + 0.0, z / divisor + 0.0, 2.0 * m.atan2(length, abs(w))


def write_rotvec(m: Math, q: Components) -> Components:
    """Return the rotation vector, which is the unit axis times the angle."""
    x, y, z, angle = write_axis_angle(m, q)
    return x * angle, y * angle, z * angle
