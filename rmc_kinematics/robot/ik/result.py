"""The result of `Robot.ik`."""

from dataclasses import dataclass

from ...compute.arrays import Array


@dataclass(frozen=True, eq=False)
class IKResult:
    """The answer of `Robot.ik`.

    `status` is `solved`, `out_of_reach`, `joint_limits`, `not_found` or `too_far`.
    `solutions` is (k, n), nearest the seed first, and empty on failure. `nearest` is the first solution, or else the
    closest that the arm was brought to the goal within its limits. The two errors, in metres and radians, are those of
    `nearest`.
    """

    success: bool
    status: str
    message: str
    solutions: Array
    nearest: Array
    position_error: float
    orientation_error: float

    def __bool__(self) -> bool:
        return self.success
