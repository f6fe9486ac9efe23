import numpy as np
import pytest

from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import explanation, headline
from dosefind_gui.design.rules import SafetyStop
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.methods.selection import nearest
from dosefind_gui.trial.batch import TrialBatch
from tests.builders import small_design, treated

CLEAN = "none, none, none"


def run(*cohorts, **settings):
    design = small_design(**settings)
    return recommend(design, treated(design, *cohorts))


def test_with_no_patients_the_dose_is_the_starting_dose():
    result = run(start=20, final="tried", stop_if_lowest_too_toxic=SafetyStop(0.001))
    assert (result.next_dose, result.best_dose) == (20, None)
    assert headline(result) == "Treat the first cohort at 20 mg."


@pytest.mark.parametrize(
    ("escalation", "dose"), [("unrestricted", 50), ("one-above-highest", 40), ("one-above-last", 20)]
)
def test_escalation_limits(escalation, dose):
    result = run((30, CLEAN), (10, CLEAN), escalation=escalation)
    assert (result.next_dose, result.model_dose, result.best_dose) == (dose, 50, 50)


def test_the_sentence_names_the_rule_that_limited_the_dose():
    result = run((10, CLEAN), escalation="one-above-highest")
    assert explanation(result) == ["The model points to 50 mg, but no untried dose may be skipped."]


def test_a_pending_patient_is_left_out_named_and_blocks_escalation():
    result = run((10, CLEAN), (20, "none, R3+pending, not evaluable"))
    assert (result.next_dose, result.reasons) == (20, Reason.PENDING)
    assert explanation(result)[1] == "Left out of the fit: patient 5 (pending); patient 6 (not evaluable)."
    assert result.summary.curve.mean.tolist() == run((10, CLEAN), (20, "none")).summary.curve.mean.tolist()


@pytest.mark.parametrize("escalation", ["one-above-highest", "one-above-last"])
def test_a_dose_with_nobody_evaluable_is_no_step_to_a_higher_one(escalation):
    assert run((10, CLEAN), (20, "ne, ne"), escalation=escalation).next_dose == 20
    assert run((10, "ne"), start=30, escalation=escalation).next_dose == 10


def test_coherence_by_cohort_acts_at_the_target_and_by_dose_only_above_it():
    cohorts = (10, CLEAN), (10, CLEAN), (10, CLEAN), (20, "R2, R2, R2")
    assert run(*cohorts, target=1.0, coherence="last-cohort").reasons == Reason.COHERENCE
    assert run(*cohorts, target=1.0, coherence="last-cohort").next_dose == 20
    assert run(*cohorts, target=1.0, coherence="current-dose").next_dose > 20
    assert run(*cohorts, target=0.99, coherence="current-dose").next_dose == 20


def test_the_trial_ends_at_its_sample_size_and_not_evaluable_patients_are_replaced():
    assert run((10, "none, none, ne"), max_patients=3).next_dose is not None
    ended = run((10, CLEAN), max_patients=3, final="tried")
    assert (ended.next_dose, ended.best_dose, ended.model_dose) == (None, 10, 50)
    assert headline(ended) == "The trial is complete. The MTD is 10 mg."
    assert "so far" in headline(run((10, "none, none, pending"), max_patients=3))


@pytest.mark.parametrize("max_patients", [None, 6])
def test_the_safety_stop_overrides_everything(max_patients):
    result = run(
        (10, "R3, R3, R3"), (10, "R3, R3, R3"), max_patients=max_patients, stop_if_lowest_too_toxic=SafetyStop(0.9)
    )
    assert (result.next_dose, result.best_dose, result.stop.codes) == (None, None, ["too-toxic"])
    assert headline(result) == "Stop the trial: no dose is safe enough."


def test_without_a_safety_stop_the_lowest_dose_comes_with_a_warning():
    result = run((10, "R3, R3, R3"))
    assert result.next_dose == 10
    assert "above the target" in explanation(result)[0]


def test_a_batch_decides_as_its_trials_do_alone():
    design = small_design(escalation="one-above-highest", stop_if_lowest_too_toxic=SafetyStop(0.8))
    texts = [CLEAN, "R3, R3, R3", "R2, none, pending"]
    singles = [TrialBatch.of(treated(design, (10, text)), design.doses, design.outcome) for text in texts]
    batch = TrialBatch(**{name: np.concatenate([getattr(one, name) for one in singles]) for name in vars(singles[0])})
    together = decide(design, batch, FitOptions(summaries=False))
    assert (
        together.next_dose.tolist() == [decide(design, one, FitOptions()).next_dose[0] for one in singles] == [1, -1, 0]
    )


@pytest.mark.parametrize(
    ("estimates", "index"),
    [([1e-30, 1e-20, 1e-12], 2), ([0.6, 0.7, 0.8], 0), ([0.125, 0.375, 0.625], 1), ([0.1, 0.2, 0.55], 2), ([0.9], 0)],
)
def test_nearest(estimates, index):
    assert nearest(np.array(estimates), 0.5) == index
