"""Denavit-Hartenberg (DH) tables, and the way from a table to joints and back.

    table.py    a table of either convention, and the joints that it describes
    screws.py   the transform of one row, and the common normal of two axes
    derive.py   the table of any tree of joints
    columns.py  a table as the arrays that `Robot.dh_table` returns

This folder works on joints and trees, and does not know `Robot`. `model.py` builds on it.
"""

from .table import FixedFrame, Row, Table, UniqueNames

__all__ = ["FixedFrame", "Row", "Table", "UniqueNames"]
