"""How many patients a cohort has."""

import numpy as np

from dosefind_gui.methods.contract import Design
from dosefind_gui.numerics.arrays import Bools, Ints
from dosefind_gui.numerics.rows import row_counts
from dosefind_gui.trial.batch import TrialBatch


def first_cohort_size(design: Design) -> int:
    """Return the size of the trial's first cohort."""
    return int(_planned(design, np.array([design.doses.start_index]), np.array([False]))[0])


def next_cohort_sizes(design: Design, trials: TrialBatch, next_dose: Ints) -> Ints:
    """Return the size of each trial's next cohort. Whoever enrols it stops at the sample size."""
    if not design.conduct.cohort_size_until_first_dlt:
        return _planned(design, next_dose, None)
    return _planned(design, next_dose, np.asarray(_dlts(design, trials).any(axis=1)))


def last_cohort_sizes(design: Design, trials: TrialBatch) -> Ints:
    """Return the size that each trial's last escalation cohort was given when it began."""
    if not design.conduct.cohort_size_until_first_dlt:
        return _planned(design, trials.current_dose, None)
    members = np.broadcast_to(trials.in_last_cohort, trials.dose.shape)
    was_known = _dlts(design, trials) & ~np.logical_or.accumulate(members, axis=1)
    if trials.start is not None:
        began = np.take_along_axis(trials.start, members.argmax(axis=1)[:, None], axis=1)
        followed = np.minimum(trials.follow_up, design.window or np.inf)
        was_known &= ~(trials.start + followed > began + 1e-9)
    return _planned(design, trials.current_dose, np.asarray(was_known.any(axis=1)))


def places_left(design: Design, trials: TrialBatch, sizes: Ints) -> Ints:
    """Return how many more patients each trial's last cohort takes, given its planned size."""
    if trials.closes_cohort is None:
        return np.zeros(len(trials), dtype=np.int64)
    conduct = design.conduct
    members = trials.counted & trials.in_last_cohort
    count = row_counts(members)
    is_closed = (trials.closes_cohort & trials.in_last_cohort).any(axis=1)
    if conduct.close_cohort_at:
        is_closed |= (count >= conduct.close_cohort_at) & ~(members & trials.pending).any(axis=1)
    return within_sample_size(design, trials, np.where(is_closed, 0, sizes - count))


def within_sample_size(design: Design, trials: TrialBatch, places: Ints) -> Ints:
    """Return so many places in each trial, or as many as its sample size leaves."""
    most = design.conduct.max_patients
    if most and trials.dose.shape[1] + places.max() > most:
        places = np.minimum(places, most - row_counts(trials.in_escalation(trials.counted)))
    return np.maximum(places, 0)


def _planned(design: Design, dose: Ints, has_had_a_dlt: Bools | None) -> Ints:
    conduct = design.conduct
    sizes = np.array(conduct.cohort_sizes)[dose] if conduct.cohort_sizes else np.full(len(dose), conduct.cohort_size)
    if has_had_a_dlt is None or conduct.cohort_size_until_first_dlt is None:
        return sizes
    return np.where(has_had_a_dlt, sizes, conduct.cohort_size_until_first_dlt)


def _dlts(design: Design, trials: TrialBatch) -> Bools:
    return design.outcome.dlts(trials.observed) & trials.counted
