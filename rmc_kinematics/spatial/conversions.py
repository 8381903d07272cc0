"""Every conversion between the five forms of a rotation, for one value or a batch.

A quaternion is (..., 4) as x, y, z, w, and comes back with w >= 0. A matrix is (..., 3, 3). Euler angles are
(..., 3), in the order of `axes`. A rotation vector is (..., 3). `degrees` applies to Euler angles alone.
"""

from numpy.typing import ArrayLike

from ..compute.arrays import Array, Shape, as_array, common_batch, join, split
from ..compute.formula import Formula
from ..compute.function import Function
from ..errors import KinematicsError, unknown
from . import formulas
from .euler import euler_code


class Form:
    """One way to write a rotation.

    `title` is its name in messages, and `shape` is that of one rotation. The formula `read` takes this form to a
    quaternion, and `write` takes a quaternion to this form.
    """

    def __init__(self, title: str, shape: Shape, read: Formula, write: Formula) -> None:
        self.title, self.shape, self.read, self.write = title, shape, read, write
        # `convert` keeps here each conversion to another form that it has made.
        self.conversions: dict[Form, Function] = {}


QUATERNION = Form("quaternion", (4,), formulas.read_quaternion, formulas.write_quaternion)
MATRIX = Form("rotation matrix", (3, 3), formulas.read_matrix, formulas.write_matrix)
ROTVEC = Form("rotation vector", (3,), formulas.read_rotvec, formulas.write_rotvec)
AXIS_ANGLE = Form("axis and angle", (4,), formulas.read_axis_angle, formulas.write_axis_angle)
_EULER_FORMS: dict[tuple[str, bool], Form] = {}

FORM_NAMES = ("quaternion", "matrix", "euler", "rotvec", "axis_angle")


def _euler_form(axes: str, degrees: bool) -> Form:
    """Return the form for one Euler code and unit. It is made once, so that its conversions are kept."""
    try:
        return _EULER_FORMS[axes, degrees]
    except (KeyError, TypeError):
        code = euler_code(axes, degrees)
    return _EULER_FORMS.setdefault((axes, degrees), Form("Euler angles", (3,), code.read, code.write))


def form_named(name: str, axes: str = "sxyz", degrees: bool = False) -> Form:
    """Return the form for one of `FORM_NAMES`. In `axis_angle`, a rotation is the four numbers (x, y, z, angle)."""
    if name not in FORM_NAMES:
        raise KinematicsError(unknown("form of rotation", name, FORM_NAMES))
    if name == "euler":
        return _euler_form(axes, degrees)
    return {"quaternion": QUATERNION, "matrix": MATRIX, "rotvec": ROTVEC, "axis_angle": AXIS_ANGLE}[name]


def convert(value: ArrayLike, source: Form, target: Form) -> Array:
    """Check the rotations `value`, which are in the form `source`, and return them in the form `target`."""
    conversion = source.conversions.get(target)
    if conversion is None:
        conversion = source.conversions[target] = Function(
            lambda m, item: target.write(m, source.read(m, item)), source.shape, target.shape, source.title
        )
    return conversion.of(value)


def _pack(axis: ArrayLike, angle: ArrayLike) -> Array:
    """Return axes (..., 3) and angles (...) as one array (..., 4)."""
    axes, angles = as_array(axis, (3,), "axis"), as_array(angle, (), "angle")
    common_batch(axes.shape[:-1], angles.shape)
    return join([*split(axes), angles])


def _unpack(packed: Array) -> tuple[Array, Array]:
    """Return the axes and the angles of an array (..., 4). Indexing with () makes a single angle a scalar."""
    return packed[..., :3], packed[..., 3][()]


def quaternion_from_matrix(matrix: ArrayLike) -> Array:
    """Return the unit quaternion of a matrix. A matrix that has drifted is repaired first."""
    return convert(matrix, MATRIX, QUATERNION)


