"""`Robot`, the one robot model. Every file format builds it, and all kinematics and export read it.

Its methods check their arguments and hand over to the mathematics: `chain.py` for poses and Jacobians, `ik/` for
inverse kinematics and `motion/` for paths. The functions below the class give the rest of the package what is not part
of the public interface.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute.arrays import Array, as_finite, common_batch, read_only
from ..errors import KinematicsError, listed
from . import differential
from .chain import Chain
from .dh.columns import DHColumns, dh_columns
from .dh.derive import table_from_axes
from .dh.table import Table, joints_of_table
from .ik.question import DEFAULT_ITERATIONS, FULL_POSE, read_positive, read_settings
from .ik.result import IKResult
from .joint import Joint
from .joint_values import JointValues, joint_array
from .locking import locked_joints, read_locks
from .tree import JointError, Tree, check_name

# The solvers are imported on first use, which takes a tenth off the package's import time.
if TYPE_CHECKING:
    from .ik.batch import IKBatch
    from .ik.solver import FrameSolver
    from .motion.cartesian import Trajectory
    from .motion.following import IKPath
    from .motion.request import PathRequest


class Robot:
    """An immutable tree of frames, joined by fixed, revolute and prismatic joints. Get one from `load_robot`
    or `robot_from_dh`.

    `q` is (..., n), in the order of `joint_names`, in radians and metres. Or it maps the name of every joint
    that moves the frame to its value, and so may `seed`, `rest` and `velocities`. `frame` defaults to `tip`.
    """

    name: str
    base_frame: str
    tip: str
    frames: tuple[str, ...]
    limits: Array
    velocity_limits: Array
    neutral: Array
    _tree: Tree
    _table: Table | None
    # If `tip` was guessed, this says why it may not be the tool. The message of a failed IK repeats it.
    _tip_warning: str
    # These two remember what they return, since a chain or a solver records its formulas on first use.
    _chain: Callable[[str, str], Chain]
    _solver: Callable[[str, bool], "FrameSolver"]

    def __init__(
        self,
        name: str,
        joints: Sequence[Joint],
        roots: Sequence[str],
        tip: str,
        table: Table | None = None,
        tip_warning: str = "",
    ) -> None:
        check_name(name, "robot")
        tree = Tree(joints, roots)
        base_frame = tree.root_of(tip)
        limits = [joint.limits for joint in tree.independent]

        @lru_cache(maxsize=128)
        def chain(frame: str, relative_to: str) -> Chain:
            return Chain(tree, relative_to, frame)

        @lru_cache(maxsize=16)
        def solver(frame: str, is_pointing: bool) -> "FrameSolver":
            from .ik.solver import FrameSolver

            return FrameSolver(tree, base_frame, frame, is_pointing)

        # This goes past `__setattr__`, which refuses every change.
        vars(self).update(
            name=name,
            base_frame=base_frame,
            tip=tip,
            frames=tree.frames,
            limits=read_only(np.reshape(limits, (-1, 2))),
            velocity_limits=read_only([joint.velocity for joint in tree.independent]),
            neutral=read_only([joint.neutral for joint in tree.independent]),
            _tree=tree,
            _table=table,
            _tip_warning=tip_warning,
            _chain=chain,
            _solver=solver,
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Robot is immutable; {name!r} cannot be set")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return Robot, (self.name, self._tree.joints, self._tree.roots, self.tip, self._table, self._tip_warning)

    def __repr__(self) -> str:
        return f"<Robot {self.name!r}: {len(self.limits)} joints, {self.base_frame} to {self.tip}>"

    @property
    def joint_names(self) -> list[str]:
        """The independent moving joints, in file order."""
        return [joint.name for joint in self._tree.independent]

    @property
    def joint_types(self) -> list[str]:
        """`revolute`, `continuous` or `prismatic`, for each of `joint_names`."""
        return [joint.kind for joint in self._tree.independent]

    def dh_table(self, convention: str = "modified") -> DHColumns:
        """Return the DH table of the chain to `tip`, in metres and radians, as the arguments of `robot_from_dh`."""
        return dh_columns(self.name, self._tree, self.tip, self._table, convention)

    def lock(self, values: Mapping[str, float]) -> "Robot":
        """Return a robot in which these joints, and those that mimic them, are fixed. Its `q` has only the others."""
        return with_locked_joints(self, read_locks(self._tree, values))

    def _frame(self, frame: str | None, default: str) -> str:
        if frame is None:
            return default
        if not isinstance(frame, str):
            raise KinematicsError(f"a frame is given by its name; choose from: {listed(self.frames)}")
        return frame

    def _chain_to(self, frame: str | None, relative_to: str | None = None) -> Chain:
        if frame is None and relative_to is None:
            return self._tip_chain
        return self._chain(self._frame(frame, self.tip), self._frame(relative_to, self.base_frame))

    @cached_property
    def _tip_chain(self) -> Chain:
        return self._chain(self.tip, self.base_frame)

    @cached_property
    def _tip_pose(self) -> Callable[[JointValues], Array | None]:
        """The tip's pose straight from the evaluator, or None for an unusual `q`. It takes a quarter off `fk`."""
        return self._tip_chain.pose.shortcut()

    def _joint_array(self, values: JointValues, what: str, frame: str | None) -> Array:
        """Return a caller's values as an array (..., n). `frame` matters only for values by name."""
        if isinstance(values, Mapping):
            return self._chain_to(frame).joint_array(values, what)
        return joint_array(values, self._tip_chain.names, what)

    def _velocity_array(self, velocities: JointValues, frame: str | None) -> Array:
        return as_finite(self._joint_array(velocities, "velocities", frame), self.neutral.shape, "velocities")

    def fk(self, q: JointValues, frame: str | None = None, relative_to: str | None = None) -> Array:
        """Forward kinematics: return the pose (..., 4, 4) of `frame` in `relative_to`, by default the base frame."""
        if frame is None and relative_to is None and (pose := self._tip_pose(q)) is not None:
            return pose
        return self._chain_to(frame, relative_to).pose.of(q)

    def jacobian(self, q: JointValues, frame: str | None = None, *, local: bool = False) -> Array:
        """Return the geometric Jacobian J (..., 6, n), for which (v, w) = J dq.

        v is the linear velocity of the frame's origin, and w the frame's angular velocity. Both are in the base's
        axes, or in the frame's own if `local`.
        """
        chain = self._chain_to(frame)
        return (chain.local_jacobian if local else chain.jacobian).of(q)

    def jacobian_derivative(
        self, q: JointValues, velocities: JointValues, frame: str | None = None, *, local: bool = False
    ) -> Array:
        """Return dJ (..., 6, n), the rate of change of `jacobian`. The frame's acceleration is J ddq + dJ dq."""
        positions = as_finite(self._joint_array(q, "q", frame), self.neutral.shape, "q")
        rates = self._velocity_array(velocities, frame)
        common_batch(positions.shape[:-1], rates.shape[:-1])
        chain = self._chain_to(frame)
        derivative = chain.local_jacobian_derivative if local else chain.jacobian_derivative
        return derivative.of(np.concatenate(np.broadcast_arrays(positions, rates), axis=-1))

    def twist(self, q: JointValues, velocities: JointValues, frame: str | None = None, *, local: bool = False) -> Array:
        """Return J dq (..., 6): the linear velocity of the frame's origin, then its angular velocity."""
        rates = self._velocity_array(velocities, frame)
        return differential.matrix_times_vector(self.jacobian(q, frame, local=local), rates)

    def joint_velocities(
        self, q: JointValues, twist: ArrayLike, frame: str | None = None, *, local: bool = False, damping: float = 0.01
    ) -> Array:
        """Return the smallest joint velocities dq (..., n) that minimise |J dq - twist|.

        Directions whose singular value is below `damping` are damped, so that |dq| <= |twist| / damping.
        All others are solved exactly.
        """
        wanted = as_finite(twist, (6,), "twist")
        return differential.matrix_times_vector(
            differential.damped_inverse(self.jacobian(q, frame, local=local), damping), wanted
        )

    def joint_torques(
        self, q: JointValues, wrench: ArrayLike, frame: str | None = None, *, local: bool = False
    ) -> Array:
        """Return J^T F (..., n): the joint torques and forces with which the frame exerts `wrench` on its surroundings.

        The wrench F is a force, and then a moment about the frame's origin.
        """
        transposed = np.swapaxes(self.jacobian(q, frame, local=local), -1, -2)
        return differential.matrix_times_vector(transposed, as_finite(wrench, (6,), "wrench"))

    def _singular_values(self, q: JointValues, frame: str | None) -> Array:
        return differential.singular_values(self.jacobian(q, frame)[..., self._chain_to(frame).indices])

    def manipulability(self, q: JointValues, frame: str | None = None) -> Array:
        """Return the product of the Jacobian's singular values, over the joints that move the frame.

        With six joints or more it is Yoshikawa's sqrt(det(J J^T)).
        """
        return np.prod(self._singular_values(q, frame), axis=-1)

    def condition_number(self, q: JointValues, frame: str | None = None) -> Array:
        """Return the Jacobian's largest singular value over its smallest. It is infinite where rank is lost."""
        return differential.condition_number(self._singular_values(q, frame))

    def rank(self, q: JointValues, frame: str | None = None) -> Any:
        """Return how many of the Jacobian's singular values exceed 1e-9 of the largest."""
        return differential.rank(self._singular_values(q, frame))

    def _solver_for(self, frame: str | None, mask: ArrayLike | None = None) -> "FrameSolver":
        return self._solver(self._frame(frame, self.tip), isinstance(mask, str) and mask == "pointing")

    def _rest(self, rest: JointValues | None, frame: str | None) -> Array | None:
        return None if rest is None else self._joint_array(rest, "rest", frame)

    def _with_tip_warning(self, failure: Any, frame: str | None) -> Any:
        """Return a failed result with the reason why the tip may be the wrong frame added to its message."""
        if not self._tip_warning or self._frame(frame, self.tip) != self.tip:
            return failure
        return replace(failure, message=f"{failure.message}. Note that {self._tip_warning}")

    def ik(
        self,
        pose: ArrayLike,
        seed: JointValues | None = None,
        *,
        rest: JointValues | None = None,
        frame: str | None = None,
        mask: ArrayLike | None = None,
        position_tolerance: float | None = None,
        orientation_tolerance: float | None = None,
        max_iterations: int = DEFAULT_ITERATIONS,
        max_distance: float | None = None,
    ) -> IKResult:
        """Find the joint values within limits that bring `frame` to one 4x4 `pose` in the base, nearest `seed` first.

        An answer is exact to 1e-9 wherever it can be. One within 1e-4 m and 1e-3 rad is accepted, and the message says
        so, if there is no exact one, or if it is within 0.1 rad of a given seed and no exact one is. Tolerances that
        are given replace both pairs.

        `seed` defaults to `neutral`. A redundant arm moves in its null space towards `rest`. `mask` is "position",
        "pointing" (which frees the roll of the last joint), or six flags: x, y and z along the base's axes, and turns
        about the goal's own x, y and z. `max_iterations` is the budget of a numerical search. With `max_distance`, no
        joint of a solution is further than that from the seed, in radians or metres.
        """
        settings = read_settings(mask, position_tolerance, orientation_tolerance, max_iterations)
        start = self.neutral if seed is None else self._joint_array(seed, "the seed", frame)
        if max_distance is not None:
            max_distance = read_positive(max_distance, "max_distance")
            if seed is None:
                raise KinematicsError("max_distance is measured from the seed, so give one")
        solver = self._solver_for(frame, mask)
        result = solver.solve(pose, start, seed is not None, self._rest(rest, frame), settings, max_distance)
        return result if result.success else self._with_tip_warning(result, frame)

    def ik_batch(
        self,
        poses: ArrayLike,
        seeds: JointValues | None = None,
        *,
        rest: JointValues | None = None,
        frame: str | None = None,
        mask: ArrayLike | None = None,
        position_tolerance: float | None = None,
        orientation_tolerance: float | None = None,
        max_iterations: int = DEFAULT_ITERATIONS,
    ) -> "IKBatch":
        """Find for each of `poses` (N, 4, 4) the solution nearest its seed, as `ik` does. `seeds` is (N, n) or (n,).

        The result has `success` (N,), `nearest` (N, n), `position_error` (N,) and `orientation_error` (N,).
        """
        from .ik.batch import solve_batch

        settings = read_settings(mask, position_tolerance, orientation_tolerance, max_iterations)
        starts = self.neutral if seeds is None else self._joint_array(seeds, "the seeds", frame)
        solver = self._solver_for(frame, mask)
        return solve_batch(solver, poses, starts, seeds is not None, self._rest(rest, frame), settings)

    def ik_path(
        self,
        poses: ArrayLike,
        seed: JointValues,
        *,
        rest: JointValues | None = None,
        frame: str | None = None,
        mask: ArrayLike | None = None,
        position_tolerance: float | None = None,
        orientation_tolerance: float | None = None,
        max_iterations: int = DEFAULT_ITERATIONS,
        max_step: float | None = None,
    ) -> "IKPath":
        """Follow `poses` (N, 4, 4) on the branch of `seed`, which is where the arm is before the first of them.

        It stops before a jump, a limit or the edge of reach. The result has `success`, `status`, `message`, and `q`
        (k, n) for the first k poses. A redundant arm moves in its null space towards `rest`, by default the seed.

        It is a jump if a joint moves more than 0.5 rad between two poses, or more than 0.1 rad and 20 times as far as
        the tool. `max_step` sets one number in place of that rule. For a prismatic joint, the arm's length counts as
        one radian.
        """
        from .motion.following import follow_path

        settings = read_settings(mask, position_tolerance, orientation_tolerance, max_iterations)
        start = self._joint_array(seed, "the seed", frame)
        max_step = read_positive(max_step, "max_step")
        path = follow_path(self._solver_for(frame, mask), poses, start, self._rest(rest, frame), max_step, settings)
        return path if path.success else self._with_tip_warning(path, frame)

    def cartesian_path(
        self,
        waypoints: ArrayLike,
        seed: JointValues,
        *,
        duration: float | None = None,
        max_velocity: JointValues | None = None,
        max_acceleration: JointValues | None = None,
        blend: float = 0.001,
        frame: str | None = None,
        mask: ArrayLike | None = None,
        rest: JointValues | None = None,
    ) -> "Trajectory":
        """Plan a timed motion from rest at `seed`, along straight lines through `waypoints` (N, 4, 4), to rest.

        `max_velocity` and `max_acceleration` are one number, or one for each joint. They default to `velocity_limits`,
        and to what reaches that speed in half a second. The motion is as quick as they allow, or takes `duration`
        seconds if that is longer. The tool may leave the lines by `blend` metres in order not to stop.

        The result has `success`, `message`, `fraction`, `times` (k,), `positions` (k, n) and `velocities` (k, n). It
        knows nothing of collisions.
        """
        from .motion.request import read_request

        request = read_request(self._tree, duration, max_velocity, max_acceleration, blend)
        return plan_path(self, waypoints, seed, request, frame, mask, rest)

    def ik_family(self, frame: str | None = None) -> str:
        """Return the family of arms with a closed-form inverse that the chain to `frame` is in, or is near.

        It is `spherical_wrist`, `three_parallel_axes` or `scara`, and `numerical` for any other chain.
        """
        arm = self._solver_for(frame).ideal_arm
        return arm.family if arm else "numerical"


