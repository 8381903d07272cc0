"""The joints' path q(s) along a tool's path, where s is the distance along that path.

`continuation.py` makes one pass along the path. Often many configurations reach a pose, or nearly do, and a pass picks
among them by one `SolutionRule`. This module makes up to three passes, and chooses the result:

1. NEAREST_REST, for a redundant arm only. Each point is the solution nearest the rest posture. If that posture is the
   seed, a closed path brings the arm back to where it began. The pass fails where the nearest solution jumps.
2. NEAREST_PREDICTION, for any other arm, or if the first pass did not get to the end. Each point continues the motion
   so far. Its result replaces that of the first pass, even if it gets less far.
3. DAMPED_STEPS, if the result so far came near a singularity. It accepts small errors of the tool to keep the joints
   calm. Its result is taken only if it gets further, or as far with less joint motion.

The first two passes meet each pose exactly wherever they can. Every pass accepts a point within the loose tolerances.
"""

import numpy as np

from ...compute.arrays import Array
from ..ik.question import IKSettings
from ..ik.task import Task
from .continuation import Continuation, JointPath
from .corrector import Corrector, SolutionRule
from .tool_path import ToolPath

# A pass came near a singularity if its least pivot (see `damped_step`) is below this tuned value. The Jacobian is
# weighted by the loose tolerances, so "near" depends on their ratio.
_NEARLY_SINGULAR_PIVOT = 1e-4
# A damped path is only approximate. It is worth that if it saves the joints this many radians, a tuned value.
_WORTHWHILE_SAVING = 0.01


def _joint_travel(task: Task, path: JointPath) -> float:
    """Return the path's length in joint space, sum |q_(i+1) - q_i|, in `task.units`."""
    return float(np.linalg.norm(np.diff(path.q, axis=0) / task.units, axis=1).sum())


def _is_damped_better(task: Task, damped: JointPath, undamped: JointPath) -> bool:
    """Tell whether the damped path gets further than the undamped one, or as far with clearly less joint motion."""
    if damped.distances[-1] != undamped.distances[-1]:
        return bool(damped.distances[-1] > undamped.distances[-1])
    return _joint_travel(task, damped) < _joint_travel(task, undamped) - _WORTHWHILE_SAVING


def joint_path(
    task: Task,
    tool_path: ToolPath,
    seed: Array,
    rest: Array,
    settings: IKSettings,
    coarseness: float,
    most_points: int,
) -> JointPath | None:
    """Return the joints' path from `seed`, or None if it needs more than `most_points`.

    `rest` is the rest posture. A `coarseness` of 2 puts the points twice as far apart.
    """

    def one_pass(rule: SolutionRule) -> JointPath | None:
        corrector = Corrector(task, tool_path, seed, rest, settings, rule)
        return Continuation(task, tool_path, seed, rest, corrector, coarseness, most_points).run()

    undamped = None
    if task.is_redundant:
        undamped = one_pass(SolutionRule.NEAREST_REST)
    if undamped is None or undamped.blocked_at is not None:
        undamped = one_pass(SolutionRule.NEAREST_PREDICTION)
    if undamped is None or undamped.least_pivot > _NEARLY_SINGULAR_PIVOT:
        return undamped

    damped = one_pass(SolutionRule.DAMPED_STEPS)
    if damped is not None and _is_damped_better(task, damped, undamped):
        return damped
    return undamped
