"""Saving a matplotlib figure."""

import io
from pathlib import Path
from typing import Any

from ..errors import KinematicsError
from ..formats.files import write_whole


def picture_format(path: Path) -> str:
    """Return "png" or "svg" by the ending of the name, and refuse any other."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg"):
        raise KinematicsError(f"{path}: the picture's name must end in .png or .svg")
    return kind


def save_picture(figure: Any, path: Path, overwrite: bool) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=picture_format(path))
    write_whole(path, picture.getvalue(), overwrite)
