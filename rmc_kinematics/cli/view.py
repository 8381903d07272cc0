"""`rmc view`. viser, and ROS for `--live`, are imported only when it runs."""

import argparse
import re
from dataclasses import replace
from typing import Any

from ..errors import KinematicsError, quoted, require_extra
from ..formats.options import Options
from ..ros.install.interfaces import require_ros
from ..show.browser import DEFAULT_PORT, LOCAL
from .arguments import add_robot, robot_options, warn


def _view_file(arguments: argparse.Namespace) -> None:
    from ..show.browser.page import Page
    from ..show.browser.server import announce, serving
    from ..show.browser.workbench import RobotFile, Workbench

    if arguments.namespace:
        raise KinematicsError("--namespace goes with --live")
    file = RobotFile(arguments.robot or "panda", robot_options(arguments))
    source = file.read()
    warn(source.warnings)
    with serving(arguments.host, arguments.port) as server:
        workbench = Workbench(Page(server), file, source)
        announce(server, not arguments.no_browser)
        workbench.run()


def _view_live(arguments: argparse.Namespace) -> None:
    if arguments.robot or replace(robot_options(arguments), tip=None) != Options():
        raise KinematicsError("--live takes the robot from robot_description, so give none, and no option but --tip")
    if not re.fullmatch(r"/?|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", arguments.namespace, re.ASCII):
        raise KinematicsError(f"{quoted(arguments.namespace)} is not a ROS namespace, such as /left/arm")
    require_ros()
    from ..ros.view.live import follow
    from ..show.browser.page import Page
    from ..show.browser.server import announce, serving

    with serving(arguments.host, arguments.port) as server:
        page = Page(server)
        announce(server, not arguments.no_browser)
        follow(page, arguments.tip, arguments.namespace)


def _run(arguments: argparse.Namespace) -> None:
    require_extra("viser", "view", "rmc view")
    if arguments.live:
        _view_live(arguments)
    else:
        _view_file(arguments)


def add_commands(commands: Any) -> None:
    text = "look at a robot in a browser and move it, or follow a running system"
    parser = commands.add_parser("view", help=text, description=text)
    add_robot(parser, nargs="?")
    parser.add_argument("--live", action="store_true", help="follow robot_description, /tf and /tf_static")
    parser.add_argument("--namespace", default="", metavar="NS", help="that of robot_description, with --live")
    parser.add_argument("--host", default=LOCAL, help="the address to listen on (%(default)s)")
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, metavar="N", help="the first port to try (%(default)s)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    parser.set_defaults(run=_run)
