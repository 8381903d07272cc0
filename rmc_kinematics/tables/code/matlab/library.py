"""Follow calls of functions that a MATLAB script does not define: the Toolbox's, MATLAB's own, and unknown ones."""

import re

from ..arithmetic import CONSTANTS, FUNCTIONS, ONE, ZERO, apply_function
from ..changes import doubt_all_variables
from ..poses import pose_from_call
from ..script import Scope, Script
from ..unknown_calls import call_unknown
from ..values import Number, Value, has_links
from .links import LINK_CLASSES, make_link, make_robot
from .matrices import as_array, filled, map_elements, unwrapped

_SETTING_ANY_VARIABLE = ("eval", "evalc", "evalin", "assignin", "load", "run")
_SYMBOL_NAME = re.compile(r"[A-Za-z]\w*")


def _symbol(arguments: list[Value]) -> Number | None:
    """Follow `sym('L1')`, `sym('L1', 'real')` or `sym('pi')`. Return None for any other form."""
    if len(arguments) > 2 or not all(isinstance(argument, str) for argument in arguments):
        return None
    name = arguments[0]
    if not _SYMBOL_NAME.fullmatch(name):
        return None
    return CONSTANTS.get(name) or Number(name)


def _exports_new_variable(script: Script, scope: Scope, arguments: list[Value]) -> bool:
    """Return whether `assignin('base', 'ur5', robot)` overwrites nothing, since no other scope has a `ur5`."""
    if len(arguments) != 3 or not isinstance(arguments[1], str):
        return False
    return not any(arguments[1] in other.variables for other in script.scopes if other is not scope)


def call_library(script: Script, scope: Scope, name: str, arguments: list[Value], is_result_used: bool) -> Value:
    """Return the result of `name(arguments)`."""
    line = script.line
    as_arrays = list(map(as_array, arguments))
    if name in LINK_CLASSES:
        return make_link(script, scope, name, as_arrays)
    # `robot` is the constructor of release 8, but is too common a name to be taken for it unless it is given links.
    if name == "SerialLink" or (name == "robot" and arguments and has_links(arguments[0])):
        return make_robot(script, scope, name, as_arrays)

    if name in FUNCTIONS and len(arguments) == 1:
        return map_elements(lambda element: apply_function(name, [element], line), arguments[0])
    if name in FUNCTIONS:
        return apply_function(name, arguments, line)
    if name in ("sym", "symbol") and arguments and isinstance(arguments[0], str):
        if symbol := _symbol(arguments):
            return symbol
    elif name in ("sym", "double", "vpa") and len(arguments) == 1:  # These change only the type of a number.
        return arguments[0]
    if name in ("zeros", "ones") and (matrix := filled(arguments, ZERO if name == "zeros" else ONE)):
        return unwrapped(matrix)
    if pose := pose_from_call(name, as_arrays, {}, line):
        return pose

    if name == "assignin" and _exports_new_variable(script, scope, arguments):
        return script.unknown("the result of `assignin`")
    # `s = load(file)` returns the variables instead of setting them.
    if name in _SETTING_ANY_VARIABLE and not is_result_used:
        doubt_all_variables(script, scope, name)
    # MATLAB passes numbers by value, so a function can change only links and robots.
    return call_unknown(script, name, list(filter(has_links, arguments)), is_result_used)
