"""The checks by which a calibration refuses measurements, rather than return a robot that is wrong."""

from collections.abc import Sequence

import numpy as np

from ..errors import KinematicsError
from .arm import NominalArm
from .choosing import ExplanationChoice
from .descriptions import describe_alternative, describe_explanation
from .fitting import FittingTask, LevelFits
from .hypotheses import Explanation, typical_motion
from .measurements import Measurements
from .search import has_enough_for_slips
from .wording import degrees_text, millimetres_text

# If even the best explanation has a larger misfit than this, no slip is believed.
_MAX_MISFIT_WITH_SLIPS = 0.1
# With a larger misfit than this, no fit of the geometry is worth trying.
_HOPELESS_MISFIT = 0.3
_MAX_TIES_LISTED = 6

# A given spacing may differ from the nominal arm's by this share of it, plus this many times the touches' scatter.
_SPACING_TOLERANCE = 0.2
_SPACING_SCATTER_RATIO = 3.0

# The final error may be this share of the arm's motion.
_MAX_ERROR_OF_MOTION = 0.05
# A cheap camera is off by a centimetre even in small motions. So an error that is below the first share of the arm's
# size may be the second share of its motion.
_SMALL_ERROR_OF_SIZE = 0.02
_MAX_SMALL_ERROR_OF_MOTION = 0.25
# The final orientations may be off by this many radians, and this share of the samples may be outliers.
_MAX_ANGLE_ERROR = 0.15
_MAX_OUTLIER_SHARE = 0.3


class NothingFits(KinematicsError):
    """The samples are not of this robot, however they are read. `evidence` is the part of the message that says why."""

    def __init__(self, measurements: Measurements, evidence: str) -> None:
        self.evidence = evidence
        if has_enough_for_slips(measurements):
            summary = "no reading fits these samples, with or without the slips that were tried"
        else:
            summary = "no reading fits these samples, and there are too few to look for slips"
        super().__init__(
            f"{summary}: {evidence}. Check that they are of this robot and its tip, that each row's joints and "
            "measurement belong together, and that neither the instrument nor the marker was moved"
        )


def credible_explanations(explanations: list[Explanation], measurements: Measurements) -> list[Explanation]:
    """Return the explanations to choose from.

    If all leave a large misfit, their slips are unproven. Then only the best one without slips is returned, since a fit
    of the geometry may still succeed from there.
    """
    if min(each.misfit for each in explanations) <= _MAX_MISFIT_WITH_SLIPS:
        return explanations
    without_slips = [each for each in explanations if not each.hypothesis.slips]
    nearest = min(without_slips, key=lambda each: each.misfit)
    if nearest.misfit > _HOPELESS_MISFIT:
        raise NothingFits(measurements, f"the nearest reading misses by {nearest.misfit:.0%} of how far the arm moved")
    return [nearest]


def check_for_ties(choice: ExplanationChoice) -> None:
    """Refuse two different arms that are equally simple. Whichever were written, it might move wrongly."""
    ties = choice.ties
    if not ties:
        return
    descriptions = [describe_explanation(choice.chosen, compared_with=ties[0].explanation)]
    descriptions += [describe_alternative(tie, choice.chosen) for tie in ties[:_MAX_TIES_LISTED]]
    lines = ["the samples fit several explanations equally well:", *(f"  - {each}" for each in descriptions)]
    raise KinematicsError("\n".join(lines))


def check_spacing(task: FittingTask, point_names: Sequence[str]) -> None:
    """Refuse a known distance between touched points that is far from what the nominal arm measures."""
    if not task.samples.spacing:
        return
    estimate = task.model.initial_estimate(task.samples)
    distances, _ = task.model.errors(task.samples, estimate)
    scatter = float(np.median(distances))
    for (first, second), given in task.samples.spacing.items():
        found = float(np.linalg.norm(estimate.fixed_points[first] - estimate.fixed_points[second]))
        if abs(found - given) > _SPACING_TOLERANCE * given + _SPACING_SCATTER_RATIO * scatter:
            raise KinematicsError(
                f"the points {point_names[first]} and {point_names[second]} are about {found:.3g} m apart, not "
                f"{given:g} m. A spacing is in metres; check it, and which points it is for"
            )


def _is_position_error_too_large(arm: NominalArm, fits: LevelFits) -> bool:
    samples, error = fits.samples, fits.chosen.mean_distance
    if samples.is_inverse and samples.positions is not None:
        # Seen from the marker, a distant frame also moves with every error in orientation. That part does not count.
        error -= fits.chosen.mean_angle * float(np.linalg.norm(samples.positions, axis=1).mean())
    motion = float(typical_motion(arm, samples.joint_values, samples.groups))
    if error < _SMALL_ERROR_OF_SIZE * arm.size:
        return error > _MAX_SMALL_ERROR_OF_MOTION * motion
    return error > _MAX_ERROR_OF_MOTION * motion


def check_final_fit(arm: NominalArm, fits: LevelFits, measurements: Measurements) -> None:
    """Refuse a fit whose errors are too large, or that set too many samples aside."""
    if _is_position_error_too_large(arm, fits):
        raise NothingFits(measurements, f"the best fit is off by {millimetres_text(fits.chosen.mean_distance)}")
    if fits.chosen.mean_angle > _MAX_ANGLE_ERROR:
        angle = degrees_text(fits.chosen.mean_angle)
        raise NothingFits(measurements, f"the positions fit, but the orientations are off by {angle}")
    if len(fits.samples) < (1.0 - _MAX_OUTLIER_SHARE) * len(measurements):
        raise NothingFits(measurements, f"only {len(fits.samples)} of the {len(measurements)} agree with each other")
