"""Rules that end a trial. Each says which trials of the batch it stops."""

from dataclasses import replace

import numpy as np

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit, FitOptions
from dosefind_gui.numerics.arrays import Bools, Ints
from dosefind_gui.trial.batch import TrialBatch


def lowest_dose_too_toxic(design: Design, trials: TrialBatch, fit: BatchFit) -> Bools:
    """The prior alone never stops a trial."""
    rule = design.conduct.stop_if_lowest_too_toxic
    if rule is None:
        return np.zeros(len(trials), dtype=bool)
    return (fit.lowest_over_limit > rule.probability) & trials.evaluated.any(axis=1)


def completions(
    design: Design, trials: TrialBatch, fit: BatchFit, next_dose: Ints, best_dose: Ints, options: FitOptions
) -> Ints:
    """A flag for each rule by which a trial has found its MTD."""
    conduct, flags = design.conduct, np.zeros(len(trials), dtype=np.int64)
    if trials.dose.shape[1] >= (conduct.max_patients or np.inf):
        flags[trials.counted.sum(axis=1) >= conduct.max_patients] = Reason.SAMPLE_SIZE
    if fit.finished is not None:
        flags[fit.finished & trials.evaluated.any(axis=1)] |= Reason.DESIGN_RULE
    if not conduct.stops_early:
        return flags
    eligible = trials.evaluated.sum(axis=1) >= (conduct.min_patients or 1)
    # Only a trial that would stay at its MTD has nothing more to try.
    staying = eligible & (next_dose == best_dose)
    if conduct.stop_when_dose_has:
        at_dose = (trials.evaluated & (trials.dose == best_dose[:, None])).sum(axis=1)
        flags[staying & (at_dose >= conduct.stop_when_dose_has)] |= Reason.ENOUGH_AT_DOSE
    if conduct.stop_when_interval_within:
        narrow = fit.width <= conduct.stop_when_interval_within
        flags[staying & (best_dose == fit.proposal) & narrow] |= Reason.PRECISE
    if conduct.stop_when_estimate_settles and eligible.any():
        flags[eligible & _settled(design, trials, options)] |= Reason.SETTLED
    return flags


def _settled(design: Design, trials: TrialBatch, options: FitOptions) -> Bools:
    """Compare the estimates at the last two cohorts' doses, each from the patients before that cohort."""
    estimates, complete = [], np.ones(len(trials), dtype=bool)
    for _ in range(2):
        if not trials.dose.size:
            return np.zeros(len(trials), dtype=bool)
        # A cohort that told nothing leaves the estimate as it was, which is no sign of settling.
        complete &= trials.evaluated[:, trials.in_last_cohort].any(axis=1)
        dose, trials = trials.dose[:, -1], trials.part(patients=~trials.in_last_cohort)
        earlier = design.method.fit(design, trials, replace(options, summaries=False))
        estimates.append(earlier.estimates[np.arange(len(dose)), dose])
    return complete & (np.abs(estimates[0] - estimates[1]) < (design.conduct.stop_when_estimate_settles or 0))
