"""Write an option as its user would type it, so that a message can say exactly what to add."""

import shlex
from collections.abc import Callable

# A function of an option's name and value. The value may be choices with `|` between them, or have `...` to fill in.
Spelling = Callable[[str, str], str]


def _for_a_shell(value: str) -> str:
    """Quote a value for a shell, unless it is a list of choices such as `deg|rad`, which is not typed as it stands."""
    is_choices = "|" in value and " " not in value
    if is_choices:
        return value
    return shlex.quote(value)


def in_python(option: str, value: str) -> str:
    """Return a keyword argument, such as `length_unit="mm"`."""
    return f'{option}="{value}"'


def in_ros(option: str, value: str) -> str:
    """Return a launch argument or a node's parameter, such as `length_unit:=mm`."""
    return f"{option}:={_for_a_shell(value)}"


def in_command(option: str, value: str) -> str:
    """Return a flag of `rmc`, such as `--length-unit mm` or `--set L1=200`."""
    if option == "values":
        return " ".join(f"--set {pair}" for pair in value.split(", "))
    return f"--{option.replace('_', '-')} {_for_a_shell(value)}"
