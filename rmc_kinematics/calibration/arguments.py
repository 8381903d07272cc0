"""The arrays that a caller gives, checked, as `Measurements`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_finite, require
from ..errors import KinematicsError, quoted, unknown
from ..robot.tree import MAX_VALUE
from ..spatial.poses import as_spatial_pose
from .readings import EITHER_DIRECTION, Measurements

MAX_SAMPLES = 100_000
# Each fixed point adds three unknowns to every fit.
MAX_POINTS = 100


def as_rows(values: ArrayLike, shape: tuple[int, ...], what: str, count: int | None = None) -> Array:
    """`values` as (N, *shape), with `count` for N if it is known."""
    array = as_finite(values, shape, what)
    if array.ndim != len(shape) + 1:
        raise KinematicsError(f"{what} must have shape (N, {', '.join(map(str, shape))}), not {array.shape}")
    if count is not None and len(array) != count:
        raise KinematicsError(f"there are {count} configurations, but {len(array)} {what}; give one for each")
    if len(array) > MAX_SAMPLES:
        raise KinematicsError(f"{what} has more than {MAX_SAMPLES} samples, which is the limit")
    require((np.abs(array) <= MAX_VALUE).all(axis=tuple(range(1, array.ndim))), what, f"is larger than {MAX_VALUE:g}")
    return array


def of_poses(q: Array, poses: ArrayLike, what: str = "poses") -> Measurements:
    checked = as_spatial_pose(as_rows(poses, (4, 4), what, len(q)))
    return Measurements(q, checked[:, :3, 3], checked[:, :3, :3], directions=EITHER_DIRECTION)


def _labels(touches: Any, count: int) -> list[Hashable]:
    labels = touches.tolist() if isinstance(touches, np.ndarray) else touches
    if not isinstance(labels, Iterable) or isinstance(labels, Mapping):
        raise KinematicsError(f"touches must have a label for each sample, such as [0, 0, 1, 1], not {quoted(touches)}")
    labels = list(labels)
    # NaN is the one label that does not equal itself.
    if len(labels) != count or not all(isinstance(label, Hashable) and label == label for label in labels):
        raise KinematicsError(
            f"touches must have one label, a number or a name, for each of the {count} configurations"
        )
    return labels


def _spacings(spacing: Any, labels: Sequence[Hashable]) -> dict[tuple[int, int], float]:
    example = "spacing must map pairs of points to metres, as in {(0, 1): 0.05}"
    if not isinstance(spacing, Mapping):
        raise KinematicsError(f"{example}, not {quoted(spacing)}")
    by_number = {}
    for pair, distance in spacing.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise KinematicsError(f"{example}; {quoted(pair)} is not a pair of different points")
        for label in pair:
            if label not in labels:
                raise KinematicsError(unknown("point in spacing", label, map(str, labels)))
        metres = as_finite(distance, (), "a spacing")
        if metres.ndim or not metres > 0.0:
            raise KinematicsError(f"{example}; {quoted(distance)} is not a distance")
        by_number[labels.index(pair[0]), labels.index(pair[1])] = float(metres)
    return by_number


def with_touches(measurements: Measurements, touches: Any, spacing: Any) -> Measurements:
    """The same joints, as touches of the points with these labels."""
    labels = _labels(touches, len(measurements))
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    if len(numbers) > MAX_POINTS:
        raise KinematicsError(f"there are more than {MAX_POINTS} fixed points, which is the limit")
    touched = np.array([numbers[label] for label in labels], dtype=np.intp)
    for label, count in zip(numbers, np.bincount(touched)):
        if count < 2:
            raise KinematicsError(
                f"the point {quoted(label)} was touched only once, which shows nothing; touch it in other postures"
            )
    spacings = {} if spacing is None else _spacings(spacing, list(numbers))
    return replace(measurements, touched=touched, spacing=spacings, point_names=[str(label) for label in numbers])
