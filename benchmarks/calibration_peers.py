"""figaroh, pybotics and OpenCV, each set up as well as we know how. A fit returns a function from q to positions."""

import contextlib
import io
import logging
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import cv2
import numpy as np
import pinocchio
import pybotics.geometry
import pybotics.kinematic_chain
import pybotics.link
import pybotics.optimization
import pybotics.robot
import pybotics.tool
import yaml
from figaroh.calibration import base_calibration, estimation
from figaroh.calibration.base_calibration import BaseCalibration
from figaroh.calibration.calibration_tools import calc_updated_fkm
from scipy.optimize import least_squares

import rmc_kinematics as rk
from rmc_kinematics.formats.urdf.writer import urdf_text

from .measured_arms import SPACING, MeasuredArm

Predictor = Callable[[np.ndarray], np.ndarray]


class _Figaroh(BaseCalibration):
    """With plain differences of positions as its residuals, as in its own examples."""

    def cost_function(self, parameters: np.ndarray) -> np.ndarray:
        return self.PEE_measured - self.get_pose_from_measure(parameters)


def _in_pinocchio(model: pinocchio.Model, robot: rk.Robot, q: np.ndarray) -> np.ndarray:
    result = np.tile(pinocchio.neutral(model), (len(q), 1))
    for name, values in zip(robot.joint_names, q.T):
        result[:, model.joints[model.getJointId(name)].idx_q] = values
    return result


def _within_budget(*arguments: object, **settings: object) -> object:
    """On the Talos, figaroh's own budget of 1,000 steps takes minutes, and ends no better."""
    return least_squares(*arguments, **{**settings, "max_nfev": 50})


def by_figaroh(arm: MeasuredArm, fitted: np.ndarray, method: str) -> tuple[Predictor, float]:
    """`method` is `structural`, its default, or `map`, which has priors. The seconds are those of its fit alone."""
    robot = arm.robot
    # It needs one number for each joint, so none may be continuous.
    urdf = urdf_text(robot).replace('"continuous">', '"revolute"><limit lower="-9" upper="9" effort="0" velocity="0"/>')
    model = pinocchio.buildModelFromXML(urdf)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        logging.disable(logging.WARNING)
        data, config = Path(folder, "data.csv"), Path(folder, "config.yaml")
        header = ",".join(["x1", "y1", "z1", *robot.joint_names])
        np.savetxt(data, np.hstack([arm.positions[fitted], arm.q[fitted]]), delimiter=",", header=header, comments="")
        task = {
            "kinematics": {"base_frame": "universe", "tool_frame": robot.tip},
            "measurements": {"markers": [{"measurable_dof": [True] * 3 + [False] * 3}]},
            "parameters": {"calibration_level": "full_params", "estimation": {"method": method}},
            "data": {"source_file": str(data), "number_of_samples": len(fitted)},
        }
        config.write_text(
            yaml.safe_dump({"schema_version": "2.0", "robot": {"name": "arm"}, "tasks": {"calibration": task}})
        )
        peer = _Figaroh(SimpleNamespace(model=model, data=model.createData(), q0=pinocchio.neutral(model)), str(config))
        peer.calib_config.update(known_baseframe=False, known_tipframe=False)
        start = time.perf_counter()
        with (
            mock.patch.object(base_calibration, "least_squares", _within_budget),
            mock.patch.object(estimation, "least_squares", _within_budget),
        ):
            peer.initialize()
            solution, _ = peer.solve_optimisation()
        seconds = time.perf_counter() - start

    def predict(q: np.ndarray) -> np.ndarray:
        settings = {**peer.calib_config, "NbSample": len(q)}
        return calc_updated_fkm(model, peer.data, solution.x, _in_pinocchio(model, robot, q), settings).reshape(3, -1).T

    return predict, seconds


def by_pybotics(arm: MeasuredArm, fitted: np.ndarray, frames: object) -> Predictor:
    """Every modified DH parameter and both frames. It has no first guess of its own, so it gets our `frames`.

    Its own residual is each error's length. The three components, which are used here, converge far sooner.
    """
    table = arm.robot.dh_table("modified")
    links = [
        (pybotics.link.PrismaticMDHLink if kind == "P" else pybotics.link.RevoluteMDHLink)(*row)
        for kind, *row in zip(table.types, table.alpha, table.a, table.theta, table.d)
    ]
    tool = table.tool @ frames.robot.fk(arm.robot.neutral, "marker", arm.robot.tip)
    robot = pybotics.robot.Robot(
        pybotics.kinematic_chain.MDHKinematicChain(links), pybotics.tool.Tool(tool), frames.world_T_base @ table.base
    )
    handler = pybotics.optimization.OptimizationHandler(robot, True, [True] * 3 + [False] * 3, arm.points is None)

    def predict(q: np.ndarray) -> np.ndarray:
        by_name = dict(zip(arm.robot.joint_names, q.T))
        rows = np.column_stack([by_name.get(name, np.zeros(len(q))) for name in table.names])
        return np.array([handler.robot.fk(row)[:3, 3] for row in rows])

    def residuals(vector: np.ndarray) -> np.ndarray:
        handler.apply_optimization_vector(vector)
        predicted = predict(arm.q[fitted])
        if arm.points is None:
            return (predicted - arm.positions[fitted]).ravel()
        sockets = arm.points[fitted] % 2
        centres = np.array([predicted[sockets == socket].mean(axis=0) for socket in (0, 1)])
        return np.append(predicted - centres[sockets], 100.0 * (np.linalg.norm(centres[0] - centres[1]) - SPACING))

    residuals(least_squares(residuals, handler.generate_optimization_vector(), max_nfev=30).x)
    return predict


def by_opencv(base_T_tool: np.ndarray, camera_T_target: np.ndarray) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """tool_T_camera and base_T_target by its seven methods. Five give only the first, so the second is a mean."""

    def parts(poses: np.ndarray) -> tuple[list[np.ndarray], list[np.ndarray]]:
        return list(poses[:, :3, :3].copy()), list(poses[:, :3, 3].copy())

    def pose(rotation: np.ndarray, position: np.ndarray) -> np.ndarray:
        return np.block([[rotation, position.reshape(3, 1)], [np.eye(4)[3]]])

    results = {}
    for name in ("TSAI", "PARK", "HORAUD", "ANDREFF", "DANIILIDIS"):
        method = getattr(cv2, f"CALIB_HAND_EYE_{name}")
        tool_T_camera = pose(*cv2.calibrateHandEye(*parts(base_T_tool), *parts(camera_T_target), method=method))
        base_T_target = (base_T_tool @ tool_T_camera @ camera_T_target).mean(axis=0)
        u, _, vt = np.linalg.svd(np.nan_to_num(base_T_target[:3, :3]))
        results[name] = tool_T_camera, pose(u @ vt, base_T_target[:3, 3])
    for name in ("SHAH", "LI"):
        method = getattr(cv2, f"CALIB_ROBOT_WORLD_HAND_EYE_{name}")
        found = cv2.calibrateRobotWorldHandEye(
            *parts(camera_T_target), *parts(np.linalg.inv(base_T_tool)), method=method
        )
        results[name] = np.linalg.inv(pose(*found[2:])), np.linalg.inv(pose(*found[:2]))
    return results
