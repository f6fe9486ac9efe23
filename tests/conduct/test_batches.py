"""A trial's decision does not depend on the others in its batch. All patients are invented."""

import numpy as np
import pytest

from dosefind_gui.conduct.decision import decide
from dosefind_gui.design.rules import Backfill, CloseDose, SafetyStop
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.trial.batch import TrialBatch
from tests.builders import template_study

OPTIONS = FitOptions(summaries=False)
RULES = [
    {"escalation": "one-above-last", "coherence": "last-cohort", "max_patients": 5},
    {"coherence": "current-dose", "max_overdose_probability": 0.1, "stop_if_lowest_too_toxic": SafetyStop(0.05)},
    {"escalation": "unrestricted", "stop_when_estimate_settles": 0.1, "stop_when_dose_has": 2},
    {"close_dose": CloseDose(0.8), "de_escalation": "one-below-last", "cohort_size_until_first_dlt": 1},
    {"window": 42, "backfill": Backfill(3, stop_at=4), "close_cohort_at": 2},
]


def random_trials(count):
    """Three cohorts of two. In some trials nobody is evaluated."""
    rng = np.random.default_rng(3)
    status = rng.choice(3, (count, 6), p=[0.6, 0.2, 0.2])
    status[:8] = rng.integers(1, 3, (8, 6))
    return TrialBatch(
        cohort=np.array([[0, 0, 1, 1, 2, 2]]),
        role=np.zeros((1, 6), dtype=np.int64),
        dose=rng.integers(0, 3, (count, 3)).repeat(2, axis=1),
        observed=(rng.random((count, 6)) < 0.25) & (status == 0),
        evaluated=status == 0,
        pending=status == 1,
        follow_up=rng.integers(0, 42, (count, 6)).astype(float),
        closes_cohort=rng.random((count, 6)) < 0.2,
    )


@pytest.mark.parametrize("rules", RULES, ids=lambda rules: next(iter(rules)))
@pytest.mark.parametrize("title", ["CRM", "CRM with late onset", "BOIN", "TITE-BOIN", "3+3"])
def test_each_trial_gets_the_decision_that_it_gets_alone(title, rules):
    design = template_study(title).with_conduct(**rules).design()
    trials = random_trials(60)
    together = decide(design, trials, OPTIONS)
    for row in range(len(trials)):
        alone = decide(design, trials.trial(row), OPTIONS)
        for key in ("next_dose", "best_dose", "reasons", "cohort_size"):
            assert getattr(together, key)[row] == getattr(alone, key)[0], (row, key)
