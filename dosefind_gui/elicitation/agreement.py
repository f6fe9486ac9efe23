"""How far the physicians agree, with the consensus and with each other."""

import math
from collections import Counter
from dataclasses import dataclass
from statistics import fmean

from dosefind_gui.elicitation.answers import CohortAnswer, Cohorts


@dataclass(frozen=True)
class Agreement:
    """The agreement over the cohorts that two or more physicians answered. `kappa` is None if it is undefined."""

    compared: int
    split: tuple[str, ...]
    kappa: float | None


def group_agreement(cohorts: Cohorts) -> Agreement:
    """Return Fleiss's (1971) kappa, with each cohort counting once however many answered it."""
    votes = {cohort.label: Counter(filter(None, cohort.answers)) for cohort in cohorts}
    votes = {label: counts for label, counts in votes.items() if counts.total() > 1}
    split = tuple(label for label, counts in votes.items() if len(counts) > 1)
    given = {answer for counts in votes.values() for answer in counts}
    if len(given) < 2:
        return Agreement(len(votes), split, None)
    observed = fmean(map(_share_of_agreeing_pairs, votes.values()))
    shares = [fmean(counts[answer] / counts.total() for counts in votes.values()) for answer in given]
    by_chance = sum(share**2 for share in shares)
    return Agreement(len(votes), split, (observed - by_chance) / (1 - by_chance))


def agreement_with_consensus(cohorts: Cohorts, physician: int) -> tuple[int, int]:
    """Return on how many cohorts this physician's answer is the consensus, and of how many."""
    both = [cohort for cohort in cohorts if cohort.decision and cohort.answers[physician]]
    return sum(cohort.decision is cohort.answers[physician] for cohort in both), len(both)


def _share_of_agreeing_pairs(votes: Counter[CohortAnswer]) -> float:
    return sum(math.comb(count, 2) for count in votes.values()) / math.comb(votes.total(), 2)
