"""Recognise a script's joint variables by their names.

Scripts often give them the values of a test configuration, as in `q2 = 0.7; dh = [a 0 d q2]`. The table must then
have `q2` in that cell, and not 0.7. So a value that is read under such a name is marked with a `JointSum`.
"""

import math
import re
from dataclasses import replace

from .arithmetic import ZERO, in_brackets, unit_converted_by
from .values import JointSum, JointTerm, Number, Unknown, Value

# An array called `q` or `joint_angles` is always a configuration.
_JOINT_VECTOR = re.compile(r"(?i)qs?|joints?|joint_?(?:angles?|values?|pos\w*)")
# An array called `theta` is either a configuration or a column of offsets.
_ANGLE_VECTOR = re.compile(r"(?i)thetas?|th|teta|angles")
# `q2`, `theta_2` or `t2`
_ONE_JOINT = re.compile(r"(?i)(?P<stem>q|theta|th|teta|t)_?(?P<number>\d{1,2})")
# This takes 1.57 for pi/2.
_ROUNDED_WITHIN = 0.01


def is_a_joint_vector(name: str) -> bool:
    return bool(_JOINT_VECTOR.fullmatch(name))


def _is_called_q(variable: str) -> bool:
    return variable[0] in "qQ"


def is_called_t(variable: str) -> bool:
    """Return whether a joint variable is called `t1` or the like, which may also be a thickness or a time."""
    return bool(re.fullmatch(r"[tT]\d+", variable))


def may_be_an_offset(variable: str, value: float) -> bool:
    """Return whether `theta2 = value` may be meant as an offset: a multiple of 90°, other than 0. A `q2` never is."""
    if _is_called_q(variable) or abs(value) <= _ROUNDED_WITHIN or math.isinf(value):
        return False
    return any(abs(math.remainder(value, right_angle)) < _ROUNDED_WITHIN for right_angle in (math.pi / 2.0, 90.0))


def _as_joint_variable(value: Value, variable: str) -> Value:
    """Mark a scalar as 1 * variable + 0. One that is marked already, as after `theta2 = q2 - pi/2`, stays so."""
    if isinstance(value, Number | Unknown) and value.joint is None:
        term = JointTerm(variable, 1.0, value.value if isinstance(value, Number) else None)
        return replace(value, joint=JointSum((term,), ZERO))
    return value


def joint_by_name(name: str, value: Value) -> Value:
    """Return the value of a variable, marked as a joint variable if it is called `q2`, `theta_2` or `t2`."""
    match = _ONE_JOINT.fullmatch(name)
    return _as_joint_variable(value, match["stem"] + match["number"]) if match else value


def joint_by_index(name: str, position: int | None, value: Value) -> Value:
    """Return an element of an array, marked as a joint variable if it is `q(2)` or `theta(2)`. Positions start at 1."""
    if position is None or position < 1:
        return value
    if is_a_joint_vector(name):
        return _as_joint_variable(value, f"q{position}")
    if _ANGLE_VECTOR.fullmatch(name):
        return _as_joint_variable(value, f"theta{position}")
    return value


def _only_converts_unit(variable: str, factor: float) -> bool:
    """Return whether a positive factor is 1, or converts the joint's unit as in `q2 * pi/180`."""
    if math.isclose(factor, 1.0) or unit_converted_by(factor) in ("deg", "rad"):
        return True
    # A q may be prismatic, and given in millimetres. A factor of 10 or 100 could as well be a gear ratio.
    return _is_called_q(variable) and (math.isclose(factor, 0.001) or math.isclose(factor, 1000.0))


def constant_text(value: Number) -> str:
    """Return the cell for a constant. It says `rad` if the number is a multiple of pi or was converted to radians."""
    return f"{in_brackets(value)} rad" if value.pi_power == 1 else value.text


def text_with_variables(joint: JointSum) -> str | None:
    """Return the cell for a sum of joint variables, such as `q2 + 1`, or None if they turn out to be constants."""
    terms = []
    for variable, factor, _ in joint.terms:
        sign = "-" if factor < 0.0 else "+"
        if _only_converts_unit(variable, abs(factor)):
            terms.append(f"{sign} {variable}")
        elif is_called_t(variable):
            return None
        else:
            # The table reader refuses a scaled joint variable, and says why.
            terms.append(f"{sign} {abs(factor)!r}*{variable}")
    if joint.constant.value != 0.0:
        terms.append(f"+ {constant_text(joint.constant)}")
    return " ".join(terms).removeprefix("+ ")
