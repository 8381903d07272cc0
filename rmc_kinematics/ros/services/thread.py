"""A second executor for the services, so that a long request never holds up a joint state."""

import sys
import threading
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from ...errors import KinematicsError
from ..log import QuietLog
from ..process import new_executor, spin

# A handler fills in the response, whose `success` is true to begin with, or raises.
Handlers = dict[str, tuple[Any, Callable[[Any, Any], None]]]

# The longest that a busy service keeps Python's lock from the thread that publishes TF. The default is 5 ms.
_SWITCH_SECONDS = 0.001


class ServiceThread:
    """To its executor this looks like a node that has services and nothing else.

    An executor takes whole nodes, and a second real node would take the services out of `ros2 node info` and out
    of reach of the first one's remappings.
    """

    subscriptions = timers = clients = guards = waitables = ()

    def __init__(self, node: Node, handlers: Handlers, log: QuietLog) -> None:
        self._log = log
        self.get_logger = node.get_logger
        self.services = [
            node.create_service(kind, f"~/{name}", self._guarded(name, handler))
            for name, (kind, handler) in handlers.items()
        ]
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._stop = threading.Event()
        self.executor = new_executor()
        self.executor.add_node(self)
        self._thread = threading.Thread(target=self._serve, name="services", daemon=True)
        self._thread.start()

    def _guarded(self, name: str, handler: Callable[[Any, Any], None]) -> Callable[[Any, Any], Any]:
        def callback(request: Any, response: Any) -> Any:
            try:
                response.success = True
                handler(request, response)
                return response
            except KinematicsError as error:
                message = str(error)
            except Exception as error:  # a fault of ours must not take the robot's TF down
                message = f"internal error in {name}: {error!r}"
                self._log.warn("internal error", message)
            return type(response)(success=False, message=message)

        return callback

    def _serve(self) -> None:
        while not self._stop.is_set():
            try:
                spin(self.executor, self._stop, 1.0)
            except Exception as error:  # such as a reply to a client that has gone
                if not self._stop.wait(0.01):
                    self._log.warn("service", f"a service call was lost: {error!r}")

    def stop(self) -> bool:
        """Whether the thread ended. It may be in the middle of a long request, which is not waited for."""
        self._stop.set()
        self.executor.shutdown(0.2)
        self._thread.join(0.1)
        return not self._thread.is_alive()
