"""Decide the few kinds of `if` condition whose branch is known without running a Python script."""

import ast
from collections.abc import Callable

from ..values import Number, Unknown, Value

Evaluate = Callable[[ast.expr], Value]


def _truth_of_flag(value: Value) -> bool | None:
    """Decide `if flag:` for None, False, True, 0 and 1. Any other number may be a symbol that the user can change."""
    if value is None:
        return False
    if isinstance(value, Number) and value.text in ("0", "1") and not value.doubts:
        return value.text == "1"
    return None


def _is_equal(value: Value, constant: object) -> bool | None:
    """Decide whether a value equals a constant, if that is None or both are texts."""
    is_unknown = isinstance(value, Unknown) or (isinstance(value, Number) and value.value is None)
    if is_unknown:
        return None
    if constant is None:
        return value is None
    if isinstance(value, str) and isinstance(constant, str):
        return value == constant
    return None


def _negated(truth: bool | None) -> bool | None:
    return None if truth is None else not truth


def truth_of(test: ast.expr, evaluate: Evaluate) -> bool | None:
    """Return the truth of a condition, or None if it is not known. The script is taken to be the main program."""
    match test:
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return _negated(truth_of(operand, evaluate))
        case ast.Name() | ast.Constant():
            return _truth_of_flag(evaluate(test))
        case ast.Compare(left=ast.Name() as variable, ops=[operator], comparators=[ast.Constant(value=constant)]):
            # `base is None`, `units == "mm"` or `__name__ == "__main__"`
            value = "__main__" if variable.id == "__name__" else evaluate(variable)
            if isinstance(operator, ast.Eq | ast.Is):
                return _is_equal(value, constant)
            if isinstance(operator, ast.NotEq | ast.IsNot):
                return _negated(_is_equal(value, constant))
    return None
