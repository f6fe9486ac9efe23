"""Rules that end a trial. Each says which trials of the batch it stops."""

import dataclasses

import numpy as np

from dosefind_gui.conduct.known_toxicity import informative
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit, FitOptions
from dosefind_gui.numerics.arrays import Bools, Floats, Ints
from dosefind_gui.numerics.rows import row_counts
from dosefind_gui.trial.batch import TrialBatch


def lowest_dose_too_toxic(design: Design, trials: TrialBatch, fit: BatchFit) -> Bools:
    """Return the trials that the safety stop ends. The prior alone never stops one."""
    rule = design.conduct.stop_if_lowest_too_toxic
    if rule is None:
        return np.zeros(len(trials), dtype=bool)
    return (fit.prob_lowest_too_toxic > rule.probability) & informative(design, trials).any(axis=1)


def completions(
    design: Design, trials: TrialBatch, fit: BatchFit, next_dose: Ints, best_dose: Ints, options: FitOptions
) -> Ints:
    """Return the flag of each rule by which a trial has found its MTD."""
    conduct = design.conduct
    flags = np.zeros(len(trials), dtype=np.int64)
    if conduct.max_patients and trials.dose.shape[1] >= conduct.max_patients:
        enrolled = row_counts(trials.in_escalation(trials.counted))
        flags[enrolled >= conduct.max_patients] = Reason.SAMPLE_SIZE.value
    if fit.finished is not None:
        flags[fit.finished & trials.evaluated.any(axis=1)] |= Reason.DESIGN_RULE.value
    if conduct.backfill and conduct.backfill.stop_at:
        assigned = row_counts(trials.counted & (trials.dose == next_dose.astype(trials.dose.dtype)[:, None]))
        has_enough = (next_dose == trials.current_dose) & (assigned >= conduct.backfill.stop_at)
        flags[has_enough] |= Reason.ENOUGH_AT_DOSE.value
    if not conduct.stops_early:
        return flags
    may_end = trials.evaluated.sum(axis=1) >= (conduct.min_patients or 1)
    # Only a trial that would stay at its MTD has nothing more to try.
    is_staying = may_end & (next_dose == best_dose)
    if conduct.stop_when_dose_has:
        at_dose = (trials.evaluated & (trials.dose == best_dose[:, None])).sum(axis=1)
        flags[is_staying & (at_dose >= conduct.stop_when_dose_has)] |= Reason.ENOUGH_AT_DOSE
    if conduct.stop_when_interval_within:
        is_narrow = fit.interval_width <= conduct.stop_when_interval_within
        flags[is_staying & (best_dose == fit.proposal) & is_narrow] |= Reason.PRECISE
    if conduct.stop_when_estimate_settles and may_end.any():
        flags[may_end & (_last_change(design, trials, options) < conduct.stop_when_estimate_settles)] |= Reason.SETTLED
    return flags


def _last_change(design: Design, trials: TrialBatch, options: FitOptions) -> Floats:
    """Return how far the estimates at the last two cohorts' doses differ, each from the patients before that cohort.

    It is NaN if either cohort told nothing: that leaves the estimate as it was, which is no sign of settling.
    """
    estimates = []
    for _ in range(2):
        if not trials.has_patients:
            return np.full(len(trials), np.nan)
        has_told = trials.last_cohort.evaluated.any(axis=1)
        dose = trials.current_dose
        trials = trials.without_last_cohort
        earlier = design.method.fit(design, trials, dataclasses.replace(options, summaries=False))
        estimates.append(np.where(has_told, earlier.estimates[np.arange(len(dose)), dose], np.nan))
    return np.abs(estimates[0] - estimates[1])
