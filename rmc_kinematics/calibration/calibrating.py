"""A calibration, step by step: explain the measurements, fit the rest, refuse what does not fit, and mend the robot."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import KinematicsError, unknown
from ..robot.model import Robot
from .arm import Arm
from .choosing import Choice, choose
from .fitting import LEVELS, Fitted, fit_everything, fit_frames, fit_robot, require_enough
from .judging import Explanation, Guess, groups_of, judge, motion
from .mending import mended
from .model import FRAMES_OF, Model
from .readings import Measurements
from .result import Calibration, SampleErrors
from .samples import Samples
from .search import WORST_MISFIT, Search, has_enough_for_slips, is_gross, spread_samples
from .slips import Swapped, WrongValue, estimated_parameters, gross_changes, sentence
from .validation import Progress, Validated
from .verdict import Findings, message, rival_words
from .wording import degrees, explanation_words, millimetres

# With a larger misfit than this, no fit of the geometry is worth trying.
_HOPELESS_MISFIT = 0.3
# A wrong length must move the tip this many times as far as any of the small errors beside it.
_STANDS_OUT = 2.0
# A result is refused if its error is too large a share of the arm's motion. A cheap camera is off by a centimetre even
# in small motions, so more is allowed while the error is a small share of the arm's size.
_WORST_SHARE_OF_MOTION = 0.05
_WORST_SHARE_OF_SMALL_MOTION = 0.25
_SMALL_SHARE_OF_SIZE = 0.02
# Or if its orientations are off by this many radians.
_WORST_ANGLE = 0.15
# Or if more than this share of the samples are outliers.
_MOST_OUTLIERS = 0.3
# A spacing is refused if the nominal arm finds another, by this share of it and three times the touches' scatter.
_SPACING_TOLERANCE = 0.2


class NothingFits(KinematicsError):
    """The samples are not of this robot, however they are read."""

    def __init__(self, measurements: Measurements, evidence: str) -> None:
        self.evidence = evidence
        tried = "no reading fits these samples, with or without slips"
        if not has_enough_for_slips(measurements):
            tried = "no reading fits these samples, and there are too few to look for slips"
        super().__init__(
            f"{tried}: {evidence}. Check that they are of this robot and its tip, that each row's joints and "
            "measurement belong together, and that neither the instrument nor the marker was moved"
        )


def _explain(arm: Arm, measurements: Measurements, finds_slips: bool, report: Progress) -> list[Explanation]:
    """Slips that leave a large misfit are unproven, and are dropped. A fit of the geometry may still succeed."""
    search = Search(arm, measurements)
    search.run(finds_slips, report)
    best = min(explanation.misfit for explanation in search.explanations)
    if best <= WORST_MISFIT:
        return search.explanations
    without_slips = [explanation for explanation in search.explanations if not explanation.guess.slips]
    nearest = min(without_slips, key=lambda explanation: explanation.misfit)
    if nearest.misfit > _HOPELESS_MISFIT:
        raise NothingFits(measurements, f"the nearest reading misses by {nearest.misfit:.0%} of how far the arm moved")
    return [nearest]


def _refuse_a_tie(choice: Choice) -> None:
    """Of two different arms that are equally simple, neither may be written: one of them would move wrongly."""
    if ties := choice.ties:
        lines = [f"  - {explanation_words(choice.chosen, ties[0].explanation)}"]
        lines += [f"  - {rival_words(rival, choice)}" for rival in ties[:6]]
        raise KinematicsError("\n".join(["the samples fit several explanations equally well:", *lines]))


def _check_spacing(model: Model, samples: Samples, point_names: Sequence[str]) -> None:
    estimate = model.first_estimate(samples, len(point_names))
    scatter = float(np.median(model.errors(samples, estimate)[0]))
    for (first, second), given in samples.spacing.items():
        found = float(np.linalg.norm(estimate.fixed_points[first] - estimate.fixed_points[second]))
        if abs(found - given) > _SPACING_TOLERANCE * given + 3.0 * scatter:
            raise KinematicsError(
                f"the points {point_names[first]} and {point_names[second]} are about {found:.3g} m apart, not "
                f"{given:g} m. A spacing is in metres; check it, and which points it is for"
            )


def _are_estimates_confirmed(explanation: Explanation, measurements: Measurements) -> bool:
    """Many small errors can add up to look like one wrong length. In a fit that has them all, it does not stand out."""
    model, samples = explanation.model(), explanation.samples(measurements)
    estimate, determined = fit_everything(model, samples, measurements.point_count)
    changes = model.changes_of_arm(estimate)
    small_errors = [each for each in changes if each not in gross_changes(explanation.guess.slips)]
    largest_small_error = max((model.arm.effect_of(each, changes[each]) for each in small_errors), default=0.0)
    for parameter in model.estimated_slips:
        change = changes.get(parameter, 0.0)
        if parameter not in determined or not is_gross(WrongValue(parameter, change)):
            return False
        if not parameter.is_angle and abs(change) < _STANDS_OUT * largest_small_error:
            return False
    return True


def _choose(explanations: Sequence[Explanation], measurements: Measurements) -> Choice:
    """If a slip of estimated size is not confirmed, the fit of the geometry takes up its error."""
    choice = choose(explanations, measurements.kind)
    has_estimates = bool(estimated_parameters(choice.chosen.guess.slips))
    if has_estimates and not _are_estimates_confirmed(choice.chosen, measurements):
        exact = [each for each in explanations if not estimated_parameters(each.guess.slips)]
        choice = choose(exact, measurements.kind)
    _refuse_a_tie(choice)
    return choice


def _require_a_good_fit(model: Model, fitted: Fitted, measurements: Measurements) -> None:
    samples, best = fitted.samples, fitted.chosen
    moved, angle = float(motion(model.arm, samples.joint_values, groups_of(samples))), float(best.angles.mean())
    error = best.error
    if samples.is_inverse and samples.positions is not None:
        # Seen from the marker, a distant frame also moves with every error in orientation.
        error -= angle * float(np.linalg.norm(samples.positions, axis=1).mean())
    is_small = error < _SMALL_SHARE_OF_SIZE * model.arm.size
    if error > (_WORST_SHARE_OF_SMALL_MOTION if is_small else _WORST_SHARE_OF_MOTION) * moved:
        raise NothingFits(measurements, f"the best fit is off by {millimetres(best.error)}")
    if angle > _WORST_ANGLE:
        raise NothingFits(measurements, f"the positions fit, but the orientations are off by {degrees(angle)}")
    if len(samples) < (1.0 - _MOST_OUTLIERS) * len(measurements):
        raise NothingFits(measurements, f"only {len(samples)} of the {len(measurements)} agree with each other")


def _fit_as_given(arm: Arm, chosen: Explanation, measurements: Measurements, report: Progress) -> Validated:
    """The frames alone, for the robot with its slips still in it."""
    in_one_unit = replace(measurements, length_units=[chosen.guess.reading.length_unit])
    nominal = judge([Guess(arm, chosen.guess.reading)], spread_samples(in_one_unit))[0]
    samples = nominal.samples(measurements)
    return fit_frames(nominal.model(), samples, measurements.point_count, report)


def investigate(robot: Robot, measurements: Measurements, asked: str, finds_slips: bool, report: Progress) -> Findings:
    if asked not in (*LEVELS, "auto"):
        raise KinematicsError(unknown("fit", asked, (*LEVELS, "auto")))
    arm = Arm(robot)
    # No reading is chosen yet, but the samples can be counted as they were written.
    as_written = Samples(
        measurements.joints, measurements.positions, measurements.rotations, touched=measurements.touched
    )
    require_enough(as_written, FRAMES_OF[measurements.kind], "the frames")

    explanations = _explain(arm, measurements, finds_slips, report)
    choice = _choose(explanations, measurements)
    model, samples = choice.chosen.model(), choice.chosen.samples(measurements)
    _check_spacing(model, samples, measurements.point_names)
    fitted = fit_robot(model, samples, measurements.point_count, asked, report)
    _require_a_good_fit(model, fitted, measurements)

    before = fitted.tried["frames"]
    if choice.chosen.guess.slips:
        before = _fit_as_given(arm, choice.chosen, measurements.subset(fitted.kept), report)
    return Findings(measurements, choice, model, fitted, before)


def calibrate_to(
    robot: Robot, measurements: Measurements, asked: str, notes: Sequence[str] = (), report: Progress = lambda _: None
) -> Calibration:
    """`asked` is the level of the fit. `report` is told of each step, for a display of progress."""
    findings = investigate(robot, measurements, asked, True, report)
    model, fitted, chosen = findings.model, findings.fitted, findings.choice.chosen
    estimate = fitted.chosen.estimate
    corrected, marker = mended(model.arm, model.changes_of_arm(estimate), findings.slips, model.tip_T_marker(estimate))
    if marker in robot.frames:
        notes = [*notes, f"The robot's frame {marker} is set anew, to what was measured."]
    set_aside = chosen.samples(measurements.subset(np.array(findings.outliers, dtype=np.intp)))
    return Calibration(
        message=message(findings, notes),
        robot=corrected,
        world_T_base=model.world_T_base(estimate),
        marker_frame=marker,
        fit=fitted.level,
        error_before=findings.before.error,
        error_after=fitted.chosen.error,
        slips=[sentence(slip, model.arm) for slip in findings.slips],
        outliers=findings.outliers,
        _errors=SampleErrors(
            fitted.kept, findings.before.distances, fitted.chosen.distances, model.errors(set_aside, estimate)[0]
        ),
        _swaps=[slip for slip in findings.slips if isinstance(slip, Swapped)],
        _is_inverse=chosen.guess.reading.direction.is_inverse,
    )
