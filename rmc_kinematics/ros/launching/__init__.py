"""The code behind the files in launch/.

inclusion.py        makes a launch file safe to include in someone else's launch
kinematics.py       starts the `rmc_kinematics` node, with the parameters that the launch arguments give
parameter_file.py   reads a parameter file, and lets the launch arguments override it
view.py             starts RViz and a source of motion beside the node
"""
