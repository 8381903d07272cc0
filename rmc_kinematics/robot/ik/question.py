"""An inverse kinematics question: its goal, its seed, and the options with their defaults and checks."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

from numpy.typing import ArrayLike

from ...compute.arrays import Array, as_array
from ...errors import KinematicsError, quoted, unknown
from ..tree import MAX_VALUE

# A goal is the three upper rows of a 4x4 pose, one after the other.
GOAL_SIZE = 12

# Six flags for the components that must match: x, y and z along the base's axes, and turns about the goal's x, y and z.
Mask = tuple[bool, ...]
FULL_POSE: Mask = (True,) * 6
# For `pointing`, the solver turns the goal's axes so that z is the axis of the last joint.
NAMED_MASKS = {"pose": FULL_POSE, "position": (True,) * 3 + (False,) * 3, "pointing": (True,) * 5 + (False,)}
DEFAULT_ITERATIONS = 3000
# A configuration counts as near the seed if no joint differs from it by more than this many radians.
NEAR_SEED = 0.1


class Tolerance(NamedTuple):
    """The errors that are allowed, in metres and radians."""

    position: float
    orientation: float


EXACT = Tolerance(1e-9, 1e-9)
# A goal that was typed to four decimals, or kept in float32, can be off by this much.
LOOSE = Tolerance(1e-4, 1e-3)


class IKSettings(NamedTuple):
    """The options of a question. An answer meets `exact` wherever it can, and else is approximate, within `loose`."""

    mask: Mask = FULL_POSE
    exact: Tolerance = EXACT
    loose: Tolerance = LOOSE
    max_iterations: int = DEFAULT_ITERATIONS


_DEFAULT_SETTINGS = IKSettings()


@dataclass(frozen=True, eq=False)
class IKQuestion:
    """One goal (12,), with all that bears on its answer.

    Solutions are sorted by their distance from `given_seed`. `seed` is the same configuration clamped to the limits,
    and searches start from it. Unless the caller `has_seed`, both are the neutral configuration.
    """

    goal: Array
    given_seed: Array
    seed: Array
    has_seed: bool
    rest: Array | None
    settings: IKSettings


def _read_mask(mask: ArrayLike | None) -> Mask:
    if mask is None:
        return FULL_POSE
    if isinstance(mask, str):
        if mask not in NAMED_MASKS:
            raise KinematicsError(unknown("mask", mask, NAMED_MASKS) + ", or give six flags")
        return NAMED_MASKS[mask]
    flags = as_array(mask, (), "the mask")
    if flags.shape != (6,) or not set(flags.tolist()) <= {0.0, 1.0} or not flags.any():
        raise KinematicsError("the mask must be six flags (x, y, z, and turns about x, y, z), at least one of them set")
    return tuple(map(bool, flags))


def read_positive(value: float | None, what: str) -> float | None:
    """Return an optional argument as a positive float, or None if it was not given."""
    if value is None:
        return None
    # `float` comes first because the test for the abstract class `Real` is slow.
    if not (isinstance(value, float | Real) and 0.0 < value < MAX_VALUE):
        raise KinematicsError(f"{what} must be a positive number, not {quoted(value)}")
    return float(value)


def read_settings(
    mask: ArrayLike | None, position: float | None, orientation: float | None, max_iterations: int
) -> IKSettings:
    """Check a caller's options. A tolerance that is given replaces both the exact and the loose one."""
    # The usual call needs no checks. `is` lets only the default itself through, and not an equal float or an array.
    if mask is None and position is None and orientation is None and max_iterations is DEFAULT_ITERATIONS:
        return _DEFAULT_SETTINGS
    if not isinstance(max_iterations, int | Integral) or max_iterations < 1:
        raise KinematicsError(f"max_iterations must be a whole number, 1 or more, not {quoted(max_iterations)}")
    position = read_positive(position, "position_tolerance")
    orientation = read_positive(orientation, "orientation_tolerance")
    exact = Tolerance(position or EXACT.position, orientation or EXACT.orientation)
    loose = Tolerance(position or LOOSE.position, orientation or LOOSE.orientation)
    return IKSettings(_read_mask(mask), exact, loose, int(max_iterations))


def check_configuration(q: Array, what: str) -> Array:
    """Return `q` if it is a single configuration (n,) of finite numbers, and else refuse it."""
    # A NaN fails the comparison too. For so few numbers, plain Python is quicker than numpy.
    if q.ndim != 1 or not sum(map(abs, q.tolist())) <= MAX_VALUE:
        raise KinematicsError(f"{what} must be one configuration of finite numbers, not {quoted(q.tolist())}")
    return q
