"""Follow calls of functions that a Python script does not define: the Toolbox's, numpy's, built-in and unknown ones.

A function is recognised by the last part of its name, so `np.array` and a bare `array` are the same.
"""

import re
from dataclasses import replace

import numpy as np

from ....formats.remarks import Doubt
from ..arithmetic import CONSTANTS, FUNCTIONS, ONE, ZERO, apply_function, number
from ..changes import doubt_all_variables, invalidate_attribute, invalidate_elements
from ..poses import pose_from_call
from ..script import Scope, Script
from ..toolbox import ROBOT_CLASSES, add_link, add_robot, unreadable_link
from ..unknown_calls import call_unknown
from ..values import (
    KINEMATIC_PROPERTIES,
    LARGEST_TABLE,
    Array,
    Number,
    Pose,
    ToolboxLink,
    ToolboxRobot,
    Value,
    has_links,
    is_known_array,
    whole_number,
)
from .arrays import as_integer_array, copy_of, copy_of_same_type
from .objects import KNOWN_MODULES, UNPACKED, Imported, type_name

# The Toolbox's link classes, each with its positional parameters in order.
_REVOLUTE = ("d", "a", "alpha", "offset", "qlim", "flip")
_PRISMATIC = ("theta", "a", "alpha", "offset", "qlim", "flip")
LINK_CLASSES = {
    "DHLink": ("d", "alpha", "theta", "a", "sigma", "mdh", "offset", "flip", "qlim"),
    "RevoluteDH": _REVOLUTE,
    "RevoluteMDH": _REVOLUTE,
    "PrismaticDH": _PRISMATIC,
    "PrismaticMDH": _PRISMATIC,
}
# These are valid too, but are not DH parameters.
_OTHER_LINK_ARGUMENTS = {"m", "r", "I", "Jm", "B", "Tc", "G", "name", "joint_name", "mesh", "geometry", "collision"}
_OTHER_LINK_ARGUMENTS |= {"qdlim", "tlim", "jindex", "parent"}

# These return a copy of their argument, with the same numbers.
_COPYING = ("array", "matrix", "Matrix", "float", "double", "float64", "float32", "deepcopy", "sympify", "S")
# The results of these hold the very objects that they are given, so a change through a result changes those.
_ALIASING = {"zip", "enumerate", "reversed", "sorted", "iter", "next", "filter", "map", "list", "tuple", "dict"}
_ALIASING |= {"copy", "getattr", "vars", "reshape", "ravel", "transpose", "squeeze", "nditer", "asarray"}
# These functions of the `KNOWN_MODULES` change their first argument.
_CHANGING_IN_PLACE = ("copyto", "put", "place", "putmask", "fill_diagonal", "put_along_axis", "shuffle", "at")
# These types of numpy cut off or round decimals. Each has a name such as `uint8`, and a code such as "u1".
_TYPE_THAT_LOSES_DECIMALS = re.compile(
    r"u?int\w*|u?long(?:long)?|u?short|u?byte|bool\w*|half|float16|[<>=|]?(?:[iub]\d?|[BhHIlLqQe?]|f2)"
)
# These hold any 32-bit integer. Of the others, all but `bool` hold the integers from 0 to 127.
_WIDE_INTEGER_TYPE = re.compile(r"int(?:_|32|64)?|long(?:long)?|[<>=|]?(?:i[48]?|l|q)")
_LARGEST_INT8, _LARGEST_INT32 = 2**7 - 1, 2**31 - 1
_SETTING_ANY_VARIABLE = ("exec", "eval", "globals", "locals")
_MAKING_SYMBOLS = ("symbols", "Symbol", "symbol", "dynamicsymbols")
# To SymPy, `q1:4` means q1, q2 and q3.
_RANGE_OF_SYMBOLS = re.compile(r"(?P<stem>[A-Za-z_]+)(?P<start>\d):(?P<stop>\d)")
_SYMBOL_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)


