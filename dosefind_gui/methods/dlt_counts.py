"""DLTs counted by dose. Trials with the same counts share one data set, and so one fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Floats, Ints
from dosefind_gui.numerics.distinct import distinct_counts
from dosefind_gui.trial.batch import TrialBatch


@dataclass(frozen=True)
class DltCounts:
    """Distinct data sets, and which of them each trial has."""

    counts: Floats  # (data sets, 2 × doses): the patients without a DLT at each dose, and then those with one
    which: Ints  # (trials,): each trial's data set
    partial_doses: Ints  # (data sets, patients): the doses of those who count in part
    partial_weights: Floats  # (data sets, patients): their weights w in 1 - w P(DLT)

    @classmethod
    def complete(cls, counts: Floats, which: Ints) -> Self:
        """Return data sets in which nobody counts in part."""
        nobody = np.zeros((len(counts), 0))
        return cls(counts, which, nobody.astype(np.int64), nobody)

    @classmethod
    def of(cls, design: Design, trials: TrialBatch) -> Self:
        """Return the counts of the evaluated patients."""
        doses = len(design.doses.values)
        has_dlt = design.outcome.dlts(trials.observed)
        cells = (1 + trials.dose + np.int16(doses) * has_dlt) * trials.evaluated  # cell 0 takes the others
        counts, which = distinct_counts(cells, 2 * doses + 1)
        return cls.complete(counts[:, 1:].astype(float), which)


def tally(cells: Ints, weights: Floats, size: int) -> Floats:
    """Return each trial's sum of the patients' weights in each of `size` cells: (trials, size)."""
    places = cells + size * np.arange(len(cells))[:, None]
    return np.bincount(places.ravel(), weights.ravel(), size * len(cells)).reshape(-1, size).astype(float)
