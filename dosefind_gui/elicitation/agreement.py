"""How far the physicians agree, with the consensus and with each other."""

from collections import Counter
from dataclasses import dataclass
from statistics import fmean

from dosefind_gui.elicitation.answers import Cohorts


@dataclass(frozen=True)
class Agreement:
    """Over the cohorts that two or more physicians answered. `kappa` is None where it is undefined."""

    compared: int
    split: tuple[str, ...]
    kappa: float | None


def group_agreement(cohorts: Cohorts) -> Agreement:
    """Fleiss's (1971) kappa, each cohort counting once however many answered it."""
    votes = {cohort.label: Counter(filter(None, cohort.answers)) for cohort in cohorts}
    votes = {label: counts for label, counts in votes.items() if counts.total() > 1}
    split = tuple(label for label, counts in votes.items() if len(counts) > 1)
    given = {answer for counts in votes.values() for answer in counts}
    if len(given) < 2:
        return Agreement(len(votes), split, None)
    observed = fmean(
        sum(n * (n - 1) for n in counts.values()) / (counts.total() * (counts.total() - 1)) for counts in votes.values()
    )
    by_chance = sum(fmean(counts[answer] / counts.total() for counts in votes.values()) ** 2 for answer in given)
    return Agreement(len(votes), split, (observed - by_chance) / (1 - by_chance))


def agreement_with_consensus(cohorts: Cohorts, physician: int) -> tuple[int, int]:
    """On how many cohorts this physician's answer is the consensus, and of how many."""
    both = [cohort for cohort in cohorts if cohort.decision and cohort.answers[physician]]
    return sum(cohort.decision is cohort.answers[physician] for cohort in both), len(both)
