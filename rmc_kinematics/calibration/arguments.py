"""Checking the arrays that a caller gives to `calibrate` or `hand_eye`, and turning them into `Measurements`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_finite, require
from ..errors import KinematicsError, quoted, unknown
from ..robot.tree import MAX_VALUE
from ..spatial.poses import as_spatial_pose
from .interpretation import EITHER_DIRECTION
from .measurements import Measurements

MAX_SAMPLES = 100_000
# Each fixed point adds three unknowns to every fit.
MAX_POINTS = 100


def as_sample_array(values: ArrayLike, shape: tuple[int, ...], what: str, count: int | None = None) -> Array:
    """Return `values` as a finite array (N, *shape). N must be `count` if that is given. `what` is for messages."""
    array = as_finite(values, shape, what)
    if array.ndim != len(shape) + 1:
        raise KinematicsError(f"{what} must have shape (N, {', '.join(map(str, shape))}), not {array.shape}")
    if count is not None and len(array) != count:
        raise KinematicsError(f"there are {count} configurations, but {len(array)} {what}; give one for each")
    if len(array) > MAX_SAMPLES:
        raise KinematicsError(f"{what} has more than {MAX_SAMPLES} samples, which is the limit")
    is_moderate = (np.abs(array) <= MAX_VALUE).all(axis=tuple(range(1, array.ndim)))
    require(is_moderate, what, f"is larger than {MAX_VALUE:g}")
    return array


def pose_measurements(q: Array, poses: ArrayLike, what: str = "poses") -> Measurements:
    """Return measurements of the poses (N, 4, 4), which may be world_T_marker or its inverse."""
    checked = as_spatial_pose(as_sample_array(poses, (4, 4), what, len(q)))
    return Measurements(q, checked[:, :3, 3], checked[:, :3, :3], directions=EITHER_DIRECTION)


def _checked_labels(touches: Any, count: int) -> list[Hashable]:
    labels = touches.tolist() if isinstance(touches, np.ndarray) else touches
    if not isinstance(labels, Iterable) or isinstance(labels, Mapping):
        raise KinematicsError(f"touches must have a label for each sample, such as [0, 0, 1, 1], not {quoted(touches)}")
    labels = list(labels)
    # NaN is the one label that does not equal itself.
    are_usable = (isinstance(label, Hashable) and label == label for label in labels)
    if len(labels) != count or not all(are_usable):
        raise KinematicsError(
            f"touches must have one label, a number or a name, for each of the {count} configurations"
        )
    return labels


def _checked_spacing(spacing: Any, labels: Sequence[Hashable]) -> dict[tuple[int, int], float]:
    """Return the distances between pairs of points, with each label replaced by its index in `labels`."""
    example = "spacing must map pairs of points to metres, as in {(0, 1): 0.05}"
    if not isinstance(spacing, Mapping):
        raise KinematicsError(f"{example}, not {quoted(spacing)}")
    by_indices = {}
    for pair, distance in spacing.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
            raise KinematicsError(f"{example}; {quoted(pair)} is not a pair of different points")
        for label in pair:
            if label not in labels:
                raise KinematicsError(unknown("point in spacing", label, map(str, labels)))
        metres = as_finite(distance, (), "a spacing")
        if metres.ndim or not metres > 0.0:
            raise KinematicsError(f"{example}; {quoted(distance)} is not a distance")
        by_indices[labels.index(pair[0]), labels.index(pair[1])] = float(metres)
    return by_indices


def with_touches(measurements: Measurements, touches: Any, spacing: Any) -> Measurements:
    """Return the measurements as touches. `touches` labels each sample's point, and `spacing` may be None."""
    labels = _checked_labels(touches, len(measurements))
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    if len(numbers) > MAX_POINTS:
        raise KinematicsError(f"there are more than {MAX_POINTS} fixed points, which is the limit")
    touched = np.array([numbers[label] for label in labels], dtype=np.intp)
    for label, count in zip(numbers, np.bincount(touched)):
        if count < 2:
            raise KinematicsError(
                f"the point {quoted(label)} was touched only once, which shows nothing; touch it in other postures"
            )
    spacings = {} if spacing is None else _checked_spacing(spacing, list(numbers))
    return replace(measurements, touched=touched, spacing=spacings, point_names=[str(label) for label in numbers])
