"""`rmc node`, `rmc demo` and `rmc setup`. ROS is imported only when one of them runs."""

import argparse
import math
import os
import signal
from collections.abc import Sequence
from typing import Any

from ..errors import KinematicsError, require_extra
from ..ros.install.interfaces import build_interfaces, require_ros
from .arguments import add_robot, load_source, option_texts

# A larger ROS domain would need UDP ports above 65535.
_LARGEST_DOMAIN_ID = 232


def node(ros_arguments: Sequence[str]) -> int:
    """Run `rmc node`. `main` calls this directly, since argparse must not see ROS's arguments."""
    # Importing ROS takes a second. Until the node has set its own handlers, a signal ends it at once with status 0.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    if ros_arguments and ros_arguments[0] != "--ros-args":
        raise KinematicsError("rmc node takes only ROS arguments, as in: rmc node --ros-args -p robot:=panda")
    require_ros()
    from ..ros.node.node import main

    return main(ros_arguments)


def _demo(arguments: argparse.Namespace) -> None:
    robot = load_source(arguments).robot
    if arguments.domain_id is not None and not 0 <= arguments.domain_id <= _LARGEST_DOMAIN_ID:
        raise KinematicsError(f"--domain-id must be from 0 to {_LARGEST_DOMAIN_ID}")
    if arguments.view:
        require_extra("viser", "view", "--view")
        # Import viser early. That is slow, and a Ctrl-C during it is simple to handle while no process is started.
        from ..show.browser import page  # noqa: F401
    require_ros()
    from ..ros.view.demo import run_demo

    parameters = {"robot": arguments.robot, **{name: text for name, text in option_texts(arguments).items() if text}}
    seconds = math.inf if arguments.forever else arguments.seconds
    run_demo(robot, parameters, seconds, arguments.domain_id, arguments.view)


def _setup(arguments: argparse.Namespace) -> None:
    built = build_interfaces(arguments.force)
    if not arguments.quiet:
        print(f"The ROS interfaces are {'built' if built else 'up to date'}. Try: rmc demo")


def add_commands(commands: Any) -> None:
    text = "run the node: rmc node --ros-args -p robot:=panda"
    commands.add_parser("node", help=text, description=text)

    text = "run the node with a moving robot, and show its TF and a service call"
    demo = commands.add_parser("demo", help=text, description=text)
    add_robot(demo, nargs="?", default="panda")
    demo.add_argument("--seconds", type=float, default=3.0, help="how long to go on (3)")
    demo.add_argument("--forever", action="store_true", help="go on until Ctrl-C")
    demo.add_argument("--view", action="store_true", help="show it in a browser, until Ctrl-C")
    demo.add_argument("--domain-id", type=int, metavar="N", help="the ROS domain; a free one by default")
    demo.set_defaults(run=_demo)

    text = "build the ROS interfaces, once, after a pip install"
    setup = commands.add_parser("setup", help=text, description=text)
    setup.add_argument("--force", action="store_true", help="build even if they are up to date")
    setup.add_argument("--quiet", action="store_true", help="print no closing line")
    setup.set_defaults(run=_setup)
