"""Where `config/`, `msg/` and `srv/` are, however the package was installed."""

from pathlib import Path

from .errors import KinematicsError


def share_folder() -> Path:
    """Inside the package after pip, beside it in a checkout, and under `share/` after colcon."""
    package = Path(__file__).resolve().parent
    candidates = [package / "_share", package.parent, *(up / "share" / "rmc_kinematics" for up in package.parents)]
    for folder in candidates:
        if (folder / "config" / "robots").is_dir():
            return folder
    raise KinematicsError(f"the installation at {package} has no config folder; install the package again")
