"""A pending patient's known toxicity, and events that await a ruling. All patients but the sarcoma's are invented."""

import numpy as np
import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import ConfirmedDecision, DoseDecision
from dosefind_gui.conduct.decision import decide
from dosefind_gui.conduct.decisions import FIRST_RULES
from dosefind_gui.conduct.reasons import Reason
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.sentences import explanation, headline
from dosefind_gui.methods.fit import FitOptions
from dosefind_gui.methods.registry import TEMPLATES
from dosefind_gui.support.errors import InputError
from dosefind_gui.trial.batch import TrialBatch
from dosefind_gui.trial.patients import Status
from tests.builders import by_level, template_study, treated
from tests.contract.test_every_method import cohorts_of

QUICK = FitOptions(quick=True)


@pytest.fixture(scope="module")
def pending_grade_4s(sarcoma):
    cohorts = [(400, "M3nf+D3+N3, M3nf, M3nf, none"), (500, "D3, none, M3nf+D3, M4nf+L2")]
    return treated(sarcoma.design(), *cohorts, (600, "none, M3nf, M4f+D4+L4+pending"))


def test_a_pending_patients_grade_4s_lower_the_dose(sarcoma, pending_grade_4s):
    result = recommend(sarcoma.design(), pending_grade_4s)
    assert result.next_dose == 500
    assert Reason.KNOWN_TOXICITY in result.reasons
    assert "pending patient 11 lowers the dose" in " ".join(explanation(result))


def test_the_first_rules_are_kept_for_verifying_their_decisions(sarcoma, pending_grade_4s):
    assert recommend(sarcoma.design(), pending_grade_4s, QUICK, FIRST_RULES).next_dose > 500


@pytest.mark.parametrize("title", [template.method.title for template in TEMPLATES])
@pytest.mark.parametrize("severity", [-1, -2, 1])
def test_the_dose_is_no_higher_than_if_the_patient_had_finished(title, severity):
    design = template_study(title).design()
    finished = cohorts_of(design, (0, 0), (1, 0), (2, severity))
    is_toxic = [patient.cohort == "3" and patient.has_had_something(design.outcome) for patient in finished]
    follow_up = 5.0 if design.window else None
    pending = [
        replace(patient, status=Status.PENDING, follow_up=follow_up) if toxic else patient
        for patient, toxic in zip(finished, is_toxic, strict=True)
    ]
    doses = [
        decide(design, TrialBatch.of(p, design.doses, design.outcome), QUICK).next_dose for p in (pending, finished)
    ]
    assert np.all(doses[0] <= doses[1])


def test_a_pending_patient_with_nothing_stays_out_of_the_fit():
    design = template_study("CRM").design()
    with_pending = recommend(design, by_level(design, "1NNN 2NTP"))
    without = recommend(design, by_level(design, "1NNN 2NT"))
    assert with_pending.summary.curve.mean.tolist() == without.summary.curve.mean.tolist()


def test_a_death_holds_the_recommendation_and_cannot_be_confirmed():
    design = template_study("CRM").design()
    first, *others = by_level(design, "1NNN")
    result = recommend(design, [replace(first, unruled="Death"), *others])
    assert (result.next_dose, result.best_dose) == (None, None)
    assert headline(result) == "Treat nobody until the team has ruled."
    with pytest.raises(InputError, match="until the team has ruled"):
        ConfirmedDecision.of(result, 1, DoseDecision(20), "Invented", None)


def quasi_crm(**conduct):
    return template_study("Quasi-CRM").with_conduct(**conduct).design()


CLEAN = [(10, "none, none, none"), (20, "none, none, none")]


def test_a_lowered_dose_has_the_fit_the_reasons_and_the_cohort_size_of_the_finished_trial():
    design = quasi_crm(cohort_sizes=(1, 2, 3, 4, 5))
    result = recommend(design, treated(design, *CLEAN, (30, "R4+pending, R4+pending, R4+pending")))
    finished = recommend(design, treated(design, *CLEAN, (30, "R4, R4, R4")))
    assert (result.next_dose, result.cohort_size) == (finished.next_dose, finished.cohort_size) == (20, 2)
    assert result.reasons == finished.reasons | Reason.KNOWN_TOXICITY
    assert result.overdose == pytest.approx(finished.overdose)
    assert result.summary.curve.mean == pytest.approx(finished.summary.curve.mean)


def test_a_toxicity_that_lowers_nothing_leaves_the_decision_as_it_was():
    design = quasi_crm(cohort_sizes=(1, 2, 3, 4, 5))
    mild, clean = (
        recommend(design, treated(design, *CLEAN, (30, f"none, none, {text}"))) for text in ("R2+pending", "pending")
    )
    assert (mild.next_dose, mild.cohort_size, mild.reasons) == (30, 3, clean.reasons)
    assert mild.overdose == pytest.approx(clean.overdose)


def test_only_pending_patients_with_a_toxicity_count_as_finished():
    design = quasi_crm()
    result = recommend(design, treated(design, *CLEAN, (30, "pending, R4+pending, R4+pending, R4+pending")))
    finished = recommend(design, treated(design, *CLEAN, (30, "pending, R4, R4, R4")))
    assert result.overdose == pytest.approx(finished.overdose)


def test_known_toxicity_can_stop_a_trial_for_safety():
    design = quasi_crm()
    result = recommend(design, treated(design, (10, "R4+pending, R4+pending, R4+pending")))
    assert result.reasons == Reason.TOO_TOXIC | Reason.KNOWN_TOXICITY


def test_known_toxicity_lowers_the_mtd_of_a_full_trial():
    design = quasi_crm(max_patients=9)
    result = recommend(design, treated(design, *CLEAN, (30, "R4+pending, R4+pending, R4+pending")))
    assert (result.next_dose, result.best_dose, result.stop) == (None, 20, Reason.SAMPLE_SIZE)


def test_known_toxicity_never_ends_a_trial_with_an_mtd():
    design = quasi_crm(stop_when_dose_has=3, min_patients=9)
    result = recommend(design, treated(design, *CLEAN, (30, "R4+pending, R4+pending, R4+pending")))
    assert (result.next_dose, result.reasons) == (20, Reason.KNOWN_TOXICITY)


def test_each_trial_of_a_batch_is_lowered_for_its_own_patients():
    design = quasi_crm(escalation="one-above-last", stop_when_estimate_settles=0.001)
    lasts = ["R4+pending, R4+pending, R4+pending", "none, none, pending", "ne, ne, ne", "none, none, none"]
    alone = [TrialBatch.of(treated(design, *CLEAN, (30, last)), design.doses, design.outcome) for last in lasts]
    keys = ("cohort", "role", "dose", "observed", "evaluated", "pending", "follow_up")
    batch = TrialBatch(**{key: np.concatenate([getattr(trial, key) for trial in alone]) for key in keys})
    together = decide(design, batch, QUICK)
    assert together.next_dose.tolist() == [1, 2, 2, 3]
    assert together.fit.estimates == pytest.approx(
        np.vstack([decide(design, one, QUICK).fit.estimates for one in alone])
    )


def test_a_patient_who_awaits_a_ruling_is_not_fitted_as_free_of_toxicity():
    design = quasi_crm()
    first, *others = treated(design, *CLEAN)
    assert recommend(design, [replace(first, unruled="Death"), *others]).patients[0].status is Status.PENDING
