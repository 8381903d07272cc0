"""`calibrate` and `hand_eye` on real arms beside their peers, and on simulated arms with slips."""

import runpy
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

import numpy as np

import rmc_kinematics as rk

from .calibration_peers import by_figaroh, by_opencv, by_pybotics
from .measured_arms import REPOSITORIES, SPACING, MeasuredArm, measured_arms
from .report import MISSED, heading, line, side_by_side, target

_SPLITS = 10
_HAND_EYE_SPLITS = 20
_SIMULATED_ARMS = 350
_SIMULATION = runpy.run_path(str(Path(__file__).parents[1] / "test" / "support" / "simulated_arm.py"))


def _ours(arm: MeasuredArm, fitted: np.ndarray, fit: str) -> object:
    if arm.points is None:
        return rk.calibrate(arm.robot, arm.q[fitted], positions=arm.positions[fitted], fit=fit)
    return rk.calibrate(arm.robot, arm.q[fitted], touches=arm.points[fitted] % 2, spacing={(0, 1): SPACING}, fit=fit)


def _errors_on_one_split(arm: MeasuredArm, fitted: np.ndarray, judged: np.ndarray) -> list[float]:
    """Before, ours, as we state it, figaroh's two, pybotics', and our slips. figaroh does not take touches."""
    frames, result, q = _ours(arm, fitted, "frames"), _ours(arm, fitted, "auto"), arm.q[judged]
    errors = [arm.error(each.predict(q)[:, :3, 3], judged) for each in (frames, result)] + [1000.0 * result.error_after]
    for method in ("structural", "map"):
        errors.append(arm.error(by_figaroh(arm, fitted, method)[0](q), judged) if arm.points is None else np.inf)
    return [*errors, arm.error(by_pybotics(arm, fitted, frames)(q), judged), len(result.slips)]


def _real_arms(arms: Sequence[MeasuredArm]) -> None:
    heading("Real arms: mean mm on samples that no fit had")
    line("", "before", "ours", "as stated", "figaroh", "with priors", "pybotics")
    ratios, slips = [], 0.0
    for arm in arms:
        *errors, slips_each = np.mean([_errors_on_one_split(arm, *split) for split in arm.splits(_SPLITS)], axis=0)
        line(arm.name, *(error if np.isfinite(error) else "" for error in errors))
        ratios.append(errors[1] / min(errors[3:]))
        slips += slips_each
    target("the error over the best peer's, worst", max(ratios), 1.02)
    target("slips found in these right robots, for each split", slips, 0)


def _hand_eye(arm: MeasuredArm) -> None:
    heading(f"Hand-eye on 20 poses of the {arm.name}: mean mm by which the other poses miss the target")
    tools, targets = arm.robot.fk(arm.q), rk.invert_pose(arm.poses)
    line("", "ours", "with geometry", "OpenCV's best")
    rows = []
    for label, pairing in (("as measured", np.arange(20)), ("two samples mispaired", np.array([1, 0, *range(2, 20)]))):
        errors = []
        for seed in range(_HAND_EYE_SPLITS):
            fitted, judged = np.split(np.random.default_rng(seed).permutation(len(tools)), [20])
            seen = targets[fitted[pairing]]
            predictions = [
                rk.hand_eye(tools[fitted], seen).predict(tools[judged]),
                rk.calibrate(arm.robot, arm.q[fitted], poses=seen).predict(arm.q[judged]),
                *(
                    np.linalg.inv(tools[judged] @ camera) @ fixed
                    for camera, fixed in by_opencv(tools[fitted], seen).values()
                ),
            ]
            errors.append([1000.0 * _SIMULATION["mean_distance"](each, targets[judged]) for each in predictions])
        means = np.mean(errors, axis=0)
        rows.append([*means[:2], np.nanmin(means[2:])])
        line(label, *rows[-1])
    target("hand-eye over the best of OpenCV's seven", rows[0][0] / rows[0][2], 1.02)
    target("the change from two mispaired samples in 20", np.abs(np.divide(rows[1][:2], rows[0][:2]) - 1.0).max(), 0.1)


