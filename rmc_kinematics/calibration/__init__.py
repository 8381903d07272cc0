"""Kinematic calibration: fitting a robot's geometry to measurements. SciPy is imported on first use.

The model is  world_T_marker = world_T_base  base_T_tip(q)  tip_T_marker.  Five words have a fixed meaning here:

    world           the frame in which the measurements are given, such as a camera's
    marker          the point or frame on the tip that was measured
    the frames      the two poses world_T_base and tip_T_marker, which are always unknown
    slip            a gross mistake in the robot's description, such as a reversed joint or a mistyped length
    misfit          the error with only the frames fitted, as a share of the arm's motion

`public.py` has the entry points, and `calibrating.py` runs these steps in order:

1. Input. `measurements.py` holds the numbers as they were written, and `interpretation.py` the ways to read them.
2. Search. `search.py` tries hypotheses, each an interpretation and a set of `slips.py`. `hypotheses.py` scores them, by
   the frames that `alignment.py` finds with no initial guess. `choosing.py` takes the simplest that fits.
3. Fit. `parameters.py` and `model.py` define the unknowns, and `identifiability.py` says which can be determined.
   `solver.py` makes one robust fit, `validation.py` cross-validates it, and `fitting.py` decides how much to fit.
4. Output. `correction.py` builds the corrected robot, `verdict.py` writes the message, and `result.py` holds both.
"""
