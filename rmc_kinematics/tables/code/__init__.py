"""Read robots from MATLAB and Python scripts without running them.

The method is abstract interpretation. `matlab/` and `python/` go through a script's statements once, in order, and keep
for each variable what can be known of it (`values.py`). A statement is *followed* if its effect is worked out exactly;
docs/scripts.md lists those that are. Any other statement is handled on the safe side (`changes.py`):

    links = [RevoluteDH(a=0.3)]     # is followed
    links[0].d = measure()          # makes `d` unknown, so a robot that needs it is refused by this line
    calibrate(links)                # might change the links, so the robot loads with a warning

At the end, `toolbox_grids.py` and `array_grids.py` write the robots that the script has built as grids of text cells.
The rest of `tables` reads those like any typed table.
"""

from .reader import read_matlab, read_python

__all__ = ["read_matlab", "read_python"]
