"""Hand-eye calibration from pairs of poses, as a special case of the general calibration.

The tool's poses become the joint values of a virtual arm that can take any pose, and only its two frames are fitted.
The two mountings of the camera are the two directions in which the measured poses can be read:

    eye to hand:   camera_T_target    = camera_T_base  base_T_tool  tool_T_target      (the target is the marker)
    eye in hand:   camera_T_target^-1 = target_T_base  base_T_tool  tool_T_camera      (the camera is the marker)
"""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import KinematicsError
from ..robot.joint import Joint, inverse
from ..robot.model import Robot
from ..spatial.conversions import euler_from_matrix
from ..spatial.poses import as_spatial_pose
from .arguments import as_sample_array, pose_measurements
from .calibrating import search_and_fit
from .descriptions import describe_error
from .findings import Findings
from .model import FRAME_PARAMETERS
from .plausibility import NothingFits
from .result import HandEye
from .verdict import outlier_lines
from .wording import millimetres_text, pose_text

# These are the limits of the virtual arm's prismatic joints, in metres. They give it the size of a usual arm.
_TRAVEL = (-0.5, 0.5)


def _virtual_arm() -> Robot:
    """Return an arm whose joint values are its tool's x, y and z, and then its Euler angles rxyz."""
    x_axis, y_axis, z_axis = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    # After its kind, each joint has its parent frame and its child frame.
    joints = [
        Joint("x", "prismatic", "base", "x", axis=x_axis, limits=_TRAVEL),
        Joint("y", "prismatic", "x", "y", axis=y_axis, limits=_TRAVEL),
        Joint("z", "prismatic", "y", "z", axis=z_axis, limits=_TRAVEL),
        Joint("rx", "continuous", "z", "rx", axis=x_axis),
        Joint("ry", "continuous", "rx", "ry", axis=y_axis),
        Joint("tool", "continuous", "ry", "tool", axis=z_axis),
    ]
    return Robot("free", joints, ["base"], "tool")


def _fit_frames(base_T_tool: ArrayLike, camera_T_target: ArrayLike) -> Findings:
    """Fit the virtual arm's frames, or refuse poses that fit neither mounting or that leave the answer open."""
    tool_poses = as_spatial_pose(as_sample_array(base_T_tool, (4, 4), "base_T_tool"))
    q = np.hstack([tool_poses[:, :3, 3], euler_from_matrix(tool_poses[:, :3, :3], "rxyz")])
    measurements = pose_measurements(q, camera_T_target, "camera_T_target")
    try:
        findings = search_and_fit(_virtual_arm(), measurements, "frames", look_for_slips=False)
    except NothingFits as error:
        raise KinematicsError(
            f"neither mounting fits these poses: {error.evidence}. "
            "Check that both are in metres, that each pair belongs together, and that base_T_tool is not the inverse"
        ) from None
    both_mountings_fit = bool(findings.choice.alternatives)
    are_frames_determined = len(findings.fits.chosen.free) == len(FRAME_PARAMETERS["poses"])
    if both_mountings_fit or not are_frames_determined:
        raise KinematicsError(
            "these poses do not determine the camera's place and mounting. "
            "Add poses with the tool turned by 20 degrees or more, about two different axes"
        )
    return findings


def solve_hand_eye(base_T_tool: ArrayLike, camera_T_target: ArrayLike) -> HandEye:
    """Return the mounting and the two frames, from pairs of poses (N, 4, 4)."""
    findings = _fit_frames(base_T_tool, camera_T_target)
    validated = findings.fits.chosen
    base_T_fixed = inverse(findings.model.world_T_base(findings.estimate))
    tool_T_moving = findings.model.tip_T_marker(findings.estimate)
    if findings.choice.chosen.hypothesis.interpretation.direction.is_inverse:
        mounting, moving, fixed = "eye_in_hand", "camera", "target"
        frames = {"tool_T_camera": tool_T_moving, "base_T_target": base_T_fixed}
    else:
        mounting, moving, fixed = "eye_to_hand", "target", "camera"
        frames = {"tool_T_target": tool_T_moving, "base_T_camera": base_T_fixed}

    uncertainty = millimetres_text(findings.marker_uncertainty)
    lines = [
        f"The {moving} is on the tool, and the {fixed} is fixed. The error is {describe_error(validated, 'poses')}.",
        f"That is the mean over {len(validated.distances)} pairs, each left out of the fit that predicted it.",
        *outlier_lines(findings),
        f"On the tool, the {moving} is at {pose_text(tool_T_moving)}, give or take {uncertainty}.",
        f"In the base frame, the {fixed} is at {pose_text(base_T_fixed)}.",
        "The arm's own errors are in this. With its joint values, `calibrate` fits them too.",
    ]
    return HandEye("\n".join(lines), mounting, validated.mean_distance, findings.outliers, **frames)
