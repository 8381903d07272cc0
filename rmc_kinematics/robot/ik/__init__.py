"""Inverse kinematics: the joint values that bring a frame to a goal pose.

`solver.py` checks a caller's arguments. `task_solver.py` then takes the question through three steps:

    finding.py     proposes configurations: by `closed_form/`, by `eigenvalues.py`, or by `descent.py`
    choosing.py    keeps those that are solutions: within limits, checked by FK, distinct, nearest the seed first
    explaining.py  words the result, and on failure its reason

`quick.py` does the first two in one recorded formula, for a regular goal of an arm with a closed form. `near_seed.py`
looks for an approximate answer beside the seed, `max_distance.py` applies that option, and `batch.py` takes many goals.

They share `question.py` (the options), `task.py` (a chain with a mask), `limits.py`, `reach.py`, `residual.py` (the
error and its Jacobian), `least_squares.py` (one damped step) and `null_space.py` (motion towards a rest posture).

Throughout, a `goal` is the upper 12 entries of a 4x4 pose, row by row. Below `solver.py`, a configuration `q` holds
only the n joints that move the frame. Where a threshold in radians meets a length, the arm's size counts as one radian.
The order of the solutions, `clamped_by` and `max_distance` are exceptions: there a metre counts as one radian.
"""
