"""Everything that a calibration found, in the form from which its message and its result are made."""

from dataclasses import dataclass, replace

import numpy as np

from .choosing import ExplanationChoice
from .fitting import LevelFits
from .measurements import Measurements
from .model import CalibrationModel, Estimate
from .slips import Slip, WrongValue
from .validation import ValidatedFit


@dataclass(frozen=True, eq=False)
class Findings:
    """`choice` is the result of the search. `model` has its slips, and `fits` are that model's.

    `fit_as_given` is the fit of the frames alone to the robot as the user gave it, from which the error before comes.
    """

    measurements: Measurements
    choice: ExplanationChoice
    model: CalibrationModel
    fits: LevelFits
    fit_as_given: ValidatedFit

    @property
    def estimate(self) -> Estimate:
        """The final estimate, which is that of the chosen level."""
        return self.fits.chosen.estimate

    @property
    def outliers(self) -> list[int]:
        """The indices of the samples that were set aside."""
        return np.setdiff1d(np.arange(len(self.measurements)), self.fits.kept).tolist()

    @property
    def slips(self) -> list[Slip]:
        """The chosen slips. Those of estimated size have the size that the final fit found."""
        changes = self.model.changes_of_arm(self.estimate)
        slips = []
        for slip in self.choice.chosen.hypothesis.slips:
            if isinstance(slip, WrongValue) and slip.is_estimate:
                slip = replace(slip, change=changes[slip.parameter])
            slips.append(slip)
        return slips

    @property
    def marker_uncertainty(self) -> float:
        """The jackknife standard error of the marker's position, in metres: sqrt((K - 1) variance) over the K folds."""
        positions = np.array([self.model.tip_T_marker(each)[:3, 3] for each in self.fits.chosen.fold_estimates])
        return float(np.sqrt((len(positions) - 1) * positions.var(axis=0).sum()))
