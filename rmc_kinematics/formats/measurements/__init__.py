"""Text files of joint values and measurements, with one sample on each line. docs/calibration.md describes them.

`reader.py` reads one in these steps:

1. `sheet.py` cuts the text into cells, and tells the rows of samples from the other lines.
2. `layout.py` finds the header. `headings.py` splits each heading into words, from which `joint_columns.py` and
   `pose_columns.py` tell what each column holds.
3. `cell_values.py` reads the cells of those columns, and the units that they state.
4. `rotations.py` lists the ways in which the rotations may be meant. The calibration chooses among them.

`writer.py` writes such files.
"""