def _time_beside_figaroh(arm: MeasuredArm) -> None:
    heading(f"Seconds for 100 samples of the {arm.name}")
    fitted, _ = next(arm.splits(1))
    theirs: list[float] = []
    ours, _ = side_by_side(
        lambda: _ours(arm, fitted, "auto"), lambda: theirs.append(by_figaroh(arm, fitted, "structural")[1])
    )
    line("ours, with cross-validation; figaroh's one fit", ours, median(theirs))
    target("the time over figaroh's", ours / median(theirs), 1.0)


def _growth() -> None:
    heading("Seconds for more poses, of a simulated UR5e")
    rng, nominal = np.random.default_rng(0), _SIMULATION["ARMS"]["ur5e"]
    real, robot = nominal.as_built(rng).mounted(rng), nominal.robot()
    q = real.configurations(rng, 20_000)
    poses = _SIMULATION["with_noise"](real.poses(q), rng, 1e-4, 1e-3)

    def in_parts(count: int) -> None:
        for part in np.split(np.arange(len(q)), count):
            rk.calibrate(robot, q[part], poses=poses[part])

    in_ten, at_once = side_by_side(lambda: in_parts(10), lambda: in_parts(1), rounds=3)
    line("2,000 poses; 20,000 poses", in_ten / 10.0, at_once)
    target("the time for each sample, at 20,000 over 2,000", at_once / in_ten, 1.25)


def _simulated_case(seed: int, has_slips: bool) -> tuple[bool, bool]:
    """Whether the result is right at other configurations, and whether it names any slip.

    Half of the arms are exact and read off a pendant. The others are built to 1 mm, and seen by a noisy instrument.
    """
    rng, arms, kinds = np.random.default_rng(seed), list(_SIMULATION["ARMS"].values()), _SIMULATION["SLIPS"]
    real = nominal = arms[seed % len(arms)]
    for kind in sorted(rng.choice(kinds, rng.integers(1, 4) * has_slips, replace=False), key=kinds.index):
        real = real.with_slip(rng, kind)
    is_pendant = seed % 2 == 0
    real = real if is_pendant else real.as_built(rng).mounted(rng)
    q, other_q = real.configurations(rng, 8), real.configurations(rng, 100)
    poses = (
        _SIMULATION["as_on_a_pendant"](real.poses(q))
        if is_pendant
        else _SIMULATION["with_noise"](real.poses(q), rng, 3e-4, 2e-3)
    )
    try:
        result = rk.calibrate(nominal.robot(), q, poses=poses)
    except rk.KinematicsError:
        return False, False
    error = _SIMULATION["mean_distance"](result.predict(other_q), real.poses(other_q))
    return error < (0.0005 if is_pendant else 0.01), bool(result.slips)


def _slips() -> None:
    heading(f"{_SIMULATED_ARMS} simulated arms with one to three slips, and as many with none, from eight poses")
    start = time.perf_counter()
    slipped = np.array([_simulated_case(seed, True) for seed in range(_SIMULATED_ARMS)])
    seconds = (time.perf_counter() - start) / _SIMULATED_ARMS
    right = np.array([_simulated_case(_SIMULATED_ARMS + seed, False) for seed in range(_SIMULATED_ARMS)])
    line(
        "mended, of them with a slip named; seconds", str(slipped[:, 0].sum()), str(slipped.all(axis=1).sum()), seconds
    )
    target("the share of arms mended", slipped[:, 0].mean(), least=0.99)
    target("right tables mended or refused", np.sum(right[:, 1] | ~right[:, 0]), 0)


def run(clones: Sequence[str]) -> None:
    arms = list(measured_arms(clones))
    if len(clones) < len(REPOSITORIES):
        MISSED.append(f"not run on every real arm; give --clones of {', '.join(REPOSITORIES)}")
    if arms:
        _real_arms(arms)
    for arm in arms:
        if arm.poses is not None:
            _hand_eye(arm)
        if arm.fitted_on == 100:
            _time_beside_figaroh(arm)
    _growth()
    _slips()