def make_link(script: Script, scope: Scope, name: str, arguments: list[Value], named: dict[str, Value]) -> ToolboxLink:
    """Follow a call of one of the `LINK_CLASSES`."""
    parameters = LINK_CLASSES[name]
    implied_by_class = {"sigma": number(name.startswith("Prismatic")), "mdh": number(name.endswith("MDH"))}
    link = add_link(script, scope, {**implied_by_class, **dict(zip(parameters, arguments)), **named})
    if UNPACKED in named or len(arguments) > len(parameters):
        link.properties.update(unreadable_link(script.unknown("a link with * or ** among its arguments")))
    for word in named.keys() - {*parameters, *_OTHER_LINK_ARGUMENTS, UNPACKED}:
        link.doubts.add(Doubt(script.line, f"the Toolbox's {name} has no argument `{word}`"))
    return link


def make_robot(script: Script, scope: Scope, arguments: list[Value], named: dict[str, Value]) -> ToolboxRobot:
    """Follow `DHRobot(links, name=..., base=..., tool=...)`."""
    links = arguments[0] if arguments else named.get("links")
    if UNPACKED in named:
        links = script.unknown("a robot with * or ** among its arguments", may_refer_to=[links])
    return add_robot(script, scope, links, {name: named.get(name) for name in ("name", "base", "tool")})


def _symbols(text: str) -> Value:
    """Follow `symbols("q1 q2")` or `symbols("q1:4")`. Return None for any other form."""
    names = []
    for word in re.findall(r"[^\s,]+", text):
        if span := _RANGE_OF_SYMBOLS.fullmatch(word):
            names += [f"{span['stem']}{index}" for index in range(int(span["start"]), int(span["stop"]))]
        else:
            names.append(word)
    if not names or not all(map(_SYMBOL_NAME.fullmatch, names)):
        return None
    symbols = [Number(name) for name in names]
    return symbols[0] if len(symbols) == 1 else Array(list(symbols), is_list=True)


def _filled(shape: Value, element: Number) -> Value:
    """Follow `zeros(6)` or `zeros((6, 4))`. Return None for any other shape."""
    dimensions = shape.items if isinstance(shape, Array) else [shape]
    match [whole_number(size) or 0 for size in dimensions]:
        case [length] if 0 < length < LARGEST_TABLE:
            return Array([element] * length)
        case [height, width] if 0 < height * width < LARGEST_TABLE:
            return Array([Array([element] * width) for _ in range(height)])
    return None


def _numbers_in(array: Array) -> list[Value]:
    """Return the elements of a vector or a matrix."""
    return [part for item in array.items for part in (item.items if isinstance(item, Array) else [item])]


def _dtype_name(dtype: Value) -> str:
    """Return "int32" for both `np.int32` and `"int32"`."""
    return dtype if isinstance(dtype, str) else type_name(dtype)


def _as_dtype(value: Value, dtype: Value) -> Value:
    """Return a new array as one of numpy's `dtype`, or None if that type may not hold its numbers."""
    name = _dtype_name(dtype)
    if not isinstance(value, Array) or not _TYPE_THAT_LOSES_DECIMALS.fullmatch(name):
        return value
    if _WIDE_INTEGER_TYPE.fullmatch(name):
        lowest, highest = -_LARGEST_INT32, _LARGEST_INT32
    else:
        lowest, highest = 0, 1 if name.startswith(("bool", "?")) else _LARGEST_INT8
    integers = map(whole_number, _numbers_in(value))
    if all(integer is not None and lowest <= integer <= highest for integer in integers):
        return as_integer_array(value)
    return None


def _new_numpy_array(script: Script, value: Array, dtype: Value) -> Value:
    """Follow `np.array(value, dtype=dtype)`. With no `dtype`, a list of integers gives an array of integers."""
    copy = copy_of(script, value)
    if dtype is not None:
        return _as_dtype(copy, dtype)
    has_only_ints = all(isinstance(item, Number) and item.is_python_int for item in _numbers_in(value))
    return as_integer_array(copy) if value.holds_integers or (value.is_list and has_only_ints) else copy


