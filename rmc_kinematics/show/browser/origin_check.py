"""Answering only our own page. A browser lets any site open a websocket to any server, this machine's included."""

import contextlib
import ipaddress
import socket
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

import websockets.asyncio.server

from ...errors import KinematicsError

# No site on the internet can have a name that ends so.
_PRIVATE_ENDINGS = (".localhost", ".local", ".lan", ".home.arpa", ".internal")


def _without_port(host: str) -> str:
    """Take the name from a Host header, such as `robot:8080` or `[::1]:8080`."""
    if host.startswith("["):
        return host[1:].partition("]")[0]
    return host.partition(":")[0]


def _is_our_name(host: str, listening_on: str) -> bool:
    """Whether a request's Host is one that no site on the internet can have.

    A site can point its own name at this machine (DNS rebinding), and is then of the same origin as our page. It
    cannot do so with an IP address, a name with no dot, a private name, or this machine's own name.
    """
    name = _without_port(host)
    with contextlib.suppress(ValueError):
        ipaddress.ip_address(name)
        return True
    if "." not in name or name.endswith(_PRIVATE_ENDINGS):
        return True
    return name in (listening_on.lower(), socket.gethostname().lower())


def _refusal(request: Any, listening_on: str) -> str:
    """Return why a request is refused, or "" if it may be answered.

    Through `ssh -L` the browser sees another address than the server listens on. So the page's Origin is compared with
    the request's own Host.
    """
    host = "".join(request.headers.get_all("Host")).lower()
    if not _is_our_name(host, listening_on):
        return "rmc view is not known by this name. Use the machine's IP address, or start it with --host NAME."
    if any(origin.lower().partition("://")[2] != host for origin in request.headers.get_all("Origin")):
        return "rmc view answers only its own page."
    # With `?websocket=...`, viser's page would run the scripts of another server, as if they were ours.
    if "?" in request.path:
        return "rmc view takes no query. Leave out the ? and what follows it."
    return ""


@contextlib.contextmanager
def for_our_page_only(listening_on: str) -> Iterator[None]:
    """A viser server that starts within this block checks every request.

    viser has no setting for that. So the function with which it starts its server is wrapped until the block ends.
    """
    serve = websockets.asyncio.server.serve
    was_wrapper_used = False

    def serve_with_check(*arguments: Any, process_request: Any = None, **options: Any) -> Any:
        nonlocal was_wrapper_used
        was_wrapper_used = True

        def check(connection: Any, request: Any) -> Any:
            if refusal := _refusal(request, listening_on):
                return connection.respond(HTTPStatus.FORBIDDEN, refusal + "\n")
            return process_request(connection, request) if process_request else None

        return serve(*arguments, process_request=check, **options)

    websockets.asyncio.server.serve = serve_with_check
    try:
        yield
    finally:
        websockets.asyncio.server.serve = serve
    if not was_wrapper_used:
        raise KinematicsError("this version of viser cannot be kept to our own page; pip install 'viser==1.1.*'")
