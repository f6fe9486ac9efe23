"""The cohort to ask about next: a bisection of the widest range of burdens that no answer decides."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dosefind_gui.design.outcomes import Graded, Levels, Weights, burden
from dosefind_gui.elicitation.answers import MAX_COHORT_SIZE, CohortAnswer, Cohorts
from dosefind_gui.elicitation.coverage import unseen_levels
from dosefind_gui.elicitation.target import Ordering, order_cohorts
from dosefind_gui.support.wording import fixed

_CANDIDATES = 4000
_OFFERED = 6


@dataclass(frozen=True)
class Gap:
    """A range of mean burdens that the answers leave open, and a sentence on it."""

    lower: float
    upper: float
    why: str


@dataclass(frozen=True)
class Suggestion:
    """A cohort to ask about, whose mean burden lies in the gap."""

    patients: tuple[Levels, ...]
    mean: float
    gap: Gap


def suggest_cohorts(outcome: Graded, weights: Weights, cohorts: Cohorts, size: int) -> list[Suggestion]:
    """Return cohorts to ask about, the best first.

    Their patients are plausible: the physicians have seen them in another cohort, or they have a single toxicity.
    """
    gap = _widest_gap(order_cohorts(cohorts, weights), max(of_levels[-1] for of_levels in weights))
    pool = _plausible_patients(outcome, cohorts)
    burdens = np.array([burden(weights, levels) for levels in pool])
    shape = (_CANDIDATES, min(size, MAX_COHORT_SIZE))
    picks = np.unique(np.sort(np.random.default_rng(len(cohorts)).integers(len(pool), size=shape)), axis=0)
    means = burdens[picks].mean(axis=1)

    unseen = unseen_levels(outcome, cohorts)
    shows = np.array([[levels[j] == level for j, level in unseen] for levels in pool], dtype=bool)
    new_levels = shows[picks].any(axis=1).sum(axis=1)
    toxicities = np.count_nonzero(pool, axis=1)[picks].sum(axis=1)
    off_centre = np.abs(means - (gap.lower + gap.upper) / 2) / (gap.upper - gap.lower)
    # Within a tenth of the gap any cohort halves it about as well: there, mix toxicities and cover new levels.
    sameness = (np.array(pool) > 0)[picks].sum(axis=1).max(axis=1)
    sameness = np.maximum(sameness, (size + 1) // 2)  # up to half of the patients may share a toxicity
    tenths_off_centre = np.floor(off_centre * 10)
    ranking = np.lexsort((off_centre, toxicities, -new_levels, sameness, tenths_off_centre))  # the last key leads

    asked = {tuple(sorted(cohort.patients)) for cohort in cohorts}
    suggestions: list[Suggestion] = []
    for row in ranking:
        patients = sorted((pool[pick] for pick in picks[row]), key=lambda levels: -burden(weights, levels))
        if tuple(sorted(patients)) not in asked:
            suggestions.append(Suggestion(tuple(patients), float(means[row]), gap))
        if len(suggestions) == _OFFERED:
            break
    return suggestions


def _plausible_patients(outcome: Graded, cohorts: Cohorts) -> list[Levels]:
    counts = outcome.level_counts
    single = {
        tuple(level if index == j else 0 for index in range(len(counts)))
        for j, count in enumerate(counts)
        for level in range(count + 1)
    }
    return sorted(single | {levels for cohort in cohorts for levels in cohort.patients})


def _widest_gap(ordering: Ordering, largest_weight: float) -> Gap:
    ranges = {answer: (min(means), max(means)) for answer in CohortAnswer if (means := ordering.means(answer))}
    if not ranges:
        return Gap(0.0, largest_weight or 1.0, "There are no answers yet, so start in the middle of the scale.")

    def show(value: float) -> str:
        return fixed(value, ordering.scale)

    gaps = []
    for (milder, (_, top)), (harsher, (bottom, _)) in pairwise(ranges.items()):
        low, high = sorted((top, bottom))
        state = "No answer says where" if top < bottom else "The answers disagree on where"
        why = f"{state} “{milder}” turns into “{harsher}”, between mean burdens of {show(low)} and {show(high)}."
        gaps.append(Gap(low, high, why))
    mildest = ordering.cohorts[0].mean
    harshest = ordering.cohorts[-1].mean
    if CohortAnswer.ESCALATE not in ranges:
        gaps.append(Gap(0.0, mildest, f"No answer is “escalate” yet, so try a mean burden below {show(mildest)}."))
    if CohortAnswer.DE_ESCALATE not in ranges:
        why = f"No answer is “de-escalate” yet, so try a mean burden above {show(harshest)}."
        gaps.append(Gap(harshest, max(2 * harshest, largest_weight), why))
    widest = max(gaps, key=lambda gap: gap.upper - gap.lower)
    if widest.upper > widest.lower:
        return widest
    return Gap(0.0, 2 * widest.upper or 1.0, f"The answers disagree at a mean burden of {show(widest.upper)}.")
