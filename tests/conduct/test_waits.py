"""What is said to a site whose patient is here today. All patients are invented."""

from datetime import date, timedelta

import pytest
from msgspec.structs import replace

from dosefind_gui.conduct.confirmed import DoseDecision
from dosefind_gui.conduct.outlook import outlook
from dosefind_gui.conduct.pathways import pathways
from dosefind_gui.conduct.plausibility import suspect_data
from dosefind_gui.conduct.recommendation import recommend
from dosefind_gui.conduct.rule_sentences import rule_sentences
from dosefind_gui.conduct.sentences import explanation, headline, warnings_of
from dosefind_gui.conduct.toxicity_table import toxicity_table
from dosefind_gui.design.rules import Backfill, CloseDose
from dosefind_gui.study.calendar_edits import set_late_onset, set_window
from dosefind_gui.trial.patients import Onset, Status
from tests.builders import by_level, template_study, treated

START = date(2026, 1, 1)


def design_of(title, late=False, **conduct):
    study = set_window(template_study(title).with_conduct(cohort_size=3), 28).study
    return (set_late_onset(study, True) if late else study).with_conduct(**conduct).design()


def on_day(day, design, patients, starts):
    dated = [replace(patient, start=START + timedelta(days)) for patient, days in zip(patients, starts, strict=True)]
    return recommend(design, design.assessment.as_of(dated, START + timedelta(day)))


def boin_on_day(day, text, starts, **conduct):
    design = design_of("BOIN", **conduct)
    return on_day(day, design, by_level(design, text), starts)


def test_a_cohort_with_room_takes_the_patient():
    assert headline(boin_on_day(9, "1NN", [0, 5])) == "Treat at 10 mg: the cohort has one more place."
    assert headline(boin_on_day(9, "1N", [0])) == "Treat at 10 mg: the cohort has 2 more places."


def test_a_wait_ends_with_the_last_window():
    assert headline(boin_on_day(36, "1NNN", [0, 9, 5])) == "Wait until 7 February 2026, when patient 2's window ends."
    assert headline(boin_on_day(37, "1NNN", [0, 9, 5])) == "Treat at 20 mg: this starts a cohort of 3."


def test_time_alone_ends_no_wait_for_a_patient_who_is_entered_as_pending():
    assert headline(boin_on_day(90, "1NPN", [0, 9, 5])) == "Wait for the outcome of patient 2, whose window has ended."


def test_without_dates_the_wait_is_in_days():
    design = design_of("BOIN")
    patients = [replace(patient, follow_up=20.0) for patient in by_level(design, "1NNN")]
    assert headline(recommend(design, patients)) == "Wait 8 more days, until patient 3's window ends."


@pytest.mark.parametrize("title", ["BOIN", "CRM", "Two-parameter probit", "Total toxicity burden"])
@pytest.mark.parametrize("late", [False, True])
def test_the_day_that_a_wait_names_is_the_first_on_which_it_is_over(title, late):
    design = design_of(title, late)
    patients = treated(design, (10, "none, none, none" if design.outcome.has_levels else "NNN"))
    last_day = (on_day(12, design, patients, [0, 5, 11]).wait_end.day - START).days
    assert on_day(last_day - 1, design, patients, [0, 5, 11]).escalation_waits
    assert on_day(last_day, design, patients, [0, 5, 11]).next_dose == 20


def test_a_cohort_of_four_closes_at_three_only_if_those_are_evaluated():
    rules = {"cohort_size": 4, "close_cohort_at": 3}
    assert boin_on_day(36, "1NNN", [0, 5, 9], **rules).joins_cohort
    assert boin_on_day(37, "1NNN", [0, 5, 9], **rules).next_dose == 20


def test_backfill_says_until_when_the_escalation_waits():
    result = boin_on_day(45, "1NNN 2NNN", [0, 1, 2, 30, 35, 40], backfill=Backfill())
    assert headline(result) == "Backfill at 10 mg."
    assert explanation(result)[0] == "The escalation waits until 10 March 2026, when patient 6's window ends."


def test_the_outlook_has_the_decision_after_each_number_of_dlts():
    found = outlook(boin_on_day(45, "1NNN 2NNN", [0, 1, 2, 30, 35, 40]))
    assert found.rows()[1:] == [
        ["No DLT", "Treat at 30 mg"],
        ["1 DLT in 3 at 20 mg", "Treat at 10 mg"],
        ["2 DLTs in 3 at 20 mg", "Treat at 10 mg"],
        ["3 DLTs in 3 at 20 mg", "Treat at 10 mg"],
    ]
    assert found.summary() == "The best outcome of the pending patients leads to 30 mg, and others to 10 mg."


