"""Keeping the demo, the tests and the benchmarks away from real robots and from each other."""

import atexit
import os
import random
import socket

from ..errors import KinematicsError

# Above 101 the ports of a DDS domain collide with Linux's ephemeral ports.
_DOMAINS = range(20, 101)


def _claim(domain: int) -> bool:
    """Hold a TCP port for the domain while this process lives, unless it is held or a DDS participant is there."""
    port = 7400 + 250 * domain + 10
    claim = socket.socket()
    try:
        claim.bind(("127.0.0.1", port))
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", port))
    except OSError:
        claim.close()
        return False
    atexit.register(claim.close)
    return True


def isolate(domain: int | None = None) -> int:
    """Keep this process and its children on this machine, in a free ROS domain. Call it before ROS starts."""
    if domain is None:
        domain = next(filter(_claim, random.SystemRandom().sample(_DOMAINS, len(_DOMAINS))), None)
    if domain is None:
        raise KinematicsError("no free ROS domain was found")
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return domain
