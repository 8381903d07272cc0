"""One formula, run on Python floats for one value and on numpy arrays for a batch.

numpy costs about a microsecond a call, which is most of the time for one value. So a formula takes its
input as components, uses operators, and gets its few functions from its first argument: `Floats` or `Arrays`.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import KinematicsError
from .arrays import Array, Shape, item_name

Components = Sequence[Any]
Formula = Callable[[Any, Components], Components]

# Small enough that a formula's temporaries stay in cache, which also keeps memory near the size of the result.
CHUNK = 8192


class Refusal(KinematicsError):
    """A formula's refusal of one item. `explain` turns it into a message that names the item."""

    def __init__(self, fault: str, index: int = 0) -> None:
        super().__init__(fault)
        self.index = index

    def explain(self, what: str, item: Array, start: int = 0, batch: Shape = ()) -> KinematicsError:
        values = ", ".join(f"{value:.6g}" for value in item.flat)
        return KinematicsError(f"{item_name(what, start + self.index, batch)} {self}: [{values}]")


class Floats:
    """The functions of a formula, for one value."""

    sin, cos, tan, sqrt, atan2, copysign = math.sin, math.cos, math.tan, math.sqrt, math.atan2, math.copysign
    length, largest, all, any = math.hypot, max, bool, bool

    @staticmethod
    def where(condition: bool, yes: Any, no: Any) -> Any:
        return yes if condition else no

    @staticmethod
    def best(scores: Components, options: Sequence[Components]) -> Components:
        """The option with the highest score."""
        return options[scores.index(max(scores))]

    @staticmethod
    def require(good: bool, fault: str) -> None:
        if not good:
            raise Refusal(fault)


class Arrays:
    """The same functions, for a batch."""

    sin, cos, tan, sqrt, atan2, copysign = np.sin, np.cos, np.tan, np.sqrt, np.arctan2, np.copysign
    all, any, where = np.all, np.any, np.where

    @staticmethod
    def length(x: Any, y: Any, z: Any) -> Any:
        return np.hypot(np.hypot(x, y), z)

    @staticmethod
    def largest(*values: Any) -> Any:
        return np.max(values, axis=0)

    @staticmethod
    def best(scores: Components, options: Sequence[Components]) -> Any:
        winner = np.argmax(scores, axis=0)
        return np.take_along_axis(np.array(options), winner[None, None], axis=0)[0]

    @staticmethod
    def require(good: Any, fault: str) -> None:
        if not np.all(good):
            raise Refusal(fault, int(np.argmin(good)))


def run_batch(formula: Formula, array: Array, shape: Shape, result_shape: Shape, what: str) -> Array:
    """Apply `formula` to every item of `array`, whose last axes are `shape`."""
    batch = array.shape[: array.ndim - len(shape)]
    count, width = math.prod(batch), math.prod(result_shape)
    items = array.reshape(count, math.prod(shape))
    result = np.empty((count, width))
    with np.errstate(all="ignore"):
        for start in range(0, count, CHUNK):
            chunk = items[start : start + CHUNK]
            try:
                components = formula(Arrays, tuple(np.ascontiguousarray(chunk.T)))
            except Refusal as refusal:
                raise refusal.explain(what, chunk[refusal.index], start, batch) from None
            for index, component in enumerate(components):
                result[start : start + CHUNK, index] = component
    return result.reshape(batch + result_shape)


def run(formula: Formula, array: Array, shape: Shape, result_shape: Shape, what: str) -> Array:
    """Apply `formula` to one item or to a batch."""
    if array.shape != shape:
        return run_batch(formula, array, shape, result_shape, what)
    try:
        result = np.array(formula(Floats, array.tolist() if len(shape) == 1 else array.ravel().tolist()))
    except Refusal as refusal:
        raise refusal.explain(what, array) from None
    return result if len(result_shape) == 1 else result.reshape(result_shape)
