"""Telling a homogeneous transform from a DH table. Both may be four rows of four cells, with DH symbols in them."""

import re

import numpy as np

from ..formats.splitting import CellRow
from .cells import clean_cell

# The tolerance on each entry of R R^T - I. Printed rotations have as few as two decimals.
_ORTHONORMAL_TOLERANCE = 0.05
# The entries of a rotation lie in [-1, 1]. Numbers far outside are ruled out before they are multiplied.
_LARGEST_ENTRY = 2.0
# A rotation about a coordinate axis has four sines and cosines.
_FEWEST_SINES_AND_COSINES = 4
# `cos(q1)`, or a short form such as `-s1` or `c_theta`.
_SINE_OR_COSINE = re.compile(r"(?i)sin|cos|^-?\s*[sc][_( ]*(?:\d|theta|alpha|q)")
# `q1`, `-pi/2`, `90°`
_STARTS_WITH_ANGLE = re.compile(r"(?i)^[-(\s]*(?:q|theta|th|pi|\d+\s*°)")


def _small_numbers(cells: list[str]) -> list[float] | None:
    """Return the cells as numbers, or None if any is no plain number or is too large for a rotation."""
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return None
    return numbers if all(abs(number) <= _LARGEST_ENTRY for number in numbers) else None


def is_transform(rows: list[CellRow]) -> bool:
    """Return whether the rows are [R p; 0 0 0 1]. If R is written in sines and cosines, the last row may be absent."""
    if len(rows) not in (3, 4) or any(len(row.cells) != 4 for row in rows):
        return False
    cells = [[clean_cell(cell) for cell in row.cells] for row in rows]
    rotation_cells = [cell for row in cells[:3] for cell in row[:3]]
    if sum(bool(_SINE_OR_COSINE.search(cell)) for cell in rotation_cells) >= _FEWEST_SINES_AND_COSINES:
        return True
    if len(rows) == 3 or _small_numbers(cells[3]) != [0.0, 0.0, 0.0, 1.0]:
        return False
    if numbers := _small_numbers(rotation_cells):
        rotation = np.reshape(numbers, (3, 3))
        return bool(np.allclose(rotation @ rotation.T, np.eye(3), atol=_ORTHONORMAL_TOLERANCE))
    # A DH table may end in 0 0 0 1 too. But it has angles where a rotation has symbols such as r11 or nx.
    has_symbols = any(re.search("[A-Za-z]", cell) for cell in rotation_cells)
    return has_symbols and not any(_STARTS_WITH_ANGLE.match(cell) for cell in rotation_cells)
