"""The smallest change of weights that puts the answers in order, or the answers that no weights can."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.elicitation.answers import Cohorts, HypotheticalCohort
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.numerics.arrays import Floats

# Order must be strict. Cohorts and levels are kept this share of the largest weight apart.
MARGIN = 0.005


@dataclass(frozen=True)
class Repair:
    """New weights, or else groups of cohorts: in each, at least one answer has to change."""

    weights: Weights | None
    irreconcilable: tuple[tuple[str, ...], ...] = ()


def repair_weights(cohorts: Cohorts, weights: Weights, checkpoint: Callable[[], None] = lambda: None) -> Repair:
    """Return the nearest weights under which the answers are in order, if there are any."""
    answered = [cohort for cohort in cohorts if cohort.decision]
    if (solution := _solve(answered, weights)) is not None:
        return Repair(_tidy(solution, answered, weights))
    groups = []
    while _solve(answered, weights) is None:
        group = _irreducible_group(answered, weights, checkpoint)
        groups.append(tuple(cohort.label for cohort in group))
        answered = [cohort for cohort in answered if cohort not in group]
    return Repair(None, tuple(groups))


def _solve(cohorts: Cohorts, weights: Weights) -> Floats | None:
    """Minimise the sum of absolute changes, as rises and falls that are both non-negative."""
    from scipy.optimize import linprog  # slow to import, and needed only when answers conflict

    largest = max(of_levels[-1] for of_levels in weights) or 1.0
    current = np.concatenate(weights) / largest
    gaps = _required_gaps(cohorts, weights)
    now = gaps @ current
    # What is already in order, however narrowly, is not pushed further apart.
    least = np.where(now > MARGIN / 100, np.minimum(now, MARGIN), MARGIN)
    result = linprog(np.ones(2 * len(current)), A_ub=np.hstack([-gaps, gaps]), b_ub=now - least)
    if not result.success or result.x is None:
        return None
    rises, falls = np.split(result.x, 2)
    return (current + rises - falls) * largest


def _required_gaps(cohorts: Cohorts, weights: Weights) -> Floats:
    """A row for each difference that must be positive: between adjacent levels, and between decisions."""
    firsts = np.cumsum([0, *map(len, weights)])
    rising = np.eye(firsts[-1]) - np.eye(firsts[-1], k=-1)
    rising[firsts[1:-1], firsts[1:-1] - 1] = 0
    shares = np.zeros((len(cohorts), firsts[-1]))
    for row, cohort in zip(shares, cohorts, strict=True):
        for levels in cohort.patients:
            columns = [firsts[toxicity] + level - 1 for toxicity, level in enumerate(levels) if level]
            row[columns] += 1 / len(cohort.patients)
    ranks = [cohort.decision.rank for cohort in cohorts if cohort.decision]
    pairs = [shares[b] - shares[a] for a, b in permutations(range(len(ranks)), 2) if ranks[a] < ranks[b]]
    return np.vstack([rising, *pairs])


def _irreducible_group(cohorts: Cohorts, weights: Weights, checkpoint: Callable[[], None]) -> Cohorts:
    """Drop each cohort without which the rest still cannot be ordered."""
    group: list[HypotheticalCohort] = list(cohorts)
    for cohort in reversed(cohorts):
        checkpoint()
        rest = [other for other in group if other is not cohort]
        if _solve(rest, weights) is None:
            group = rest
    return group


def _tidy(solution: Floats, cohorts: Cohorts, weights: Weights) -> Weights:
    """Round the changed weights as far as the order allows, so that they can be read aloud."""
    current = np.concatenate(weights)
    unchanged = np.isclose(solution, current, rtol=1e-7, atol=0)
    first = 2 - math.floor(math.log10(solution.max()))
    for decimals in range(first, first + 10):
        flat = np.where(unchanged, current, solution.round(decimals))
        parts = np.split(flat, np.cumsum([len(of_levels) for of_levels in weights])[:-1])
        tidy = tuple(tuple(part.tolist()) for part in parts)
        rising = all(np.diff(part, prepend=0).min() > 0 for part in parts)
        if rising and not order_cohorts(cohorts, tidy).conflicts:
            break
    return tidy
