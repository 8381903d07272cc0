"""Hand-eye calibration from pairs of poses, as a fit of the frames of an arm that can take any pose."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import KinematicsError
from ..robot.joint import Joint, inverse
from ..robot.model import Robot
from ..spatial.conversions import euler_from_matrix
from ..spatial.poses import as_spatial_pose
from .arguments import as_rows, of_poses
from .calibrating import NothingFits, investigate
from .model import FRAMES_OF
from .result import HandEye
from .verdict import error_words, marker_uncertainty, outlier_sentences
from .wording import millimetres, pose_words

# The range of the free arm's slides, in metres. It gives that arm the size of a usual one.
_TRAVEL = (-0.5, 0.5)


def _free_arm() -> Robot:
    """Three slides and three turns: its joint values are a pose's x, y and z, and its Euler angles rxyz."""
    axes = [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
    frames = ["base", "x", "y", "z", "rx", "ry", "tool"]
    slides = [
        Joint(frames[k + 1], "prismatic", frames[k], frames[k + 1], axis=axes[k], limits=_TRAVEL) for k in range(3)
    ]
    turns = [Joint(frames[k + 4], "continuous", frames[k + 3], frames[k + 4], axis=axes[k]) for k in range(3)]
    return Robot("free", slides + turns, ["base"], "tool")


def solve_hand_eye(base_T_tool: ArrayLike, camera_T_target: ArrayLike) -> HandEye:
    """With a fixed camera, camera_T_target = camera_T_base base_T_tool tool_T_target: the target is the marker.

    With the camera on the hand, its inverse is target_T_base base_T_tool tool_T_camera: the camera is the marker.
    """
    tools = as_spatial_pose(as_rows(base_T_tool, (4, 4), "base_T_tool"))
    q = np.hstack([tools[:, :3, 3], euler_from_matrix(tools[:, :3, :3], "rxyz")])
    measurements = of_poses(q, camera_T_target, "camera_T_target")
    try:
        findings = investigate(_free_arm(), measurements, "frames", False, lambda _: None)
    except NothingFits as error:
        raise KinematicsError(
            f"neither mounting fits these poses: {error.evidence}. "
            "Check that both are in metres, that each pair belongs together, and that base_T_tool is not the inverse"
        ) from None
    model, best = findings.model, findings.fitted.chosen
    if findings.choice.rivals or len(best.free) < len(FRAMES_OF["poses"]):
        raise KinematicsError(
            "these poses do not determine the camera's place and mounting. "
            "Add poses with the tool turned by 20 degrees or more, about two different axes"
        )
    base_T_fixed, tool_T_moving = inverse(model.world_T_base(best.estimate)), model.tip_T_marker(best.estimate)
    is_in_hand = findings.choice.chosen.guess.reading.direction.is_inverse
    moving, fixed = ("camera", "target") if is_in_hand else ("target", "camera")
    uncertainty = millimetres(marker_uncertainty(model, best))
    lines = [
        f"The {moving} is on the tool, and the {fixed} is fixed. The error is {error_words(best, 'poses')}.",
        f"That is the mean over {len(best.distances)} pairs, each left out of the fit that predicted it.",
        *outlier_sentences(findings),
        f"On the tool, the {moving} is at {pose_words(tool_T_moving)}, give or take {uncertainty}.",
        f"In the base frame, the {fixed} is at {pose_words(base_T_fixed)}.",
        "The arm's own errors are in this. With its joint values, `calibrate` fits them too.",
    ]
    frames = {f"tool_T_{moving}": tool_T_moving, f"base_T_{fixed}": base_T_fixed}
    mounting = "eye_in_hand" if is_in_hand else "eye_to_hand"
    return HandEye("\n".join(lines), mounting, best.error, findings.outliers, **frames)
