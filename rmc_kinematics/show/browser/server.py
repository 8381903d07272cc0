"""The web server: on this machine unless told otherwise, and never shared through viser's public relay."""

import contextlib
import errno
import io
import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator

import viser

from ...errors import KinematicsError, quoted
from . import DEFAULT_PORT, LOCAL
from .origin_check import for_our_page_only

_MOST_PORTS = 100


class _PrivateServer(viser.ViserServer):
    def request_share_url(self, verbose: bool = True) -> None:
        """Do nothing. Hiding the share button is not enough, since a page can send the request without it."""


def _free_port(host: str, first: int) -> int:
    """Return the first free port from `first` on. viser's search takes a bad host for a busy port for ever."""
    if not 0 < first < 65536:
        raise KinematicsError("--port must be from 1 to 65535")
    for port in range(first, min(first + _MOST_PORTS, 65536)):
        try:
            with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET):
                return port
        # The last two come from a host name that cannot be encoded.
        except (OSError, UnicodeError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                raise KinematicsError(f"cannot listen on {quoted(host)}, port {port}: {error}") from None
    raise KinematicsError(f"ports {first} to {port} are all busy; choose another with --port")


@contextlib.contextmanager
def serving(host: str = LOCAL, port: int = DEFAULT_PORT) -> Iterator[viser.ViserServer]:
    """Run a server for the length of a block, which Ctrl-C or SIGTERM ends quietly."""
    if not host:
        raise KinematicsError("--host is empty; give an address, or 0.0.0.0 for every interface")
    port = _free_port(host, port)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    # viser prints a banner when it starts, and a line when it stops.
    with contextlib.redirect_stdout(io.StringIO()), for_our_page_only(host):
        server = _PrivateServer(host=host, port=port, label="rmc view", verbose=False)
    try:
        server.gui.configure_theme(
            control_layout="fixed", control_width="large", dark_mode=True, show_logo=False, show_share_button=False
        )
        yield server
    except KeyboardInterrupt:
        pass
    finally:
        with contextlib.redirect_stdout(io.StringIO()):
            server.stop()


def announce(server: viser.ViserServer, opens_browser: bool) -> None:
    """Print the page's address, and open it."""
    # A server that listens on every interface is reached from here by the loopback address.
    host = {"0.0.0.0": LOCAL, "::": "::1"}.get(server.get_host(), server.get_host())
    is_ipv6 = ":" in host
    name = f"[{host}]" if is_ipv6 else host
    address = f"http://{name}:{server.get_port()}"
    print(f"The view is at {address} until Ctrl-C.", flush=True)
    # With no screen, Python would start a text browser in this terminal.
    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if opens_browser and has_screen:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