def quaternion_from_euler(euler: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the unit quaternion of Euler angles."""
    return convert(euler, _euler_form(axes, degrees), QUATERNION)


def quaternion_from_rotvec(rotvec: ArrayLike) -> Array:
    """Return the unit quaternion of a rotation vector."""
    return convert(rotvec, ROTVEC, QUATERNION)


def quaternion_from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Array:
    """Return the unit quaternion of a rotation by `angle` radians about `axis`."""
    return convert(_pack(axis, angle), AXIS_ANGLE, QUATERNION)


def matrix_from_quaternion(quaternion: ArrayLike) -> Array:
    """Return the rotation matrix of a quaternion, which need not have unit length."""
    return convert(quaternion, QUATERNION, MATRIX)


def matrix_from_euler(euler: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the rotation matrix of Euler angles."""
    return convert(euler, _euler_form(axes, degrees), MATRIX)


def matrix_from_rotvec(rotvec: ArrayLike) -> Array:
    """Return the rotation matrix of a rotation vector."""
    return convert(rotvec, ROTVEC, MATRIX)


def matrix_from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Array:
    """Return the rotation matrix of a rotation by `angle` radians about `axis`."""
    return convert(_pack(axis, angle), AXIS_ANGLE, MATRIX)


def euler_from_quaternion(quaternion: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the Euler angles of a quaternion, which need not have unit length."""
    return convert(quaternion, QUATERNION, _euler_form(axes, degrees))


def euler_from_matrix(matrix: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the Euler angles of a matrix. A matrix that has drifted is repaired first."""
    return convert(matrix, MATRIX, _euler_form(axes, degrees))


def euler_from_rotvec(rotvec: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the Euler angles of a rotation vector."""
    return convert(rotvec, ROTVEC, _euler_form(axes, degrees))


def euler_from_axis_angle(axis: ArrayLike, angle: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the Euler angles of a rotation by `angle` radians about `axis`."""
    return convert(_pack(axis, angle), AXIS_ANGLE, _euler_form(axes, degrees))


def rotvec_from_quaternion(quaternion: ArrayLike) -> Array:
    """Return the rotation vector, no longer than pi, of a quaternion, which need not have unit length."""
    return convert(quaternion, QUATERNION, ROTVEC)


def rotvec_from_matrix(matrix: ArrayLike) -> Array:
    """Return the rotation vector, no longer than pi, of a matrix. A matrix that has drifted is repaired first."""
    return convert(matrix, MATRIX, ROTVEC)


def rotvec_from_euler(euler: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the rotation vector, no longer than pi, of Euler angles."""
    return convert(euler, _euler_form(axes, degrees), ROTVEC)


def rotvec_from_axis_angle(axis: ArrayLike, angle: ArrayLike) -> Array:
    """Return the rotation vector, no longer than pi, of a rotation by `angle` radians about `axis`."""
    return convert(_pack(axis, angle), AXIS_ANGLE, ROTVEC)


def axis_angle_from_quaternion(quaternion: ArrayLike) -> tuple[Array, Array]:
    """Return the unit axis, and the angle in [0, pi], of a quaternion, which need not have unit length."""
    return _unpack(convert(quaternion, QUATERNION, AXIS_ANGLE))


def axis_angle_from_matrix(matrix: ArrayLike) -> tuple[Array, Array]:
    """Return the unit axis, and the angle in [0, pi], of a matrix. A matrix that has drifted is repaired first."""
    return _unpack(convert(matrix, MATRIX, AXIS_ANGLE))


def axis_angle_from_euler(euler: ArrayLike, axes: str = "sxyz", degrees: bool = False) -> tuple[Array, Array]:
    """Return the unit axis, and the angle in [0, pi], of Euler angles."""
    return _unpack(convert(euler, _euler_form(axes, degrees), AXIS_ANGLE))


def axis_angle_from_rotvec(rotvec: ArrayLike) -> tuple[Array, Array]:
    """Return the unit axis, and the angle in [0, pi], of a rotation vector."""
    return _unpack(convert(rotvec, ROTVEC, AXIS_ANGLE))


def euler_from_euler(euler: ArrayLike, axes: str = "sxyz", to_axes: str = "sxyz", degrees: bool = False) -> Array:
    """Return the same rotation in another Euler code."""
    return convert(euler, _euler_form(axes, degrees), _euler_form(to_axes, degrees))
