"""The picture of `rmc calibrate --plot`: the errors before and after."""

import numpy as np
from matplotlib.figure import Figure

from ..calibration.result import Calibration, sample_errors_of
from ..calibration.wording import millimetres_text
from ..compute.arrays import Array

_BEFORE, _AFTER, _OUTLIER = "#d9730d", "#1f5fd6", "#d62728"
# On a linear axis, errors would vanish beside others that are this many times as large.
_RATIO_FOR_LOG_AXIS = 20.0
# In millimetres. A logarithmic axis has no 0.
_LEAST_SHOWN = 1e-6
# From this many samples on, large markers would cover each other.
_MANY_SAMPLES = 300


def _in_millimetres(metres: Array) -> Array:
    return np.maximum(1000.0 * metres, _LEAST_SHOWN)


def error_figure(calibration: Calibration) -> Figure:
    """Plot each sample's cross-validated error on the left, and their cumulative distribution on the right."""
    errors = sample_errors_of(calibration)
    before, after = _in_millimetres(errors.before), _in_millimetres(errors.after)
    outlier_errors = _in_millimetres(errors.of_outliers)
    figure = Figure(figsize=(9.0, 4.2), dpi=110, constrained_layout=True)
    left, right = figure.subplots(1, 2, sharey=True, gridspec_kw={"width_ratios": [2.5, 1.0]})
    size = 5.0 if len(after) < _MANY_SAMPLES else 1.5
    for name, values, colour, marker in (("before", before, _BEFORE, "s"), ("after", after, _AFTER, "o")):
        mean_in_metres = 0.001 * values.mean()
        label = f"{name}: mean {millimetres_text(mean_in_metres)}"
        left.plot(errors.indices + 1, values, marker, color=colour, markersize=size, alpha=0.8, label=label)
        percent_within = 100.0 * np.arange(1, len(values) + 1) / len(values)
        right.step(percent_within, np.sort(values), color=colour)
    if calibration.outliers:
        left.plot(np.add(calibration.outliers, 1), outlier_errors, "x", color=_OUTLIER, markersize=8, label="outliers")
    largest = max([before.mean(), *outlier_errors])
    if largest > _RATIO_FOR_LOG_AXIS * after.mean():
        left.set_yscale("log")
    else:
        left.set_ylim(bottom=0.0)
    left.xaxis.get_major_locator().set_params(integer=True)
    left.set(xlabel="sample", ylabel="error (mm)", title="Each sample, left out of the fit")
    right.set(xlabel="samples within it (%)", xlim=(0.0, 100.0), title="Distribution")
    left.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=3, frameon=False)
    for chart in (left, right):
        chart.grid(color="0.9")
    return figure
