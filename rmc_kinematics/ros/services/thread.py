"""Run the node's services on a second executor and thread, so that a long request never delays a joint state."""

import sys
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node

from ...errors import KinematicsError
from ..log import ThrottledLog
from ..process import Spinner

# A handler takes a request and its response, whose `success` is true to begin with. It fills that in, or raises.
Handler = Callable[[Any, Any], None]
# The type and the handler of each service, by its name.
Handlers = dict[str, tuple[Any, Handler]]

# A busy service keeps the GIL from the thread that publishes TF for at most this long. Python's default is 5 ms.
_GIL_SWITCH_SECONDS = 0.001


class ServiceThread:
    """Creates the services on `node`, and serves them until `stop` is called.

    An executor takes whole nodes, so this object poses as a node that has the services and nothing else. A second real
    node would take the services out of `ros2 node info`, and out of reach of the first node's remappings.
    """

    # An executor reads these from a node, and also `services` and `get_logger`.
    subscriptions = timers = clients = guards = waitables = ()

    def __init__(self, node: Node, handlers: Handlers, log: ThrottledLog) -> None:
        self._log = log
        self.get_logger = node.get_logger
        # The services need a callback group of their own. While a group is busy, the default executor stops waiting for
        # that group's topics, and only the executor that was busy wakes up afterwards. If the services shared the group
        # of the joint states, one call would stop TF for good.
        group = MutuallyExclusiveCallbackGroup()
        self.services = [
            node.create_service(service_type, f"~/{name}", self._guarded(name, handler), callback_group=group)
            for name, (service_type, handler) in handlers.items()
        ]
        sys.setswitchinterval(_GIL_SWITCH_SECONDS)
        self._spinner = Spinner(self, self._on_executor_error)

    def stop(self) -> bool:
        """Stop serving, and return whether the thread has ended. It has not if a request is still being computed."""
        return self._spinner.stop()

    def _on_executor_error(self, error: Exception) -> None:
        """Log an error from outside the handlers, such as a reply to a client that has gone."""
        self._log.warn("service", f"a service call was lost: {error!r}")

    def _guarded(self, name: str, handler: Handler) -> Callable[[Any, Any], Any]:
        """Return a service callback that turns any error of the handler into a response with `success` false."""

        def callback(request: Any, response: Any) -> Any:
            try:
                response.success = True
                handler(request, response)
                return response
            except KinematicsError as error:
                message = str(error)
            except Exception as error:  # A bug in a service must not take the robot's TF down.
                message = f"internal error in {name}: {error!r}"
                self._log.internal_error(name, error)
            return type(response)(success=False, message=message)

        return callback
