"""Define what a formula is, and run one in Python: on floats for one item, or on numpy arrays for a batch.

A formula maps the scalar components of one item to those of its result. It uses operators, and takes every other
function from its first argument `m`, much as other code takes them from `math` or `np`:

    def unit_vector(m: Math, vector: Components) -> Components:
        length = m.length(*vector)
        m.require(length > 0.0, "has zero length")
        return [component / length for component in vector]

So the same code runs on floats (`m` is FLOATS), on arrays with one entry for each item of a batch (`m` is ARRAYS), and
on placeholders that record it (`m` is a `Tape`). For that reason a formula cannot use `if` on a component. It selects
with `m.where` instead.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, Protocol, cast

import numpy as np

from ..errors import KinematicsError
from .arrays import Array, Shape, item_name

# A `Number` is a float, an array of floats, or a placeholder. Comparing two gives a `Truth`, which supports & and |.
Number = Any
Truth = Any
Components = Sequence[Number]

# A batch runs in chunks of this many items. A formula's temporary arrays then stay in the processor's cache, and the
# memory in use stays near the size of the result.
_CHUNK_SIZE = 8192


class Math(Protocol):
    """The functions that a formula may use, besides + - * /, abs and comparisons."""

    def sin(self, angle: Number, /) -> Number: ...
    def cos(self, angle: Number, /) -> Number: ...
    def sqrt(self, square: Number, /) -> Number: ...
    def atan2(self, y: Number, x: Number, /) -> Number: ...
    def copysign(self, size: Number, sign: Number, /) -> Number: ...
    def largest(self, *values: Number) -> Number: ...
    def smallest(self, *values: Number) -> Number: ...
    def where(self, condition: Truth, yes: Number, no: Number, /) -> Number: ...

    def nearest_whole(self, value: Number, /) -> Number:
        """Round to the nearest whole number. A half goes to the even neighbour."""

    def length(self, x: Number, y: Number, z: Number, /) -> Number:
        """Return sqrt(x^2 + y^2 + z^2), even where the squares would overflow or underflow."""

    def best(self, scores: Components, options: Sequence[Components], /) -> Components:
        """Return options[argmax(scores)]. Of equal scores, the first wins."""

    def finite(self, *values: Number) -> Truth:
        """Return whether none of the values is NaN or infinite."""

    def require(self, good: Truth, fault: str, /) -> None:
        """Raise a `Refusal` for an item where `good` is false. `fault` ends the message, as in "has zero length"."""

    def usually(self, condition: Truth, /) -> bool:
        """Return whether the condition holds for every item, so that an `if` can skip the handling of a rare case.

        A recording takes the usual branch only. The evaluator checks the condition, and declines if an item fails it.
        The formula itself then handles the rare case, unless its `Function` is folded.
        """

    def ever(self, condition: Truth, /) -> bool:
        """Return whether the condition holds for any item, so that an `if` can skip work that no item needs.

        That work must leave the other items unchanged, because a batch does it for all, and a recording always does it.
        """


Formula = Callable[[Math, Components], Components]


class Refusal(KinematicsError):
    """An item failed `Math.require`. `index` is its place among the items that the formula was running on."""

    def __init__(self, fault: str, index: int = 0) -> None:
        super().__init__(fault)
        self.index = index

    def explain(self, what: str, item: Array, chunk_start: int = 0, batch: Shape = ()) -> KinematicsError:
        """Return the error for the user, such as "vector at index 7 has zero length: [0, 0, 0]"."""
        values = ", ".join(f"{value:.6g}" for value in item.flat)
        return KinematicsError(f"{item_name(what, chunk_start + self.index, batch)} {self}: [{values}]")


class _FloatMath:
    """`Math` for one item, whose components are Python floats."""

    def __init__(self) -> None:
        self.sin = math.sin
        self.cos = math.cos
        self.sqrt = math.sqrt
        self.atan2 = math.atan2
        self.copysign = math.copysign
        self.length = math.hypot
        self.largest = max
        self.smallest = min
        self.usually = bool
        self.ever = bool

    def where(self, condition: bool, yes: float, no: float) -> float:
        return yes if condition else no

    def nearest_whole(self, value: float) -> float:
        return round(value, 0)

    def best(self, scores: Components, options: Sequence[Components]) -> Components:
        return options[scores.index(max(scores))]

    def finite(self, *values: float) -> bool:
        return all(map(math.isfinite, values))

    def require(self, good: bool, fault: str) -> None:
        if not good:
            raise Refusal(fault)


class _ArrayMath:
    """`Math` for a batch of N items, whose components are arrays (N,)."""

    def __init__(self) -> None:
        self.sin = np.sin
        self.cos = np.cos
        self.sqrt = np.sqrt
        self.atan2 = np.arctan2
        self.copysign = np.copysign
        self.where = np.where
        self.nearest_whole = np.rint
        self.usually = np.all
        self.ever = np.any

    def largest(self, *values: Array) -> Array:
        return reduce(np.maximum, values)

    def smallest(self, *values: Array) -> Array:
        return reduce(np.minimum, values)

    def length(self, x: Array, y: Array, z: Array) -> Array:
        return np.hypot(np.hypot(x, y), z)

    def best(self, scores: Components, options: Sequence[Components]) -> Any:
        winners = np.argmax(scores, axis=0)  # (N,)
        stacked: Array = np.array(options)  # (options, components, N)
        return np.take_along_axis(stacked, winners[None, None], axis=0)[0]  # (components, N)

    def finite(self, *values: Array) -> Any:
        return reduce(np.logical_and, map(np.isfinite, values))

    def require(self, good: Any, fault: str) -> None:
        if not np.all(good):
            raise Refusal(fault, int(np.argmin(good)))


FLOATS: Math = cast(Math, _FloatMath())
ARRAYS: Math = cast(Math, _ArrayMath())


def run_on_floats(formula: Formula, item: Array, result_shape: Shape, what: str) -> Array:
    """Apply `formula` to one item. Flat items and results skip the reshaping, which saves a call each."""
    components = item.tolist() if item.ndim == 1 else item.ravel().tolist()
    try:
        result = np.array(formula(FLOATS, components), float)
    except Refusal as refusal:
        raise refusal.explain(what, item) from None
    return result if len(result_shape) == 1 else result.reshape(result_shape)


def run_on_arrays(formula: Formula, array: Array, shape: Shape, result_shape: Shape, what: str) -> Array:
    """Apply `formula` to every item of `array` (..., *shape), and return an array (..., *result_shape)."""
    batch = array.shape[: array.ndim - len(shape)]
    count = math.prod(batch)
    items = array.reshape(count, math.prod(shape))
    result = np.empty((count, math.prod(result_shape)))
    # `m.where` computes both of its branches for every item, so the one that is not taken may divide by zero.
    with np.errstate(all="ignore"):
        for start in range(0, count, _CHUNK_SIZE):
            chunk = items[start : start + _CHUNK_SIZE]
            try:
                components = formula(ARRAYS, tuple(np.ascontiguousarray(chunk.T)))
            except Refusal as refusal:
                raise refusal.explain(what, chunk[refusal.index], start, batch) from None
            for column, component in enumerate(components):
                result[start : start + _CHUNK_SIZE, column] = component
    return result.reshape(batch + result_shape)
