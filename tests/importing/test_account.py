"""The account of an import, counted by hand. All patients are invented."""

from random import Random

import pytest

from dosefind_gui.reports import REPORTS
from dosefind_gui.reports.inputs import ReportInputs
from dosefind_gui.storage.history import History
from dosefind_gui.study import account_tables
from tests.builders import template_study
from tests.importing.invented_exports import answer_truthfully, invent_trial, write_out
from tests.importing.reading import read
from tests.reports.test_reports import words_of

CRM = template_study("CRM")
EX = """USUBJID,EXTRT,EXDOSE,EXSTDTC
A-1,Drug,10,2025-01-06
A-1,Drug,10,2025-01-27
A-2,Drug,10,2025-01-07
A-3,Drug,20,2025-02-10
A-4,Placebo,0,2025-02-10
"""
AE = """USUBJID,AETERM,AETOXGR,AESER,AESTDTC
A-1,Rash,3,N,2025-01-02
A-1,Cough,1,N,2025-01-10
A-2,Fall,2,Y,2025-01-10
A-3,Rash,3,N,2025-02-12
A-3,Sepsis,4,Y,2025-04-01
A-4,Rash,3,N,2025-02-12
"""


@pytest.fixture(scope="module")
def study():
    return read(CRM, AE, EX, answers={"window": "21", "term": "3", "cut-off": "2025-06-01"}).settled().study


def test_rows_read_are_rows_used_and_rows_set_aside_by_reason(study):
    events, doses = study.import_account.tables
    assert account_tables.balance(events) == "6 rows read = 1 used + 5 set aside"
    assert dict(events.set_aside) == {
        "before the first dose": 1,
        "below the grade that counts": 2,
        "after the window": 1,
        "placebo": 1,
    }
    assert (doses.rows_read, doses.rows_used, dict(doses.set_aside)) == (5, 3, {"a later dose": 1, "placebo": 1})


def test_patients_dlts_and_events_at_each_dose(study):
    assert account_tables.dose_counts(study.import_account, study.require_doses()) == [
        ["Dose", "Patients", "With a DLT", "Events listed", "Events in the window"],
        ["10 mg", "2", "0", "3", "2"],
        ["20 mg", "1", "1", "2", "1"],
    ]


def test_every_severe_or_serious_event_that_does_not_count_is_there_with_why(study):
    assert [(event.patient, event.why) for event in study.import_account.uncounted] == [
        ("A-1", "before the first dose"),
        ("A-2", "below the grade that counts"),
        ("A-3", "after the window"),
        ("A-4", "placebo"),
    ]


def test_the_rows_behind_a_patient(study):
    fates = {row.place: row.fate for row in study.import_account.rows_of("A-3").rows}
    assert fates == {
        "table 2, line 5": "Used: gives the dose, 20 mg",
        "table 1, line 5": "Used: counts as a DLT",
        "table 1, line 6": "Set aside: after the window",
    }


@pytest.mark.usefixtures("qapp")
def test_the_meeting_report_carries_the_account(study, tmp_path):
    document = REPORTS["meeting"].write(ReportInputs.of(History.in_memory(study)), lambda: None)
    text = " ".join(words_of(document, tmp_path / "meeting.pdf"))
    assert "table 1: 6 rows read = 1 used + 5 set aside" in text
    assert "10 mg 2 0 3 2 20 mg 1 1 2 1" in text
    assert "“Sepsis”, grade 4, serious" in text
    assert "When is an event a DLT? From grade 3" in text
    assert study.import_account.uncounted[2].event.endswith("2025-04-01 (day 51)")


@pytest.mark.parametrize("seed", range(20))
def test_every_row_of_any_export_is_accounted_for(seed):
    random = Random(seed)
    people = invent_trial(random)
    export = write_out(people, False, random)
    account = answer_truthfully(export, CRM)[-1].change.study.import_account
    assert {table.name: table.rows_read for table in account.tables} == {t.name: len(t.rows) for t in export.tables}
    for table in account.tables:
        assert table.rows_read == table.rows_used + sum(count for _, count in table.set_aside)
    assert sum(dose.dlts for dose in account.doses) == sum(person.has_dlt() for person in people)
