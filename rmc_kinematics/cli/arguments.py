"""What the commands share: numbers with `pi`, the options that load a robot, and printing."""

import argparse
import json
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from ..compute.arrays import Array
from ..errors import KinematicsError
from ..formats.notation.arithmetic import read_number
from ..formats.notation.units import UNIT_WORDS, read_choice
from ..formats.options import OPTIONS, Options
from ..formats.source import Source
from ..formats.spelling import in_command
from ..load import read_source
from ..show.summary import row

_SET_HELP = "the value of a table's symbol or of a xacro file's argument; repeat it for each"


class Parser(argparse.ArgumentParser):
    """Reads `-pi/2` and `-1e-3` as values, takes values between options, and fails with one line."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def _parse_optional(self, word: str) -> Any:
        is_option = word.startswith("--") or word in self._option_string_actions
        return super()._parse_optional(word) if is_option else None

    def error(self, message: str) -> NoReturn:
        raise KinematicsError(f"{message} (see `{self.prog} --help`)")


def numbers(words: Sequence[str], units: Sequence[str | None], what: str) -> list[float]:
    """One number for each unit. Brackets and commas, as pasted from elsewhere, are passed over."""
    parts = [part for word in words for part in re.split(r"[\[\],;]", word) if part.strip()]
    if len(parts) != len(units) and len(words) == 1:
        parts = " ".join(parts).split()
    if len(parts) != len(units):
        raise KinematicsError(f"{what} needs {len(units)} numbers, not {len(parts)}")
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


def joint_units_in(text: str | None) -> dict[str, str]:
    """From `deg`, `mm` or `deg,mm`."""
    units = {}
    for word in (text or "").replace(",", " ").split():
        if UNIT_WORDS.get(word.lower()) in ("deg", "rad"):
            units["joint angles"] = read_choice("angle_unit", word)
        elif word.lower() in UNIT_WORDS:
            units["joint lengths"] = read_choice("length_unit", word)
        else:
            raise KinematicsError(f"--joint-unit takes deg or rad, and m, cm, mm or in for a slide, not {text!r}")
    return units


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--header", metavar="NAMES", help="the file's columns, as in time,J1,J2, in place of its own")
    parser.add_argument(
        "--joint-unit", metavar="deg,mm", help="that of the file's revolute joints, prismatic ones, or both"
    )


def option_texts(arguments: argparse.Namespace) -> dict[str, str]:
    """The loading options as the node takes them."""
    texts = {name: getattr(arguments, name) or "" for name in OPTIONS}
    return {**texts, "values": ", ".join(arguments.values or ())}


def robot_options(arguments: argparse.Namespace) -> Options:
    return Options.among(option_texts(arguments), in_command)


def warn(messages: Sequence[str]) -> None:
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)


def load(arguments: argparse.Namespace) -> Source:
    source = read_source(arguments.robot, robot_options(arguments))
    warn(source.warnings)
    return source


def show(label: str, values: Array | Sequence[float]) -> None:
    """A labelled vector, or a matrix with its columns lined up."""
    cells = [row(line).split() for line in np.atleast_2d(values)]
    width = max((len(cell) for line in cells for cell in line), default=0) * (len(cells) > 1)
    for number, line in enumerate(cells):
        print(f"{'' if number else label:<22}" + "  ".join(cell.rjust(width) for cell in line))


def show_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, default=lambda value: value.tolist()))
