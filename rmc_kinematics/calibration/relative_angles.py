"""A quick test of combinations of slips against measured orientations, which the search runs before any fit.

The angle of the rotation from one sample to another depends on neither of the two frames, nor on any length, nor on
whether the poses are inverse. So predicted and measured angles can be compared before any of those is known.
"""

import numpy as np

from ..compute.arrays import Array
from .interpretation import Conversion
from .measurements import Measurements
from .slip_combinations import SlipCombinations

# A real arm's angles differ from its table's by about this much, in radians. A closer match is worth no more.
_USUAL_DIFFERENCE = 0.01
# Two conversions whose angles all agree to this cannot be told apart by the test.
_SAME_ANGLE = 0.1 * _USUAL_DIFFERENCE


def _relative_angles(rotations: Array) -> Array:
    """Return the angles (2 N, ...) from each of the rotations (..., N, 3, 3) to the two before it, cyclically.

    The angle between A and B obeys 1 + 2 cos(angle) = trace(A^T B), which is the sum of their entries' products. For
    speed, this uses single precision, and has the long axis of combinations last in memory.
    """
    entries = np.moveaxis(rotations.astype(np.float32), (-3, -2, -1), (0, 1, 2)).copy()
    traces = [np.sum(entries * np.roll(entries, step, axis=0), axis=(1, 2)) for step in (1, 2)]
    return np.arccos(np.clip(0.5 * np.concatenate(traces) - 0.5, -1.0, 1.0))


class RelativeAngleTest:
    """The measured relative angles, for each way to convert the written rotations.

    Many Euler codes give the same angles. Each list in `equivalent_conversions` has conversions that do.
    """

    def __init__(self, measurements: Measurements) -> None:
        assert measurements.rotations is not None, "only poses have angles"
        self._measured_angles: list[Array] = []
        self.equivalent_conversions: list[list[Conversion]] = []
        for conversion in measurements.rotation_conversions:
            angles = _relative_angles(conversion.convert(measurements.rotations))
            for known_angles, conversions in zip(self._measured_angles, self.equivalent_conversions):
                if np.abs(known_angles - angles).max() < _SAME_ANGLE:
                    conversions.append(conversion)
                    break
            else:
                self._measured_angles.append(angles)
                self.equivalent_conversions.append([conversion])

    def differences(self, combinations: SlipCombinations, q: Array) -> Array:
        """Return how far the angles differ, in radians, for each combination (row) and list of conversions (column).

        It is the geometric mean of |predicted - measured| + the usual difference, which a few outliers do not spoil.
        """
        chunks = []
        for joint_values in combinations.joint_values(q):
            predicted = _relative_angles(combinations.arm.tip_poses(joint_values)[..., :3, :3])
            products = [
                np.prod(np.abs(predicted - measured[:, None]) + _USUAL_DIFFERENCE, axis=0)
                for measured in self._measured_angles
            ]
            chunks.append(np.transpose(products) ** (1.0 / len(predicted)))
        return np.concatenate(chunks)
