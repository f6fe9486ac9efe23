"""Whether a sampled decision that now comes out otherwise was only a close call."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import ConfirmedDecision, DoseDecision
from dosefind_gui.conduct.recommendation import Recommendation, recommend
from dosefind_gui.design.rules import Conduct
from dosefind_gui.methods.fit import FitOptions, Sampling

MAX_DIFFERENCE = 5  # standard errors of the difference between a stored estimate and today's
# A live fit takes the lower dose within 3 standard errors of a tie, and its own error and the other's come on top.
MAX_LEAN = 9
MAX_ERROR_RATIO = 2.7  # between the shortest live fit and the longest, for a decision that did not store its errors


def was_a_close_call(decision: ConfirmedDecision, today: Recommendation, checkpoint: Callable[[], None]) -> bool:
    """Say whether the stored estimates are today's, and the stored decision follows, to within Monte Carlo error."""
    sampling = today.summary.sampling
    if sampling is None or not _estimates_agree(decision, today, sampling):
        return False
    for conduct, lean in product(_nearby_rules(today.design.conduct, sampling), (-MAX_LEAN, MAX_LEAN)):
        options = FitOptions(lean=lean, checkpoint=checkpoint)
        leaning = recommend(replace(today.design, conduct=conduct), today.patients, options, decision.rules)
        if DoseDecision.of(leaning) == decision.recommended:
            return True
    return False


def _estimates_agree(decision: ConfirmedDecision, today: Recommendation, sampling: Sampling) -> bool:
    errors = np.array([estimate.error for estimate in sampling.estimates])
    stored_errors = np.array(decision.errors) if decision.errors else MAX_ERROR_RATIO * errors
    stored = np.array(decision.estimates, dtype=float)
    if not len(stored) == len(errors) == len(stored_errors):
        return False
    difference = np.abs(stored - today.summary.curve.mean)
    return bool((difference <= MAX_DIFFERENCE * np.hypot(errors, stored_errors)).all())


def _nearby_rules(conduct: Conduct, sampling: Sampling) -> Iterator[Conduct]:
    """Yield the rules, and then with each threshold moved by the Monte Carlo error of what it is compared with."""
    yield conduct
    draws = min(estimate.effective_size for estimate in sampling.estimates)
    largest_error = max(estimate.error for estimate in sampling.estimates)
    for step in (-MAX_DIFFERENCE, MAX_DIFFERENCE):
        if stop := conduct.stop_if_lowest_too_toxic:
            moved = replace(stop, probability=_moved_probability(stop.probability, step, draws))
            yield replace(conduct, stop_if_lowest_too_toxic=moved)
        if limit := conduct.max_overdose_probability:
            yield replace(conduct, max_overdose_probability=_moved_probability(limit, step, draws))
        if width := conduct.stop_when_interval_within:
            yield replace(conduct, stop_when_interval_within=width * max(0.5, 1 + step / float(np.sqrt(draws))))
        if change := conduct.stop_when_estimate_settles:
            yield replace(conduct, stop_when_estimate_settles=max(change / 2, change + 2 * step * largest_error))


def _moved_probability(probability: float, step: float, draws: float) -> float:
    error = np.sqrt(2 * probability * (1 - probability) / draws)
    return float(np.clip(probability + step * error, probability / 2, (1 + probability) / 2))
