"""Hold the state of an interpreter: the objects that a script has made, where it stands, and the work done so far.

Two kinds of code may not run just once:

- A *block* is the body of a loop, or of a branch whose condition is unknown. It may run any number of times.
- An *uncalled function* is one that the script is not seen to call. It is interpreted after all the rest.

What such code does to an object that it has made itself is certain. What it does to an older object is not, so the
state keeps the timestamps at which the present block and the present uncalled function began.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ...formats.remarks import Doubt
from ...formats.source import LimitError
from ...formats.symbols import Definition
from .values import Array, Mutable, Record, ToolboxLink, ToolboxRobot, Unknown, Value, next_timestamp, unknown_from

# A script past either of these limits is refused, so that none takes long to read.
MAX_VALUES = 200_000
MAX_TOKENS = 100_000
# Past either of these, a call of one of the script's own functions is not followed.
_DEEPEST_CALL = 8
_MOST_STATEMENTS = 20_000
# Copying a reference takes about a tenth of the time of computing a value.
_COPIES_PER_VALUE = 10
# The `Unknown.what` of a value that is set in a block.
IN_A_BLOCK = "what is set in a loop or under a condition"


@dataclass(eq=False)
class Scope:
    """The variables of a file, a class or one call of a function, with the line on which each was last set."""

    parent: "Scope | None" = None
    is_function: bool = False
    variables: dict[str, Value] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    # The timestamp of each variable's last assignment.
    set_at: dict[str, int] = field(default_factory=dict)
    global_names: set[str] = field(default_factory=set)
    # Whether the present statement is in a block of this scope's own code, as opposed to one of a caller.
    is_in_block: bool = False


class Script:
    """The state that the interpreters of both languages keep, and from which the grids are made at the end."""

    def __init__(self, assignment_counts: Counter[str]) -> None:
        # How often the text of the script assigns each name.
        self.assignment_counts = assignment_counts
        # The line of the present statement or call.
        self.line = 0

        # All that the script has made, in order. A scope stays here after its function has returned.
        self.scopes: list[Scope] = []
        self.records: list[Record] = []
        self.links: list[ToolboxLink] = []
        self.robots: list[ToolboxRobot] = []
        # The variables that stay symbols in the table, such as `L1 = 0.2`.
        self.definitions: dict[str, Definition] = {}
        # The first line on which each MATLAB function is called.
        self.calls: dict[str, int] = {}
        # The lines on which a function that is not followed is given links.
        self.lines_that_pass_links: list[int] = []
        self.doubts_of_every_table: list[Doubt] = []

        self._value_count = 0
        self._statement_count = 0
        self._call_stack: list[object] = []
        # These timestamps are 0 outside a block, and before the first uncalled function.
        self._block_start = 0
        self._uncalled_function_start = 0

    # Limits on work

    def start_statement(self, line: int) -> None:
        self.line = line
        self._statement_count += 1

    def count_work(self, values: int) -> None:
        """Count values that are computed or visited, and refuse the script once they pass the limit."""
        self._value_count += values
        if self._value_count > MAX_VALUES:
            raise LimitError(f"reading it takes more than {MAX_VALUES} values", self.line)

    def count_copying(self, references: int) -> None:
        self.count_work(references // _COPIES_PER_VALUE)

    def can_follow(self, function: object) -> bool:
        """Return whether a call of one of the script's functions is within the limits, and is not recursive."""
        if len(self._call_stack) >= _DEEPEST_CALL or self._statement_count > _MOST_STATEMENTS:
            return False
        return not any(function is caller for caller in self._call_stack)

    # Control flow

    @contextmanager
    def calling(self, function: object) -> Iterator[None]:
        """Enter one of the script's functions. An early `return` in it does not affect the caller."""
        line, block_start = self.line, self._block_start
        self._call_stack.append(function)
        yield
        self._call_stack.pop()
        self.line, self._block_start = line, block_start

    @contextmanager
    def block(self, scope: Scope) -> Iterator[None]:
        """Enter code that may run any number of times."""
        was_in_block, block_start = scope.is_in_block, self._block_start
        scope.is_in_block, self._block_start = True, next_timestamp()
        yield
        scope.is_in_block, self._block_start = was_in_block, block_start

    def may_have_returned(self) -> None:
        """Note a `return` in a block. The rest of the function may not run, so it counts as a block too."""
        self._block_start = next_timestamp()

    def start_uncalled_function(self) -> None:
        """Note that all the objects made so far are older than the function that is about to be read."""
        self._uncalled_function_start = next_timestamp()
        self._block_start = 0

    @property
    def may_not_run(self) -> bool:
        """Return whether the present statement is in a block, of this function or of a caller."""
        return self._block_start > 0

    def predates_block(self, target: Mutable) -> bool:
        """Return whether an object was made before the present block, which may then change it any number of times."""
        return target.made_at < self._block_start

    def predates_uncalled_function(self, target: Mutable) -> bool:
        """Return whether an object was made before the present uncalled function, which then only might change it."""
        return target.made_at < self._uncalled_function_start

    def is_set_before_uncalled_function(self, scope: Scope, name: str) -> bool:
        """Return whether a variable got its value before the present uncalled function, which only might replace it."""
        return name in scope.set_at and scope.set_at[name] < self._uncalled_function_start

    # Making values

    def new_scope(self, parent: Scope | None = None, is_function: bool = False) -> Scope:
        self.scopes.append(Scope(parent, is_function))
        return self.scopes[-1]

    def new_record(self, of_class: object = None) -> Record:
        self.records.append(Record(of_class=of_class))
        return self.records[-1]

    def unknown(self, what: str, operands: Iterable[Value] = (), may_refer_to: Iterable[Value] = ()) -> Unknown:
        """Return `unknown_from` at the present line."""
        return unknown_from(self.line, what, operands, may_refer_to)

    def either(self, old: Value, new: Value) -> Unknown:
        """Return the value of a variable that held `old`, after a block that assigns `new` to it."""
        return self.unknown(IN_A_BLOCK, may_refer_to=[old, new])

    def elementwise(self, function: Callable[..., Value], *operands: Value) -> Value:
        """Apply a function of scalars to each element. Scalars are broadcast, but arrays must have one shape."""
        arrays = [operand for operand in operands if isinstance(operand, Array)]
        if not arrays:
            return function(*operands)
        lengths = {len(array.items) for array in arrays}
        are_nested = {any(isinstance(item, Array) for item in array.items) for array in arrays}
        if len(lengths) > 1 or len(are_nested) > 1 or any(array.invalidated_by for array in arrays):
            return self.unknown("arithmetic on arrays of two shapes", arrays)
        (length,) = lengths
        self.count_work(length)
        broadcast = [operand.items if isinstance(operand, Array) else [operand] * length for operand in operands]
        return Array([self.elementwise(function, *elements) for elements in zip(*broadcast)])

    def copy_arrays(self, value: Value) -> Value:
        """Return a copy of an array and of the arrays inside it. Any other value is returned as it is."""
        return self.elementwise(lambda item: item, value)
