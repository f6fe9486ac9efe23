"""Limits on the next dose. Each gives the highest dose that it allows in each trial, so order cannot matter."""

from collections.abc import Callable

import numpy as np

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.design.limits import MAX_DOSES
from dosefind_gui.methods.contract import Design
from dosefind_gui.methods.fit import BatchFit
from dosefind_gui.numerics.arrays import Ints
from dosefind_gui.trial.batch import TrialBatch

_NO_LIMIT = MAX_DOSES


def no_skipping(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    """A dose at which nobody could be evaluated may be repeated, but is no step to a higher one."""
    if design.conduct.escalation == "one-above-highest":
        highest = trials.highest_tried
        return np.where(highest < 0, trials.dose[:, -1], highest + 1)
    if design.conduct.escalation == "one-above-last":
        return trials.dose[:, -1] + trials.counted[:, trials.in_last_cohort].any(axis=1)
    return None


def relative_step(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    return None if design.conduct.max_relative_step is None else within_a_step(design)[trials.dose[:, -1]]


def within_a_step(design: Design) -> Ints:
    """For each dose, the highest that the largest relative step reaches from it."""
    values = np.array(design.doses.values)
    reach = values + np.abs(values) * (design.conduct.max_relative_step or 0) * (1 + 1e-9)
    return np.searchsorted(values, reach, side="right") - 1


def wait_for_pending(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    if design.method.uses_pending or not trials.pending.any():
        return None
    return trials.dose.min(axis=1, where=trials.pending, initial=_NO_LIMIT)


def wait_for_follow_up(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    """A dose is passed once a cohort's worth of its patients, or all of them, have been followed long enough."""
    share = design.conduct.follow_up_before_escalation
    if share is None or not design.method.uses_pending:
        return None
    long_enough = trials.follow_up >= share * (design.method.window or np.inf) * (1 - 1e-9)
    mature = trials.evaluated | (trials.pending & long_enough)
    allowed = np.full(len(trials), _NO_LIMIT)
    for dose in reversed(range(len(design.doses.values))):
        here = trials.dose == dose
        needed = np.minimum((here & trials.counted).sum(axis=1), design.conduct.cohort_size)
        allowed[(here & mature).sum(axis=1) < needed] = dose
    return allowed


def coherence(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    if design.conduct.coherence is None:
        return None
    current, by_cohort = trials.dose[:, -1], design.conduct.coherence == "last-cohort"
    if by_cohort:
        trials = trials.part(patients=trials.in_last_cohort)
    group = trials.evaluated if by_cohort else trials.evaluated & (trials.dose == current[:, None])
    excess = design.method.excess(design.outcome, trials, group, fit)
    too_high = excess >= 0 if by_cohort else excess > 0
    return np.where(too_high & group.any(axis=1), current, _NO_LIMIT)


def overdose_control(design: Design, trials: TrialBatch, fit: BatchFit) -> Ints | None:
    """It goes no lower than the lowest dose: ending the trial is the safety stop's part."""
    if (most := design.conduct.max_overdose_probability) is None:
        return None
    passes = ~(fit.overdose > most)  # as an unknown risk does
    allowed = np.maximum(passes.cumprod(axis=1).sum(axis=1) - 1, 0)
    return np.where(trials.evaluated.any(axis=1), allowed, np.maximum(allowed, design.doses.start_index))


LIMITS: dict[Reason, Callable[[Design, TrialBatch, BatchFit], Ints | None]] = {
    Reason.NO_SKIPPING: no_skipping,
    Reason.RELATIVE_STEP: relative_step,
    Reason.PENDING: wait_for_pending,
    Reason.FOLLOW_UP: wait_for_follow_up,
    Reason.COHERENCE: coherence,
    Reason.OVERDOSE_CONTROL: overdose_control,
}
