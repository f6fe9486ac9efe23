"""How patients who are still being followed enter the likelihood."""

import numpy as np

from dosefind_gui.methods.dlt_counts import DltCounts, tally
from dosefind_gui.numerics.arrays import Bools
from dosefind_gui.support.records import Record, require, require_finite
from dosefind_gui.trial.batch import TrialBatch

GEOMETRIC_WARNING = (
    "Geometric late onset counts a patient whose toxicity is still to come as evidence of safety, more so than a "
    "patient who has finished without one. The design therefore drifts to high doses. Use TITE for a real trial."
)


class Tite(Record, frozen=True, tag_field="kind", tag="tite"):
    """A pending patient contributes 1 - w p, with w the share of the window that has passed."""

    window: float

    def __post_init__(self) -> None:
        require_finite([self.window], "window")
        require(self.window > 0, "The window must be above 0.", "window")

    def counts(self, trials: TrialBatch, dlts: Bools, doses: int) -> DltCounts:
        """Return each trial's data, in which a pending patient counts in part."""
        in_part = trials.pending & ~dlts & (trials.follow_up < self.window)
        whole = trials.counted & ~in_part
        counts = tally(trials.dose + doses * dlts, whole.astype(float), 2 * doses)
        columns = in_part.any(axis=0)
        weights = (in_part * trials.follow_up / self.window)[:, columns]
        return DltCounts(counts, np.arange(len(trials)), trials.dose[:, columns], weights)


class Geometric(Record, frozen=True, tag_field="kind", tag="geometric"):
    """A DLT after t periods contributes p (1 - p)^t, a finished patient 1 - p, a pending one (1 - p)^(t + 1)."""

    def counts(self, trials: TrialBatch, dlts: Bools, doses: int) -> DltCounts:
        """Return each trial's data, in which each period with no DLT counts as a patient without one."""
        periods = np.floor(trials.follow_up) * (dlts | trials.pending)
        without_dlt = tally(trials.dose, trials.counted * (periods + ~dlts), doses)
        with_dlt = tally(trials.dose, (trials.counted & dlts).astype(float), doses)
        return DltCounts.complete(np.hstack([without_dlt, with_dlt]), np.arange(len(trials)))
