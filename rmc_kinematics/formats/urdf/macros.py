"""Expanding a xacro file.

xacro evaluates the expressions in a file, so it runs in a process of its own, with limits on time and memory.
"""

import importlib.util
import re
import subprocess
import sys
from pathlib import Path

from ...errors import KinematicsError
from ..source import SourceError

MAX_SECONDS = 20

_PROGRAM = """
import sys
try:
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
except (ImportError, ValueError):
    pass
sys.path = [entry for entry in sys.path if entry]
import xacro
try:
    sys.stdout.buffer.write(xacro.process_file(sys.argv[1]).toprettyxml(indent="  ").encode())
except Exception as error:
    sys.exit(str(error) or type(error).__name__)
"""


def expand(path: Path, text: str) -> str:
    """The URDF of the xacro file at `path`, whose content is `text`."""
    if importlib.util.find_spec("xacro") is None:
        raise KinematicsError("it uses xacro, which is not installed (pip install xacro, or your ROS's xacro package)")
    if tower := re.search(r"\$\{[^}]{0,200}?\*\*[\s(]*[\d.]+\s*\*\*", text):
        raise SourceError(text.count("\n", 0, tower.start()) + 1, "a power of a power is past the limits on arithmetic")
    try:
        command = [sys.executable, "-c", _PROGRAM, str(path.absolute())]
        done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise KinematicsError(f"xacro took more than {MAX_SECONDS} s, which is the limit") from None
    if done.returncode:
        raise KinematicsError(f"xacro failed: {' '.join(done.stderr.decode(errors='replace').split())[-500:]}")
    return done.stdout.decode(errors="replace")
