"""Compile a formula into straight-line code over numbered registers, for the evaluator in C or for Python.

tape.py lists the formula's operations. Three of a compiler's usual passes follow here: merging a product into the sum
that reads it, dead code elimination, and register allocation. A recording holds numbers and operators only, and never
a user's text, so it is safe to turn into Python source.
"""

import math
from collections import Counter
from typing import Any

from .formula import Formula
from .tape import Tape, TapeEntry

# A step is the name of an operation, the register for its result, and the registers of its operands.
Step = tuple[str, int, tuple[int, ...]]

# The Python source of each operation. evaluator.c has the same operations under the same names.
_SOURCE_FOR_ARRAYS = {
    "add": "{0} + {1}",
    "subtract": "{0} - {1}",
    "multiply": "{0} * {1}",
    "multiply_add": "{0} * {1} + {2}",
    "multiply_subtract": "{0} * {1} - {2}",
    "subtract_product": "{2} - {0} * {1}",
    "divide": "{0} / {1}",
    "negate": "-1.0 * {0}",
    "abs": "abs({0})",
    "less": "{0} < {1}",
    "less_or_equal": "{0} <= {1}",
    "equal": "{0} == {1}",
    "both": "{0} & {1}",
    "either": "{0} | {1}",
    "largest": "m.largest({0}, {1})",
    "smallest": "m.smallest({0}, {1})",
    "where": "m.where({0}, {1}, {2})",
    "copysign": "m.copysign({0}, {1})",
    "nearest_whole": "m.nearest_whole({0})",
    "sqrt": "m.sqrt({0})",
    "sin": "m.sin({0})",
    "cos": "m.cos({0})",
    "atan2": "m.atan2({0}, {1})",
}
# On floats these three need no function call, which nearly halves the time of a formula that has many of them.
_SOURCE_FOR_FLOATS = {
    **_SOURCE_FOR_ARRAYS,
    "largest": "{1} if {1} > {0} else {0}",
    "smallest": "{1} if {1} < {0} else {0}",
    "where": "{1} if {0} else {2}",
}


class Recording:
    """A formula of `input_count` inputs, compiled into `steps` that work on `register_count` registers.

    The first registers hold the inputs, the next hold the `constants`, and the rest hold intermediate values. After the
    last step, `results` are the registers of the formula's results. `conditions` has the registers that must be true,
    each with its fault as in `Tape.conditions`.
    """

    def __init__(self, formula: Formula, input_count: int) -> None:
        tape = Tape()
        inputs = [tape.append(TapeEntry("input", (), number)) for number in range(input_count)]
        results = [tape.index_of(result) for result in formula(tape, inputs)]
        # These entries must still be in their registers after the last step.
        needed = [*results, *tape.conditions]

        entries = _merge_products(tape.entries, needed)
        last_use = _last_uses(entries, needed)
        constants = [index for index in sorted(last_use) if entries[index].operation == "constant"]
        steps, register_of = _allocate_registers(entries, last_use, preloaded=[*range(input_count), *constants])

        self.input_count = input_count
        self.constants = [entries[index].value for index in constants]
        self.steps = steps
        self.register_count = max(register_of.values(), default=-1) + 1
        self.results = [register_of[index] for index in results]
        self.conditions = {register_of[index]: fault for index, fault in tape.conditions.items()}

    def as_python(self, is_for_floats: bool) -> Formula:
        """Compile the steps into one Python function, which is a formula again. That of `2 * x0 + x1` is:

            def recorded(m, x):
                [r0, r1] = x
                r3 = r0 * 2.0 + r1
                return [r3]

        It checks the conditions of `Math.require`, and takes those of `Math.usually` for granted.
        """
        templates = _SOURCE_FOR_FLOATS if is_for_floats else _SOURCE_FOR_ARRAYS
        names = [f"r{register}" for register in range(self.register_count)]
        for register, constant in enumerate(self.constants, start=self.input_count):
            names[register] = repr(constant)
        # Registers are reused, so only the last value that is written to a condition's register is that condition.
        last_step_writing = {result: number for number, (_, result, _) in enumerate(self.steps)}

        body = [f"[{', '.join(names[: self.input_count])}] = x"]
        for number, (operation, result, operands) in enumerate(self.steps):
            expression = templates[operation].format(*[names[operand] for operand in operands])
            body.append(f"{names[result]} = {expression}")
            fault = self.conditions.get(result)
            if fault and last_step_writing[result] == number:
                body.append(f"m.require({names[result]}, faults[{result}])")
        body.append(f"return [{', '.join(names[result] for result in self.results)}]")

        source = "def recorded(m, x):\n    " + "\n    ".join(body)
        namespace: dict[str, Any] = {"__builtins__": {}, "abs": abs, "faults": self.conditions}
        namespace.update(inf=math.inf, nan=math.nan)  # `repr` writes these constants as names
        exec(compile(source, "<recorded formula>", "exec"), namespace)
        return namespace.pop("recorded")


def _last_uses(entries: list[TapeEntry], needed: list[int]) -> dict[int, int]:
    """Map each entry that the `needed` ones depend on to the last entry that reads it. The others are dead code.

    A needed entry counts as read after the end of the tape.
    """
    last_use = dict.fromkeys(needed, len(entries))
    for index in reversed(range(len(entries))):
        if index in last_use:
            for operand in entries[index].operands:
                last_use.setdefault(operand, index)
    return last_use


def _merge_products(entries: list[TapeEntry], needed: list[int]) -> list[TapeEntry]:
    """Return the tape with `p = a * b; s = p + c` as one entry `s = a * b + c`, wherever nothing else reads p.

    The product is still rounded before the sum, so the result is the same. It saves a third of the steps of FK.
    """
    live = sorted(_last_uses(entries, needed))
    read_counts = Counter(needed)
    read_counts.update(operand for index in live for operand in entries[index].operands)
    mergeable = {index for index in live if entries[index].operation == "multiply" and read_counts[index] == 1}

    merged = entries.copy()
    for index in live:
        operation, operands, _ = entries[index]
        if operation not in ("add", "subtract"):
            continue
        left, right = operands
        if right in mergeable:
            name = "multiply_add" if operation == "add" else "subtract_product"
            merged[index] = TapeEntry(name, (*entries[right].operands, left))
        elif left in mergeable:
            name = "multiply_add" if operation == "add" else "multiply_subtract"
            merged[index] = TapeEntry(name, (*entries[left].operands, right))
    return merged


def _allocate_registers(
    entries: list[TapeEntry], last_use: dict[int, int], preloaded: list[int]
) -> tuple[list[Step], dict[int, int]]:
    """Return the steps of the live entries, and the register of each entry.

    The `preloaded` entries, which are the inputs and the constants, keep the first registers for good. Any other
    register is free again after the last use of its value.
    """
    register_of = {index: register for register, index in enumerate(preloaded)}
    first_temporary = next_unused = len(preloaded)
    free: list[int] = []
    steps: list[Step] = []
    for index in sorted(last_use.keys() - register_of.keys()):
        operation, operands, _ = entries[index]
        if free:
            register_of[index] = free.pop()
        else:
            register_of[index] = next_unused
            next_unused += 1
        steps.append((operation, register_of[index], tuple([register_of[operand] for operand in operands])))
        # The operands are freed only after the result has its register. The evaluator needs the two to differ.
        for operand in set(operands):
            if last_use[operand] == index and register_of[operand] >= first_temporary:
                free.append(register_of[operand])
    return steps, register_of
