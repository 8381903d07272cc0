"""Handle a call of a function that is not followed. Unless it is known to be harmless, it may change its arguments."""

import re

from ...formats.remarks import Doubt
from .changes import add_doubt
from .script import Script
from .values import Value, has_links

# These methods of the Toolbox leave a robot's kinematics alone. MATLAB also calls them as in `fkine(robot, q)`.
_OF_THE_TOOLBOX = (
    r"A|T|fkine\w*|ik(?:ine|con|unc|inem)?(?:_\w+|\d\w*)?|analytic_ik|jacob\w*|hessian\w*|manipulability|maniplty|[fv]ellipse"
    r"|plot\w*|teach|animate|drivebot|getpos|rne\w*|accel\w*|inertia\w*|cinertia|coriolis\w*|grav\w+|itorque|fdyn|dyn\w*"
    r"|friction|nofriction|payload\w*|perturb|pay|paycap|is(?:revolute|prismatic|spherical|limit|config|dh|mdh|sym|a|empty|instance)|[jc]traj|to(?:degrees|radians)|twists|trchain|ets|tree"
    r"|addconfiguration\w*|config(?:s|_validate|urations_str)|random_q|qmincon|collisions?|closest_point|hierarchy|sym|type|RP|char|copy|deepcopy"
)
# These functions of MATLAB, Python and their common libraries only read their arguments.
_OF_THE_LANGUAGES = (
    r"p?print\w*|f?s?printf|disp|display|show\w*|str|repr|format|len|length|numel|size|class|hasattr|abs|min|max|sum|any"
    r"|all|round|int|range|count|index|join|dumps?|write\w*|save\w*|info|debug|warn\w*|error|guidata|setappdata|assert\w*"
    r"|add|step|launch|hold|subs|evalf|simplify|dot|flatten|item|mean|inv"
)
_HARMLESS = re.compile(f"{_OF_THE_TOOLBOX}|{_OF_THE_LANGUAGES}")


def is_harmless(name: str) -> bool:
    return bool(_HARMLESS.fullmatch(name))


def call_unknown(script: Script, name: str, arguments: list[Value], is_result_used: bool) -> Value:
    """Doubt the arguments of a call, and return its unknown result."""
    if not is_harmless(name):
        for argument in arguments:
            if has_links(argument):
                script.lines_that_pass_links.append(script.line)
                doubt = Doubt(script.line, f"`{name}` is given the robot, and might change that")
            else:
                # A call such as `T = fk(dh, q)`, whose result is used, nearly always only reads the numbers.
                text = f"`{name}` is given the numbers of the robot, and might change that"
                doubt = Doubt(script.line, text, is_minor=is_result_used)
            add_doubt(argument, doubt)
    return script.unknown(f"the result of `{name}`")
