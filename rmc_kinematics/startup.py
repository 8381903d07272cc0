"""Ctrl-C while `rmc` is importing ends it at once, with no traceback.

Python imports the package, and with it numpy, before the command's first function runs. So the package imports this
module first. It changes nothing for other programs that use the library.
"""

import os
import signal
import sys
import traceback
from types import FrameType


def _is_the_rmc_command() -> bool:
    arguments = getattr(sys, "argv", None) or [""]
    if arguments[0] != "-m":
        return os.path.basename(arguments[0]) == "rmc"
    # Until Python has found the module, its name is only in the original command line, just before its arguments.
    # It may be written `-m rmc_kinematics` or `-mrmc_kinematics`.
    return sys.orig_argv[-len(arguments)].removeprefix("-m") == "rmc_kinematics"


def _on_ctrl_c(number: int, frame: FrameType | None) -> None:
    """Within an import, a library may turn a KeyboardInterrupt into an ImportError, or swallow it."""
    if any(caller.f_code.co_filename.startswith("<frozen importlib") for caller, _ in traceback.walk_stack(frame)):
        # This is the status that a shell gives for a death by that signal.
        os._exit(128 + number)
    raise KeyboardInterrupt


if _is_the_rmc_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _on_ctrl_c)
