"""Hold back Ctrl-C during a step that must not be interrupted."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Handle a SIGINT or SIGTERM that comes within a short `with` block only at its end. Use it in the main thread.

    For example, a KeyboardInterrupt while rclpy's C code builds a message would come out as a RuntimeError.
    """
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, frame: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])
