"""The small changes of weights that put the answers in order, or the answers that no weights can."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from dosefind_gui.design.outcomes import Weights
from dosefind_gui.elicitation.answers import Cohorts, HypotheticalCohort
from dosefind_gui.elicitation.target import order_cohorts
from dosefind_gui.numerics.arrays import Bools, Floats

# Order must be strict. Cohorts and levels are kept this share of the largest weight apart.
MARGIN = 0.005
MAX_OPTIONS = 3


@dataclass(frozen=True)
class Repair:
    """Sets of new weights, the nearest first; or else groups of cohorts, in each of which an answer has to change."""

    options: tuple[Weights, ...]
    irreconcilable: tuple[tuple[str, ...], ...] = ()

    @property
    def weights(self) -> Weights | None:
        """The nearest new weights, if there are any."""
        return self.options[0] if self.options else None


def repair_weights(cohorts: Cohorts, weights: Weights, checkpoint: Callable[[], None] = lambda: None) -> Repair:
    """Return near weights under which the answers are in order. No two options move the same levels."""
    answered = [cohort for cohort in cohorts if cohort.decision]
    if _solve(answered, weights) is not None:
        return Repair(_options(answered, weights, checkpoint))
    groups = []
    while _solve(answered, weights) is None:
        group = _irreducible_group(answered, weights, checkpoint)
        groups.append(tuple(cohort.label for cohort in group))
        answered = [cohort for cohort in answered if cohort not in group]
    return Repair((), tuple(groups))


def allowed_ranges(cohorts: Cohorts, weights: Weights) -> list[tuple[float, float] | None]:
    """Return, level by level, the weights that keep the answers in order while the others stay; or None if none do."""
    current = np.concatenate(weights)
    gaps = _required_gaps([cohort for cohort in cohorts if cohort.decision], weights)
    now = gaps @ current
    ranges: list[tuple[float, float] | None] = []
    for weight, effects in zip(current, gaps.T, strict=True):
        rises = effects > 1e-12
        falls = effects < -1e-12
        low = (weight - now[rises] / effects[rises]).max(initial=0.0)
        high = (weight - now[falls] / effects[falls]).min(initial=np.inf)
        can_mend_all = (now[~rises & ~falls] > 1e-12).all()
        ranges.append((float(low), float(high)) if can_mend_all and low < high else None)
    return ranges


def relative_change(old: Weights, new: Weights) -> float:
    """Return the sum of the changes, each as the logarithm of its ratio, so that halving is as large as doubling."""
    floor = MARGIN * max(of_levels[-1] for of_levels in new)
    return float(np.abs(np.log(np.maximum(np.concatenate(new), floor) / np.maximum(np.concatenate(old), floor))).sum())


def _options(cohorts: Cohorts, weights: Weights, checkpoint: Callable[[], None]) -> tuple[Weights, ...]:
    """Try each level alone, all levels together, and all but each of those that this moves."""
    current = np.concatenate(weights)
    found: dict[frozenset[int], Weights] = {}

    def moved_by(is_free: Bools) -> frozenset[int]:
        checkpoint()
        if (solution := _solve(cohorts, weights, is_free)) is None:
            return frozenset()
        tidy = _tidy(solution, cohorts, weights)
        moved = frozenset(np.flatnonzero(np.concatenate(tidy) != current).tolist())
        found.setdefault(moved, tidy)
        return moved

    levels = np.arange(len(current))
    for level in moved_by(levels >= 0):
        moved_by(levels != level)
    for level, allowed in enumerate(allowed_ranges(cohorts, weights)):
        if allowed:
            moved_by(levels == level)
    return tuple(sorted(found.values(), key=lambda new: relative_change(weights, new))[:MAX_OPTIONS])


def _solve(cohorts: Cohorts, weights: Weights, is_free: Bools | None = None) -> Floats | None:
    """Minimise the sum of the changes, each as a share of its weight. Rises and falls are both non-negative."""
    from scipy.optimize import linprog  # slow to import, and needed only when answers conflict

    largest = max(of_levels[-1] for of_levels in weights) or 1.0
    current = np.concatenate(weights) / largest
    gaps = _required_gaps(cohorts, weights)
    now = gaps @ current
    # What is already in order, however narrowly, is not pushed further apart.
    least = np.where(now > MARGIN / 100, np.minimum(now, MARGIN), MARGIN)
    costs = np.tile(1 / np.maximum(current, MARGIN), 2)
    bounds = [(0, None if free else 0) for free in np.tile(current >= 0 if is_free is None else is_free, 2)]
    result = linprog(costs, A_ub=np.hstack([-gaps, gaps]), b_ub=now - least, bounds=bounds)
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
