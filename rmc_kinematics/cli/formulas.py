"""`rmc formulas`. SymPy is imported only when it runs."""

import argparse
from dataclasses import replace
from typing import Any

from ..errors import require_extra
from ..load import read_source
from .arguments import add_robot, robot_options
from .printing import warn


def _run(arguments: argparse.Namespace) -> None:
    require_extra("sympy", "formulas", "rmc formulas")
    from ..show.formulas import code, latex, sheet, text

    options = replace(robot_options(arguments), symbolic=True)
    source = read_source(arguments.robot, options)
    warn(source.warnings)
    wanted = ["fk", *(name for name in ("steps", "jacobian") if getattr(arguments, name))]
    writers = {
        "text": text.as_text,
        "latex": latex.as_latex,
        "python": code.as_python,
        "c": code.as_c,
        "matlab": code.as_matlab,
    }
    formulas = sheet.derive_formulas(source, options, arguments.frame, arguments.relative_to, wanted)
    print(writers[arguments.format](formulas))


def add_commands(commands: Any) -> None:
    text = "print a robot's transforms and Jacobian as formulas, or as code"
    parser = commands.add_parser("formulas", help=text, description=text)
    add_robot(parser)
    parser.add_argument("--frame", metavar="F", help="a frame's name, or its number in the table; the tip by default")
    parser.add_argument("--relative-to", metavar="F", help="the frame to give its pose in; the base by default")
    parser.add_argument("--steps", action="store_true", help="also print each row's transform")
    parser.add_argument("--jacobian", action="store_true", help="also print the Jacobian")
    parser.add_argument("--format", default="text", choices=["text", "latex", "python", "c", "matlab"])
    parser.set_defaults(run=_run)
