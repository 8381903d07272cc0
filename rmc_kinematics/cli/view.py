"""`rmc view`. viser, and ROS for `--live`, are imported only when it runs."""

import argparse
import re
from typing import Any

from ..errors import KinematicsError, quoted, require_extra
from ..ros.install.interfaces import require_ros
from ..show.browser import DEFAULT_PORT, LOCAL
from .arguments import add_robot, option_texts, robot_options
from .printing import warn

_NAME = r"[A-Za-z_]\w*"
# Nothing, "/", or names with slashes between them, such as /left/arm.
_NAMESPACE = re.compile(rf"/?|/?{_NAME}(/{_NAME})*", re.ASCII)


def _view_file(arguments: argparse.Namespace) -> None:
    from ..show.browser.page import Page
    from ..show.browser.server import announce, serving
    from ..show.browser.watched_file import WatchedFile
    from ..show.browser.workbench import Workbench

    if arguments.namespace:
        raise KinematicsError("--namespace goes with --live")
    file = WatchedFile(arguments.robot or "panda", robot_options(arguments))
    source = file.read()
    warn(source.warnings)
    with serving(arguments.host, arguments.port) as server:
        workbench = Workbench(Page(server), file, source)
        announce(server, not arguments.no_browser)
        workbench.run()


def _view_live(arguments: argparse.Namespace) -> None:
    has_other_option_than_tip = any(text for name, text in option_texts(arguments).items() if name != "tip")
    if arguments.robot or has_other_option_than_tip:
        raise KinematicsError("--live takes the robot from robot_description, so give none, and no option but --tip")
    if not _NAMESPACE.fullmatch(arguments.namespace):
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
