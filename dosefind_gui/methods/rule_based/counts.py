"""DLTs counted by dose, and what can be said from the counts alone."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.doses import Doses
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_models.fitting import DltCounts
from dosefind_gui.methods.fit import NO_DOSE, TAILS
from dosefind_gui.methods.selection import true_best
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.support.wording import pluralize
from dosefind_gui.trial.batch import TrialBatch


@dataclass(frozen=True)
class DoseCounts:
    """Evaluated patients and their DLTs are (distinct data sets, doses). `which` and `current` are per trial."""

    treated: Ints
    dlts: Ints
    which: Ints
    current: Ints

    @classmethod
    def of(cls, design: Design, trials: TrialBatch) -> "DoseCounts":
        evidence = DltCounts.of(design, trials)
        spared, dlts = np.hsplit(evidence.counts.astype(np.int64), 2)
        current = trials.dose[:, -1] if trials.dose.size else np.full(len(trials), design.doses.start_index)
        if not trials.evaluated[:, -1:].all():  # a dose that told nothing is no reason to stay above untried ones
            current = np.where(trials.highest_tried < 0, current, np.minimum(current, trials.highest_tried + 1))
        return cls(spared + dlts, dlts, evidence.which, current.astype(np.int64))

    @property
    def top(self) -> int:
        return self.treated.shape[1] - 1

    def at(self, values: NDArray[Any], doses: Ints) -> NDArray[Any]:
        """Of values (data sets, doses), each trial's at one dose."""
        return values.take(self.which * values.shape[1] + doses)

    def in_words(self, doses: Doses, dose: int) -> str:
        """For the counts of one trial."""
        seen = f"{self.dlts[0, dose]} of {pluralize(int(self.treated[0, dose]), 'evaluated patient')}"
        return f"At {doses.label(doses.values[dose])}, {seen} had a DLT"


def chance_above(rate: float, dlts: Ints, treated: Ints) -> Floats:
    """P(the DLT rate is above `rate`), under a uniform prior."""
    return _binomial_tails(rate, 1 << max(int(treated.max()), 63).bit_length())[treated, dlts]


def lowest(flags: Bools) -> Ints:
    """The first dose that is flagged, or one past the highest."""
    return np.where(flags.any(axis=1), flags.argmax(axis=1), flags.shape[1])


def highest(flags: Bools) -> Ints:
    """The last dose that is flagged, or NO_DOSE."""
    return flags.shape[1] - 1 - lowest(flags[:, ::-1])


def isotonic(rates: Floats, weights: Floats) -> Floats:
    """The rising rates nearest in weighted squares, for (data sets, doses). NaN where the weight is 0."""
    totals, sums = (np.pad(values.T.cumsum(axis=0), ((1, 0), (0, 0))) for values in (weights, weights * rates))
    fitted = np.zeros(rates.shape[::-1])
    # A dose's value is the largest, over a block's first doses, of the least mean over its last doses.
    for first in range(len(fitted)):
        means = (sums[first + 1 :] - sums[first]) / np.maximum(totals[first + 1 :] - totals[first], 1e-9)
        for last in reversed(range(len(means) - 1)):
            np.minimum(means[last], means[last + 1], out=means[last])
        np.maximum(fitted[first:], means, out=fitted[first:])
    return np.where(weights > 0, fitted.T, np.nan)


def nearest_known(estimates: Floats, target: float) -> Ints:
    """A tie goes to the highest dose below the target, or else the lowest above it."""
    unknown = np.isnan(estimates)
    return np.where(unknown.all(axis=1), NO_DOSE, true_best(np.where(unknown, np.inf, estimates), target))


def exact_interval(dlts: Ints, treated: Ints) -> Floats:
    """Clopper and Pearson's, with the two limits as the first axis."""
    from scipy import special  # late, so that it does not delay the window

    lower = np.where(dlts > 0, special.betaincinv(dlts.clip(1), treated - dlts + 1, TAILS[0]), 0)
    upper = np.where(dlts < treated, special.betaincinv(dlts + 1, (treated - dlts).clip(1), TAILS[1]), 1)
    return np.where(treated > 0, [lower, upper], np.nan)


@lru_cache(maxsize=16)
def _binomial_tails(rate: float, size: int) -> Floats:
    """[n, y] is P(y or fewer events in n + 1), which is also the upper tail of Beta(1 + y, 1 + n - y)."""
    table, chances = np.ones((size, size)), np.ones(1)
    for row in range(size):
        chances = np.convolve(chances, [1 - rate, rate])
        table[row, : row + 1] = chances.cumsum()[:-1]
    return table.clip(0, 1)
