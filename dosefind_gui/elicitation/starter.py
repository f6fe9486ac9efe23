"""A set of hypothetical cohorts to start a meeting with, made from the grades alone."""

import random
from collections.abc import Sequence

from dosefind_gui.design.outcomes import Levels, Weights, burden

MIN_COHORTS = 12
MAX_COHORTS = 16
_BY_GRADE = (0.25, 0.5, 1.0, 2.5, 5.0, 8.0)  # a stand-in for the weight of each grade, from 0
_MAX_FINDINGS = 3  # in one patient, unless covering every level takes more

Finding = tuple[int, int]  # a toxicity and its level


def starter_cohorts(grades: Sequence[Sequence[int | None]], size: int) -> list[tuple[Levels, ...]]:
    """Return cohorts from harmless to plainly too toxic, in mixed order. `grades` has each level's, if it has one.

    Every level occurs. Each toxicity is also in a mild cohort, and in no cohort does everyone have it, so that any
    likely doses which rise with toxicity determine its curve.
    """
    weights = rough_weights(grades)
    findings = sorted(
        ((j, k + 1) for j, of_levels in enumerate(weights) for k in range(len(of_levels))),
        key=lambda found: _weight(weights, found),
    )
    count = min(max(len(findings), MIN_COHORTS), MAX_COHORTS)
    cohorts = [[[0] * len(weights) for _ in range(size)] for _ in range(count)]
    mildest = [finding for finding in findings if finding[1] == 1]
    worse = [finding for finding in findings if finding[1] > 1]
    heaviest = [finding for finding in findings if _weight(weights, finding) == _weight(weights, findings[-1])]
    for number in range(size - 1):  # so that the last cohort is plainly too toxic
        _give(cohorts[-1], heaviest[number % len(heaviest)], _MAX_FINDINGS)
    for number, finding in enumerate(mildest):
        _place(cohorts, 1 + number % (count // 2 - 1), finding)
    for number, finding in enumerate(worse):
        _place(cohorts, 3 + (count - 3) * (2 * number + 1) // (2 * len(worse)), finding)

    rng = random.Random(len(findings))
    worst = 1.3 * _weight(weights, findings[-1])
    for rank, cohort in enumerate(cohorts):
        wanted = size * worst * (rank / (count - 1)) ** 2  # closer together at the mild end, where answers turn
        for _ in range(200):
            lacking = wanted - sum(burden(weights, tuple(patient)) for patient in cohort)
            finding = rng.choice(findings)
            is_typical = _weight(weights, finding) > min(wanted / size, _weight(weights, findings[-1])) / 2.5
            if is_typical and _weight(weights, finding) <= 1.5 * lacking:
                _give(cohort, finding, _MAX_FINDINGS)
    distinct: dict[tuple[Levels, ...], None] = {}
    for cohort in cohorts:
        for finding in findings * size:  # one that repeats another gets the mildest findings that set it apart
            if tuple(sorted(map(tuple, cohort))) not in distinct:
                break
            _give(cohort, finding, _MAX_FINDINGS)
        distinct[tuple(sorted(map(tuple, cohort)))] = None
    mixed = [tuple(rng.sample(cohort, size)) for cohort in distinct]
    return [mixed[rank] for rank in _mixed_order(len(mixed))]


def rough_weights(grades: Sequence[Sequence[int | None]]) -> Weights:
    """Return weights that rise with the grade. Levels with no grade count down from grade 4."""
    weights = []
    for of_levels in grades:
        rising = [0.0]
        for level, grade in enumerate(of_levels, start=1):
            by_rank = max(4 - (len(of_levels) - level), 0) if len(of_levels) > 1 else 3
            rising.append(max(_BY_GRADE[by_rank if grade is None else grade], 1.2 * rising[-1]))
        weights.append(tuple(rising[1:]))
    return tuple(weights)


def _weight(weights: Weights, finding: Finding) -> float:
    return weights[finding[0]][finding[1] - 1]


def _place(cohorts: list[list[list[int]]], first: int, finding: Finding) -> None:
    """Give the finding to this cohort, or else to the next that can take it."""
    for cohort in (*cohorts[first:], *cohorts[1:first]):
        if _give(cohort, finding, most=len(cohort[0])):
            return


def _give(cohort: list[list[int]], finding: Finding, most: int) -> bool:
    toxicity, level = finding
    without_it = [patient for patient in cohort if not patient[toxicity]]
    patient = min(without_it, key=lambda levels: sum(map(bool, levels)))
    if len(without_it) < 2 or sum(map(bool, patient)) >= most:
        return False
    patient[toxicity] = level
    return True


def _mixed_order(count: int) -> list[int]:
    """Jump through the ranks by the golden ratio, from the middle, so that no answer follows from the last."""
    places = sorted(range(count), key=lambda turn: (0.5 + turn * 0.618034) % 1)
    return [places.index(turn) for turn in range(count)]
