"""URDF, and xacro on the way in."""