def _converted(script: Script, name: str, value: Value, dtype: Value) -> Value:
    """Follow a copy or a change of type, such as `list(x)`, `np.array(x)` or `float(x)`.

    Return None if the call is not one of these, or cannot be followed.
    """
    if isinstance(value, ToolboxRobot | ToolboxLink | Pose | str):
        return None
    if not isinstance(value, Array):
        if name not in _COPYING:
            return None
        return replace(value, is_python_int=False) if isinstance(value, Number) else value
    if not is_known_array(value):
        return None
    if name in ("list", "tuple"):
        return Array(list(value.items), is_list=True)
    if name == "asarray" and not value.is_list:  # This does not copy an array that has the right type already.
        return None if _TYPE_THAT_LOSES_DECIMALS.fullmatch(_dtype_name(dtype)) else value
    if name in ("array", "asarray", "matrix"):
        return _new_numpy_array(script, value, dtype)
    if name == "deepcopy":
        # Our copy would share the links, where `deepcopy` makes new ones.
        return None if has_links(value) else copy_of_same_type(script, value)
    return copy_of(script, value) if name in _COPYING else None


def _call_pure_function(script: Script, name: str, arguments: list[Value], named: dict[str, Value]) -> Value:
    """Return the result of a function that has no side effects, or None if the call is not one that is followed."""
    if name in FUNCTIONS and not named and not _outputs_among(name, arguments):
        return script.elementwise(lambda *items: apply_function(name, list(items), script.line), *arguments)
    if name == "pi" and not arguments:
        return CONSTANTS["pi"]
    if name in _MAKING_SYMBOLS and arguments and isinstance(arguments[0], str):
        return _symbols(arguments[0])
    if len(arguments) == 1:
        if name in ("zeros", "ones"):
            return _as_dtype(_filled(arguments[0], ZERO if name == "zeros" else ONE), named.get("dtype"))
        if (converted := _converted(script, name, arguments[0], named.get("dtype"))) is not None:
            return converted
    return pose_from_call(name, arguments, named, script.line)


def _outputs_among(name: str, arguments: list[Value]) -> list[Value]:
    """Return the arguments that a library's function writes to, such as the last of `np.multiply(dh, 2, dh)`."""
    if name in _CHANGING_IN_PLACE:
        return arguments[:1]
    function = vars(np).get(name)
    return arguments[function.nin :] if isinstance(function, np.ufunc) else []


def _call_unfollowed(
    script: Script,
    scope: Scope,
    callee: Imported,
    arguments: list[Value],
    named: dict[str, Value],
    is_result_used: bool,
) -> Value:
    """Account for the side effects that a call may have, and return its unknown result."""
    name, all_arguments = callee.name, [*arguments, *named.values()]
    if name in _ALIASING:
        return script.unknown(f"the result of `{name}`", may_refer_to=all_arguments)
    if name in ("setattr", "delattr") and len(arguments) > 1:
        owner, attribute = arguments[:2]
        possible_attributes = (attribute,) if isinstance(attribute, str) else KINEMATIC_PROPERTIES
        for possible in possible_attributes:
            invalidate_attribute(script, owner, possible, script.unknown(f"what `{name}` sets"))
    elif name in _SETTING_ANY_VARIABLE and not callee.module:
        doubt_all_variables(script, scope, name)
    elif callee.module not in KNOWN_MODULES:
        call_unknown(script, name, all_arguments, is_result_used)
    else:
        for output in _outputs_among(name, arguments):
            invalidate_elements(script, output, script.unknown(f"what `{name}` sets"))
    return script.unknown(f"the result of `{name}`")


def call_library(
    script: Script,
    scope: Scope,
    callee: Imported,
    arguments: list[Value],
    named: dict[str, Value],
    is_result_used: bool,
) -> Value:
    """Return the result of calling an imported or built-in name."""
    name = callee.name
    if name in LINK_CLASSES:
        return make_link(script, scope, name, arguments, named)
    # `Robot` is too common a name to be taken for the Toolbox's, unless it is given links.
    is_given_links = bool(arguments) and isinstance(arguments[0], Array) and has_links(arguments[0])
    if name in ROBOT_CLASSES or (name in ("Robot", "ERobot") and is_given_links):
        return make_robot(script, scope, arguments, named)
    if UNPACKED not in named and (result := _call_pure_function(script, name, arguments, named)) is not None:
        return result
    return _call_unfollowed(script, scope, callee, arguments, named, is_result_used)