def tree_of(robot: Robot) -> Tree:
    """Return a robot's joints and frames."""
    return robot._tree


def with_locked_joints(robot: Robot, values: Mapping[str, float]) -> Robot:
    """Do what `Robot.lock` does with no checks, for measured values, which may be a little past a limit."""
    tree = robot._tree
    return Robot(robot.name, locked_joints(tree, values), tree.roots, robot.tip, tip_warning=robot._tip_warning)


def plan_path(
    robot: Robot,
    waypoints: ArrayLike,
    seed: JointValues,
    request: "PathRequest",
    frame: str | None,
    mask: ArrayLike | None,
    rest: JointValues | None,
    position_tolerance: float | None = None,
    orientation_tolerance: float | None = None,
) -> "Trajectory":
    """Do what `Robot.cartesian_path` does, with the further options that the ROS service has."""
    from .motion.cartesian import plan_trajectory

    settings = read_settings(mask, position_tolerance, orientation_tolerance, DEFAULT_ITERATIONS)
    start = robot._joint_array(seed, "the seed", frame)
    solver = robot._solver_for(frame, mask)
    trajectory = plan_trajectory(solver, waypoints, start, robot._rest(rest, frame), request, settings)
    return trajectory if trajectory.success else robot._with_tip_warning(trajectory, frame)


