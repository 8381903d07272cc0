"""Expand a xacro file to plain URDF.

xacro evaluates the expressions in a file, so it runs in a process of its own, with limits on time and memory.
"""

import importlib.util
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from ...errors import KinematicsError, listed, unknown
from ..options import Options
from ..source import SourceError
from .elements import Element
from .packages import packages_around

MAX_SECONDS = 20
# xacro's cause comes at the end of its message, which may be a whole traceback.
_LONGEST_ERROR = 500
_MOST_ARGUMENTS_LISTED = 20
# `${9 ** 9 ** 9}` would run until the time limit, so it is refused at once.
_POWER_OF_A_POWER = re.compile(r"\$\{[^}]{0,200}?\*\*[\s(]*[\d.]+\s*\*\*")


def _run_xacro(path: Path, arguments: dict[str, str]) -> dict[str, Any]:
    """Run `xacro_process.py` and return its answer, whose keys that module describes."""
    packages = {name: str(folder) for name, folder in packages_around(path).items()}
    request = json.dumps({"path": str(path.absolute()), "arguments": arguments, "packages": packages})
    command = [sys.executable, str(Path(__file__).with_name("xacro_process.py"))]
    try:
        done = subprocess.run(command, input=request.encode(), capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise KinematicsError(f"xacro took more than {MAX_SECONDS} s, which is the limit") from None
    if done.returncode:
        return {"error": done.stderr.decode(errors="replace"), "asked_for": [], "have_values": []}
    return json.loads(done.stdout)


def _advice_on_arguments(answer: dict[str, Any], root: Element, options: Options) -> str:
    """Return sentences to add to xacro's error, which often comes from an argument that was left out."""
    defaults = {arg.attributes.get("name", ""): arg.attributes.get("default", "") for arg in root.all("xacro:arg")}
    missing = [name for name in answer["asked_for"] if name not in answer["have_values"]]
    # Some files force a choice by a default that cannot work. It then shows in the path of a file that was not found.
    missing += [name for name, default in defaults.items() if default and f"/{default}/" in answer["error"]]
    advice = ""
    if defaults:
        advice += f". The file's arguments are {listed(defaults, _MOST_ARGUMENTS_LISTED)}"
    if missing:
        example = options.spell("values", ", ".join(f"{name}=..." for name in missing))
        advice += f". Give {listed(missing)} as in {example}"
    elif defaults:
        advice += f". Give them as in {options.spell('values', 'NAME=...')}"
    return advice


def expand(path: Path, text: str, root: Element, options: Options) -> tuple[str, list[str]]:
    """Return the URDF that the xacro file at `path` gives, and warnings. `root` is the file's parsed `text`."""
    if importlib.util.find_spec("xacro") is None:
        raise KinematicsError("it uses xacro, which is not installed (pip install xacro, or your ROS's xacro package)")
    if power := _POWER_OF_A_POWER.search(text):
        raise SourceError(text.count("\n", 0, power.start()) + 1, "a power of a power is past the limits on arithmetic")
    answer = _run_xacro(path, options.values)
    if "error" in answer:
        cause = " ".join(answer["error"].split())[-_LONGEST_ERROR:]
        raise KinematicsError(f"xacro failed: {cause}{_advice_on_arguments(answer, root, options)}")
    # xacro ignores a misspelt argument, and so builds another robot than was meant.
    unused = [name for name in options.values if name not in answer["asked_for"]]
    warnings = [f"a value was not used: {unknown('xacro argument', name, answer['asked_for'])}" for name in unused]
    return answer["urdf"], warnings
