"""The arguments that several commands share: numbers, the robot with its loading options, and files of samples."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from ..errors import KinematicsError
from ..formats.notation.arithmetic import read_number
from ..formats.notation.units import UNIT_WORDS, read_choice
from ..formats.options import OPTIONS, Options
from ..formats.source import Source
from ..formats.spelling import in_command
from ..load import read_source
from .printing import warn

_SET_HELP = "the value of a table's symbol or of a xacro file's argument; repeat it for each"


class Parser(argparse.ArgumentParser):
    """A parser that reads `-pi/2` and `-1e-3` as values, and raises its errors for `main` to print as one line."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def _parse_optional(self, word: str) -> Any:
        """argparse calls this private method for each word, and takes None to mean a value. It has no public way."""
        is_option = word.startswith("--") or word in self._option_string_actions
        return super()._parse_optional(word) if is_option else None

    def error(self, message: str) -> NoReturn:
        raise KinematicsError(f"{message} (see `{self.prog} --help`)")


def read_numbers(words: Sequence[str], units: Sequence[str | None], subject: str) -> list[float]:
    """Read one number for each of the `units`, where None is a plain number. `subject` names them in an error."""
    # Numbers that were pasted from elsewhere may have brackets and commas, as in [0.1, 0.2, 0.3].
    parts = [part for word in words for part in re.split(r"[\[\],;]", word) if part.strip()]
    if len(parts) != len(units) and len(words) == 1:
        # They may also be in one pair of quotes, as in "0.1 0.2 0.3".
        parts = " ".join(parts).split()
    if len(parts) != len(units):
        raise KinematicsError(f"{subject} needs {len(units)} numbers, not {len(parts)}")
    return [read_number(part, unit) for part, unit in zip(parts, units)]


def add_robot_options(parser: argparse.ArgumentParser, convention_help: str = "") -> None:
    unstated = "for a table that does not say"
    parser.add_argument("--convention", metavar="modified|standard", help=convention_help or unstated)
    parser.add_argument("--length-unit", metavar="m|cm|mm|in", help=unstated)
    parser.add_argument("--angle-unit", metavar="deg|rad", help=unstated)
    parser.add_argument("--tip", metavar="LINK", help=OPTIONS["tip"])
    parser.add_argument("--set", action="append", dest="values", metavar="NAME=VALUE", help=_SET_HELP)
    parser.add_argument("--types", metavar="RRP", help=OPTIONS["types"])
    parser.add_argument("--table", metavar="N", help=OPTIONS["table"])
    parser.add_argument("--columns", metavar="WORDS", help=OPTIONS["columns"])


def add_robot(parser: argparse.ArgumentParser, **settings: Any) -> None:
    parser.add_argument("robot", metavar="ROBOT", help="a shipped robot's name, or a file", **settings)
    add_robot_options(parser)


def read_joint_units(text: str | None) -> dict[str, str]:
    """Read `deg`, `mm` or `deg,mm`. The keys are the names under which the reader of samples knows these units."""
    units = {}
    for word in (text or "").replace(",", " ").split():
        if UNIT_WORDS.get(word.lower()) in ("deg", "rad"):
            units["joint angles"] = read_choice("angle_unit", word)
        elif word.lower() in UNIT_WORDS:
            units["joint lengths"] = read_choice("length_unit", word)
        else:
            raise KinematicsError(
                f"--joint-unit takes deg or rad, and m, cm, mm or in for a prismatic joint, not {text!r}"
            )
    return units


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--header", metavar="NAMES", help="the file's columns, as in time,J1,J2, in place of its own")
    parser.add_argument(
        "--joint-unit", metavar="deg,mm", help="the unit of the file's revolute joints, prismatic ones, or both"
    )


def option_texts(arguments: argparse.Namespace) -> dict[str, str]:
    """Return the loading options as text, with "" for those not given. The node takes them in this form too."""
    texts = {name: getattr(arguments, name) or "" for name in OPTIONS}
    return {**texts, "values": ", ".join(arguments.values or ())}


def robot_options(arguments: argparse.Namespace) -> Options:
    """Return the loading options. Errors that suggest one will spell it as a flag."""
    return Options.from_settings(option_texts(arguments), in_command)


def load_source(arguments: argparse.Namespace) -> Source:
    """Read the command's robot, and print its file's warnings."""
    source = read_source(arguments.robot, robot_options(arguments))
    warn(source.warnings)
    return source
