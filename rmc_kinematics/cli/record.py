"""`rmc record`. ROS is imported only when it runs."""

import argparse
from typing import Any

from ..load import as_path
from ..ros.install.interfaces import require_ros


def _run(arguments: argparse.Namespace) -> None:
    require_ros()
    from ..ros.record.session import record

    marker = (arguments.marker[0], arguments.marker[1]) if arguments.marker else None
    joints_without_repeats = list(dict.fromkeys(arguments.joints or ()))
    record(as_path(arguments.file), arguments.topic, marker, joints_without_repeats)


def add_commands(commands: Any) -> None:
    text = "collect samples for rmc calibrate from a running system: Enter saves one"
    parser = commands.add_parser("record", help=text, description=text)
    parser.add_argument("file", metavar="FILE", help="a CSV file; one that was recorded before is added to")
    parser.add_argument(
        "--marker", nargs=2, metavar=("PARENT", "CHILD"), help="also save CHILD's pose in PARENT, from TF"
    )
    parser.add_argument("--topic", default="joint_states", help="where the joint states are (%(default)s)")
    parser.add_argument("--joints", nargs="+", metavar="NAME", help="those to save; by default all that are heard")
    parser.set_defaults(run=_run)
