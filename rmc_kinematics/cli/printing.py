"""Printing results and warnings at the terminal."""

import json
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compute.arrays import Array
from ..show.number_text import significant

# The column in which values start. The longest label is "quaternion (x y z w)".
_LABEL_WIDTH = 22


def print_labelled(label: str, lines: Sequence[str]) -> None:
    """Print lines of text below each other, with the label to the left of the first."""
    for line in lines:
        print(label.ljust(_LABEL_WIDTH) + line)
        label = ""


def print_numbers(label: str, values: Array | Sequence[float]) -> None:
    """Print a vector, or a matrix with its columns lined up, to six significant digits."""
    rows = [[significant(value) for value in row] for row in np.atleast_2d(values)]
    if len(rows) > 1:
        width = max((len(cell) for row in rows for cell in row), default=0)
        rows = [[cell.rjust(width) for cell in row] for row in rows]
    print_labelled(label, ["  ".join(row) for row in rows])


def print_json(fields: dict[str, Any]) -> None:
    """Print one line of JSON, with every digit. Arrays become lists."""
    print(json.dumps(fields, default=lambda array: array.tolist()))


def warn(messages: Sequence[str]) -> None:
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)
