"""Slips in the data that would move the dose. All patients are invented."""

from datetime import date

from msgspec.structs import replace

from dosefind_gui.conduct.plausibility import suspect_data
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.study.decision_edits import instruction_for
from dosefind_gui.study.trial_edits import date_last_patients, patient_ids, set_dlt_date
from dosefind_gui.trial.patients import Patient, Status
from tests.builders import small_design, template_study, treated


def late_onset(*starts):
    study = template_study("CRM with late onset")
    patients = (
        Patient(f"S-{n:03}", str(n), 10, start=date.fromisoformat(day)) for n, day in enumerate(starts, start=1)
    )
    return replace(study, as_of=date(2025, 3, 10)).with_patients(patients)


def test_a_start_before_an_earlier_cohort_is_pointed_out():
    study = late_onset("2025-03-01", "2024-03-08", "2025-03-09")
    (warning,) = instruction_for(study, recommend(study.design(), study.followed_patients)).warnings
    assert "patient S-002 (2024-03-08) started before" in warning


def test_a_dlt_after_the_as_of_date_is_taken_and_moves_that_date():
    study = set_dlt_date(late_onset("2025-03-01"), 0, date(2025, 3, 20))
    assert (study.as_of, study.followed_patients[0].dlt) == (date(2025, 3, 20), True)


def test_the_first_start_date_assumes_no_follow_up():
    study = replace(late_onset("2025-03-01"), as_of=None)
    assert date_last_patients(study, 1, "2025-03-01").followed_patients[0].status is Status.PENDING


def test_new_ids_follow_the_pattern():
    assert patient_ids(late_onset("2025-03-01"), "", 2) == ["S-002", "S-003"]


def qtc(*last):
    design = template_study("Overall MTD for a measurement", (0.5, 1, 2, 5, 10, 25, 50, 100, 200)).design()
    cohorts = [(2, -4, 5), (0, 6, -3), (4, 1, 8), (3, 9, -1), (7, 12, 4), last]
    patients = treated(design, *zip(design.doses.values, (", ".join(map(str, one)) for one in cohorts), strict=False))
    return recommend(design, patients)


def test_by_default_a_severe_qtc_change_never_escalates_and_a_mild_cohort_does_not_de_escalate():
    assert qtc(-5, 62, -10).next_dose <= 25 <= qtc(11, 12, 13).next_dose


def test_a_code_for_a_missing_measurement_is_pointed_out():
    result = qtc(8, -999, 9)
    assert "patient 17 (-999" in suspect_data(result.design, result.patients)[0]


def test_toxicity_that_is_seen_but_not_in_the_fit_is_pointed_out():
    design = small_design()
    assert "pending patient 1 (Rash grade 3)" in suspect_data(design, treated(design, (10, "R3+pending, pending")))[0]
