"""Running a node as a process: its executor, its signals and its exit status."""

import gc
import inspect
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from typing import Any

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from ..errors import KinematicsError

# Python sees a signal only between two spins.
_SPIN_SECONDS = 0.1


def new_executor() -> Any:
    """The EventsExecutor, which costs far less for each message, or on Humble the default one."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def spin(executor: Any, stop: threading.Event, seconds: float = _SPIN_SECONDS) -> None:
    """Spin until `stop` is set. The EventsExecutor's plain `spin` burns a core and delivers nothing in some builds."""
    while not stop.is_set():
        executor.spin_until_future_complete(Future(), timeout_sec=seconds)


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


def run_node(make: Callable[[], Node], ros_arguments: Sequence[str]) -> int:
    """Run a node until SIGINT or SIGTERM. A node that cannot start gives one message and status 2."""
    stop = threading.Event()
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
    executor = new_executor()
    executor.add_node(node)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    # What exists now lives as long as the node, so no collection needs to pause TF to look through it.
    gc.freeze()
    status = 0
    try:
        spin(executor, stop)
        executor.shutdown()
        node.destroy_node()
        rclpy.try_shutdown()
    except Exception:
        traceback.print_exc()
        status = 1
    # A service may still be computing in its thread, and Python's own exit would tear ROS down under it.
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
