"""Formulas as functions in Python, C or MATLAB, with common terms worked out once.

Names from a file reach the code in two ways only: as a parameter that cannot be a keyword, and in a comment from which
all that could end it is taken out.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import sympy
from sympy.printing.str import StrPrinter

from .sheet import Item, Sheet


class _Printer(StrPrinter):
    """Arithmetic as all three languages write it. Every constant is a decimal, so C cannot divide whole numbers."""

    def __init__(self, names: dict[sympy.Symbol, str], power: str) -> None:
        super().__init__({"order": "none"})
        self._names, self._power = names, power

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return self._names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: sympy.Expr) -> str:
        return repr(float(f"{float(number):.15g}") if number.is_Float else float(number))

    _print_Rational = _print_Integer = _print_Pi = _print_Float

    def _print_Pow(self, power: sympy.Pow, rational: bool = False) -> str:
        if power.exp == sympy.S.Half:
            return f"sqrt({self._print(power.base)})"
        return f"{self._power}({self._print(power.base)}, {self._print(power.exp)})"


class _Function(NamedTuple):
    """All in the language's own text. `steps` are pairs of a name and its value."""

    name: str
    comment: str
    parameters: list[str]
    steps: list[tuple[str, str]]
    rows: list[list[str]]


def _comment(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9 .,=+-]", "_", text)


def _parameter(symbol: sympy.Symbol) -> str:
    """a2, d4 and L1 are no keyword in any of the languages. Any other name gets a prefix."""
    name = re.sub(r"[^A-Za-z0-9_]", "_", symbol.name)
    return name if re.fullmatch(r"[abdhlrABDHLR]_?[0-9]*", name) else f"p_{name}"


def _function(sheet: Sheet, item: Item, element: Callable[[int], str], power: str) -> _Function:
    temporaries = sympy.numbered_symbols(cls=sympy.Dummy)
    steps, entries = sympy.cse(list(item.matrix), temporaries, order="none")
    names = {symbol: _parameter(symbol) for symbol in sheet.symbols}
    names |= {variable: element(index) for index, variable in enumerate(sheet.joints)}
    names |= {temporary: f"x{index}" for index, (temporary, _) in enumerate(steps)}
    write, count = _Printer(names, power).doprint, item.matrix.cols
    return _Function(
        item.function,
        _comment(item.title) + ".",
        [names[symbol] for symbol in sheet.symbols],
        [(names[temporary], write(value)) for temporary, value in steps],
        [list(map(write, entries[row * count : (row + 1) * count])) for row in range(item.matrix.rows)],
    )


def as_python(sheet: Sheet) -> str:
    lines = [f"# {_comment(note)}" for note in sheet.notes()]
    used = {type(part).__name__ for part in sheet.parts if part.is_Function}
    if any(part.is_Pow for part in sheet.parts):
        used |= {"pow", "sqrt"}
    if used:
        lines.append(f"from math import {', '.join(sorted(used))}")
    for item in sheet.items:
        function = _function(sheet, item, "q[{}]".format, "pow")
        lines += ["", "", f"def {function.name}({', '.join(['q', *function.parameters])}):"]
        lines += [f'    """{function.comment}"""', *(f"    {name} = {value}" for name, value in function.steps)]
        lines += ["    return [", *(f"        [{', '.join(row)}]," for row in function.rows), "    ]"]
    return "\n".join(lines)


def as_c(sheet: Sheet) -> str:
    lines = [*(f"/* {_comment(note)} */" for note in sheet.notes()), "#include <math.h>"]
    for item in sheet.items:
        function, (height, width) = _function(sheet, item, "q[{}]".format, "pow"), item.matrix.shape
        inputs = [f"const double q[{max(len(sheet.joints), 1)}]", *(f"double {name}" for name in function.parameters)]
        lines += ["", f"/* {function.comment} */"]
        lines += [f"void {function.name}({', '.join(inputs)}, double out[{height}][{max(width, 1)}])", "{"]
        lines += [f"    const double {name} = {value};" for name, value in function.steps]
        for number, row in enumerate(function.rows):
            lines += [f"    out[{number}][{column}] = {value};" for column, value in enumerate(row)]
        lines.append("}")
    return "\n".join(lines)


def as_matlab(sheet: Sheet) -> str:
    """MATLAB wants each function in a file of its name, or at the end of a script."""
    lines = [f"% {_comment(note)}" for note in sheet.notes()]
    for item in sheet.items:
        function = _function(sheet, item, lambda index: f"q({index + 1})", "power")
        lines += ["", f"function out = {function.name}({', '.join(['q', *function.parameters])})"]
        lines += [f"    % {function.comment}", *(f"    {name} = {value};" for name, value in function.steps)]
        lines += ["    out = [", *(f"        {', '.join(row)};" for row in function.rows), "    ];", "end"]
    return "\n".join(lines)
