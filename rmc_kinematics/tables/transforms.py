"""Telling a homogeneous transform from a table. Both may be four rows of four cells, with DH symbols in them."""

import re

import numpy as np

from ..formats.splitting import Line
from .cells import simplify

# Printed rotations have as few as two decimals.
_ORTHONORMAL_WITHIN = 0.05
_SINE_OR_COSINE = re.compile(r"(?i)sin|cos|^-?\s*[sc][_( ]*(?:\d|theta|alpha|q)")
_ANGLE_BY_ITSELF = re.compile(r"(?i)^[-(\s]*(?:q|theta|th|pi|\d+\s*°)")


def _numbers(cells: list[str]) -> list[float] | None:
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return None
    return numbers if all(abs(number) <= 2.0 for number in numbers) else None


def is_transform(rows: list[Line]) -> bool:
    """Whether these rows are a rotation beside a position, with or without the last row 0 0 0 1."""
    if len(rows) not in (3, 4) or any(len(row.cells) != 4 for row in rows):
        return False
    cells = [[simplify(cell) for cell in row.cells] for row in rows]
    rotation = [cell for row in cells[:3] for cell in row[:3]]
    if sum(bool(_SINE_OR_COSINE.search(cell)) for cell in rotation) >= 4:
        return True
    if len(rows) == 3 or _numbers(cells[3]) != [0.0, 0.0, 0.0, 1.0]:
        return False
    if numbers := _numbers(rotation):
        matrix = np.reshape(numbers, (3, 3))
        return bool(np.allclose(matrix @ matrix.T, np.eye(3), atol=_ORTHONORMAL_WITHIN))
    # A table with the last row 0 0 0 1 has angles or lengths there, where a rotation has entries such as r11.
    has_symbols = any(re.search("[A-Za-z]", cell) for cell in rotation)
    return has_symbols and not any(_ANGLE_BY_ITSELF.match(cell) for cell in rotation)
