"""Run a node as a process: start ROS, spin the node in a thread, and end cleanly on SIGINT or SIGTERM.

This module also hides the differences between the executors of the ROS distributions.
"""

import faulthandler
import gc
import inspect
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from ..errors import KinematicsError
from .log import ThrottledLog

# The EventsExecutor's plain `spin` burns a core and delivers nothing in some builds, and each timed spin leaks a few
# bytes. So we use timed spins, and make them long.
_SPIN_SECONDS = 3600.0
# `ros2 launch` waits 5 s after Ctrl-C before it sends a harder signal. `_limit_the_time_to_stop` acts before that.
_SECONDS_TO_STOP = 3.0
_SECONDS_TO_STOP_BY_FORCE = _SECONDS_TO_STOP + 1.0
# A spinning thread gets this long to stop, first its executor and then the thread itself.
_SECONDS_FOR_EXECUTOR_SHUTDOWN = 0.2
_SECONDS_FOR_THREAD_TO_END = 0.1
# A pause after an error keeps one that repeats from taking a whole core.
_SECONDS_AFTER_AN_ERROR = 0.01
_STATUS_CANNOT_START = 2


def new_executor() -> Any:
    """Return an EventsExecutor, which costs far less for each message, or the default executor on Humble."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


class Spinner:
    """Spins one node on an executor and a thread of its own. After an exception it calls `on_error`, and spins on."""

    def __init__(self, node: Any, on_error: Callable[[Exception], None]) -> None:
        self._executor = new_executor()
        self._stop = threading.Event()
        self._on_error = on_error
        self._executor.add_node(node)
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self) -> None:
        while not self._stop.is_set():
            try:
                # This future never completes, so the spin lasts until its timeout or a shutdown.
                self._executor.spin_until_future_complete(Future(), timeout_sec=_SPIN_SECONDS)
            except Exception as error:
                is_stopping = self._stop.wait(_SECONDS_AFTER_AN_ERROR)
                if not is_stopping:
                    self._on_error(error)

    def stop(self) -> bool:
        """Stop spinning, and return whether the thread has ended. A long callback is not waited for."""
        self._stop.set()
        self._executor.shutdown(_SECONDS_FOR_EXECUTOR_SHUTDOWN)
        self._thread.join(_SECONDS_FOR_THREAD_TO_END)
        return not self._thread.is_alive()


def with_message_info(callback: Callable[[Any, dict[str, Any]], None]) -> Callable[..., None]:
    """Wrap a subscription's `callback(message, info)`, so that it gets both arguments under every executor.

    rclpy passes the info only to a function that needs two arguments. The default executor then gives it two, the
    EventsExecutor of Jazzy and Kilted gives it one pair, and Humble gives it the message alone.
    """

    def adapter(message: Any, info: dict[str, Any] | None = None) -> None:
        if type(message) is tuple:  # the EventsExecutor's pair
            message, info = message
        callback(message, info or {})

    # rclpy counts the required arguments in the signature, so the adapter must show the callback's two.
    adapter.__signature__ = inspect.signature(callback)  # type: ignore[attr-defined]
    return adapter


class LoggingNode(Node):
    """A node with a throttled `log`, for the warnings and errors that may repeat."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.log = ThrottledLog(self.get_logger())


def run_node(make: Callable[[], LoggingNode], ros_arguments: Sequence[str]) -> int:
    """Run the node that `make` builds until SIGINT or SIGTERM, and then end the process with status 0.

    This returns only if the node cannot start. It then prints one message, and returns the exit status.
    """
    try:
        _start_ros(ros_arguments)
        node = make()
    except (KinematicsError, ParameterException) as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.try_shutdown()
        return _STATUS_CANNOT_START
    # What exists now lives as long as the node, so no garbage collection needs to delay TF by looking through it.
    gc.freeze()
    signal_pipe = _send_signals_to_a_pipe()
    spinner = Spinner(node, lambda error: node.log.internal_error("the executor", error))
    os.read(signal_pipe, 1)  # The main thread sleeps here until a signal comes.

    _limit_the_time_to_stop()
    if spinner.stop():
        node.destroy_node()
    rclpy.try_shutdown()
    _exit()


def _start_ros(ros_arguments: Sequence[str]) -> None:
    try:
        rclpy.init(args=["rmc", *ros_arguments], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        raise KinematicsError(f"ROS did not start: {error}") from None


def _send_signals_to_a_pipe() -> int:
    """Return a file descriptor that becomes readable on SIGINT or SIGTERM, whichever thread gets the signal."""
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    signal.set_wakeup_fd(write_end)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    return read_end


def _limit_the_time_to_stop() -> None:
    """Make sure that the process ends even if ROS hangs while it shuts down.

    The timer needs the GIL, which a stuck call may hold. faulthandler does not need it, and prints where the call was.
    """
    threading.Timer(_SECONDS_TO_STOP, _exit).start()
    faulthandler.dump_traceback_later(_SECONDS_TO_STOP_BY_FORCE, exit=True)


def _exit() -> NoReturn:
    """End the process at once. Python's own exit would tear ROS down under a service that is still computing."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)
