"""Closing a dose on its own patients' DLTs, whatever the model says."""

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit
from dosefind_gui.methods.rule_based.counts import DoseCounts, prob_rate_exceeds
from dosefind_gui.methods.rule_based.interval import MIN_PATIENTS_TO_ELIMINATE
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.numerics.rows import lowest_flagged
from dosefind_gui.trial.batch import TrialBatch


def highest_open(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    """Return the dose below each trial's lowest closed one, or None if the design closes no doses.

    With late onset a pending patient counts as free of DLT, so that a dose closes only once that is certain.
    """
    rule = design.conduct.close_dose
    if rule is None:
        return None
    if design.method.traits.weighs_pending:
        trials = trials.with_finished(trials.pending)
    counts = DoseCounts.of(design, trials)
    is_too_toxic = prob_rate_exceeds(float(fit.target[0]), counts.dlts, counts.treated) > rule.probability
    is_closed = is_too_toxic & (counts.treated >= MIN_PATIENTS_TO_ELIMINATE)
    return np.asarray(lowest_flagged(is_closed)[counts.which] - 1)
