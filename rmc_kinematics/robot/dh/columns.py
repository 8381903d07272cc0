"""`Robot.dh_table`: the chain to a robot's tip as the columns of a DH table, with one array for each parameter."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ...compute.arrays import Array
from ...errors import KinematicsError, KinematicsWarning, listed, unknown
from ..joint import IDENTITY
from ..tree import Tree
from .derive import table_from_axes
from .table import Table

_CONVENTIONS = ("modified", "standard")
_TYPE_LETTERS = {"revolute": "R", "continuous": "R", "prismatic": "P", "fixed": "F"}


@dataclass(frozen=True, eq=False)
class DHColumns(Mapping[str, Any]):
    """The arguments of `robot_from_dh`, in metres and radians. Read them as `table.a` or `table["a"]`."""

    a: Array
    alpha: Array
    d: Array
    theta: Array
    convention: str
    length_unit: str
    angle_unit: str
    types: str
    limits: Array
    names: list[str]
    base: Array
    tool: Array

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))

    def __eq__(self, other: object) -> bool:
        """Compare entry by entry. A plain mapping's `==` would ask for the truth of an array, which is an error."""
        if not isinstance(other, Mapping):
            return NotImplemented
        return self.keys() == other.keys() and all(np.array_equal(value, other[key]) for key, value in self.items())


def _is_plain_chain(table: Table, tip: str) -> bool:
    """Tell whether the columns can hold all of a table: one chain to `tip`, with no reversed joint and no beta."""
    has_branch = any(row.parent for row in table.rows) or (table.tool is not None and table.tool.parent is not None)
    has_only_dh_columns = all(row.direction > 0.0 and row.beta == 0.0 for row in table.rows)
    return table.tip == tip and not has_branch and has_only_dh_columns


def dh_columns(name: str, tree: Tree, tip: str, original: Table | None, convention: str) -> DHColumns:
    """Return the columns for the chain to `tip`.

    `original` is the table that the robot was made from, if any. If it has this convention and is a plain chain, it is
    returned as it was written. Otherwise a table is derived from the axes.
    """
    if convention not in _CONVENTIONS:
        raise KinematicsError(unknown("convention", convention, _CONVENTIONS))
    if mimics := [joint.name for joint in tree.lineage(tip) if joint.mimic]:
        message = f"a DH table has no mimic joints, so these are joints of their own in it: {listed(mimics)}"
        warnings.warn(message, KinematicsWarning, stacklevel=3)
    if original and original.convention == convention and _is_plain_chain(original, tip):
        table = original
    else:
        table = table_from_axes(name, tree.without_mimics(), tip, convention)
    rows = table.rows
    return DHColumns(
        a=np.array([row.a for row in rows]),
        alpha=np.array([row.alpha for row in rows]),
        d=np.array([row.d for row in rows]),
        theta=np.array([row.theta for row in rows]),
        convention=convention,
        length_unit="m",
        angle_unit="rad",
        types="".join(_TYPE_LETTERS[row.kind] for row in rows),
        limits=np.array([row.limits for row in rows]),
        names=[row.name for row in rows],
        base=table.base.copy(),
        tool=np.array(table.tool.pose if table.tool else IDENTITY),
    )
