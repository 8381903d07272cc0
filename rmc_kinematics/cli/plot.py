"""`rmc plot`. matplotlib is imported only when it runs."""

import argparse
from typing import Any

from ..errors import require_extra
from ..formats.source import Source
from ..load import as_path
from .arguments import add_robot, load_source
from .joint_values import read_configuration


def _frames_to_label(source: Source) -> list[str]:
    """Of a DH table only its own frames are labelled, so that frame i is that of row i."""
    table = source.table
    if not table:
        return list(source.robot.frames)
    frames = [table.base_frame, *(row.frame for row in table.rows)]
    return frames if table.tip in frames else [*frames, table.tip]


def _run(arguments: argparse.Namespace) -> None:
    source = load_source(arguments)
    robot = source.robot
    q = read_configuration(robot, arguments.q, arguments.degrees) if arguments.q else robot.neutral
    require_extra("matplotlib", "plot", "rmc plot")
    from ..show.plot import plot

    plot(robot, _frames_to_label(source), q, as_path(arguments.output), arguments.force)
    print(f"Wrote {arguments.output}")


def add_commands(commands: Any) -> None:
    text = "draw the links and frames to a PNG or SVG file"
    parser = commands.add_parser("plot", help=text, description=text)
    add_robot(parser)
    parser.add_argument("output", metavar="OUT")
    parser.add_argument(
        "--q", nargs="+", metavar="Q", help="joint values; by default 0, or mid-range if 0 is past a limit"
    )
    parser.add_argument("--degrees", action="store_true", help="the angles of --q are in degrees")
    parser.add_argument("--force", "--overwrite", action="store_true", help="replace OUT if it exists")
    parser.set_defaults(run=_run)
