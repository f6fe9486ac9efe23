"""Limits on the next dose. Each gives the highest dose that it allows in each trial, so order cannot matter."""

from collections.abc import Callable

import numpy as np

from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.design.base import MOST_DOSES, Ints
from dosefind_gui.design.design import Design
from dosefind_gui.design.patients import Trials

_NO_LIMIT = MOST_DOSES


def no_skipping(design: Design, trials: Trials) -> Ints | None:
    """A dose at which nobody could be evaluated may be repeated, but is no step to a higher one."""
    if design.conduct.escalation == "one-above-highest":
        highest = trials.highest_tried
        return np.where(highest < 0, trials.dose[:, -1], highest + 1)
    if design.conduct.escalation == "one-above-last":
        allowed: Ints = trials.dose[:, -1] + (trials.in_last_cohort & trials.counted).any(axis=1)
        return allowed
    return None


def wait_for_pending(design: Design, trials: Trials) -> Ints | None:
    allowed: Ints = trials.dose.min(axis=1, where=trials.pending, initial=_NO_LIMIT)
    return allowed


def coherence(design: Design, trials: Trials) -> Ints | None:
    if design.conduct.coherence is None:
        return None
    current, target = trials.dose[:, -1], design.method.target_score
    by_cohort = design.conduct.coherence == "last-cohort"
    group = trials.evaluated & (trials.in_last_cohort if by_cohort else trials.dose == current[:, None])
    size = group.sum(axis=1)
    total = design.method.scores(design.outcome, trials).sum(axis=1, where=group)
    on_target = np.isclose(total, target * size, rtol=1e-9, atol=0)
    too_high = np.where(on_target, by_cohort, total > target * size)
    return np.where(too_high & (size > 0), current, _NO_LIMIT)


LIMITS: dict[Reason, Callable[[Design, Trials], Ints | None]] = {
    Reason.NO_SKIPPING: no_skipping,
    Reason.PENDING: wait_for_pending,
    Reason.COHERENCE: coherence,
}
