"""The picture of `rmc calibrate --plot`: the errors before and after."""

import numpy as np
from matplotlib.figure import Figure

from ..calibration.result import Calibration, sample_errors_of
from ..calibration.wording import millimetres

_BEFORE, _AFTER, _OUTLIER = "#d9730d", "#1f5fd6", "#d62728"
# Errors that span more than this factor get a logarithmic axis.
_WIDE_SPAN = 20.0
# In millimetres. A logarithmic axis has no 0.
_LEAST_SHOWN = 1e-6


def error_figure(calibration: Calibration) -> Figure:
    """Each sample's error on the left, and on the right the share of samples that are within a given error."""
    errors = sample_errors_of(calibration)
    before, after, of_outliers = (
        np.maximum(1000.0 * metres, _LEAST_SHOWN) for metres in (errors.before, errors.after, errors.of_outliers)
    )
    figure = Figure(figsize=(9.0, 4.2), dpi=110, constrained_layout=True)
    each, shares = figure.subplots(1, 2, sharey=True, gridspec_kw={"width_ratios": [2.5, 1.0]})
    size = 5.0 if len(after) < 300 else 1.5
    for name, values, colour, marker in (("before", before, _BEFORE, "s"), ("after", after, _AFTER, "o")):
        label = f"{name}: mean {millimetres(0.001 * values.mean())}"
        each.plot(errors.indices + 1, values, marker, color=colour, markersize=size, alpha=0.8, label=label)
        shares.step(100.0 * np.arange(1, len(values) + 1) / len(values), np.sort(values), color=colour)
    if calibration.outliers:
        each.plot(np.add(calibration.outliers, 1), of_outliers, "x", color=_OUTLIER, markersize=8, label="outliers")
    if max(before.mean(), *of_outliers, after.mean()) > _WIDE_SPAN * after.mean():
        each.set_yscale("log")
    else:
        each.set_ylim(bottom=0.0)
    each.xaxis.get_major_locator().set_params(integer=True)
    each.set(xlabel="sample", ylabel="error (mm)", title="Each sample, left out of the fit")
    shares.set(xlabel="samples within it (%)", xlim=(0.0, 100.0), title="Distribution")
    each.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncol=3, frameon=False)
    for axes in (each, shares):
        axes.grid(color="0.9")
    return figure