def test_the_outlook_says_when_the_pending_patients_cannot_change_the_dose():
    found = outlook(boin_on_day(45, "1NNN 2TTN", [0, 1, 2, 30, 35, 40]))
    assert found.summary() == "Every outcome of the pending patients leads to 10 mg."


def test_the_outlook_for_a_burden_gives_what_the_finished_trial_would():
    design = design_of("Total toxicity burden")
    found = outlook(on_day(9, design, treated(design, (10, "none, none, none")), [0, 1, 2]))
    clean, two, three = (
        DoseDecision.of(recommend(design, treated(design, (10, text)))).as_order(design.doses)
        for text in ("none, none, none", "none, R3, R3", "R3, R3, R3")
    )
    assert found.rows()[1] == ["Nothing more", clean]
    assert ["Rash grade 3 in 2 patients", two] in found.rows()
    assert found.rows()[-1] == ["The worst of everything, in each", three]
    assert all(step != clean for _, step in found.rows()[2:])


def test_the_pathways_of_an_open_cohort_start_with_the_rest_of_it():
    result = boin_on_day(9, "1NN", [0, 5])
    assert pathways(result, 10, 1).rows()[1:] == [["DLT in 0 of 1", "▲ 20 mg"], ["DLT in 1 of 1", "● 10 mg"]]


def test_joining_a_cohort_at_a_dose_that_a_new_one_would_not_get_has_a_warning():
    result = boin_on_day(45, "1NNN 2TT", [0, 1, 2, 30, 35])
    assert result.next_dose == 20
    assert "a new cohort would get only 10 mg" in warnings_of(result)[0]


@pytest.mark.parametrize(("text", "warns"), [("1NNN 2NNN 3NNN 1NN", True), ("1NNN 2NNN 3TTN 2NN", False)])
def test_a_step_down_that_was_not_recommended_may_be_backfill(text, warns):
    design = template_study("BOIN").design()
    assert ("If it was backfill" in recommend(design, by_level(design, text)).warning) is warns


def test_marked_backfill_leaves_the_current_dose_where_it_was():
    design = template_study("BOIN").design()
    patients = [replace(patient, backfill=patient.cohort == "4") for patient in by_level(design, "1NNN 2NNN 3NNN 1NN")]
    result = recommend(design, patients)
    assert (result.next_dose, result.warning) == (40, "")


def test_a_cohort_with_dates_for_some_patients_only_has_a_warning():
    design = design_of("BOIN")
    first, second = by_level(design, "1NN")
    assert "no start date for patient 2" in suspect_data(design, [replace(first, start=START), second])[0]


@pytest.mark.parametrize(
    ("rules", "text", "reason", "prose"),
    [
        ({"close_dose": CloseDose(0.95)}, "1NNN 2TTT 1NNN 1NNN 1NNN 1NNN 1NNN 1NNN", "is closed", "closed, with all"),
        ({"de_escalation": "one-below-last"}, "1N 2N 3N 4TTT", "falls by one level", "falls by one level"),
        (
            {"cohort_sizes": (1, 2, 3, 3, 3)},
            "1N",
            "this dose has 2 patients",
            "1 at 10 mg, 2 at 20 mg and 3 from 30 mg to 50 mg",
        ),
        ({"cohort_size_until_first_dlt": 1}, "1N 2T", "has been a DLT, so the cohort has 3", "each cohort is of 1"),
    ],
)
def test_each_rule_gives_its_reason_and_is_in_the_protocol(rules, text, reason, prose):
    design = template_study("CRM").with_conduct(**rules).design()
    assert reason in " ".join(explanation(recommend(design, by_level(design, text))))
    assert prose in " ".join(rule_sentences(design))


def test_the_table_of_toxicities_counts_what_is_known_on_the_day():
    design = design_of("Total toxicity burden")
    patients = list(treated(design, (10, "R2, none, R2"), (20, "R3, R3, ne"), (10, "R3")))
    patients[4] = replace(patients[4], onsets=(Onset(0, 1, 2), Onset(0, 2, 20)))
    patients[6] = replace(patients[6], backfill=True)
    result = on_day(50, design, patients, [0, 1, 2, 30, 40, 41, 45])
    assert result.patients[4].status is Status.PENDING
    assert toxicity_table(result) == [
        ["Dose", "10 mg", "20 mg"],
        ["Patients", "4", "2"],
        ["Of those, pending", "1", "2"],
        ["Of those, backfill", "1", "–"],
        ["Rash grade 2", "2", "1"],
        ["Rash grade 3", "1", "1"],
    ]
