"""How many patients the next cohort has."""

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.trial.batch import TrialBatch


def next_cohort_sizes(design: Design, trials: TrialBatch, next_dose: Ints) -> Ints:
    """Return the size of each trial's next cohort. Whoever enrols it stops at the sample size."""
    return np.full(len(trials), design.conduct.cohort_size)
