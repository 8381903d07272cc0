"""Inverse kinematics: `solver` chooses between `closed_form` and `numerical`, and checks every answer."""
