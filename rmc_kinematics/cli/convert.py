"""`rmc convert`: writing a robot in another format.

In this command alone, `--convention` is that of the output. `--input-convention` is that of the input. If the input
does not say, and that option is not given, `--convention` stands for both. But once a person is being asked about the
file, the convention is asked for too.
"""

import argparse
import os
from dataclasses import replace
from typing import Any

from ..convert import output_format, snap_source, would_snap, write_source
from ..errors import KinematicsError
from ..formats.options import Options
from ..formats.remarks import OpenQuestions
from ..formats.slips import find_slips
from ..formats.source import Source
from ..formats.spelling import in_command
from ..load import as_path, read_source
from .arguments import add_robot_options, robot_options
from .asking import is_at_a_terminal, read_by_asking
from .check import print_summary
from .printing import warn


def _spell_input_option(option: str, value: str) -> str:
    """Write an option for an error message about the input, whose convention has a flag of its own."""
    return in_command("input_convention" if option == "convention" else option, value)


def _read_in_output_convention(arguments: argparse.Namespace, options: Options) -> Source:
    options = replace(options, convention=arguments.convention)
    source = read_source(arguments.input, options)
    warn([f"{arguments.input} was read as {options.convention} DH; if it is not, give --input-convention"])
    return source


def _read_without_asking(arguments: argparse.Namespace, options: Options) -> Source:
    try:
        return read_source(arguments.input, options)
    except OpenQuestions as error:
        if error.asks_for("convention") and arguments.convention:
            return _read_in_output_convention(arguments, options)
        # Let the message suggest plain --convention, which also keeps the table's convention in the output.
        raise OpenQuestions(error.questions, error.hints, in_command, error.path) from None


def _read_with_asking(arguments: argparse.Namespace, options: Options) -> Source:
    # Nobody should answer questions only to learn that the result cannot be written.
    output = as_path(arguments.output)
    output_format(output)
    if os.path.lexists(output) and not arguments.force:
        raise KinematicsError(f"{output} exists; it is replaced only with --force")
    source = read_by_asking(arguments.input, options)
    # The answers may be wrong, so show what `rmc check` would.
    print_summary(source)
    return replace(source, warnings=source.warnings + find_slips(source))


def _read_input(arguments: argparse.Namespace) -> Source:
    options = replace(robot_options(arguments), convention=arguments.input_convention, spell=_spell_input_option)
    try:
        return _read_without_asking(arguments, options)
    except OpenQuestions:
        if is_at_a_terminal():
            return _read_with_asking(arguments, options)
        raise


def _run(arguments: argparse.Namespace) -> None:
    source = _read_input(arguments)
    path = as_path(arguments.output)
    warn(source.warnings)
    notes = []
    if arguments.snap:
        source, report = snap_source(source)
        notes.append(report)
    elif would_snap(source):
        notes.append("some numbers look rounded, as 1.5708 is for pi/2, and were kept so; --snap gives a tidier table")
    notes += write_source(source, path, arguments.convention, chain_only=bool(arguments.tip), overwrite=arguments.force)
    print(f"Wrote {path}, verified by forward kinematics to 1e-9.")
    for note in notes:
        print(f"note: {note}")


def add_commands(commands: Any) -> None:
    text = "write a robot as YAML, CSV, TSV, Markdown or URDF, by the name of OUT"
    parser = commands.add_parser("convert", help=text, description=text)
    parser.add_argument("input", metavar="IN", help="a shipped robot's name, or a file")
    parser.add_argument("output", metavar="OUT")
    add_robot_options(parser, "of OUT (modified by default), and also of an IN that does not say")
    parser.add_argument("--input-convention", metavar="modified|standard", help="of an IN that does not say")
    parser.add_argument("--snap", action="store_true", help="make angles exact that are evidently rounded")
    parser.add_argument("--force", "--overwrite", action="store_true", help="replace OUT if it exists")
    parser.set_defaults(run=_run)
