"""One joint, as in a URDF, and three small helpers for the 4x4 transforms that models are built from."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..compute.arrays import Array, read_only

KINDS = ("revolute", "continuous", "prismatic", "fixed")
UNLIMITED = (-math.inf, math.inf)
IDENTITY = read_only(np.eye(4))

# The sine or cosine of a multiple of pi / 2 misses 0 by less than this, for up to two full turns.
_TRIGONOMETRIC_ROUNDING = 5e-16
# An axis whose x component is this large is too near x for x to be projected off it accurately.
_NEARLY_ALONG_X = 0.9


@dataclass(frozen=True)
class Mimic:
    """The rule by which a joint follows another: its value is multiplier * (the value of `joint`) + offset."""

    joint: str
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Joint:
    """A joint from the frame `parent` to the frame `child`. `kind` is one of KINDS.

    For the joint value v, parent_T_child = origin @ M(v). M is a rotation by v radians about `axis`, or for a prismatic
    joint a translation by v metres along it. `axis` is a unit vector in the child frame.
    """

    name: str
    kind: str
    parent: str
    child: str
    origin: Array = field(default_factory=lambda: IDENTITY)
    axis: tuple[float, ...] = (0.0, 0.0, 1.0)
    limits: tuple[float, float] = UNLIMITED
    mimic: Mimic | None = None
    # The speed limit, in radians or metres a second. It is infinite if it is not known.
    velocity: float = math.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "origin", read_only(self.origin))

    @property
    def moves(self) -> bool:
        return self.kind != "fixed"

    @property
    def slides(self) -> bool:
        return self.kind == "prismatic"

    @property
    def neutral(self) -> float:
        """The default value: 0 if that is within the limits, else their middle, else the only finite limit."""
        lower, upper = self.limits
        if lower <= 0.0 <= upper:
            return 0.0
        middle = 0.5 * (lower + upper)
        return middle if math.isfinite(middle) else min(lower, upper, key=abs)


def snap(values: Array) -> Array:
    """Return the values with those that miss 0, 1 or -1 only by rounding, such as cos(pi / 2), made exact.

    A recorded formula leaves out every product with an exact 0 or 1. Adding 0.0 turns -0.0 into 0.0.
    """
    whole = np.rint(values)
    is_rounding = (np.abs(values - whole) < _TRIGONOMETRIC_ROUNDING) & (np.abs(whole) <= 1.0)
    return np.where(is_rounding, whole, values) + 0.0


def inverse(pose: Array) -> Array:
    """Return the inverse [R^T | -R^T p] of one 4x4 pose [R | p], which is not checked."""
    result = np.eye(4)
    result[:3, :3] = pose[:3, :3].T
    result[:3, 3] = -pose[:3, :3].T @ pose[:3, 3]
    return result


def frame_on_axis(axis: Array | tuple[float, ...]) -> Array:
    """Return a 4x4 pose at the origin whose z is the unit vector `axis`.

    Its x is h - (h . z) z, normalised, where h is the old x, or the old y if the axis is near the old x.
    """
    z = np.asarray(axis)
    h = IDENTITY[0 if abs(z[0]) < _NEARLY_ALONG_X else 1, :3]
    x = h - (h @ z) * z
    x /= math.hypot(*x)
    pose = np.eye(4)
    pose[:3, 0], pose[:3, 2] = x, z
    # y = z x x, written out because np.cross is slow for a single pair of vectors.
    pose[:3, 1] = z[1] * x[2] - z[2] * x[1], z[2] * x[0] - z[0] * x[2], z[0] * x[1] - z[1] * x[0]
    return pose
