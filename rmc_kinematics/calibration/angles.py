"""A quick test of candidates against measured orientations.

The angle of the rotation from one sample to another depends on neither the world's frame nor the marker's, nor on any
length, nor on whether the poses are inverse. So it can be compared before any of those is known.
"""

import numpy as np

from ..compute.arrays import Array
from .candidates import Candidates
from .readings import Conversion, Measurements

# A real arm's angles differ from its table's by about this much, in radians. A closer match is worth no more.
_USUAL_DIFFERENCE = 0.01


def _angles_between_samples(rotations: Array) -> Array:
    """From each of (..., N, 3, 3) to the next and the next but one, round a ring: (2 N, ...). tr(A^T B) = 1 + 2 cos."""
    entries = np.moveaxis(rotations.astype(np.float32), (-3, -2, -1), (0, 1, 2)).copy()
    traces = [np.sum(entries * np.roll(entries, step, axis=0), axis=(1, 2)) for step in (1, 2)]
    return np.arccos(np.clip(0.5 * np.concatenate(traces) - 0.5, -1.0, 1.0))


class AngleTest:
    """Many Euler codes give the same angles. Each of the `groups` has the conversions that this cannot tell apart."""

    def __init__(self, measurements: Measurements) -> None:
        assert measurements.rotations is not None, "only poses have angles"
        self._angles: list[Array] = []
        self.groups: list[list[Conversion]] = []
        for conversion in measurements.rotation_conversions:
            angles = _angles_between_samples(conversion.convert(measurements.rotations))
            for known, group in zip(self._angles, self.groups):
                if np.abs(known - angles).max() < 0.1 * _USUAL_DIFFERENCE:
                    group.append(conversion)
                    break
            else:
                self._angles.append(angles)
                self.groups.append([conversion])

    def differences(self, candidates: Candidates, q: Array) -> Array:
        """(candidates, groups), in radians. It is a geometric mean, so a few wild samples do not spoil it."""
        parts = []
        for values in candidates.joint_values(q):
            own = _angles_between_samples(candidates.arm.tip_poses(values)[..., :3, :3])
            products = [np.prod(np.abs(own - known[:, None]) + _USUAL_DIFFERENCE, axis=0) for known in self._angles]
            parts.append(np.transpose(products) ** (1.0 / len(own)))
        return np.concatenate(parts)
