"""Fitting a robot to measurements. `calibrating.py` has the steps, in order. SciPy is imported on first use."""
