"""The `rmc` command: its parser, and the one place where errors become messages."""

import io
import os
import signal
import sys
from collections.abc import Sequence

from .. import __version__
from ..compute.function import EVALUATOR
from ..errors import KinematicsError
from . import calibrate, check, convert, fk, formulas, ik, plot, record, ros, rotation, view
from .arguments import Parser

# 128 plus the number of that signal, which Windows does not define.
_STATUS_OF_SIGPIPE = 141


def _parser() -> Parser:
    parser = Parser(prog="rmc", description="Kinematics of robot arms, with or without ROS 2.")
    how = "with the evaluator in C" if EVALUATOR else "in pure Python"
    parser.add_argument("--version", action="version", version=f"rmc {__version__} ({how})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (ros, rotation, fk, ik, check, convert, plot, view, formulas, calibrate, record):
        module.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status: 0 if done, 1 if valid input has no solution, and 2 for bad input."""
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
        # A shell reports a death by a signal as 128 plus its number.
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # The reader has gone, as in `rmc check panda | head`. Python flushes again at exit, which must not fail.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _STATUS_OF_SIGPIPE
