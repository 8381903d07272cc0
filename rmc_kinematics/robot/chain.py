"""Forward kinematics and the geometric Jacobian of the chain of joints from one frame to another.

Every moving joint is given a frame whose z is its axis, so that the pose of the end in the start is

    start_T_end = A_1 Z(v_1) A_2 Z(v_2) ... A_k Z(v_k) B.

The A_i and B are constant. Z(v) is the rotation Rz(v) for a revolute joint, and the translation Tz(v) for a prismatic
one. The joint's value is v_i = multiplier_i q[column_i] + offset_i, which covers mimic joints and joints that the chain
crosses from child to parent.
"""

from collections.abc import Mapping
from functools import cached_property, partial
from typing import NamedTuple

from ..compute.arrays import Array, Shape
from ..compute.formula import FLOATS, Components, Formula, Math, Number
from ..compute.function import Function
from ..spatial.formulas import NOT_FINITE
from .joint import IDENTITY, Joint, frame_on_axis, inverse, snap
from .joint_values import JointValues, array_by_name, joint_array
from .tree import Tree

# Joint values are refused unless q . q is below this. That one comparison catches NaN, infinity and likely overflow.
_MAX_SQUARED_NORM = 1e200

# In a formula, a pose is the three upper rows of its matrix: [R | p].
PoseRows = list[list[Number]]
# In a formula, a Jacobian is the list of its columns.
Columns = list[list[Number]]


def cross(u: Components, v: Components) -> list[Number]:
    return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]


def dot(u: Components, v: Components) -> Number:
    return sum(a * b for a, b in zip(u, v))


class ChainStep(NamedTuple):
    """One factor A Z(v) of a chain, with A = `before` and v = `multiplier * q[column] + offset`."""

    before: Array
    slides: bool
    column: int
    multiplier: float
    offset: float


def times_constant(pose: PoseRows, constant: Array) -> PoseRows:
    """Return the product pose @ constant, for a 4x4 `constant` that is known when the formula is recorded."""
    (r11, r12, r13, px), (r21, r22, r23, py), (r31, r32, r33, pz) = snap(constant[:3]).tolist()
    return [
        [
            x * r11 + y * r21 + z * r31,
            x * r12 + y * r22 + z * r32,
            x * r13 + y * r23 + z * r33,
            x * px + y * py + z * pz + p,
        ]
        for x, y, z, p in pose
    ]


def _times_joint_motion(m: Math, pose: PoseRows, slides: bool, value: Number) -> PoseRows:
    """Return pose @ Tz(value) if the joint slides, and else pose @ Rz(value)."""
    if slides:
        return [[x, y, z, p + z * value] for x, y, z, p in pose]
    sine, cosine = m.sin(value), m.cos(value)
    return [[x * cosine + y * sine, y * cosine - x * sine, z, p] for x, y, z, p in pose]


def _constant_transform(step: ChainStep) -> Array:
    """Return A Z(offset), the transform of a mimic joint that never moves because its multiplier is 0."""
    pose = step.before.copy()
    pose[:3] = _times_joint_motion(FLOATS, pose[:3].tolist(), step.slides, step.offset + 0.0)
    return pose


def _factorise(tree: Tree, up: list[Joint], down: list[Joint], names: list[str]) -> tuple[list[ChainStep], Array]:
    """Return the factors A Z(v), and the last constant B, of the path that climbs `up` and then descends `down`.

    With F a frame whose z is the joint's axis, a joint contributes origin F Z(v) F^-1 on the way down. On the way up it
    contributes the inverse of that, F Z(-v) F^-1 origin^-1. All that lies between two Z is multiplied out.
    """
    column_of = {name: column for column, name in enumerate(names)}
    steps = []
    constant = IDENTITY
    for sign, joint in [(-1.0, joint) for joint in up] + [(1.0, joint) for joint in down]:
        is_downward = sign > 0.0
        if is_downward:
            constant = constant @ joint.origin
        if joint.moves:
            drive, on_axis = tree.drive[joint.name], frame_on_axis(joint.axis)
            step = ChainStep(
                constant @ on_axis, joint.slides, column_of[drive.joint], sign * drive.multiplier, sign * drive.offset
            )
            if drive.multiplier == 0.0:
                constant = _constant_transform(step) @ on_axis.T
            else:
                steps.append(step)
                constant = on_axis.T
        if not is_downward:
            constant = constant @ inverse(joint.origin)
    return steps, constant


def _row_by_row(columns: Columns) -> Components:
    return [entry for row in zip(*columns) for entry in row]


