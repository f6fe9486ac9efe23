"""How patients who are still being followed enter the likelihood."""

import numpy as np

from dosefind_gui.methods.dlt_models.fitting import DltCounts
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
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

    def evidence(self, trials: TrialBatch, dlts: Bools, doses: int) -> DltCounts:
        partial = trials.pending & ~dlts & (trials.follow_up < self.window)
        whole = trials.counted & ~partial
        counts = _tally(trials.dose + doses * dlts, whole.astype(float), 2 * doses)
        columns = partial.any(axis=0)
        weights = (partial * trials.follow_up / self.window)[:, columns]
        return DltCounts(counts, np.arange(len(trials)), trials.dose[:, columns], weights)


class Geometric(Record, frozen=True, tag_field="kind", tag="geometric"):
    """A DLT after t periods contributes p (1 - p)^t, a finished patient 1 - p, a pending one (1 - p)^(t + 1)."""

    def evidence(self, trials: TrialBatch, dlts: Bools, doses: int) -> DltCounts:
        periods = np.floor(trials.follow_up) * (dlts | trials.pending)
        without = _tally(trials.dose, trials.counted * (periods + ~dlts), doses)
        counts = np.hstack([without, _tally(trials.dose, (trials.counted & dlts).astype(float), doses)])
        return DltCounts(counts, np.arange(len(trials)), trials.dose[:, :0], trials.follow_up[:, :0])


def _tally(cells: Ints, weights: Floats, size: int) -> Floats:
    places = cells + size * np.arange(len(cells))[:, None]
    return np.bincount(places.ravel(), weights.ravel(), size * len(cells)).reshape(-1, size).astype(float)