def joint_array_of(
    robot: Robot, values: JointValues, what: str, frame: str | None = None, relative_to: str | None = None
) -> Array:
    """Return joint values as an array (..., n). By name, they need only the joints between the two frames."""
    return robot._chain_to(frame, relative_to).joint_array(values, what)


def robot_from_table(table: Table, tip: str | None = None) -> Robot:
    """Return the robot that a DH table describes.

    A `JointError` carries the index of the row at fault, where fixed frames count as further rows.
    """
    joints, row_indices = joints_of_table(table)
    try:
        return Robot(table.name, joints, [table.base_frame], table.tip if tip is None else tip, table)
    except JointError as error:
        raise JointError(str(error), row_indices[error.index]) from None


def derive_table(robot: Robot, convention: str, kept: Sequence[str] = (), offsets: bool = True) -> Table:
    """Return a DH table of the chain to the robot's tip. `table_from_axes` explains the arguments."""
    return table_from_axes(robot.name, robot._tree, robot.tip, convention, kept, offsets)


def table_of(robot: Robot) -> Table | None:
    """Return the DH table that a robot was made from, if any."""
    return robot._table


def ik_method(robot: Robot) -> str:
    """Return the name of the method that solves a whole pose of the tip. `ik/finding.py` lists them."""
    return robot._solver_for(None).for_mask(FULL_POSE).finder.method


def without_mimics(robot: Robot) -> Robot:
    """Return the robot with every moving joint independent, for joint states that also measure the mimic joints."""
    tree = robot._tree.without_mimics()
    return robot if tree is robot._tree else Robot(robot.name, tree.joints, tree.roots, robot.tip)
