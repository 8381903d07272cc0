"""The input of a calibration: the numbers as they were written, before their units and conventions are known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..compute.arrays import Array, Indices
from .interpretation import AS_GIVEN, FORWARD, METRES, Conversion, Interpretation, LengthUnit, PoseDirection
from .linear_algebra import matvec, transposed
from .samples import SampleSet


@dataclass(frozen=True, eq=False)
class Measurements(SampleSet):
    """The written numbers, with a row for each of N samples, and the ways in which they may be meant.

    An `Interpretation` has one each of the `joint_conversions`, `rotation_conversions`, `directions` and
    `length_units`.

    For touches, `touched` (N,) has indices into `point_names`, and `spacing` maps pairs of them to metres.
    `place_of` names the sample with a given index for the user, as "line 7" or "index 5".
    """

    joints: Array
    positions: Array | None = None
    rotations: Array | None = None
    touched: Indices | None = None
    spacing: Mapping[tuple[int, int], float] = field(default_factory=dict)
    joint_conversions: Sequence[Conversion] = (AS_GIVEN,)
    rotation_conversions: Sequence[Conversion] = (AS_GIVEN,)
    length_units: Sequence[LengthUnit] = (METRES,)
    directions: Sequence[PoseDirection] = (FORWARD,)
    place_of: Callable[[int], str] = "index {}".format
    point_names: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.joints)

    def subset(self, indices: Indices) -> "Measurements":
        arrays = {name: getattr(self, name) for name in ("joints", "positions", "rotations", "touched")}
        return replace(self, **{name: array[indices] for name, array in arrays.items() if array is not None})

    def q(self, interpretation: Interpretation) -> Array:
        """Return the robot's q (N, n), in radians and metres."""
        return interpretation.joints.convert(self.joints)

    def marker_poses(self, interpretation: Interpretation) -> tuple[Array | None, Array | None]:
        """Return the marker's positions (N, 3) and rotations (N, 3, 3) in the world, or None for those not measured."""
        if self.positions is None:
            return None, None
        positions = self.positions * interpretation.length_unit.metres
        if self.rotations is None:
            return positions, None
        rotations = interpretation.rotation.convert(self.rotations)
        if interpretation.direction.is_inverse:
            # The inverse of (R, p) is (R^T, -R^T p).
            return -matvec(transposed(rotations), positions), transposed(rotations)
        return positions, rotations
