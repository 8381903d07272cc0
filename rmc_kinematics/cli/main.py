"""The `rmc` command: its parser, and the one place where errors become messages."""

import io
import os
import sys
from collections.abc import Sequence

from .. import __version__
from ..compute.function import EVALUATOR
from ..errors import KinematicsError
from . import calibrate, formulas, kinematics, record, robots, ros, rotation, view
from .arguments import Parser


def _parser() -> Parser:
    parser = Parser(prog="rmc", description="Kinematics of robot arms, with or without ROS 2.")
    how = "with the evaluator in C" if EVALUATOR else "in pure Python"
    parser.add_argument("--version", action="version", version=f"rmc {__version__} ({how})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (ros, rotation, kinematics, robots, view, formulas, calibrate, record):
        module.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Status 0 for an answer, 1 for a good question that has none, and 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's encoding
    try:
        # What follows `node` belongs to ROS, with a `--` and repeats that argparse would take as its own.
        if words[:1] == ["node"] and words[1:] not in (["-h"], ["--help"]):
            return ros.node(words[1:])
        arguments = _parser().parse_args(words)
        status = arguments.run(arguments) or 0
        sys.stdout.flush()
        return status
    except KinematicsError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
