"""Rotations, quaternions, poses and interpolation, with no robot involved. `rmc_kinematics` exports the public names.

`formulas.py` and `euler.py` have the mathematics of the conversions, and `conversions.py` applies it to arrays.
"""
