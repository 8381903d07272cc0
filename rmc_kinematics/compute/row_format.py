"""Name the parts of a flat row of numbers, since a formula takes and returns nothing but such rows."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from .arrays import Array
from .formula import Components


class RowFormat:
    """`RowFormat(q=6, goal=12)` describes a row of `size` 18, in which `at["goal"]` is `slice(6, 18)`."""

    def __init__(self, **sizes: int) -> None:
        self.at: dict[str, slice] = {}
        self.size = 0
        for name, size in sizes.items():
            self.at[name] = slice(self.size, self.size + size)
            self.size += size

    def split(self, row: Components) -> SimpleNamespace:
        """Return the parts of one row as attributes, such as `.q` and `.goal`."""
        return SimpleNamespace(**{name: row[part] for name, part in self.at.items()})

    def rows(self, count: int, **parts: Any) -> Array:
        """Build an array (count, size). Every part must be given, either for each row or once for all rows."""
        rows = np.empty((count, self.size))
        for name, part in self.at.items():
            rows[:, part] = parts[name]
        return rows
