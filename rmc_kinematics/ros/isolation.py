"""Keep the demo, the tests and the benchmarks away from real robots and from each other.

Each runs on localhost only, in a ROS domain of its own. Nodes in different domains do not see each other.
"""

import atexit
import os
import random
import socket

from ..errors import KinematicsError

# Above 101, the ports of a domain collide with Linux's ephemeral ports.
_DOMAINS = range(20, 101)
# By DDS's rule for ports, the first participant of domain d listens for discovery on UDP port 7400 + 250 d + 10.
_PORT_BASE = 7400
_PORTS_PER_DOMAIN = 250
_DISCOVERY_PORT_OFFSET = 10


def _claim(domain: int) -> bool:
    """Try to reserve a domain for as long as this process lives, and return whether that worked.

    The TCP port with the number of the discovery port serves as a lock among our own processes. If the UDP port is
    taken, some ROS node is in that domain already.
    """
    port = _PORT_BASE + _PORTS_PER_DOMAIN * domain + _DISCOVERY_PORT_OFFSET
    lock = socket.socket()
    try:
        lock.bind(("127.0.0.1", port))
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", port))
    except OSError:
        lock.close()
        return False
    atexit.register(lock.close)
    return True


def _claim_free_domain() -> int:
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if _claim(domain):
            return domain
    raise KinematicsError("no free ROS domain was found")


def isolate(domain: int | None = None) -> int:
    """Confine this process and its children to localhost and to `domain`, or a free one. Return that domain.

    Call this before ROS starts.
    """
    if domain is None:
        domain = _claim_free_domain()
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":  # Humble does not know ROS_AUTOMATIC_DISCOVERY_RANGE.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return domain
