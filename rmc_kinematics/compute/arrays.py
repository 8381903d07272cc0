"""Convert what a caller passes into float64 arrays, and refuse bad input with a message that names it.

An array holds one item, such as a 3x3 matrix, or a batch of them. Its last axes are the item's shape, and any axes
before those are the batch's. Throughout, `what` is the argument's name for messages, such as "quaternion".
"""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import KinematicsError, quoted

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
Shape = tuple[int, ...]

FLOAT = np.dtype(np.float64)
# numpy's `dtype.kind` for floats, signed integers, unsigned integers and booleans.
_REAL_KINDS = "fiub"


def as_array(value: ArrayLike, shape: Shape, what: str) -> Array:
    """Return `value` as a float64 array (..., *shape). It may be the caller's own array, so never write to it."""
    try:
        array = np.asarray(value)
        if array.dtype is not FLOAT:
            # `astype` alone would accept text such as "1.5", and would drop an imaginary part.
            if array.dtype.kind not in _REAL_KINDS and not _holds_real_objects(array):
                raise TypeError("not real numbers")
            array = array.astype(FLOAT)
    except (TypeError, ValueError, OverflowError):
        raise KinematicsError(f"{what} must be a regular array of real numbers, not {quoted(value)}") from None
    # It must be one item, or else a batch whose last axes are an item's.
    if array.shape != shape and array.shape[array.ndim - len(shape) :] != shape:
        sizes = ", ".join(map(str, shape))
        raise KinematicsError(f"{what} must have shape {shape}, or (..., {sizes}) for a batch, not {array.shape}")
    return array


def _holds_real_objects(array: NDArray[Any]) -> bool:
    """Return whether this is an array of Python objects that are all real numbers, such as `Fraction`s."""
    return array.dtype.kind == "O" and all(isinstance(item, Real) for item in array.flat)


def as_finite(value: ArrayLike, shape: Shape, what: str) -> Array:
    """Return `value` as `as_array` does, and also refuse NaN and infinity."""
    array = as_array(value, shape, what)
    finite = np.isfinite(array)
    if not finite.all():
        item_axes = tuple(range(-len(shape), 0))
        require(finite.all(axis=item_axes), what, "contains NaN or infinity")
    return array


def item_name(what: str, index: int, batch: Shape) -> str:
    """Name the item at a flat index of a batch: index 4 of a (2, 3) batch is "quaternion at index (1, 1)"."""
    if not batch:
        return what
    place = tuple(int(i) for i in np.unravel_index(index, batch))
    return f"{what} at index {place[0] if len(place) == 1 else place}"


def require(good: Any, what: str, fault: str) -> None:
    """Refuse the first item whose flag in `good` is false. `fault` ends the message, as in "has zero length"."""
    if not np.all(good):
        first_bad = int(np.argmin(good))
        raise KinematicsError(f"{item_name(what, first_bad, np.shape(good))} {fault}")


def common_batch(*batches: Shape) -> Shape:
    """Return the shape that the batch shapes of several arguments broadcast to."""
    try:
        return np.broadcast_shapes(*batches)
    except ValueError:
        raise KinematicsError(f"batches of shapes {' and '.join(map(str, batches))} do not match") from None


def split(array: Array) -> Any:
    """Turn an array (..., k) into its k components (...), as a formula takes them: `x, y, z = split(points)`."""
    return np.moveaxis(array, -1, 0)


def join(components: Sequence[Any]) -> Array:
    """Broadcast k components and stack them into an array (..., k). This is the inverse of `split`."""
    return np.stack(np.broadcast_arrays(*components), axis=-1)


def read_only(value: ArrayLike) -> Array:
    """Return a float64 copy that cannot be written to."""
    array = np.array(value, dtype=FLOAT)
    array.flags.writeable = False
    return array
