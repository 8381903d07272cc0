"""Running a node as a process: its executor, its signals and its exit status."""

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
from .log import QuietLog

# The EventsExecutor's plain `spin` burns a core and delivers nothing in some builds, and each timed spin leaks a few
# bytes. So there are timed spins, but few.
_SPIN_SECONDS = 3600.0
# `ros2 launch` waits 5 s after Ctrl-C before it sends a harder signal.
_SECONDS_TO_STOP = 3.0


def new_executor() -> Any:
    """The EventsExecutor, which costs far less for each message, or on Humble the default one."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


class Spinner:
    """A thread with an executor for one node. After an error it calls `on_error`, and spins on."""

    def __init__(self, node: Any, on_error: Callable[[Exception], None]) -> None:
        self._executor, self._stop, self._on_error = new_executor(), threading.Event(), on_error
        self._executor.add_node(node)
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self) -> None:
        while not self._stop.is_set():
            try:
                self._executor.spin_until_future_complete(Future(), timeout_sec=_SPIN_SECONDS)
            except Exception as error:
                if not self._stop.wait(0.01):
                    self._on_error(error)

    def stop(self) -> bool:
        """Whether the thread ended. It may be in the middle of a long callback, which is not waited for."""
        self._stop.set()
        self._executor.shutdown(0.2)
        self._thread.join(0.1)
        return not self._thread.is_alive()


def with_message_info(callback: Callable[[Any, dict[str, Any]], None]) -> Callable[..., None]:
    """A subscription callback that gets the message info under every executor.

    rclpy passes the info only to a function that needs two arguments. The default executor then gives it two, the
    EventsExecutor of Jazzy and Kilted gives it one pair, and Humble gives it the message alone.
    """

    def adapter(message: Any, info: dict[str, Any] | None = None) -> None:
        if type(message) is tuple:
            message, info = message
        callback(message, info or {})

    adapter.__signature__ = inspect.signature(callback)  # type: ignore[attr-defined]
    return adapter


class LoggingNode(Node):
    """A node with a `log` that cannot flood."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.log = QuietLog(self.get_logger())


def run_node(make: Callable[[], LoggingNode], ros_arguments: Sequence[str]) -> int:
    """Run a node until SIGINT or SIGTERM. A node that cannot start gives one message and status 2."""
    try:
        try:
            rclpy.init(args=["rmc", *ros_arguments], signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise KinematicsError(f"ROS did not start: {error}") from None
        node = make()
    except (KinematicsError, ParameterException) as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.try_shutdown()
        return 2
    # What exists now lives as long as the node, so no collection needs to pause TF to look through it.
    gc.freeze()
    # This thread only waits. Python writes to the pipe, whichever thread a signal is delivered to.
    waiting, waking = os.pipe()
    os.set_blocking(waking, False)
    signal.set_wakeup_fd(waking)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    spinner = Spinner(node, lambda error: node.log.internal_error("the executor", error))
    os.read(waiting, 1)
    _limit_the_time_to_stop()
    if spinner.stop():
        node.destroy_node()
    rclpy.try_shutdown()
    _exit()


def _limit_the_time_to_stop() -> None:
    """End the process even if ROS hangs while it shuts down.

    The timer needs Python's lock, which a stuck call may hold. faulthandler does not, and it says where the call was.
    """
    threading.Timer(_SECONDS_TO_STOP, _exit).start()
    faulthandler.dump_traceback_later(_SECONDS_TO_STOP + 1.0, exit=True)


def _exit() -> NoReturn:
    """A service may still be computing in its thread, and Python's own exit would tear ROS down under it."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)
