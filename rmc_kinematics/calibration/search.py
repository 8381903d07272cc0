"""The search for the measurements' interpretation and for the arm's slips, by iterative deepening.

It tries hypotheses with no slip, then with one, then with two, and so on, until a plausible one has been tested against
all that have one slip more. `discrete_slips.py` and `estimated_slips.py` propose the hypotheses. Each is scored on a
small subset of the samples, and the best are scored again on a larger one. `choosing.py` then chooses among those.
"""

import math
from collections.abc import Sequence

import numpy as np

from .arm import NominalArm
from .choosing import DECISIVE_RATIO, simplest, upside_down_count
from .discrete_slips import DiscreteSlips
from .estimated_slips import has_negligible_free_length, with_each_length_free, with_fitted_zeros
from .hypotheses import Explanation, Hypothesis, score, spare_equations
from .measurements import Measurements
from .validation import Progress
from .wording import counted

# The misfit of a real arm against its right table is below this. Those in the benchmark have 0.002 to 0.02.
PLAUSIBLE_MISFIT = 0.025

# With fewer samples or spare equations than these, some wrong table would fit by chance.
_MIN_SAMPLES_FOR_SLIPS = 6
_MIN_SPARE_EQUATIONS_FOR_SLIPS = 12

# These are the sizes of the two subsets. Touches need more, since each fixed point adds three unknowns.
_SMALL_SUBSET = 8
_SMALL_SUBSET_OF_TOUCHES = 12
_LARGE_SUBSET = 40
_MIN_TOUCHES_PER_POINT = 4

# A hypothesis goes on to the large subset if its misfit on the small one is within this factor of the best so far.
# The small subset judges roughly, so the factor is twice that of the final choice.
_SHORTLIST_RATIO = 2.0 * DECISIVE_RATIO
# The best misfit counts as at least this, so that exact data do not make the shortlist too narrow.
_SHORTLIST_MISFIT_FLOOR = 1e-3
_MAX_SHORTLIST = 30

# Zeros that are off by any angle take a full fit for each start. To bound the time, they are looked for only after
# these numbers of slips, and from this many starts.
_SLIP_COUNTS_WITH_ZERO_FIT = (1, 3, 6)
_MAX_ZERO_FITS = 12


def has_enough_for_slips(measurements: Measurements) -> bool:
    """Return whether slips can be looked for. It takes 6 poses, 7 positions, or 5 more touches than points."""
    return (
        len(measurements) >= _MIN_SAMPLES_FOR_SLIPS and spare_equations(measurements) >= _MIN_SPARE_EQUATIONS_FOR_SLIPS
    )


def random_subset(measurements: Measurements, count: int = _LARGE_SUBSET) -> Measurements:
    """Return about `count` of the samples, the same on every call. Touches come from the points that have most."""
    groups = measurements.groups
    group_sizes = np.bincount(groups)
    per_group = max(_MIN_TOUCHES_PER_POINT, math.ceil(count / len(group_sizes)))
    indices: list[int] = []
    for group in np.argsort(-group_sizes, kind="stable"):
        if len(indices) >= count:
            break
        members = np.flatnonzero(groups == group)
        indices += np.random.default_rng(0).permutation(members)[:per_group].tolist()
    return measurements.subset(np.array(indices))


