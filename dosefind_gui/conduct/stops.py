"""Rules that end a trial. Each says which trials of the batch it stops."""

import numpy as np

from dosefind_gui.design.base import Bools
from dosefind_gui.design.design import Design
from dosefind_gui.design.fit import Fit
from dosefind_gui.design.patients import Trials


def lowest_dose_too_toxic(design: Design, trials: Trials, fit: Fit) -> Bools:
    """The prior alone never stops a trial."""
    rule = design.conduct.stop_if_lowest_too_toxic
    if rule is None:
        return np.zeros(len(trials), dtype=bool)
    stopped: Bools = (fit.lowest_over_limit > rule.probability) & trials.evaluated.any(axis=1)
    return stopped


def sample_size_reached(design: Design, trials: Trials) -> Bools:
    reached: Bools = trials.counted.sum(axis=1) >= (design.conduct.max_patients or np.inf)
    return reached
