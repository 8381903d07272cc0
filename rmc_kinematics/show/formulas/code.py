"""Printing a formula sheet as functions in Python, C or MATLAB, with common subexpressions computed once.

Names from a file reach the code in two ways only: as a parameter that cannot be a keyword, and in a comment, where
every sign that could end the comment is replaced.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

import sympy
from sympy.printing.str import StrPrinter

from ...errors import KinematicsError
from .sheet import FormulaSheet, NamedMatrix

# Python's math module, C's math.h and MATLAB all have these, under the same names.
_COMMON_FUNCTIONS = {"sin", "cos", "tan", "asin", "acos", "atan", "atan2"}
# The usual names of lengths, such as a2, d_4 and L1. None is a keyword, a function or a name of ours in any language.
_SAFE_NAME = re.compile(r"[abdhlrABDHLR]_?[0-9]*")


class _Syntax(NamedTuple):
    """All that differs between the languages within an expression."""

    # How the joint with an index from 0 is read from the array q.
    joint: Callable[[int], str]
    power_function: str


_PYTHON_AND_C = _Syntax(lambda index: f"q[{index}]", "pow")
_MATLAB = _Syntax(lambda index: f"q({index + 1})", "power")


class _ArithmeticPrinter(StrPrinter):
    """Writes an expression as all three languages read it. SymPy finds the methods by their names."""

    def __init__(self, names: dict[sympy.Symbol, str], power_function: str) -> None:
        super().__init__({"order": "none"})
        self._names = names
        self._power_function = power_function
        # The functions that the printed text calls, which Python must import.
        self.called: set[str] = set()

    def _call(self, function: str, *arguments: sympy.Expr) -> str:
        self.called.add(function)
        return f"{function}({', '.join(map(self._print, arguments))})"

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return self._names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: sympy.Expr) -> str:
        """15 digits give a number back as it was typed."""
        return repr(float(f"{float(number):.15g}"))

    def _print_Rational(self, number: sympy.Expr) -> str:
        """Every constant is a decimal, since 1/2 would be 0 in C."""
        return repr(float(number))

    _print_Integer = _print_Pi = _print_Rational

    def _print_Pow(self, power: sympy.Pow, rational: bool = False) -> str:
        if power.exp == sympy.S.Half:
            return self._call("sqrt", power.base)
        return self._call(self._power_function, power.base, power.exp)

    def _print_cot(self, function: sympy.Expr) -> str:
        """SymPy rewrites tan(pi/2 - g) as cot(g), which neither Python nor C has."""
        (angle,) = function.args
        return f"({self._call('cos', angle)}/{self._call('sin', angle)})"

    def _print_Function(self, function: sympy.Expr) -> str:
        name = type(function).__name__
        if name not in _COMMON_FUNCTIONS:
            raise KinematicsError(f"SymPy turned a cell into {function}, which has no code; --set its symbols")
        return self._call(name, *function.args)


class _GeneratedFunction(NamedTuple):
    """The pieces of one function, each in the text of the language."""

    name: str
    comment: str
    # Those that follow q: the table's symbols.
    parameters: list[str]
    # The name and the value of each common subexpression, in the order in which to compute them.
    temporaries: list[tuple[str, str]]
    rows: list[list[str]]
    calls: set[str]

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(['q', *self.parameters])})"


def _comment_text(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9 .,=+-]", "_", text)


def _parameter_name(symbol: sympy.Symbol) -> str:
    name = re.sub(r"[^A-Za-z0-9_]", "_", symbol.name)
    return name if _SAFE_NAME.fullmatch(name) else f"p_{name}"


def _generate(sheet: FormulaSheet, named: NamedMatrix, syntax: _Syntax) -> _GeneratedFunction:
    # A Dummy differs from every other symbol, even from one of the table's that has the same name.
    temporaries, entries = sympy.cse(list(named.matrix), sympy.numbered_symbols(cls=sympy.Dummy), order="none")
    names = {symbol: _parameter_name(symbol) for symbol in sheet.table_symbols}
    names |= {variable: syntax.joint(index) for index, variable in enumerate(sheet.joints)}
    names |= {temporary: f"x{index}" for index, (temporary, _) in enumerate(temporaries)}
    printer = _ArithmeticPrinter(names, syntax.power_function)
    cells, columns = list(map(printer.doprint, entries)), named.matrix.cols
    return _GeneratedFunction(
        name=named.name,
        comment=_comment_text(named.title) + ".",
        parameters=[names[symbol] for symbol in sheet.table_symbols],
        temporaries=[(names[temporary], printer.doprint(value)) for temporary, value in temporaries],
        rows=[cells[row * columns : (row + 1) * columns] for row in range(named.matrix.rows)],
        calls=printer.called,
    )


def as_python(sheet: FormulaSheet) -> str:
    functions = [_generate(sheet, named, _PYTHON_AND_C) for named in sheet.matrices]
    lines = [f"# {_comment_text(note)}" for note in sheet.notes()]
    imports = sorted({name for function in functions for name in function.calls})
    if imports:
        lines.append(f"from math import {', '.join(imports)}")
    for function in functions:
        lines += ["", "", f"def {function.signature}:", f'    """{function.comment}"""']
        lines += [f"    {name} = {value}" for name, value in function.temporaries]
        lines.append("    return [")
        lines += [f"        [{', '.join(row)}]," for row in function.rows]
        lines.append("    ]")
    return "\n".join(lines)


def as_c(sheet: FormulaSheet) -> str:
    lines = [f"/* {_comment_text(note)} */" for note in sheet.notes()]
    lines.append("#include <math.h>")
    for named in sheet.matrices:
        function = _generate(sheet, named, _PYTHON_AND_C)
        # C has no arrays of length 0, which a robot with no joints would need.
        parameters = [f"const double q[{max(len(sheet.joints), 1)}]"]
        parameters += [f"double {name}" for name in function.parameters]
        parameters.append(f"double out[{named.matrix.rows}][{max(named.matrix.cols, 1)}]")
        lines += ["", f"/* {function.comment} */", f"void {function.name}({', '.join(parameters)})", "{"]
        lines += [f"    const double {name} = {value};" for name, value in function.temporaries]
        for row, cells in enumerate(function.rows):
            lines += [f"    out[{row}][{column}] = {value};" for column, value in enumerate(cells)]
        lines.append("}")
    return "\n".join(lines)


def _matlab_function(function: _GeneratedFunction, further_outputs: list[_GeneratedFunction]) -> list[str]:
    """Write a function that returns its own matrix, and on demand those of other functions after it."""
    outputs = ["out", *(f"out_{other.name}" for other in further_outputs)]
    returned = f"[{', '.join(outputs)}]" if further_outputs else "out"
    lines = ["", f"function {returned} = {function.signature}", f"    % {function.comment}"]
    lines += [f"    {name} = {value};" for name, value in function.temporaries]
    lines.append("    out = [")
    lines += [f"        {', '.join(row)};" for row in function.rows]
    lines.append("    ];")
    for position, other in enumerate(further_outputs, 2):
        lines.append(f"    if nargout >= {position}, out_{other.name} = {other.signature}; end")
    return [*lines, "end"]


def as_matlab(sheet: FormulaSheet) -> str:
    """Write the text of fk.m. Only a file's first function can be called, so `fk` also returns the others' results."""
    functions = {named.name: _generate(sheet, named, _MATLAB) for named in sheet.matrices}
    fk = functions.pop("fk")
    # The Jacobian is the second output, however many steps there are.
    others = sorted(functions.values(), key=lambda function: function.name != "jacobian")
    lines = ["% Save this as fk.m.", *(f"% {_comment_text(note)}" for note in sheet.notes())]
    lines += _matlab_function(fk, others)
    for function in others:
        lines += _matlab_function(function, [])
    return "\n".join(lines)
