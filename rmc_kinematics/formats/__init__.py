"""Read and write the files that describe robots.

`robot_file/` handles the YAML robot file, `urdf/` URDF and xacro, and `measurements/` the input of a calibration. The
reader of free-form DH tables is the separate package `tables`. All readers share `notation/` for numbers and units,
take the user's `Options` (options.py) and return a `Source` (source.py).
"""
