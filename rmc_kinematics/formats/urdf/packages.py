"""Find the ROS packages that a URDF may refer to: installed ones, and those of a clone that was never built."""

import os
import re
from itertools import islice
from pathlib import Path

# These limits keep the search quick, even in a folder of many files.
_MOST_NEIGHBOURS = 200
_MANIFEST_BYTES = 20_000


def _package_name(folder: Path) -> str | None:
    """Return the name in a folder's package.xml, or None if the folder is not a package."""
    manifest = folder / "package.xml"
    try:
        if not manifest.is_file():
            return None
        with manifest.open("rb") as file:
            name = re.search(rb"<name>\s*([\w-]+)\s*</name>", file.read(_MANIFEST_BYTES))
    except OSError:
        return None
    return name[1].decode() if name else None


def packages_around(path: Path) -> dict[str, Path]:
    """Return the folder of the package that holds a file, and those of the packages beside it, by their names."""
    for own in path.absolute().parents:
        if _package_name(own):
            try:
                folders = [*islice(own.parent.iterdir(), _MOST_NEIGHBOURS), own]
            except OSError:
                folders = [own]
            return {name: folder for folder in folders if (name := _package_name(folder))}
    return {}


def installed_shares() -> list[Path]:
    """Return the `share` folder of each sourced workspace."""
    return [Path(prefix, "share") for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if prefix]


def is_installed(package: str) -> bool:
    """Return whether ament's index of any sourced workspace lists the package."""
    return any(os.path.exists(share / "ament_index/resource_index/packages" / package) for share in installed_shares())
