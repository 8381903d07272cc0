"""The steps of a calibration, in order: search for an explanation, fit it, check the fit, and correct the robot."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import KinematicsError, unknown
from ..robot.model import Robot
from .arm import NominalArm
from .choosing import ExplanationChoice, choose
from .correction import corrected_robot
from .descriptions import describe_slip
from .estimated_slips import are_confirmed
from .findings import Findings
from .fitting import LEVELS, FittingTask, fit_frames_regardless, fit_levels, fitting_task, require_enough_samples
from .hypotheses import Explanation, Hypothesis, score
from .interpretation import Interpretation
from .measurements import Measurements
from .model import FRAME_PARAMETERS
from .plausibility import check_final_fit, check_for_ties, check_spacing, credible_explanations
from .result import Calibration, SampleErrors
from .samples import Samples
from .search import explanations_with_slips, explanations_without_slips, has_enough_for_slips, random_subset
from .slips import estimated_parameters, swaps_among
from .validation import Progress, ValidatedFit
from .verdict import message


def _no_progress(step: str) -> None:
    """Show nothing."""


def _check_sample_count(measurements: Measurements) -> None:
    """Refuse too few samples before the search. No interpretation is chosen yet, so they count as they were written."""
    as_written = Samples(
        measurements.joints, measurements.positions, measurements.rotations, touched=measurements.touched
    )
    require_enough_samples(as_written, FRAME_PARAMETERS[measurements.kind], "the frames")


def _task_for(explanation: Explanation, measurements: Measurements) -> FittingTask:
    return fitting_task(explanation.model(), explanation.samples(measurements))


def _choose_and_confirm(
    explanations: Sequence[Explanation], measurements: Measurements
) -> tuple[ExplanationChoice, FittingTask]:
    """Return the choice among the explanations, and the task of fitting the chosen one.

    If a slip of estimated size is not confirmed, all such slips are dropped. The fit of the geometry takes them up.
    """
    choice = choose(explanations, measurements.kind)
    task = _task_for(choice.chosen, measurements)
    if not task.model.estimated_slips or are_confirmed(task, choice.chosen.hypothesis.slips):
        return choice, task
    without_estimates = [each for each in explanations if not estimated_parameters(each.hypothesis.slips)]
    choice = choose(without_estimates, measurements.kind)
    return choice, _task_for(choice.chosen, measurements)


def _fit_with_slips_unmended(
    arm: NominalArm, interpretation: Interpretation, measurements: Measurements, progress: Progress
) -> ValidatedFit:
    """Fit the frames to the robot as it was given. They differ from the mended robot's, so they are found anew."""
    in_known_unit = replace(measurements, length_units=[interpretation.length_unit])
    (as_given,) = score([Hypothesis(arm, interpretation)], random_subset(in_known_unit))
    return fit_frames_regardless(_task_for(as_given, measurements), progress)


def search_and_fit(
    robot: Robot, measurements: Measurements, level: str, *, look_for_slips: bool, progress: Progress = _no_progress
) -> Findings:
    """Explain the measurements, and fit the robot to them at `level`, which is one of `LEVELS` or `auto`."""
    if level not in (*LEVELS, "auto"):
        raise KinematicsError(unknown("fit", level, (*LEVELS, "auto")))
    arm = NominalArm(robot)
    _check_sample_count(measurements)

    if look_for_slips and has_enough_for_slips(measurements):
        explanations = explanations_with_slips(arm, measurements, progress)
    else:
        explanations = explanations_without_slips(arm, measurements)
    choice, task = _choose_and_confirm(credible_explanations(explanations, measurements), measurements)
    check_for_ties(choice)
    check_spacing(task, measurements.point_names)

    fits = fit_levels(task, level, progress)
    check_final_fit(task.model.arm, fits, measurements)

    hypothesis = choice.chosen.hypothesis
    if hypothesis.slips:
        without_outliers = measurements.subset(fits.kept)
        fit_as_given = _fit_with_slips_unmended(arm, hypothesis.interpretation, without_outliers, progress)
    else:
        fit_as_given = fits.by_level["frames"]
    return Findings(measurements, choice, task.model, fits, fit_as_given)


def _sample_errors(findings: Findings) -> SampleErrors:
    outliers = findings.measurements.subset(np.array(findings.outliers, dtype=np.intp))
    outlier_distances, _ = findings.model.errors(findings.choice.chosen.samples(outliers), findings.estimate)
    return SampleErrors(
        indices=findings.fits.kept,
        before=findings.fit_as_given.distances,
        after=findings.fits.chosen.distances,
        of_outliers=outlier_distances,
    )


def calibrate_measurements(
    robot: Robot, measurements: Measurements, level: str, notes: Sequence[str] = (), progress: Progress = _no_progress
) -> Calibration:
    """Calibrate the robot at `level`. `notes` say what the reader of a file assumed, and go into the message."""
    findings = search_and_fit(robot, measurements, level, look_for_slips=True, progress=progress)
    model, estimate, slips = findings.model, findings.estimate, findings.slips
    corrected, marker_frame = corrected_robot(
        model.arm, model.changes_of_arm(estimate), slips, model.tip_T_marker(estimate)
    )
    if marker_frame in robot.frames:
        notes = [*notes, f"The robot's frame {marker_frame} is set anew, to what was measured."]
    return Calibration(
        message=message(findings, notes),
        robot=corrected,
        world_T_base=model.world_T_base(estimate),
        marker_frame=marker_frame,
        fit=findings.fits.level,
        error_before=findings.fit_as_given.mean_distance,
        error_after=findings.fits.chosen.mean_distance,
        slips=[describe_slip(slip, model.arm) for slip in slips],
        outliers=findings.outliers,
        _errors=_sample_errors(findings),
        _swaps=swaps_among(slips),
        _is_inverse=findings.choice.chosen.hypothesis.interpretation.direction.is_inverse,
    )