class _Scoreboard:
    """The two subsets of the samples, and the `explanations` that have been scored on the large one so far."""

    def __init__(self, measurements: Measurements) -> None:
        small_count = _SMALL_SUBSET_OF_TOUCHES if measurements.kind == "touches" else _SMALL_SUBSET
        self.small_subset = random_subset(measurements, small_count)
        self._large_subset = random_subset(measurements, _LARGE_SUBSET)
        self._least_rough_misfit = math.inf
        self.explanations: list[Explanation] = []

    def add_best(
        self, hypotheses: Sequence[Hypothesis], shortlist_ratio: float = _SHORTLIST_RATIO
    ) -> list[Explanation]:
        """Score the hypotheses on the small subset, and add the best to `explanations`, as the large one scores them.

        Return the first scores of all of them, best first, for further hypotheses to build on.
        """
        rough = [each for each in score(hypotheses, self.small_subset) if not has_negligible_free_length(each)]
        if rough:
            self._least_rough_misfit = min(self._least_rough_misfit, rough[0].misfit)
        max_misfit = shortlist_ratio * max(self._least_rough_misfit, _SHORTLIST_MISFIT_FLOOR)
        shortlist = [each for each in rough[:_MAX_SHORTLIST] if each.misfit <= max_misfit]
        if len(self._large_subset) > len(self.small_subset):
            shortlist = score([each.hypothesis for each in shortlist], self._large_subset)
        self.explanations += [each for each in shortlist if not has_negligible_free_length(each)]
        return rough

    def add_with_fitted_zeros(self, starts: Sequence[Explanation]) -> None:
        """Fit the joints' zeros from the best of the `starts`, and add the results to `explanations`.

        If the simplest explanation is plausible already, and needs no wrong length for that, it is the only start.
        """
        leader, _ = simplest(self.explanations)
        if leader.misfit <= PLAUSIBLE_MISFIT and not leader.hypothesis.free_length:
            starts = [leader]
        best_starts = sorted(starts, key=lambda start: start.misfit)[:_MAX_ZERO_FITS]
        hypotheses = [with_fitted_zeros(start, self._large_subset) for start in best_starts]
        self.explanations += score(hypotheses, self._large_subset)


def _is_settled(explanations: Sequence[Explanation], slips_tried: int) -> bool:
    """Return whether the simplest explanation is plausible, and those with one more slip have been tried against it."""
    leader, cost = simplest(explanations)
    slips_needed = math.floor(cost) + 1
    if upside_down_count(leader):
        # It takes two slips to set a frame upright.
        slips_needed = max(slips_needed, 2)
    return leader.misfit <= PLAUSIBLE_MISFIT and slips_tried >= slips_needed


def explanations_without_slips(arm: NominalArm, measurements: Measurements) -> list[Explanation]:
    """Return the best interpretations of the measurements for the arm as it is, however badly they fit."""
    scoreboard = _Scoreboard(measurements)
    scoreboard.add_best(DiscreteSlips(arm, scoreboard.small_subset).hypotheses(0), shortlist_ratio=math.inf)
    return scoreboard.explanations


def explanations_with_slips(arm: NominalArm, measurements: Measurements, progress: Progress) -> list[Explanation]:
    """Return the best explanations that the search finds. Those of `explanations_without_slips` are among them.

    The search is not exhaustive. `discrete_slips.py` leaves out the combinations of slips that are too many to try.
    """
    scoreboard = _Scoreboard(measurements)
    discrete_slips = DiscreteSlips(arm, scoreboard.small_subset)
    latest = scoreboard.add_best(discrete_slips.hypotheses(0), shortlist_ratio=math.inf)
    zero_fit_starts = latest[:_MAX_ZERO_FITS]

    # An arm can have a wrong convention, a swap, a coupling, a wrong length, and a sign and a zero in each joint.
    max_slip_count = 4 + 2 * len(arm.joints)
    for slip_count in range(1, max_slip_count + 1):
        progress(f"looking for {counted(slip_count, 'slip')}")
        # `latest` has one slip fewer, so a wrong length makes up the count.
        scoreboard.add_best(with_each_length_free(latest))
        latest = scoreboard.add_best(discrete_slips.hypotheses(slip_count))
        zero_fit_starts += latest[:_MAX_ZERO_FITS]
        if slip_count in _SLIP_COUNTS_WITH_ZERO_FIT:
            scoreboard.add_with_fitted_zeros(zero_fit_starts)
            zero_fit_starts = []
        if _is_settled(scoreboard.explanations, slip_count):
            break
    return scoreboard.explanations
