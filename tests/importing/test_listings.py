"""Adverse-event listings, a row per event. All patients are invented."""

from datetime import date

from msgspec.structs import replace

from dosefind_gui.importing.cells.sources import Source
from dosefind_gui.importing.imports import import_patients, read_into
from dosefind_gui.study.study import Study
from dosefind_gui.trial.patients import Status
from tests.builders import PAIN, RASH, small_design, template_study

STUDY = Study.from_design(small_design((RASH, PAIN)))
EX = """STUDYID,USUBJID,EXTRT,EXDOSE,EXDOSU,EXSTDTC
S,S-1,Drug,10,mg,2025-03-03
S,S-1,Drug,10,mg,2025-03-24
S,S-2,Drug,10,mg,2025-03-10T09:30
S,S-3,Drug,20,mg,2025-04-14
"""
AE = """STUDYID,USUBJID,AETERM,AEDECOD,AETOXGR,AEREL,AESTDTC
S,S-1,red skin,Rash maculo-papular,2,RELATED,2025-03-05
S,S-1,red skin,Rash maculo-papular,3,NOT RELATED,2025-03-23
S,S-1,ache,Pain,3,RELATED,2025-03-24
S,S-2,ache,Pain,3,RELATED,2025-03-09
S,S-2,cough,Cough,1,RELATED,2025-03-12
S,S-2,red skin,Rash maculo-papular,3,RELATED,2025-03
"""
ANSWERS = {
    "window": "21",
    "term:Rash maculo-papular": "Rash",
    "partial": "inside",
    "no-event": "none",
    "cut-off": "2025-06-01",
}


def read(study=STUDY, texts=(AE, EX), **answers):
    sources = [Source(f"table {number}", text.encode()) for number, text in enumerate(texts)]
    return read_into(study, import_patients, sources, answers)


def outcomes(reading):
    return [(one.id, one.dose, one.levels, one.status) for one in reading.settled().study.patients]


def test_each_patient_gets_the_worst_grade_from_the_first_dose_to_the_windows_last_day():
    done = Status.EVALUATED
    expected = [("S-1", 10, (2, 0), done), ("S-2", 10, (2, 0), done), ("S-3", 20, (0, 0), done)]
    assert outcomes(read(**ANSWERS)) == outcomes(read(texts=(EX, AE), **ANSWERS)) == expected
    assert outcomes(read(**ANSWERS | {"window": "22"}))[0][2] == (2, 1)
    assert outcomes(read(**ANSWERS, events="related"))[0][2] == (1, 0)
    assert outcomes(read(**ANSWERS | {"partial": "outside"}))[1][2] == (0, 0)
    assert outcomes(read(**ANSWERS | {"cut-off": "2025-04-20"}))[2][3] is Status.PENDING


def test_terms_partial_dates_and_patients_with_no_event_are_put_up_for_confirmation():
    for key in ("window", "term:Rash maculo-papular", "partial", "no-event"):
        reading = read(**{other: answer for other, answer in ANSWERS.items() if other != key})
        assert reading.change is None and [doubt.topic for doubt in reading.dialogue.open] == [key.partition(":")[0]]
    assert "“Cough”" in " ".join(read(**ANSWERS).dialogue.notes)


def test_the_mapping_is_remembered_and_nobody_is_added_twice():
    study = read(**ANSWERS).settled().study
    again = read(study, (AE + "S,S-3,red,Rash maculo-papular,2,RELATED,2025-04-15", EX), **{"cut-off": "2025-06-01"})
    assert [one[2] for one in outcomes(again)] == [(2, 0), (2, 0), (1, 0)]


def test_a_death_that_maps_to_no_toxicity_is_asked_about():
    reading = read(texts=(AE + "S,S-3,x,Sepsis,5,RELATED,2025-04-15", EX), **ANSWERS, **{"term:Sepsis": "none"})
    assert [doubt.topic for doubt in reading.dialogue.open] == ["grade-5"]


def test_redcaps_repeating_form():
    export = (
        "record_id,redcap_repeat_instrument,redcap_repeat_instance,dose,first_dose_date,ae_term,ae_grade,ae_onset\n"
        "1,,,10,2025-03-03,,,\n1,adverse_events,1,,,Rash,2,2025-03-04\n1,adverse_events,2,,,Rash,3,2025-03-08\n"
        "2,,,20,2025-04-01,,,\n2,adverse_events,1,,,Pain,3,2025-04-02\n"
    )
    assert [one[:3] for one in outcomes(read(texts=[export], **ANSWERS))] == [("1", 10, (2, 0)), ("2", 20, (0, 1))]


def test_with_late_onset_a_listing_gives_the_day_of_the_dlt_and_the_follow_up():
    answers = {"term": "3", "partial": "outside", "cut-off": "2025-04-24", "no-event": "none"}
    patients = read(template_study("CRM with late onset"), **answers).settled().study.patients
    assert [(one.dlt, one.follow_up) for one in (patients[0], patients[2])] == [(True, 20), (False, 10)]


def test_severe_events_outside_the_window_are_named_and_a_future_date_is_refused():
    uncounted = [(e.patient, e.event, e.why) for e in read(**ANSWERS).settled().study.import_account.uncounted]
    assert ("S-1", "“Pain”, grade 3, 2025-03-24 (day 22)", "after the window") in uncounted
    assert "in the future" in str(read(texts=(AE.replace("2025-03-24", "2125-03-24"), EX), **ANSWERS).dialogue.problems)


def test_follow_up_never_counts_past_the_day_up_to_which_the_listing_is_complete():
    study = replace(template_study("CRM with late onset"), as_of=date(2025, 9, 1))
    study = read(study, term="none", **{"cut-off": "2025-04-24"}).settled().study
    assert (study.followed_patients[2].status, study.followed_patients[2].follow_up) == (Status.PENDING, 10)
