"""Deciding the kind of each row: revolute, continuous, prismatic or fixed.

    variables.py    finds the symbol in theta or in d that may be a row's joint variable
    clues.py        gathers that, and all else that one row shows of its kind
    row_rules.py    decides the rows that show their own kind
    table_clues.py  gathers what the table as a whole shows
    table_rules.py  decides the other rows, since `d3` is a joint variable in one table and a length in another
    joints.py       runs the rules, and takes each joint's variable out of its row

The option `types` settles whatever the rules have to ask about or leave in doubt.
"""

from .joints import JointRow, read_kinds

__all__ = ["JointRow", "read_kinds"]
