"""The public functions `calibrate` and `hand_eye`.

The modules that do the work need SciPy, so they are imported on first use.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ..errors import KinematicsError, quoted, require_extra
from ..robot.joint_values import JointValues
from ..robot.model import Robot, joint_array_of

if TYPE_CHECKING:
    from .result import Calibration, HandEye


def calibrate(
    robot: Robot,
    q: JointValues,
    *,
    poses: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    touches: Sequence[Hashable] | ArrayLike | None = None,
    spacing: Mapping[tuple[Hashable, Hashable], float] | None = None,
    fit: str = "auto",
) -> "Calibration":
    """Find what is wrong with `robot`, from measurements at the configurations `q` (N, n), in metres and radians.

    Give one of three. `poses` (N, 4, 4) or `positions` (N, 3) are of a marker or camera somewhere on the tip, in some
    fixed frame; neither place need be known. `touches` (N,) has a label for the fixed point that the tool touched, and
    `spacing={(0, 1): 0.05}` gives known distances between such points.

    Gross mistakes, called slips, are always looked for and mended: a reversed joint, say, or a mistyped length. `fit`
    says what else may change: only the two unknown `frames`, the joints' `zeros` too, or the whole `geometry`. `auto`
    chooses among them by cross-validation. A fit that does not lower the error is not kept. The result has
    `message`, `robot`, `world_T_base`, `predict(q)`, `error_before`, `error_after`, `slips` and `outliers`.
    """
    require_extra("scipy", "calibrate", "calibrate")
    from .arguments import as_sample_array, pose_measurements, with_touches
    from .calibrating import calibrate_measurements
    from .measurements import Measurements
    from .plausibility import NothingFits
    from .unit_hint import unit_hint

    if not isinstance(robot, Robot):
        raise KinematicsError(f"calibrate takes a Robot, as load_robot gives, not {quoted(robot)}")
    if sum(given is not None for given in (poses, positions, touches)) != 1:
        raise KinematicsError("give exactly one of poses, positions and touches")
    if spacing is not None and touches is None:
        raise KinematicsError("spacing goes with touches")
    joints = as_sample_array(joint_array_of(robot, q, "q"), robot.neutral.shape, "q")
    if poses is not None:
        measurements = pose_measurements(joints, poses)
    elif positions is not None:
        measurements = Measurements(joints, as_sample_array(positions, (3,), "positions", len(joints)))
    else:
        measurements = with_touches(Measurements(joints), touches, spacing)
    try:
        return calibrate_measurements(robot, measurements, fit)
    except NothingFits as error:
        raise KinematicsError(unit_hint(robot, measurements) or str(error)) from None


def hand_eye(base_T_tool: ArrayLike, camera_T_target: ArrayLike) -> "HandEye":
    """Find where a camera and its target are, and which is on the tool, from pairs of poses (N, 4, 4) in metres.

    The result has `mounting`, and either `tool_T_camera` and `base_T_target`, or `base_T_camera` and `tool_T_target`.
    It also has `message`, `predict(base_T_tool)`, `error_after` and `outliers`.
    """
    require_extra("scipy", "calibrate", "hand_eye")
    from .hand_eye import solve_hand_eye

    return solve_hand_eye(base_T_tool, camera_T_target)
