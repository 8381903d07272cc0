"""The model that is fitted, and the prior of each of its P parameters.

    world_T_marker = world_T_base  base_T_tip(q)  tip_T_marker
    world_T_base = (first estimate)  Tx Ty Tz  Rx Ry Rz
    tip_T_marker = Tx Ty Tz  (first estimate of the rotation)  Rx Ry Rz

These twelve translations and rotations are parameters just as the arm's own are, so one chain of transforms serves for
all. The marker's translations hold its whole position, and the other nine are small corrections.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..compute.arrays import Array
from .arm import NominalArm
from .parameters import Factor, Parameter, rotation_parameter, translation_parameter
from .samples import Samples, SampleSet
from .transform_chain import TransformChain

# A real arm is expected to differ from its drawing by about this much, in metres and radians. These are the first
# widths of the priors, which the fit then adapts to the arm.
_USUAL_LENGTH_ERROR = 0.002
_USUAL_ANGLE_ERROR = 0.01
# A frame or a slip may have any value, so its prior is this wide, in radians or in sizes of the arm.
_VAGUE_WIDTH = 3.0
# Where the samples allow many frames, the one with the marker nearest to the tip is taken. For that, the priors of the
# frames' other parameters are this many times as wide as those of the marker's position.
_WIDER_THAN_MARKER_POSITION = 100.0


def _frame_parameters(owner: str) -> tuple[list[Parameter], list[Parameter]]:
    """Return the three translations and the three rotations of a frame."""
    translations = [translation_parameter(owner, key, axis) for axis, key in enumerate("xyz")]
    rotations = [rotation_parameter(owner, f"turn about {key}", axis) for axis, key in enumerate("xyz")]
    return translations, rotations


# The owners' names end in a space, which no joint's name does.
WORLD_POSITION, WORLD_ORIENTATION = _frame_parameters("world ")
MARKER_POSITION, MARKER_ORIENTATION = _frame_parameters("marker ")
WORLD = WORLD_POSITION + WORLD_ORIENTATION
MARKER = MARKER_POSITION + MARKER_ORIENTATION
# These are the frames' parameters that each kind of sample depends on. For touches, the world is the base itself.
FRAME_PARAMETERS = {"poses": WORLD + MARKER, "positions": WORLD + MARKER_POSITION, "touches": MARKER_POSITION}


def fixed_point_unknowns(samples: SampleSet) -> int:
    """Return how many unknowns the touched points add to a fit, which is three for each."""
    return 0 if samples.touched is None else 3 * len(np.unique(samples.touched))


def frame_unknowns(samples: SampleSet) -> int:
    """Return how many unknowns a fit of only the frames has."""
    return len(FRAME_PARAMETERS[samples.kind]) + fixed_point_unknowns(samples)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The state of a fit.

    `changes` (P,) are added to the parameters' nominal values. `fixed_points` (G, 3) are the points that were touched.
    Each noise is the standard deviation of one coordinate, in metres or radians, or 0 while it is not known.
    `prior_widths` (P,) are the priors' standard deviations, as adapted so far.
    """

    changes: Array
    fixed_points: Array
    position_noise: float
    angle_noise: float
    prior_widths: Array


class CalibrationModel:
    """An arm between its two frames, whose given poses need only be roughly right.

    A parameter's prior is centred on its entry in `slip_changes`, or else on 0. `estimated_slips` are the parameters
    whose slips every fit refines. They and the frames have vague priors, as the mask `has_vague_prior` (P,) says.
    """

    def __init__(
        self,
        arm: NominalArm,
        world_T_base: Array,
        tip_T_marker: Array,
        slip_changes: Mapping[Parameter, float],
        estimated_slips: Collection[Parameter],
    ) -> None:
        self.arm, self.estimated_slips = arm, list(estimated_slips)
        # The marker's position is wholly in its parameters, so that their prior is centred on the tip.
        marker_rotation = np.eye(4)
        marker_rotation[:3, :3] = tip_T_marker[:3, :3]
        self._world_factors: list[Factor] = [world_T_base, *WORLD]
        self._marker_factors: list[Factor] = [*MARKER_POSITION, marker_rotation, *MARKER_ORIENTATION]
        self.chain = TransformChain([*self._world_factors, *arm.factors, *self._marker_factors])
        self.parameters = self.chain.parameters
        self._indices = {parameter: index for index, parameter in enumerate(self.parameters)}

        is_angle = self.chain.is_angle
        self.has_vague_prior = np.zeros(len(self.parameters), dtype=bool)
        self.has_vague_prior[self.indices([*WORLD, *MARKER, *estimated_slips])] = True
        self.usual_errors = np.where(is_angle, _USUAL_ANGLE_ERROR, _USUAL_LENGTH_ERROR)
        vague_widths = np.where(is_angle, _VAGUE_WIDTH, _VAGUE_WIDTH * arm.size)
        self.prior_widths = np.where(self.has_vague_prior, vague_widths, self.usual_errors)
        self.prior_widths[self.indices([*WORLD, *MARKER_ORIENTATION])] *= _WIDER_THAN_MARKER_POSITION
        self.prior_centres = np.array([slip_changes.get(parameter, 0.0) for parameter in self.parameters])

        self.initial_changes = self.prior_centres.copy()
        self.initial_changes[self.indices(MARKER_POSITION)] = tip_T_marker[:3, 3]

    def indices(self, parameters: Collection[Parameter]) -> list[int]:
        """Return where each of the parameters is in an array (P,)."""
        return [self._indices[parameter] for parameter in parameters]

    def predict(self, joint_values: Array, changes: Array) -> Array:
        """Return world_T_marker (N, 4, 4) at the joint values (N, m)."""
        return self.chain.evaluate(self.chain.joint_poses(joint_values), changes).poses

    def errors(self, samples: Samples, estimate: Estimate) -> tuple[Array, Array]:
        """Return how far each sample is from its prediction: distances (N,) in metres, and angles (N,) in radians."""
        return samples.errors(self.predict(samples.joint_values, estimate.changes), estimate.fixed_points)

    def initial_estimate(self, samples: Samples) -> Estimate:
        """Return a start for a fit. Each fixed point is at the median of where its touches put the marker."""
        fixed_points = np.zeros((samples.point_count, 3))
        if samples.touched is not None:
            marker_positions = self.predict(samples.joint_values, self.initial_changes)[:, :3, 3]
            for point in np.unique(samples.touched):
                fixed_points[point] = np.median(marker_positions[samples.touched == point], axis=0)
        return Estimate(self.initial_changes, fixed_points, 0.0, 0.0, self.prior_widths)

    def _pose_of(self, factors: list[Factor], estimate: Estimate) -> Array:
        """Return the product (4, 4) of factors that have no joint among them."""
        chain = TransformChain(factors)
        no_joints = chain.joint_poses(np.empty((1, 0)))
        return chain.evaluate(no_joints, estimate.changes[self.indices(chain.parameters)]).poses[0]

    def world_T_base(self, estimate: Estimate) -> Array:
        return self._pose_of(self._world_factors, estimate)

    def tip_T_marker(self, estimate: Estimate) -> Array:
        return self._pose_of(self._marker_factors, estimate)

    def changes_of_arm(self, estimate: Estimate) -> dict[Parameter, float]:
        """Return the change of each of the arm's own parameters that is not nominal."""
        changes = estimate.changes[self.indices(self.arm.parameters)]
        return {parameter: float(change) for parameter, change in zip(self.arm.parameters, changes) if change != 0.0}
