"""The batch says who is who: each trial has its own cohorts, and only escalation patients lead it."""

import dataclasses
from dataclasses import fields

import numpy as np
import pytest

from dosefind_gui.conduct.decision import decide
from dosefind_gui.design.doses import NO_DOSE
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.trial.batch import Role, TrialBatch
from tests.builders import by_level, template_study

CRM = template_study("CRM").design()
BOIN = template_study("BOIN").design()


def batch(design, *trials, backfill=0):
    """One trial for each text, with the last few patients as backfill."""
    alone = [TrialBatch.of(by_level(design, text), design.doses, design.outcome) for text in trials]
    arrays = {part.name: np.vstack([getattr(trial, part.name) for trial in alone]) for part in fields(TrialBatch)}
    arrays["role"][:, arrays["role"].shape[1] - backfill :] = Role.BACKFILL
    return TrialBatch(**arrays)


def next_doses(design, trials):
    return decide(design, trials, FitOptions(summaries=False)).next_dose.tolist()


def test_arrays_of_different_shapes_are_refused_by_name():
    with pytest.raises(ValueError, match="pending has the shape"):
        dataclasses.replace(batch(CRM, "1NNN"), pending=np.zeros((1, 2), dtype=bool))


def test_each_trial_has_its_own_last_cohort():
    trials = batch(CRM, "1NNN 2NTN", "1NNN 2NT 2N", "1N 2NNNNN")
    assert trials.last_cohort.evaluated.sum(axis=1).tolist() == [3, 1, 5]
    assert trials.without_last_cohort.current_dose.tolist() == [0, 1, 0]
    assert trials.cohort_count.tolist() == [2, 3, 2]


@pytest.mark.parametrize("title", ["CRM", "BOIN", "Group up-and-down", "Biased coin"])
def test_trials_with_uneven_cohorts_decide_together_as_they_do_alone(title):
    design = template_study(title).with_conduct(stop_when_estimate_settles=0.05).design()
    texts = ["1NNN 2NNN 3NTN", "1NNN 2NNN 3NT 3N", "1N 2NNNNN 3NNN", "1NN 2TN 1NN 2NN 3N"]
    assert next_doses(design, batch(design, *texts)) == [next_doses(design, batch(design, text))[0] for text in texts]


def test_backfill_is_not_the_current_dose():
    assert next_doses(BOIN, batch(BOIN, "1NNN 2NNN 3NNN 1NN")) == [1]
    assert next_doses(BOIN, batch(BOIN, "1NNN 2NNN 3NNN 1NN", backfill=2)) == [3]


def test_backfill_does_not_lift_the_hold_after_a_toxic_cohort():
    assert next_doses(CRM, batch(CRM, "1NNN 2NNN 3NTN 1NN")) == [3]
    assert next_doses(CRM, batch(CRM, "1NNN 2NNN 3NTN 1NN", backfill=2)) == [2]


def test_pending_backfill_holds_up_no_escalation():
    assert next_doses(BOIN, batch(BOIN, "1NNN 2NNN 1P", backfill=1)) == [2]


def test_backfill_does_not_count_toward_the_sample_size():
    design = template_study("BOIN").with_conduct(max_patients=7).design()
    assert next_doses(design, batch(design, "1NNN 2NNN 1N")) == [NO_DOSE]
    assert next_doses(design, batch(design, "1NNN 2NNN 1N", backfill=1)) == [2]
