"""Define the abstract values that stand for the contents of a script's variables.

Besides the classes here, a variable can hold a `str`, None, or in Python one of `python/objects.py`. The helpers at
the end look into values, and turn one that is needed but unknown into an error.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...formats.remarks import Doubt
from ..document import PoseStep

# Any abstract value. Scripts are dynamically typed, so the interpreters test each value's class as they go.
Value = Any
# An array of this many elements is no DH table, so `zeros(...)` and ranges of that size are not followed.
LARGEST_TABLE = 200
_LARGEST_INDEX = 1e6
# These attributes bear on the kinematics. Setting any other, such as a mass, is ignored.
LINK_PROPERTIES = ("a", "alpha", "d", "theta", "offset", "sigma", "jointtype", "mdh", "flip", "qlim")
ROBOT_PROPERTIES = ("links", "base", "tool")
KINEMATIC_PROPERTIES = (*LINK_PROPERTIES, *ROBOT_PROPERTIES)

_logical_clock = itertools.count(1)


def next_timestamp() -> int:
    """Return a number that rises with every call, to tell whether an object was made before a block began."""
    return next(_logical_clock)


class JointTerm(NamedTuple):
    """The term factor * variable of a `JointSum`."""

    variable: str
    factor: float
    # The value that the script had given the variable where it was read, or None if it had none.
    value_of_variable: float | None


@dataclass(frozen=True)
class JointSum:
    """The linear form sum(factor * variable) + constant, as in q2 - pi/2."""

    terms: tuple[JointTerm, ...]
    constant: "Number"


@dataclass(frozen=True)
class Number:
    """A scalar, which may be symbolic."""

    # The arithmetic that gives it, in the notation of a table's cell, such as `L1+0.2`. This keeps its symbols.
    text: str
    # None if one of its symbols has no value.
    value: float | None = None
    # The power of pi in it. A multiple of pi, with power 1, is taken for an angle in radians.
    pi_power: int = 0
    # The units that its arithmetic seems to convert from, such as "mm" for `x / 1000`.
    converted_from: frozenset[str] = frozenset()
    doubts: frozenset[Doubt] = frozenset()
    # The same number in terms of joint variables, if it depends on any.
    joint: JointSum | None = None
    # Whether Python has it as an `int`, like 1 and unlike 1.0. numpy makes an array of integers from such numbers.
    is_python_int: bool = field(default=False, compare=False)


@dataclass(frozen=True, eq=False)
class Unknown:
    """A value that only running the script would show."""

    # The cause, for the message "line 4: <what> cannot be read without running the file".
    line: int
    what: str
    # The objects that it may be or may hold. A change made through it may change any of them.
    may_refer_to: tuple[Value, ...] = ()
    # The value in terms of joint variables, if that much is known, as of `q(2) + 1` with an unknown q.
    joint: JointSum | None = None
    # Whether it is a property that the file's class leaves to its parent class.
    is_inherited: bool = False
    # The last known array that its variable held before it.
    replaces: Value = None


class UnknownValueError(Exception):
    """A robot needs a value that is `unknown`."""

    def __init__(self, unknown: Unknown) -> None:
        self.unknown = unknown


@dataclass(eq=False, kw_only=True)
class Mutable:
    """An object that can be changed in place, through any of the variables that refer to it."""

    made_at: int = field(default_factory=next_timestamp)
    # The first change of it that could not be followed. Once there is one, its content must not be used.
    invalidated_by: Unknown | None = None
    # A warning for each statement that only might have changed it.
    doubts: set[Doubt] = field(default_factory=set)


@dataclass(eq=False)
class Array(Mutable):
    """A script's vector, or its matrix as an array of rows. It is no numpy array."""

    items: list[Value]
    # In a Python list or tuple, + joins and * repeats. Any other array behaves as in numpy.
    is_list: bool = False
    # Whether numpy stores integers in it, and so cuts off the decimals of whatever is assigned to an element.
    holds_integers: bool = False
    # In the script, a view such as `dh[:, 0]` shares the memory of its `base`. Here it has a copy of the elements.
    base: "Array | None" = None
    # The views that have copies of this vector's elements. A column is thus listed by each row of its base.
    views: list["Array"] = field(default_factory=list)
    # For a view that is a column, this is the position of its element in each row.
    column: int | None = None


