"""The starter set, on random toxicities."""

import random

import pytest

from dosefind_gui.design.outcomes import Graded
from dosefind_gui.design.toxicity import Toxicity
from dosefind_gui.elicitation.answers import HypotheticalCohort
from dosefind_gui.elicitation.obstacles import prior_obstacles
from dosefind_gui.elicitation.starter import rough_weights, starter_cohorts


@pytest.mark.parametrize("seed", range(60))
def test_it_covers_every_level_in_mixed_order_and_determines_the_prior(seed):
    rng = random.Random(seed)
    grades = [sorted(rng.sample(range(1, 5), rng.randint(1, 3))) for _ in range(rng.randint(3, 8))]
    outcome = Graded(tuple(Toxicity(f"T{j}", tuple(f"Grade {g}" for g in of)) for j, of in enumerate(grades)))
    cohorts = [HypotheticalCohort(str(n), patients) for n, patients in enumerate(starter_cohorts(grades, 3 + seed % 3))]
    assert 12 <= len(cohorts) <= 16
    shown = {pair for cohort in cohorts for levels in cohort.patients for pair in enumerate(levels) if pair[1]}
    assert len(shown) == sum(map(len, grades))
    weights = rough_weights(grades)
    burdens = [cohort.mean_burden(weights) for cohort in cohorts]
    assert min(burdens) == 0
    assert max(burdens) > 0.7 * max(map(max, weights))
    assert burdens != sorted(burdens)
    dosed = [
        HypotheticalCohort(cohort.label, cohort.patients, dose=1 + 5 * sorted(burdens).index(burden) // len(burdens))
        for cohort, burden in zip(cohorts, burdens, strict=True)
    ]
    assert prior_obstacles(outcome, tuple(dosed)) == []
