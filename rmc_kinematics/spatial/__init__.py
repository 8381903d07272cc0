"""Rotations, quaternions, poses and interpolation. The public names are in `rmc_kinematics`."""