@dataclass(eq=False)
class Pose(Mutable):
    """A homogeneous transform for a base or a tool, as a product of translations and rotations from left to right.

    It `is_array` if it is a plain 4x4 array rather than an SE3. The array `T.A` is a `view_of` the SE3 `T`.
    """

    steps: tuple[PoseStep, ...] = ()
    is_array: bool = False
    view_of: "Pose | None" = None


@dataclass(eq=False)
class ToolboxLink(Mutable):
    """A link of the Robotics Toolbox, made on `line`. `properties` has those of the `LINK_PROPERTIES` that are set."""

    line: int
    properties: dict[str, Value]


@dataclass(eq=False)
class ToolboxRobot(Mutable):
    """A SerialLink or a DHRobot, made on `line`. Its properties are `links`, and perhaps `base`, `tool` and `name`."""

    line: int
    properties: dict[str, Value]


@dataclass(eq=False)
class Record(Mutable):
    """A MATLAB structure, or an object of one of the script's own classes. `lines` says where each field was set.

    It has a `robot` if its class derives from DHRobot.
    """

    fields: dict[str, Value] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    of_class: Any = None
    robot: ToolboxRobot | None = None


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix or cell array of MATLAB. Assigning one copies it, so it is never changed in place."""

    rows: tuple[tuple[Value, ...], ...]

    @property
    def items(self) -> list[Value]:
        """Return the elements row by row."""
        return [item for row in self.rows for item in row]

    @property
    def shape(self) -> tuple[int, int]:
        if not self.rows:
            return 0, 0
        return len(self.rows), len(self.rows[0])


def is_known_array(value: Value) -> bool:
    """Return whether a value is an `Array` whose items are still valid."""
    return isinstance(value, Array) and value.invalidated_by is None


def _references(value: Value, into_records: bool) -> Iterable[Value]:
    """Return the values that a value holds directly."""
    if isinstance(value, Array | Matrix):
        return value.items
    if isinstance(value, Unknown):
        return value.may_refer_to
    if isinstance(value, ToolboxLink | ToolboxRobot):
        return value.properties.values()
    if isinstance(value, Record):
        return [value.robot, *value.fields.values()] if into_records else [value.robot]
    return ()


def reachable(value: Value, into_records: bool = True) -> Iterator[Mutable]:
    """Yield each object that could be changed through a value, once."""
    seen, stack = set(), [value]
    while stack:
        value = stack.pop()
        if id(value) in seen or isinstance(value, Number):
            continue
        seen.add(id(value))
        if isinstance(value, Mutable):
            yield value
        stack += _references(value, into_records)


def has_links(value: Value) -> bool:
    """Return whether a value is, holds or may refer to a Toolbox link or robot, other than in a record's fields."""
    return any(isinstance(part, ToolboxLink | ToolboxRobot) for part in reachable(value, into_records=False))


def _may_hold_mutables(value: Value) -> bool:
    if isinstance(value, Unknown):
        return bool(value.may_refer_to)
    return isinstance(value, Mutable | Matrix)


def unknown_from(line: int, what: str, operands: Iterable[Value], may_refer_to: Iterable[Value] = ()) -> Unknown:
    """Return the result of an operation that is not followed.

    Its cause is `what`, on `line`. But if an operand is unknown already, the user is told of that earlier cause.
    """
    references = tuple(filter(_may_hold_mutables, may_refer_to))
    for operand in operands:
        cause = operand if isinstance(operand, Unknown) else getattr(operand, "invalidated_by", None)
        if cause:
            return Unknown(cause.line, cause.what, references)
    return Unknown(line, what, references)


def require(kind: type, value: Value, line: int, what: str) -> Any:
    """Return `value` if it is a valid instance of `kind`. Otherwise raise `UnknownValueError` for `what`, on `line`."""
    if not isinstance(value, kind) or getattr(value, "invalidated_by", None):
        raise UnknownValueError(unknown_from(line, what, [value]))
    return value


def whole_number(value: Value) -> int | None:
    """Return the integer of an index, a size or a flag, or None if the value is not a known integer."""
    if not isinstance(value, Number) or value.value is None:
        return None
    if value.value.is_integer() and abs(value.value) < _LARGEST_INDEX:
        return int(value.value)
    return None
