"""What can be said from the counts of patients and DLTs at each dose, with no model."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dosefind_gui.design.doses import NO_DOSE, Doses
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.dlt_counts import DltCounts
from dosefind_gui.methods.fit import TAILS
from dosefind_gui.methods.selection import true_best
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.rows import one_of_each_row
from dosefind_gui.support.wording import pluralize
from dosefind_gui.trial.batch import TrialBatch


@dataclass(frozen=True)
class DoseCounts:
    """The evaluated patients of a batch. Trials with the same counts share one data set."""

    treated: Ints  # (data sets, doses)
    dlts: Ints  # (data sets, doses)
    which: Ints  # (trials,): each trial's data set
    current: Ints  # (trials,): the dose that the rule moves from

    @classmethod
    def of(cls, design: Design, trials: TrialBatch) -> Self:
        """Count the batch."""
        data = DltCounts.of(design, trials)
        doses = len(design.doses.values)
        dlts = data.counts[:, doses:].astype(np.int64)
        treated = data.counts[:, :doses].astype(np.int64) + dlts
        return cls(treated, dlts, data.which, dose_to_move_from(design, trials))

    @property
    def top(self) -> int:
        """The index of the highest dose."""
        return self.treated.shape[1] - 1

    @property
    def rates(self) -> Floats:
        """The observed DLT rates, and 0 where nobody is evaluated: (data sets, doses)."""
        return self.dlts / self.treated.clip(1)

    def at(self, values: NDArray[Any], doses: Ints) -> NDArray[Any]:
        """Return, of values (data sets, doses), each trial's at its one of `doses`."""
        return one_of_each_row(values, self.which, doses)

    def in_words(self, doses: Doses, dose: int) -> str:
        """Return the first data set's counts at a dose, as a sentence without its full stop."""
        seen = f"{self.dlts[0, dose]} of {pluralize(int(self.treated[0, dose]), 'evaluated patient')}"
        return f"At {doses.label(doses.values[dose])}, {seen} had a DLT"


def dose_to_move_from(design: Design, trials: TrialBatch) -> Ints:
    """Return each trial's current dose, as a rule takes it."""
    current = trials.current_dose if trials.has_patients else np.full(len(trials), design.doses.start_index)
    if not trials.evaluated.all():  # a dose that told nothing is no reason to stay above untried ones
        highest_tried = trials.highest_tried
        current = np.where(highest_tried == NO_DOSE, current, np.minimum(current, highest_tried + 1))
    return current.astype(np.int64)


def prob_rate_exceeds(rate: float, dlts: Ints, treated: Ints) -> Floats:
    """Return P(the DLT rate is above `rate`) under a uniform prior, which gives Beta(1 + dlts, 1 + treated - dlts)."""
    table_size = 1 << max(int(treated.max()), 63).bit_length()  # a power of two, so that few tables are made
    return _binomial_tails(rate, table_size).take((treated * table_size + dlts).T).T


def isotonic(rates: Floats, weights: Floats) -> Floats:
    """Return the rising rates that are nearest in weighted squares: (data sets, doses), NaN where the weight is 0."""
    totals = _sums_up_to(weights)
    sums = _sums_up_to(weights * rates)
    fitted = np.zeros(rates.shape[::-1])
    # A dose's value is the largest, over a block's first doses, of the least mean over its last doses.
    for first in range(len(fitted)):
        means = (sums[first + 1 :] - sums[first]) / np.maximum(totals[first + 1 :] - totals[first], 1e-9)
        for last in reversed(range(len(means) - 1)):
            np.minimum(means[last], means[last + 1], out=means[last])
        np.maximum(fitted[first:], means, out=fitted[first:])
    return np.where(weights > 0, fitted.T, np.nan)


def nearest_known(estimates: Floats, target: float) -> Ints:
    """Return the dose nearest the target among those with an estimate. Of equal doses, the highest under it wins."""
    is_unknown = np.isnan(estimates)
    return np.where(is_unknown.all(axis=1), NO_DOSE, true_best(np.where(is_unknown, np.inf, estimates), target))


def exact_interval(dlts: Ints, treated: Ints) -> Floats:
    """Return Clopper and Pearson's interval, with the two limits as the first axis."""
    from scipy import special  # late, so that it does not delay the window

    lower = np.where(dlts > 0, special.betaincinv(dlts.clip(1), treated - dlts + 1, TAILS[0]), 0)
    upper = np.where(dlts < treated, special.betaincinv(dlts + 1, (treated - dlts).clip(1), TAILS[1]), 1)
    return np.where(treated > 0, [lower, upper], np.nan)


def last_cohort_counts(design: Design, trials: TrialBatch) -> tuple[Ints, Ints]:
    """Return, for each trial, the last cohort's evaluated patients at the current dose, and their DLTs."""
    last = trials.last_cohort
    members = last.evaluated & (last.dose == trials.current_dose[:, None])
    return members.sum(axis=1), (members & design.outcome.dlts(last.observed)).sum(axis=1)


def _sums_up_to(values: Floats) -> Floats:
    """Return the sums over the first 0, 1, … doses: (doses + 1, data sets)."""
    sums = np.zeros((values.shape[1] + 1, len(values)))
    for dose, column in enumerate(values.T):
        np.add(sums[dose], column, out=sums[dose + 1])
    return sums


@lru_cache(maxsize=32)
def _binomial_tails(rate: float, size: int) -> Floats:
    """[n, y] is P(y or fewer events in n + 1), which is also the upper tail of Beta(1 + y, 1 + n - y)."""
    table = np.ones((size, size))
    chances = np.ones(1)
    for row in range(size):
        chances = np.convolve(chances, [1 - rate, rate])
        table[row, : row + 1] = chances.cumsum()[:-1]
    return table.clip(0, 1)