def _in_axes_of(pose: PoseRows, column: Components) -> list[Number]:
    """Return (R^T v, R^T w) for a Jacobian column (v, w), where R is the rotation of `pose`."""
    return [dot([row[axis] for row in pose], part) for part in (column[:3], column[3:]) for axis in range(3)]


class Chain:
    """The joints between the frames `start` and `end`, as the product in this module's docstring.

    `steps` are the factors A Z(v), and `after` is B, which includes the further fixed transform `end_T_tool`. `names`
    are the joints of q, and `size` is their number. `indices` are the places in q of those that move the chain.
    """

    def __init__(self, tree: Tree, start: str, end: str, end_T_tool: Array = IDENTITY) -> None:
        self._tree = tree
        # After `with_own_joints`, these are the places of q's joints among those of the whole robot.
        self._places_in_robot: list[int] | None = None
        self.names = [joint.name for joint in tree.independent]
        self.size = len(self.names)
        up, down = tree.path(start, end)
        self.joints = up + down
        self.steps, last_T_end = _factorise(tree, up, down, self.names)
        self.after = last_T_end @ end_T_tool
        self.indices = sorted({step.column for step in self.steps})

    def with_own_joints(self) -> "Chain":
        """Return the same chain for a shorter q, which has only the joints that move it."""
        new_column = {index: column for column, index in enumerate(self.indices)}
        # A copy would bring along the cached functions, which are for the longer q.
        own = Chain.__new__(Chain)
        own._tree, own._places_in_robot = self._tree, self._places_in_robot or self.indices
        own.names = [self.names[index] for index in self.indices]
        own.size, own.indices = len(new_column), list(new_column.values())
        own.steps = [step._replace(column=new_column[step.column]) for step in self.steps]
        own.joints, own.after = self.joints, self.after
        return own

    @property
    def has_plain_joints(self) -> bool:
        """Whether each step has a joint of q to itself, and takes that joint's value as it stands."""
        is_one_to_one = len(self.indices) == len(self.steps)
        return is_one_to_one and all(step.multiplier == 1.0 and step.offset == 0.0 for step in self.steps)

    def joint_array(self, values: JointValues, what: str = "q") -> Array:
        """Return a caller's values as an array (..., n). By name, only the joints that move this chain are needed."""
        if isinstance(values, Mapping):
            q = array_by_name(values, self._tree, (self.names[index] for index in self.indices), what)
            return q if self._places_in_robot is None else q[..., self._places_in_robot]
        return joint_array(values, self.names, what)

    def at_zero(self) -> tuple[list[Array], Array]:
        """Return a frame on each joint's axis, and the end's pose, when every v is 0. All are in the start frame."""
        axis_frames, pose = [], IDENTITY
        for step in self.steps:
            pose = pose @ step.before
            axis_frames.append(pose)
        return axis_frames, pose @ self.after

    # The formulas

    def _forward_kinematics(self, m: Math, q: Components) -> tuple[PoseRows, list[PoseRows]]:
        """Return the end's pose, and for each step a frame whose z is the joint's axis. All are in the start frame."""
        pose: PoseRows = IDENTITY[:3].tolist()
        axis_frames = []
        for step in self.steps:
            pose = times_constant(pose, step.before)
            axis_frames.append(pose)
            pose = _times_joint_motion(m, pose, step.slides, q[step.column] * step.multiplier + step.offset)
        return times_constant(pose, self.after), axis_frames

    def end_pose(self, m: Math, q: Components) -> PoseRows:
        """Return start_T_end."""
        return self._forward_kinematics(m, q)[0]

    def _step_columns(self, end: PoseRows, axis_frames: list[PoseRows]) -> Columns:
        """Return each step's column of the Jacobian, times its multiplier.

        For a joint whose axis z passes through the point p, the column is (z x (p_end - p), z) if it turns, and (z, 0)
        if it slides.
        """
        columns = []
        for step, frame in zip(self.steps, axis_frames):
            z = [row[2] * step.multiplier for row in frame]
            if step.slides:
                columns.append([*z, 0.0, 0.0, 0.0])
            else:
                to_end = [end_row[3] - row[3] for end_row, row in zip(end, frame)]
                columns.append([*cross(z, to_end), *z])
        return columns

    def _joint_columns(self, step_columns: Columns) -> Columns:
        """Return one column for each joint of q. By the chain rule, a mimic joint's column adds to its source's."""
        columns = [[0.0] * 6 for _ in range(self.size)]
        for step, column in zip(self.steps, step_columns):
            columns[step.column] = [total + part for total, part in zip(columns[step.column], column)]
        return columns

    def pose_and_columns(self, m: Math, q: Components) -> tuple[PoseRows, Columns]:
        """Return start_T_end, and the columns of the geometric Jacobian at the end's origin, in the start's axes."""
        end, axis_frames = self._forward_kinematics(m, q)
        return end, self._joint_columns(self._step_columns(end, axis_frames))

    def _pose(self, m: Math, q: Components) -> Components:
        return [*(entry for row in self.end_pose(m, q) for entry in row), 0.0, 0.0, 0.0, 1.0]

    def _jacobian(self, m: Math, q: Components) -> Components:
        return _row_by_row(self.pose_and_columns(m, q)[1])

    def _local_jacobian(self, m: Math, q: Components) -> Components:
        end, columns = self.pose_and_columns(m, q)
        return _row_by_row([_in_axes_of(end, column) for column in columns])

    def _jacobian_derivative(self, m: Math, q_and_velocities: Components, is_local: bool) -> Components:
        """Return dJ/dt. A joint's axis is turned by the joints before it, and the end is also moved by those after it.

        Let w be the angular velocity from the steps before a step, and v the end's linear velocity from that step and
        the later ones. The step's column (J_v, J_w) then changes at the rate

            (w x J_v + J_w x v,  w x J_w).

        The local Jacobian is R^T J, and its axes turn at w_end. So w - w_end takes the place of w, and the result is
        multiplied by R^T. See Bruyninckx and De Schutter, "Symbolic differentiation of the velocity mapping for a
        serial kinematic chain", Mechanism and Machine Theory 31, 1996.
        """
        q, velocities = q_and_velocities[: self.size], q_and_velocities[self.size :]
        end, axis_frames = self._forward_kinematics(m, q)
        columns = self._step_columns(end, axis_frames)
        twists = [[entry * velocities[step.column] for entry in column] for step, column in zip(self.steps, columns)]
        end_twist = [sum(twist[row] for twist in twists) for row in range(6)]
        w, v, w_end = [0.0] * 3, end_twist[:3], end_twist[3:]
        step_rates = []
        for column, twist in zip(columns, twists):
            j_v, j_w = column[:3], column[3:]
            turning = [a - b for a, b in zip(w, w_end)] if is_local else w
            linear_rate = [a + b for a, b in zip(cross(turning, j_v), cross(j_w, v))]
            step_rates.append([*linear_rate, *cross(turning, j_w)])
            w = [a + b for a, b in zip(w, twist[3:])]
            v = [a - b for a, b in zip(v, twist[:3])]
        rates = self._joint_columns(step_rates)
        if is_local:
            rates = [_in_axes_of(end, rate) for rate in rates]
        return _row_by_row(rates)

    # The same formulas as functions of arrays, for one q or a batch

    def _function_of_q(self, formula: Formula, result_shape: Shape) -> Function:
        return Function(_if_finite(formula), (self.size,), result_shape, "q", is_folded=True, check=self.joint_array)

    def _derivative_function(self, is_local: bool) -> Function:
        formula = partial(self._jacobian_derivative, is_local=is_local)
        return Function(_if_finite(formula), (2 * self.size,), (6, self.size), "q", is_folded=True)

    @cached_property
    def pose(self) -> Function:
        """q (..., n) -> start_T_end (..., 4, 4)."""
        return self._function_of_q(self._pose, (4, 4))

    @cached_property
    def jacobian(self) -> Function:
        """q (..., n) -> J (..., 6, n), in the start's axes."""
        return self._function_of_q(self._jacobian, (6, self.size))

    @cached_property
    def local_jacobian(self) -> Function:
        """q (..., n) -> J (..., 6, n), in the end's axes."""
        return self._function_of_q(self._local_jacobian, (6, self.size))

    @cached_property
    def jacobian_derivative(self) -> Function:
        """q and dq/dt side by side (..., 2 n) -> dJ/dt (..., 6, n). The caller checks the input's shape."""
        return self._derivative_function(is_local=False)

    @cached_property
    def local_jacobian_derivative(self) -> Function:
        """The same as `jacobian_derivative`, for the Jacobian in the end's axes."""
        return self._derivative_function(is_local=True)


def _if_finite(formula: Formula) -> Formula:
    """Return a formula that refuses NaN, infinity and huge values, and otherwise computes `formula`."""

    def checked(m: Math, values: Components) -> Components:
        m.require(dot(values, values) < _MAX_SQUARED_NORM, f"{NOT_FINITE}, or is far too large")
        return formula(m, values)

    return checked
