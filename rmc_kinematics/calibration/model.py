"""What is fitted: world_T_marker = world_T_base base_T_tip(q) tip_T_marker, with a prior on each parameter."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from .arm import Arm
from .geometry import Factor, Parameter
from .product import Product
from .samples import Samples

# How far a real arm is expected to be from its drawing, in metres and radians. The fit widens or narrows these.
USUAL_LENGTH_ERROR = 0.002
USUAL_ANGLE_ERROR = 0.01
# The prior's width for what may be anywhere: a frame, or a gross slip. In radians, or in sizes of the arm.
_WIDE = 3.0
# Where the samples allow many frames, the one with the marker nearest the tip is taken. So the other parameters of the
# frames have priors that are this many times wider still.
_YIELDING = 100.0


def _frame_parameters(owner: str) -> tuple[list[Parameter], list[Parameter]]:
    """Three shifts and three turns. The owners' names end in a space, as no joint's can."""
    shifts = [Parameter(owner, key, False, axis) for axis, key in enumerate("xyz")]
    return shifts, [Parameter(owner, f"turn about {key}", True, axis) for axis, key in enumerate("xyz")]


WORLD_SHIFTS, WORLD_TURNS = _frame_parameters("world ")
MARKER_SHIFTS, MARKER_TURNS = _frame_parameters("marker ")
WORLD = [*WORLD_SHIFTS, *WORLD_TURNS]
MARKER = [*MARKER_SHIFTS, *MARKER_TURNS]
# The frames' parameters that each kind of sample can show. Touches are in the base's own frame.
FRAMES_OF = {"poses": WORLD + MARKER, "positions": WORLD + MARKER_SHIFTS, "touches": MARKER_SHIFTS}


@dataclass(frozen=True, eq=False)
class Estimate:
    """`changes` (P,) are from the nominal parameters. `fixed_points` (G, 3) are those that were touched.

    The noises are standard deviations of one coordinate. `prior_widths` (P,) are those that the fit arrived at.
    """

    changes: Array
    fixed_points: Array
    position_noise: float
    angle_noise: float
    prior_widths: Array


class Model:
    """An arm between its two frames, which need only be roughly right.

    `gross_changes` are slips, where the prior is centred. Every fit refines the `estimated_slips` among them.
    """

    def __init__(
        self,
        arm: Arm,
        world_T_base: Array,
        tip_T_marker: Array,
        gross_changes: Mapping[Parameter, float],
        estimated_slips: Collection[Parameter],
    ) -> None:
        marker_rotation = np.eye(4)
        marker_rotation[:3, :3] = tip_T_marker[:3, :3]
        self._before: list[Factor] = [world_T_base, *WORLD]
        self._after: list[Factor] = [*MARKER_SHIFTS, marker_rotation, *MARKER_TURNS]
        self.arm, self.estimated_slips = arm, list(estimated_slips)
        self.product = Product([*self._before, *arm.factors, *self._after])
        self.parameters = self.product.parameters
        self._indices = {parameter: index for index, parameter in enumerate(self.parameters)}

        is_angle = self.product.is_angle
        self.is_wide = np.isin(np.arange(len(is_angle)), self.indices([*WORLD, *MARKER, *estimated_slips]))
        self.usual_errors = np.where(is_angle, USUAL_ANGLE_ERROR, USUAL_LENGTH_ERROR)
        self.prior_widths = np.where(self.is_wide, np.where(is_angle, _WIDE, _WIDE * arm.size), self.usual_errors)
        self.prior_widths[self.indices([*WORLD, *MARKER_TURNS])] *= _YIELDING
        self.prior_centres = np.array([gross_changes.get(parameter, 0.0) for parameter in self.parameters])
        self.first_changes = self.prior_centres.copy()
        self.first_changes[self.indices(MARKER_SHIFTS)] = tip_T_marker[:3, 3]

    def indices(self, parameters: Collection[Parameter]) -> list[int]:
        return [self._indices[parameter] for parameter in parameters]

    def predict(self, joint_values: Array, changes: Array) -> Array:
        """world_T_marker (N, 4, 4)."""
        return self.product.evaluate(self.product.joint_poses(joint_values), changes).poses

    def errors(self, samples: Samples, estimate: Estimate) -> tuple[Array, Array]:
        """In metres and in radians."""
        return samples.errors(self.predict(samples.joint_values, estimate.changes), estimate.fixed_points)

    def first_estimate(self, samples: Samples, point_count: int) -> Estimate:
        """Its noises are not known yet."""
        markers = self.predict(samples.joint_values, self.first_changes)[:, :3, 3]
        points = np.zeros((point_count, 3))
        for point in () if samples.touched is None else np.unique(samples.touched):
            points[point] = np.median(markers[samples.touched == point], axis=0)
        return Estimate(self.first_changes, points, 0.0, 0.0, self.prior_widths)

    def _constant_product(self, factors: list[Factor], changes: Array) -> Array:
        product = Product(factors)
        return product.evaluate(np.empty((0, 1, 4, 4)), changes[self.indices(product.parameters)]).poses[0]

    def world_T_base(self, estimate: Estimate) -> Array:
        return self._constant_product(self._before, estimate.changes)

    def tip_T_marker(self, estimate: Estimate) -> Array:
        return self._constant_product(self._after, estimate.changes)

    def changes_of_arm(self, estimate: Estimate) -> dict[Parameter, float]:
        """Without the parameters that stayed nominal."""
        changes = zip(self.arm.product.parameters, estimate.changes[self.indices(self.arm.product.parameters)])
        return {parameter: float(change) for parameter, change in changes if change != 0.0}
